"""What the rates say: which lines need attention, what to expect, and what has got worse."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy import special

from outage_rates import decisions
from outage_rates.counts import YEAR, Counts
from outage_rates.estimates.summaries import column_quantiles
from outage_rates.inference.posterior import Fit
from outage_rates.report.findings.record import Label
from outage_rates.report.studies import Hindsight, Request, Studies
from outage_rates.review.summary import main_causes

SURE, UNUSUAL = 0.9, 0.95
"""How probable it must be that a line is above the threshold, or above its peers, to list it."""

_PEERS = 20
_RARE = 0.01
_ROUND = np.outer(10.0 ** np.arange(-9, 7), [1, 1.5, 2, 3, 5, 7]).ravel()
_NEVER_TOO_MANY, _TOO_MANY, _TOO_LARGE_A_SHARE, _HANDY = 10, 75, 0.15, 15


@dataclass(frozen=True, eq=False)
class Attention:
    """How the lines in service stand.

    Attributes:
        threshold: The rate above which a line needs attention.
        usual: Whether that is the default.
        has_peers: Whether a line's peers are those of its kind, and not simply all the others.
        table: That of ``attention.csv``.
        listed: The lines that need attention, by falling rate.
        share: Of all outages, those on these lines.
        mended: Those of them that have had far fewer lately.
        unusual: The others that are above their peers, the clearest first.
        suggested: A more useful threshold, and how many lines it lists.
    """

    threshold: float
    usual: bool
    has_peers: bool
    table: pd.DataFrame
    listed: pd.Index
    share: float
    mended: pd.Index
    unusual: pd.Index
    suggested: tuple[float, int] | None


@dataclass(frozen=True)
class Trial:
    """The latest year's total, against its forecast from the years before.

    Attributes:
        held: Whether it is inside the 95% range.
        far: ``fewer`` or ``more``, if so extreme a total had a chance of under 1%.
        seasonal: Whether the test lacks a whole year on either side. Then nothing is `far`.
        beaten: Whether shrinkage clearly forecast the single lines better.
    """

    period: str
    fitted: str
    expected: float
    lower: float
    upper: float
    observed: float
    held: bool
    far: str | None
    seasonal: bool
    beaten: bool


@dataclass(frozen=True, eq=False)
class Changes:
    """The ``recent`` years against those ``before``.

    Attributes:
        worse: The lines that have clearly got worse, the likeliest first.
        rises: Those that more likely than not have.
    """

    before: Counts
    recent: Counts
    worse: pd.Index
    rises: pd.Index


def attention(
    studies: Studies, request: Request, trips: pd.DataFrame | None, label: Label | None
) -> Attention:
    """Judge each line against the threshold and its peers, and add what the log says of it."""
    fit, counts, threshold = studies.fit, studies.fit.counts, request.threshold
    if threshold is None:
        usual = max(counts.totals.sum(), 1) / counts.years_observed.sum()
        threshold = 1.0 if counts.exposure_unit == YEAR else float(f"{2 * usual:.2g}")
    table = decisions.watch_list(fit, threshold, _PEERS).rename_axis("line")
    table = table[counts.in_service.loc[table.index]]
    table["attention"] = table["above_threshold"] >= SURE
    table["unusual"] = table["above_peers"] >= UNUSUAL
    table = table.join(_recorded(counts, trips, label))
    listed = table[table["attention"]].sort_values("rate", ascending=False).index
    mended = listed[:0]
    if studies.changes is not None:
        table["fewer_lately"] = _fewer_lately(counts, studies.changes.counts)
        if studies.treatments is not None:  # The rates of those that changed allow for it.
            table["fewer_lately"] &= ~table.index.isin(studies.treatments.changed)
        mended = listed[table["fewer_lately"][listed]]
    others = table[table["unusual"] & ~table["attention"]]
    sizes = counts.lines[["voltage_kv", "length_miles"]]
    return Attention(
        threshold=threshold,
        usual=request.threshold is None,
        has_peers=len(sizes) > _PEERS + 1 and bool((sizes.nunique() > 1).any()),
        table=table,
        listed=listed,
        share=counts.totals[listed].sum() / max(counts.totals.sum(), 1),
        mended=mended,
        unusual=others.sort_values("above_peers", ascending=False, kind="stable").index,
        suggested=_better_threshold(fit, threshold),
    )


def trial(backtest: Hindsight, counts: Counts) -> Trial:
    """Judge the forecast of the latest year."""
    total, whole = backtest.total, counts.whole_years
    assert total is not None
    seasonal = not (total.name in whole and len(whole) > 1)
    far = "fewer" if total["at_most"] < _RARE else "more" if total["at_least"] < _RARE else None
    ours, plain = (pd.Series(backtest.table.loc[name]) for name in ("Extended", "Shrinkage"))
    return Trial(
        period=counts.select_years([int(str(total.name))]).period,
        fitted=backtest.counts.period,
        expected=total["expected"],
        lower=total["lower"],
        upper=total["upper"],
        observed=total["observed"],
        held=bool(total["lower"] <= total["observed"] <= total["upper"]),
        far=None if seasonal else far,
        seasonal=seasonal,
        beaten=bool(ours["deviance"] - plain["deviance"] > 2 * ours["deviance_se"]),
    )


def changes(study: Hindsight, counts: Counts) -> Changes:
    """Name the lines that rose."""
    table, before = study.table, study.counts
    recent = counts.select_years(year for year in counts.years if year > before.years[-1])
    return Changes(before, recent, table.index[table["flagged"]], table.index[table["worse"] > 0.5])


def _recorded(counts: Counts, trips: pd.DataFrame | None, label: Label | None) -> pd.DataFrame:
    """Each line's main cause and hours out."""
    table = pd.DataFrame(index=counts.lines.index)
    if (log := counts.outages) is not None and label is not None:
        table = table.join(main_causes(log, log["line"], label))
        table["of_that_cause"] = table["of_that_cause"].astype("Int64")
    if trips is not None and not trips["unknown"].all():
        hours = trips["whole_hours"].groupby(trips["line"]).sum()
        table["recorded_hours_out"] = hours.reindex(table.index, fill_value=0.0)
    return table


def _fewer_lately(counts: Counts, before: Counts) -> pd.Series:
    """By the exact Poisson test of the years since those `before`, at the 1% level.

    A part year may be a quiet season or a busy one, so it is measured by all the lines' outages.
    """
    pace = counts.yearly.sum() / counts.exposure.sum()
    usual = max(counts.totals.sum(), 1) / counts.years_observed.sum()
    time = counts.exposure * (pace / usual).where(pace.index.isin(counts.part_years), 1)
    share = 1 - time[before.years].sum(axis=1) / time.sum(axis=1)
    return special.bdtr(counts.totals - before.totals, counts.totals, share) < _RARE


def _better_threshold(fit: Fit, threshold: float) -> tuple[float, int] | None:
    """Where the threshold lists no line or far too many: a round one, and how many that lists."""
    serving = fit.counts.in_service.to_numpy()
    floors = column_quantiles(fit.rates.to_numpy(), [1 - SURE], "higher")[0][serving]
    listed, handy = (floors > threshold).sum(), np.clip(len(floors) // 10, 3, _HANDY)
    if 0 < listed <= np.clip(_TOO_LARGE_A_SHARE * len(floors), _NEVER_TOO_MANY, _TOO_MANY):
        return None
    usual = fit.counts.totals.sum() / fit.counts.years_observed.sum()
    for value in (float(f"{each:.2g}") for each in _ROUND[usual < _ROUND]):
        if (number := int((floors > value).sum())) <= handy:
            return (value, number) if number and usual else None
    return None
