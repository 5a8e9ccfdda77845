"""The model of weather against SciPy, and what is made of its draws. `tests/report` samples it."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from helpers import assert_mean, assert_share, assert_within, at_a_point, fit_of
from scipy import special, stats

from outage_rates import load, synthetic
from outage_rates.decisions import Treatments
from outage_rates.models import fragility
from outage_rates.weather import daily_weather
from outage_rates.weather.layout import Layout
from outage_rates.weather.response import Response

RATES = np.array([30.0, 10, 20, 5])
PLACES = ["N", "S", "N; S", "N"]


@pytest.fixture(scope="module")
def case():
    """Two districts with their own weather, and the model at one point of its unknowns."""
    rng, dates = np.random.default_rng(0), pd.date_range("2019-01-01", "2020-01-04")
    line = rng.integers(4, size=150)
    log = pd.DataFrame(
        {"line": line, "start": rng.choice(dates[:365:5], 150), "district": np.take(PLACES, line)}
    )
    counts = load(log, period="2019")
    weather = pd.DataFrame({"date": dates.repeat(2), "district": ["N", "S"] * len(dates)})
    weather = weather.assign(
        gust=rng.gamma(9, 2, len(weather)), rain=rng.exponential(size=len(weather))
    )
    weather.loc[[3, 40], "gust"] = np.nan
    weather.loc[730:, "gust"] = np.repeat([0.999, 1.2, 1.4, 1e4], 2) * weather["gust"][:730].max()
    weather.loc[730:, "rain"] = 0
    fit = replace(fit_of(counts.lines, np.tile(RATES, (500, 1))), counts=counts)
    layout = Layout(fit, daily_weather(counts, weather))
    _, outputs, found = at_a_point(fragility.define, layout.model_data())
    found |= dict(zip(fragility.OUTPUTS, outputs, strict=True))
    draws = {name: np.repeat(found[name][None], 500, axis=0) for name in fragility.OUTPUTS}
    return counts, weather, found, Response(layout, draws, rng)


def by_hand(weather, found):
    """Each line's expected outages on each day of 2019."""
    past = weather[:730].set_index(["district", "date"])
    stress = ((past - past.median()) / (past.quantile(0.995) - past.median())).clip(lower=0)
    angle = 2 * np.pi * (np.arange(365) + 0.5) / 365
    waves = [np.sin(angle), np.sin(2 * angle), np.cos(angle), np.cos(2 * angle)]
    season, multipliers = np.exp(found["wave"] @ waves), []
    for district, z in zip("NS", found["z"], strict=True):
        curve = stress.loc[district] ** found["power"]
        raw = curve.fillna(curve.mean()) @ np.exp(found["typical"] + found["district_sd"] * z)
        raw = raw.to_numpy() + season / season.mean()
        multipliers.append(raw / raw.mean())
    north, south = multipliers
    return RATES[:, None] / 365 * np.array([north, south, (north + south) / 2, north])


def test_the_likelihood_is_negative_binomial_and_dirichlet_multinomial(case):
    counts, weather, found, _ = case
    patch = np.array([[1, 0, 0, 1], [0, 1, 0, 0], [0, 0, 1, 0]])
    mean, seen = patch @ by_hand(weather, found), np.zeros((4, 365), int)
    log = counts.outages
    np.add.at(seen, (log["line"].astype(int), log["start"].dt.day_of_year - 1), 1)
    seen, total = patch @ seen, found["level"] * mean.sum(axis=0)
    variance = total * (1 + found["bunching"]) + found["surprise"] * total**2
    wanted = stats.nbinom.logpmf(seen.sum(axis=0), total**2 / (variance - total), total / variance)
    wanted += special.gammaln(seen.sum(axis=0) + 1)  # The constant that the model leaves out
    seen, shares = seen.T[seen.any(axis=0)], (mean / mean.sum(axis=0)).T[seen.any(axis=0)]
    places = stats.dirichlet_multinomial.logpmf(seen, found["scatter"] * shares, seen.sum(axis=1))
    orders = stats.multinomial.logpmf(seen, seen.sum(axis=1), [1 / 3] * 3) + seen.sum(1) * np.log(3)
    assert found["days"] + found["outages"] == pytest.approx(wanted.sum() + (places - orders).sum())


