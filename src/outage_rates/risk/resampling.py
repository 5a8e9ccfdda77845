"""Futures made of the log's own days, in which each line still has its fitted rate."""

from typing import NamedTuple

import numpy as np
from scipy import special

from outage_rates.risk.connectivity import Network
from outage_rates.risk.history import MINUTES_PER_DAY
from outage_rates.risk.together import Together

# Each search for a like place: its strictness, by how many the substations cut off may differ, and
# whether it is for the whole event or only for its lines at its busiest substation
_SEARCHES = 5 * [(2, 0, True)] + 3 * [(1, 1, True)] + 3 * [(1, 3, True)] + 3 * [(0, 3, True)]
_SEARCHES += 5 * [(0, 3, False)]
_TRIAL = 600  # Years, from which to learn how much of each line's rate the events take


class _Copies(NamedTuple):
    """Outages drawn from the log: the row there, the day and event here, and the line or -1."""

    row: np.ndarray
    day: np.ndarray
    event: np.ndarray
    line: np.ndarray


class Resampler:
    """A log's events, fitted to the lines' mean rates once for any number of futures.

    A joint event comes back to its own lines, or moves to a like place: lines that meet in the same
    way, and whose loss cuts off about as many firm substations. If it finds none, it comes back.
    Lone outages make up the rest of each line's rate. The prior is one more joint trip, which is
    shared among the kinds of pair that the grid has.
    """

    def __init__(
        self, together: Together, network: Network, rates: np.ndarray, rng: np.random.Generator
    ) -> None:
        log, places = together.outages, together.places
        self._network, self._firm = network, network.firm()
        self._movers = [places.mover(rates, strictness) for strictness in range(3)]
        self._stay = together.posterior["stay"].to_numpy().ravel()
        examples = places.pairs.drop_duplicates("kind")[["a", "b"]].to_numpy()
        sizes, kinds = log.groupby("day").size(), len(examples)
        self._size = np.r_[sizes, np.full(kinds, 2)]
        self._evidence = np.r_[np.ones(len(sizes)), np.ones(kinds) / max(kinds, 1)]
        self._line = np.r_[log["line"], examples.ravel()]
        self._leads = np.r_[~log["event"].duplicated(), np.arange(2 * kinds) % 2 == 0]
        self._at_hub = places.at_hub(self._line, self._leads.cumsum())
        self._start, self._shorter, self._as_long = (
            np.r_[log[name], np.full(2 * kinds, prior)]
            for name, prior in {"start": 0, "shorter": 0, "as_long": 1}.items()
        )
        # An event comes back no more often than the rate of any of its lines allows.
        share = np.bincount(log["line"])[log["line"]] / len(log)
        self._room = np.r_[rates[log["line"]] / (share * rates.sum() + 1e-12), np.zeros(2 * kinds)]

        line = self._copies(self._evidence, _TRIAL * rates.sum(), self._stay.mean(), rng).line
        joint = np.bincount(line[line >= 0], minlength=len(rates)) / _TRIAL
        self._load = np.divide(joint, rates, out=np.full(len(rates), np.inf), where=rates > 0)

    def __call__(
        self, rates: np.ndarray, years: int, year_sd: float, rng: np.random.Generator
    ) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Each outage's line, start in minutes and normal score of duration, under these rates."""
        weight = np.asarray(rng.standard_gamma(self._evidence))  # The Bayesian bootstrap
        stay = rng.choice(self._stay)
        row, day, event, line = self._copies(weight, years * rates.sum(), stay, rng)

        # Each day that was drawn gets a date of its own. A severe year has more of them.
        days, drawn = years * 365.25, day.max(initial=-1) + 1
        dates = max(int(days), drawn)
        severity = np.r_[0, rng.lognormal(0, year_sd, years).cumsum()]
        share = rng.choice(dates, drawn, replace=False) / dates
        midnight = np.interp(share * severity[-1], severity, np.linspace(0, days, years + 1))
        start = midnight[day] + self._start[row] / MINUTES_PER_DAY
        rank = self._shorter[row] + self._as_long[row] * rng.random(len(row))[event]

        # A line that the events would overload sits some out. Lone outages take the times left.
        kept = (line >= 0) & (rng.random(len(row))[event] * self._load[line] < 1)
        number = rng.poisson(years * rates * (1 - self._load).clip(0))
        lone = rng.permutation(np.repeat(np.arange(len(rates)), number))
        used = np.r_[np.flatnonzero(kept), rng.permutation(np.flatnonzero(~kept))[: len(lone)]]
        line = np.r_[line[kept], lone]
        any_time, any_rank = rng.random((2, len(line) - len(used)))
        start, rank = np.r_[start[used] % days, any_time * days], np.r_[rank[used], any_rank]
        order = np.argsort(line, kind="stable")  # Durations are quickest to draw line by line.
        return line[order], start[order] * MINUTES_PER_DAY, special.ndtri(rank[order])

    def _copies(
        self, weight: np.ndarray, outages: float, stay: float, rng: np.random.Generator
    ) -> _Copies:
        """Draw days by their weights, enough for about so many outages, and place their events."""
        drawn = rng.poisson(weight * outages / (weight @ self._size))
        size, end = self._size.repeat(drawn), self._size.cumsum().repeat(drawn)
        day = np.repeat(np.arange(len(size)), size)
        row = (end - size.cumsum())[day] + np.arange(len(day))
        own, event = self._line[row], self._leads[row].cumsum() - 1
        joint = np.bincount(event)[event] > 1
        room = np.minimum.reduceat(self._room[row], np.flatnonzero(self._leads[row]))
        moves = joint & (rng.random(len(room)) >= room.clip(max=stay))[event]
        line = np.where(joint, own, -1)
        left, harm = np.flatnonzero(moves), np.zeros(len(room), int)
        harm[event[left]] = self._harm(own[left], event[left])
        for strictness, slack, whole in _SEARCHES:
            if not len(part := left if whole else left[self._at_hub[row[left]]]):
                break
            new = self._movers[strictness](own[part], event[part], rng)
            gap = abs(self._harm(new.clip(0), event[part]) - harm[event[part]])
            like = (new >= 0) & (gap <= slack)
            done = np.isin(event[left], event[part[like]], kind="table")
            line[left[done]], line[part[like]], left = -1, new[like], left[~done]
        return _Copies(row, day, event, line)

    def _harm(self, line: np.ndarray, event: np.ndarray) -> np.ndarray:
        """For each outage, how many firm substations its event cuts off."""
        bus, since, _ = self._network.cut_offs(line, event, event + 0.5)
        cut = np.sort(since[self._firm[bus]])
        return cut.searchsorted(event, "right") - cut.searchsorted(event)
