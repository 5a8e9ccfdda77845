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
# # The records of a grid
#
# What does a utility's outage log tell us before any model does?
#
# Until now the counts were handed to us. In practice they must be dug out of a log that was kept
# for another purpose, and every later result rests on how that is done. This chapter and the next
# six follow the paper of {cite:t}`zhou2019`, section by section. [A separate
# page](../book/paper.md) says what came before the paper, and where to find each of its figures.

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
from outage_rates.book.page import Page, amount, plain

counts = outage_rates.load(data, lines=lines, years=years, **options)
page = Page(counts)
counts = page.counts
early = counts.select_years(counts.years[:3])
records = page.using(
    (early.totals > 0).sum() >= 20,
    "twenty lines with outages in the first three years",
    most=600,
)

# %% [markdown]
# ## Where this part leads
#
# The pumps all shared one {term}`prior`. The paper gives each line a prior of its own, from what we
# know about that line. Here is what that does for two lines whose first years of records are
# exactly alike.

# %% tags=["hide-input"]
import matplotlib.pyplot as plt
import numpy as np

early = records.select_years(records.years[:3])
fit = outage_rates.fit(early, seed=seed, draws=draws, cache=cache)
table = fit.table().query("years > 0")
alike = max((rows for _, rows in table.groupby(["outages", "years"])), key=len)
pair = alike.sort_values("rate").iloc[[0, -1]]

edges = np.linspace(0, pair["upper"].max(), 40)
for line, style in zip(pair.itertuples(), ["-", "--"], strict=True):
    size = [f"{line.length_miles:g} miles", f"{line.voltage_kv:g} kV"]
    known = [each for each in size if not each.startswith("nan")]
    label = " at ".join(known) or plots.label(line.Index)
    look = {"color": plots.COLOURS["Paper"], "ls": style, "label": label}
    plots.outline(plt.gca(), fit.rates[line.Index], edges, **look)
shared = pair["conventional_rate"].iloc[0]
plt.axvline(shared, color="#D55E00", lw=3, label="Count over years, for both")
plt.xlabel("Rate (outages per year)")
plt.legend()
plt.show()


# %% [markdown] tags=["caption"]
# The posteriors of two lines with the same record, under the paper's model.


# %% tags=["remove-input"]
page.check(fit)
low, high = pair.itertuples()
page.say(f"""
    Each of these lines had {amount(low.outages, "outage")} in {
    amount(round(low.years, 1), "year")
}, so counting gives both the same estimate, at the orange line. Yet the model expects
    {low.rate:.2f} outages a year of the one with the solid outline, and
    {
    high.rate:.2f} of the other, because it has seen how other lines of each kind behave.""")

# %% [markdown]
# It takes four chapters to get the ingredients ready. This one gets the counts. The next two say
# which lines are [alike](scaling.ipynb) and which are [near](kernels.ipynb), and the fourth makes
# [a rough estimate](regression.ipynb) of how much each matters. Then we [write the
# model](model.ipynb).
#
# ## The demo utility
#
# The paper uses the records of the Bonneville Power Administration (BPA). This book can be built on
# those, or [on your own](../book/your-own-data.md), and the first lines of each page say which
# records it uses. If it is given none, it uses a **demo utility**, which we simulated. Every
# edition turns to the demo at times, since a simulation has one great advantage: we know the truth,
# and can mark our own work. Here is how the demo was made.
#
# 1. We drew a fictional grid of 550 lines in 12 districts.
# 2. We gave each line a lasting rate. It is higher for long lines and high voltages, is somewhat
#    alike within a district, and has a large random part.
# 3. We made each of fourteen years a little stormier or calmer for the whole grid, and gave each
#    line good and bad years of its own.
# 4. We gave each line one chance in fifty of ageing, which means that it fails six times as often
#    in the last four years.
# 5. We drew the outages, let them bunch in storms and joint trips, and buried them in an untidy
#    log.
#
# No model in this book is told any of that.
#
# ## A raw log
#
# A log has one row for each time that something was switched out. These are a few rows of the
# demo's log, which is laid out like BPA's. We show five of its eleven columns.

# %% tags=["remove-cell"]
page.simulated = True

# %%
import seaborn as sns

from outage_rates import synthetic

