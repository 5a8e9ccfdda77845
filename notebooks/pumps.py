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
# # Ten pumps: the first hierarchy
#
# We have short records of several units of one kind. Can each unit learn something from the others?
#
# In [the last chapter](one_line.ipynb) we had to make up a {term}`prior`, or take one from a
# handbook. With a group of similar units we can do better, because the group itself shows which
# rates are usual. We will work this out on a famous small data set whose answers are in print. It
# is about pumps, but nothing in the method cares whether the units are pumps, breakers or lines.

# %% tags=["parameters", "hide-input"]
data = None  # A file, a folder or a list of them; None is the simulated demo
lines = None  # An inventory of the lines, to go with your own data
years = None  # Such as 2005 or "2001-2003"
options = {}  # For the reader, such as {"keep_momentary": True}
seed = 0  # Fixes the random numbers
draws = 1000  # How many draws each of the sampler's four chains keeps
cache = ".fits"  # A folder in which the chapters share their fits

# %% tags=["hide-input"]
from outage_rates.book.page import Page, plain

page = Page(
    about="""real, published failures of ten pumps, from {cite:t}`gaver1987`.
    They are the same in every build of the book."""
)

# %% [markdown]
# ## The pumps
#
# Ten pumps in a nuclear power plant were watched for different lengths of time. The time for which
# a unit was watched, and so could have failed, is called its **exposure**. Here it is in thousands
# of hours, so our rates will be failures per thousand hours.

# %%
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from scipy import stats

pumps = pd.DataFrame(
    {
        "failures": [5, 1, 5, 14, 3, 19, 1, 1, 4, 22],
        "exposure": [94.3, 15.7, 62.9, 126, 5.24, 31.4, 1.05, 1.05, 2.1, 10.5],
    },
    index=pd.RangeIndex(1, 11, name="pump"),
)
pumps["conventional"] = pumps["failures"] / pumps["exposure"]
pumps.round(2)

# %% [markdown]
# The records differ a great deal in what they are worth. Pump 4 ran for 126,000 hours, so its rate
# is fairly well known. Pumps 7 and 8 ran for about a thousand hours and failed once each. With
# slightly different luck, their estimates would have been zero, or twice as large.
#
# ## Two extremes
#
# Estimating each pump from its own record alone, as the last column does, is called **no pooling**.
# It acts as if nine pumps told us nothing about the tenth.
#
# The other extreme is **full pooling**: assume that all the pumps have one and the same rate, and
# add up their records. Let us see what that would predict for each pump.

# %%
overall = pumps["failures"].sum() / pumps["exposure"].sum()
expected = overall * pumps["exposure"]

pd.DataFrame({"observed": pumps["failures"], "expected": expected.round(1)})

# %% [markdown]
# Full pooling expects about 2 failures of pump 10, which had 22. It expects 20 of pump 1, which had
# 5. No run of luck explains that, so the pumps really do differ.
#
# The truth lies between the extremes. The pumps are not identical, but they are not unrelated
# either. An estimate that respects both facts is said to use **partial pooling**.
#
# ## A population of rates
#
# Imagine that each pump, when it was installed, was given a rate picked at random from a
# **population** of possible rates. That is fair if, before we see their records, we have no reason
# to expect any one pump to be better than another. Such units are called **exchangeable**: we could
# swap their labels without changing what we believe. It does not mean that their rates are equal.
#
# We describe the population by a Gamma distribution, and the failures by a Poisson distribution as
# before. For pump $i$,
#
# $$
# \begin{aligned}
# \lambda_i &\sim \operatorname{Gamma}(a,\ b) \\
# N_i &\sim \operatorname{Poisson}(\lambda_i t_i)
# \end{aligned}
# $$
#
# If we knew $a$ and $b$, the population would be the prior for every pump, and we would update it
# with two additions. We do not know them. But we now have a way to deal with unknown numbers: give
# them priors of their own, and apply Bayes' rule. We take the priors that this example has in the
# manual of BUGS, an early program for Bayesian models.
#
# $$
# a \sim \operatorname{Exponential}(1) \qquad b \sim \operatorname{Gamma}(0.1,\ 1)
# $$
#
# Both are wide, and say little more than that $a$ and $b$ are positive and probably not large. The
# exponential distribution is a Gamma distribution with a shape of 1.
#
# The model now has levels: $a$ and $b$ produce the rates, and the rates produce the counts. That is
# why it is called a **hierarchical model**. The numbers at the top, which all the units share, are
# its **global parameters**. Many books call them hyperparameters.
#
# ## Learning the population
#
# To apply Bayes' rule to $a$ and $b$ we need their {term}`likelihood`, the probability of the ten
# counts given $a$ and $b$ alone. That means averaging the Poisson probability over all the rates
# that a pump might have been given. This is called **integrating out** the rate, and the result is
# called a **marginal likelihood**. We can do it by simulation: draw many rates from one candidate
# population, and a count for each. The `seed`, which is set in the folded cell at the top, makes
# the random numbers repeatable.

