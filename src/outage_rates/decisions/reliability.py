"""A chronological Monte Carlo study of line unavailability and of substations being cut off.

Outages strike each line as a Poisson process, independently, and last as long as a recorded one
picked at random. Only connectivity is considered: no power flow, protection or switching.

Between two changes the grid is in one state. Each line's states are packed 64 to a word, so one
sweep over the network settles which substations are supplied in millions of states at once.
"""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
import pandas as pd

from outage_rates.errors import InputError
from outage_rates.network import supplied_links

HOURS_PER_YEAR = 8766
_BITS_AT_ONCE = 2e8
_ALL = ~np.uint64(0)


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
    buses, sources, links = supplied_links(lines, supply)
    expected = years * draws[rng.integers(len(draws), size=futures)]
    batches = min(futures, 1 + int(2 * expected.sum() * len(lines) / _BITS_AT_ONCE))
    parts = []
    for batch in np.array_split(expected, batches):
        times, down = _line_states(rng.poisson(batch, batch.shape), durations / years, rng)
        cut = _cut_off(down, len(buses), sources, links)
        parts.append((_tally(down, times)[1], *_tally(cut, times)))
    out, number, share = (np.concatenate(part) for part in zip(*parts, strict=True))
    return Futures(
        pd.DataFrame(out * HOURS_PER_YEAR, columns=lines.index),
        pd.DataFrame(number / years, columns=buses),
        pd.DataFrame(share * HOURS_PER_YEAR, columns=buses),
        tuple(buses[sources]),
    )


def _line_states(
    number: np.ndarray, durations: np.ndarray, rng: np.random.Generator
) -> tuple[np.ndarray, np.ndarray]:
    """When each state begins, and each line's bit in it, set if down. Future f spans [f, f + 1)."""
    n_futures, n_lines = number.shape
    future, line = np.divmod(np.repeat(np.arange(number.size), number.ravel()), n_lines)
    start = rng.random(len(line))
    end = start + rng.choice(durations, len(line))
    wraps = end > 1
    start = np.concatenate([future + start, future[wraps]])
    end = np.concatenate([future + end.clip(max=1), future[wraps] + end[wraps] - 1])
    line = np.concatenate([line, line[wraps]])
    times, state = np.unique(np.r_[start, end, : n_futures + 1], return_inverse=True)

    words = len(times) // 64 + 1
    first, last = (line * words * 64 + state[i * len(line) : (i + 1) * len(line)] for i in (0, 1))
    order = np.argsort(first)
    last = np.maximum.accumulate(last[order])
    first = np.maximum(first[order], np.r_[0, last[:-1]])  # A line's outages no longer overlap.
    word, bit = np.divmod(np.r_[first, last], 64)
    down = np.zeros(n_lines * words, np.uint64)
    np.bitwise_xor.at(down, word, _ALL << bit.astype(np.uint64))
    down[1:] ^= np.bitwise_xor.accumulate(down >> 63)[:-1] * _ALL  # Carry on into later words.
    return times, down.reshape(n_lines, words)


def _cut_off(down: np.ndarray, n_buses: int, sources: list[int], links: list[tuple]) -> np.ndarray:
    cut = np.full((n_buses, down.shape[1]), _ALL)
    cut[sources] = 0
    while True:
        before = cut.copy()
        for line, a, b in links + links[::-1]:
            both = (cut[a] & cut[b]) | down[line]
            cut[a] &= both
            cut[b] &= both
        if np.array_equal(cut, before):
            return cut


def _tally(bits: np.ndarray, times: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """For each future and row: how often the bit becomes set, and the share of time it is set."""
    previous = bits << 1
    previous[:, 1:] |= bits[:, :-1] >> 63
    changes = bits ^ previous
    row, word = np.nonzero(changes)
    unpacked = np.unpackbits(changes[row, word].astype("<u8").view(np.uint8), bitorder="little")
    which, bit = np.divmod(np.flatnonzero(unpacked), 64)
    when = times[word[which] * 64 + bit]
    row, rises, falls = row[which][::2], when[::2], when[1::2]
    number, share = np.zeros((2, int(times[-1]), len(bits)))
    while len(row):  # A spell may run on into the next future, and is split there.
        future = rises.astype(int)
        np.add.at(number, (future, row), rises > future)
        np.add.at(share, (future, row), np.minimum(falls, future + 1) - rises)
        more = falls > future + 1
        row, rises, falls = row[more], future[more] + 1.0, falls[more]
    return number, share
