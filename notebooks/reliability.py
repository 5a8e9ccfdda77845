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
# # From lines to the grid
#
# How often will a substation lose every line that feeds it?
#
# Customers do not notice a line tripping. They notice when their substation goes dark. Reliability
# studies get from the one to the other by simulation, and they usually put in a single number for
# each line's rate. In this chapter we put in the whole posterior, and see what the single numbers
# hide.

# %% tags=["parameters", "hide-input"]
data = None  # A file, a folder or a list of them; None is the simulated demo
lines = None  # An inventory of the lines
years = None  # Such as 1999 or "2016-2021"
options = {}  # For the reader, such as {"date_order": "dmy"}
seed = 0  # Fixes the random numbers
draws = 1000  # How many draws each of the sampler's four chains keeps
cache = ".fits"  # A folder in which the chapters share their fits

# %% tags=["hide-input"]
import numpy as np

import outage_rates
from outage_rates import plots
from outage_rates.book.page import Page

counts = outage_rates.load(data, lines=lines, years=years, **options)
page = Page(counts)

# %% tags=["remove-input"]
timed = 0 if counts.outages is None else counts.outages["duration_minutes"] > 0
records = page.using(
    np.sum(timed) >= 30 and (counts.lines["buses"].str.len() > 1).sum() >= 20,
    "thirty outages with durations, and twenty lines with known substations",
    most=600,
)

# %% [markdown]
# ## Two lines, by hand
#
# What matters now is not only how often a line trips, but how long it stays out. A line with the
# rate $\lambda$, whose outages last $r$ years on average, is out for a share of the time that is
# called its **unavailability**:
#
# $$
# q = 1 - e^{-\lambda r} \approx \lambda r
# $$
#
# The exact form counts outages that keep arriving while the line is already down, and change
# nothing: the line is up only if none began in the last $r$ years. For any real line, $\lambda r$
# is as good.
#
# Take a substation Z that is fed from A through two such lines. If they are in **series**, one
# after the other, Z is cut off when either fails while both are up. That happens
# $2 \lambda (1 - q)^2$ times a year. If they are in **parallel**, side by side, Z is cut off only
# when one fails while the other is already down, which happens $2 \lambda (1 - q)\, q$ times a
# year.
#
# We make up two very poor lines, which trip twice a year and stay out for two weeks.

# %% tags=["remove-cell"]
page.simulated = True

# %%
import matplotlib.pyplot as plt
import pandas as pd

rate, minutes = 2.0, 14 * 24 * 60
q = 1 - np.exp(-rate * 14 / 365.25)

formula = {
    "series": 2 * rate * (1 - q) ** 2,
    "parallel": 2 * rate * (1 - q) * q,
}

# %% [markdown]
# A real network is too tangled for formulas, so we simulate. The function `simulate_grid` lets
# outages strike each line at random for ten years, gives each a duration, and counts how often each
# substation is left with no path to a supply. Each such run is one **future**. Before we trust it,
# we try it on the case whose answer we know.

# %%
from outage_rates.decisions import simulate_grid

layouts = {"series": ["AB", "BZ"], "parallel": ["AZ", "AZ"]}
simulated = {}
for layout, ends in layouts.items():
    two = pd.DataFrame({"buses": map(tuple, ends)})
    rates = pd.Series(rate, two.index)
    run = simulate_grid(two, rates, [minutes], futures=5000, supply="A")
    simulated[layout] = run.cut_offs["Z"].mean()

pd.DataFrame({"formula": formula, "simulated": simulated}).round(2)

# %% tags=["remove-cell"]
page.simulated = records.simulated

# %% [markdown]
# The table gives the times a year that Z is cut off, and the two columns agree. Notice how much the
# second path is worth, even with lines as poor as these.
#
# ## How long do outages last?
#
# For the real grid we give each simulated outage the duration of a recorded one, picked at random.

# %%
durations = records.outages["duration_minutes"].dropna()
hours = durations[durations > 0] / 60

plt.hist(
    hours, np.geomspace(hours.min() / 2, hours.max() * 2, 40), color="grey"
)
plt.axvline(hours.median(), color="black", ls="--", label="Median")
plt.axvline(hours.mean(), color="black", label="Mean")
plt.xscale("log")
plt.xlabel("Duration (hours)")
plt.ylabel("Outages")
plt.legend()
plt.show()

# %% [markdown] tags=["caption"]
# The durations of the recorded outages, on a logarithmic axis.

# %% [markdown]
# Durations usually run from minutes to days or weeks, and the mean lies far above the median.
# Unavailability depends on the mean, so it rests on a handful of very long outages.
#
# ## The whole grid
#
# Here is the one new idea of this chapter, and it is a simple one. Each future takes its rates from
# a different row of `fit.rates`. The futures then differ both by the luck of their ten years and by
# our doubt about the rates.
#
# The records do not say where the power comes from, so each piece of the network is taken to be
# supplied at its best-connected substation.

# %%
fit = outage_rates.fit(records, "extended", seed=seed, draws=draws, cache=cache)
cut_offs = simulate_grid(
    records.lines, fit.rates, durations, seed=seed
).cut_offs

exposed = cut_offs.mean().nlargest(20).index
cut_offs[exposed[:5]].quantile([0.05, 0.5, 0.95]).T.round(1)

# %% tags=["remove-input"]
page.check(fit)

# %% [markdown]
# These are the five most exposed substations, with the median and the 90% interval of how many
# times a year each is cut off over a decade. Such substations nearly always lie at the end of a
# chain of single lines, which is the series case.
#
# ```{warning}
# This simulation takes outages to be independent. In real grids, one storm or one substation fault
# often trips several lines together. On BPA's records of 2016-2021, substations with more than one
# path were cut off about 18 times as often as this simulation says. It also ignores power flow,
# planned outages and bad years. Use it to compare methods, and do not take it for the real risk of
# a substation.
# ```
#
# ## What single numbers hide
#
# Now we run the study twice more in the usual way, with one fixed number for each line: first its
# posterior mean, and then its conventional rate.

