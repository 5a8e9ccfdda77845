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
# # The paper against us
#
# If we follow the paper's recipe, do we get the paper's numbers?
#
# That is the first test of any piece of research, and of our reading of it. We can only make it in
# part. The paper uses the records of the Bonneville Power Administration (BPA) for 1999 to 2012,
# and of those years only 1999 was available to us when we wrote this page. So some of its numbers
# can always be checked, and the others only in an edition that is built on all fourteen years. On
# 1999, the paper's study on simulated outages comes out very nearly as it says. Of its numbers on
# the real records, we reproduce few. This page shows how we made each comparison, and what we think
# explains the gaps.

# %% tags=["parameters", "hide-input"]
data = None  # A file, a folder or a list of them; None is the simulated demo
lines = None  # An inventory of the lines, to go with your own data
years = None  # Such as 2005 or "2001-2003"
options = {}  # For the reader, such as {"keep_momentary": True}
seed = 0  # Fixes the random numbers
draws = 1000  # How many draws each of the sampler's four chains keeps
cache = ".fits"  # A folder in which the chapters share their fits

# %% tags=["hide-input"]
from contextlib import suppress

import numpy as np
import pandas as pd

import outage_rates
from outage_rates import estimates, scaling, synthetic, validation
from outage_rates.book import sources
from outage_rates.book.page import Page, listed
from outage_rates.regression import regress

counts = outage_rates.load(data, lines=lines, years=years, **options)
page = Page(counts)
counts = page.counts
page.say("""
    *The comparisons below also use figures that are stored with the book, from
    BPA's real records of 1999. Each table says which column is which.*""")
records = page.using(most=1000)

# %% [markdown]
# ## Repeating the paper's steps
#
# We have copied each number that the paper reports into a table, with a label and a note of how
# close we ought to come. Our job is to find a counterpart for every label.
# We do that in three steps, each of which repeats earlier chapters.
#
# The first step describes the records, and fits the regression if there are enough outages for it.


# %%
CLAIMS = pd.read_csv(sources() / "book/bpa/paper-claims.csv", index_col="label")


def labelled(section, values):
    labels = CLAIMS.index[CLAIMS["section"] == section]
    return dict(zip(labels, values, strict=True))


def of_the_records(counts):
    rate = estimates.conventional(counts)["rate"]
    moments = estimates.yearly_moments(counts)
    mean, variance = moments["mean"], moments["variance"]
    raw = counts.lines[["length_miles", "voltage_kv"]]
    scaled = scaling.covariates(counts.lines).values
    found = [len(rate), len(counts.years), rate.mean(), rate.std()]
    found.append((variance / mean).mean())
    found += [each.corr().iat[0, 1] for each in (raw, scaled)]
    ours = labelled("Data and scaling", found)
    with suppress(outage_rates.InputError):
        names = ["sigma1_2", "sigma2_2", "w", "m", "beta_L", "beta_V"]
        ours |= labelled("Regression", regress(counts).estimates[names])
    if mean.nunique() > 3:
        quadratic = np.polyfit(mean, variance, 2)
        ours |= labelled("Variance against mean", quadratic[::-1])
    return ours


# %% [markdown]
# The second step fits the Bayesian model to the first year and to all the years. The paper's Table
# I also follows four lines through 1, 7 and 14 years. It does not name them, so we look for them by
# their voltage and length, in records that begin in 1999.

# %%
TABLE_I = {29: (230, 8.3), 11: (500, 22.65), 2: (230, 7.62), 8: (500, 148.86)}


def recognised(counts):
    sizes, found = counts.lines[["voltage_kv", "length_miles"]], {}
    for number, size in TABLE_I.items():
        names = sizes.index[np.isclose(sizes, size).all(axis=1)]
        if len(names) == 1 and counts.years[0] == 1999 and not counts.simulated:
            found[number] = names[0]
    return found


