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
    good, calm = np.random.default_rng(0).normal(size=(4, 1000)), np.zeros(1, bool)
    assert convergence([good], calm).converged
    assert not convergence([good, np.ones((4, 1000))], calm).converged


@pytest.mark.parametrize("kind", [int, float, bool])
@pytest.mark.parametrize("share", [0.02, 0.3, 0.5, 0.97])
def test_tied_ranks_are_averaged_as_in_arviz(share, kind):
    draws = (np.random.default_rng(0).random((4, 1000, 6)) < share).astype(kind)
    draws[0, :400, 0] = 1 - round(share)
    ours, tree = diagnose(draws), az.from_dict({"posterior": {"x": draws.astype(float)}})
    assert_allclose(ours["r_hat"], az.rhat(tree, method="z_scale")["x"], atol=1e-3)
    assert_allclose(ours["ess_bulk"][1:], az.ess(tree)["x"][1:], rtol=0.05)
    assert convergence([draws[..., 1:]], np.zeros(1)).converged
    assert not convergence([draws[..., :1]], np.zeros(1)).converged


def test_counts_with_many_ties_agree_with_arviz():
    draws = np.random.default_rng(0).poisson(3, (4, 1000, 5))
    draws[0, :, 0] = np.random.default_rng(1).poisson(4, 1000)
    tree = az.from_dict({"posterior": {"x": draws}})
    assert_allclose(diagnose(draws)["r_hat"], az.rhat(tree)["x"], atol=1e-3)


def test_a_discrete_variable_that_the_data_settle_passes_and_a_stuck_one_does_not():
    good, calm = np.random.default_rng(0).normal(size=(4, 1000)), np.zeros(1, bool)
    settled = np.ones((4, 1000), int)
    assert convergence([good, settled], calm).converged
    settled[0] = 0
    assert not convergence([good, settled], calm).converged
    good[0, 0] = np.nan
    assert not convergence([good], calm).converged


def test_the_cure_suits_the_failure():
    assert "Raise the draws" in str(Convergence(1.02, 900, 900, 0))
    for r_hat in (1, 1.02):
        assert "more draws will not cure" in str(Convergence(r_hat, 900, 900, 3))


def test_a_figure_that_just_fails_is_not_rounded_into_a_pass():
    said = str(Convergence(1.0102, 399.7, 399.9, 0))
    assert "NOT converged: worst R-hat 1.011, bulk ESS 399, tail ESS 399" in said
    assert "sampler converged: worst R-hat 1.010, bulk ESS 400" in str(
        Convergence(1.01, 400, 400, 0)
    )
