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
# # Two kernels, one set of patterns
#
# How can we work with a mixture of two large covariance matrices without inverting it again for
# every weight?
#
# [The regression](regression.ipynb) and [the hierarchical model](model.ipynb) both use the
# covariance $\sigma^2 [w\, \Sigma_1 + (1 - w)\, \Sigma_2]$, with $w$ unknown. Inverting a matrix of
# $n$ lines takes about $n^3$ operations, and a sampler would have to do it a hundred thousand
# times. This appendix explains the paper's way round that, which is called **simultaneous
# diagonalisation**. It needs a first course in linear algebra, and nothing else in the book depends
# on reading it.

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
usable = (counts.totals / counts.years_observed)[counts.totals > 0]
records = page.using(
    len(usable) >= 30 and usable.nunique() > 1,
    "thirty lines with outages, at differing rates",
    most=600,
)

# %% [markdown]
# ## One matrix
#
# A covariance matrix describes a tilted, stretched cloud of points. Its **eigenvectors** are the
# directions of the cloud's own axes, and its {term}`eigenvalues <Eigenvalue>` are the variances
# along them. If we measure along those axes, the quantities become independent, and their
# covariance matrix is **diagonal**: zero everywhere except on the diagonal. A diagonal matrix is
# inverted by taking one over each entry.
#
# Our trouble is that the two {term}`kernels <Kernel>` have different axes, so the axes of their
# mixture change with $w$.
#
# ## Two matrices
#
# The way out takes two moves. First we stretch space until the cloud of $\Sigma_1$ is a perfect
# ball. Then we turn space until the stretched cloud of $\Sigma_2$ lies along the axes. A ball looks
# the same however it is turned, so now both are diagonal.

# %% tags=["hide-input"]
import matplotlib.pyplot as plt
import numpy as np
from scipy import linalg

one, two = np.array([[1, 0.7], [0.7, 1]]), np.array([[1.6, -0.3], [-0.3, 0.4]])
moves = {
    "As they are": np.eye(2),
    "Stretched": np.linalg.inv(np.linalg.cholesky(one)),
    "Then turned": linalg.eigh(two, one)[1].T,
}
angle = np.linspace(0, 2 * np.pi, 100)
circle = np.array([np.cos(angle), np.sin(angle)])
_, axes = plt.subplots(1, 3, sharex=True, sharey=True)
for ax, (title, move) in zip(axes, moves.items(), strict=True):
    for matrix, style, name in [(one, "k-", "First"), (two, "k--", "Second")]:
        ax.plot(
            *(move @ np.linalg.cholesky(matrix) @ circle), style, label=name
        )
    ax.set(title=title, aspect="equal", xlabel="First coordinate")
axes[0].set_ylabel("Second coordinate")
axes[0].legend(fontsize=8, loc="upper left")
page.simulated = False
plt.show()
page.simulated = records.simulated

# %% [markdown] tags=["caption"]
# Two made-up covariance matrices, drawn as ellipses. After a stretch and a turn, the first is a
# circle and the second lies along the axes.

# %% [markdown]
# The two moves together are one matrix $Q$. Writing a prime for the transpose,
#
# $$
# Q' \Sigma_1 Q = I \qquad Q' \Sigma_2 Q = \Lambda
# $$
#
# where $I$ is the identity and $\Lambda$ is diagonal. SciPy finds $Q$ and the diagonal of $\Lambda$
# in one call. We try it on the kernels of the lines that had an outage.

# %%
from outage_rates import kernels

tripped = records.totals > 0
sigma_1 = kernels.district_kernel(records.lines).loc[tripped, tripped].values
sigma_2 = kernels.network_kernel(records.lines).loc[tripped, tripped].values

eigenvalues, q = linalg.eigh(sigma_2, sigma_1)
print(np.allclose(q.T @ sigma_1 @ q, np.eye(len(q))))
print(np.allclose(q.T @ sigma_2 @ q, np.diag(eigenvalues)))

# %% [markdown]
# So for every $w$ at once, the mixture becomes a diagonal matrix, with the entries $\sigma^2 [w +
# (1 - w) \Lambda_i]$. We pay the $n^3$ a single time.
#
# ## Forwards: independent residuals
#
# Multiply the regression's misses by $Q'$, and they become independent, with those variances.
# Divide each by its SD, and we have the standardised residuals that we plotted. The regression
# reports the variance in two parts, `var_1` for $\sigma^2 w$ and `var_2` for $\sigma^2 (1 - w)$.

# %%
from outage_rates import scaling
from outage_rates.regression import regress

result = regress(records)
m, beta_L, beta_V, var_1, var_2, _ = result.estimates
x = scaling.covariates(records.lines).values[tripped].to_numpy()
y = np.log(records.totals[tripped] / records.years_observed[tripped]).values

sd = np.sqrt(var_1 + var_2 * eigenvalues)
residuals = q.T @ (y - m - x @ [beta_L, beta_V]) / sd
print(f"Mean {residuals.mean():.2f}, SD {residuals.std():.2f}")

