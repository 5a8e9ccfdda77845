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
# # Times between failures
#
# Is a unit more likely to fail when it has been running for a long time?
#
# So far we have only counted failures, and assumed that they come at a steady rate. The times
# between them let us test that assumption. The answer matters for maintenance: if risk grows with
# running time, an overhaul at fixed intervals pays, and if it does not, the overhaul is wasted. We
# will also meet a trap that lies in nearly all records of time, the wait that was not over when the
# record ended.

# %% tags=["parameters", "hide-input"]
data = None  # A file, a folder or a list of them; None is the simulated demo
lines = None  # An inventory of the lines
years = None  # Such as 1999 or "2016-2021"
options = {}  # For the reader, such as {"date_order": "dmy"}
seed = 0  # Fixes the random numbers
draws = 1000  # How many draws each of the sampler's four chains keeps
cache = ".fits"  # A folder in which the chapters share their fits

# %% tags=["hide-input"]
from outage_rates.book.page import Page

page = Page(
    about="""real, published failure times from {cite:t}`proschan1963`.
    They are the same in every build of the book."""
)

# %% [markdown]
# ## Twelve waits
#
# These are the hours of operation between failures of the air conditioning in one aircraft. They
# are a classic of reliability, and small enough to see whole. They are usually printed in order of
# size, as here, and not in the order in which they happened. So do not read the list as a unit that
# gets better and better.

# %%
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from scipy import stats

hours = np.array([3, 5, 7, 18, 43, 85, 91, 98, 100, 130, 230, 487])
print(f"{len(hours)} failures in {hours.sum():,} hours")
print(f"Mean {hours.mean():.0f} hours, median {np.median(hours):.0f}")


# %% [markdown]
# The waits run from 3 hours to nearly 500. It is tempting to think that something must have
# changed, but a steady rate produces very uneven waits too.
#
# We will assume that each repair leaves the unit **as good as new**. Its age then starts again from
# zero at every repair, and the waits are independent draws from one distribution, which is called a
# **renewal process**. That is why their order does not matter to us. It is a real assumption. A
# unit that wears out in spite of its repairs has waits that shorten over its life, and a sorted
# list could never show that.
#
# ## A steady rate: the exponential distribution
#
# If failures come at a steady rate $\lambda$, the chance of lasting longer than $t$ is the Poisson
# chance of no failure in that time. This is called the **survival function**:
#
# $$
# S(t) = e^{-\lambda t}
# $$
#
# The waits then have an **exponential distribution**, with the density $\lambda e^{-\lambda t}$.
# Multiplying that density over $N$ waits that add up to $T$ gives the {term}`likelihood`
# $\lambda^N e^{-\lambda T}$. We have seen this before: it is the likelihood of a Poisson count. So
# if the rate is steady, the individual times add nothing to the count and the total, and [our two
# additions](one_line.ipynb) still apply. We use the Jeffreys {term}`prior`.


# %%
def steady(failures, time):
    return stats.gamma(0.5 + failures, scale=1 / time)


rate = steady(len(hours), hours.sum() / 1000)
low, high = rate.interval(0.9)
print(f"{rate.mean():.1f} per thousand hours (90%: {low:.1f} to {high:.1f})")

# %% [markdown]
# Twelve failures fix the rate only to within a factor of about 1.6 either way.
#
# ## Waits that are not over
#
# Suppose that the airline had stopped watching each run after 120 hours. For the three longest
# waits we would know only that they were longer than that. Such an observation is called
# **censored**. Real records are full of them: every line that is in service today is in the middle
# of a wait.

# %%
failed = hours <= 120
watched = np.minimum(hours, 120)

# %% tags=["hide-input"]
run = np.arange(1, 13)
plt.hlines(run, 0, watched, color="grey")
plt.plot(watched[failed], run[failed], "x", color="black", label="Failed")
plt.plot(watched[~failed], run[~failed], ">", color="black", label="Censored")
plt.xlabel("Hours since the last repair")
plt.ylabel("Wait, in order of size")
plt.legend(loc="lower right")
plt.show()

# %% [markdown] tags=["caption"]
# The twelve waits as they would look if each had been watched for at most 120 hours.

# %% [markdown]
# What should we do with the three arrows? We might drop them, or pretend that they failed at 120
# hours. The right way is to put into the likelihood exactly what we saw. A failure contributes its
# density, and a censored wait contributes $S(t)$, the chance of lasting that long. With a steady
# rate, that means that a censored wait adds to the time but not to the count.

# %%
ways = {
    "all twelve, uncensored": rate,
    "censored, done rightly": steady(failed.sum(), watched.sum() / 1000),
    "counted as failures": steady(len(watched), watched.sum() / 1000),
    "dropped": steady(failed.sum(), watched[failed].sum() / 1000),
}
rows = {name: [way.mean(), *way.interval(0.9)] for name, way in ways.items()}
pd.DataFrame(rows, index=["per thousand hours", "5%", "95%"]).T.round(1)

