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
# # Is it getting worse?
#
# A valve leaked 4, 2 and 3 times in its first three years, and 4, 9 and 6 times in its last three.
# Is it wearing out, or was that bad luck?
#
# Every model so far has given a line one rate for ever. But equipment ages, trees grow, and faults
# get mended. In this chapter we let the rate change in four ways: along a trend, in one step, by
# wandering, and as a power of age. Each is a few lines of PyMC. Then we ask when it is safe to
# carry a change on into the future, and how to find the few lines that have got worse among
# hundreds that have not.

# %% tags=["parameters", "hide-input"]
data = None  # A file, a folder or a list of them; None is the simulated demo
lines = None  # An inventory of the lines
years = None  # Such as 1999 or "2016-2021"
options = {}  # For the reader, such as {"date_order": "dmy"}
seed = 0  # Fixes the random numbers
draws = 1000  # How many draws each of the sampler's four chains keeps
cache = ".fits"  # A folder in which the chapters share their fits

# %% tags=["hide-input"]
import arviz as az
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pymc as pm
from scipy import special, stats

import outage_rates
from outage_rates import decisions, plots, synthetic
from outage_rates.book import sources
from outage_rates.book.page import Page, amount

counts = outage_rates.load(data, lines=lines, years=years, **options)
page = Page(counts)
page.simulated = False
page.say("""
    *Those records come in from "When extrapolating hurts" onwards. The cases
    before that are the same in every build of the book.*""")

# %% [markdown]
# ## A trend
#
# The valve's record is real, and we take it from {cite:t}`kelly2011`, who credit it to Pulkkinen
# and Simola. The valve faced 52 demands a year, so each year's count is binomial, as in [the
# chapter on demands](demands.ipynb). What is new is that each year has its own probability $p_t$ of
# a leak.
#
# We would like $p_t$ to follow a straight line, but a straight line would sooner or later pass 0
# or 1. So we put the line on the **logit** scale. The logit of a probability is the logarithm of
# its odds, and it can be any number at all.
#
# $$
# \operatorname{logit} p_t = \ln \frac{p_t}{1 - p_t} = a + b\,(t - 5)
# $$
#
# The level $a$ is the logit in the middle year. The slope $b$ is what each year adds to it, so a
# slope of 0 is a steady valve. We give both a very wide {term}`prior`. The little function `sample`
# runs four chains, warns us if they have not settled, and returns the draws of the variables that
# we name.


# %%
def sample(names):
    trace = pm.sample(
        draws, chains=4, random_seed=seed, quiet=True, var_names=names
    )
    r_hat = az.rhat(trace, var_names=names, method="split")
    if max(r_hat[name].max() for name in names) > 1.05:
        print("The chains disagree, so take what follows as rough.")
    return az.extract(trace, var_names=names, keep_dataset=True)


leaks, year = np.array([4, 2, 3, 1, 4, 3, 4, 9, 6]), np.arange(1, 10)

with pm.Model():
    a, b = pm.Normal("a", 0, 10), pm.Normal("b", 0, 10)
    pm.Binomial("leaks", 52, logit_p=a + b * (year - 5), observed=leaks)
    valve = sample(["a", "b"])

a, b = valve["a"].values, valve["b"].values
next_year = special.expit(a + b * (10 - 5))  # expit undoes the logit
low, high = np.quantile(next_year, [0.05, 0.95])
print(f"Probability that the slope is above 0: {np.mean(b > 0):.2f}")
print(f"p in year 10: {next_year.mean():.2f} (90%: {low:.3f} to {high:.2f})")
print(f"With no trend: {leaks.sum() / (9 * 52):.2f}")

# %% tags=["hide-input"]
later = np.arange(1, 13)
curves = special.expit(a + b * (later[:, None] - 5))
band = np.quantile(curves, [0.05, 0.95], axis=1)
plt.fill_between(later, *band, color="#7B3294", alpha=0.2, lw=0)
plt.plot(later, curves.mean(axis=1), color="#7B3294", label="Trend")
plt.axhline(leaks.mean() / 52, color=plots.GREY, ls="--", label="No trend")
plt.plot(year, leaks / 52, "ko", label="Recorded")
plt.xlabel("Year")
plt.ylabel("Leaks per demand")
plt.ylim(bottom=0)
plt.legend(loc="upper left")
plt.show()

# %% [markdown] tags=["caption"]
# The valve's nine years, and the trend with its 90% credible band, carried on for three more.

