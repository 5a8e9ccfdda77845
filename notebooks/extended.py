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
# # When years differ
#
# Three outages in one stormy year, or one in each of three years: which is the worse line?
#
# Most engineers would say the second, since one bad year proves less than three. We will come back
# to that. The paper's model has no notion of a bad year at all, and we found that [it cannot
# produce years that differ](results.ipynb) as much as the demo's do. In this chapter we mend that,
# one term at a time, and repeat the failed check after each. The result is the **extended model**,
# which the rest of the book uses.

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
from outage_rates.book.page import Page, plain

counts = outage_rates.load(data, lines=lines, years=years, **options)
page = Page(counts)
counts = page.counts
whole = (counts.exposure.iloc[:, :10] == 1).all(axis=1)
records = page.using(
    len(counts.years) >= 3 and (counts.totals[whole] > 0).sum() >= 30,
    "three or more whole years of thirty lines with outages",
)

# %% [markdown]
# To keep our experiments quick and simple, we take at most ten years, and at most 200 of the lines
# that were in service throughout them. Every {term}`exposure` is then exactly one year, and we can
# leave it out of the formulas.

# %%
import arviz as az
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pymc as pm

from outage_rates import scaling

sample = records.select_years(records.years[:10])
throughout = sample.lines[(sample.exposure == 1).all(axis=1)]
picked = throughout.sample(min(200, len(throughout)), random_state=seed)
sample = sample.select_lines(picked.index)
print(sample)

# %% tags=["remove-input"]
sample = page.as_whole(sample)


# %% [markdown]
# ## Step 1: a lasting rate
#
# We start from a slimmer version of the paper's model. Its Gamma layer lets each line differ from
# the trend, and we saw that its {term}`kernels <Kernel>` do little more than that same job. What
# the kernels share between neighbours [did not improve
# forecasts](../book/bpa-results.md#what-each-term-earns) of real records. So we keep a single
# independent effect for each line, in the {term}`non-centred form`:
#
# $$
# \ln \lambda_i = m + \beta_L x_{L,i} + \beta_V x_{V,i} + \sigma z_i
# \qquad z_i \sim \operatorname{Normal}(0, 1)
# $$
#
# We call $\lambda_i$ the line's **lasting rate**. We also take two lessons from earlier chapters.
# We subtract each covariate's mean, so that $m$ is the log rate of an ordinary line, and we use
# {term}`priors <Prior>` that exclude the absurd.


# %%
def lasting_rate(counts):
    x = scaling.covariates(counts.lines).values
    m = pm.Normal("m", -1, 2)
    beta = pm.Normal("beta", 0, 0.5, shape=2)
    sigma = pm.HalfNormal("sigma", 1)
    z = pm.Normal("z", 0, 1, dims="line")
    log_rate = m + (x - x.mean()).to_numpy() @ beta + sigma * z
    return pm.Deterministic("rate", pm.math.exp(log_rate), dims="line")


# %% [markdown]
# The data are now the whole table of yearly counts. In our first model every year of a line has the
# same mean. Writing `[:, None]` turns the rates into a column, so that each is used all along its
# row of the table.


# %%
def steady(counts):
    coords = {"line": counts.lines.index, "year": counts.years}
    with pm.Model(coords=coords) as model:
        mean = lasting_rate(counts)[:, None]
        pm.Poisson("outages", mean, observed=counts.yearly)
    return model


fits = {"steady": outage_rates.fit(sample, steady, seed=seed, draws=draws)}
print(fits["steady"].convergence)


