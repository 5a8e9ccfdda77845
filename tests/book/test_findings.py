"""What the README, the results page and the chapters say of the stored tables is in those tables.

After `make results`, a failure here names a sentence to rewrite.
"""

import math
import re

import pandas as pd
import pytest
from helpers import ROOT

PAGE = "book/bpa-results.md"
TEXT = (ROOT / PAGE).read_text(encoding="utf-8")
SAVED = "Saved, % (SE)"


def table(name, keys=1):
    """A table of the page, as text."""
    block = re.search(f"<!-- table: {name} -->(.*?)<!-- end", TEXT, re.DOTALL)[1]
    head, _, *rows = (re.findall(r"\| (.*?) (?=\|)", row) for row in re.findall(r"\|.*", block))
    return pd.DataFrame(rows, columns=head).set_index(head[:keys])


def numbers(cell):
    return [float(each.replace(",", "")) for each in re.findall(r"[-+]?\d[\d,]*\.?\d*", cell)]


def first(cells):
    return cells.map(lambda cell: [*numbers(cell), float("nan")][0])


def errors(cells):
    """Cells such as "5.9 (1.2)", in standard errors."""
    return cells.map(lambda cell: numbers(cell)[0] / (numbers(cell)[1] or 0.05))


def says(page, *phrases):
    text = " ".join(re.sub(r"(?m)^# ", "", (ROOT / page).read_text(encoding="utf-8")).split())
    assert [phrase for phrase in phrases if phrase not in text] == [], page


def test_the_fits():
    text = table("fits")
    fits = first(text)
    says(PAGE, f"see {fits.loc['Lines with none counted', '2016-2021']:.0f} lines with no")
    assert fits.loc["Lines with none counted", "1999"] > fits.loc["Lines", "1999"] / 2
    (one, six), (short, long) = fits.loc["Median κ"], fits.loc["Median SD ratio"]
    assert 4.5 < one < 5 and 2.8 < six < 3.4 and short < long < 1
    length, voltage = (errors(text.loc[f"{name} slope"]) for name in ("Length", "Voltage"))
    assert length.min() > 2 > voltage.abs().max()
    assert fits.loc["Worst R-hat"].max() <= 1.01 and fits.loc["Least ESS"].min() >= 400
    for cause, factor in {"Lightning": 2, "Vegetation": 2, "Equipment": 1}.items():
        low, high = numbers(table("causes").loc[cause, "95% interval"])
        assert low < factor < high < low + 1.1


def test_the_backtests():
    one, every = (table(f"backtest-{n}").drop(["Conventional", "Shrinkage"])[SAVED] for n in (1, 2))
    gain, error = numbers(one["Paper"])
    range_ = f"{first(every)['Extended']:.0f} to {first(one)['Extended']:.0f}%"
    says(
        PAGE,
        f"{-first(one)['Jeffreys']:.0f}% above that of shrinkage with one year of records, and "
        f"{-first(every)['Jeffreys']:.0f}% above",
        f"it saves {gain}%, with an SE of {error}, so anything from a loss of about "
        f"{2 * error - gain:.0f}% to a gain of about {gain + 2 * error:.0f}%",
        f"its saving of {range_} is optimistic",
    )
    says("README.md", f"It saved {range_}")
    for saved in (one, every):
        assert abs(errors(saved)["Paper"]) < 1 and errors(saved)["NB regression"] < -2
        assert list(saved.index[errors(saved) > 2]) == ["Extended"]
        assert errors(saved)["Per mile"] < -3
    scores = first(table("backtest-1"))
    alone, pooled = scores.loc["Conventional"], scores.loc["Shrinkage"]
    says(PAGE, f"cuts it from {alone['RMSE']:.2f} to {pooled['RMSE']:.2f}")
    assert alone["Caught"] == pooled["Caught"]
    doubling = 2 * 0.5 * (1 - math.log(2))  # Its cost in deviance, where the mean is a half
    assert doubling > (scores.loc["Jeffreys", "Deviance"] - pooled["Deviance"]) / 2
    terms = table("ablation")
    assert (errors(terms.loc[["Without length", "Without voltage"]]) < -2.5).all(axis=None)
    assert (errors(terms.loc[["With districts", "With network"]]).abs() < 2).all(axis=None)
    assert (first(terms.iloc[2:]).abs() < 1).all(axis=None)
    assert 2 < errors(table("half-years")[SAVED][1:])["Extended"] < 2.6


def test_the_second_utility():
    scores = table("pge")
    every, busy, alone = (scores.iloc[:4, column] for column in range(3))
    paper, extended = first(every)[["Paper", "Extended"]]
    says(PAGE, f"does beat plain pooling, by {paper:.0f}%")
    says("README.md", f"the extended model saved {extended:.0f}% and the paper's {paper:.0f}%")
    assert errors(every)["Paper"] > 2 > errors(every)["Paper, without length"]
    assert errors(busy).abs().max() < 2
    assert errors(alone)["Paper"] > 2 > abs(errors(alone)["Extended"])
    assert first(alone).idxmax() == "Extended, without overdispersion"
    sigma = first(scores.iloc[-1])
    assert round(sigma.iloc[0] / sigma.iloc[2]) == 6


