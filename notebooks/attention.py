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
# # Which lines need attention?
#
# Suppose that we can inspect ten lines this year. Which ten should they be?
#
# So far we have estimated rates and forecast counts. Sooner or later somebody has to act on them. A
# utility has hundreds of lines and only a few crews, and every inspection of a sound line is one
# that a bad line did not get.
#
# Sorting by last year's count picks the unlucky along with the bad. With a {term}`posterior` we can
# do better, but first we must say what we mean by "bad". A line may fail too often, or too often
# for a line of its kind. We will turn each of these into a probability. Then we will try our
# answers on the demo, where we know the truth, and see what they miss. Last, we will look for the
# few lines that have got worse, among hundreds that have not.

# %% tags=["parameters", "hide-input"]
data = None  # A file, a folder or a list of them; None is the simulated demo
lines = None  # An inventory of the lines, to go with your own data
years = None  # Such as 2005 or "2001-2003"
options = {}  # For the reader, such as {"keep_momentary": True}
seed = 0  # Fixes the random numbers
draws = 1000  # How many draws each of the sampler's four chains keeps
cache = ".fits"  # A folder in which the chapters share their fits

# %% tags=["hide-input"]
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd

import outage_rates
from outage_rates import decisions, plots, synthetic
from outage_rates.book.page import Page

counts = outage_rates.load(data, lines=lines, years=years, **options)
page = Page(counts)
counts = page.counts
counts = page.using(len(counts.lines) > 10, "more than ten lines")

# %% [markdown]
# ## Failing too often
#
# As for [forecasts](forecasts.ipynb), we use the extended model, because it can tell a bad line
# from a bad year. Its draws of the rates make a table with a column for each line and a row for
# each draw. Think of a row as one version of the whole grid that could have produced our records.

# %%
fit = outage_rates.fit(counts, "extended", seed=seed, draws=draws, cache=cache)
rates = fit.rates
print(f"{rates.shape[0]:,} draws of {rates.shape[1]:,} rates")

# %% tags=["remove-input"]
page.check(fit)

# %% [markdown]
# Say that the utility finds more than one outage a year unacceptable. We call that limit the
# **threshold**. The probability that a line is above it is simply the share of the line's draws
# that are above it. Let us compute that for every line, and look at the one about which we are
# least sure.

# %%
above = (rates > 1).mean()
doubtful = (above - 0.5).abs().idxmin()
print(f"Probability of a rate above 1: {above[doubtful]:.2f}")

# %% tags=["hide-input"]
sample = rates[doubtful]
step = 1 / np.ceil(40 / max(sample.quantile(0.999), 1.5))
edges = step * np.arange(45)
green = plots.COLOURS["Extended"]
plt.hist(sample[sample <= 1], edges, color="lightgrey", label="Acceptable")
plt.hist(sample[sample > 1], edges, color=green, label="Above the threshold")
plt.axvline(1, color="black", ls="--")
plt.title(plots.label(doubtful))
plt.xlabel("Rate (outages per year)")
plt.ylabel("Number of draws")
plt.legend()
plt.show()

# %% [markdown] tags=["caption"]
# The posterior draws of one line's rate. The dashed line is the threshold of one outage a year.

# %% [markdown]
# The probability that we printed is the green share of this histogram. A single estimate would have
# put the line on one side of the threshold or the other, and hidden how wide the histogram is. The
# same recipe answers any question about the rates: ask it of each draw, and take the share of draws
# in which the answer is yes.
#
# A **watch list** is the lines sorted by this probability. The function `watch_list` makes one.
# Several lines may be above the threshold in every draw, so it breaks ties by the posterior mean
# rate. Here is the top of the list.

# %%
watch = decisions.watch_list(fit, threshold=1.0)
top = watch.head(10)
top[["rate", "above_threshold"]].round({"rate": 2, "above_threshold": 4})

# %% [markdown]
# The probabilities can also be added up. A line with a probability of 0.3 counts as 0.3 of a bad
# line, so their sum is the number of bad lines that we expect the grid to have. Compare that with
# the number that we could name with confidence.

# %%
print(f"Lines expected to be above the threshold: {above.sum():.0f}")
print(f"Lines that are above it with over 90%: {(above > 0.9).sum()}")

