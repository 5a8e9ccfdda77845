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
# # Week 4: does length matter?
#
# This sheet goes with chapters 8 to 10, and has 20 marks.

# %% tags=["parameters"]
seed = 0

# %% tags=["draw"]
import numpy as np
from scipy import stats

from outage_rates.book.dealing import check, deals, exactly, mean_of

for rng, key in deals(seed, "week_04"):
    shared, own = (
        round(rng.uniform(0.3, 0.7), 2),
        round(rng.uniform(0.3, 0.7), 2),
    )
    seen = round(rng.uniform(0.8, 1.6), 1)
    cloud = np.linspace(-6, 6, 2001)
    joint = stats.multivariate_normal(
        cov=shared**2 + own**2 * np.eye(2)
    ).logpdf(np.c_[cloud, np.full(2001, seen)])
    key["neighbour"] = exactly(
        mean_of(cloud, joint).value, slip=seen * shared / (shared + own)
    )
    miles = rng.lognormal(np.log(20), 1, 80).round(1).clip(0.5)
    expected = (
        6 * rng.uniform(0.3, 0.6) * (miles / 20) ** rng.uniform(0.15, 0.55)
    )
    outages = rng.poisson(expected * rng.gamma(2, 1 / 2, 80))
    m, b, alpha = np.meshgrid(
        np.linspace(-1.8, 0.2, 32),
        np.linspace(-0.4, 1.6, 32),
        np.geomspace(0.3, 60, 20),
    )
    log = (
        stats.norm.logpdf(m, -1, 2)
        + stats.norm.logpdf(b, 0.5, 1)
        + stats.norm.logpdf(np.log(alpha), 1, 1)
    )
    zeros = 0
    for length, count in zip(miles, outages, strict=True):
        p = alpha / (alpha + 6 * np.exp(m) * (length / 20) ** b)
        log, zeros = (
            log + stats.nbinom.logpmf(count, alpha, p),
            zeros + p**alpha,
        )
    key["slope"] = mean_of(b, log, slip=1)
    key["m"] = mean_of(m, log, slip=mean_of(m, log).value + np.log(6))
    key["zeros"] = mean_of(zeros, log, slip=np.exp(-expected).sum())

# %%
import arviz as az
import numpy as np
import pymc as pm
from scipy import stats

from outage_rates.diagnostics import verdict

# %% [markdown]
# ## 1. By hand
#
# Two lines lie in one district. Each one's effect on its log rate is $s\,u + r\,z_i$, where $u$
# belongs to the district and $z_i$ to the line. All three of $u$, $z_1$ and $z_2$ are independent
# and standard normal. The sizes $s$ and $r$ are `shared` and `own`.

# %% tags=["given"]
shared, own, seen

# %% [markdown]
# **(a)** Derive the covariance matrix of the two effects, and their correlation $\rho$. The
# covariance of two sums is the sum of the covariances of all their pairs of terms, and independent
# terms have none. Then show that the second effect, less $\rho$ times the first, has no covariance
# with the first. For normal quantities that makes the two independent. What does it tell you about
# the mean of the second effect, once the first is known? *(5 marks)*

# %% [markdown] tags=["written", "marks-5"]
# Each effect has the variance $s^2 + r^2$ *(1 mark)*. Only $u$ is in both, so their covariance is
# $s^2$ *(1)*, and $\rho = s^2 / (s^2 + r^2)$ *(1)*.
#
# The covariance of $e_2 - \rho e_1$ with $e_1$ is $s^2 - \rho\,(s^2 + r^2) = 0$ *(1)*. So knowing
# $e_1$ leaves the mean of $e_2 - \rho e_1$ at 0, and the mean of $e_2$ is $\rho e_1$ *(1)*.

# %% [markdown]
# **(b)** We learn that the first line's effect is `seen`. Put the mean of the second's in
# `neighbour`. *(3 marks)*

# %% tags=["solution"]
neighbour = seen * shared**2 / (shared**2 + own**2)
print(neighbour)

# %% tags=["test", "marks-3"]
check(key, neighbour=neighbour)

# %% [markdown]
# ## 2. In PyMC
#
# Eighty lines of these `miles` had these `outages` in six years. Each count is negative binomial
# with the shape $\alpha$, and a line's expected outages *per year* are $\mu_i$, where
# $\ln \mu_i = m + \text{slope} \times \ln(\text{miles}_i / 20)$.

# %% tags=["given"]
miles, outages

# %% [markdown]
# Fit that model, with `pm.Normal("m", -1, 2)`, `pm.Normal("slope", 0.5, 1)` and
# `pm.LogNormal("alpha", 1, 1)`. Keep the result in `trace`. As a posterior predictive check, put
# the mean number of lines with no outage in a replicate of the record in `zeros`, and compare it
# with the real number. *(6 marks)*

# %% tags=["solution"]
with pm.Model():
    m, slope = pm.Normal("m", -1, 2), pm.Normal("slope", 0.5, 1)
    alpha = pm.LogNormal("alpha", 1, 1)
    mu = pm.Deterministic("mu", 6 * pm.math.exp(m + slope * np.log(miles / 20)))
    pm.NegativeBinomial("outages", mu=mu, alpha=alpha, observed=outages)
    trace = pm.sample(
        2000, chains=4, target_accept=0.95, random_seed=1, quiet=True
    )

print(verdict(trace))
post = az.extract(trace, keep_dataset=True)
k = post["alpha"].values
made = stats.nbinom.rvs(k, k / (k + post["mu"].values), random_state=1)
replicates = (made == 0).sum(axis=0)
zeros = replicates.mean()
print(
    zeros,
    np.quantile(replicates, [0.05, 0.95]),
    "against",
    np.sum(outages == 0),
)

# %% tags=["test", "marks-6"]
check(
    key,
    m=trace.posterior["m"].mean(),
    slope=trace.posterior["slope"].mean(),
    zeros=zeros,
)

# %% [markdown]
# ## 3. A judgement
#
# The regulator ranks lines by their outages per mile, and fines the worst ten. Find the 90%
# interval of the factor by which doubling a line's length multiplies its rate, and look at the
# lengths of the ten lines that would be fined.

# %% tags=["solution"]
print(
    "Doubling:", np.quantile(2 ** post["slope"].values, [0.05, 0.95]).round(2)
)
fined = np.argsort(-outages / miles)[:10]
print(
    "Median miles of the ten:",
    np.median(miles[fined]),
    "and of all:",
    np.median(miles),
)

# %% [markdown]
# In at most 150 words, say whether the model passed its check, whether the ranking is fair, and
# what you would use in its place. *(6 marks)*

# %% [markdown] tags=["written", "marks-6"]
# - It sets the real number of zeros within the spread of the replicates, and not only against their
#   mean *(1 mark)*.
# - It sees that a rate per mile assumes a slope of 1, or a factor of 2, and compares that with the
#   interval *(2)*.
# - It gives both reasons why short lines are fined: the rate may grow more slowly than the length,
#   and one unlucky outage on a short line is a great many per mile *(2)*.
# - It proposes a shrunken measure, such as each line's posterior rate over that of its length
#   *(1)*.
