"""What to expect next year, and from a line that is not yet built."""

from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
from scipy import sparse

from outage_rates.errors import InputError
from outage_rates.fitting import refit
from outage_rates.posterior import Fit


def next_year(fit: Fit, by: str = "line", *, seed: int = 0) -> pd.DataFrame:
    """The ``expected`` count, its 95% interval and the chance of ``at_least_one`` outage.

    `by` is ``"line"``, ``"district"`` or ``"system"``. A line counts in every district that it
    crosses. Lines that are no longer `Counts.in_service` are left out.
    """
    lines = fit.counts.lines[fit.counts.in_service]
    groupings = {
        "line": lines.index.to_series(),
        "district": lines["districts"].explode().fillna("no district"),
        "system": pd.Series("all lines", lines.index),
    }
    if by not in groupings:
        raise InputError(f"Forecast by line, district or system, not by {by!r}.")
    group, names = pd.factorize(groupings[by], sort=by != "line")
    entries = (np.ones(len(group)), (lines.index.get_indexer(groupings[by].index), group))
    members = sparse.csr_array(entries, shape=(len(lines), len(names)))
    forecast = fit.forecast(seed=seed).select(lines.index)
    totals = forecast.sample(seed).to_numpy() @ members
    lower, upper = np.quantile(totals, [0.025, 0.975], axis=0, method="inverted_cdf").astype(int)
    return pd.DataFrame(
        {
            "expected": forecast.expected().to_numpy() @ members,
            "lower": lower,
            "upper": upper,
            "at_least_one": -np.expm1(forecast.log_quiet().to_numpy() @ members).mean(axis=0),
        },
        index=pd.Index(names, name=by),
    )


def planned_line(
    fit: Fit,
    length_miles: float,
    voltage_kv: float,
    districts: Iterable[str] = (),
    buses: Iterable[str] = (),
    *,
    cache: str | Path | None = None,
) -> pd.Series:
    """The ``rate``, ``sd``, 95% interval and ``kappa`` of a line with no history.

    The model is fitted again with the line added at zero exposure. Districts must be known ones.
    One of the buses must be known too; the others may be new substations.
    """
    counts = fit.counts
    districts, unknown = _spelt_as_known(districts, counts.lines["districts"])
    if unknown:
        known = ", ".join(sorted(set().union(*counts.lines["districts"]))[:30]) or "none"
        raise InputError(f"There is no district {unknown[0]!r}. Those in the records: {known}.")
    buses, unknown = _spelt_as_known(buses, counts.lines["buses"])
    if unknown and len(unknown) == len(buses):
        raise InputError(f"No line ends at {' or '.join(unknown)}. Name one existing substation.")
    for column, value in [("length_miles", length_miles), ("voltage_kv", voltage_kv)]:
        if counts.lines[column].nunique() == 1 and value != counts.lines[column].iloc[0]:
            raise InputError(f"All lines have the same {column}, so they say nothing of another.")
    name = "planned line"
    while name in counts.lines.index:
        name += "'"
    row = [float(voltage_kv), float(length_miles), tuple(sorted(districts)), buses]
    added = pd.DataFrame([row], [name], ["voltage_kv", "length_miles", "districts", "buses"])
    lines = pd.concat([counts.lines, added]).rename_axis("line")
    yearly, exposure = (
        part.reindex(lines.index, fill_value=0) for part in (counts.yearly, counts.exposure)
    )
    table = refit(
        fit, replace(counts, lines=lines, yearly=yearly, exposure=exposure), cache
    ).table()
    return table.loc[name, "rate":].astype(float)


def _spelt_as_known(names: Iterable[str], known: pd.Series) -> tuple[tuple[str, ...], list[str]]:
    spelling = {name.casefold(): name for name in set().union(*known)}
    given = [names] if isinstance(names, str) else list(names)
    spelt = tuple(dict.fromkeys(spelling.get(name.casefold(), name) for name in given))
    return spelt, [name for name in spelt if name.casefold() not in spelling]
