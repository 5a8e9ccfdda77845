"""Years that begin in another month, against counting by hand."""

import numpy as np
import pandas as pd
import pytest
from helpers import real

from outage_rates import InputError, fit, load, open_fit, treatments
from outage_rates.records import select_cause
from outage_rates.review.summary import review

DAYS = pd.date_range("2019-10-01", "2021-09-30")


def log_of(days, size=300):
    rng = np.random.default_rng(0)
    rows = {"line": rng.choice(list("ABCDE"), size), "start": rng.choice(days, size)}
    return pd.DataFrame(rows).drop_duplicates().assign(duration_minutes=90, cause="Wind")


@pytest.mark.parametrize("month", [4, "July", "oct", "12"])
@pytest.mark.parametrize("size", [25, 300])
def test_a_log_of_two_fiscal_years(month, size):
    first = pd.Timestamp(2019, {"July": 7, "oct": 10}.get(month) or int(month), 1)
    turn, end = (first + pd.DateOffset(years=n) for n in (1, 2))
    log = log_of(pd.date_range(first, end, inclusive="left"), size)
    counts = load(log, year_starts=month, first_to_last="none")
    by_hand = pd.crosstab(log["line"], np.where(log["start"] < turn, 2020, 2021))
    assert counts.yearly.to_dict() == by_hand.to_dict() and (counts.exposure == 1).all(axis=None)
    assert counts.days.equals(pd.date_range(first, end, inclusive="left"))
    assert len(counts.select_years([2021]).outages) == by_hand[2021].sum()
    assert select_cause(counts, "Wind").yearly.equals(counts.yearly)
    system = review(counts, None).table.xs("system").xs("all")
    assert system["sustained"].tolist() == by_hand.sum().tolist()
    hours = 24 * 5 * np.array([(turn - first).days, (end - turn).days])
    assert system["availability"].tolist() == pytest.approx(1 - 1.5 * by_hand.sum().values / hours)


def test_a_log_of_calendar_years_has_part_years_at_both_ends():
    counts = load(log_of(pd.date_range("2019-01-01", "2020-12-31")), year_starts=10)
    assert counts.exposure.max().to_dict() == pytest.approx(
        {2019: 273 / 365, 2020: 1, 2021: 92 / 365}
    )
    stated = load(log_of(DAYS), year_starts=10, period="2020-2021", years=2021)
    assert stated.period == "2020-10-01 to 2021-09-30"


@pytest.mark.parametrize("layout", ["dates", "months", "fiscal months", "fiscal years"])
def test_counts_give_what_their_log_does(layout):
    log = log_of(DAYS)
    start, fiscal = log["start"].dt, log["start"].dt.year + (log["start"].dt.month >= 10)
    keys = {
        "dates": {"date": start.to_period("M").dt.start_time},
        "months": {"year": start.year, "month": start.month},
        "fiscal months": {"Fiscal year": fiscal, "month": start.month},
        "fiscal years": {"FY": fiscal},
    }[layout]
    table = log.assign(**keys).groupby(["line", *keys]).size().reset_index(name="outages")
    ours, theirs = (load(each, year_starts=10) for each in (table, log))
    assert ours.yearly.equals(theirs.yearly) and ours.period == theirs.period


@pytest.mark.parametrize(
    ("date", "before", "after"), [("2020-04-01", 183 / 366, 2 + 183 / 366), ("2020", 0, 1)]
)
def test_the_year_of_a_treatment(date, before, after):
    log = log_of(pd.date_range("2018-10-01", "2022-09-30"))
    counts = load(log, lines=pd.DataFrame({"line": ["A"], "treated_on": date}), year_starts=10)
    old, new, _ = treatments.periods(counts, [])
    assert (old.years_observed["A"], new.years_observed["A"]) == pytest.approx((1 + before, after))
    since = "2020-04-01" if before else "2021-10-01"
    assert new.totals["A"] == len(log.query(f"line == 'A' and start >= '{since}'"))


@pytest.mark.filterwarnings("ignore::outage_rates.ConvergenceWarning")
def test_a_saved_fit_keeps_its_calendar(tmp_path):
    fit(load(log_of(DAYS), year_starts=10), "pooled", draws=20).save(tmp_path)
    assert open_fit(tmp_path).counts.days.equals(DAYS)


def test_bpas_two_years():
    path = real("bpa_2016_2021_automatic.csv")
    counts = load(path, year_starts="October", years="2020-2021")
    assert counts.yearly.sum().to_dict() == {2020: 222, 2021: 199}


@pytest.mark.parametrize("month", [0, 13, "autumn"])
def test_what_is_no_month(month):
    with pytest.raises(InputError, match="takes a month"):
        load(log_of(DAYS), year_starts=month)
