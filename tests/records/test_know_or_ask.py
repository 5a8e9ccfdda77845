"""Exports that a file's own values settle, or that get one question. Each stands for a kind."""

import pandas as pd
import pytest
from helpers import ROOT
from records.layouts import assert_same, printed, write_workbook
from records.test_known_faults import INPUTS

from outage_rates import InputError, load

LOG = "line,start,minutes,{}|A,2021-03-01 10:00,50,{}|A,2021-06-02 18:00,500,{}"


@pytest.mark.parametrize(
    ("name", "outages", "lines"),
    [
        ("quarterly.csv", 6, 1),
        ("by_cause.csv", 4, 2),
        ("count_min.csv", 5, 2),
        ("unrec_type.csv", 1, 1),
        ("zero_downtime.csv", 20, 3),
        ("sap_dlfl.xlsx", 36, 6),
        ("maximo.xls", 36, 6),
        ("sap_initial_date.txt", 40, 6),
        ("sap_blank_end.txt", 40, 6),
    ],
)
def test_the_right_count_with_no_option_and_no_warning(name, outages, lines):
    counts = load(INPUTS / name)
    assert (counts.totals.sum(), len(counts.lines)) == (outages, lines)
    assert not counts.part_years and not any(n.startswith("Warning") for n in counts.audit.notes)


def test_saps_durations():
    hours = pd.read_excel(INPUTS / "sap_dlfl.xlsx").query("`System status` == 'NOCO ORAS'")
    minutes = load(INPUTS / "sap_dlfl.xlsx").outages["duration_minutes"]
    assert minutes.tolist() == pytest.approx((hours["Breakdown dur."] * 60).tolist(), abs=0.51)
    for name in ("sap_initial_date.txt", "sap_blank_end.txt"):
        assert load(INPUTS / name).outages["duration_minutes"].isna().sum() == 2


def test_a_duration_of_zero_stands_where_the_end_agrees_or_is_missing(logged):
    rows = "A,2021-03-01 10:00,2021-03-01 10:00,0|B,2021-04-01 10:00,,0|C,2021-05-01 10:00,10:20,0"
    assert logged(f"line,start,end,minutes|{rows}").totals.to_dict() == {"A": 0, "B": 0, "C": 1}


def test_midnights_that_are_mere_dates_join_nothing_and_are_not_momentary(logged):
    days = ["2021-03-01 00:00", "2021-03-02 00:00", "2021-07-02 00:00", "2021-09-02 14:00"]
    assert logged("|".join(["line,start", *(f"A,{day}" for day in days)])).totals.sum() == 4
    rows = [f"A,{day},{day.replace('14', '15')}" for day in days]
    assert logged("|".join(["line,start,end", *rows])).totals.sum() == 4


@pytest.mark.parametrize(
    ("header", "counted", "other", "reason"),
    [
        ("Status", "Closed", "Planned", "planned"),
        ("businesstype", "Unplanned outage", "Planned maintenance", "planned"),
        ("businesstype", "Other", "Planned maintenance", "planned"),
        ("X", "Forzada", "Programada", "planned"),
        ("Cause", "Lightning", "Scheduled outage", "planned"),
        ("Is planned", "false", "true", "planned"),
        ("X", "Sustained", "Momentary", "momentary"),
        ("X", "Completed", "Cancelled", "cancelled"),
        ("WO status", "COMP", "CAN", "cancelled"),
        ("Deleted", "", "X", "cancelled"),
        ("Cancelled date", "", "2021-05-30", "cancelled"),
        ("PLANNED_FLG", "N", "Y", "planned"),
        ("Forced outage (1/0)", "1", "0", "planned"),
        ("Category", "Fault", "Maintenance", "planned"),
        ("businessType", "A54", "A53", "planned"),
    ],
)
def test_a_column_is_known_by_its_values(header, counted, other, reason, logged):
    rows = LOG.replace(",500,", ",,").format(header, counted, other)
    assert logged(rows).audit.reasons().to_dict() == {reason: 1}


