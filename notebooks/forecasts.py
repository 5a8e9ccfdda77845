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
# # What should we expect next year?
#
# How many outages should we staff for, and how often will the line that we are about to build fail?
#
# A rate is a long-run average, but crews and budgets have to cope with one particular year. In this
# chapter we turn rates into forecasts of counts: for one line, for the whole grid, and for a line
# that does not exist yet. From here on we use [the extended model](extended.ipynb), because it
# knows that years differ.

# %% tags=["parameters", "hide-input"]
data = None  # A file, a folder or a list of them; None is the simulated demo
lines = None  # An inventory of the lines, to go with your own data
years = None  # Such as 2005 or "2001-2003"
options = {}  # For the reader, such as {"keep_momentary": True}
seed = 0  # Fixes the random numbers
draws = 1000  # How many draws each of the sampler's four chains keeps
cache = ".fits"  # A folder in which the chapters share their fits

# %% tags=["hide-input"]
import outage_rates
from outage_rates import plots
from outage_rates.book.page import Page

counts = outage_rates.load(data, lines=lines, years=years, **options)
page = Page(counts)
counts = page.using(page.counts.in_service.any(), "lines still in service")

# %%
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from scipy import stats

fit = outage_rates.fit(counts, "extended", seed=seed, draws=draws, cache=cache)
print(fit.convergence)

# %% [markdown]
# ## One line
#
# We met the recipe with [the diesel generators](demands.ipynb). For each {term}`posterior` draw,
# run the model forwards through one more year. We follow it by hand for the line with the highest
# rate, among those still in service.

# %%
in_service = counts.lines.index[counts.in_service]
name = fit.rates[in_service].mean().idxmax()

rate = fit.rates[name]
k, year_sd = fit.parameters["k"], fit.parameters["year_sd"]

# %% [markdown]
# Each of these three holds one value for every draw. First we draw how severe the year will be for
# everyone. Then we draw the line's own passing factor, whose mean is that severity. The package's
# model treats a stormy year like a longer one, so the severity multiplies the Gamma's shape. Last
# comes the count.

# %%
rng = np.random.default_rng(seed)
severity = rng.lognormal(-(year_sd**2) / 2, year_sd)
passing = rng.gamma(k * severity, 1 / k)
next_count = rng.poisson(rate * passing)

# %% tags=["hide-input"]
numbers = np.arange(np.quantile(next_count, 0.995) + 2)
chances = [np.mean(next_count == n) for n in numbers]
plt.bar(numbers, chances, color="#009E73", label="Our forecast")
plain_poisson = stats.poisson.pmf(numbers, rate.mean())
plt.plot(numbers, plain_poisson, "ko", ms=4, label="Poisson at the estimate")
plt.title(plots.label(name, 50))
plt.xlabel("Outages next year")
plt.ylabel("Probability")
plots.whole_ticks(plt.gca().xaxis)
plt.legend()
plt.show()


# %% [markdown] tags=["caption"]
# The posterior predictive distribution of next year's count on one line, beside a Poisson
# distribution with the same mean.

# %% [markdown]
# The dots are what we would get by putting the estimated rate into the Poisson formula. The bars
# are flatter and wider than the dots. So a forecast made from the single number would make both a
# quiet year and a dreadful one look less likely than they are.
#
# Where does the extra width come from? The variance of the count is the sum of three parts. Poisson
# luck gives $\lambda$. A factor that multiplies the rate adds $\lambda^2$ times its own variance,
# which is $1/k$ for the line's bad years and $e^{s^2} - 1$ for a severity whose logarithm has the
# SD $s$. Our uncertainty about the rate adds its posterior variance.


# %%
def shares(rate):
    parts = {
        "Poisson luck": rate.mean(),
        "years that differ": np.mean(rate**2 * (1 / k + np.expm1(year_sd**2))),
        "not knowing the rate": rate.var(),
    }
    return 100 * pd.Series(parts) / sum(parts.values())


