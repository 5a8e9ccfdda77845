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
# # Forecasting years that we have hidden
#
# Had we used the model last year, would it have predicted this year's outages better than something
# simpler?
#
# [Simulations](synthetic.ipynb) test a model in a world of our own making. A **backtest** tests it
# in the real one, and needs no true rates. We hide a year, fit the years before it, forecast the
# hidden year, and score the forecast. The paper does not do this. It is the most convincing test
# that you can offer to someone who doubts your model, so we go through it by hand before we
# automate it.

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
from outage_rates.book.page import Page, listed

counts = outage_rates.load(data, lines=lines, years=years, **options)
page = Page(counts)
counts = page.counts
records = page.using(
    counts.exposure.any().all()
    and len(counts.years) > 1
    and (counts.yearly.iloc[:, 0] > 0).sum() >= 10,
    "two or more years, with outages on ten lines in the first",
    most=600,
)

# %% [markdown]
# ## One hidden year, by hand
#
# We hide the last year, and let two methods see only the year before it. One is count over years,
# and the other is the pooled model of [the pumps](pumps.ipynb).

# %%
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from scipy import special, stats

before, hidden = records.years[-2:]
past = records.select_years([before])

# %% tags=["remove-input"]
if records.listing is not None:
    from outage_rates.validation.backtesting import as_known

    past = as_known(records, [before])
    page.say("""
        *A line that first appears in the hidden year is on our list only because
        it is going to trip. So we keep just the lines that were known before it.*""")

# %%
pooled = outage_rates.fit(past, "pooled", seed=seed, draws=draws, cache=cache)

rates = pooled.table()[["conventional_rate", "rate"]]
expected = rates.mul(records.exposure[hidden], axis=0).dropna()
expected.columns = ["conventional", "pooled"]
came = records.yearly.loc[expected.index, hidden]

# %% [markdown]
# Now we uncover the year. We group the lines by their count in the year before, and see what each
# group was expected to do and what it did.

# %%
group = past.totals.clip(upper=3).rename("outages the year before (3: or more)")
expected.assign(came=came).groupby(group).mean().round(2)


# %% [markdown]
# In the first row, count over years said that these lines would have no outages at all. In the
# last, it expected the worst lines to be just as bad again. The pooled forecasts lie between those
# extremes.


# %% tags=["remove-input"]
@page.demo
def _():
    rows = expected.assign(came=came).groupby(group).mean()
    misses = rows.sub(rows["came"], axis=0).abs()
    assert (misses["pooled"] < misses["conventional"]).all()
    assert (
        rows["pooled"][0] < rows["came"][0]
        and rows["pooled"][3] > rows["came"][3]
    )
    return f"""
        On the demo, the pooled forecast is the nearer in every row. The quiet lines
        went on to have {rows["came"][0]:.2f} outages each, and the worst fell from
        {rows["conventional"][3]:.1f} to {rows["came"][3]:.1f}. Even the pooled model
        shrinks too little, because from a single year it takes every bad year for a bad
        line."""


# %% [markdown]
# ## Scoring a forecast
#
# To compare methods we need one number. A natural score is the probability that the forecast gave
# to what actually happened. We take minus its logarithm, so that scores add up and lower is better,
# and call that the **log score**.
#
# A close relative needs only the expected count, $\hat N$. Take the log score of a Poisson forecast
# with that mean. Subtract the score that we would have got by guessing the count exactly, and
# double the result, as is the custom. This is the **deviance**, in which $N \ln N$ is taken as 0
# when $N$ is 0:
#
# $$
# D = 2 \left[N \ln (N / \hat N) - (N - \hat N)\right]
# $$

# %% tags=["remove-cell"]
page.simulated = False


# %%
def deviance(came, expected):
    return 2 * special.kl_div(came, expected)  # The formula in the brackets


guesses = pd.Index([0, 0.1, 0.5, 1, 2], name="expected")
pd.DataFrame(
    {f"{n} came": deviance(n, guesses) for n in range(3)}, guesses
).round(2)

# %% tags=["remove-cell"]
page.simulated = records.simulated

# %% [markdown]
# The deviance is zero for an exact hit, and grows with the miss. Notice the top row. Expecting zero
# is a claim that an outage is impossible, so if one comes the score is infinite. A single such line
# makes the mean infinite too, and that is the fate of the {term}`conventional estimate` in nearly
# every backtest.

# %%
expected.apply(lambda each: deviance(came, each)).mean().rename("mean deviance")

# %% [markdown]
# ## The contestants
#
# Beating a rival that scores infinity is too easy. A fair test sets a model against each simple
# method at its best, and [the first chapter](one_line.ipynb) showed how to mend count over years
# without any pooling. With the Jeffreys {term}`prior`, a line's rate is $(N + \tfrac12) / t$, which
# is never zero. To enter it, we write a function that takes the past counts and the coming year's
# {term}`exposure`. It returns the mean and the shape of each line's {term}`negative binomial`
# forecast.

