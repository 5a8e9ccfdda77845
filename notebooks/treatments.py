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
# usually wrong. In this chapter we see why, and build a model that gives an honest one. Then we use
# it to spend next year's budget, which is our lesson in making decisions under uncertainty. We call
# any work on a line a **treatment**, whether it is new insulators, bird guards or a complete
# rebuild.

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
from scipy import optimize, stats

import outage_rates
from outage_rates import decisions, plots
from outage_rates.book import sources
from outage_rates.book.page import Page, plain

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
# To test a method we need to know the right answer, so we simulate 400 lines. Real rates wander,
# and we build that in. The logarithm of a line's rate has a **lasting** effect, and a **fading**
# one that keeps only a fraction of itself from each year to the next. We call that fraction the
# **memory**, $\rho$.
#
# $$
# \begin{aligned}
# f_{it} &= \rho\, f_{i,t-1} + \sqrt{1 - \rho^2}\ z_{it} \\
# \ln \lambda_{it} &= \text{level}_t + \sigma_\text{lasting}\, u_i + \sigma_\text{fading}\, f_{it}
# \end{aligned}
# $$
#
# Here $u$ and $z$ are standard normal, and the square root keeps $f$ standard normal too. The
# fading effect is like the random walk of [the last chapter](trends.ipynb), except that it is
# always drawn back towards zero. Think of a cracked insulator or a nest, which makes trouble for a
# year or two. We simulate eleven years, show ourselves the first six, and keep the rest for scoring
# a decision later.

# %% tags=["remove-cell"]
page.simulated = True


# %%
def fade(first, shocks, memory):
    path = [first]
    for shock in shocks:
        path.append(memory * path[-1] + (1 - memory**2) ** 0.5 * shock)
    return path


world = np.random.default_rng(3)
z = world.normal(size=(11, 400))  # A row for each year, a column for each line
fading = np.array(fade(z[0], z[1:], memory=0.6))
truth = np.exp(-0.8 + 0.45 * world.normal(size=400) + 0.8 * fading)
outages = world.poisson(truth[:6])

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
    truth[:6, worst].mean(axis=1),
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
# because we picked lines that had been unlucky. Then the true rates themselves sink, because we
# picked lines near the top of a bad spell. The other lines drift upwards for the opposite reasons,
# so comparing with them would have made our mistake larger.


# %% tags=["remove-cell"]
@page.demo
def _():
    early, late = truth[:3, worst].sum(), truth[3:6, worst].sum()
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
# The model is the simulation with priors in place of the numbers. We give the two effects one total
# `spread`, and let `share` be the fading part of its variance. Only the years that are `seen` enter
# the likelihood, but the model has a rate for the others too. It has nearly three thousand
# unknowns, so it takes a little while.

# %%
seen = np.ones((6, 400), dtype=bool)
seen[3:, worst] = False

with pm.Model():
    level = pm.Normal("level", -1, 1, shape=(6, 1))
    spread = pm.Gamma("spread", 4, 4)
    share, memory = pm.Beta("share", 2, 2), pm.Beta("memory", 3, 2)

    u, z = pm.Normal("u", 0, 1, shape=400), pm.Normal("z", 0, 1, shape=(6, 400))
    f = pm.math.stack(fade(z[0], [z[t] for t in range(1, 6)], memory))
    own = (1 - share) ** 0.5 * u + share**0.5 * f
    rate = pm.Deterministic("rate", pm.math.exp(level + spread * own))
    pm.Deterministic("latest", f[-1])

    pm.Poisson("N", rate[seen], observed=outages[seen])
    trace = pm.sample(draws, chains=4, random_seed=seed, quiet=True)

names = ["spread", "share", "memory"]
summary = az.summary(trace, var_names=names, round_to=2)
summary["truth"] = [np.hypot(0.45, 0.8), 0.8**2 / (0.45**2 + 0.8**2), 0.6]
summary[["truth", "mean", "sd", "ess_bulk", "r_hat"]].round(2)

# %% tags=["remove-input"]
if summary["r_hat"].max() > 1.05:
    page.say("**Warning.** The chains have NOT converged. Raise the draws.")

# %% [markdown]
# The model has found the planted values. The share and the memory are the hardest to learn, because
# an effect that fades slowly looks much like one that lasts. That also makes them mix slowly, and
# we would want more draws before we quoted either. What we will use is the forecast, so we check
# its own {term}`effective sample size <Effective sample size (ESS)>` below.
#
# For comparison we fit the model of [the pumps](pumps.ipynb), in which each rate is steady, to the
# same years. Then we add up each model's rates over the treated years of the chosen lines. That
# gives draws of the number of outages that they should expect if left alone.

