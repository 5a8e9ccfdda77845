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
# # Why do they fail?
#
# Should the money go to trimming trees, to lightning protection or to new relays, and on which
# lines?
#
# [A watch list](attention.ipynb) says where to look, and causes say what to do. We need no new
# model for this. We keep the outages of one cause, and fit as before. But splitting the counts
# makes them sparser still, and that is just where {term}`pooling <Partial pooling>` helps most.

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
from outage_rates.book.page import Page, plain

counts = outage_rates.load(data, lines=lines, years=years, **options)
page = Page(counts)
counts = page.counts
from outage_rates.records import group_causes

groups = options.get("cause_groups")
named = []
if counts.outages is not None:
    named = group_causes(counts.outages["cause"], groups)
    named = named[~named.isin(["unknown", "other"])]
records = page.using(
    len(named) >= 30
    and named.nunique() > 1
    and counts.lines["length_miles"].nunique() > 1,
    "thirty outages of two or more known causes, on lines of known length",
)
groups = groups if records is counts else None

# %% [markdown]
# ## Grouping the causes
#
# Besides the yearly counts, the records keep each counted outage, with the cause that the operator
# wrote down.

# %%
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd

records.outages[["line", "duration_minutes", "cause"]].head(5)

# %% [markdown]
# A log may use dozens of codes, and most of them are too rare to study. So we sort them into a few
# groups that call for the same remedy. The grouping is a matter of judgement. [The
# reference](../book/input-reference.md) lists ours, and shows how to give your own. The folded cell
# at the top puts yours in `groups`, which is `None` until you do. Most of our groups explain
# themselves. *System* is a line tripping because of trouble elsewhere in the grid, *environment* is
# such things as fire and landslides, and *people* covers mistakes and damage by others.

# %%
from outage_rates.records import group_causes, select_cause

group = group_causes(records.outages["cause"], groups)
minutes = records.outages["duration_minutes"].groupby(group)

overview = pd.DataFrame(
    {"outages": minutes.size(), "minutes": minutes.median()}
)
overview = overview.sort_values("outages", ascending=False)
overview.round()

# %% [markdown]
# The second column is the median length of an outage. A common cause is not always a costly one: a
# line that is hit by lightning is often back in minutes, while a fallen tree takes hours to clear.
# Look at the size of the unknown group too. Those outages had causes as well, so the named causes'
# rates are too low by about that share.
#
# ## A model for each cause
#
# We fit the two largest groups that name a cause. Any other group can be fitted in the same way. We
# use the paper's model here, because it has one plain slope for length, which we want to compare
# between causes.

# %%
largest = overview.index.drop(["unknown", "other"], errors="ignore")[:2]

fits = {}
for cause in largest:
    part = select_cause(records, cause, groups)
    fits[cause] = outage_rates.fit(part, seed=seed, draws=draws, cache=cache)

# %% tags=["remove-input"]
page.check(*fits.values())

# %% [markdown]
# Physics gives us something to expect. Lightning and trees act along the route, so their rates
# should grow with length. Relays and breakers sit at the ends, so theirs should not. To see whether
# the records agree, we turn each draw of the slope into the factor by which [doubling the
# length](scaling.ipynb) multiplies the rate.

# %%
from outage_rates import scaling

step = np.log(2) / scaling.covariates(records.lines).scales["x_L"]
factors = pd.DataFrame(
    {
        cause: np.exp(step * fit.parameters["beta_L"])
        for cause, fit in fits.items()
    }
)

# %% tags=["hide-input"]
effects = factors.quantile([0.025, 0.5, 0.975]).T
effects.columns = ["lower", "median", "upper"]
_, ax = plt.subplots(figsize=(7.2, 1.8))
plots.named_intervals(ax, effects, "median", plots.COLOURS["Paper"])
ax.axvline(1, color="grey")
ax.set_xlabel("Factor on the rate when the length is doubled")
plt.show()


# %% [markdown] tags=["caption"]
# What doubling a line's length does to its rate of each cause, with 95% intervals.

# %% [markdown]
# A factor of 1, at the grey line, means that length does not matter, and a factor of 2 would be a
# fixed rate per mile.


# %% tags=["remove-input"]
@page.demo
def _():
    assert list(largest) == ["equipment", "lightning"]
    equipment, lightning = effects.itertuples()
    assert equipment.median < 1.15 < lightning.lower and lightning.upper < 1.6
    return f"""
        On the demo, doubling the length multiplies the rate of lightning outages by
        {lightning.median:.2f}, and that of equipment outages by only
        {equipment.median:.2f}. We planted
        that difference. Even lightning is well short of 2 here, but that says nothing
        about real lightning: the demo shares out among the causes a total that grows
        only slowly with length."""


# %% tags=["remove-input"]
if not counts.simulated and records is counts:
    one, two = (
        f"{row.median:.2f} for {plain(row.Index)}"
        for row in effects.itertuples()
    )
    page.say(f"Here the factor is {one}, and {two}.")

# %% [markdown]
# On [BPA's real records of 2016-2021](../book/bpa-results.md#length-cause-by-cause), the physics
# holds up well. Lightning and trees come out near 2, and equipment near 1. There the small slope
# for all outages together is a blend of causes that act along the route and causes that do not.
#
# ## Where would a remedy pay?
#
# Each cause has its own worst lines. Here are the five worst for the largest cause.

