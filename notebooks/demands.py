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
# # Failure on demand
#
# An emergency diesel generator has started on every one of the 140 times that it was asked to. How
# likely is it to fail next time?
#
# A line can fail at any moment, so we describe it by a rate per year. A standby generator spends
# its life waiting, and what matters is whether it works when it is called on. Each call is a
# **demand**, and the number that we want is the **probability of failure on demand**. The same goes
# for circuit breakers, relays and safety valves. The reasoning is that of [the first
# chapter](one_line.ipynb), with a different pair of distributions. On the way we will turn an
# expert's opinion into a prior, and see how to notice when it is wrong.

# %% tags=["parameters", "hide-input"]
seed = 0  # Fixes the random numbers

# %% tags=["hide-input"]
from outage_rates.book.page import Page

page = Page(
    about="""published records of diesel generators at ten plants, from
    {cite:t}`kelly2011`. They are the same in every build of the book."""
)

# %% [markdown]
# ## Ten plants
#
# These records of ten nuclear plants come from Siu and Kelly (1998), as {cite:t}`kelly2011` print
# them. Our generator is that of plant 1.

# %%
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from scipy import optimize, stats

plants = pd.DataFrame(
    {
        "failures": [0, 0, 0, 1, 2, 3, 3, 4, 5, 10],
        "demands": [140, 130, 130, 130, 100, 185, 175, 167, 151, 150],
    },
    index=pd.RangeIndex(1, 11, name="plant"),
)
plants.T

# %% [markdown]
# Suppose that each demand at a plant fails with the same probability $p$, independently of what
# happened on earlier demands. The number of failures $k$ in $n$ demands then has a **binomial
# distribution**:
#
# $$
# P(k \mid p) = \binom{n}{k}\, p^k (1 - p)^{n - k}
# $$
#
# The {term}`conventional estimate` is $k/n$, and for plant 1 that is zero. To see how little a
# clean record proves, ask how often a poor generator would produce it.

# %%
candidates = pd.Index([0.0001, 0.001, 0.01, 0.03], name="p")
clean = stats.binom.pmf(0, 140, candidates)
pd.Series(clean, candidates, name="chance of 140 clean demands").round(2)

# %% [markdown]
# A generator that fails once in a hundred demands would still pass 140 in a row about a quarter of
# the time. The record speaks against a really bad generator, but it can hardly tell a superb one
# from a mediocre one.
#
# ## The prior and the update
#
# A probability lies between 0 and 1, and the handy {term}`prior` for such a quantity is the **Beta
# distribution**. Its density is proportional to $p^{a-1} (1-p)^{b-1}$, and its mean is
# $a / (a + b)$. Multiply that by the {term}`likelihood`, and the powers simply add:
#
# $$
# p^{a-1} (1-p)^{b-1} \times p^{k} (1-p)^{n-k} = p^{(a+k)-1} (1-p)^{(b+n-k)-1}
# $$
#
# So the Beta prior is {term}`conjugate <Conjugate prior>`. We add the failures to $a$ and the
# successes to $b$, and the prior acts like $a + b$ earlier demands of which $a$ failed. The
# Jeffreys prior for a probability is $a = b = 0.5$, which is worth just one demand. The method
# `ppf(0.95)` gives the value below which 95% of a distribution lies.


# %%
def update(a, b, failures, demands):
    return stats.beta(a + failures, b + demands - failures)


jeffreys = update(0.5, 0.5, failures=0, demands=140)
print(
    f"Mean {jeffreys.mean():.4f}; 95% sure it is under {jeffreys.ppf(0.95):.4f}"
)

# %% [markdown]
# With the record alone, all that we can claim with 95% probability is that the generator fails less
# often than about once in seventy demands. To say more, we need to know something else.
#
# ## Asking an expert
#
# Engineers know a good deal, but they do not think in Beta distributions. So we ask about things
# that they can picture, and we ask for two numbers. "Name a value that $p$ is as likely to be above
# as below" gives the median. "Name one that you would bet 19 to 1 it is under" gives the 95% point.
# Drawing out a prior in this way is called **elicitation**.
#
# Our expert is made up, and she answers 1 in 500 and 1 in 125. Two answers fix the two numbers of a
# Beta distribution, and `fsolve` finds them. It looks for the pair at which `miss` is zero, which
# is where the median times 500 and the 95% point times 125 are both 1. We search over their
# logarithms, which keeps them positive.


# %%
def miss(logs):
    return np.log(stats.beta(*np.exp(logs)).ppf([0.5, 0.95]) * [500, 125])


a, b = np.exp(optimize.fsolve(miss, np.log([1, 300])))
informed = update(a, b, failures=0, demands=140)

print(f"Her prior is Beta({a:.1f}, {b:.0f})")
print(
    f"Mean {informed.mean():.4f}; 95% sure it is under {informed.ppf(0.95):.4f}"
)