# %%
totals = outage_rates.Counts.from_totals((outages * seen).sum(0), seen.sum(0))
pooled = outage_rates.fit(totals, "pooled", seed=seed, draws=draws, cache=cache)
models = {  # By draw, year and line
    "Steady rates": np.broadcast_to(
        pooled.rates.values[:, None], (4 * draws, 6, 400)
    ),
    "Wandering rates": trace.posterior["rate"].values.reshape(-1, 6, 400),
}

without = {}
for name, rates in models.items():
    without[name] = rates[:, 3:, worst].sum(axis=(1, 2), dtype=float)
    low, high = np.quantile(without[name], [0.05, 0.95])
    ends = np.quantile(rates[:, -1], [0.05, 0.95], axis=0)
    held = np.mean((ends[0] < truth[5]) & (truth[5] < ends[1]))
    print(f"{name}: expect {low:.0f} to {high:.0f} outages (90%).")
    print(f"  Its 90% intervals hold {held:.0%} of the true rates of year 6.")

print(f"The truth: expect {truth[3:6, worst].sum():.0f}")
ess = float(az.ess(without["Wandering rates"].reshape(4, -1)))
print(f"Effective draws of the wandering forecast: {ess:.0f}")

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
    real = truth[3:6, worst].sum()
    steady, wandering = (
        np.quantile(each, [0.05, 0.95]) for each in without.values()
    )
    assert real < steady[0] and wandering[0] < real < wandering[1]
    assert 0.84 < held < 0.95
    assert (abs(summary["mean"] - summary["truth"]) < 2 * summary["sd"]).all()
    placebo, halving = verdicts.loc["Placebo"], verdicts.loc["Halving"]
    assert placebo["ratio"].iloc[1] < 0.93 and placebo["ratio"].iloc[2] > 1.05
    assert placebo["lower"].iloc[2] < 1 < placebo["upper"].iloc[1] and ess > 250
    assert (halving["lower"][1:] < 0.5).all() and halving["upper"][1:].between(
        0.5, 1
    ).all()
    return f"""
        Comparing after with before credits the placebo with a saving of
        {1 - placebo["ratio"].iloc[0]:.0%}. Both models take most of that away. The
        steady one is left with a saving of {1 - placebo["ratio"].iloc[1]:.0%}, and the
        wandering one with a harm of {placebo["ratio"].iloc[2] - 1:.0%}. Both intervals
        hold 1 for the placebo, and both find the halving."""


# %% [markdown]
# From this table you might prefer the steady model, as its intervals are narrower. But the
# placebo's count happened to come out above its true mean, and that luck hid the model's bias. Let
# us replay the last three years 500 times, and see how often each model would declare that the
# placebo worked. We say that it does so if its whole 90% interval is below 1.


# %%
def convinces(count, expected):
    return ratio_posterior(count, expected)[grid < 1].sum() > 0.95


replays = pd.Series(rng.poisson(truth[3:6, worst].sum(), 500)).value_counts()
fooled = {}
for name, expected in without.items():
    fooled[name] = (
        replays @ [convinces(n, expected) for n in replays.index] / 500
    )
    print(f"{name}: fooled in {fooled[name]:.0%} of the replays")

# %% [markdown]
# The steady model is fooled more than half of the time on this grid, and the wandering model hardly
# ever. Its wider interval is the honest one.


# %% tags=["remove-cell"]
@page.demo
def _():
    assert (
        0.5 < fooled["Steady rates"] < 0.75 and fooled["Wandering rates"] < 0.02
    )
    assert after > truth[3:6, worst].sum()


# %% [markdown]
# One simulated grid proves little, and ours was made to suit the model. The harder test is a
# placebo on real records. The package has this model as `decisions.judge_treatments`, with lengths,
# voltages and a third effect that passes within its year. We settled its form on simulations. Then
# we ranked BPA's lines on their records up to 2017, 2018 or 2019, and told it that the ten worst
# had been treated. We did that for all causes and for each of nine groups of causes, which makes 30
# cases.

# %% tags=["remove-input"]
page.bpa("placebo")

