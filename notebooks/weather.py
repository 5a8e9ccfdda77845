# ---
# jupyter:
#   jupytext:
#     cell_metadata_filter: tags,-all
#     notebook_metadata_filter: kernelspec,-jupytext.text_representation.jupytext_version
#     text_representation:
#       extension: .py
#       format_name: percent
#       format_version: '1.3'
#   kernelspec:
#     display_name: Python 3
#     language: python
#     name: python3
# ---

# %% [markdown]
# # What will the storm do?
#
# Gusts of 50 miles an hour are forecast for Sunday. How many lines will we lose?
#
# A yearly rate spreads a line's outages evenly over the days, and the weather does nothing of the
# kind. In this chapter we make the rate depend on a **stress**, which is any measured condition
# that strains the equipment. The curve that leads from the stress to the failures is called a
# {term}`fragility curve`. We start with the most famous one in reliability, and then build one for
# a power grid, from nothing but a log and a file of daily weather.

# %% tags=["parameters", "hide-input"]
data = None  # A file, a folder or a list of them; None is the simulated demo
lines = None  # An inventory of the lines, to go with your own data
years = None  # Such as 2005 or "2001-2003"
options = {}  # For the reader, such as {"keep_momentary": True}
seed = 0  # Fixes the random numbers
draws = 1000  # How many draws each of the sampler's four chains keeps
weather = None  # A file of daily weather; None is the simulated demo's

# %% tags=["hide-input"]
import arviz as az
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pymc as pm
from scipy import special, stats

import outage_rates
from outage_rates import plots, synthetic
from outage_rates.book.page import Page, plain
from outage_rates.diagnostics import verdict
from outage_rates.weather import daily_weather

counts = outage_rates.load(data, lines=lines, years=years, **options)
page = Page(counts)
page.simulated = False
page.say(
    "*The O-rings, which come first, are real and the same in every build.*"
)

# %% [markdown]
# ## The O-rings
#
# The joints of the space shuttle's boosters were sealed by rubber O-rings, six to a flight.
# {cite:t}`dalal1989` list, for 23 flights before the loss of Challenger, the temperature at launch
# and how many rings came back damaged. On the morning of Challenger's launch it was 31 °F.
#
# We use the same model as for [the leaking valve](trends.ipynb), with the temperature in place of
# the year. The logit of each ring's chance of damage is a straight line, with a very wide
# {term}`prior` on its level and its slope.

# %%
fahrenheit = np.r_[
    [66, 70, 69, 68, 67, 72, 73, 70, 57, 63, 70, 78],
    [67, 53, 67, 75, 70, 81, 76, 79, 75, 76, 58],
]
damaged = np.r_[
    [0, 1, 0, 0, 0, 0, 0, 0, 1, 1, 1, 0],
    [0, 2, 0, 0, 0, 0, 0, 0, 2, 0, 1],
]

with pm.Model():
    a, b = pm.Normal("a", 0, 10), pm.Normal("b", 0, 1)
    pm.Binomial("rings", 6, logit_p=a + b * (fahrenheit - 70), observed=damaged)
    rings = pm.sample(2 * draws, chains=4, random_seed=seed, quiet=True)

print(verdict(rings))
a, b = (az.extract(rings, var_names=name).values for name in "ab")
slope = np.quantile(b, [0.025, 0.975])
print(f"Slope: {b.mean():.2f} a degree (95%: {slope[0]:.2f} to {slope[1]:.3f})")
for degrees in (70, 31):
    p = special.expit(a + b * (degrees - 70))
    low, high = np.quantile(p, [0.05, 0.95])
    print(f"At {degrees} °F: {p.mean():.2f} (90%: {low:.2f} to {high:.2f})")