# %% [markdown]
# Their book prints 0.15 for year 10, with an interval from 0.085 to 0.22, and we have reproduced
# it. The valve is very probably getting worse, and a planner who pooled its nine years would expect
# only half as many leaks as the trend does. Notice how quickly the band opens once the record ends.
# A small doubt about the slope is multiplied by every year that we look ahead.


# %% tags=["remove-cell"]
@page.demo
def _():
    assert abs(next_year.mean() - 0.15) < 0.008 and np.mean(b > 0) > 0.96
    assert abs(low - 0.085) < 0.008 and abs(high - 0.22) < 0.015


# %% [markdown]
# ## Two real lines
#
# Now for two real lines, from Table I of {cite:t}`zhou2019`. Line 2 failed three times in its first
# two years and never again. Line 8 failed about twice a year, and then had a very bad spell.

# %%
real = pd.DataFrame(
    [
        [1, 2, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0],
        [1, 2, 4, 2, 1, 2, 2, 2, 2, 1, 3, 8, 6, 2],
    ],
    index=["Line 2", "Line 8"],
    columns=range(1, 15),
)
real

# %% [markdown]
# A rate must be positive, so this time the straight line goes on the scale of logarithms. A slope
# of 0.1 then means a rise of about 10% a year.
#
# $$
# \ln \lambda_t = a + b\,(t - 7.5) \qquad N_t \sim \operatorname{Poisson}(\lambda_t)
# $$
#
# Nobody knows these lines' true rates, so they cannot show whether our code is right. For that we
# will use the same device with each model. We simulate 100 more lines from the model's own priors,
# and put them in the table under the real two. Every line has its own unknowns, so the simulated
# ones do not disturb the real ones. If all is well, the 90% intervals will hold the planted truth
# for about 90 of them, as in [the chapter on calibration](calibration.ipynb).

# %%
rng, time = np.random.default_rng(1), np.arange(1, 15)


def under_the_real(true_rates):
    return np.vstack([real, rng.poisson(true_rates)])


def covered(found, truth):
    low, high = np.quantile(found[2:], [0.05, 0.95], axis=-1)
    return np.sum((low < truth) & (truth < high))


true_level = rng.normal(0, 1, (100, 1))
true_slope = rng.normal(0, 0.15, (100, 1))
table = under_the_real(np.exp(true_level + true_slope * (time - 7.5)))

with pm.Model():
    level = pm.Normal("level", 0, 1, shape=(102, 1))
    slope = pm.Normal("slope", 0, 0.15, shape=(102, 1))
    pm.Poisson("N", pm.math.exp(level + slope * (time - 7.5)), observed=table)
    trend = sample(["level", "slope"])

level, slope = trend["level"].values, trend["slope"].values
held = {"trend": covered(slope, true_slope)}
print(f"The interval holds {held['trend']} of the 100 simulated slopes")
print(f"A slope's SD: 0.15 in the prior, {slope.std(axis=-1).mean():.2f} now")
print(
    "Probability of a rise, lines 2 and 8:", (slope[:2, 0] > 0).mean(1).round(2)
)

# %% [markdown]
# The intervals hold about as many of the planted slopes as they should. With 100 lines, chance
# alone can put that count anywhere from about 84 to 96. A model that ignored the data would pass
# that test too, so we also made sure that the posteriors are narrower than the prior.
#
# As for the real lines, the slope is very probably downwards for line 2 and upwards for line 8.
# Read that with care, here and for the valve. This model takes for granted that there is some
# trend, and it has no other way to explain a few bad years.
#
# ## A change point
#
# A trend suits slow wear. But a line that is given new insulators, or that a new road exposes to
# salt, changes all at once. Let it have one rate for its first $c$ years and another afterwards. We
# call $c$ the **change point**, and we do not know it.
#
# The sampler moves smoothly, so it cannot hop between whole numbers such as $c$. There are only 13
# candidates, though, so we can {term}`sum over them <Mixture>` ourselves. If there were $n$ outages
# up to $c$ and $m$ after it, the Poisson {term}`likelihood` is proportional to
#
# $$
# \lambda_\text{before}^{\,n}\ e^{-c\,\lambda_\text{before}}
# \times \lambda_\text{after}^{\,m}\ e^{-(14 - c)\,\lambda_\text{after}}
# $$
#
# We compute its logarithm for every candidate. Then `logsumexp` adds the likelihoods up, and
# `pm.Potential` hands the logarithm of that sum to PyMC in place of an observed variable. Each
# candidate's share of the sum is its probability, and `softmax` works those shares out from the
# logarithms. A line with two plausible change points has a posterior with two humps, which the
# chains cross slowly. Among a hundred lines, that sometimes sets off our warning.

