"""The readable models in a user's hands: sampled bare, edited, and written from nothing."""

from dataclasses import replace

import arviz as az
import numpy as np
import pymc as pm
import pytest
import xarray as xr
from helpers import assert_chain_mean, assert_mean, chain_mean, for_release
from scipy import stats

import outage_rates
from outage_rates import InputError, decisions, pymc_model, validation
from outage_rates.models.bridge import own_model

pytestmark = pytest.mark.filterwarnings("ignore::outage_rates.ConvergenceWarning")


def alone(counts):
    """Each line by itself, so the posterior is Gamma(2 + outages, 3 + years)."""
    with pm.Model(coords={"line": counts.lines.index}) as model:
        rate = pm.Gamma("rate", 2, 3, dims="line")
        pm.Poisson("n", rate * counts.years_observed.to_numpy(), observed=counts.totals)
    return model


@pytest.fixture(scope="module")
def mine(small):
    return outage_rates.fit(small, alone)


@pytest.mark.parametrize("name", ["pooled", *for_release("paper", "extended")])
def test_a_bare_sample_agrees_with_the_fast_fit(name, demo):
    counts = demo.select_years([2001, 2002]).select_lines(demo.lines.index[:150])
    counts.exposure.iloc[np.flatnonzero(counts.totals == 0)[0]] = 0  # A line never in service
    rng = np.random.default_rng(1)
    quickly = {"random_seed": rng, "compile_kwargs": {"mode": "FAST_COMPILE"}}
    with pymc_model(counts, name):
        trace = pm.sample(random_seed=rng, progressbar=False)
        before = pm.sample_prior_predictive(50, **quickly)
        after = pm.sample_posterior_predictive(trace, **quickly)
    assert az.rhat(trace).dataset.max().to_dataarray().max() < 1.05
    fast = outage_rates.fit(counts, name)
    for parameter in fast.parameters:
        assert_chain_mean(trace["posterior"][parameter], *chain_mean(fast.posterior[parameter]))
    assert before["prior_predictive"]["outages"].sizes["line"] == 150
    totals = after["posterior_predictive"]["outages"].stack(sample=["chain", "draw"])
    totals = totals.sum(totals.dims[:-1])
    assert totals.quantile(0.05) < counts.totals.sum() < totals.quantile(0.95)


def test_a_model_written_from_nothing(mine, small, tmp_path):
    shape, years = 2 + small.totals, 3 + small.years_observed
    assert_chain_mean(mine.posterior["rate"], shape / years)
    assert mine.convergence.converged
    mine.save(tmp_path)
    opened = outage_rates.open_fit(tmp_path)
    assert opened.table().equals(mine.table())
    quiet = np.exp(opened.forecast().log_quiet().to_numpy()).reshape(4, 1000, -1)
    assert_chain_mean(quiet, stats.nbinom.pmf(0, shape, years / (years + 1)))
    assert decisions.watch_list(opened).index[0] == small.totals.idxmax()
    assert len(decisions.next_year(opened)) == len(decisions.years_needed(opened)) == 40
    with pytest.raises(InputError, match="function that takes counts"):
        decisions.planned_line(opened, 10, 230)


def test_loo_of_lines_that_share_nothing_is_their_exact_evidence(mine, small):
    loo = az.loo(mine.to_arviz(prior_draws=1), pointwise=True)
    split = stats.multinomial.logpmf(small.yearly.to_numpy(), small.totals.to_numpy(), [0.25] * 4)
    assert np.allclose(loo.elpd_i, stats.nbinom.logpmf(small.totals, 2, 3 / 7) + split, atol=1e-5)
    assert (loo.pareto_k < 0.7).all()


def test_a_model_with_a_switch_converges_to_its_exact_odds():
    counts = outage_rates.Counts.from_totals([3, 1, 2], [1, 1, 1])
    with pm.Model(coords={"line": counts.lines.index}) as model:
        base, doubled = pm.Gamma("base", 4, 3, dims="line"), pm.Bernoulli("doubled", 0.5)
        rate = pm.Deterministic("rate", base * (1 + doubled), dims="line")
        pm.Poisson("n", rate, observed=counts.totals)
    fit = outage_rates.fit(counts, model)
    assert fit.convergence.converged
    plain, twice = (stats.nbinom.pmf([3, 1, 2], 4, 3 / (3 + t)).prod() for t in (1, 2))
    assert_chain_mean(fit.posterior["doubled"], twice / (plain + twice))
    with pytest.warns(UserWarning, match="could not be integrated out"):
        assert az.loo(fit.to_arviz(prior_draws=1)).elpd < 0


def test_a_function_serves_for_a_planned_line_and_a_backtest(mine, small):
    planned = decisions.planned_line(mine, 10, 230)
    assert planned["rate"] == pytest.approx(2 / 3, abs=5 * planned["sd"] / np.sqrt(400))
    scores = validation.backtest(small, {"mine": validation.bayesian(alone)}, folds=1)
    shape = 2 + small.yearly[[1, 2, 3]].sum(axis=1).to_numpy()
    assert (np.abs(scores["expected"] - shape / 6) < 5 * np.sqrt(shape) / 6 / np.sqrt(400)).all()
    with pytest.raises(InputError, match="function that takes counts"):
        validation.bayesian(alone(small))


