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
# # From lines to the grid
#
# How much energy will a grid fail to deliver next year, and which line should we spend our money
# on?
#
# In [the last chapter](adequacy.ipynb) the power could always get to the load. Now we let the lines
# fail as well. Even if some path is left, the remaining lines may be too weak to carry the load. So
# we need two new tools: one that says how much load must be cut when certain lines are out, and one
# that says for how long they are. We will write both for a system that is small enough to check by
# hand. Then we add the things that this book has found in real records, and see which of them
# matter.

# %% tags=["parameters", "hide-input"]
seed = 0  # Fixes the random numbers

# %% tags=["hide-input"]
import functools
from itertools import combinations

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from scipy import optimize, sparse

from outage_rates import plots
from outage_rates.book import sources
from outage_rates.book.page import Page

page = Page(
    about="""the published test system of {cite:t}`billinton1989`, with the load
    of {cite:t}`ieee1979`. They are the same in every build of the book."""
)

# %% [markdown]
# ## The Roy Billinton Test System
#
# We keep the test system of {cite:t}`billinton1989`, whose generators can make 240 megawatts (MW)
# against a peak load of 185. It has six {term}`buses <Bus>` and nine lines, and all the generators
# are at buses 1 and 2. Each line has a **rating**, which is the most power that it may carry, and a
# **reactance**, which says how much it resists the flow. Every outage lasts ten hours on average.
# Lines 10 and 11 are our own additions. They are not built yet, and we will ask at the end whether
# they should be.

# %%
grid = pd.DataFrame(
    {
        "start": [1, 2, 1, 3, 3, 1, 2, 4, 5, 5, 1],
        "end": [3, 4, 2, 4, 5, 3, 4, 5, 6, 6, 3],
        "reactance": np.r_[18, 60, 48, 12, 12, 18, 60, 12, 12, 12, 18] / 100,
        "rating": [85, 71, 71, 71, 71, 85, 71, 71, 71, 71, 85],
        "rate": [1.5, 5, 4, 1, 1, 1.5, 5, 1, 1, 1, 1.5],  # Outages a year
    },
    index=pd.RangeIndex(1, 12, name="line"),
)
demand = np.array([0, 20, 85, 40, 20, 20])  # MW at buses 1 to 6
UNBUILT = frozenset({10, 11})

# Each generator's MW, and its unavailability
at_bus_1 = 2 * [(40, 0.03)] + [(20, 0.025), (10, 0.02)]
at_bus_2 = [(40, 0.02)] + 4 * [(20, 0.015)] + 2 * [(5, 0.01)]

grid

# %% tags=["hide-input"]
_, ax = plt.subplots(figsize=(7.2, 3.0))
places = np.array([[0, 1], [0, -1], [2, 1], [2, -1], [3.3, 0], [4.9, 0]])
for number, line in grid.iterrows():
    ends = places[[int(line["start"]) - 1, int(line["end"]) - 1]]
    ends = ends + np.array(
        [0, {6: -0.17, 7: -0.17, 10: -0.17, 11: 0.17}.get(number, 0)]
    )
    ax.plot(*ends.T, ":" if number in UNBUILT else "-", color=plots.GREY)
    along = {1: 0.5, 2: 0.5, 6: 0.3, 7: 0.3, 10: 0.35, 11: 0.7, 9: 0.6}.get(
        number, 0.5
    )
    look = {"fc": "white", "ec": "none", "pad": 1}
    ax.text(
        *(ends[0] + along * (ends[1] - ends[0])),
        number,
        ha="center",
        va="center",
        bbox=look,
        size=10,
    )
ax.plot(*places.T, "o", ms=26, color=plots.INK)
notes = [
    "makes 110",
    "makes 130, takes 20",
    "takes 85",
    "takes 40",
    "takes 20",
    "takes 20",
]
for bus, ((x, y), note) in enumerate(zip(places, notes, strict=True), start=1):
    ax.text(x, y, bus, color="white", ha="center", va="center", weight="bold")
    ax.text(
        x + 0.15 * (bus == 5),
        y + (0.42 if y >= 0 else -0.45),
        note,
        ha="center",
        va="center",
        size=10,
    )
