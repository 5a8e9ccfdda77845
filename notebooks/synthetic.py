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
# # Testing on simulated data
#
# Do the 95% intervals hold the true rate 95% of the time, and are the estimates closer to it than
# count over years?
#
# Real records cannot say, since nobody knows the true rates. So the paper invents rates, simulates
# counts from them, and sees what each method recovers. We had a taste of this when we [marked our
# work on the demo](results.ipynb). Now we do it properly, as an experiment that we control and can
# repeat. It is the first test to which you should put any model of your own.

# %% tags=["parameters", "hide-input"]
data = None  # A file, a folder or a list of them; None is the simulated demo
lines = None  # An inventory of the lines, to go with your own data
years = None  # Such as 2005 or "2001-2003"
options = {}  # For the reader, such as {"keep_momentary": True}
seed = 0  # Fixes the random numbers
draws = 1000  # How many draws each of the sampler's four chains keeps
cache = ".fits"  # A folder in which the chapters share their fits

# %% tags=["hide-input"]
import outage_rates
from outage_rates import plots
from outage_rates.book.page import Page, amount

counts = outage_rates.load(data, lines=lines, years=years, **options)
page = Page(counts)
counts = page.counts
records = page.using(len(counts.lines) >= 50, "fifty lines or more", most=600)
page.simulated = True

# %% [markdown]
# ## Inventing a truth
#
# We keep the lines of the records, with their lengths, voltages, districts and network, and we
# throw their outages away. The paper's recipe for new ones has three steps. First, draw each line's
# log rate from [the regression](regression.ipynb), with the paper's estimates of the slopes and of
# $w$. Like the paper, we round the variance $\sigma^2$ up to 1.

# %%
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd

from outage_rates import kernels, scaling

grid = records.lines
x_L, x_V = scaling.covariates(grid).values.to_numpy().T
mean = -1.5 + 0.13 * x_L + 0.12 * x_V
covariance = 0.52 * kernels.district_kernel(grid)
covariance += 0.48 * kernels.network_kernel(grid)

rng = np.random.default_rng(seed)
log_rate = rng.multivariate_normal(mean, covariance, method="cholesky")

# %% [markdown]
# Second, multiply the rates by a random factor $G$, which has a Gamma distribution with a mean of 1
# and a variance of 1. Third, draw Poisson counts for as many years as we like.
#
# The paper lists the draw of $G$ as a single step, and does not say whether it is repeated for each
# line or each year. We take it to have drawn one $G$ for the whole grid, and one that came out near
# 1, since its results fit that reading best. So for now we leave $G$ out. At the end of the chapter
# we try the other readings, and see why they fit less well.

# %%
truth = np.exp(log_rate)
yearly = rng.poisson(truth[:, None], size=(len(grid), 5))

glimpse = pd.DataFrame(yearly, grid.index, range(1, 6))
glimpse.assign(truth=truth.round(2)).head(5)

# %% [markdown]
# The last column is what no utility ever sees. Try to guess it from the five counts beside it, and
# you will have a feeling for the task.
#
# ## The experiment
#
# We simulate 1, 5 and 100 years of records, and fit the paper's model to each. One simulation is an
# anecdote, so we do it all three times with different seeds. The function `synthetic_study` runs
# that loop, with the recipe above. `Truth` holds the recipe's numbers, and a huge `a` holds $G$
# at 1. The study returns a row for each line in each of the nine fits.

# %%
from outage_rates import validation
from outage_rates.synthetic import Truth

recipe = Truth(a=1e6)  # The variance of G is 1 / a
seeds = [seed, seed + 1, seed + 2]
study = validation.synthetic_study(
    grid, [1, 5, 100], seeds, recipe, draws=draws, cache=cache
)
columns = ["years", "truth", "conventional_rate", "rate", "lower", "upper"]
study[columns].head(4).round(2)

# %% tags=["remove-input"]
page.check(study)

# %% [markdown]
# ## How large are the errors?
#
# An estimate's **error** is the estimate minus the truth. The mean of the errors is the **bias**,
# and their SD says how far off we typically are. We label our fit of the paper's model "Paper".

# %%
errors = study[["conventional_rate", "rate"]].sub(study["truth"], axis=0)
errors.columns = ["Conventional", "Paper"]
summary = errors.groupby(study["years"]).agg(["mean", "std"])
summary.set_axis(map(", ".join, summary.columns), axis=1).round(3)

