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
# # From components to systems
#
# A substation has two lines, two transformers and one busbar. For how many minutes a year is it
# without supply, and which of the five should we improve?
#
# So far we have studied components one at a time. Customers care about the **system** that they
# make up. In this chapter we learn the few rules that lead from one to the other. The rules are
# old, and are usually applied to single numbers. We will apply them to draws from a
# {term}`posterior`, and find a case in which single numbers give the wrong answer even on average.

# %% tags=["parameters", "hide-input"]
seed = 0  # Fixes the random numbers

# %% tags=["hide-input"]
from itertools import combinations, product

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from scipy import linalg, stats

from outage_rates import plots
from outage_rates.book.page import Page

page = Page(
    about="""two real lines' counts from {cite:t}`zhou2019`, in a **made-up**
    substation. It is the same in every build of the book.""",
    simulated=True,
)

# %% [markdown]
# ## Up and down
#
# A component that can be repaired is either up or down. In the **two-state Markov model** it fails
# at a rate $\lambda$ while it is up, and is repaired at a rate $\mu$ while it is down. "Markov"
# means that what happens next depends only on the present state, and not on how long that has
# lasted. So both waits are [exponential](lifetimes.ipynb), and the mean time to repair is
# $r = 1/\mu$.
#
# Let $q(t)$ be the probability of being down at time $t$. It gains from the failures of what is up,
# and loses by the repairs of what is down:
#
# $$
# \frac{dq}{dt} = \lambda\,(1 - q) - \mu\, q
# $$
#
# For a component that starts up, the solution is
#
# $$
# q(t) = \frac{\lambda}{\lambda + \mu} \left(1 - e^{-(\lambda + \mu)\,t}\right)
# $$
#
# Let us check it in two ways, on a poor machine that fails once in 40 hours and takes 10 to repair.
# The first is to simulate 20,000 such machines in steps of three minutes. The second works for any
# number of states. We put the rates in a table, with a row for the state that is left and a column
# for the state that is entered, and minus the rate of leaving on the diagonal. SciPy's **matrix
# exponential** `expm` of that table times $t$ then gives, in row $i$ and column $j$, the chance of
# being in state $j$ at time $t$ after starting in $i$.

# %%
rng = np.random.default_rng(seed)
fail, mend, step = 1 / 40, 1 / 10, 0.05  # Per hour, and in hours

down, simulated = np.zeros(20_000, dtype=bool), []
for _ in range(1000):
    flips = rng.random(len(down)) < step * np.where(down, mend, fail)
    down = np.where(flips, ~down, down)
    simulated.append(down.mean())

hours = step * np.arange(1, 1001)
formula = fail / (fail + mend) * (1 - np.exp(-(fail + mend) * hours))

rates = np.array([[-fail, fail], [mend, -mend]])  # Each row adds up to zero.
print(f"Down after 10 hours, by the formula: {formula[199]:.4f}")
print(f"By the matrix exponential: {linalg.expm(10 * rates)[0, 1]:.4f}")

# %% tags=["hide-input"]
plt.plot(hours, simulated, color=plots.GREY, label="Simulated machines")
plt.plot(hours, formula, "k--", label="The formula")
plt.xlabel("Hours since the start")
plt.ylabel("Share that are down")
plt.legend()
plt.show()

# %% [markdown] tags=["caption"]
# The chance of being down, for a machine that starts up.

# %% [markdown]
# All three agree. Within a few repair times the machine has forgotten how it began, and the curve
# settles at 0.2. That long-run share of the time down is the {term}`unavailability`, and what is
# left is the **availability**.
#
# $$
# q = \frac{\lambda}{\lambda + \mu} = \frac{\lambda r}{1 + \lambda r}
# $$
#
# We saw that [real repair times](repairs.ipynb) are far from exponential. Happily this formula
# holds for any shape of them, since it depends only on their mean. For power equipment $\lambda r$
# is tiny, and then $q$ is very nearly $\lambda r$.