def test_the_logs_that_lack_quiet_lines():
    made = first(table("simulated-logs", 2))
    says(PAGE, f"up to {made['Counts over truth'].max():.1f} times the true rates")
    assert made["Rates over truth"].between(0.93, 1.07).all() and made["Coverage"].min() > 90
    spread = made["Its SD over the logs"].to_numpy()
    assert spread[:6] == pytest.approx(0.1, abs=0.02) and spread[9:] == pytest.approx(
        0.25, abs=0.03
    )
    real = first(table("real-logs"))
    assert (real[["Pooled", "Paper", "Extended"]] - 1).abs().max(axis=None) < 0.15
    says("README.md", "within 15% of those from a whole list")
    momentary = real.index.str.contains("momentary")
    assert real.iloc[~momentary, -1].drop("PG&E, 2021-2023").between(1.35, 1.65).all()
    assert real.iloc[momentary, 1:4].stack().between(0.89, 1).all()
    rows = first(table("other-years")).T

    def over(kind, column="in the other years"):
        return rows[f"{kind}: expected"] / rows[f"{kind}: {column}"]

    assert over("Named lines").between(0.8, 1.2).all()
    assert over("Other lines").between(0.85, 1.15).all()
    assert sorted(over("Top ten").between(0.75, 1.25)) == [False, True, True]
    assert (rows["Deviance"] < 0.85 * rows["Deviance, not conditioned"]).all()
    assert over("Joint outages", "recorded then").max() < 0.7 < 1 < over("Joint outages").min()


def test_the_repair_times():
    repairs = table("repairs")
    assert sorted(errors(repairs.loc["Its lead over the tuned one (SE)"]) > 2) == [False, True]
    assert (first(repairs[:6]).idxmax() == "Our model").all()
    assert first(repairs.loc["Inside its 90% intervals"]).between(86, 90).all()
    later, earlier = came = first(repairs.iloc[-1])
    for interval, mean in zip(repairs.iloc[-2], came, strict=True):
        assert not numbers(interval)[0] <= mean <= numbers(interval)[1]
    says("notebooks/repairs.py", f"{earlier:.0f} hours in 2016-2018, and {later:.0f} in the next")
    small = first(table("small-logs", 2))
    assert small.iloc[:, 0].between(10, 12.5).all() and small.iloc[:, 1].min() > 95


def test_the_totals_of_joint_outages():
    splits = first(table("splits", 2))
    own, other = (splits[name].unstack() for name in ("Model over it", "Model over those"))
    overlaps, cut_offs = own.index.str.startswith("Overlaps"), "Cut-offs of firm substations"
    assert (own[overlaps | own.index.str.endswith("times")] - 1).abs().max(axis=None) < 0.2
    assert 0.68 < own.loc[cut_offs].min() < 0.8 and own.loc[cut_offs].max() < 1
    assert 1.3 < own.loc["States of several lines: hours"].max() < 1.45
    factor = other.where(other > 1, 1 / other)
    assert 1.5 < factor[overlaps].max(axis=None) < 1.75
    assert factor.loc[~overlaps, ["2016-2018", "2019-2021"]].min(axis=None) > 1.5
    logs = splits.loc[cut_offs, "Their log"]
    assert logs["2019-2021"] / logs["2016-2018"] == pytest.approx(2.6, abs=0.1)
    scores = first(table("pair-scores")).loc["All"]
    assert round(scores["Top 50: ours"] / scores["Top 50: pooled"]) == 2
    assert scores["Top 50: ours"] > scores["Top 50: own record"]
    assert 0.98 < scores["Log score: ours"] / scores["Log score: pooled"] < 1


def test_the_joint_outages():
    risk = first(table("risk", 2))
    ratio, inside = (risk[name].unstack() for name in ("Log over model", "Years inside 90%"))
    assert ratio.loc["Hours out"].min() < 0.5 and ratio.loc["Hours out"].max() > 2
    says(PAGE, f"{inside.sum().sum():.0f} of 24 years")
    earlier, _ = inside.drop("Hours out").sum()
    assert earlier == 9
    parallel = risk.loc["Overlaps of parallel lines"]
    assert (parallel["The log"] / parallel["If independent"]).between(40, 130).all()
    says(
        "README.md",
        f"the log had {parallel['Log over model'].min():.1f} and "
        f"{parallel['Log over model'].max():.1f} times what it expected",
        f"missed by a factor of {ratio.loc['Cut-offs of firm substations'].max():.1f}",
    )
    days = first(table("large-events", 2))
    assert days.loc["2019-2021", "The log"].sum() / 3 == pytest.approx(risk.iloc[0, 0], abs=0.5)
    assert days.loc["2016-2018", "Its chance of as many"].between(5, 95).all()
    assert days.loc["2019-2021", "Its chance of as many"].max() < 1
    worst = days.loc[("2019-2021", "The two worst days"), "The log"]
    says(PAGE, f"cut off {worst:.0f} firm substations")
    assert worst == pytest.approx(days.loc["2016-2018", "The log"].sum(), rel=0.1)
    replayed, matched, unnamed, real, found, lacking = first(table("customers"))["In 1999"]
    assert round(replayed / matched) == 10 and round(real / found) == 20
    assert unnamed > (replayed - matched) / 2 and lacking > real / 2


