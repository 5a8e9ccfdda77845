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
# # Length and voltage
#
# Should a long line at a high voltage have the same prior as a short one in town?
#
# Surely not. A long line passes more trees and catches more lightning. Facts about a line that may
# help to predict its rate are called **covariates**, and [the records](exploration.ipynb) give us
# two: length and voltage. In this chapter we decide how they should set the mean of a line's
# {term}`prior`, which is the first of the two ways in which [the paper's model](model.ipynb)
# improves on the pumps'.

# %% tags=["parameters", "hide-input"]
data = None  # A file, a folder or a list of them; None is the simulated demo
lines = None  # An inventory of the lines, to go with your own data
years = None  # Such as 2005 or "2001-2003"
options = {}  # For the reader, such as {"keep_momentary": True}
seed = 0  # Fixes the random numbers

# %% tags=["hide-input"]
import outage_rates
from outage_rates import plots
from outage_rates.book.page import Page, listed

counts = outage_rates.load(data, lines=lines, years=years, **options)
page = Page(counts)
counts = page.counts
records = page.using(
    len(counts.lines) >= 20
    and (counts.lines[["length_miles", "voltage_kv"]].nunique() > 1).all(),
    "twenty lines that differ in length and in voltage",
)

# %% [markdown]
# ## What the two look like

# %%
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import seaborn as sns

length = records.lines["length_miles"]
voltage = records.lines["voltage_kv"]

_, (left, right) = plt.subplots(1, 2)
sns.histplot(length, bins=30, ax=left).set(xlabel="Miles", ylabel="Lines")
sns.histplot(voltage, bins=30, ax=right).set(xlabel="kV", ylabel="Lines")
plt.show()


# %% [markdown] tags=["caption"]
# How many lines there are of each length and of each voltage. A bar for a single line can be too
# low to see.


# %% tags=["remove-input"]
usual = voltage.value_counts(normalize=True).head(3)
page.say(f"""
    Half of the lines are under {length.median():.0f} miles, and the longest has
    {length.max():.0f}, which is {length.max() / length.median():.0f} times as much. Voltages
    come in a few standard sizes, and {usual.sum():.0%} of the lines are at
    {listed(f"{kv:g}" for kv in sorted(usual.index))} kV.""")


# %% tags=["remove-cell"]
@page.demo
def _():
    assert length.max() > 15 * length.median()


# %% [markdown]
# Does length matter? To see through the noise of single lines, we sort the lines into five groups
# by length, and pool each group's outages and years.

# %%
group = pd.qcut(length.rank(method="first"), 5, labels=range(1, 6))
outages = records.totals.groupby(group).sum()
time = records.years_observed.groupby(group).sum()

by_length = pd.DataFrame({"mean miles": length.groupby(group).mean()})
by_length["outages per year"] = outages / time
by_length["give or take"] = np.sqrt(outages) / time
by_length.rename_axis("group").round(2)

# %% tags=["remove-input"]
growth = by_length.iloc[-1, :2] / by_length.iloc[0, :2]
if np.isfinite(growth).all():
    page.say(f"""
        The last group's lines are {growth.iloc[0]:.1f} times as long as the
        first group's, and fail {growth.iloc[1]:.1f} times as often.""")
dips = by_length.index[by_length["outages per year"].diff() < 0]
page.say(f"""
    The last column is the SD that Poisson luck alone would give, and a few bad lines can move a
    group by more than that.
    {"So do not make much of a step down from one group to the next." * bool(len(dips))}""")


# %% [markdown]
# Many utilities quote outages per mile, which assumes that the two columns grow in proportion.
# Usually the rate grows far more slowly than that, because many outages start in the equipment at a
# line's ends, and every line has two ends however short it is. The very shortest lines, which often
# tie a power house to its substation, can even fail more often than somewhat longer ones. So we
# will let the data say how strongly length acts.
#
# ## Why we work with logarithms
#
# A rate must be positive, and it is natural to think that covariates multiply it: a line twice as
# long fails, say, 20% more often, whether it is a good line or a bad one. Both needs are met if we
# model the logarithm of the rate as a sum:
#
# $$
# \ln(\text{rate}) = m + \beta_L\, x_L + \beta_V\, x_V
# $$
#
# Here $x_L$ and $x_V$ are the two covariates, and $m$ is the **intercept**, the log rate where both
# are zero. The numbers $\beta_L$ and $\beta_V$ are the **slopes**, which we want to learn. Adding 1
# to $x_L$ multiplies the rate by $e^{\beta_L}$. For a small slope that is about $1 + \beta_L$, so a
# slope of 0.1 means roughly 10% more.
#
# For length we will use its logarithm too, so that every doubling has the same effect and a few
# very long lines do not decide everything.
#
# ## A common scale
#
# A slope's size depends on the covariate's unit. A slope of 0.1 per kilovolt would be gigantic,
# while 0.1 per unit of log length is modest. Priors are easier to choose if one unit of each
# covariate is a typical difference between lines, so we divide each by a measure of its own spread.
#
# The paper's measure is the **median absolute deviation**. Find the median, find every line's
# distance from it, and take the median of those distances. Unlike the SD, it hardly notices a few
# extreme lines.


# %%
def spread(z):
    return (z - z.median()).abs().median()


print(f"Log length: {spread(np.log(length)):.2f}")
print(f"Voltage: {spread(voltage):.0f} kV")

