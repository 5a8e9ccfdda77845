"""The model of weather on BPA's records and one airport's, against plain regressions."""

import warnings
from dataclasses import replace

import numpy as np
import pandas as pd
from bpa_store import panels, require, save, write
from scipy import optimize, stats

import outage_rates
from outage_rates import plots, synthetic, weather
from outage_rates.inference.other_models import checked_draws
from outage_rates.models import fragility
from outage_rates.models.fragility import waves
from outage_rates.weather.layout import Layout
from outage_rates.weather.study import responded

EXTRACT = "2018-2021 (model-transcribed extract)"
NEAR = {"COV", "SNO", "OLY"}
SPLITS = [([2018, 2019], [2020, 2021]), ([2020, 2021], [2018, 2019])]
CREDIT = f"Data: BPA, {EXTRACT}, and NOAA"
GUST = "gust (mph)"
UNKNOWNS = {
    "power": "How sharply the curve bends",
    "district_sd": "How much the districts differ",
    "bunching": "Scatter from joint trips",
    "surprise": "Scatter from unseen weather",
    "ordinary": "One district's rate on a calm day",
}


def _file(records):
    return records.folder / "weather" / "seatac_2018_2022.csv"


def _near(counts):
    return counts.select_lines(
        counts.lines.index[counts.lines["districts"].map(NEAR.intersection).map(bool)]
    )


def _daily(counts, dates):
    return counts.outages["start"].dt.normalize().value_counts().reindex(dates, fill_value=0).values


def regression(x, y, fitted):
    """A negative binomial regression by maximum likelihood: each day's mean and log score."""

    def scores(p):
        mean, shape = np.exp(x @ p[1:]), np.exp(p[0])
        return mean, stats.nbinom.logpmf(y, shape, shape / (shape + mean))

    start = np.zeros(1 + x.shape[1])
    return scores(optimize.minimize(lambda p: -scores(p)[1][fitted].sum(), start).x)


def _split(records, counts, fitted_years, judged_years, rng):
    past = counts.select_years(fitted_years)
    days = weather.daily_weather(past, _file(records))
    fit = outage_rates.fit(past, "extended", cache=records.cache)
    response, checks = responded(fit, days, 0, 1000, False)
    require(checks.converged)
    y, judged = _daily(counts, days.dates), np.flatnonzero(days.dates.year.isin(judged_years))
    mean = response.means(judged)
    shape = response.shapes(mean)
    forecast = stats.nbinom(shape, shape / (shape + mean))
    chance, below = forecast.pmf(y[judged]).mean(axis=0), forecast.cdf(y[judged] - 1).mean(axis=0)

    seen = days.worst.fillna(days.worst.median())
    stresses = [(seen[GUST] - 25).clip(lower=0) / 10, seen["snow (in)"], seen["rain (in)"]]
    season = np.column_stack([np.ones(len(y)), waves(days.dates)])
    alone, trial = (
        [each[judged] for each in regression(x, y, days.fitted)]
        for x in (season, np.column_stack([season, *stresses]))
    )
    ours, y = (mean.mean(axis=0), np.log(chance)), y[judged]

    def gain(one, other):
        return f"{(gap := one[1] - other[1]).sum():.0f} ({gap.std() * np.sqrt(len(y)):.0f})"

    def worst(one):
        return one[0] >= np.quantile(one[0], 0.95)

    table = response.each_day().iloc[judged]
    inside = ((table["lower"] <= y) & (y <= table["upper"])).to_numpy()
    pit = below + chance * rng.random(len(y))
    scores = {
        "Regression's gain (SE)": gain(trial, alone),
        "Our gain (SE)": gain(ours, alone),
        "Ours over the regression (SE)": gain(ours, trial),
    }
    for name, each in {"season": alone, "regression": trial, "ours": ours}.items():
        scores[f"On the worst days: {name}"] = y[worst(each)].sum() / y.sum()
    coverage = {
        "Days inside the 95% interval": inside.mean(),
        "The same, on the worst days": inside[worst(ours)].mean(),
        "PIT in its middle 90%": np.mean(np.abs(pit - 0.5) < 0.45),
        "Outages expected": ours[0].sum(),
        "Outages recorded": y.sum(),
        "Expected, on the worst days": ours[0][worst(ours)].sum(),
        "Recorded, on the worst days": y[worst(ours)].sum(),
    }
    return scores, coverage, response.ranked(table.assign(recorded=y))


def weather_scores(records):
    rng, grids = (
        np.random.default_rng(0),
        {"Near the airport": _near(records.recent), "All": records.recent},
    )
    found = {
        (name, f"{judged[0]}-{judged[1]}"): _split(records, counts, fitted, judged, rng)
        for name, counts in grids.items()
        for fitted, judged in SPLITS
    }
    scores, coverage = (
        pd.DataFrame(
            [each[at] for each in found.values()],
            pd.MultiIndex.from_tuples(found, names=["Lines", "Judged on"]),
        )
        for at in (0, 1)
    )
    write("weather", scores, f"Daily forecasts of BPA's {EXTRACT}, against the season alone", ".0%")
    formats = dict.fromkeys(coverage, ".0f") | dict.fromkeys(coverage.columns[:3], ".1%")
    write("weather-coverage", coverage, "Our daily intervals on the same days", formats)
    totals = pd.concat({key: _totals(each[2]) for key, each in found.items()})
    caption = "Days that the curves had not seen, ranked by their weather"
    write("unseen-weather", totals.rename_axis(["Lines", "Judged on", ""]), caption, ",.0f")