ax.set(xlim=(-0.9, 5.4), ylim=(-1.7, 1.7))
ax.set_axis_off()
plt.show()

# %% [markdown] tags=["caption"]
# The six buses, with the megawatts that each can make or takes. The dotted lines are not yet built.

# %% [markdown]
# ## How much load must be shed?
#
# Power does not go where we send it. It spreads over all the paths, and most takes those of least
# reactance. The **DC power flow** is the usual simple model of that. Each bus has an **angle**
# $\theta$, which acts like a pressure, and the flow along a line from bus $i$ to bus $j$ is
#
# $$
# \text{flow} = \frac{\theta_i - \theta_j}{\text{reactance}}
# $$
#
# Only the differences between angles matter, and their unit does not, since the angles are free.
# The operator can choose how much each generator makes, and as a last resort can **shed** load,
# which means cutting customers off. We want the least shedding that obeys three rules.
#
# - At each bus, what is made there, plus what is shed, less what flows away, equals the demand.
# - No line carries more than its rating, in either direction.
# - No bus makes more than its generators can, or sheds more than its demand.
#
# All of these are linear, so this is a **linear programme**, and SciPy's `linprog` solves it. There
# are 18 unknowns: the power made, the load shed and the angle, at each of the six buses. We will
# need the answer for many states of the generators, and one call is far quicker than many. So
# `sparse.kron` sets copies of the problem side by side, one for each row of `capacity`.


# %%
def shed(out, capacity, level=1.0):
    """MW shed with these lines out, for each row of MW at buses 1 and 2."""
    wanted = level * demand  # The level is a share of the peak load.
    up = grid.drop(list(out))
    # A row for each line, with 1 at the bus where it starts and -1 at its end
    ends = np.eye(6)[up["start"] - 1] - np.eye(6)[up["end"] - 1]
    flow = ends / up[["reactance"]].values  # Times the angles, it gives flows.

    # The columns are 6 powers made, 6 loads shed and 6 angles.
    # Rule 1: made + shed - flows away = demand
    balance = np.hstack([np.eye(6), np.eye(6), -ends.T @ flow])
    # Rule 2: each flow, and its negative, is at most the rating.
    loading = np.hstack([np.zeros((len(up), 12)), flow])

    # Rule 3: the most that each unknown can be, in each copy
    n = len(capacity)
    most = np.tile(np.r_[np.zeros(6), wanted, np.full(6, np.inf)], (n, 1))
    most[:, :2] = capacity
    found = optimize.linprog(
        np.tile(np.repeat([0, 1, 0], 6), n),  # Only shedding has a cost.
        A_eq=sparse.kron(sparse.eye(n), balance),
        b_eq=np.tile(wanted, n),
        A_ub=sparse.kron(sparse.eye(n), np.vstack([loading, -loading])),
        b_ub=np.tile(up["rating"], 2 * n),
        bounds=np.column_stack([np.zeros(18 * n), most.ravel()]),
    )
    return found.x.reshape(n, 18)[:, 6:12].sum(axis=1).round(6)


def at_full_strength(*out):
    return abs(shed(UNBUILT | set(out), [[110, 130]])[0])


alone = {line: at_full_strength(line) for line in range(1, 10)}
print("MW shed with one line out:", *(f"{each:.0f}" for each in alone.values()))
for pair in [(1, 6), (2, 7)]:
    print(f"With lines {pair} out: {at_full_strength(*pair):.0f}")

