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
# # Is it worth the money?
#
# A contractor offers work that will probably halve a line's rate. Which of our lines, if any,
# should get it?
#
# A {term}`posterior` says what we believe, and it does not say what to do. For that we must also
# say what we want. In this chapter we put the two together, first for one line, and then for a
# whole grid. We will find that a company that fears a loss should choose differently from one that
# does not, and we will put a price on finding out more.

# %% tags=["parameters", "hide-input"]
seed = 0  # Fixes the random numbers

# %% tags=["hide-input"]
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from scipy import optimize

from outage_rates import plots
from outage_rates.book.page import Page

page = Page(
    about="""a **simulated** grid, with made-up prices. It is the same in every
    build of the book.""",
    simulated=True,
)

# %% [markdown]
# ## Actions, beliefs and values
#
# A decision needs three things. The first is the **actions** that are open to us. The second is our
# beliefs about what each will lead to. The third is a value for every outcome, which is called its
# **utility**, or a **loss** if we count what is bad. The rule is then to take the action with the
# best **expected utility**, which is the utility averaged over our beliefs.
#
# Our actions are to treat any set of 400 simulated lines. To keep the beliefs simple, each line has
# a steady rate from a Gamma population that we know, and six years of records. So its posterior
# comes from [our two additions](one_line.ipynb#a-short-cut).
#
# We also need a belief about the work, which multiplies a rate by a ratio $r$. Say that [a
# trial](treatments.ipynb) has left us with a Beta posterior whose mean is 0.5. Notice that each
# draw has only one ratio, which serves for all the lines, since it is the same work on every one of
# them.

# %%
world, rng = np.random.default_rng(3), np.random.default_rng(seed)
truth = world.gamma(1.5, 1 / 2.5, 400)
outages = world.poisson(6 * truth)

rate = rng.gamma(
    1.5 + outages, 1 / (2.5 + 6), (20_000, 400)
)  # By draw and line
ratio = rng.beta(6, 6, (20_000, 1))
print("90% interval of the ratio:", np.quantile(ratio, [0.05, 0.95]).round(2))

# %% [markdown]
# Next come the values, all in thousands of dollars. Treating a line costs 20, and 2 more for each
# mile. Each hour that a line is out costs 2.5, and the work lasts for five years. We make up the
# lengths and the hours here. On a real grid they would come from the inventory and from the log's
# durations.
#
# A line's **net gain** is the worth of the hours that the work saves, less its cost. We compute it
# in every draw. These are the hours that the line's rate leads us to expect, and the luck of five
# actual years would spread them further.

# %%
cost = 20 + 2 * world.lognormal(3, 0.8, 400)
hours = world.lognormal(2, 0.6, 400)  # Of an average outage

gain = 2.5 * hours * 5 * rate * (1 - ratio) - cost
mean_gain = gain.mean(axis=0)

table = {"outages": outages, "hours": hours, "cost": cost, "gain": mean_gain}
table = pd.DataFrame(table).assign(chance_of_loss=(gain < 0).mean(axis=0))
table.nlargest(6, "outages").rename_axis("line").round(2)

# %% [markdown]
# These are the six lines with the most outages. A high count is not enough to make the work pay. It
# also matters how long the line's outages last, and how much it costs to treat.
#
# ## Going by the mean
#
# A large company takes many such bets, and its wins and losses even out. Its utility can simply be
# the money. The mean gain of a plan is the sum of its lines' mean gains, so the best plan is to
# treat every line whose own mean gain is above zero.
#
# Often there is a budget too, say of 1,000. Choosing the best set within a budget is the **knapsack
# problem**, and SciPy's `milp` solves it. It picks a 0 or a 1 for each line, and makes its first
# argument as small as it can, so we give it the negative gains. For comparison we spend the same
# budget as many utilities would, by working down the list of counts. Each plan is a row of True and
# False, with an entry for each line.

