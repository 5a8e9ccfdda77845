"""The compiled models against the same models written down plainly."""

import numpy as np
import nutpie
import pandas as pd
import pytest
from helpers import lines_of
from scipy import stats

import outage_rates
from outage_rates import InputError, Priors, estimates, synthetic, validation
from outage_rates.diagnostics import diagnose
from outage_rates.models import extended, printed
from outage_rates.models.fast import paper
from outage_rates.synthetic.generator import simulated_counts

GRID = synthetic.fictional_grid(20, districts=3)


def test_the_fast_form_has_the_posterior_of_the_printed_one():
    lines = lines_of(
        *[("AB", 0.2, "N"), ("BC", 0.3, "N"), ("BC", 0.1, "NS"), ("CD", 0.5, "S")],
        *[("DE", 30, "S"), ("EF", 9, "SE"), ("FA", 70, "NSE"), ("XY", 4, "")],
    ).assign(voltage_kv=[115.0, 115, 230, 230, 500, 345, 500, 69])
    yearly = np.array([[9], [0], [6], [1], [12], [2], [3], [0]])
    counts = simulated_counts(lines, yearly, np.array([[4], [0], [4], [2.5], [4], [4], [1], [4]]))
    # These keep the printed form out of its funnel.
    priors = Priors(alpha=(5, 2), m=(-1, 1), beta_L=(0, 0.5), sigma2=(0.8, 0.3), w=(3, 2))
    compiled = nutpie.compile_pymc_model(printed.model(counts, priors))
    slow = nutpie.sample(
        compiled, draws=3000, chains=2, seed=1, target_accept=0.95, progress_bar=False
    )
    fast = outage_rates.fit(counts, priors=priors, draws=3000).posterior
    for name in [*paper.PARAMETERS, "rate"]:
        both = [each[name].to_numpy() for each in (slow["posterior"], fast)]
        both = [np.log(each) for each in both] if name == "rate" else both
        error = np.sqrt(sum(each.var(axis=(0, 1)) / diagnose(each)["ess_bulk"] for each in both))
        assert (np.abs(both[0].mean(axis=(0, 1)) - both[1].mean(axis=(0, 1))) < 4 * error).all(), (
            name
        )
        assert both[0].std(axis=(0, 1)) == pytest.approx(both[1].std(axis=(0, 1)), rel=0.1), name


def test_with_everything_else_pinned_it_is_the_gamma_poisson_update(small):
    pinned = Priors(
        alpha=(2, 1e-3), m=(-1, 1e-3), beta_L=(0, 1e-4), beta_V=(0, 1e-4), sigma2=(0, 1e-6)
    )
    table = outage_rates.fit(small, priors=pinned).table()
    exact = stats.gamma(2 + small.totals, scale=1 / (2 * np.e + 4))
    assert table["rate"].tolist() == pytest.approx(exact.mean(), rel=0.05)
    assert table["upper"].tolist() == pytest.approx(exact.ppf(0.975), rel=0.1)


@pytest.mark.parametrize("model", ["paper", "extended"])
def test_calibration_passes(model):
    assert validation.uniformity(validation.calibrate(GRID, model, 60)).min() > 0.001


@pytest.mark.parametrize("model", ["paper", "extended"])
def test_calibration_fails_on_miscoded_exposure(model):
    ranks = validation.calibrate(GRID, model, 20, exposure_error=2)
    assert validation.uniformity(ranks).min() < 0.001


@pytest.mark.parametrize(
    ("module", "model", "vector", "factor"),
    [(paper, "paper", "prior_sigma2", 0.1), (extended, "extended", "prior_sd", 0.05)],
)
def test_calibration_fails_on_a_miscoded_prior(module, model, vector, factor, monkeypatch):
    honest = module.problem

    def miscoded(*arguments):
        problem = honest(*arguments)
        problem.data[vector] = problem.data[vector] * factor
        return problem

    monkeypatch.setattr(module, "problem", miscoded)
    assert validation.uniformity(validation.calibrate(GRID, model, 30)).min() < 0.001


def test_the_extended_model_finds_a_covariate_and_a_district():
    lines, rng = synthetic.fictional_grid(200, districts=4), np.random.default_rng(0)
    lines["age"] = rng.uniform(0, 60, len(lines))
    stormy = lines["districts"].map(lambda crossed: crossed == ("D1",))
    rate = 0.3 * np.exp(0.02 * lines["age"] + stormy)
    lines.loc[lines.index[0], "age"] = np.nan
    counts = simulated_counts(lines, rng.poisson(np.outer(rate, np.ones(6))))
    fit = outage_rates.fit(counts, "extended", terms=extended.TERMS)
    per_year = fit.posterior["coefficient"].sel(feature="covariate age") / (2 * lines["age"].std())
    assert per_year.mean().item() == pytest.approx(0.02, abs=0.005)
    assert fit.posterior["region_sd"].sel(region="districts").quantile(0.01) > 0.1
    assert "missing for 1 line," in fit.notes[0]


def test_only_the_extended_model_covers_when_years_differ(demo):
    truth = synthetic.Truth(yearly_g=True)
    study = validation.synthetic_study(demo.lines, [5, 14], [1], truth, ["paper", "extended"])
    coverage = validation.summarise_study(study)["coverage"]
    assert coverage["extended"].between(0.93, 0.97).all()
    assert (coverage["paper"] < 0.9).all()


@pytest.mark.parametrize("model", ["paper", "extended"])
def test_a_fit_of_next_to_nothing(model):
    counts = simulated_counts(lines_of(("", 1), ("", 1)), np.zeros((2, 3), int))
    table = outage_rates.fit(counts, model).table()
    assert ((table["lower"] >= 0) & (table["rate"] > 0) & (table["upper"] < 2)).all()
    assert np.isfinite(table["kappa"]).all()
    assert estimates.sd_ratios(table["sd"], pd.Series(0, table.index)).empty


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"model": "best"}, "no model"),
        ({"terms": ["length"]}, "extended"),
        ({"model": "extended", "terms": ["colour"]}, "no term"),
        ({"model": "extended", "priors": Priors()}, "paper's model"),
        ({"priors": {"m": (0, 1)}}, "Priors"),
        ({"decay": 0}, "above zero"),
        ({"draws": 3}, "at least 20"),
        ({"seed": -1}, "at least 0"),
    ],
)
def test_bad_settings(options, message, small):
    with pytest.raises(InputError, match=message):
        outage_rates.fit(small, **options)


@pytest.mark.parametrize("pair", [(0, 0), 1, (0, np.nan), ("a", 1)])
def test_bad_priors(pair):
    with pytest.raises(InputError, match="prior of m"):
        Priors(m=pair)
