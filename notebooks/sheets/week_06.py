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
# # Week 6: a forecast on trial
#
# This sheet goes with chapters 14 to 16, and has 20 marks.

# %% tags=["parameters"]
seed = 0

# %% tags=["draw"]
import numpy as np
from scipy import stats

from outage_rates.book.dealing import check, deals, exactly, mean_of

for rng, key in deals(seed, "week_06"):
    lines, each, year_var = (
        int(rng.integers(10, 40)) * 10,
        round(rng.uniform(0.3, 0.9), 2),
        int(rng.integers(2, 9)) / 100,
    )
    total = stats.nbinom(1 / year_var, 1 / (1 + year_var * lines * each))
    key["total_sd"] = exactly(
        total.std(), slip=(lines * (each + each**2 * year_var)) ** 0.5
    )
    truth = rng.gamma(1.5, 0.6, 100)
    past, hidden = rng.poisson(3 * truth), rng.poisson(truth)
    vendor = (
        (truth * rng.lognormal(0, rng.uniform(0.1, 0.45), 100))
        .round(2)
        .clip(0.02)
    )
    mu, a = np.meshgrid(np.linspace(0.4, 1.7, 50), np.geomspace(0.3, 20, 40))
    log = stats.lognorm.logpdf(mu, 1) + stats.norm.logpdf(np.log(a), 0.5, 1)
    log += sum(stats.nbinom.logpmf(n, a, a / (a + 3 * mu)) for n in past)
    key["mu"] = mean_of(mu, log, slip=past.mean())
    chances = [
        mean_of(
            stats.nbinom.pmf(y, a + n, (a / mu + 3) / (a / mu + 4)), log
        ).value
        for n, y in zip(past, hidden, strict=True)
    ]
    unpooled = -stats.nbinom.logpmf(
        hidden,
        a.flat[log.argmax()],
        1 / (1 + past.mean() / 3 / a.flat[log.argmax()]),
    ).mean()
    key["log_score"] = exactly(-np.log(chances).mean(), slip=unpooled)

# %%
import arviz as az
import numpy as np
import pymc as pm
from scipy import stats

from outage_rates.diagnostics import verdict

# %% [markdown]
# ## 1. By hand
#
# A grid has $n$ lines, each with the same known rate $\lambda$. Next year's severity $S$ multiplies
# every line's rate. It has a mean of 1 and a variance of $v$. Once $S$ is given, the counts are
# independent and Poisson.

# %% tags=["given"]
lines, each, year_var

# %% [markdown]
# **(a)** Derive the variance of the grid's total. You may use that a Poisson count with the mean
# $m$ has a mean square of $m + m^2$. Then find the variance that we would get by wrongly giving
# each line a severity of its own. What happens to each SD, as a share of the mean, when the grid
# grows very large? *(5 marks)*

# %% [markdown] tags=["written", "marks-5"]
# Given $S$, the total is Poisson with the mean $n \lambda S$ *(1 mark)*. Its mean square is
# $n \lambda + n^2 \lambda^2 (1 + v)$, so its variance is $n \lambda + n^2 \lambda^2 v$ *(2)*.
#
# With a severity for each line, the variances of the lines add up to $n \lambda + n \lambda^2 v$
# *(1)*. As a share of the mean, that SD falls to zero, while the right one falls only to $\sqrt v$
# *(1)*.

# %% [markdown]
# **(b)** Put the right SD of the total in `total_sd`. Take $n$, $\lambda$ and $v$ to be `lines`,
# `each` and `year_var`. *(3 marks)*

# %% tags=["solution"]
total_sd = np.sqrt(lines * each + (lines * each) ** 2 * year_var)
print(total_sd)

# %% tags=["test", "marks-3"]
check(key, total_sd=total_sd)

# %% [markdown]
# ## 2. In PyMC
#
# A hundred lines had the counts `past` in three years, and `hidden` in the one year after. Their
# yearly rates are steady, and come from a Gamma population with the mean $\mu$ and the shape $a$.

# %% tags=["given"]
past, hidden

# %% [markdown]
# Fit that model to `past` alone, with the rates integrated out, and with `pm.LogNormal("mu", 0, 1)`
# and `pm.LogNormal("a", 0.5, 1)`. Keep the result in `trace`. Then test it on the hidden year. In
# each draw, a line's rate has a Gamma posterior, so its next count is negative binomial. Average
# over the draws the probability of the count that came, and take minus its natural logarithm. Put
# the mean of those scores over the lines in `log_score`. *(6 marks)*

# %% tags=["solution"]
with pm.Model():
    mu, a = pm.LogNormal("mu", 0, 1), pm.LogNormal("a", 0.5, 1)
    pm.NegativeBinomial("past", mu=3 * mu, alpha=a, observed=past)
    trace = pm.sample(
        2000, chains=4, target_accept=0.95, random_seed=1, quiet=True
    )

print(verdict(trace))
post = az.extract(trace, keep_dataset=True)
shape = post["a"].values[:, None]
worth = shape / post["mu"].values[:, None] + 3
ours = -np.log(
    stats.nbinom.pmf(hidden, shape + past, worth / (worth + 1)).mean(axis=0)
)
log_score = ours.mean()
print(log_score)

# %% tags=["test", "marks-6"]
check(key, mu=trace.posterior["mu"].mean(), log_score=log_score)

# %% [markdown]
# ## 3. A judgement
#
# A vendor sells forecasts that are made from satellite pictures, for about the pay of one engineer.
# Before the hidden year, it gave a Poisson forecast for each line, with the means `vendor`.

# %% tags=["given"]
vendor

# %% [markdown]
# Score the vendor in the same way. Find the mean difference between its score and yours, line by
# line, and the standard error of that mean.

# %% tags=["solution"]
difference = -stats.poisson.logpmf(hidden, vendor) - ours
print(f"The vendor's score less ours: {difference.mean():.3f}")
print(f"Its standard error: {stats.sem(difference):.3f}")

# %% [markdown]
# In at most 150 words, advise the utility on whether to buy. *(6 marks)*

# %% [markdown] tags=["written", "marks-6"]
# - It reads the sign rightly, since a lower score is better, and pairs the scores line by line *(2
#   marks)*.
# - It holds the difference against twice its standard error. If it is smaller, it says that the
#   trial cannot tell, and not that the two are equal *(2)*.
# - It goes beyond the score. One year may be a lucky one, the vendor may have shown only its best
#   trial, and its forecast may add to the counts even if it does not beat them *(2)*.
