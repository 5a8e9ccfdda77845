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
# # Week 5: good years and bad
#
# This sheet goes with chapters 11 to 13, and has 20 marks.

# %% tags=["parameters"]
seed = 0

# %% tags=["draw"]
import numpy as np
from scipy import stats

from outage_rates.book.dealing import check, deals, exactly, mean_of

for rng, key in deals(seed, "week_05"):
    known_rate, known_k, span = (
        round(rng.uniform(2, 6), 1),
        int(rng.integers(2, 6)),
        int(rng.integers(5, 13)),
    )
    year = stats.nbinom(known_k, known_k / (known_k + known_rate))
    key["mean_sd"] = exactly(
        (year.var() / span) ** 0.5, slip=(known_rate / span) ** 0.5
    )
    yearly = rng.poisson(rng.uniform(4, 9) * rng.gamma(2, 1 / 2, 14))
    limit = round(
        yearly.mean() - rng.uniform(1.6, 2.4) * (yearly.mean() / 14) ** 0.5, 1
    )
    if yearly.var() < 2 * yearly.mean():
        continue
    rate, k = np.meshgrid(np.linspace(0.5, 40, 400), np.geomspace(0.1, 100, 80))
    prior = stats.lognorm.logpdf(rate, 1, scale=np.e) + stats.norm.logpdf(
        np.log(k), 1, 1
    )
    log = prior + sum(
        stats.nbinom.logpmf(each, k, k / (k + rate)) for each in yearly
    )
    key["rate"] = mean_of(rate, log, slip=yearly.sum())
    key["log_k"] = mean_of(np.log(k), log, slip=-mean_of(np.log(k), log).value)
    key["spread"] = mean_of(1 + rate / k, log, slip=1)

# %%
import arviz as az
import numpy as np
import pymc as pm
from scipy import stats

from outage_rates.diagnostics import verdict

# %% [markdown]
# ## 1. By hand
#
# In each year, a line's count is Poisson with the mean $\lambda G$. The passing factor $G$ is drawn
# afresh each year, with a mean of 1 and a variance of $1/k$.

# %% tags=["given"]
known_rate, known_k, span

# %% [markdown]
# **(a)** Derive the mean and the variance of one year's count $N$. You may use that a Poisson count
# with the mean $m$ has a mean square of $m + m^2$. Then give the SD of the mean of $n$ such yearly
# counts. What would it be if $G$ were drawn only once, for all the years? *(5 marks)*

# %% [markdown] tags=["written", "marks-5"]
# The mean is $\lambda$. The mean square is the average of $\lambda G + \lambda^2 G^2$, which is
# $\lambda + \lambda^2 (1 + 1/k)$ *(2 marks)*. So the variance is $\lambda + \lambda^2 / k$ *(1)*.
# The years are independent, so their mean has the SD $\sqrt{(\lambda + \lambda^2 / k) / n}$ *(1)*.
#
# With one $G$, the total is one such count with $n \lambda$ in place of $\lambda$. The SD is then
# $\sqrt{\lambda / n + \lambda^2 / k}$, which never shrinks to zero *(1)*.

# %% [markdown]
# **(b)** With a new $G$ each year, put that SD in `mean_sd`. Take $\lambda$, $k$ and $n$ to be
# `known_rate`, `known_k` and `span`. *(3 marks)*

# %% tags=["solution"]
mean_sd = np.sqrt((known_rate + known_rate**2 / known_k) / span)
print(mean_sd)

# %% tags=["test", "marks-3"]
check(key, mean_sd=mean_sd)

# %% [markdown]
# ## 2. In PyMC
#
# A busy feeder had these `yearly` counts in fourteen years.

# %% tags=["given"]
yearly

# %% [markdown]
# Fit the model of problem 1. Take $G$ to be Gamma and integrate it out, and use
# `pm.LogNormal("rate", 1, 1)` and `pm.LogNormal("k", 1, 1)`. Keep the result in `trace`. Put the
# posterior mean of the model's ratio of variance to mean, $1 + \lambda / k$, in `spread`, and
# compare it with the record's own ratio. *(6 marks)*

# %% tags=["solution"]
with pm.Model():
    rate, k = pm.LogNormal("rate", 1, 1), pm.LogNormal("k", 1, 1)
    pm.NegativeBinomial("yearly", mu=rate, alpha=k, observed=yearly)
    trace = pm.sample(
        2000, chains=4, target_accept=0.95, random_seed=1, quiet=True
    )

print(verdict(trace))
post = az.extract(trace, keep_dataset=True)
spread = np.mean(1 + post["rate"].values / post["k"].values)
print(spread, "against", yearly.var(ddof=1) / yearly.mean())

# %% tags=["test", "marks-6"]
check(
    key,
    rate=trace.posterior["rate"].mean(),
    log_k=np.log(trace.posterior["k"].values).mean(),
    spread=spread,
)

# %% [markdown]
# ## 3. A judgement
#
# A contractor must pay a penalty if it is shown, with a probability of 95%, that the feeder's
# lasting rate is above `limit`. The utility's lawyer has fitted a steady Poisson rate with the
# Jeffreys prior.

# %% tags=["given"]
limit

# %% [markdown]
# Find the probability of a rate above the limit by the lawyer's model and by yours. Then make a
# posterior predictive check of the lawyer's model that could fail.

# %% tags=["solution"]
steady = stats.gamma(0.5 + yearly.sum(), scale=1 / 14)
print("Steady:", steady.sf(limit).round(3))
print("With bad years:", np.mean(post["rate"].values > limit).round(3))
made = stats.poisson.rvs(
    steady.rvs(4000, random_state=1), size=(14, 4000), random_state=2
)
print(
    "Steady replicates as uneven:",
    np.mean(made.var(0) / made.mean(0) >= yearly.var() / yearly.mean()),
)

# %% [markdown]
# In at most 150 words, write your opinion as an expert witness. *(6 marks)*

# %% [markdown] tags=["written", "marks-6"]
# - It checks a feature that the steady model was not fitted to, such as the ratio of variance to
#   mean, and reports the result *(2 marks)*.
# - It explains in plain words that the two models give much the same estimate, but that the steady
#   one is too sure of it *(2)*.
# - It holds the probability from the model with bad years against 95%, and does not say that an
#   unproved breach is a disproved one *(2)*.
