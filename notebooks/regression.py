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
# # A first regression
#
# How much do length, voltage, district and network each matter?
#
# This is our last stop before [the Bayesian model](model.ipynb). The paper first gets rough answers
# from a simpler one, and later uses them to centre its {term}`priors <Prior>`. The ways in which
# the simple model falls short will show us exactly what the Bayesian one has to do.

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
usable = (counts.totals / counts.years_observed)[counts.totals > 0]
records = page.using(
    len(usable) >= 30 and usable.nunique() > 1,
    "thirty lines with outages, at differing rates",
    most=600,
)

# %% [markdown]
# ## Treating the estimates as data
#
# The simple model forgets that we have counts. It takes each line's
# {term}`conventional rate <Conventional estimate>`, $N/t$, as if it were the true one, and explains
# its logarithm by [the covariates](scaling.ipynb) and an effect for each line:
#
# $$
# \ln (N / t) = m + \beta_L x_L + \beta_V x_V + \text{effect}
# $$
#
# We hit a snag at once, because the logarithm of zero does not exist. The paper does not say what
# it does about lines without outages. We leave them out.

# %%
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from scipy import stats

from outage_rates import kernels, scaling

tripped = records.totals > 0
y = np.log(records.totals[tripped] / records.years_observed[tripped])
x = scaling.covariates(records.lines).values[tripped].assign(m=1.0)

print(f"Lines kept: {tripped.sum()} of {len(tripped)}")

# %% [markdown]
# Any lines that we lose are the best or the luckiest, so the rest will look worse, and more alike,
# than lines really are. The column of ones that we added to `x` is a standard trick: the intercept
# $m$ is then just one more slope.

# %% tags=["remove-input"]
if tripped.mean() < 0.75:
    page.say(f"""
        Here we have lost {1 - tripped.mean():.0%} of the lines. That is so many
        that you should read the rest of this chapter for its method, and put
        little trust in its estimates.""")

# %% [markdown]
# ## Ordinary least squares
#
# If the effects were independent, we could fit the formula by **least squares**, which picks the
# slopes that make the squared misses as small as possible.

# %%
slopes = pd.Series(np.linalg.lstsq(x, y)[0], x.columns, name="estimate")
slopes.round(2)

# %% tags=["hide-input"]
along = np.array([x["x_L"].min(), x["x_L"].max()])
level = slopes["m"] + slopes["x_V"] * x["x_V"].mean()
plt.plot(x["x_L"], y, ".", color="#D55E00", alpha=0.5)
plt.plot(along, level + slopes["x_L"] * along, color="black")
plt.xlabel("Scaled log length, $x_L$")
plt.ylabel("Log of outages per year")
plt.show()


# %% [markdown] tags=["caption"]
# Each line's log rate against its scaled length, with the fitted line at the average voltage.


# %% tags=["remove-input"]
explained = 1 - (y - x @ slopes).var() / y.var()
page.say(f"""
    The line tilts {"upwards" if slopes["x_L"] > 0 else "downwards"}, but compare that tilt with
    the scatter around it. Length and voltage explain {explained:.0%} of the variance of the
    log rates, and leave the rest to the effects.""")


# %% tags=["remove-cell"]
@page.demo
def _():
    assert slopes["x_L"] > 0 and explained < 0.25


# %% [markdown]
# The dots fall in horizontal stripes, because counts are whole numbers.
#
# ## Allowing for neighbours
#
# Now we let the effects be correlated. They are {term}`multivariate normal`, with the covariance
# that we built from [the two kernels](kernels.ipynb):
#
# $$
# \text{effects} \sim \operatorname{Normal}\left(0,\ \sigma^2 [w\, \Sigma_1 + (1 - w)\,
# \Sigma_2]\right)
# $$
#
# The paper fits this by **maximum likelihood**. That means using no prior, and reporting the single
# set of values at which the likelihood is highest.
#
# For a given $w$ there is a formula for the rest. Write $K$ for the mixed {term}`kernel` in the
# square brackets, $X$ for the table of covariates and $y$ for the log rates. Ordinary least squares
# makes the sum of the squared misses $r = y - X\beta$ as small as it can. Now we weight the misses
# by the inverse of the kernel, and make $r^\top K^{-1} r$ small instead. In that sum, ten lines
# that are much alike no longer count as ten independent pieces of evidence. This is called
# **generalised least squares**, and for $n$ lines its answer is
#
# $$
# \beta = (X^\top K^{-1} X)^{-1} X^\top K^{-1} y \qquad \sigma^2 = \frac{r^\top K^{-1} r}{n}
# $$
#
# The sign $\top$ turns a table on its side, which is `.T` in NumPy, and `@` multiplies two tables.
# If $K$ is the identity matrix, this is ordinary least squares again. The function `best_given`
# works out both formulas for one value of $w$, and asks SciPy for the log likelihood that they
# reach.

