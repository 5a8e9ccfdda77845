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
# # Did it work?
#
# We cut the trees along our worst lines, and their outages fell by half. Did the cutting do that?
#
# It is the first thing that anyone who paid for the work will ask, and the obvious answer is
# usually wrong. In this chapter we see why, and build a model that gives an honest one. We call any
# work on a line a **treatment**, whether it is new insulators, bird guards or a complete rebuild.

# %% tags=["parameters", "hide-input"]
data = None  # A file, a folder or a list of them; None is the simulated demo
lines = None  # An inventory of the lines, to go with your own data
years = None  # Such as 2005 or "2001-2003"
options = {}  # For the reader, such as {"keep_momentary": True}
seed = 0  # Fixes the random numbers
draws = 1000  # How many draws each of the sampler's four chains keeps
cache = ".fits"  # A folder in which the chapters share their fits

# %% tags=["hide-input"]
import arviz as az
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pymc as pm
from scipy import stats

import outage_rates
from outage_rates import decisions, plots
from outage_rates.book import sources
from outage_rates.book.page import Page, plain
from outage_rates.diagnostics import verdict

page = Page(
    about="""one real line from {cite:t}`zhou2019`, and then a **simulated** grid.
    They are the same in every build of the book."""
)

# %% [markdown]
# ## A cure that nobody gave
#
# Line 29 of the paper's Table I, which we met in [the first chapter](one_line.ipynb), failed three
# times in its ninth year and twice in its tenth. Imagine that this got it a visit from a crew. In
# the four years that followed, it did not fail once. Let us compare its rate before and after, each
# with the Jeffreys {term}`prior`.

# %%
line_29 = np.array([0, 0, 0, 0, 0, 0, 0, 0, 3, 2, 0, 0, 0, 0])
rng = np.random.default_rng(seed)


def rate_draws(record):
    return rng.gamma(0.5 + record.sum(), 1 / len(record), 100_000)


fell = np.mean(rate_draws(line_29[10:]) < rate_draws(line_29[8:10]))
print(f"Probability that the rate fell: {fell:.3f}")

# %% [markdown]
# That looks like proof. But we made the visit up, and we know of nothing that was done to this
# line. It had eight quiet years before the bad two, so four more are no surprise. The rate may well
# have fallen, and it would have fallen without us.
#
# The mistake lies in how the line was picked. We picked it because it had just had a bad spell, and
# most bad spells end. This is **regression to the mean**, and it flatters any treatment that is
# given to the worst. What we need to know is what the line would have done if it had been left
# alone. That is called the **counterfactual**, and the rest of this chapter depends on forecasting
# it.


# %% tags=["remove-cell"]
@page.demo
def _():
    assert fell > 0.99


# %% [markdown]
# ## A grid whose truth we know
#
# To test a method we need to know the right answer, so we simulate 400 lines for six years. Real
# rates wander, and we build that in. Think of a cracked insulator or a stand of tall trees, which
# makes trouble for some years and is then gone. So each line has an effect $f$ on its log rate,
# which keeps only a fraction of itself from each year to the next. We call that fraction the
# **memory**, $\rho$.
#
# $$
# \begin{aligned}
# f_{it} &= \rho\, f_{i,t-1} + \sqrt{1 - \rho^2}\ z_{it} \\
# \ln \lambda_{it} &= \text{level}_t + \text{spread} \times f_{it}
# \end{aligned}
# $$
#
# The level is the whole grid's in that year, and the spread says how much the lines differ. The
# shock $z$ is standard normal, and the square root keeps $f$ standard normal too. This is called an
# **autoregressive process** of order one, or **AR(1)**. It is like the random walk of [the last
# chapter](trends.ipynb), except that it is always drawn back towards zero. With a memory of 1 the
# rates would be steady, and with 0 every year would start afresh.

# %% tags=["remove-cell"]
page.simulated = True


# %%
def fade(first, shocks, memory):
    path = [first]
    for shock in shocks:
        path.append(memory * path[-1] + (1 - memory**2) ** 0.5 * shock)
    return path


world = np.random.default_rng(3)
z = world.normal(size=(6, 400))  # A row for each year, a column for each line
truth = np.exp(-0.8 + 0.9 * np.array(fade(z[0], z[1:], memory=0.7)))
outages = world.poisson(truth)