def _totals(worst):
    table = {
        "Outages expected": worst["expected"],
        "95% interval": worst["lower"].astype(str) + " to " + worst["upper"].astype(str),
        "Outages recorded": worst["recorded"],
    }
    return pd.DataFrame(table).rename_axis(None)


def weather_figure(records):
    counts = records.recent.select_years(range(2018, 2022))
    fit = outage_rates.fit(counts, "extended", cache=records.cache)
    study = weather.fit_weather(fit, _file(records))
    require(study.convergence.converged)
    figure, (left, right) = panels("What Seattle's weather does to BPA's lines", 2, height=3.9)
    plots.fragility(left, study.curves.loc[GUST], study.recorded(GUST), GUST)
    districts = study.districts.sort_values("factor", ascending=False)
    plots.named_intervals(right, districts, "factor", plots.COLOURS["Extended"])
    right.axvline(1, color=plots.GREY, lw=1)
    right.set_xlabel("Adverse rate over normal rate")
    plots.log_scale(right.xaxis)
    save(figure, "weather", CREDIT)

    caption = "The days that the curves were fitted to, ranked by their weather"
    write("worst-weather", _totals(study.worst), caption, ",.0f")


def _from_the_prior(layout, rng):
    """Some of the model's unknowns, and a log that is simulated from them all."""
    days, districts = layout.days, len(layout.districts)
    truth = {"power": rng.lognormal(np.log(2), 0.4), "district_sd": rng.gamma(2, 1 / 2)}
    truth |= {"bunching": rng.gamma(2, 1 / 5), "surprise": rng.gamma(2, 1 / 4)}
    fragile = np.exp(rng.normal(-1, 2) + truth["district_sd"] * rng.normal(size=(districts, 1)))
    season = np.exp(waves(days.dates) @ rng.normal(0, 0.3, 4))
    curves = season / season.mean() + fragile * days.stress(days.harm)[:, 0, 0] ** truth["power"]
    truth["ordinary"] = 1 / curves[0].mean() / season.mean()
    patches = layout.member @ (curves / curves.mean(axis=1, keepdims=True))
    patches *= layout.by_patch(layout.fit.rates.mean().to_numpy()) / 365
    mean = rng.lognormal(0, 0.3) * patches.sum(axis=0)
    shape = fragility.shape(mean, truth["bunching"], truth["surprise"])
    totals, scatter = rng.poisson(rng.gamma(shape, mean / shape)), rng.lognormal(np.log(10), 1)
    shares = (rng.dirichlet(scatter * day / day.sum()) for day in patches.T)
    counts = np.array([rng.multinomial(*each) for each in zip(totals, shares, strict=True)])
    day, patch = np.divmod(np.arange(counts.size).repeat(counts.ravel()), len(patches))
    line = layout.fit.counts.lines.index[np.unique(layout.patch, return_index=True)[1][patch]]
    return truth, pd.DataFrame({"line": line, "start": days.dates[day]})


def weather_calibration(records, repeats=150):
    counts, rng = outage_rates.load(years=2014), np.random.default_rng(0)
    fit = outage_rates.fit(counts, "extended", cache=records.cache)
    gusts = synthetic.demo_weather().iloc[:, :2].query("'2014-01-01' <= date < '2015-01-01'")
    layout = Layout(fit, weather.daily_weather(counts, gusts))
    ranks = []
    for _ in range(repeats):
        truth, log = _from_the_prior(layout, rng)
        data = Layout(replace(fit, counts=replace(counts, outages=log)), layout.days).model_data()
        with warnings.catch_warnings(action="ignore"):  # The ranks are the check here.
            seed = int(rng.integers(2**31))
            posterior, _ = checked_draws(fragility.problem(data), seed, 125, False, truth)
        draws = {name: posterior[name].values.reshape(500, -1)[:495:5, 0] for name in truth}
        ranks.append({name: (draws[name] < truth[name]).sum() for name in truth})
    ranks = pd.DataFrame(ranks)
    uniform = ranks.apply(
        lambda each: stats.chisquare(np.bincount(each // 10, minlength=10)).pvalue
    )
    table = pd.DataFrame({"Mean rank": ranks.mean(), "p-value of uniform ranks": uniform})
    caption = f"Calibration on simulated days, {repeats} repeats"
    table = table.rename(UNKNOWNS).rename_axis("Unknown")
    write("weather-calibration", table, caption, {"Mean rank": ".1f"})


PARTS = [weather_scores, weather_figure, weather_calibration]
