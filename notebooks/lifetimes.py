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
# between them let us test that assumption. The answer matters for maintenance. If the risk does not
# grow with running time, an overhaul at fixed intervals is wasted. If it does grow, an overhaul may
# pay, so long as a failure in service costs enough more than the overhaul does. We will also meet a
# trap that lies in nearly all records of time, the wait that was not over when the record ended.

# %% tags=["parameters", "hide-input"]
seed = 0  # Fixes the random numbers
draws = 1000  # How many draws each of the sampler's four chains keeps

# %% tags=["hide-input"]
from outage_rates.book.page import Page

page = Page(
    about="""real, published failure times from {cite:t}`proschan1963`,
    {cite:t}`nelson1982` and {cite:t}`nelson1972`. They are the same in every
    build of the book."""
)

# %% [markdown]
# ## Twelve waits
#
# These are the hours of operation between failures of the air conditioning in one aircraft, in the
# order in which they came. They are a classic of reliability, and small enough to see whole.

# %%
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from scipy import stats

hours = np.array([487, 18, 100, 7, 98, 5, 85, 91, 43, 230, 3, 130])
print(f"{len(hours)} failures in {hours.sum():,} hours")
print(f"Mean {hours.mean():.0f} hours, median {np.median(hours):.0f}")

# %% [markdown]
# The waits run from 3 hours to nearly 500. It is tempting to think that something must have
# changed, but a steady rate produces very uneven waits too.
#
# We will assume that each repair leaves the unit **as good as new**. Its age then starts again from
# zero at every repair, and the waits are independent draws from one distribution, which is called a
# **renewal process**. So their order does not matter to us. That is a real assumption, since a unit
# that wears out in spite of its repairs has waits that shorten over its life. [A later
# chapter](trends.ipynb#the-power-law-process) tests it on these same waits.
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
# Our next record is of seventy fans on diesel generators. When it was written down, twelve of them
# had failed, and the other 58 were still running. Of those we know only that their lives will be
# longer than their hours so far. Such an observation is called **censored**. Real records are full
# of them: every line that is in service today is in the middle of a wait.
#
# We list the hours of the fans that failed, and then those of the rest, each with the number of
# fans that had run for so long. From here on we count in thousands of hours.

# %%
broke = [450, 1150, 1150, 1600, 2070, 2070, 2080, 3100, 3450, 4600, 6100, 8750]
running = {460: 1, 1560: 1, 1660: 1, 1850: 5, 2030: 3, 2200: 1, 3000: 4}
running |= {3200: 1, 3750: 2, 4150: 4, 4300: 4, 4850: 4, 5000: 3, 6100: 3}
running |= {6300: 1, 6450: 2, 6700: 1, 7450: 1, 7800: 2, 8100: 2, 8200: 1}
running |= {8500: 3, 8750: 2, 9400: 1, 9900: 1, 10100: 3, 11500: 1}

fans = np.r_[broke, np.repeat(list(running), list(running.values()))] / 1000
failed = np.arange(70) < 12

# %% [markdown]
# What should we do with the 58? We might drop them, or pretend that they failed on the day of the
# record. The right way is to put into the likelihood exactly what we saw. A failure contributes its
# density, and a censored wait contributes $S(t)$, the chance of lasting that long. With a steady
# rate, that means that a censored wait adds to the time but not to the count.

# %%
ways = {
    "censored, done rightly": steady(12, fans.sum()),
    "counted as failures": steady(70, fans.sum()),
    "dropped": steady(12, fans[failed].sum()),
}
rows = {name: [way.mean(), *way.interval(0.9)] for name, way in ways.items()}
pd.DataFrame(rows, index=["per thousand hours", "5%", "95%"]).T.round(3)

