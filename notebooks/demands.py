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
# A circuit breaker has opened every one of the 30 times that it was told to. How likely is it to
# stick next time?
#
# A line can fail at any moment, so we describe it by a rate per year. A breaker spends its life
# waiting, and what matters is whether it works when it is called on. Each call is a **demand**, and
# the number that we want is the **probability of failure on demand**. The same goes for relays,
# standby generators and safety valves. The reasoning is that of [the first
# chapter](one_line.ipynb), with a different pair of distributions.

# %% tags=["parameters", "hide-input"]
data = None  # A file, a folder or a list of them; None is the simulated demo
lines = None  # An inventory of the lines
years = None  # Such as 1999 or "2016-2021"
options = {}  # For the reader, such as {"date_order": "dmy"}
seed = 0  # Fixes the random numbers
draws = 1000  # How many draws each of the sampler's four chains keeps
cache = ".fits"  # A folder in which the chapters share their fits

# %% tags=["hide-input"]
from outage_rates.book.page import Page

page = Page(
    about="a made-up breaker. It is the same in every build of the book."
)

# %% [markdown]
# ## The likelihood
#
# Suppose that each demand fails with the same probability $p$, whatever happened at the others. The
# number of failures $k$ in $n$ demands then has a **binomial distribution**:
#
# $$
# P(k \mid p) = \binom{n}{k}\, p^k (1 - p)^{n - k}
# $$
#
# The {term}`conventional estimate` is $k/n$, and for our breaker that is zero. To see how little
# the clean record proves, ask how often a poor breaker would produce it.

# %%
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from scipy import stats

candidates = pd.Index([0.001, 0.01, 0.05, 0.1], name="p")
clean = stats.binom.pmf(0, 30, candidates)
pd.Series(clean, candidates, name="chance of 30 clean demands").round(2)


# %% [markdown]
# A breaker that sticks once in twenty demands would be alarming, and yet it would pass thirty in a
# row about a fifth of the time. The record can hardly tell a superb breaker from a mediocre one.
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
# successes to $b$, and the prior acts like $a + b$ earlier demands of which $a$ failed.
#
# We try two priors. The Jeffreys prior for a probability is $a = b = 0.5$. For the second, suppose
# that breakers of this type are known to stick about once in 200 demands, though some are much
# better than others. We express that as half a failure in 100 demands. The method `ppf(0.95)` gives
# the value below which 95% of a distribution lies.


# %%
def update(a, b, failures, demands):
    return stats.beta(a + failures, b + demands - failures)


jeffreys = update(0.5, 0.5, failures=0, demands=30)
informed = update(0.5, 99.5, failures=0, demands=30)

for name, p in [("Jeffreys", jeffreys), ("Informed", informed)]:
    print(
        f"{name}: mean {p.mean():.4f}, 95% sure it is under {p.ppf(0.95):.3f}"
    )

# %% tags=["hide-input"]
p = np.linspace(0, 0.1, 400)
plt.plot(p, jeffreys.sf(p), "--", c="#E69F00", label="From Jeffreys' prior")
plt.plot(p, informed.sf(p), color="#E69F00", label="From the informed prior")
plt.axhline(0.05, color="grey", lw=1)
plt.xlabel("Probability of failure on demand")
plt.ylabel("Chance that it is worse than this")
plt.legend()
plt.show()

# %% [markdown] tags=["caption"]
# A made-up breaker after 30 clean demands. These curves are not densities: each gives the posterior
# probability that $p$ exceeds the value below it. Each curve crosses the grey line at its 95% upper
# bound.

# %% [markdown]
# With the record alone, all that we can claim is that the breaker sticks less often than about once
# in sixteen demands. Knowledge of its type brings that to about once in seventy. For very reliable
# equipment, nearly all of what we know comes from the prior. That is why utilities pool their
# records, just as we did for [the pumps](pumps.ipynb).
#
# ## How many failures should we expect?
#
# Suppose that the breaker will face 200 more demands. We are unsure of $p$, and even if we knew it
# the count would be random. To allow for both, we draw a value of $p$ from the posterior, then draw
# a count with that $p$, and repeat. The result is called the **posterior predictive distribution**.

