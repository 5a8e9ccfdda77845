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
# # Week 3: cable joints
#
# This sheet goes with chapters 5 to 7, and has 20 marks.

# %% tags=["parameters"]
seed = 0

# %% tags=["draw"]
import numpy as np
from scipy import stats

from outage_rates.book.dealing import check, deals, exactly, mean_of

for rng, key in deals(seed, "week_03"):
    lives = rng.uniform(18, 30) * rng.weibull(rng.uniform(1.2, 3), 30)
    watched = rng.uniform(5, 30, 30)
    ages, broke = np.minimum(lives, watched).round(1).clip(0.1), lives < watched
    if not 7 <= broke.sum() <= 18:
        continue
    theta = np.linspace(1e-6, 0.03, 30_000)[:, None]
    life = stats.weibull_min(2, scale=theta**-0.5)
    known = (
        np.where(broke, life.logpdf(ages), life.logsf(ages)).sum(axis=1)
        - 500 * theta[:, 0]
    )
    key["theta_mean"] = exactly(
        mean_of(theta[:, 0], known).value, slip=31 / (500 + np.sum(ages**2))
    )
    k, s = np.meshgrid(np.linspace(0.2, 9, 220), np.geomspace(3, 600, 300))
    prior = stats.lognorm.logpdf(k, 0.7) + stats.norm.logpdf(np.log(s), 3, 1)
    lasted = -sum((t / s) ** k for t in ages)
    dense = [np.log(k / s) + (k - 1) * np.log(t / s) for t in ages]
    log = prior + lasted + sum(np.array(dense)[broke])
    all_failed = prior + lasted + sum(dense)
    key["scale"] = mean_of(s, log, slip=mean_of(s, all_failed).value)
    key["model_15"] = mean_of(
        np.exp(-((15 / s) ** k)), log, slip=np.mean(ages > 15)
    )
    record = stats.CensoredData.right_censored(ages, ~broke)
    key["km_15"] = exactly(
        stats.ecdf(record).sf.evaluate(15), slip=np.mean(ages > 15)
    )

# %%
import arviz as az
import numpy as np
import pymc as pm
from scipy import special, stats

from outage_rates.diagnostics import verdict

# %% [markdown]
# ## 1. By hand
#
# Thirty cable joints have the `ages` below, in years. Where `broke` is true, the joint failed at
# that age. The others are still in service.

# %% tags=["given"]
ages, broke

# %% [markdown]
# **(a)** Suppose that the lives are Weibull with a known shape of 2, and write the survival
# function as $S(t) = e^{-\theta t^2}$. Derive the density, which is minus the slope of $S$, and
# then the likelihood of a record with $d$ failures among its ages $t_i$. Show that a
# $\operatorname{Gamma}(a, b)$ prior for $\theta$ is conjugate, and give the posterior. *(5 marks)*

# %% [markdown] tags=["written", "marks-5"]
# The density is $-S'(t) = 2 \theta t\, e^{-\theta t^2}$ *(1 mark)*. A failure contributes that, and
# a joint in service contributes $S(t_i)$ *(1)*. So the likelihood is proportional to
# $\theta^d \exp(-\theta \sum t_i^2)$, where the sum is over all the joints *(2)*. Multiplying by
# $\theta^{a-1} e^{-b\theta}$ gives $\operatorname{Gamma}(a + d,\ b + \sum t_i^2)$ *(1)*.

# %% [markdown]
# **(b)** With $a = 1$ and $b = 500$, put the posterior mean of $\theta$ in `theta_mean`. *(3
# marks)*

# %% tags=["solution"]
theta_mean = (1 + broke.sum()) / (500 + np.sum(ages**2))
print(theta_mean)

# %% tags=["test", "marks-3"]
check(key, theta_mean=theta_mean)

# %% [markdown]
# ## 2. In PyMC
#
# **(a)** Now let the shape be unknown. Fit a Weibull model with the variables
# `shape = pm.LogNormal("shape", 0, 0.7)` and `scale = pm.LogNormal("scale", 3, 1)`, and keep the
# result in `trace`. Put the probability that a new joint lasts beyond 15 years in `model_15`. *(4
# marks)*

# %% tags=["solution"]
with pm.Model():
    shape, scale = pm.LogNormal("shape", 0, 0.7), pm.LogNormal("scale", 3, 1)
    limit = np.where(broke, np.inf, ages)
    pm.Censored(
        "life", pm.Weibull.dist(shape, scale), upper=limit, observed=ages
    )
    trace = pm.sample(
        2000, chains=4, target_accept=0.95, random_seed=1, quiet=True
    )

print(verdict(trace))
post = az.extract(trace, keep_dataset=True)
k, s = post["shape"].values, post["scale"].values
model_15 = np.exp(-((15 / s) ** k)).mean()
print(model_15)

# %% tags=["test", "marks-4"]
check(key, scale=trace.posterior["scale"].mean(), model_15=model_15)

# %% [markdown]
# **(b)** Check that against the data alone. Put the Kaplan-Meier estimate of the same probability
# in `km_15`. *(2 marks)*

# %% tags=["solution"]
times, lost = np.unique(ages[broke & (ages <= 15)], return_counts=True)
km_15 = np.prod(1 - lost / (ages >= times[:, None]).sum(axis=1))
print(km_15)

# %% tags=["test", "marks-2"]
check(key, km_15=km_15)

# %% [markdown]
# ## 3. A judgement
#
# A manager proposes to replace every joint when it is 15 years old. A planned replacement costs 1,
# and a failure in service costs 4. As in exercise 5.4, the cost per year is the mean cost of a
# replacement over the mean time between replacements. In each of a few hundred draws, divide that
# by the cost per year of waiting for every failure. Also find the probability that the joints wear
# out at all.

# %% tags=["solution"]
t = np.linspace(0, 15, 200)[:, None]
lasts = np.exp(-((t / s) ** k))
planned = (4 - 3 * lasts[-1]) / np.trapezoid(lasts, t, axis=0)
ratio = planned / (4 / (s * special.gamma(1 + 1 / k)))
print("Chance of wear:", np.mean(k > 1).round(2))
print("Ratio of costs:", np.quantile(ratio, [0.05, 0.5, 0.95]).round(2))
print("Chance that the policy pays:", np.mean(ratio < 1).round(2))

# %% [markdown]
# In at most 150 words, say whether the model fits, and advise the manager. *(6 marks)*

# %% [markdown] tags=["written", "marks-6"]
# - It compares the model's figure for 15 years with the Kaplan-Meier one, allowing for how few
#   joints the second rests on *(1 mark)*.
# - It gives the chance of wear and the chance that the policy pays, and sees that the first does
#   not settle the second *(2)*.
# - Its advice follows from the ratio of costs and its interval *(2)*.
# - It names a limit. For example, the cost of waiting rests on lives longer than any in the record,
#   and another age than 15 may be better *(1)*.
