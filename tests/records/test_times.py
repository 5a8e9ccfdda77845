"""Midnights, offsets from UTC, and years of two digits."""

from datetime import date

import pandas as pd
import pytest
from records.layouts import noted

from outage_rates.errors import InputError
from outage_rates.records import read


@pytest.mark.parametrize(
    "log",
    [
        "start,end|A,2021-12-30 22:10,2021-12-30 23:59|A,2021-12-31 00:00,2021-12-31 23:59:59"
        "|A,2022-01-01 00:00,2022-01-01 07:30",
        "start,end|A,2022-01-01 00:00,2022-01-01 07:30|A,2021-12-31 00:00,2022-01-01 00:00"
        "|A,2021-12-30 22:10,2021-12-30 00:00",
        "date,from,to|A,2021-12-30,22:10,00:00|A,2021-12-31,00:00,00:00|A,2022-01-01,00:00,07:30",
        "date,time out,time in|A,2021-12-30,2210,2400|A,2021-12-31,1,2400|A,2022-01-01,1,730",
        "start,minutes|A,2021-12-30 22:10,110|A,2021-12-31 00:00,1440|A,2022-01-01 00:00,450",
    ],
)
def test_pieces_are_joined_however_the_day_ends(log, logged):
    counts = logged(f"line,{log}", keep_repeats=True)
    assert (counts.years, counts.outages["duration_minutes"].tolist()) == ([2021], [2000])


@pytest.mark.parametrize(
    "rows",
    [
        "A,2021-03-30 22:00,2021-03-30 24:00,Auto|B,2021-03-31 00:00,2021-03-31 01:00,Auto",
        "A,2021-03-30 22:00,2021-03-30 24:00,Plan|A,2021-03-31 00:00,2021-03-31 01:00,Auto",
        "A,2021-03-30 22:00,2021-03-30 23:50,Auto|A,2021-03-31 00:00,2021-03-31 01:00,Auto",
        "A,2021-03-29 22:00,2021-03-29 24:00,Auto|A,2021-03-31 00:00,2021-03-31 01:00,Auto",
        "A,2021-03-30,2021-03-31,Auto|A,2021-03-31,2021-04-01,Auto",
    ],
)
def test_separate_outages_are_not_joined(rows, logged):
    assert logged(f"line,start,end,type|{rows}", keep_planned=True).totals.sum() == 2


def test_a_minute_before_midnight_is_not_momentary_if_the_outage_goes_on(logged):
    counts = logged("line,start,minutes|A,2021-03-30 23:59,1|A,2021-03-31 00:00,9")
    assert counts.outages["duration_minutes"].tolist() == [10]


@pytest.mark.parametrize(
    "log",
    [
        "start,end|A,2021-11-07 01:30 PDT,2021-11-07 01:30 PST",
        "start,end|A,2021-10-31 02:30 +0200,2021-10-31 02:30 UTC+1",
        "start,end|A,2021-10-31 02:30 MESZ,2021-10-31 02:30 MEZ",
        "date,start time,end time|A,2021-11-07,01:50 PDT,01:50 PST",
        "start,end|A,20210501T1000+0530,20210501T0530Z",
        "start,start offset,end,end offset|A,2021-11-07 01:30,-7,2021-11-07 01:30,-08:00",
    ],
)
def test_durations_use_offsets(log, logged):
    assert logged(f"line,{log}").outages["duration_minutes"].tolist() == [60]


def test_the_repeated_hour_holds_two_outages(logged):
    counts = logged("line,start|A,2021-11-07T01:30-07:00|A,2021-11-07T01:30-08:00")
    assert counts.audit.reasons().to_dict() == {"same-day repeat": 1}


@pytest.mark.parametrize("form", ["25/03/%y", "25-Mar-%y", "March 25, %y", "25MAR%y"])
@pytest.mark.parametrize("ahead", [10, -89])
def test_one_rule_for_years_of_two_digits(form, ahead, listed):
    day = date(date.today().year + ahead, 3, 25)
    counts = listed(f'line,retired|A,"{day.strftime(form)}"', date_order="dmy")
    assert counts.retired == {"A": day.year}


