"""Simulating the timing model: giving outages times at which they lead or follow one another."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from outage_rates.models import related_lines
from outage_rates.models.related_lines import KIN, LAGS, LEVELS, WAYS

_ROUNDS, _PATIENCE = 32, 8
_LEAST, _MOST = np.array([LAGS[lag] for _, lag in WAYS]).T


class Relatives:
    """The lines that each line can follow, laid out once for any number of simulations.

    A seat is one line in one group. The seats lie in one list, group by group.
    """

    def __init__(self, lines: pd.DataFrame) -> None:
        kin, before, seated, spans, starts = related_lines.groups(lines), 0, [], [], []
        self.openings = related_lines.openings(kin)
        for name in KIN:
            line, group = kin[name].nonzero()
            key = group + 1j * related_lines.selves(kin, name, len(lines))[line]
            order = np.argsort(key, kind="stable")
            edges = [key.real, key, key + 1j, key.real + 1]
            seated.append(line[order])
            spans.append(before + key[order].searchsorted(edges))
            starts.append(before + kin[name].indptr)
            before += len(line)
        self._seated, self._spans = np.concatenate(seated), np.hstack(spans)
        self._starts = np.array(starts)

    def candidates(
        self, line: np.ndarray, follower: np.ndarray, kind: np.ndarray, rng: np.random.Generator
    ) -> tuple[np.ndarray, np.ndarray]:
        """Give each follower one of its line's groups of that kind of kin, at random.

        Returns:
            A list of outages. And four rows of places in it, for each follower: where its group
            begins, where its own line's outages begin and end, and where the group ends.
        """
        outages = np.bincount(line, minlength=len(self.openings))
        number = outages[self._seated]
        places = np.r_[0, number.cumsum()]
        ahead = (outages.cumsum() - outages)[self._seated] - places[:-1]
        listed = np.argsort(line, kind="stable")[np.arange(places[-1]) + ahead.repeat(number)]
        own = line[follower]
        seat = rng.integers(self._starts[kind, own], self._starts[kind, own + 1])
        return listed, places[self._spans[:, seat]]


@dataclass(frozen=True, eq=False)
class Pattern:
    """How outages come together.

    Attributes:
        odds: For each of the `WAYS`, how many of a line's outages follow for each one that leads.
        rho: For each of the `LAGS`, the correlation between the two outages' scores of duration.
        season: The relative rate in each of the twelve months.
        days: The share of days at each of the `LEVELS`.
    """

    odds: np.ndarray
    rho: np.ndarray
    season: np.ndarray
    days: np.ndarray

    def arrange(
        self,
        relatives: Relatives,
        line: np.ndarray,
        month: np.ndarray,
        rng: np.random.Generator,
        severity: np.ndarray | float = 1.0,
        levels: np.ndarray | None = None,
    ) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Give times to outages on these lines, within days of these months (from 0 to 11).

        Each day's level is drawn by chance, unless `levels` gives it.

        Returns:
            Each outage's time, its standard normal score of duration, and the outage that leads
            its cluster. No line is in a cluster twice. An outage that finds none to follow leads.
        """
        n = len(line)
        levels = rng.choice(LEVELS, len(month), p=self.days) if levels is None else levels
        weight = severity * self.season[month] * levels
        day = np.repeat(np.arange(len(month)), rng.multinomial(n, weight / weight.sum()))
        time = rng.permutation(day) + rng.random(n)
        score, leader = rng.standard_normal(n), np.arange(n)

        odds = (self.odds * relatives.openings).cumsum(axis=1)
        chance = rng.random(n) * (1 + odds[:, -1])[line]
        follower = np.flatnonzero(chance < odds[:, -1][line])
        way = (odds[line[follower]] <= chance[follower, None]).sum(axis=1)
        listed, places = relatives.candidates(line, follower, way // len(LAGS), rng)
        first, own_first, own_last, last = places
        own = own_last - own_first
        choices = last - first - own
        lag, rho = rng.uniform(_LEAST[way], _MOST[way]), self.rho[way % len(LAGS)]

        # `left` and `stuck` number the followers: those without a time, and those without a parent.
        left = stuck = np.flatnonzero(choices > 0)
        waiting, parent = np.zeros(n, bool), np.zeros(len(follower), int)
        waiting[follower[left]] = True
        heads, taken = np.empty(0, int), np.empty(0, int)
        for turn in range(1, _ROUNDS):
            place = first[stuck] + (rng.random(len(stuck)) * choices[stuck]).astype(int)
            parent[stuck] = listed[place + (place >= own_first[stuck]) * own[stuck]]
            ready = left[~waiting[parent[left]]]
            head, its_line = leader[parent[ready]], line[follower[ready]]
            seat = head * len(odds) + its_line
            joining = np.zeros(n, bool)
            joining[head] = True
            free = _is_new(seat, taken[joining[heads]]) & (line[head] != its_line)
            heads, taken = np.concatenate([heads, head[free]]), np.concatenate([taken, seat[free]])
            new = ready[free]
            outage, before, tie = follower[new], parent[new], rho[new]
            time[outage] = time[before] + lag[new]
            score[outage] = tie * score[before] + np.sqrt(1 - tie**2) * score[outage]
            leader[outage], waiting[outage] = head[free], False
            if not len(left := left[waiting[follower[left]]]):
                break
            # Outages that wait for each other in a ring must choose again sooner or later.
            stuck = ready[~free] if turn % _PATIENCE else left
        time[time >= len(month)] %= len(month)
        return time, score, leader


def _is_new(values: np.ndarray, earlier: np.ndarray) -> np.ndarray:
    """Whether each value is the first of its kind, counting from the earlier ones."""
    both = np.concatenate([earlier, values])
    # With its place in its low digits each is distinct, so any way of sorting gives one order.
    value, place = np.divmod(np.sort(both * len(both) + np.arange(len(both))), len(both) or 1)
    new = np.ones(len(both), bool)
    new[place[1:]] = value[1:] != value[:-1]
    return new[len(earlier) :]