# %%
true_before, true_after = rng.exponential(1.5, (2, 100, 1))
changed = time > rng.integers(1, 14, (100, 1))
table = under_the_real(np.where(changed, true_after, true_before))

c, n = time[:-1], table.cumsum(axis=1)[:, :-1]
m = table.sum(axis=1, keepdims=True) - n

with pm.Model():
    before = pm.Exponential("before", scale=1.5, shape=(102, 1))
    after = pm.Exponential("after", scale=1.5, shape=(102, 1))
    early = n * pm.math.log(before) - c * before
    late = m * pm.math.log(after) - (14 - c) * after
    pm.Potential("N", pm.math.logsumexp(early + late, axis=1).sum())
    pm.Deterministic("chance", pm.math.softmax((early + late)[:2], axis=1))
    step = sample(["before", "after", "chance"])

held["step"] = covered(step["after"].values, true_after)
print(f"The interval holds {held['step']} of the 100 simulated later rates")

# %% tags=["hide-input"]
chance = step["chance"].values.mean(axis=-1)
_, axes = plt.subplots(1, 2, sharey=True, figsize=(7.2, 2.6))
for ax, name, chances in zip(axes, real.index, chance, strict=True):
    ax.bar(c, chances, color="#A6611A")
    ax.set(title=name, xlabel="Last year at the old rate", xticks=c[::2])
axes[0].set_ylabel("Probability")
plt.show()

# %% [markdown] tags=["caption"]
# The posterior of the change point for each real line.

# %% [markdown]
# Line 2 most probably changed after its second year. For line 8 the likeliest change comes after
# year 10 or 11, but all the other years keep some probability. Remember what we asked, though. This
# model takes for granted that there was a change, and it will name a likeliest year for a line that
# never changed at all.
#
# ## A rate that wanders
#
# Line 8's last count was back down to 2. Perhaps its trouble came and went. Our third model lets
# the logarithm of the rate take a small random step every year, which is called a **random walk**.
#
# $$
# \ln \lambda_t = \ln \lambda_{t-1} + s\, z_t \qquad z_t \sim \operatorname{Normal}(0, 1)
# $$
#
# The size $s$ of the steps is learnt from the record. Written with standard normal $z$, the model
# is in the {term}`non-centred form`, and adding up the steps is a `cumsum`.

# %%
true_size = np.abs(rng.normal(0, 0.2, (100, 1)))
walks = (true_size * rng.normal(size=(100, 14))).cumsum(axis=1)
true_rates = np.exp(rng.normal(0, 0.7, (100, 1)) + walks)

with pm.Model():
    start = pm.Normal("start", 0, 0.7, shape=(102, 1))
    size = pm.HalfNormal("size", 0.2, shape=(102, 1))
    steps = size * pm.Normal("z", 0, 1, shape=(102, 14))
    rate = pm.Deterministic("rate", pm.math.exp(start + steps.cumsum(axis=1)))
    pm.Poisson("N", rate, observed=under_the_real(true_rates))
    walk = sample(["rate", "size"])

held["walk"] = covered(walk["rate"].values[:, -1], true_rates[:, -1])
print(f"The interval holds {held['walk']} of the 100 simulated latest rates")

# %% [markdown]
# All three counts are within chance of 90. That checks our code, and says nothing of which model
# suits a real line. Let us draw what each of them believes about the real lines, and let each run
# on for six more years. The trend keeps its slope, the step keeps its later rate, and the walk
# takes new random steps.

# %% tags=["hide-input"]
span = np.arange(1, 21)[:, None]
point = np.array([rng.choice(c, slope.shape[-1], p=each) for each in chance])
onward = walk["size"].values[:2] * rng.normal(size=(2, 6, slope.shape[-1]))
past = walk["rate"].values[:2]
paths = {
    "Trend": np.exp(level[:2] + slope[:2] * (span - 7.5)),
    "Change point": np.where(
        span > point[:, None],
        step["after"].values[:2],
        step["before"].values[:2],
    ),
    "Random walk": np.hstack([past, past[:, -1:] * np.exp(onward.cumsum(1))]),
}
colours = ["#7B3294", "#A6611A", plots.INK]
_, axes = plt.subplots(2, 3, sharex=True, sharey="row", figsize=(7.2, 4.4))
for column, (name, path), colour in zip(
    axes.T, paths.items(), colours, strict=True
):
    column[0].set_title(name)
    column[1].set_xlabel("Year")
    for ax, rates, recorded in zip(column, path, real.values, strict=True):
        low, middle, high = np.quantile(rates, [0.05, 0.5, 0.95], axis=1)
        ax.fill_between(span[:, 0], low, high, color=colour, alpha=0.2, lw=0)
        ax.plot(span, middle, color=colour)
        ax.plot(time, recorded, "k.")
        ax.axvline(14.5, color=plots.GREY, ls=":")
