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
# # Is there enough to go round?
#
# A grid's generators can make 240 megawatts, and its customers never take more than 185. For how
# many hours a year will it still run short?
#
# The answer is not zero, because generators break down. Whether a grid has enough plant for its
# load is called its **adequacy**, and it is the oldest question in the reliability of power
# systems. In this chapter we take the lines to be perfect. We describe the supply by one table and
# the load by one curve, and put the two together. Then we ask how well a few years of records can
# tell us the answer.

# %% tags=["parameters", "hide-input"]
seed = 0  # Fixes the random numbers

# %% tags=["hide-input"]
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd

from outage_rates import plots
from outage_rates.book import sources
from outage_rates.book.page import Page

page = Page(
    about="""the published test system of {cite:t}`billinton1989`, with the load
    of {cite:t}`ieee1979`. They are the same in every build of the book."""
)

# %% [markdown]
# ## The supply
#
# {cite:t}`billinton1989` made up a small grid for teaching, which is called the Roy Billinton Test
# System. It has eleven generators of six types. For each type the table gives its megawatts (MW),
# the number of units, and their {term}`unavailability` $q$. For a generator, that is usually called
# its **forced outage rate**, although it is a probability and not a rate.

# %%
types = pd.DataFrame(
    {
        "MW": [40, 20, 10, 40, 20, 5],
        "units": [2, 1, 1, 1, 4, 2],
        "q": [0.03, 0.025, 0.02, 0.02, 0.015, 0.01],
    },
    pd.RangeIndex(1, 7, name="type"),
)
types

# %% [markdown]
# We want the chance of each amount of capacity being down. Eleven units have 2,048 states, and a
# real grid has far too many to list. But we can add the units one at a time.
#
# With only one unit of 40 MW, nothing is down with the chance 0.97, and 40 MW are down with the
# chance 0.03. Now add a second one. There are two ways to have 40 MW down: they were down already
# and the new unit is up, or nothing was down and the new unit fails. That gives
# $0.03 \times 0.97 + 0.97 \times 0.03 = 0.0582$. In general, for a new unit of $C$ MW,
#
# $$
# P_\text{new}(x) = (1 - q)\, P(x) + q\, P(x - C)
# $$
#
# All our sizes are multiples of 5 MW, so we keep one probability for each multiple, and `np.roll`
# moves them along by $C$. The result is called the **capacity outage probability table**.

# %%
down = np.arange(0, 245, 5)  # MW


