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
# In [the last chapter](systems.ipynb) a system worked as long as some path was left. On a grid that
# is not enough, because the remaining lines may be too weak to carry the load. So we need two new
# tools: one that says how much load must be cut in a given state, and one that says how long the
# grid spends in each state. We will write both for a system that is small enough to check by hand.
# Then we add, one at a time, the things that this book has found in real records, and see which of
# them matter.

# %% tags=["parameters", "hide-input"]
data = None  # A file, a folder or a list of them; None is the simulated demo
lines = None  # An inventory of the lines
years = None  # Such as 1999 or "2016-2021"
options = {}  # For the reader, such as {"date_order": "dmy"}
seed = 0  # Fixes the random numbers
draws = 1000  # How many draws each of the sampler's four chains keeps
cache = ".fits"  # A folder in which the chapters share their fits

# %% tags=["hide-input"]
import functools
from itertools import combinations

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from scipy import optimize, sparse

import outage_rates
from outage_rates import plots, risk
from outage_rates.book.page import Page

counts = outage_rates.load(data, lines=lines, years=years, **options)
page = Page(counts)
page.simulated = False
page.say("""
    *Those records come in only in the last section. The rest of the chapter uses
    a published test system, and is the same in every build of the book.*""")

# %% [markdown]
# ## The Roy Billinton Test System
#
# {cite:t}`billinton1989` made up this grid for teaching. It has six {term}`buses <Bus>` and nine
# lines. All its generators are at buses 1 and 2, and can make 240 megawatts (MW) against a peak
# load of 185. Each line has a **rating**, which is the most power that it may carry, and a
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
def shed(out, capacity):
    """MW shed with these lines out, for each row of MW at buses 1 and 2."""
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
    most = np.tile(np.r_[np.zeros(6), demand, np.full(6, np.inf)], (n, 1))
    most[:, :2] = capacity
    found = optimize.linprog(
        np.tile(np.repeat([0, 1, 0], 6), n),  # Only shedding has a cost.
        A_eq=sparse.kron(sparse.eye(n), balance),
        b_eq=np.tile(demand, n),
        A_ub=sparse.kron(sparse.eye(n), np.vstack([loading, -loading])),
        b_ub=np.tile(up["rating"], 2 * n),
        bounds=np.column_stack([np.zeros(18 * n), most.ravel()]),
    )
    return found.x.reshape(n, 18)[:, 6:12].sum(axis=1).round(6)


for out in [set(), {1}, {9}, {1, 6}, {2, 7}]:
    (megawatts,) = shed(UNBUILT | out, [[110, 130]])
    print(f"Lines out: {sorted(out)}. Shed: {abs(megawatts):.0f} MW")

# %% [markdown]
# We can check these by eye. With every generator running, the grid can spare line 1. Without line
# 9, bus 6 is cut off and loses its 20 MW. Without both 1 and 6, the four buses on the right need
# 165 MW and lines 2 and 7 can bring only 142, so 23 are shed although every bus is still connected.
# Without 2 and 7, lines 1 and 6 can just manage.
#
# Generators fail too, and are down for far more of the time than lines. They fail independently, so
# we can list the chance of every capacity exactly, by adding one unit at a time. We drop the states
# that are rarer than one in ten million.
#
# As is usual for this system, we hold the load at its peak for all 8,760 hours of the year. That is
# good for comparing designs, but a real year would lose much less. The mean MW shed, times those
# hours, gives the megawatt-hours (MWh) that are lost in a year.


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


@functools.cache  # Each set of lines is solved only once.
def harm(out):
    """The chance of any shedding, and the mean MW, over the generators."""
    megawatts = shed(out, supply.index.tolist())
    return np.array([supply @ (megawatts > 0), supply @ megawatts])


print(f"{len(supply)} states of the generators")
print(f"With perfect lines: {8760 * harm(UNBUILT)[1]:.0f} MWh a year")

# %% [markdown]
# So energy is lost even if no line ever fails. The generators have only 55 MW to spare, and it
# takes just two of the large ones to be down at once for the supply to fall short.
#
# ## A simulator
#
# Now for the lines. We let outages strike each line at random for many years, and give each a
# duration. Then we sort all the starts and ends by time, and walk through them, keeping count of
# which lines are out. That gives the hours spent in each **state**, by which we mean a set of lines
# that are out.
#
# The first function makes the outages, and the second does the walk. To be quick, it codes a state
# as one number, in which line $i$ adds $2^i$. We try the walk on two outages that we can follow by
# hand.