middling = fit.rates.mean().sort_values().index[len(counts.lines) // 2]
both = {"this line (%)": rate, "a middling line (%)": fit.rates[middling]}
pd.DataFrame(both).apply(shares).round()


# %% [markdown]
# The second part grows with the square of the rate, so it matters most for a bad line. Only the
# last part can be reduced by keeping records for longer.


# %% tags=["remove-input"]
@page.demo
def _():
    bad, ordinary = (shares(each) for each in both.values())
    assert (
        bad.idxmax() == "years that differ"
        and ordinary.idxmax() == "Poisson luck"
    )
    assert max(bad.iloc[-1], ordinary.iloc[-1]) < 10
    return """
        On the demo's worst line the differences between years are the largest part, and
        on the middling line it is plain Poisson luck. After fourteen years, not knowing
        the rate accounts for under a tenth on both. Next year would be hard to predict
        even if we knew the rate exactly."""


# %% [markdown]
# The function `next_year` makes this forecast for every line. Here are the five that should trip
# most.

# %%
from outage_rates import decisions

by_line = decisions.next_year(fit, seed=seed)
by_line.nlargest(5, "expected").round(2)

# %% [markdown]
# The columns `lower` and `upper` are the ends of a 95% interval for the count, and the last column
# is the probability of at least one outage. The worst lines' expected counts can be well under the
# rates that the paper's model gave them, since this model puts part of a high count down to a bad
# year.
#
# ## The whole grid
#
# For the total, we must add up the lines within each draw, and only then look across the draws.
# That keeps the links between them: in a draw with a severe year, it is severe for every line. The
# method `forecast` gives us one simulated year of the whole grid for each draw. If the records
# lack [lines that never tripped](model.ipynb), we add those lines' outages too. Otherwise
# `unseen_rate` is zero.

# %%
futures = fit.forecast(seed=seed).sample(seed)[in_service]
total = futures.sum(axis=1) + rng.poisson(fit.unseen_rate * severity)

low, high = total.quantile([0.025, 0.975])
print(f"Expected {total.mean():.0f}, 95% interval {low:.0f} to {high:.0f}")
least, most = stats.poisson.interval(0.95, total.mean())
print(f"Poisson luck alone would give {least:.0f} to {most:.0f}")

# %% tags=["hide-input"]
forecast = {"expected": total.mean(), "lower": low, "upper": high}
plots.yearly_totals(plt.gca(), counts, forecast)
plt.show()


# %% [markdown] tags=["caption"]
# The total count of each past year, and the forecast for the next with its 95% interval. A year
# that was observed only in part is hatched.


# %% tags=["remove-input"]
@page.demo
def _():
    totals = counts.yearly.sum()
    outside = (~totals.between(least, most)).sum()
    assert totals.between(low, high).all() and outside >= 3
    assert totals.iloc[-4:].mean() > 1.1 * totals.iloc[2:-4].mean()
    return f"""
        All fourteen of the demo's totals lie within the forecast's interval, while
        {outside} of them lie outside the interval of Poisson luck alone. The last four
        bars stand somewhat above the middle years. We made a few lines age in those
        years, but that explains only part of the step, and the rest is the luck of the
        years."""


# %% tags=["remove-input"]
if len(counts.years) < 3:
    page.say("""
        So short a record says next to nothing about how much years differ. Here
        the width of the interval comes mostly from our prior on `year_sd`.""")


# %% [markdown]
# The interval is wider than Poisson luck alone would make it, because the luck of separate lines
# averages out and a stormy year does not. If the bars climb or fall steadily, be careful: the model
# assumes no trend.
#
# The same sums can be made for each district. A line counts in every district that it crosses, so
# the districts can add up to more than the grid.

# %%
by_district = decisions.next_year(fit, "district", seed=seed)
by_district.nlargest(6, "expected").drop(columns="at_least_one").round(1)

# %% [markdown]
# ## A line that does not exist yet
#
# To the model, a planned line is just a line with no {term}`exposure`. It has no record, so its
# rate comes wholly from what the other lines have taught us. Suppose that the new line has the
# length and voltage of a middling line that we already have, which we call its twin. The model is
# told only those two numbers. `planned_line` adds the line to the grid and fits again. That would
# be slow on a very large grid, so the folded cell puts at most 600 lines in `records`. We fit those
# first, to have something to compare with.

# %% tags=["hide-input"]
records = page.using(most=600)

# %%
twin = records.lines.sort_values("length_miles").iloc[len(records.lines) // 2]
today = outage_rates.fit(
    records, "extended", seed=seed, draws=draws, cache=cache
)

planned = decisions.planned_line(
    today, twin["length_miles"], twin["voltage_kv"], cache=cache
)
existing = today.table().loc[twin.name, planned.index].astype(float)
pd.DataFrame([planned, existing], ["planned line", "its twin"]).round(2)

# %% [markdown]
# Compare the two values of `kappa`. The planned line's interval spans the whole range of lines of
# its kind, since it may turn out to be a good one or a bad one. Its twin's is narrower by whatever
# its own record is worth. Neither knows about the teething troubles of new equipment, which you
# would have to add by judgement.
#
# ## What we learnt
#
# - A forecast of a count must allow for Poisson luck, for years that differ, and for our
#   uncertainty about the rate.
# - To get a total, add within each draw.
# - A line with no history still gets a rate, with an interval as wide as the differences between
#   similar lines.
#
# [Next](attention.ipynb) we ask which lines we should worry about.
#
# ## Exercises
#
# The last two need a large grid, so whatever records the chapter has used, they take the
# **simulated** demo's next year. It has a row for each draw and a column for each line.

# %%
demo_fit = outage_rates.fit(
    outage_rates.load(), "extended", seed=seed, draws=draws, cache=cache
)
demo_year = demo_fit.forecast(seed=seed).sample(seed)

# %% [markdown]
# ```{exercise}
# :label: forecasts-1
#
# A line's rate is known to be exactly 2, and $k = 3$. Ignoring storms, its chance of a year without
# outages is $(1 + \lambda / k)^{-k}$. Put that chance, divided by the Poisson one, in
# `quiet_ratio`.
# ```
#
# ```{solution-start} forecasts-1
# :class: dropdown
# ```

# %% tags=["solution"]
quiet_ratio = (1 + 2 / 3) ** -3 / np.exp(-2)
print(f"{quiet_ratio:.2f}")

# %% tags=["check", "remove-cell"]
page.answer(
    "quiet_ratio",
    stats.nbinom.pmf(0, 3, 0.6) / stats.poisson.pmf(0, 2),
    hint="The Poisson chance is exp(-2).",
)

# %% [markdown]
# A quiet year is 60% more likely than the Poisson formula says, though we know the rate exactly. It
# is all due to overdispersion. Uncertainty about the rate would add only a little: with an SD of
# 0.4, about 4%.
#
# ```{solution-end}
# ```

# %% [markdown]
# ```{exercise}
# :label: forecasts-2
#
# How many outages should the whole demo grid plan for, to be safe in nine years out of ten? Use
# `demo_year`, and put the number in `plan_for`.
# ```
#
# ```{solution-start} forecasts-2
# :class: dropdown
# ```

# %% tags=["solution"]
plan_for = demo_year.sum(axis=1).quantile(0.9)
print(f"{plan_for:,.0f} outages")

# %% tags=["check", "remove-cell"]
page.answer(
    "plan_for",
    np.sort(demo_year.sum(axis=1))[int(0.9 * len(demo_year))],
    rel=0,
    tol=2,
    hint="Add up each row, and take a quantile of the totals.",
)

# %% [markdown]
# A plan for the expected number would be overrun in about half of all years.
#
# ```{solution-end}
# ```

# %% [markdown]
# ```{exercise}
# :label: forecasts-3
#
# Break the links between the lines. Shuffle each column of `demo_year` separately, with
# `rng.permuted(demo_year, axis=0)`, and add up the rows again. Put the SD of these totals, divided
# by that of the totals before the shuffle, in `narrowing`.
# ```
#
# ```{solution-start} forecasts-3
# :class: dropdown
# ```

# %% tags=["solution"]
shuffled = rng.permuted(demo_year, axis=0).sum(axis=1)
narrowing = shuffled.std() / demo_year.sum(axis=1).std()
print(f"{narrowing:.2f}")

# %% tags=["check", "remove-cell"]
page.answer(
    "narrowing",
    np.sqrt(demo_year.var().sum() / demo_year.sum(axis=1).var()),
    rel=4 / np.sqrt(len(demo_year)),
    hint="Sum over axis 1 after the shuffle.",
)

# %% [markdown]
# Every line's own forecast is unchanged, and yet the total has become far too certain. This is what
# happens when a planning tool is given a separate distribution for each line.
#
# ```{solution-end}
# ```
