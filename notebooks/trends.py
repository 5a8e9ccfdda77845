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
# Most of our models so far have given a unit one rate for ever. But equipment ages, trees grow, and
# faults get mended. In this chapter we let the rate change in four ways: along a trend, in one
# step, by wandering, and as a power of age. Each takes only a few lines. On the way we learn to
# weigh one model against another, and we see how much a forecast depends on the one that we choose.

# %% tags=["parameters", "hide-input"]
seed = 0  # Fixes the random numbers
draws = 1000  # How many draws each of the sampler's four chains keeps

# %% tags=["hide-input"]
import arviz as az
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pymc as pm
from scipy import special, stats

from outage_rates import plots
from outage_rates.book.page import Page
from outage_rates.diagnostics import verdict

page = Page(
    about="""real, published records from {cite:t}`kelly2011`, {cite:t}`zhou2019`
    and {cite:t}`proschan1963`. They are the same in every build of the book."""
)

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
# runs four long chains with small steps, prints [the verdict on them](mcmc.ipynb#the-funnel), and
# returns their draws end to end.


# %%
def sample():
    trace = pm.sample(
        2 * draws, chains=4, target_accept=0.9, random_seed=seed, quiet=True
    )
    print(verdict(trace))
    return az.extract(trace)


leaks, year = np.array([4, 2, 3, 1, 4, 3, 4, 9, 6]), np.arange(1, 10)

with pm.Model():
    a, b = pm.Normal("a", 0, 10), pm.Normal("b", 0, 10)
    pm.Binomial("leaks", 52, logit_p=a + b * (year - 5), observed=leaks)
    valve = sample()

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
# We begin with the simple model, so that we have something to compare the others with. It gives
# each line one steady rate. Its prior is $\operatorname{Gamma}(1,\ 2/3)$, which is worth one outage
# in two thirds of a year and has a mean of 1.5, and we update it with [our two
# additions](one_line.ipynb#a-short-cut).
#
# We will keep each model's answer in `paths`, as draws of the rate of each line in each of twenty
# years. The first fourteen are the record, and the other six are a forecast. A steady rate is
# simply the same in all twenty.

# %%
rng, N = np.random.default_rng(seed), real.to_numpy()
time, span = np.arange(1, 15), np.arange(1, 21)
size = (2, 1, 8 * draws)  # By line, year and draw

steady = rng.gamma(1 + N.sum(axis=1)[:, None, None], 1 / (2 / 3 + 14), size)
paths = {"Steady": steady.repeat(20, axis=1)}
print("Mean rates of lines 2 and 8:", steady.mean(axis=(1, 2)).round(2))

# %% [markdown]
# Now we give each line a trend. A rate must be positive, so this time the straight line goes on the
# scale of logarithms. A slope of 0.1 then means a rise of about 10% a year, and our prior says that
# slopes much above 0.3 are unlikely.
#
# $$
# \ln \lambda_t = \text{level} + \text{slope} \times (t - 7.5)
# \qquad N_t \sim \operatorname{Poisson}(\lambda_t)
# $$
#
# To forecast, we work the formula out for all twenty years, and show only the first fourteen to the
# {term}`likelihood`. Each draw then carries its own slope on into the future, which is called
# **extrapolating**.

# %%
with pm.Model():
    level = pm.Normal("level", 0, 1, shape=(2, 1))  # A row for each line
    slope = pm.Normal("slope", 0, 0.15, shape=(2, 1))
    rate = pm.Deterministic("rate", pm.math.exp(level + slope * (span - 7.5)))
    pm.Poisson("N", rate[:, :14], observed=N)
    trend = sample()

paths["Trend"] = trend["rate"].values
rising = (trend["slope"].values > 0).mean(axis=(1, 2))
print("Probability of a rise, for lines 2 and 8:", rising.round(2))

# %% [markdown]
# The slope is very probably downwards for line 2, and upwards for line 8. Read that with care, here
# and for the valve. This model takes for granted that there is some trend, and it has no other way
# to explain a few bad years.
#
# ## A change point
#
# A trend suits slow wear. But a line that is given new insulators, or that a new road exposes to
# salt, changes all at once. Let it have one rate for its first $c$ years and another afterwards. We
# call $c$ the **change point**, and we do not know it. There are only 13 candidates, so we can try
# them all.
#
# For each candidate we need the probability of the record, averaged over the two unknown rates.
# That is a {term}`marginal likelihood`, like the one that we found for [the
# pumps](pumps.ipynb#learning-the-population). Take a stretch of $t$ years with $n$ outages, whose
# likelihood is proportional to $\lambda^n e^{-\lambda t}$. Our prior has the density
# $b\,e^{-b\lambda}$, with $b = 2/3$, and the average over it has a formula:
#
# $$
# \int_0^\infty \lambda^n e^{-\lambda t}\ b\, e^{-b \lambda}\ d\lambda
# = \frac{b\ n!}{(b + t)^{n + 1}}
# $$
#
# The two stretches have separate rates, so we multiply their two averages. All 13 candidates are
# equally probable beforehand, so Bayes' rule only has to scale those products to a sum of 1.