# %% [markdown]
# Any gap between these numbers is made of lines that are probably out there, but that we cannot
# point to. We can know roughly how many bad lines there are without knowing which they are.
#
# ## Failing too often for its kind
#
# A long line may fail often just because it is long, and no inspection will shorten it. A crew is
# more likely to find something to mend on a line that does worse than its **peers**, by which we
# mean the twenty lines most like it in voltage and length.
#
# We measure likeness with logarithms, so that it is ratios that count. We also give voltage three
# times the weight, which makes twice the voltage as big a difference as eight times the length. Let
# us find the peers of the first line on the list, and compare its rate with their average in every
# draw.

# %%
first = top.index[0]
size = np.log(counts.lines[["voltage_kv", "length_miles"]]) * [3, 1]
distance = ((size - size.loc[first]) ** 2).sum(axis=1)
peers = distance.drop(first).nsmallest(20).index

peer_rate = rates[peers].mean(axis=1)
print(f"Its rate {rates[first].mean():.2f}; its peers' {peer_rate.mean():.2f}")
print(f"Probability of being worse: {(rates[first] > peer_rate).mean():.2f}")

# %% [markdown]
# We compared draw by draw because the peers' rates are uncertain too, and this carries their
# uncertainty into the answer. The watch list holds the same comparison for every line. The very
# worst lines tend to be bad by any measure, so the news lies elsewhere. Here are the lines that are
# most surely worse than their peers, among those that are probably under the threshold.

# %%
others = watch.query("above_threshold < 0.5").nlargest(5, "above_peers")
others[["rate", "peer_rate", "above_threshold", "above_peers"]].round(2)

# %% [markdown]
# Read each rate against the `peer_rate` beside it. A line can stand far above its peers and still
# not be among the worst of the grid, because its kind seldom fails. There, look for something
# local, such as trees or a worn insulator. Where a line and its peers are all high, the trouble
# comes with that kind of line, and the cure may be a change of design.
#
# ## How firm is the order?
#
# A sorted list looks very sure of itself. To see how sure it should be, we use our recipe again. A
# line's **rank** is its place in the order, with 1 for the highest rate. We rank the lines within
# each draw, which gives every line a whole posterior of ranks.

# %%
ranks = rates.rank(axis=1, ascending=False)
spread = ranks[top.index].quantile([0.025, 0.5, 0.975]).T
spread.columns = ["lower", "median", "upper"]

# %% tags=["hide-input"]
_, ax = plt.subplots()
plots.named_intervals(ax, spread, "median", green)
ax.set_xlabel("Rank among all lines (1 is the worst)")
ax.set_xlim(left=0)
plots.whole_ticks(ax.xaxis)
plt.show()


# %% [markdown] tags=["caption"]
# The median rank of each line at the top of the watch list, with its 95% credible interval.

# %% [markdown]
# A short bar belongs to a line whose place is settled. Where two bars overlap widely, the records
# say little about which line is worse.


# %% tags=["remove-input"]
@page.demo
def _():
    assert spread["upper"].iloc[0] <= 3 and spread["upper"].iloc[-5:].min() > 25
    return """
        The demo's worst line is almost surely among the worst three. But any of the
        last five on this list could really be as far down as twenty-fifth, or further."""


# %% tags=["remove-input"]
if not counts.simulated:
    last = spread.iloc[-1]
    page.say(f"""
        Here the last line in the figure could really be anywhere from place
        {last["lower"]:.0f} to place {last["upper"]:.0f}.""")


# %% [markdown]
# The bars tend to lengthen down the list, because more and more lines have nearly the same rate. So
# do not argue long over who is tenth and who is eleventh. Where many probabilities are all but 1,
# their order is mere sampling noise, and the mean rate is the better guide. And a real list would
# also weigh what each line's outages cost, as [the chapter on the grid](reliability.ipynb) does.
#
# ## Were we right?
#
# On real records we never find out. So for the rest of the chapter we use the **simulated** demo,
# whose [truth we know](exploration.ipynb). Each of its lines has a true lasting rate.

# %% tags=["remove-cell"]
_ = page.using_demo()

# %%
demo = outage_rates.load()
truth = synthetic.demo_truth()

demo_fit = outage_rates.fit(
    demo, "extended", seed=seed, draws=draws, cache=cache
)

# %% tags=["remove-input"]
page.check(demo_fit)

# %% [markdown]
# We start with the ten lines to inspect. We choose them in four ways, and ask of each choice how
# many of the ten truly worst lines it holds, and how high its true rates are on average.