def test_the_calibrations():
    weather = first(table("weather-calibration"))
    assert len(weather) == 5 and weather.iloc[:, 1].min() > 0.05 / 5


def test_the_trends_and_the_placebos():
    causes = first(table("trends").iloc[:-1, 1:])
    steady, trend = (abs(causes.iloc[:, column] - causes.iloc[:, 2]) for column in (0, 1))
    assert (trend < steady).sum() == 3
    assert (trend - steady)["lightning"] > (trend - steady).sum() / 2 > 0
    made, real = (first(table(name)) for name in ("simulated-placebo", "placebo"))
    holds, found, foretold = "90% interval holds 1", "Halvings found", "Foretold by the power"
    assert made.loc["All", holds] > 0.9 * made.loc["All", "Cases"]
    rival = made["Holds 1, by the extended model"]
    says(PAGE, f"hold 1 in only {rival['Spells']:.0f} of the 30")
    assert rival["Spells"] < 25 < rival.drop("Spells").min()
    for cases in (made, real):
        assert cases.loc["All", found] == pytest.approx(cases.loc["All", foretold], rel=0.15)
    assert real.loc["All", "Median after over before"] == pytest.approx(1 / 3, abs=0.03)
    says(
        PAGE,
        f"holds 1 in {real.loc['All', holds]:.0f} of the 30 cases",
        f"median ratio is {real.loc['All causes', 'Median ratio']:.2f}",
    )
    assert real["Wholly below 1"].tolist() == [1, 1, 2]
    says(
        "README.md",
        f"in {real.loc['All', holds]:.0f} of 30 cases",
        f"in {real.loc['All causes', found]:.0f} cases of 3",
        f"about {real.loc['One group of causes', found]:.0f} of 27",
    )
    stored = pd.read_csv(ROOT / "book/bpa/placebo.csv", index_col=0)
    assert stored.to_numpy() == pytest.approx(real.to_numpy(), abs=0.051)


def test_the_weather():
    scores, covered = table("weather", 2), first(table("weather-coverage", 2))
    assert (errors(scores["Our gain (SE)"]) >= 2).tolist() == [True, True, True, False]
    assert errors(scores["Regression's gain (SE)"]).min() >= 2
    lead = errors(scores["Ours over the regression (SE)"])
    assert (lead > 0).tolist() == [True, True, True, False] and lead.abs().max() < 2.2
    assert covered.iloc[:, 0].min() > 95 and covered.iloc[:, 2].between(87, 93).all()
    miss = covered["Recorded, on the worst days"] / covered["Expected, on the worst days"]
    assert miss.min() < 0.65 and miss.max() > 1.35
    fitted, unseen = table("worst-weather"), table("unseen-weather", 3)

    def inside(totals):
        low, high = zip(*totals["95% interval"].map(numbers), strict=True)
        return first(totals["Outages recorded"]).between(list(low), list(high))

    expected, _, recorded = first(fitted.iloc[0])
    assert inside(fitted).all() and round(expected / recorded) == 3
    says(PAGE, f"Of these {len(unseen)} totals, {inside(unseen).sum()} are inside")
    five = first(unseen[::3])
    assert (five["Outages recorded"] > five["Outages expected"]).sum() == 2


def test_the_normal_ranges_and_the_borrowing():
    groups, inside, marked = first(table("normal-ranges")).sum()
    says(PAGE, f"hold about {inside / groups:.0%} of the groups")
    assert marked == 0
    whole, split = first(table("borrowing")[SAVED])
    assert abs(whole) < 0.5 and 13 < split < 16


def test_the_simulations():
    found = first(table("simulations", 3))
    held = found.loc["Held at 1"]
    assert held["SD ratio"].tolist() == pytest.approx([0.74, 0.90, 0.99], abs=0.06)
    assert held.iloc[0, :2].tolist() == pytest.approx([0.6, 0.9], abs=0.06)
    assert (held["Coverage"] - 95).abs().max() <= 0.5  # As the chapter on simulation says
    wild = found["Coverage"].xs("Every year").unstack()
    assert wild["paper"].max() < 90 and wild["extended"].between(94, 96).all()
    (ours, theirs), false, _, quiet = first(table("deterioration")).to_numpy()
    assert abs(ours - theirs) <= 5 and max(ours, theirs) < 50 and (abs(false - 10) <= 2).all()
    ours, theirs = (quiet * 0.6).round().astype(int)
    says(PAGE, f"false alarm in {theirs} of the 60", f"our rule did so in {ours}.")
