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
# # The hierarchical model
#
# How can each line learn from its own record, from lines like it and from lines near it, all at
# once?
#
# We have all the pieces: [a hierarchy](pumps.ipynb), [covariates](scaling.ipynb),
# [kernels](kernels.ipynb) and [a sampler](mcmc.ipynb). In this chapter we put them together into
# the paper's model. We will not write it in one go. We start with the simplest model that could
# work, check it, and add one term at a time, asking of each whether it helps. That routine is worth
# more than this particular model, because you can use it on any problem.
#
# Apart from the figure of BPA's records, every result on this page comes from the models in its
# cells. Change one and run the notebook again, and what follows will change with it.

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
from outage_rates.book.page import Page, listed

counts = outage_rates.load(data, lines=lines, years=years, **options)
page = Page(counts)
counts = page.counts
early = counts.select_years(counts.years[:3])
records = page.using(
    (early.totals > 0).sum() >= 20,
    "twenty lines with outages in the first three years",
    most=250 if counts.simulated else 600,  # The demo's pattern shows in fewer.
)

# %% [markdown]
# Here is the model that we are heading for. Read it from the top, as a recipe for making up a
# grid's outages. To fit it is to run that recipe backwards, from the counts at the bottom to
# everything above them.

# %% tags=["hide-input"]
import matplotlib.pyplot as plt

boxes = {  # Each one's place, its text, and the box that it feeds
    "lines": (0.5, 4, "Length and voltage\n$x_L,\\ x_V$", "mean"),
    "slopes": (
        2,
        4,
        "Intercept and slopes\n$m,\\ \\beta_L,\\ \\beta_V$",
        "mean",
    ),
    "kernels": (3.2, 5.3, "Kernels\n$\\Sigma_1,\\ \\Sigma_2$", "effect"),
    "sizes": (4.4, 5.3, "Variance and weight\n$\\sigma^2,\\ w$", "effect"),
    "effect": (3.7, 4, "The line's effect\n(step 3)", "mean"),
    "mean": (2, 2.6, "Its prior mean, $\\mu_i$\n(step 2)", "rate"),
    "shape": (3.7, 2.6, "Gamma shape\n$\\alpha$", "rate"),
    "rate": (2, 1.3, "Its rate, $\\lambda_i$\n(step 1)", "count"),
    "years": (0.5, 1.3, "Years in service\n$t_i$", "count"),
    "count": (2, 0, "Its outages\n$N_i$", None),
}
_, ax = plt.subplots(figsize=(7.2, 4.2))
drawn = {}
for name, (x, y, text, _) in boxes.items():
    known = name in ("lines", "kernels", "years", "count")
    box = {"boxstyle": "round", "fc": "0.85" if known else "white", "ec": "0.2"}
    drawn[name] = ax.text(
        x, y, text, ha="center", va="center", bbox=box, size=10
    )
for name, (x, y, _, feeds) in boxes.items():
    if feeds:
        arrow = {"arrowstyle": "->", "color": "0.2"}
        arrow["patchA"] = drawn[name].get_bbox_patch()
        arrow["patchB"] = drawn[feeds].get_bbox_patch()
        ax.annotate("", boxes[feeds][:2], (x, y), arrowprops=arrow)
ax.set(xlim=(-0.2, 5.1), ylim=(-0.5, 5.8))
ax.set_axis_off()
page.simulated = False
plt.show()
page.simulated = records.simulated

# %% [markdown] tags=["caption"]
# The paper's model for one line. Grey boxes are known, and white ones must be learnt. Each arrow
# points to something that depends on the box behind it. All the lines share $m$, the slopes,
# $\sigma^2$, $w$ and $\alpha$.

# %% [markdown]
# Pooling matters most when records are short, and small models are quick to experiment with. So we
# keep at most the first three years, and the lines that were in service in them.

# %%
import arviz as az
import numpy as np
import pymc as pm

from outage_rates import kernels, scaling
from outage_rates.diagnostics import verdict

short = records.select_years(records.years[:3])
short = short.select_lines(short.lines.index[short.years_observed > 0])
print(short)

# %% tags=["remove-input"]
short = page.as_whole(short)


# %% [markdown]
# ## Step 1: one population
#
# We begin with the model of the pumps, written in the paper's notation:
#
# $$
# \begin{aligned}
# N_i &\sim \operatorname{Poisson}(\lambda_i t_i) \\
# \lambda_i &\sim \operatorname{Gamma}(\alpha,\ \alpha / \mu_i)
# \end{aligned}
# $$
#
# The Gamma distribution is now described by its mean $\mu_i$ and its shape $\alpha$, so the pumps'
# $a$ is $\alpha$ and their $b$ is $\alpha / \mu_i$. The mean is what we expect of a line before
# seeing its record. The shape says how closely lines keep to that: they differ from it by a
# fraction of about $1/\sqrt{\alpha}$.
#
# As with the pumps we integrate the rates out, which leaves {term}`negative binomial` counts. That
# spares the sampler hundreds of unknowns and a funnel. These two layers will be the same in all our
# models, so we put them in a function. It takes the logarithm of the means.


