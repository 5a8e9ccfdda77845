"""Lists that lack the quiet lines: the likelihood, the rates, and what is built on them."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from helpers import assert_chain_mean, assert_within, fit_of, lines_of, real
from scipy import integrate, optimize, special, stats

import outage_rates
from outage_rates import PooledPriors, decisions, synthetic, validation
from outage_rates.listing import Listing
from outage_rates.models import unseen
from outage_rates.models.bridge.held_out import Cells
from outage_rates.synthetic.generator import simulated_counts
from outage_rates.validation import baselines

MODELS = ["pooled", "paper", "extended"]
TOTALS = np.repeat([1, 2, 3, 5], [30, 9, 3, 1])


def tripped(totals=TOTALS, years=2.0, listing=Listing()):  # noqa: B008
    counts = outage_rates.Counts.from_totals(totals, np.full(len(totals), years))
    return replace(counts, listing=listing)


def logged(rng, size=600, years=3, mean=0.25, momentary=0.0):
    """A grid's true rates, and the counts of the lines that its log names."""
    lines = synthetic.fictional_grid(size)
    rate = pd.Series(rng.lognormal(np.log(mean) - 0.245, 0.7, size), lines.index)
    counts = simulated_counts(lines, rng.poisson(np.outer(rate, np.ones(years))))
    others = lines.index[rng.poisson(momentary * years * rate) > 0]
    counts = replace(counts, listing=Listing(other_rows=dict.fromkeys(others, 1)))
    return rate, counts.select_lines(others.union(lines.index[counts.totals > 0]))


def test_the_pooled_posterior_is_that_of_a_grid():
    a, b = np.meshgrid(np.geomspace(1e-3, 30, 400), np.geomspace(0.05, 60, 400))
    counts = stats.nbinom(a[..., None], (b / (b + 2))[..., None])
    log = (counts.logpmf(TOTALS) - counts.logsf(0)).sum(axis=-1)
    weight = special.softmax(
        log + stats.gamma.logpdf(a, 2) + stats.gamma.logpdf(b, 2, scale=2) + np.log(a * b)
    )
    fit = outage_rates.fit(tripped(), "pooled", priors=PooledPriors((2, 1), (2, 0.5)))
    assert_chain_mean(fit.posterior["rate"][..., 0], (weight * (a + 1) / (b + 2)).sum())
    missing = len(TOTALS) * counts.pmf(0)[..., 0] / counts.sf(0)[..., 0]
    assert_chain_mean(fit.posterior["unseen_rate"], (weight * missing * a / (b + 2)).sum())


@pytest.mark.parametrize("sd", [0.3, 1.0, 2.0])
def test_the_chance_of_being_listed_is_that_of_quadrature(sd):
    import pymc as pm

    typical = np.geomspace(1e-4, 20, 8)
    with pm.Model() as model:
        quiet = lambda mean: unseen.gamma_quiet(3.0, 2.0, mean)  # noqa: E731
        unseen.condition(tripped(np.ones(8, int)), typical, sd, quiet)

    def listed(z, rate):
        return stats.norm.pdf(z) * stats.nbinom.sf(0, 3, 3 / (3 + 2 * rate * np.exp(sd * z)))

    truth = [integrate.quad(listed, -10, 12, (rate,), epsabs=0)[0] for rate in typical]
    found = model["listing"].eval(mode="FAST_COMPILE")
    assert found == pytest.approx(-np.log(truth), abs=1e-3)


@pytest.mark.parametrize("momentary", [0.0, 1.0])
@pytest.mark.parametrize("model", MODELS)
def test_a_log_gives_the_true_rates_and_the_grids_total(model, momentary):
    rate, counts = logged(np.random.default_rng(0), momentary=momentary)
    fit = outage_rates.fit(counts, model, draws=400)
    table, truth, sums = fit.table(), rate[counts.lines.index], fit.rates.sum(axis=1)
    assert_within(sums.mean(), truth.sum(), sums.std())
    assert truth.between(table["lower"], table["upper"]).mean() > 0.82
    assert sums.mean() < 0.92 * counts.totals.sum() / 3  # What a whole list's fit adds up to
    system = decisions.next_year(fit, "system").iloc[0]
    assert system["expected"] == pytest.approx(counts.totals.sum() / 3, rel=0.06)
    assert system["lower"] < rate.sum() < system["upper"]


def test_the_chance_of_a_quiet_lines_being_listed_is_carried_back_to_no_outages():
    rng = np.random.default_rng(0)
    rate = rng.gamma(1.5, 0.6, 40_000)
    totals, anyway = rng.poisson(rate), rng.poisson(0.8 * rate + 0.1) > 0
    listed = anyway | (totals > 0)
    mean, sd = unseen._recaptured(totals[listed], anyway[listed])
    assert_within(mean, special.logit(anyway[totals == 0].mean()), sd / 2)
    assert special.expit(mean) < anyway[totals == 1].mean() - 0.08


def test_shrinkage_is_conditioned_too():
    def cost(point):
        counts = stats.nbinom(np.exp(point[0]), special.expit(point[1]))
        return -(counts.logpmf(TOTALS) - counts.logsf(0)).sum()

    shape, odds = np.exp(optimize.minimize(cost, [0, 0], method="Nelder-Mead", tol=1e-9).x)
    found = baselines.shrinkage(counts := tripped(), counts.years_observed / 2).expected()
    assert found.to_numpy() == pytest.approx((shape + TOTALS) / (2 * odds + 2), rel=0.01)


