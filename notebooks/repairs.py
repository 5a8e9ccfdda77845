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
# # How long does an outage last?
#
# Two lines each trip once a year. One is back in five minutes, and the other takes a week. Which
# matters more to the grid?
#
# Plainly the second, and yet nothing in the book so far can tell them apart. To get from rates to
# risk we need to know how long outages last. That turns out to be a harder thing to estimate than a
# rate, because so much of the time out comes from a handful of outages. In this chapter we build a
# model of durations one step at a time, and test it on years that it has not seen.

# %% tags=["parameters", "hide-input"]
data = None  # A file, a folder or a list of them; None is the simulated demo
lines = None  # An inventory of the lines, to go with your own data
years = None  # Such as 2005 or "2001-2003"
options = {}  # For the reader, such as {"keep_momentary": True}
seed = 0  # Fixes the random numbers
draws = 1000  # How many draws each of the sampler's four chains keeps

# %% tags=["hide-input"]
import outage_rates
from outage_rates import plots
from outage_rates.book.page import Page

counts = outage_rates.load(data, lines=lines, years=years, **options)
page = Page(counts)
counts = page.counts
known = []
if counts.outages is not None:
    known = counts.outages.dropna(subset="duration_minutes")["start"].dt.year
records = page.using(
    sum(year in counts.years[-2:-1] for year in known) >= 30
    and sum(year in counts.years[-1:] for year in known) >= 30,
    "thirty outages with durations in each of the last two years",
    most=600,
)

# %% [markdown]
# ## Fourteen real recoveries
#
# We begin with a published case, whatever records the rest of the page uses. {cite:t}`kelly2011`
# give the hours that it took, on fourteen occasions, to restore a nuclear plant's supply from the
# grid. The usual model of such times is [the exponential](lifetimes.ipynb). In the chapter on
# lifetimes we added half a failure to the record, which is the Jeffreys prior for a count in a
# fixed time. When the number of waits is fixed instead, Jeffreys' rule gives a prior that is
# proportional to 1 over the rate, and adds nothing. We take that one here, so that we can compare
# our answer with theirs. The rate then has a Gamma posterior whose two numbers are the count and
# the total time.
#
# Then we check the model. For each draw of the rate we simulate fourteen recoveries, and see how
# often the longest is as long as the real longest.

# %% tags=["remove-cell"]
page.simulated = False

# %%
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from scipy import stats

recovery = np.r_[
    [0.1, 0.133, 0.183, 0.25, 0.3, 0.333, 0.333],
    [0.55, 0.667, 0.917, 1.5, 1.517, 2.083, 6.467],
]
per_hour = stats.gamma(14, scale=1 / recovery.sum())
slow, quick = per_hour.ppf([0.05, 0.95])
print(f"Rate: {per_hour.mean():.2f} an hour (90%: {slow:.2f} to {quick:.2f})")

chance = np.random.default_rng(seed)
rates = per_hour.rvs((20_000, 1), random_state=chance)
again = chance.exponential(1 / rates, (20_000, 14))
as_long = np.mean(again.max(axis=1) >= recovery.max())
print(f"Replicates with one as long as {recovery.max()}: {as_long:.0%}")

share = recovery.max() / recovery.sum()
as_large = np.mean(again.max(axis=1) / again.sum(axis=1) >= share)
print(f"With one that is {share:.0%} of all their time: {as_large:.1%}")

# %% tags=["remove-cell"]
page.simulated = records.simulated

# %% [markdown]
# Their book prints the same rate of 0.91, and the same interval. The longest recovery is on the
# high side for the model, but the first check is a lenient one, since that very recovery pulled the
# rate down. The second does not depend on the rate at all. One recovery makes up 42% of the total
# time, and the exponential does that only about once in a hundred tries. We chose that check after
# seeing the data, so it is a hint and no proof. It suggests a longer tail than the model allows,
# and the tail is what empties a plant's batteries.


# %% tags=["remove-cell"]
@page.demo
def _():
    assert np.allclose(
        [per_hour.mean(), slow, quick], [0.91, 0.55, 1.35], atol=0.005
    )
    assert 0.04 < as_long < 0.12 and round(share, 2) == 0.42
    assert (
        abs(as_large - 14 * (1 - share) ** 13) < 0.004
        and 0.007 < as_large < 0.016
    )


# %% [markdown]
# ## A whole log
#
# Now for a grid's log, which the code calls `records`. For this first look we leave out any outage
# whose duration is unknown. We take the last six years at most, and split them in two. We will
# learn from the earlier half, and keep the later half hidden for a test.