# %%
rng = np.random.default_rng(seed)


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
# Two figures sum up a grid's reliability. The **loss of load probability** (LOLP) is the share of
# the time in which some load is shed. The **energy not served** (ENS) is the megawatt-hours shed in
# a year. For each, we add up the states' hours times their harm.
#
# Before we trust the simulator, we check it by another route. If lines are independent, the
# probability of a state is a product of unavailabilities and availabilities, as in the last
# chapter. We list every state with up to two lines out.


# %%
def indices(hours, unbuilt=UNBUILT):
    total = sum(time * harm(out | unbuilt) for out, time in hours.items())
    return pd.Series(total / [8760, 1], ["LOLP", "ENS"])


YEARS, built = 10_000, grid["rate"].drop(list(UNBUILT))
plain = strike(built, YEARS)

q = built * 10 / (8760 + built * 10)
listed = {
    frozenset(out): 8760 * q.where(q.index.isin(out), 1 - q).prod()
    for number in (0, 1, 2)
    for out in combinations(built.index, number)
}
routes = {"simulated": hours_in_states(plain, YEARS), "listed": listed}
base = pd.DataFrame({name: indices(hours) for name, hours in routes.items()}).T
base.round({"LOLP": 5, "ENS": 0})

# %% [markdown]
# The two routes agree. Load is shed about 1% of the time, and about 1,050 MWh a year are not
# served. We saw that 823 would be lost even with perfect lines, so the lines are to blame for
# about 230.
#
# Both routes call `shed`, so this checks only the hours in each state. We checked `shed` by eye
# above, and the book's tests also hold it to the solver of [a planning
# tool](../book/your-own-network.md). The list was quicker than the simulator, and has no luck in
# it. But it needs independence, and the simulator does not, which is what we will use it for now.


# %% tags=["remove-cell"]
@page.demo
def _():
    assert abs(base.loc["listed", "LOLP"] - 0.00976) < 1e-5
    assert abs(base.loc["listed", "ENS"] - 1051) < 1
    assert abs(8760 * harm(UNBUILT)[1] - 823) < 1
    assert np.allclose(base.loc["simulated"], base.loc["listed"], rtol=0.015)
    cases = [set(), {1}, {9}, {1, 6}, {2, 7}]
    sheds = [shed(UNBUILT | out, [[110, 130]])[0] for out in cases]
    assert np.allclose(sheds, [0, 0, 20, 23, 0], atol=1e-4)


# %% [markdown]
# ## Our doubt about the rates
#
# Our table of lines gives each rate as if it were known. Suppose that each came from five years of
# records, so that its {term}`posterior` is a Gamma distribution with that mean. We simulate 200
# **futures** of 100 years, each with its own draw of the rates. For comparison we simulate as many
# with the rates fixed, which differ only by luck. Each future gives its average ENS over the
# century.


# %%
def future(rates):
    return indices(hours_in_states(strike(rates, 100), 100))["ENS"]


def drawn():
    return pd.Series(rng.gamma(5 * built, 1 / 5), built.index)


futures = pd.DataFrame(
    {
        "fixed rates": [future(built) for _ in range(200)],
        "uncertain rates": [future(drawn()) for _ in range(200)],
    }
)
futures.describe(percentiles=[0.05, 0.95]).loc[["mean", "5%", "95%"]].round()

# %% [markdown]
# The doubt hardly moves the mean, because each line has a draw of its own. Twin lines that shared
# one draw would raise it a little, as the transformers did. But over a century the doubt makes the
# interval about three times as wide. Over longer spans the luck in the first column would shrink to
# nothing, and the doubt would stay. So a study with fixed rates claims to know the long-run average
# exactly, which the records do not allow. For a single year it is the other way round, and luck
# outweighs the doubt: one long outage of line 9 costs several hundred MWh.


# %% tags=["remove-cell"]
@page.demo
def _():
    widths = futures.quantile(0.95) - futures.quantile(0.05)
    assert 2.2 < widths.iloc[1] / widths.iloc[0] < 4.3
    assert np.allclose(futures.mean(), 1051, atol=30)


