"""A chronological Monte Carlo study of line unavailability and of substations being cut off.

Outages strike each line as a Poisson process, independently, and last as long as a recorded one
picked at random. Only connectivity is considered: no power flow, protection or switching.
"""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
import pandas as pd

from outage_rates.errors import InputError
from outage_rates.risk.connectivity import Network

HOURS_PER_YEAR = 8766
_AT_ONCE = 500_000  # Outages


@dataclass(frozen=True, eq=False)
class Futures:
    """Simulated futures, one to a row.

    Attributes:
        hours_out: Each line's unavailability, in hours per year.
        cut_offs: How many times a year each substation lost every path to a supply.
        hours_cut_off: For how many hours a year.
        supply: The substations that were taken to be supplied always.
    """

    hours_out: pd.DataFrame
    cut_offs: pd.DataFrame
    hours_cut_off: pd.DataFrame
    supply: tuple[str, ...]


def simulate_grid(
    lines: pd.DataFrame,
    rates: pd.DataFrame | pd.Series,
    minutes: Iterable[float],
    *,
    years: float = 10,
    futures: int = 500,
    supply: Iterable[str] = (),
    seed: int = 0,
) -> Futures:
    """Simulate `futures` spans of `years` each.

    Args:
        lines: The lines, as in `Counts.lines`.
        rates: Joint draws such as `Fit.rates`, of which each future takes one at random; or one
            rate for each line.
        minutes: Outage durations to pick from. Missing and negative ones are passed over.
        years: The length of each future. An outage that runs past its end wraps to its start.
        futures: How many to simulate.
        supply: Substations that never lose supply. A piece of the network without one of them
            takes its best-connected substation.
        seed: Of the random numbers.
    """
    rng = np.random.default_rng(seed)
    table = rates.to_frame().T if isinstance(rates, pd.Series) else rates
    draws = table.reindex(columns=lines.index).to_numpy(float)
    durations = np.fromiter(minutes, float)
    durations = np.minimum(durations[durations >= 0] / 60 / HOURS_PER_YEAR, years)
    if not (np.isfinite(draws) & (draws >= 0)).all():
        raise InputError("Every line needs a rate, and none may be negative.")
    if not len(durations):
        raise InputError("No outage has a duration. Give a log with end times or durations.")
    if not (years > 0 and futures >= 1):
        raise InputError("Simulate at least one future, of more than zero years.")
    network = Network(lines, supply)
    expected = years * draws[rng.integers(len(draws), size=futures)]
    parts = []
    for batch in np.array_split(expected, min(futures, 1 + int(expected.sum() / _AT_ONCE))):
        out = _spells_out(rng.poisson(batch, batch.shape), durations / years, rng)
        cut = _tally(*network.cut_offs(*out), len(batch), len(network.buses))
        parts.append((_tally(*out, *batch.shape)[1], *cut))
    down, number, share = (np.concatenate(part) for part in zip(*parts, strict=True))
    return Futures(
        pd.DataFrame(down * HOURS_PER_YEAR, columns=lines.index),
        pd.DataFrame(number / years, columns=network.buses),
        pd.DataFrame(share * HOURS_PER_YEAR, columns=network.buses),
        network.supply,
    )


def _spells_out(
    number: np.ndarray, durations: np.ndarray, rng: np.random.Generator
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The line, start and end of each spell out of service. Future f spans [2 f, 2 f + 1)."""
    future, line = np.divmod(np.repeat(np.arange(number.size), number.ravel()), number.shape[1])
    start = rng.random(len(line))
    end = start + rng.choice(durations, len(line))
    wraps = end > 1
    start = np.r_[2 * future + start, 2 * future[wraps]]
    end = np.r_[2 * future + end.clip(max=1), 2 * future[wraps] + end[wraps] - 1]
    line = np.r_[line, line[wraps]]
    # Each outage gives up what the earlier ones of its line cover. Complex numbers sort by line.
    order = np.lexsort((start, line))
    line, start, end = line[order], start[order], end[order]
    before = np.maximum.accumulate(np.r_[-1, line + 1j * end])[:-1]
    start = np.where(before.real == line, np.maximum(start, before.imag), start)
    return line[end > start], start[end > start], end[end > start]


def _tally(
    item: np.ndarray, start: np.ndarray, end: np.ndarray, futures: int, items: int
) -> np.ndarray:
    """For each future and item: how many spells begin within it, and the share of it they take."""
    cell = (start // 2).astype(int) * items + item
    sums = [np.bincount(cell, each, futures * items) for each in (start % 2 > 0, end - start)]
    return np.reshape(sums, (2, futures, items))
