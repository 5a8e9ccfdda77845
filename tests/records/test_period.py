"""The days observed, as a log's own records show them."""

from dataclasses import replace
from datetime import date, timedelta
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from helpers import ROOT, real
from records.layouts import noted

from outage_rates import load, open_fit
from outage_rates.records.outages import silences
from outage_rates.review.trips import classified
from outage_rates.risk.history import history

INPUTS = Path(__file__).parent / "inputs"
TWO_YEARS = ("2019-07-01", "2021-06-30")


def log(days, *more):
    starts = [*days, *map(pd.Timestamp, more)]
    return pd.DataFrame({"line": [f"L{n % 40}" for n in range(len(starts))], "start": starts})


def every(days, first, last):
    return pd.date_range(first, last, freq=f"{days}D")


@pytest.mark.parametrize(
    ("name", "period", "outages"),
    [
        ("typo_150", "2021-2023", 446),
        ("quiet_year", "2019-2023", 3),
        ("no_end_year", "2021-2023", 4),
    ],
)
def test_a_typo_adds_no_year_and_a_quiet_one_stays(name, period, outages):
    counts = load(INPUTS / f"{name}.csv")
    assert (counts.period, counts.totals.sum()) == (period, outages)
    assert noted(counts, "row 452", "2012-06-01") == (name == "typo_150")


@pytest.mark.parametrize(("first", "last"), [TWO_YEARS, ("2019-10-01", "2021-09-30")])
def test_two_years_of_bpas_lasting_outages(first, last, bpa_recent):
    rows = pd.read_csv(real("bpa_2016_2021_automatic.csv"))
    inside = pd.to_datetime(rows["Out Datetime"]).dt.normalize().between(first, last)
    counts = load(rows[inside & ~pd.to_numeric(rows["Duration (minutes)"], "coerce").le(1)])
    assert counts.period == f"{first} to {last}"
    assert np.allclose(counts.years_observed, 2, atol=0.003) and counts.in_service.all()
    assert (
        counts.totals.sum() == bpa_recent.outages["start"].dt.floor("D").between(first, last).sum()
    )
    assert not noted(counts, "Warning", "--period")


@pytest.mark.parametrize(
    "typos",
    [["2009-08-05"], ["2018-11-20"], ["2019-02-11"], ["2021-11-03"], ["2022-03-09"], ["2091-03-09"],
     ["1900-01-01", "2012-05-05", "2019-01-20", "2021-12-12"]],
)  # fmt: skip
def test_a_mistyped_date_is_left_out_wherever_it_falls(typos):
    days = every(5, "2019-07-03", TWO_YEARS[1])
    counts = load(log(days, *typos))
    assert (counts.period, counts.totals.sum()) == (" to ".join(TWO_YEARS), len(days))
    assert noted(counts, "left out", str(len(days)), typos[0])


@pytest.mark.parametrize("size", [15, 30, 60])
@pytest.mark.parametrize("truth", [("2019-01-01", "2021-12-31"), TWO_YEARS])
def test_small_logs_get_their_length_with_little_bias(truth, size):
    rng, days = np.random.default_rng(size), pd.date_range(*truth)
    found = [
        silences.kept(pd.Series(rng.choice(days, size)), pd.Timestamp("2025-01-01"))
        for _ in range(100)
    ]
    ratio = len(days) / np.array([sum((b - a).days + 1 for a, b in each) for each in found])
    assert np.mean(abs(ratio - 1) < 0.01) > 0.85
    assert abs(ratio.mean() - 1) < 0.07


def test_two_or_three_records_show_no_gap():
    for days in (["01-05", "12-20"], ["01-01", "01-02", "12-31"]):
        assert load(log([], *(f"2020-{day}" for day in days))).period == "2020"


@pytest.mark.parametrize("last", [2020, 2022])
def test_a_quiet_season_is_observed(last):
    days = every(2, "2019-01-01", f"{last}-12-31")
    counts = load(log(days[days.month.isin([6, 7, 8, 9, 10])]))
    assert counts.period == f"2019-{last}" and not noted(counts, "--period")


def test_a_missing_year_is_a_gap_and_so_are_missing_months():
    days = every(3, "2016-01-01", "2020-12-31")
    assert load(log(days[days.year != 2018])).period == "2016-2017, 2019-2020"
    counts = load(log(days[(days.year != 2018) | (days.month < 7)]))
    assert counts.exposure.max().tolist() == pytest.approx([1, 1, 0.5, 1, 1], abs=0.02)
    assert noted(counts, "2016-01-01 to 2018-06") and not noted(counts, "Warning")


def test_no_day_after_today_is_observed():
    today = date.today()
    rows = log(every(9, f"{today.year - 2}-01-01", today), today)
    for counts in (load(rows), load(rows, period=f"{today.year - 2}-{today.year + 1}")):
        assert counts.days[-1].date() == today
    ahead = load(log(rows["start"], today + timedelta(days=20)))
    assert ahead.days[-1].date() == today and ahead.totals.sum() == len(rows)
    table = load(pd.DataFrame({"line": ["A"], str(today.year): [1]}))
    assert table.days[-1].date() == today
    assert load(log(every(9, "2090-01-01", "2091-12-31"))).period == "2090-2091"


def test_the_days_have_one_home_that_survives_a_choice_of_years():
    rows = log(every(5, "2019-07-03", TWO_YEARS[1])).assign(duration_minutes="60")
    rows.loc[len(rows)] = ["Open", pd.Timestamp("2021-06-21"), "still out"]
    counts = load(rows)
    assert counts.days.equals(pd.date_range(*TWO_YEARS))
    assert (counts.whole_years, counts.part_years) == ([2020], [2019, 2021])
    assert counts.select_years([2020]).period == "2020"
    assert counts.select_years([2020, 2021]).period == "2020-01-01 to 2021-06-30"
    assert history(counts).observed.sum() == 731
    assert classified(counts).query("line == 'Open'")["hours"].item() == 240


def test_a_saved_fit_keeps_its_days(tmp_path):
    fit = open_fit(ROOT / "tests/stored/format-2-extended")
    year = fit.counts.years[-1]
    spans = ((date(year, 1, 1), date(year, 6, 30)),)
    replace(fit, counts=replace(fit.counts, spans=spans)).save(tmp_path)
    assert open_fit(tmp_path).counts.observed[-1] == spans[0]