def test_each_lines_year_adds_up_to_its_rate(case):
    _, weather, found, response = case
    days, (lines, _), daily = response.each_day(), response.two_states(), by_hand(weather, found)
    assert days["expected"][:365].tolist() == pytest.approx(daily.sum(axis=0), rel=1e-5)
    assert days["expected"][:365].sum() == pytest.approx(RATES.sum(), rel=1e-5)
    share = lines["adverse_days"]
    whole = share * lines["adverse_rate"] + (1 - share) * lines["normal_rate"]
    assert whole.tolist() == pytest.approx(RATES, rel=1e-5)
    assert share.tolist() == pytest.approx([0.05] * 4, abs=0.004)
    assert (lines["adverse_rate"] <= np.sort(daily)[:, -18:].mean(axis=1) * 365).all()
    assert (lines["adverse_rate"] > lines["normal_rate"]).all()


def test_the_worst_days_total_has_the_mean_and_variance_of_its_days(case):
    _, weather, found, response = case
    counts = response.layout.fit.counts
    kept = replace(counts, scope=replace(counts.scope, kept=("repeats",)))  # So no day is capped
    layout = Layout(replace(response.layout.fit, counts=kept), response.days)
    response = Response(layout, response.draws, np.random.default_rng(1))
    mean = pd.Series(by_hand(weather, found).sum(axis=0), response.days.dates[:365]).nlargest(5)
    drawn = np.concatenate([response.total(mean.index) for _ in range(40)])
    assert_mean(drawn, mean.sum())
    variance = (mean * (1 + found["bunching"]) + found["surprise"] * mean**2).sum()
    assert_mean((drawn - mean.sum()) ** 2, variance)
    worst = response.ranked(response.each_day()[:365]).iloc[0]
    assert worst["expected"] == pytest.approx(mean.sum(), rel=1e-4)
    assert_share(np.mean(drawn > worst["upper"]), 0.02, 500)


def test_the_days_add_up_to_the_whole_record_with_the_unseen_lines(case):
    fit, days = case[-1].layout.fit, case[-1].days
    posterior = fit.posterior.assign(unseen_rate=(("chain", "draw"), np.full((1, 500), 7.0)))
    present = pd.DataFrame({"0": np.full(500, 3.0)})
    work = Treatments(None, pd.DataFrame({"changed": True}, ["0"]), present, None)
    layout = Layout(work.applied_to(replace(fit, posterior=posterior)), days)
    then, now = layout.fit.rates.mean() @ layout.presence * [365, 365.25]
    assert (then, now) == pytest.approx((RATES.sum() + 7, RATES.sum() - 27 + 7))


def test_past_the_record_the_curve_is_straight_flagged_and_bounded(case):
    ahead = case[-1].each_day().query("forecast")
    assert ahead["beyond_record"].tolist() == ["", "gust", "gust", "gust"]
    assert ahead["recorded"].isna().all()
    first, second = np.diff(ahead["expected"][:3])
    assert first > 0 and second == pytest.approx(first, rel=0.1)
    assert ahead[["expected", "upper"]].to_numpy().max() <= 4


def test_the_demos_outages_follow_its_true_curve(demo):
    gust = synthetic.demo_weather().set_index("date")["gust (mph)"][:"2014"]
    daily = demo.outages["start"].dt.normalize().value_counts().reindex(gust.index, fill_value=0)
    gaps = daily - daily.mean() * synthetic.demo_fragility(gust.to_numpy())
    bands = gaps.groupby(pd.cut(gust, [0, 25, 35, 45, 200]))
    assert_within(bands.mean(), 0, bands.sem())
    assert daily[gust > 45].mean() > 5 * daily[gust <= 25].mean()