for ax, name in zip(axes[:, 0], real.index, strict=True):
    ax.set_ylabel(f"{name}\nOutages per year")
plt.show()

# %% [markdown] tags=["caption"]
# Three models of two real lines. The dots are the counts, and the curves are median rates with 90%
# bands. Everything to the right of the dotted line is a forecast.


# %% tags=["remove-input"]
@page.demo
def _():
    assert all(80 <= each <= 98 for each in held.values())
    assert slope.std(axis=-1).mean() < 0.09
    rising = (slope[:2, 0] > 0).mean(axis=1)
    assert rising[0] < 0.1 and rising[1] > 0.9
    assert c[chance[0].argmax()] == 2 and c[chance[1].argmax()] in (10, 11)
    now, then = (
        [np.median(each[1, at]) for each in paths.values()] for at in (13, 19)
    )
    assert max(now) < 1.3 * min(now) and then[0] > 1.3 * max(then[1:])
    return f"""
        For line 8 the three models nearly agree about the present, with rates from
        {min(now):.1f} to {max(now):.1f} in year 14. They part company over the future.
        By year 20 the trend has reached {then[0]:.1f}, while the other two stay at
        {then[1]:.1f} and {then[2]:.1f}. Fourteen counts cannot tell these stories
        apart, so the forecast comes largely from the story that we chose."""


# %% [markdown]
# ## The power-law process
#
# Reliability engineers have a standard model of ageing, for a machine that is patched up after each
# failure and carries on. Such a repair leaves it **as bad as old**. That is the opposite of the
# {term}`renewal process` in [the chapter on lifetimes](lifetimes.ipynb), where each repair made it
# as good as new.
#
# In the **power-law process**, the number of failures expected by age $t$ grows as $t^\beta$. If
# $\mu$ are expected by the end of the record, at age $T$, then the rate at age $t$ is
#
# $$
# \lambda(t) = \frac{\mu \beta}{T} \left(\frac{t}{T}\right)^{\beta - 1}
# $$
#
# A shape $\beta$ of 1 is a steady rate, more than 1 is wear, and less than 1 is a machine whose
# early faults are being weeded out. The likelihood of failures at ages $t_1$ to $t_n$ is the
# product of the rates at those ages, times $e^{-\mu}$ for the lack of any others.
#
# This needs the ages at failure in their order, which none of our published cases gives. So we
# **simulate** a tap changer over 20 years, with a true shape of 2. The share of its failures that
# come by age $t$ is then $(t/20)^2$, so we draw that share evenly and take its square root.

# %%
ages = 20 * np.sort(np.random.default_rng(1).random(24)) ** (1 / 2)

with pm.Model():
    beta, mu = pm.Gamma("beta", 2, 1), pm.Gamma("mu", 1, 0.05)
    rate = mu * beta / 20 * (ages / 20) ** (beta - 1)
    pm.Potential("ages", pm.math.log(rate).sum() - mu)
    power_law = sample(["beta", "mu"])

exact = stats.gamma(2 + len(ages), scale=1 / (1 + np.log(20 / ages).sum()))
print("Simulated ages at failure:", *ages.round(1)[:5], "...")
print("90% interval of the shape")
print("  by PyMC:   ", np.quantile(power_law["beta"], [0.05, 0.95]).round(2))
print("  by formula:", exact.ppf([0.05, 0.95]).round(2))

# %% [markdown]
# The interval holds the true shape of 2, and it rules out a steady rate. Here we had a stronger
# check than simulation, because the Gamma prior happens to be {term}`conjugate <Conjugate prior>`.
# It gains $n$ in its shape and $\sum \ln(T / t_i)$ in its rate, and PyMC agrees with that formula.
# Look at how wide the interval is, though. Even two dozen failures leave the shape loosely known,
# and a line that trips once in two years would take half a century to have as many.


