"""Sentences that the records once refuted."""

import re
import shutil

import numpy as np
import pandas as pd
import pytest
from helpers import ROOT, SIGMAS, assert_within, real
from report.reading import made, read, table

from outage_rates import InputError, fit, load, report, risk, synthetic
from outage_rates.plots import twelve_months
from outage_rates.records import group_causes, select_cause
from outage_rates.report.findings.risk import long_part_of_gap
from outage_rates.report.stored import read_report

pytestmark = pytest.mark.filterwarnings("ignore::outage_rates.ConvergenceWarning")
INPUTS = ROOT / "tests" / "records" / "inputs"
QUICK = ["--draws", 50]


def findings(text):
    return text.split("What we found")[1].split("Where to spend")[0]


def test_bpas_page_says_what_changed(tmp_path, visit):
    text = read(visit, made(tmp_path, real("bpa_2016_2021_automatic.csv"), "--draws", 150))
    assert "24 outages in 2016-2018 and 4 in 2019-2021" in findings(text)
    assert "vegetation rose over 2016-2021: 15, 12, 18, 30, 34 and 42" in findings(text)
    assert "vegetation (10 of 17)" in text
    assert "cut off" not in text and "most often out together" in text
    assert ("likeliest" in findings(text)) == (table(tmp_path, "changes")["worse"].max() > 0.5)


def test_a_log_that_stops_in_its_quiet_season_raises_no_alarm(tmp_path, visit):
    rng, days = np.random.default_rng(0), pd.date_range("2019-07-01", "2021-06-30")
    starts = days.repeat(rng.poisson(np.where(days.month > 6, 2, 0.25)))
    names = rng.choice(
        ["Busy", *(f"L{i}" for i in range(30))], len(starts), p=[0.25] + [0.025] * 30
    )
    counts = load(pd.DataFrame({"line": names, "start": starts}).drop_duplicates())
    report.write(counts, tmp_path, draws=100)
    text = read(visit, tmp_path)
    assert "Outage report, 2019-07-01 to 2021-06-30" in text
    assert "in the next twelve months" in findings(text) and "2022" not in findings(text)
    assert "takes no account of seasons" in findings(text)
    assert not any(each in findings(text) for each in ("far fewer", "missed", "normal range"))
    late = [day >= pd.Timestamp("2020-07-01") for _, day in set(zip(names, starts, strict=True))]
    assert twelve_months(counts)["outages"].to_dict() == {2020: late.count(False), 2021: sum(late)}


def test_one_cause_is_named_and_not_found_the_commonest(tmp_path, visit):
    words = ["--cause", "weather", "--keep-repeats", "--where", "cause!=Snow"]
    text = read(visit, made(tmp_path, INPUTS / "small_log.csv", *words, *QUICK))
    for part in (text.split("Records:")[0], findings(text)):
        assert all(each in part for each in ('cause "weather"', "same-day repeats", "cause!=Snow"))
    assert not re.search("commonest known .{5} is weather", text)


def test_one_causes_forecast_allows_for_its_own_wild_years():
    rng, names = np.random.default_rng(0), [f"L{i}" for i in range(100)]
    totals = {2016: 8, 2017: 40, 2018: 13, 2019: 57, 2020: 10, 2021: 30}
    rows = [
        (rng.choice(names), pd.Timestamp(year, 1, 1, 9) + pd.Timedelta(days=6 * day), "Lightning")
        for year, total in totals.items()
        for day in range(total)
    ]
    counts = load(pd.DataFrame(rows, columns=["line", "start", "cause"]), period="2016-2021")
    narrow, wide = (
        fit(each, "extended").parameters["year_sd"].mean()
        for each in (counts, select_cause(counts, "lightning"))
    )
    recorded = np.log(list(totals.values())).std(ddof=1)
    assert abs(wide - recorded) < abs(narrow - recorded) - 0.05


def test_substations_are_ranked_only_from_named_supplies_that_reach_most_lines(tmp_path, visit):
    log = synthetic.demo_records(30)[0].query("`Line Type` == 'L'")
    island = log[:1].assign(Name="Far-Away No 1 115kV line")
    counts = load(pd.concat([log, island]), years="2011-2014")
    for supply, ranked in [(counts.lines["buses"].iloc[0][0], True), ("Far", False)]:
        report.write(counts, tmp_path, supply=supply, draws=50)
        text = read(visit, tmp_path)
        assert ("not a loss of supply to customers" in text) == ranked
        assert ("We do not rank substations" in text) != ranked
        assert "ubstation" not in findings(text)
        assert "Away" in table(tmp_path, "substations").index