# %% [markdown]
# Counting them as failures makes the rate more than five times too high, and dropping them makes it
# over nine times too high, since they are precisely the good fans. Neither wrong interval comes
# near the right one. Leaving the lines that never tripped out of a study of a grid is the same
# mistake.
#
# ## A survival curve with no model
#
# Before we choose a formula for $S(t)$, it would be good to see what the data alone say. We cannot
# just count the fans that have lasted past $t$, because many have not been watched for that long.
# So we go one failure at a time.
#
# At 450 hours all 70 fans were **at risk**, which means that they were still running and still
# being watched. One failed, so 69/70 got past that age. By 1,150 hours one more had left the record
# without failing, so 68 were at risk, and two failed. The chance of getting past both ages is
# $69/70 \times 66/68$. Carrying on in this way gives the **Kaplan-Meier** estimate. A censored fan
# counts for as long as it was watched, and then drops out without counting as a failure.

# %%
ages, lost = np.unique(fans[failed], return_counts=True)
at_risk = (fans >= ages[:, None]).sum(axis=1)
survival = np.cumprod(1 - lost / at_risk)

table = {"at risk": at_risk, "failed": lost, "survival": survival.round(3)}
pd.DataFrame(table, pd.Index(1000 * ages, name="hours").round().astype(int))

# %% [markdown]
# About 71% of such fans last beyond 8,750 hours, although 83% of ours have not failed. Look at the
# last step. Only nine fans were still at risk, so one failure took off a ninth of the curve. The
# right-hand end of a Kaplan-Meier curve always rests on few units, and it says nothing of ages that
# no unit has reached. To go further we need a model.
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
# The two numbers of such a prior are the mean and the SD of the logarithm. Half of the shape's
# prior lies on each side of 1, so it favours neither. The scale's prior is wide enough for anything
# from hours to decades.
#
# `pm.Weibull.dist` makes a bare distribution, which needs no name because it is not a variable of
# the model. `pm.Censored` wraps it, and treats a value at its `upper` limit as "this long or
# longer". A running fan's limit is its own hours, and a failed one has no limit. We write the model
# as a function, so that we can fit both records.

# %%
import arviz as az
import pymc as pm

from outage_rates.diagnostics import verdict


def weibull_draws(time, failed):
    with pm.Model():
        shape = pm.LogNormal("shape", 0, 0.7)
        scale = pm.LogNormal("scale", 0, 3)
        life = pm.Weibull.dist(shape, scale)
        limit = np.where(failed, np.inf, time)
        pm.Censored("life", life, upper=limit, observed=time)
        trace = pm.sample(
            3 * draws,
            chains=4,
            target_accept=0.95,
            random_seed=seed,
            quiet=True,
        )
    print(verdict(trace))
    return az.extract(trace)  # The four chains, end to end


fits = {
    "Air conditioning": weibull_draws(hours / 1000, True),
    "Fans": weibull_draws(fans, failed),
}
shapes = pd.DataFrame({name: fit["shape"].values for name, fit in fits.items()})
found = shapes.quantile([0.05, 0.5, 0.95]).T.set_axis(
    ["5%", "median", "95%"], axis=1
)
found.assign(chance_of_wear=(shapes > 1).mean()).round(2)

# %% tags=["hide-input"]
_, (left, right) = plt.subplots(1, 2)
k = np.linspace(0.01, 2.2, 200)
for (name, each), style in zip(shapes.items(), [":", "-"], strict=True):
    left.plot(k, stats.gaussian_kde(each)(k), style, c="#0072B2", label=name)
left.axvline(1, ymax=0.76, color="grey", lw=1)
left.set(xlabel="Shape", ylabel="Density", ylim=(0, 3.1))
left.legend(loc="upper right")
age = np.linspace(0, 11.5, 100)
fan = fits["Fans"]
curves = np.exp(-((age[:, None] / fan["scale"].values) ** fan["shape"].values))
band = np.quantile(curves, [0.05, 0.95], axis=1)
right.fill_between(age, *band, color="#0072B2", alpha=0.3, label="Weibull, 90%")
steps = np.r_[0, ages, fans.max()], np.r_[1, survival, survival[-1]]
right.step(*steps, "k", where="post", label="Kaplan-Meier")
right.set(xlabel="Thousand hours", ylabel="A fan's chance of surviving")
right.legend(loc="lower left")
plt.show()

