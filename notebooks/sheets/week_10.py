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
# # Week 10: an island's supply
#
# This sheet goes with chapters 26 to 28, and has 20 marks.

# %% tags=["parameters"]
seed = 0

# %% tags=["draw"]
import numpy as np
from scipy import stats

from outage_rates.book.dealing import check, deals, exactly, mean_of

for rng, key in deals(seed, "week_10"):
    size, q = int(rng.integers(4, 9)) * 5, round(rng.uniform(0.02, 0.06), 3)
    peak, base = (
        round(size * rng.uniform(2.1, 2.5)),
        round(size * rng.uniform(1.1, 1.4)),
    )
    load = np.linspace(base, peak, 87_600)
    short = [8760 * np.mean(load > size * (3 - n)) for n in range(4)]
    key["lole"] = exactly(
        stats.binom.pmf(range(4), 3, q) @ short, slip=8760 * (1 - (1 - q) ** 3)
    )
    service = int(rng.integers(3, 7)) * 3
    repairs = (
        rng.exponential(8760 * q / 1.5, 4 + rng.poisson(1.5 * service - 4))
        .round()
        .clip(1)
        .astype(int)
    )
    rate, mean = np.meshgrid(
        np.linspace(0.1, 6, 200), np.geomspace(20, 3000, 200)
    )
    log = stats.lognorm.logpdf(rate, 1) + stats.norm.logpdf(np.log(mean), 5, 1)
    log += stats.poisson.logpmf(len(repairs), rate * service) + sum(
        stats.expon.logpdf(each, 0, mean) for each in repairs
    )
    down = rate * mean / (8760 + rate * mean)
    hours = sum(stats.binom.pmf(n, 3, down) * short[n] for n in range(4))
    key["mttr"] = mean_of(mean, log, slip=1 / repairs.mean())
    key["lole_mean"] = mean_of(hours, log, slip=mean_of(8760 * down, log).value)
    allowed = round(key["lole_mean"].value * rng.uniform(0.95, 1.3), -1)
    hour_cost = round(1e6 / key["lole_mean"].value * rng.uniform(0.8, 1.5), -2)

# %%
import arviz as az
import numpy as np
import pymc as pm
from scipy import stats

from outage_rates.diagnostics import verdict

# %% [markdown]
# ## 1. By hand
#
# An island has three generators of $C$ MW, each with the unavailability $q$. Its load-duration
# curve is a straight line, from the peak $P$ down to the base load $B$ over the 8,760 hours of a
# year. Two generators can meet the base load but not the peak, and one cannot meet even the base
# load. All three can meet the peak.

# %% tags=["given"]
size, q, peak, base

# %% [markdown]
# **(a)** Write out the capacity outage table, and derive a formula for the LOLE in hours a year. Is
# the island N-1 secure? *(5 marks)*

# %% [markdown] tags=["written", "marks-5"]
# With 0, 1, 2 and 3 generators down, the chances are $(1 - q)^3$, $3 q (1 - q)^2$, $3 q^2 (1 - q)$
# and $q^3$ *(1 mark)*. With one down, the load is above $2C$ for a share $(P - 2C) / (P - B)$ of
# the year *(1)*. With two or three down it is always too high *(1)*. So
#
# $$
# \text{LOLE} = 8760 \left[3 q (1 - q)^2\, \frac{P - 2C}{P - B} + 3 q^2 (1 - q) + q^3\right]
# $$
#
# *(1)*. It is not N-1 secure, since one outage at the peak sheds load *(1)*.

# %% [markdown]
# **(b)** Put the LOLE in `lole`. Take $C$, $P$ and $B$ to be `size`, `peak` and `base`. *(3 marks)*


# %% tags=["solution"]
def hours_short(q, units=3):
    one_too_few = (
        stats.binom.pmf(units - 2, units, q) * (peak - 2 * size) / (peak - base)
    )
    return 8760 * (one_too_few + stats.binom.sf(units - 2, units, q))


lole = hours_short(q)
print(lole)

# %% tags=["test", "marks-3"]
check(key, lole=lole)

# %% [markdown]
# ## 2. In PyMC
#
# That $q$ came from a handbook. The island's own generators have run for `service` years between
# them, and each of their breakdowns took one of these `repairs`, in hours. The number of breakdowns
# is Poisson with a steady rate $\lambda$ per year of running, and the repairs are exponential with
# the mean $r$. Then $q = \lambda r / (8760 + \lambda r)$.

# %% tags=["given"]
service, repairs

# %% [markdown]
# Fit that model, with `pm.LogNormal("rate", 0, 1)` and `pm.LogNormal("mttr", 5, 1)`. Keep the
# result in `trace`, and put the posterior mean of the LOLE in `lole_mean`. Check the model too, by
# finding how often a replicate's longest repair is as long as the real longest. *(6 marks)*

# %% tags=["solution"]
with pm.Model():
    rate, mttr = pm.LogNormal("rate", 0, 1), pm.LogNormal("mttr", 5, 1)
    pm.Poisson("breakdowns", rate * service, observed=len(repairs))
    pm.Exponential("repairs", scale=mttr, observed=repairs)
    trace = pm.sample(
        2000, chains=4, target_accept=0.95, random_seed=1, quiet=True
    )

print(verdict(trace))
post = az.extract(trace, keep_dataset=True)
out = post["rate"].values * post["mttr"].values
drawn = out / (8760 + out)
lole_mean = hours_short(drawn).mean()
as_long = 1 - stats.expon.cdf(repairs.max(), 0, post["mttr"].values) ** len(
    repairs
)
print(lole_mean, "and the check gives", as_long.mean().round(2))

# %% tags=["test", "marks-6"]
check(key, mttr=trace.posterior["mttr"].mean(), lole_mean=lole_mean)

# %% [markdown]
# ## 3. A judgement
#
# The island's council wants a LOLE of at most `allowed` hours a year. It can order a fourth
# generator now, or run its three for two more years to get more records. The fourth would cost 1
# million dollars a year, and each hour of shortage costs about `hour_cost` dollars.

# %% tags=["given"]
allowed, hour_cost

# %% [markdown]
# Find the probability that the island meets its aim today, and with a fourth generator. Find the
# mean cost of the shortages that the fourth would prevent. Estimate too how much two more years
# would narrow the relative SD of $q$, which goes roughly as 1 over the square root of the number of
# breakdowns.

# %% tags=["solution"]
for units in (3, 4):
    print(
        units,
        "generators:",
        np.mean(hours_short(drawn, units) <= allowed).round(2),
    )
print(
    f"It saves {hour_cost * (lole_mean - hours_short(drawn, 4).mean()):,.0f} a year"
)
print(
    f"Waiting multiplies the SD by about {np.sqrt(service / (service + 6)):.2f}"
)

# %% [markdown]
# In at most 150 words, advise the council. *(6 marks)*

# %% [markdown] tags=["written", "marks-6"]
# - It gives the probability of meeting the aim, and not only a mean against it *(2 marks)*.
# - It sees that two more years add six years of running, which narrow the doubt only a little and
#   are unlikely to settle the matter *(2)*.
# - It weighs the saving against the cost as well as against the aim. It notes that the LOLE is a
#   long-run average, or that breakdowns may have common causes *(2)*.
