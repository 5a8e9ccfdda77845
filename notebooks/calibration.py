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
# # Is the code right?
#
# A sampler can converge perfectly on a model that was typed in wrongly. How would we ever notice?
#
# For [one line](one_line.ipynb) we checked the grid against a formula, and for [the
# pumps](pumps.ipynb) against a printed answer. For a new model there is no answer to look up.
# **Simulation-based calibration** {cite:p}`talts2018` is a way to test the {term}`prior`, the
# {term}`likelihood` and the sampler together, without knowing any right answer in advance.

# %% tags=["parameters", "hide-input"]
seed = 0  # Fixes the random numbers
draws = 1000  # How many draws each of the sampler's four chains keeps

# %% tags=["hide-input"]
from outage_rates import plots
from outage_rates.book.page import Page

page = Page(
    about="""**simulated** outages, on single lines and on a fictional grid of
    24 lines. Your own records play no part in it.""",
    simulated=True,
)

# %% [markdown]
# ## The idea
#
# Play nature, and then play the analyst.
#
# 1. Draw a true rate from the prior.
# 2. Simulate a record from that rate.
# 3. Compute the {term}`posterior` from the record, and note what share of it lies below the true
#    rate. Call that share the truth's **rank**.
#
# If the posterior is right, it describes exactly where the truth may be. So the truth should fall
# in its lowest tenth one time in ten, in its next tenth one time in ten, and so on. Repeat the
# three steps many times, and the ranks should be spread evenly from 0 to 1.
#
# We try it on the Gamma-Poisson update, done rightly and with two plausible mistakes.

# %%
import matplotlib.pyplot as plt
import numpy as np
from scipy import stats

rng = np.random.default_rng(seed)
truth = rng.gamma(1.5, 1 / 3, size=1000)
n = rng.poisson(4 * truth)  # Four years of records

posteriors = {
    "Right": stats.gamma(1.5 + n, scale=1 / (3 + 4)),
    "Four years taken as one": stats.gamma(1.5 + n, scale=1 / (3 + 1)),
    "Records read thrice": stats.gamma(1.5 + 3 * n, scale=1 / (3 + 12)),
}
ranks = {name: each.cdf(truth) for name, each in posteriors.items()}

# %% tags=["hide-input"]
_, axes = plt.subplots(1, 3, figsize=(7.2, 2.6), sharey=True)
for ax, (name, values) in zip(axes, ranks.items(), strict=True):
    plots.uniform_check(ax, values, plots.COLOURS["Shrinkage"])
    ax.set(title=name, xlabel="Rank of the truth")
axes[0].set_ylabel("Simulations")
plt.show()


# %% [markdown] tags=["caption"]
# The ranks of a thousand true rates under three posteriors. If all is well, 99% of the bars end
# inside the grey band.

# %% [markdown]
# The right code gives a flat histogram, and each mistake leaves its own signature. In the middle
# panel the posterior is too high, so the truth keeps turning up near its bottom. A slope that is
# not mere chance means bias. On the right the posterior is too narrow, so the truth keeps falling
# outside it, at one end or the other. A U means overconfidence.


# %% tags=["remove-cell"]
@page.demo
def _():
    right, high, narrow = (
        np.histogram(each, 10, (0, 1))[0] for each in ranks.values()
    )
    assert np.abs(right - 100).max() < 40 and high[0] > 5 * high[-1]
    assert min(narrow[0], narrow[-1]) > 2 * narrow[3:7].mean()


# %% [markdown]
# ## Testing the two real models
#
# Now we do the same for the package's models. Each repeat draws all the parameters from their
# priors, simulates three years on a small grid by following the model's formulas, and runs the same
# fast sampler that you would. The paper's own priors [imagine absurd grids](model.ipynb), so we
# test its model with tighter ones.
#
# With a sampler, we take 100 draws and count how many of them lie below the truth. The plots divide
# that by 100, to give a share as before. We get a rank for each {term}`global parameter`, for one
# line's rate, and for the total of all the rates. With the usual settings we make a hundred
# repeats.

# %%
from outage_rates import synthetic, validation

