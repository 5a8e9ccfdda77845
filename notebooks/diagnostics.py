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
# # Checking the sampler
#
# The sampler always returns numbers. How do we know that those of our main fit describe its
# posterior?
#
# [The chapter on sampling](mcmc.ipynb) introduced traces, {term}`R-hat`, the
# {term}`effective sample size <Effective sample size (ESS)>` and {term}`divergences <Divergence>`
# on small examples. This appendix applies them to the fit behind [the results](results.ipynb), as
# the paper does in its own appendix, and says what to do when a fit fails.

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

# %%
import arviz as az
import matplotlib.pyplot as plt
import numpy as np

fit = outage_rates.fit(counts, "paper", seed=seed, draws=draws, cache=cache)
print(fit.convergence)

# %% [markdown]
# That sentence gives the worst value of each check, over the
# {term}`global parameters <Global parameter>` and every line's rate. The rest of this page looks
# behind it.
#
# ## Traces
#
# `fit.trace` holds the draws in the form that ArviZ takes. The paper shows four parameters picked
# at random. We pick the three that share out the variation between lines, because they tend to be
# the slowest.

# %%
slowest = ["alpha", "sigma2", "w"]
az.plot_trace_dist(
    fit.trace,
    var_names=slowest,
    compact=False,
    figure_kwargs={"figsize": (7.2, 5)},
)
plt.show()


# %% [markdown] tags=["caption"]
# The density and the trace of each of the four chains, for three global parameters. The paper's
# Figure 9 shows such traces.

# %% [markdown]
# We look for four densities that nearly coincide, and for traces with no drift and no flat stretch.


# %% tags=["remove-input"]
@page.demo
def _():
    assert fit.convergence.converged
    means = fit.posterior[slowest].mean("draw").to_dataframe()
    assert (
        (means.max() - means.min()) / fit.parameters[slowest].std()
    ).max() < 0.3
    return """
        The demo's fit has both. Its four chains lie on top of each other, and their
        means differ by a small fraction of an SD."""


# %% [markdown]
# ## Autocorrelation
#
# The **autocorrelation** at a lag of $k$ is the correlation between draws that are $k$ steps apart.
# It shows how quickly a {term}`chain` forgets where it has been.

# %%
lags = np.arange(1, 11)
for name, style in zip(slowest, ["o-", "s--", "^:"], strict=True):
    chain = fit.posterior[name].sel(chain=0).to_series()
    plt.plot(lags, [chain.autocorr(lag) for lag in lags], style, label=name)

plt.axhline(0, color="grey", lw=1)
plt.xlabel("Lag (draws)")
plt.ylabel("Autocorrelation")
plt.legend()
plt.show()

# %% [markdown] tags=["caption"]
# The autocorrelation of the first chain, as in the paper's Figure 10.

# %% [markdown]
# In a healthy run the curves reach zero within a few draws, and then wobble around it. The
# effective sample size comes straight from this picture. With $n$ draws and the autocorrelations
# $\rho_1, \rho_2, \ldots$, it is $n / (1 + 2\rho_1 + 2\rho_2 + \cdots)$.

# %% tags=["remove-input"]
page.bpa("diagnostics", "1999")

# %% [markdown] tags=["caption"]
# Traces and autocorrelations of the fit to BPA's real records of 1999.

# %% [markdown]
# The fit to real records is healthy too. Its two chains overlap, and each has forgotten its past
# within a few draws.
#
# ## All the numbers

# %%
summary = az.summary(fit.trace, var_names=list(fit.parameters), round_to=3)
summary[["ess_bulk", "ess_tail", "r_hat"]]

# %% [markdown]
# An ESS can be larger than the number of draws. NUTS tends to jump to the far side of the
# {term}`posterior`, and such draws cancel each other's errors better than independent ones would.
#
# There are too many rates for a table, so we draw histograms of their checks. These come from the
# package, as the sentence at the top did. Its tail ESS can differ a little from ArviZ's summary,
# which looks at other quantiles.

# %% tags=["hide-input"]
from outage_rates.diagnostics import diagnose

checks = diagnose(fit.posterior["rate"].to_numpy())
_, (left, right) = plt.subplots(1, 2)
left.hist(checks["r_hat"], bins=30, color=plots.COLOURS["Paper"])
left.axvline(1.01, color="black", ls="--")
left.set(xlabel="R-hat", ylabel="Lines")
left.locator_params(axis="x", nbins=4)
smaller = checks[["ess_bulk", "ess_tail"]].min(axis=1)
right.hist(smaller, bins=30, color=plots.COLOURS["Paper"])
right.axvline(400, color="black", ls="--")
right.set_xlabel("The smaller of bulk and tail ESS")
plt.show()