# %% [markdown]
# Their mean is near 0 and their SD near 1, as they should be. We computed $Q'(y - m - x\beta)$. The
# paper's formula is $Q'(y - x\beta) - m$, which subtracts $m$ after the change of coordinates and
# not before. Here is what that slip would do.

# %%
as_printed = (q.T @ (y - x @ [beta_L, beta_V]) - m) / sd
print(f"Mean {as_printed.mean():.2f}, SD {as_printed.std():.2f}")


# %% tags=["remove-cell"]
@page.demo
def _():
    assert np.allclose(q.T @ sigma_2 @ q, np.diag(eigenvalues))
    assert abs(residuals.mean()) < 0.1 and abs(residuals.std() - 1) < 0.05
    assert as_printed.mean() > 1


# %% [markdown]
# Every residual is shifted by about $-m$ before it is scaled, so the further $m$ is from zero, the
# worse it looks.
#
# ## Backwards: building correlated effects
#
# The {term}`hierarchical model` goes the other way. It starts from independent standard normal
# numbers $z$, gives each the right size, and undoes the change of coordinates. Since
# $Q' \Sigma_1 Q = I$, the matrix that undoes $Q'$ is $B = \Sigma_1 Q$, and its columns are the
# patterns that we met in [the chapter on the model](model.ipynb):
#
# $$
# \text{effects} = B \left(\sqrt{\sigma^2 [w + (1 - w) \Lambda]}\ z\right)
# $$
#
# We check that this has the covariance that we wanted, for $\sigma^2 = 1$ and $w = 0.3$.

# %%
patterns = sigma_1 @ q
built = (patterns * (0.3 + 0.7 * eigenvalues)) @ patterns.T
print(np.allclose(built, 0.3 * sigma_1 + 0.7 * sigma_2))

# %% [markdown]
# ## What we learnt
#
# - Any two covariance matrices can be made diagonal by one change of coordinates.
# - Every mixture of them is then diagonal too, so the weight can change at no cost.
#
# Each step of the sampler still multiplies by the full matrix $B$, which takes $n^2$ operations.
# [The next appendix](fast_form.ipynb) brings that down to $n$.
#
# ## Exercises

# %% [markdown]
# ```{exercise}
# :label: diagonalisation-1
#
# Two lines have variances of 1 and a correlation of 0.6. The axes of their cloud are their sum and
# their difference, each divided by $\sqrt 2$. Work out the variances along these two axes, and put
# them in `variances`, the larger first.
# ```
#
# ```{solution-start} diagonalisation-1
# :class: dropdown
# ```

# %% tags=["solution"]
variances = [(1 + 1 + 2 * 0.6) / 2, (1 + 1 - 2 * 0.6) / 2]
print(np.round(variances, 1))

# %% tags=["check", "remove-cell"]
page.answer(
    "variances",
    np.linalg.eigvalsh([[1, 0.6], [0.6, 1]])[::-1],
    hint="The variance of a sum adds twice the covariance.",
)

# %% [markdown]
# These are the matrix's eigenvalues. The lines move together easily, and apart with difficulty.
#
# ```{solution-end}
# ```

# %% [markdown]
# ```{exercise}
# :label: diagonalisation-2
#
# The likelihood needs the log determinant of the mixture. It is that of $\Sigma_1$ plus the sum of
# $\ln [w + (1 - w) \Lambda_i]$. Compute that sum for $w = 0.5$, and put it in `extra`.
# ```
#
# ```{solution-start} diagonalisation-2
# :class: dropdown
# ```

# %% tags=["solution"]
extra = np.log(0.5 + 0.5 * eigenvalues).sum()
print(f"{extra:.1f}")

# %% tags=["check", "remove-cell"]
page.answer(
    "extra",
    np.linalg.slogdet((sigma_1 + sigma_2) / 2)[1]
    - np.linalg.slogdet(sigma_1)[1],
    tol=0.05,
    hint="Use `eigenvalues`.",
)

# %% [markdown]
# The slow way, from two full determinants with `np.linalg.slogdet`, gives the same number.
#
# ```{solution-end}
# ```

# %% [markdown]
# ```{exercise}
# :label: diagonalisation-3
#
# Does the trick work for three kernels? Take a third that is 1 on the diagonal and 0.5 elsewhere.
# Put the largest absolute entry of $Q' \Sigma_3 Q$ that is off the diagonal in `left_over`.
# ```
#
# ```{solution-start} diagonalisation-3
# :class: dropdown
# ```

# %% tags=["solution"]
third = q.T @ (0.5 + 0.5 * np.eye(len(q))) @ q
left_over = np.abs(third - np.diag(np.diag(third))).max()
print(f"{left_over:.2f}")

# %% tags=["check", "remove-cell"]
_third = (np.outer(q.sum(axis=0), q.sum(axis=0)) + q.T @ q) / 2
page.answer(
    "left_over",
    np.abs(np.triu(_third, 1)).max(),
    tol=0.005,
    hint="Set the diagonal to zero first.",
)

# %% [markdown]
# In general it is not zero. The stretch was used up on the first kernel and the turn on the second,
# and there is no move left for a third.
#
# ```{solution-end}
# ```
