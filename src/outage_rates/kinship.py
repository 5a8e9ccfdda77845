"""Which lines are related, and how an outage can follow one on a related line.

A line's rate says how many outages it has, and this module is about when they come. Each outage
either leads, at a time of its own, or follows an outage of a related line. So however much outages
bunch, no line's total changes. Times are in days.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy import sparse

KIN = ("parallel", "substation", "district", "grid")
LAGS = {"2 minutes": (0, 2 / 1440), "an hour": (2 / 1440, 1 / 24), "a day": (1 / 24, 1)}
WAYS = [(kin, lag) for kin in KIN for lag in LAGS][:-1]
"""The ways of following. The whole grid within a day is left out, since bad days describe that."""
NAMES = [f"{kin}, within {lag}" for kin, lag in WAYS]
LEVELS = np.array([1.0, 4.0, 16.0, 64.0])
"""How many times as many outages lead on a calm, a rough, a stormy and an extreme day."""

_MOST_PARALLEL = 8
_ROUNDS, _PATIENCE = 32, 8


def groups(lines: pd.DataFrame) -> dict[str, sparse.csr_array]:
    """For each kind of kin, a row per line and a column per group in which it has others to follow.

    ``meeting`` has every substation with two lines, and ``substation`` those with two routes.
    """
    ends = [sorted(set(buses)) for buses in lines["buses"]]
    routes = [[tuple(buses)] if len(buses) > 1 else [] for buses in ends]
    labels = {"parallel": routes, "meeting": ends, "substation": ends}
    labels |= {"district": list(lines["districts"]), "grid": [["all"]] * len(lines)}
    found: dict[str, sparse.csr_array] = {}
    for name, each in labels.items():
        member = pd.Series(each, dtype=object).explode().dropna()
        line, (group, names) = member.index.to_numpy(), pd.factorize(member.to_numpy())
        own = _selves(found, name, len(lines))[line]
        kept = pd.Series(own).groupby(group).transform("nunique").to_numpy() > 1
        entries = np.ones(kept.sum()), (line[kept], group[kept])
        found[name] = sparse.csr_array(entries, shape=(len(lines), len(names)))
    return found


def _selves(kin: dict[str, sparse.csr_array], name: str, size: int) -> np.ndarray:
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


def forerunners(
    kin: dict[str, sparse.csr_array], line: np.ndarray, time: np.ndarray
) -> dict[str, np.ndarray]:
    """Every outage ``after`` that could have followed an outage ``before``, with the ``way``.

    ``density`` is that of picking this outage and this lag, for one that follows in that way.
    """
    found = []
    for way, (name, lag) in enumerate(WAYS):
        (least, most), member = LAGS[lag], kin[name][line]
        (outage, group), own = member.nonzero(), _selves(kin, name, kin[name].shape[0])[line]
        others = np.bincount(group)[group] - np.bincount(own)[own][outage]
        density = 1 / (others.clip(1) * member.sum(axis=1)[outage] * (most - least))
        after, before = _within(group, time[outage], -most, -least)
        kept = own[outage[after]] != own[outage[before]]
        after, before = after[kept], before[kept]
        found.append((outage[after], outage[before], np.full(len(after), way), density[after]))
    after, before, ways, density = map(np.concatenate, zip(*found, strict=True))
    # An outage whose parallel line has just tripped is credited to that alone. Otherwise the many
    # neighbours in a large event would take the credit, and parallel lines would seem too loose.
    kept = (ways == 0) | ~np.isin(after, after[ways == 0])
    pairs = {"after": after, "before": before, "way": ways, "density": density}
    return {name: values[kept] for name, values in pairs.items()}


def overlaps(
    member: sparse.csr_array, line: np.ndarray, start: np.ndarray, end: np.ndarray
) -> np.ndarray:
    """Pairs of outages on different lines of one group, where the second begins in the first."""
    outage, group = member[line].nonzero()
    first, second = (outage[i] for i in _within(group, start[outage], 0, (end - start)[outage]))
    kept = (line[first] != line[second]) & ((start[first] < start[second]) | (first < second))
    return np.unique(np.column_stack([first, second])[kept], axis=0)


def _within(
    group: np.ndarray, time: np.ndarray, low: float, high: float | np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Each item, paired with those of its group from `low` to just under `high` later."""
    key = group + 1j * time  # Complex numbers sort by their real part, and then by the other.
    order = np.argsort(key)
    first, last = (key[order].searchsorted(key + 1j * edge) for edge in (low, high))
    item = np.repeat(np.arange(len(key)), last - first)
    return item, order[np.arange(len(item)) + (last - (last - first).cumsum())[item]]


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
        kin: dict[str, sparse.csr_array],
        line: np.ndarray,
        month: np.ndarray,
        rng: np.random.Generator,
        severity: np.ndarray | float = 1.0,
    ) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Give times to outages on these lines, within days of these months (from 0 to 11).

        Returns:
            Each outage's time, its standard normal score of duration, and the outage that leads
            its cluster. No line is in a cluster twice. An outage that finds none to follow leads.
        """
        n = len(line)
        weight = severity * self.season[month] * rng.choice(LEVELS, len(month), p=self.days)
        time = rng.choice(len(month), n, p=weight / weight.sum()) + rng.random(n)
        score, leader = rng.standard_normal(n), np.arange(n)
        odds = (self.odds * openings(kin)).cumsum(axis=1)[line]
        way = (odds < rng.random((n, 1)) * (1 + odds[:, -1:])).sum(axis=1)
        listed, (first, own_first, own_last, last) = _candidates(kin, line, way, rng)
        choices = (last - first) - (own_last - own_first)
        least, most = np.array([LAGS[lag] for _, lag in WAYS]).T
        waiting, parent = choices > 0, np.arange(n)
        stuck, taken = np.flatnonzero(waiting), np.empty(0, int)
        for turn in range(1, _ROUNDS):
            place = first[stuck] + rng.integers(choices[stuck])
            place += (place >= own_first[stuck]) * (own_last - own_first)[stuck]
            parent[stuck] = listed[place]
            left = np.flatnonzero(waiting)
            ready = left[~waiting[parent[left]]]
            head = leader[parent[ready]]
            seat = head * (line.max(initial=0) + 1) + line[ready]
            free = ~pd.Index(np.r_[taken, seat]).duplicated()[len(taken) :]
            free &= line[head] != line[ready]
            new, taken = ready[free], np.r_[taken, seat[free]]
            how, rho = way[new], self.rho[way[new] % len(LAGS)]
            time[new] = time[parent[new]] + rng.uniform(least[how], most[how])
            score[new] = rho * score[parent[new]] + np.sqrt(1 - rho**2) * score[new]
            leader[new], waiting[new] = head[free], False
            if not len(left := np.flatnonzero(waiting)):
                break
            # Outages that wait for each other in a ring must choose again sooner or later.
            stuck = ready[~free] if turn % _PATIENCE else left
        return time % len(month), score, leader


def _candidates(
    kin: dict[str, sparse.csr_array], line: np.ndarray, way: np.ndarray, rng: np.random.Generator
) -> tuple[np.ndarray, np.ndarray]:
    """Give each follower one of its line's groups, at random.

    Returns:
        A list of outages. And four rows of places in it, for each outage: where its group begins,
        where its own line's outages begin and end, and where the group ends. A leader has zeros.
    """
    listed, places = np.empty(0, int), np.zeros((4, len(line)), int)
    for number, name in enumerate(KIN):
        member, own = kin[name][line], _selves(kin, name, kin[name].shape[0])[line]
        outage, group = member.nonzero()
        key = group + 1j * own[outage]
        order = np.argsort(key)
        theirs = np.flatnonzero((way < len(WAYS)) & (way // len(LAGS) == number))
        chosen = key[rng.integers(member.indptr[theirs], member.indptr[theirs + 1])]
        edges = [chosen.real, chosen, chosen + 1j, chosen.real + 1]
        places[:, theirs] = len(listed) + key[order].searchsorted(edges)
        listed = np.r_[listed, outage[order]]
    return listed, places
