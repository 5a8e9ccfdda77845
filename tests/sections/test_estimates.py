import numpy as np
import pandas as pd
import pytest
from helpers import assert_mean, fit_of, lines_of
from scipy import stats

from outage_rates import estimates
from outage_rates.estimates.summaries import column_quantiles
from outage_rates.synthetic.generator import simulated_counts

THREE = lines_of(("AB", 1), ("BC", 2), ("CD", 3))


def test_conventional_estimates():
    yearly = np.array([[1, 0, 5], [0, 0, 2], [0, 0, 0]])
    exposure = np.array([[1, 1, 1], [0, 0, 0.5], [0, 0, 0]])
    found = estimates.conventional(simulated_counts(THREE, yearly, exposure))
    assert found.loc["a"].tolist() == pytest.approx([2, stats.sem([1, 0, 5])])
    assert found.loc["b"].tolist() == pytest.approx([4, np.sqrt(2) / 0.5])
    assert found.loc["c"].isna().all()


def test_summaries_of_a_gamma():
    gamma = stats.gamma(3, scale=0.2)
    row = estimates.summarise(pd.DataFrame(gamma.ppf(np.linspace(0, 1, 20001)[1:-1]))).iloc[0]
    expected = [gamma.mean(), gamma.std(), *gamma.interval(0.95)]
    assert row[:4].tolist() == pytest.approx(expected, rel=0.005)
    held = gamma.cdf(row["rate"] * row["kappa"]) - gamma.cdf(row["rate"] / row["kappa"])
    assert held == pytest.approx(0.95, abs=0.001)


@pytest.mark.parametrize("count", [0, 1, 4])
def test_a_poisson_mixed_over_a_gamma_is_negative_binomial(count):
    rates = stats.gamma(2, scale=0.5).ppf(np.linspace(0, 1, 20001)[1:-1])
    mixed = estimates.Forecast(pd.DataFrame(rates))
    closed = estimates.Forecast(pd.DataFrame([1.0]), np.array(2.0))
    truth = stats.nbinom(2, 2 / 3)
    for forecast in (mixed, closed):
        assert forecast.probability(count).item() == pytest.approx(truth.pmf(count), rel=0.002)
        assert forecast.at_most(count).item() == pytest.approx(truth.cdf(count), rel=0.002)


def test_the_extended_forecast_has_the_models_moments():
    fit = fit_of(THREE, np.full((200_000, 3), 2.0), k=4, year_sd=0.3)
    counts = fit.forecast(pd.Series({"a": 1, "b": 0.5, "c": 0})).sample()
    severity = np.expm1(0.3**2)
    a, b = counts["a"] - 2, counts["b"] - 1
    assert_mean(counts, [2, 1, 0])
    assert_mean(a * a, 2 + 4 / 4 + 4 * severity)
    assert_mean(b * b, 1 + 4 * 0.5 / 4 + severity)
    assert_mean(a * b, 2 * severity)


@pytest.mark.parametrize("most", [6, 90])
def test_a_forecast_of_many_lines_is_a_mixture_of_scipys_distributions(most):
    rng = np.random.default_rng(0)
    mean, shape = rng.gamma(2, most / 6, (30, 100)), rng.gamma(2, 2, (30, 100))
    mean[:, 0], count = 0, pd.Series(rng.integers(most, size=100))
    mixtures = [(None, stats.poisson(mean))]
    mixtures += [(k, stats.nbinom(k, k / (k + mean))) for k in (shape, shape[:, :1], shape[0])]
    for k, truth in mixtures:
        forecast = estimates.Forecast(pd.DataFrame(mean), k)
        found = [forecast.probability(count), forecast.at_most(count), forecast.log_quiet()]
        wanted = [truth.pmf(count).mean(axis=0), truth.cdf(count).mean(axis=0), truth.logpmf(0)]
        for pair in zip(found, wanted, strict=True):
            np.testing.assert_allclose(*pair, rtol=1e-9, atol=1e-12)


@pytest.mark.parametrize("method", ["linear", "inverted_cdf"])
def test_quantiles_by_column_are_numpys(method):
    draws, levels = np.random.default_rng(0).poisson(30, (81, 300)), [0, 0.025, 0.5, 0.975, 1]
    wanted = np.quantile(draws, levels, axis=0, method=method)
    np.testing.assert_allclose(column_quantiles(draws, levels, method), wanted, atol=1e-9)