worst = np.argsort(-outages[:3].sum(axis=0), kind="stable")[:30]
before, after = outages[:3, worst].sum(), outages[3:, worst].sum()
print(f"The 30 worst lines had {before} outages in years 1 to 3,")
print(f"and {after} in years 4 to 6: a fall of {1 - after / before:.0%}")

# %% tags=["hide-input"]
shown = np.arange(1, 7)
others = np.delete(outages, worst, axis=1)
plt.plot(
    shown,
    outages[:, worst].mean(axis=1),
    "o-",
    c="#D55E00",
    label="The 30 worst: counts",
)
plt.plot(
    shown,
    truth[:, worst].mean(axis=1),
    "k--",
    label="The 30 worst: true rates",
)
plt.plot(
    shown, others.mean(axis=1), "s-", c=plots.GREY, label="The others: counts"
)
plt.axvline(3.5, color=plots.GREY, ls=":")
plt.xlabel("Year")
plt.ylabel("Outages per line")
plt.ylim(bottom=0)
plt.legend()
plt.show()

# %% [markdown] tags=["caption"]
# Thirty lines were picked at the dotted line for their first three years. Nothing was done to them.

# %% [markdown]
# A treatment that does nothing is called a **placebo**, and this one looks like a great success.
# The figure shows two reasons. In the first three years the counts lie above the true rates,
# because we picked lines that had been unlucky. After that, any gap between the two is plain
# chance. Then the true rates themselves sink, because we picked lines near the top of a bad spell.
# The other lines drift upwards for the opposite reasons, so comparing with them would have made our
# mistake larger.


# %% tags=["remove-cell"]
@page.demo
def _():
    early, late = truth[:3, worst].sum(), truth[3:, worst].sum()
    assert before > 1.1 * early and late < 0.8 * early and after < 0.65 * before
    assert others[3:].sum() > others[:3].sum()


# %% [markdown]
# ## Forecasting what would have happened
#
# Our plan has two steps. First we fit a model to everything that is untreated: all six years of the
# other lines, and the first three of the chosen ones. The other lines teach it how much of a bad
# record lasts, and how bad each year was for everyone. It can then forecast the chosen lines' last
# three years, which is the counterfactual. Second, we compare that forecast with what happened.
#
# Does it matter that we picked the lines for their counts? It does not, so long as the model is
# right and sees those counts. A {term}`posterior` already allows for the luck in every record,
# whatever drew our eye to it.
#
# The model is the simulation with priors in place of the numbers. Only the years that are `seen`
# enter the likelihood, but the model has a rate for the others too. It has over two thousand
# unknowns, and the memory is slow to mix, so we ask for three times the usual draws. That takes a
# little while.

# %%
seen = np.ones((6, 400), dtype=bool)
seen[3:, worst] = False

with pm.Model():
    level = pm.Normal("level", -1, 1, shape=(6, 1))
    spread, memory = pm.Gamma("spread", 4, 4), pm.Beta("memory", 3, 2)

    z = pm.Normal("z", 0, 1, shape=(6, 400))
    f = pm.math.stack(fade(z[0], [z[t] for t in range(1, 6)], memory))
    rate = pm.math.exp(level + spread * f)
    pm.Poisson("N", rate[seen], observed=outages[seen])

    # We keep only what we will use, which saves a great deal of memory.
    pm.Deterministic("left_alone", rate[3:, worst].sum(axis=1))  # By year
    pm.Deterministic("latest", rate[-1])
    names = ["spread", "memory", "left_alone", "latest"]
    trace = pm.sample(
        3 * draws, chains=4, var_names=names, random_seed=seed, quiet=True
    )

print(verdict(trace))
summary = az.summary(trace, var_names=["spread", "memory"], round_to=2)
summary[["mean", "sd"]].assign(truth=[0.9, 0.7])

# %% [markdown]
# The model has found the planted values.
#
# For comparison we fit the model of [the pumps](pumps.ipynb), in which each rate is steady, to the
# same years. Then we add up each model's rates over the treated years of the chosen lines. That
# gives draws of the number of outages that they should expect if left alone.

