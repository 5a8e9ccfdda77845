"""Joint outages, on simulated logs whose truth is known, and against BPA's totals."""

from dataclasses import replace
from itertools import combinations

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from helpers import SIGMAS, assert_mean, assert_within, fit_of, lines_of

from outage_rates import Counts, load, risk, synthetic
from outage_rates.network import bus_graph
from outage_rates.risk.places import Places
from outage_rates.risk.resampling import Resampler
from outage_rates.risk.simulation import YEARS, Grid

pytestmark = pytest.mark.filterwarnings("ignore::outage_rates.ConvergenceWarning")
LINES, SPAN = synthetic.fictional_grid(60, districts=3), 20
RING = lines_of(*[("ABCDEFA"[line // 2 : line // 2 + 2], 1) for line in range(12)])  # Of twins


def made(lines, faults, lone, rng):
    """A log and its true rates. Each fault is its lines' rows, and how often they trip at once."""
    rows, rates = [], np.zeros(len(lines))
    for tripped, often in [*faults, *(([line], lone) for line in range(len(lines)))]:
        rates[tripped] += often
        for minute in rng.integers(SPAN * 365 * 1440, size=rng.poisson(often * SPAN)):
            minutes = rng.lognormal(np.log(60) - 0.02, 0.2)
            rows += [(lines.index[line], minute, round(minutes)) for line in tripped]
    log = pd.DataFrame(rows, columns=["line", "start", "duration_minutes"])
    log["start"] = pd.Timestamp("2001") + pd.to_timedelta(log["start"], unit="min")
    counts = load(log)
    yearly = counts.yearly.reindex(lines.index, fill_value=0)
    return Counts(lines, yearly, yearly * 0 + 1.0, counts.outages), rates


def futures(counts, rates, rng, number=100):
    """Futures in which every outage lasts an hour."""
    grid = Grid(counts.lines, ())
    events = Resampler(risk.fit_together(counts), grid.network, rates, rng)
    return grid, [grid.future(rates, lambda *_: 60, events, 0, rng) for _ in range(number)]


def test_bus_faults_come_as_often_as_they_truly_do():
    graph, often = bus_graph(LINES), 3.0
    at = [np.flatnonzero([bus in ends for ends in LINES["buses"]]) for bus in graph]
    at = [rows for rows in at if len(rows) >= 3]
    counts, rates = made(LINES, [(rows, often) for rows in at], 2, np.random.default_rng(0))
    given = replace(fit_of(LINES, [rates]), counts=counts)
    study = risk.assess(counts, rates=given, futures=20, states=20, draws=50)
    firm = set(study.substations.index[study.substations["firm"]])

    def dark(rows):
        left = graph.copy()
        left.remove_edges_from([e for e in graph.edges(keys=True) if e[2] in LINES.index[rows]])
        return len(firm.difference(*(nx.node_connected_component(left, s) for s in study.supply)))

    size = study.states["state"].map(study.state_lines["state"].value_counts())
    for found, each in [
        (study.pairs["together"].sum(), [len(rows) * (len(rows) - 1) / 2 for rows in at]),
        (study.substations["cut_offs"][list(firm)].sum(), [dark(rows) for rows in at]),
        (study.states["hours"][size >= 3].sum() / 20, np.ones(len(at))),
    ]:
        assert_within(found, often * sum(each), np.sqrt(often * np.square(each).sum() / SPAN))
    assert study.yearly["overlaps"].mean() == pytest.approx(study.pairs["together"].sum())


@pytest.mark.parametrize("beta", [0.1, 0.5])
def test_two_lines_with_a_common_mode(beta):
    rng, lines, found = np.random.default_rng(1), lines_of(("AZ", 1), ("AZ", 1)), []
    for _ in range(10):
        _, runs = futures(*made(lines, [([0, 1], 10 * beta)], 10 * (1 - beta), rng), rng, 10)
        found.append(np.mean([[run.together[0], run.hours.sum()] for run in runs], axis=0) / YEARS)
    assert_within(np.mean(found, axis=0), 10 * beta, np.sqrt(10 * beta / SPAN / 10 * 1.2))


def test_next_to_nothing_is_found_in_independent_outages():
    rng = np.random.default_rng(2)
    counts, rates = made(LINES, [], 20, rng)
    assert risk.fit_together(counts).followers().sum(axis=1).mean() < 0.002
    grid, runs = futures(counts, rates, rng, 10)
    chance = len(grid.pairs) * 2 * 20 * 20 / 8766
    found = np.mean([run.together.sum() for run in runs]) / YEARS
    assert_within(found, chance, np.sqrt(chance / SPAN))


def test_a_pairs_own_record_counts_and_no_pair_gets_zero():
    rng = np.random.default_rng(3)
    faults = [([0, 1], 2.0), *(([line], 2.0) for line in range(2, 12))]  # So all rates are equal.
    grid, runs = futures(*made(RING, faults, 1, rng), rng)
    together = np.mean([run.together for run in runs], axis=0)
    assert grid.pairs.loc[together.argmax(), ["a", "b"]].tolist() == [0, 1]
    assert together.max() > 10 * np.sort(together)[-2] and together.min() > 0


def test_a_log_with_no_joint_outage_still_allows_for_them():
    rng = np.random.default_rng(4)
    counts, rates = made(RING, [], 0.1, rng)
    _, runs = futures(counts, rates, rng, 400)
    assert np.sum([run.together for run in runs], axis=0).min() > 0
    assert 0.3 < SPAN * np.mean([run.together.sum() for run in runs]) / YEARS < 2


def test_each_line_keeps_its_rate_though_one_was_treated_and_one_retired():
    rng = np.random.default_rng(5)
    counts, rates = made(RING, [([0, 1], 2.0), ([2, 3, 4, 5], 1.0)], 1, rng)
    rates[[0, 2]] = 0.3, 0
    grid = Grid(RING, ())
    trials = [Resampler(risk.fit_together(counts), grid.network, rates, rng) for _ in range(40)]
    totals = [np.bincount(each(rates, YEARS, 0.2, rng)[0], minlength=12) for each in trials]
    assert_mean(np.array(totals) / YEARS, rates)
    treated = [grid.future(rates, lambda *_: 60, each, 0, rng).together[0] for each in trials]
    assert 0 < np.mean(treated) / YEARS < 0.3 + SIGMAS * np.sqrt(0.3 / YEARS / 40)


@pytest.mark.parametrize("strictness", [0, 1, 2])
def test_an_event_moves_to_lines_that_meet_in_the_same_way(strictness):
    rng, ends = np.random.default_rng(6), [set(each) for each in LINES["buses"]]

    def ties(event):
        return [
            (a == b, bool(ends[a] & ends[b]), strictness and ends[a] == ends[b])
            for a, b in combinations(event, 2)
        ]

    events, rates = [], np.r_[np.zeros(5), np.ones(55)]
    for a, b in Places(LINES).pairs[["a", "b"]].to_numpy():
        near = [line for line in range(60) if ends[line] & (ends[a] | ends[b])]
        events.append([a, b, *rng.choice(near, 2)])
    move = Places(LINES).mover(rates, strictness)
    moved = move(np.ravel(events), np.arange(len(events)).repeat(4), rng).reshape(-1, 4)
    placed = [(old, new) for old, new in zip(events, moved, strict=True) if new.max() >= 0]
    assert len(placed) > len(events) / 2
    assert all(ties(old) == ties(new) and new.min() >= 5 for old, new in placed)


def test_the_demos_bunching_is_found(demo):
    shares = risk.fit_together(demo).followers()
    log = demo.outages.assign(ends=demo.lines["buses"][demo.outages["line"]].to_numpy())
    log = log.reset_index(names="row").explode("ends").sort_values("start", kind="stable")
    soon = log.groupby("ends")["start"].diff() <= pd.Timedelta(minutes=2)
    at_once = shares.filter(like="2 minutes").sum(axis=1)
    assert abs(at_once.mean() - log["row"][soon].nunique() / len(demo.outages)) < 2 * at_once.std()


def test_bpas_overlaps_are_met_within_a_fifth_and_its_cut_offs_within_three_tenths(bpa_recent):
    study = risk.assess(bpa_recent.select_years(range(2016, 2021)), draws=250)
    names = ["overlaps", "parallel_overlaps", "firm_cut_offs"]
    made = study.yearly[names].groupby(np.arange(len(study.yearly)) // YEARS).mean()
    log = study.yearly_recorded[names].mean()
    assert ((made.mean() - log).abs() < log * [0.2, 0.2, 0.3] + 2 * made.sem()).all()
    assert study.pairs["together"].min() > 0
