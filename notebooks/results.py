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
# # Every line's rate
#
# So how often does each line fail, and how sure can we be?
#
# We now fit [the paper's model](model.ipynb) to all the lines and all the years, and go through the
# results as the paper does for its own records. Then we do something that the paper does not, and
# ask whether the model could have produced the data at all.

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
from outage_rates.book import interactive, sources
from outage_rates.book.page import Page, amount, listed, plain

counts = outage_rates.load(data, lines=lines, years=years, **options)
page = Page(counts)
counts = page.counts

# %% [markdown]
# ## The fit
#
# One call does it. The name `"paper"` is the default, so later we will leave it out. As before,
# `seed` fixes the random numbers, `draws` is the length of each {term}`chain`, and `cache` is where
# fits are kept. We read the sampler's verdict before anything else.

# %%
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import seaborn as sns

fit = outage_rates.fit(counts, "paper", seed=seed, draws=draws, cache=cache)
print(fit.convergence)

# %% tags=["remove-input"]
if fit.notes:
    page.say(plain(" ".join(fit.notes)))

# %% [markdown]
# The heart of the result is `fit.rates`, a table with a column for each line and a row for each
# draw. Each row is one plausible version of the whole grid. Here is a corner of it, turned on its
# side so that the names fit.

# %%
fit.rates.iloc[:5, :4].T.round(2)

# %% [markdown]
# Reading along one line's row, you can see how much the draws disagree, and that is our uncertainty
# about its rate. The method `table` sums up each line's draws by their mean, which we take as the
# estimate, and by a 95% {term}`credible interval`.

# %%
table = fit.table()

# %% tags=["hide-input"]
plots.ordered_intervals(plt.gca(), table)
plt.show()


# %% [markdown] tags=["caption"]
# Every line's posterior mean and 95% credible interval, from the lowest estimate to the highest.
# The vertical axis is logarithmic.

# %% [markdown]
# Every line has a rate above zero, even if it never tripped. The intervals are wide, and those of
# neighbouring lines in the plot overlap almost completely. This picture corresponds to the paper's
# Figure 3.


# %% tags=["remove-input"]
middle = table["rate"].median()
distinct = (table["lower"] > middle).sum(), (table["upper"] < middle).sum()
page.say(f"""
    Of the {len(table):,} lines, we can say with confidence that {distinct[0]} fail more often than
    the middle one's estimate, and that {distinct[1]} fail less often. The intervals of
    all the others reach across it.""")

# %% [markdown]
# The paper sums up each uncertainty in one number, the factor $\kappa$ (kappa). It is the smallest
# factor such that 95% of the draws lie between the estimate divided by $\kappa$ and the estimate
# times $\kappa$. That is a different 95% interval from the one drawn here, which cuts 2.5% off each
# end. For a line with few outages, the drawn one reaches further down than up on this logarithmic
# axis.

# %% tags=["remove-input"]
page.say(f"""
    Here the mean rate is {table["rate"].mean():.2f} outages per year, and the
    median line is known to within a factor of
    {table["kappa"].median():.1f}.""")
page.bpa("results")

# %% [markdown] tags=["caption"]
# The same picture for BPA's real records, of 1999 and of 2016-2021.

# %% [markdown]
# BPA's intervals are wide, even after six years. The next table has the lines of our own fit, from
# the highest rate down.
#
# {.site-only}
# You can search it by name or district, and click on a heading to sort it.

# %% tags=["remove-input"]
page.line_table(fit)

# %% [markdown]
# A high rate is a reason to read the log, and not yet a verdict on the line. Of the paper's two
# worst lines, one was switched out on purpose by a protection scheme, and the other tripped mostly
# through "foreign trouble". The paper explains that as an outside cause, such as a vehicle hitting
# a tower. We read it differently, as trouble on another utility's system, because BPA's records
# have separate codes for vehicles, aircraft and machinery. On either reading, the line itself may
# be sound.
#
# ## The grid, line by line
#
# The map below has the lines coloured by their estimated rates.
#
# {.site-only}
# Pick a line, by clicking on it or from the list. You will see the {term}`posterior` of its rate,
# and how strongly [the kernels](kernels.ipynb) tie each other line to it.