# %%
from outage_rates.estimates import Forecast


def jeffreys(past, exposure):
    shape = past.totals + 0.5
    time = past.years_observed.replace(0, 1)  # A new line gets one clean year
    return Forecast((shape / time * exposure).to_frame().T, shape.to_numpy())


# %% [markdown]
# The package supplies the other rivals.
#
# - **Conventional** is the line's count over its years.
# - **Per mile** is its length times the outages per mile of its voltage class, as many utilities
#   use.
# - **Shrinkage** is the pooled model, with its two {term}`global parameters <Global parameter>`
#   fixed at their best values.
# - **NB regression** is a negative binomial regression on length and voltage, which ignores the
#   line's own record.
# - **Paper** is [the paper's model](model.ipynb).
# - **Extended** is [the extended model](extended.ipynb).
# - **No bad years** is the extended model without its {term}`overdispersion`, so that we can see
#   what that term earns.
#
# Shrinkage is the one to beat. It knows nothing of length, voltage, districts, network or bad
# years, so whatever a model gains over it is what all of those are worth.
#
# One hidden year could be a fluke, so we hide each of the last three in turn, or as many as there
# are. Each turn is called a **fold**. We do it all twice: with only the year before to learn from,
# and with all the earlier years.

# %%
from outage_rates import validation

effort = {"seed": seed, "draws": draws, "cache": cache}
rivals = {"Jeffreys": jeffreys, **validation.ESTIMATORS}
rivals["Paper"] = validation.bayesian("paper", **effort)
rivals["Extended"] = validation.bayesian("extended", **effort)
terms = ["length", "voltage", "covariates", "years"]
rivals["No bad years"] = validation.bayesian("extended", terms=terms, **effort)

one_year = validation.backtest(records, rivals, folds=3, window=1)
all_years = validation.backtest(records, rivals, folds=3)

# %% tags=["remove-input"]
page.check(one_year, all_years)


# %% [markdown]
# Each result has a row for every rival, line and hidden year. `compare` averages the scores, and
# gives the standard error (SE) of each rival's gain over shrinkage. All the rivals meet the same
# luck on the same lines, so comparing them line by line is far more precise than comparing their
# totals. Here are the results from one year of records.


# %%
def standings(scores):
    summary = validation.compare(scores)
    shown = {}
    for score in ["deviance", "log_score"]:
        shown[score] = summary[score]
        shown[f"{score} gain"] = summary[score]["Shrinkage"] - summary[score]
        shown[f"{score} SE"] = summary[f"{score}_se"]
    return pd.DataFrame(shown).round(3)


standings(one_year)

# %% [markdown]
# Where a score is infinite there is no standard error, and the table shows a dash. Rates per mile
# can suffer that fate too, when a small voltage class happened to have no outage. Here are the
# results from all the earlier years.

# %%
standings(all_years)


# %% tags=["remove-input"]
@page.demo
def _():
    one, many = (
        validation.compare(each)["deviance"] for each in (one_year, all_years)
    )
    loss = [each["Jeffreys"] / each["Shrinkage"] - 1 for each in (one, many)]
    assert loss[0] > 0.1 and abs(loss[1]) < 0.01
    average = records.yearly.to_numpy().mean()
    # What a forecast's level alone costs in deviance, when it is too high by a half.
    level = 2 * (0.5 - average * np.log(1 + 0.5 / average))
    assert (
        0.55 < average < 0.8
        and level > (one["Jeffreys"] - one["Shrinkage"]) / 2
    )
    return f"""
        The row called Jeffreys shows how we fare without pooling. On the demo its
        deviance is {loss[0]:.0%} above that of shrinkage with one year to learn from. Most of
        that has a simple cause. The lines average {average:.2f} outages a year, so adding a
        half to every count makes the forecasts far too high. Shrinkage learns from the
        other lines how much to add. With all the earlier years the two are level, since a
        line with a long record has little need of the others."""


# %% [markdown]
# The differences among the good methods look tiny. In part that is because even the true rates
# would score a deviance not far below 1, since counts are random. But the gains are small by any
# measure. A picture makes the differences easier to judge.

# %% tags=["hide-input"]
summaries = {
    "One year": validation.compare(one_year),
    "All earlier years": validation.compare(all_years),
}
_, axes = plt.subplots(1, 2, figsize=(7.2, 2.6), sharey=True)
for ax, (name, summary) in zip(axes, summaries.items(), strict=True):
    plots.gains(ax, summary.loc["Shrinkage":], "Shrinkage")
    ax.set_title(name)
