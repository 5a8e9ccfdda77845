"""The grid as a graph, and distances along it from the midpoint of one line to another's."""

from collections.abc import Iterable
from difflib import get_close_matches
from itertools import pairwise
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd
from scipy import sparse
from scipy.sparse import csgraph

from outage_rates.errors import InputError

if TYPE_CHECKING:
    import networkx as nx

MAX_NEAR_PAIRS = 10_000_000
_SOURCES_AT_ONCE = 256


def bus_graph(lines: pd.DataFrame) -> "nx.MultiGraph":
    """Substations joined by lines. An edge's key is its line, so parallel circuits stay apart."""
    import networkx as nx  # Slow to import, and a fit does not need it.

    graph = nx.MultiGraph()
    for line, buses in lines["buses"].items():
        graph.add_nodes_from(buses)
        graph.add_edges_from((start, end, line, {}) for start, end in pairwise(buses))
    return graph


def supplied_links(
    lines: pd.DataFrame, supply: Iterable[str]
) -> tuple[pd.Index, list[int], list[tuple]]:
    """The buses, the supplied ones, and (line, bus, bus) links in order of distance from those.

    A piece of the network with none of the `supply` is supplied at its best-connected bus.
    """
    import networkx as nx

    graph = bus_graph(lines)
    spelt = {str(bus).casefold(): bus for bus in graph}
    given = [supply] if isinstance(supply, str) else supply
    supply = [bus if bus in graph else spelt.get(str(bus).casefold(), bus) for bus in given]
    if unknown := [bus for bus in supply if bus not in graph]:
        close = get_close_matches(str(unknown[0]).casefold(), spelt, 1)
        hint = f" Did you mean {spelt[close[0]]!r}?" if close else ""
        raise InputError(f"There is no substation named {unknown[0]!r}.{hint}")
    for piece in nx.connected_components(graph):
        if piece.isdisjoint(supply):
            supply.append(max(sorted(piece), key=lambda bus: (len(graph[bus]), graph.degree(bus))))
    layers = enumerate(nx.bfs_layers(graph, supply))
    depth = {bus: steps for steps, layer in layers for bus in layer}
    buses = pd.Index(sorted(graph), name="substation", dtype="str")
    place = {bus: i for i, bus in enumerate(buses)}
    links = sorted(
        (depth[a] + depth[b], line, place[a], place[b])
        for line, ends in enumerate(lines["buses"])
        for a, b in pairwise(ends)
    )
    return buses, [place[bus] for bus in supply], [link[1:] for link in links]


def midpoint_graph(lines: pd.DataFrame) -> sparse.csr_array:
    """Miles between neighbouring nodes: first the lines' midpoints, in order, then the buses.

    A midpoint lies half its line's length from each of the line's buses. So two lines with a bus
    in common are half their total length apart, however many terminals they have.
    """
    ends = [(row, bus) for row, buses in enumerate(lines["buses"]) for bus in sorted(set(buses))]
    rows = np.array([row for row, _ in ends], dtype=np.int32)
    codes, names = pd.factorize(np.array([bus for _, bus in ends], dtype=object))
    size = len(lines) + len(names)
    miles = lines["length_miles"].to_numpy(float)[rows] / 2
    columns = (len(lines) + codes).astype(np.int32)
    one_way = sparse.csr_array((miles, (rows, columns)), shape=(size, size))
    return one_way + one_way.T


def distances(lines: pd.DataFrame) -> pd.DataFrame:
    """Miles between the midpoints of every two lines; infinite between separate pieces.

    The table is dense. For a large grid use `near_pairs`.
    """
    n = len(lines)
    miles = csgraph.dijkstra(midpoint_graph(lines), indices=np.arange(n))[:, :n]
    return pd.DataFrame(np.minimum(miles, miles.T), index=lines.index, columns=lines.index)


def near_pairs(lines: pd.DataFrame, limit: float) -> sparse.coo_array:
    """The distances up to `limit` miles, in the order of `lines`, each line's zero included."""
    n = len(lines)
    graph = midpoint_graph(lines)
    graph.data[graph.data > limit] = 0
    graph.eliminate_zeros()
    # No path within the limit leaves a piece of the pruned graph, so a search needs only its piece.
    _, piece = csgraph.connected_components(graph)
    by_piece = np.argsort(piece[:n], kind="stable")
    found, total = [], 0
    for start in range(0, n, _SOURCES_AT_ONCE):
        sources = by_piece[start : start + _SOURCES_AT_ONCE]
        nodes = np.flatnonzero((piece >= piece[sources[0]]) & (piece <= piece[sources[-1]]))
        miles = csgraph.dijkstra(
            graph[nodes][:, nodes], indices=np.searchsorted(nodes, sources), limit=limit
        )[:, nodes < n]
        row, column = np.nonzero(np.isfinite(miles))
        found.append((miles[row, column], sources[row], nodes[column]))
        total += len(row)
        if total > MAX_NEAR_PAIRS:
            raise InputError(
                f"More than {MAX_NEAR_PAIRS:,} pairs of lines lie within {limit:.3g} miles of each "
                "other. Check the unit of length, raise the decay, or use the extended model."
            )
    miles, rows, columns = (np.concatenate(part) for part in zip(*found, strict=True))
    return sparse.coo_array((miles, (rows, columns)), shape=(n, n))


def neighbourhood(lines: pd.DataFrame, size: int) -> pd.Index:
    """At most `size` lines that hang together: those nearest a line of the largest piece.

    Other pieces follow, larger ones first, if that piece is too small.
    """
    graph = midpoint_graph(lines)
    piece = csgraph.connected_components(graph)[1][: len(lines)]
    members = np.bincount(piece)[piece]
    miles = csgraph.dijkstra(graph, indices=members.argmax())[: len(lines)]
    lottery = np.random.default_rng(0).random(len(lines))[piece]
    return lines.index[np.sort(np.lexsort((lottery, -members, miles))[:size])]