# %%
def observe(counts, log_mu):
    alpha = pm.TruncatedNormal("alpha", 0.7, 8, lower=0)
    mu = pm.Deterministic("mu", pm.math.exp(log_mu), dims="line")
    pm.NegativeBinomial(
        "outages",
        mu=mu * counts.years_observed.to_numpy(),
        alpha=alpha,
        observed=counts.totals,
        dims="line",
    )


# %% [markdown]
# In the first model, every line has the same mean, $\ln \mu_i = m$. Their rates still differ around
# it, so this is {term}`partial pooling`. PyMC describes a normal distribution by its mean and its
# SD.


# %%
def pooled(counts):
    with pm.Model(coords={"line": counts.lines.index}) as model:
        m = pm.Normal("m", -1.5, 5)
        observe(counts, m * np.ones(len(counts.lines)))
    return model


# %% [markdown]
# ### Where the paper's priors come from
#
# The paper centres each prior on a rough estimate, and makes it wide enough for the data to
# overrule. Strictly, that uses the data twice, but the priors are so wide that their centres hardly
# matter.
#
# The centres of $m$ and of the two slopes come from [the regression](regression.ipynb). For their
# width, the paper notes that its scaled {term}`covariates <Covariate>` and log rates all lie
# between $-10$ and $10$. An SD of 5 puts 95% of a normal prior in a range of that size.
#
# A Gamma's shape is its squared mean over its variance. The paper's
# {term}`conventional rates <Conventional estimate>` had a mean of 0.6 and an SD of 0.7, which gives
# $\alpha$ a centre of about 0.7. For the width, the paper repeats that sum with a mean that is two
# SDs higher, $2^2 / 0.7^2$, and gets about 8. The prior is cut off at zero, since a shape must be
# positive.
#
# ### What do the priors claim?
#
# It is hard to judge a prior on a logarithm by looking at it. A **prior predictive check** runs the
# model forwards without the data: draw the parameters from their priors, simulate outages from
# them, and see whether the results look like any grid on earth.

# %% tags=["remove-cell"]
page.simulated = True

# %%
first = pooled(short)
with first:
    prior = pm.sample_prior_predictive(500, random_seed=seed)

imagined = prior.prior_predictive["outages"].sum("line").values.ravel()
mean_rate = imagined / short.years_observed.sum()

# %% tags=["hide-input"]
plt.hist(mean_rate.clip(1e-4), np.geomspace(1e-4, 1e6, 41), color="grey")
plt.axvspan(0.05, 5, color="#0072B2", alpha=0.2, label="0.05 to 5 a year")
plt.xscale("log")
plt.xlabel("Mean rate of the imagined grid (outages per line and year)")
plt.ylabel("Grids")
plt.legend()
plt.show()

# %% [markdown] tags=["caption"]
# Five hundred grids imagined by the priors. The shaded band is what an engineer would believe.
# Grids with no outage at all are in the first bar.

# %% tags=["remove-cell"]
page.simulated = short.simulated


# %% [markdown]
# Only about a third of these grids are believable. In some no line ever trips, and in others every
# line trips every day. An SD of 5 is enormous inside an exponential. A few hundred lines will
# overrule such a prior easily, so we keep it and stay with the paper. With only a handful of lines
# you should choose a tighter one.


# %% tags=["remove-cell"]
@page.demo
def _():
    assert 0.25 < np.mean((mean_rate > 0.05) & (mean_rate < 5)) < 0.45
    assert mean_rate.min() == 0 and mean_rate.max() > 365


# %% [markdown]
# ### Sample, and check the sampler

# %%
with first:
    trace = pm.sample(
        draws, chains=4, target_accept=0.9, random_seed=seed, quiet=True
    )

print(verdict(trace))
az.summary(trace, var_names=["m", "alpha"], round_to=3)[["mean", "sd"]]

# %% [markdown]
# The verdict asks for no {term}`divergences <Divergence>`, an
# {term}`ESS <Effective sample size (ESS)>` of 400 or more, and an {term}`R-hat` of at most 1.01. If
# those hold, we can read the table. The mean rate is $e^m$. Notice how small the SD of $m$ has
# become, from the prior's 5.

# %% [markdown]
# ### Check the model
#
# A sampler can work perfectly on a bad model. So now comes a **posterior predictive check**:
# simulate the records again from the fitted model, many times, and see whether the real ones look
# like these **replicates**.

# %%
with first:
    replicates = pm.sample_posterior_predictive(
        trace, random_seed=seed, progressbar=False
    )