# %%
totals = outage_rates.Counts.from_totals((outages * seen).sum(0), seen.sum(0))
pooled = outage_rates.fit(totals, "pooled", seed=seed, draws=draws, cache=cache)
post = az.extract(trace)

without = {
    "Steady rates": 3 * pooled.rates.values[:, worst].sum(axis=1, dtype=float),
    "Wandering rates": post["left_alone"].values.sum(axis=0),
}
for name, expected in without.items():
    low, high = np.quantile(expected, [0.05, 0.95])
    print(f"{name}: expect {low:.0f} to {high:.0f} outages (90%)")
print(f"The truth: expect {truth[3:, worst].sum():.0f}")

ends = np.quantile(post["latest"], [0.05, 0.95], axis=1)
held = np.mean((ends[0] < truth[-1]) & (truth[-1] < ends[1]))
print(f"The wandering intervals hold {held:.0%} of the true rates of year 6")

# %% tags=["remove-input"]
page.check(pooled)

# %% [markdown]
# The steady model expects too many. It knows that some of a bad record is luck, but it takes the
# rest to be permanent. The wandering model's interval holds the truth, and its intervals for single
# lines are right about as often as they claim.
#
# ## The effect of the treatment
#
# Suppose that the treatment multiplies the rate by a **ratio** $r$, so that 1 is no effect and 0.5
# is a halving. If the lines would have expected $E$ outages, then the count after treatment is
# Poisson with mean $rE$. We are unsure of $E$, so we average that {term}`likelihood` over its
# draws. With one unknown left, a grid will do. The prior makes $\ln r$ standard normal, so a
# halving and a doubling are equally probable.
#
# We try it on the placebo. Then we plant a real halving, by tossing a coin for each later outage
# and removing those that lose.

# %%
grid = np.exp(np.linspace(-3, 3, 300))


def ratio_posterior(count, expected):
    some = np.quantile(expected, np.linspace(0.005, 0.995, 100))  # For speed
    chances = stats.poisson.pmf(count, np.outer(grid, some)).mean(axis=1)
    chances *= stats.norm.pdf(np.log(grid))
    return chances / chances.sum()


halved = world.binomial(after, 0.5)
rows = {}
for work, count in [("Placebo", after), ("Halving", halved)]:
    rows[work, "After over before"] = [np.nan, count / before, np.nan]
    for name, expected in without.items():
        below = ratio_posterior(count, expected).cumsum()
        rows[work, name] = np.interp([0.05, 0.5, 0.95], below, grid)

verdicts = pd.DataFrame(rows, ["lower", "ratio", "upper"]).T
verdicts.round(2)


# %% tags=["remove-input"]
@page.demo
def _():
    real = truth[3:, worst].sum()
    steady, wandering = (
        np.quantile(each, [0.05, 0.95]) for each in without.values()
    )
    assert real < steady[0] and wandering[0] < real < wandering[1]
    assert 0.84 < held < 0.95
    assert (abs(summary["mean"] - [0.9, 0.7]) < 2 * summary["sd"]).all()
    placebo, halving = verdicts.loc["Placebo"], verdicts.loc["Halving"]
    assert placebo["upper"].iloc[1] < 1 and halving["upper"].iloc[1] < 0.5
    assert placebo["lower"].iloc[2] < 1 < placebo["upper"].iloc[2]
    assert halving["lower"].iloc[2] < 0.5 < halving["upper"].iloc[2] < 1
    return f"""
        Comparing after with before credits the placebo with a saving of
        {1 - placebo["ratio"].iloc[0]:.0%}. The steady model takes some of that away, but
        is still sure of a saving of about {1 - placebo["ratio"].iloc[1]:.0%}, and it overrates
        the real work too. Only the wandering model's intervals hold the truth, which is 1 for
        the placebo and 0.5 for the halving."""


# %% [markdown]
# One count could have been lucky or unlucky. So let us keep the true rates and the forecasts, draw
# the last three years' count 500 times afresh, and see how often each model would declare that the
# placebo worked. We say that it does so if its whole 90% interval is below 1.


# %%
def convinces(count, expected):
    return ratio_posterior(count, expected)[grid < 1].sum() > 0.95