# %% tags=["remove-cell"]
@page.demo
def _():
    assert (
        np.allclose(simulated, formula, atol=0.015)
        and abs(formula[-1] - 0.2) < 0.001
    )
    assert np.isclose(linalg.expm(10 * rates)[0, 1], formula[199])


# %% [markdown]
# ## Our five components
#
# Here is the substation. Either line can feed the busbar, and either transformer can carry the
# whole load from there to the customers.

# %% tags=["hide-input"]
_, ax = plt.subplots(figsize=(7.2, 1.9))
boxes = {
    "Line A": (1.5, 1),
    "Line B": (1.5, -1),
    "Busbar": (4, 0),
    "Transformer 1": (6.7, 1),
    "Transformer 2": (6.7, -1),
}
for side in (1, -1):
    x = [-0.3, 0.3, 0.3, 2.7, 2.7, 5.2, 5.2, 8.2, 8.2, 8.8]
    ax.plot(x, side * np.array([0, 0, 1, 1, 0, 0, 1, 1, 0, 0]), color=plots.INK)
for name, place in boxes.items():
    look = {"boxstyle": "square,pad=0.4", "fc": "white", "ec": plots.INK}
    ax.text(*place, name, ha="center", va="center", bbox=look)
ax.text(-0.4, 0, "Grid", ha="right", va="center")
ax.text(8.9, 0, "Load", va="center")
ax.set(xlim=(-1.2, 9.8), ylim=(-1.6, 1.6))
ax.set_axis_off()
plt.show()

# %% [markdown] tags=["caption"]
# The substation as a block diagram. The load is supplied as long as some path of working blocks
# leads from left to right.

# %% [markdown]
# For the lines we take lines 8 and 29 of the paper's Table I, which had 38 and 5 outages in
# fourteen years. For the rest we make up records. Busbars like ours have had one failure in 300
# years of service between them. Our two transformers are of one new type, of which the fleet has
# had one failure in 40 years of service. We update the Jeffreys {term}`prior` by each record, as in
# [the first chapter](one_line.ipynb), and take the repair times as known.
#
# Notice that we draw the transformers' rate only once. They are of one type, so whatever its true
# rate is, both have it.

# %%
parts = pd.DataFrame(
    {
        "failures": [38, 5, 1, 1, 1],
        "years": [14, 14, 300, 40, 40],
        "repair hours": [20, 20, 8, 400, 400],
    },
    index=["A", "B", "bus", "T1", "T2"],
)
size = (200_000, 5)
rate = rng.gamma(parts["failures"] + 0.5, 1 / parts["years"], size)
rate = pd.DataFrame(rate, columns=parts.index)
rate["T2"] = rate["T1"]

lambda_r = rate * parts["repair hours"] / 8766  # Hours in an average year
q = lambda_r / (1 + lambda_r)

MINUTES = 8766 * 60
parts.assign(rate=rate.mean(), minutes_down=MINUTES * q.mean()).round(3)

# %% [markdown]
# ## Series and parallel
#
# Blocks are in **series** if all of them are needed. The chain is up only when each one is up, so
# if they fail independently we multiply their availabilities. Blocks are in **parallel** if any one
# of them will do. The group is down only when each one is down, so we multiply their
# unavailabilities.
#
# $$
# \begin{aligned}
# q_\text{series} &= 1 - \prod_i (1 - q_i) \\
# q_\text{parallel} &= \prod_i q_i
# \end{aligned}
# $$
#
# Our substation is two parallel pairs, in series with the busbar. Each row of `q` is one possible
# truth about the five components, so we apply the rules to every row.


# %%
def series(*blocks):
    return 1 - np.prod([1 - block for block in blocks], axis=0)


def parallel(*blocks):
    return np.prod(blocks, axis=0)


def substation(q):
    feed, transformers = parallel(q["A"], q["B"]), parallel(q["T1"], q["T2"])
    return series(feed, q["bus"], transformers)


