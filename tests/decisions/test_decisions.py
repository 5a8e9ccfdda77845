import numpy as np
import pandas as pd
import pytest
from helpers import SIGMAS, assert_mean, assert_share, assert_within, fit_of, lines_of
from scipy import stats

import outage_rates
from outage_rates import InputError, decisions, scaling, synthetic, validation
from outage_rates.synthetic.generator import simulated_counts

THREE = lines_of(("AB", 1, "N"), ("BC", 2, "NS"), ("CD", 3, "S"))
DRAWS = 50_000


def gamma_draws(*shapes, scale=0.5):
    return np.random.default_rng(0).gamma(shapes, scale, (DRAWS, len(shapes)))


def test_next_year_is_negative_binomial():
    fit = fit_of(THREE, gamma_draws(1, 2, 6))
    for by, name, shape in [("line", "b", 2), ("district", "S", 8), ("system", "all lines", 9)]:
        row, truth = decisions.next_year(fit, by).loc[name], stats.nbinom(shape, 2 / 3)
        assert_within(row["expected"], truth.mean(), np.sqrt(shape / DRAWS) / 2)
        assert_share(row["at_least_one"], truth.sf(0), DRAWS)
        slack = SIGMAS * np.sqrt(0.025 * 0.975 / DRAWS)
        for end, level in [("lower", 0.025), ("upper", 0.975)]:
            assert truth.ppf(level - slack) <= row[end] <= truth.ppf(level + slack)


def test_a_retired_line_has_no_next_year():
    fit = fit_of(THREE, np.ones((100, 3)), k=2, year_sd=1e-9)
    fit.counts.exposure.loc["a"] = 0
    assert list(decisions.next_year(fit).index) == ["b", "c"]
    assert decisions.next_year(fit, "system")["at_least_one"].item() == pytest.approx(
        1 - (2 / 3) ** 4
    )


def test_a_retirement_counts_from_its_year_on_and_is_saved(tmp_path):
    log = pd.DataFrame({"line": ["A", "B", "C"], "2020": [1, 0, 2], "2021": [1, 1, 0]})
    counts = outage_rates.load(log, lines=log[["line"]].assign(retired=["2021", "2022-01-01", ""]))
    assert counts.select_years([2020]).in_service.all()
    with pytest.warns(outage_rates.ConvergenceWarning):
        outage_rates.fit(counts, "pooled", draws=20).save(tmp_path)
    assert list(decisions.next_year(outage_rates.open_fit(tmp_path)).index) == ["B", "C"]


def test_a_planned_line_takes_after_its_district_and_length():
    lines = synthetic.fictional_grid(150, districts=3)
    stormy = lines["districts"].map(lambda crossed: "D1" in crossed)
    rate = 0.1 * lines["length_miles"] ** 0.5 * np.where(stormy, 3, 1)
    fit = outage_rates.fit(
        simulated_counts(lines, np.random.default_rng(0).poisson(np.outer(rate, [1] * 10)))
    )
    bus = lines["buses"].iloc[0][0]
    for miles, district, truth in [(49, "d1", 2.1), (9, "D2", 0.3)]:
        found = decisions.planned_line(fit, miles, 230, [district], [bus.upper(), "Newtown"])
        # What 50 lines of ten years say of their kind is no surer than 150 outages would be.
        assert_within(np.log(found["rate"]), np.log(truth), 150**-0.5)
        assert found["lower"] < truth < found["upper"]
    for plan, message in [
        ((9, 230, "D9"), "D1, D2, D3"),
        ((9, 230, (), "X"), "No line ends"),
        ((0, 230), "above zero"),
    ]:
        with pytest.raises(InputError, match=message):
            decisions.planned_line(fit, *plan)


def test_one_voltage_says_nothing_of_another():
    with pytest.raises(InputError, match="same voltage_kv"):
        decisions.planned_line(fit_of(THREE, np.ones((5, 3))), 2, 500)


def test_the_watch_list_against_closed_forms():
    watch = decisions.watch_list(fit_of(THREE, gamma_draws(1, 2, 30)), threshold=1.5, peers=1)
    assert list(watch.index) == ["c", "b", "a"]
    assert_share(watch.loc["b", "above_threshold"], stats.gamma(2, scale=0.5).sf(1.5), DRAWS)
    assert_share(watch.loc["a", "above_peers"], stats.beta(1, 2).sf(0.5), DRAWS)
    assert watch[["rank", "rank_lower", "rank_upper"]].to_numpy().tolist() == [
        [1, 1, 1],
        [2, 2, 3],
        [3, 2, 3],
    ]


def known_rates(factor):
    """A fit that knows every rate to be 1, and five more years at `factor` times that."""
    lines = synthetic.fictional_grid(len(factor))
    before = np.ones((len(factor), 1), int)
    after = np.random.default_rng(0).poisson(np.outer(factor, np.ones(5)))
    return fit_of(lines, np.ones((10, len(factor))), before), simulated_counts(
        lines, np.hstack([before, after])
    )


def test_the_chance_of_being_worse_is_bayes_rule():
    worse = np.arange(4000) < 400
    fit, counts = known_rates(np.where(worse, 4, 1))
    found = decisions.deterioration(fit, counts)
    n = counts.totals - 1
    odds = 0.1 * stats.poisson.pmf(n, 20) / (0.9 * stats.poisson.pmf(n, 5))
    assert np.abs(found["worse"] - odds / (1 + odds)).mean() < 0.01
    assert found["flagged"][worse].mean() > 0.9
    flagged = found["flagged"].sum()
    assert (~worse)[found["flagged"]].sum() <= stats.binom.isf(1e-6, flagged, 0.1)
    exact = stats.binomtest(n.iloc[0], n.iloc[0] + 1, 5 / 6, "greater").pvalue
    assert found["p_value"].iloc[0] == pytest.approx(exact)


