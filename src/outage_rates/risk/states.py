"""Which sets of lines are out together, how often and for how long: the input of any solver."""

from typing import NamedTuple

import numpy as np
import pandas as pd


class Visits(NamedTuple):
    """One future's states. A state is known by the exclusive-or of its lines' random tags.

    Attributes:
        key: That of each state, in order.
        times: How often it was entered.
        minutes: How long it lasted in all.
        members: A row for each line of each state: the state's place here, and the line's row.
    """

    key: np.ndarray
    times: np.ndarray
    minutes: np.ndarray
    members: np.ndarray


def visits(line: np.ndarray, start: np.ndarray, end: np.ndarray, span: float) -> Visits:
    """The states of these outages. One that outlasts the span goes on from its beginning."""
    over = end > span
    line, start = np.r_[line, line[over]], np.r_[start, np.zeros(over.sum())]
    line, start, end = _merged(line, start, np.r_[end, end[over] - span].clip(max=span))
    edges = np.unique(np.r_[0, start, end, span])
    first, last = edges.searchsorted(start), edges.searchsorted(end)
    # With 63 bits, two of even ten million states share a key less than once in 100,000 runs.
    tags = np.random.Generator(np.random.PCG64(0)).integers(2**63, size=line.max(initial=0) + 1)
    flips = np.zeros(len(edges), np.int64)
    np.bitwise_xor.at(flips, np.r_[first, last], np.tile(tags[line], 2))
    keys = np.bitwise_xor.accumulate(flips)[:-1]
    key, example, state = np.unique(keys, return_index=True, return_inverse=True)
    times, minutes = (
        np.bincount(state, each) for each in (keys != np.roll(keys, 1), np.diff(edges))
    )

    order = np.argsort(example)
    low, high = example[order].searchsorted(first), example[order].searchsorted(last)
    number = high - low
    places = np.arange(number.sum()) + (low - number.cumsum() + number).repeat(number)
    members = np.column_stack([order[places], line.repeat(number)]).astype(np.int32)
    return Visits(key, times, minutes, members)


def _merged(line: np.ndarray, start: np.ndarray, end: np.ndarray) -> tuple[np.ndarray, ...]:
    """Each line's spells out, with those that overlap as one."""
    order = np.lexsort((start, line))
    line, start = line[order], start[order]
    reach = pd.Series(end[order]).groupby(line).cummax().to_numpy()
    opens = (np.diff(line, prepend=-1) != 0) | (start > np.roll(reach, 1))
    return line[opens], start[opens], reach[np.roll(opens, -1)]


def tables(futures: list[Visits], names: pd.Index, years: int) -> tuple[pd.DataFrame, pd.DataFrame]:
    """``states.csv`` and ``state_lines.csv``. State 0 has no line out. Others go by their hours."""
    sizes = [len(each.key) for each in futures]
    keys, times, minutes = (np.concatenate(each) for each in list(zip(*futures, strict=True))[:3])
    _, first, state = np.unique(np.r_[keys, 0], return_index=True, return_inverse=True)
    lasting = np.bincount(state, np.r_[minutes, np.inf])
    number = np.argsort(np.argsort(-lasting, kind="stable"))[state[:-1]]
    states = pd.DataFrame(
        {
            "draw": np.arange(len(futures)).repeat(sizes),
            "state": number,
            "times": times / years,
            "hours": minutes / 60 / years,
        }
    )
    new, parts = np.zeros(len(keys) + 1, bool), []
    new[first] = True
    for before, future in zip(np.cumsum([0, *sizes]), futures, strict=False):
        place, line = future.members[new[before + future.members[:, 0]]].T
        parts.append(pd.DataFrame({"state": number[before + place], "line": line}))
    members = pd.concat(parts).sort_values(["state", "line"], ignore_index=True)
    members["line"] = pd.Categorical.from_codes(members["line"], names)
    return states.sort_values(["draw", "state"], ignore_index=True), members