# %% [markdown]
# ## Common modes, and bad weather
#
# Lines 1 and 6 share their towers, and so do 2 and 7. The test system gives these pairs 0.15 and
# 0.5 {term}`common-mode <Common mode>` outages a year, of 16 hours. We strike one line of each
# pair, and copy the outage to the other.
#
# For the weather we use the figures of [an earlier exercise](weather.ipynb): storms take up 2% of
# the time and bring 40% of the outages. We keep every outage that we have, but move two in five of
# them into a storm, of which there are about seven a year, each a day long. So no line's yearly
# rate changes.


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
added["due to lines"] = added["ENS"] - 8760 * harm(UNBUILT)[1]
added.round({"LOLP": 4, "ENS": 0, "due to lines": 0})


# %% tags=["remove-input"]
@page.demo
def _():
    alone, common, storms, _ = added["due to lines"]
    assert common > 1.2 * alone and 1.02 * alone < storms < common
    return f"""
        Common modes raise the lines' part from {alone:.0f} MWh to {common:.0f}, although
        they add only 1.3 outages of a line to the 21 of an ordinary year. They strike
        exactly the pairs that back each other up. Storms raise it only to {storms:.0f}.
        They make double outages several times as frequent, but they pick their pairs at
        random, and most pairs cost this grid little."""


# %% [markdown]
# So on this grid the common modes matter most for the mean, and our doubt about the rates matters
# most for the interval of the long-run average. On a grid where no single outage does harm, the
# lines cost something only when they are out together, and the weather would make up more of that.
#
# ## Which line is worth the money?
#
# The generators cause most of the loss, but say that we own only the lines. We can halve the rate
# of any one line's own outages for 0.15 million dollars a year. Or we can build line 10 for 0.55
# million a year, or line 11 for 0.8 million. Say that each MWh not served costs the customers 5,000
# dollars. These prices are made up. Each new line would take a route of its own, and so have no
# common mode.
#
# We try every action on the same simulated history, with storms and common modes, so that luck
# cancels out of the comparison. To halve a line's rate we remove every other one of its own
# outages. To build a line we take it out of the unbuilt set. It has been failing in our history all
# along, so that it gets its fair share of storms.

# %%
own = with_storms(strike(grid["rate"], YEARS))
common = with_common_modes(own[:0])  # Added to an empty log


def not_served(own, unbuilt=UNBUILT):
    hours = hours_in_states(pd.concat([own, common]), YEARS)
    return indices(hours, unbuilt)["ENS"]


today, actions = not_served(own), {}
for line in [1, 2, 3, 4, 5, 8, 9]:  # Lines 6 and 7 mirror 1 and 2.
    halved = own.drop(own.index[own["line"] == line][::2])
    actions[f"Improve line {line}"] = today - not_served(halved), 0.15
for line, cost in [(10, 0.55), (11, 0.8)]:
    actions[f"Build line {line}"] = (
        today - not_served(own, UNBUILT - {line}),
        cost,
    )

actions = pd.DataFrame(actions, ["MWh saved", "cost"]).T
actions["net gain"] = 0.005 * actions["MWh saved"] - actions["cost"]
actions.round({"MWh saved": 0, "net gain": 2})


# %% tags=["remove-input"]
@page.demo
def _():
    saved, net = actions["MWh saved"], actions["net gain"]
    assert list(net.nlargest(2).index) == ["Build line 10", "Improve line 9"]
    assert (net.drop(["Build line 10", "Improve line 9"]) < 0).all()
    assert 88 < saved["Improve line 9"] < 110 and saved["Improve line 2"] < 25
    assert net["Build line 10"] < 1.7 * net["Improve line 9"]
    return f"""
        The costs and the gains are in millions of dollars a year. Line 2 fails five times
        as often as line 9, and yet improving it saves only
        {saved["Improve line 2"]:.0f} MWh, against {saved["Improve line 9"]:.0f}. A watch
        list of high rates would have sent us to the wrong line. Only two actions pay, and
        both concern the lone line to bus 6. Building a second one there gains the most."""


# %% [markdown]
# That verdict rests on line 9's rate, which we said that we know only from five years of records.
# Both savings are very nearly proportional to it, so we can carry its posterior through without
# simulating again.

# %%
rate_9 = rng.gamma(5, 1 / 5, 10_000)
rivals = actions.loc[["Improve line 9", "Build line 10"]]
gains = 0.005 * np.outer(rate_9, rivals["MWh saved"]) - rivals["cost"].values

outlook = {
    "mean gain": gains.mean(axis=0),
    "chance of a loss": (gains < 0).mean(0),
}
print(f"Building is better with probability {np.mean(gains.argmax(1)):.2f}")
pd.DataFrame(outlook, rivals.index).round(2)