# %%
within = optimize.milp(
    -mean_gain,
    constraints=optimize.LinearConstraint(cost, ub=1000),
    integrality=1,
    bounds=(0, 1),
)
by_count = np.argsort(-outages, kind="stable")
affordable = by_count[cost[by_count].cumsum() <= 1000]

plans = {
    "Highest counts, in budget": np.isin(np.arange(400), affordable),
    "Best mean, in budget": within.x > 0.5,
    "Best mean": mean_gain > 0,
}


def outlook(plan):
    net = gain @ plan
    return {
        "lines": plan.sum(),
        "cost": cost @ plan,
        "mean gain": net.mean(),
        "chance of loss (%)": 100 * np.mean(net < 0),
    }


outlooks = pd.DataFrame(map(outlook, plans.values()), list(plans))
outlooks.round()


# %% tags=["remove-input"]
@page.demo
def _():
    naive, best, whole = outlooks["mean gain"]
    assert table.nlargest(6, "outages")["gain"].min() < 0
    assert best > 2 * naive and 1 < whole / best < 1.6
    assert outlooks["cost"].iloc[2] > 3 * outlooks["cost"].iloc[1]
    return f"""
        For about the same money, the knapsack expects to gain {best:,.0f} where the list of counts
        expects {naive:,.0f}. Lifting the budget more than triples the spending, and adds only
        {whole - best:,.0f} to the gain, because the best lines were taken first. It also raises
        the chance of a loss. [The report's plan](../book/commands.md) makes a choice of this kind
        for your own lines."""


# %% [markdown]
# ## When a loss hurts
#
# A small company may fear a loss more than it likes an equal gain. We can say so with a utility
# that bends, such as
#
# $$
# U(x) = 1 - e^{-x/R}
# $$
#
# The **risk tolerance** $R$ is roughly the size of loss that begins to hurt. To find it, ask for
# the largest $R$ at which the company would accept an even chance of winning $R$ or losing half of
# $R$.
#
# A mean utility is hard to read, so we turn it back into money. The sure sum that has the same
# utility as the gamble is its **certainty equivalent**, which here is $-R \ln(1 - \text{mean } U)$.
# The plan with the highest certainty equivalent is also the one with the highest expected utility,
# and doing nothing is worth exactly 0.


# %%
def sure(net, R):
    utility = 1 - np.exp(-net / R)
    return -R * np.log(1 - utility.mean(axis=0))


for R in (3000, 300):
    worth = sure(gain @ plans["Best mean"], R)
    print(f"With R = {R}, the plan with the best mean is worth {worth:.0f}")

# %% [markdown]
# For the cautious company, the plan with the best mean is worse than nothing. It is tempting to
# conclude that this company should do nothing. But all and nothing are only two of our actions, and
# the rule says to find the best of them all.
#
# Let us put the lines in order of their mean gain for each dollar spent, and try the first one, the
# first two, and so on.

# %%
order = np.argsort(-mean_gain / cost)[:70]
running = gain[:, order].cumsum(axis=1)  # A column for each size of plan

curves = pd.DataFrame(
    {
        "The mean": running.mean(axis=0),
        "R = 3000": sure(running, 3000),
        "R = 300": sure(running, 300),
    },
    pd.RangeIndex(1, 71),
)

# %% tags=["hide-input"]
for (name, curve), style in zip(curves.items(), ["-", "--", ":"], strict=True):
    plt.plot(curve, style, color=plots.INK, label=name)
    plt.plot(curve.idxmax(), curve.max(), "o", color="#009E73")
plt.axhline(0, color=plots.GREY, lw=1)
plt.ylim(bottom=-600)
plt.xlabel("Lines treated, best first")
plt.ylabel("Worth (thousand dollars)")
plt.legend()
plt.show()

# %% [markdown] tags=["caption"]
# What each size of plan is worth to three companies. The dots mark the best sizes.

