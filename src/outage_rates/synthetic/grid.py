"""A fictional transmission grid of any size, with the proportions of a real one."""

from itertools import product

import numpy as np
import pandas as pd
from scipy import sparse, spatial
from scipy.sparse import csgraph

from outage_rates.errors import InputError

_FIRST = (
    "Alder Amber Aspen Badger Basalt Birch Bramble Cinder Clover Copper Crane Dun Elder Ember "
    "Fallow Fern Flint Gorse Hazel Heron Juniper Larch Linnet Marl Moss Otter Plover Quill Rowan "
    "Sedge Sorrel Teal Thistle Vetch Wren Yarrow"
)
_SECOND = "bank brook combe cross dale fell field ford gate holm hurst mere moor ridge stead wick"
_SQUARE_MILES_PER_BUS = 750
_LINES_PER_DISTRICT = 46


def fictional_grid(size: int = 550, *, districts: int | None = None, seed: int = 0) -> pd.DataFrame:
    """A connected grid of `size` lines, in the layout of `Counts.lines`.

    It has a long high-voltage backbone, a mesh of lower voltages, short leads to power stations
    and parallel circuits. By default there is a district for about every 46 lines.
    """
    if size < 20:
        raise InputError(f"A fictional grid needs at least 20 lines, not {size}.")
    rng = np.random.default_rng(seed)
    n_buses, n_leads = int(size * 0.56), int(size * 0.06)
    side = np.sqrt(n_buses * _SQUARE_MILES_PER_BUS)
    towns = rng.uniform(0, side, (n_buses // 4, 2))
    places = rng.uniform(0, side, (n_buses, 2))
    urban = rng.random(n_buses) < 0.5
    places[urban] = rng.choice(towns, urban.sum()) + rng.normal(0, 5, (urban.sum(), 2))

    mesh = _links(places, size * 0.64, rng)
    backbone = _links(places[: max(4, n_buses // 5)], size * 0.14, rng)
    hosts = rng.choice(n_buses, n_leads, replace=False)
    places = np.vstack([places, places[hosts] + rng.normal(0, 0.5, (n_leads, 2))])
    leads = np.column_stack([n_buses + np.arange(n_leads), hosts])
    ends = np.vstack([mesh, backbone, leads])
    kv = np.concatenate(
        [
            rng.choice([69.0, 115.0, 230.0], len(mesh), p=[0.04, 0.52, 0.44]),
            rng.choice([287.0, 345.0, 500.0], len(backbone), p=[0.03, 0.07, 0.9]),
            rng.choice([115.0, 230.0, 500.0], n_leads),
        ]
    )
    twins = rng.choice(len(ends), size - len(ends), replace=False, p=kv / kv.sum())
    ends, kv = np.vstack([ends, ends[twins]]), np.concatenate([kv, kv[twins]])

    start, end = places[ends[:, 0]], places[ends[:, 1]]
    miles = np.linalg.norm(end - start, axis=1) * rng.uniform(1.05, 1.25, size)
    districts = districts or max(2, round(size / _LINES_PER_DISTRICT))
    offices = spatial.KDTree(places[rng.choice(n_buses, districts, replace=False)])
    route = start[:, None] + np.linspace(0, 1, 5)[:, None] * (end - start)[:, None]
    width = len(str(districts))
    names = _bus_names(n_buses, rng)
    names += [f"{names[host]} PH" for host in hosts]
    lines = pd.DataFrame(
        {
            "voltage_kv": kv,
            "length_miles": miles.round(2).clip(0.1),
            "districts": [
                tuple(f"D{office + 1:0{width}}" for office in sorted(set(passed)))
                for passed in offices.query(route)[1]
            ],
            "buses": [(names[first], names[second]) for first, second in ends],
        }
    )
    circuit = lines.groupby("buses").cumcount() + 1
    labels = [
        f"{first}-{second} No {number} {volts:g}kV line"
        for (first, second), number, volts in zip(lines["buses"], circuit, kv, strict=True)
    ]
    return lines.set_axis(pd.Index(labels, name="line")).sort_index()


def _links(places: np.ndarray, wanted: float, rng: np.random.Generator) -> np.ndarray:
    """The shortest tree joining the places, and then links between neighbours, short ones first."""
    corners = spatial.Delaunay(places).simplices
    pairs = np.vstack([corners[:, :2], corners[:, 1:], corners[:, ::2]])
    pairs = np.unique(np.sort(pairs, axis=1), axis=0)
    miles = np.linalg.norm(places[pairs[:, 0]] - places[pairs[:, 1]], axis=1)
    graph = sparse.csr_array((miles, tuple(pairs.T)), shape=(len(places), len(places)))
    in_tree = csgraph.minimum_spanning_tree(graph)[pairs[:, 0], pairs[:, 1]] > 0
    rank = np.where(in_tree, 0, (miles + 30) * rng.exponential(size=len(miles)))
    order = np.argsort(rank, kind="stable")  # Any other sort orders ties as the processor likes.
    return pairs[order[: max(int(wanted), len(places) - 1)]]


def _bus_names(count: int, rng: np.random.Generator) -> list[str]:
    stems = rng.permutation(["".join(pair) for pair in product(_FIRST.split(), _SECOND.split())])
    laps = (divmod(i, len(stems)) for i in range(count))
    return [f"{stems[i]} {lap + 1}" if lap else str(stems[i]) for lap, i in laps]