# %%
demo_watch = decisions.watch_list(demo_fit)
choices = {
    "Last year's count": demo.yearly.iloc[:, -1].nlargest(10).index,
    "Fourteen years' count": demo.totals.nlargest(10).index,
    "The watch list": demo_watch.index[:10],
    "Knowing the truth": truth["rate"].nlargest(10).index,
}
truth["among the worst"] = truth.index.isin(choices["Knowing the truth"])
score = {"among the worst": "sum", "rate": "mean"}
scores = {name: truth.loc[ten].agg(score) for name, ten in choices.items()}
pd.DataFrame(scores).T.round(2)


# %% tags=["remove-input"]
@page.demo
def _():
    last, plain, model, best = (each["rate"] for each in scores.values())
    hits = scores["The watch list"]["among the worst"]
    assert (
        last < 0.8 * model
        and abs(plain / model - 1) < 0.07
        and model > 0.85 * best
    )
    return f"""
        Last year's count does worst, since one year is so much a matter of luck. The
        watch list holds {hits:.0f} of the ten worst lines, and the others on it are bad
        too, so its true rates average {model / best:.0%} of the best that could be
        done. But the plain count over fourteen years does about as well. The worst
        lines have dozens of outages each, so they hardly need a model."""


# %% [markdown]
# What the model adds is the probabilities, and we can test those too. Of the lines to which it gave
# about 50%, about half should truly be above the threshold.

# %%
said = demo_watch["above_threshold"]
band = pd.cut(
    said,
    [0, 0.1, 0.5, 0.9, 1],
    include_lowest=True,
    labels=["under 10%", "10% to 50%", "50% to 90%", "over 90%"],
)
test = pd.DataFrame({"expected": said, "truly above": truth["rate"] > 1})
test.assign(lines=1).groupby(band.rename("probability")).sum().round(1)


# %% tags=["remove-input"]
@page.demo
def _():
    sums = test.groupby(band).sum()
    assert (sums["expected"] - sums["truly above"]).abs().max() < 5
    missed = sums["truly above"].iloc[:2].sum()
    assert missed > 15
    return f"""
        In every band, the number of lines that are truly above the threshold is close
        to the number that we expected. So on the demo the probabilities mean
        what they say. The
        table also shows what any list must miss: {missed} bad lines were given less
        than an even chance, because they had a quiet record or lie only just above it."""


# %% [markdown]
# ## Which lines have got worse?
#
# A line may also need attention because it is worse than it used to be. Among hundreds of lines
# some will look worse by luck, so we need a probability for this too. In the demo, a few lines were
# made to age, and fail six times as often in the last four years. Let us see how many of them we
# can find.
#
# We fit the first ten years, and weigh two explanations of each line's count in the last four.
# Either its rate stayed the same, or it was multiplied by 5, which is our guess at a serious
# change. Under each, the count is {term}`negative binomial`, and over $t$ years it has $t$ times
# the mean and $t$ times the shape of one year. We average its probability over the draws, which
# gives each explanation's {term}`marginal likelihood`. The factor `shift` allows for the recent
# years being harder or easier on the whole grid.

# %%
from scipy import stats

first_ten = demo.select_years(demo.years[:10])
earlier = outage_rates.fit(
    first_ten, "extended", seed=seed, draws=draws, cache=cache
)
old, new = first_ten.totals, demo.totals - first_ten.totals

t = 4  # The recent years
mean = t * earlier.rates.to_numpy(float)[::10]  # A tenth of the draws will do.
shape = t * earlier.parameters[["k"]].to_numpy(float)[::10]
shift = new.sum() / mean.sum(axis=1, keepdims=True)


def marginal(multiplier):
    p = shape / (shape + multiplier * shift * mean)
    return stats.nbinom.pmf(new, shape, p).mean(axis=0)


same, worse = marginal(1), marginal(5)

# %% tags=["remove-input"]
page.check(earlier)

# %% [markdown]
# Bayes' rule also needs a prior, which is the share of lines that get worse. As in any
# {term}`hierarchical model`, we learn it from all the lines together. If that share is $s$, a
# line's count has the probability $(1 - s) \times$ `same` $+\ s \times$ `worse`. We multiply those
# over the lines, on a grid of shares with a flat prior. Then each line's probability of being worse
# is its second term over the sum of both, averaged over the share.

# %%
share = np.linspace(0.001, 0.2, 200)[:, None]  # A row for each share
either = (1 - share) * same + share * worse
log_lik = np.log(either).sum(axis=1)
weight = np.exp(log_lik - log_lik.max())
weight /= weight.sum()
print(f"Share of lines that got worse: {weight @ share[:, 0]:.1%}")