# %% tags=["hide-input"]
degrees = np.arange(30, 83)
curves = special.expit(a + b * (degrees[:, None] - 70))
band = np.quantile(curves, [0.05, 0.95], axis=1)
plt.fill_between(degrees, *band, color="#7B3294", alpha=0.2, lw=0)
plt.plot(degrees, curves.mean(axis=1), color="#7B3294", label="Fragility curve")
plt.plot(fahrenheit, damaged / 6, "ko", alpha=0.5, label="Flights")
plt.axvline(31, color="black", ls="--", label="Challenger")
plt.xlabel("Temperature at launch (°F)")
plt.ylabel("Share of rings damaged")
plt.legend()
plt.show()

# %% [markdown] tags=["caption"]
# The 23 flights, and the fitted chance of damage with its 90% credible band. Darker dots are
# several flights.

# %% [markdown]
# {cite:t}`kelly2011` print a slope of -0.12, with an interval from -0.22 to -0.025, and ours
# agrees. Cold is very probably bad for the rings.
#
# The picture holds two lessons for us. The first is that the flights with no damage matter. Without
# them the dots would show no pattern, since damage also came at 75 °F. In the same way, we will
# need the windy days on which nothing happened. The second is that 31 °F lies far outside the
# record. The band there is enormous, and even so it takes the straight line on trust. If we grant
# only that colder is never safer, the data say that the risk was much higher than usual, and that
# nobody could say by how much.


# %% tags=["remove-cell"]
@page.demo
def _():
    assert abs(b.mean() + 0.12) < 0.012 and np.allclose(
        slope, [-0.22, -0.025], atol=0.02
    )
    assert (
        high - low > 0.6
        and low > 0.1
        and len(damaged) == 23
        and damaged.sum() == 9
    )


# %% [markdown]
# ## Outages and gusts
#
# For lines we need each day's outages beside that day's weather. The weather comes as a `table`
# with a row for each date and a column for each measure, such as the gust and the rain. The
# function `daily_weather` lines it up with the log. Its `worst` has each day's readings, and its
# `signs` are -1 for a measure such as cold, where low values do the harm. We take the first
# measure, which is the gust if there is one. Any days that lie after the log are forecasts, and we
# keep them for later.

# %% tags=["hide-input"]
counts = page.using(
    weather is not None
    or (data, lines, years, options) == (None, None, None, {}),
    "a file of weather, given with `--weather`",
)
table = weather
if weather is None:
    table, options = synthetic.demo_weather(), {}

# %%
days = daily_weather(counts, table, **options)
measure = days.worst.columns[0]
reading = days.worst[measure].dropna() * days.signs[measure]

past = reading[reading.index.isin(days.log_days)].to_frame("x")
log = counts.outages.assign(day=counts.outages["start"].dt.normalize())
past["outages"] = log["day"].value_counts().reindex(past.index, fill_value=0)

band = pd.cut(past["x"], 7, precision=0).rename(measure)
bands = past.groupby(band, observed=True).agg(
    x=("x", "mean"), days=("x", "size"), daily=("outages", "mean")
)
bands.round(2)

# %% tags=["remove-input"]
if days.signs[measure] < 0:
    page.say("*Low values of this measure do the harm, so its sign is turned.*")
for note in days.notes:
    page.say(f"*{plain(note)}*")


# %% tags=["remove-input"]
@page.demo
def _():
    rise = bands["daily"][bands["days"] >= 10].iloc[-1] / bands["daily"].iloc[0]
    assert rise > 8 and bands["days"].iloc[-1] < 10
    return f"""
        The column `daily` is the mean number of outages on such a day. It is flat in
        light winds and then climbs steeply, to over {int(rise)} times its calm value.
        The worst bands hold only a handful of days, though. They matter most and we know
        them least, which is why we want a smooth curve and not just this table."""