# %%
sigma_1 = kernels.district_kernel(records.lines).loc[tripped, tripped]
sigma_2 = kernels.network_kernel(records.lines).loc[tripped, tripped]
X, Y = x.to_numpy(), y.to_numpy()


def best_given(w):
    K = (w * sigma_1 + (1 - w) * sigma_2).to_numpy()
    weights = np.linalg.inv(K)
    beta = np.linalg.pinv(X.T @ weights @ X) @ X.T @ weights @ Y
    r = Y - X @ beta
    variance = r @ weights @ r / len(Y)
    log_lik = stats.multivariate_normal.logpdf(r, cov=variance * K)
    return [*beta, variance, log_lik]


# %% [markdown]
# That leaves only $w$, and for one unknown we can simply try many values, with finer steps near
# zero. A rule of classical statistics says that the values whose log likelihood is within 1.92 of
# the top form a 95% **confidence interval**. That is its counterpart of our
# {term}`credible interval`, and we draw a line there.

# %%
w = pd.Index([0, 0.01, 0.02, *np.linspace(0.04, 1, 25)], name="w")
names = ["beta_L", "beta_V", "m", "sigma2", "log_lik"]
trials = pd.DataFrame(map(best_given, w), w, names)
drop = trials["log_lik"] - trials["log_lik"].max()

plt.plot(drop)
plt.axhline(-1.92, color="grey", ls="--")
plt.xlabel("w, the weight of the district kernel")
plt.ylabel("Log likelihood, from its top")
plt.show()

# %% [markdown] tags=["caption"]
# How well each value of $w$ can fit the log rates. Values above the dashed line form an approximate
# 95% confidence interval.

# %% tags=["remove-input"]
allowed = drop.index[drop > -1.92]
page.say(f"""
    The curve is highest at $w = {drop.idxmax():.2f}$, and it stays above the
    dashed line from {allowed.min():.2f} to {allowed.max():.2f}. That range
    {"leaves out" if allowed.min() > 0 else "includes"} $w = 0$, at which
    districts play no part, so these records give
    {"some" if allowed.min() > 0 else "no firm"} evidence that lines in one
    district are alike.""")

# %% [markdown]
# Here are the estimates at the top of the curve, beside those that the paper found on BPA's
# fourteen years.

# %%
best = trials.loc[drop.idxmax()].drop("log_lik")
best["w"] = drop.idxmax()
printed = [0.13, 0.12, -1.5, 0.87, 0.52]
pd.DataFrame({"here": best, "the paper": printed}).round(2)

# %% tags=["remove-input"]
short = records.years_observed.median() < 10
page.say(f"""
    Our slopes are {best["beta_L"]:.2f} for length and {best["beta_V"]:.2f} for voltage, and our
    variance is {best["sigma2"]:.2f}.
    {"Do not expect the paper's numbers from so short a record." * int(short)}
    No line that we kept can have a log rate under {y.min():.1f}, since it had at least one outage.
    That floor raises $m$, flattens the slopes and shrinks the variance, and the shorter the record,
    the higher it is.""")

# %% [markdown]
# The paper's slopes say that a typical step in length or in voltage adds about 13% to the rate. Its
# variance of 0.87 is an SD of 0.93, so a typical effect multiplies or divides the rate by 2.5. What
# we cannot explain about a line matters far more than what we can.
#
# ## Looking at what is left
#
# A line's **fitted value** is what the formula predicts for it, and the miss is called its
# **residual**. After any fit, we should look at the residuals. Ours are correlated on purpose,
# which makes them hard to read. So the paper first mixes them into combinations that should be
# independent, each with an SD of 1. [An appendix](diagonalisation.ipynb) shows how, and the
# package's `regress` does both the fit and this step. It calls the result `pearson`, the usual name
# for a residual that has been divided by its SD.

# %%
from outage_rates.regression import regress

residuals = regress(records).residuals

_, (left, right) = plt.subplots(1, 2)
left.plot(residuals["fitted"], residuals["pearson"], ".", alpha=0.5)
left.set(xlabel="Fitted value, transformed", ylabel="Residual (SDs)")
right.plot(*stats.probplot(residuals["pearson"], fit=False), ".")
right.axline((0, 0), slope=1, color="grey")
right.set(xlabel="Normal quantile", ylabel="Residual (SDs)")
plt.show()


# %% [markdown] tags=["caption"]
# On the left, the residuals against the fitted values. On the right, the residuals in order,
# against what normal numbers would be.

# %% [markdown]
# A curve or a fanning out on the left would mean a wrong formula. The right panel is called a **QQ
# plot**, and if the residuals are normal its dots follow the grey line. Dots that bend away from it
# at the ends, as they do on a very short record, mean that they are not.