# %% tags=["remove-input"]
mapped = page.using(
    counts.lines["buses"].str.len().gt(1).any(),
    "the substations at the ends of the lines",
    most=600,
)
interactive.grid(outage_rates.fit(mapped, seed=seed, draws=draws, cache=cache))

# %% [markdown] tags=["caption"]
# The network, with a darker colour for a higher estimated rate.

# %% tags=["remove-input"]
counts = page.using()

# %% [markdown]
# {.site-only}
# Try a few. The lines that light up are those of the same district, and sharing a substation adds
# next to nothing unless both lines are very short. Compare a line with many outages to one with
# few, too. The first has the more symmetrical posterior, and the second a lopsided one with a long
# tail to the right.
#
# ## What did we learn about the global parameters?
#
# A posterior can look respectable and still be nothing more than its {term}`prior`. The way to find
# out is to draw one over the other.

# %% tags=["hide-input"]
from scipy import stats

priors = {
    "beta_L": (stats.norm(0.13, 5), -0.5, 0.7),
    "sigma2": (stats.halfnorm(0, 0.5), 0, 1.5),
    "w": (stats.uniform(), 0, 1),
    "alpha": (stats.truncnorm(-0.7 / 8, np.inf, 0.7, 8), 0, 25),
}
_, axes = plt.subplots(2, 2, figsize=(7.2, 4.4))
for ax, (name, (prior, *ends)) in zip(axes.flat, priors.items(), strict=True):
    edges = np.linspace(*ends, 50)
    look = {"color": plots.COLOURS["Paper"], "label": "Posterior"}
    plots.outline(ax, fit.parameters[name], edges, **look)
    ax.plot(edges, prior.pdf(edges), "--", color="grey", label="Prior")
    ax.set_xlabel(plots.SYMBOLS.get(name, name))
ax.legend()
plt.show()


# %% [markdown] tags=["caption"]
# Prior and posterior of four of the six global parameters.

# %% [markdown]
# Where the posterior is a narrow peak over a flat prior, the data have decided. Where it follows
# the prior, they have not.


# %% tags=["remove-input"]
kept = {
    name: fit.parameters[name].std() / each[0].std()
    for name, each in priors.items()
}
page.say(f"""
    We can measure that by each posterior's SD as a share of its prior's. It is
    {kept["beta_L"]:.1%} for the slope, {kept["sigma2"]:.0%} for $\\sigma^2$, {kept["w"]:.0%} for
    $w$ and {kept["alpha"]:.0%} for $\\alpha$. The nearer to 100%, the less the records have
    taught us.""")


# %% tags=["remove-cell"]
@page.demo
def _():
    assert kept["beta_L"] < 0.01 and min(kept["w"], kept["alpha"]) > 0.5


# %% [markdown]
# Here are all six parameters of this fit, in one table with those that we found on the real records
# of the Bonneville Power Administration (BPA). We have its whole table for 1999, and [an extract
# for 2016-2021](../book/bpa-results.md#the-records-and-their-limits) that a language model
# transcribed.

# %% tags=["remove-input"]
stored = pd.read_csv(sources() / "book/bpa/parameters.csv", index_col=0)
ours = fit.parameters[stored.index].agg(
    lambda each: f"{each.mean():.2f} ({each.std():.2f})"
)
stored = stored.drop(columns=f"BPA {page.stored_period}", errors="ignore")
name = f"BPA {page.stored_period}" if page.stored_period else counts.period
stored.insert(
    0, f"This fit ({'simulated' if counts.simulated else name})", ours
)
page.table(
    stored,
    "The paper's model: posterior means, with SDs in brackets",
    simulated=False,
)

# %% [markdown]
# On BPA's records, longer lines clearly fail more often, while the slope of voltage cannot be told
# from zero. The variance $\sigma^2$ is over 0.5, so a line's own effect typically doubles or halves
# its rate, which is far more than length explains. The weight $w$ is hardly known from one year,
# and $\alpha$ is hardly known even from six.


# %% tags=["remove-cell"]
@page.demo
def _():
    for _, column in stored.iloc[:, 1:].items():
        mean, sd = (
            column.str.extract(r"(\S+) \((.+)\)").astype(float).T.iterrows()
        )
        z = mean[1] / sd[1]
        assert z["beta_L"] > 2 > abs(z["beta_V"]) and z["alpha"] < 2.5
        assert 0.5 < mean[1]["sigma2"] < 0.8