found = pd.DataFrame({"first ten years": old, "last four": new})
found["worse"] = weight @ (share * worse / either)
found = found.sort_values("worse", ascending=False)
found["false so far"] = (1 - found["worse"]).expanding().mean()
found.head(8).round(2)

# %% [markdown]
# How far down this table should we **flag** lines as having got worse? A flagged line that has not
# worsened is a **false alarm**. If a line is worse with probability 0.8, then flagging it adds 0.2
# of a false alarm, on average. So the last column is the share of false alarms that we expect if we
# stop at that row, which is called the **false discovery rate**. Say that we will put up with 10%.
# For comparison, we also try the simple rule of flagging every line whose count per year has more
# than doubled.

# %%
rules = pd.DataFrame(
    {
        "Our rule": found["false so far"] <= 0.1,
        "Doubled": new / t > 2 * old / 10,
    }
)
ageing = truth["ageing"]
print(f"{ageing.sum()} lines really do age")
pd.DataFrame(
    {"flagged": rules.sum(), "ageing": rules[ageing[rules.index]].sum()}
)

# %% tags=["hide-input"]
flagged = rules["Our rule"][old.index]
shake = np.random.default_rng(seed).uniform(-0.25, 0.25, (2, len(old)))
x, y = old + shake[0], new + shake[1]
plt.plot(
    x[~ageing], y[~ageing], ".", color=plots.GREY, alpha=0.6, label="Sound"
)
plt.plot(old[ageing], new[ageing], "D", color="#7B3294", label="Ageing")
plt.plot(old[flagged], new[flagged], "ko", ms=13, mfc="none", label="Flagged")
plt.plot([0, 25], [0, 10], "k--", lw=1, label="Same count per year")
plt.xlim(-0.5, 25)
plt.ylim(-0.7, new[ageing].max() + 2)
plots.whole_ticks(plt.gca().yaxis)
plt.xlabel("Outages in the first ten years")
plt.ylabel("Outages in the last four years")
plt.legend(loc="lower center", bbox_to_anchor=(0.5, 1), ncols=4)
plt.show()

# %% [markdown] tags=["caption"]
# The demo's lines before and after the split. The grey dots are nudged apart so that they do not
# hide each other, and the few busiest lines are off the picture.


# %% tags=["remove-input"]
@page.demo
def _():
    recent, doubled = new[ageing].sort_values(), rules["Doubled"]
    assert (old[ageing] < 25).all() and (new > 0.4 * old)[ageing].all()
    assert 2 <= flagged.sum() <= 4 and ageing[flagged].all()
    assert doubled[old.index][ageing].all() and doubled.sum() > 10 * len(recent)
    return f"""
        The simple rule flags {doubled.sum()} lines. It catches all that age, but buries them in
        false alarms.
        Ours flags {flagged.sum()}, and each of those does age. But it misses the other
        {len(recent) - flagged.sum()}, and the picture shows why. Their diamonds lie at the edge of
        the grey cloud, where a sound line in a bad spell
        could be too, so the rule is right to be unsure."""


# %% [markdown]
# **A line that is not flagged may still be getting worse.** If inspections are cheap, work down the
# order anyway.
#
# [The report](../book/commands.md) runs this model on your own records, as
# `decisions.deterioration`, with six multipliers from ¼ to 8 in place of our two. The classical
# tool for the job is a test of each line, with the correction of {cite:t}`benjamini1995`. [In our
# simulations](../book/bpa-results.md#finding-lines-that-got-worse) it finds about as many lines,
# but raises more false alarms when nothing has changed, because it takes a run of bad years for a
# lasting change.
#
# ## What we learnt
#
# - To answer a question about the rates, ask it of every draw. The share of draws that say yes is
#   the probability.
# - Failing often and failing more than one's peers are different questions, and can give
#   different lists. The order within a list is uncertain too.
# - Probabilities add up to the number of bad lines that we expect, which can be far more than we
#   can name.
# - When you search hundreds of lines, choose the share of false alarms that you will put up with.
#   Counts reveal only large changes, and do not replace looking at the equipment.
#
# Once a line is on the list, the next question is [why it fails](causes.ipynb). Later chapters ask
# [how a rate changes](trends.ipynb), and [whether work on a line will pay](decisions.ipynb).
#
# ## Exercises

