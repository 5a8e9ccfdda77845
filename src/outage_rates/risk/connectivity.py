"""Which substations lose every path to a supply, as lines go out and come back.

When a line goes out, a search spreads from each of its ends in turn. In a meshed grid the two soon
meet, and otherwise the smaller side is soon exhausted, so the work does not grow with the grid.
"""

from collections.abc import Iterable

import numpy as np
import pandas as pd
from scipy import sparse

from outage_rates.models.fast.cache import compiled
from outage_rates.network import supplied_links


class Network:
    """The substations, their supplies and the lines between them.

    Attributes:
        buses: The substations' names.
        supply: Those that never lose supply.
    """

    def __init__(self, lines: pd.DataFrame, supply: Iterable[str] = ()) -> None:
        self.buses, sources, links = supplied_links(lines, supply)
        self.supply = tuple(self.buses[sources])
        # One more node stands for all supplies, and one more line, which never fails, joins them.
        root, self._lines = len(self.buses), len(lines)
        links = [link for link in links if link[1] != link[2]]
        links += [(len(lines), root, bus) for bus in set(sources)]
        line, *ends = np.array(links, np.int64).reshape(-1, 3).T
        self._ends, number = np.column_stack(ends).copy(order="C"), np.arange(len(line))
        self._at = sparse.csr_array(
            (np.ones(2 * len(line)), (np.r_[*ends], np.r_[number, number])), (root + 1, len(line))
        )
        self._of = sparse.csr_array(
            (np.ones(len(line)), (line, number)), (len(lines) + 1, len(line))
        )

    def firm(self) -> np.ndarray:
        """Whether no single outage cuts each substation off."""
        each = np.arange(self._lines)
        return ~np.isin(np.arange(len(self.buses)), self.cut_offs(each, each, each + 0.5)[0])

    def cut_offs(
        self, line: np.ndarray, start: np.ndarray, end: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """The substation, start and end of each spell without supply that these outages cause."""
        lasting = end > start
        outage, link = self._of[line[lasting]].nonzero()
        time = np.r_[start[lasting][outage], end[lasting][outage]].astype(float)
        order = np.argsort(
            time, kind="stable"
        )  # At a tie lines go out first, so no spell is split.
        step, link = np.repeat([1, -1], len(link))[order], np.r_[link, link][order]
        graph = (each.astype(np.int64) for each in (link, self._at.indptr, self._at.indices))
        given = (time[order], step, self._ends, *graph)
        bus, since, until = compiled(_sweep, given, lambda: None)(*given).T
        real = until > since
        return bus[real].astype(int), since[real], until[real]


def _sweep(
    time: np.ndarray,
    step: np.ndarray,
    ends: np.ndarray,
    changed: np.ndarray,
    first: np.ndarray,
    links: np.ndarray,
) -> np.ndarray:
    root = len(first) - 2
    down, seen = np.zeros(len(ends), np.int64), np.full(root + 1, -1)
    since, queue = np.full(root + 1, np.nan), np.zeros((2, root + 1), np.int64)
    done, size, spells = np.zeros(2, np.int64), np.zeros(2, np.int64), []
    for event in range(len(time)):
        link, mark = changed[event], 2 * event
        down[link] += step[event]
        live = np.isnan(since[ends[link, 0]]), np.isnan(since[ends[link, 1]])
        failed = step[event] > 0 and down[link] == 1 and live[0]
        if not (failed or (down[link] == 0 and live[0] != live[1])):
            continue
        for side in range(2):
            queue[side, 0], seen[ends[link, side]] = ends[link, side], mark + side
            done[side], size[side] = 0, 1
        side, met = int(live[0]), False
        while done[side] < size[side] and not met:
            bus = queue[side, done[side]]
            done[side] += 1
            for place in range(first[bus], first[bus + 1]):
                near = ends[links[place], 0] + ends[links[place], 1] - bus
                if down[links[place]] == 0 and seen[near] < mark:
                    seen[near], queue[side, size[side]] = mark + side, near
                    size[side] += 1
                elif failed and down[links[place]] == 0 and seen[near] != mark + side:
                    met = True
            if failed and seen[root] >= mark:
                side = 1 - (seen[root] - mark)  # One side has a supply, so only the other matters.
            elif failed and done[side] < size[side]:
                side = 1 - side
        for place in range(0 if met else size[side]):
            bus = queue[side, place]
            if not failed:
                spells.append((float(bus), since[bus], time[event]))
            since[bus] = time[event] if failed else np.nan
    found = np.empty((len(spells), 3))
    for row, spell in enumerate(spells):
        found[row, 0], found[row, 1], found[row, 2] = spell
    return found