# %%
half = min(3, len(records.years) // 2)
past = records.select_years(records.years[-2 * half : -half])
later = records.select_years(records.years[-half:])

minutes = past.outages["duration_minutes"].dropna().clip(lower=1)
longest = minutes.nlargest(max(1, len(minutes) // 100))

print(f"Median {minutes.median():,.0f} minutes, mean {minutes.mean():,.0f}")
print(
    f"The longest 1% make {longest.sum() / minutes.sum():.0%} of the time out"
)

# %% [markdown]
# When a mean lies far above the median, a few huge values are pulling it up. If such values die out
# more slowly than an exponential's do, the distribution is called **heavy-tailed**. An ordinary
# histogram would show one tall bar and little else, so we look at the logarithm of the minutes.

# %%
x = np.log(minutes)


# %% tags=["hide-input"]
def minutes_axis(ax):
    marks = {"2 min": 2, "10 min": 10, "1 hour": 60, "6 hours": 360}
    marks |= {"1 day": 1440, "1 week": 10_080, "2 months": 87_660}
    ax.set_xticks(np.log(list(marks.values())), marks)
    ax.set(xlim=(0, 12), xlabel="Duration", ylabel="Density")


bars = {"bins": np.arange(0.4, 14, 0.5), "density": True, "color": "lightgrey"}
plt.hist(x, **bars)
minutes_axis(plt.gca())
plt.show()


# %% [markdown] tags=["caption"]
# How long the earlier outages lasted, on a logarithmic axis.


# %% tags=["remove-input"]
@page.demo
def _():
    shares = np.histogram(x, np.arange(0.4, 14, 1.5))[0]
    assert shares.argmax() == 1 and (np.diff(shares[1:]) <= 0).all()
    assert minutes.min() < 3 and minutes.max() > 3 * 10_080
    return """
        The demo's durations run from two minutes to several weeks. Even on this axis they
        are lopsided, with a broad peak under an hour and a long slope down to the
        right."""


# %% [markdown]
# There is a physical reason for so wide a range. If the line is sound, an operator closes its
# breakers again within minutes, and we call that **switching**. If something is broken, a crew must
# drive out, find it and mend it, and that **repair** takes hours. The two can blur into one slope,
# or stand apart as two humps, as we will see in BPA's records.
#
# ## Simple models
#
# Most planning tools assume that repair times are [exponential](lifetimes.ipynb), so that one
# number, the mean, says everything. The next simplest choice is the log-normal distribution, which
# makes our histogram a single bell.
#
# We judge them by how probable they make the hidden data. Our score is the mean log density of the
# later outages' log minutes, so higher is better. The logarithm of an exponential time has a
# distribution that SciPy calls `gumbel_l`.

# %%
hidden = np.log(later.outages["duration_minutes"].dropna().clip(lower=1))

rivals = {
    "exponential": stats.gumbel_l(np.log(minutes.mean())),
    "log-normal": stats.norm(x.mean(), x.std()),
}
scores = {name: each.logpdf(hidden).mean() for name, each in rivals.items()}
pd.Series(scores, name="score").round(2)

# %% [markdown]
# A difference of 0.1 means that a model makes each outage about 10% more probable, so the
# exponential loses by a mile. It has room neither for so many short outages nor for such long ones.
#
# ## Outages that were never counted
#
# Both of those models have a handicap that we can remove. Our rules threw away the
# {term}`momentary outages <Momentary outage>`, which a log in whole minutes shows as 0 or 1. So no
# duration here is under about a minute and a half. Data that cannot appear at all are called
# **truncated**. That differs from [censoring](lifetimes.ipynb), where we know that an outage
# happened and only its length is hidden.
#
# The log-normal bell wastes some of its probability below that floor. To allow for it, we divide
# the density by the probability of lasting long enough to be seen. The best mean and SD are then no
# longer those of the data, so we ask SciPy to search for them. We also enter a rival that simply
# smooths the histogram, and fold whatever it spills below the floor back up.

# %%
from scipy import optimize

floor = min(np.log(1.5), x.min() - 0.01, hidden.min() - 0.01)


def truncated(x, mu, sigma):
    return stats.norm.logpdf(x, mu, sigma) - stats.norm.logsf(floor, mu, sigma)


best = optimize.minimize(
    lambda guess: -truncated(x, *guess).mean(),
    [x.mean(), x.std()],
    bounds=[(-20, 20), (0.1, 20)],
).x
scores["truncated log-normal"] = truncated(hidden, *best).mean()

smooth = stats.gaussian_kde(x)
folded = smooth(hidden) + smooth(2 * floor - hidden)
scores["smoothed histogram"] = np.log(folded.clip(1e-12)).mean()
pd.Series(scores, name="score").round(2)

# %% [markdown]
# These last two are the ones to beat. The smoothed histogram is hard to better on shape, but it
# says the same of every line, and nothing about how sure it is.
#
# ## A mixture
#
# If there are two kinds of outage, let us say so. In a **mixture**, each outage is first given a
# kind at random, and then a duration from that kind's own distribution. With $p$ for the share of
# switching,
#
# $$
# \text{density}(x) = p\, f_1(x) + (1 - p)\, f_2(x)
# $$
#
# Here $x$ is the log of the minutes, and each $f$ is a normal density with its own mean $\mu$ and
# SD $\sigma$. We never see an outage's kind, and we need not guess it. We add up its density under
# both, each weighted by its share.
#
# Each kind is truncated at the floor, just as our log-normal was. `pm.TruncatedNormal` does that.

# %%
import arviz as az
import pymc as pm

from outage_rates.diagnostics import verdict

with pm.Model(coords={"kind": ["switching", "repair"]}):
    p = pm.Beta("p", 2, 2)
    mu = pm.Normal("mu", np.log([4, 200]), 0.5, dims="kind")
    sigma = pm.LogNormal("sigma", np.log([1, 1.5]), 0.25, dims="kind")
    kinds = pm.TruncatedNormal.dist(mu, sigma, lower=floor)
    pm.Mixture("x", [p, 1 - p], kinds, observed=x)

    trace = pm.sample(
        4 * draws, chains=4, target_accept=0.9, random_seed=seed, quiet=True
    )

print(verdict(trace))
typical = np.exp(trace.posterior["mu"].mean(["chain", "draw"])).values
print(f"Typical minutes: switching {typical[0]:.0f}, repair {typical[1]:.0f}")
az.summary(trace, round_to=2)[["mean", "sd"]]

# %% [markdown]
# The {term}`priors <Prior>` on `mu` matter more than usual. They say that switching takes about 4
# minutes and repair about 200. Without them the two kinds could swap names, and different
# {term}`chains <Chain>` would choose differently. The data can still move them. Above the table we
# printed $e^\mu$ for each kind, so you can see how far they have moved from 4 and 200. Look also at
# the SD of `p`. The more the two kinds overlap, the harder it is to say what share each one has.
#
# Let us draw what the model has learnt. The function `parts` takes a list of log minutes. It
# returns a row for each, with the two terms of our formula, each divided by its kind's chance of
# outlasting the floor.

# %%
mean = trace.posterior.mean(["chain", "draw"])


def parts(x):
    centre, width = mean["mu"].values, mean["sigma"].values
    kind = stats.norm(centre, width)
    share = np.array([mean["p"].item(), 1 - mean["p"].item()])
    return share * kind.pdf(np.c_[x]) / kind.sf(floor)


scores["two kinds"] = np.log(parts(hidden).sum(axis=1)).mean()

# %% tags=["hide-input"]
along = np.linspace(floor, 12, 300)
plt.hist(x, **bars)
for curve, name, style in zip(
    parts(along).T, ["Switching", "Repair"], ["--", ":"], strict=True
):
    plt.plot(along, curve, style, color="black", label=name)
plt.plot(along, parts(along).sum(axis=1), color="#009E73", label="Both")
plt.axvspan(0, floor, color="#D55E00", alpha=0.15, lw=0, label="Never counted")
minutes_axis(plt.gca())
plt.legend()
plt.show()

# %% [markdown] tags=["caption"]
# The two kinds at their posterior means, and their sum, over the earlier outages.

# %% [markdown]
# The green curve is the sum of the other two, and it should follow the bars. Notice that the
# switching curve is cut off at the shaded strip, where the momentary outages would have been.
#
# ## Causes, voltages and lines
#
# So far every outage has the same share $p$. But lightning usually leaves a line sound, and a
# fallen tree does not. The package's model lets $p$ differ. It works with the **log odds** of a
# repair, $\ln [(1 - p) / p]$, which can be any number. To those it adds each outage's **slowness**,
# in which $\beta$ is a slope:
#
# $$
# \text{slowness} = \text{cause's effect} + \beta \ln(\text{voltage})
# + \text{line's effect} + \text{year's effect}
# $$
#
# A slowness of 2 multiplies the odds by $e^2$, or about 7, and so turns an even chance of a repair
# into 88%. Each set of effects is a hierarchy, just like the pumps, so a line with two outages is
# pulled hard towards the others. There are two more changes. A third, rare kind, which we call
# rebuilding, takes days or months, and the same slowness raises its odds too. Its prior lets it be
# all but absent, so that a small log is not given long outages that it never had. And a line that
# was still out when the records ended is treated as [censored](lifetimes.ipynb), since dropping it
# would lose just the outages that matter most.

# %%
from outage_rates import risk

repairs = risk.fit_repairs(past, seed=seed, draws=draws)
print(repairs.convergence)

effects = az.extract(repairs.posterior, var_names="cause_effect").to_pandas()

# %% tags=["hide-input"]
spread = effects.quantile([0.05, 0.5, 0.95], axis=1).T
spread.columns = ["lower", "median", "upper"]
plots.named_intervals(
    plt.gca(), spread.sort_values("median"), "median", "#009E73"
)
plt.axvline(0, color="grey", lw=1)
plt.xlabel("Effect on the log odds of a slower kind")
plt.show()


# %% [markdown] tags=["caption"]
# What each group of causes does to an outage's slowness, with 90% intervals. *Environment* is such
# things as fire, *system* is trouble elsewhere in the grid, and *people* is mistakes and damage.


# %% tags=["remove-input"]
@page.demo
def _():
    order = spread.sort_values("median")
    assert set(order.index[:2]) == {"lightning", "animals"}
    assert set(order.index[-2:]) == {"vegetation", "environment"}
    return """
        On the demo, lightning and animals are at the top, since they seldom do damage.
        Vegetation and environment are at the bottom, since they need a crew."""


# %% [markdown]
# You can read the whole model, and change it, through `repairs.model.pymc()`.
#
# Now for the test. It would be cheating to tell the model the causes of the hidden outages, because
# a planner does not know next year's causes either. So the method `score` averages over the causes
# that each line tends to have. It also returns each outage's {term}`PIT`, which is the probability
# that the model gave to a shorter one. An outage fell inside its 90% interval if that is between
# 0.05 and 0.95.

# %%
judged = repairs.score(later, seed=seed)
scores["the full model"] = judged["log_density"].mean()

print(
    f"Inside the 90% interval: {judged['pit'].between(0.05, 0.95).mean():.0%}"
)
pd.Series(scores, name="score").round(2)

# %% tags=["remove-input"]
lead = judged["log_density"].mean() - scores["truncated log-normal"]
side = f"{abs(lead):.2f} {'ahead of' if lead > 0 else 'behind'}"
page.say(f"""
    Scores that differ by 0.02 or less are too close to call. Here the full
    model is {side if abs(lead) > 0.02 else "that close to"} the truncated
    log-normal.""")


# %% tags=["remove-input"]
@page.demo
def _():
    good = list(scores.values())[2:]
    assert max(good) - min(good) < 0.025
    assert scores["truncated log-normal"] - scores["log-normal"] > 0.04
    return """
        So on the demo the last four models are level. What gained on the plain
        log-normal was allowing for the truncation, and the second kind adds next to
        nothing. That is fair, since the demo's histogram has only one hump."""


# %% [markdown]
# The full model has other uses: it gives each line a forecast of its own, and its third kind
# carries the long outages. And its shape does matter on real records, which have two clear humps.

# %% tags=["remove-input"]
page.bpa("repairs", "2016-2021")

# %% [markdown] tags=["caption"]
# The durations of BPA's real outages in two periods, with the model of this chapter fitted to the
# earlier one.

# %% [markdown]
# On the left, the model follows the years that it was fitted to. On the right it has the humps in
# the right places, but in the wrong proportions: the later years had far fewer quick outages. Such
# shifts are why it has an effect for each year, and nothing could have foretold this one. Even so,
# it [scores better](../book/bpa-results.md#repair-times) on those years than
# the truncated log-normal and the smoothed histogram do.
#
# ## The mean is the hard part
#
# Planners want one number for each line, its **mean time to repair**, or MTTR. The mean of a
# log-normal distribution is $e^{\mu + \sigma^2/2}$, so it depends violently on the width of the
# slowest kind, which rests on a few outages. The {term}`posterior` cannot rule out a very wide
# tail, and a few such draws would swamp the average of all the others. So we cap every outage at
# one year. A line that is out for longer is being replaced, and the grid will have been rearranged
# around it.
#
# Even so, the mean is uncertain, and the posterior should say so. We go back from BPA's outages to
# those of our own fit. We average the lines' means, each weighted by its number of outages, and
# take a 95% interval.

# %%
hours = repairs.hours(seed=seed)  # A row for each draw, a column for each line
overall = hours @ past.totals / past.totals.sum()
low, high = overall.quantile([0.025, 0.975])

print("Records:", records.source)
print(f"Mean hours to repair: between {low:.1f} and {high:.1f}")
print(f"The earlier outages averaged {minutes.mean() / 60:.1f}")
print(f"The later ones averaged {np.exp(hidden).mean() / 60:.1f}")

# %% tags=["remove-input"]
came = np.exp(hidden).mean() / 60
where = "below" if came < low else "above" if came > high else "inside"
page.say(f"The later outages' average lies {where} our interval.")

# %% [markdown]
# A miss would not prove a fault, because the interval is for the mean in the very long run. The
# average of any few years is noisier. Years that happen to lack a very long outage can fall below
# the interval, and a single outage of months can lift others above it. BPA's outages averaged 16
# hours in 2016-2018, and 40 in the next three years.
#
# The interval can also reach much further above the earlier average than below it, because the
# longest outages that can happen may not have happened yet.
#
# ## What we learnt
#
# - Durations are heavy-tailed, so look at their logarithms, and do not assume that they are
#   exponential.
# - A mixture describes data that come from a few different processes.
# - Put into the {term}`likelihood` how the data were selected. Truncated values are missing
#   altogether, and {term}`censored` ones are known to exceed a bound.
# - A mean that rests on a few large values needs a wide interval.
#
# A long outage matters most if a second line fails while it lasts. [Next](together.ipynb) we ask
# how often that happens. For mixtures, read chapter 22 of {cite:t}`gelman2013`.
#
# ## Exercises

# %% [markdown]
# ```{exercise}
# :label: repairs-1
#
# Of a line's outages, 99% are log-normal with $\mu = 4$ and $\sigma = 1$, in log minutes. The other
# 1% have $\mu = 8$ and $\sigma = 2$. Ignoring our cap, what share of its time out comes from that
# 1%? Put it in `rare_share`.
# ```
#
# ```{solution-start} repairs-1
# :class: dropdown
# ```

# %% tags=["solution"]
usual, rare = 0.99 * np.exp(4 + 1 / 2), 0.01 * np.exp(8 + 4 / 2)
rare_share = rare / (usual + rare)
print(f"{rare_share:.0%}")

# %% tags=["check", "remove-cell"]
page.answer("rare_share", 0.712, hint="Each mean is exp(mu + sigma**2 / 2).")

# %% [markdown]
# A line that trips once in two years has such an outage once in two centuries. So most of its
# expected time out comes from something that its own record will never show, and only pooling can
# estimate it.
#
# ```{solution-end}
# ```

# %% [markdown]
# ```{exercise}
# :label: repairs-2
#
# An outage has just ended after 20 minutes. Under our mixture of two kinds, what is the probability
# that it was switching? Use `parts`, and put the answer in `was_switching`.
# ```
#
# ```{solution-start} repairs-2
# :class: dropdown
# ```

# %% tags=["solution"]
both = parts([np.log(20)])[0]
was_switching = both[0] / both.sum()
print(f"{was_switching:.2f}")

# %% tags=["check", "remove-cell"]
_each = stats.truncnorm.pdf(
    np.log(20),
    (floor - mean["mu"].values) / mean["sigma"].values,
    np.inf,
    mean["mu"].values,
    mean["sigma"].values,
) * [mean["p"].item(), 1 - mean["p"].item()]
page.answer(
    "was_switching",
    _each[0] / _each.sum(),
    tol=0.005,
    hint="Divide the first part by the sum of both, at the log of 20.",
)

# %% [markdown]
# This is Bayes' rule once more. The shares are the prior, and the two densities are the likelihood.
#
# ```{solution-end}
# ```

# %% [markdown]
# ```{exercise}
# :label: repairs-3
#
# Change the model of one kind. Take switching to be normal with $\mu = 1$ and $\sigma = 1$, in log
# minutes, and simulate 100,000 outages. Throw away those under a minute and a half, as our rules
# do. Put the mean log minutes of the rest in `seen_mean`. What would a model that ignored the
# truncation believe?
# ```
#
# ```{solution-start} repairs-3
# :class: dropdown
# ```

# %% tags=["solution"]
simulated = np.random.default_rng(seed).normal(1, 1, 100_000)
seen_mean = simulated[simulated > np.log(1.5)].mean()
print(f"{seen_mean:.2f}")

# %% tags=["check", "remove-cell"]
page.answer(
    "seen_mean",
    stats.truncnorm.mean(np.log(1.5) - 1, np.inf, 1, 1),
    tol=0.01,
    hint="Keep the values above np.log(1.5).",
)

# %% [markdown]
# It would take $\mu$ to be nearly 1.5, and the width to be too small. It would also waste
# probability on durations that can never be recorded.
#
# ```{solution-end}
# ```