# %% [markdown]
# The first row takes out each of the nine lines in turn, at the peak load and with every generator
# running. That is the test by which most grids are planned. A grid that can lose any one of its $N$
# parts with no harm is called **N-1 secure**. Ours fails only for line 9, without which bus 6 is
# cut off and loses its 20 MW.
#
# We can check the other two rows by eye. Without both 1 and 6, the four buses on the right need 165
# MW and lines 2 and 7 can bring only 142, so 23 are shed although every bus is still connected.
# Without 2 and 7, lines 1 and 6 can just manage.
#
# The N-1 test gives only a pass or a fail. It treats a line that trips five times a year like one
# that hardly ever does, and it ignores double outages. To weigh all those against each other, we
# need probabilities.
#
# ## The harm of a state
#
# We call a set of lines that are out a **state**, and keep it as a `frozenset`, which is a set that
# can be the key of a dictionary. The harm that it does depends on the generators and on the load,
# so we average over both. For the generators we make a {term}`capacity outage table` for each of
# the two buses, and drop the combinations that are rarer than one in ten million. For the load we
# cut [the load-duration curve](adequacy.ipynb#the-load) into steps of 5% of the peak, with one step
# for everything under 70%, and give each step the mean of its hours. All the buses rise and fall
# together.


# %%
def capacities(units):
    chance = pd.Series({0: 1.0})
    for megawatts, q in units:
        running = chance.set_axis(chance.index + megawatts)
        chance = (q * chance).add((1 - q) * running, fill_value=0)
    return chance


first, second = capacities(at_bus_1), capacities(at_bus_2)
supply = pd.DataFrame(
    np.outer(first, second), first.index, second.index
).stack()
supply = supply[supply > 1e-7]

load = pd.Series(np.loadtxt(sources() / "book/hourly-load.txt").ravel() / 100)
steps = load.groupby(np.ceil(20 * load).clip(lower=14)).agg(["mean", "size"])[
    ::-1
]
YEAR = tuple(zip(steps["mean"], steps["size"] / len(load), strict=True))
PEAK = ((1.0, 1.0),)  # Each pair is a level of load, and its share of the time.

# %% [markdown]
# The function `harm` goes down the steps from the highest load. A set of generators that copes with
# one load will cope with any lower one, so it drops those as it goes. The mean MW shed, times the
# hours of a year, which we now take as 8,760, is the
# {term}`energy not served <Energy not served (ENS)>`.


# %%
@functools.cache  # Each set of lines is solved only once.
def harm(out, levels):
    """The chance of any shedding, and the mean MW shed."""
    total, left = np.zeros(2), supply
    for level, share in levels:
        if len(left):
            megawatts = shed(out, left.index.tolist(), level)
            total += share * np.array(
                [left @ (megawatts > 0), left @ megawatts]
            )
            left = left[megawatts > 0]
    return total


perfect = 8760 * harm(UNBUILT, YEAR)[1]
print(f"With perfect lines: {perfect:.1f} MWh a year")

# %% [markdown]
# The last chapter found 9.9 MWh from every single hour, so our steps miss less than 1 MWh.
#
# ## How long does each state last?
#
# If the lines are independent, the probability of a state is a product of unavailabilities and
# availabilities, as it was for [the substation](systems.ipynb). We list every state with up to two
# lines out, since three at once are very rare. Then we add up each state's hours times its harm,
# which gives the {term}`LOLE <Loss of load expectation (LOLE)>` and the ENS. We do that for the
# real load, and also for a load that stays at its peak all year, as many studies assume.


# %%
def listed(rates):
    q = rates * 10 / (8760 + rates * 10)
    # Losing a line swaps its factor 1 - q for q. That ratio is its odds.
    all_up, odds = (1 - q).prod(), dict(q / (1 - q))
    return {
        frozenset(out): 8760 * all_up * np.prod([odds[line] for line in out])
        for number in (0, 1, 2)
        for out in combinations(odds, number)
    }


def indices(hours, unbuilt=UNBUILT, levels=YEAR):
    total = sum(
        time * harm(out | unbuilt, levels) for out, time in hours.items()
    )
    return pd.Series(total, ["LOLE", "ENS"])


built = grid["rate"].drop(list(UNBUILT))
loads = {"real load": YEAR, "peak all year": PEAK}
base = pd.DataFrame(
    {
        name: indices(listed(built), levels=levels)
        for name, levels in loads.items()
    }
)
base.loc["ENS with perfect lines"] = [
    8760 * harm(UNBUILT, levels)[1] for levels in loads.values()
]
base.round(1)

