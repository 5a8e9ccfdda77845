"""The tables of a study of risk, from its draws and its futures."""

import numpy as np
import pandas as pd

from outage_rates.estimates.summaries import column_quantiles
from outage_rates.inference.posterior import Fit
from outage_rates.risk.independent import HOURS_PER_YEAR
from outage_rates.risk.repairs import Repairs, expectations
from outage_rates.risk.simulation import YEARS, Tally
from outage_rates.support.cores import in_blocks


def per_year(
    runs: dict[str, list[Tally]], recorded: Tally | None, span: float, names: dict[str, str]
) -> pd.DataFrame:
    """Each figure per year: simulated in both ways, and recorded. Then the intervals."""
    figures = {}
    intervals: dict[str, np.ndarray] = {}
    for field, name in names.items():
        empty = np.full((1, len(getattr(runs["_if_independent"][0], field))), np.nan)
        for suffix, tallies in runs.items():
            values = np.array([getattr(each, field) for each in tallies]) if tallies else empty
            figures[name + suffix] = values.mean(axis=0) / YEARS
            intervals |= _interval(name + suffix, values / YEARS)
        figures[f"{name}_recorded"] = getattr(recorded, field) / span if recorded else empty[0]
    return pd.DataFrame(figures | intervals)


def of_lines(
    rates: Fit, repairs: Repairs | None, log: pd.DataFrame | None, seed: int
) -> pd.DataFrame:
    def figures(rate: np.ndarray, mttr: np.ndarray) -> dict[str, np.ndarray]:
        up = HOURS_PER_YEAR / rate.clip(1e-12) - np.nan_to_num(mttr)
        return {
            "rate": rate,
            "mttr_hours": mttr,
            "mttf_hours": up.clip(0),
            "hours_out": rate * mttr,
        }

    rate = rates.rates.to_numpy()  # In single precision, since a large grid's draws are many
    mttr, routine, long = np.full((3, 1, rate.shape[1]), np.nan, rate.dtype)
    if repairs is not None:
        # A small log's mean rests on rare draws of long repairs, and there more draws are cheap.
        most = max(400, 160_000 // rate.shape[1])
        mttr, routine, long = expectations(repairs, most, seed).astype(rate.dtype)

    def part(some: slice) -> pd.DataFrame:
        own, hours = rate[:, some], mttr[:, some]
        table = figures(own.mean(axis=0, dtype=float), hours.mean(axis=0, dtype=float))
        for name, draws in figures(own, hours[np.arange(len(own)) % len(hours)]).items():
            table |= _interval(name, draws)
        for name, draws in {"routine_hours": routine[:, some], "long_share": long[:, some]}.items():
            table |= {name: draws.mean(axis=0, dtype=float)} | _interval(name, draws)
        return pd.DataFrame(table, dtype=float)

    table = pd.concat(in_blocks(part, rate.shape[1]))
    table = table.set_axis(rates.counts.lines.index.rename("line"))
    recorded = pd.DataFrame(columns=["mean", "median", "max"], dtype=float)
    if log is not None:
        recorded = (log["duration_minutes"] / 60).groupby(log["line"]).agg(list(recorded))
    names = [f"recorded_{name}_hours" for name in ("mean", "median", "longest")]
    return table.join(recorded.set_axis(names, axis=1))


def _interval(name: str, draws: np.ndarray) -> dict[str, np.ndarray]:
    lower, upper = column_quantiles(draws, [0.025, 0.975])
    return {f"{name}_lower": lower, f"{name}_upper": upper}
