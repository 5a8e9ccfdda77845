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
# # Why outages come together
#
# A substation is fed by two lines, so that it can lose either one. How often will it lose both?
#
# The textbook answer multiplies two small probabilities, and says that thousands of years will pass
# between such events. Real grids lose both lines far more often than that. In this chapter we see
# why with a formula for two lines, look for the same thing in the log, and then estimate from it
# how often two lines go out together.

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
starts = [] if counts.outages is None else counts.outages["start"]
ends = counts.lines["buses"].map(frozenset)
records = page.using(
    sum(start != start.normalize() for start in starts)
    >= max(100, len(starts) * 0.6)
    and (ends[ends.map(len) == 2].value_counts() == 2).sum() >= 5,
    "a hundred outages with times of day, and five pairs of parallel lines",
    most=600,
)

# %% [markdown]
# ## Two lines, by hand
#
# Take two lines side by side. Each trips at the rate $\lambda$, and stays out for a time $r$, in
# years of 8,766 hours. Each is then out for a share $\lambda r$ of the time, which is called its
# **unavailability**. If they are independent, both are out only when one trips while the other
# happens to be down. Either may be the second to go, so that happens $2 \lambda \times \lambda r$
# times a year.
#
# But the two lines may hang on the same towers, and they end at the same substations, where each is
# joined to a common conductor called a busbar. Suppose that a share $\beta$ of each line's outages
# come from something that takes out both at once. That is called a **common-mode** failure, and
# this way of describing it is the **beta-factor model**. The frequency of losing both is now
#
# $$
# f = \beta \lambda + 2 (1 - \beta) \lambda \times (1 - \beta) \lambda r
# $$
#
# as long as $\lambda r$ is small. Let us try lines that trip once in two years, for eight hours
# each time.

# %% tags=["remove-cell"]
page.simulated = False

# %%
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd


def both_out(beta, rate=0.5, hours=8):
    alone = (1 - beta) * rate
    return beta * rate + 2 * alone**2 * hours / 8766


beta = pd.Index([0, 0.01, 0.05, 0.2], name="common share")
pd.Series(1 / both_out(beta), beta, name="years between double outages").round()

# %% tags=["remove-cell"]
page.simulated = records.simulated

# %% [markdown]
# Each line's own rate is the same in every row. Yet if just one outage in a hundred is common,
# double outages become twelve times as frequent. Once a grid has redundancy, how lines fail
# together matters far more than their exact rates.
#
# ## Does the log show it?
#
# If outages were independent, the count for the whole grid on one day would be Poisson, and its
# variance would equal its mean. We used [the same test](exploration.ipynb) on each line's years.

# %%
from scipy import stats

log = records.outages.sort_values("start")
days = pd.date_range(log["start"].min().date(), log["start"].max().date())
days = days[days.year.isin(records.years)]
daily = log["start"].dt.normalize().value_counts().reindex(days, fill_value=0)

print(
    f"Variance over mean of the daily totals: {daily.var() / daily.mean():.1f}"
)
print(f"The worst day had {daily.max()} outages")
worst = stats.poisson.isf(1 / len(days), daily.mean())
print(f"Under Poisson the worst would have about {worst:.0f}")

# %% [markdown]
# A ratio well above 1 says that outages bunch, but not how. So we look at the gap between each
# outage and the one before it, anywhere in the grid. For comparison we scatter the same number of
# outages at random over the same days.

# %%
rng = np.random.default_rng(seed)
gaps = log["start"].diff().dt.total_seconds().dropna() / 60
random_times = np.sort(rng.uniform(0, len(days) * 1440, len(log)))
scattered = np.diff(random_times)


# %% tags=["hide-input"]
def by_gap(values):
    edges = [-1, 2.001, 60.001, 1440, np.inf]
    return 100 * np.histogram(values, edges)[0] / len(values)


place = np.arange(4)
plt.bar(place - 0.2, by_gap(gaps), 0.4, color="black", label="The log")
plt.bar(
    place + 0.2, by_gap(scattered), 0.4, color="lightgrey", label="At random"
)
plt.xticks(
    place, ["Up to 2 minutes", "2 to 60 minutes", "1 to 24 hours", "Longer"]
)
plt.xlabel("Time since the last outage in the grid")
plt.ylabel("Share of outages (%)")
plt.legend()
plt.show()

# %% [markdown] tags=["caption"]
# The gaps between outages, in the log and if their times were random.

# %% tags=["remove-input"]
page.say(f"""
    By chance, {daily.mean() / 720:.2%} of the outages would come within
    two minutes of the one before. In the log, {by_gap(gaps)[0]:.0f}% do.""")


# %% [markdown]
# An excess in the first bar is made of joint trips, in which one fault opens the breakers of
# several lines. An excess in the second is more likely a storm moving across the grid.