# %% [markdown]
# Always read a prior back to its owner. This one claims to be worth about four hundred demands,
# which is more than any plant's whole record. If she stands by that, then plant 1's bound tightens
# to about once in 170.
#
# ## When the data disagree
#
# A prior is a forecast, and it can be tested like one. Before the data came, what did our expert
# expect each plant to show? We are unsure of $p$, and even if we knew it the count would be random.
# Just as a Gamma rate turned the Poisson distribution into the {term}`negative binomial`, a Beta
# probability turns the binomial into the **Beta-Binomial**. With the prior's $a$ and $b$ it is
# called the **prior predictive distribution**. We ask what chance it gave to each plant's count, or
# a higher one.

# %%
k, n = plants["failures"], plants["demands"]
surprise = stats.betabinom.sf(k - 1, n, a, b)  # More than k - 1 failures
plants.assign(expected=n * a / (a + b), chance=surprise).round(
    {"expected": 2, "chance": 4}
)

# %% [markdown]
# The first four plants give her no trouble. They had one failure at most, and she gave that a fair
# chance. The next four are each unlikely, and the last two should almost never happen. One chance
# of 1 in 20 among ten plants would be no cause for alarm, but this is a **conflict between the
# prior and the data**. Bayes' rule will not warn us of it. Look at what it does with plant 10.

# %% tags=["hide-input"]
p = np.linspace(0.0002, 0.13, 500)
stubborn, alone = update(a, b, 10, 150), update(0.5, 0.5, 10, 150)
plt.plot(
    p, stats.beta.pdf(p, a, b), ":", color="grey", label="The expert's prior"
)
plt.plot(
    p,
    alone.pdf(p),
    "--",
    color="#D55E00",
    label="The record, with Jeffreys' prior",
)
plt.plot(
    p, stubborn.pdf(p), color="#E69F00", label="The record, with her prior"
)
plt.ylim(0, 130)
plt.xlabel("Probability of failure on demand")
plt.ylabel("Density")
plt.legend()
plt.show()

# %% [markdown] tags=["caption"]
# Plant 10, which had 10 failures in 150 demands. The top of the prior's peak is cut off.

# %% [markdown]
# The posterior is narrow and looks sure of itself. But it sits at about 0.02, a value that the
# expert thought far too high and that the record makes far too low. Averaging two sources that
# cannot both be right gives an answer that neither supports. When that happens, go back and find
# out why. Perhaps she was thinking of another design, or the plants count failures differently.
#
# ## Letting the plants speak
#
# Here we have a better source than opinion, in the other plants. We do as we did for [the
# pumps](pumps.ipynb). Each plant's $p$ comes from one Beta population, and we learn that population
# on a grid. We describe it by its mean, and by how many demands it is worth, and we spread both
# evenly on a logarithmic scale. In the code, `alpha` and `beta` are that population's $a$ and $b$.

# %%
mean, worth = np.meshgrid(
    np.geomspace(1e-3, 0.2, 80), np.geomspace(2, 2000, 80)
)
alpha, beta = mean * worth, (1 - mean) * worth

weight = np.ones_like(mean)
for plant in plants.itertuples():
    weight *= stats.betabinom.pmf(plant.failures, plant.demands, alpha, beta)
weight /= weight.sum()

plants["conventional"] = k / n
plants["expert"] = (a + k) / (a + b + n)
plants["pooled"] = [
    np.sum(weight * (alpha + failures) / (worth + demands))
    for failures, demands in zip(k, n, strict=True)
]
plants.round(4)

# %% [markdown]
# The last two columns are posterior means. With {term}`partial pooling`, plant 1 gets about 0.006,
# which is three times what the expert's prior gave it. Its neighbours show that generators are
# worse than she thought. Plant 10 is pulled down only to 0.05, against her 0.02, because they also
# show that plants differ a great deal.
#
# That answers our opening question. For a single demand, the chance of failure is exactly the
# posterior mean, which for plant 1 is about 1 in 160.
#
# ## How many failures should we expect?
#
# Over many demands the mean is not enough. Suppose that plant 1 will face 200 more demands. We draw
# a population from the grid, then a value of $p$ from the plant's posterior, and then a count with
# that $p$. The result is called the **posterior predictive distribution**. Let us set it beside the
# tempting mistake of treating the posterior mean as if it were the truth.

# %%
rng = np.random.default_rng(seed)
cell = rng.choice(weight.size, 100_000, p=weight.ravel())
p = rng.beta(alpha.flat[cell], beta.flat[cell] + 140)  # Its 140 successes
failed = rng.binomial(200, p)

print("                      Forecast   Mean as truth")
naive = stats.binom(200, p.mean())
print(f"No failure at all:    {np.mean(failed == 0):8.3f} {naive.pmf(0):15.3f}")
print(f"Six failures or more: {np.mean(failed >= 6):8.3f} {naive.sf(5):15.3f}")

# %% [markdown]
# The two forecasts have the same mean, but the second is wrong at both ends. It makes a perfect run
# too rare, and it makes six failures many times too rare. If this generator happens to be a bad
# one, it will be bad at every demand, and a single estimate forgets that.