# %% tags=["remove-cell"]
@page.demo
def _():
    ends = np.quantile(power_law["beta"], [0.05, 0.95])
    assert np.allclose(ends, exact.ppf([0.05, 0.95]), atol=0.1)
    assert 1 < ends[0] < 2 < ends[1]
    chance = np.random.default_rng(0)
    shapes = chance.gamma(2, 1, 4000)
    sums = -np.log(chance.random((24, 4000))).sum(axis=0) / shapes
    places = stats.gamma.cdf(shapes, 26, scale=1 / (1 + sums))
    assert abs(np.mean(abs(places - 0.5) < 0.45) - 0.9) < 0.025


# %% [markdown]
# ## When extrapolating hurts
#
# To **extrapolate** is to carry a trend on past the record. Whether that pays is a question for a
# {term}`backtest`. We will fit each line's trend on up to seven years, and forecast the third year
# after them.
#
# That is hundreds of small fits, so we use a grid of slopes as we did for [the pumps](pumps.ipynb).
# Once the slope $b$ is fixed, a year in which the trend doubles the rate is just like two years of
# {term}`exposure`. So a Gamma prior on the rate in the middle year can be updated as usual. Its
# first number gains the line's outages, which gives $A$. Its second gains $\sum_t e^{bt}$, which
# gives $B$. Averaging over that rate leaves each slope with a likelihood proportional to
#
# $$
# e^{\,b \sum_t t N_t} \big/\, B^A
# $$
#
# Our prior is worth one and a half outages at the grid's average rate. The argument `slope_sd` is
# the SD of the slope's prior, and 0 makes the rate steady. We score a forecast by its
# {term}`deviance`, so lower is better.

# %% tags=["hide-input"]
known = page.counts
records = page.using(
    len(known.years) >= 5
    and len(known.lines) >= 30
    and known.yearly.iloc[:, -10:-3].any().any(),
    "five or more years of thirty or more lines",
    most=600,
)


# %%
def deviance(yearly, exposure, when, slope_sd):
    past, watched = yearly[:, :-3], exposure[:, :-3]
    t = when - when[:-3].mean()
    # Fifty slopes, spaced so that each has the same prior probability
    slopes = slope_sd * stats.norm.ppf(np.linspace(0.01, 0.99, 50))

    # A row for each line, and a column for each slope
    A = 1.5 + past.sum(axis=1, keepdims=True)
    B = 1.5 * watched.sum() / past.sum()
    B = B + watched @ np.exp(np.outer(t[:-3], slopes))
    logs = np.outer(past @ t[:-3], slopes) - A * np.log(B)
    carried_on = A / B * np.exp(slopes * t[-1])

    mean = (special.softmax(logs, axis=1) * carried_on).sum(axis=1)
    # kl_div(y, m) is y ln(y / m) - y + m, which is half a Poisson deviance.
    return 2 * special.kl_div(yearly[:, -1], mean * exposure[:, -1]).sum()


# %% [markdown]
# We try it in three worlds. In the first, 5,000 simulated lines really do have straight trends. In
# the second their rates rise and fall in smooth spells of a few years. The third is the records.
# The table gives each deviance as a percentage of the steady model's.

# %%
ten, always = np.arange(10.0), np.ones((5000, 10))
usual = rng.gamma(1.5, 0.4, (5000, 1))
trends = rng.normal(0, 0.15, (5000, 1)) * (ten - 3)
spells = 0.6 * np.sin(ten / 1.6 + rng.uniform(0, 2 * np.pi, (5000, 1)))

last = records.select_years(records.years[-10:])
worlds = {
    "Simulated trends": (rng.poisson(usual * np.exp(trends)), always, ten),
    "Simulated spells": (rng.poisson(usual * np.exp(spells)), always, ten),
    "The records": (
        last.yearly.values,
        last.exposure.values,
        np.r_[last.years],
    ),
}
sds = pd.Index([0, 0.05, 0.15, 0.3], name="slope_sd")
scores = {
    k: [deviance(*world, sd) for sd in sds] for k, world in worlds.items()
}
scores = pd.DataFrame(scores, sds)
(100 * scores / scores.iloc[0]).round()

# %% tags=["remove-input"]
relative = 100 * scores / scores.iloc[0]
page.say(f"""
    Where the trends are real, the prior that matches them scores
    {relative.iloc[2, 0]:.0f}, so extrapolating helps. Where rates only rise and fall,
    the same prior scores {relative.iloc[2, 1]:.0f}, since it carries each rise on
    just as that rise is ending. On the records it scores {relative.iloc[2, 2]:.0f}.
    {"These are simulated too, so they say nothing of real lines." * records.simulated}""")


# %% tags=["remove-cell"]
@page.demo
def _():
    assert relative.iloc[2, 0] < 96 and relative.iloc[2, 1] > 110
    assert (relative.iloc[3] > relative.iloc[2]).all()


