"""Giving simulated outages times, at which they lead or follow one on a related line.

So however much outages bunch, no line's total changes. Times are in days.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy import sparse

KIN = ("parallel", "substation", "district", "grid")
LAGS = {"2 minutes": (0, 2 / 1440), "an hour": (2 / 1440, 1 / 24), "a day": (1 / 24, 1)}
WAYS = [(kin, lag) for kin in KIN for lag in LAGS][:-1]
"""The ways of following. The whole grid within a day is left out, since bad days describe that."""
LEVELS = np.array([1.0, 4.0, 16.0, 64.0])
"""How many times as many outages lead on a calm, a rough, a stormy and an extreme day."""

_MOST_PARALLEL, _ROUNDS, _PATIENCE = 8, 32, 8
_LEAST, _MOST = np.array([LAGS[lag] for _, lag in WAYS]).T


def groups(lines: pd.DataFrame) -> dict[str, sparse.csr_array]:
    """For each kind of kin, a row per line and a column per group in which it has others to follow.

    ``substation`` has those with two routes.
    """
    ends = [sorted(set(buses)) for buses in lines["buses"]]
    routes = [[tuple(buses)] if len(buses) > 1 else [] for buses in ends]
    labels = {"parallel": routes, "substation": ends}
    labels |= {"district": list(lines["districts"]), "grid": [["all"]] * len(lines)}
    found: dict[str, sparse.csr_array] = {}
    for name, each in labels.items():
        member = pd.Series(each, dtype=object).explode().dropna()
        line, (group, names) = member.index.to_numpy(), pd.factorize(member.to_numpy())
        own = selves(found, name, len(lines))[line]
        kept = pd.Series(own).groupby(group).transform("nunique").to_numpy() > 1
        entries = np.ones(kept.sum()), (line[kept], group[kept])
        found[name] = sparse.csr_array(entries, shape=(len(lines), len(names)))
    return found


def selves(kin: dict[str, sparse.csr_array], name: str, size: int) -> np.ndarray:
    """A number for each line, shared by the lines that it cannot follow as this kind of kin.

    At a substation those include its parallel lines, so that their share is all their own.
    """
    number = np.arange(size)
    if name == "substation":
        line, route = kin["parallel"].nonzero()
        number[line] = size + route
    return number


def openings(kin: dict[str, sparse.csr_array]) -> np.ndarray:
    """How many times each line has the odds of each of the `WAYS`.

    It has them for each parallel line, for each end at which it meets others, and otherwise once.
    """
    number = {name: member.sum(axis=1) for name, member in kin.items()}
    others = kin["parallel"] @ kin["parallel"].sum(axis=0) - number["parallel"]
    number |= {
        "parallel": others.clip(max=_MOST_PARALLEL),
        "district": number["district"].clip(max=1),
    }
    return np.column_stack([number[name] for name, _ in WAYS])


class Relatives:
    """The lines that each line can follow, laid out once for any number of simulations.

    A seat is one line in one group. The seats lie in one list, group by group.
    """

    def __init__(self, lines: pd.DataFrame) -> None:
        kin, before, seated, spans, starts = groups(lines), 0, [], [], []
        self.openings = openings(kin)
        for name in KIN:
            line, group = kin[name].nonzero()
            key = group + 1j * selves(kin, name, len(lines))[line]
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
