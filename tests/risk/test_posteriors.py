"""The model of durations, against SciPy and against known truths."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from helpers import assert_mean, assert_share
from scipy import special, stats

from outage_rates import load, risk
from outage_rates.risk.history import history
from outage_rates.risk.repairs import LONGEST, ROUTINE, expectations

pytestmark = pytest.mark.filterwarnings("ignore::outage_rates.ConvergenceWarning")


@pytest.fixture(scope="module")
def recent(demo):
    return demo.select_years([2013, 2014])


@pytest.fixture(scope="module")
def repairs(recent):
    log = recent.outages.assign(still_out=False)
    last = log.index[-1]
    log.loc[last, ["duration_minutes", "still_out"]] = np.nan, True
    return risk.fit_repairs(replace(recent, outages=log), draws=300)


def evaluated(plain, *names):
    """The model's named variables at one random point."""
    model, rng = plain.pymc(), np.random.default_rng(0)
    wanted = model.replace_rvs_by_values([model[name] for name in names])
    point = {name: rng.normal(value, 0.3) for name, value in model.initial_point().items()}
    options = {"inputs": model.value_vars, "mode": "FAST_COMPILE", "on_unused_input": "ignore"}
    return model.compile_fn(wanted, **options)(point)


def test_the_likelihood_of_durations_is_a_truncated_censored_mixture(repairs):
    names = "durations centre width cut_1 cut_2 slope cause_effect line_effect year_effect"
    found, centre, width, one, two, slope, *effects = evaluated(repairs.model, *names.split())
    seen = repairs.outages
    slow = slope * seen["voltage"].to_numpy()
    for name, effect in zip(["cause", "line", "year"], effects, strict=True):
        slow = slow + effect[seen[name].cat.codes]
    weights = np.diff(special.expit([one, two] - slow[:, None]), prepend=0, append=1)
    kinds = stats.lognorm(width, scale=np.exp(centre))
    minutes = repairs.counts.outages[["duration_minutes"]].to_numpy()
    chance = kinds.cdf(minutes + 0.5) - kinds.cdf(minutes - 0.5)
    so_far = pd.Timestamp("2015") - repairs.counts.outages["start"].iloc[-1]
    chance[-1] = kinds.sf(so_far.total_seconds() / 60 - 0.5)
    assert found == pytest.approx(np.log((weights * chance / kinds.sf(1.5)).sum(axis=1)).sum())


def test_simulated_durations_have_the_mean_and_the_shape_that_are_reported(repairs):
    one = replace(repairs, posterior=repairs.posterior.isel(chain=[0], draw=[5]))
    rng, line = np.random.default_rng(0), np.arange(550).repeat(20)
    made = np.array([one.minutes(0, line, rng.normal(size=len(line)), rng) for _ in range(100)])
    assert made.min() >= 1.5 - 1e-9
    assert made.max() <= LONGEST + 1e-3
    mean = np.mean([one.hours(seed=seed).to_numpy() for seed in range(50)])
    assert_mean(made.mean(axis=1) / 60, mean)
    _, routine, long = np.mean([expectations(one, 1, seed)[:, 0] for seed in range(50)], axis=0)
    assert_mean((made > ROUTINE).mean(axis=1), long.mean())
    assert_mean((made * (made <= ROUTINE)).mean(axis=1) / 60, (routine * (1 - long)).mean())
    log = pd.DataFrame({"line": one.counts.lines.index[line], "duration_minutes": made[0]})
    later = replace(one.counts, outages=log.assign(start=pd.Timestamp("2014-06-01")))
    assert_share(one.score(later)["pit"].between(0.05, 0.95).mean(), 0.9, len(line))


@pytest.mark.parametrize("size", [40, 200])
def test_a_small_log_is_not_given_long_outages_that_it_lacks(size):
    """Its durations are the quantiles of a log-normal with a mean of 10 hours."""
    minutes = stats.lognorm(1.2, scale=600 / np.exp(0.72)).ppf((np.arange(size) + 0.5) / size)
    starts = pd.date_range("2019-01-01 10:00", "2022-12-30", size).floor("min")
    log = {"line": np.arange(size) % 20, "start": starts}
    log["duration_minutes"] = np.random.default_rng(0).permutation(minutes.round())
    hours = risk.fit_repairs(load(pd.DataFrame(log))).hours(4000).mean(axis=1)
    assert 7 < hours.mean() < 13
    assert hours.quantile(0.025) < 10 < hours.quantile(0.975)


def test_one_year_of_one_cause_mixes(demo):
    counts = demo.select_years([2014]).select_lines(demo.lines.index[:150])
    plain = replace(counts, outages=counts.outages.assign(cause=""))
    assert risk.fit_repairs(plain, draws=300).convergence.r_hat < 1.2


def test_the_planted_causes_are_told_apart(repairs):
    effect = repairs.posterior["cause_effect"]
    assert (effect.sel(cause="vegetation") > effect.sel(cause="lightning") + 2).mean() > 0.95


def test_only_an_outage_that_is_plainly_still_out_is_censored(recent):
    log = recent.outages.assign(still_out=False)
    last = log.drop_duplicates("line", keep="last").index
    said, blank, lately, mended = last[0], last[1], last[-1], log.index.difference(last)[0]
    log.loc[[said, blank, lately, mended], "duration_minutes"] = np.nan
    log.loc[[said, mended], "still_out"] = True
    past = history(replace(recent, outages=log))
    assert list(log.index[past.open]) == [said, lately]
    assert list(log.index[np.isnan(past.minutes)]) == sorted([blank, mended])


def test_repair_times_beat_the_kernel_density_on_later_real_years(bpa_recent):
    past, later = (bpa_recent.select_years(range(a, a + 3)) for a in (2016, 2019))
    judged = risk.fit_repairs(past).score(later)
    assert judged["log_density"].mean() > -2.25
    # The coverage is 87% or so, and moves by about one outage in 661 from seed to seed.
    assert 0.86 < judged["pit"].between(0.05, 0.95).mean() < 0.93