lost = MINUTES * substation(q)
low, high = np.quantile(lost, [0.05, 0.95])
print(f"Minutes a year without supply, in the long run: {lost.mean():.1f}")
print(f"90% interval: {low:.1f} to {high:.1f}")

# %% [markdown]
# In the long run each line and each transformer is down for hours a year, and yet the substation
# loses only a few minutes. That is what a second path buys. These are averages: nearly every year
# loses nothing, and a rare one loses hours. The interval is wide, since it rests on very few
# failures.
#
# All this takes the components to be independent, and never out for maintenance. We know that
# [lines trip together](together.ipynb). Just one shared outage of 20 hours in a decade would add
# 120 minutes a year, and swamp everything else. [The chapter on the grid](reliability.ipynb) puts
# such outages in.
#
# ## Fault trees and cut sets
#
# Not every system can be drawn as series and parallel blocks. A **fault tree** starts from the
# event that we fear, and asks what could cause it. It joins the causes with just two words, OR and
# AND, which are called its **gates**. Ours reads like this.
#
# - The supply is lost if the busbar is down, OR the feed is lost, OR both transformers are lost.
# - The feed is lost if line A AND line B are down.
# - Both transformers are lost if T1 AND T2 are down.
#
# In Python the tree is one line of logic. From it we can find the **cut sets**, which are the sets
# of components whose joint failure loses the supply. A cut set is **minimal** if it has no member
# to spare. We simply try every set, starting from the smallest. For two sets, `a <= b` asks whether
# all of `a` is in `b`.


# %%
def supply_lost(down):
    return "bus" in down or {"A", "B"} <= down or {"T1", "T2"} <= down


def minimal_cuts(tree, names):
    cuts = []
    for number in range(1, len(names) + 1):
        for down in map(set, combinations(names, number)):
            if tree(down) and not any(cut <= down for cut in cuts):
                cuts.append(down)
    return [sorted(cut) for cut in cuts]


cuts = minimal_cuts(supply_lost, parts.index)
by_cut = pd.DataFrame({" & ".join(cut): q[cut].prod(axis=1) for cut in cuts})
(MINUTES * by_cut.mean()).rename("minutes a year").round(2)

# %% [markdown]
# The supply is lost whenever any minimal cut set is down. Two of them are hardly ever down at once,
# so we can just add them up. That is the **rare-event approximation**, and it is how trees with
# thousands of components are solved. With only five we can check it by brute force. There are 32
# states of up and down, and we add the probabilities of those that lose the supply.

# %%
exact = 0
for state in product([False, True], repeat=5):
    down = set(parts.index[list(state)])  # The names that are marked True
    if supply_lost(down):
        exact += np.where(state, q, 1 - q).prod(axis=1)

answers = {
    "series and parallel": lost.mean(),
    "sum of the cut sets": MINUTES * by_cut.sum(axis=1).mean(),
    "all 32 states": MINUTES * exact.mean(),
}
pd.Series(answers, name="minutes a year").round(4)

# %% [markdown]
# The three methods agree. The cut sets tell us more than the total does, because they say how the
# supply is lost. The busbar is by far the most reliable component, but it is a cut set on its own,
# and so it matters about as much as both lines together.


# %% tags=["remove-cell"]
@page.demo
def _():
    assert np.allclose(list(answers.values()), lost.mean(), rtol=1e-4)
    assert np.allclose(exact, substation(q), rtol=1e-6, atol=1e-14)
    assert 0.7 < by_cut["bus"].mean() / by_cut["A & B"].mean() < 1.4
    assert (
        5 < lost.mean() < 10 and high > 4 * low and q.mean().idxmin() == "bus"
    )


# %% [markdown]
# ## When two components share one doubt
#
# Most planning tools take one number for each component. Let us give them the best that we have,
# the posterior means, and compare each cut set with our answer from the draws.

# %%
from_means = [q[cut].mean().prod() for cut in cuts]
both = pd.DataFrame({"draws": by_cut.mean(), "means": from_means}) * MINUTES
both.assign(ratio=both["draws"] / both["means"]).round(2)