def check_counts(replicates):
    az.plot_ppc_rootogram(
        replicates,
        visuals={"title": False, "observed_markers": {"color": "#D55E00"}},
        figure_kwargs={"figsize": (7.2, 3.2)},
    )
    plt.xlim(-0.5, 12.5)
    plt.xlabel("Outages of a line")
    plt.ylabel("Lines")
    plt.show()


check_counts(replicates)


# %% [markdown] tags=["caption"]
# How many lines had each count. The orange dots are the records. The diamonds and grey bars are the
# average and the usual range of the model's replicates. The vertical axis is stretched at the
# bottom, so that rare counts can be seen. Any line with more than 12 outages is off the picture.

# %% [markdown]
# Even under a right model, a dot or two will fall just outside their bars by chance. A wrong model
# shows itself by a pattern, such as far too few lines without outages, or a tail of high counts
# that the replicates never reach.


# %% tags=["remove-input"]
def misfits(replicates):
    made = replicates.posterior_predictive["outages"]
    ends = [
        (made == n).sum("line").quantile([0.002, 0.998]).values
        for n in range(6)
    ]
    return [
        str(n)
        for n, (low, high) in enumerate(ends)
        if not low <= np.sum(short.totals == n) <= high
    ]


odd = misfits(replicates)
page.say(
    f"""Here the number of lines with a count of {listed(odd)} lies beyond nearly all of the
    replicates, so this model misses something in the shape of the counts."""
    if odd
    else """Here there is no such pattern among the common counts. The dots follow the diamonds,
    so even this simple model passes."""
)


# %% tags=["remove-cell"]
@page.demo
def _():
    assert not odd


# %% [markdown]
# Passing this check says that the model has the overall spread of the counts right. It does not say
# that the model knows which lines are the bad ones, and that is what the next terms are for.
#
# ## Step 2: length and voltage
#
# Now each line gets its own mean, from the covariates:
#
# $$
# \ln \mu_i = m + \beta_L x_{L,i} + \beta_V x_{V,i}
# $$
#
# We write this trend as a function too, since step 3 will use it again.


# %%
def trend(counts):
    x_L, x_V = scaling.covariates(counts.lines).values.to_numpy().T
    m = pm.Normal("m", -1.5, 5)
    beta_L = pm.Normal("beta_L", 0.13, 5)
    beta_V = pm.Normal("beta_V", 0.12, 5)
    return m + beta_L * x_L + beta_V * x_V


def with_covariates(counts):
    with pm.Model(coords={"line": counts.lines.index}) as model:
        observe(counts, trend(counts))
    return model


# %% [markdown]
# We could call `pm.sample` again. But we will be doing the same chores for every model, and
# `outage_rates.fit` does them for us. It samples four {term}`chains <Chain>`, makes the checks, and
# tries harder if they fail. It also brings back the rates that we integrated out, by [our two
# additions](one_line.ipynb): for each draw of $\alpha$ and $\mu_i$, it draws $\lambda_i$ from
# $\operatorname{Gamma}(\alpha + N_i,\ \alpha / \mu_i + t_i)$.

# %%
second = outage_rates.fit(short, with_covariates, seed=seed, draws=draws)

print(second.convergence)
second.parameters.quantile([0.05, 0.5, 0.95]).T.round(2)

# %% [markdown]
# Each row gives a parameter's posterior median, between the ends of its 90% interval. Unlike the
# regression, this estimate uses the lines with no outages too. Do not be alarmed that $m$ has
# moved: it is now the log rate where both covariates are zero, and no longer that of an average
# line. Where a slope's interval lies wholly above zero, we have good evidence that lines with more
# of that covariate fail more often.

# %% tags=["remove-input"]
rising = second.parameters[["beta_L", "beta_V"]].quantile(0.05) > 0
which = ["neither slope", "length only", "voltage only", "both slopes"]
page.say(f"Here that holds for {which[rising @ [1, 2]]}.")
if not rising.all():
    page.say("""
        An interval that includes zero does not show that a covariate has no effect, but only that
        these few years cannot prove one.""")

# %% [markdown]
# ## Step 3: neighbours
#
# The last term is an effect for each line, correlated through the two {term}`kernels <Kernel>`:
#
# $$
# \begin{aligned}
# \ln \mu_i &= m + \beta_L x_{L,i} + \beta_V x_{V,i} + \text{effect}_i \\
# \text{effects} &\sim \operatorname{Normal}\left(0,\ \sigma^2 [w\, \Sigma_1 + (1 - w)\,
# \Sigma_2]\right)
# \end{aligned}
# $$
#
# PyMC has a {term}`multivariate normal`, `pm.MvNormal`, but here it would be slow, and it would
# form [a funnel](mcmc.ipynb) with $\sigma^2$. So we use the {term}`non-centred form`, and build the
# effects from independent standard normal numbers $z$.
#
# To see how, take just two lines. Give the first the effect $0.89 z_1 + 0.45 z_2$, and the second
# $0.89 z_1 - 0.45 z_2$. The number $z_1$ drives a **pattern** that raises both lines, and $z_2$
# drives one that raises the first and lowers the second. Let us draw many pairs of effects in this
# way, and measure their covariance.

