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
# One line tripping seldom does harm. It matters when a substation has no other path. We now have
# three {term}`posteriors <Posterior>`: of [how often](extended.ipynb) each line trips, of [how
# long](repairs.ipynb) it stays out, and of [which outages come together](together.ipynb). In this
# chapter we feed all three into a simulation of the grid, and then check its answer against what
# the log says really happened.
#
# ```{warning}
# This is a study of connectivity, on a network deduced from the lines' names. There is no power
# flow in it, so it knows nothing of overloads or voltages. Nor does it know of transformers,
# planned outages, or other utilities' lines. "Cut off" means that no path is left in this network,
# which need not mean that any customer lost supply. On BPA's records of 1999, only about one
# cut-off in ten [was matched by an interruption of
# customers](../book/bpa-results.md#outages-that-last-and-come-together).
# ```

# %% tags=["parameters", "hide-input"]
data = None  # A file, a folder or a list of them; None is the simulated demo
lines = None  # An inventory of the lines
years = None  # Such as 1999 or "2016-2021"
options = {}  # For the reader, such as {"date_order": "dmy"}
seed = 0  # Fixes the random numbers
draws = 1000  # How many draws each of the sampler's four chains keeps
cache = ".fits"  # A folder in which the chapters share their fits

# %% tags=["hide-input"]
import outage_rates
from outage_rates.book.page import Page

counts = outage_rates.load(data, lines=lines, years=years, **options)
page = Page(counts)
counts = page.counts
starts = []
if counts.outages is not None:
    recent = counts.select_years(counts.years[-6:]).outages
    starts = recent.dropna(subset="duration_minutes")["start"]
records = page.using(
    sum(start != start.normalize() for start in starts)
    >= max(100, len(starts) * 0.6)
    and len(starts) >= 0.9 * len(recent)
    and (counts.lines["buses"][counts.in_service].str.len() > 1).sum() >= 20,
    "a hundred outages with times and durations, and twenty lines with "
    "substations",
    most=600,
)

# %% [markdown]
# ## A simulation that we can check
#
# A real network is too tangled for formulas, so we simulate. We let outages strike the lines for
# some years, give each a duration, and count how often each substation is left with no path to a
# supply. Each such run is one **future**.
#
# Before we trust a simulator, we try it on a case whose answer we know. Take a substation Z that is
# fed from A through two independent lines, each with the rate $\lambda$ and the
# {term}`unavailability` $q$. If they are in **series**, one after the other, Z is cut off when
# either fails while both are up. That happens $2 \lambda (1 - q)^2$ times a year. If they are in
# **parallel**, side by side, Z is cut off when one fails while the other is down, which happens
# $2 \lambda (1 - q)\, q$ times a year.
#
# We make up two very poor lines, which trip twice a year and stay out for $r$ = two weeks. The
# simulator lets a fault strike a line that is already out, which just prolongs the outage. So a
# line is up only if no fault came in the last two weeks, and $q = 1 - e^{-\lambda r}$. For any real
# line that is very nearly $\lambda r$.

# %% tags=["remove-cell"]
page.simulated = True

# %%
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd

from outage_rates.decisions import simulate_grid

rate, minutes = 2.0, 14 * 24 * 60
q = 1 - np.exp(-rate * 14 / 365.25)
formula = {
    "series": 2 * rate * (1 - q) ** 2,
    "parallel": 2 * rate * (1 - q) * q,
}

simulated = {}
layouts = {  # The substations, or buses, at the two ends of each line
    "series": [("A", "B"), ("B", "Z")],
    "parallel": [("A", "Z"), ("A", "Z")],
}
for layout, ends in layouts.items():
    two = pd.DataFrame({"buses": ends})
    rates = pd.Series(rate, two.index)
    run = simulate_grid(two, rates, [minutes], futures=5000, supply="A")
    simulated[layout] = run.cut_offs["Z"].mean()

pd.DataFrame({"formula": formula, "simulated": simulated}).round(2)