# %% [markdown]
# For the busbar and for the lines the means give the right average. For the transformers they give
# too little. The two lines have separate records, so if we have underrated one, that says nothing
# of the other. The transformers share one rate. Say that it is equally likely to be ½ or 1½ times
# what we think, so that we are right on average. The time for which both are down goes with the
# square of the rate, so it is ¼ or 2¼ times what we think. Those average to 1¼, and not to 1. With
# a separate rate for each, we would also have the two cases of ½ times 1½, and all four would
# average to exactly 1.
#
# There is a formula for this. The mean of a square is the square of the mean plus the variance, and
# for a Gamma posterior with shape $a$ that gives
#
# $$
# \frac{\text{mean of } \lambda^2}{(\text{mean of } \lambda)^2} = 1 + \frac{1}{a}
# $$
#
# Our shape is 1.5, so the formula says 1.67. The table comes very close to that. It need not match
# to the last digit, because it rests on random draws, and because $q$ is only nearly proportional
# to $\lambda$.
#
# Nothing physical joins the transformers, and they fail independently once the rate is given. It is
# our ignorance that they share, so the link is {term}`epistemic`, and risk analysts call it the
# **state-of-knowledge correlation**. The shorter the record and the more units that rely on it, the
# worse this gets. Real [common-mode failures](together.ipynb) come on top of it.


# %% tags=["remove-cell"]
@page.demo
def _():
    ratios = both["draws"] / both["means"]
    assert np.allclose(ratios, [1, 1, 1 + 1 / 1.5], rtol=0.02)


# %% [markdown]
# ## Which component matters most?
#
# There are two common measures of a component's **importance**. The **Birnbaum importance** is how
# much the system's unavailability differs between that component being always down and always up.
# It says how heavily the system leans on it. The **Fussell-Vesely importance** is the share of the
# system's time down in which that component's cut sets take part. It is very nearly the share that
# we would save by making the component perfect.

# %%
gain, rows = {}, {}
for name in parts.index:
    broken, perfect = (substation(q.assign(**{name: x})) for x in (1.0, 0.0))
    gain[name] = substation(q) - perfect
    rows[name] = {
        "Birnbaum": np.mean(broken - perfect),
        "Fussell-Vesely": gain[name].mean() / substation(q).mean(),
    }
importance = pd.DataFrame(rows).T
importance.round({"Birnbaum": 4, "Fussell-Vesely": 2})

# %% [markdown]
# By Birnbaum's measure the busbar dwarfs the rest, since taking it out blacks out the load. Line B
# comes next, although it is the better line, because whenever it is out we depend on the poor one.
# This is the measure to consult before taking anything out for work.
#
# The second column is the most that an improvement could save, and is the one to set against its
# cost. The two members of a pair get the same share, since mending either one removes their cut
# set. The three shares are close, and they are uncertain. So we ask of each draw which cut set is
# the largest.

# %%
largest = by_cut.idxmax(axis=1).value_counts(normalize=True)
largest.rename("chance of being the largest").round(2)

# %% [markdown]
# The lines are the likeliest culprit, but there is an even chance that it is one of the other two.
# The transformers are the least likely, although their mean is above the busbar's. They owe that
# mean to a small chance of being very bad. So which should we improve? At equal cost we would start
# with the lines, and we would learn more about the type before buying a third transformer.


# %% tags=["remove-cell"]
@page.demo
def _():
    assert list(importance["Birnbaum"].nlargest(2).index) == ["bus", "B"]
    shares = by_cut.mean() / by_cut.mean().sum()
    assert np.allclose(
        importance["Fussell-Vesely"], shares.iloc[[1, 1, 0, 2, 2]], atol=1e-3
    )
    assert np.isclose(importance.loc["B", "Birnbaum"], q["A"].mean(), rtol=1e-3)
    assert shares["T1 & T2"] > shares["bus"] and shares.max() < 0.4
    assert largest.idxmin() == "T1 & T2" and abs(largest["A & B"] - 0.5) < 0.03