# %% tags=["remove-cell"]
page.simulated = True

# %%
patterns = np.array([[1, 1], [1, -1]])  # A column for each pattern
size = np.array([0.89, 0.45])

rng = np.random.default_rng(seed)
effects = [patterns @ (size * rng.normal(size=2)) for _ in range(50_000)]
print(np.cov(effects, rowvar=False).round(1))

# %% tags=["remove-cell"]
page.simulated = short.simulated

# %% [markdown]
# Each effect has a variance of 1, and their correlation is 0.6. They move together because the
# pattern that raises both has the larger size. With equal sizes they would be independent. So we
# can keep the patterns fixed, and change the correlation just by changing the sizes.
#
# The same holds for any number of lines, with as many patterns as there are lines. The function
# `common_basis` finds one set of patterns that serves both of our kernels. If every pattern has a
# variance of 1, we get the district kernel. If each has its own variance from the list
# `eigenvalues`, we get the network kernel. To mix the two kernels with the weight $w$, we just mix
# those two sets of variances. [An appendix](diagonalisation.ipynb) says why that works. Here we
# only check it, for $w = 0.3$.

# %%
patterns, eigenvalues = kernels.common_basis(short.lines)
variances = 0.3 * 1 + 0.7 * eigenvalues
built = (patterns * variances) @ patterns.T  # The effects' covariance

wanted = 0.3 * kernels.district_kernel(short.lines)
wanted += 0.7 * kernels.network_kernel(short.lines)
print(f"The largest gap is {(built - wanted).abs().max(axis=None):.6f}")


# %% tags=["remove-cell"]
@page.demo
def _():
    assert np.allclose(built, wanted, atol=1e-5)
    assert np.allclose(
        np.cov(effects, rowvar=False), [[1, 0.6], [0.6, 1]], atol=0.045
    )


# %% [markdown]
# Now the model is short. It multiplies those variances by $\sigma^2$, takes their square roots to
# get the sizes, and builds the effects as we did for two lines.


# %%
def with_neighbours(counts):
    patterns, eigenvalues = kernels.common_basis(counts.lines)
    with pm.Model(coords={"line": counts.lines.index}) as model:
        sigma2 = pm.HalfNormal("sigma2", 0.5)
        w = pm.Beta("w", 1, 1)
        z = pm.Normal("z", 0, 1, shape=len(eigenvalues))
        size = pm.math.sqrt(sigma2 * (w + (1 - w) * eigenvalues))
        observe(counts, trend(counts) + patterns @ (size * z))
    return model


third = outage_rates.fit(short, with_neighbours, seed=seed, draws=draws)

print(third.convergence)
third.parameters.quantile([0.05, 0.5, 0.95]).T.round(2)

# %% [markdown]
# A **half-normal** prior is the positive half of a normal one, and $\operatorname{Beta}(1, 1)$ is
# flat from 0 to 1. The paper's regression found about 0.5 for each kernel's part of the variance,
# and an SD of 0.5 puts 95% of this prior under 1. Since $\sigma^2$ is the sum of both parts, which
# was 0.87, this prior is not a generous one. [The next chapter](results.ipynb) asks how much the
# priors matter. This is now the whole of the paper's model.

# %% tags=["remove-input"]
low, high = third.parameters["w"].quantile([0.05, 0.95])
before, now = (each.parameters["alpha"].median() for each in (second, third))
page.say(f"""
    The 90% interval of $w$ runs from {low:.2f} to {high:.2f}, where the
    prior's runs from 0.05 to 0.95. So these records say
    {"next to nothing" if high - low > 0.7 else "something"} about which
    kernel matters. Notice also that the median of $\\alpha$ has gone from
    {before:.1f} to {now:.1f}.""")

# %% [markdown]
# The model now has two ways to make a line differ from the trend, the Gamma layer and the line's
# effect, and the data can hardly tell which is at work. So $\alpha$ tends to grow and to become
# very uncertain. That does no harm, since only their combined size matters for the rates. We check
# this model against the records, just as we did the first. The method `to_arviz` makes the
# replicates.

# %%
trees = {"neighbours": third.to_arviz()}
check_counts(trees["neighbours"])

# %% [markdown] tags=["caption"]
# The same check for the paper's full model.

# %% tags=["remove-input"]
odd = misfits(trees["neighbours"])
page.say(
    f"The full model misses the number of lines with a count of {listed(odd)}."
    if odd
    else "The full model passes, for every count from 0 to 5."
)

