import arviz as az
import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import signal

from outage_rates.diagnostics import Convergence, convergence, diagnose


@pytest.mark.parametrize("memory", [-0.3, 0, 0.5, 0.9])
def test_agreement_with_arviz(memory):
    noise = np.random.default_rng(0).normal(size=(4, 1000, 70))
    draws = np.exp(signal.lfilter([1], [1, -memory], noise, axis=1))
    draws[0, :, :5] *= 3
    ours, tree = diagnose(draws), az.from_dict({"posterior": {"x": draws}})
    assert_allclose(ours["r_hat"], az.rhat(tree)["x"], atol=1e-3)
    assert_allclose(ours["ess_bulk"], az.ess(tree)["x"], rtol=0.02)
    assert_allclose(
        ours["ess_tail"], az.ess(tree, method="tail", prob=(0.05, 0.95))["x"], rtol=0.05
    )


@pytest.mark.parametrize(
    "figures", [(1.02, 900, 900, 0), (1, 399, 900, 0), (1, 900, 399, 0), (1, 900, 900, 1)]
)
def test_each_check_can_fail(figures):
    assert "NOT converged" in str(Convergence(*figures))
    assert Convergence(1.01, 400, 400, 0).converged


def test_a_stuck_variable_fails():
    good, calm = np.random.default_rng(0).normal(size=(4, 500)), np.zeros(1, bool)
    assert convergence([good], calm).converged
    assert not convergence([good, np.ones((4, 500))], calm).converged