# %% [markdown]
# With the real load, some customer is cut off for about 11 hours a year, and about 132 MWh are not
# served. The lines are to blame for over nine tenths of that. With the load at its peak, the loss
# is about eight times as large, and most of it is the generators' fault. So that short cut does
# more than exaggerate. It points at the wrong culprit, because a shortage of plant needs a high
# load, and a bus that is cut off does not.


# %% tags=["remove-cell"]
@page.demo
def _():
    real, peak = base["real load"], base["peak all year"]
    assert abs(peak["LOLE"] / 8760 - 0.00976) < 1e-5
    assert np.allclose(peak.iloc[1:], [1051, 823], atol=1)
    assert 0 < 9.861 - perfect < 1 and perfect < 0.1 * real["ENS"]
    assert round(real["LOLE"]) == 11 and abs(real["ENS"] - 132) < 1
    assert 7.5 < peak["ENS"] / real["ENS"] < 8.1
    assert np.allclose(list(alone.values()), [0] * 8 + [20], atol=1e-4)
    assert np.allclose(
        [at_full_strength(1, 6), at_full_strength(2, 7)], [23, 0], atol=1e-4
    )


# %% [markdown]
# ## Our doubt about the rates
#
# Our table of lines gives each rate as if it were known. Suppose that each came from five years of
# records, with a prior that adds no outage, so that its {term}`posterior` is a Gamma distribution
# with that mean. We draw all nine rates, list the states again, and repeat that a thousand times.
# The harm of each state is already known, so this is quick.

# %%
rng = np.random.default_rng(seed)
drawn = pd.DataFrame(
    rng.gamma(5 * built, 1 / 5, (1000, 9)), columns=built.index
)

posterior = drawn.apply(lambda rates: indices(listed(rates)), axis=1)
linked = posterior["ENS"].corr(drawn[9])
print(f"Correlation of the ENS with line 9's rate: {linked:.2f}")
posterior.describe(percentiles=[0.05, 0.95]).loc[["mean", "5%", "95%"]].round()

# %% [markdown]
# The doubt hardly moves the means, but the top of each interval is about four times its bottom.
# Nearly all of that comes from one number, the rate of line 9, which rests on five outages. This is
# our doubt about the long-run average. In any single year luck matters even more, since one long
# outage of line 9 costs several hundred MWh.


# %% tags=["remove-cell"]
@page.demo
def _():
    assert np.allclose(posterior.mean(), base["real load"][:2], rtol=0.07)
    assert (
        (posterior.quantile(0.95) / posterior.quantile(0.05))
        .between(3.2, 4.8)
        .all()
    )
    assert posterior["ENS"].corr(drawn[9]) > 0.99


# %% [markdown]
# ## A simulator
#
# The list needs independence, and we know that [real lines trip together](together.ipynb). A
# simulator needs no such assumption. We let outages strike each line at random for many years, and
# give each a duration. Then we sort all the starts and ends by time, and walk through them, keeping
# count of which lines are out.
#
# The first function makes the outages, and the second does the walk. To be quick, it codes a state
# as one number, in which line $i$ adds $2^i$. We try the walk on two outages that we can follow by
# hand.


# %%
def strike(rates, years, mean_hours=10):
    line = np.repeat(rates.index, rng.poisson(rates * years))
    start = rng.uniform(0, 8760 * years, len(line))
    hours = rng.exponential(mean_hours, len(line))
    return pd.DataFrame({"line": line, "start": start, "hours": hours})


def hours_in_states(log, years):
    times = np.r_[log["start"], log["start"] + log["hours"]]
    order = np.argsort(times)
    line = np.tile(log["line"], 2)[order]
    change = np.repeat([1, -1], len(log))[order]

    # A line is out while it has had more starts than ends.
    code = sum(2**i * ((change * (line == i)).cumsum() > 0) for i in grid.index)
    lasted = np.diff(times[order].clip(max=8760 * years), append=8760 * years)
    # Add up the time under each code, and turn the codes back into sets.
    # `each >> i & 1` is 1 if the code holds line i.
    hours = np.bincount(np.r_[0, code], np.r_[times.min(), lasted]) / years
    return {
        frozenset(i for i in grid.index if each >> i & 1): hours[each]
        for each in np.flatnonzero(hours)
    }