# %%
def stretch(n, t, b=2 / 3):
    return b * special.factorial(n) / (b + t) ** (n + 1)


c = time[:-1]
total = N.sum(axis=1, keepdims=True)
up_to = N.cumsum(axis=1)[:, :-1]  # A column for each change point

marginal = stretch(up_to, c) * stretch(total - up_to, 14 - c)
chance = marginal / marginal.sum(axis=1, keepdims=True)

# %% tags=["hide-input"]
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
# year 10 or 11, but all the other years keep some probability.
#
# ### Was there a change at all?
#
# This model would name a likeliest year even for a line that never changed. To ask whether there
# was a change, we compare its marginal likelihood, averaged over the change points too, with that
# of the steady model. The ratio of two models' marginal likelihoods is called their **Bayes
# factor**. It is the number by which the record multiplies our odds on the first model.

# %%
factor = marginal.mean(axis=1) / stretch(total[:, 0], 14)
pd.DataFrame(
    {"Bayes factor": factor, "chance of a change": factor / (1 + factor)},
    real.index,
).round(2)

# %% [markdown]
# The second column starts from even odds. Line 2's twelve quiet years make a fair case for a
# change, at six to one. But even a spell as striking as line 8's leaves the question open. A model
# with more freedom always fits better at its best, but here it must also answer for all the change
# points and rates that fit badly. That makes a Bayes factor depend heavily on the priors, as an
# exercise will show.
#
# To forecast, we draw a change point, and then the rates before and after it by our two additions.
# The later rate carries on into the future.

# %%
stepped = []
for line in (0, 1):
    point = rng.choice(c, size[-1], p=chance[line])  # One for each draw
    n = up_to[line, point - 1]  # The outages up to that point
    before = rng.gamma(1 + n, 1 / (2 / 3 + point))
    after = rng.gamma(1 + total[line] - n, 1 / (2 / 3 + 14 - point))
    stepped.append([np.where(t <= point, before, after) for t in span])

paths["Change point"] = np.array(stepped)

# %% [markdown]
# ## A rate that wanders
#
# Line 8's last count was back down to 2. Perhaps its rate neither climbs steadily nor jumps once.
# Our next model lets the logarithm of the rate take a small random step every year, which is called
# a **random walk**.
#
# $$
# \ln \lambda_t = \ln \lambda_{t-1} + s\, z_t \qquad z_t \sim \operatorname{Normal}(0, 1)
# $$
#
# Fourteen counts could say little about the size $s$ of the steps, so we set it to 0.2. Written
# with standard normal $z$, the model is in the {term}`non-centred form`, and adding up the steps is
# a `cumsum`. The last six steps meet no data, so the sampler draws them from their prior, and that
# makes the forecast. A walk is as likely to go on up as to come back down, so its forecast stays
# level and only widens.

# %%
with pm.Model():
    start = pm.Normal("start", 0, 0.7, shape=(2, 1))
    steps = 0.2 * pm.Normal("z", 0, 1, shape=(2, 20))
    rate = pm.Deterministic("rate", pm.math.exp(start + steps.cumsum(axis=1)))
    pm.Poisson("N", rate[:, :14], observed=N)
    paths["Random walk"] = sample()["rate"].values

# %% [markdown]
# ## Four stories, four forecasts
#
# Now we can draw what each model believes about the two lines.

# %% tags=["hide-input"]
colours = ["#E69F00", "#7B3294", "#A6611A", plots.INK]
_, axes = plt.subplots(2, 4, sharex=True, sharey="row", figsize=(7.2, 4.0))
for column, (name, path), colour in zip(
    axes.T, paths.items(), colours, strict=True
):
    column[0].set_title(name)
    column[1].set_xlabel("Year")
    for ax, rates, recorded in zip(column, path, N, strict=True):
        low, middle, high = np.quantile(rates, [0.05, 0.5, 0.95], axis=1)
        ax.fill_between(span, low, high, color=colour, alpha=0.2, lw=0)
        ax.plot(span, middle, color=colour)
        ax.plot(time, recorded, "k.")
        ax.axvline(14.5, color=plots.GREY, ls=":")
for ax, name in zip(axes[:, 0], real.index, strict=True):
    ax.set_ylabel(f"{name}\nOutages per year")
