"""Tables of totals, and data frames in place of files."""

import pandas as pd
import pytest
from records.layouts import SAMPLE, assert_same, bpa_table, printed, write_csv

from outage_rates import InputError, load


@pytest.mark.parametrize(
    ("header", "unit"),
    [
        ("line,exposure,count", "year"),
        ("Unit,Years in service,Failures", "year"),
        ("Pump,Operating time (1000 h),Failures", "thousand hours"),
        ("Name,Time,Failures", "year"),
        ("Valve,Demands,Failures", "demand"),
        ("Circuit,km-years,Faults", "km-year"),
        ("Line,Mile-years,Sustained outages", "mile-year"),
        ("Breaker,Operations,No. of faults", "operation"),
        ("line,Exposure (starts),Events", "start"),
    ],
)
def test_totals_keep_their_unit(header, unit, logged, tmp_path):
    counts = logged(f"{header}|a,94.3,5|b,1.05,0|Total,95.35,5")
    assert (counts.exposure_unit, counts.has_years) == (unit, False)
    assert counts.totals.to_dict() == {"a": 5, "b": 0}
    assert counts.years_observed.tolist() == [94.3, 1.05]
    again = load(printed(counts, tmp_path / "counts.csv"))
    assert_same(again, counts)
    assert again.exposure_unit == unit


def test_totals_of_other_equipment_stand_unless_lines_are_among_them(logged):
    head = "name,equipment type,years,failures|a,Breaker,3,1|b,Transformer,4,2"
    assert logged(head).totals.to_dict() == {"a": 1, "b": 2}
    assert logged(f"{head}|c,Line,5,3").totals.to_dict() == {"c": 3}


def test_a_single_simulated_year_is_no_total(small):
    assert small.select_years([1]).has_years


def test_totals_with_an_inventory(logged):
    counts = logged("line,hours,outages|A,300,1", "line,kv|A,230|B,115", exposure_unit="days")
    assert (counts.has_voltages, counts.has_lengths, counts.period) == (True, False, "300 days")
    assert counts.years_observed.tolist() == [300, 0]


@pytest.mark.parametrize(
    ("rows", "options", "message"),
    [
        ("A,0,1", {}, 'row 2, column "years".*above zero'),
        ("A,,1", {}, 'row 2, column "years": the cell is empty'),
        ("A,2,1.5", {}, "whole number"),
        ("A,3,1|A,4,1", {}, "row 3.*another total.*row 2"),
        ("A,3,1", {"years": 2020}, "no years to choose"),
    ],
)
def test_impossible_totals(rows, options, message, logged):
    with pytest.raises(InputError, match=message):
        logged(f"line,years,outages|{rows}", **options)


def test_a_frame_gives_what_its_file_gives(tmp_path):
    path = write_csv(tmp_path / "log.csv", bpa_table(SAMPLE))
    frame = pd.read_csv(path, parse_dates=["Out Datetime", "In Datetime"])
    before, counts = frame.copy(), load(path)
    for data in (frame, frame.set_index("Name"), [frame[:4], frame[4:].convert_dtypes()]):
        assert_same(load(data), counts)
    assert load(frame).outages.equals(counts.outages)
    assert frame.equals(before)
    assert load(frame[:1], lines=counts.lines).lines.equals(counts.lines)


def test_typed_columns_of_a_frame():
    times = pd.to_datetime(["2021-11-07 08:30", "2021-11-07 09:30"], utc=True)
    start, end = times.tz_convert("America/Los_Angeles")
    frame = pd.DataFrame({"line": [101], "start": [start], "end": [end], "miles": [1.234]})
    counts = load(frame.astype({"miles": "float32", "line": "category"}))
    assert counts.outages.iloc[0].tolist() == [
        "101",
        pd.Timestamp("2021-11-07 01:30"),
        60,
        "",
        False,
    ]
    assert counts.lines["length_miles"].tolist() == [1.234]
    totals = load(pd.DataFrame({"failures": [1, 2], "hours": [3.5, 4]}, index=["p", "q"]))
    assert totals.totals.to_dict() == {"p": 1, "q": 2}


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (
            pd.DataFrame({"line": ["A", "B"], "start": ["2021-01-04", "soon"]}),
            "frame, row 1, column",
        ),
        (
            pd.DataFrame({"Leitung": ["A-B"], "start": ["2021-01-04"]}),
            'line: "Leitung"',
        ),
        (pd.DataFrame(), "holds no table"),
        (pd.Series(["A"]), "Cannot read a Series"),
        ({"line": ["A"]}, "Cannot read a dict"),
    ],
)
def test_bad_frames(data, message):
    with pytest.raises(InputError, match=message):
        load(data)