two = pd.DataFrame({"line": [1, 6], "start": [100, 104], "hours": [10, 20]})
for out, time in hours_in_states(two, years=1).items():
    print(f"Lines out: {sorted(out)}. Hours: {time:.0f}")

# %% [markdown]
# Line 1 is out from hour 100 to 110, and line 6 from 104 to 124. So they share six hours, just as
# the walk found.
#
# Before we trust the simulator, we run it for 10,000 years with independent lines, where it should
# agree with the list.

# %%
YEARS = 10_000
plain = strike(built, YEARS)
simulated = indices(hours_in_states(plain, YEARS))
pd.DataFrame({"simulated": simulated, "listed": indices(listed(built))}).round(
    1
)

# %% [markdown]
# The two agree to within the simulator's luck. Both call `shed`, so this checks only the hours in
# each state. We checked `shed` by eye above, and the book's tests also hold it to the solver of [a
# planning tool](../book/your-own-network.md).


# %% tags=["remove-cell"]
@page.demo
def _():
    assert np.allclose(simulated, base["real load"][:2], rtol=0.06)


# %% [markdown]
# ## Common modes, and bad weather
#
# Lines 1 and 6 share their towers, and so do 2 and 7. The test system gives these pairs 0.15 and
# 0.5 {term}`common-mode <Common mode>` outages a year, of 16 hours. We strike one line of each
# pair, and copy the outage to the other. These come on top of the lines' own outages, so they also
# raise those lines' rates by a tenth.
#
# For the weather, suppose that storms take up 2% of the time and bring 40% of the outages. We keep
# every outage that we have, but move two in five of them into a storm, of which there are about
# seven a year, each a day long. So no line's yearly rate changes.


# %%
def with_common_modes(log):
    one = strike(pd.Series({1: 0.15, 2: 0.5}), YEARS, mean_hours=16)
    return pd.concat([log, one, one.assign(line=one["line"] + 5)])  # 6, 7


def with_storms(log, share=0.4):
    storms = rng.uniform(0, 8760 * YEARS, int(0.02 * 365 * YEARS))
    moved = rng.choice(storms, len(log)) + rng.uniform(0, 24, len(log))
    stormy = rng.random(len(log)) < share
    return log.assign(start=np.where(stormy, moved, log["start"]))


logs = {
    "independent": plain,
    "with common modes": with_common_modes(plain),
    "with storms": with_storms(plain),
    "with both": with_common_modes(with_storms(plain)),
}
cases = {name: hours_in_states(log, YEARS) for name, log in logs.items()}
added = pd.DataFrame({name: indices(hours) for name, hours in cases.items()}).T
added["due to lines"] = added["ENS"] - perfect
added.round(1)


# %% tags=["remove-input"]
@page.demo
def _():
    independent, common, storms, both = added["due to lines"]
    assert min(common, storms) / independent > 1 and both < 1.25 * independent
    return f"""
        Together they raise the lines' part only from {independent:.0f} MWh to {both:.0f}. That may
        surprise you, after all that we have said about outages that come together. But this grid's
        risk is nearly all in line 9, which does its harm alone. The pairs that share towers
        matter only when the load is high or a generator is down too. An exercise shows how that
        changes once the weak spot is mended."""


# %% [markdown]
# ## Which line is worth the money?
#
# We can halve the rate of any one line's own outages for 0.15 million dollars a year. Or we can
# build line 10 for 0.55 million a year, or line 11 for 0.8 million. Say that each MWh not served
# costs the customers 5,000 dollars. These prices are made up, and each new line would take a route
# of its own.
#
# We have just seen that dependence adds little here, so we can use the list, which has no luck in
# it. To improve a line we halve its rate. To build one we take it out of the unbuilt set, and let
# it fail like any other. We try every action under both kinds of load.

# %%
choices = {}  # The rates, the unbuilt lines and the cost
for line in [1, 2, 3, 4, 5, 8, 9]:  # Lines 6 and 7 mirror 1 and 2.
    halved = built.where(built.index != line, built / 2)
    choices[f"Improve line {line}"] = halved, UNBUILT, 0.15