# %% [markdown]
# ## Step 2: a line's own bad years
#
# A faulty relay or a dead tree can give one line a bad year, and then be put right. So we multiply
# the lasting rate by a passing factor $G$, drawn afresh for every line $i$ and year $y$:
#
# $$
# \begin{aligned}
# N_{iy} &\sim \operatorname{Poisson}(\lambda_i\, G_{iy}) \\
# G_{iy} &\sim \operatorname{Gamma}(k,\ k)
# \end{aligned}
# $$
#
# This $G$ has a mean of 1 and a variance of $1/k$. A small $k$ means wild years, and a very large
# one brings back the steady model. We know what to do with a Poisson count whose mean is Gamma:
# integrate it out, and use the {term}`negative binomial`. An inverse Gamma prior on $k$ is simply a
# Gamma prior on $1/k$, and ours says that this variance is probably between 0.05 and 1.


# %%
def bad_years(counts):
    coords = {"line": counts.lines.index, "year": counts.years}
    with pm.Model(coords=coords) as model:
        mean = lasting_rate(counts)[:, None]
        k = pm.InverseGamma("k", 2, 5)
        pm.NegativeBinomial("outages", mu=mean, alpha=k, observed=counts.yearly)
    return model


fits["bad years"] = outage_rates.fit(sample, bad_years, seed=seed, draws=draws)
print(fits["bad years"].convergence)


# %% [markdown]
# The paper's model had a negative binomial too. The difference is where the Gamma factor sits.
# There it was drawn once for each line, and here it is drawn again every year.
#
# ## Step 3: stormy years for everyone
#
# Some years are hard on the whole grid. We give each year a **severity**, which multiplies every
# line's mean. Its logarithm is normal with an unknown SD, so the years form a little hierarchy of
# their own. With that SD written as $s$,
#
# $$
# \begin{aligned}
# N_{iy} &\sim \operatorname{Poisson}(\lambda_i\, S_y\, G_{iy}) \\
# \ln S_y &\sim \operatorname{Normal}(-s^2/2,\ s)
# \end{aligned}
# $$
#
# If $x$ is normal with an SD of $s$, the mean of $e^x$ is $e^{\text{mean} + s^2/2}$. So subtracting
# half of the variance keeps the mean severity at 1.


# %%
def storms(counts):
    coords = {"line": counts.lines.index, "year": counts.years}
    with pm.Model(coords=coords) as model:
        year_sd = pm.LogNormal("year_sd", np.log(0.1), 0.5)
        log_s = year_sd * pm.Normal("u", 0, 1, dims="year") - year_sd**2 / 2
        severity = pm.Deterministic("severity", pm.math.exp(log_s), dims="year")
        mean = lasting_rate(counts)[:, None] * severity
        k = pm.InverseGamma("k", 2, 5)
        pm.NegativeBinomial("outages", mu=mean, alpha=k, observed=counts.yearly)
    return model


fits["storms"] = outage_rates.fit(sample, storms, seed=seed, draws=draws)
print(fits["storms"].convergence)

# %% [markdown]
# ## The check again
#
# Now we repeat the {term}`posterior` predictive check on all three models. `to_arviz` returns a
# tree of named groups of arrays. Its group `yearly` holds the records as `observed`, and the
# model's {term}`replicates <Replicate>` of them as `replicated`. These are arrays of the library
# xarray, whose dimensions have names: `mean("year")` averages over the years, whatever other
# dimensions there are. So one function serves for the records and for thousands of replicates at
# once. We add a second feature, aimed at step 3: how much the grid's yearly totals vary.

# %%
trees = {name: fit.to_arviz() for name, fit in fits.items()}


def dispersion(yearly):
    return (yearly.var("year", ddof=1) / yearly.mean("year")).mean("line")


def swing(yearly):
    return yearly.sum("line").std("year")


group = trees["steady"]["yearly"]
print(f"The records: {dispersion(group['observed']):.2f}")
print(f"Steady replicates: {dispersion(group['replicated']).mean():.2f}")