def test_feeders(tmp_path, visit):
    text = read(visit, made(tmp_path, INPUTS / "feeders.csv", *QUICK))
    assert re.search("commonest known (group|cause)s? (is|are) (animals|vegetation)", text)
    assert "parallel circuits" not in text
    assert "There is no map and no list of pairs" in text
    assert "13 circuits" in text
    causes = pd.Series(["Unknown Cause", "UNK", "n/a", "Cause not found", "Unknown vehicle"])
    assert group_causes(causes).tolist() == ["unknown"] * 4 + ["other"]


def test_a_small_logs_covariates_and_repair_times(tmp_path, visit):
    words = ["--lines", INPUTS / "terrain.csv", "--covariate", "terrain", "--covariate", "age"]
    text = read(visit, made(tmp_path, INPUTS / "small_log.csv", *words))
    assert all(each in text for each in ("forest against flat", "hill against flat", "10 more"))
    lines, log = table(tmp_path, "lines"), pd.read_csv(INPUTS / "small_log.csv")
    hours = (log["duration_minutes"] / 60).groupby(log["line"])
    for name, own in {"mean": "mean", "median": "median", "longest": "max"}.items():
        assert np.allclose(lines[f"recorded_{name}_hours"], hours.agg(own), rtol=1e-4)
    means = risk.fit_repairs(load(log), seed=1).hours(4000).mean(axis=1)
    found, recorded = lines["mttr_hours"].mean(), log["duration_minutes"].mean() / 60
    assert_within(found, means.mean(), np.sqrt(2) * means.sem())
    assert recorded / 1.6 < found < 1.6 * recorded + SIGMAS * means.sem()
    assert 1 / 1.2 < means.median() / recorded < 1.2
    assert (lines["routine_hours"] < lines["mttr_hours"]).all()


@pytest.mark.parametrize(
    ("recorded", "modelled", "part"),
    [  # Routine hours, all hours, and long outages in 100. The long ones last 200 hours.
        ((5, 5, 0), (5, 0.98 * 5 + 4, 2), 4 / 3.9),
        ((5, 0.99 * 5 + 2, 1), (9, 0.99 * 9 + 2, 1), 0),
        ((np.nan, 200, 100), (10, 0.1 * 10 + 0.9 * 300, 90), 70 / 71),
    ],
)
def test_the_gap_in_repair_times_is_put_down_to_the_right_outages(recorded, modelled, part):
    both = pd.DataFrame({"Recorded": recorded, "Modelled": modelled})
    assert long_part_of_gap(both) == pytest.approx(part, abs=1e-9)


@pytest.mark.parametrize(("kept", "words"), [(False, "a minute or less"), (True, "under a minute")])
def test_a_momentary_outage_is_defined_as_it_was_counted(kept, words, tmp_path):
    log = pd.read_csv(INPUTS / "small_log.csv")
    log.loc[:4, "duration_minutes"] = 1
    report.write(load(log, keep_one_minute=kept), tmp_path, draws=20)
    system = table(tmp_path, "review").loc["system"]
    assert system["momentary"].sum() == (0 if kept else 5)
    assert f"outage lasts {words}," in (tmp_path / "index.html").read_text(encoding="utf-8")


def test_plants_are_not_lines(tmp_path, visit):
    totals = tmp_path / "totals.csv"
    rows = [f"North-Bank {i},{3 + 9 * (i < 2)},{900 + 100 * i},{i % 2}" for i in range(12)]
    totals.write_text("\n".join(["plant,scrams,operating hours,age", *rows]))
    words = ["--column", "line=plant", "--column", "count=scrams", "--covariate", "age"]
    text = read(visit, made(tmp_path / "out", totals, *words, *QUICK))
    assert "12 plants and 54 scrams" in text
    assert not re.search(
        r"(?i)(?<!dashed )\blines?\b|kV|\bmiles?\b|\bmap\b|--model|substation", text
    )
    assert "voltage kV" not in pd.read_excel(
        tmp_path / "out" / "report.xlsx", "rates", engine="openpyxl"
    )