# %% [markdown]
# It is natural for $\alpha$ to be poorly known. Once it is large, the Gamma layer adds almost no
# variation, and the counts cannot tell 15 from 150.
#
# So we should ask whether our answers depend on the priors. The paper tries narrower priors on $m$
# and the slopes. We do that too, and we also try a prior that lets $\alpha$ be ten times as large.
# Each pair of numbers is a prior's centre and its SD.

# %%
from outage_rates import Priors

trials = {
    "narrower slopes": Priors(m=(-1.5, 1), beta_L=(0.13, 1), beta_V=(0.12, 1)),
    "wider alpha": Priors(alpha=(0.7, 80)),
}
refits = {"the paper's priors": fit}
for name, other in trials.items():
    refits[name] = outage_rates.fit(
        counts, priors=other, seed=seed, draws=draws, cache=cache
    )


# %%
def effect(refit):
    change = (refit.table()["rate"] / table["rate"] - 1).abs()
    return {
        "mean of alpha": refit.parameters["alpha"].mean(),
        "median change in a rate (%)": 100 * change.median(),
        "largest change (%)": 100 * change.max(),
    }


pd.DataFrame(map(effect, refits.values()), list(refits)).round(1)

# %% tags=["remove-input"]
page.check(*refits.values())
usual, wider = effect(fit), effect(refits["wider alpha"])
moved = (refits["wider alpha"].table()["rate"] - table["rate"]) / table["sd"]
page.say(f"""
    The wider prior takes the mean of $\\alpha$ from
    {usual["mean of alpha"]:.0f} to {wider["mean of alpha"]:.0f}. Yet the
    median rate changes by {wider["median change in a rate (%)"]:.1f}%, and
    no rate moves by more than {moved.abs().max():.2f} of its own posterior
    SD.""")

# %% [markdown]
# A change of one per cent or so is only the sampler's own noise. When a parameter follows its prior
# while the rates barely move, we should not quote that parameter as a finding, but we can trust the
# rates. Something can be poorly known without harming the answer that we care about.
#
# ## Learning year by year

# %% tags=["hide-input"]
records = page.using(
    counts.exposure.any().sum() >= 3
    and counts.exposure.iloc[:, 0].any()
    and (counts.totals > 0).sum() >= 20,
    "three or more years, and twenty lines with outages",
)

# %% [markdown]
# Shrinkage should be strong when records are short, and fade as they grow. Each row below is one
# line. Its ring is its count over years, and its square is its partly pooled estimate. This figure
# uses the simple pooled model, which is quick to work out.
#
# {.site-only}
# Move the slider to add years.

# %% tags=["remove-input"]
interactive.shrinkage(records)

# %% [markdown] tags=["caption"]
# Count over years and the partly pooled estimate for some of the lines.

# %% [markdown]
# After one year the {term}`conventional estimates <Conventional estimate>` jump between whole
# numbers, while the pooled ones huddle near the overall mean. As years are added the conventional
# estimates settle down, the pooled ones spread out, and the two meet.
#
# The paper's Table I follows four real lines in this way under the full model. These are its
# numbers, with the rates in outages per year.
#
# | Line | kV | Miles | District | Years 1-7 | Years 8-14 | Rate after 1 | After 7 | After 14 |
# |--:|--:|--:|:-:|:--|:--|--:|--:|--:|
# | 29 | 230 | 8.3 | P | `0000000` | `0320000` | 0.32 | 0.17 | 0.37 |
# | 11 | 500 | 22.65 | N | `0010010` | `0100001` | 0.36 | 0.33 | 0.34 |
# | 2 | 230 | 7.62 | A | `1200000` | `0000000` | 0.73 | 0.48 | 0.28 |
# | 8 | 500 | 148.86 | E | `1242122` | `2213862` | 0.93 | 1.85 | 2.56 |
#
# Each digit is one year's count. Line 29 is our old friend from [the first
# chapter](one_line.ipynb), and its estimate is never zero. Line 11 trips now and then, and its
# estimate hardly moves. The paper describes the rate of line 2 as falling, and that of line 8 as
# rising. That may be so, but the model does not say it. It gives each line one fixed rate, and what
# moves is only our estimate. Three of these lines can be recognised in BPA's records of 1999, and
# [we compare their first estimates](replication.ipynb#the-bayesian-rates) with ours.
#
# Now let us make such a table from `records`. We follow the line with the most outages, the one
# with the fewest, and one in the middle, and fit again after three lengths of record.

