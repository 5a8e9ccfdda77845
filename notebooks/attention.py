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
# for a line of its kind, or more often than it used to. We will turn each of these into a
# probability. Then we will try our answers on the demo, where we know the truth, and see what they
# miss.

# %% tags=["parameters", "hide-input"]
data = None  # A file, a folder or a list of them; None is the simulated demo
lines = None  # An inventory of the lines
years = None  # Such as 1999 or "2016-2021"
options = {}  # For the reader, such as {"date_order": "dmy"}
seed = 0  # Fixes the random numbers
draws = 1000  # How many draws each of the sampler's four chains keeps
cache = ".fits"  # A folder in which the chapters share their fits

# %% tags=["hide-input"]
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from scipy import stats

import outage_rates
from outage_rates import decisions, plots, synthetic
from outage_rates.book import sources
from outage_rates.book.page import Page, amount, plain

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
# do not argue long over who is tenth and who is eleventh.
#
# ## Getting worse
#
# Our model gives each line one lasting rate, so it cannot tell us by itself that a rate has
# changed. But we can split the record in two, fit the earlier years, and ask whether the recent
# years came as a surprise. We take the last four years as recent, or half of a short record.

# %% tags=["hide-input"]
known = page.counts
held = min(4, len(known.years) // 2)
served = known.exposure.to_numpy() > 0
in_both = served[:, :-held].any(axis=1) & served[:, -held:].any(axis=1)
records = page.using(
    in_both.any(), "lines observed for two or more years", most=600
)

# %%
split = len(records.years) - min(4, len(records.years) // 2)
before = records.select_years(records.years[:split])
recent = records.select_years(records.years[split:])
earlier = outage_rates.fit(
    before, "extended", seed=seed, draws=draws, cache=cache
)

# %% tags=["remove-input"]
page.check(earlier)

# %% [markdown]
# We will work through one line by hand. We sort the lines by how far their recent count is above
# what the earlier fit expects, measured in Poisson standard deviations. The very top ones often
# leave little to discuss, so as our suspect we take the fifth.

# %%
expected = earlier.rates.mean() * recent.years_observed
surprise = (recent.totals - expected) / np.sqrt(expected)
suspect = surprise.dropna().nlargest(5).index[-1]
seen = recent.totals[suspect]
print("Our suspect:", suspect)
print(f"Outages expected: {expected[suspect]:.1f}. Outages seen: {seen}.")


# %% [markdown]
# Consider just two explanations. Either the rate is unchanged, or it has been multiplied by four.
# We call that multiplier the **ratio**. To weigh the two we need the {term}`likelihood` of each,
# which is the probability that it gives to the count we saw.
#
# In the extended model a line has good and bad years, so its count over $t$ years is
# {term}`negative binomial`: like a Poisson count, but more spread out. Its mean is the ratio times
# $\lambda t$, and its shape is $kt$: each year brings a shape of $k$, and they add up. SciPy wants
# the shape and the fraction shape / (shape + mean), as it did for the pumps. We do not know
# $\lambda$ or $k$ exactly, so we average the probability over their draws.


# %%
def likelihood(count, ratio):
    t = recent.years_observed[suspect]
    mean = ratio * earlier.rates[suspect].to_numpy() * t
    shape = earlier.parameters["k"].to_numpy() * t
    return stats.nbinom.pmf(count, shape, shape / (shape + mean)).mean()


# %% tags=["hide-input"]
reach = int(max(1.3 * seen, 8 * expected[suspect], 8))
possible = np.arange(0, reach + 1, 1 + reach // 80)
for ratio, name, colour, style in [
    (1, "Unchanged", plots.GREY, "o-"),
    (4, "Four times the rate", green, "s-"),
]:
    chances = [likelihood(count, ratio) for count in possible]
    plt.plot(possible, chances, style, ms=4, color=colour, label=name)
plt.axvline(seen, color="black", ls="--", label="The count we saw")
plots.whole_ticks(plt.gca().xaxis)
plt.title(plots.label(suspect))
plt.xlabel("Outages in the recent years")
plt.ylabel("Probability")
plt.legend()
plt.show()

# %% [markdown] tags=["caption"]
# The counts that the suspect could have had in the recent years, under each of the two
# explanations.

# %% [markdown]
# The two likelihoods are the values of the curves at the dashed line. Notice that the curves
# overlap. Some counts could easily come from either, and no method can sort those out.
#
# Bayes' rule needs a {term}`prior` as well. Most lines do not suddenly get four times worse, so let
# us say for now that one in twenty does. We multiply each prior by its likelihood, and scale the
# two products so that they add up to 1.

# %%
bayes = pd.DataFrame({"prior": [0.95, 0.05]}, ["unchanged", "four times"])
bayes["likelihood"] = [likelihood(seen, 1), likelihood(seen, 4)]
product = bayes["prior"] * bayes["likelihood"]
bayes["posterior"] = product / product.sum()
bayes


# %% [markdown]
# The last column is our answer. The prior gives "unchanged" a head start of 19 to 1, so the count
# must be 19 times more probable under a change just to draw level. That caution is needed. We
# picked one of the most surprising lines, and on a large grid some lines are bound to have had very
# bad luck.


# %% tags=["remove-input"]
@page.demo
def _():
    factor = bayes["likelihood"].iloc[1] / bayes["likelihood"].iloc[0]
    assert bayes["likelihood"].min() > 1e-4 and 8 < factor < 120
    return f"""
        The demo's suspect had a count that is {factor:.0f} times more probable under a
        change. That sounds decisive, and yet it leaves the probability of a change at
        only {bayes["posterior"].iloc[1]:.0%}."""


# %% [markdown]
# The function `deterioration` does this sum for every line, with three refinements. It allows
# ratios of ¼, ½, 1, 2, 4 and 8. It learns from all the lines how common each ratio is, starting
# from the belief that most do not change. And it first takes out any shift that the whole grid
# shares, such as a run of stormy years. So its answer for our suspect can be well away from ours.
# Its column `worse` is the probability of a ratio above 1, and the two rates beside it are plain
# counts over years.

# %%
changes = decisions.deterioration(earlier, records, false_discovery=0.1)
columns = ["earlier_rate", "recent_rate", "worse"]
leading = changes.nlargest(8, "worse")[columns]
leading.round(2)

# %% tags=["remove-input"]
page.say(f"""
    For our suspect, {plain(suspect)}, it gives {changes["worse"][suspect]:.2f},
    where our two explanations gave {bayes["posterior"].iloc[1]:.2f}. The
    difference is a reminder of how much such a probability owes to the prior.""")

# %% [markdown]
# ## Where to stop
#
# To **flag** a line is to report it as having got worse. How far down this table should we flag? A
# flagged line that has not worsened is a **false alarm**, and the share of false alarms that we
# expect among the flagged lines is the **false discovery rate**.
#
# Our probabilities give that rate directly. If a line is worse with probability 0.8, then flagging
# it adds 0.2 of a false alarm, on average. The false discovery rate of a list is then the mean of
# its lines' chances of being false alarms, and we can watch it grow as the list gets longer.

# %%
running = pd.DataFrame({"false alarm": 1 - leading["worse"]})
running["mean so far"] = running["false alarm"].expanding().mean()
running.round(2)

# %% [markdown]
# We asked for a false discovery rate of 10%, so the function flags lines from the top for as long
# as the last column is at most 0.1. It also leaves off any line that is more likely sound than not.
# If even the first line's chance is above 0.1, it flags nothing.

# %% tags=["remove-input"]
flags = changes["flagged"].sum()
doubled = (changes["recent_rate"] > 2 * changes["earlier_rate"]).sum()
page.say(f"""
    Here it flags {amount(flags, "line") if flags else "no line at all"}. For
    comparison, the count per year more than doubled on
    {amount(doubled, "line") if doubled else "none"}.""")

# %% [markdown]
# ## Were we right?
#
# On real records we never find out. So for the rest of the chapter we use the **simulated** demo,
# whose [truth we know](exploration.ipynb). Each of its lines has a true lasting rate. Each also had
# a 2% chance of being made to age, which means that it fails six times as often in the last four
# years. We fit all fourteen years, and the first ten.

# %% tags=["remove-cell"]
_ = page.using_demo()

# %%
demo = outage_rates.load()
truth = synthetic.demo_truth()

first_ten = demo.select_years(demo.years[:10])
demo_fit, demo_earlier = (
    outage_rates.fit(part, "extended", seed=seed, draws=draws, cache=cache)
    for part in (demo, first_ten)
)

# %% tags=["remove-input"]
page.check(demo_fit, demo_earlier)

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
        to the number that we expected. So the probabilities mean what they say. The
        table also shows what any list must miss: {missed} bad lines were given less
        than an even chance, because they happened to have a quiet record."""


# %% [markdown]
# Now for the harder test. Here are the lines that really age, each with its place in the order of
# `worse`.

# %%
found = decisions.deterioration(demo_earlier, demo)
found["place"] = found["worse"].rank(ascending=False, method="first")
found.loc[truth["ageing"], [*columns, "place"]].sort_values("place").round(2)

# %% tags=["remove-input"]
flagged = found["flagged"]
page.say(f"""
    Of these {truth["ageing"].sum()} lines, the rule flags
    {(flagged & truth["ageing"]).sum() or "none"}. Of the sound lines, it flags
    {(flagged & ~truth["ageing"]).sum() or "none"}.""")

# %% [markdown]
# Why does it not catch every sixfold rise? A picture of all the lines shows what the rule was up
# against.

# %% tags=["hide-input"]
old, new = first_ten.totals, demo.totals - first_ten.totals
ageing = truth["ageing"]
shake = np.random.default_rng(seed).uniform(-0.25, 0.25, (2, len(old)))
x, y = old + shake[0], new + shake[1]
plt.plot(
    x[~ageing], y[~ageing], ".", color=plots.GREY, alpha=0.6, label="Sound"
)
plt.plot(old[ageing], new[ageing], "D", color="#7B3294", label="Ageing")
plt.plot([0, 25], [0, 10], "k--", lw=1, label="The same count per year")
plt.xlim(-0.5, 25)
plt.ylim(-0.7, new[ageing].max() + 2)
plots.whole_ticks(plt.gca().yaxis)
plt.xlabel("Outages in the first ten years")
plt.ylabel("Outages in the last four years")
plt.legend(loc="lower center", bbox_to_anchor=(0.5, 1), ncols=3)
plt.show()


# %% [markdown] tags=["caption"]
# The demo's lines before and after the split. The grey dots are nudged apart so that they do not
# hide each other, and the few busiest lines are off the picture.


# %% tags=["remove-input"]
@page.demo
def _():
    recent = new[ageing].sort_values()
    assert (old[ageing] < 25).all() and (new > 0.4 * old)[ageing].all()
    assert set(recent.index[-3:]) == set(flagged.index[flagged])
    rivals = new[~ageing & (old <= old[ageing].max())]
    assert recent.iloc[-3] > rivals.max() >= recent.iloc[-4]
    places = found.loc[ageing, "place"]
    assert places.max() > 2 * len(places) and np.sum(places <= 10) >= 4
    return f"""
        All {len(recent)} diamonds lie above the dashed line. The highest three stand
        clear of every sound line with a similar past, and they are the three that the
        rule flags. The others had from {recent.iloc[0]} to {recent.iloc[-4]} recent
        outages, and if you covered up the colours you could not pick them out. With
        {len(old) - len(recent)} sound lines, a run of bad luck that comes once in a
        hundred records happens to about five of them. So the rule is right to be
        unsure. A list long enough to hold every ageing line would need
        {places.max():.0f} places, and most of those would be false alarms. Yet the
        order is useful, since {np.sum(places <= 10)} of its first ten lines do age."""


# %% [markdown]
# **A line that is not flagged may still be getting worse.** If inspections are cheap, work down the
# order anyway.
#
# ## Would a classical test do better?
#
# The usual tool for this job is the **Poisson test**. If a rate is steady, each outage has a chance
# of 4 in 14 of falling in the last four of fourteen years. The test's [p-value](calibration.ipynb)
# is the probability, if that is so, of at least as many recent outages as we saw. A small p-value
# casts doubt on the steady rate. The method of {cite:t}`benjamini1995` then allows for the number
# of lines tested. It multiplies the smallest p-value by that number, the second smallest by half of
# it, and so on. Flagging down to the last one that is under 0.1 should give a false discovery rate
# of at most 10%.
#
# Let us test that promise where nothing has changed at all. Every flag is then a false alarm, so
# the promise is that at most 10% of histories have any flag. We simulate 1,000 histories from the
# demo's lasting rates, first with all years alike and then with the demo's good and bad years.

# %%
rng = np.random.default_rng(seed)


def any_alarm(bad_years):
    luck = rng.gamma(3, 1 / 3, (len(truth), 14)) if bad_years else np.ones(14)
    yearly = rng.poisson(truth[["rate"]].to_numpy() * luck)
    late, total = yearly[:, 10:].sum(axis=1), yearly.sum(axis=1)
    p_values = stats.binom.sf(late - 1, total, 4 / 14)
    return (stats.false_discovery_control(p_values) <= 0.1).any()


alarms = {}
for name, bad_years in [("All years alike", False), ("Bad years too", True)]:
    alarms[name] = np.mean([any_alarm(bad_years) for _ in range(1000)])
    print(f"{name}: a false alarm in {alarms[name]:.0%} of histories")


# %% tags=["remove-cell"]
@page.demo
def _():
    assert alarms["All years alike"] < 0.1 and alarms["Bad years too"] > 0.2


# %% [markdown]
# With all years alike the test keeps its promise. With bad years it breaks it by a wide margin,
# because it takes a spell of bad years for a lasting change.
#
# A fair contest with our rule needs over a hundred fits, so its result is stored with the book.
# [That study](../book/bpa-results.md#finding-lines-that-got-worse) simulated histories in which one
# line in twenty fails four times as often in the last four years, and others in which nothing
# changes. Both rules were asked for 10% false discoveries. Its lines are BPA's and not the demo's,
# so the test's share of false alarms is not the one that we have just found.

# %% tags=["remove-input"]
contest = pd.read_csv(sources() / "book/bpa/deterioration.csv", index_col=0)
page.table(contest, "Our rule against the test", ".0%", simulated=True)


# %% [markdown]
# The first row seems to favour the test, but only slightly. The second shows that both keep to
# about 10% false alarms when some lines really have changed, and the third that they then find
# about as many. Our rule is as sharp as the test, then, and no sharper. We prefer it because it
# also keeps its promise when nothing has changed, as the last row shows, and because it gives each
# line a probability to act on. Both miss most of the lines that got four times worse. A few years
# of counts just do not say very much.


# %% tags=["remove-cell"]
@page.demo
def _():
    ours, theirs = contest.to_numpy().T
    assert ours[0] < theirs[0] < 0.5 and max(theirs[1], ours[1]) < 0.12
    assert abs(ours[2] - theirs[2]) < 0.03 and ours[3] < 0.1 < theirs[3]


# %% [markdown]
# ## What we learnt
#
# - To answer a question about the rates, ask it of every draw. The share of draws that say yes is
#   the probability.
# - Failing often, failing more than one's peers and getting worse are different questions, and can
#   give different lists. The order within a list is uncertain too.
# - The mean chance of a false alarm among the flagged lines is the false discovery rate, so we can
#   choose how many false alarms to put up with.
# - Counts find lines that have long been bad, but reveal only large changes on busy lines. They do
#   not replace looking at the equipment.
#
# Once a line is on the list, the next question is [why it fails](causes.ipynb). For more on false
# discoveries, read {cite:t}`benjamini1995`. For decisions made from a posterior, read the chapter
# on decision analysis in {cite:t}`gelman2013`.
#
# ## Exercises

# %% [markdown]
# ```{exercise}
# :label: attention-1
#
# Five lines have got worse with probabilities 0.80, 0.99, 0.55, 0.90 and 0.96. With pencil and
# paper, find how many of them are flagged at a false discovery rate of 10%. Put the number in
# `how_many`.
# ```
#
# ```{solution-start} attention-1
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
# An inspection costs 1,000 dollars, and finding a line that is above the threshold is worth 4,000.
# There is no limit on the number of inspections. Choose the demo's lines so as to make the expected
# profit as large as possible, and put that profit, in dollars, in `best_profit`. Start from
# `demo_watch["above_threshold"]`.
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
# Change the model so that it has no bad years. Take the sound demo line that looks most suspicious,
# `found["worse"][~truth["ageing"]].idxmax()`. Repeat our two-row Bayes table for its last four
# years, with the draws of its rate in `demo_earlier` and the same prior, but with a Poisson
# likelihood. Put the posterior probability of "four times" in `poisson_worse`. Is it higher or
# lower than with the negative binomial?
# ```
#
# ```{solution-start} attention-4
# :class: dropdown
# ```

# %% tags=["solution"]
unlucky = found["worse"][~truth["ageing"]].idxmax()
count = demo.yearly.loc[unlucky].iloc[-4:].sum()
means = np.outer([1, 4], demo_earlier.rates[unlucky] * 4)
shape = demo_earlier.parameters["k"].to_numpy() * 4

without = [0.95, 0.05] * stats.poisson.pmf(count, means).mean(axis=1)
poisson_worse = without[1] / without.sum()

chances = stats.nbinom.pmf(count, shape, shape / (shape + means))
with_bad = [0.95, 0.05] * chances.mean(axis=1)
print(f"Poisson: {poisson_worse:.2f}")
print(f"Negative binomial: {with_bad[1] / with_bad.sum():.2f}")

# %% tags=["check", "remove-cell"]
_line = found["worse"][~truth["ageing"]].idxmax()
_weights = [0.95, 0.05] * stats.poisson.pmf(
    demo.yearly.loc[_line].iloc[-4:].sum(),
    np.outer([4, 16], demo_earlier.rates[_line]),
).mean(axis=1)
page.answer(
    "poisson_worse",
    _weights[1] / _weights.sum(),
    tol=0.01,
    hint="Average stats.poisson.pmf over the draws, for each of the ratios.",
)


# %% tags=["remove-cell"]
@page.demo
def _():
    assert poisson_worse > with_bad[1] / with_bad.sum()


# %% [markdown]
# The Poisson model is surer that this line has changed, and we know that it has not. A model that
# leaves out a source of chance has to put the surprise down to something else. That is the Poisson
# test's mistake, and being Bayesian is no protection from it.
#
# ```{solution-end}
# ```