# %% [markdown]
# The simple model and the full one usually pass this check about equally well, because both can
# stretch to the overall spread of the counts. To choose between them we need a sharper test.
#
# ```{note}
# If you read the paper alongside: it calls the prior of $\alpha$ half-normal, but a half-normal is
# centred on zero, so we read it as a truncated normal. What it calls $\beta_0$ is our $m$ plus a
# line's effect.
# ```
#
# ## Did the terms help?
#
# A model with more terms can always fit the data that it has seen. The fair test is on data that it
# has not. In **leave-one-out cross-validation** we hide one line's record, fit the model to the
# others, and note the log of the probability that it gives to the hidden record. The sum over all
# lines is called the **elpd**, for expected log predictive density, and higher is better.
#
# That would take hundreds of fits, but ArviZ can estimate it from a single one
# {cite:p}`vehtari2017`. The method `to_arviz` has prepared what it needs. A line's record here is
# its count in each year.
#
# There is one catch. In each draw, a line's rate and its effect have been fitted to that line's own
# record, and a hidden line would have no record to fit them to. If we scored the line at those
# values, the model with the most effects would win by peeking. So `to_arviz` **integrates them
# out**, as we did with the pumps' rates. In each draw it keeps the global parameters and the other
# lines' effects. It then averages the probability of the line's record over all the effects and
# rates that those would allow it.

# %%
fits = {
    "pooled": outage_rates.fit(short, pooled, seed=seed, draws=draws),
    "covariates": second,
    "neighbours": third,
}
trees |= {name: fits[name].to_arviz() for name in ["pooled", "covariates"]}

comparison = az.compare(trees, round_to="none")
comparison[["elpd", "elpd_diff", "dse"]].round(1)

# %% [markdown]
# The best model is on top. The column `elpd_diff` says how far each of the others falls behind it,
# and `dse` is the standard error of that difference. A difference of less than two standard errors
# could well be chance.

# %% tags=["remove-input"]
page.check(*fits.values())
behind = comparison.iloc[1:]
errors = behind["elpd_diff"].abs() / behind["dse"]
verdicts = [
    f"*{name}* is {gap:.1f} standard errors behind it, which "
    + (
        "could be chance"
        if gap < 2
        else "is fair evidence"
        if gap < 4
        else "is strong evidence"
    )
    for name, gap in errors.items()
]
page.say(f"""
    Here the best is *{comparison.index[0]}*. The model {verdicts[0]}. The
    model {verdicts[1]}.""")
if errors.max() < 2:
    page.say("""
        So these few years cannot separate the three models. That is a finding too: most of the
        gain comes from pooling at all. We go on with the full model because it is the paper's,
        and [test it on later years](backtest.ipynb) in due course.""")

# %% [markdown]
# Be careful what you conclude if *neighbours* wins. That step changed two things: it let neighbours
# share, and it gave the rates a longer tail than a Gamma distribution has. Either could be the
# reason. [A later chapter](extended.ipynb) keeps the tail and drops the sharing.
#
# ### Can we trust the short cut?
#
# To imitate hiding a line, ArviZ gives more weight to the draws that fitted that line badly, since
# those are the draws that the other lines would have chosen without it. That fails if the line
# swayed the fit so much that a few draws get nearly all the weight. A number called **Pareto k**
# measures this for each line. Below 0.7 the estimate is sound. Above it, that line's part of the
# elpd cannot be trusted, and you should really fit again without the line.

# %%
for name, tree in trees.items():
    pareto_k = az.loo(tree, pointwise=True).pareto_k.values
    over = np.sum(pareto_k > 0.7)
    print(
        f"{name}: the largest k is {pareto_k.max():.2f}, and {over} exceed 0.7"
    )

# %% tags=["remove-input"]
page.check(comparison)

# %% [markdown]
# A high $k$ is also worth a look for its own sake, since it points to a line that the model finds
# very surprising.
#
# ## What it does to the rates
#
# Finally we look at what we came for. The method `table` sums up the draws of each line's rate.

# %%
_, axes = plt.subplots(1, 3, sharex=True, sharey=True)
for ax, (name, fit) in zip(axes, fits.items(), strict=True):
    table = fit.table()
    ax.plot(table["conventional_rate"], table["rate"], ".", alpha=0.4)
    ax.axline((0, 0), slope=1, color="grey")
    ax.set(title=name, xlabel="Count over years")
axes[0].set(xlim=(-0.1, 3.1), ylim=(0, 3), ylabel="Posterior mean (per year)")
plt.show()

# %% [markdown] tags=["caption"]
# Each line's estimated rate against its conventional one, under the three models. On the grey line
# the two would be equal. Rates above 3 are not shown.