# %%
rng = np.random.default_rng(seed)
a, b, time = 0.7, 0.9, 5.24  # A candidate population, and pump 5's exposure

simulated = rng.poisson(rng.gamma(a, 1 / b, size=100_000) * time)
print(f"Chance of exactly 3 failures: {np.mean(simulated == 3):.3f}")


# %% [markdown]
# There is also a formula. A Poisson count whose rate comes from a Gamma distribution has a
# **negative binomial** distribution. It looks like a Poisson distribution but is wider, since it
# holds two kinds of chance: which rate the pump got, and how lucky it then was. SciPy has it as
# `nbinom`, and describes it by the Gamma's shape $a$ and by the fraction $b / (b + t)$.


# %%
def chance(failures, time, a, b):
    return stats.nbinom.pmf(failures, a, b / (b + time))


print(f"By the formula: {chance(3, time, a, b):.3f}")

# %% [markdown]
# The formula agrees with the simulation. Now we use a grid as we did before, only in two
# dimensions. At each pair of $a$ and $b$ we multiply the prior by the chance of every pump's count.

# %%
values = np.arange(0.005, 6, 0.01)
a, b = np.meshgrid(values, values)

posterior = stats.expon.pdf(a) * stats.gamma.pdf(b, 0.1)
for pump in pumps.itertuples():
    posterior *= chance(pump.failures, pump.exposure, a, b)
posterior /= posterior.sum()

# %% tags=["hide-input"]
plt.contourf(a, b, posterior / posterior.max(), levels=9, cmap="Oranges")
plt.colorbar(label="Density, relative to the peak")
plt.axis([0, 2, 0, 3])
plt.xlabel("a")
plt.ylabel("b (thousand hours)")
plt.show()

# %% [markdown] tags=["caption"]
# The posterior of the two global parameters. Darker pairs are more probable.

# %% [markdown]
# The dark region slopes upwards, because the data say more about the population's mean, $a/b$, than
# about $a$ and $b$ separately. It is also wide. Ten pumps cannot tell us very exactly what pumps in
# general are like. We can sum the picture up by the two {term}`posterior` means. They lie above the
# darkest point, because the posterior has a long tail towards large values.

# %%
print(f"a: {np.sum(a * posterior):.3f}   b: {np.sum(b * posterior):.3f}")


# %% [markdown]
# The BUGS manual prints 0.695 and 0.919. It got them by simulation, which is why the last digits
# differ from ours. Recall that $b$ is the amount of exposure that a prior is worth. So the other
# pumps are worth about 900 hours of a pump's own record.
#
# ## Back to each pump
#
# For a given $a$ and $b$, a pump's posterior mean is $(a + N) / (b + t)$. We are unsure of that
# pair, so we average over all pairs, weighting each by its posterior probability.


# %%
def posterior_mean(failures, time):
    return np.sum(posterior * (a + failures) / (b + time))


pumps["partial"] = list(map(posterior_mean, pumps.failures, pumps.exposure))
printed = [0.0598, 0.103, 0.0892, 0.116, 0.598, 0.61, 0.904, 0.909, 1.58, 1.98]
pumps.assign(BUGS=printed).round(3)

# %% [markdown]
# We have reproduced the published answers, to within the 1 or 2% of their simulation error. It is
# easier to see what happened to each pump in a picture.