plt.show()


# %% [markdown] tags=["caption"]
# The deviance that four models save over shrinkage, with two standard errors either way. A bar that
# crosses the grey line could be chance.


# %% tags=["remove-input"]
def verdict(summary, model):
    words = []
    for score in ["deviance", "log_score"]:
        gain = summary.loc["Shrinkage", score] - summary.loc[model, score]
        clear = abs(gain) > 2 * summary.loc[model, f"{score}_se"]
        side = "better than" if gain > 0 else "worse than"
        words.append(side if clear else "too close to tell from")
    if words[0] == words[1]:
        return f"{words[0]} shrinkage by both scores"
    return f"{words[0]} shrinkage by deviance, and {words[1]} it by log score"


for name, summary in summaries.items():
    page.say(f"""
        From {name.lower()}, the paper's model is {verdict(summary, "Paper")}.
        The extended model is {verdict(summary, "Extended")}.""")


# %% [markdown]
# The two scores can disagree, because they ask different things. The deviance judges only the
# expected count. The log score judges the whole forecast distribution, so it also rewards a model
# for knowing how uncertain it is.


# %% tags=["remove-input"]
@page.demo
def _():
    scores = summaries["All earlier years"]["log_score"]
    lead = scores["Shrinkage"] - scores[["Extended", "No bad years"]]
    assert (
        lead["Extended"] > 0.015
        and lead["No bad years"] < 0.3 * lead["Extended"]
    )
    return f"""
        We can see that in the table for all earlier years. The extended model's log
        score is {lead["Extended"]:.3f} better than that of shrinkage, but without its
        bad years the gain is only {lead["No bad years"]:.3f}. So on the demo its lead
        comes from allowing for overdispersion, and not from knowing the rates any
        better."""


# %% [markdown]
# Remember [how the demo was made](exploration.ipynb). Its lasting rates follow the paper's model,
# but it also has stormy years and bad years, which only the extended model knows about. So on the
# demo both models have a home advantage over shrinkage, and the extended model has the greater one
# in the log score. Only real records can settle the matter.

# %% tags=["remove-input"]
page.bpa("backtest")

# %% [markdown] tags=["caption"]
# The same comparison on BPA's real records of 2016-2021.

# %% [markdown]
# There the paper's model cannot be told from plain shrinkage. The extended model is ahead, but its
# terms were chosen by looking at these same years, and it may save less on new ones. [The page of
# real results](../book/bpa-results.md) tries it on a second utility. It also has the Jeffreys
# rival, which falls far behind shrinkage on BPA's short records. So most of the benefit of this
# book's methods comes from the simple step that we took with the pumps.
#
# ## Is the uncertainty right?
#
# For each hidden count, ask where it fell within its own forecast distribution, from 0 at the very
# bottom to 1 at the very top. This is called the **probability integral transform**, or PIT. If the
# forecasts are honest, a tenth of the counts fall in each tenth of the range. Suppose that a
# forecast gives 0.6 to no outage and 0.3 to one. A count of one then covers the whole stretch from
# 0.6 to 0.9, so we pick a random place within that stretch {cite:p}`czado2009`.

# %% tags=["hide-input"]
_, axes = plt.subplots(2, 4, figsize=(7.2, 4.4), sharey=True)
groups = one_year.groupby("estimator", sort=False)
for ax, (name, rows) in zip(axes.flat, groups, strict=True):
    plots.uniform_check(ax, rows["pit"], plots.COLOURS.get(name, plots.INK))
    ax.set(title=name, xlabel="PIT", ylabel="Forecasts")
    ax.label_outer()
plt.show()

# %% [markdown] tags=["caption"]
# Where the hidden counts fell within the forecasts made from one year. For honest forecasts, 99% of
# the bars would end inside the grey band.

# %% [markdown]
# The grey band shows how far chance alone moves a bar. A bar that stands above it at the right-hand
# end means too many counts that were higher than the forecast thought possible, and one at the
# left-hand end means too many that were lower. Methods that put a single number into a Poisson
# formula tend to have both. A histogram that slopes down to the right means forecasts that are too
# high, as Jeffreys' can be when it adds half an outage to a single year of a quiet line. A flat
# histogram means that a model knows how much it does not know.