replays = pd.Series(rng.poisson(truth[3:, worst].sum(), 500)).value_counts()
fooled = {}
for name, expected in without.items():
    fooled[name] = (
        replays @ [convinces(n, expected) for n in replays.index] / 500
    )
    print(f"{name}: fooled in {fooled[name]:.0%} of the replays")

# %% [markdown]
# The steady model is fooled nearly every time on this grid, and the wandering model seldom. Its
# wider interval is the honest one.


# %% tags=["remove-cell"]
@page.demo
def _():
    assert fooled["Steady rates"] > 0.95 and fooled["Wandering rates"] < 0.1


# %% [markdown]
# One simulated grid proves little, and ours was made to suit the model. The harder test is a
# placebo on real records. The package has this model as `decisions.judge_treatments`, with lengths
# and voltages, and with two more effects: one that lasts for good, and one that passes within its
# year. We settled its form on simulations. Then we ranked BPA's lines on their records up to 2017,
# 2018 or 2019, and told it that the ten worst had been treated. We did that for all causes and for
# each of nine groups of causes, which makes 30 cases.

# %% tags=["remove-input"]
page.bpa("placebo")

# %% [markdown] tags=["caption"]
# Thirty placebos on BPA's real records of 2016-2021, from an extract that a language model
# transcribed. Each bar is a 90% interval for the ratio, and each cross is the count per year after
# over that before. The axis is logarithmic.

# %% tags=["remove-input"]
placebo = pd.read_csv(sources() / "book/bpa/placebo.csv", index_col=0).loc[
    "All"
]
page.say(f"""
    The crosses lie far to the left, with a median "saving" of
    {1 - placebo["Median after over before"]:.0%}. The model's interval holds 1 in
    {placebo["90% interval holds 1"]:.0f} of the 30 cases, where a perfect method
    would average 27.
    Look at the short bars for all causes, though, since that is the test that a utility would
    run. All three lean towards a saving, and one of them is fooled outright.
    The cases share many outages, and long bars pass easily: for most single causes,
    ten lines have too few outages to show even a halving.
    [The results page](../book/bpa-results.md#did-it-work) has the details.""")

# %% [markdown]
# No model can allow for what it does not see. If lines were picked because an inspector found rot
# that had yet to cause an outage, then their counterfactual is worse than we think, and the work
# will get too little credit. The sure remedy is to pick more lines than you can treat, and to let a
# coin choose among them.
#
# ## How long until we can tell?
#
# Suppose that the work on our thirty lines really does halve their rate. How many years must we
# wait to show it? The chance that a study finds an effect that is there is called its **power**,
# and we can work it out before any outage is counted.
#
# For each length of study, we find the highest count that would convince us. The power is the
# chance of a count that low, if the rate is halved. We also try a small trial, which expects only a
# tenth as many outages. That flatters it, since we would also be less sure of so few lines'
# counterfactual.


# %%
def power(expected, true_ratio=0.5):
    limit = 0  # The first count that is too high to convince us
    while convinces(limit, expected):
        limit += 1
    return stats.poisson.cdf(limit - 1, true_ratio * expected).mean()


so_far = post["left_alone"].values.cumsum(axis=0)  # After 1, 2 and 3 years
powers = pd.DataFrame(
    {
        "All 30 lines": map(power, so_far),
        "A small trial": map(power, so_far / 10),
    },
    pd.RangeIndex(1, 4, name="years"),
)
powers.round(2)


# %% tags=["remove-input"]
@page.demo
def _():
    whole, few = powers.iloc[:, 0], powers.iloc[:, 1]
    assert whole[1] > 0.8 and whole[3] - whole[1] < 0.15 and few.max() < 0.62
    return f"""
        After one year, the thirty lines would show a true halving with a chance of
        {whole[1]:.0%}, which is past the usual aim of 80%. More years add little, since they do
        not remove our doubt about the counterfactual. The small trial has only {few[3]:.0%} after
        three years. If such a trial finds nothing, that
        says very little against the work."""


# %% tags=["remove-input"]
page.say(f"""
    Does the power mean what it says? In BPA's thirty cases we also planted
    halvings. The power foretold that {placebo["Foretold by the power"]:.1f} of
    the 30 would be found. Averaged over the tosses of the coin,
    {placebo["Halvings found"]:.1f} were.""")