# %% tags=["remove-cell"]
@page.demo
def _():
    assert round(clean[2], 2) == 0.24 and 68 < 1 / jeffreys.ppf(0.95) < 76
    assert 350 < a + b < 460 and 160 < 1 / informed.ppf(0.95) < 180
    assert surprise[:4].min() > 0.2 and surprise[4:8].max() < 0.05
    assert surprise[8:].max() < 0.002 and round(stubborn.mean(), 2) == 0.02
    assert stats.beta.sf(0.02, a, b) < 0.002 and alone.cdf(0.02) < 0.002
    first, last = plants.loc[1], plants.loc[10]
    assert (
        round(first["pooled"], 3) == 0.006
        and round(first["pooled"] / first["expert"]) == 3
    )
    assert round(last["pooled"], 2) == 0.05 and 150 < 1 / first["pooled"] < 170
    assert np.isclose(p.mean(), first["pooled"], rtol=0.02)
    assert np.mean(failed == 0) > 1.2 * naive.pmf(0) and np.mean(
        failed >= 6
    ) > 8 * naive.sf(5)


# %% [markdown]
# ## What we learnt
#
# - Equipment that waits for a call is described by a probability per demand, with a binomial
#   likelihood and a Beta prior.
# - A short clean record says very little about a small probability.
# - Ask an expert for quantiles, and test the prior by what it predicted. A posterior looks just as
#   confident when the prior and the data contradict each other.
# - To forecast, draw the unknown first and the outcome second. Putting in a single best estimate
#   hides the risk of the worst outcomes.
#
# [Next](lifetimes.ipynb) we look at the times between failures. {cite:t}`atwood2003` treat failures
# on demand at length.
#
# ## Exercises

# %% [markdown]
# ```{exercise}
# :label: demands-1
#
# A relay has failed 2 of its 150 tests. With the Jeffreys prior, work out its posterior mean by
# hand, and put it in `relay_mean`.
# ```
#
# ```{solution-start} demands-1
# :class: dropdown
# ```

# %% tags=["solution"]
relay_mean = (0.5 + 2) / (0.5 + 0.5 + 150)
print(f"{relay_mean:.4f}")

# %% tags=["check", "remove-cell"]
page.answer(
    "relay_mean", 0.016556, rel=0.005, hint="It is a / (a + b), updated."
)

# %% [markdown]
# That is a little above the conventional 2/150, because the prior adds half a failure.
#
# ```{solution-end}
# ```

# %% [markdown]
# ```{exercise}
# :label: demands-2
#
# A buyer wants to be 95% sure that a new design has $p < 0.01$, starting from the Jeffreys prior.
# How many tests in a row must it pass? Put the number in `tests_needed`.
# ```
#
# ```{solution-start} demands-2
# :class: dropdown
# ```

# %% tags=["solution"]
tests_needed = 0
while update(0.5, 0.5, 0, tests_needed).cdf(0.01) < 0.95:
    tests_needed += 1
print(tests_needed, "tests")

# %% tags=["check", "remove-cell"]
page.answer("tests_needed", 191, rel=0, hint="Raise it until cdf passes 0.95.")

# %% [markdown]
# As a rule of thumb, it takes about $2/p$ clean tests with this prior. The classical rule asks for
# $3/p$, so that a design which is only just too bad has no more than a 5% chance of passing. Agree
# on the rule before the tests begin.
#
# ```{solution-end}
# ```

# %% [markdown]
# ```{exercise}
# :label: demands-3
#
# We can guard against a wrong expert beforehand. Give her prior a probability of 0.9, and the
# Jeffreys prior the other 0.1. Each one's {term}`marginal likelihood` is the Beta-Binomial chance
# that it gave to the record, and the ratio of the two is called the **Bayes factor**. Multiply each
# probability by its marginal likelihood, and divide by their sum, to find the posterior probability
# of her prior. Do that for plant 1 and for plant 9. Put the two, in that order, in `trust`.
# ```
#
# ```{solution-start} demands-3
# :class: dropdown
# ```

# %% tags=["solution"]
hers = 0.9 * stats.betabinom.pmf([0, 5], [140, 151], a, b)
other = 0.1 * stats.betabinom.pmf([0, 5], [140, 151], 0.5, 0.5)
trust = hers / (hers + other)
print(trust.round(4))

# %% tags=["check", "remove-cell"]
_odds = (
    9 * stats.betabinom(n, a, b).pmf(k) / stats.betabinom(n, 0.5, 0.5).pmf(k)
)
page.answer(
    "trust",
    (_odds / (1 + _odds))[[0, 8]],
    tol=0.002,
    hint="Multiply each probability by its likelihood, and scale to a sum of 1.",
)


# %% tags=["remove-cell"]
@page.demo
def _():
    assert trust[0] > 0.98 and 0.45 < trust[1] < 0.55


# %% [markdown]
# Where the record agrees with her, we keep her advice. Plant 9's record takes her from nine to one
# down to even odds, and a worse one would drop her altogether. Such a prior is called **robust**.
#
# ```{solution-end}
# ```