log, _ = synthetic.demo_records()
columns = ["Name", "Line Type", "Outage Type", "Duration (minutes)", "Cause"]
log.loc[100:107, columns]

# %% tags=["remove-input"]
counts = page.using()

# %% [markdown]
# Most rows of such a log are not failures of a line, and the paper sets them aside by five rules.
#
# - **Planned** outages are for maintenance. Only **automatic** ones, where protection tripped the
#   line, are counted.
# - **Momentary** outages last a minute or less. The breakers open, the arc goes out and they close
#   again by themselves.
# - A **tap** is a short branch off a main line, and a **section** is one stretch of it. When the
#   line trips they get rows of their own, with a line type other than `L`. Counting those would
#   count one event twice.
# - High-voltage direct-current (HVDC) lines are a different technology, and are left out.
# - Several outages of one line on one day count once, since they usually have a single cause.
#
# The function `outage_rates.load` reads a log and applies these rules. The folded cell at the top
# has called it, and put the result in `counts`. Its **audit** says what became of every row.

# %%
fate = counts.audit.reasons()
fate["counted"] = counts.audit.counted
fate

# %% [markdown]
# The audit also notes whatever `load` had to assume. Here are its notes. A word in them that begins
# with two dashes is an option that would change the assumption.

# %% tags=["remove-input"]
notes = "\n".join(f"- {plain(note)}" for note in counts.audit.notes)
page.say(notes or "There was nothing to assume.")

# %% [markdown]
# Always read the audit. In a whole log like BPA's it is normal for only about one row in twenty to
# be counted, while a rule that found nothing to drop, as in an extract that was cleaned already,
# gets no row in the table. But if a rule has thrown away far more or fewer rows than you expected
# of your own file, no statistics will repair the damage. Each rule can be [switched
# off](../book/input-reference.md).
#
# ## The table of counts
#
# What remains is a table with a row for each line and a column for each year. Here is its top left
# corner.

# %%
counts.yearly.iloc[:6, :8]

# %% tags=["remove-input"]
if not counts.has_years:
    page.say(
        "These records are totals, so their one column stands for no year."
    )

# %% [markdown]
# A second table of the same shape, `counts.exposure`, holds the part of each year for which each
# line was in service. A third describes the lines themselves. A **district** is an area with its
# own maintenance crew, and a long line can cross several, so each entry of that column is a tuple
# of names.

# %%
counts.lines[["voltage_kv", "length_miles", "districts"]].head(6)

# %% [markdown]
# ```{note}
# A log lists only the lines to which something happened. Leaving out those that never tripped makes
# the rest look worse than they are, just as dropping [censored waits](lifetimes.ipynb) did. So we
# also take lines from planned outages, and from an inventory if you give one. If some are still
# missing, [the model can allow for that](model.ipynb).
# ```
#
# ## Conventional rates
#
# Now we can do what most utilities do, and divide each line's total count by its years in service.

# %%
rate = (counts.totals / counts.years_observed).dropna()

sns.histplot(rate, bins=30, color="#D55E00")
sns.rugplot(rate, color="black", alpha=0.3)
plt.xlabel("Count over years (outages per year)")
plt.ylabel("Lines")
plt.show()


# %% [markdown] tags=["caption"]
# The conventional estimates of all the lines' rates. Each tick along the bottom is a line, and
# lines with the same estimate share a tick.


# %% tags=["remove-input"]
page.say(f"""
    Of these estimates, {(rate == 0).mean():.0%} are exactly zero. The tail on the right stretches
    out to a line with {rate.max():.1f} outages a year. The mean is {rate.mean():.2f}, and the SD
    is {rate.std(ddof=0):.2f}.""")


# %% tags=["remove-cell"]
@page.demo
def _():
    assert len(counts.lines) == 550 and len(counts.years) == 14
    assert counts.lines["districts"].explode().nunique() == 12


# %% [markdown]
# Be careful in reading the width of this histogram. Part of it is real differences between lines,
# and part is only the luck of the counts. BPA's real records show that well.
#
# We have two sets of them, and will use both throughout the book. One is BPA's own table for 1999.
# The other covers 2016 to 2021, and is labelled *model-transcribed*, because a language model
# copied its rows out of a third party's file. It could hold slips, and it lacks the lines that
# never tripped at all. Those that you will see at zero did trip, but only for a moment each time.
# [The page of real results](../book/bpa-results.md) says how it was checked.