# %% [markdown] tags=["caption"]
# On the left, the posteriors of the two Weibull shapes, with a line at the steady rate's shape
# of 1. On the right, the fans' survival by the model and by the data alone.

# %% [markdown]
# The Kaplan-Meier steps follow the band, so the Weibull describes the fans well. Their shape is
# centred on 1, but twelve failures leave room both for mild wear and for early failures. As a
# check, the shape at which the likelihood alone is highest is known to be 1.06, and that is near
# the middle of our {term}`posterior`.
#
# For the air conditioning, the odds are about nine to one that the hazard falls. That is a hint,
# but when we simulated steady units and fitted them in the same way, about one in twelve gave so
# strong a hint. What the data do rule out is strong wear, so fixed overhauls would not help this
# unit. Neither record gives a firm reason to give up the steady rate.


# %% tags=["remove-cell"]
@page.demo
def _():
    right, *wrong = ways.values()
    assert (
        5 < wrong[0].mean() / right.mean() < 6
        and 9 < wrong[1].mean() / right.mean() < 10
    )
    assert min(each.ppf(0.05) for each in wrong) > 2 * right.ppf(0.95)
    record = stats.CensoredData.right_censored(fans, ~failed)
    assert np.allclose(survival, stats.ecdf(record).sf.evaluate(ages))
    assert (
        list(at_risk[[0, 1, -1]]) == [70, 68, 9]
        and round(survival[-1], 2) == 0.71
    )
    best = stats.weibull_min.fit(record, floc=0)
    assert np.allclose(best, [1.058, 0, 26.297], rtol=2e-3)
    assert 0.35 < np.mean(shapes["Fans"] < 1.058) < 0.7
    low, high = (np.interp(ages, age, each) for each in band)
    assert np.all((low < survival + 0.01) & (survival < high + 0.01))

    # The chance that the shape is under 1, on a grid, for this record and for steady units
    k, s = np.geomspace(0.2, 5, 120)[:, None], np.geomspace(1e-3, 10, 80)

    def falling(waits):
        log = 12 * np.log(k / s**k) + (k - 1) * np.log(waits).sum()
        log -= (waits**k).sum(axis=1, keepdims=True) / s**k
        log -= (np.log(k) / 0.7) ** 2 / 2 + (np.log(s) / 3) ** 2 / 2
        weight = np.exp(log - log.max()).sum(axis=1)
        return weight[:60].sum() / weight.sum()

    ours = falling(hours / 1000)
    assert (
        0.87 < ours < 0.92 and abs(np.mean(shapes.iloc[:, 0] < 1) - ours) < 0.02
    )
    units = np.random.default_rng(0).exponential(0.108, (4000, 12))
    as_strong = np.mean([falling(each) >= ours for each in units])
    assert abs(as_strong - 1 / 12) < 0.012
    assert np.mean(shapes.iloc[:, 0] > 1.3) < 0.02


# %% [markdown]
# ## Life under stress
#
# Good insulation lasts for years, and nobody can wait that long to test it. So engineers test it at
# far more than its working voltage, and work out from there how long it would last in service. That
# is called an **accelerated life test**. These are the minutes until an insulating fluid broke
# down, at four voltages.

# %%
tests = {
    26: [5.79, 1579.52, 2323.7],
    30: [7.74, 17.05, 20.46, 21.02, 22.66, 43.4, 47.3, 139.07, 144.12],
    34: [0.19, 0.78, 0.96, 1.31, 2.78, 3.16, 4.15, 4.67, 4.85, 6.5, 7.35],
    38: [0.09, 0.39, 0.47, 0.73, 0.74, 1.13, 1.4, 2.38],
}
tests[30] += [175.88, 194.9]
tests[34] += [8.01, 8.27, 12.06, 31.75, 32.52, 33.91, 36.71, 72.89]