# %% [markdown] tags=["caption"]
# Thirty placebos on BPA's real records of 2016-2021, from an extract that a language model
# transcribed. Each bar is a 90% interval for the ratio, and each cross is after over before.

# %% tags=["remove-input"]
placebo = pd.read_csv(sources() / "book/bpa/placebo.csv", index_col=0).loc[
    "All"
]
page.say(f"""
    The crosses lie far to the left, with a median "saving" of
    {1 - placebo["Median after over before"]:.0%}. The model's interval holds 1 in
    {placebo["90% interval holds 1"]:.0f} of the 30 cases, where a perfect method
    would average 27.
    The extended model has steady rates but allows for bad years,
    and its forecast passes in {placebo["Holds 1, by the extended model"]:.0f}, so this test
    cannot tell the two apart.
    The cases share many outages, and long bars pass easily: for most single causes,
    ten lines have too few outages to show even a halving.
    [The results page](../book/bpa-results.md#did-it-work) has the details.""")

# %% [markdown]
# No model can allow for what it does not see. If lines were picked because an inspector found rot
# that had yet to cause an outage, then their counterfactual is worse than we think, and the work
# will get too little credit. The sure remedy is to pick more lines than you can treat, and to let a
# coin choose among them.
#
# ## Which lines should we treat next?
#
# It is now the end of year 6. Say that the work did halve the rate, though all that we know is the
# posterior in the last row of our table. We have 1.5 million dollars for the same work on other
# lines. A decision needs three things: the **actions** open to us, our beliefs about what each will
# lead to, and a value for every outcome. The value is called a **utility**, or a **loss** if we
# count what is bad. The rule is then to take the action with the best **expected** utility,
# averaged over our beliefs.
#
# Our beliefs come first. We carry each draw of the wandering model on for five years, with new
# shocks, at the average level of the past years.

# %%
post = az.extract(trace, var_names=[*names, "level", "u", "latest"])
spread, share, memory = (post[name].values for name in names)
shocks = rng.normal(size=(5, *post["u"].shape))

f = np.array(fade(post["latest"].values, shocks, memory)[1:])
own = (1 - share) ** 0.5 * post["u"].values + share**0.5 * f
future = np.exp(post["level"].values.mean(axis=(0, 1)) + spread * own)
print("Years, lines and draws:", future.shape)

# %% [markdown]
# The package's own fits can look several years ahead too, as in `fit.forecast(5.0)`. They hold each
# lasting rate steady, which is sound for a whole grid. Let us see what the extended model does for
# the lines that we are most likely to choose, the twenty untreated ones with most outages.

# %%
untreated = np.delete(np.arange(400), worst)
order = untreated[np.argsort(-outages.sum(axis=0)[untreated], kind="stable")]
top = order[:20]

table = pd.DataFrame(outages.T, columns=range(2001, 2007))
table.insert(0, "line", [f"L{number:03}" for number in range(400)])
steady = outage_rates.fit(
    outage_rates.load(table), "extended", seed=seed, draws=draws, cache=cache
)
five_years = {
    "Their own average": 5 * outages[:, top].mean(axis=0).sum(),
    "The extended model": steady.forecast(5.0).expected().iloc[top].sum(),
    "Wandering rates": future[:, top].sum(axis=(0, 1)).mean(),
    "The truth": truth[6:, top].sum(),
}
pd.Series(five_years, name="outages expected in five years").round()

# %% tags=["remove-input"]
page.check(pooled, steady)

# %% [markdown]
# Regression to the mean spoils promises just as it spoils verdicts. A business case built on these
# lines' own average would promise far too much. The extended model promises less, and the wandering
# model comes nearest to the truth.
#
# Next come the values. Treating a line costs 20,000 dollars, and 2,000 more for each mile. Some
# lines take longer to repair than others, so we will count the hours out that we save. We make up
# the lengths and the hours here, and on a real grid they would come from the inventory and from
# [the repair times](repairs.ipynb). A line's saving is its future outages, times its hours, times
# $1 - r$. We compute that in every draw.
#
# Choosing the best set of lines within a budget is the **knapsack problem**, and SciPy's `milp`
# solves it. An expected saving is a sum over lines, so the solver needs only each line's mean.

# %%
cost = 20 + 2 * world.lognormal(3, 0.8, 400)  # Thousands of dollars
hours = world.lognormal(2, 0.6, 400)  # Of an average outage