# %% [markdown]
# ## On your own lines
#
# Give your inventory a column `treated_on`, and if you like a column `treatment` that names the
# work. [The report](../book/commands.md#treatments) then judges each treatment in this way. Once a
# treated line's own records show a change, the report plans with its present rate, while its old
# outages stay in its history. Until then the line is judged on its whole record, so that work alone
# takes no line off a list.

# %% tags=["remove-input"]
own = (data is not None or lines is not None) and outage_rates.load(
    data, lines=lines, years=years, **options
)
if own and own.treatments:
    try:
        judged = decisions.judge_treatments(own, seed=seed, draws=draws)
    except outage_rates.InputError as lack:
        page.say(f"*Your treatments could not be judged. {plain(lack)}*")
    else:
        page.check(judged)
        caption = f"The treatments in {own.source}, with 90% intervals"
        page.table(judged.table, caption, simulated=own.simulated)
        for note in judged.notes:
            page.say(plain(note))

# %% [markdown]
# ## What we learnt
#
# - Lines that are picked for a bad record get better by themselves, partly because luck passes and
#   partly because rates wander.
# - To judge a treatment, forecast what the lines would have done without it, with a model learnt
#   from untreated lines. Test the method on a placebo.
# - Work out the power before a trial. A few lines for a few years can show only a very large
#   effect.
#
# Knowing that the work helps does not yet say that it is worth its cost, and that is our
# [next](decisions.ipynb) question. {cite:t}`gelman2013` have a chapter on how data are selected.
#
# ## Exercises

# %% [markdown]
# ```{exercise}
# :label: treatments-1
#
# Regression to the mean works in both directions. Take the simulated lines that had no outage in
# the first three rows of `outages`. Put their mean count per line and year in the last three rows
# in `quiet_later`. What would a manager conclude, who had cut back their inspections after year 3?
# ```
#
# ```{solution-start} treatments-1
# :class: dropdown
# ```

# %% tags=["solution"]
quiet = outages[:3].sum(axis=0) == 0
quiet_later = outages[3:, quiet].mean()
print(f"{quiet.sum()} lines went from 0 to {quiet_later:.2f} outages a year")

# %% tags=["check", "remove-cell"]
page.answer(
    "quiet_later",
    outages[3:].mean(axis=0)[~outages[:3].any(axis=0)].mean(),
    hint="Pick the columns whose first three rows are all zero.",
)

# %% [markdown]
# The manager would conclude that inspections are vital. These lines were picked for their good
# luck, and it ran out.
#
# ```{solution-end}
# ```

# %% [markdown]
# ```{exercise}
# :label: treatments-2
#
# A line's effect is $f = 2$ this year, and the memory is 0.7. With pencil and paper, find its
# expected effect three years from now, and put it in `remains`.
# ```
#
# ```{solution-start} treatments-2
# :class: dropdown
# ```

# %% tags=["solution"]
remains = 2 * 0.7**3
print(f"{remains:.3f}")

# %% tags=["check", "remove-cell"]
page.answer(
    "remains",
    fade(2, [0, 0, 0], 0.7)[-1],
    hint="The shocks average zero, and each year keeps 0.7 of the last.",
)

# %% [markdown]
# Two thirds of the trouble will have gone by itself. A programme that treats this line would get
# the credit for that, unless we forecast it.
#
# ```{solution-end}
# ```

# %% [markdown]
# ```{exercise}
# :label: treatments-3
#
# Suppose that the work cuts the rate by only a quarter. Use `power` to find the chance that the
# thirty lines would show that in three years, and put it in `weak_power`.
# ```
#
# ```{solution-start} treatments-3
# :class: dropdown
# ```

# %% tags=["solution"]
weak_power = power(so_far[-1], true_ratio=0.75)
print(f"{weak_power:.2f}")

# %% tags=["check", "remove-cell"]
page.answer(
    "weak_power",
    power(without["Wandering rates"], 0.75),
    tol=0.02,
    hint="Take the last row of so_far. The ratio is 0.75.",
)


# %% tags=["remove-cell"]
@page.demo
def _():
    assert weak_power < 0.5


# %% [markdown]
# A cut of a quarter could well be worth paying for. Yet it is more likely than not that three years
# of records would fail to show it.
#
# ```{solution-end}
# ```
