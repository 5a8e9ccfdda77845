"""The replay against NetworkX, and the simulator against closed forms."""

from dataclasses import replace
from itertools import combinations

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from helpers import assert_within, lines_of

import outage_rates
from outage_rates import synthetic
from outage_rates.decisions import simulate_grid
from outage_rates.network import bus_graph
from outage_rates.risk.connectivity import Network
from outage_rates.risk.history import history
from outage_rates.risk.overlaps import overlaps
from outage_rates.risk.places import Places
from outage_rates.risk.simulation import YEARS, Grid


@pytest.mark.parametrize("seed", range(8))
def test_cut_offs_and_overlaps_are_those_of_brute_force(seed):
    rng = np.random.default_rng(seed)
    ends = ["".join(rng.choice(list("ABCDEFGHIJ"), rng.choice([1, 2, 2, 2, 3]))) for _ in range(16)]
    lines = lines_of(*[(buses, 1) for buses in ends])
    network = Network(lines, sorted(set(ends[0] + ends[1])))
    line, start = rng.integers(16, size=70), rng.integers(60, size=70)
    end = start + rng.integers(0, 12, 70)

    bus, since, until = network.cut_offs(line, start, end)
    before, spells = set(), 0
    for moment in range(75):
        graph, out = bus_graph(lines), set(lines.index[line[(start <= moment) & (moment < end)]])
        graph.remove_edges_from([edge for edge in graph.edges(keys=True) if edge[2] in out])
        fed = set().union(*(nx.node_connected_component(graph, each) for each in network.supply))
        dark = set(graph) - fed
        assert set(network.buses[bus[(since <= moment) & (moment < until)]]) == dark
        before, spells = dark, spells + len(dark - before)
    assert len(bus) == spells

    start, end = start + rng.random(70) / 2, end + 0.75
    line, start, end = (each[np.argsort(start)] for each in (line, start, end))
    found = overlaps(Places(lines).member, line, start, end)
    assert len(found) == len(set(map(tuple, found)))
    assert set(map(tuple, found)) == {
        (i, j)
        for i, j in combinations(range(70), 2)
        if line[i] != line[j]
        and set(ends[line[i]]) & set(ends[line[j]])
        and max(start[[i, j]]) < min(end[[i, j]])
    }


def test_the_replay_of_bpa_gives_the_trials_figures(bpa_recent):
    """The trial left out the same-day repeats, so they are left out here."""
    grid, trips = Grid(bpa_recent.lines, ()), bpa_recent.trips
    first = replace(bpa_recent, outages=trips[trips["counted"]], trips=None)
    yearly = pd.DataFrame(grid.replay(first).yearly).mean()
    assert grid.firm.sum() == 158
    assert yearly["firm_cut_offs"] == pytest.approx(10.8, abs=0.05)
    assert yearly[["overlaps", "parallel_overlaps"]].round().tolist() == [90, 18]


def test_independent_futures_agree_with_the_simple_simulator():
    lines, rng = synthetic.fictional_grid(30, districts=2), np.random.default_rng(2)
    simple = simulate_grid(lines, pd.Series(2.0, lines.index), [5000], years=YEARS, futures=60)
    grid = Grid(lines, ())
    ours = [grid.future(np.full(30, 2.0), lambda *_: 5000, None, 0, rng) for _ in range(60)]
    for group in (grid.firm, ~grid.firm):
        found = np.array([each.cut_offs[group].sum() / YEARS for each in ours])
        truth = simple.cut_offs.loc[:, group].sum(axis=1)
        assert_within(found.mean(), truth.mean(), np.sqrt((found.var() + truth.var()) / 60))


def test_the_demo_behaves_like_a_grid(demo):
    past = history(demo)
    yearly = pd.DataFrame(Grid(demo.lines, ()).replay(demo).yearly).mean()
    daily = np.bincount((past.start // 1440).astype(int))
    assert 2.5 < daily.var() / daily.mean() < 4
    for name, bpa in {"overlaps": 90, "parallel_overlaps": 18, "firm_cut_offs": 10.8}.items():
        assert bpa / 2.5 < yearly[name] < 2.5 * bpa


def test_luck_can_explain_the_demos_cut_offs_by_single_outages():
    """The chapter on the grid says so, of a gap between its simulation and the log."""
    recent = outage_rates.load(years="2012-2014")
    network, each = Network(recent.lines), np.arange(len(recent.lines))
    since = network.cut_offs(each, each, each + 0.5)[1]
    behind = np.bincount(since.astype(int), minlength=len(each))  # Substations, for each line
    expected = 3 * outage_rates.fit(recent, "extended").rates.mean().to_numpy()
    gap = (recent.totals.to_numpy() - expected) @ behind
    assert 0 < gap < 2 * np.sqrt(expected @ behind**2)