# %% [markdown]
# In every panel the dots rise more gently than the grey line, and that is {term}`shrinkage`. In the
# first, lines with the same record get the same estimate. In the others each column of dots spreads
# out, because a line is now pulled towards what is usual for its own length, voltage and
# neighbourhood.
#
# ## The same model, faster
#
# The package has this model built in, under the name `"paper"`, in [a form that is much
# quicker](fast_form.ipynb) on a large grid. The argument `cache` names a folder in which it keeps
# its fits, so that later chapters need not repeat them. Let us see whether it agrees with ours.

# %%
fast = outage_rates.fit(short, "paper", seed=seed, draws=draws, cache=cache)

gap = (fast.table()["rate"] - third.table()["rate"]) / third.table()["sd"]
print(f"The largest gap is {gap.abs().max():.2f} posterior SDs")

# %% [markdown]
# If you have not changed the model, the gap is only the Monte Carlo error of the two fits.
#
# ## The two slopes
#
# The paper's Figure 4 shows the posteriors of the two slopes, and then plots their draws against
# each other. If the two covariates said the same thing, more of one slope could make up for less of
# the other, and the cloud would be a thin ridge running downhill.

# %%
slopes = fast.parameters[["beta_L", "beta_V"]]
correlation = slopes["beta_L"].corr(slopes["beta_V"])

_, (left, right) = plt.subplots(1, 2)
slopes.plot.kde(ax=left, color="#0072B2", style=["-", "--"])
left.set(xlabel="Slope")
right.plot(slopes["beta_L"], slopes["beta_V"], ".", c="#0072B2", ms=2)
right.set(xlabel="Length slope", ylabel="Voltage slope")
right.set_title(f"Correlation {correlation:.2f}")
plt.show()


# %% [markdown] tags=["caption"]
# The posteriors of the two slopes, and their draws against each other.


# %% tags=["remove-input"]
clear = (slopes.quantile(0.05) > 0) | (slopes.quantile(0.95) < 0)
page.say(f"""
    With a correlation of {correlation:.2f}, the cloud is
    {
    "nearly round, so each slope has been learnt separately from the other"
    if abs(correlation) < 0.5
    else "a ridge, so the records can hardly tell the two slopes apart"
}.
    The slope of length is about {
    slopes["beta_L"].mean():.2f}, and that of voltage about
    {slopes["beta_V"].mean():.2f}. The 90% interval is clear of zero for
    {which[clear @ [1, 2]]}.""")


# %% tags=["remove-cell"]
@page.demo
def _():
    assert gap.abs().max() < 0.25
    assert (abs(slopes.mean() - [0.13, 0.12]) < 2 * slopes.std()).all()


# %% tags=["remove-input"]
page.bpa("model")

# %% [markdown] tags=["caption"]
# The posteriors of the two slopes on all of BPA's real lines, with the paper's estimate from this
# model. That is 0.1 for both, a little under the values from its regression.

# %% [markdown]
# In both periods longer lines fail more often, by about as much as the paper found. The effect of
# voltage is much less clear. The two slopes are only weakly correlated, as they are in the paper.
# Our own fit above used at most three years, so its slopes are less certain than those of a longer
# record.
#
# ## The lines that are missing
#
# So far we have assumed, as the paper does, that we know of every line. But many people have only a
# log, and a log names a line because it tripped. The lines that had no outage are not there with a
# count of zero. They are not there at all.
#
# Does that matter, if we only want the rates of the lines that we do have? To find out, we make up
# a grid whose true rates we know. It has 400 lines with a mean rate of 0.2, and we watch them for
# three years. Then we throw away every line that stayed quiet.

# %% tags=["remove-cell"]
page.simulated = True

# %%
import pandas as pd

rng, t = np.random.default_rng(seed), 3
true_rate = rng.gamma(2, 0.1, 400)
all_counts = rng.poisson(true_rate * t)
in_log = all_counts > 0
N = all_counts[in_log]

print(f"The log names {len(N)} of the 400 lines")
print(f"Their counts over years average {N.mean() / t:.2f}")
print(f"Their true rates average {true_rate[in_log].mean():.2f}")

# %% [markdown]
# The counts are far above the true rates. Most of these lines are in the log because they were
# unlucky, and the lucky lines that would have balanced them are gone. Pooling cannot mend that,
# since it pulls each line towards the average of the others, and that average is too high as well.
#
# The cure is to tell the model how the data were collected. We did not ask how many outages a line
# had. We asked how many it had, *given that it had at least one*. By the rule for conditional
# probability, we must divide each line's {term}`likelihood` by the chance of that:
#
# $$
# p(N \mid N > 0) = \frac{p(N)}{1 - p(0)}
# $$
#
# This is called a **zero-truncated** distribution. To divide a likelihood is to subtract from its
# logarithm, and `pm.Potential` adds whatever we give it to the log of the posterior. Below is the
# model of the pumps, with that one extra line. A line's rate is unknown, so its count is negative
# binomial, and $p(0)$ is that distribution's chance of a zero, $(b / (b + t))^a$.
#
# After sampling, we draw each line's rate as we did for the pumps, from a Gamma distribution with
# the shape $a + N$ and the rate $b + t$. This step needs no correction. Once we know that a line
# had $N$ outages, being told that it had at least one adds nothing. It was $a$ and $b$ that were
# wrong.