# %% [markdown]
# Building has the higher mean, but it is the better choice in only about six draws out of ten, and
# it could lose money. Improving the line is almost sure to pay. As [we saw with
# treatments](treatments.ipynb), a company that can bear the risk should build, and a cautious one
# has good reason not to. The call is close enough for our simplifications to matter. If bus 6 took
# only 70% of its peak on average, both savings would shrink by that factor, and improving the line
# would come out ahead. Improving would also win if line 10 had to share line 9's towers, and the
# pair had common modes as lines 1 and 6 do. Those would cost 0.15 × 16 hours × 20 MW, which is 48
# MWh or 0.24 million dollars a year, and that is more than building's lead.


# %% tags=["remove-cell"]
@page.demo
def _():
    lighter = 0.7 * 0.005 * rivals["MWh saved"] - rivals["cost"]
    shared = gains.mean(axis=0) - [0, 0.005 * 0.15 * 16 * 20]
    assert lighter.argmax() == shared.argmax() == 0
    assert 0.5 < np.mean(gains.argmax(1)) < 0.72
    assert (gains < 0).mean(0)[0] < 0.04 and (gains < 0).mean(0)[1] > 0.07


# %% [markdown]
# ## When all you have is the log
#
# To do this on a real grid you need its reactances, ratings and loads. If you have them in a
# planning tool, [a guide](../book/your-own-network.md) shows how to feed it the states that your
# log implies.
#
# A log alone gives only the substations at the ends of each line. With those, `risk.assess` can
# still ask how often a substation is **cut off**, with no path left to a supply. It fits our models
# of [rates](extended.ipynb) and [repair times](repairs.ipynb), and simulates futures much as we
# did. For common modes and storms it draws on [the log's own events](together.ipynb). It also
# **replays** the log on the same network, to count what was really cut off. We call a substation
# {term}`firm <Firm substation>` if no single outage can cut it off, and we use the last three years
# of records.

# %% tags=["hide-input"]
known, starts = page.counts, []
if known.outages is not None:
    recent = known.select_years(known.years[-3:]).outages
    starts = recent.dropna(subset="duration_minutes")["start"]
records = page.using(
    sum(start != start.normalize() for start in starts)
    >= max(100, len(starts) * 0.6)
    and len(starts) >= 0.9 * len(recent)
    and (known.lines["buses"][known.in_service].str.len() > 1).sum() >= 20,
    "a hundred outages with times and durations, and twenty lines with "
    "substations",
    most=600,
)
page.simulated = records.simulated

# %%
recent = records.select_years(records.years[-3:])
study = risk.assess(recent, futures=40, seed=seed, draws=draws)

columns = ["cut_offs", "cut_offs_if_independent", "cut_offs_recorded"]
kind = study.substations["firm"].map({False: "not firm", True: "firm"})
cut_offs = study.substations[columns].groupby(kind.rename(None)).sum()
cut_offs.columns = ["our model", "independent", "the log"]
cut_offs.round(1)

# %% tags=["remove-input"]
page.check(study.rates, study.repairs)
ours, alone, real = cut_offs.reindex(["firm"], fill_value=0).iloc[0]
said = "The figures are cut-offs a year, added up over the substations."
if "firm" in cut_offs.index:
    said += f""" Firm substations were cut off {real:.1f} times a year in the log. Our
        model expects {ours:.1f}, and independence would have promised {alone:.1f}."""
if real >= 3 and not 2 / 3 < ours / real < 3 / 2:
    said += f""" So our model is well {"above" if ours > real else "below"} the log. A few
        large events can move this figure a long way, since each cuts off many substations
        at once."""
page.say(said)


# %% tags=["remove-input"]
@page.demo
def _():
    firm, (ours, alone, real) = cut_offs.loc[["firm", "not firm"]].values
    assert max(ours, alone) < real and real < 1.35 * min(ours, alone, real)
    assert firm[1] < firm[2] / 10 and 2 / 3 < firm[0] / firm[2] < 3 / 2
    return f"""
        For the firm substations, independence is out by more than a factor of
        ten. In the second row one outage is enough, so it hardly matters whether outages are
        independent. Both simulations fall somewhat short of the {real:.0f} recorded. Luck
        alone can open a gap of that size, since we have only three years, and one outage
        can cut off a whole string of substations."""


# %% [markdown]
# That check is a kind one, since the futures are made of these very years' events. On BPA's
# records we fitted three years and forecast the other three.

