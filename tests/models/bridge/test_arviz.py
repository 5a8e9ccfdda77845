"""`Fit.to_arviz`, against closed forms and against really leaving a line out."""

from dataclasses import replace

import arviz as az
import matplotlib.pyplot as plt
import numpy as np
import pymc as pm
import pytest
from helpers import ROOT, assert_chain_mean, assert_mean, assert_within, chain_mean
from scipy import integrate, special, stats

import outage_rates
from outage_rates import InputError, Priors, kernels, scaling
from outage_rates.models import extended
from outage_rates.models.bridge import graphs, latent_effects
from outage_rates.models.bridge.held_out import HeldOut

OPTIONS = {
    "pooled": {},
    "paper": {"priors": Priors(alpha=(8, 2), sigma2=(0.8, 0.3))},  # So that the kernels matter
    "extended": {"terms": extended.TERMS},
}
GROUPS = {"prior", "prior_predictive", "posterior_predictive", "log_likelihood", "log_prior"}


@pytest.fixture(scope="module")
def counts(small):
    exposure = small.exposure.mask(small.yearly == 0, small.exposure * [0, 0.5, 1, 1])
    return replace(small, exposure=exposure)


@pytest.fixture(scope="module")
def fits(counts):
    return {name: outage_rates.fit(counts, name, **options) for name, options in OPTIONS.items()}


@pytest.fixture(scope="module")
def trees(fits):
    return {name: fit.to_arviz() for name, fit in fits.items()}


@pytest.mark.parametrize("name", OPTIONS)
def test_loo_agrees_with_refits(name, counts, trees):
    loo = az.loo(trees[name], pointwise=True)
    assert (loo.pareto_k < 0.7).mean() >= 0.9
    for line in counts.totals.sort_values().index[[0, 10, 20, 30, 36]]:
        hidden = {part: getattr(counts, part).copy() for part in ("yearly", "exposure")}
        for table in hidden.values():
            table.loc[line] = 0
        draws = outage_rates.fit(
            replace(counts, **hidden), name, draws=4000, **OPTIONS[name]
        ).posterior
        seen = counts.exposure.loc[line].to_numpy() > 0
        n, t = (table.loc[line].to_numpy()[seen] for table in (counts.yearly, counts.exposure))
        rate = draws["rate"].sel(line=line).to_numpy()[..., None]
        if name == "extended":
            k = draws["k"].to_numpy()[..., None]
            chance = stats.nbinom.pmf(n, k * draws["severity"][..., seen] * t, k / (k + rate))
        else:
            chance = stats.poisson.pmf(n, rate * t)
        mean, error = chain_mean(chance.prod(axis=-1))
        weight, own_error = chain_mean(
            np.exp(-trees[name]["log_likelihood"]["outages"].sel(line=line))
        )
        assert_within(
            loo.elpd_i.sel(line=line), np.log(mean), np.hypot(error / mean, own_error / weight)
        )


def test_the_papers_effects_are_recovered_from_its_rates(counts, fits):
    """Given the true effects, the gradient of their log density has mean 0, and -1 against them."""
    fit = fits["paper"]
    free = latent_effects.recover(counts, fit.posterior, fit.settings, np.random.default_rng(0))
    d = {name: x.reshape(len(x), -1) for name, x in graphs.flattened(free).items()}
    basis, eigenvalues = kernels.common_basis(counts.lines)
    sd = np.sqrt(d["sigma2"] * (d["w"] + (1 - d["w"]) * eigenvalues))
    x = scaling.covariates(counts.lines).values.to_numpy()
    mu = np.exp(d["m"] + np.hstack([d["beta_L"], d["beta_V"]]) @ x.T + (sd * d["z"]) @ basis.T)
    score = sd * ((d["alpha"] * (d["rate"] / mu - 1)) @ basis) - d["z"]
    assert_mean(score, 0)
    assert_mean((score * d["z"]).mean(axis=1), -1)


@pytest.mark.parametrize("name", OPTIONS)
def test_predictions_follow_the_rates(name, counts, trees):
    tree = trees[name]
    outages, expected = tree["yearly"]["replicated"], tree["posterior"]["rate"]
    expected = expected * tree["constant_data"]["exposure"] * tree["posterior"].get("severity", 1)
    assert_mean((outages - expected).sum("year").to_numpy().reshape(-1, 40), 0)
    assert not outages.to_numpy()[..., counts.exposure == 0].any()
    assert set(tree["prior"].data_vars) == set(tree["posterior"].data_vars)


def test_held_out_totals_have_the_held_out_likelihood(small):
    """With one year a line's record is its total, so the two groups describe one distribution."""
    for name, options in OPTIONS.items():
        tree = outage_rates.fit(small.select_years([1]), name, **options).to_arviz(prior_draws=1)
        hit = tree["posterior_predictive"]["outages"] == tree["observed_data"]["outages"]
        chance = np.exp(tree["log_likelihood"]["outages"])
        assert_mean((hit - chance).to_numpy().ravel(), 0)


