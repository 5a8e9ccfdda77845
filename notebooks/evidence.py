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
# # Waiting and borrowing
#
# Our intervals are wide. How many more years of records would narrow them, and could someone else's
# records do it sooner?
#
# We have seen that the uncertainty in the rates [matters for the grid](reliability.ipynb). There
# are only two ways to reduce it, and this last chapter puts a price on each.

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
counts = page.counts

# %% [markdown]
# ## Waiting
#
# A Poisson count with a mean of $\lambda t$ has an SD of $\sqrt{\lambda t}$. So the conventional
# estimate's SD, as a share of the rate, is $1 / \sqrt{\lambda t}$. We call that share the
# **relative SD**. It depends only on the number of outages that we expect to have seen. Precision
# is bought with outages, and a relative SD of $c$ costs $1 / c^2$ of them.

# %% tags=["remove-cell"]
page.simulated = False

# %%
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd

wanted = pd.Index([0.5, 0.3, 0.1], name="relative SD")
waits = {f"years at rate {r}": 1 / (wanted**2 * r) for r in [0.2, 0.5, 2]}
pd.DataFrame(waits, wanted).round()

# %% tags=["remove-cell"]
counts = page.using()

# %% [markdown]
# To know an ordinary line's rate to 10% would take two centuries. And the better a line is, the
# longer it takes to find out.
#
# The Bayesian estimate has a head start. [A Gamma posterior](one_line.ipynb) with the shape $a$ has
# a relative SD of $1 / \sqrt{a}$, and each outage adds 1 to the shape. So we can read any line's
# {term}`posterior` as being worth $(\text{mean} / \text{SD})^2$ outages, and compare that with the
# number that it has really had.

# %%
fit = outage_rates.fit(counts, "extended", seed=seed, draws=draws, cache=cache)
table = fit.table()
table["worth"] = (table["rate"] / table["sd"]) ** 2

table.groupby("outages")["worth"].median().head(6).round(1)

# %% tags=["remove-input"]
page.check(fit)


# %% tags=["remove-input"]
@page.demo
def _():
    worth = table.groupby("outages")["worth"].median()
    step = (worth[5] - worth[0]) / 5
    assert 2 < worth[0] < 5 and 0.3 < step < 0.9
    return f"""
        On the demo, a line with no outages of its own has a posterior that is worth
        {worth[0]:.1f}. Going down the table, each real outage adds about {step:.1f}."""


# %% [markdown]
# What a line without outages is worth is the gift of the other lines. Its own outages tend to add
# less than one each, and on a record of a year or two they add next to nothing. That is partly
# because outages come in bunches, and partly because the model's population has a longer tail than
# a Gamma distribution. It lets a line with many outages stray far from the others, and so helps it
# less. Our rule of one for each outage is therefore only a rough guide, and one for outages that
# are gathered over many years.
#
# The function `years_needed` uses that guide. It takes what each line's posterior is worth now, and
# finds how long the line needs at its estimated rate to collect the rest of the $1/c^2$ outages.
# For both methods, it counts an outage for a little less than one, to allow for bad years.

# %%
from outage_rates import decisions

targets = np.linspace(0.2, 0.7, 11)
needed = [decisions.years_needed(fit, c).median() for c in targets]
needed = pd.DataFrame(needed, targets)

# %% tags=["hide-input"]
plt.plot(needed["conventional"], color="#D55E00", label="Conventional")
plt.plot(needed["bayesian"], color="#009E73", label="Extended model")
in_hand = counts.years_observed.median()
plt.axhline(in_hand, color="grey", ls="--", label="Years in hand")
plt.ylim(bottom=0)
plt.xlabel("Wanted relative SD")
plt.ylabel("Years of records")
plt.legend()
plt.show()

# %% [markdown] tags=["caption"]
# The years of records that the median line needs, for each precision.

# %% [markdown]
# Where a curve crosses the dashed line is the precision that we have today. A curve that stays
# above it has not yet reached even the roughest precision shown. To the left, both curves climb
# steeply, and the gap between them stays about the same. That gap is the head start. It is the
# years that counting alone would take to match today's posterior, less the years that we already
# have. It is a fixed number of years, so it matters for rough answers and hardly at all for fine
# ones. Lines are also rebuilt over the decades, so some precision is out of reach altogether.

# %% tags=["remove-input"]
lead = (needed["conventional"] - needed["bayesian"]).iloc[0]
page.say(f"For the median line, the head start is {lead:.1f} years.")

# %% [markdown]
# ## Borrowing
#
# The posterior of one study can be the {term}`prior` of the next. A neighbouring utility's records
# say nothing about which of our lines is the bad one, but they do say what lines in general are
# like. In [the paper's model](model.ipynb), that knowledge is the six
# {term}`global parameters <Global parameter>`.
#
# To try it, we play a small utility with twenty lines and one year of records. All the other lines
# belong to our neighbour.

# %% tags=["hide-input"]
records = page.using(
    (counts.totals > 0).sum() >= 60
    and (counts.exposure.iloc[:, 0] > 0).mean() > 0.5
    and (counts.lines[["length_miles", "voltage_kv"]].nunique() > 1).all(),
    "sixty lines with outages, that differ in length and in voltage",
    most=600,
)

# %%
ours = records.lines.sample(20, random_state=seed).index
small = records.select_lines(ours).select_years(records.years[:1])
theirs = records.select_lines(records.lines.index.difference(ours))

neighbour = outage_rates.fit(theirs, seed=seed, draws=draws, cache=cache)
neighbour.parameters.agg(["mean", "std"]).round(2)