chances = ratio_posterior(halved, without["Wandering rates"])
ratio = rng.choice(grid, future.shape[-1], p=chances)
prevented = future.sum(axis=0) * (1 - ratio)  # By line and draw
saved = hours[:, None] * prevented


def best(gain, budget=1500):
    found = optimize.milp(
        -gain[untreated],
        constraints=optimize.LinearConstraint(cost[untreated], ub=budget),
        integrality=1,
        bounds=(0, 1),
    )
    return untreated[found.x > 0.5]


plans = {
    "Highest counts first": order[cost[order].cumsum() <= 1500],
    "Most outages saved": best(prevented.mean(axis=1)),
    "Most hours saved": best(saved.mean(axis=1)),
}
rows = {}
for name, plan in plans.items():
    total = saved[plan].sum(axis=0)
    rows[name] = {
        "lines": len(plan),
        "outages": prevented[plan].sum(axis=0).mean(),
        "hours": total.mean(),
        "5%": np.quantile(total, 0.05),
        "95%": np.quantile(total, 0.95),
        "true hours": 0.5 * (hours * truth[6:].sum(axis=0))[plan].sum(),
    }
savings = pd.DataFrame(rows).T
savings.round()


# %% tags=["remove-input"]
@page.demo
def _():
    own, steady, wandering, real = five_years.values()
    assert own > steady > wandering and own > 1.3 * real
    assert abs(wandering - real) < abs(steady - real)
    naive, by_count, by_hours = (row for _, row in savings.iterrows())
    assert (
        by_count["outages"] > by_hours["outages"]
        and by_count["lines"] > naive["lines"]
    )
    assert savings["true hours"].between(savings["5%"], savings["95%"]).all()
    assert by_hours["true hours"] > 1.3 * naive["true hours"]
    return f"""
        Each of the last two plans is best by its own measure, so we must say what we care
        about before we can say which lines to treat. Working down the list of counts is
        best by neither, because it ignores both cost and repair time. For the same budget, the
        last plan expects to save {by_hours["hours"]:,.0f} hours where the first expects
        {naive["hours"]:,.0f}. Its 90% interval is wide, from {by_hours["5%"]:,.0f} to
        {by_hours["95%"]:,.0f}. The last column uses the true rates and the true ratio,
        and it falls inside the interval for every plan."""


# %% [markdown]
# ## Is it worth doing at all?
#
# Doing nothing is an action too. To compare it with our plan we need the hours in dollars, so say
# that an hour out costs 2,500. The **net gain** is the worth of the hours saved, less the cost of
# the work. These are the hours that the lines' rates lead us to expect. The luck of five actual
# years would spread them further.
#
# A large company that takes many such bets can go by the mean gain. A small one may fear a loss
# more than it likes an equal gain. We can say so with a utility that bends, such as
# $U(x) = 1 - e^{-x/R}$. The **risk tolerance** $R$ is roughly the size of loss that begins to hurt.
# The sure sum that has the same utility as the gamble is its **certainty equivalent**, which here
# is $-R \ln(1 - \text{mean } U)$. We should act if that is above zero. All sums are in thousands of
# dollars.

# %%
plan = plans["Most hours saved"]
net = 2.5 * saved[plan].sum(axis=0) - cost[plan].sum()  # Thousands of dollars

print(f"Mean gain: {net.mean():.0f}. Chance of a loss: {np.mean(net < 0):.0%}")
sure = {}
for tolerance in [5000, 500]:
    utility = np.mean(1 - np.exp(-net / tolerance))
    sure[tolerance] = -tolerance * np.log(1 - utility)
    print(f"With R = {tolerance}, it is worth a sure {sure[tolerance]:.0f}")

# %% [markdown]
# The plan pays on average, and a company with deep pockets should go ahead. One for which a loss of
# half a million dollars is serious should not. They hold the same posterior and differ only in
# their utilities. Neither needed to ask whether the effect was "significant". We did assume that
# the work does as much for these lines as for the first thirty, that every hour out costs the same,
# and that nothing counts after five years. A real case would test each of those.


# %% tags=["remove-cell"]
@page.demo
def _():
    assert sure[5000] > 0 > sure[500] and 0.05 < np.mean(net < 0) < 0.5


# %% [markdown]
# ## How long until we can tell?
#
# Suppose that we go ahead, and that the work really does halve the rate. How many years will it
# take for these lines alone to show it? The chance that a study finds an effect that is there is
# called its **power**.
#
# We can work that out beforehand. For each length of study, we find the highest count that would
# convince us. The power is the chance of a count that low, if the rate is halved.