# %% tags=["hide-input"]
_, axes = plt.subplots(1, 3)
for ax, (span, rows) in zip(axes, errors.groupby(study["years"]), strict=True):
    edges = np.linspace(-2, 2, 31) / span**0.5
    for name, values in rows.items():
        plots.outline(ax, values, edges, color=plots.COLOURS[name], label=name)
    ax.set(title=amount(span, "year"), xlabel="Error (per year)", ylabel="")
axes[0].set(ylabel="Density", ylim=(0, 1.35 * axes[0].get_ylim()[1]))
axes[0].legend(loc="upper left", fontsize=8, handlelength=1)
plt.show()


# %% [markdown] tags=["caption"]
# The errors of both methods, as in the paper's Figure 6. Each panel has its own horizontal scale.

# %% [markdown]
# Do not judge the methods by the heights of their peaks. It is the large misses in the tails that
# cost most, so read the SDs in the table.


# %% tags=["remove-input"]
sd = errors.groupby(study["years"]).std()
share = sd["Paper"] / sd["Conventional"]
bias = errors.groupby(study["years"]).mean().abs().max(axis=None)
page.say(f"""
    No mean error is further from zero than {bias:.2f}, which you should compare with the
    SDs. With one year the model's typical error is {share[1]:.0%} of the conventional one. With
    five years it is {share[5]:.0%}, and with a hundred {share[100]:.0%}.""")


# %% tags=["remove-cell"]
@page.demo
def _():
    assert share[1] < 0.87 < share[5] < 0.99 and abs(share[100] - 1) < 0.03


# %% [markdown]
# A line with a century of records needs no help from its neighbours. Here is the same experiment on
# BPA's real lines of 1999, with twenty seeds in place of our three.

# %% tags=["remove-input"]
page.bpa("synthetic", "1999")

# %% [markdown] tags=["caption"]
# The same experiment with simulated outages on BPA's real lines of 1999, with the paper's figures.

# %% [markdown]
# The pattern is the paper's. The conventional errors after one year even have its two humps, one
# for the lines that happened not to trip and one for those that tripped once.
#
# ## Are the intervals honest?
#
# The share of intervals that hold the truth is called their **coverage**. A method that claims 95%
# and covers 80% is dangerous, however good its estimates are.

# %%
study["held"] = study["truth"].between(study["lower"], study["upper"])
coverage = 100 * study.pivot_table("held", "years", "seed")
coverage.add_prefix("seed ").round(1)

# %% tags=["hide-input"]
_, axes = plt.subplots(3, 1, figsize=(7.2, 6.5), sharey=True)
for ax, span in zip(axes, [1, 5, 100], strict=True):
    rows = study[(study["seed"] == seed) & (study["years"] == span)]
    plots.ordered_intervals(ax, rows, dots="truth")
    ordered = rows.sort_values("truth", ignore_index=True)
    missed = ordered["truth"][~ordered["held"]]
    ax.plot(missed.index + 1, missed, "x", color="#7B3294", zorder=3)
    ax.set_title(amount(span, "year"))
    ax.label_outer()
plt.show()


# %% [markdown] tags=["caption"]
# The 95% intervals of the first simulation, as in the paper's Figure 8. The lines are in order of
# their true rates, which are the black dots. A cross marks each true rate that its interval missed.

# %% [markdown]
# The differences between the columns of the table show how much coverage moves by chance, which is
# why one seed is not enough. A single seed can be several points from 95, because all its lines
# share the luck of the {term}`global parameters <Global parameter>`.


# %% tags=["remove-input"]
one = study[study["years"] == 1]
fifth = pd.qcut(one["truth"].groupby(one["seed"]).rank(), 5, labels=False)
misses = (~one["held"]).groupby(fifth).sum()
ends = misses[[0, 4]].sum() / max(misses.sum(), 1)
page.say(f"""
    The rows of our table average between {coverage.mean(axis=1).min():.1f} and
    {coverage.mean(axis=1).max():.1f}. A row that is a point or two low may still be luck: with
    twenty seeds on BPA's lines, every length of record averages within half a point of 95. In the
    picture, the intervals narrow from panel to panel. With one year they are much alike for all
    the quiet lines, since one zero looks like another. Over all three seeds, {ends:.0%} of
    that year's misses are among the best fifth and the worst fifth of the lines, where an even
    spread would give 40%.""")