# %% tags=["remove-input"]
@page.demo
def _():
    real, chance = by_gap(gaps), by_gap(scattered)
    assert real[0] > 50 * chance[0] and 2 < real[1] / chance[1] < 3.5
    return """
        The demo has both. Its first grey bar is too small to see beside the black one,
        and its second black bar is more than twice the grey."""


# %% [markdown]
# ## Leaders and followers
#
# We already have a model of *how many* outages each line has, and we do not want to spoil it. So we
# ask only *when* they come, and give each outage one of two roles. A **leader** comes at a time of
# its own. A **follower** comes soon after another outage, because the two have a common cause. In a
# joint trip of two lines, one leads and one follows.
#
# The log does not say which outages are followers. That should sound familiar, for it did not say
# [which outages were switching](repairs.ipynb) either. The cure is the same: the density of an
# outage's time is a mixture of the two roles.
#
# We can do the simplest case by trying many values, as we did for [one line](one_line.ipynb). Let a
# share $\theta$ of the outages follow, each within two minutes of any other outage. A leader's time
# could be anywhere in the $T$ minutes of the record, so its density is $1/T$. A follower picks one
# of the $n$ outages, and then a moment in the next two minutes. Suppose that an outage has $k$
# others in the two minutes before it. As a follower, it picked one of those with the chance $k/n$,
# and then spread its time over 2 minutes, so its density is $k / (2n)$. Weighing the two roles
# gives the density $(1 - \theta) / T + \theta k / (2n)$. In the code, `span` is $T$, and
# `searchsorted` finds each $k$ in the sorted times. A model can find patterns in noise, so we also
# try it on the random times, where it should find nothing.

# %%
span, n = len(days) * 1440, len(log)
time = (log["start"] - days[0]).dt.total_seconds().to_numpy() / 60
theta = np.linspace(0.0005, 0.9, 1800)


def followers(time):
    k = np.arange(n) - np.searchsorted(time, time - 2)
    density = (1 - theta[:, None]) / span + theta[:, None] * k / (2 * n)
    log_lik = np.log(density).sum(axis=1)
    area = np.exp(log_lik - log_lik.max()).cumsum()  # The prior is flat.
    return np.interp([0.05, 0.95], area / area[-1], theta)


low, high = followers(time)
print(f"Share of followers: between {low:.1%} and {high:.1%}")
print(f"With the times made random: under {followers(random_times)[1]:.1%}")

# %% [markdown]
# The random times give next to no followers. The real ones give nearly the share in the first black
# bar, as they should. So short a gap is so unlikely by chance that the model is nearly sure of
# those outages. At longer gaps a follower and a coincidence look alike, and only the excess over
# chance counts.
#
# ## The size of an event
#
# Let us call a leader together with its followers an **event**. Is the share of followers all that
# we need to know about events? Suppose that four outages are followers. They might
# come from four trips of two lines each, which put four pairs of lines out together. Or they might
# come from one fault on a busbar that trips five lines. Five lines make ten pairs. In general $m$
# lines make $m(m-1)/2$ pairs, so the pairs grow as the square of an event's size.
#
# Let us count them. We list each outage once for each end of its line, which the column `buses`
# names. At each substation, we take outages as one joint trip for as long as each comes within two
# minutes of the last.

# %%
ends = log.join(records.lines["buses"], on="line").explode("buses")
ends = ends.dropna(subset="buses").sort_values(["buses", "start"])
soon = ends.groupby("buses")["start"].diff() <= pd.Timedelta(minutes=2)

trips = ends.groupby((~soon).cumsum().to_numpy()).agg(
    start=("start", "first"), lines=("line", "nunique")
)
trips["pairs"] = trips["lines"] * (trips["lines"] - 1) // 2
joint = trips[trips["lines"] > 1]
joint.groupby("lines")["pairs"].agg(trips="size", pairs="sum")

# %% tags=["remove-input"]
large = joint[joint["lines"] > 2]
said = "Two parallel lines meet at both ends, so this table counts them twice."
if len(large):
    said += f""" Trips of three lines or more are {len(large) / len(joint):.0%} of the joint
        trips, and they make {large["pairs"].sum() / joint["pairs"].sum():.0%} of the pairs."""
page.say(said)

# %% [markdown]
# So a model can have just the right share of followers, and still expect far too few pairs if its
# events are too small. We would also have to get right how long the lines stay out, since two that
# come back together leave a substation dark for the whole time. That is a lot to put in a formula.
#
# ## Let the log be the model
#
# There is a way round it. The log already holds events of the right sizes, with the right gaps and
# durations. So we can make a future by drawing days from the log at random, and putting each one
# back after we have drawn it.
#
# That would treat the log as the whole truth, though another stretch of years would have had other
# days. To allow for that, we first give each day a random weight. The weights add up to 1, and come
# from a flat Dirichlet distribution, under which every way of sharing them out is equally likely.
# This is the **Bayesian bootstrap**. Think of a log of three days, which had 0, 0 and 3 pairs.
# Equal weights give 1 pair a day. But the weights 0.5, 0.4 and 0.1 give 0.3, as they would in a
# world where such bad days are rarer than they were in our log. Each set of weights is one draw
# from a {term}`posterior` for how common days like each of ours are. Here is what it says of the
# table's pairs, in which a pair is counted at each substation where its lines meet.

