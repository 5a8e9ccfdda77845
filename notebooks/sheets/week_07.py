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
# # Week 7: getting worse
#
# This sheet goes with chapters 17 to 19, and has 20 marks.

# %% tags=["parameters"]
seed = 0

# %% tags=["draw"]
import numpy as np
from scipy import stats

from outage_rates.book.dealing import check, deals, exactly, mean_of

for rng, key in deals(seed, "week_07"):
    usual, factor, share = (
        round(rng.uniform(1, 2.5), 1),
        int(rng.integers(3, 6)),
        int(rng.integers(2, 7)) / 100,
    )
    came = int(usual * factor * 0.8) + int(rng.integers(0, 2))
    worse, same = stats.poisson.pmf(came, [factor * usual, usual])
    key["is_worse"] = exactly(
        share * worse / (share * worse + (1 - share) * same),
        slip=worse / (worse + same),
    )
    time = np.arange(1, 13) - 6.5
    trips = rng.poisson(
        rng.uniform(5, 10) * np.exp(rng.uniform(0.02, 0.12) * time)
    )
    level, slope = np.meshgrid(
        np.linspace(0.5, 3.2, 200), np.linspace(-0.25, 0.4, 200)
    )
    log = stats.norm.logpdf(level, 2, 1) + stats.norm.logpdf(slope, 0, 0.15)
    log += sum(
        stats.poisson.logpmf(n, np.exp(level + slope * t))
        for t, n in zip(time, trips, strict=True)
    )
    key["slope"] = mean_of(slope, log, slip=0)
    later = mean_of(np.exp(level + slope * 10.5), log, slip=trips.mean())
    key["year_17"] = later
    capacity = round(later.value * rng.uniform(0.9, 1.4))

# %%
import arviz as az
import numpy as np
import pymc as pm
from scipy import stats

from outage_rates.diagnostics import verdict

# %% [markdown]
# ## 1. By hand
#
# If nothing has changed, a line's count in the last few years is Poisson with the known mean $m$.
# If it has got worse, the mean is $c\,m$. A share $s$ of all lines get worse in such a span.

# %% tags=["given"]
usual, factor, share, came

# %% [markdown]
# **(a)** Derive the Bayes factor for a change after $n$ outages, in its simplest form, and from it
# the posterior probability of a change. Then solve for the count $n$ at which a change becomes more
# probable than not. *(5 marks)*

# %% [markdown] tags=["written", "marks-5"]
# The ratio of the two Poisson probabilities is $(cm)^n e^{-cm} / (m^n e^{-m})$ *(1 mark)*, which is
# $F = c^n e^{-(c - 1) m}$ *(1)*. The posterior odds are $F s / (1 - s)$, so the probability is
# $F s / (F s + 1 - s)$ *(1)*.
#
# The odds pass 1 when $n \ln c > (c - 1)\, m + \ln((1 - s) / s)$ *(2)*.

# %% [markdown]
# **(b)** Put that probability in `is_worse`. Take $m$, $c$, $s$ and $n$ to be `usual`, `factor`,
# `share` and `came`. *(3 marks)*

# %% tags=["solution"]
bayes = factor**came * np.exp(-(factor - 1) * usual)
is_worse = bayes * share / (bayes * share + 1 - share)
print(is_worse)

# %% tags=["test", "marks-3"]
check(key, is_worse=is_worse)

# %% [markdown]
# ## 2. In PyMC
#
# A district had these `trips` from trees in years 1 to 12. Take them to be Poisson, with
# $\ln \lambda_t = \text{level} + \text{slope} \times (t - 6.5)$.

# %% tags=["given"]
trips

# %% [markdown]
# Fit that model, with `pm.Normal("level", 2, 1)` and `pm.Normal("slope", 0, 0.15)`. Keep the result
# in `trace`, and put the posterior mean of the rate in year 17 in `year_17`. Check the model too,
# by counting how many of the twelve years lie outside their 90% posterior predictive intervals. *(6
# marks)*

# %% tags=["solution"]
with pm.Model():
    level, slope = pm.Normal("level", 2, 1), pm.Normal("slope", 0, 0.15)
    pm.Poisson(
        "trips",
        pm.math.exp(level + slope * (np.arange(1, 13) - 6.5)),
        observed=trips,
    )
    trace = pm.sample(
        2000, chains=4, target_accept=0.95, random_seed=1, quiet=True
    )

print(verdict(trace))
post = az.extract(trace, keep_dataset=True)
years = np.arange(1, 18)[:, None]
rates = np.exp(post["level"].values + post["slope"].values * (years - 6.5))
year_17 = rates[-1].mean()
made = stats.poisson.rvs(rates, random_state=1)
low, high = np.quantile(made[:12], [0.05, 0.95], axis=1)
print(year_17, "with", np.sum((trips < low) | (trips > high)), "years outside")

# %% tags=["test", "marks-6"]
check(key, slope=trace.posterior["slope"].mean(), year_17=year_17)

# %% [markdown]
# ## 3. A judgement
#
# The district's crew can cope with up to `capacity` trips a year. A second crew takes five years to
# recruit and train, so the manager must decide now for year 17.

# %% tags=["given"]
capacity

# %% [markdown]
# Find the probability that the count in year 17 is above the capacity, with the trend and with a
# steady rate under the Jeffreys prior.

# %% tags=["solution"]
print("With the trend:", np.mean(made[-1] > capacity).round(2))
print("Steady:", stats.nbinom.sf(capacity, 0.5 + trips.sum(), 12 / 13).round(2))

# %% [markdown]
# In at most 150 words, advise the manager, and say what you would most like to find out first. *(6
# marks)*

# %% [markdown] tags=["written", "marks-6"]
# - It reports the check, where about one year of the twelve should lie outside and none far
#   outside, and gives both probabilities for the count and not for the rate *(2 marks)*.
# - It sees that a good fit to the past does not show that the trend will go on, and that most of
#   the risk comes from that assumption *(2)*.
# - It asks whether a lasting cause is at work, such as a cut in the budget for trimming, and ties
#   its advice to the answer or to the costs of the two mistakes *(2)*.