# %% [markdown]
# ```{note}
# If you read the paper alongside: it calls this the mean absolute deviation, and prints it without
# the absolute value. Half of the signed distances are negative, so their median would be zero. We
# take it to mean the function above. The paper also divides voltage by its SD first, which changes
# nothing, since the spread is divided by the same number.
# ```
#
# The two covariates are then
#
# $$
# x_L = \frac{\ln (\text{length})}{\operatorname{spread}(\ln (\text{length}))} \qquad
# x_V = \frac{\text{voltage}}{\operatorname{spread}(\text{voltage})}
# $$
#
# The package's function `covariates` computes them. If more than half of the lines have the same
# voltage, the spread is zero, and it uses the SD instead.

# %%
from outage_rates import scaling

scaled = scaling.covariates(records.lines)
x = scaled.values
x.describe().loc[["min", "25%", "50%", "75%", "max"]].round(2)

# %% tags=["remove-input"]
if scaled.notes:
    page.say(" ".join(scaled.notes))

# %% [markdown]
# The rows marked 25% and 75% enclose the middle half of the lines. That range is now a unit or two
# wide for both covariates, so one prior will do for both slopes. Notice that the paper does not
# subtract the median. The intercept therefore belongs to an imaginary line of one mile and zero
# volts, and we should not read much into it.
#
# ## Do they say the same thing?
#
# High voltages are used to carry power far, so the two covariates may go together. If they were
# nearly proportional, no model could tell their effects apart.

# %% tags=["hide-input"]
jitter = np.random.default_rng(seed).uniform(0.97, 1.03, len(voltage))
plt.scatter(voltage * jitter, length, s=12, alpha=0.4, lw=0)
plots.log_scale(plt.gca().yaxis)
plt.xlabel("Voltage (kV)")
plt.ylabel("Length (miles)")
plt.show()

# %% [markdown] tags=["caption"]
# Each line's length against its voltage. The dots are shaken sideways a little, so that they do not
# hide each other.

# %%
print(f"Correlation of length and voltage: {length.corr(voltage):.2f}")
print(f"Correlation of x_L and x_V: {x['x_L'].corr(x['x_V']):.2f}")


# %% tags=["remove-input"]
linked = abs(x["x_L"].corr(x["x_V"]))
page.say(
    f"""The second figure is the one that matters to the model. Trouble begins at about 0.8, and
    ours is {linked:.2f}. The main stripes in the picture
    have both long and short lines, and those are
    what let a model separate the two effects."""
    if linked < 0.8
    else """The second figure is the one that matters to the model, and it is high enough to
    cause trouble. Expect wide intervals for both slopes."""
)

# %% [markdown]
# Here is how the correlations on BPA's lines of 1999 compare with the paper's.

# %% tags=["remove-input"]
page.bpa("scaling", "1999")

# %% [markdown] tags=["caption"]
# The same picture for BPA's real lines of 1999, with our correlations and the paper's.

# %% [markdown]
# The very longest lines are at the highest voltages, but every common voltage has short lines too.
# Taking the logarithm of length weakens the correlation further.
#
# ## What we learnt
#
# - We model the logarithm of the rate, so that covariates multiply the rate and it stays positive.
# - Each covariate is divided by its own spread. A slope is then the effect of a typical difference
#   between lines.
# - A slope must be converted before it is [carried to other records](evidence.ipynb), as the second
#   exercise shows.
#
# Covariates say which lines are alike. [Next](kernels.ipynb) we say which lines are near.
#
# ## Exercises

# %% [markdown]
# ```{exercise}
# :label: scaling-1
#
# Five lines are 2, 5, 9, 14 and 200 miles long. Find the median absolute deviation of these lengths
# by hand, and put it in `deviation`.
# ```
#
# ```{solution-start} scaling-1
# :class: dropdown
# ```

# %% tags=["solution"]
deviation = np.median([7, 4, 0, 5, 191])  # The distances from the median, 9
print(deviation, "miles")

# %% tags=["check", "remove-cell"]
page.answer("deviation", 5, hint="Take the median of the distances from 9.")

# %% [markdown]
# Their SD is 86 miles, nearly all of it due to one line. The median absolute deviation would still
# be 5 if that line's length had been typed in feet.
#
# ```{solution-end}
# ```

# %% [markdown]
# ```{exercise}
# :label: scaling-2
#
# A slope belongs to its scale. One utility's log lengths have a spread of 1.2, and its slope is
# $\beta_L = 0.18$. Your log lengths have a spread of 0.8. Which slope on your scale says the same
# thing about length? Put it in `converted`.
# ```
#
# ```{solution-start} scaling-2
# :class: dropdown
# ```

# %% tags=["solution"]
converted = 0.18 / 1.2 * 0.8
print(f"{converted:.2f}")

# %% tags=["check", "remove-cell"]
page.answer(
    "converted", 0.12, hint="First find the slope per unit of log length."
)

# %% [markdown]
# Dividing by their spread gives 0.15 per unit of log length, which is a fact about lines and not
# about a scale. Multiplying by your spread puts it on your scale.
#
# ```{solution-end}
# ```

# %% [markdown]
# ```{exercise}
# :label: scaling-3
#
# Suppose that these records had a slope of $\beta_L = 0.13$, on their own scale,
# `scaled.scales["x_L"]`. By what factor does doubling a line's length multiply its rate? Put it in
# `doubling`.
# ```
#
# ```{solution-start} scaling-3
# :class: dropdown
# ```

# %% tags=["solution"]
doubling = np.exp(0.13 * np.log(2) / scaled.scales["x_L"])
print(f"{doubling:.2f}")

# %% tags=["check", "remove-cell"]
page.answer(
    "doubling",
    2 ** (0.13 / scaled.scales["x_L"]),
    rel=0.005,
    hint="Doubling adds ln 2, divided by the scale, to x_L.",
)

# %% [markdown]
# A fixed rate per mile would give a factor of 2.
#
# ```{solution-end}
# ```