def of_the_fits(counts, **effort):
    known, span = recognised(counts), len(counts.years)
    fits = {
        k: outage_rates.fit(counts.select_years(counts.years[:k]), **effort)
        for k in ({1, 7, 14, span} if known else {1, span})
        if k <= span
    }
    rate = fits[span].table()["rate"]
    slopes = fits[span].parameters[["beta_L", "beta_V"]].mean()
    found = [rate.mean(), (rate < 1).mean(), *slopes]
    for k in (1, span):
        plain = estimates.conventional(fits[k].counts)["sd"]
        ratio = estimates.sd_ratios(fits[k].table()["sd"], plain).median()
        found += [ratio, k / ratio**2]
    ours = labelled("Bayesian rates", found)
    for k, fit in fits.items():
        for number, name in known.items():
            ours[f"Line {number}, year {k}"] = fit.rates[name].mean()
    return ours


# %% [markdown]
# The third step runs the study on simulated outages, here with three seeds. Together the three
# steps give our counterpart of each number that these records can supply.


# %%
def of_the_study(lines, seeds, **more):
    truth = synthetic.Truth(a=1e6)  # G is held at 1.
    study = validation.synthetic_study(lines, [1, 5, 100], seeds, truth, **more)
    means = validation.summarise_study(study).groupby("years").mean()
    errors = means.loc[[1, 5], ["error_sd", "conventional_error_sd"]]
    found = [*errors.to_numpy().ravel(), *means["bias"][[1, 5]]]
    found += [*means["sd_ratio"], *means["coverage"]]
    return labelled("Synthetic study (simulated counts)", found)


def our_numbers(counts, seed=0, repeats=3, **effort):
    ours = of_the_records(counts) | of_the_fits(counts, seed=seed, **effort)
    ours |= of_the_study(counts.lines, range(seed, seed + repeats), **effort)
    return pd.Series(ours, name="value", dtype=float).rename_axis("label")


here = our_numbers(records, seed, draws=draws, cache=cache)
here.dropna().head(4).round(2)

# %% [markdown]
# Those are the first few of our numbers.
#
# ## The verdicts
#
# Another utility's lines have no reason to give the paper's numbers, so a verdict has to rest on
# BPA's records. The book stores what the same steps gave on BPA's 1999, and judges by that unless
# it is built on the paper's own fourteen years. A number counts as reproduced if ours lies within a
# tolerance of it. This function works that out from the number's `slack` and its `rival`, which
# the next section explains.


# %%
def judged(ours, complete):
    gap = (ours.reindex(CLAIMS.index) - CLAIMS["paper"]).abs()
    effect = (CLAIMS["paper"] - CLAIMS["rival"]).abs()
    tolerance = np.minimum(CLAIMS["slack"], effect / 3)
    testable = complete | (CLAIMS["from_1999"] & gap.notna())
    verdict = np.select(
        [~testable, gap <= tolerance, gap <= CLAIMS["slack"]],
        ["needs 1999–2012", "reproduced", "too close to call"],
        "differs",
    )
    return CLAIMS.assign(tolerance=tolerance, verdict=verdict)


# %% tags=["hide-input"]
stored = sources() / "book/bpa/paper-numbers-1999.csv"
on_1999 = pd.read_csv(stored, index_col=0)["value"]
complete = (
    counts.years == list(range(1999, 2013)) and len(recognised(counts)) > 1
)
verdicts = judged(here if complete else on_1999, complete)
ours = "Demo (simulated)" if counts.simulated else "These records"

page.say(
    f"These are the paper's years and lines, so we judge the column **{ours}**."
    if complete
    else f"""
    These are not the paper's fourteen years, so each verdict below is on the
    column **BPA 1999**. The column **{ours}** is there for interest only. Its
    simulated rows rest on three seeds, and BPA's on twenty."""
)