# %% tags=["hide-input"]
features = {"Variance over mean": dispersion, "SD of the yearly totals": swing}
_, axes = plt.subplots(3, 2, figsize=(7.2, 5), sharex="col")
passed = []
for row, (name, tree) in zip(axes, trees.items(), strict=True):
    for ax, (label, feature) in zip(row, features.items(), strict=True):
        replicates = feature(tree["yearly"]["replicated"]).values.ravel()
        actual = feature(tree["yearly"]["observed"]).item()
        ax.hist(replicates, bins=30, color=plots.COLOURS["Extended"], alpha=0.6)
        ax.axvline(actual, color="black", lw=2)
        ax.set(title=name, xlabel=label, ylabel="Replicates")
        ax.label_outer()
        if feature is dispersion:
            passed.append(0.025 < np.mean(replicates >= actual) < 0.975)
plt.show()

# %% [markdown] tags=["caption"]
# Two features of the records, as black lines, among each model's replicates.

# %% tags=["remove-input"]
page.check(*fits.values())
page.say(
    "In the left column, the steady model "
    + (
        "already holds the records within the middle 95% of its replicates. "
        if passed[0]
        else "fails: the records lie outside the middle 95% of its replicates. "
    )
    + (
        "With bad years added, the records lie within that range."
        if passed[1]
        else "With bad years added, the records lie outside that range, so "
        "there is something here that this term does not describe."
    )
)


# %% tags=["remove-input"]
@page.demo
def _():
    def replicated(name, feature):
        return feature(trees[name]["yearly"]["replicated"])

    actual = dispersion(group["observed"])
    assert passed == [False, True, True]
    assert abs(replicated("steady", dispersion).mean() - 1) < 0.02
    assert abs(replicated("bad years", dispersion).mean() - actual) < 0.05
    swings = [replicated(name, swing) for name in trees]
    assert swings[0].mean() < swings[1].mean() < swings[2].mean()
    low, high = swings[0].quantile([0.025, 0.975])
    assert low < swing(group["observed"]) < high
    return """
        Follow the left column from top to bottom. Step 2 moves the replicates from 1 up
        to the records, and step 3 adds little to that. In the right column each step
        moves the replicates to the right, but the records fit all three models. The
        demo does have stormy years, and yet two hundred lines are too few to show them."""


# %% [markdown]
# Each term answers for its own feature, which is why one check is never enough.
#
# We can also compare the models by how well they predict a hidden line, [as we did
# before](model.ipynb).

# %%
comparison = az.compare(trees, round_to="none")
comparison[["elpd", "elpd_diff", "dse"]].round(1)

# %% tags=["remove-input"]
page.check(comparison)
gap, error = comparison.loc["steady", ["elpd_diff", "dse"]].abs()
page.say(
    "The steady model is on top, so these lines' years may really be alike."
    if gap == 0
    else f"The steady model is {gap / error:.1f} standard errors behind, which "
    + ("by itself could be chance." if gap < 2 * error else "is good evidence.")
)
apart = abs(comparison["elpd"]["storms"] - comparison["elpd"]["bad years"])
if apart < 4:
    page.say(f"""
        The other two differ by only {apart:.1f} in elpd. A gap under about 4 is too
        small to matter, however small its standard error.""")

# %% [markdown]
# A comparison like this averages over everything, so it can miss a fault that a check aimed at one
# feature shows plainly. Do not expect storms to add much here, since they are small beside the
# noise of one line. They earn their place when we [forecast the total for the whole
# grid](forecasts.ipynb), where every line's noise averages out and a storm does not.
#
# ## Back to our question
#
# We can now weigh the two lines that we began with, each with three outages in three years. We give
# both the same prior, and take $k = 3$. On a grid of lasting rates, the {term}`likelihood` is the
# product of the three years' negative binomial probabilities.

# %%
from scipy import stats

rate = np.linspace(0.01, 6, 600)
for record in ([3, 0, 0], [1, 1, 1]):
    weight = stats.gamma.pdf(rate, 1.5, scale=1 / 3)
    for n in record:
        weight *= stats.nbinom.pmf(n, 3, 3 / (3 + rate))
    print(record, f"{np.average(rate, weights=weight):.2f}")