# %% [markdown]
# Every curve climbs at first, so even the cautious company should treat some lines. But its curve
# turns down much sooner. You might have expected many lines to be safer than a few, as their luck
# evens out. The doubts about their own rates do even out. The doubt about the ratio does not,
# because if the work fails, it fails on all of them. Each line that we add raises our stake on that
# one bet.
#
# Our order was only a guess, since it ignores how risky each line is. So we let the computer search
# without it. The function `climb` tries adding or dropping each line in turn, makes the change that
# helps most, and stops when none helps. To be quick, it looks only at the lines with a positive
# mean gain, since a cautious company has no use for the others.


# %%
def climb(R):
    some, plan = np.flatnonzero(mean_gain > 0), np.zeros(400, dtype=bool)
    while True:
        net = gain @ plan
        changed = net[:, None] + np.where(plan[some], -1, 1) * gain[:, some]
        worth = sure(changed, R)
        if worth.max() <= sure(net, R):
            return plan
        plan[some[worth.argmax()]] ^= True  # Adds the line, or drops it


plans["Best for R = 300"] = climb(300)

outlooks = pd.DataFrame(map(outlook, plans.values()), list(plans))
outlooks["sure, R = 300"] = [sure(gain @ plan, 300) for plan in plans.values()]
outlooks.round()


# %% tags=["remove-input"]
@page.demo
def _():
    bold, cautious = (row for _, row in outlooks.iloc[2:].iterrows())
    assert (
        bold.iloc[-1] < 0 < cautious.iloc[-1]
        and cautious["lines"] < bold["lines"] / 2
    )
    assert (
        curves.iloc[0] > 0
    ).all() and curves.idxmax().is_monotonic_decreasing
    assert (
        cautious.iloc[-1]
        >= max(curves["R = 300"].max(), *outlooks.iloc[:, -1]) - 1e-6
    )
    assert cautious.iloc[-1] < 1.03 * curves["R = 300"].max()
    # Even a plan that could treat parts of lines would do little better.
    some = gain[:, mean_gain > 0]
    parts = optimize.minimize(
        lambda x: -sure(some @ x, 300),
        np.zeros(some.shape[1]),
        bounds=optimize.Bounds(0, 1),
    )
    assert cautious.iloc[-1] > -0.99 * parts.fun
    return f"""
        The search gains next to nothing on the dot in our figure, so the guess was a good one.
        The cautious company should treat {cautious["lines"]:.0f} lines where the large one treats
        {bold["lines"]:.0f}. That plan is worth a sure {cautious.iloc[-1]:.0f} to it, which is
        far better than either all or nothing. The two companies hold the same posterior, and
        differ only in their utilities. Neither needed to ask whether the effect of the work
        was "significant"."""


# %% [markdown]
# ## What is it worth to know more?
#
# One more action is to put off the decision, and run a larger trial first. How much should the
# large company pay for that?
#
# Imagine a perfect trial, which would tell us the ratio exactly. For each value that it might
# report, we would choose the best plan for that value. We average what those plans gain, and
# subtract the gain of the best plan that we can choose today. The difference is the **value of
# perfect information** about the ratio.

# %%
knowing = 2.5 * hours * 5 * rate.mean(axis=0) * (1 - ratio) - cost

informed = knowing.clip(min=0).sum(axis=1).mean()  # Choose, and then average
today = knowing.mean(axis=0).clip(min=0).sum()  # Average, and then choose
print(f"Knowing the ratio: {informed:.0f}. Deciding today: {today:.0f}")
print(f"The information is worth {informed - today:.0f}")

# %% [markdown]
# No trial can be worth more than this, however large it is. Information has value only where it
# would change what we do. Here it would let us treat more lines if the work is good, and fewer if
# it is poor.
#
# All of this took the rates to be steady, every hour out to cost the same, and nothing to count
# after five years. A real case would test each of those. If rates wander, the lines with the worst
# records will improve by themselves, and the work will gain less than we have promised.


