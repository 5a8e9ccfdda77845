from itertools import combinations

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from helpers import lines_of
from numpy.testing import assert_allclose

from outage_rates import InputError, kernels, network, scaling, synthetic
from outage_rates.models import features


def test_distances_by_hand():
    lines = lines_of(("AB", 10), ("BC", 4), ("CD", 6), ("AB", 2), ("XY", 1), ("", 1))
    miles = network.distances(lines)
    assert miles.loc["a", ["a", "b", "c", "d"]].tolist() == [0, 7, 12, 6]
    assert np.isinf(miles.loc["a", ["e", "f"]]).all()
    assert network.bus_graph(lines).number_of_edges("A", "B") == 2


def test_distances_agree_with_paths_between_buses():
    lines = synthetic.fictional_grid(40, seed=2)
    graph = nx.MultiGraph()
    for row in lines.itertuples():
        graph.add_edge(*row.buses, weight=row.length_miles)
    between, miles = dict(nx.all_pairs_dijkstra_path_length(graph)), network.distances(lines)
    for one, other in combinations(lines.itertuples(), 2):
        path = min(between[a][b] for a in one.buses for b in other.buses)
        expected = path + (one.length_miles + other.length_miles) / 2
        assert miles.loc[one.Index, other.Index] == pytest.approx(expected)


def test_near_pairs_are_the_short_distances():
    lines = synthetic.fictional_grid(300)
    miles, near = network.distances(lines).to_numpy(), network.near_pairs(lines, 20)
    assert near.nnz == (miles <= 20).sum()
    assert_allclose(near.data, miles[near.coords])


def test_a_neighbourhood_hangs_together():
    lines = synthetic.fictional_grid(300)
    chosen = lines.loc[network.neighbourhood(lines, 60)]
    assert len(chosen) == 60
    assert nx.is_connected(network.bus_graph(chosen))


def test_scaling_and_its_fallbacks():
    lines = lines_of(*[("AB", np.exp(power)) for power in (0, 1, 2, 4, 8)])
    scaled = scaling.covariates(lines)
    assert_allclose(scaled.values["x_L"], [0, 0.5, 1, 2, 4])
    assert (scaled.values["x_V"] == 0).all()
    assert "same voltage" in scaled.notes[0]
    volts = [115, 115, 115, 115, 500]
    scaled = scaling.covariates(lines.assign(voltage_kv=volts))
    assert scaled.scales["x_V"] == pytest.approx(np.std(volts, ddof=1))
    assert "SD is the scale" in scaled.notes[0]


def test_kernels_by_hand():
    lines = lines_of(("AB", 1, "N"), ("BC", 2, "N"), ("CD", 1, "NS"), ("XY", 1, "S"))
    assert_allclose(np.log(kernels.district_kernel(lines).loc["a"]), [0, -1, -2, -3])
    assert_allclose(kernels.network_kernel(lines).loc["a"], [1, np.exp(-3), np.exp(-6), 0])


def chain(size, miles):
    buses = [(str(i), str(i + 1)) for i in range(size)]
    return pd.DataFrame({"length_miles": miles, "buses": buses, "districts": [()] * size})


def wide():
    letters = "ABCDEFGHIJKLMNOPQRST"
    crossed = [letters, letters[:19], letters[:6], letters[1:7], "ABCDE", "AB", "A", "A", ""]
    return lines_of(*[("AB", 5, each) for each in crossed])


def mesh():
    """Short lines on a lattice, in one block too large to diagonalise."""
    edges = list(nx.grid_2d_graph(12, 12).edges)
    return chain(len(edges), 0.8).assign(buses=[tuple(map(str, edge)) for edge in edges])


@pytest.mark.parametrize(
    "lines", [synthetic.fictional_grid(200), wide(), chain(30, 0.2), chain(250, 0.3), mesh()]
)
def test_the_sparse_factors_give_the_printed_covariance(lines, monkeypatch):
    monkeypatch.setattr(kernels, "_LARGEST_DIAGONALISED", 200)  # The last two lie beyond it.
    phi, factor, w = kernels.district_factor(lines), kernels.network_factor(lines), 0.3
    v = factor.columns.toarray()
    own = w * kernels.OWN_SHARE * factor.identity + (1 - w) * factor.network
    printed = w * kernels.district_kernel(lines) + (1 - w) * kernels.network_kernel(lines)
    assert_allclose(w * (phi @ phi.T).toarray() + (v * own) @ v.T, printed, atol=2e-5)


def test_a_line_crossing_twenty_districts_stays_small():
    assert kernels.district_factor(wide()).shape[1] < 50


def test_an_indefinite_kernel_is_refused_or_mended():
    # Three routes between A and B, each cut into pieces, make a theta-shaped loop.
    routes = ["ACDEFGB", "AHIJKLB", "AMNOPQB"]
    lines = lines_of(*[(route[i : i + 2], 1) for route in routes for i in range(6)])
    assert np.linalg.eigvalsh(np.exp(-0.05 * network.distances(lines)))[0] < -1e-3
    with pytest.raises(InputError, match="not a covariance"):
        kernels.network_factor(lines, 0.05)
    lines["length_miles"] /= 40  # Now the paper's own decay gives that matrix.
    factor = kernels.network_factor(lines)
    assert factor.network.min() > 0
    assert "scaled by" in factor.notes[0]


def test_the_network_field_has_unit_variance_and_fades_with_distance():
    lines = synthetic.fictional_grid(200)
    basis = features.network_field(lines, 15).toarray()
    covariance, miles = basis @ basis.T, network.distances(lines).to_numpy()
    assert_allclose(np.diag(covariance), 1)
    assert covariance[(miles > 0) & (miles < 5)].mean() > 0.8
    assert not covariance[miles > 90].any()
