"""Which lines are related, and how an outage can follow one on a related line.

Each outage either leads, at a time of its own, or follows an outage of a related line. So however
much outages bunch, no line's total changes. Times are in days.
"""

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


def forerunners(
    kin: dict[str, sparse.csr_array], line: np.ndarray, time: np.ndarray
) -> dict[str, np.ndarray]:
    """Every outage ``after`` that could have followed an outage ``before``, with the ``way``.

    ``density`` is that of picking this outage and this lag, for one that follows in that way.
    """
    found = []
    for way, (name, lag) in enumerate(WAYS):
        (least, most), member = LAGS[lag], kin[name][line]
        (outage, group), own = member.nonzero(), selves(kin, name, kin[name].shape[0])[line]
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


def _within(
    group: np.ndarray, time: np.ndarray, low: float, high: float
) -> tuple[np.ndarray, np.ndarray]:
    """Each item, paired with those of its group from `low` to just under `high` later."""
    key = group + 1j * time  # Complex numbers sort by their real part, and then by the other.
    order = np.argsort(key)
    first, last = (key[order].searchsorted(key + 1j * edge) for edge in (low, high))
    item = np.repeat(np.arange(len(key)), last - first)
    return item, order[np.arange(len(item)) + (last - (last - first).cumsum())[item]]