# %% tags=["remove-input"]
page.bpa("reliability")

# %% [markdown] tags=["caption"]
# Each of BPA's real years, against the forecast made from the other period. The bars are 90%
# intervals. An overlap is two lines being out at once. The records are from an extract that a
# language model transcribed.

# %% [markdown]
# Independence misses every year. Our model is far closer, and its 90% intervals hold 13 of the 18
# triangles. All the misses are in the later period, which was worse than the earlier one foretold.
# A future that is made of the log's own events can hold nothing larger than the log has seen. So
# treat a forecast from a few calm years as hopeful.
#
# ```{warning}
# This last study has no power flow, and its network is deduced from the lines' names. It knows
# nothing of taps, transformers, planned outages or other utilities' lines, and it guesses where the
# supply comes in. On BPA's records of 1999, only about one cut-off in ten [was matched by an
# interruption of customers](../book/bpa-results.md#cut-offs-and-customers). Use it to
# find places to look at, and not to count megawatt-hours.
# ```
#
# ## What we learnt
#
# - A study of a grid has two halves: the hours spent in each state, and the load that each state
#   sheds. Solve each distinct state once.
# - Uncertainty passes through any simulator if each run takes its own draw of the rates.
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
# Line 9 fails once a year for ten hours, and bus 6 then loses all of its 20 MW. With pencil and
# paper, find the energy a year that this loses, and put it in `radial`. Then compare it with the
# lines' part in the independent case.
# ```
#
# ```{solution-start} reliability-1
# :class: dropdown
# ```

# %% tags=["solution"]
radial = 1 * 10 * 20
print(f"{radial} MWh of {added['due to lines'].iloc[0]:.0f}")

# %% tags=["check", "remove-cell"]
page.answer("radial", 200, hint="Multiply the rate, the hours and the MW.")

# %% [markdown]
# One multiplication gives most of the answer. It is always worth making such an estimate before
# trusting a simulation.
#
# ```{solution-end}
# ```

# %% [markdown]
# ```{exercise}
# :label: reliability-2
#
# Check our decision by the other route. Make the list of states again with line 9's rate halved,
# and with no storms or common modes. Put the MWh a year that this saves in `listed_saving`.
# ```
#
# ```{solution-start} reliability-2
# :class: dropdown
# ```

# %% tags=["solution"]
better = built.where(built.index != 9, 0.5)
q_better = better * 10 / (8760 + better * 10)
again = {
    out: 8760 * q_better.where(q.index.isin(out), 1 - q_better).prod()
    for out in listed
}
listed_saving = indices(listed)["ENS"] - indices(again)["ENS"]
print(f"{listed_saving:.0f} MWh a year")

# %% tags=["check", "remove-cell"]
page.answer(
    "listed_saving", 99, rel=0.02, hint="Only line 9's unavailability changes."
)

# %% [markdown]
# The simulation gave nearly the same. Storms and common modes hardly change the worth of improving
# a line that does its harm alone.
#
# ```{solution-end}
# ```

# %% [markdown]
# ```{exercise}
# :label: reliability-3
#
# Suppose that line 10 is built. Use `indices` with `unbuilt=frozenset({11})` on
# `cases["independent"]` and on `cases["with both"]`, in which line 10 never fails. Take off what is
# lost with perfect lines, which is `8760 * harm(frozenset({11}))[1]`. By what factor do storms and
# common modes now multiply the lines' part? Put it in `firm_factor`.
# ```
#
# ```{solution-start} reliability-3
# :class: dropdown
# ```

# %% tags=["solution"]
unbuilt = frozenset({11})
alone, both = (
    indices(cases[name], unbuilt)["ENS"] - 8760 * harm(unbuilt)[1]
    for name in ("independent", "with both")
)
firm_factor = both / alone
print(f"From {alone:.0f} MWh to {both:.0f}: a factor of {firm_factor:.1f}")

# %% tags=["check", "remove-cell"]
_left = frozenset({11})
_parts = [
    sum(t * (harm(s | _left) - harm(_left))[1] for s, t in cases[_name].items())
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
    assert (
        firm_factor
        > 2 * added["due to lines"].iloc[3] / added["due to lines"].iloc[0]
    )


# %% [markdown]
# Once the weak spot is mended, a study that takes outages to be independent misses most of what the
# lines still cost. The stronger the grid, the more its dependence matters.
#
# ```{solution-end}
# ```