# %%
rng = np.random.default_rng(seed)
p = informed.rvs(100_000, random_state=rng)
stuck = rng.binomial(200, p)

# %% [markdown]
# Just as a Gamma rate turned the Poisson distribution into the {term}`negative binomial`, a Beta
# probability turns the binomial into the **Beta-Binomial**. Let us set our simulation beside that
# formula, and beside the tempting mistake of treating the posterior mean as if it were the truth.

# %% tags=["remove-cell"]
page.simulated = True

# %%
k = pd.Index(range(6), name="failures")
forecasts = {
    "simulated": [np.mean(stuck == each) for each in k],
    "Beta-Binomial": stats.betabinom.pmf(k, 200, 0.5, 99.5 + 30),
    "mean as truth": stats.binom.pmf(k, 200, informed.mean()),
}
pd.DataFrame(forecasts, k).round(3)

# %% tags=["remove-cell"]
page.simulated = False

# %% [markdown]
# The simulation matches the formula. The last column has the same mean, but it is wrong at both
# ends. It makes a perfect run too rare, and it makes five failures many times too rare. If this
# breaker happens to be a bad one, it will be bad at every demand, and a single estimate forgets
# that.
#
# ## From breakers to lines
#
# When a line has a fault, the breaker at each of its two ends must open. If one sticks, the back-up
# protection must open every other breaker on that busbar, the conductor that joins the lines in a
# substation. That takes healthy lines out too. So a line's faults are its breakers' demands, and
# the rate of these larger events is the line's rate times the chance that either breaker sticks.
#
# We are unsure of both factors. With draws that is no trouble, because we can multiply them draw by
# draw. We use the posterior of line 29, and take both breakers to share our $p$.

# %%
faults = stats.gamma(6.5, scale=1 / 17).rvs(100_000, random_state=rng)
events = faults * (1 - (1 - p) ** 2)

print(f"Mean: {1000 * events.mean():.1f} events per thousand years")
print(f"95% sure it is under {1000 * np.quantile(events, 0.95):.0f}")


# %% [markdown]
# That is rare for one line, but a utility with five hundred such lines should expect an event or
# two every year. The upper bound is about four times the mean, and nearly all of that uncertainty
# comes from the breaker.


# %% tags=["remove-cell"]
@page.demo
def _():
    assert (
        round(1 / jeffreys.ppf(0.95)) == 16 and 65 < 1 / informed.ppf(0.95) < 75
    )
    right, naive = forecasts["Beta-Binomial"], forecasts["mean as truth"]
    assert np.allclose(forecasts["simulated"], right, atol=0.01)
    assert right[0] > naive[0] and right[5] > 10 * naive[5]
    assert 1 < 500 * events.mean() < 2
    assert round(np.quantile(events, 0.95) / events.mean()) == 4


# %% [markdown]
# ## What we learnt
#
# - Equipment that waits for a call is described by a probability per demand, with a binomial
#   likelihood and a Beta prior.
# - A short clean record says very little about a small probability.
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
page.answer(
    "tests_needed", 191, rel=0, tol=1, hint="Raise it until cdf passes 0.95."
)

# %% [markdown]
# As a rule of thumb, it takes about $2/p$ clean tests to show that the probability is below $p$.
#
# ```{solution-end}
# ```

# %% [markdown]
# ```{exercise}
# :label: demands-3
#
# Change the assumption about the two breakers. Let each have a $p$ of its own, drawn separately
# from `informed`. Find the probability that both stick on the same fault, first with one shared $p$
# and then with separate ones. Put the first divided by the second in `both_ratio`.
# ```
#
# ```{solution-start} demands-3
# :class: dropdown
# ```

# %% tags=["solution"]
other = informed.rvs(100_000, random_state=rng)
both_ratio = np.mean(p * p) / np.mean(p * other)
print(f"{both_ratio:.1f}")

# %% tags=["check", "remove-cell"]
page.answer(
    "both_ratio",
    informed.moment(2) / informed.mean() ** 2,
    rel=0.1,
    hint="Compare the mean of p times p with that of p times another p.",
)

# %% [markdown]
# A shared unknown makes a double failure about three times as likely. Two units of one design are
# less of a safeguard than they seem, since whatever we have misjudged about one, we have misjudged
# about both.
#
# ```{solution-end}
# ```