plt.show()

# %% [markdown] tags=["caption"]
# Four models of two real lines. The dots are the counts, and the curves are median rates with 90%
# bands. Everything to the right of the dotted line is a forecast.

# %%
medians = {name: np.median(path[1], axis=1) for name, path in paths.items()}
line_8 = pd.DataFrame(medians, pd.Index(span, name="year"))
line_8.loc[[14, 20]].round(1)

# %% [markdown]
# The table gives line 8's median rate in its last year, and six years on. The three models that
# allow a change nearly agree about the present, and all put it above the steady rate. They part
# company over the future, where the trend climbs on and the other two stay level. Fourteen counts
# cannot tell these stories apart, so the forecast comes largely from the story that we chose.
#
# Which should you choose? A rise that is only a bad spell is often about to end, and a trend
# carries it on at just the wrong moment. We tried that on BPA's real records, where [the trends of
# whole groups of causes forecast no better than their plain
# averages](../book/bpa-results.md#trends), and one of them forecast far worse. So extrapolate only
# when you know of a cause that will go on acting, such as wear.


# %% tags=["remove-cell"]
@page.demo
def _():
    assert rising[0] < 0.1 and rising[1] > 0.9
    assert c[chance[0].argmax()] == 2 and c[chance[1].argmax()] in (10, 11)
    assert 5 < factor[0] < 7 and 0.6 < factor[1] < 3
    grid = np.linspace(0, 30, 30_001)
    summed = np.trapezoid(
        grid**5 * np.exp(-3 * grid) * stats.expon.pdf(grid, 0, 1.5), grid
    )
    assert np.isclose(stretch(5, 3), summed)
    (flat, *now), (_, *then) = line_8.loc[[14, 20]].to_numpy()
    assert (
        flat < min(now)
        and max(now) < 1.3 * min(now)
        and then[0] > 1.3 * max(then[1:])
    )
    assert np.allclose(now[1:], then[1:], rtol=0.06)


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
# product of the rates at those ages, times $e^{-\mu}$ for the lack of any others. PyMC has no
# distribution for that, so we hand its logarithm to `pm.Potential`, which adds whatever we give it
# to the log of the {term}`posterior`.
#
# We try it on the aircraft's air conditioning. Its ages at failure are the running totals of its
# twelve waits, counted from the start of the record. The prior of $\beta$ has half of its area on
# each side of 1, and that of $\mu$ is very wide.

# %%
ages = np.cumsum([487, 18, 100, 7, 98, 5, 85, 91, 43, 230, 3, 130])
T = ages[-1]

with pm.Model():
    beta, mu = pm.Gamma("beta", 2, 1.7), pm.Gamma("mu", 1, 0.05)
    rate = mu * beta / T * (ages / T) ** (beta - 1)
    pm.Potential("ages", pm.math.log(rate).sum() - mu)
    power_law = sample()

exact = stats.gamma(2 + len(ages), scale=1 / (1.7 + np.log(T / ages).sum()))
print("90% interval of the shape")
print("  by PyMC:   ", np.quantile(power_law["beta"], [0.05, 0.95]).round(2))
print("  by formula:", exact.ppf([0.05, 0.95]).round(2))
print(f"Probability of a shape above 1: {exact.sf(1):.2f}")

# %% [markdown]
# We could check the sampler here, because the Gamma prior happens to be
# {term}`conjugate <Conjugate prior>`. The posterior of $\beta$ is
# $\operatorname{Gamma}(2 + n,\ 1.7 + \sum \ln(T / t_i))$, and PyMC agrees with that formula.
#
# The result may surprise you. With the order ignored, these waits hinted at a hazard that falls
# after each repair. In their order, they suggest a unit that fails more often as it gets older.
# Those are different questions, and both could be true. But look at where the evidence comes from.
# The longest wait happened to be the first, and the last exercise shows how much rests on it.


# %% tags=["remove-cell"]
@page.demo
def _():
    ends = np.quantile(power_law["beta"], [0.05, 0.95])
    assert np.allclose(ends, exact.ppf([0.05, 0.95]), atol=0.1)
    assert 0.9 < exact.sf(1) < 0.995


# %% [markdown]
# ## What we learnt
#
# - To let a rate change, write its logarithm as a function of time: a line, a step or a random
#   walk. For a probability, use the logit.
# - A Bayes factor weighs two models by how probable each made the record, averaged over its priors.
# - Models that agree about the past can disagree widely about the future, and a short record will
#   not choose among them.
# - Extrapolating pays only if the trend has a cause that lasts.
#
# [Next](treatments.ipynb) we ask whether we can change a rate ourselves, and the wandering rate
# will turn out to matter most. {cite:t}`kelly2011` have more on trends and on repairable systems.
#
# ## Exercises

