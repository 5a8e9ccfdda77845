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
# # Week 8: poles in the wind
#
# This sheet goes with chapters 20 to 22, and has 20 marks.

# %% tags=["parameters"]
seed = 0

# %% tags=["draw"]
import numpy as np
from scipy import special, stats

from outage_rates.book.dealing import check, deals, exactly, mean_of

for rng, key in deals(seed, "week_08"):
    a, b = int(rng.integers(2, 5)), int(rng.integers(3, 8))
    before, span = int(rng.integers(7, 13)), int(rng.integers(2, 5))
    rate = np.linspace(1e-4, 12, 6000)
    picked = stats.gamma.logpdf(rate, a, scale=1 / b) + stats.poisson.logpmf(
        before, rate * span
    )
    key["seeming"] = exactly(
        1 - mean_of(rate, picked).value * span / before,
        slip=1 - a / b * span / before,
    )
    gust = np.sort(rng.integers(40, 76, 18))
    down = rng.binomial(
        200,
        special.expit(
            rng.uniform(-5.2, -4.2) + rng.uniform(0.8, 1.3) * (gust - 60) / 10
        ),
    )
    level, slope = np.meshgrid(
        np.linspace(-7, -3, 150), np.linspace(-0.3, 2.8, 150)
    )
    log = stats.norm.logpdf(level, -4, 2) + stats.norm.logpdf(slope, 0, 2)
    log += sum(
        stats.binom.logpmf(n, 200, special.expit(level + slope * (g - 60) / 10))
        for g, n in zip(gust, down, strict=True)
    )
    key["slope"] = mean_of(slope, log, slip=mean_of(slope, log).value / 10)
    key["at_90"] = mean_of(
        200 * special.expit(level + 3 * slope), log, slip=down.max()
    )
    feared = 500 * np.log(
        0.8
        + 0.2 * mean_of(np.exp(4 * special.expit(level + 3 * slope)), log).value
    )
    price = round(
        2 * key["at_90"].value
        + rng.uniform(0.3, 0.7) * (feared - 2 * key["at_90"].value)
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
# The lines of a grid have steady rates from a $\operatorname{Gamma}(a, b)$ population. One of them
# is picked for work because it had $N$ outages in $t$ years. The work does nothing at all.

# %% tags=["given"]
a, b, before, span

# %% [markdown]
# **(a)** Derive the count that we should expect in the next $t$ years, and so the share of its
# outages that the work will seem to have saved. Show that this share is positive exactly when the
# line's $N / t$ is above the population's mean. What is the most that it can be? *(5 marks)*

# %% [markdown] tags=["written", "marks-5"]
# The posterior mean is $(a + N) / (b + t)$, so we expect $t\,(a + N) / (b + t)$ outages *(2
# marks)*. The seeming saving is 1 less that over $N$, which is $(bN - at) / (N (b + t))$ *(1)*. It
# is positive when $N / t > a / b$ *(1)*. As $N$ grows it rises towards $b / (b + t)$, the prior's
# share of the weight *(1)*.

# %% [markdown]
# **(b)** Put that share in `seeming`, as a number between 0 and 1. Take $N$ and $t$ to be `before`
# and `span`. *(3 marks)*

# %% tags=["solution"]
seeming = (b * before - a * span) / (before * (b + span))
print(seeming)

# %% tags=["test", "marks-3"]
check(key, seeming=seeming)

# %% [markdown]
# ## 2. In PyMC
#
# A line has 200 poles. In eighteen storms with these peak `gust` speeds, in miles an hour, `down`
# of them fell. Each pole falls independently, and the logit of its chance is
# $\text{level} + \text{slope} \times (\text{gust} - 60) / 10$.

# %% tags=["given"]
gust, down

# %% [markdown]
# Fit that fragility curve, with `pm.Normal("level", -4, 2)` and `pm.Normal("slope", 0, 2)`. Keep
# the result in `trace`, and put the number of poles that we should expect to fall in a gust of 90
# in `at_90`. Check the model too, by seeing whether the count in the last storm of the list lies
# within its 90% posterior predictive interval. *(6 marks)*

# %% tags=["solution"]
with pm.Model():
    level, slope = pm.Normal("level", -4, 2), pm.Normal("slope", 0, 2)
    pm.Binomial(
        "down", 200, logit_p=level + slope * (gust - 60) / 10, observed=down
    )
    trace = pm.sample(
        2000, chains=4, target_accept=0.95, random_seed=1, quiet=True
    )

print(verdict(trace))
post = az.extract(trace, keep_dataset=True)
level, slope = post["level"].values, post["slope"].values
falling = 200 * special.expit(level + 3 * slope)
at_90 = falling.mean()
made = stats.binom.rvs(
    200, special.expit(level + slope * (gust[-1] - 60) / 10), random_state=1
)
print(at_90, np.quantile(made, [0.05, 0.95]), "against", down[-1])

# %% tags=["test", "marks-6"]
check(key, slope=trace.posterior["slope"].mean(), at_90=at_90)

# %% [markdown]
# ## 3. A judgement
#
# Stays on all the poles would cost `price` thousand dollars, and would stop any from falling in an
# extreme gust. Each fallen pole costs 10 thousand. In the life of the stays there is one chance in
# five of a gust of 90. The stays make no difference in lesser storms, in which it is trees that
# bring poles down.

# %% tags=["given"]
price

# %% [markdown]
# Find the mean loss with the stays and without them. Then find the sure loss that is as bad as
# going without, for a company with the risk tolerance $R = 500$ thousand dollars. In each draw,
# take the loss in such a gust to be 10 times its expected number of poles. Average the utility over
# the draws and over whether the gust comes, and then turn it back into money.

# %% tags=["solution"]
loss = 10 * falling
print(f"With stays: {price}. Without: {0.2 * loss.mean():.0f} on average")
print(
    f"As bad as a sure {500 * np.log(0.8 + 0.2 * np.exp(loss / 500).mean()):.0f}"
)

# %% [markdown]
# In at most 150 words, advise a large company and the cautious one, and say how far the figures can
# be trusted. *(6 marks)*

# %% [markdown] tags=["written", "marks-6"]
# - It compares the price with the mean loss for the large company, and with the certainty
#   equivalent for the cautious one *(2 marks)*.
# - It explains that the two share their beliefs and differ in their utilities *(1)*.
# - It sees that 90 lies far past the record, so that the formula and not the data gives the answer,
#   however well the check went *(2)*.
# - It names one more assumption that matters, such as that a falling pole does not pull down the
#   next *(1)*.