kv = np.repeat(list(tests), [len(each) for each in tests.values()])
minutes = np.concatenate(list(tests.values()))

# %% [markdown]
# Three tests at 26 kV are too few for a Weibull of their own, so we tie the four together. They
# share one shape, and the scale is a power of the voltage $V$:
#
# $$
# s = s_{30} \left(\frac{V}{30}\right)^{\text{power}}
# $$
#
# Here $s_{30}$ is the scale at 30 kV. A model in which a parameter depends on something that we
# know about each unit is a **regression**, and this one is a **Weibull regression**. In PyMC it
# takes only one line more than before.

# %%
with pm.Model():
    shape = pm.LogNormal("shape", 0, 0.7)
    at_30 = pm.LogNormal("at_30", 4, 3)
    power = pm.Normal("power", 0, 20)
    pm.Weibull("minutes", shape, at_30 * (kv / 30) ** power, observed=minutes)
    trace = pm.sample(2 * draws, chains=4, random_seed=seed, quiet=True)

print(verdict(trace))
fluid = az.extract(trace).to_pandas()[["shape", "at_30", "power"]]
fluid.quantile([0.05, 0.5, 0.95]).T.round(2)

# %% [markdown]
# The likelihood alone is highest at a shape of 0.83, a scale of 92 minutes and a power of -17.9,
# and our medians are close to those. That power is enormous: 4% more voltage halves the life.
#
# Suppose that the fluid will work at 20 kV. The designer cares less about the typical life than
# about the early failures, and usually asks for the age by which a tenth have failed. It is called
# the **B10 life**. Setting $S(t) = 0.9$ gives $t = s\,(-\ln 0.9)^{1/k}$, and we work that out for
# every draw.


# %%
def life(kv, share):  # The minutes by which this share has failed
    scale = fluid["at_30"] * (kv / 30) ** fluid["power"]
    return scale * (-np.log(1 - share)) ** (1 / fluid["shape"])


low, middle, high = life(20, 0.1).quantile([0.05, 0.5, 0.95]) / 1440
print(f"B10 life at 20 kV: {middle:.0f} days (90%: {low:.0f} to {high:.0f})")

# %% tags=["hide-input"]
volts = np.linspace(20, 39, 20)
for share, style, name in [(0.5, "-", "Median life"), (0.1, "--", "B10 life")]:
    ends = np.array([life(v, share).quantile([0.05, 0.5, 0.95]) for v in volts])
    plt.fill_between(volts, *ends.T[[0, 2]], color="#0072B2", alpha=0.2, lw=0)
    plt.plot(volts, ends[:, 1], style, color="#0072B2", label=name)
plt.plot(kv, minutes, "kx", label="Tests")
plt.yscale("log")
plt.xticks([20, 26, 30, 34, 38])
plt.xlabel("Voltage (kV)")
plt.ylabel("Minutes to breakdown")
plt.legend()
plt.show()

# %% [markdown] tags=["caption"]
# The 41 tests, and the fitted lives with their 90% bands. The vertical axis is logarithmic.

# %% [markdown]
# The median line runs through the middle of the tests, and only a few of them fall under the dashed
# one, as a tenth should. At 20 kV the interval spans more than a factor of ten. Even that takes the
# formula on trust, since no test was made there, and the fluid may fail in some other way at a low
# voltage.


# %% tags=["remove-cell"]
@page.demo
def _():
    assert len(minutes) == 41 and 10 < high / low < 60
    gaps = (fluid.median() - [0.834, 92.4, -17.87]) / fluid.std()
    assert gaps.abs().max() < 0.45
    assert abs(1.04 ** fluid["power"].median() - 0.5) < 0.02
    early = minutes < [life(each, 0.1).median() for each in kv]
    assert 1 <= early.sum() <= 6