# %% [markdown]
# ## A fragility curve
#
# Most outages have nothing to do with the wind, so we add the wind's outages to a steady
# background. We measure the stress $s$ as the distance above a typical day, scaled to be 1 on the
# worst day in 200. Then the expected count on a day is
#
# $$
# \mu = \text{calm} \times (1 + \text{fragility} \times s^{\,\text{power}})
# $$
#
# A fragility of 9 means that a day of stress 1 has ten times the outages of a calm one. The force
# of the wind grows with the square of its speed, so we centre the power's prior on 2. Two days with
# the same gust can be very different storms, and lines trip together, so we make the count
# {term}`negative binomial`.
#
# Days with the same reading have the same $\mu$, and we can save much work by adding them up. The
# sum of $n$ such days is negative binomial too, with $n$ times the mean and $n$ times the shape, if
# the days are independent. The price is that the sums say less about the shape than the single days
# would. We fit only the first two thirds of the days, so that the rest can test the model.

# %%
split = 2 * len(past) // 3
typical, severe = past["x"][:split].quantile([0.5, 0.995])
record = past["x"].max()
severe = severe if severe > typical else record


def stress(x):
    return np.maximum((x - typical) / (severe - typical), 1e-6)


past["s"] = stress(past["x"]).round(2).clip(lower=1e-6)
fitted, held_out = past[:split], past[split:]
alike = fitted.groupby("s")["outages"].agg(["size", "sum"])
n, s = alike["size"].values, alike.index.values

with pm.Model():
    calm = pm.LogNormal("calm", np.log(0.01 + fitted["outages"].mean()), 1)
    fragility = pm.LogNormal("fragility", 0, 2)
    power = pm.LogNormal("power", np.log(2), 0.4)
    shape = pm.LogNormal("shape", 0, 1)
    mu = calm * (1 + fragility * s**power)
    pm.NegativeBinomial("N", mu=n * mu, alpha=n * shape, observed=alike["sum"])
    trace = pm.sample(
        2 * draws, chains=4, target_accept=0.9, random_seed=seed, quiet=True
    )

print(verdict(trace))
summary = az.summary(trace, round_to=2)
summary[["mean", "sd"]]

# %% [markdown]
# To see what these numbers mean, we draw the curve. Each draw of the {term}`posterior` gives one
# curve, and the band holds 90% of them.

# %%
post = az.extract(trace)
calm, fragility, power, shape = (post[name].values for name in summary.index)


def expected(x):  # A row for each reading, and a column for each draw
    return calm * (1 + fragility * stress(np.asarray(x))[:, None] ** power)


# %% tags=["hide-input"]
x = np.linspace(past["x"].min(), record, 60)
green = plots.COLOURS["Extended"]
ends = np.quantile(expected(x), [0.05, 0.95], axis=1)
plt.fill_between(x, *ends, color=green, alpha=0.25, lw=0)
plt.plot(x, expected(x).mean(axis=1), color=green, label="Fragility curve")
plt.plot(bands["x"], bands["daily"], "ko", label="The table's bands")
if weather is None:
    usual = synthetic.demo_fragility(x) * past["outages"].mean()
    plt.plot(x, usual, "k--", label="The demo's true curve")
plt.xlabel(plots.label(measure))
plt.ylabel("Outages a day")
plt.ylim(bottom=0)
plt.legend()
plt.show()

# %% [markdown] tags=["caption"]
# Expected outages on all lines against the day's reading, with a 90% band for the curve.


# %% tags=["remove-input"]
@page.demo
def _():
    error = expected(x).mean(axis=1) / usual
    assert abs(np.log(error[x < 50])).max() < 0.3 and error[-1] > 1.7
    return f"""
        We gave the demo a true curve of another shape, as nature would. Up to 50 miles
        an hour, where there are plenty of days, ours follows it to within
        {abs(error[x < 50] - 1).max():.0%}. Then the truth levels off and ours goes on
        climbing, until at the record it is {error[-1]:.1f} times too high. The band
        does not warn us of that. It shows our doubt about three numbers, and not our
        doubt about the formula."""