# %% [markdown]
# ## What the customers see
#
# A distribution company is judged by two averages over its customers. The **SAIFI**, or system
# average interruption frequency index, is the number of interruptions that the average customer has
# in a year. The **SAIDI**, with duration in place of frequency, is the minutes for which the
# average customer is off.
#
# Take a made-up feeder that leaves our substation and runs through three sections in a chain. Each
# section has a breaker at its start. So a fault cuts off that section's customers and all those
# beyond it, until it is repaired. We have ten years of faults, and draw the rates as before.

# %%
feeder = pd.DataFrame(
    {
        "faults": [2, 4, 11],
        "minutes": [120, 180, 180],
        "customers": [600, 300, 100],
    },
    index=["town", "village", "farms"],
)
fault_rate = rng.gamma(feeder["faults"] + 0.5, 1 / 10, (200_000, 3))

beyond = feeder["customers"][::-1].cumsum()[::-1]  # Cut off by each section
feeder["share cut off"] = beyond / feeder["customers"].sum()
saifi = fault_rate @ feeder["share cut off"]
saidi = fault_rate @ (feeder["share cut off"] * feeder["minutes"])

for name, index in [("SAIFI", saifi), ("SAIDI", saidi)]:
    least, most = np.quantile(index, [0.05, 0.95])
    print(f"{name}: {index.mean():.3g} (90%: {least:.3g} to {most:.3g})")
feeder.assign(SAIFI=fault_rate.mean(axis=0) * feeder["share cut off"]).round(2)

# %% [markdown]
# The average customer loses supply about once in two years, and for about 85 minutes a year. That
# is over ten times what the substation costs them, and it is usual for most of a customer's minutes
# to come from the local feeder. The last column gives each section's part of the SAIFI. The town's
# section has the fewest faults and the largest part, because each of its faults cuts off everyone.
# An average also hides the worst served: the farms feel every fault, which is nearly two a year.


# %% tags=["remove-cell"]
@page.demo
def _():
    felt = np.cumsum([0.25, 0.45, 1.15])  # By each group of customers
    off = np.cumsum([0.25 * 120, 0.45 * 180, 1.15 * 180])
    by_customer = np.average([felt, off], axis=1, weights=[600, 300, 100])
    assert np.allclose([saifi.mean(), saidi.mean()], by_customer, rtol=0.01)
    assert abs(saidi.mean() - 85) < 3 and saidi.mean() > 10 * lost.mean()


# %% [markdown]
# ## What we learnt
#
# - A repairable component is down for a share of the time that is about its rate times its mean
#   repair time.
# - In series the availabilities multiply, and in parallel the unavailabilities do. For any other
#   system, write a fault tree and add up its minimal cut sets.
# - Put the draws through the calculation, and average afterwards. Components that share one
#   uncertain rate are riskier than their means suggest.
# - A component's importance depends on its place in the system as much as on its own rate.
# - SAIFI and SAIDI weigh each fault by the share of customers that it cuts off.
#
# A substation is either supplied or not. A grid can also be short of power while every substation
# is still connected, and that is our [next](adequacy.ipynb) step. {cite:t}`billinton1996` treat
# substations at length, and {cite:t}`kelly2011` carry posteriors through fault trees.
#
# ## Exercises

# %% [markdown]
# ```{exercise}
# :label: systems-1
#
# A substation hangs at the end of a chain of three lines. They trip 0.3, 0.5 and 0.8 times a year,
# for 4, 10 and 20 hours on average. Ignoring overlaps, how many hours does its average interruption
# last? Work it out with pencil and paper, and put the number in `average_hours`.
# ```
#
# ```{solution-start} systems-1
# :class: dropdown
# ```

# %% tags=["solution"]
average_hours = (0.3 * 4 + 0.5 * 10 + 0.8 * 20) / (0.3 + 0.5 + 0.8)
print(f"{average_hours:.1f} hours")

# %% tags=["check", "remove-cell"]
page.answer(
    "average_hours",
    13.875,
    hint="Divide the hours per year by the interruptions.",
)