# %%
ordered = records.totals[records.exposure.iloc[:, 0] > 0].sort_values()
chosen = ordered.index[[-1, len(ordered) // 2, 0]].unique()

stages = {}
for n in [1, (len(records.years) + 1) // 2, len(records.years)]:
    part = records.select_years(records.years[:n])
    stages[n] = outage_rates.fit(part, seed=seed, draws=draws, cache=cache)

columns = ["outages", "conventional_rate", "rate", "lower", "upper"]
rows = {n: each.table().loc[chosen, columns] for n, each in stages.items()}
pd.concat(rows, names=["years"]).swaplevel().loc[chosen].round(2)

# %% tags=["remove-input"]
page.check(*stages.values())


# %% tags=["remove-input"]
busy, quiet = (
    pd.DataFrame([each.iloc[at] for each in rows.values()]) for at in (0, -1)
)
page.say(f"""
    Follow the busiest line down its three rows. Its estimates are
    {listed(f"{each:.1f}" for each in busy["rate"])}. If one falls outside the interval before it,
    the line's years have differed more than the model expects, and we will come back to that. The
    quietest line's estimates are {listed(f"{each:.2f}" for each in quiet["rate"])}, and can
    never reach zero.""")

# %% [markdown]
# The model gives old and new years the same weight, so it is slow to notice a real change. [A later
# chapter](attention.ipynb#which-lines-have-got-worse) looks for changes directly.
#
# ## How much precision did we gain?
#
# The paper measures its gain by dividing each line's posterior SD by the SD of its conventional
# estimate. That one is $s / \sqrt{n}$, where $s$ is the SD of the line's $n$ yearly counts. Since
# it shrinks with the square root of the years, a ratio of $r$ makes $n$ years of records worth $n /
# r^2$.

# %%
from outage_rates import estimates

ratios = {}
for n, each in stages.items():
    plain_sd = estimates.conventional(each.counts)["sd"]
    ratios[n] = estimates.sd_ratios(each.table()["sd"], plain_sd)

gain = pd.DataFrame({"median ratio": pd.DataFrame(ratios).median()})
gain["worth, in years"] = gain.index / gain["median ratio"] ** 2
gain.rename_axis("years").round(2)

# %% tags=["hide-input"]
for n, style in [(1, "-"), (len(records.years), ":")]:
    look = {"color": plots.COLOURS["Paper"], "ls": style, "lw": 2}
    sns.kdeplot(ratios[n], label=amount(n, "year"), warn_singular=False, **look)
plt.axvline(1, color="grey", lw=1)
plt.xlim(0, 2.2)
plt.xlabel("Posterior SD over the conventional SD")
plt.legend()
plt.show()


# %% [markdown] tags=["caption"]
# Smoothed histograms of the lines' ratios, as in the paper's Figure 5. To the left of the grey
# line, the Bayesian estimate is the more precise.


# %% tags=["remove-input"]
first, last = ratios[1].dropna(), ratios[len(records.years)].dropna()
page.say(f"""
    With one year, only the lines that tripped have a ratio. Their median is
    {first.median():.2f}, and {np.mean(first < 1):.0%} of them gain. With {len(records.years)} years
    the median has moved to {last.median():.2f}, and {np.mean(last > 1):.0%} of the lines are
    beyond 1.""")


# %% tags=["remove-cell"]
@page.demo
def _():
    assert first.median() < 0.7 and 0.8 < last.median() < 1


# %% [markdown]
# A ratio above 1 is no fault of the model. The conventional SD is itself a noisy estimate, and it
# comes out too small for a line whose years happened to be alike.

# %% tags=["remove-input"]
page.bpa("sd-ratios")


# %% [markdown] tags=["caption"]
# The same ratios for BPA's real records, of 1999 and of 2016-2021.

# %% [markdown]
# BPA's records show the same move towards 1. The paper has medians of 0.66 for one year, which
# makes it worth 2.3, and 0.93 for fourteen, worth 16.2. So pooling is like a gift of a few years of
# records. That is a great deal when you have one year, and not much when you have fourteen. None of
# our ratios for one year can be compared closely with the paper's, for a reason that the note
# explains.
#
# ```{note}
# A single year has no $s$, and the paper does not say what it uses. We use the Poisson value,
# $\sqrt{N}/t$. Either formula gives zero for a line without outages, so such lines must be left
# out. That flatters the ratio, because the lines that remain are those whose counts came out high.
# [The next chapter](synthetic.ipynb) has a fairer measure.
# ```
#
# ## Could the model have made these data?
#
# In the last chapter we checked the model against each line's total. But a model nearly always
# reproduces what it was fitted to. A good check looks at something else, and this model never saw
# how the outages were spread over the years.
#
# So we simulate the yearly counts again, once for each of 400 draws of the rates. For the records
# themselves and for each replicate, we compute the mean ratio of variance to mean that we met [when
# exploring](exploration.ipynb).


# %%
def dispersion(yearly):
    whole = pd.DataFrame(yearly).where(exposure == 1)
    return (whole.var(axis=1) / whole.mean(axis=1)).mean()


exposure = records.exposure.to_numpy()
rng = np.random.default_rng(seed)
rates = stages[len(records.years)].rates.sample(
    400, replace=True, random_state=rng
)

replicates = [
    dispersion(rng.poisson(r[:, None] * exposure)) for r in rates.values
]
actual = dispersion(records.yearly.to_numpy())

# %% tags=["hide-input"]
sns.histplot(
    replicates, color=plots.COLOURS["Paper"], label="The model's replicates"
)
plt.axvline(actual, color="black", lw=2, label="The records")
plt.xlabel("Mean ratio of variance to mean")
plt.ylabel("Replicates")
plt.legend(loc="lower center", bbox_to_anchor=(0.5, 1), ncols=2)
plt.show()

# %% [markdown] tags=["caption"]
# A posterior predictive check of the paper's model. If the model is right, the black line should
# fall among the replicates.

# %% tags=["remove-input"]
above = np.mean(np.array(replicates) >= actual)
page.say(
    f"""The {"simulated " * records.simulated}records have a ratio of
    {actual:.2f}, and the model's replicates
    average {np.mean(replicates):.2f}. """
    + (
        f"Of the 400 replicates, {round(400 * above) or 'none'} came up to the "
        "records, so **the model fails this check**. A line's years differ more "
        "than it allows."
        if above < 0.025
        else "The records do not stand out above the replicates, so this check "
        "finds no fault here. On the demo utility it fails badly."
    )
)

# %% [markdown]
# The {term}`replicates <Replicate>` gather around 1, because the model gives each line one fixed
# rate and Poisson counts. The paper says that its Gamma layer allows for {term}`overdispersion`,
# but that layer makes lines differ from each other. It does nothing to make one line's years
# differ. And the paper's own records have a ratio of 1.2.
#
# ## Marking our work
#
# Does such a fault matter? On real records we could only guess. For the demo utility we can open
# [the answers](exploration.ipynb), and compare each estimate with the line's true lasting rate.

# %% tags=["remove-cell"]
_ = page.using_demo()

# %%
from outage_rates import synthetic

demo = outage_rates.load()
truth = synthetic.demo_truth()["rate"]


def marks(n):
    part = demo.select_years(demo.years[:n])
    found = outage_rates.fit(part, seed=seed, draws=draws, cache=cache).table()
    errors = found[["conventional_rate", "rate"]].sub(truth, axis=0)
    held = truth.between(found["lower"], found["upper"])
    return [*np.sqrt((errors**2).mean()), 100 * held.mean()]


headings = ["conventional error", "model's error", "intervals right (%)"]
spans = pd.Index([1, 7, 14], name="years")
marked = pd.DataFrame(map(marks, spans), spans, headings)
marked.round(2)


# %% tags=["remove-cell"]
@page.demo
def _():
    conventional, model, held = marked.to_numpy().T
    assert model[0] < 0.7 * conventional[0] and model[2] > 0.9 * conventional[2]
    assert held[0] > 94 and held[1:].max() < 94


# %% [markdown]
# The first two columns are root-mean-square errors, in outages per year. With one year of records
# the model's error is far smaller than the conventional one, and with fourteen there is little to
# choose between them.
#
# The last column should be 95. With one year it is about right, and with seven or fourteen it is a
# few points short. One grid can only hint at a fault, since this share moves by a point or two
# through luck alone. But [over twenty simulated
# grids](../book/bpa-results.md#simulations-on-the-real-network) with wilder years than the demo's,
# it averages under 90. The model takes every bad year for evidence of a bad line, and grows too
# sure of itself. Its estimates are good, but its intervals are too narrow. [The extended
# model](extended.ipynb) sets out to mend that.

# %% tags=["remove-input"]
counts = page.using()

# %% [markdown]
# ## What we learnt
#
# - Every line gets a positive rate and an interval, and the intervals are wide.
# - Pooling is worth a few years of records, which matters most when the records are short.
# - Compare posteriors with priors, and try other priors, to see what the data have really decided.
# - Check a model on a feature that it was not fitted to. This one cannot produce years that differ.
#
# [Next](synthetic.ipynb) we follow the paper's own test of its model, on simulated data.
#
# ## Exercises

# %% [markdown]
# ```{exercise}
# :label: results-1
#
# A line's estimate is 0.6 outages per year, with $\kappa = 2.5$. Between which two rates does the
# truth lie, with probability 95%? Put them, as a list, in `kappa_ends`.
# ```
#
# ```{solution-start} results-1
# :class: dropdown
# ```

# %% tags=["solution"]
kappa_ends = [0.6 / 2.5, 0.6 * 2.5]
print(kappa_ends)

# %% tags=["check", "remove-cell"]
page.answer(
    "kappa_ends", [0.24, 1.5], hint="Divide by kappa, and multiply by it."
)

# %% [markdown]
# That is anything from one outage in four years to three in two years. Any plan for this line
# should work at both ends.
#
# ```{solution-end}
# ```

# %% [markdown]
# ```{exercise}
# :label: results-2
#
# Take the line with the highest estimate. What is the probability that it really has the highest
# rate of all? Use the rows of `fit.rates`, and put the answer in `really_worst`.
# ```
#
# ```{solution-start} results-2
# :class: dropdown
# ```

# %% tags=["solution"]
worst = table["rate"].idxmax()
really_worst = np.mean(fit.rates.idxmax(axis=1) == worst)
print(f"{really_worst:.3f}")

# %% tags=["check", "remove-cell"]
page.answer(
    "really_worst",
    (fit.rates[fit.table()["rate"].idxmax()] == fit.rates.max(axis=1)).mean(),
    tol=0.01,
    hint="Find the worst line in each draw, and count how often it is this one.",
)

# %% [markdown]
# Any question about the rates is answered in this way. Ask it of each draw, and average the
# answers.
#
# ```{solution-end}
# ```

# %% [markdown]
# ```{exercise}
# :label: results-3
#
# Change the model. A prior of `Priors(sigma2=(0, 0.001))` all but switches the neighbours off. Fit
# with it, and put the posterior mean of $\alpha$ in `alpha_alone`. Before you run it, decide
# whether $\alpha$ should rise or fall.
# ```
#
# ```{solution-start} results-3
# :class: dropdown
# ```

# %% tags=["solution"]
alone = outage_rates.fit(
    counts,
    priors=Priors(sigma2=(0, 0.001)),
    seed=seed,
    draws=draws,
    cache=cache,
)
alpha_alone = alone.parameters["alpha"].mean()
print(f"From {fit.parameters['alpha'].mean():.1f} to {alpha_alone:.1f}")

# %% tags=["check", "remove-cell"]
_alpha = outage_rates.fit(
    counts,
    priors=Priors(sigma2=(0, 0.001)),
    seed=seed,
    draws=draws,
    cache=cache,
).parameters["alpha"]
page.answer(
    "alpha_alone",
    _alpha.mean(),
    tol=0.2 * _alpha.std(),
    hint="Give the priors to fit, and average the column alpha of its parameters.",
)

# %% [markdown]
# It should fall. The lines differ as much as ever, and the Gamma layer must now account for all of
# that by itself. A smaller shape means a wider spread.
#
# ```{solution-end}
# ```
