"""Where to draw the substations, whose true places the records do not give."""

import networkx as nx
import numpy as np
import pandas as pd
from scipy import sparse
from scipy.sparse import csgraph

from outage_rates.network import bus_graph

_MOST_EXACT = 120  # Kamada and Kawai's layout weighs every pair of substations.
_PIVOTS, _ROUNDS = 60, 80


def bus_places(lines: pd.DataFrame) -> dict[str, np.ndarray]:
    """The largest piece of the network is in the middle, and smaller ones stand in rows below."""
    graph = bus_graph(lines)
    places: dict[str, np.ndarray] = {}
    pieces = sorted(map(sorted, nx.connected_components(graph)), key=len, reverse=True)
    for number, piece in enumerate(pieces):
        simple = nx.Graph()
        simple.add_nodes_from(piece)
        simple.add_edges_from(graph.edges(piece))
        layout = nx.kamada_kawai_layout(simple) if len(piece) <= _MOST_EXACT else _large(simple)
        row, column = divmod(number - 1, 14)
        size = 0.055 if number else np.array([1.15, 1])
        centre = np.array([column * 0.16 - 1.04, -1.15 - 0.16 * row]) * bool(number)
        places |= {bus: centre + size * place for bus, place in layout.items()}
    return places


def network_layout(
    lines: pd.DataFrame, rate: pd.Series
) -> tuple[pd.DataFrame, list[str], np.ndarray]:
    """The `bus_places`, and each span's line and path of three points, by rising rate."""
    graph, places = bus_graph(lines), bus_places(lines)
    edges = sorted(graph.edges(keys=True), key=lambda edge: rate[edge[2]])
    # Parallel circuits bow apart.
    ends = pd.Series([frozenset(edge[:2]) for edge in edges]).to_frame("ends")
    paths = []
    for (start, end, _), bow in zip(edges, ends.groupby("ends").cumcount(), strict=True):
        across = (places[end] - places[start])[::-1] * [1, -1]
        middle = (places[start] + places[end]) / 2 + across * 0.12 * ((bow + 1) // 2) * (-1) ** bow
        paths.append([places[start], middle, places[end]])
    buses = pd.DataFrame(np.reshape(list(places.values()), (-1, 2)), list(places), ["x", "y"])
    return buses, [edge[2] for edge in edges], np.reshape(paths, (-1, 3, 2))


def _large(graph: nx.Graph) -> dict[str, np.ndarray]:
    """Keep each substation's distance from its near neighbours and from a few far-flung pivots.

    This follows the sparse stress model of Ortmann, Klimenta and Brandes (2016).
    """
    links, size = nx.to_scipy_sparse_array(graph, weight=None).astype(float), len(graph)
    pivots, rows, nearest = [], [], np.full(size, np.inf)
    for _ in range(_PIVOTS):
        pivots.append(int(nearest.argmax()))
        rows.append(csgraph.shortest_path(links, unweighted=True, indices=pivots[-1]))
        nearest = np.minimum(nearest, rows[-1])
    far = np.array(rows)
    squares = far.T**2 - (far**2).mean(axis=1)
    axes = np.linalg.svd(squares - squares.mean(axis=1, keepdims=True), full_matrices=False)[0]
    place = (axes[:, 0] + 1j * axes[:, 1]) * far.max() / np.ptp(axes[:, 0])
    place += np.random.default_rng(0).normal(0, 0.1, (size, 2)) @ [1, 1j]

    close = sparse.coo_array(links @ links + links)
    hops = np.where(links[close.row, close.col] > 0, 1, 2)
    own = np.r_[close.row, np.tile(np.arange(size), _PIVOTS)]
    other, apart = np.r_[close.col, np.repeat(pivots, size)], np.r_[hops, far.ravel()]
    stands_for = np.minimum(size / _PIVOTS, far.ravel() ** 2 / 4)
    weight = np.r_[np.ones(len(hops)), stands_for] / apart.clip(1) ** 2 * (own != other)
    means = sparse.csr_array((weight / np.bincount(own, weight)[own], (own, np.arange(len(own)))))
    for _ in range(_ROUNDS):
        gap = place[own] - place[other]
        place = (place + 3 * means @ (place[other] + apart * gap / (np.abs(gap) + 1e-9))) / 4
    points = np.column_stack([place.real, place.imag])
    points -= (points.max(axis=0) + points.min(axis=0)) / 2
    return dict(zip(graph, points / points.max(axis=0), strict=True))