@pytest.mark.parametrize(
    "column",
    [
        ("Country", "USA", "CAN"),
        ("Reclose", "Automatic", "Manual"),
        ("Automatic reclose", "Y", "N"),
        ("Remark", "Tree", "Switching order was cancelled"),
        ("Cause", "Lightning", "Maintenance"),
    ],
)
def test_a_chance_word_excludes_nothing(column, logged):
    assert logged(LOG.format(*column)).totals.sum() == 2


@pytest.mark.parametrize(("word", "field"), [("Scheduled", "outage_type"), ("Denied", "status")])
def test_a_word_that_may_be_about_something_else_is_asked_about(word, field, logged):
    with pytest.raises(InputError, match=f'"Claim".*"{field}=Claim".*--column {field}='):
        logged(rows := LOG.format("Claim", "Paid", word))
    assert logged(rows, columns={field: ""}).totals.sum() == 2


@pytest.mark.parametrize(
    "table",
    [
        "line,year,qtr,n|A,2021,Q1,2|A,2021,Q2,2|A,2021,Q4,1|B,2021,Q1,0",
        "line,year,month,n|A,2021,Jan,2|A,2021,2,2|A,2021,December,1|B,2021,03,0",
        "line,month,n|A,2021-01,2|A,2021-02,2|A,2021-12,1|B,2021-03,0",
        "line,date,n|A,2021-12-31,5|B,2021-12-31,0",
        "line,year,x,n|A,2021,wet,2|A,2021,dry,3|A,2021,Total,5|B,2021,wet,0",
        "line,cause code,2021|A,11,2|A,12,2|A,13,1|B,11,0",
        "line,type,2021|A,Forced,5|A,Planned,9|B,Planned,4",
        "line,mode,years,failures|A,leak,1,2|A,jam,1,3|B,jam,1,0",
    ],
)
def test_a_breakdown_is_added_up(table, logged):
    counts = logged(table)
    assert counts.totals.to_dict() == {"A": 5, "B": 0}
    assert counts.years_observed.tolist() == [1, 1]


def test_quarters_show_part_years(logged):
    quarters = pd.period_range("2019Q3", "2021Q2", freq="Q")
    for rows in (
        ["line,year,quarter,n", *(f"A,{q.year},{q.quarter},2" for q in quarters)],
        ["line,date,n", *(f"A,{q.end_time:%Y-%m-%d},2" for q in quarters)],
    ):
        assert logged("|".join(rows)).period == "2019-07-01 to 2021-06-30"


def test_numbers_that_may_be_circuits_or_seasons_are_asked_about(logged):
    with pytest.raises(InputError, match=r'"circuit=x".*add them up'):
        logged(rows := "line,year,x,n|A,2021,1,2|A,2021,2,2")
    assert logged(rows, columns={"circuit": "x"}).totals.tolist() == [2, 2]
    assert logged(rows, columns={"circuit": ""}).totals.tolist() == [4]


def test_the_blanks_of_a_pivot_table_are_zeros(logged):
    counts = load(INPUTS / "wide_blank.csv")
    assert (counts.totals / counts.years_observed)["C-D"] == 0.25
    assert load(INPUTS / "wide_blank.csv", empty_counts="out-of-service").years_observed["C-D"] == 1
    with pytest.raises(InputError, match="--empty-counts zero"):
        logged("line,2020,2021|A,,2|B,1,1")


def test_printed_counts_with_no_zeros_and_like_names_read_back(logged, tmp_path):
    lines = "line,in service|A No. 1,2021|A No 1,"
    log = "line,start|A No. 1,2021-03-01|A No 1,2020-03-01|A No 1,2021-11-01"
    counts = logged(log, lines, period="2020-2021")
    assert_same(load(printed(counts, tmp_path / "counts.csv")), counts)


def test_lines_that_are_retired_or_proposed_have_no_quiet_years(logged):
    counts = load(INPUTS / "inv_status.csv", lines=INPUTS / "inv_status_lines.csv")
    assert counts.years_observed.tolist() == [3, 3, 0, 0]
    lines = "line,life cycle,retired|A,Active,|B,Retired,|C,Retired,2022|D,Under construction,"
    counts = logged("line,2021,2022,2023|A,0,1,1|B,1,0,0|C,0,0,0|D,0,0,0", lines)
    assert counts.years_observed.tolist() == [3, 1, 2, 0]
    assert counts.in_service.tolist() == [True, False, False, False]


