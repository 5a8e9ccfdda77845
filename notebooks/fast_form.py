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
# # The fast form
#
# How does the package fit thousands of lines in seconds, when the model as printed takes minutes
# for a few hundred?
#
# It uses the same model, rewritten so that the work of one step grows only in proportion to the
# number of lines. This appendix goes through the rewriting, and checks each part of it. You do not
# need it to use the package or to change a model. It is here for readers who want to make a model
# of their own faster.

# %% tags=["parameters", "hide-input"]
data = None  # A file, a folder or a list of them; None is the simulated demo
lines = None  # An inventory of the lines, to go with your own data
years = None  # Such as 2005 or "2001-2003"
options = {}  # For the reader, such as {"keep_momentary": True}

# %% tags=["hide-input"]
import outage_rates
from outage_rates.book.page import Page

counts = outage_rates.load(data, lines=lines, years=years, **options)
page = Page(counts)
counts = page.counts
records = page.using(
    len(counts.lines) >= 20 and counts.lines["districts"].nunique() > 1,
    "twenty lines in more than one district",
    most=600,
)

# %% [markdown]
# ## Where the time goes
#
# A fit needs about a hundred thousand gradients. Written directly with a
# {term}`multivariate normal`, each gradient of the model factors an $n \times n$ covariance matrix,
# at a cost of $n^3$. [Our version](model.ipynb) integrated the rates out and used [fixed
# patterns](diagonalisation.ipynb), which costs $n^2$, since every pattern touches every line. To do
# better, we need patterns that each touch only a few lines. A matrix that is mostly zeros is called
# **sparse**, and a computer can skip the zeros.
#
# ## The district kernel
#
# We saw that [63% of this kernel](kernels.ipynb) is the identity. The rest can be built from a few
# shared effects. If each line lay in only one district, we would need one effect for the whole grid
# and one for each district. Lines that cross several districts need a little algebra.
#
# Let $A_i$ be the set of line $i$'s districts, and $|A_i|$ their number. The districts that only
# one of two lines crosses number $D_{ij} = |A_i| + |A_j| - 2|A_i \cap A_j|$. So for two different
# lines the {term}`kernel` $e^{-1 - D_{ij}}$ is
#
# $$
# \Sigma_1[i,j] = e^{-1 - |A_i| - |A_j|}\, (e^2)^{|A_i \cap A_j|}
# $$
#
# Write $e^2$ as $1 + c$. If the lines share North and South, the last factor is
# $(1 + c)^2 = 1 + c + c + c^2$. It has one term for each subset of the shared districts: the empty
# set, North, South, and both. In general it is the sum of $c^{|S|}$ over all such subsets $S$. So
# we give a matrix $\Phi$ one column for each subset, with
#
# $$
# \Phi[i, S] = e^{-1/2 - |A_i|}\, c^{|S|/2}
# $$
#
# where $S$ lies within $A_i$, and zero elsewhere. Then $\Sigma_1 = \Phi \Phi' + (1 - 1/e) I$.
# Algebra like this is easy to get wrong, so we check it.

# %%
import numpy as np

from outage_rates import kernels

grid = records.lines
sigma_1 = kernels.district_kernel(grid).to_numpy()
phi = kernels.district_factor(grid).toarray()

print(np.allclose(phi @ phi.T + (1 - 1 / np.e) * np.eye(len(grid)), sigma_1))
print(f"Entries per line: {np.sum(phi != 0) / len(grid):.1f}, not {len(grid)}")

# %% [markdown]
# ## The network kernel
#
# Beyond seven miles, $e^{-2d}$ is less than one in a million. If we drop such entries, the lines
# fall into small groups with no correlation between them, and most groups are a single line. We
# find each group's eigenvectors separately. Put side by side they form a sparse matrix $V$, with
# $\Sigma_2 = V \operatorname{diag}(l) V'$, where $l$ holds the {term}`eigenvalues <Eigenvalue>`.

# %%
sigma_2 = kernels.network_kernel(grid).to_numpy()
factor = kernels.network_factor(grid)
v = factor.columns.toarray()

print(
    f"Largest error: {np.abs((v * factor.network) @ v.T - sigma_2).max():.6f}"
)
print(f"Entries per line: {np.sum(v != 0) / len(grid):.1f}, not {len(grid)}")

# %% [markdown]
# Dropping those tiny entries is the only approximation in the whole scheme.
#
# ## Both together
#
# Since $V V' = I$, the same $V$ can carry the identity part of the district kernel too. With $u$
# and $z$ standard normal, the effects are
#
# $$
# \begin{aligned}
# \text{effects} &= \sqrt{\sigma^2 w}\, \Phi u + V (s \odot z) \\
# s^2 &= \sigma^2 \left[w (1 - 1/e) + (1 - w)\, l\right]
# \end{aligned}
# $$
#
# where $\odot$ multiplies entry by entry. Here is the check, for $\sigma^2 = 1$ and $w = 0.3$. In
# the code, `factor.network` is $l$. `factor.identity` is the matching list for the identity matrix,
# which is what $w (1 - 1/e)$ multiplies.