def test_adding_a_covariate_and_swapping_a_prior(small):
    rng = np.random.default_rng(0)
    age = rng.normal(size=40)
    counts = replace(small, yearly=0 * small.yearly + rng.poisson(3 * np.exp(age), (4, 40)).T)
    with pymc_model(counts, "pooled") as model:
        beta_age = pm.Normal("beta_age", 0, 2)
        shape = pm.Uniform("shape", 50, 60)
    fit = outage_rates.fit(counts, pm.do(model, {"offset": beta_age * age, "a": shape}))
    slope = fit.parameters["beta_age"]
    assert abs(slope.mean() - 1) < 5 * slope.std() < 0.5
    assert fit.parameters["a"].between(50, 60).all()
    a, mu = fit.posterior["a"], fit.posterior["mu"]
    exact = (a + counts.totals.to_xarray()) / (a / mu + 4)
    assert_mean((fit.posterior["rate"] - exact).to_numpy().reshape(-1, 40), 0)
    assert az.loo(fit.to_arviz()).p < 10  # Three parameters, and not forty rates


def yearly(counts, likelihood):
    """A model and made-up draws of it, which is all that reading its likelihood takes."""
    with pm.Model(coords={"line": counts.lines.index, "year": counts.years}) as model:
        rate, k = pm.LogNormal("rate", dims="line"), pm.LogNormal("k")
        severity = pm.LogNormal("severity", 0, pm.LogNormal("year_sd"), dims="year")
        options = likelihood(rate[:, None], k, severity, counts.exposure.to_numpy())
        family = pm.NegativeBinomial if "alpha" in options else pm.Poisson
        family("outages", **options, observed=counts.yearly)
    values = pm.draw(model.free_RVs, 20, random_seed=0, mode="FAST_COMPILE")
    variables = {
        rv.name: (
            ("chain", "draw", *model.named_vars_to_dims.get(rv.name, ())),
            x.reshape(4, 5, *x.shape[1:]),
        )
        for rv, x in zip(model.free_RVs, values, strict=True)
    }
    return model, xr.Dataset(variables)


@pytest.mark.parametrize(
    ("likelihood", "shape_over_k", "stormy"),
    [
        (lambda r, k, s, t: {"mu": r * t}, None, False),
        (lambda r, k, s, t: {"mu": r * t, "alpha": 3 * k}, 3, False),
        (lambda r, k, s, t: {"mu": r * t, "alpha": k * t}, 0.5, False),
        (lambda r, k, s, t: {"mu": r * s * t, "alpha": k}, 1, True),
        (lambda r, k, s, t: {"mu": r * s * t, "alpha": k * s * t}, 0.5, True),
    ],
)
def test_forecasts_follow_the_likelihood(likelihood, shape_over_k, stormy, mine, small):
    counts = replace(small, exposure=small.exposure * [0.3, 1, 0.8, 1])
    model, posterior = yearly(counts, likelihood)
    settings, noise = own_model.next_year(model, counts, posterior)
    fit = replace(mine, posterior=posterior, sample_stats=noise, settings=mine.settings | settings)
    forecast = fit.forecast(0.5)
    severity = (forecast.mean / fit.rates / 0.5).to_numpy()
    assert np.allclose(severity, 1) != stormy
    if shape_over_k is None:
        assert forecast.shape is None
    else:
        expected = shape_over_k * fit.parameters[["k"]].to_numpy()
        assert np.allclose(forecast.shape, expected * (severity if shape_over_k == 0.5 else 1))


@pytest.mark.parametrize(
    "likelihood",
    [
        lambda r, k, s, t: {"mu": r * t * np.exp(k * np.arange(4))},
        lambda r, k, s, t: {"mu": r * t, "alpha": k * r},
    ],
    ids=["a trend", "a shape for each line"],
)
def test_no_forecast_is_better_than_a_wrong_one(likelihood, mine, small):
    model, posterior = yearly(small, likelihood)
    settings, _ = own_model.next_year(model, small, posterior)
    with pytest.raises(InputError, match="cannot forecast"):
        decisions.next_year(replace(mine, settings=mine.settings | settings))


def test_what_cannot_be_fitted_says_why(small):
    with pm.Model(coords={"line": small.lines.index}) as nameless:
        pm.Poisson("n", pm.Gamma("lam", 1, 1, dims="line"), observed=small.totals)
    with pm.Model(coords={"line": small.lines.index}) as timeless:
        mu = pm.Gamma("mu", 1, 1, dims="line")
        pm.NegativeBinomial("n", mu=mu, alpha=2, observed=small.totals)
    backwards = replace(
        small, **{n: getattr(small, n)[::-1] for n in ("lines", "yearly", "exposure")}
    )
    for counts, model, options, message in [
        (small, nameless, {}, 'variable "rate"'),
        (small, timeless, {}, "mu times its years"),
        (small, alone(backwards), {}, "not those of the counts"),
        (small.select_years([1, 2]), alone(small), {}, "Build the model on the counts"),
        (small, lambda counts: None, {}, "NoneType"),
        (small, 3, {}, "name of a model"),
        (small, alone, {"decay": 3}, "its own priors"),
    ]:
        with pytest.raises(InputError, match=message):
            outage_rates.fit(counts, model, **options)