# %% [markdown]
# The two estimates are the same, which may surprise you. When the years are equally long, this
# model too judges a line by its total. What it has changed is how much a total is worth: it no
# longer takes a high count at face value, so its estimates lean a little more on the prior, and its
# intervals are wider. A steady model would give both lines $(1.5 + 3) / (3 + 3) = 0.75$. The
# difference grows with the rate, as the first exercise shows. The bunching of outages teaches the
# model about $k$, over all the lines together, and about which years were stormy.
#
# ## The extended model in the package
#
# The package's `"extended"` model is our step 3, made fast, and with three refinements. It allows
# for part years in service, and treats a stormy year like a longer one, so that both multiply the
# shape $k$ as well as the mean. It takes the columns of your inventory that you name, such as age
# or terrain, as [covariates](../book/your-own-model.md). And it replaces the two straight lines in
# length and voltage by curves. On BPA's records those curves are where nearly all of its gain in
# the expected counts comes from, so they deserve a closer look.
#
# For a line of $L$ miles at $V$ kilovolts, the lasting rate is now
#
# $$
# \ln \lambda = m + f(L) + \frac{L}{L + 15}\, g(V) + \sigma z
# $$
#
# The curve for length is a straight line with some bumps added to bend it. We measure length in
# doublings from 15 miles, $d = \log_2 (L / 15)$, and put a bell-shaped bump $B_j$ at each whole
# number $j$ of doublings:
#
# $$
# f(L) = b\, \frac{d}{2} + \sum_j b_j\, B_j(d) \qquad B_j(d) \propto e^{-(d - j)^2 / 2}
# $$
#
# The bumps are fixed, and are called **basis functions**. Only their coefficients $b_j$ are learnt,
# so to the sampler each bump is just one more {term}`covariate`. Every coefficient has a
# $\operatorname{Normal}(0, 0.5)$ prior. Let us draw the bumps, and a few of the curves that this
# prior imagines.

# %% tags=["remove-cell"]
page.simulated = True

# %%
from outage_rates.models.features import length_curve

miles = np.geomspace(0.1, 300, 200)
basis = length_curve(pd.DataFrame({"length_miles": miles}))
b = np.random.default_rng(seed).normal(0, 0.5, (basis.shape[1], 5))

_, (left, right) = plt.subplots(1, 2)
left.semilogx(miles, basis.drop(columns="length trend"), color="grey")
left.set(xlabel="Length (miles)", ylabel="Bump")
right.semilogx(miles, basis @ b, color="#009E73")
right.set(xlabel="Length (miles)", ylabel="Effect on the log rate")
plt.show()

# %% [markdown] tags=["caption"]
# On the left, the bumps. On the right, five curves for length, drawn from the prior.

# %% [markdown]
# Each curve is smooth, but is free to rise in one place and level off in another. The effect of
# voltage is a straight line too, with a step $c_{\text{class}}$ for each class of voltage, such as
# 200 to 299 kV:
#
# $$
# g(V) = c\, \log_2 (V / 200) + c_{\text{class}}
# $$
#
# The fraction in front of $g$ fades this effect out on short lines. Voltage sets the insulation and
# the clearances along the route, and a line of one mile has hardly any route.
#
# Now we fit the model to all the records.

# %% tags=["remove-input"]
counts = page.using()

# %%
fit = outage_rates.fit(counts, "extended", seed=seed, draws=draws, cache=cache)

print(fit.convergence)
fit.parameters.quantile([0.05, 0.5, 0.95]).T.round(2)

# %% tags=["remove-input"]
if fit.notes:
    page.say(plain(" ".join(fit.notes)))

# %% [markdown]
# The three rows are three kinds of variation. `sigma` is the SD of the lasting differences between
# lines' log rates, `k` measures a line's own good and bad years, and `year_sd` is the SD of the log
# severity.

# %% tags=["remove-input"]
if len(counts.years) == 1:
    page.say("""
        One year cannot tell lasting differences from passing ones, so here the
        priors decide how the variation is split between `sigma` and `k`. Nor can
        it say how much years differ, so `year_sd` is only its prior.""")