def test_a_backtest_does_not_know_which_lines_are_going_to_trip():
    _, counts = logged(np.random.default_rng(1), size=100)
    seen = []

    def spy(past, exposure):
        seen.append(past)
        return baselines.conventional(past, exposure)

    scores = validation.backtest(counts, {"Spy": spy}, folds=1)
    known = counts.lines.index[counts.yearly[[1, 2]].any(axis=1)]
    assert list(scores["line"]) == list(seen[0].lines.index) == list(known)
    assert len(known) < len(counts.lines) and seen[0].listing == Listing()


def test_lines_that_are_new_to_a_log_have_not_got_worse():
    rng, lines = np.random.default_rng(2), synthetic.fictional_grid(3000)
    counts = simulated_counts(lines, rng.poisson(0.1, (3000, 2)))
    counts = counts.select_lines(lines.index[counts.totals > 0])
    earlier = fit_of(counts.lines, np.full((4, len(counts.lines)), 0.1))
    changes = decisions.deterioration(replace(earlier, counts=counts.select_years([1])), counts)
    assert not changes["flagged"].any() and changes["worse"].mean() < 0.1


@pytest.mark.parametrize("chance", [0.0, 0.3])
def test_replicates_are_of_listed_lines(chance):
    drawn = Cells(np.full((20_000, 1, 2), 0.2), None, None).listed(chance, np.random.default_rng(0))
    share = stats.poisson.pmf([0, 1, 2], 0.4) * [chance, 1, 1] / (1 - (1 - chance) * np.exp(-0.4))
    found = np.bincount(drawn.sum(axis=-1).ravel())[:3] / 20_000
    assert_within(found, share, np.sqrt(share * (1 - share) / 20_000))


@pytest.mark.filterwarnings("ignore::outage_rates.ConvergenceWarning")
@pytest.mark.parametrize("model", MODELS)
def test_a_saved_fit_keeps_its_unseen_lines_and_can_be_checked(model, tmp_path):
    _, counts = logged(np.random.default_rng(3), size=60, mean=0.4, momentary=0.7)
    fit = outage_rates.fit(counts, model, draws=100)
    fit.save(tmp_path)
    opened = outage_rates.open_fit(tmp_path)
    assert opened.counts.listing == counts.listing and "unseen_rate" not in opened.parameters
    assert opened.unseen_rate.equals(fit.unseen_rate) and fit.unseen_rate.min() > 0
    tree = opened.to_arviz(prior_draws=20)
    # The likelihood of a listed line's being quiet is how often its predictions are.
    quiet = (counts.totals == 0).to_numpy()
    chance = np.exp(tree["log_likelihood"]["outages"].values[..., quiet])
    predicted = tree["posterior_predictive"]["outages"].values[..., quiet] == 0
    assert_within(predicted.mean(), chance.mean(), 0.5 / np.sqrt(chance.size))


@pytest.mark.filterwarnings("ignore::outage_rates.ConvergenceWarning")
def test_a_model_that_takes_the_list_as_whole_is_warned_of():
    import pymc as pm

    counts = tripped()
    with pm.Model(coords={"line": counts.lines.index}) as model:
        pm.Poisson("outages", 2 * pm.Gamma("rate", 1, 1, dims="line"), observed=counts.totals)
    with pytest.warns(UserWarning, match="never tripped"):
        outage_rates.fit(counts, model, draws=20)


def test_districts_share_the_unseen_outages_as_they_do_the_lines_with_one():
    lines = lines_of(*[("AB", 1, "N")] * 90, *[("BC", 1, "S")] * 30)
    fit = fit_of(lines, np.full((500, 120), 0.1), [[1]] * 100 + [[3]] * 20)
    posterior = fit.posterior.assign(unseen_rate=(("chain", "draw"), np.full((1, 500), 50.0)))
    fit = replace(fit, counts=replace(fit.counts, listing=Listing()), posterior=posterior)
    expected = decisions.next_year(fit, "district")["expected"]
    assert expected.tolist() == pytest.approx([9 + 45, 3 + 5], abs=0.1)
    assert decisions.next_year(fit)["expected"].tolist() == pytest.approx([0.1] * 120)


@pytest.mark.parametrize("first", [2016, 2018, 2020])
def test_two_years_of_bpas_lasting_outages_give_the_rates_of_the_whole_list(first, bpa_recent):
    log = pd.read_csv(real("bpa_2016_2021_automatic.csv"), dtype=str)
    year = pd.to_datetime(log["Out Datetime"], format="%m/%d/%Y %H:%M").dt.year
    counts = outage_rates.load(
        log[year.between(first, first + 1) & ~log["Duration (minutes)"].isin(["0", "1"])]
    )
    whole = replace(bpa_recent.select_years(counts.years), listing=None)
    ours, theirs = (outage_rates.fit(each, "extended").rates.mean() for each in (counts, whole))
    assert ours.sum() == pytest.approx(theirs[ours.index].sum(), rel=0.15)