def test_years_of_two_digits_that_could_stand_at_either_end():
    with pytest.raises(InputError, match="--date-order ymd"):
        load(INPUTS / "ymd2.csv")
    assert load(INPUTS / "ymd2.csv", date_order="ymd").period == "2021-2023"


def test_a_stop_makes_no_new_line_and_no_new_district(logged):
    rows = "Ash-Bay No. 1,North.|Ash-Bay No 1,North|Ash/Bay #1,North|A-BC,North.|AB-C,North"
    dated = (f"{row},2021-0{n + 1}-13" for n, row in enumerate(rows.split("|")))
    counts = logged("|".join(["line,district,start", *dated]))
    assert sorted(counts.totals) == [1, 1, 1, 2] and counts.lines["districts"].nunique() == 1


def test_an_ordinary_log_ends_with_few_notes(demo):
    for counts in (demo, load(ROOT / "book/templates/outages.csv")):
        assert len(counts.audit.notes) <= 3


def test_codes_of_types_that_we_do_not_know_are_asked_about(logged):
    with pytest.raises(InputError, match=r'"Work type".*--automatic'):
        logged(rows := LOG.format("Work type", "EM", "PM"))
    assert logged(rows, automatic="EM").totals.sum() == 1


def test_a_sheets_name_may_give_its_type(tmp_path):
    names = ["Forced", "Planned outages", "Cancelled", "Forced and planned"]
    sheets = {name: [["line", "start"], ["A", f"2021-0{n}-13"]] for n, name in enumerate(names, 1)}
    counts = load(write_workbook(tmp_path / "log.xlsx", **sheets))
    assert counts.audit.reasons().to_dict() == {"cancelled": 1, "planned": 1}


def test_the_latest_revision_stands(logged):
    rows = "7,1,A,2021-03-01,300,Active|7,2,A,2021-03-01,60,Active"
    rows += "|8,1,A,2021-09-01,30,Active|8,2,A,2021-09-01,30,Cancelled"
    counts = logged(f"ID,revision,line,start,minutes,status|{rows}")
    assert counts.outages["duration_minutes"].tolist() == [60]


@pytest.mark.parametrize(
    "log",
    [
        "start,Hours,Minutes|A,2021-03-25 09:30,2,30",
        "start,Hours,Minutes|A,2021-03-25 09:30,2.5,150",
        "start,Duration (d:h:m)|A,2021-03-25 09:30,0:02:30",
        "start,Breakdown dur.,Unit|A,25.03.2021 09.30,2.5,H",
        "Date out,Time,Date in,Time|A,2021-03-25,093000,2021-03-25,120000",
        "date,Time off,Time on|A,2021-03-25,09:30,12:00",
        "start,end|A,25-MAR-21 09.30.00.000000 AM,1616673600000",
    ],
)
def test_other_ways_to_write_two_and_a_half_hours(log, logged):
    outage = logged(f"line,{log}").outages.iloc[0]
    assert (outage["start"], outage["duration_minutes"]) == (pd.Timestamp("2021-03-25 09:30"), 150)


def test_durations_that_belie_the_times_are_asked_about(logged):
    with pytest.raises(InputError, match=r"60 times these.*--column duration="):
        logged("line,start,end,minutes|A,2021-03-25 09:30,2021-03-25 12:00,2.5")


def test_a_row_of_totals_is_no_line_whatever_its_name(logged):
    rows = "Row Labels,2021,2022 (provisional)|All Saints-Bay,9,2|B,3,0|C,4,7|"
    for last in ("All,16,9", "Alle Leitungen,16,9", "Average,5,3"):
        assert logged(rows + last).totals.to_dict() == {"All Saints-Bay": 11, "B": 3, "C": 11}
    assert logged("line,2021|A,1|B,2|C,3").totals.sum() == 6


def test_yes_and_no_for_a_line_in_service_and_a_stand_in_for_its_retirement(logged):
    counts = logged("line,2021|A,1", "line,In service,retired|A,Yes,1900-01-01|B,No,")
    assert counts.years_observed.tolist() == [1, 0]