# %% [markdown] tags=["caption"]
# R-hat and the effective sample size of every line's rate. The dashed lines are our limits, an
# R-hat of 1.01 and an ESS of 400.

# %% [markdown]
# Every line should lie to the left of the limit in the first panel, and to the right of it in the
# second. If the sentence at the top said that the sampler converged, they all do.
#
# ```{note}
# The paper accepts an R-hat under 1.06, and an ESS above 0.004 of the draws. With its 2,000 draws,
# that could be as few as eight effective ones. The stricter limits of {cite:t}`vehtari2021` have
# since become usual.
# ```
#
# ## When a fit fails
#
# `fit` first tries to mend the trouble by itself. If the chains nearly agree, it runs them on. If
# they are far apart it starts again with a longer warm-up, and after divergences it starts again
# with smaller steps. If that is not enough, it says that it has not converged. Then work down this
# list.
#
# 1. If R-hat is too high or the ESS too low, with no divergences, raise `draws`.
# 2. If there are very few lines or outages, give tighter {term}`priors <Prior>`. Wide ones leave
#    the sampler a vast, oddly shaped space.
# 3. In a model of your own, write the effects in the {term}`non-centred form`, and subtract each
#    covariate's mean.
# 4. Look for two parameters that do the same job, and remove one.
#
# ## What we learnt
#
# - Convergence is checked, and never proved.
# - These checks are about the sampler. A wrong model can pass them all, and so can [wrong
#   code](calibration.ipynb).
#
# ## Exercises

# %% [markdown]
# ```{exercise}
# :label: diagnostics-1
#
# A chain's autocorrelations are 0.5, 0.25, 0.125 and so on, halving each time. What are 4,000 of
# its draws worth? Put the number in `worth`.
# ```
#
# ```{solution-start} diagnostics-1
# :class: dropdown
# ```

# %% tags=["solution"]
worth = 4000 / (1 + 2 * 1)  # The autocorrelations add up to 1
print(f"{worth:,.0f} independent draws")

# %% tags=["check", "remove-cell"]
page.answer("worth", 1333, hint="Divide by 1 plus twice their sum.")

# %% [markdown]
# Even a memory that halves at every step costs two thirds of the draws.
#
# ```{solution-end}
# ```

# %% [markdown]
# ```{exercise}
# :label: diagnostics-2
#
# Imitate a sampler that refuses four moves in five, by repeating each draw of `w` five times, with
# `np.repeat(fit.posterior["w"].values, 5, axis=1)`. Find the Monte Carlo error of their mean, as
# their SD over the square root of their `az.ess`. Put it in `error`.
# ```
#
# ```{solution-start} diagnostics-2
# :class: dropdown
# ```

# %% tags=["solution"]
sticky = np.repeat(fit.posterior["w"].values, 5, axis=1)
error = sticky.std() / np.sqrt(az.ess(sticky))
print(f"{sticky.mean():.3f}, give or take {error:.4f}")

# %% tags=["check", "remove-cell"]
page.answer(
    "error",
    az.mcse(fit.posterior["w"].values),
    rel=0.1 + 4 / np.sqrt(draws),
    hint="Divide by the root of the ESS, and not of the number of draws.",
)

# %% [markdown]
# That tells you how many digits of the mean are worth printing. Five times as many draws have not
# made it any smaller, since the copies say nothing new.
#
# ```{solution-end}
# ```

# %% [markdown]
# ```{exercise}
# :label: diagnostics-3
#
# Spoil the draws of `w` by adding their SD to the first chain alone. Put the R-hat of the spoilt
# draws, from `az.rhat`, in `spoilt_r_hat`.
# ```
#
# ```{solution-start} diagnostics-3
# :class: dropdown
# ```

# %% tags=["solution"]
spoilt = fit.posterior["w"].values.copy()
spoilt[0] += spoilt.std()
spoilt_r_hat = az.rhat(spoilt)
print(f"{spoilt_r_hat:.2f}")

# %% tags=["check", "remove-cell"]
_w = fit.posterior["w"].values
_w = _w + _w.std() * np.array([[1], [0], [0], [0]])
page.answer(
    "spoilt_r_hat", diagnose(_w)["r_hat"], tol=0.01, hint="Chains are rows."
)

# %% [markdown]
# One chain that is a whole SD out of place moves R-hat only to about 1.1. That is why the limit
# must be so close to 1.
#
# ```{solution-end}
# ```
