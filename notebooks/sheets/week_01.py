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
# # Week 1: a fleet of transformers
#
# This sheet goes with chapters 1 and 2, and has 20 marks.

# %% tags=["parameters"]
seed = 0

# %% tags=["draw"]
import numpy as np
from scipy import stats

from outage_rates.book.dealing import check, deals, exactly, mean_of

for rng, key in deals(seed, "week_01"):
    a, b = int(rng.integers(2, 5)), int(rng.integers(8, 25)) * 10
    exposure = int(rng.integers(60, 160))
    failures = int(rng.integers(2, 8))
    ahead = int(rng.integers(12, 25)) * 5
    limit = round((a + failures) / (b + exposure) * rng.uniform(1.2, 1.9), 3)
    rate = np.linspace(1e-5, 0.4, 4000)
    log = stats.gamma.logpdf(rate, a, scale=1 / b) + stats.poisson.logpmf(
        failures, rate * exposure
    )
    mean = mean_of(rate, log, slip=a / b)
    key["rate_mean"] = exactly(mean.value, slip=failures / exposure)
    key["none_ahead"] = exactly(
        mean_of(np.exp(-rate * ahead), log).value,
        slip=np.exp(-mean.value * ahead),
    )
    key["sampled_mean"] = mean
    key["sampled_none"] = mean_of(
        np.exp(-rate * ahead), log, slip=stats.nbinom.pmf(0, a, b / (b + ahead))
    )

# %%
import arviz as az
import numpy as np
import pymc as pm
from scipy import stats

from outage_rates.diagnostics import verdict

# %% [markdown]
# ## 1. By hand
#
# A utility's transformers of one type have had `failures` failures in `exposure` years of service
# between them. They all have the same steady rate $\lambda$ per year of service. The industry's
# prior for it is a Gamma distribution with the shape `a`, and is worth `b` years.

# %% tags=["given"]
a, b, failures, exposure, ahead

# %% [markdown]
# **(a)** Derive the posterior of $\lambda$ from Bayes' rule, for $N$ failures in $t$ years. Then
# derive the probability of no failure in a further $T$ years of service, allowing for the doubt
# about $\lambda$. You may use $\int_0^\infty \lambda^{A-1} e^{-B\lambda}\, d\lambda = \Gamma(A) /
# B^A$. *(5 marks)*

# %% [markdown] tags=["written", "marks-5"]
# The prior times the likelihood is proportional to
# $\lambda^{a-1} e^{-b\lambda} \times \lambda^N e^{-\lambda t}$ *(1 mark)*. That is a Gamma density
# with $A = a + N$ and $B = b + t$ *(1)*, whose constant is $B^A / \Gamma(A)$.
#
# For a known rate, the chance of no failure is $e^{-\lambda T}$ *(1)*. Its average over the
# posterior is the integral of $\lambda^{A-1} e^{-(B + T)\lambda}$, times that constant *(1)*, which
# is $(B / (B + T))^A$ *(1)*.

# %% [markdown]
# **(b)** Use your formulas. Put the posterior mean in `rate_mean`, and the probability of no
# failure in a further `ahead` years of service in `none_ahead`. *(3 marks)*

# %% tags=["solution"]
A, B = a + failures, b + exposure
rate_mean, none_ahead = A / B, (B / (B + ahead)) ** A
print(rate_mean, none_ahead)

# %% tags=["test", "marks-3"]
check(key, rate_mean=rate_mean, none_ahead=none_ahead)

# %% [markdown]
# ## 2. In PyMC
#
# Next week you will learn how PyMC works. For now, here is how it is used. This model gives a
# coin's chance of heads a flat prior, and sees 7 heads in 10 tosses. The call of `pm.sample`
# returns thousands of values picked at random from the posterior, and `verdict` says whether they
# can be trusted.
#
# ```python
# with pm.Model():
#     p = pm.Uniform("p", 0, 1)
#     pm.Binomial("heads", 10, p, observed=7)
#     trace = pm.sample(2000, chains=4)
#
# print(verdict(trace))
# print(trace.posterior["p"].values.mean())
# ```

# %% [markdown]
# Write the transformers' model in the same way, with `pm.Gamma("rate", a, b)` and `pm.Poisson`,
# which takes the expected count. Keep the result in `trace`. Then check your formula: average
# $e^{-\lambda T}$ over the sampled rates, with `ahead` for $T$, and put that in `sampled_none`. *(6
# marks)*

# %% tags=["solution"]
with pm.Model():
    rate = pm.Gamma("rate", a, b)
    pm.Poisson("failures", rate * exposure, observed=failures)
    trace = pm.sample(
        2000, chains=4, target_accept=0.95, random_seed=1, quiet=True
    )

print(verdict(trace))
post = az.extract(trace, keep_dataset=True)
sampled_none = np.exp(-post["rate"].values * ahead).mean()
print(post["rate"].values.mean(), sampled_none)

# %% tags=["test", "marks-6"]
check(
    key, sampled_mean=trace.posterior["rate"].mean(), sampled_none=sampled_none
)

# %% [markdown]
# ## 3. A judgement
#
# The utility will replace the whole type if its rate is above `limit`, and the manager wants to
# know whether it is. An engineer objects to the industry's prior, since these transformers stand by
# the sea and most of the industry's do not.

# %% tags=["given"]
limit

# %% [markdown]
# Find the probability that the rate is above the limit, under the industry's prior and under the
# Jeffreys prior.

# %% tags=["solution"]
print("Industry:", stats.gamma.sf(limit, A, scale=1 / B).round(2))
print(
    "Jeffreys:",
    stats.gamma.sf(limit, failures + 0.5, scale=1 / exposure).round(2),
)
print(f"The prior has {b / B:.0%} of the weight in the posterior mean")

# %% [markdown]
# In at most 150 words, tell the manager what the records show, how much the objection matters, and
# what you advise. *(6 marks)*

# %% [markdown] tags=["written", "marks-6"]
# The advice may go either way, if it follows from the two probabilities above.
#
# - It gives both probabilities in plain words, and not just a mean against the limit *(2 marks)*.
# - It says how much of the answer comes from the prior, by comparing `b` with `exposure`, and that
#   the prior deserves that weight only if these units are exchangeable with the industry's *(2)*.
# - It advises, and says whether the choice of prior changes the advice. If it does, it asks for
#   something that would settle the matter, such as records of other coastal units *(2)*.