# %% [markdown]
# Done rightly, the censored record gives a wider interval that still holds the full record's
# estimate comfortably. Both wrong ways push the rate up. Dropping the censored waits gives more
# than twice the full record's estimate, since they are precisely the good runs. Leaving the lines
# that never tripped out of a study of a grid is the same mistake.
#
# ## A changing risk: the Weibull distribution
#
# The **hazard** is the failure rate at a given age, among the units that have lasted that long. For
# the exponential distribution it is constant: a unit that has run for a year is no more likely to
# fail than one just repaired. The **Weibull distribution** lets it change, by means of a **shape**
# $k$. Its scale $s$ is a typical wait, the time by which 63% of units have failed:
#
# $$
# S(t) = e^{-(t/s)^k} \qquad \text{hazard}(t) = \frac{k}{s} \left(\frac{t}{s}\right)^{k-1}
# $$

# %% tags=["hide-input"]
age = np.linspace(2, 300, 300)
for k, style in [(0.6, "--"), (1, "-"), (2, ":")]:
    hazard = 1000 * k / 100 * (age / 100) ** (k - 1)
    plt.plot(age, hazard, color="black", ls=style, label=f"Shape {k}")
plt.xlabel("Hours since the last repair")
plt.ylabel("Failures per thousand hours")
plt.legend()
plt.show()

# %% [markdown] tags=["caption"]
# The Weibull hazard for three shapes, each with a scale of 100 hours.

# %% [markdown]
# A shape above 1 means wear, as in a breaker's contacts. A shape below 1 means that the risk is
# greatest just after a repair, as when the first visit did not find the true fault. A shape of
# exactly 1 is the exponential distribution. So our question becomes a question about $k$.
#
# There is no {term}`conjugate <Conjugate prior>` prior here, so we turn to PyMC. Both unknowns are
# positive, and we give them **log-normal** priors, which means that their logarithms are normal.
# Half of the shape's prior lies on each side of 1, so it favours neither. `pm.Weibull.dist` makes a
# bare distribution, which needs no name because it is not a variable of the model. `pm.Censored`
# wraps it, and treats any value at the limit as "this long or longer". We write the model as a
# function of that limit, so that we can use it with and without censoring.

# %%
import arviz as az
import pymc as pm


def weibull_draws(limit):
    with pm.Model():
        shape = pm.LogNormal("shape", 0, 0.7)
        scale = pm.LogNormal("scale", np.log(100), 1.5)
        wait = pm.Weibull.dist(shape, scale)
        pm.Censored("wait", wait, upper=limit, observed=hours.clip(0, limit))
        return pm.sample(draws, chains=4, random_seed=seed, progressbar=False)


trace = weibull_draws(limit=1000.0)  # Longer than any wait, so none is cut
az.summary(trace, round_to=3)[["mean", "sd", "ess_bulk", "r_hat"]]

# %% [markdown]
# The last two columns are the checks of [the chapter on sampling](mcmc.ipynb). The shape's
# {term}`posterior` mean is about 0.8, which hints at a falling hazard. Before we believe that, we
# should look at how sure it is.

# %%
posterior = az.extract(trace)  # The four chains, end to end
shape, scale = posterior["shape"].values, posterior["scale"].values

low, high = np.quantile(shape, [0.05, 0.95])
print(f"90% interval for the shape: {low:.2f} to {high:.2f}")
print(f"Probability that the shape is below 1: {np.mean(shape < 1):.2f}")

# %% tags=["hide-input"]
_, (left, right) = plt.subplots(1, 2)
left.hist(shape, bins=30, density=True, color="#0072B2", alpha=0.6)
k = np.linspace(0.01, 2.5, 200)
left.plot(k, stats.lognorm.pdf(k, 0.7), "--", color="grey", label="Prior")
left.axvline(1, color="black")
left.set(xlabel="Shape", ylabel="Density")
left.legend()
age = np.linspace(0, 500, 200)
curves = np.exp(-((age[:, None] / scale) ** shape))
band = np.quantile(curves, [0.05, 0.95], axis=1)
right.fill_between(age, *band, color="#0072B2", alpha=0.3, label="Weibull, 90%")
right.plot(age, np.exp(-age / hours.mean()), c="#E69F00", label="Exponential")
right.step([0, *hours], np.linspace(1, 0, 13), "k", where="post", label="Data")
right.set(xlabel="Hours", ylabel="Share still running")
right.legend()
plt.show()


# %% [markdown] tags=["caption"]
# On the left, the posterior of the Weibull shape, with a line at the steady rate's shape of 1. The
# prior peaks below 1, but its long tail puts half of its area above. On the right, the share of
# waits longer than each time, in the data and under both models.

# %% [markdown]
# The data have ruled out strong wear, since hardly any of the posterior lies above 1.3. But a shape
# of 1 is still quite plausible, and the exponential curve stays inside the Weibull's band. Odds of
# about nine to one for a falling hazard are a hint, but a steady unit would give so strong a hint
# in about one record in ten. The honest conclusion is that, if its repairs do make it as good as
# new, fixed overhauls would not help this unit. Twelve waits give no firm reason to give up the
# steady rate.


