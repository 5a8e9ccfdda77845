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
# # Which lines are near?
#
# A line's neighbours share its weather, its trees and its maintenance crew. How do we tell a model
# so?
#
# [Length and voltage](scaling.ipynb) will explain part of each line's log rate. Call what is left
# over the line's **effect**. For [the pumps](pumps.ipynb) we took each unit to be an independent
# draw from the population. Now we want the effects of nearby lines to be correlated, so that bad
# news about one line is also a little bad news about its neighbours. That is the second way in
# which [the paper's model](model.ipynb) improves on the pumps'. It has two meanings of "near", and
# we build both.

# %% tags=["parameters", "hide-input"]
data = None  # A file, a folder or a list of them; None is the simulated demo
lines = None  # An inventory of the lines, to go with your own data
years = None  # Such as 2005 or "2001-2003"
options = {}  # For the reader, such as {"keep_momentary": True}
seed = 0  # Fixes the random numbers

# %% tags=["hide-input"]
import outage_rates
from outage_rates.book.page import Page

counts = outage_rates.load(data, lines=lines, years=years, **options)
page = Page(counts)
counts = page.counts
records = page.using(
    (counts.lines["buses"].str.len() > 1).sum() >= 20
    and counts.lines["districts"].nunique() > 1,
    "twenty lines with known substations, in more than one district",
    most=600,
)

# %% [markdown]
# ## Correlated effects
#
# A **multivariate normal** distribution describes several normal quantities at once. Besides their
# means, it needs a **covariance matrix**: a table with a row and a column for each quantity. Its
# diagonal holds their variances, and the other entries say how strongly each pair moves together.
# When all the variances are 1, those entries are simply correlations.
#
# Here are three made-up lines. The first two have a correlation of 0.8, and the third has nothing
# to do with either.

# %% tags=["remove-cell"]
page.simulated = True

# %%
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd

covariance = [[1.0, 0.8, 0.0], [0.8, 1.0, 0.0], [0.0, 0.0, 1.0]]
rng = np.random.default_rng(seed)
effects = rng.multivariate_normal([0, 0, 0], covariance, size=500)

# %% tags=["hide-input"]
_, axes = plt.subplots(1, 2, sharex=True, sharey=True)
for ax, other, name in zip(axes, [1, 2], ["second", "third"], strict=True):
    ax.plot(effects[:, 0], effects[:, other], ".", ms=4, alpha=0.5)
    ax.set(xlabel="Effect of the first line", ylabel=f"Effect of the {name}")
plt.show()

# %% [markdown] tags=["caption"]
# Five hundred draws of the three lines' effects on the log rate.

# %% tags=["remove-cell"]
page.simulated = records.simulated

# %% [markdown]
# Suppose that we learn that the first line's effect is 2, so that it is a bad line. In the left
# panel, the second line's effect is then probably between 1 and 2.5. In the right panel we have
# learnt nothing about the third. That is how a covariance matrix lets lines share their records.
#
# For 500 lines the matrix has over a hundred thousand different entries, so we need a rule that
# turns the nearness of two lines into their correlation. Such a rule is called a **kernel**.
#
# ## The district kernel
#
# The first kernel counts the districts that only one of the two lines crosses. For lines number $i$
# and $j$, call that count $D_{ij}$. The matrix is named $\Sigma_1$, with a capital sigma that is
# only a name and not a sum. Two different lines get the correlation
#
# $$
# \Sigma_1[i,j] = e^{-1 - D_{ij}}
# $$
#
# and each line has a correlation of 1 with itself. So two lines in the same district get $e^{-1} =
# 0.37$, and each mismatch divides that by $e$ again. We sort the lines by district first, to make
# the pattern visible.

# %%
grid = records.lines.sort_values("districts")
crossed = [set(districts) for districts in grid["districts"]]

mismatches = np.array([[len(i ^ j) for j in crossed] for i in crossed])
sigma_1 = np.exp(-1.0 - mismatches)
np.fill_diagonal(sigma_1, 1)

# %% [markdown]
# For two sets, Python's `^` gives the members that are in one but not in both.
#
# ## The network kernel
#
# The second kernel uses the **network distance** $d_{ij}$: the miles along the shortest route from
# the middle of one line to the middle of the other. Two lines that meet at a substation are half of
# their total length apart. NetworkX can find such routes if we add a node at the middle of each
# line, joined to each of its {term}`buses <Bus>`.