# %%
s2 = 0.3 * (1 - 1 / np.e) * factor.identity + 0.7 * factor.network
fast = 0.3 * phi @ phi.T + (v * s2) @ v.T
print(
    f"Largest error: {np.abs(fast - 0.3 * sigma_1 - 0.7 * sigma_2).max():.6f}"
)


# %% tags=["remove-cell"]
@page.demo
def _():
    assert np.allclose(fast, 0.3 * sigma_1 + 0.7 * sigma_2, atol=2e-6)
    assert np.sum(phi != 0) + np.sum(v != 0) < 5 * len(grid)
    assert np.mean(np.sum(v != 0, axis=1) == 1) > 0.5


# %% [markdown]
# A gradient now costs a few operations for each line.
#
# ## Three smaller savings
#
# The formula of the {term}`negative binomial` holds a factorial of $N_i + \alpha - 1$, extended to
# numbers that are not whole. That is its costliest part, and it is the same for all lines with the
# same count. So we compute it once for each distinct count.

# %%
print(f"Lines: {len(grid)}. Distinct counts: {records.totals.nunique()}.")

# %% [markdown]
# Next, a sampler needs fewer gradients when the {term}`posterior` is round. The data pin down the
# total variance of a line's log rate, but hardly how it is split between the Gamma layer and the
# kernels. So the fast form samples that total and its shares, and computes $\alpha$, $\sigma^2$ and
# $w$ from them. It also places each effect between the centred and [the non-centred
# form](mcmc.ipynb), according to how much data the line has.
#
# Last, the fast form does without PyMC. Its density and its gradient are written out by hand as
# plain loops, which the library Numba turns into machine code together with the sampler. That
# happens once, for data of any size, and the result is kept on disk. So a later fit starts at once.
#
# On a grid of over a thousand lines, the sampler also gives up the U-turn rule of NUTS. That rule
# listens to the thousands of effects, and they turn back long before the shares of the variance
# have moved far. So the warm-up measures how long a path those shares need, and the sampler then
# takes paths of about that length. This is plain Hamiltonian Monte Carlo. It has the same
# posterior, and its draws must pass the same checks.
#
# The price of all this is that the fast form is hard to read and to change. So the package keeps a
# readable twin of each model, which `outage_rates.pymc_model` gives you, and its tests show that
# the twins have the same density. [The page on performance](../book/performance.md) says what the
# effort buys.
#
# ## What we learnt
#
# - Look for structure in a covariance: a few shared effects, or small separate groups.
# - Sample the combinations of parameters that the data pin down.
# - Keep a slow, plain version of a model, and test the fast one against it.
#
# ## Exercises

# %% [markdown]
# ```{exercise}
# :label: fast-form-1
#
# A line crosses three districts. How many entries in its row of $\Phi$ are not zero? Put the number
# in `entries`.
# ```
#
# ```{solution-start} fast-form-1
# :class: dropdown
# ```

# %% tags=["solution"]
entries = 2**3
print(entries)

# %% tags=["check", "remove-cell"]
page.answer("entries", 8, hint="Count the subsets, the empty one included.")

# %% [markdown]
# The number doubles with each district, so the package treats the rare line that crosses more than
# five in another way.
#
# ```{solution-end}
# ```

# %% [markdown]
# ```{exercise}
# :label: fast-form-2
#
# Suppose that a gradient takes a millisecond for 500 lines. How many seconds would it take for
# 30,000 lines, if the cost grows as $n^3$, as $n^2$ and as $n$? Put the three, in that order, in
# `seconds`.
# ```
#
# ```{solution-start} fast-form-2
# :class: dropdown
# ```

# %% tags=["solution"]
seconds = [0.001 * 60**power for power in (3, 2, 1)]
print(seconds)

# %% tags=["check", "remove-cell"]
page.answer(
    "seconds", [216, 3.6, 0.06], hint="There are 60 times as many lines."
)

# %% [markdown]
# For a hundred thousand gradients, the first takes eight months. The second takes four days, and
# the third under two hours.
#
# ```{solution-end}
# ```

# %% [markdown]
# ```{exercise}
# :label: fast-form-3
#
# Change the kernel, so that it falls twice as fast. Use `kernels.network_factor(grid, decay=4)`,
# and put the number of entries of $V$ per line that are not zero in `per_line`.
# ```
#
# ```{solution-start} fast-form-3
# :class: dropdown
# ```

# %% tags=["solution"]
faster = kernels.network_factor(grid, decay=4).columns.toarray()
per_line = np.sum(faster != 0) / len(grid)
print(f"{per_line:.1f}")

# %% tags=["check", "remove-cell"]
page.answer(
    "per_line",
    kernels.network_factor(grid, 4).columns.count_nonzero() / len(grid),
    tol=0.05,
    hint="Repeat the count that we made above.",
)

# %% [markdown]
# A shorter range breaks the groups up. A much longer one would join the whole grid into one group,
# and the saving would be lost.
#
# ```{solution-end}
# ```
