"""The sampler on a distribution that is known exactly, and its arithmetic against SciPy's."""

from typing import NamedTuple

import numba
import numpy as np
import pytest
from helpers import assert_chain_mean
from numpy.testing import assert_allclose
from scipy import special

from outage_rates.diagnostics import diagnose
from outage_rates.models.effort import Effort
from outage_rates.models.fast import arithmetic, sampling
from outage_rates.models.fast.arithmetic import inlined
from outage_rates.models.fast.problem import Problem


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


def sampled(size, effort, wall=np.inf):
    data = Data(np.resize([3.0, 2.0, 8.0], size), np.resize([1, 30, 0.2, 4], size), wall)
    problem = Problem(density, data, size, 2, {"log": ("i",)}, {"i": list(range(size))})
    draws, statistics = sampling.sample(problem, effort, np.random.SeedSequence(0), lambda *_: None)
    return data.shape, draws["log"].to_numpy().astype(float), statistics


@pytest.mark.parametrize(("size", "draws"), [(4, 20_000), (1200, 1500)], ids=["trees", "set paths"])
def test_the_draws_have_the_exact_mean_variance_and_tails(size, draws):
    shape, logs, statistics = sampled(size, Effort(draws, 400))
    centred = logs - special.digamma(shape)
    shares = special.gammainc(shape, np.exp(logs))
    excess = centred**2 - special.polygamma(1, shape)
    for error in (centred, excess, (shares < 0.05) - 0.05, (shares > 0.95) - 0.05):
        assert_chain_mean(error[..., :4], np.zeros(4))
        assert_chain_mean(error.mean(axis=2, keepdims=True), np.zeros(1))
    assert diagnose(logs[..., :2])["ess_bulk"].min() > draws / 5
    assert (statistics["depth"].max() == 1) == (size > 1000)


def test_a_density_that_is_not_a_number_is_a_divergence_even_between_kept_draws():
    _, logs, statistics = sampled(4, Effort(500, 400, thin=1), wall=1.8)
    *_, thinned = sampled(4, Effort(100, 400, thin=5), wall=1.8)
    assert logs[..., 0].max() <= 1.8
    assert statistics["diverging"].any()
    assert (thinned["diverging"] == statistics["diverging"].coarsen(draw=5).max().to_numpy()).all()


def test_the_arithmetic_is_as_accurate_as_the_librarys():
    @numba.njit(**arithmetic.OPTIONS)
    def found(x, out):
        for i in range(len(x)):
            out[0, i], out[1, i] = arithmetic.exp(x[i]), arithmetic.log(np.exp(x[i]))
            out[2, i], out[3, i] = arithmetic.log_gamma(np.exp(x[i] / 30))
        return out

    x = np.random.default_rng(0).uniform(-1, 1, 30_000) * np.repeat([0.01, 5, 700], 10_000)
    exp, log, gamma, digamma = found(x, np.empty((4, len(x))))
    assert (np.abs(exp / np.exp(x) - 1) < 1e-15 * (1 + np.abs(x))).all()
    assert_allclose(log, np.log(np.exp(x)), rtol=2e-15)
    assert_allclose(gamma, special.gammaln(np.exp(x / 30)), rtol=1e-13, atol=1e-13)
    assert_allclose(digamma, special.digamma(np.exp(x / 30)), rtol=1e-13, atol=1e-13)
