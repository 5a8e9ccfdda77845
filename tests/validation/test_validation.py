from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from helpers import assert_within, lines_of
from joblib import parallel_config
from scipy import stats

from outage_rates import InputError, synthetic, validation
from outage_rates.estimates import Forecast
from outage_rates.synthetic.generator import simulated_counts
from outage_rates.validation import baselines
from outage_rates.validation.scoring import score

SIMPLE = {name: validation.ESTIMATORS[name] for name in ("Conventional", "Per mile", "Shrinkage")}


def test_scores_by_hand():
    observed = pd.Series([0, 3, 1, 1])
    found = score(Forecast(pd.DataFrame([[0.5, 2, 2, 0]])), observed, np.random.default_rng(0))
    assert found["deviance"].tolist() == pytest.approx(
        [1, 6 * np.log(1.5) - 2, 2 - 2 * np.log(2), np.inf]
    )
    assert found["log_score"][:3].tolist() == pytest.approx(
        -stats.poisson.logpmf([0, 3, 1], [0.5, 2, 2])
    )
    assert found["caught"].tolist() == pytest.approx([0, 0.6, 0.2, 0])  # 0.4 of a line, tied
    assert found["in_interval"].tolist() == [True, True, True, False]


def test_the_pit_is_uniform_only_for_the_true_forecast():
    rng = np.random.default_rng(0)
    observed, mean = (
        pd.Series(rng.negative_binomial(1, 0.5, 5000)),
        pd.DataFrame(np.ones((1, 5000))),
    )
    right, wrong = (
        score(Forecast(mean, shape), observed, rng)["pit"] for shape in (np.array(1.0), None)
    )
    assert stats.kstest(right, "uniform").pvalue > 1e-6
    assert stats.kstest(wrong, "uniform").pvalue < 1e-6


def test_standard_errors_are_paired_and_clustered_by_line(small):
    scores = validation.backtest(small, SIMPLE | {"Rival": baselines.regression})
    by_line = scores.pivot_table("deviance", "line", "estimator")
    found = validation.compare(scores).loc["Rival"]
    assert found["deviance"] == pytest.approx(by_line["Rival"].mean())
    assert found["deviance_se"] == pytest.approx(stats.sem(by_line["Rival"] - by_line["Shrinkage"]))


def test_no_held_out_count_reaches_an_estimator(demo):
    seen = []

    def spy(past, exposure):
        seen.append((past.years, past.outages["start"].dt.year.max(), past.audit.rows))
        return baselines.conventional(past, exposure)

    scores = validation.backtest(demo, {"spy": spy}, window=2, folds=2)
    assert seen == [([2011, 2012], 2012, 0), ([2012, 2013], 2013, 0)]
    assert scores.groupby("year")["observed"].sum().equals(demo.yearly[[2013, 2014]].sum())


def test_one_year_is_not_enough(small):
    with pytest.raises(InputError, match="two years"):
        validation.backtest(small.select_years([1]))


def test_lines_entering_and_leaving_service():
    lines = lines_of(("AB", 10), ("BC", 30), ("CD", 20))
    counts = simulated_counts(
        lines, np.array([[2, 1], [6, 0], [0, 1]]), np.array([[1, 1], [1, 0], [0, 0.5]])
    )
    expected = validation.backtest(counts, SIMPLE).set_index(["estimator", "line"])["expected"]
    assert expected["Conventional"].to_dict() == {"a": 2, "c": 2}
    assert expected["Per mile"].tolist() == pytest.approx([2, 2])


def test_the_negative_binomial_fit_recovers_its_parameters():
    rng, lines = np.random.default_rng(0), synthetic.fictional_grid(4000)
    x = rng.normal(size=(4000, 1))
    mean = 0.5 * np.exp(0.4 * x)
    counts = simulated_counts(lines, rng.poisson(np.tile(rng.gamma(2, mean / 2), 5)))
    shape, fitted = baselines.negative_binomial_fit(counts, x)
    design, expected = np.column_stack([np.ones(4000), x]), 5 * mean.ravel()
    covariance = np.linalg.inv(design.T * (expected / (1 + expected / 2)) @ design)
    error = np.sqrt((design @ covariance * design).sum(axis=1))
    assert_within(np.log(fitted), np.log(mean.ravel()), error)
    logs = [stats.nbinom.logpmf(counts.totals, a, a / (a + expected)) for a in (1.999, 2.001)]
    assert_within(shape, 2, 1 / np.linalg.norm((logs[1] - logs[0]) / 0.002))


def test_another_joblib_backend_gives_the_same_scores(small):
    with parallel_config("loky", n_jobs=2):
        spread = validation.backtest(small, SIMPLE)
    # Under --seed only this process gets other numbers, and the PIT is randomised.
    alone = validation.backtest(small, SIMPLE)
    assert spread.drop(columns=["pit", "coverage"]).equals(alone.drop(columns=["pit", "coverage"]))


@pytest.mark.parametrize(
    ("folds", "trial", "target"), [({"window": 1}, 1.162, 0.04), ({"folds": 4}, 1.088, 0.03)]
)
def test_the_extended_model_beats_shrinkage_on_real_years(folds, trial, target, bpa_recent):
    rivals = {name: validation.ESTIMATORS[name] for name in ("Shrinkage", "Extended")}
    # An independent trial gave this value, with the list of lines taken as whole.
    whole, plain = replace(bpa_recent, listing=None), {"Shrinkage": rivals["Shrinkage"]}
    alone = validation.compare(validation.backtest(whole, plain, **folds))["deviance"]
    assert alone["Shrinkage"] == pytest.approx(trial, abs=0.003)
    deviance = validation.compare(validation.backtest(bpa_recent, rivals, **folds))["deviance"]
    # The records are fixed, and between seeds the gain moves by under 0.1 of a point.
    assert deviance["Extended"] < (1 - target) * deviance["Shrinkage"]