# %% tags=["remove-cell"]
@page.demo
def _():
    assert ways["dropped"].mean() > 2 * rate.mean()
    assert ways["censored, done rightly"].cdf(rate.mean()) > 0.1
    assert round(shape.mean(), 1) == 0.8 and np.mean(shape > 1.3) < 0.02
    assert 0.85 < np.mean(shape < 1) < 0.95
    exponential = np.exp(-age / hours.mean())
    assert np.all(
        (band[0] <= exponential + 0.01) & (exponential <= band[1] + 0.01)
    )


# %% [markdown]
# ## What this means for lines
#
# A line that trips once in two years takes a quarter of a century to collect twelve waits. We
# cannot hope to learn a shape for each line, so the rest of the book works with counts.
#
# You might think of pooling the waits of many lines instead. Proschan's paper is famous for showing
# the danger in that. Mix units with different steady rates, and the hazard of the mixture falls,
# because the bad units fail early and the long waits belong to the good ones. Nothing is improving
# with age. The last exercise lets you see this, and the cure is to give each unit its own rate, as
# a {term}`hierarchical model` does.
#
# ## What we learnt
#
# - A steady rate means exponential waits, and then the count and the total time say everything.
# - A censored wait is information. It enters the likelihood through the survival function.
# - The Weibull shape tells wear from early failure, but it takes many failures to learn.
#
# We now have all the tools that we need, and can turn to [the records of a whole
# grid](exploration.ipynb). {cite:t}`hamada2008` go much further with lifetimes.
#
# ## Exercises

# %% [markdown]
# ```{exercise}
# :label: lifetimes-1
#
# A line entered service ten years ago. It tripped after 1.5 years, again 4 years later, and not
# since. With a steady rate and the Jeffreys prior, what is its posterior mean rate per year? Put it
# in `line_rate`.
# ```
#
# ```{solution-start} lifetimes-1
# :class: dropdown
# ```

# %% tags=["solution"]
line_rate = (0.5 + 2) / (1.5 + 4 + 4.5)
print(f"{line_rate:.2f} outages per year")

# %% tags=["check", "remove-cell"]
page.answer(
    "line_rate", 0.25, hint="The last wait is censored. Count its time."
)

# %% [markdown]
# The last 4.5 years are a censored wait. Forgetting them would give 0.45.
#
# ```{solution-end}
# ```

# %% [markdown]
# ```{exercise}
# :label: lifetimes-2
#
# Fit the Weibull model to the record censored at 120 hours, and put the posterior mean of the shape
# in `censored_shape`. What happens to the scale's SD?
# ```
#
# ```{solution-start} lifetimes-2
# :class: dropdown
# ```

# %% tags=["solution"]
cut = weibull_draws(limit=120.0).posterior
censored_shape = cut["shape"].mean().item()
print(f"Shape {censored_shape:.2f}")
print(f"SD of the scale: {cut['scale'].std():.0f}, up from {scale.std():.0f}")

# %% tags=["check", "remove-cell"]
_k, _s = np.meshgrid(np.geomspace(0.1, 5, 200), np.geomspace(5, 9000, 200))
_wait = stats.weibull_min(_k[..., None], scale=_s[..., None])
_weight = np.where(failed, _wait.pdf(watched), _wait.sf(watched)).prod(axis=-1)
_weight *= stats.norm.pdf(np.log(_k), 0, 0.7)
_weight *= stats.norm.pdf(np.log(_s / 100), 0, 1.5)
page.answer(
    "censored_shape",
    np.average(_k, weights=_weight),
    tol=1.2 / np.sqrt(draws),
    hint="Call weibull_draws with another limit.",
)

# %% [markdown]
# The shape hardly moves, since the short waits decide it. The scale becomes somewhat less certain,
# because we no longer know how long the long waits were.
#
# ```{solution-end}
# ```

# %% [markdown]
# ```{exercise}
# :label: lifetimes-3
#
# Simulate 5,000 exponential waits at a rate of 0.2 per year, and 5,000 at a rate of 2. Pool them,
# and find the best-fitting Weibull shape with `stats.weibull_min.fit(waits, floc=0)`. Put it in
# `mixed_shape`.
# ```
#
# ```{solution-start} lifetimes-3
# :class: dropdown
# ```

# %% tags=["solution"]
rng = np.random.default_rng(seed)
waits = rng.exponential(1 / np.repeat([0.2, 2], 5000))
mixed_shape = stats.weibull_min.fit(waits, floc=0)[0]
print(f"Shape of the simulated mixture: {mixed_shape:.2f}")

# %% tags=["check", "remove-cell"]
_even = stats.expon.ppf((np.arange(5000) + 0.5) / 5000)
page.answer(
    "mixed_shape",
    stats.weibull_min.fit(np.r_[_even / 0.2, _even / 2], floc=0)[0],
    tol=0.03,
    hint="NumPy's exponential takes the mean wait, which is 1 / rate.",
)

# %% [markdown]
# The shape is well below 1, although every one of these units has a perfectly steady rate.
# Differences between units have passed themselves off as a change over time.
#
# ```{solution-end}
# ```