@pytest.mark.parametrize("rate", [0.02, 3])
def test_a_useless_threshold_gets_a_better_one(rate, tmp_path):
    rates = rate * np.geomspace(0.3, 6, 200)
    yearly = np.random.default_rng(0).poisson(rates[:, None], (200, 30))
    frame = pd.DataFrame(yearly, columns=list(map(str, range(1991, 2021))))
    counts = load(frame.assign(line=[f"L{i}" for i in range(200)]))
    report.write(counts, tmp_path, draws=100)
    page = (tmp_path / "index.html").read_text(encoding="utf-8")
    advice = re.search(r"--threshold (\S+)</code> the list would have (\d+)", page)
    threshold, number = advice.groups()
    report.write(counts, tmp_path, draws=100, threshold=float(threshold))
    assert 0 < table(tmp_path, "attention")["attention"].sum() == int(number) <= 15


def test_since_an_earlier_report_in_the_same_folder(tmp_path, visit):
    names = ["=Rising", "Quiet", "Busy", "Sold", *(f"L{i}" for i in range(20))]
    counts = pd.DataFrame({"line": names, "2019": 0, "2020": 0, "2021": 0}).set_index("line")
    counts.loc[["Busy", "Sold"]], counts.loc["=Rising", "2021"] = 9, 30
    report.write(load(counts[["2019", "2020"]]), tmp_path, draws=200)
    now = load(counts.rename({"Sold": "Bought"}))
    report.write(now, tmp_path, since=tmp_path, draws=200, threshold=1.5)
    moved = table(tmp_path, "since").query("list == 'needs attention'")
    assert moved["change"].to_dict() == {"'=Rising": "joined", "Bought": "joined", "Sold": "left"}
    assert "grew by 30 outages, from 0" in moved["why"]["'=Rising"]
    assert "not in these records" in moved["why"]["Sold"]
    text = read(visit, tmp_path)
    assert "brought 2 lines onto the list for attention and took 1 off it. Moving the" in text
    assert "That report covered 2019-2020" in text


def test_since_a_released_report_and_what_is_none(tmp_path):
    counts = load(ROOT / "book" / "templates" / "outages.csv")
    earlier = shutil.copytree(ROOT / "tests" / "stored" / "format-2-report", tmp_path / "earlier")
    report.write(counts, tmp_path / "new", since=earlier, threshold=0.01, draws=50)
    moved = table(tmp_path / "new", "since").query("list == 'needs attention'")
    assert len(moved) == 6
    assert moved["why"].str.startswith("The threshold went from 1 to 0.01. At the old one").all()


@pytest.mark.parametrize("name", ["rates", "attention", "changes"])
@pytest.mark.parametrize("release", ["format-2-report", "today"])
def test_since_refuses_a_damaged_table_and_takes_one_saved_again(name, release, todays, tmp_path):
    stored = todays if release == "today" else ROOT / "tests" / "stored" / release
    folder = shutil.copytree(stored, tmp_path / "earlier")
    path, whole = folder / f"{name}.csv", read_report(stored, "year").lines
    head, *rows = path.read_text().splitlines(keepends=True)
    damaged = [head + "".join(rows[:-1]), head + "".join(rows[:-1]) + rows[-1][:25], head, ""]
    damaged += ["<html><body>Please sign in</body></html>", head + "".join(rows).replace("0.", "x")]
    for text in damaged:
        path.write_text(text)
        with pytest.raises(InputError, match=f"{name}.csv"):
            read_report(folder, "year")
    table = pd.read_csv(stored / path.name).iloc[::-1]
    table.to_csv(path, sep=";", decimal=",", index=False, encoding="utf-8-sig")
    pd.testing.assert_frame_equal(read_report(folder, "year").lines, whole, check_like=True)
    with pytest.raises(InputError, match="are per year, and these are per hour"):
        read_report(folder, "hour")


@pytest.fixture(scope="module")
def todays(tmp_path_factory):
    folder = made(tmp_path_factory.mktemp("today"), ROOT / "book/templates/outages.csv", *QUICK)
    (folder / "index.html").unlink()
    return folder
