"""The fast models on data whose truth is known."""

import numpy as np
import pandas as pd
import pytest
from helpers import SIGMAS, assert_chain_mean, assert_within, lines_of
from scipy import stats

import outage_rates
from outage_rates import (
    ExtendedPriors,
    InputError,
    PooledPriors,
    Priors,
    estimates,
    synthetic,
    validation,
)
from outage_rates.models import catalogue
from outage_rates.models.fast import extended, paper
from outage_rates.synthetic.generator import simulated_counts

GRID = synthetic.fictional_grid(20, districts=3)
MODELS = list(catalogue.MODELS)
SUSPECT = 1e-5  # Of eight p-values, chance puts one below this in under one run in 10,000.


def test_with_everything_else_pinned_it_is_the_gamma_poisson_update(small):
    pinned = Priors(
        alpha=(2, 1e-3), m=(-1, 1e-3), beta_L=(0, 1e-4), beta_V=(0, 1e-4), sigma2=(0, 1e-6)
    )
    rates = outage_rates.fit(small, priors=pinned).posterior["rate"].to_numpy()
    exact = stats.gamma(2 + small.totals, scale=1 / (2 * np.e + 4))
    assert_chain_mean(rates, exact.mean())
    assert stats.kstest(exact.cdf(rates).ravel(), "uniform").pvalue > SUSPECT


@pytest.mark.release  # The chapter on calibration does the same in every build.
@pytest.mark.parametrize("model", MODELS)
def test_calibration_passes(model):
    assert validation.uniformity(validation.calibrate(GRID, model, 80)).min() > SUSPECT


@pytest.mark.parametrize("model", MODELS)
def test_calibration_fails_on_miscoded_exposure(model):
    ranks = validation.calibrate(GRID, model, 20, exposure_error=2)
    assert validation.uniformity(ranks).min() < SUSPECT


@pytest.mark.parametrize(
    ("module", "model", "vector", "factor"),
    [
        (paper, "paper", "prior", np.c_[[1, 1, 1, 1, 0.02, 1]]),
        (extended, "extended", "prior_variances", [1, 10, 1, 1]),
    ],
)
def test_calibration_fails_on_a_miscoded_prior(module, model, vector, factor, monkeypatch):
    honest = module.problem

    def miscoded(*arguments, **options):
        problem = honest(*arguments, **options)
        getattr(problem.data, vector)[:] *= factor
        return problem

    monkeypatch.setattr(module, "problem", miscoded)
    assert validation.uniformity(validation.calibrate(GRID, model, 30)).min() < SUSPECT


@pytest.mark.filterwarnings("ignore::outage_rates.ConvergenceWarning")
def test_only_the_extended_model_covers_when_years_differ(demo):
    truth, seeds = synthetic.Truth(yearly_g=True), range(8)
    study = validation.synthetic_study(demo.lines, [14], seeds, truth, MODELS[:2], draws=250)
    coverage = validation.summarise_study(study)["coverage"].groupby("model").mean()
    # Lines share their data set's luck, so coverage varies by 1.3 points between data sets, where
    # the binomial's SD is 0.9.
    error = 0.013 / np.sqrt(len(seeds))
    assert_within(coverage["extended"], 0.95, error)
    assert coverage["paper"] < 0.95 - SIGMAS * error


@pytest.mark.parametrize("model", MODELS)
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
        ({"priors": ExtendedPriors()}, r"outage_rates.Priors"),
        ({"model": "pooled", "decay": 2}, "paper's model"),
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


@pytest.mark.parametrize(("kind", "name"), [(ExtendedPriors, "k"), (PooledPriors, "b")])
def test_a_gamma_prior_needs_a_positive_shape(kind, name):
    with pytest.raises(InputError, match=f"prior of {name}"):
        kind(**{name: (0, 1)})


@pytest.mark.parametrize("entry", catalogue.MODELS.values(), ids=catalogue.MODELS)
def test_a_row_of_the_catalogue_leads_to_all_of_its_model(entry, small):
    priors = getattr(outage_rates, entry.priors)()
    assert outage_rates.fit(small, entry.name, priors=priors).settings.keys() >= {*entry.options}
    assert "offset" in outage_rates.pymc_model(small, entry.name).named_vars