# %% tags=["remove-input"]
page.bpa("exploration")

# %% [markdown] tags=["caption"]
# The same histogram for BPA's real records, from one year and from six. The insets set our figures
# beside the paper's. Their last row is explained in the next section.

# %% [markdown]
# With a single year, the estimates can only be whole numbers, and most are zero. With six years the
# histogram is much narrower. That is mainly because the luck has begun to average out. Separating
# the real differences from the luck is the whole job of the model that we are going to build.
#
# ## Are the counts Poisson?
#
# Our models assume that a line's outages come at a steady rate, and the Poisson distribution makes
# that easy to test, because its variance equals its mean. So for each line we divide the variance
# of its yearly counts by their mean. We use only whole years in service.
#
# Not every log can support such a test, since it may cover only one year. So here, as in many later
# sections, a folded cell makes a variable called `records`. Usually that is just another name for
# `counts`. If those will not do, it holds the demo's counts instead, and the page tells you so.

# %% tags=["hide-input"]
repeated = ((counts.exposure == 1).sum(axis=1) > 1) & (counts.totals > 0)
records = page.using(repeated.sum() >= 10, "ten lines with two years or more")

# %%
whole = records.yearly.where(records.exposure == 1)
ratio = (whole.var(axis=1) / whole.mean(axis=1)).dropna()

sns.histplot(ratio, bins=40, color="grey")
plt.axvline(1, color="black", ls="--", label="Poisson")
plt.xlabel("Variance over mean of the yearly counts")
plt.ylabel("Lines")
plt.legend()
plt.show()

# %% [markdown] tags=["caption"]
# Each line's ratio of variance to mean. Under a steady rate the ratios would average 1.

# %%
print(
    f"Mean ratio {ratio.mean():.3f}, with a standard error of {ratio.sem():.3f}"
)

# %% [markdown]
# One line's ratio is very noisy, so only the average says much. Its **standard error** is the
# amount by which chance typically moves it. An average that is more than two standard errors above
# 1 means that years differ by more than a steady rate allows. This is called **overdispersion**.

# %% tags=["remove-input"]
excess = (ratio.mean() - 1) / ratio.sem()
page.say(
    f"Ours is {excess:.0f} standard errors above 1, so these counts are "
    "overdispersed."
    if excess > 2
    else "Ours is not that far above 1, so these counts could be Poisson."
)

# %% [markdown]
# The paper finds a ratio of 1.2. That will return when we check its model.
#
# ## The network
#
# Logs seldom come with a map. But a line's name usually holds the two substations that it joins,
# and engineers call those its **buses**. By joining lines wherever their buses have the same name,
# we get the network. The paper credits this way of deducing a network from a log to
# {cite:t}`dobson2016`.

# %% tags=["hide-input"]
records = page.using(
    (counts.lines["buses"].str.len() > 1).sum() >= 10,
    "ten lines with known substations",
    most=600,
)

# %%
import networkx as nx

graph = nx.MultiGraph()  # "Multi" allows two lines between the same buses
for buses in records.lines["buses"]:
    nx.add_path(graph, buses)

print("Substations:", graph.number_of_nodes())
print("Separate pieces:", nx.number_connected_components(graph))

# %% tags=["hide-input"]
_, ax = plt.subplots(figsize=(7.2, 5.5))
shade = (records.totals / records.years_observed).fillna(0)
plots.network_map(ax, records.lines, shade)
plt.show()


# %% [markdown] tags=["caption"]
# The network deduced from the lines' names, with darker lines for higher conventional rates. The
# layout is not geographic, and any pieces that do not join the rest are set apart from it.