grid = synthetic.fictional_grid(24, districts=3)
repeats = max(20, draws // 10)

paper = validation.calibrate(grid, "paper", repeats, seed=seed)
paper.head(3)


# %% tags=["hide-input"]
def draw_ranks(ranks, colour):
    _, axes = plt.subplots(2, 4, figsize=(7.2, 3.8), sharey=True)
    for ax, (name, values) in zip(axes.flat, ranks.items(), strict=True):
        plots.uniform_check(ax, (values + 0.5) / 100, colour, bins=5)
        ax.set(title=name, xlabel="Rank", ylabel="Simulations")
        ax.label_outer()
    plt.show()


draw_ranks(paper, plots.COLOURS["Paper"])

# %% [markdown] tags=["caption"]
# The ranks of eight quantities under the paper's model.

# %% [markdown]
# With so few repeats the bars are ragged, and you may well think that you see a slope in one panel
# or a hump in another. Before you hunt for the bug, ask how often chance would draw such a thing.
#
# ## Many tests at once
#
# A **p-value** answers that question. It is the probability that correct code would give ranks at
# least as uneven as these. A tiny one is evidence of a mistake. The test looks at the ranks
# themselves and not at our five bars, so it will not always agree with your eye.

# %%
p_values = validation.uniformity(paper)
p_values.to_frame().T.round(2)


# %% [markdown]
# It is customary to worry about a p-value under 0.05. But correct code gives one of those in every
# twenty tests, and we have just made eight. If they are independent, the chance of at least one
# false alarm is $1 - 0.95^8$, or one in three. This is the problem of **multiple tests**, and it is
# also why an eye that roams over eight panels nearly always finds a pattern.
#
# The simplest cure is to multiply the smallest p-value by the number of tests, and to worry only if
# it is still small. We do that for both models. As this page is run again and again, we set the bar
# at 0.01.


# %%
def corrected(ranks):
    p_values = validation.uniformity(ranks)
    return min(1, len(p_values) * p_values.min())


extended = validation.calibrate(grid, "extended", repeats, seed=seed)
print(f"Paper: {corrected(paper):.3f}   Extended: {corrected(extended):.3f}")

# %% tags=["remove-input"]
page.say(
    "Neither is below 0.01, so we have found no sign of a mistake."
    if min(corrected(paper), corrected(extended)) >= 0.01
    else "One is below 0.01, which happens to correct code in about one run "
    "in fifty. Raise `repeats`, and change the seed."
)

# %% [markdown]
# The surest way to tell a real slope from a chance one is to run more repeats with a new seed. A
# real slope gets clearer, and a chance one melts away. In a trial with 600 repeats of each model,
# none was left.
#
# ## Can the test fail?
#
# A check that cannot fail shows nothing, so we should always try ours on something broken. Here we
# tell the fit that every line was watched for twice as long as it really was.

# %%
broken = validation.calibrate(grid, "paper", 20, seed=seed, exposure_error=2)
print(f"Corrected p-value: {corrected(broken):.1g}")

# %% tags=["hide-input"]
draw_ranks(broken, plots.COLOURS["Conventional"])


# %% [markdown] tags=["caption"]
# The same ranks when the exposure is doubled by mistake.

# %% [markdown]
# Twenty repeats are enough to catch this. The fit now believes that the rates are half of what they
# are, so the true total is at the very top of its posterior nearly every time. Some of the other
# panels hardly notice, which is the reason for looking at several quantities.


# %% tags=["remove-cell"]
@page.demo
def _():
    assert corrected(broken) < 1e-6 and np.mean(broken["total"] >= 90) >= 0.9
    assert validation.uniformity(broken).max() > 0.01


# %% [markdown]
# ## What we learnt
#
# - If the code matches the model, the truth's rank in the posterior is uniform. A slope means bias,
#   and a U means overconfidence.
# - When you make many tests, some will look bad by chance. Allow for their number.
# - Calibration checks the code against the model. It says nothing about the model against the
#   world, which is the job of [a backtest](backtest.ipynb).
#
# We have now tested our models in every way that we can, and it is time to [put the rates to
# use](forecasts.ipynb).
#
# ## Exercises

# %% [markdown]
# ```{exercise}
# :label: calibration-1
#
# You check 500 lines for a rising rate, each with a test that gives a false alarm one time in
# twenty. If no line has changed, how many alarms do you expect? Put the number in `alarms`.
# ```
#
# ```{solution-start} calibration-1
# :class: dropdown
# ```

# %% tags=["solution"]
alarms = 500 * 0.05
print(f"{alarms:.0f} alarms")

# %% tags=["check", "remove-cell"]
page.answer("alarms", 25, hint="Each line has the same chance of one.")

# %% [markdown]
# We will meet this very problem when we ask [which lines have got
# worse](attention.ipynb#which-lines-have-got-worse).
#
# ```{solution-end}
# ```

# %% [markdown]
# ```{exercise}
# :label: calibration-2
#
# A lazy program ignores the records, and reports the prior as the posterior. Using `truth` from the
# first example, find the share of its ranks that lie between 0.05 and 0.95, and put it in
# `lazy_share`. Would calibration catch it?
# ```
#
# ```{solution-start} calibration-2
# :class: dropdown
# ```

# %% tags=["solution"]
lazy = stats.gamma(1.5, scale=1 / 3).cdf(truth)
lazy_share = np.mean((lazy > 0.05) & (lazy < 0.95))
print(f"{lazy_share:.0%}")

# %% tags=["check", "remove-cell"]
_low, _high = stats.gamma.interval(0.9, 1.5, scale=1 / 3)
page.answer(
    "lazy_share",
    np.mean((truth > _low) & (truth < _high)),
    rel=0.005,
    hint="The ranks are the prior's cdf at the true rates.",
)

# %% [markdown]
# It is about 90%, just as it should be, and the test is passed. The truths came from the prior, so
# the prior is honest about them. It is merely useless, which is why we also measure errors.
#
# ```{solution-end}
# ```

# %% [markdown]
# ```{exercise}
# :label: calibration-3
#
# Plant a mistake of your own. SciPy's Gamma takes a scale, and it is easy to give it $b$ in place
# of $1/b$. Make that mistake for the prior alone, so that $b = 1/3$ in the update. Put the mean of
# the ranks in `mean_rank`.
# ```
#
# ```{solution-start} calibration-3
# :class: dropdown
# ```

# %% tags=["solution"]
slipped = stats.gamma(1.5 + n, scale=1 / (1 / 3 + 4)).cdf(truth)
mean_rank = slipped.mean()
print(f"{mean_rank:.2f}")

# %% tags=["check", "remove-cell"]
page.answer(
    "mean_rank",
    stats.chi2.cdf(2 * truth * 13 / 3, 3 + 2 * n).mean(),
    hint="Only the 3 in the posterior called Right changes.",
)

# %% [markdown]
# A mean rank well below 0.5 says that the posterior is too high. This is one of the commonest slips
# in Bayesian code, and it raises no error of any kind.
#
# ```{solution-end}
# ```