if counts.lines.iloc[:, 4:].nunique().gt(1).any():
    page.table(fit.rate_ratios(), "What your covariates multiply the rate by")

# %% [markdown]
# The curves are easiest to read in a picture.

# %% tags=["hide-input"]
from outage_rates.models.extended import design

coefficients = az.extract(fit.trace, var_names="coefficient").to_pandas()
common = counts.lines["voltage_kv"].value_counts().index[:3].sort_values()
_, axes = plt.subplots(1, len(common), sharex=True, sharey=True, squeeze=False)
columns = design(counts.lines, ["length", "voltage"])
for ax, kv in zip(axes[0], common, strict=True):
    miles = counts.lines.query("voltage_kv == @kv")["length_miles"]
    miles = miles.sort_values().iloc[:: 1 + len(miles) // 300]
    typical = np.exp(columns.loc[miles.index] @ coefficients.loc[list(columns)])
    low, middle, high = np.quantile(typical, [0.1, 0.5, 0.9], axis=1)
    ax.fill_between(miles, low, high, color="#009E73", alpha=0.25, lw=0)
    ax.plot(miles, middle, ".-", color="#009E73", ms=3)
    ax.set(title=f"{kv:g} kV", xlabel="Length (miles)", ylabel=plots.RATE)
    ax.label_outer()
plots.log_scale(ax.xaxis)
ax.set_ylim(bottom=0)
plt.show()

# %% [markdown] tags=["caption"]
# The rate of a typical line against its length, with an 80% band, for the commonest voltages.

# %% [markdown]
# Each dot is a line, placed where the model would put it before seeing its own record. Where there
# are few lines the band is wide, and a small wiggle inside the band means nothing.


# %% tags=["remove-input"]
@page.demo
def _():
    assert list(common) == [115, 230, 500]
    assert middle[-1] > middle[0]
    return """
        We made the demo's log rates rise in a straight line with log length. On these axes
        the true curves would bend gently upwards all the way. So the plateaus and the
        sharp turns of the fitted ones are only luck, and a leap at the far end rests on
        a handful of lines. A flexible curve pays for its freedom in this way."""


# %% [markdown]
# ## Did it mend the intervals?
#
# The fault that we set out to mend was that the paper's intervals were too narrow. So we open the
# demo's answers once more, and mark both models on all fourteen years.

# %% tags=["remove-cell"]
_ = page.using_demo()

# %%
from outage_rates import synthetic

demo = outage_rates.load()
truth = synthetic.demo_truth()["rate"]


def marks(model):
    fit = outage_rates.fit(demo, model, seed=seed, draws=draws, cache=cache)
    found = fit.table()
    error = np.sqrt(((found["rate"] - truth) ** 2).mean())
    held = truth.between(found["lower"], found["upper"])
    return {"error": error, "intervals right (%)": 100 * held.mean()}


models = ["paper", "extended"]
marked = pd.DataFrame(map(marks, models), models)
marked.round(2)


# %% tags=["remove-cell"]
@page.demo
def _():
    error, held = marked.to_numpy().T
    assert abs(error[1] / error[0] - 1) < 0.05 and held[0] < held[1] < 95.5


# %% tags=["remove-cell"]
counts = page.using()

# %% [markdown]
# The errors are much the same, but the extended model's {term}`coverage` is nearer to 95. Its main
# gift is honesty about what it does not know. One grid is a small test, and this one has a few
# lines that age, which neither model allows for. [Over many simulated
# grids](../book/bpa-results.md#simulations-on-the-real-network) the difference is much clearer.
#
# Do not be too impressed, though. We built the demo with bad years and storms in it, so this model
# is playing at home. On [BPA's real records](../book/bpa-results.md) it forecasts better than
# simple pooling by a few per cent at best.
#
# ## What we learnt
#
# - Lines differ in lasting ways and in passing ones, and only the first will be there next year.
# - When a check fails, add a term that speaks to that failure, and run the same check again.
# - A model that ignores the differences between years is too sure of its rates.
#
# To forecast, to rank lines or to look for change, use the extended model. The real judge of any
# model, though, is [a year that it has not seen](backtest.ipynb).
#
# ## Exercises

# %% tags=["remove-input"]
if records.simulated and not counts.simulated:
    page.say("*These use `sample` again, which here is the simulated demo.*")

# %% [markdown]
# ```{exercise}
# :label: extended-1
#
# With bad years, one year's count has the variance $\lambda + \lambda^2 / k$ in place of $\lambda$.
# So a year is worth only $1 / (1 + \lambda / k)$ of a steady year. With $k = 3$, how many steady
# years are ten real ones worth for a line whose rate is 2? Put it in `worth`.
# ```
#
# ```{solution-start} extended-1
# :class: dropdown
# ```

# %% tags=["solution"]
worth = 10 / (1 + 2 / 3)
print(f"{worth:.0f} years")

# %% tags=["check", "remove-cell"]
page.answer("worth", 6, hint="Multiply the worth of one year by ten.")

# %% [markdown]
# For a line whose rate is 0.2, they are worth 9.4. Bad years matter most for the lines that trip
# most, and those are the ones that we care about.
#
# ```{solution-end}
# ```

# %% [markdown]
# ```{exercise}
# :label: extended-2
#
# In the fit of step 3, what is the probability that the first year was more severe than the second?
# The draws are in `fits["storms"].posterior["severity"]`, by chain, draw and year, and
# `.isel(year=0)` picks the first year. Put the answer in `first_worse`.
# ```
#
# ```{solution-start} extended-2
# :class: dropdown
# ```

# %% tags=["solution"]
severity = fits["storms"].posterior["severity"]
first_worse = (severity.isel(year=0) > severity.isel(year=1)).mean().item()
print(f"{first_worse:.3f}")

# %% tags=["check", "remove-cell"]
_steps = np.diff(fits["storms"].posterior["severity"].values, axis=-1)
page.answer(
    "first_worse",
    np.mean(_steps[..., 0] < 0),
    tol=0.01,
    hint="Compare the two years within each draw.",
)

# %% [markdown]
# Unless two years differ a lot, we cannot be sure which was the harder. The hierarchy shrinks the
# years towards each other, just as it does the lines.
#
# ```{solution-end}
# ```

# %% [markdown]
# ```{exercise}
# :label: extended-3
#
# The package's model has a term that is off by default, an effect for each district. Fit `sample`
# with `"extended"` and `terms=["length", "voltage", "overdispersion", "years", "districts"]`. Put
# the posterior mean of `region_sd`, the SD of the districts' effects, in `district_sd`.
# ```
#
# ```{solution-start} extended-3
# :class: dropdown
# ```

# %% tags=["solution"]
terms = ["length", "voltage", "overdispersion", "years", "districts"]
regional = outage_rates.fit(
    sample, "extended", terms=terms, seed=seed, draws=draws, cache=cache
)
district_sd = regional.posterior["region_sd"].mean().item()
its_sd = regional.posterior["region_sd"].std().item()
print(f"{district_sd:.2f}, with a posterior SD of {its_sd:.2f}")

# %% tags=["check", "remove-cell"]
_terms = ["districts", "length", "overdispersion", "voltage", "years"]
_sd = outage_rates.fit(
    sample, "extended", terms=_terms, seed=seed, draws=draws, cache=cache
).posterior["region_sd"]
page.answer(
    "district_sd",
    _sd.mean(),
    tol=0.2 * _sd.std().item(),
    hint="It is in the fit's posterior, and not in its parameters.",
)

# %% [markdown]
# Its prior has a mean of 0.1, so the data see districts only if the answer is above that by more
# than twice its SD. A couple of hundred lines seldom say much. On BPA's records the term did not
# improve the forecasts, which is why it is off.
#
# ```{solution-end}
# ```