# %% [markdown]
# ```{exercise}
# :label: trends-1
#
# A line's record has a Bayes factor of 12 in favour of a change. But from experience, only one line
# in twenty changes in such a span of years. With pencil and paper, find the probability that this
# one did, and put it in `did_change`.
# ```
#
# ```{solution-start} trends-1
# :class: dropdown
# ```

# %% tags=["solution"]
odds = 12 * (1 / 19)
did_change = odds / (1 + odds)
print(f"{did_change:.3f}")

# %% tags=["check", "remove-cell"]
page.answer(
    "did_change",
    0.6 / (0.6 + 0.95),
    hint="One in twenty is odds of 1 to 19. Multiply the odds.",
)

# %% [markdown]
# A factor of 12 sounds convincing, and yet the line has more probably not changed. Evidence has to
# be strong to establish something rare.
#
# ```{solution-end}
# ```

# %% [markdown]
# ```{exercise}
# :label: trends-2
#
# The valve must be overhauled if it has more than one chance in ten of leaking ten times or more in
# year 10. Use the draws in `next_year` to find the probability of that in 52 demands, and put it in
# `ten_leaks`. Compare it with what a steady probability of 36 / 468 gives.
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
# What the steady model thinks very rare has a chance of about one in four under the trend. So the
# trend calls for the overhaul, and the steady model does not.
#
# ```{solution-end}
# ```

# %% [markdown]
# ```{exercise}
# :label: trends-3
#
# Make the prior of the rates a hundred times as vague, with a mean of 150, by giving `b=1 / 150` to
# `stretch`. Do that in both models, and put line 8's new Bayes factor in `vague_factor`.
# ```
#
# ```{solution-start} trends-3
# :class: dropdown
# ```

# %% tags=["solution"]
halves = stretch(up_to, c, 1 / 150) * stretch(total - up_to, 14 - c, 1 / 150)
vague_factor = halves[1].mean() / stretch(38, 14, 1 / 150)
print(f"From {factor[1]:.2f} to {vague_factor:.3f}")

# %% tags=["check", "remove-cell"]
_n, _c = np.cumsum([1, 2, 4, 2, 1, 2, 2, 2, 2, 1, 3, 8, 6]), np.arange(1, 14)
_split = stats.nbinom.pmf(_n, 1, 1 / (1 + 150 * _c))
_split *= stats.nbinom.pmf(38 - _n, 1, 1 / (1 + 150 * (14 - _c)))
_whole = stats.nbinom.pmf(38, 1, 1 / 2101) * stats.binom.pmf(_n, 38, _c / 14)
page.answer(
    "vague_factor",
    np.mean(_split / _whole),
    hint="All three calls of stretch need the new b.",
)


# %% tags=["remove-cell"]
@page.demo
def _():
    assert vague_factor < 1 < factor[1] and 8 < factor[1] / vague_factor < 10.5


# %% [markdown]
# The estimates of the rates move by a fifth or so, while the Bayes factor falls about ninefold and
# changes sides. The model with two rates spreads its bets over absurd values twice, and the steady
# one only once. So a vague prior, which does little harm to an estimate, can decide a comparison.
#
# ```{solution-end}
# ```

# %% [markdown]
# ```{exercise}
# :label: trends-4
#
# Suppose that the record of the air conditioning had begun at its first failure. Take 487 hours off
# each of the other eleven ages, and use the formula to find the probability of a shape above 1. Put
# it in `still_ageing`.
# ```
#
# ```{solution-start} trends-4
# :class: dropdown
# ```

# %% tags=["solution"]
rest = ages[1:] - 487
again = stats.gamma(2 + 11, scale=1 / (1.7 + np.log(rest[-1] / rest).sum()))
still_ageing = again.sf(1)
print(f"From {exact.sf(1):.2f} to {still_ageing:.2f}")

# %% tags=["check", "remove-cell"]
_ages = np.cumsum([18, 100, 7, 98, 5, 85, 91, 43, 230, 3, 130])
page.answer(
    "still_ageing",
    stats.poisson.cdf(12, 1.7 + np.log(810 / _ages).sum()),
    rel=0.02,
    hint="Both n and T change.",
)


# %% tags=["remove-cell"]
@page.demo
def _():
    assert 0.2 < still_ageing < 0.5 and abs(stats.gamma.sf(1.7, 2) - 0.5) < 0.01


# %% [markdown]
# The case for ageing has gone, so it all rested on one long wait. Before you act on a trend in a
# dozen failures, see whether it survives the loss of one.
#
# ```{solution-end}
# ```