# %%
table = fit.table()
fixed = {
    "posterior means": table["rate"],
    "conventional": table["conventional_rate"].fillna(0),
}
studies = {"posterior draws": cut_offs}
for name, rates in fixed.items():
    run = simulate_grid(records.lines, rates, durations, seed=seed + 1)
    studies[name] = run.cut_offs

# %% tags=["hide-input"]
decades = {
    name: (10 * run[exposed[0]]).round() for name, run in studies.items()
}
top = max(values.quantile(0.995) for values in decades.values())
edges = np.arange(-0.5, top + 2, 1 + top // 25)
looks = [("#009E73", "-"), ("#009E73", "--"), ("#D55E00", "-")]
for (name, values), (colour, style) in zip(decades.items(), looks, strict=True):
    plots.outline(plt.gca(), values, edges, color=colour, ls=style, label=name)
plt.title(plots.label(exposed[0]))
plt.xlabel("Times cut off in ten years")
plt.legend()
plt.show()

# %% [markdown] tags=["caption"]
# Five hundred futures of the most exposed substation, under each of the three studies.

# %% [markdown]
# The two green curves have the same centre, but the dashed one is narrower, since it has only the
# luck of the decade in it. The conventional curve is narrow too, and it may be in the wrong place
# as well.
#
# To put a number on this, we take the 90% interval that each study gives to each of the twenty most
# exposed substations. Then we ask how many of the full posterior's futures it holds.


# %%
def judge(study):
    low, high = study[exposed].quantile(0.05), study[exposed].quantile(0.95)
    inside = (cut_offs[exposed] >= low) & (cut_offs[exposed] <= high)
    return {
        "mean width": (high - low).mean(),
        "futures held (%)": 100 * inside.mean(axis=None),
    }


pd.DataFrame(map(judge, studies.values()), list(studies)).round(1)

# %% [markdown]
# The first row is the yardstick. It holds a little more than 90%, because counts are whole numbers.
# The other two rows claim 90% as well, and hold less. The shorter the records, the larger the
# shortfall.
#
# ## Using another simulator
#
# You will probably have a planning tool of your own, and the same idea works there. Run it many
# times, each time with one row of `fit.rates`. Keep the rows whole, since [shuffling each line
# separately](forecasts.ipynb) would lose the links between them. A fit that you have saved gives
# the same table, as `outage_rates.open_fit("results").rates`.
#
# ## What we learnt
#
# - Uncertainty passes through any simulator if each run takes its own draw.
# - Fixed rates leave out part of the spread, and a conventional rate of zero makes a line look
#   perfect.
# - A simulation is only as good as its assumptions, and independence is a strong one.
#
# [The final chapter](evidence.ipynb) asks how we could narrow our intervals.
# {cite:t}`billinton1996` is the classic book on studies of this kind.
#
# ## Exercises

# %% [markdown]
# ```{exercise}
# :label: reliability-1
#
# Two parallel lines each trip once in two years, and stay out for 8 hours. Using $q \approx \lambda
# r$ and a year of 8,766 hours, how many years pass between cut-offs, on average? Put it in
# `years_between`.
# ```
#
# ```{solution-start} reliability-1
# :class: dropdown
# ```

# %% tags=["solution"]
years_between = 1 / (2 * 0.5 * (0.5 * 8 / 8766))
print(f"{years_between:,.0f} years")

# %% tags=["check", "remove-cell"]
page.answer(
    "years_between", 2192, hint="The frequency is 2 times rate times q."
)

# %% [markdown]
# Real pairs of lines fail together far more often than that. They share towers, substations and
# storms.
#
# ```{solution-end}
# ```

# %% [markdown]
# ```{exercise}
# :label: reliability-2
#
# Change the model. Suppose that one in twenty of each line's outages takes the other line out with
# it. How many years now pass between cut-offs? Put it in `with_common`.
# ```
#
# ```{solution-start} reliability-2
# :class: dropdown
# ```

# %% tags=["solution"]
with_common = 1 / (2 * 0.5 * 0.05 + 2 * 0.5 * (0.5 * 8 / 8766))
print(f"{with_common:.0f} years")

# %% tags=["check", "remove-cell"]
page.answer(
    "with_common",
    19.9,
    rel=0.02,
    hint="Add 5% of both lines' rates to the frequency.",
)

# %% [markdown]
# A small common cause swamps the independent failures a hundred times over. Where there is
# redundancy, how lines fail together matters much more than their exact rates.
#
# ```{solution-end}
# ```

# %% [markdown]
# ```{exercise}
# :label: reliability-3
#
# With two like lines in parallel, the frequency of cut-offs goes as $\lambda^2$. Suppose that their
# shared rate has a Gamma posterior with $a = 2$ and $b = 4$. Put the mean of $\lambda^2$, divided
# by the square of the mean of $\lambda$, in `understated`.
# ```
#
# ```{solution-start} reliability-3
# :class: dropdown
# ```

# %% tags=["solution"]
some = np.random.default_rng(seed).gamma(2, 1 / 4, 100_000)
understated = np.mean(some**2) / some.mean() ** 2
print(f"{understated:.2f}")

# %% tags=["check", "remove-cell"]
page.answer(
    "understated", 1.5, rel=0.03, hint="Square each draw before you average."
)

# %% [markdown]
# Here the posterior mean does not only give too narrow a spread. It gives too low an average as
# well. Whenever a result is not proportional to the rate, put the draws through the calculation and
# average afterwards.
#
# ```{solution-end}
# ```