@pytest.mark.parametrize("common", [1, 2])
def test_a_change_of_the_whole_grid_flags_no_line(common):
    assert decisions.deterioration(*known_rates(np.full(500, common)))["flagged"].sum() <= 3


def test_planted_deterioration_is_found_with_few_false_alarms(demo):
    study = validation.deterioration_study(demo.lines, factor=8, seeds=range(3))
    totals = study.groupby("rule")[["planted", "found", "false_alarms"]].sum()
    planted, found, false = totals.loc["Bayesian, 10% false discoveries"]
    assert found >= stats.binom.ppf(1e-6, planted, 0.6)
    assert false <= stats.binom.isf(1e-6, found + false, 0.1)
    assert totals.loc["Conventional rate doubled", "false_alarms"] > found + false


def test_years_needed_for_a_gamma_posterior():
    # A prior worth 4 outages in 8 years, then 1 outage in 2 years. The rate is 0.5.
    evenly = stats.gamma(5, scale=0.1).ppf((np.arange(DRAWS)[:, None] + 0.5) / DRAWS)
    fit = fit_of(THREE[:1], evenly, [[1, 0]])
    needed = decisions.years_needed(fit, 0.25).iloc[0]
    assert needed["conventional"] == pytest.approx(32, rel=0.01)
    posterior = stats.gamma(4 + 0.5 * needed["bayesian"], scale=1 / (8 + needed["bayesian"]))
    assert posterior.std() / posterior.mean() == pytest.approx(0.25, rel=0.01)
    varying = fit_of(THREE[:1], evenly, [[1, 0]], k=1)
    assert decisions.years_needed(varying, 0.25)["conventional"].item() == pytest.approx(
        48, rel=0.01
    )


def test_borrowed_slopes_keep_their_physical_meaning(small):
    earlier = outage_rates.fit(small)
    lines = small.lines.assign(length_miles=small.lines["length_miles"] ** 2, voltage_kv=115.0)
    priors = decisions.borrow_priors(
        earlier, simulated_counts(lines, small.yearly.to_numpy()), widen=3
    )
    draws = earlier.parameters
    assert priors.beta_L == pytest.approx((2 * draws["beta_L"].mean(), 6 * draws["beta_L"].std()))
    x_V = scaling.covariates(small.lines).values["x_V"].mean()
    assert priors.m[0] == pytest.approx((draws["m"] + x_V * draws["beta_V"]).mean())
    same = decisions.borrow_priors(earlier, small, widen=0.5)
    assert stats.beta(*same.w).std() == pytest.approx(0.5 * draws["w"].std(), rel=0.05)


RATES, MINUTES = pd.Series({"a": 2.0, "b": 5.0}), [10_000, 50_000]
DOWN = 1 - np.exp(-RATES * 30_000 / 60 / 8766)


@pytest.mark.parametrize(
    ("second", "unavailability", "frequency"),
    [
        ("BZ", 1 - (1 - DOWN).prod(), RATES.sum() * (1 - DOWN).prod()),
        ("AZ", DOWN.prod(), (RATES * (1 - DOWN) * DOWN.to_numpy()[::-1]).sum()),
    ],
    ids=["series", "parallel"],
)
def test_reliability_against_closed_forms(second, unavailability, frequency):
    lines = lines_of(("AB" if second == "BZ" else "AZ", 1), (second, 1))
    run = decisions.simulate_grid(
        lines, RATES, [*MINUTES, np.nan], years=2, futures=20_000, supply="A"
    )
    assert_mean(run.hours_out, 8766 * DOWN)
    assert_mean(run.hours_cut_off["Z"], 8766 * unavailability)
    assert_mean(run.cut_offs["Z"], frequency)
    assert not run.cut_offs["A"].any()


def test_reliability_of_a_bridge_network():
    lines = lines_of(("AB", 1), ("AC", 1), ("BC", 1), ("BZ", 1), ("CZ", 1), ("XY", 1))
    run = decisions.simulate_grid(
        lines, pd.Series(3.0, lines.index), [8766 * 6], futures=3000, supply="A"
    )
    p = np.exp(-0.3)
    works = 2 * p**2 + 2 * p**3 - 5 * p**4 + 2 * p**5
    assert_mean(run.hours_cut_off["Z"] / 8766, 1 - works)
    assert run.supply == ("A", "X")


def test_uncertain_rates_widen_the_futures():
    lines, draws = lines_of(("AZ", 1)), pd.DataFrame({"a": gamma_draws(2)[:, 0]})
    for rates, variance in [(draws, 100 * draws["a"].var()), (draws.mean(), 0)]:
        run = decisions.simulate_grid(lines, rates, [1], futures=20_000, supply="A")
        mean = 10 * draws["a"].mean()
        assert_mean((10 * run.cut_offs["Z"] - mean) ** 2, mean + variance)


def test_a_grid_that_never_fails_and_bad_input():
    zero = pd.Series(0.0, THREE.index)
    assert not decisions.simulate_grid(THREE, zero, [5]).cut_offs.any(axis=None)
    for rates, minutes, supply in [(zero[:2], [5], ()), (zero, [np.nan], ()), (zero, [5], "Q")]:
        with pytest.raises(InputError):
            decisions.simulate_grid(THREE, rates, minutes, supply=supply)