# %% [markdown]
# ## What this means for lines
#
# A line that trips once in two years takes a quarter of a century to collect twelve waits. We
# cannot hope to learn a shape for each line, so the rest of the book works with counts.
#
# You might think of pooling the waits of many lines instead. Proschan's paper is famous for showing
# the danger in that. Mix units with different steady rates, and the hazard of the mixture falls,
# because the bad units fail early and the long waits belong to the good ones. Nothing is improving
# with age. The third exercise lets you see this, and the cure is to give each unit its own rate, as
# a {term}`hierarchical model` does.
#
# ## What we learnt
#
# - A steady rate means exponential waits, and then the count and the total time say everything.
# - A censored wait is information. It enters the likelihood through the survival function, and the
#   Kaplan-Meier curve through the number at risk.
# - The Weibull shape tells wear from early failure, but it takes many failures to learn.
# - A regression lets tests at several stresses share one model, and carries them to a stress that
#   nobody tried.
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
# Six breakers went into service together. Three failed, after 2, 5 and 8 years. The other three
# were taken out in good order, after 3, 7 and 9 years. With pencil and paper, find the Kaplan-Meier
# estimate of the chance of lasting beyond 8 years, and put it in `past_eight`.
# ```
#
# ```{solution-start} lifetimes-2
# :class: dropdown
# ```

# %% tags=["solution"]
past_eight = 5 / 6 * 3 / 4 * 1 / 2
print(f"{past_eight:.3f}")

# %% tags=["check", "remove-cell"]
_record = stats.CensoredData(uncensored=[2, 5, 8], right=[3, 7, 9])
page.answer(
    "past_eight",
    stats.ecdf(_record).sf.evaluate(8),
    hint="At each failure, count the breakers that were still at risk.",
)

# %% [markdown]
# Six were at risk at the first failure, four at the second and two at the third. Counting every
# removal as a failure would give 0.17, and supposing that none of them would have failed gives 0.5.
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

# %% [markdown]
# ```{exercise}
# :label: lifetimes-4
#
# A part wears out, with a Weibull shape of 2 and a scale of 10 years. We replace it when it fails
# or when it is 5 years old, whichever comes first. A planned replacement costs 1, and one after a
# failure costs $c$. The cost per year is the mean cost of a replacement, divided by the mean time
# between replacements, which is the area under $S(t)$ from 0 to 5. Divide that by the cost per year
# of simply waiting for each failure, where the whole area counts. Put the ratios for $c = 2$ and
# $c = 10$, in that order, in `overhaul_ratios`. `np.trapezoid` finds an area.
# ```
#
# ```{solution-start} lifetimes-4
# :class: dropdown
# ```


# %% tags=["solution"]
def yearly_cost(limit, c):
    t = np.linspace(0, limit, 2000)
    lasts = np.exp(-((t / 10) ** 2))
    return (lasts[-1] + c * (1 - lasts[-1])) / np.trapezoid(lasts, t)


overhaul_ratios = [yearly_cost(5, c) / yearly_cost(100, c) for c in (2, 10)]
print(np.round(overhaul_ratios, 2))

# %% tags=["check", "remove-cell"]
_part, _c = stats.weibull_min(2, scale=10), np.array([2, 10])
_between = _part.expect(lambda t: t, ub=5) + 5 * _part.sf(5)
page.answer(
    "overhaul_ratios",
    (1 + (_c - 1) * _part.cdf(5)) / _between * _part.mean() / _c,
    hint="A replacement is planned with the chance S(5), and forced otherwise.",
)


# %% tags=["remove-cell"]
@page.demo
def _():
    assert overhaul_ratios[0] > 1 and overhaul_ratios[1] < 0.6


# %% [markdown]
# The hazard rises just as steeply in both cases. Yet the policy loses money when a failure costs
# twice as much as a planned replacement, and saves over 40% when it costs ten times as much. Wear
# alone does not make an overhaul pay.
#
# ```{solution-end}
# ```