# %%
print("Cause:", largest[0])
fit = fits[largest[0]]
table = fit.table()
columns = ["outages", "conventional_rate", "rate", "lower", "upper"]
worst = table.nlargest(5, "rate")
worst[columns].round(2)


# %% tags=["remove-input"]
@page.demo
def _():
    kept = worst["rate"].sum() / worst["conventional_rate"].sum()
    assert (
        0.5 < kept < 0.8 and (worst["rate"] < worst["conventional_rate"]).all()
    )
    return f"""
        Every one of the five has been pulled down, on average by {1 - kept:.0%}. Even
        fourteen years hold few outages of one cause, so the shrinkage is strong."""


# %% tags=["remove-input"]
if len(records.years) < 3:
    page.say("""
        On so short a record, take these rates as too high. The paper's model
        takes a bad year for a bad line. Each cause is also fitted apart from the
        others, so a line's rate for one can even come out above its rate for
        all. For a real plan, fit the cause with the extended model.""")

# %% [markdown]
# Suppose that a programme of work would halve this cause on those five lines. How many outages
# should we expect it to prevent in ten years? We answer for each draw, and so get an interval for
# that expectation. The number in any one decade would vary more, by [the luck of the
# years](forecasts.ipynb).

# %%
prevented = 10 * 0.5 * fit.rates[worst.index].sum(axis=1)
low, high = prevented.quantile([0.025, 0.975])
print(f"Expected: {prevented.mean():.1f} (95%: {low:.1f} to {high:.1f})")

promised = 10 * 0.5 * table["conventional_rate"].nlargest(5).sum()
print(f"Promised by conventional rates: {promised:.1f}")

# %% [markdown]
# The conventional figure is nearly always the larger, and it is a trap. Lines that are picked for
# their high counts are partly picked for their bad luck, which would have passed by itself. This is
# called **regression to the mean**. A business case built on those counts promises too much. Worse,
# a before-and-after study will seem to confirm it, because the counts on those lines will fall even
# if the programme does nothing.
#
# ## What we learnt
#
# - A rate by cause is the same model on fewer outages.
# - Causes that act along the route grow with length, and those that act at the ends need not.
# - Raw counts promise too much from a remedy, since they credit it with the passing of bad luck.
#
# So far every rate has been steady. [Next](trends.ipynb) we let it change.
#
# ## Exercises

# %% [markdown]
# ```{exercise}
# :label: causes-1
#
# A line trips 0.3 times a year from lightning, for 5 minutes each time, and 0.1 times a year from
# trees, for 7 hours each time. What share of its time out is due to trees? Put it in `tree_share`.
# ```
#
# ```{solution-start} causes-1
# :class: dropdown
# ```

# %% tags=["solution"]
tree_share = 0.1 * 420 / (0.1 * 420 + 0.3 * 5)
print(f"{tree_share:.0%}")

# %% tags=["check", "remove-cell"]
page.answer("tree_share", 0.9655, hint="Multiply each rate by its minutes.")

# %% [markdown]
# Trees cause a quarter of the outages and nearly all of the time out. Which cause is worst depends
# on what you are counting.
#
# ```{solution-end}
# ```

# %% [markdown]
# ```{exercise}
# :label: causes-2
#
# What is the probability that length matters more for the largest cause than for the second? Use
# the columns of `factors`, and put it in `steeper`.
# ```
#
# ```{solution-start} causes-2
# :class: dropdown
# ```

# %% tags=["solution"]
first, second = factors[largest[0]], factors[largest[1]]
steeper = np.mean(
    first.values > np.random.default_rng(seed).permutation(second)
)
print(f"{steeper:.3f}")

# %% tags=["check", "remove-cell"]
page.answer(
    "steeper",
    np.greater.outer(*factors.values[:2000].T).mean(),
    tol=0.02 + 2 / np.sqrt(len(factors)),
    hint="Count the draws in which the first is the larger.",
)

# %% [markdown]
# The two fits are separate, so any draw of one may be paired with any draw of the other. We
# shuffled one of them because both were made with the same seed.
#
# ```{solution-end}
# ```

# %% [markdown]
# ```{exercise}
# :label: causes-3
#
# Test a programme that does nothing. In the demo, `outage_rates.load()`, pick the ten lines with
# the most outages in 2001. Put their mean count in 2002, divided by their mean count in 2001, in
# `after`. Use `nlargest(10)` to pick them.
# ```
#
# ```{solution-start} causes-3
# :class: dropdown
# ```

# %% tags=["solution"]
yearly = outage_rates.load().yearly
picked = yearly[2001].nlargest(10).index
after = yearly.loc[picked, 2002].mean() / yearly.loc[picked, 2001].mean()
print(f"{after:.2f} on the simulated demo")

# %% tags=["check", "remove-cell"]
_top = outage_rates.load().yearly.nlargest(10, 2001).sum()
page.answer("after", _top[2002] / _top[2001], hint="Keep the same ten lines.")


# %% [markdown]
# Nothing was done to these lines, and their outages fell all the same. The safe way to judge a real
# programme is to leave some of the chosen lines untreated, picked at random. Comparing with this
# model's forecast is less safe, since real rates wander and the model's do not. [A later
# chapter](treatments.ipynb) mends that.


# %% tags=["remove-cell"]
@page.demo
def _():
    assert after < 0.8


# %% [markdown]
# ```{solution-end}
# ```
