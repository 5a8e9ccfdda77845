"""What outages do to the grid, whether they were recorded or are simulated."""

from collections.abc import Iterable
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from outage_rates.counts import Counts
from outage_rates.risk.connectivity import Network
from outage_rates.risk.history import MINUTES_PER_DAY, history, replayed
from outage_rates.risk.overlaps import overlaps
from outage_rates.risk.places import Places
from outage_rates.risk.repairs import Durations
from outage_rates.risk.resampling import Resampler
from outage_rates.risk.states import Visits, visits

YEARS = 30
"""The length of a future."""

_YEAR = 365.25 * MINUTES_PER_DAY
_INSTANT = 1e-4  # Minutes


@dataclass(frozen=True, eq=False)
class Tally:
    """Totals over a span of years: by substation, by pair of lines, and for the grid by year."""

    cut_offs: np.ndarray
    hours: np.ndarray
    together: np.ndarray
    hours_together: np.ndarray
    yearly: dict[str, np.ndarray]
    states: Visits | None = None


class Grid:
    """The lines, their supplies and which of them meet.

    Attributes:
        network: The substations and supplies.
        firm: Whether no single outage cuts each substation off.
        pairs: The rows ``a`` and ``b`` of every two lines that meet, and whether ``parallel``.
    """

    def __init__(self, lines: pd.DataFrame, supply: Iterable[str]) -> None:
        self.network, self._places = Network(lines, supply), Places(lines)
        self.firm, self.pairs = self.network.firm(), self._places.pairs

    def replay(self, counts: Counts) -> Tally:
        """What the recorded outages did. One of unknown length is taken to end at once.

        Same-day repeats add their hours. They add no event that their first outage had caused.
        """
        past = history(counts)
        years = counts.calendar.year(past.calendar).to_numpy()
        starts = np.flatnonzero(np.diff(years, prepend=0)) * MINUTES_PER_DAY
        outage, start, minutes = replayed(counts, past)
        end = start + np.nan_to_num(minutes).clip(_INSTANT)
        tally = self._tally(past.line[outage], start, end, starts, outage)
        return replace(tally, yearly=tally.yearly | {"year": np.unique(years)})

    def future(
        self,
        rates: np.ndarray,
        durations: Durations | None,
        together: Resampler | None,
        year_sd: float,
        rng: np.random.Generator,
        with_states: bool = False,
    ) -> Tally:
        """Simulate `YEARS` under one draw of each posterior.

        Without `durations` every outage ends at once, and without `together` they are independent.
        """
        if together is None:
            line = np.repeat(np.arange(len(rates)), rng.poisson(rates * YEARS))
            start, score = rng.random(len(line)) * YEARS * _YEAR, rng.standard_normal(len(line))
        else:
            line, start, score = together(rates, YEARS, year_sd, rng)
        minutes = durations(line, score) if durations else _INSTANT
        tally = self._tally(line, start, start + minutes, np.arange(YEARS) * _YEAR)
        if with_states:
            return replace(tally, states=visits(line, start, start + minutes, YEARS * _YEAR))
        return tally

    def _tally(
        self,
        line: np.ndarray,
        start: np.ndarray,
        end: np.ndarray,
        years: np.ndarray,
        outage: np.ndarray | None = None,
    ) -> Tally:
        def by_year(times: np.ndarray) -> np.ndarray:
            return np.bincount(years.searchsorted(times, "right") - 1, minlength=len(years))

        order = np.argsort(start)
        line, start, end = line[order], start[order], end[order]
        bus, since, until = self.network.cut_offs(line, start, end)
        both = overlaps(self._places.member, line, start, end)
        pair = self._places.pair(*line[both].T)
        shared = np.bincount(
            pair, (end[both].min(axis=1) - start[both[:, 1]]) / 60, len(self.pairs)
        )
        cut, first = np.ones(len(bus), bool), start
        if outage is not None:
            outage = outage[order]
            # Of lines that go out in one instant, the first to have tripped that day is the cause.
            cause = pd.Series(outage).groupby(start).transform("min").to_numpy()
            cut = _firsts(bus, cause[start.searchsorted(since)])
            new = _firsts(*np.sort(outage[both], axis=1).T)
            both, pair, first = both[new], pair[new], start[_firsts(outage)]
        began, parallel = start[both[:, 1]], self.pairs["parallel"].to_numpy()[pair]
        year = np.arange(len(years)).repeat(np.diff(start.searchsorted(years), append=len(start)))
        yearly = {
            "outages": np.diff(first.searchsorted(years), append=len(first)),
            "hours_out": np.bincount(year, (end - start) / 60, len(years)),
            "overlaps": by_year(began),
            "parallel_overlaps": by_year(began[parallel]),
            "firm_cut_offs": by_year(since[self.firm[bus] & cut]),
        }
        return Tally(
            np.bincount(bus[cut], minlength=len(self.firm)),
            np.bincount(bus, (until - since) / 60, len(self.firm)),
            np.bincount(pair, minlength=len(self.pairs)),
            shared,
            yearly,
        )


def _firsts(*keys: np.ndarray) -> np.ndarray:
    return ~pd.MultiIndex.from_arrays(keys).duplicated()