# %%
def fitted_rates(truncated):
    with pm.Model():
        a, b = pm.Gamma("a", 2, 1), pm.Gamma("b", 2, 0.2)
        pm.NegativeBinomial("N", mu=a / b * t, alpha=a, observed=N)
        if truncated:
            quiet = (b / (b + t)) ** a  # p(0), for any one line
            pm.Potential("listed", -len(N) * pm.math.log(1 - quiet))
        trace = pm.sample(
            4 * draws,
            chains=4,
            target_accept=0.95,
            random_seed=seed,
            quiet=True,
        )
    print(verdict(trace))
    a, b = (az.extract(trace)[name].values[:, None] for name in "ab")
    return rng.gamma(a + N, 1 / (b + t))


rows = {}
for name, truncated in {"as before": False, "truncated": True}.items():
    drawn = fitted_rates(truncated)
    low, high = np.quantile(drawn, [0.025, 0.975], axis=0)
    held = (low < true_rate[in_log]) & (true_rate[in_log] < high)
    too_high = drawn.mean() / true_rate[in_log].mean()
    rows[name] = {
        "estimates over truth": too_high,
        "right (%)": 100 * held.mean(),
    }
pd.DataFrame(rows).T.round(2)

# %% [markdown]
# The first column compares the estimates with the true rates, on average, and should be near 1. The
# second says how many of the 95% intervals hold the true rate.


# %% tags=["remove-input"]
page.say(f"""
    The model that ignores the missing lines gives
    {rows["as before"]["estimates over truth"]:.1f} times the true rates, and only
    {rows["as before"]["right (%)"]:.0f}% of its intervals are right. Nothing in
    the sampler's checks would have told us. With the one extra line, the two
    figures become {rows["truncated"]["estimates over truth"]:.2f} and
    {rows["truncated"]["right (%)"]:.0f}%.""")

# %% [markdown]
# How can the model know about lines that it has never seen? It reads the shape of the counts. If
# the rates were really high, many lines would have had two or three outages. A log that is mostly
# made of ones must come from low rates, with many more lines that just missed being in it.
#
# Those lines will trip one day, so a forecast for the whole grid has to include them. We cannot say
# well how many there are, since any number of lines with tiny rates could be hiding. But we can say
# what their rates add up to. A line with the rate $\lambda$ has exactly one outage with the chance
# $\lambda t\, e^{-\lambda t}$. That is $t$ times its rate, times its chance $e^{-\lambda t}$ of
# being missed. Now add both sides up over all the lines. The chances add up to the expected number
# of lines with one outage. Each rate times its chance of being missed adds up to the expected total
# rate of the missing lines. So we can estimate that total by counting the lines with one outage,
# and dividing by $t$. This is known as the **Good-Turing** estimate.

# %%
ones, missing = (N == 1).sum(), true_rate[~in_log].sum()
print(f"{ones} lines had exactly one outage in the {t} years")
print(f"So the missing lines should have {ones / t:.0f} outages a year")
print(f"Their true rates add up to {missing:.0f}")


# %% tags=["remove-cell"]
@page.demo
def _():
    naive, mended = (list(row.values()) for row in rows.values())
    assert naive[0] > 1.6 and naive[1] < 75
    assert 0.7 < mended[0] < 1.35 and mended[1] > 85
    assert 0.65 < (N == 1).sum() / t / true_rate[~in_log].sum() < 1.4


# %% tags=["remove-cell"]
page.simulated = records.simulated

# %% [markdown]
# The two are close, though the first uses nothing but the log.
#
# The function `fit` does all this by itself, whichever model you choose, unless an inventory or the
# log's other rows show that [the list of lines is
# whole](../book/input-reference.md#lines-that-never-tripped). Its result's `unseen_rate` holds the
# draws of the missing lines' total. It also allows for a quiet line that gets into the log anyway,
# through a momentary or a planned outage. On [real
# records](../book/bpa-results.md#logs-that-lack-the-quiet-lines) this gives nearly the same rates
# as a whole list would. An inventory is still worth having, for it narrows the intervals, and it
# gives the quiet lines rates of their own.
#
# ## What we learnt
#
# - The paper's model is the pumps' hierarchy, with a prior mean for each line that covariates and
#   neighbours set.
# - Build a model in steps. Look at what the priors predict, sample, check the sampler, and check
#   the model against the data.
# - Judge a new term by how well it predicts what the model has not seen.
# - The likelihood must describe how the data were collected. If a line is listed only because it
#   tripped, condition on that.
#
# [Next](results.ipynb) we fit all the lines and all the years.
#
# ## Exercises