def outage_table(unavailabilities):
    chance = 1.0 * (down == 0)
    for kind, q in zip(types.itertuples(), unavailabilities, strict=True):
        for _ in range(kind.units):
            chance = (1 - q) * chance + q * np.roll(chance, kind.MW // 5)
    return chance


chance = outage_table(types["q"])
table = {"exactly": chance, "this or more": chance[::-1].cumsum()[::-1]}
table = pd.DataFrame(table, pd.Index(down, name="MW down"))
table.loc[[0, 5, 10, 20, 40, 60, 80, 100]].round(4)

# %% [markdown]
# We show only some of the rows. Everything is running for 81% of the time. At the peak load we have
# 55 MW to spare, so we are short if 60 or more are down, and the last column gives that a chance of
# 0.0083. The chance of being short is called the **loss of load probability**, or LOLP.
#
# ## The load
#
# The load is at its peak for only an hour or two of the year. The test system takes its pattern
# from {cite:t}`ieee1979`, which gives each week's peak as a share of the year's, each day's as a
# share of the week's, and each hour's load as a share of the day's. We have multiplied those
# together, and stored the result with the book. Its year has 52 weeks, or 8,736 hours.
#
# For our purpose it does not matter when each load comes, but only for how long. So we sort the
# hours from the highest load to the lowest, which gives the **load-duration curve**.

# %%
load = 185 * np.loadtxt(sources() / "book/hourly-load.txt").ravel() / 100

curve = np.sort(load)[::-1]

# %% tags=["hide-input"]
_, (left, right) = plt.subplots(1, 2)
left.plot(curve, color=plots.INK)
left.set(
    xlabel="Hours with this load or more", ylabel="Load (MW)", ylim=(0, 200)
)
right.plot(curve[:600], color=plots.INK)
right.fill_between(
    range(600), 160, curve[:600].clip(160), color="#0072B2", alpha=0.3
)
right.set(xlabel="Hours with this load or more")
for lost in (60, 80):
    right.axhline(240 - lost, color="#0072B2", ls=":")
    right.text(610, 240.5 - lost, f"{lost} MW down", ha="right", size=9)
plt.show()

# %% [markdown] tags=["caption"]
# The load-duration curve, and on the right its first 600 hours. The dotted lines are two of the
# capacities that the generators may be left with.

# %% [markdown]
# The mean load is only 61% of the peak. With 60 MW down, we are short only in the few hours in
# which the curve rises above the upper dotted line. With 80 MW down we are short for far longer,
# and the shaded area is the energy that we would fail to deliver in a whole year of that.
#
# ## Putting the two together
#
# For each row of our table we count the hours in which the load is above what is left, and add up
# the shortfall. Then we weight the rows by their chances. The expected hours are called the **loss
# of load expectation**, or LOLE. The expected megawatt-hours (MWh) are the **energy not served**,
# or ENS, which you will also meet as EENS and as expected unserved energy.

# %%
short = (load - (240 - down[:, None])).clip(min=0)  # By row and hour
harm = np.column_stack([(short > 0).sum(axis=1), short.sum(axis=1)])

lole, ens = chance @ harm
print(f"LOLE: {lole:.2f} hours a year")
print(f"ENS: {ens:.2f} MWh a year")
print(f"LOLE with the peak load all year: {8736 * table.iloc[12, 1]:.0f} hours")

# %% [markdown]
# So the answer to our question is about one hour a year. That is an average, made of many years
# with no shortage and a few with a long one. Planners usually accept a few hours a year. Holding
# the load at its peak would have made the risk look more than sixty times as large.


# %% tags=["remove-cell"]
@page.demo
def _():
    assert np.allclose([lole, ens], [1.0916, 9.861], atol=1e-3)
    assert round(load.mean() / 185, 3) == 0.614 and load.max() == 185
    units = types.loc[types.index.repeat(types["units"])]
    failed = np.arange(2048)[:, None] >> np.arange(11) & 1
    each = np.where(failed, units["q"], 1 - units["q"]).prod(axis=1)
    assert np.allclose(
        np.bincount(failed @ units["MW"].values // 5, each), chance
    )
    assert (
        round(chance[0], 2) == 0.81
        and round(table.loc[60].iloc[1], 4) == 0.0083
    )
    assert (
        60 < 8736 * table.loc[60].iloc[1] / lole < 70
        and np.sum(load == 185) <= 2
    )


# %% [markdown]
# ## How well do we know it?
#
# We printed the LOLE to three figures, as if each $q$ were known. In practice it comes from a short
# record. Let us make one up. Suppose that every breakdown lasts 100 hours, that we have watched for
# five years, and that each type had just the number of breakdowns that its $q$ leads us to expect.
# We take the prior that adds no failure at all, so that the mean stays at the published value. Then
# the {term}`posterior` of $q$ is very nearly a Gamma distribution whose mean is the table's $q$,
# and whose shape is that number.
#
# We draw one $q$ for each type, make the whole table again, and repeat that 4,000 times.

# %% tags=["remove-cell"]
page.simulated = True

# %%
rng = np.random.default_rng(seed)


def posterior(years):
    watched = types["units"] * years * 8736 / 100  # In lengths of a breakdown
    q = rng.gamma(types["q"] * watched, 1 / watched, (4000, 6))
    found = [outage_table(row) @ harm for row in q]
    return pd.DataFrame(found, columns=["LOLE", "ENS"])


five = posterior(years=5)
five.describe(percentiles=[0.05, 0.95]).loc[["mean", "5%", "95%"]].round(2)

# %% tags=["hide-input"]
plt.hist(five["LOLE"], 50, color="#E69F00", alpha=0.7, label="Posterior")
plt.axvline(lole, color="black", ls="--", label="With each q taken as known")
plt.xlim(left=0)
plt.xlabel("LOLE (hours a year)")
plt.ylabel("Draws")
plt.legend()
plt.show()

# %% [markdown] tags=["caption"]
# The posterior of the loss of load expectation, after a made-up record of five years.

# %% [markdown]
# The top of the 90% interval is well over twice the bottom. A shortage takes two or three units
# down at once, so the doubts about their $q$ multiply. This spread is {term}`epistemic`. It is our
# doubt about the long-run average, and the luck of any one year comes on top of it.
#
# The posterior mean is also a little above the answer that we got from the mean of each $q$. Units
# of one type share their draw, so this is [the state-of-knowledge
# correlation](systems.ipynb#when-two-components-share-one-doubt) again. If a regulator sets a limit
# on the LOLE, the honest report is the probability that the limit is met.


# %% tags=["remove-cell"]
@page.demo
def _():
    low, high = five["LOLE"].quantile([0.05, 0.95])
    assert 2.2 < high / low < 3.5 and 1 < five["LOLE"].mean() / lole < 1.06


# %% [markdown]
# ## What we learnt
#
# - The capacity outage table is built one unit at a time, and never has to list the states.
# - The load-duration curve says for how many hours of the year each capacity would fall short.
#   Together they give the LOLE and the energy not served.
# - Both have posteriors. Make the whole calculation once for each draw.
#
# [Next](reliability.ipynb) we let the lines fail too. {cite:t}`billinton1996` is the classic book
# on adequacy.
#
# ## Exercises

# %% [markdown]
# ```{exercise}
# :label: adequacy-1
#
# An island has three generators of 10 MW, each with $q = 0.1$. Its load is 25 MW for 1,000 hours a
# year, and 15 MW for the other 7,760. With pencil and paper, find its LOLE in hours a year, and put
# it in `island`.
# ```
#
# ```{solution-start} adequacy-1
# :class: dropdown
# ```

# %% tags=["solution"]
one_or_more = 1 - 0.9**3
two_or_more = 3 * 0.1**2 * 0.9 + 0.1**3
island = 1000 * one_or_more + 7760 * two_or_more
print(f"{island:.0f} hours")

# %% tags=["check", "remove-cell"]
page.answer(
    "island",
    488.28,
    rel=0.003,
    hint="At 25 MW one unit down is too many, and at 15 MW two are.",
)

# %% [markdown]
# The short peak brings more than half of the risk.
#
# ```{solution-end}
# ```

# %% [markdown]
# ```{exercise}
# :label: adequacy-2
#
# The load grows by 10% in every hour. By what factor does the LOLE grow? Put it in `growth`.
# ```
#
# ```{solution-start} adequacy-2
# :class: dropdown
# ```

# %% tags=["solution"]
hours_short = (1.1 * load > 240 - down[:, None]).sum(axis=1)
growth = chance @ hours_short / lole
print(f"{growth:.1f}")

# %% tags=["check", "remove-cell"]
page.answer(
    "growth",
    np.interp(
        np.floor((240 - 1.1 * load) / 5), range(-1, 48), table["this or more"]
    ).sum()
    / lole,
    rel=0.02,
    hint="Count the hours again, and weight them by the same chances.",
)


# %% tags=["remove-cell"]
@page.demo
def _():
    assert growth > 4


# %% [markdown]
# The risk grows far faster than the load does. So a small error in a forecast of the load can
# matter more than all our doubt about the generators.
#
# ```{solution-end}
# ```

# %% [markdown]
# ```{exercise}
# :label: adequacy-3
#
# A regulator allows a LOLE of at most 1.5 hours a year. Use the draws in `five` to find the
# probability that this grid meets the limit, and put it in `complies`.
# ```
#
# ```{solution-start} adequacy-3
# :class: dropdown
# ```

# %% tags=["solution"]
complies = np.mean(five["LOLE"] <= 1.5)
print(f"{complies:.2f}")

# %% tags=["check", "remove-cell"]
page.answer(
    "complies",
    1 - five["LOLE"].gt(1.5).mean(),
    tol=0.005,
    hint="It is a share of the draws.",
)


# %% tags=["remove-cell"]
@page.demo
def _():
    assert 0.8 < complies < 0.9


# %% [markdown]
# The single figure of 1.09 passes with room to spare. Yet there is more than one chance in ten that
# the grid is over the limit.
#
# ```{solution-end}
# ```
