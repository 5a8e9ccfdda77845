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
# # Week 2: relays on test
#
# This sheet goes with chapters 3 and 4, and has 20 marks.

# %% tags=["parameters"]
seed = 0

# %% tags=["draw"]
import numpy as np
from scipy import stats

from outage_rates.book.dealing import check, deals, exactly, mean_of

for rng, key in deals(seed, "week_02"):
    tests = rng.integers(40, 160, 12)
    failed = rng.binomial(tests, rng.beta(1.2, 30, 12))
    own_tests, own_failed = int(rng.integers(20, 60)), int(rng.integers(1, 4))
    claimed = round(failed.sum() / tests.sum() * rng.uniform(1.1, 1.6), 3)
    posterior = stats.beta(0.5 + own_failed, 0.5 + own_tests - own_failed)
    key["both_fail"] = exactly(posterior.moment(2), slip=posterior.mean() ** 2)
    m, w = np.meshgrid(
        np.linspace(0.001, 0.25, 250), np.geomspace(1, 3000, 100)
    )
    log = stats.beta.logpdf(m, 1, 20) + stats.norm.logpdf(np.log(w), 4, 1)
    log += sum(
        stats.betabinom.logpmf(k, n, m * w, (1 - m) * w)
        for k, n in zip(failed, tests, strict=True)
    )
    clean = stats.betabinom.pmf(0, 100, m * w, (1 - m) * w)
    key["mean"] = mean_of(m, log, slip=1 / 21)
    key["clean"] = mean_of(
        clean, log, slip=(1 - failed.sum() / tests.sum()) ** 100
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
# A type of relay has failed `own_failed` of its `own_tests` tests at one substation. Every demand
# there fails with the same unknown probability $p$. A line is protected by two of these relays, and
# is in danger if both fail.

# %% tags=["given"]
own_failed, own_tests

# %% [markdown]
# **(a)** Let the posterior of $p$ be $\operatorname{Beta}(A, B)$, whose mean is $A / (A + B)$.
# Derive the probability that the next two demands both fail. Do it by updating the posterior after
# the first failure. Show that the result is larger than the square of the mean, and say why. *(5
# marks)*

# %% [markdown] tags=["written", "marks-5"]
# The first demand fails with the probability $A / (A + B)$ *(1 mark)*. After that failure the
# posterior is $\operatorname{Beta}(A + 1, B)$ *(1)*, so both fail with the probability
#
# $$
# \frac{A}{A + B} \times \frac{A + 1}{A + B + 1}
# $$
#
# *(1)*. The second factor is the larger, since $(A + 1)(A + B) - A(A + B + 1) = B > 0$ *(1)*. The
# demands are independent for a known $p$, but one failure is evidence that $p$ is high *(1)*.

# %% [markdown]
# **(b)** Work it out with the Jeffreys prior, and put it in `both_fail`. *(3 marks)*

# %% tags=["solution"]
A, B = 0.5 + own_failed, 0.5 + own_tests - own_failed
both_fail = A * (A + 1) / ((A + B) * (A + B + 1))
print(both_fail)

# %% tags=["test", "marks-3"]
check(key, both_fail=both_fail)

# %% [markdown]
# ## 2. In PyMC
#
# At twelve other substations, the same type failed `failed` of `tests` tests. Each substation has
# its own $p$, from a Beta population whose two numbers are `mean * worth` and `(1 - mean) * worth`.

# %% tags=["given"]
failed, tests

# %% [markdown]
# Write that model, with the variables `mean = pm.Beta("mean", 1, 20)` and
# `worth = pm.LogNormal("worth", 4, 1)`. Integrate each $p$ out by using `pm.BetaBinomial`, which
# takes `n`, `alpha` and `beta`. Keep the result in `trace`. Then find the probability that the
# relays of a new substation pass all of 100 tests, and put it in `clean`. *(6 marks)*

# %% tags=["solution"]
with pm.Model():
    mean, worth = pm.Beta("mean", 1, 20), pm.LogNormal("worth", 4, 1)
    pm.BetaBinomial(
        "failed",
        n=tests,
        alpha=mean * worth,
        beta=(1 - mean) * worth,
        observed=failed,
    )
    trace = pm.sample(
        2000, chains=4, target_accept=0.95, random_seed=1, quiet=True
    )

print(verdict(trace))
post = az.extract(trace, keep_dataset=True)
m, w = post["mean"].values, post["worth"].values
clean = stats.betabinom.pmf(0, 100, m * w, (1 - m) * w).mean()
print(m.mean(), clean)

# %% tags=["test", "marks-6"]
check(key, mean=trace.posterior["mean"].mean(), clean=clean)

# %% [markdown]
# ## 3. A judgement
#
# The maker says: "Over these twelve substations our relays failed less often than `claimed` per
# demand, so you can count on that at any new one."

# %% tags=["given"]
claimed

# %% [markdown]
# Find the probability that the population's mean is under `claimed`, and the probability that a new
# substation's own $p$ is.

# %% tags=["solution"]
print("The mean:", np.mean(m < claimed).round(2))
print(
    "A new substation:",
    stats.beta.cdf(claimed, m * w, (1 - m) * w).mean().round(2),
)

# %% [markdown]
# In at most 150 words, say whether your sampler can be trusted, and whether the maker's claim can.
# *(6 marks)*

# %% [markdown] tags=["written", "marks-6"]
# - It quotes R-hat, ESS and divergences against the limits of 1.01, 400 and none *(2 marks)*.
# - It tells the population's mean from one substation's $p$, and gives both probabilities above
#   *(2)*.
# - It concludes that the first half of the claim is true of the record, and that the second does
#   not follow. Substations differ, and more tests at the other twelve would not remove that spread.
#   Tests on the spot would *(2)*.
