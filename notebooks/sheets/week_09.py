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
# # Week 9: two out of three
#
# This sheet goes with chapters 23 to 25, and has 20 marks.

# %% tags=["parameters"]
seed = 0

# %% tags=["draw"]
import numpy as np
from scipy import stats

from outage_rates.book.dealing import check, deals, exactly, mean_of

for rng, key in deals(seed, "week_09"):
    a, mean_q = round(rng.uniform(1.2, 4), 1), round(rng.uniform(0.01, 0.04), 3)
    q = stats.gamma(a, scale=mean_q / a)
    key["lost"] = exactly(
        q.expect(lambda x: stats.binom.sf(1, 3, x), ub=1),
        slip=stats.binom.sf(1, 3, mean_q),
    )
    true_hours = rng.lognormal(rng.uniform(2, 2.8), rng.uniform(1, 1.4), 40)
    hours, ended = true_hours.clip(0.1, 24).round(1), true_hours < 24
    mu, sigma = np.meshgrid(
        np.linspace(0.5, 5, 150), np.linspace(0.4, 3.5, 150)
    )
    prior = stats.norm.logpdf(mu, 2, 2) + stats.lognorm.logpdf(sigma, 0.5)
    dense = [stats.norm.logpdf(np.log(each), mu, sigma) for each in hours]
    log = (
        prior
        + sum(np.array(dense)[ended])
        + np.sum(~ended) * stats.norm.logsf(np.log(24), mu, sigma)
    )
    key["sigma"] = mean_of(
        sigma, log, slip=mean_of(sigma, prior + sum(dense)).value
    )
    tail = stats.norm.sf(np.log(72), mu, sigma)
    key["over_72"] = mean_of(
        tail, log, slip=mean_of(tail, prior + sum(dense)).value
    )
    common = int(rng.integers(2, 11)) / 100

# %%
import arviz as az
import numpy as np
import pymc as pm
from scipy import stats

from outage_rates.diagnostics import verdict

# %% [markdown]
# ## 1. By hand
#
# A station has three pumps of one type, and needs any two of them. Each is down for a share $q$ of
# the time, independently of the others once $q$ is given. Our posterior for $q$ is a Gamma
# distribution with the shape $a$ and the mean $m$.

# %% tags=["given"]
a, mean_q

# %% [markdown]
# **(a)** List the minimal cut sets. Derive the station's exact unavailability for a known $q$, and
# then its posterior mean. You may use that the means of $q^2$ and $q^3$ are $m^2 (1 + 1/a)$ and
# $m^3 (1 + 1/a)(1 + 2/a)$. Name the effect that makes it differ from the answer with $q = m$. *(5
# marks)*

# %% [markdown] tags=["written", "marks-5"]
# The minimal cut sets are the three pairs *(1 mark)*. Exactly two pumps are down with the chance
# $3 q^2 (1 - q)$ and all three with $q^3$, which add up to $3 q^2 - 2 q^3$ *(2)*. The posterior
# mean is $3 m^2 (1 + 1/a) - 2 m^3 (1 + 1/a)(1 + 2/a)$ *(1)*. The pumps share one uncertain $q$,
# which is the state-of-knowledge correlation *(1)*.

# %% [markdown]
# **(b)** Put that posterior mean in `lost`, with `mean_q` for $m$. *(3 marks)*

# %% tags=["solution"]
lost = mean_q**2 * (1 + 1 / a) * (3 - 2 * mean_q * (1 + 2 / a))
print(lost)

# %% tags=["test", "marks-3"]
check(key, lost=lost)

# %% [markdown]
# ## 2. In PyMC
#
# Forty repairs of such pumps took these `hours`. But the log follows a repair for only 24 hours, so
# where `ended` is false we know only that it took longer.

# %% tags=["given"]
hours, ended

# %% [markdown]
# Fit a log-normal distribution to the repairs, with `pm.Normal("mu", 2, 2)` and
# `pm.LogNormal("sigma", 0, 0.5)` for the mean and the SD of the log hours. Keep the result in
# `trace`, and put the probability that a repair takes over 72 hours in `over_72`. Check the model
# too, by comparing its chance of a repair over 24 hours with the share in the log. *(6 marks)*

# %% tags=["solution"]
with pm.Model():
    mu, sigma = pm.Normal("mu", 2, 2), pm.LogNormal("sigma", 0, 0.5)
    limit = np.where(ended, np.inf, np.log(hours))
    pm.Censored(
        "x", pm.Normal.dist(mu, sigma), upper=limit, observed=np.log(hours)
    )
    trace = pm.sample(
        2000, chains=4, target_accept=0.95, random_seed=1, quiet=True
    )

print(verdict(trace))
post = az.extract(trace, keep_dataset=True)
repair = stats.norm(post["mu"].values, post["sigma"].values)
over_72 = repair.sf(np.log(72)).mean()
print(over_72)
print(
    "Over 24 hours:",
    repair.sf(np.log(24)).mean().round(2),
    "against",
    np.mean(~ended),
)

# %% tags=["test", "marks-6"]
check(key, sigma=trace.posterior["sigma"].mean(), over_72=over_72)

# %% [markdown]
# ## 3. A judgement
#
# The owner plans a fourth pump of the same type, so that any two of four will do. But the pumps
# share one intake. In fact a share `common` of each pump's time down comes from blockages that stop
# all the pumps at once. For the same money, a second intake would remove those.

# %% tags=["given"]
common

# %% [markdown]
# Find the station's unavailability today, with a fourth pump, and with a second intake. Do it both
# with $q = m$ and by averaging over the posterior of problem 1. The beta-factor model splits $q$
# into a common part and an independent one.

# %% tags=["solution"]
for q in (
    mean_q,
    stats.gamma.rvs(a, scale=mean_q / a, size=100_000, random_state=1),
):
    alone, shared = (1 - common) * q, common * q
    today = shared + (1 - shared) * stats.binom.sf(1, 3, alone)
    pump = shared + (1 - shared) * stats.binom.sf(2, 4, alone)
    intake = stats.binom.sf(1, 3, alone)
    print(
        f"Today {today.mean():.5f}, pump {pump.mean():.5f}, intake {intake.mean():.5f}"
    )

# %% [markdown]
# In at most 150 words, advise the owner. Say too what is wrong with their log. *(6 marks)*

# %% [markdown] tags=["written", "marks-6"]
# - It compares the three figures, and sees that no number of pumps can take the station below the
#   common part *(2 marks)*.
# - It goes by the posterior averages, and explains the difference. The doubt about $q$ raises the
#   independent part and leaves the mean of the common one alone, so it favours the pump *(2)*.
# - It says that the log's limit hides the long repairs, which make up much of $q$, so that the tail
#   comes from the log-normal formula. The log should follow every repair to its end *(2)*.