# %% [markdown]
# ## Does it forecast?
#
# Now we try the days that the model has not seen. For each, we find the probability that the model
# gave to the count that came. The sum of the logarithms of those probabilities is the **log
# score**, and higher is better. The rival knows nothing of the weather: it is a negative binomial
# with the mean and variance of the fitted days.
#
# We also check the {term}`coverage` with the {term}`PIT`, which is the place of each count within
# its own forecast. Nine in ten should lie between 0.05 and 0.95. As in the backtest, a random term
# breaks the ties among whole numbers. Calm days are easy, so we check the worst days apart.

# %%
rng, y = np.random.default_rng(seed), held_out["outages"].values
mu, k = expected(held_out["x"])[:, ::10], shape[::10]  # A tenth will do.
forecast = stats.nbinom(k, k / (k + mu))
chance = forecast.pmf(y[:, None]).mean(axis=1)
pit = forecast.cdf(y[:, None] - 1).mean(axis=1) + chance * rng.random(len(y))

mean = max(fitted["outages"].mean(), 1e-3)
variance = max(fitted["outages"].var(), 1.01 * mean)
blind = stats.nbinom.pmf(y, mean**2 / (variance - mean), mean / variance)

gain = np.log(chance / blind)
error = gain.std() * np.sqrt(len(y))
worst = np.argsort(-mu.mean(axis=1), kind="stable")[: len(y) // 20]
print(f"Gain in log score: {gain.sum():.0f} (standard error {error:.0f})")
print(f"The 5% of days ranked worst had {y[worst].sum()} of {y.sum()} outages")
inside = abs(pit - 0.5) < 0.45
print(f"PIT in the middle 90%: {inside.mean():.0%} of all days,")
print(f"and {inside[worst].mean():.0%} of the worst")


# %% tags=["remove-input"]
@page.demo
def _():
    assert gain.sum() > 3 * error and 0.85 < inside.mean() < 0.905
    assert (
        0.15 < y[worst].sum() / y.sum() < 0.4
        and 0.6 < inside[worst].mean() < 0.89
    )
    return f"""
        The gain is several times its standard error, so the weather really does help.
        One day in twenty brings {y[worst].sum() / y.sum():.0%} of the outages, and a
        perfect forecast of the gusts would tell us which days those are. The intervals
        are a little too narrow, above all in storms. One shape has to serve for all days
        here, and a windy day is less predictable than a calm one."""


# %% tags=["remove-input"]
if weather is not None:
    page.say(
        "The gain is over twice its standard error, so this measure does help."
        if gain.sum() > 2 * error
        else """The gain is under twice its standard error, so these days do not show
        that this measure helps. The report uses all the measures, and may do better."""
    )

# %% [markdown]
# ## The days ahead
#
# To forecast a day, we draw a curve and then draw a count from it. Here are the first days of the
# file that lie after the log. We add one made-up day that is a quarter further above the typical
# day than anything on record.

# %%
ahead = reading[reading.index > days.log_days[-1]][:7]
ahead.index = ahead.index.strftime("%a %d %b %Y")
ahead["Past the record"] = round(record + (record - typical) / 4, 1)

mu = expected(ahead)
simulated = rng.negative_binomial(shape, shape / (shape + mu))
week = pd.DataFrame({measure: ahead, "expected": mu.mean(axis=1)})
week[["lower", "upper"]] = np.quantile(simulated, [0.025, 0.975], axis=1).T
week["ten or more"] = np.mean(simulated >= 10, axis=1)
week.round({"expected": 1, "lower": 0, "upper": 0, "ten or more": 2})


# %% tags=["remove-input"]
@page.demo
def _():
    storm = week.iloc[:-1].nlargest(1, "expected").iloc[0]
    assert (
        storm.name.startswith("Sun")
        and storm["lower"] <= 1
        and storm["upper"] > 20
    )
    return f"""
        Sunday's storm should bring about {storm["expected"]:.0f} outages, but anything
        from {storm["lower"]:.0f} to {storm["upper"]:.0f} would be no surprise. Whoever
        calls out the crews will get more from the last column: the chance of ten or
        more is {storm["ten or more"]:.0%}."""


# %% [markdown]
# Treat the last row as you would the O-rings at 31 °F. The formula gives an answer as readily as
# ever, and no record stands behind it. The true curve may level off once the weak trees are down,
# or it may leap when towers begin to fail. The package's report marks such days, carries its curve
# on only in a straight line, and widens the interval. Remember too that we took the weather
# forecast as exact.
#
# ## Districts differ
#
# A wooded district on the coast may suffer in a wind that a desert district does not notice. One
# weather station also says more about the districts near it. So
# [`report --weather`](../book/commands.md#weather) gives each district a fragility of its own, with
# {term}`partial pooling`, and uses several measures at once. Here is what it finds on BPA's
# records, with the weather of one airport near Seattle.

# %% tags=["remove-input"]
page.bpa("weather", "2016-2021")

# %% [markdown] tags=["caption"]
# BPA's real outages of 2018-2021, from an extract that a language model transcribed, against gusts
# at Seattle-Tacoma airport. On the right is how many times higher each district's rate is on its
# worst 5% of days, with a 95% interval.

# %% [markdown]
# The three districts nearest to the airport have the codes OLY, COV and SNO, and all are in the
# upper half. The model was not told where any district lies. A low factor need not mean a sturdy
# district, since its own storms may never reach that airport. [The results
# page](../book/bpa-results.md#weather) shows how the model forecast years that it had not seen.
#
# ## Two rates for a planner
#
# Planning studies often use just two kinds of weather, normal and {term}`adverse <Adverse weather>`
# {cite:p}`billinton1996`. They need a line's rate in each, stated per year of such weather. The
# weather should not change the line's yearly rate, but only say on which days its outages fall. So
# we divide our curve by its own average over all the days. That makes a **multiplier** whose mean
# is exactly 1. We call the worst 5% of days adverse, and average the multiplier over each kind.

# %%
curve = expected(past["x"].sort_values())[:, ::10]  # From calm days to wild
multiplier = curve / curve.mean(axis=0)

normal, adverse = np.split(multiplier, [round(0.95 * len(past))])
two = pd.DataFrame({"normal": normal.mean(0), "adverse": adverse.mean(0)})
two.quantile([0.05, 0.5, 0.95]).T.round(2)

# %% tags=["remove-input"]
page.say(f"""
    So a line with a yearly rate of 1 fails at a rate of {two["normal"].median():.2f} in normal
    weather, and of {two["adverse"].median():.1f} in adverse weather. Those few days bring
    {0.05 * two["adverse"].median():.0%} of its outages. The split matters most for two lines,
    because it makes them fail on the same days.""")


# %% tags=["remove-cell"]
@page.demo
def _():
    assert np.allclose(two @ [0.95, 0.05], 1, atol=0.005)


# %% [markdown]
# ## What we learnt
#
# - A fragility curve is a regression of failures on a stress. It needs the days on which nothing
#   failed as much as the others.
# - Where the days become few, and above all past the record, the answer comes from the formula and
#   not from the data. The band does not show that doubt.
# - Scaling the curve to a mean of 1 splits a line's rate between kinds of weather, and keeps its
#   yearly total.
# - Weather tells us which days are dangerous, but the count on any one of them stays very
#   uncertain.
#
# We now know how often lines fail, and when. [Next](repairs.ipynb) we ask how long they stay out.
# For other models of weather and outages, see {cite:t}`zhou2006` and {cite:t}`li2010`.
#
# ## Exercises

# %% [markdown]
# ```{exercise}
# :label: weather-1
#
# A line fails 0.6 times a year. Adverse weather takes up 2% of the time, and brings 40% of its
# outages. With pencil and paper, find its rate per year of adverse weather, and put it in
# `adverse_rate`.
# ```
#
# ```{solution-start} weather-1
# :class: dropdown
# ```

# %% tags=["solution"]
adverse_rate = 0.6 * 0.4 / 0.02
print(f"Adverse {adverse_rate:.0f}, normal {0.6 * 0.6 / 0.98:.2f}")

# %% tags=["check", "remove-cell"]
page.answer("adverse_rate", 12, hint="Divide those outages by that time.")

# %% [markdown]
# The adverse rate is over thirty times the normal one, although most of the outages come in normal
# weather.
#
# ```{solution-end}
# ```

# %% [markdown]
# ```{exercise}
# :label: weather-2
#
# Take two lines like that one, which fail independently once the weather is given. The chance that
# both fail in the same hour is proportional to the square of the rate in that hour. How many times
# more often does that happen than it would at a steady 0.6? Put the answer in `bunching`.
# ```
#
# ```{solution-start} weather-2
# :class: dropdown
# ```

# %% tags=["solution"]
squares = 0.02 * 12**2 + 0.98 * (0.6 * 0.6 / 0.98) ** 2
bunching = squares / 0.6**2
print(f"{bunching:.1f} times")

# %% tags=["check", "remove-cell"]
page.answer(
    "bunching",
    0.4**2 / 0.02 + 0.6**2 / 0.98,
    hint="Average the squared rate over the two kinds of weather.",
)

# %% [markdown]
# A study that uses yearly rates would miss most of these double outages. We take that up in [the
# chapter on outages that come together](together.ipynb).
#
# ```{solution-end}
# ```

# %% [markdown]
# ```{exercise}
# :label: weather-3
#
# Use the O-rings' draws `a` and `b` to find the probability that at least one of the six rings is
# damaged at 53 °F, the coldest launch on record. Put it in `any_ring`.
# ```
#
# ```{solution-start} weather-3
# :class: dropdown
# ```

# %% tags=["solution"]
p = special.expit(a + b * (53 - 70))
any_ring = np.mean(1 - (1 - p) ** 6)
print(f"{any_ring:.2f}")

# %% tags=["check", "remove-cell"]
page.answer(
    "any_ring",
    stats.binom.sf(0, 6, special.expit(a - 17 * b)).mean(),
    tol=0.01,
    hint="Find the chance of no damage in each draw, and average.",
)


# %% tags=["remove-cell"]
@page.demo
def _():
    assert any_ring > 0.7


# %% [markdown]
# Damage was to be expected even there. That answer needs no extrapolation, so it is the firmer
# argument against launching in still colder weather.
#
# ```{solution-end}
# ```

# %% [markdown]
# ```{exercise}
# :label: weather-4
#
# A weather forecast is never exact. Say that the reading will be halfway between `typical` and
# `severe`, give or take a normal error whose SD is half of the gap between those two. Draw two
# thousand such readings, and use `expected` to find the expected outages with that error, divided
# by those without it. Put the ratio in `blurred`. It need only be right to within a tenth.
# ```
#
# ```{solution-start} weather-4
# :class: dropdown
# ```

# %% tags=["solution"]
halfway = (typical + severe) / 2
possible = rng.normal(halfway, (severe - typical) / 2, 2000)
blurred = expected(possible).mean() / expected([halfway]).mean()
print(f"{blurred:.2f}")

# %% tags=["check", "remove-cell"]
_mid = (typical + severe) / 2
_x = stats.norm(_mid, severe - _mid).ppf(np.arange(0.5, 500) / 500)
page.answer(
    "blurred",
    expected(_x).mean() / expected([_mid]).mean(),
    rel=0.1,
    hint="Average the curve over many possible readings.",
)


# %% tags=["remove-cell"]
@page.demo
def _():
    assert blurred > 1.25


# %% [markdown]
# Where the curve bends upwards, a storm that is worse than forecast adds more outages than a milder
# one takes away. So a doubt about the weather raises the number that we should expect, as well as
# widening its interval.
#
# ```{solution-end}
# ```