# %% tags=["remove-input"]
low, high = stats.binom.interval(0.99, len(one_year) // len(rivals), 0.1)
outside = []
for name, rows in groups:
    bars = np.histogram(rows["pit"], 10, (0, 1))[0]
    if np.any((bars < low) | (bars > high)):
        outside.append(name)
page.say(
    f"Here a bar leaves the band for {listed(outside)}."
    if outside
    else "Here every bar of every method stays inside the band."
)


# %% tags=["remove-input"]
@page.demo
def _():
    def ends(name):
        pit = groups.get_group(name)["pit"]
        return np.sum(pit < 0.1), np.sum(pit > 0.9)

    assert min(*ends("Conventional"), *ends("Per mile")) > high
    assert max(*ends("Paper"), *ends("Extended")) < 1.15 * high
    return """
        On the demo, count over years and rates per mile both make a U, with far too
        many surprises at each end. The paper's model and the extended one are nearly
        flat."""


# %% [markdown]
# Do not make much of a single bar that only just leaves the band. We have drawn eighty bars, so we
# should expect about one to do so by chance. The band also takes the counts to be independent,
# though all the lines share each year's weather. A stormy hidden year tilts every method's
# histogram to the right, however honest its forecasts were.
#
# ## What we learnt
#
# - A model earns its complexity only by beating simple rivals on years that it has not seen.
# - Compare rivals on the same lines, and give the standard error of the difference.
# - Score the whole forecast distribution as well as its mean.
# - Trying many models and keeping the best is itself a kind of fitting, so the winner's score is
#   too good.
#
# Watch, too, for anything that lets the future leak into a forecast. BPA's extract lists only lines
# that tripped at some time in its six years, so the list itself tells a little of what is to come.
# That is why each fold of such a log keeps only the lines that had appeared by then.
# [Next](calibration.ipynb) we test something else that can go wrong unseen: our own code.
#
# ## Exercises

# %% [markdown]
# ```{exercise}
# :label: backtest-1
#
# A forecast is Poisson with a mean of 0.5, and two outages come. Work out its log score, and put it
# in `log_score`.
# ```
#
# ```{solution-start} backtest-1
# :class: dropdown
# ```

# %% tags=["solution"]
log_score = -np.log(0.5**2 * np.exp(-0.5) / 2)
print(f"{log_score:.2f}")

# %% tags=["check", "remove-cell"]
page.answer(
    "log_score",
    -stats.poisson.logpmf(2, 0.5),
    hint="It is minus the natural log of the Poisson probability of 2.",
)

# %% [markdown]
# Had no outage come, the score would have been 0.5. Surprises are what cost.
#
# ```{solution-end}
# ```

# %% [markdown]
# ```{exercise}
# :label: backtest-2
#
# What deviance would perfect knowledge score? Draw 100,000 rates with `rng.gamma(2, 0.25, 100_000)`
# and a year's count for each, and forecast with the true rates themselves. Put the mean deviance in
# `floor`.
# ```
#
# ```{solution-start} backtest-2
# :class: dropdown
# ```

# %% tags=["solution"]
rng = np.random.default_rng(seed)
truth = rng.gamma(2, 0.25, 100_000)
floor = deviance(rng.poisson(truth), truth).mean()
print(f"{floor:.2f} on these simulated lines")

# %% tags=["check", "remove-cell"]
_rate = stats.gamma.ppf(np.linspace(0.0005, 0.9995, 1000), 2, scale=0.25)
_n = np.arange(30)[:, None]
page.answer(
    "floor",
    (stats.poisson.pmf(_n, _rate) * deviance(_n, _rate)).sum() / 1000,
    tol=0.015,
    hint="Use the function `deviance` on the counts and the true rates.",
)


# %% [markdown]
# No method can get below this floor. Judge a gain against the distance to the floor, and not
# against zero.
#
# ```{solution-end}
# ```

# %% [markdown]
# ```{exercise}
# :label: backtest-3
#
# Enter a rival of your own. Follow the pattern of `jeffreys`, and leave out the shape to get a
# Poisson forecast. Write one for full pooling, and backtest it with `folds=3, window=1`. Put the
# mean of the column `deviance` in `full_deviance`.
# ```
#
# ```{solution-start} backtest-3
# :class: dropdown
# ```


# %% tags=["solution"]
def full_pooling(past, exposure):
    overall = past.totals.sum() / past.years_observed.sum()
    return Forecast((overall * exposure).to_frame().T)


scores = validation.backtest(records, {"Full": full_pooling}, folds=3, window=1)
full_deviance = scores["deviance"].mean()
print(f"{full_deviance:.3f}")

# %% tags=["check", "remove-cell"]
_overall = (records.yearly.sum() / records.exposure.sum()).shift()
_scores = deviance(records.yearly, records.exposure * _overall)
page.answer(
    "full_deviance",
    np.nanmean(_scores.where(records.exposure > 0).iloc[:, -3:]),
    hint="Every line gets the total count over the total exposure.",
)

# %% [markdown]
# Set this beside the standings from one year. Its distance from shrinkage is what one year of a
# line's own record is worth. To enter a PyMC model, give `validation.bayesian` a function like
# those that we wrote for [the hierarchical model](model.ipynb).
#
# ```{solution-end}
# ```