# %% tags=["hide-input"]
for pump in pumps.drop(8).itertuples():
    start = (pump.exposure, pump.conventional)
    end = (pump.exposure, pump.partial)
    plt.plot(*zip(start, end, strict=True), color="grey", zorder=0)
    label = "7, 8" if pump.Index == 7 else pump.Index
    plt.annotate(label, start, xytext=(7, 2), textcoords="offset points")
plt.plot("exposure", "partial", "o", data=pumps, c="#E69F00", label="Partial")
plt.plot("exposure", "conventional", "x", data=pumps, c="#D55E00", label="None")
middle = np.sum(a * posterior) / np.sum(b * posterior)
plt.axhline(middle, color="grey", ls=":", zorder=0)
plt.xscale("log")
plt.xticks([1, 3, 10, 30, 100], [1, 3, 10, 30, 100])
plt.xlabel("Exposure (thousand hours)")
plt.ylabel("Failures per thousand hours")
plt.legend(title="Pooling")
plt.show()


# %% [markdown] tags=["caption"]
# Each pump's estimate without pooling and with partial pooling, against the length of its record.
# The dotted line is the middle of the population, $a/b$.

# %% [markdown]
# On the right, where records are long, the two estimates coincide. Pump 9 had a high estimate from
# a short record, and it has been pulled well down. Pump 10 is just as high, but has five times the
# exposure behind it, and moves much less. Pumps 7 and 8 barely move, because they were already near
# the middle of the population.
#
# This pull towards the middle is called **shrinkage**. Each estimate moves the fraction
# $b / (b + t)$ of the way to $a/b$, so a pump moves far only if its record is short and its
# estimate unusual. A high count is partly a high rate and partly bad luck, and only the first part
# will be there next year. Notice that we never chose how hard to pull. The model found that these
# pumps differ a lot, and so it pulls gently. Had they been much alike, it would have pulled hard.


# %% tags=["remove-cell"]
@page.demo
def _():
    assert np.allclose(pumps["partial"], printed, rtol=0.02)
    moved = pumps["conventional"] - pumps["partial"]
    assert moved.abs().idxmax() == 9 and moved[9] > 2 * moved[10] > 0
    assert expected[[10, 1]].round().tolist() == [2, 20]


# %% [markdown]
# ## Does shrinkage help?
#
# We will never know the pumps' true rates, so we cannot score our estimates. But we can invent a
# plant whose rates we do know. We give it ten thousand pumps from a population like the one we
# found, watch each for a thousand hours, and measure each method's typical miss by the
# **root-mean-square error**.

# %% tags=["remove-cell"]
page.simulated = True

# %%
truth = rng.gamma(0.7, 1 / 0.9, size=10_000)
count = rng.poisson(truth)

guesses = pd.DataFrame({"no pooling": count, "full pooling": count.mean()})
guesses["partial pooling"] = (0.7 + count) / (0.9 + 1)
errors = guesses.sub(truth, axis=0)
np.sqrt((errors**2).mean()).rename("error").round(2)

# %% tags=["remove-cell"]
page.simulated = False


# %% [markdown]
# Partial pooling beats both extremes by a clear margin. It will sometimes be unfair to a unit that
# really is exceptional, but over the whole group it gains more than it loses.


# %% tags=["remove-cell"]
@page.demo
def _():
    typical = np.sqrt((errors**2).mean())
    assert typical.iloc[2] < 0.85 * typical.iloc[:2].min()


# %% tags=["remove-input"]
import outage_rates

own = data is not None and outage_rates.load(
    data, lines=lines, years=years, **options
)
if own and not own.has_years:
    page.say(f"""
        **Your own totals.** This book was built on {plain(own.source)}, which
        like the pumps' table has a count and an exposure for each unit. Here
        is the same model fitted to it, with the package's wide priors. The
        column Rate is the partly pooled estimate.""")
    page.simulated = own.simulated
    fit = outage_rates.fit(own, "pooled", seed=seed, draws=draws, cache=cache)
    page.check(fit)
    page.line_table(fit)
    page.simulated = False