def show(rows, caption):
    rows = rows.assign(here=here, on_1999=on_1999).rename_axis(None)
    headings = {"paper": "Paper", "on_1999": "BPA 1999", "here": ours}
    if (rows["verdict"] != "needs 1999–2012").any():
        headings |= {"rival": "Rival", "tolerance": "±", "slack": "Slack"}
        headings |= {"verdict": "Verdict"}
    if rows["verdict"].eq("reproduced").all():
        headings = dict(list(headings.items())[:3])
    shown = rows[list(headings)].rename(columns=headings)
    formats = dict.fromkeys(shown, ".3g") | {"±": ".2g", "Slack": ".2g"}
    page.table(shown, caption, formats, simulated=False)


tested = verdicts[verdicts["verdict"] != "needs 1999–2012"]
simulated = tested["section"].str.startswith("Synthetic")
for kind, rows in {
    "real records": tested[~simulated],
    "simulated outages": tested[simulated],
}.items():
    tally = rows["verdict"].value_counts()
    page.say(f"""
        {"These records" if complete else "BPA's 1999"} can test {len(rows)} of
        the paper's numbers on {kind}, and **we reproduce
        {tally.get("reproduced", 0)}**. Of the rest, we count
        {tally.get("too close to call", 0)} as too close to call and
        {tally.get("differs", 0)} as different.""")
show(tested[tested["verdict"] == "reproduced"], "What we reproduced")


# %% [markdown]
# On the lines of 1999, the paper's study on simulated outages comes out very nearly as it says.
# Pooling makes the estimates more accurate, most of all on short records, and the intervals hold
# the truth as often as they should. What differs is on the real lines and their counts, where we
# have fewer lines than the paper, and where it leaves a step unstated.


# %% tags=["remove-cell"]
@page.demo
def _():
    study = verdicts[verdicts["section"].str.startswith("Synthetic")]
    assert "differs" not in set(study["verdict"])
    real = tested["verdict"][~simulated]
    assert real.eq("reproduced").mean() < 0.3
    lines = on_1999.filter(like="year 1").filter(like="Line")
    printed = verdicts["paper"][lines.index]
    assert (lines > printed).all() and (lines.rank() == printed.rank()).all()


# %% [markdown]
# ## How close is close enough?
#
# Two numbers will never agree exactly, because the paper rounds its own and both contain sampling
# noise. We need a **tolerance**, and it is easy to choose one so wide that nothing can fail.
#
# Take the paper's claim that, with five years of records, the Bayesian estimate's SD is 0.90 of the
# conventional one. A tolerance of 0.08 sounds strict. But a ratio of 1 would mean that the method
# gains nothing, so the whole effect is only 0.10. A result of 0.97 would pass, although it has lost
# most of the gain.
#
# So for each number we name a **rival**: the value that would undo the paper's claim. For a ratio
# that is 1, and for a slope it is 0. For one method's error it is the other method's error. We also
# judge, for each number, how far rounding and noise alone could move it, and call that the
# **slack**. The tolerance is the slack, or a third of the way from the paper's value to its rival,
# whichever is smaller. There are four verdicts.
#
# - A number is **reproduced** if ours is within the tolerance. It is then at least twice as near to
#   the paper's value as to the rival.
# - It is **too close to call** if ours is outside the tolerance but within the slack. This happens
#   when the effect is hardly larger than the noise.
# - It **differs** if ours is further away than that. We then give the likeliest reason.
# - It **needs 1999–2012** if one year's records cannot test it.
#
# The sections below go through the numbers that can be tested. In their tables the tolerance is
# headed ±, and a dash marks a number that the records cannot give.
#
# ## The records
#
# The first numbers describe [the counts](exploration.ipynb), and [the lengths and
# voltages](scaling.ipynb) of the lines. Lines change little from year to year, so one year can
# check the correlation of length with voltage, before and after the paper transforms the two. It
# does lack the lines that had no record in that year. The spread of the rates is another matter,
# since a short record adds a great deal of luck to it.