# %% tags=["remove-cell"]
page.simulated = records.simulated

# %% [markdown]
# The table gives the times a year that Z is cut off, and the two columns agree. Notice how much the
# second path is worth, even with lines as poor as these. We call a substation **firm** if, like Z
# in the parallel case, no single outage can cut it off.
#
# ## The whole grid
#
# The function `simulate_grid` takes outages to be independent, as most planning tools do. The
# function `assess` goes further. It fits our three models, and then simulates many futures of
# thirty years. Each future takes a different draw from each posterior, so the futures differ both
# by their luck and by our uncertainty. For comparison it simulates each one again with independent
# outages.
#
# The records do not say where the power comes from, so we assume that it comes from the substation
# with the most neighbours. If the network falls into separate pieces, each gets such a supply. You
# can name the real sources with the argument `supply`. We use the last six years of records at
# most.

# %%
from outage_rates import risk

recent = records.select_years(records.years[-6:])
study = risk.assess(recent, futures=100, seed=seed, draws=draws)

substations = study.substations
columns = ["cut_offs", "cut_offs_if_independent", "cut_offs_recorded"]
substations.groupby("firm")[columns].sum().round(1)

# %% tags=["remove-input"]
page.check(study.rates, study.repairs, study.together)

# %% [markdown]
# The table adds up the cut-offs per year, first over the substations that a single outage can cut
# off, and then over the firm ones. The last column needs no model. We **replay** the log on the
# same network, taking each line out when it really went out, and count what was cut off.
#
# For the substations in the first row, one outage is enough, so dependence makes little difference.
# The firm substations are another matter.

# %% tags=["remove-input"]
firm = substations.loc[substations["firm"], columns].sum()
page.say(
    f"""The replayed log cut them off {firm.iloc[2]:.1f} times a year. Our
    simulation expects {firm.iloc[0]:.1f}, and with independent outages it would
    expect {firm.iloc[1]:.2f}."""
    if substations["firm"].sum() > len(study.supply)
    else "This network has none, apart from its supplies."
)

# %% tags=["remove-input"]
if firm.iloc[2] > 0 and not 0.75 < firm.iloc[0] / firm.iloc[2] < 1.33:
    page.say(f"""
        So our simulation leans {"high" if firm.iloc[0] > firm.iloc[2] else "low"}
        here. So few years could do that by luck, but it may be a fault of the
        model.""")

# %% [markdown]
# ## Is the simulation believable?
#
# To judge a gap between such averages, we must know how much years vary. So we make [a posterior
# predictive check](results.ipynb). The study keeps the totals of every simulated year in
# `study.yearly`, and we can see whether the recorded years look like them. We check the firm
# cut-offs, and the **overlaps**, which are occasions on which two lines that meet at a substation
# are out at once. Here are the first three simulated years. They belong to one future, so they can
# all run low or high together.

# %%
study.yearly.head(3).round()