# %% [markdown]
# ## What we learnt
#
# - A hierarchical model treats the units' rates as drawn from one population, and learns that
#   population from all the records together.
# - The population then serves as each unit's prior. The shorter a unit's record, the larger the
#   part of the way that it is pulled to the middle.
# - Integrating a Gamma rate out of a Poisson count gives a negative binomial count.
#
# This book's Python package, `outage_rates`, has this partly pooled model under the short name
# `"pooled"`, and [the guide to models](../book/your-own-model.md) shows how to run it on a table of
# your own. For just two unknowns we tried 360,000 pairs of values. A power network has hundreds of
# unknowns, so [next](mcmc.ipynb) we need a cleverer way. Chapter 5 of {cite:t}`gelman2013` says
# much more about hierarchies.
#
# ## Exercises

# %% [markdown]
# ```{exercise}
# :label: pumps-1
#
# Suppose that we knew $a = 0.7$ and $b = 0.9$ exactly. Work out pump 9's posterior mean by hand,
# and put it in `pump_9`. Is it close to the full answer above?
# ```
#
# ```{solution-start} pumps-1
# :class: dropdown
# ```

# %% tags=["solution"]
pump_9 = (0.7 + 4) / (0.9 + 2.1)
print(f"{pump_9:.2f} failures per thousand hours")

# %% tags=["check", "remove-cell"]
page.answer("pump_9", 1.5667, rel=0.005, hint="It had 4 failures in 2.1.")

# %% [markdown]
# It is very close. Fixing the global parameters at their best values is called **empirical Bayes**.
# It usually gives good means, but its intervals are somewhat too narrow, because it forgets that
# $a$ and $b$ are uncertain.
#
# ```{solution-end}
# ```

# %% [markdown]
# ```{exercise}
# :label: pumps-2
#
# An eleventh pump of the same kind is installed. What is the probability that it fails exactly ten
# times in its first thousand hours? Use `chance` and the grid's `posterior`, and put the answer in
# `ten_times`.
# ```
#
# ```{solution-start} pumps-2
# :class: dropdown
# ```

# %% tags=["solution"]
ten_times = np.sum(posterior * chance(10, 1, a, b))
at_means = chance(10, 1, np.sum(posterior * a), np.sum(posterior * b))
print(f"{ten_times:.5f}, where the two means alone give {at_means:.5f}")

# %% tags=["check", "remove-cell"]
page.answer(
    "ten_times",
    np.sum(posterior * stats.nbinom.pmf(10, a, b / (b + 1))),
    hint="Find the chance at each pair of a and b, then average.",
)


# %% tags=["remove-cell"]
@page.demo
def _():
    assert ten_times > 2.5 * at_means


# %% [markdown]
# The new pump has no record at all, so its forecast comes wholly from the population. Putting in
# the best $a$ and $b$ makes so bad a pump several times too rare, because it forgets that the
# population may be wider than our ten suggest.
#
# ```{solution-end}
# ```

# %% [markdown]
# ```{exercise}
# :label: pumps-3
#
# Change the model. Replace the prior of $b$ by one that is flat over the grid, compute the
# posterior again, and put pump 9's new posterior mean in `pump_9_flat`. Which pumps do you expect
# to be affected most?
# ```
#
# ```{solution-start} pumps-3
# :class: dropdown
# ```

# %% tags=["solution"]
other = posterior / stats.gamma.pdf(b, 0.1)  # Takes the old prior out
other /= other.sum()
pump_9_flat = np.sum(other * (a + 4) / (b + 2.1))
print(f"{pump_9_flat:.2f} failures per thousand hours")

# %% tags=["check", "remove-cell"]
_weight = posterior * b**0.9 * np.exp(b)
page.answer(
    "pump_9_flat",
    np.average((a + 4) / (b + 2.1), weights=_weight),
    hint="Leave out the factor for b, and normalise again.",
)

# %% [markdown]
# The old prior favoured a small $b$, which means gentle shrinkage. Without it pump 9 is pulled
# further in. The pumps with short records feel the change, and those with long ones do not. With
# only ten units, the priors at the top of a hierarchy still matter.
#
# ```{solution-end}
# ```