# %% tags=["remove-cell"]
@page.demo
def _():
    assert 0 < informed - today < today / 2
    assert np.isclose(today, mean_gain.clip(min=0).sum(), rtol=0.02)


# %% [markdown]
# ## What we learnt
#
# - To decide, give each outcome a {term}`utility`, average it over the posterior, and take the
#   action that does best.
# - Search over all the actions. A plan that is too risky as a whole may have a part that is well
#   worth doing.
# - A doubt that many lines share does not even out.
# - Information is worth what it adds to the best decision, and no more.
#
# [Next](weather.ipynb) we go back to the rates, and see how violently they move from day to day.
# {cite:t}`gelman2013` have a chapter on decision analysis.
#
# ## Exercises

# %% [markdown]
# ```{exercise}
# :label: decisions-1
#
# Treating one line costs 60,000 dollars. We expect the line to have 8 outages in the life of the
# work, at 20,000 dollars each. The ratio is 0.4, 0.7 or 1, with probabilities 0.5, 0.3 and 0.2.
# With pencil and paper, find the expected net gain in dollars, and put it in `one_gain`.
# ```
#
# ```{solution-start} decisions-1
# :class: dropdown
# ```

# %% tags=["solution"]
gains = 8 * 20_000 * (1 - np.array([0.4, 0.7, 1])) - 60_000
one_gain = gains @ [0.5, 0.3, 0.2]
print(f"Outcomes {gains.round()}, with a mean of {one_gain:,.0f}")

# %% tags=["check", "remove-cell"]
page.answer("one_gain", 2400, hint="Find each outcome's gain, then weigh them.")

# %% [markdown]
# The work just pays on average, although it loses money half of the time.
#
# ```{solution-end}
# ```

# %% [markdown]
# ```{exercise}
# :label: decisions-2
#
# A plan is equally likely to gain 1,000 or to lose 400. With pencil and paper, find its certainty
# equivalent for a company with $R = 500$, and put it in `gamble`.
# ```
#
# ```{solution-start} decisions-2
# :class: dropdown
# ```

# %% tags=["solution"]
gamble = -500 * np.log((np.exp(-1000 / 500) + np.exp(400 / 500)) / 2)
print(f"{gamble:.1f}")

# %% tags=["check", "remove-cell"]
page.answer(
    "gamble",
    sure(np.array([1000, -400]), 500),
    hint="Average the two utilities, and then turn that back into money.",
)

# %% [markdown]
# The mean gain is 300, and yet this company would pay to be rid of the gamble.
#
# ```{solution-end}
# ```

# %% [markdown]
# ```{exercise}
# :label: decisions-3
#
# Suppose that each line had a ratio of its own, drawn independently from the same posterior. Work
# out the gains again, and find the certainty equivalent of the plan `plans["Best mean"]` with
# $R = 300$. Put it in `unshared`.
# ```
#
# ```{solution-start} decisions-3
# :class: dropdown
# ```

# %% tags=["solution"]
own = rng.beta(6, 6, rate.shape)
apart = 2.5 * hours * 5 * rate * (1 - own) - cost
unshared = sure(apart @ plans["Best mean"], 300)
print(
    f"{unshared:.0f}, where it was {sure(gain @ plans['Best mean'], 300):.0f}"
)

# %% tags=["check", "remove-cell"]
page.answer(
    "unshared",
    sure(gain[:, mean_gain > 0], 300).sum(),
    rel=0.04,
    hint="Draw a ratio for every entry of rate.",
)


# %% tags=["remove-cell"]
@page.demo
def _():
    assert unshared > 0.75 * mean_gain.clip(min=0).sum()


# %% [markdown]
# The mean gain is the same, but now the cautious company likes the whole plan. A tool that draws
# each line's benefit separately makes this mistake without telling you.
#
# ```{solution-end}
# ```
