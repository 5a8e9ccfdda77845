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
# # Sample exam: the breakers of a region
#
# This paper covers the whole course, and has 40 marks. Allow two hours. You may use the book.

# %% tags=["parameters"]
seed = 0

# %% tags=["draw"]
import numpy as np
from scipy import stats

from outage_rates.book.dealing import check, deals, exactly, mean_of

for rng, key in deals(seed, "exam"):
    a, b = int(rng.integers(2, 5)), int(rng.integers(10, 30)) * 10
    missed, service = (
        round(rng.uniform(0.2, 0.5), 2),
        int(rng.integers(20, 50)) * 10,
    )
    logged = int(rng.integers(4, 12))
    rate = np.linspace(1e-5, 0.2, 4000)
    log = stats.gamma.logpdf(rate, a, scale=1 / b) + stats.poisson.logpmf(
        logged, rate * service * (1 - missed)
    )
    key["true_rate"] = exactly(
        mean_of(rate, log).value, slip=(a + logged) / (b + service)
    )
    stuck, bus_rate = (
        round(rng.uniform(0.005, 0.02), 3),
        round(rng.uniform(0.005, 0.02), 3),
    )
    faults = round(rng.uniform(0.4, 1.5), 1)
    key["blackouts"] = exactly(
        bus_rate + 4 * faults * stuck, slip=bus_rate + faults * stuck
    )
    fleet = rng.integers(40, 200, 30)
    coastal = rng.permutation(np.arange(30) < 12).astype(int)
    failures = rng.poisson(
        0.03
        * fleet
        * rng.uniform(1.3, 2.4) ** coastal
        * rng.gamma(4, 1 / 4, 30)
    )
    m, salt, alpha = np.meshgrid(
        np.linspace(-4.6, -2.5, 36),
        np.linspace(-0.8, 2.2, 36),
        np.geomspace(0.4, 100, 24),
    )
    log = (
        stats.norm.logpdf(m, -3, 1)
        + stats.norm.logpdf(salt)
        + stats.norm.logpdf(np.log(alpha), 1, 1)
    )
    for t, x, n in zip(fleet, coastal, failures, strict=True):
        log = log + stats.nbinom.logpmf(
            n, alpha, alpha / (alpha + t * np.exp(m + salt * x))
        )
    key["salt"] = mean_of(salt, log, slip=mean_of(np.exp(salt), log).value)
    mu = np.exp(m + salt * coastal[worst := np.argmax(failures / fleet)])
    key["worst_rate"] = mean_of(
        (alpha + failures[worst]) / (alpha / mu + fleet[worst]),
        log,
        slip=failures[worst] / fleet[worst],
    )
    later = int(rng.poisson(0.85 * fleet[worst] * key["worst_rate"].value))

# %%
import arviz as az
import numpy as np
import pymc as pm
from scipy import stats

from outage_rates.diagnostics import verdict

# %% [markdown]
# ## 1. A log with gaps
#
# Breakers of one type fail at a steady rate $\lambda$ per year of service, with a
# $\operatorname{Gamma}(a, b)$ prior. Each failure is left out of the log with the known probability
# $p$, independently of the others. The log has $N$ failures in $t$ years of service.

# %% tags=["given"]
a, b, missed, logged, service

# %% [markdown]
# **(a)** Show that the number of logged failures is Poisson with the mean $(1 - p) \lambda t$, by
# summing over the number that were left out. Then derive the posterior of $\lambda$. Could the log
# alone tell us $p$? *(7 marks)*

# %% [markdown] tags=["written", "marks-7"]
# With $j$ left out, there were $N + j$ failures. The chance of that and of $N$ being logged is
#
# $$
# \frac{(\lambda t)^{N + j} e^{-\lambda t}}{(N + j)!} \binom{N + j}{N} (1 - p)^N p^j
# $$
#
# *(2 marks)*. The sum over $j$ of $(p \lambda t)^j / j!$ is $e^{p \lambda t}$, which leaves the
# Poisson formula with the mean $(1 - p) \lambda t$ *(2)*. So the posterior is
# $\operatorname{Gamma}(a + N,\ b + (1 - p)\, t)$ *(2)*. The likelihood depends only on the product
# $(1 - p) \lambda$, so the log cannot tell the two apart *(1)*.

# %% [markdown]
# **(b)** Put the posterior mean in `true_rate`. Take $p$, $N$ and $t$ to be `missed`, `logged` and
# `service`. *(3 marks)*

# %% tags=["solution"]
true_rate = (a + logged) / (b + (1 - missed) * service)
print(true_rate)

# %% tags=["test", "marks-3"]
check(key, true_rate=true_rate)

# %% [markdown]
# ## 2. A substation
#
# Four lines meet at one busbar, each through a breaker of its own. The substation is blacked out if
# the busbar has a fault, or if a line has a fault and its breaker sticks. The busbar has `bus_rate`
# faults a year, each line has `faults` a year, and a breaker sticks on a share `stuck` of its
# demands.

# %% tags=["given"]
bus_rate, faults, stuck