# %% tags=["remove-cell"]
@page.demo
def _():
    assert coverage.mean(axis=1).between(92.5, 97.5).all() and ends > 0.8


# %% [markdown]
# Shrinkage pulls every interval towards the middle, so it is the extreme lines whose true rates
# most often fall outside. The 95% is a promise about lines on average, and not about each kind of
# line.

# %% tags=["remove-input"]
page.bpa("synthetic-intervals", "1999")


# %% [markdown] tags=["caption"]
# The same three panels, with simulated outages on BPA's real lines of 1999. Here too the intervals
# close in on the truth as the years are added.

# %% [markdown]
# ## How much narrower?
#
# In a simulation we can find the conventional estimate's true SD, by simulating each line's history
# a thousand more times. The study has done that, so we can repeat the last chapter's ratio of SDs
# without leaving any line out.


# %%
def sd_ratio(study):
    return study["sd"] / study["conventional_sd"].replace(0, np.nan)


ratios = sd_ratio(study).groupby(study["years"]).median().to_frame("ours")
ratios["published"] = [0.74, 0.90, 0.99]
ratios.round(2)

# %% tags=["hide-input"]
import seaborn as sns

by_years = sd_ratio(study).groupby(study["years"])
for (span, ratio), style in zip(by_years, ["-", "--", ":"], strict=True):
    look = {"color": plots.COLOURS["Paper"], "ls": style, "lw": 2}
    sns.kdeplot(ratio, gridsize=1000, label=amount(span, "year"), **look)
plt.axvline(1, color="grey", lw=1)
plt.xlim(0, 2.4)
plt.xlabel("Posterior SD over the conventional SD")
plt.legend()
plt.show()


# %% [markdown] tags=["caption"]
# Smoothed histograms of the ratio of SDs, as in the paper's Figure 7. The table above has their
# medians.


# %% tags=["remove-input"]
apart = (ratios["ours"] - ratios["published"]).abs().max()
page.say(f"""
    With one year the hump is wide, and its median is {ratios["ours"][1]:.2f}. As the years are
    added it moves up to 1 and narrows to a spike. Our three medians differ
    from the published ones by {apart:.2f} at most.""")


# %% tags=["remove-cell"]
@page.demo
def _():
    assert apart < 0.07
    assert sd_ratio(study).groupby(study["years"]).std().is_monotonic_decreasing


# %% tags=["remove-input"]
page.bpa("synthetic-ratios", "1999")

# %% [markdown] tags=["caption"]
# The same ratios, with simulated outages on BPA's real lines of 1999. They too move up to 1 as the
# years are added.

# %% [markdown]
# ## The other readings of G
#
# The paper brings in $G$ to make the yearly counts overdispersed. It fits a curve to each real
# line's variance against its mean, $0.14 + 0.54\mu + 0.53\mu^2$, and takes that to call for a $G$
# with a variance of 1. A Poisson count whose mean is multiplied by $G$ has the variance
# $\mu + \operatorname{Var}(G)\,\mu^2$, so the curve really suggests about half of that.
#
# For that purpose $G$ would have to be drawn afresh for each line in each year. But then the
# model's intervals hold far fewer than the 95% of true rates that the paper reports, as the last
# exercise shows.
#
# Or $G$ could be drawn once for each line. No length of record could then tell a line's rate from
# its $G$. The intervals would close in on their product, so the paper's 95% would be possible only
# if that product counted as the truth. Let us be generous, and count it so.

# %%
other = validation.synthetic_study(
    grid, [1, 5], seeds, Truth(a=1), draws=draws, cache=cache
)
ratios["a G for each line"] = sd_ratio(other).groupby(other["years"]).median()
ratios.head(2).round(2)

# %% tags=["remove-input"]
page.check(other)


# %% tags=["remove-input"]
gaps = ratios.head(2).sub(ratios["published"].head(2), axis=0).abs().mean()
page.say(f"""
    The last column misses the published ratios by {gaps["a G for each line"]:.2f} on average. Our
    first reading, in the first column, misses them by {gaps["ours"]:.2f}.""")