# %% [markdown]
# In series, the frequencies add up and so do the hours out. The average duration is their ratio.
#
# ```{solution-end}
# ```

# %% [markdown]
# ```{exercise}
# :label: systems-2
#
# Split the busbar in two, so that line A and T1 are on the half `west`, and line B and T2 on the
# half `east`. A breaker `tie` joins the halves, and we suppose that it can only fail open. Supply
# can now run straight along either side, or cross over by the tie, which needs both halves. List
# the four paths from the grid to the load. The supply is lost if every one of them has a component
# down. Write that as a function, and use `minimal_cuts` to find its minimal cut sets. Put the
# number with two members and the number with three, in that order, in `cut_count`.
# ```
#
# ```{solution-start} systems-2
# :class: dropdown
# ```

# %% tags=["solution"]
paths = [
    {"A", "west", "T1"},
    {"B", "east", "T2"},
    {"A", "west", "tie", "east", "T2"},
    {"B", "east", "tie", "west", "T1"},
]


def split_lost(down):
    return all(path & down for path in paths)


found = minimal_cuts(split_lost, ["A", "B", "west", "east", "tie", "T1", "T2"])
cut_count = [sum(len(cut) == size for cut in found) for size in (2, 3)]
print(cut_count, "cut sets:", *("+".join(cut) for cut in found))

# %% tags=["check", "remove-cell"]
page.answer(
    "cut_count",
    [7, 2],
    rel=0,
    hint="Supply is lost if all four paths are broken.",
)

# %% [markdown]
# There are more cut sets than before, but none has only one member. This layout is called a bridge,
# and it cannot be reduced to series and parallel blocks.
#
# ```{solution-end}
# ```

# %% [markdown]
# ```{exercise}
# :label: systems-3
#
# We buy a third transformer of the same type, and any one of the three will do. By what factor
# would the posterior mean understate the chance that all three are down? Use the draws in
# `q["T1"]`, and put the factor in `three_alike`.
# ```
#
# ```{solution-start} systems-3
# :class: dropdown
# ```

# %% tags=["solution"]
three_alike = np.mean(q["T1"] ** 3) / q["T1"].mean() ** 3
print(f"{three_alike:.1f}")

# %% tags=["check", "remove-cell"]
page.answer(
    "three_alike",
    stats.gamma(1.5).moment(3) / 1.5**3,
    rel=0.06,
    hint="Cube each draw before you average.",
)

# %% [markdown]
# The formula is $(1 + 1/a)(1 + 2/a)$, which is 3.9, and the draws come close to it. Each further
# unit of the same type adds less safety than a single number promises.
#
# ```{solution-end}
# ```

# %% [markdown]
# ```{exercise}
# :label: systems-4
#
# A spare transformer in store would cut the repair time from 400 hours to 100. How many minutes a
# year would the substation then lose on average? Put the number in `with_spare`.
# ```
#
# ```{solution-start} systems-4
# :class: dropdown
# ```

# %% tags=["solution"]
quick = rate["T1"] * 100 / 8766
quick = quick / (1 + quick)
with_spare = MINUTES * substation(q.assign(T1=quick, T2=quick)).mean()
print(f"{with_spare:.2f} minutes, where it was {lost.mean():.2f}")

# %% tags=["check", "remove-cell"]
page.answer(
    "with_spare",
    lost.mean() - 15 / 16 * MINUTES * by_cut["T1 & T2"].mean(),
    hint="Work out the transformers' q again, and call substation.",
)

# %% [markdown]
# A repair four times as quick leaves that pair with a sixteenth of its minutes, since they go with
# $(\lambda r)^2$. So for the minutes that a parallel pair loses, quick repair is worth just as much
# as a low rate. It does less for the number of interruptions. Each unit fails $\lambda$ times a
# year, and finds the other down with a chance of $\lambda r$. So there are about $2 \lambda^2 r$
# interruptions a year, and that number falls only to a quarter.
#
# ```{solution-end}
# ```
