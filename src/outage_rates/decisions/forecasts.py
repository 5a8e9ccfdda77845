"""What to expect next year, and from a line that is not yet built."""

import threading
from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
from scipy import sparse

from outage_rates.errors import InputError
from outage_rates.estimates.forecast import simulated
from outage_rates.estimates.summaries import column_quantiles
from outage_rates.inference.ahead import with_unseen
from outage_rates.inference.fitting import refit
from outage_rates.inference.posterior import Fit

LEVELS = ("line", "district", "system")


def next_year(fit: Fit, by: str = "line", *, seed: int = 0) -> pd.DataFrame:
    """The ``expected`` count, its 95% interval and the chance of ``at_least_one`` outage.

    `by` is ``"line"``, ``"district"`` or ``"system"``. A line counts in every district that it
    crosses. Lines that are no longer `Counts.in_service` are left out. If the list of lines is
    not whole, the districts and the system include the lines that have not yet been seen.
    """
    if by not in LEVELS:
        raise InputError(f"Forecast by line, district or system, not by {by!r}.")
    return next_year_at_all_levels(fit, seed)[by]


def next_year_at_all_levels(fit: Fit, seed: int) -> dict[str, pd.DataFrame]:
    """`next_year` by each of the `LEVELS`, from one simulation."""
    lines, serving = fit.counts.lines, fit.counts.in_service.to_numpy()
    crossed = lines["districts"].reset_index(drop=True)[serving].explode().fillna("no district")
    district, names = pd.factorize(crossed, sort=True)
    members = np.zeros((len(names) + 1, len(lines)))  # The last group is the whole system.
    members[district, crossed.index], members[-1] = 1, serving
    forecast = with_unseen(fit, 1.0, seed)
    members = np.tile(members, (size := forecast.mean.shape[1]) // len(lines))

    totals, logs = np.zeros((2, len(members), len(forecast.mean)))
    adding = threading.Lock()

    def keep(some: slice, counts: np.ndarray, quiet: np.ndarray) -> np.ndarray:
        groups = np.flatnonzero(members[:, some].any(axis=1))
        part = sparse.csr_array(members[groups, some])
        # In whole steps of 2^-40 the sums are exact, and so the same in any order.
        sums = part @ counts, np.round(part @ quiet * 2**40) / 2**40
        with adding:
            totals[groups] += sums[0]
            logs[groups] += sums[1]
        return _ranges(counts, quiet)

    ranges = np.concatenate([*simulated(forecast, seed, keep), _ranges(totals, logs)])
    expected = forecast.expected().to_numpy()
    table = pd.DataFrame(ranges, columns=["lower", "upper", "at_least_one"])
    table = table.astype({"lower": "int64", "upper": "int64"})
    table.insert(0, "expected", np.r_[expected, members @ expected])
    parts = [
        table[: len(lines)].set_axis(lines.index)[serving],
        table[size:-1].set_axis(names),
        table[-1:].set_axis(["all lines"])[: int(serving.any())],
    ]
    return {by: part.rename_axis(by) for by, part in zip(LEVELS, parts, strict=True)}


def _ranges(counts: np.ndarray, log_quiet: np.ndarray) -> np.ndarray:
    """For each row of draws, the 95% interval and the chance of an outage."""
    ends = column_quantiles(counts.T, [0.025, 0.975], "inverted_cdf")
    return np.column_stack([*ends, -np.expm1(log_quiet).mean(axis=1)])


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