for line, cost in [(10, 0.55), (11, 0.8)]:
    rest = UNBUILT - {line}
    choices[f"Build line {line}"] = grid["rate"].drop(list(rest)), rest, cost

actions = pd.DataFrame(index=list(choices))
for name, (rates, unbuilt, cost) in choices.items():
    for kind, levels in loads.items():
        left = indices(listed(rates), unbuilt, levels)["ENS"]
        saved = base.loc["ENS", kind] - left
        actions.loc[name, f"MWh saved, {kind}"] = saved
        actions.loc[name, f"net gain, {kind}"] = 0.005 * saved - cost
actions.round(2) + 0  # Adding 0 turns a minus zero into a plain one.

# %% [markdown]
# The gains are in millions of dollars a year. Look first at the real load. Line 2 fails five times
# as often as line 9, and yet improving it saves next to nothing. A watch list of high rates would
# have sent us to the wrong line. Only two actions pay, and both concern the lone line to bus 6.
# Improving that line gains the most.
#
# With the load at its peak all year, building a second line comes out ahead. So the short cut is
# not even safe for comparing designs. It inflates the savings but not the costs, and that favours
# the larger project.
#
# Our verdict also rests on line 9's rate, which we know only from five years of records. Both
# savings are very nearly proportional to it, so we can carry its posterior through without listing
# the states again.

# %%
rivals = ["Improve line 9", "Build line 10"]
rate_9 = rng.gamma(5, 1 / 5, 10_000)
gains = 0.005 * np.outer(rate_9, actions.loc[rivals].iloc[:, 0]) - [0.15, 0.55]

outlook = {"mean gain": gains.mean(0), "chance of a loss": (gains < 0).mean(0)}
print(f"Building is better with probability {np.mean(gains.argmax(1)):.2f}")
pd.DataFrame(outlook, rivals).round(2)

# %% [markdown]
# Improving the line has the higher mean and much the smaller chance of a loss, so [a bold company
# and a cautious one](decisions.ipynb) would agree. Building would be better only if line 9 is a
# good deal worse than its record, which has about one chance in four. But notice that improving it
# leaves the grid short of N-1 security. A planner who must meet that rule has to build, and our
# table says what the rule costs.


# %% tags=["remove-cell"]
@page.demo
def _():
    saved, net, at_peak, peak_net = (column for _, column in actions.items())
    assert (
        list(net.nlargest(2).index) == rivals and (net.drop(rivals) < 0).all()
    )
    assert net[rivals].min() > 0 and peak_net.idxmax() == "Build line 10"
    assert np.allclose(
        at_peak[["Improve line 9", "Improve line 1"]], [99, 7], atol=1
    )
    assert (
        saved["Improve line 2"] < 2 and 0.19 < np.mean(gains.argmax(1)) < 0.29
    )
    assert (gains < 0).mean(0)[0] < (gains < 0).mean(0)[1] / 3


# %% [markdown]
# To do all this on a real grid you need its reactances, ratings and loads. If you have them in a
# planning tool, [a guide](../book/your-own-network.md) shows how to feed it the states that your
# log implies. A log alone can say which lines will be out together, but [it cannot say who will go
# dark](../book/bpa-results.md#cut-offs-and-customers).
#
# ## What we learnt
#
# - A study of a grid has two halves: the hours spent in each state, and the load that each state
#   sheds. Solve each distinct state once.
# - The N-1 test finds the weak spots, and probabilities say what they cost.
# - Use the real load. Holding it at its peak can change which design wins.
# - Where one outage is enough to do harm, rates decide the risk. Where it takes two, dependence
#   does.
# - The line to improve is the one whose outages cost the most, which need not be the one that fails
#   the most.
#
# [The final chapter](evidence.ipynb) asks how we could narrow our intervals.
# {cite:t}`billinton1996` is the classic book on studies of this kind.
#
# ## Exercises