# %% [markdown]
# **(a)** Give the minimal cut sets, and derive the number of blackouts a year. The four breakers
# are of one type, and share one uncertain chance of sticking. Does putting in its posterior mean
# give the right mean frequency here? Would it if each line had two such breakers, either of which
# could clear the fault? *(5 marks)*

# %% [markdown] tags=["written", "marks-5"]
# The cut sets are the busbar alone, and each of the four lines with its own breaker *(1 mark)*.
# Their frequencies add up to $\lambda_\text{bus} + 4 \lambda p$ *(2)*. That is linear in $p$, so
# its mean gives the right answer *(1)*. With two breakers it would go as $p^2$, whose mean is above
# the square of the mean *(1)*.

# %% [markdown]
# **(b)** Put the blackouts a year in `blackouts`. *(2 marks)*

# %% tags=["solution"]
blackouts = bus_rate + 4 * faults * stuck
print(blackouts)

# %% tags=["test", "marks-2"]
check(key, blackouts=blackouts)

# %% [markdown]
# ## 3. Thirty depots
#
# Thirty depots have had these `failures` of their breakers in `fleet` years of service. Where
# `coastal` is 1, the depot is by the sea. Each depot's rate comes from a Gamma population with the
# shape $\alpha$ and the mean $\exp(m + \text{salt} \times \text{coastal})$.

# %% tags=["given"]
failures, fleet, coastal

# %% [markdown]
# **(a)** Fit that model with the rates integrated out, and with `pm.Normal("m", -3, 1)`,
# `pm.Normal("salt", 0, 1)` and `pm.LogNormal("alpha", 1, 1)`. Keep the result in `trace`. *(5
# marks)*

# %% tags=["solution"]
with pm.Model():
    m, salt = pm.Normal("m", -3, 1), pm.Normal("salt", 0, 1)
    alpha = pm.LogNormal("alpha", 1, 1)
    mu = pm.Deterministic("mu", pm.math.exp(m + salt * coastal))
    pm.NegativeBinomial(
        "failures", mu=mu * fleet, alpha=alpha, observed=failures
    )
    trace = pm.sample(
        2000, chains=4, target_accept=0.95, random_seed=1, quiet=True
    )

print(verdict(trace))
post = az.extract(trace, keep_dataset=True)
print(np.quantile(np.exp(post["salt"].values), [0.05, 0.5, 0.95]))

# %% tags=["test", "marks-5"]
check(key, salt=trace.posterior["salt"].mean())

# %% [markdown]
# **(b)** Take the depot with the highest `failures / fleet`, and put the posterior mean of its rate
# in `worst_rate`. *(4 marks)*

# %% tags=["solution"]
worst, k = np.argmax(failures / fleet), post["alpha"].values
A, B = k + failures[worst], k / post["mu"].values[worst] + fleet[worst]
worst_rate = np.mean(A / B)
print(worst_rate)

# %% tags=["test", "marks-4"]
check(key, worst_rate=worst_rate)

# %% [markdown]
# **(c)** Make one posterior predictive check that the model could fail.

# %% tags=["solution"]
made = stats.nbinom.rvs(
    k, k / (k + post["mu"].values * fleet[:, None]), random_state=1
)
print(np.mean((made / fleet[:, None]).max(axis=0) >= np.max(failures / fleet)))

# %% [markdown]
# Say what you checked and what you found, of the sampler and of the model. *(4 marks)*

# %% [markdown] tags=["written", "marks-4"]
# - It quotes R-hat, ESS and divergences against their limits *(1 mark)*.
# - It chooses a feature that the fit does not match by construction, such as the highest count over
#   years or the number of zeros, and not the total *(2)*.
# - It places the record among the replicates, and concludes no more than that allows *(1)*.

# %% [markdown]
# ## 4. Did it work?
#
# That worst depot was given a new way of servicing its breakers. In as many years of service again,
# it then had `later` failures. Its manager compares that with the count before, and wants the
# method used everywhere.

# %% tags=["given"]
later

# %% [markdown]
# Find the count that the model expected if nothing had been done, with its 90% interval, and the
# probability of a count as low as the one that came.

# %% tags=["solution"]
alone = stats.nbinom(A, B / (B + fleet[worst]))
print("Before:", failures[worst], "After:", later)
print(
    "Expected:",
    alone.mean().mean().round(1),
    np.quantile(alone.rvs(random_state=1), [0.05, 0.95]),
)
print("Chance of so few:", alone.cdf(later).mean().round(2))

# %% [markdown]
# In at most 250 words, write to the board. Say what the evidence shows, what could bias it, and
# what they should do next. *(10 marks)*

# %% [markdown] tags=["written", "marks-10"]
# - It explains regression to the mean in plain words, and uses the model's forecast as the
#   counterfactual *(3 marks)*.
# - It gives the interval or the probability above, and claims neither more nor less than those show
#   *(2)*.
# - It sees that a model of steady rates flatters the work if rates wander *(2)*.
# - It proposes a trial at more depots, with a coin to choose among them, and thinks of its power or
#   its cost *(2)*.
# - A board could act on it, and it has no jargon *(1)*.
