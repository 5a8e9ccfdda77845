"""Which substations lose every path to a supply, as lines go out and come back.

When a line goes out, a search spreads from each of its ends in turn. In a meshed grid the two soon
meet, and otherwise the smaller side is soon exhausted, so the work does not grow with the grid.
Mostly no search is needed, since the shortest way round the line is known, and is still whole.
"""

from collections.abc import Iterable
from itertools import pairwise

import numpy as np
import pandas as pd

from outage_rates.network import supplied_links
from outage_rates.support import machine_code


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
        pairs, number = np.column_stack(ends).copy(order="C"), np.arange(len(line))
        self._graph = (
            pairs,
            *_lists(line, number, len(lines) + 1),
            *_lists(np.r_[*ends], np.r_[number, number], root + 1),
            *_detours(pairs),
        )

    def firm(self) -> np.ndarray:
        """Whether no single outage cuts each substation off."""
        each = np.arange(self._lines)
        return ~np.isin(np.arange(len(self.buses)), self.cut_offs(each, each, each + 0.5)[0])

    def cut_offs(
        self, line: np.ndarray, start: np.ndarray, end: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """The substation, start and end of each spell without supply that these outages cause."""
        outages = (line.astype(np.int64), start.astype(float), end.astype(float))
        given = (*outages, np.argsort(start), np.argsort(end), *self._graph)
        bus, since, until = machine_code.run(_sweep, *given).T
        real = until > since
        return bus[real].astype(int), since[real], until[real]


def _lists(owner: np.ndarray, item: np.ndarray, owners: int) -> tuple[np.ndarray, np.ndarray]:
    """Where each owner's items begin, and the items in that order."""
    order = np.argsort(owner, kind="stable")
    first = owner[order].searchsorted(np.arange(owners + 1))
    return first.astype(np.int64), item[order].astype(np.int64)


def _detours(ends: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """As `_lists`, the links of a shortest way round each link. One with none has only itself."""
    import networkx as nx

    graph: nx.MultiGraph = nx.MultiGraph()
    graph.add_edges_from((a, b, link, {}) for link, (a, b) in enumerate(ends.tolist()))
    pairs = []
    for link, (a, b) in enumerate(ends.tolist()):
        graph.remove_edge(a, b, link)
        try:
            way = [min(graph[x][y]) for x, y in pairwise(nx.shortest_path(graph, a, b))]
        except nx.NetworkXNoPath:
            way = [link]
        graph.add_edge(a, b, link)
        pairs += [(link, each) for each in way]
    owner, item = np.array(pairs, np.int64).reshape(-1, 2).T
    return _lists(owner, item, len(ends))


def _sweep(
    line: np.ndarray,
    start: np.ndarray,
    end: np.ndarray,
    by_start: np.ndarray,
    by_end: np.ndarray,
    ends: np.ndarray,
    first_own: np.ndarray,
    own: np.ndarray,
    first: np.ndarray,
    links: np.ndarray,
    first_round: np.ndarray,
    way_round: np.ndarray,
) -> np.ndarray:
    root = len(first) - 2
    down, seen = np.zeros(len(ends), np.int64), np.full(root + 1, -1)
    since, queue = np.full(root + 1, np.nan), np.zeros((2, root + 1), np.int64)
    done, size, spells = np.zeros(2, np.int64), np.zeros(2, np.int64), []
    begun = ended = mark = at = stop = step = 0
    now = 0.0
    while at < stop or ended < len(end):
        if at == stop:  # The next event. At a tie lines go out first, so that no spell is split.
            if begun < len(start) and start[by_start[begun]] <= end[by_end[ended]]:
                outage, step, begun = by_start[begun], 1, begun + 1
            else:
                outage, step, ended = by_end[ended], -1, ended + 1
            if end[outage] > start[outage]:
                at, stop = first_own[line[outage]], first_own[line[outage] + 1]
                now = start[outage] if step > 0 else end[outage]
            continue
        link, at = own[at], at + 1
        down[link] += step
        live = np.isnan(since[ends[link, 0]]), np.isnan(since[ends[link, 1]])
        failed = step > 0 and down[link] == 1 and live[0]
        if not (failed or (down[link] == 0 and live[0] != live[1])):
            continue
        if failed:
            broken = 0
            for place in range(first_round[link], first_round[link + 1]):
                broken += down[way_round[place]]
            if not broken:
                continue
        mark += 2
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
                spells.append((float(bus), since[bus], now))
            since[bus] = now if failed else np.nan
    found = np.empty((len(spells), 3))
    for row, spell in enumerate(spells):
        found[row, 0], found[row, 1], found[row, 2] = spell
    return found