# %%
import networkx as nx

graph = nx.Graph()
graph.add_nodes_from(range(len(grid)))  # The midpoints, by number
for i, line in enumerate(grid.itertuples()):
    for bus in line.buses:
        graph.add_edge(i, bus, weight=line.length_miles / 2)

miles = nx.floyd_warshall_numpy(graph)[: len(grid), : len(grid)]

# %% [markdown]
# Lines with no route between them get an infinite distance. The paper then lets the correlation
# fall away exponentially:
#
# $$
# \Sigma_2[i,j] = e^{-2 d_{ij}}
# $$

# %%
sigma_2 = np.exp(-2 * miles)

# %% tags=["hide-input"]
figure, axes = plt.subplots(1, 2, figsize=(7.2, 3.4))
both = {"District kernel": sigma_1, "Network kernel": sigma_2}
for ax, (name, kernel) in zip(axes, both.items(), strict=True):
    image = ax.imshow(kernel, cmap="mako_r", vmin=0, vmax=0.5)
    ax.set(title=name, xlabel="Line")
axes[0].set_ylabel("Line")
figure.colorbar(image, ax=axes, label="Correlation", shrink=0.8, extend="max")
plt.show()


# %% [markdown] tags=["caption"]
# The two kernels, with the lines in order of district. A darker point is a more strongly correlated
# pair. The colours stop at 0.5, so that weak correlations show.


# %% tags=["remove-input"]
faint = np.mean(sigma_2[~np.eye(len(grid), dtype=bool)] > 0.05) < 0.01
page.say(f"""
    On the left, each dark block along the diagonal is a group of lines with the same districts.
    Off the diagonal, pairs that share some of their districts are a little darker than the
    rest, and the palest strips belong to lines that cross several.
    {"The right panel looks empty but for its diagonal, and that is no mistake." * int(faint)}""")


# %% tags=["remove-cell"]
@page.demo
def _():
    assert faint


# %% [markdown]
# Here are the kernels of BPA's real grid in 1999.

# %% tags=["remove-input"]
page.bpa("kernels", "1999")

# %% [markdown] tags=["caption"]
# The two kernels for BPA's real lines of 1999.

# %% [markdown]
# ## How much do they really share?
#
# BPA's network kernel is nearly bare. The reason is that $e^{-2d}$ falls to 0.05 within a mile and
# a half, and the middles of most lines are much farther apart than that. Let us count the pairs
# that our own `sigma_2` links at all.

# %%
pairs = sigma_2[np.triu_indices(len(grid), 1)]  # Each pair once
print(f"{np.sum(pairs > 0.05):,} of {len(pairs):,} pairs are above 0.05")

# %% [markdown]
# A matrix with ones on the diagonal and zeros elsewhere is the **identity matrix**, and it
# describes effects that are wholly independent. Unless a grid is made of very short lines, the
# network kernel is nearly that.
#
# The district kernel shares more, but even lines in the same district have a correlation of only
# 0.37. It is as if 37% of each effect's variance belonged to the district, and the other 63% to the
# line alone.
#
# The model will use a mixture of the two kernels, multiplied by an overall variance $\sigma^2$. The
# weight $w$, between 0 and 1, is learnt from the data:
#
# $$
# \text{covariance} = \sigma^2 \left[w\, \Sigma_1 + (1 - w)\, \Sigma_2\right]
# $$
#
# It is tempting to read $w$ as saying whether districts or the network matter more. But the network
# kernel shares next to nothing, so $w$ really says how much the districts matter. At $w = 0$ the
# lines' effects are all but independent.
#
# ## Why not a longer range?
#
# Storms are more than a mile wide, so why not let the correlation fall over fifty miles? The
# trouble is that not every table of correlations is possible. If A is very like B, and B is very
# like C, then A cannot be very unlike C.
#
# There is a standard test. A covariance matrix describes a cloud of points like those in our first
# figure, and its **eigenvalues** are the variances along the cloud's own axes, the long ones and
# the short ones. A variance cannot be negative, so a matrix with a negative eigenvalue describes no
# cloud at all. We try the kernel $e^{-d/\text{range}}$ for several ranges. The paper's is half a
# mile.