# %% tags=["remove-input"]
darkest = records.lines.loc[shade.nlargest(min(20, len(shade) // 2)).index]
said, districts = (
    "Look at whether the dark lines huddle together.",
    darkest["districts"].explode(),
)
if districts.nunique() > 1:
    leading = set(districts.value_counts().index[:2])
    dark, every = (
        each["districts"].map(lambda its: bool(leading & set(its))).mean()
        for each in (darkest, records.lines)
    )
    said += f""" Of the {len(darkest)} darkest, {dark:.0%} touch one of just two districts, against
        {every:.0%} of all the lines. But we picked those two for their dark lines, so even chance
        would give some gap."""
if records.has_lengths:
    said += f""" The darkest lines have a median length of
    {darkest["length_miles"].median():.0f} miles, against
        {records.lines["length_miles"].median():.0f} for all the lines. What a line is like may
        matter as much as where it is."""
page.say(said)

# %% tags=["remove-input"]
counts = page.using()
page.bpa("network", "2016-2021")

# %% [markdown] tags=["caption"]
# Such a map for BPA's real records of 2016-2021, in a layout of its own, which corresponds to the
# paper's Figure 1. The loose pieces are lines whose names do not tie them to the rest.

# %% [markdown]
# The paper sees patches of colour in its own map, and concludes that neighbouring lines have
# similar rates. That is plausible, since neighbours share their weather and their trees. But eyes
# find patches in pure noise too, so we will let a model decide.
#
# ## What we learnt
#
# - Turning a log into counts takes rules, and every row should be accounted for.
# - The spread of {term}`conventional rates <Conventional estimate>` mixes real differences between
#   lines with the luck of the counts.
# - The log also gives us each line's length, voltage, districts and neighbours.
#
# [Next](scaling.ipynb) we prepare length and voltage for use in a model.
#
# ## Exercises

# %% [markdown]
# ```{exercise}
# :label: exploration-1
#
# A line had the yearly counts 0, 0, 3, 0 and 2. Work out its ratio of variance to mean by hand,
# dividing the sum of the squared distances from the mean by 4, as pandas does. Put it in `by_hand`.
# ```
#
# ```{solution-start} exploration-1
# :class: dropdown
# ```

# %% tags=["solution"]
by_hand = (1 + 1 + 4 + 1 + 1) / 4 / 1
print(by_hand)

# %% tags=["check", "remove-cell"]
page.answer(
    "by_hand", 2, hint="The mean is 1. Square each count's distance from it."
)

# %% [markdown]
# A ratio of 2 sounds large, but a steady line gives that much or more about one time in ten. Five
# years cannot convict a single line.
#
# ```{solution-end}
# ```

# %% [markdown]
# ```{exercise}
# :label: exploration-2
#
# Suppose that every line in service had the same rate, the total count over the total exposure.
# What share of them would have no outage at all? Put it in `zeros_expected`, and compare it with
# the records.
# ```
#
# ```{solution-start} exploration-2
# :class: dropdown
# ```

# %% tags=["solution"]
time = counts.years_observed[rate.index]
overall = counts.totals.sum() / time.sum()
zeros_expected = np.exp(-overall * time).mean()
print(f"Expected {zeros_expected:.3g}, observed {(rate == 0).mean():.3g}")

# %% tags=["check", "remove-cell"]
_time = counts.exposure.sum(axis=1).loc[lambda t: t > 0]
page.answer(
    "zeros_expected",
    np.mean(np.exp(-_time / _time.sum()) ** counts.totals.sum()),
    hint="A line's chance of no outage is exp(-rate times its years).",
)

# %% [markdown]
# More zeros than expected are a sign that the lines really differ. It is the same argument by which
# we rejected full pooling for the pumps.
#
# ```{solution-end}
# ```

# %% [markdown]
# ```{exercise}
# :label: exploration-3
#
# Change a rule. Read the demo with `outage_rates.load(keep_momentary=True)`, and put its total
# count divided by that of the plain `outage_rates.load()` in `with_momentary`.
# ```
#
# ```{solution-start} exploration-3
# :class: dropdown
# ```

# %% tags=["solution"]
kept = outage_rates.load(keep_momentary=True).totals.sum()
with_momentary = kept / outage_rates.load().totals.sum()
print(f"{with_momentary:.2f} times as many simulated outages")

# %% tags=["check", "remove-cell"]
page.answer(
    "with_momentary",
    outage_rates.load(keep_momentary=True).audit.counted
    / synthetic.demo_records()[1].to_numpy().sum(),
    hint="Sum the totals of each, and divide.",
)

# %% [markdown]
# One rule moves the grid's average rate by far more than any choice of model will. Before you
# compare two utilities' rates, make sure that they count the same things.
#
# ```{solution-end}
# ```