# %% tags=["remove-input"]
normal, ordered = stats.probplot(residuals["pearson"], fit=False)
stray = np.abs(normal - ordered)[np.abs(normal) < 2].max()
page.say(f"""
    Between -2 and 2, our dots stray from the grey line by at most {stray:.2f}. That is
    {"little, so they pass for normal" if stray < 0.3 else "too far for normal ones"}.
    The mixing can throw a few fitted values far out in the left panel, which is harmless.""")

# %% [markdown]
# Here are the same plots for BPA's real records of 2016-2021, as in the paper's Figure 2.

# %% tags=["remove-input"]
page.bpa("regression", "2016-2021")

# %% [markdown] tags=["caption"]
# The residuals of the same regression on six years of BPA's real records, with our estimates and
# the paper's.

# %% [markdown]
# Those two plots look healthy, as the paper's own do. Yet the estimates are not the paper's. The
# slope of voltage has even vanished. The grid may really have changed between the paper's years and
# ours. But this model's answers also change with the length of the record alone: with fewer years,
# more lines are dropped for having no outage, and more of the scatter is mere luck. The last
# exercise shows that a healthy QQ plot is weak evidence, too.
#
# ## What we learnt
#
# - A regression on log rates gives rough sizes for the slopes and the variance, and it is quick.
# - It cannot use a count of zero, and it mistakes the luck of the counts for real differences
#   between lines.
# - It gives no improved estimate for any single line.
#
# All of these faults come from treating $N/t$ as the truth. [The hierarchical model](model.ipynb)
# keeps this regression, and puts the counts back.
#
# ## Exercises

# %% [markdown]
# ```{exercise}
# :label: regression-1
#
# With the paper's estimates, what is the rate of a line with $x_L = 3$, $x_V = 2$ and an effect of
# zero? Put it in `typical`.
# ```
#
# ```{solution-start} regression-1
# :class: dropdown
# ```

# %% tags=["solution"]
typical = np.exp(-1.5 + 0.13 * 3 + 0.12 * 2)
print(f"{typical:.2f} outages per year")

# %% tags=["check", "remove-cell"]
page.answer("typical", 0.419, hint="Add up the log rate, then take its exp.")

# %% [markdown]
# This is the median of such lines. Their mean is higher, because an effect of +1 adds more to a
# rate than an effect of -1 takes away.
#
# ```{solution-end}
# ```

# %% [markdown]
# ```{exercise}
# :label: regression-2
#
# Change the model, so that no line is dropped. Add half an outage to the count of every line in
# service, and fit by ordinary least squares again. Put the new intercept in `new_m`.
# ```
#
# ```{solution-start} regression-2
# :class: dropdown
# ```

# %% tags=["solution"]
seen = records.years_observed > 0
all_y = np.log((records.totals[seen] + 0.5) / records.years_observed[seen])
all_x = scaling.covariates(records.lines).values[seen].assign(m=1.0)
new_m = np.linalg.lstsq(all_x, all_y)[0][-1]
print(f"From {slopes['m']:.2f} to {new_m:.2f}")

# %% tags=["check", "remove-cell"]
_seen = records.years_observed > 0
_x = scaling.covariates(records.lines).values[_seen].assign(m=1.0)
_y = np.log(records.totals[_seen] + 0.5) - np.log(records.years_observed[_seen])
page.answer(
    "new_m",
    np.linalg.pinv(_x)[-1] @ _y,
    rel=0,
    tol=0.006,
    hint="Use all lines whose years_observed is above zero.",
)

# %% [markdown]
# Had we added a tenth of an outage, the answer would be different again, and nothing tells us which
# is right. A model of the counts needs no such fudge.
#
# ```{solution-end}
# ```

# %% [markdown]
# ```{exercise}
# :label: regression-3
#
# Each transformed residual is a weighted sum over many lines. To see what that does, draw a table
# of very lopsided numbers with `stats.expon.rvs(size=(100_000, 16))`, and add up each row. The
# function `stats.skew` measures lopsidedness, and gives 0 for a symmetrical sample. Put its value
# for the sums in `skewness`.
# ```
#
# ```{solution-start} regression-3
# :class: dropdown
# ```

# %% tags=["solution"]
skewed = stats.expon.rvs(size=(100_000, 16), random_state=seed)
skewness = stats.skew(skewed.sum(axis=1))
print(f"Simulated: {stats.skew(skewed[:, 0]):.2f} alone, {skewness:.2f} summed")

# %% tags=["check", "remove-cell"]
page.answer(
    "skewness",
    stats.gamma.stats(16, moments="s"),
    tol=0.05,
    hint="Sum along each row, which is axis 1.",
)

# %% [markdown]
# Sixteen terms have taken away three quarters of the skewness, and hundreds would leave hardly any.
# Sums of many things look normal whatever went into them, so the more the residuals have been
# mixed, the less their QQ plot can reveal. We will want checks on the counts themselves.
#
# ```{solution-end}
# ```