# %%
pairs = trips.groupby(trips["start"].dt.normalize())["pairs"].sum()
pairs = pairs.reindex(days, fill_value=0).to_numpy()

weights = rng.dirichlet(np.ones(len(days)), size=1000)
per_year = 365.25 * weights @ pairs
least, most = np.quantile(per_year, [0.05, 0.95])
print(f"Pairs a year: {per_year.mean():.0f} (90%: {least:.0f} to {most:.0f})")
print(f"In the log: {365.25 * pairs.mean():.0f}")

# %% [markdown]
# The mean is the log's own, and we have gained an interval without choosing any distribution for
# the sizes. The more the total rests on a few large events, the wider that interval is. The price
# is that the bootstrap can never make an event larger than the largest in the log.
#
# ## Back to the two lines
#
# We can now answer our opening question from the records. What we need is $\beta$, for lines that
# run side by side. So we find the **parallel** lines, which are pairs that join the same two
# substations. For each pair we count the events that took out at least one of the two, and how many
# of those took out both within two minutes.

# %%
routes = records.lines["buses"].map(set).map(sorted).map(tuple)
routes = routes[routes.map(len) == 2]

rows = []
for _, both in routes.groupby(routes):
    if len(both) == 2:
        own = log[log["line"].isin(both.index)]
        soon = own["start"].diff() <= pd.Timedelta(minutes=2)
        sizes = own.groupby((~soon).cumsum())["line"].nunique()
        rows.append({"events": len(sizes), "double": (sizes == 2).sum()})

twins = pd.DataFrame(rows)
print(f"{len(twins)} pairs had {twins['events'].sum()} events")
print(f"{twins['double'].sum()} of those took out both lines")
print(f"{(twins['double'] == 0).sum()} pairs never tripped together")

# %% [markdown]
# A pair that has never tripped together would get an estimate of zero from its own record. That is
# the mistake that we made with [one line](one_line.ipynb), and the cure is again to learn from
# others like it. Each event is a trial that may or may not be double, so this is the model of [the
# diesel generators](demands.ipynb#letting-the-plants-speak). Each pair has its own chance $p$ of a
# double, and those chances come from one Beta population, which we learn on a grid.

# %%
mean, worth = np.meshgrid(np.geomspace(1e-3, 0.9, 80), np.geomspace(1, 500, 60))
a, b = (mean * worth).ravel(), ((1 - mean) * worth).ravel()

log_lik = sum(
    stats.betabinom.logpmf(pair.double, pair.events, a, b)
    for pair in twins.itertuples()
)
weight = np.exp(log_lik - log_lik.max())
cell = rng.choice(len(a), 4000, p=weight / weight.sum())

# %% [markdown]
# Now we can draw $p$ for a pair with any record. A double event is two outages and a single one is
# one, so the share of the outages that are common is $\beta = 2p / (1 + p)$. We put each draw
# through our formula, for the same two lines as before.


# %%
def outlook(double, events):
    p = rng.beta(a[cell] + double, b[cell] + events - double)
    common = 2 * p / (1 + p)
    return {
        "mean of beta": common.mean(),
        "years between double outages": 1 / both_out(common).mean(),
    }


answer = {
    "A new pair": outlook(0, 0),
    "No double in 10 events": outlook(0, 10),
    "5 doubles in 10 events": outlook(5, 10),
}
answer = pd.DataFrame(answer).T
answer.round({"mean of beta": 2, "years between double outages": 0})

# %% tags=["remove-input"]
new, clean, bad = answer.iloc[:, 1]
page.say(f"""
    Independence promised our two made-up lines {1 / both_out(0):,.0f} years between double outages.
    With the $\\beta$ of these records, that becomes {new:,.0f}. A clean record of their own raises
    it to {clean:,.0f}, and a bad one lowers it to {bad:,.0f}. Lines that trip more often than ours
    would wait less.""")


# %% tags=["remove-cell"]
@page.demo
def _():
    assert (
        followers(random_times)[1] < 0.005
        and low < by_gap(gaps)[0] / 100 < high
    )
    assert least < 365.25 * pairs.mean() < most
    assert round(both_out(0.01) / both_out(0)) == 12
    share = 2 * twins["double"].sum() / twins.sum().sum()
    assert abs(answer.iloc[0, 0] / share - 1) < 0.2 and bad < new < clean < 100