# %% tags=["remove-cell"]
@page.demo
def _():
    assert gaps["a G for each line"] > gaps["ours"]


# %% [markdown]
# Pooling helps less the more the lines differ, as we saw with the pumps, and a separate $G$ for
# each line makes them differ a lot. So one unstated detail of a simulation can move its result a
# long way. Remember this whenever a method is praised on simulated data: much of the gain is
# decided by whoever wrote the simulation. Remember too that we chose our reading by how well it
# matched, so the match proves less than it would have otherwise.
#
# ## What we learnt
#
# - With a known truth we can measure a method's errors and its coverage. Use several seeds, and
#   look at how much they differ.
# - The advantage of pooling is largest for short records.
# - This recipe is close kin to the model, so the test is a friendly one. Passing it shows that the
#   model works in its own world.
#
# That completes the paper. [Next](extended.ipynb) we go past it, and mend the fault that we found
# in its model.
#
# ## Exercises

# %% [markdown]
# ```{exercise}
# :label: synthetic-1
#
# If intervals really cover 95%, and lines are independent, the coverage that we measure on $n$
# lines has the standard error $\sqrt{0.95 \times 0.05 / n}$. How many lines would bring that down
# to half a percentage point? Put the number in `lines_needed`.
# ```
#
# ```{solution-start} synthetic-1
# :class: dropdown
# ```

# %% tags=["solution"]
lines_needed = 0.95 * 0.05 / 0.005**2
print(f"{lines_needed:,.0f} lines")

# %% tags=["check", "remove-cell"]
page.answer("lines_needed", 1900, hint="Half a point is 0.005.")

# %% [markdown]
# So on one grid of 500 lines, a coverage of 93% or 97% means little. In truth it is worse than
# that, since all the lines share the luck of the global parameters.
#
# ```{solution-end}
# ```

# %% [markdown]
# ```{exercise}
# :label: synthetic-2
#
# Take the rows of `study` with one year of records. Find the coverage among the tenth of them with
# the highest *true* rates, as a share, and put it in `worst_held`. Then try the tenth with the
# highest *estimates*.
# ```
#
# ```{solution-start} synthetic-2
# :class: dropdown
# ```

# %% tags=["solution"]
one = study[study["years"] == 1]
worst_held = one.nlargest(len(one) // 10, "truth")["held"].mean()
seeming = one.nlargest(len(one) // 10, "rate")["held"].mean()
print(f"By the truth {worst_held:.0%}, by the estimate {seeming:.0%}")

# %% tags=["check", "remove-cell"]
_one = study.query("years == 1")
page.answer(
    "worst_held",
    _one["held"][_one["truth"] >= _one["truth"].quantile(0.9)].mean(),
    tol=15 / len(_one),
    hint="Sort by truth, keep the top tenth, and average `held`.",
)

# %% [markdown]
# A credible interval is meant to be right given what we have seen, and the second figure tests
# that. It is the one that matters in practice, since we can never sort lines by their true rates.
#
# ```{solution-end}
# ```

# %% [markdown]
# ```{exercise}
# :label: synthetic-3
#
# Make the test unfriendly. With `Truth(yearly_g=True)`, a new $G$ is drawn for every line in every
# year. Run the study for 14 years with the first seed alone, and put the coverage, as a share, in
# `unfriendly`.
# ```
#
# ```{solution-start} synthetic-3
# :class: dropdown
# ```

# %% tags=["solution"]
hard = validation.synthetic_study(
    grid, [14], [seed], Truth(yearly_g=True), draws=draws, cache=cache
)
unfriendly = hard["truth"].between(hard["lower"], hard["upper"]).mean()
print(f"{unfriendly:.0%}")

# %% tags=["check", "remove-cell"]
_hard = validation.synthetic_study(
    grid, [14], [seed], Truth(yearly_g=True), draws=draws, cache=cache
)
page.answer(
    "unfriendly",
    validation.summarise_study(_hard)["coverage"].item(),
    tol=0.02,
    hint="Give the Truth as the fourth argument, and compute `held` again.",
)


# %% tags=["remove-cell"]
@page.demo
def _():
    assert unfriendly < 0.91


# %% [markdown]
# The intervals are now too narrow. A simulation tells you most when it breaks one of the model's
# assumptions.
#
# ```{solution-end}
# ```