# %% [markdown]
# We could use these means and SDs as our priors, but there are two things to put right first.
#
# The first is that each data set [scales its covariates](scaling.ipynb) by its own spread, so the
# same physical effect has a different slope in each. What carries over is the slope divided by the
# scale:
#
# $$
# \beta^{\text{ours}} = \beta^{\text{theirs}} \times \frac{\text{our scale}}{\text{their scale}}
# $$
#
# The second is that another utility is not quite like ours. To allow for that we double every SD.
# The function `borrow_priors` does both.

# %%
borrowed = decisions.borrow_priors(neighbour, small)
choices = {"the paper's priors": outage_rates.Priors(), "borrowed": borrowed}

fits = {}
for name, priors in choices.items():
    fits[name] = outage_rates.fit(
        small, priors=priors, seed=seed, draws=draws, cache=cache
    )

# %% tags=["remove-input"]
page.check(neighbour, *fits.values())

# %% tags=["hide-input"]
_, axes = plt.subplots(1, 2, sharey=True)
for ax, (name, each) in zip(axes, fits.items(), strict=True):
    plots.ordered_intervals(ax, each.table())
    ax.set_title(name.capitalize())
    ax.label_outer()
plt.show()

# %% [markdown] tags=["caption"]
# The small utility's twenty rates and their 95% intervals, without and with the neighbour's help.
# Each panel is in the order of its own estimates.

# %%
kappas = {name: each.table()["kappa"].median() for name, each in fits.items()}
pd.Series(kappas, name="median kappa").round(1)

# %% tags=["remove-input"]
if not records.simulated:
    alone, helped = kappas.values()
    page.say(f"""
        On its own, this small utility knows a typical rate to within a factor of
        {alone:.1f}. With the neighbour's help the factor is {helped:.1f}.""")


# %% tags=["remove-input"]
@page.demo
def _():
    wide, helped = (each.table() for each in fits.values())
    assert kappas["borrowed"] < 0.95 * kappas["the paper's priors"]
    assert (
        wide["lower"].min() < 0.1 * helped["lower"].min()
        and kappas["borrowed"] > 3
    )
    return """
        The difference is plainest at the left of each panel. On its own, the demo's
        small utility cannot rule out that its best line almost never trips. With the
        neighbour's help it can, and the typical interval is somewhat shorter too."""


# %% [markdown]
# With the paper's very wide priors, twenty counts must settle six parameters, and they cannot. The
# borrowed priors settle the ones that matter most, which are the intercept and the slopes. The
# intervals are still long, since each line's own effect is as unknown as ever.
#
# A utility with hundreds of lines learns the global parameters from its own first year, and gains
# next to nothing by borrowing. [A trial on BPA's records](../book/bpa-results.md) shows both cases.
#
# ## What we learnt
#
# - Precision comes from outages, so reliable lines are the slowest to pin down.
# - Pooling is worth a head start of some years.
# - Priors can be borrowed once their scales are converted, and they help small utilities most.
#
# That is the end of the course. You have written models, sampled them, checked them against their
# data and against unseen years, and turned their draws into decisions. The best next step is to do
# all of that on [records of your own](../book/your-own-data.md), with [a model of your
# own](../book/your-own-model.md).
#
# ## Exercises

# %% [markdown]
# ```{exercise}
# :label: evidence-1
#
# A line's posterior is Gamma with $a = 5$ and $b = 10$. If it goes on failing at its mean rate, how
# many more years will bring its relative SD down to 0.25? Put the number in `more_years`.
# ```
#
# ```{solution-start} evidence-1
# :class: dropdown
# ```

# %% tags=["solution"]
more_years = (1 / 0.25**2 - 5) / (5 / 10)
print(f"{more_years:.0f} years")

# %% tags=["check", "remove-cell"]
page.answer("more_years", 22, hint="The shape must reach 16.")

# %% [markdown]
# It needs eleven more outages, and they come at one in two years.
#
# ```{solution-end}
# ```

# %% [markdown]
# ```{exercise}
# :label: evidence-2
#
# The total rate of all the lines gathers outages much faster than any one of them. Find its
# relative SD from `fit.rates`, and put it in `total_sd`.
# ```
#
# ```{solution-start} evidence-2
# :class: dropdown
# ```

# %% tags=["solution"]
total = fit.rates.sum(axis=1)
total_sd = total.std() / total.mean()
each = (table["sd"] / table["rate"]).median()
print(f"The total {total_sd:.0%}, the median line {each:.0%}")

# %% tags=["check", "remove-cell"]
_total = fit.rates.to_numpy(float).sum(axis=1)
page.answer(
    "total_sd",
    np.sqrt(np.mean((_total / _total.mean() - 1) ** 2)),
    rel=0.02,
    hint="Add the lines within each draw first.",
)

# %% [markdown]
# We can know the grid well while knowing each line poorly. Decisions about whole classes of lines
# stand on much firmer ground than decisions about one.
#
# ```{solution-end}
# ```

# %% [markdown]
# ```{exercise}
# :label: evidence-3
#
# Why must a borrowed fit not include our own records? Start from $a = 1.5$ and $b = 3$, and update
# with four outages in eight years. Then update with the same record again. Put the second
# posterior's SD, divided by the first's, in `twice`. A Gamma's SD is $\sqrt{a} / b$.
# ```
#
# ```{solution-start} evidence-3
# :class: dropdown
# ```

# %% tags=["solution"]
twice = (np.sqrt(9.5) / 19) / (np.sqrt(5.5) / 11)
print(f"{twice:.2f}")

# %% tags=["check", "remove-cell"]
page.answer(
    "twice", 0.761, hint="The posteriors are Gamma(5.5, 11) and Gamma(9.5, 19)."
)

# %% [markdown]
# The estimate looks a quarter more certain, though nothing new was learnt. The same happens,
# unnoticed, when an industry prior was built partly from your own utility's records.
#
# ```{solution-end}
# ```