# %%
def power(expected, true_ratio=0.5):
    limit = 0  # The first count that is too high to convince us
    while convinces(limit, expected):
        limit += 1
    return stats.poisson.cdf(limit - 1, true_ratio * expected).mean()


groups = {f"All {len(plan)} lines": plan, "Its first five": plan[:5]}
powers = {
    name: [power(each) for each in future[:, group].sum(axis=1).cumsum(axis=0)]
    for name, group in groups.items()
}
powers = pd.DataFrame(powers, pd.RangeIndex(1, 6, name="years"))
powers.round(2)


# %% tags=["remove-input"]
@page.demo
def _():
    whole, few = powers.iloc[:, 0], powers.iloc[:, 1]
    assert whole[1] < 0.88 and whole[2] > 0.86 and few.max() < 0.6
    return f"""
        After one year, the whole plan would show a true halving with a chance of
        {whole[1]:.0%}. The usual aim is 80%, and two years are safely past that. A trial on
        these five lines has only {few[5]:.0%} after five years, and its power moves in jumps
        because the count is a small whole number. If such a trial finds nothing, that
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
# - To decide, give each outcome a utility, average it over the posterior, and take the best action.
#   The answer depends on what you value.
# - Work out the power before a trial. A few lines for a few years can show only a very large
#   effect.
#
# Rates wander slowly from year to year. [Next](weather.ipynb) we see how violently they move from
# day to day. {cite:t}`gelman2013` have chapters on how data are selected and on decisions.
#
# ## Exercises

# %% [markdown]
# ```{exercise}
# :label: treatments-1
#
# Treating one line costs 60,000 dollars. We expect the line to have 8 outages in the life of the
# work, at 20,000 dollars each. The ratio is 0.4, 0.7 or 1, with probabilities 0.5, 0.3 and 0.2.
# With pencil and paper, find the expected net gain in dollars, and put it in `one_gain`.
# ```
#
# ```{solution-start} treatments-1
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
# :label: treatments-2
#
# Regression to the mean works in both directions. Take the simulated lines that had no outage in
# the first three rows of `outages`. Put their mean count per line and year in the last three rows
# in `quiet_later`. What would a manager conclude, who had cut back their inspections after year 3?
# ```
#
# ```{solution-start} treatments-2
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
# :label: treatments-3
#
# Imagine that we could learn the true net gain before deciding, and go ahead only if it is
# positive. How much higher would our mean gain be than if we must decide now? This is the **value
# of perfect information**. Find it from `net`, in thousands of dollars, and put it in
# `worth_knowing`.
# ```
#
# ```{solution-start} treatments-3
# :class: dropdown
# ```

# %% tags=["solution"]
worth_knowing = np.maximum(net, 0).mean() - max(net.mean(), 0)
print(f"{worth_knowing:.1f} thousand dollars")

# %% tags=["check", "remove-cell"]
page.answer(
    "worth_knowing",
    min(-net[net < 0].sum(), net[net > 0].sum()) / len(net),
    rel=0.02,
    hint="Choose within each draw and then average. Subtract the reverse.",
)

# %% [markdown]
# No further study can be worth more than this to a company that goes by the mean. Information has
# value only in the cases where it would change what we do.
#
# ```{solution-end}
# ```

# %% [markdown]
# ```{exercise}
# :label: treatments-4
#
# Suppose that the work cuts the rate by only a quarter. Use `power` to find the chance that all the
# lines of `plan` would show that in five years, and put it in `weak_power`.
# ```
#
# ```{solution-start} treatments-4
# :class: dropdown
# ```

# %% tags=["solution"]
weak_power = power(future[:, plan].sum(axis=(0, 1)), true_ratio=0.75)
print(f"{weak_power:.2f}")

# %% tags=["check", "remove-cell"]
page.answer(
    "weak_power",
    power(future.sum(axis=0)[plan].sum(axis=0), 0.75),
    tol=0.02,
    hint="Add up future over the years and the plan's lines. The ratio is 0.75.",
)


# %% tags=["remove-cell"]
@page.demo
def _():
    assert weak_power < 0.7


# %% [markdown]
# At our prices a cut of a quarter is close to breaking even, so it is just the case in which we
# would most like to know. Yet there is a large chance that five years of records would fail to show
# it.
#
# ```{solution-end}
# ```