# %% tags=["hide-input"]
REASONS = {
    "records": """Our list of lines is not quite the paper's, whose cleaning rules are not
        all stated.""",
    "zeros": """The paper does not say what it does with zero counts; we leave those
        lines out.""",
    "sd": """The paper does not say how it forms a conventional SD from one year, or
        what it does when that is zero.""",
    "lines": """The paper's first-year fit has the lines of all fourteen years, and
        those missing from 1999's file had no outage in it. Spreading the same
        outages over fewer lines raises every rate.""",
    "seed": """Our lines are not quite the paper's, and a few lines of very high rate
        sway this figure from seed to seed. The paper seems to report a single
        simulation.""",
    "coverage": """Coverage moves by a point or two from seed to seed.""",
    "luck": """A mean error is mostly the luck of the simulated total, which both
        methods follow.""",
}
if complete:
    REASONS["lines"] = REASONS["records"]


def compare(section):
    rows = tested[tested["section"] == section]
    if len(rows):
        show(rows, section)
    differing = rows[rows["verdict"] == "differs"]
    for reason, part in differing.groupby("reason", sort=False):
        names = listed(f"“{name}”" for name in part.index)
        page.say(f"We differ on {names}. {REASONS[reason]}")


compare("Data and scaling")

# %% tags=["remove-input"]
compare("Regression")

# %% [markdown]
# ## The Bayesian rates
#
# Next come [the results of the full model](results.ipynb). The paper fits its first year alone, and
# that fit we can repeat. An SD ratio under 1 says that the Bayesian estimate is the more precise.
# What the years are worth says the same thing in another way: it gives the years of
# records that the {term}`conventional estimate` would need to be as precise.

# %% tags=["hide-input"]
compare("Bayesian rates")

# %% [markdown]
# The paper's Table I follows four lines, and gives each one's rate after 1, 7 and 14 years. It does
# not name them, but three can be recognised in the records of 1999 by their length and voltage.
# Here the rival is the line's count over years, which is what we would say without any model.

# %% tags=["hide-input"]
compare("Table I")

# %% [markdown]
# On 1999, our three rates stand in the same order as the paper's, and all three are a little
# higher. That points to one shared cause, and not to noise.
#
# ## The study on simulated outages

# %% tags=["remove-input"]
compare("Variance against mean")

# %% [markdown]
# [This study](synthetic.ipynb) needs only a network, so we can repeat all of it on the lines of
# 1999. The column for BPA is stored, so we could afford twenty seeds for it. The paper multiplies
# each simulated rate by a random factor $G$, which we hold at 1. Two kinds of row claim that
# nothing is wrong, and need rivals of their own. For the bias we take 5% of the mean rate. For the
# {term}`coverage` we take 90%, at which the intervals would miss twice as often as they should.

# %% tags=["hide-input"]
compare("Synthetic study (simulated counts)")

# %% [markdown]
# The paper leaves open how $G$ is drawn. Holding it at 1 fits its figures best, and that choice
# makes this agreement less of a test than it looks. [The results on BPA's
# records](../book/bpa-results.md#simulations-on-the-real-network) show the other readings beside
# it.
#
# ## What one year cannot test
#
# Any of the paper's numbers that we have not judged rest on all fourteen years, or on a line that
# we could not find. Here they are, beside whatever the same steps give on other records. Do not be
# alarmed that the regression of 1999 looks nothing like the paper's. It must leave out the lines
# with no outage, which are more than half, and most of the rest have a count of exactly one. One
# number there is odd in itself: the paper's mean Bayesian rate of 0.74 is well above the 0.6 of its
# own counts, though pooling should leave the mean about where it was.

# %% tags=["remove-input"]
untested = verdicts.drop(tested.index)

for section, rows in untested.groupby("section", sort=False):
    show(rows, section)
if untested.empty:
    page.say("These records test every one of the paper's numbers.")

# %% [markdown]
# In a clone of the project, one command downloads BPA's files for the paper's fourteen years and
# builds the book on them. This page then gives a verdict on every number.
#
# ```bash
# make book-bpa
# ```
#
# We have tried [the download](../book/input-reference.md#downloading-bpas-records) only against a
# stand-in for BPA's site.