# %%
ranges = pd.Index([0.5, 5, 15, 50, 150, 500], name="range (miles)")
smallest = [np.linalg.eigvalsh(np.exp(-miles / r)).min() for r in ranges]
pd.Series(smallest, ranges, name="smallest eigenvalue").round(3)

# %% tags=["remove-input"]
failing = ranges[np.array(smallest) < -1e-4]
page.say(
    f"Of these, the shortest range that fails is {failing[0]:g} miles."
    if len(failing)
    else "This network happens to pass at every range that we tried."
)

# %% [markdown]
# On a network without loops this kernel always passes. Real grids are full of loops, and there a
# range as wide as a storm can fail, though a few miles is usually safe. The package checks, and
# refuses a range that fails.
#
# ## What we learnt
#
# - A kernel turns nearness into correlation, and correlation lets lines learn from each other.
# - The paper's network kernel is nearly the identity matrix, and its district kernel lets lines
#   share about a third of their variance.
# - A plausible formula need not be a valid kernel. Check its eigenvalues.
#
# From now on we get the two matrices from `kernels.district_kernel` and `kernels.network_kernel` in
# the package. [Next](regression.ipynb) we make a first estimate of how much each {term}`covariate`
# and kernel matters. {cite:t}`rasmussen2006` is the standard book on kernels.
#
# ## Exercises

# %% [markdown]
# ```{exercise}
# :label: kernels-1
#
# Line A lies in the district North. Line B crosses North and South, and line C lies in South. Work
# out the district kernel's correlations of A with B and of A with C. Put the two, as a list, in
# `correlations`.
# ```
#
# ```{solution-start} kernels-1
# :class: dropdown
# ```

# %% tags=["solution"]
correlations = [np.exp(-1 - 1), np.exp(-1 - 2)]
print(np.round(correlations, 3))

# %% tags=["check", "remove-cell"]
page.answer(
    "correlations",
    [0.1353, 0.0498],
    rel=0.04,
    hint="Count the districts that only one of the two crosses.",
)

# %% [markdown]
# A and B differ in one district, and A and C in two. Notice that lines with no district in common
# still get a small correlation.
#
# ```{solution-end}
# ```

# %% [markdown]
# ```{exercise}
# :label: kernels-2
#
# Someone claims that A and B have a correlation of 0.9, that B and C have one of 0.9, and that A
# and C have none. Put the smallest eigenvalue of that matrix in `lowest`. Is the claim possible?
# ```
#
# ```{solution-start} kernels-2
# :class: dropdown
# ```

# %% tags=["solution"]
claim = [[1, 0.9, 0], [0.9, 1, 0.9], [0, 0.9, 1]]
lowest = np.linalg.eigvalsh(claim).min()
print(f"{lowest:.2f}")

# %% tags=["check", "remove-cell"]
page.answer(
    "lowest", 1 - 0.9 * 2**0.5, rel=0.02, hint="Put ones on the diagonal."
)

# %% [markdown]
# The eigenvalue is negative, so no three quantities can be related in that way.
#
# ```{solution-end}
# ```

# %% [markdown]
# ```{exercise}
# :label: kernels-3
#
# Change the kernel. With a range of 5 miles in place of half a mile, how many pairs of lines have a
# correlation above 0.05? Count each pair once, and put the number in `linked`.
# ```
#
# ```{solution-start} kernels-3
# :class: dropdown
# ```

# %% tags=["solution"]
wider = np.exp(-miles / 5)
linked = np.sum(wider[np.triu_indices(len(grid), 1)] > 0.05)
print(f"{linked:,} of {len(pairs):,}")

# %% tags=["check", "remove-cell"]
page.answer(
    "linked",
    (np.sum(miles < 5 * np.log(20)) - len(grid)) / 2,
    rel=0,
    hint="Leave out the diagonal, and the lower half.",
)

# %% [markdown]
# Even at ten times the range, a line is usually linked to only a few close neighbours. When we come
# to [fit the model](model.ipynb), the option `decay=0.2`, which is 1 over the range, will select
# this kernel.
#
# ```{solution-end}
# ```