# %% tags=["hide-input"]
features = {
    "firm_cut_offs": "Cut-offs of firm substations in a year",
    "overlaps": "Overlaps of neighbouring lines in a year",
}
_, axes = plt.subplots(1, 2)
for ax, (name, label) in zip(axes, features.items(), strict=True):
    real = study.yearly_recorded[name]
    top = int(max(study.yearly[name].quantile(0.995), real.max(), 5))
    edges = np.arange(-0.5, top + 2, 1 + top // 30)
    look = {"bins": edges, "density": True, "alpha": 0.7}
    ax.hist(study.yearly_if_independent[name], color="grey", **look)
    ax.hist(study.yearly[name], color="#009E73", **look)
    ax.plot(real, np.zeros(len(real)), "k^", ms=9, clip_on=False, zorder=3)
    ax.set(xlabel=label, ylabel="Density")
ax.legend(["Recorded years", "If independent", "Our model"])
plt.show()


# %% [markdown] tags=["caption"]
# Simulated years with independent outages and with our model, and the years of the replayed log.

# %% [markdown]
# The width of the green histograms shows how much one year can differ from the next. Each recorded
# year has a triangle in each panel, and equal years hide each other.


# %% tags=["remove-input"]
def held(simulated):
    real = study.yearly_recorded[list(features)]
    low, high = (simulated[list(features)].quantile(q) for q in (0.05, 0.95))
    return ((real >= low) & (real <= high)).to_numpy().sum()


page.say(f"""
    Of the {2 * len(study.yearly_recorded)} triangles, our model's 90%
    intervals hold {held(study.yearly) or "none"}, and those of independence
    hold {held(study.yearly_if_independent) or "none"}.""")


# %% tags=["remove-input"]
@page.demo
def _():
    assert np.allclose(
        list(simulated.values()), list(formula.values()), rtol=0.05
    )
    assert held(study.yearly) >= 10 and held(study.yearly_if_independent) == 0
    assert study.yearly_if_independent["overlaps"].quantile(0.95) < 10
    assert (study.yearly_recorded["firm_cut_offs"] < firm.iloc[0]).sum() >= 5
    return """
        On the demo, the grey histograms are pressed against zero, far from any recorded
        year. The triangles lie within the green ones. But on the left they crowd below
        the model's mean, so it probably does overstate the demo's firm cut-offs."""


# %% [markdown]
# This check is a kind one, since the model has seen these years. On BPA's records of 2016-2021 we
# can do better, by fitting three years and forecasting the other three.

# %% tags=["remove-input"]
page.bpa("reliability")

# %% [markdown] tags=["caption"]
# Each of BPA's real years, against the forecast made from the other period. The bars are 90%
# intervals.

# %% [markdown]
# Independence misses every year. Our model is far closer, but it leans low. It holds five of the
# six years in the middle panel, and only three in each of the others. Every miss is a year that was
# worse than it expected. Real grids have more very large events than it makes. [The page of
# real results](../book/bpa-results.md#outages-that-last-and-come-together) has the figures.
#
# ## Where to look first
#
# Here are the firm substations that are most at risk. The table is sorted by expected cut-offs. The
# 95% interval is for the yearly average over thirty years, so a record of a few years can easily
# fall outside it.

# %%
shown = ["cut_offs", "cut_offs_lower", "cut_offs_upper", "cut_offs_recorded"]
substations.loc[substations["firm"], shown].head(5).round(2)

# %% [markdown]
# These are usually substations with just two lines, both of which trip often. The recorded column
# is noisy, since it counts rare events over a few years. That is the trouble with which this book
# began, and the cure is the same: the model learns how often neighbours trip together from the
# whole grid, and not from one substation's few events.
#
# Planners study what would happen if two given lines were lost together, which they call a **double
# contingency**. A grid has far too many pairs to study them all, so it helps to know which are the
# most frequent.

# %%
pairs = study.pairs.set_index(["line_a", "line_b"])
pairs[["together", "together_recorded"]].head(5).round(2)


# %% [markdown]
# The figures are times per year. The model knows each line's rate and how the two are related, but
# not whether they share towers. So set this list beside what your engineers know.


# %% tags=["remove-input"]
@page.demo
def _():
    expected, recorded = pairs[["together", "together_recorded"]].head(5).sum()
    assert recorded > 1.3 * expected
    return f"""
        The demo's top five pairs were out together {recorded / expected:.1f} times as
        often as the model expects. Pairs that happened to trip together often got high
        rates, and so reached the top. But the model gives them only the grid's usual
        chance of tripping together."""


# %% [markdown]
# ## What single numbers hide
#
# Planning tools usually take one fixed rate for each line. To see what that costs, we go back to
# the simple simulator, and run it twice: with a different draw of the rates in each future, and
# with the posterior means in all of them. We measure the width of the 90% interval for the ten
# substations that are cut off most. Its futures last ten years.

# %%
durations = recent.outages["duration_minutes"]
serving = recent.lines[recent.in_service]  # A retired line fails no more.
choices = {"draws": study.rates.rates, "means": study.rates.rates.mean()}

widths = {}
for name, rates in choices.items():
    run = simulate_grid(serving, rates, durations, seed=seed).cut_offs
    worst = run[substations.index[:10]]
    widths[name] = (worst.quantile(0.95) - worst.quantile(0.05)).mean()

pd.Series(widths, name="width (cut-offs per year)").round(2)


# %% tags=["remove-cell"]
@page.demo
def _():
    assert widths["means"] < 0.8 * widths["draws"]


# %% [markdown]
# The fixed rates give the narrower interval, because it holds only the luck of the decade and none
# of our uncertainty about the rates, which is larger the shorter the records are. The cure works
# with any planning tool. Run it many times, each time with one whole row of the rates' draws.
#
# To make this chapter's tables for your own records, run `outage-rates risk`. [The
# reference](../book/commands.md#risk) explains its files, and how they enter planners' tools.
#
# ## What we learnt
#
# - Uncertainty passes through any simulator if each run takes its own draw.
# - Where one outage is enough to do harm, rates decide the risk. Where it takes two, dependence
#   does.
# - Replay the log, and compare. A simulation that cannot reproduce the past should not be trusted
#   with the future.
#
# [The final chapter](evidence.ipynb) asks how we could narrow our intervals.
# {cite:t}`billinton1996` is the classic book on studies of this kind.
#
# ## Exercises

# %% [markdown]
# ```{exercise}
# :label: reliability-1
#
# A substation hangs at the end of a chain of three lines. They trip 0.3, 0.5 and 0.2 times a year,
# for 4, 10 and 20 hours on average. Ignoring overlaps, how many hours does its average cut-off
# last? Put the number in `average_hours`.
# ```
#
# ```{solution-start} reliability-1
# :class: dropdown
# ```

# %% tags=["solution"]
average_hours = (0.3 * 4 + 0.5 * 10 + 0.2 * 20) / (0.3 + 0.5 + 0.2)
print(f"{average_hours:.1f} hours")

# %% tags=["check", "remove-cell"]
page.answer(
    "average_hours", 10.2, hint="Divide the hours per year by the cut-offs."
)

# %% [markdown]
# In series, the frequencies add up and so do the hours out. The average duration is their ratio, so
# it leans towards the line that trips most.
#
# ```{solution-end}
# ```

# %% [markdown]
# ```{exercise}
# :label: reliability-2
#
# The operator wants a figure for the firm cut-offs that will be exceeded in only one year out of
# twenty. Find it from `study.yearly`, and from `study.yearly_if_independent`. Put the two, in that
# order, in `bad_year`.
# ```
#
# ```{solution-start} reliability-2
# :class: dropdown
# ```

# %% tags=["solution"]
bad_year = [
    each["firm_cut_offs"].quantile(0.95)
    for each in (study.yearly, study.yearly_if_independent)
]
print(np.round(bad_year))

# %% tags=["check", "remove-cell"]
page.answer(
    "bad_year",
    [
        np.percentile(each["firm_cut_offs"], 95)
        for each in (study.yearly, study.yearly_if_independent)
    ],
    tol=0.5,
    hint="Take the 0.95 quantile of the column firm_cut_offs.",
)

# %% [markdown]
# A bad year is far worse than an average one, since one large event can cut off several substations
# at once. Independence would have told the operator to expect almost nothing.
#
# ```{solution-end}
# ```

# %% [markdown]
# ```{exercise}
# :label: reliability-3
#
# How much does a fixed rate understate the overlaps? With two like lines in parallel, the frequency
# of independent overlaps goes as $\lambda^2$. Suppose that their shared rate is not known, but has
# a Gamma posterior with $a = 2$ and $b = 4$. Put the mean of $\lambda^2$, divided by the square of
# the mean of $\lambda$, in `understated`.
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
# The true frequency is half as large again as the fixed rate would say. So a single number can get
# the average wrong, as well as the spread. Whenever a result is not proportional to the rate, put
# the draws through the calculation and average afterwards.
#
# ```{solution-end}
# ```