# %% [markdown]
# ```{exercise}
# :label: model-1
#
# A line's posterior mean is $(\alpha + N) / (\alpha / \mu + t)$. Two lines each had no outage in
# three years. With $\alpha = 2$, what are their estimates if one has $\mu = 0.25$ and the other
# $\mu = 1$? Put the two, as a list, in `quiet`.
# ```
#
# ```{solution-start} model-1
# :class: dropdown
# ```

# %% tags=["solution"]
quiet = [2 / (2 / mu + 3) for mu in (0.25, 1)]
print(np.round(quiet, 2))

# %% tags=["check", "remove-cell"]
page.answer("quiet", [0.1818, 0.4], rel=0.02, hint="Put N = 0 and t = 3.")

# %% [markdown]
# The same record gives different estimates. Notice too that the second line moved further from its
# prior mean, because three quiet years are a greater surprise there.
#
# ```{solution-end}
# ```

# %% [markdown]
# ```{exercise}
# :label: model-2
#
# Choose a better prior. With $m \sim \operatorname{Normal}(-0.7, 1)$, what is the probability that
# the mean rate $e^m$ lies between 0.05 and 5? Put it in `believable`.
# ```
#
# ```{solution-start} model-2
# :class: dropdown
# ```

# %% tags=["solution"]
m = np.random.default_rng(seed).normal(-0.7, 1, 100_000)
believable = np.mean((np.exp(m) > 0.05) & (np.exp(m) < 5))
print(f"{believable:.0%}")

# %% tags=["check", "remove-cell"]
page.answer(
    "believable", 0.979, tol=0.005, hint="Simulate m, and take its exp."
)


# %% [markdown]
# This prior still allows a hundredfold range, and it wastes nothing on the absurd. Such a prior is
# called weakly informative.
#
# ```{solution-end}
# ```

# %% [markdown]
# ```{exercise}
# :label: model-3
#
# Add a term of your own. Lines that cross more than one district may be worse, as no single crew
# looks after them. Add `gamma * crosses` to the trend of step 2, where `crosses` is 1 for those
# lines and 0 for the rest, and `gamma` has a $\operatorname{Normal}(0, 0.5)$ prior. The number of a
# line's districts is `counts.lines["districts"].str.len()`. Put the posterior mean of `gamma` in
# `gamma_mean`.
# ```
#
# ```{solution-start} model-3
# :class: dropdown
# ```


# %% tags=["solution"]
def with_crossing(counts):
    crosses = (counts.lines["districts"].str.len() > 1).to_numpy(float)
    with pm.Model(coords={"line": counts.lines.index}) as model:
        gamma = pm.Normal("gamma", 0, 0.5)
        observe(counts, trend(counts) + gamma * crosses)
    return model


fourth = outage_rates.fit(short, with_crossing, seed=seed, draws=draws)
gamma = fourth.parameters["gamma"]
gamma_mean = gamma.mean()
print(f"gamma is {gamma_mean:.2f}, with an SD of {gamma.std():.2f}")

# %% tags=["check", "remove-cell"]
from scipy import optimize, stats

# The posterior's peak, which is close to its mean
_x = scaling.covariates(short.lines).values.assign(m=1.0)
_x["gamma"] = 1.0 * (short.lines["districts"].str.len() > 1)


def _cost(p):
    mean, alpha = np.exp(_x @ p[:4]) * short.years_observed, np.exp(p[4])
    log = stats.nbinom.logpmf(short.totals, alpha, alpha / (alpha + mean))
    centres, scales = [0.13, 0.12, -1.5, 0, 0.7], [5, 5, 5, 0.5, 8]
    prior = stats.norm.logpdf([*p[:4], alpha], centres, scales)
    return -log.sum() - prior.sum() - p[4]


page.answer(
    "gamma_mean",
    optimize.minimize(_cost, [0, 0, -1, 0, 0]).x[3],
    tol=0.02 + 1 / np.sqrt(draws),
    hint="Copy with_covariates, add the term, and fit it to `short`.",
)


# %% [markdown]
# Only a mean that is more than two SDs above zero would support our idea. Even that would show an
# association and not a cause, since a term can stand in for something that the model leaves out, as
# step 2 leaves out the districts.


# %% tags=["remove-input"]
low, high = gamma.quantile([0.025, 0.975])
page.say(f"""
    Here the 95% interval runs from {low:.2f} to {high:.2f}, so it
    {"includes" if low < 0 < high else "leaves out"} zero.""")

# %% [markdown]
# Whatever you found, you have now written, fitted and judged a model that is in no paper.
#
# ```{solution-end}
# ```