@pytest.mark.parametrize(
    ("log", "options"),
    [
        ("start|A,21-03-04|A,21-05-17|A,21-11-28", {}),
        ("start|A,04/03/21|A,17/05/21|A,21/11/21", {}),
        ("start|A,21-03-04|A,99-05-17", {"period": "2021"}),
        ("start (yy-mm-dd)|A,21-03-04", {}),
        ("start|A,21-03-04", {"date_order": "ymd"}),
    ],
)
def test_the_year_comes_first_where_that_is_shown(log, options, logged):
    assert logged(f"line,{log}", **options).outages["start"][0] == pd.Timestamp("2021-03-04")


def test_and_otherwise_the_user_is_asked(logged):
    with pytest.raises(InputError, match=r'row 2, column "start".*21-03-04.*--date-order ymd'):
        logged("line,start|A,21-03-04", skip_bad_rows=True)


@pytest.mark.parametrize("dates", ["25/03/20", "25.03.20|A,26.04.20", "12/03/20|A,14/07/06"])
def test_a_few_dates_with_slashes_or_points_do_not_settle_it_either(dates, logged):
    with pytest.raises(InputError, match="--date-order dmy or --date-order ymd"):
        logged(f"line,start|A,{dates}")
    assert logged(f"line,start|A,{dates}", date_order="dmy").years[-1] == 2020


@pytest.mark.parametrize(
    ("times", "hour", "minutes"),
    [("0.25,0.5", 6, 360), ("0.75,1|B,2021-03-05,0.25,0.5", 18, 360), ("22.15,00.25", 22, 130)],
)
def test_a_time_with_a_point_is_read_as_its_column_shows(times, hour, minutes, logged):
    outage = logged(f"line,date,time out,time in|A,2021-03-04,{times}").outages.iloc[0]
    assert (outage["start"].hour, outage["duration_minutes"]) == (hour, minutes)


@pytest.mark.parametrize(
    ("log", "still_out"),
    [
        ("start,minutes|A,{} 10:00,Still out|B,{} 10:00,|C,{} 10:00,-5", [True, False, False]),
        ("start,end,minutes|A,{} 10:00,ongoing,0|B,{} 10:00,,9", [True, False]),
        ("date,time out,time in|A,{},10:00,ongoing|B,{},10:00,11:00", [True, False]),
        ("start,end date,end time|A,{} 10:00,{},open|B,{} 10:00,{},11:00", [True, False]),
        ("start,end|A,2021-03-03 22:00,2021-03-03 24:00|A,{} 00:00,still out", [True]),
        ("start,end|A,2021-03-03 22:00,continuing|A,{} 00:00,{} 02:00", [False]),
        ("start,minutes|A,{} 10:00,|A,{} 10:00,still out", [True]),
    ],
)
def test_still_out_is_what_the_log_says_in_words(log, still_out, logged):
    outages = logged(f"line,{log}".replace("{}", "2021-03-04")).outages
    assert (outages.columns[-1], outages["still_out"].dtype) == ("still_out", bool)
    assert outages["still_out"].tolist() == still_out


@pytest.mark.parametrize(
    "opening", ["A,7,2021-12-30 10:00", "A,,2021-12-30 10:00", "A,,2021-12-30"]
)
def test_a_record_that_closes_an_outage_wins(opening, file):
    ends = {"2021.csv": "still out,9000", "2022.csv": "2022-01-02 10:00,4320"}
    files = [file(f"line,outage id,start,end,minutes\n{opening},{ends[n]}\n", n) for n in ends]
    for order in (files, files[::-1]):
        outages = read(order, keep_repeats=True).outages
        assert outages[["duration_minutes", "still_out"]].to_numpy().tolist() == [[4320, False]]


def test_an_offset_in_minutes_is_not_read_as_hours_and_minutes(logged):
    counts = logged("line,start,utc offset|A,2021-01-04 10:00,-480|B,2021-01-05 10:00,-360")
    assert counts.outages["start"].dt.strftime("%H:%M").tolist() == ["10:00", "10:00"]
    assert noted(counts, "unknown zones", '"-480"')