# %% [markdown]
# In both simulated worlds the widest prior does worse than that, because it takes the noise in a
# few counts for a steep slope. So extrapolate only when you know of a cause that will go on acting,
# such as wear, and keep the slope's prior narrow. Real records can behave like the second world. On
# BPA's, [the trends of whole groups of causes forecast no better than their plain
# averages](../book/bpa-results.md#trends), and one of them forecast far worse.
#
# ## Finding the few that changed
#
# With hundreds of lines we cannot study each one, and among so many some will look worse by luck.
# The function `deterioration` is the change-point model made ready for that. It fixes the change
# point, so that the last four years are recent, or half of a short record. It forecasts those years
# from a fit of the earlier ones, and weighs six explanations of each line's count: that its rate
# was multiplied by ¼, ½, 1, 2, 4 or 8.
#
# As in any {term}`hierarchical model`, it learns from all the lines how common each of these is. It
# also takes out any shift that the whole grid shares. Its column `worse` is the probability of a
# multiplier above 1.

# %% tags=["hide-input"]
recent = min(4, len(known.years) // 2)
served = known.exposure.to_numpy() > 0
in_both = served[:, :-recent].any(axis=1) & served[:, -recent:].any(axis=1)
records = page.using(
    in_both.any(), "lines observed for two or more years", most=600
)

# %%
recent = min(4, len(records.years) // 2)
first = records.select_years(records.years[:-recent])
earlier = outage_rates.fit(
    first, "extended", seed=seed, draws=draws, cache=cache
)

changes = decisions.deterioration(earlier, records, false_discovery=0.1)
leading = changes.nlargest(8, "worse")[["earlier_rate", "recent_rate", "worse"]]
leading["false alarms so far"] = (1 - leading["worse"]).expanding().mean()
leading.round(2)

# %% tags=["remove-input"]
page.check(earlier)

# %% [markdown]
# How far down this table should we **flag** lines as having got worse? A flagged line that has not
# worsened is a **false alarm**. If a line is worse with probability 0.8, then flagging it adds 0.2
# of a false alarm, on average. So the last column is the share of false alarms that we expect if we
# stop at that row, which is called the {term}`false discovery rate`. We asked for 10%, so the
# function flags lines for as long as that column is at most 0.1. It also leaves off any line that
# is more likely sound than not.

# %% tags=["remove-input"]
flags = changes["flagged"].sum()
doubled = (changes["recent_rate"] > 2 * changes["earlier_rate"]).sum()
page.say(f"""
    Here it flags {amount(flags, "line") if flags else "no line at all"}. For
    comparison, the count per year more than doubled on
    {amount(doubled, "line") if doubled else "none"}.""")

# %% [markdown]
# On real records we never find out whether we were right, so we turn to the **simulated** demo.
# Each of its lines had a 2% chance of being made to age, which means that it fails six times as
# often in the last four years. A picture shows what the rule is up against.

# %% tags=["remove-cell"]
_ = page.using_demo()

# %% tags=["hide-input"]
demo, ageing = outage_rates.load(), synthetic.demo_truth()["ageing"]
first_ten = demo.select_years(demo.years[:10])
demo_earlier = outage_rates.fit(
    first_ten, "extended", seed=seed, draws=draws, cache=cache
)
found = decisions.deterioration(demo_earlier, demo)
flagged = found["flagged"]

old, new = first_ten.totals, demo.totals - first_ten.totals
shake = np.random.default_rng(seed).uniform(-0.25, 0.25, (2, len(old)))
x, y = old + shake[0], new + shake[1]
plt.plot(
    x[~ageing], y[~ageing], ".", color=plots.GREY, alpha=0.6, label="Sound"
)
plt.plot(old[ageing], new[ageing], "D", color="#7B3294", label="Ageing")
plt.plot(old[flagged], new[flagged], "ko", ms=13, mfc="none", label="Flagged")
plt.plot([0, 25], [0, 10], "k--", lw=1, label="Same count per year")
plt.xlim(-0.5, 25)
plt.ylim(-0.7, new[ageing].max() + 2)
plots.whole_ticks(plt.gca().yaxis)
plt.xlabel("Outages in the first ten years")
plt.ylabel("Outages in the last four years")
plt.legend(loc="lower center", bbox_to_anchor=(0.5, 1), ncols=4)
plt.show()

# %% [markdown] tags=["caption"]
# The demo's lines before and after the split. The grey dots are nudged apart so that they do not
# hide each other, and the few busiest lines are off the picture.


# %% tags=["remove-input"]
@page.demo
def _():
    recent = new[ageing].sort_values()
    assert (old[ageing] < 25).all() and (new > 0.4 * old)[ageing].all()
    assert set(recent.index[-3:]) == set(flagged.index[flagged])
    rivals = new[~ageing & (old <= old[ageing].max())]
    assert recent.iloc[-3] > rivals.max() >= recent.iloc[-4]
    places = found["worse"].rank(ascending=False, method="first")[ageing]
    assert places.max() > 2 * len(places) and np.sum(places <= 10) >= 4
    return f"""
        All {len(recent)} diamonds lie above the dashed line. The highest three stand
        clear of every sound line with a similar past, and they are the three that the
        rule flags. The others had from {recent.iloc[0]} to {recent.iloc[-4]} recent
        outages, and some sound lines look just as bad. So the
        rule is right to be unsure. Yet its order is useful, since
        {np.sum(places <= 10)} of its first ten lines do age."""


# %% [markdown]
# **A line that is not flagged may still be getting worse.** If inspections are cheap, work down the
# order anyway.
#
# The classical tool for this job is the **Poisson test**. It asks how probable it is, if a rate is
# steady, that so many of a line's outages would fall in the recent years. The method of
# {cite:t}`benjamini1995` then allows for the number of lines tested. A fair contest needs over a
# hundred fits, so its result is stored with the book. [That
# study](../book/bpa-results.md#finding-lines-that-got-worse) simulated histories in which one line
# in twenty fails four times as often in the last four years, and as many in which no lasting rate
# changes. In all of them lines have good and bad years. Both rules were asked for 10% false
# discoveries.

# %% tags=["remove-input"]
contest = pd.read_csv(sources() / "book/bpa/deterioration.csv", index_col=0)
page.table(contest, "Our rule against the test", ".0%", simulated=True)

# %% [markdown]
# When some lines really have changed, the two rules do about equally well, and both miss most of
# those lines. The third row makes that contest even, by using the truth to cut both lists at the
# same share of false alarms. The difference is in the last row. When nothing has changed, the test
# raises a false alarm more often than the 10% that it promised, because it takes a run of bad years
# for a lasting change. Our model knows that lines have bad years.


# %% tags=["remove-cell"]
@page.demo
def _():
    ours, theirs = contest.to_numpy().T
    assert ours[0] < theirs[0] < 0.5 and max(theirs[1], ours[1]) < 0.12
    assert abs(ours[2] - theirs[2]) < 0.03 and ours[3] < 0.1 < theirs[3]


# %% [markdown]
# ## What we learnt
#
# - To let a rate change, write its logarithm as a function of time: a line, a step or a random
#   walk. For a probability, use the logit.
# - Models that agree about the past can disagree widely about the future, and a short record will
#   not choose among them.
# - Extrapolating pays only if the trend has a cause that lasts. A backtest shows whether it does.
# - Among many lines, choose how many false alarms to put up with. Counts reveal only large changes,
#   and do not replace looking at the equipment.
#
# [Next](treatments.ipynb) we ask whether we can change a rate ourselves, and the wandering rate
# will turn out to matter most. {cite:t}`kelly2011` have more on trends and on repairable systems.
#
# ## Exercises

# %% [markdown]
# ```{exercise}
# :label: trends-1
#
# Five lines have got worse with probabilities 0.80, 0.99, 0.55, 0.90 and 0.96. With pencil and
# paper, find how many of them are flagged at a false discovery rate of 10%. Put the number in
# `how_many`.
# ```
#
# ```{solution-start} trends-1
# :class: dropdown
# ```

# %% tags=["solution"]
false_alarm = np.sort(1 - np.array([0.80, 0.99, 0.55, 0.90, 0.96]))
mean_so_far = false_alarm.cumsum() / np.arange(1, 6)
how_many = (mean_so_far <= 0.1).sum()
print(f"Running means {mean_so_far.round(3)}, so we flag {how_many}")

# %% tags=["check", "remove-cell"]
page.answer("how_many", 4, hint="Sort the lines, then take running means.")

# %% [markdown]
# The fourth line is flagged although its own chance of being a false alarm is 0.2. The 10% is a
# promise about the list as a whole, and the three surer lines leave room for it.
#
# ```{solution-end}
# ```

# %% [markdown]
# ```{exercise}
# :label: trends-2
#
# The valve must be overhauled if it is likely to leak ten times or more in year 10. Use the draws
# in `next_year` to find the probability of that in 52 demands, and put it in `ten_leaks`. Compare
# it with what a steady probability of 36 / 468 gives.
# ```
#
# ```{solution-start} trends-2
# :class: dropdown
# ```

# %% tags=["solution"]
ten_leaks = stats.binom.sf(9, 52, next_year).mean()
print(f"With the trend: {ten_leaks:.2f}")
print(f"Steady: {stats.binom.sf(9, 52, 36 / 468):.3f}")

# %% tags=["check", "remove-cell"]
page.answer(
    "ten_leaks",
    1 - stats.binom.cdf(9, 52, next_year).mean(),
    tol=0.02,
    hint="Find the binomial chance for each draw, and average.",
)


# %% tags=["remove-cell"]
@page.demo
def _():
    assert 0.2 < ten_leaks < 0.33 and stats.binom.sf(9, 52, 36 / 468) < 0.01


# %% [markdown]
# What the steady model thinks very rare has a chance of about one in four under the trend.
#
# ```{solution-end}
# ```

# %% [markdown]
# ```{exercise}
# :label: trends-3
#
# Our change-point model assumed that there was a change. Test that for line 8. Take a stretch of
# $t$ years with $n$ outages, and average $\lambda^n e^{-\lambda t}$ over our exponential prior of
# mean 1.5. That gives $n! \,/\, \big(1.5\,(t + 1/1.5)^{n+1}\big)$. Keep every factor. For a change,
# multiply those of the two stretches, and average over the 13 change points. For no change, take
# all 14 years as one stretch. If the two stories are equally probable beforehand, what is the
# posterior probability of a change? Put it in `any_change`.
# ```
#
# ```{solution-start} trends-3
# :class: dropdown
# ```


# %% tags=["solution"]
def stretch(n, t):
    return special.factorial(n) / (1.5 * (t + 1 / 1.5) ** (n + 1))


so_far = real.loc["Line 8"].cumsum().to_numpy()
up_to, total = so_far[:-1], so_far[-1]
change = np.mean(stretch(up_to, c) * stretch(total - up_to, 14 - c))
any_change = change / (change + stretch(total, 14))
print(f"{any_change:.2f}")

# %% tags=["check", "remove-cell"]
_n, _c = np.cumsum([1, 2, 4, 2, 1, 2, 2, 2, 2, 1, 3, 8, 6]), np.arange(1, 14)
_split = stats.nbinom.pmf(_n, 1, 1 / (1 + 1.5 * _c))
_split *= stats.nbinom.pmf(38 - _n, 1, 1 / (1 + 1.5 * (14 - _c)))
_whole = stats.nbinom.pmf(38, 1, 1 / 22) * stats.binom.pmf(_n, 38, _c / 14)
page.answer(
    "any_change",
    1 / (1 + 1 / np.mean(_split / _whole)),
    hint="It is the change's likelihood over the sum of the two.",
)


# %% tags=["remove-cell"]
@page.demo
def _():
    each = stretch(up_to, c) * stretch(total - up_to, 14 - c)
    assert np.allclose(chance[1], each / each.sum(), atol=0.06)
    assert 0.4 < any_change < 0.8


# %% [markdown]
# Even a spell as striking as line 8's leaves the question open. A model with more freedom always
# fits better at its best, but here it must also answer for all the change points and rates that fit
# badly.
#
# ```{solution-end}
# ```

# %% [markdown]
# ```{exercise}
# :label: trends-4
#
# Use the draws in `power_law` to find how many failures the simulated tap changer should expect
# between the ages of 20 and 25. Put the posterior mean in `five_years`. A steady rate would give 6.
# ```
#
# ```{solution-start} trends-4
# :class: dropdown
# ```

# %% tags=["solution"]
growth = (25 / 20) ** power_law["beta"].values - 1
five_years = np.mean(power_law["mu"].values * growth)
print(f"{five_years:.1f} failures")

# %% tags=["check", "remove-cell"]
_rate = 1 + np.log(20 / ages).sum()
page.answer(
    "five_years",
    25 / 1.05 * ((1 - np.log(1.25) / _rate) ** -26 - 1),
    rel=0.06,
    hint="The count expected by age t is mu times (t / 20) to the beta.",
)


# %% tags=["remove-cell"]
@page.demo
def _():
    assert 13 < five_years < 17


# %% [markdown]
# That is well over twice as many. Set the cost of those repairs against that of a new machine and
# its own few repairs, and you have a rule for when to replace it.
#
# ```{solution-end}
# ```