def test_the_prior_groups_are_the_priors(trees):
    tree = trees["paper"]
    assert stats.kstest(tree["prior"]["m"][0], stats.norm(-1.5, 5).cdf).pvalue > 1e-6
    assert np.allclose(tree["log_prior"]["m"], stats.norm.logpdf(tree["posterior"]["m"], -1.5, 5))
    assert set(tree["log_prior"].data_vars) == set(vars(Priors()))
    assert set(trees["extended"]["log_prior"]) == {"v", "region_sd", "sigma2", "k", "year_sd"}


def test_the_tools_of_arviz_run(trees):
    plt.switch_backend("agg")
    table = az.compare(trees, round_to="none")
    assert table["elpd"].to_dict() == pytest.approx({n: az.loo(t).elpd for n, t in trees.items()})
    tree = trees["paper"]
    sensitivity = az.psense_summary(tree, var_names=["alpha", "beta_L"])["prior"]
    assert sensitivity["alpha"] > sensitivity["beta_L"]  # One prior is tight and the other vague.
    az.plot_prior_posterior(tree, var_names=["alpha", "sigma2"])
    for plot in ("ppc_rootogram", "ppc_dist", "ppc_tstat", "ppc_interval", "loo_pit"):
        getattr(az, f"plot_{plot}")(tree)
    plt.close("all")


@pytest.mark.parametrize("model", ["paper", "extended"])
def test_a_file_of_the_first_release(model):
    fit = outage_rates.open_fit(ROOT / "tests" / "stored" / f"format-1-{model}")
    tree = fit.to_arviz()
    assert set(tree.children) >= GROUPS
    assert tree["posterior"].to_dataset().equals(fit.posterior)
    assert (tree["log_likelihood"]["outages"] < 0).all()


@pytest.mark.parametrize("kind", ["Gamma", "LogNormal", "Normal", "both"])
def test_a_users_own_effects_are_integrated_out(kind, counts):
    with pm.Model(coords={"line": counts.lines.index}) as model:
        if kind in ("Normal", "both"):
            rate = pm.math.exp(pm.Normal("effect", -0.5, 0.8, dims="line"))
        if kind == "Normal":
            rate = pm.Deterministic("rate", rate, dims="line")
        elif kind == "LogNormal":
            rate = pm.LogNormal("rate", -0.5, 0.8, dims="line")
        else:
            rate = pm.Gamma("rate", 2, 2 / rate if kind == "both" else 3, dims="line")
        pm.Poisson("n", rate[:, None] * counts.exposure.to_numpy(), observed=counts.yearly)
    rough = np.tile((counts.totals + 1) / (counts.years_observed + 1), (2, 1))
    draws = {"rate": rough, "effect": np.log(rough)}
    held_out = HeldOut(model, graphs.likelihood(model, counts), counts, draws)
    found = held_out(draws, np.random.default_rng(0))[0][0]

    rates = np.geomspace(1e-5, 200, 1500)
    prior = (
        stats.gamma.pdf(rates, 2, scale=1 / 3)
        if kind == "Gamma"
        else stats.lognorm.pdf(rates, 0.8, scale=np.exp(-0.5))
    )
    if kind == "both":
        prior = integrate.simpson(
            stats.gamma.pdf(rates[:, None], 2, scale=rates / 2) * prior, rates
        )
    chance = stats.poisson.pmf(counts.yearly, rates[:, None, None] * counts.exposure.to_numpy())
    exact = integrate.simpson(chance.prod(axis=2).T * prior, rates)
    assert found == pytest.approx(np.log(exact), abs=2e-3)
    assert held_out.left == []


def test_another_likelihood_gets_the_plain_groups_and_a_warning(counts, tmp_path):
    failed = (counts.totals > 0).to_numpy()
    with pm.Model(coords={"line": counts.lines.index}) as model:
        rate = pm.Gamma("rate", 2, 2, dims="line")
        pm.Bernoulli("failed", 1 - pm.math.exp(-rate), observed=failed, dims="line")
    outage_rates.fit(counts, model).save(tmp_path)
    fit = outage_rates.open_fit(tmp_path)
    assert "cannot forecast" in fit.notes[0]
    with pytest.raises(InputError, match="Give yours"):
        fit.to_arviz()
    with pytest.warns(UserWarning, match="could not be integrated out"):
        tree = fit.to_arviz(model)
    assert set(tree.children) >= GROUPS
    assert_chain_mean(tree["posterior"]["rate"][..., ~failed], 2 / 3)
    chance = special.expm1(-tree["posterior"]["rate"][..., failed])
    assert np.allclose(tree["log_likelihood"]["failed"][..., failed], np.log(-chance), atol=1e-5)
