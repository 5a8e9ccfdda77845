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

_ROUNDS, _PATIENCE = 48, 12


def groups(lines: pd.DataFrame) -> dict[str, sparse.csr_array]:
    """For each kind of kin, a row per line and a column per group of two or more lines."""
    labels = {
        "parallel": [[frozenset(ends)] if len(set(ends)) > 1 else [] for ends in lines["buses"]],
        "substation": [sorted(set(ends)) for ends in lines["buses"]],
        "district": list(lines["districts"]),
        "grid": [["all"]] * len(lines),
    }
    found = {}
    for kin, each in labels.items():
        member = pd.Series(each, dtype=object).explode().dropna()
        member = member[member.duplicated(keep=False)]
        column, names = pd.factorize(member.to_numpy())
        entries = np.ones(len(member)), (member.index, column)
        found[kin] = sparse.csr_array(entries, shape=(len(lines), len(names)))
    return found


def possible(kin: dict[str, sparse.csr_array]) -> np.ndarray:
    """Whether each line has the relatives that each of the `WAYS` needs."""
    each = np.ones(kin["grid"].shape[0])
    return np.column_stack([_others(kin, name, each) > 0 for name, _ in WAYS])


def _selves(kin: dict[str, sparse.csr_array], name: str) -> np.ndarray:
    """A number for each line, shared by the lines that it cannot follow as this kind of kin.

    At a substation those include its parallel lines, so that their share is all their own.
    """
    number = np.arange(kin["grid"].shape[0])
    if name == "substation":
        line, route = kin["parallel"].nonzero()
        number[line] = len(number) + route
    return number


def _others(kin: dict[str, sparse.csr_array], name: str, totals: np.ndarray) -> np.ndarray:
    """For each line, the sum of `totals` over the lines that it can follow, group by group."""
    selves, member = _selves(kin, name), kin[name]
    return member @ (totals @ member) - np.diff(member.indptr) * np.bincount(selves, totals)[selves]


def forerunners(
    kin: dict[str, sparse.csr_array], line: np.ndarray, time: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """What each outage could have followed, in each of the `WAYS`.

    Returns:
        The density of its time, if it follows in that way. And the latest outage that it could so
        have followed, or -1.
    """
    density, latest = np.zeros((len(line), len(WAYS))), np.full((len(line), len(WAYS)), -1)
    totals = np.bincount(line, minlength=kin["grid"].shape[0])
    for way, (name, lag) in enumerate(WAYS):
        outage, group = kin[name][line].nonzero()
        least, most = LAGS[lag]
        order, first, last = _between(group, time[outage], -most, -least)
        own = _selves(kin, name)[line]
        _, own_first, own_last = _between(own, time, -most, -least)
        recent = last - first - (own_last - own_first)[outage]
        chance = np.bincount(outage, recent, len(line)) / _others(kin, name, totals)[line].clip(1)
        density[:, way] = chance / (most - least)
        before = outage[order[last - 1]]
        found = (recent > 0) & (own[before] != own[outage])
        latest[outage[found], way] = before[found]
    return density, latest


def overlaps(
    member: sparse.csr_array, line: np.ndarray, start: np.ndarray, end: np.ndarray
) -> np.ndarray:
    """Pairs of outages on different lines of one group, where the second begins in the first."""
    outage, group = member[line].nonzero()
    order, _, last = _between(group, start[outage], 0, (end - start)[outage])
    outage, place = outage[order], np.arange(len(order))
    number = (last[order] - place - 1).clip(0)
    first = np.repeat(place, number)
    second = first + 1 + np.arange(len(first)) - np.repeat(number.cumsum() - number, number)
    pairs = np.unique(np.column_stack([outage[first], outage[second]]), axis=0)
    return pairs[line[pairs[:, 0]] != line[pairs[:, 1]]]


def _between(
    group: np.ndarray, time: np.ndarray, low: float, high: float | np.ndarray
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """An order by group and time, and each item's slice of it from `low` to just before `high`."""
    key = group + 1j * time  # Complex numbers sort by their real part, and then by the other.
    order = np.argsort(key, kind="stable")
    ordered = key[order]
    return order, ordered.searchsorted(key + 1j * low), ordered.searchsorted(key + 1j * high)


@dataclass(frozen=True, eq=False)
class Pattern:
    """How outages come together.

    Attributes:
        share: Of a line's outages, the share that follows in each of the `WAYS` open to it.
        rho: For each way, the correlation between the two outages' scores of duration.
        season: The relative rate in each of the twelve months.
        days: The share of days at each of the `LEVELS`.
    """

    share: np.ndarray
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
        way = np.searchsorted(self.share.cumsum(), rng.random(n))
        waiting = np.c_[possible(kin), np.zeros(kin["grid"].shape[0], bool)][line, way]
        least, most = np.array([LAGS[lag] for _, lag in WAYS]).T
        pick, parent = _Picker(kin, line, way, rng), np.arange(n)
        stuck, taken = np.flatnonzero(waiting), np.empty(0, int)
        for turn in range(1, _ROUNDS):
            parent[stuck] = pick(stuck)
            left = np.flatnonzero(waiting)
            ready = left[~waiting[parent[left]]]
            head = leader[parent[ready]]
            seat = head * (line.max(initial=0) + 1) + line[ready]
            free = ~pd.Index(np.r_[taken, seat]).duplicated()[len(taken) :]
            free &= line[head] != line[ready]
            new, taken = ready[free], np.r_[taken, seat[free]]
            how, rho = way[new], self.rho[way[new]]
            time[new] = time[parent[new]] + rng.uniform(least[how], most[how])
            score[new] = rho * score[parent[new]] + np.sqrt(1 - rho**2) * score[new]
            leader[new], waiting[new] = head[free], False
            if not len(left := np.flatnonzero(waiting)):
                break
            # Outages that wait for each other in a ring must choose again sooner or later.
            own = left[parent[left] == left]
            stuck = np.union1d(ready[~free], own) if turn % _PATIENCE else left
        return time % len(month), score, leader


class _Picker:
    """Picks an outage for each to follow, from those of its line's groups. A miss gives itself."""

    def __init__(
        self,
        kin: dict[str, sparse.csr_array],
        line: np.ndarray,
        way: np.ndarray,
        rng: np.random.Generator,
    ) -> None:
        member = sparse.block_diag([kin[name] for name in KIN], format="csr")
        self.outages = sparse.hstack([kin[name][line] for name in KIN], format="csc")
        self.group, self.first, self.rng = member.indices, member.indptr, rng
        self.reach = np.r_[0, np.diff(self.outages.indptr)[self.group].cumsum()]
        self.line, self.base = line, way // len(LAGS) * kin["grid"].shape[0]
        self.selves = np.concatenate([_selves(kin, name) for name in KIN])

    def __call__(self, outages: np.ndarray) -> np.ndarray:
        row = self.base[outages] + self.line[outages]
        ticket = self.rng.integers(self.reach[self.first[row]], self.reach[self.first[row + 1]])
        entry = self.reach.searchsorted(ticket, "right") - 1
        start = self.outages.indptr[self.group[entry]]
        picked = self.outages.indices[start + ticket - self.reach[entry]]
        own = self.selves[self.base[outages] + self.line[picked]] == self.selves[row]
        return np.where(own, outages, picked)