# %% [markdown]
# The command [`risk`](../book/commands.md#risk) puts this chapter's ideas together for a whole
# grid. It draws the log's events by the bootstrap. So that no pair's risk is zero, it moves some of
# them to other lines that meet in the same way, such as from one pair of parallel lines to another.
# Here are the shares of followers that it finds in BPA's real records of 2016-2021.

# %% tags=["remove-input"]
page.bpa("together", "2016-2021")

# %% [markdown] tags=["caption"]
# The share of BPA's outages that follow one on a parallel line, or on another line at the same
# substation, in two periods. Each outage is in one row at most, so "within an hour" means from 2
# minutes to an hour. The bars are 90% intervals.

# %% [markdown]
# A little over one outage in five follows another on a line that it meets, and most of those follow
# at once. So real grids are far from independent. [The results
# page](../book/bpa-results.md#lines-that-are-out-together) shows how well the command forecast
# years that it had not seen.
#
# ## What we learnt
#
# - Independent outages almost never overlap, so even a small common share decides how often
#   redundancy fails.
# - A log shows this plainly, in the gaps between outages.
# - Pairs grow as the square of an event's size, so a few large events make many of them.
# - The Bayesian bootstrap lets the log's own days stand in for a model, and still gives intervals.
# - Pairs of lines can share strength as single lines do, so no pair's risk is estimated as zero.
# - Try a model on data from which the effect has been removed. It should find next to nothing.
#
# We now know how often lines trip, for how long, and with which others. [Next](systems.ipynb) we
# see how components make up a system. {cite:t}`billinton1996` treat common-mode failures at length.
#
# ## Exercises

# %% [markdown]
# ```{exercise}
# :label: together-1
#
# Two lines trip once in two years, for eight hours, and 5% of their outages are common. You can pay
# to halve their repair time, or to halve the common share. Use `both_out` to find the frequency of
# double outages after each, as a share of what it was before. Put the two, in that order, in
# `remaining`.
# ```
#
# ```{solution-start} together-1
# :class: dropdown
# ```

# %% tags=["solution"]
before = both_out(0.05)
remaining = [both_out(0.05, hours=4) / before, both_out(0.025) / before]
print(np.round(remaining, 2))

# %% tags=["check", "remove-cell"]
page.answer(
    "remaining", [0.992, 0.509], hint="Divide each new frequency by the old."
)

# %% [markdown]
# Faster repair does next to nothing for the frequency, though it does shorten each event. An
# engineer who assumed independence would have expected it to halve the frequency, and would have
# spent the money in the wrong place.
#
# ```{solution-end}
# ```

# %% [markdown]
# ```{exercise}
# :label: together-2
#
# A grid has 200 outages a year at random times. What is the probability that an outage comes within
# two minutes after some other, purely by chance? A year has 525,960 minutes. Put it in
# `coincidence`.
# ```
#
# ```{solution-start} together-2
# :class: dropdown
# ```

# %% tags=["solution"]
coincidence = 1 - np.exp(-200 * 2 / 525_960)
print(f"{coincidence:.5f}")

# %% tags=["check", "remove-cell"]
page.answer(
    "coincidence", 0.00076, hint="It is 1 minus the Poisson chance of none."
)

# %% [markdown]
# That is one such pair in six or seven years. So when two lines trip in the same minute, it is
# almost never a coincidence.
#
# ```{solution-end}
# ```

# %% [markdown]
# ```{exercise}
# :label: together-3
#
# Change the model. Let a follower come within an hour, in place of two minutes, and repeat our
# calculation over the values of `theta`. Put the posterior mean of the share in `within_hour`.
# ```
#
# ```{solution-start} together-3
# :class: dropdown
# ```

# %% tags=["solution"]
last_hour = np.arange(n) - np.searchsorted(time, time - 60)
wider = (1 - theta[:, None]) / span + theta[:, None] * last_hour / (60 * n)
log_lik = np.log(wider).sum(axis=1)
within_hour = np.average(theta, weights=np.exp(log_lik - log_lik.max()))
print(f"{within_hour:.1%}")

# %% tags=["check", "remove-cell"]
_recent = np.arange(n) - np.searchsorted(time, time - 60)
_values, _number = np.unique(_recent, return_counts=True)
_log_lik = np.log(1 + np.outer(theta, _values * span / (60 * n) - 1)) @ _number
page.answer(
    "within_hour",
    np.average(theta, weights=np.exp(_log_lik - _log_lik.max())),
    tol=0.002,
    hint="The 2 appears twice: in the search, and in the density.",
)

# %% [markdown]
# The share is usually larger, since the wider window also catches the storms. It is a little less
# than the first two black bars together, because the model puts some of those down to chance.
#
# ```{solution-end}
# ```