# %% [markdown]
# ```{exercise}
# :label: attention-1
#
# Five lines are above the threshold with probabilities 0.9, 0.8, 0.5, 0.2 and 0.1. We inspect the
# first two. With pencil and paper, find how many bad lines we expect to leave uninspected, and put
# the number in `left_behind`.
# ```
#
# ```{solution-start} attention-1
# :class: dropdown
# ```

# %% tags=["solution"]
left_behind = 0.5 + 0.2 + 0.1
print(f"{left_behind:.1f} lines")

# %% tags=["check", "remove-cell"]
page.answer("left_behind", 0.8, hint="Probabilities add up to expected counts.")

# %% [markdown]
# None of the three is more likely bad than not, and yet we expect nearly one bad line among them.
#
# ```{solution-end}
# ```

# %% [markdown]
# ```{exercise}
# :label: attention-2
#
# A real utility cannot score its list against the truth, but it can predict the score. Using only
# the draws in `demo_fit.rates`, how many of the first ten lines of `demo_watch` do you expect to be
# among the ten worst? Put the number, without rounding it, in `expected_hits`.
# ```
#
# ```{solution-start} attention-2
# :class: dropdown
# ```

# %% tags=["solution"]
in_worst_ten = demo_fit.rates.rank(axis=1, ascending=False) <= 10
expected_hits = in_worst_ten[demo_watch.index[:10]].sum(axis=1).mean()
print(f"{expected_hits:.1f} of 10")

# %% tags=["check", "remove-cell"]
page.answer(
    "expected_hits",
    demo_fit.rates.rank(axis=1, ascending=False)[demo_watch.index[:10]]
    .le(10)
    .mean()
    .sum(),
    tol=0.1,
    hint="Rank the lines within each draw, count the hits, and average.",
)


# %% [markdown]
# Compare this with the true score in the chapter. The posterior told us beforehand that the list
# would probably not be perfect. It gives an average over many possible grids, so on any one of them
# the true score can be a line or two higher or lower.


# %% tags=["remove-cell"]
@page.demo
def _():
    assert (
        abs(expected_hits - scores["The watch list"]["among the worst"]) < 2.5
    )


# %% [markdown]
# ```{solution-end}
# ```

# %% [markdown]
# ```{exercise}
# :label: attention-3
#
# An inspection costs 1,000 dollars and always tells the truth, and finding a line that is above the
# threshold is worth 4,000. There is no limit on the number of inspections. Choose the demo's lines
# so as to make the expected profit as large as possible, and put that profit, in dollars, in
# `best_profit`. Start from `demo_watch["above_threshold"]`.
# ```
#
# ```{solution-start} attention-3
# :class: dropdown
# ```

# %% tags=["solution"]
profit = 4000 * demo_watch["above_threshold"] - 1000
best_profit = profit[profit > 0].sum()
print(f"Inspect {(profit > 0).sum()} lines, for {best_profit:,.0f} dollars")

# %% tags=["check", "remove-cell"]
page.answer(
    "best_profit",
    (4000 * demo_watch["above_threshold"] - 1000).clip(lower=0).sum(),
    hint="Inspect a line only if its own expected profit is above zero.",
)

# %% [markdown]
# We should inspect wherever the probability is over one in four. The right cut-off comes from the
# costs, and not from a convention such as 90% or 95%.
#
# ```{solution-end}
# ```

# %% [markdown]
# ```{exercise}
# :label: attention-4
#
# Five lines have got worse with probabilities 0.80, 0.99, 0.55, 0.90 and 0.96. With pencil and
# paper, find how many of them are flagged at a false discovery rate of 10%. Put the number in
# `how_many`.
# ```
#
# ```{solution-start} attention-4
# :class: dropdown
# ```

# %% tags=["solution"]
false_alarm = np.sort(1 - np.array([0.80, 0.99, 0.55, 0.90, 0.96]))
mean_so_far = false_alarm.cumsum() / np.arange(1, 6)
how_many = (mean_so_far <= 0.1).sum()
print(f"Running means {mean_so_far.round(3)}, so we flag {how_many}")

# %% tags=["check", "remove-cell"]
page.answer("how_many", 4, hint="Sort the lines, then take running means.")

# %% [markdown]
# The fourth line is flagged although its own chance of being a false alarm is 0.2. The 10% is a
# promise about the list as a whole, and the three surer lines leave room for it.
#
# ```{solution-end}
# ```
