import networkx as nx
import numpy as np
import pytest
from helpers import assert_mean, assert_within

from outage_rates import estimates, kernels, network, synthetic
from outage_rates.synthetic.demo import demo_records


def test_the_reader_counts_what_the_demo_planted(demo):
    planted = demo_records()[1]
    assert list(demo.lines.index) == list(planted.index)
    assert (demo.yearly.to_numpy() == planted.to_numpy()).all()
    assert demo.simulated
    assert len(demo.audit.reasons()) >= 5


def test_the_demo_is_shaped_like_the_papers_utility(demo):
    assert demo.yearly.shape == (550, 14)
    assert len(set().union(*demo.lines["districts"])) == 12
    assert (demo.lines["districts"].str.len() > 1).any()
    assert nx.is_connected(network.bus_graph(demo.lines))
    rate, moments = estimates.conventional(demo)["rate"], estimates.yearly_moments(demo)
    shape = [rate.mean(), rate.std(), (moments["variance"] / moments["mean"]).mean()]
    assert shape == pytest.approx([0.6, 0.7, 1.2], abs=0.1)


@pytest.mark.parametrize("yearly_g", [False, True])
def test_counts_have_the_generators_moments(yearly_g):
    truth = synthetic.Truth(m=0, sigma2=0.2, a=2, yearly_g=yearly_g)
    lines = synthetic.fictional_grid(30)
    long, short = (synthetic.simulate(lines, years, truth) for years in (20_000, 5))
    rate = long.rate
    variance = rate + yearly_g * rate**2 / 2
    assert short.rate.equals(rate)
    squares = long.counts.yearly.sub(rate, axis=0).T ** 2
    assert_mean(long.counts.yearly.T, rate)
    assert_mean(squares, variance)
    # The variance of a sample variance, from the fourth moment of a mean of five years
    error = np.sqrt((squares.var() + 8 * variance**2) / 5**3 / 20_000)
    assert_within(short.conventional_sd(20_000) ** 2, variance / 5, error)


def test_log_rates_have_the_kernels_covariance():
    lines = synthetic.fictional_grid(20, districts=3).assign(length_miles=np.linspace(0.2, 1, 20))
    truth = synthetic.Truth(yearly_g=True)
    logs = [np.log(synthetic.simulate(lines, 1, truth, seed=seed).rate) for seed in range(300)]
    kernel = 0.52 * kernels.district_kernel(lines) + 0.48 * kernels.network_kernel(lines)
    white = np.linalg.solve(np.linalg.cholesky(kernel), (logs - np.mean(logs, axis=0)).T)
    assert_within(np.cov(white), np.eye(20), np.sqrt((1 + np.eye(20)) / 300))
    assert_mean(white.ravel() ** 2, 299 / 300)


def test_the_demos_truth_is_what_made_its_counts(demo):
    truth = synthetic.demo_truth()
    early, late = (demo.yearly.iloc[:, part].mean(axis=1) for part in (slice(10), slice(10, None)))
    assert_mean((early - truth["rate"]) / truth["rate"] ** 0.5, 0)
    assert early.corr(truth["rate"]) > 0.8
    ageing = truth["ageing"]
    assert_mean((late / truth["rate"])[ageing], 6)
    assert late[ageing].sum() > 3 * truth["rate"][ageing].sum()
