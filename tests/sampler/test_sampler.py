"""The sampler on a distribution that is known exactly."""

from typing import NamedTuple

import numpy as np
import pytest
from helpers import assert_chain_mean
from scipy import special

from outage_rates.diagnostics import diagnose
from outage_rates.sampler import sampling
from outage_rates.sampler.effort import Effort
from outage_rates.sampler.problem import Problem
from outage_rates.support.arithmetic import inlined


class Data(NamedTuple):
    shape: np.ndarray
    scale: np.ndarray
    wall: float


@inlined
def density(x, slope, out, _, data):
    """Logarithms of Gamma variables, of which the first moves and stretches all the others."""
    out[0] = x[0]
    total, slope[0] = data.shape[0] * x[0] - np.exp(x[0]), data.shape[0] - np.exp(x[0])
    for i in range(1, len(x)):
        width, shift = data.scale[i] * np.exp(0.1 * x[0]), 5.0 if i == 1 else 0.1
        out[i] = x[i] / width - shift * x[0]
        total += data.shape[i] * out[i] - np.exp(out[i]) - 0.1 * x[0]
        slope[i] = (data.shape[i] - np.exp(out[i])) / width
        slope[0] -= slope[i] * (0.1 * x[i] + shift * width) + 0.1
    return total if out[0] < data.wall else np.nan


def stream(size, effort, wall=np.inf):
    data = Data(np.resize([3.0, 2.0, 8.0], size), np.resize([1, 30, 0.2, 4], size), wall)
    problem = Problem(density, data, size, 2, {"log": ("i",)}, {"i": list(range(size))})
    return sampling.sample(problem, effort, np.random.SeedSequence(0), lambda *_: None)


def sampled(size, effort, wall=np.inf):
    draws, statistics = next(stream(size, effort, wall))
    return np.resize([3.0, 2.0, 8.0], size), draws["log"].to_numpy().astype(float), statistics


@pytest.mark.parametrize(("size", "draws"), [(4, 20_000), (1200, 1500)], ids=["trees", "set paths"])
def test_the_draws_have_the_exact_mean_variance_and_tails(size, draws):
    shape, logs, statistics = sampled(size, Effort(draws, 400))
    centred = logs - special.digamma(shape)
    shares = special.gammainc(shape, np.exp(logs))
    excess = centred**2 - special.polygamma(1, shape)
    for error in (centred, excess, (shares < 0.05) - 0.05, (shares > 0.95) - 0.05):
        assert_chain_mean(error[..., :4], np.zeros(4))
        assert_chain_mean(error.mean(axis=2, keepdims=True), np.zeros(1))
    # Now and then one chain picks poor paths. In a fit the checks see that, and it is run on.
    each = [diagnose(chain[None, :, :2])["ess_bulk"].min() for chain in logs]
    assert np.median(each) > draws / 25
    assert (statistics["depth"].max() == 1) == (size > 1000)


def test_a_density_that_is_not_a_number_is_a_divergence_even_between_kept_draws():
    _, logs, statistics = sampled(4, Effort(500, 400, thin=1), wall=1.8)
    *_, thinned = sampled(4, Effort(100, 400, thin=5), wall=1.8)
    assert logs[..., 0].max() <= 1.8
    assert statistics["diverging"].any()
    assert (thinned["diverging"] == statistics["diverging"].coarsen(draw=5).max().to_numpy()).all()


@pytest.mark.parametrize("draws", [100, 101])
def test_chains_that_run_on_keep_every_other_draw_and_go_on_from_there(draws):
    results = stream(4, Effort(draws, 400))
    first, short = (each.copy(deep=True) for each in next(results))
    second, long = (each.copy(deep=True) for each in next(results))
    third, _ = next(results)
    half, quarter = (draws + 1) // 2, (draws + 3) // 4
    assert np.array_equal(second["log"][:, :half], first["log"][:, ::2])
    assert np.array_equal(long["energy"][:, :half], short["energy"][:, ::2])
    assert np.array_equal(third["log"][:, :quarter], first["log"][:, ::4])
    assert not np.isin(second["log"][:, half + 5 :], first["log"]).all(axis=2).any()
    # With no second warm-up, each chain's steps jitter round the same size.
    steps = np.log(long["step_size"].to_numpy())
    assert (np.ptp(steps, axis=1) < np.log(1.15 / 0.85)).all()
    assert_chain_mean(third["log"], special.digamma([3, 2, 8, 3]))