# %% [markdown]
# ```{exercise}
# :label: reliability-1
#
# Line 9 fails once a year for ten hours, and bus 6 then loses all of its load. That load has a peak
# of 20 MW, and averages 61.4% of its peak. With pencil and paper, find the MWh a year that this
# loses, and put it in `radial`. Then compare it with the lines' part of the ENS in our first table
# of results.
# ```
#
# ```{solution-start} reliability-1
# :class: dropdown
# ```

# %% tags=["solution"]
radial = 1 * 10 * 20 * 0.614
print(f"{radial:.0f} MWh of {base.iloc[1, 0] - perfect:.0f}")

# %% tags=["check", "remove-cell"]
page.answer(
    "radial", 122.8, hint="Multiply the rate, the hours and the mean MW."
)

# %% [markdown]
# One multiplication gives nearly all of the answer. It is always worth making such an estimate
# before trusting a simulation.
#
# ```{solution-end}
# ```

# %% [markdown]
# ```{exercise}
# :label: reliability-2
#
# Make the N-1 test harder. Take one of the 40 MW generators at bus 2 out for maintenance, so that
# the buses can make 110 and 90 MW. Use `shed` to take out each line in turn at the peak load, and
# put the largest shedding among lines 1 to 8 in `next_worst`. Then do the same with the generator
# taken from bus 1 instead, and put that in `other_bus`.
# ```
#
# ```{solution-start} reliability-2
# :class: dropdown
# ```


# %% tags=["solution"]
def worst(capacity):
    return max(shed(UNBUILT | {line}, [capacity])[0] for line in range(1, 9))


next_worst, other_bus = worst([110, 90]), worst([70, 130])
print(f"{next_worst:.1f} MW and {abs(other_bus):.1f} MW")

# %% tags=["check", "remove-cell"]
_both = np.max(
    [shed(UNBUILT | {_line}, [[110, 90], [70, 130]]) for _line in range(1, 9)],
    axis=0,
)
page.answer(
    "next_worst", _both[0], tol=0.05, hint="Keep the unbuilt lines out too."
)
page.answer(
    "other_bus", _both[1], tol=0.05, hint="The buses can make 70 and 130 MW."
)


# %% tags=["remove-cell"]
@page.demo
def _():
    assert next_worst > 1 > other_bus


# %% [markdown]
# The two cases have the same total capacity, so the last chapter could not tell them apart. Once
# lines can fail, it matters where the power is made.
#
# ```{solution-end}
# ```

# %% [markdown]
# ```{exercise}
# :label: reliability-3
#
# Suppose that line 10 is built. Use `indices` with `unbuilt=frozenset({11})` on
# `cases["independent"]` and on `cases["with both"]`, in which line 10 never fails. Take off what is
# lost with perfect lines, which is `8760 * harm(frozenset({11}), YEAR)[1]`. By what factor do
# storms and common modes now multiply the lines' part? Put it in `firm_factor`.
# ```
#
# ```{solution-start} reliability-3
# :class: dropdown
# ```

# %% tags=["solution"]
unbuilt = frozenset({11})
apart, both = (
    indices(cases[name], unbuilt)["ENS"] - 8760 * harm(unbuilt, YEAR)[1]
    for name in ("independent", "with both")
)
firm_factor = both / apart
print(f"From {apart:.2f} MWh to {both:.2f}: a factor of {firm_factor:.1f}")

# %% tags=["check", "remove-cell"]
_left = frozenset({11})
_parts = [
    sum(
        t * (harm(s | _left, YEAR) - harm(_left, YEAR))[1]
        for s, t in cases[_name].items()
    )
    for _name in ("independent", "with both")
]
page.answer(
    "firm_factor",
    _parts[1] / _parts[0],
    rel=0.03,
    hint="Subtract the generators' part from each before you divide.",
)


# %% tags=["remove-cell"]
@page.demo
def _():
    assert firm_factor > 3


# %% [markdown]
# The factor is rough, since even 10,000 years hold few independent double outages. But once the
# weak spot is mended, a study that takes outages to be independent misses most of what the lines
# still cost. The stronger the grid, the more its dependence matters.
#
# ```{solution-end}
# ```
