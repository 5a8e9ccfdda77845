"""The --lines inventory, and tables that already hold counts."""

import pytest
from records.layouts import assert_same, noted, printed

from outage_rates.errors import InputError
from outage_rates.records import read

LOG = """
    line,start,kv,miles
    Old Name,2019-03-20,115,5
    Ash-Bay,2020-03-20,115,5
    Bay-Elm,2020-03-20,230,9
    Bay-Elm,2020-09-20,230,9
"""
LINES = """
    Name,Miles,From,To,Former names,In service,Retired,Height,Owner,Asset ID
    ash-bay,6,,,Old name,,,1200.5,Us,1
    Bay-Elm,,,,,2020-07-02,,,Us,2
    T9,3,Elm,Red-Oak,,,2019,40,Them,3
    Source: asset register
"""


def test_an_inventory_adds_corrects_renames_and_dates_lines(file, tmp_path):
    named = {"covariates": ["Height", "Owner"]}
    counts = read([file(LOG)], lines=file(LINES, "lines.csv"), **named)
    assert counts.yearly.T.to_dict("list") == {"Bay-Elm": [0, 1], "T9": [0, 0], "ash-bay": [1, 1]}
    assert counts.exposure.to_numpy().tolist() == [[0, 183 / 366], [1, 0], [1, 1]]
    assert counts.lines["length_miles"].tolist() == [9, 3, 6]
    assert counts.lines["buses"]["T9"] == ("Elm", "Red-Oak")
    extra = {"Height": [-1, 40, 1200.5], "Owner": ["Us", "Them", "Us"]}
    assert counts.lines.iloc[:, 4:].fillna({"Height": -1}).to_dict("list") == extra
    assert counts.audit.excluded.to_numpy().tolist() == [["log.csv", 4, "line not in service"]]
    assert noted(counts, "not used", "Asset ID") and noted(counts, "another name", "Old Name")

    path = printed(counts, tmp_path / "counts.csv")
    assert path.read_text().splitlines()[:2] == [
        "line,voltage_kv,length_miles,districts,2019,2020,exposure_2020,buses,Height,Owner",
        "Bay-Elm,230.0,9.0,,,1,0.5,Bay; Elm,,Us",
    ]
    assert_same(read([path], **named), counts)


@pytest.mark.parametrize(
    ("header", "cells", "levels"),
    [
        ("Terrain", "Hills|hills |Plain|n/a|Hills", "Hills|Hills|Plain||Hills"),
        ("Shielded", "Y|no|TRUE|0|", "yes|no|yes|no|"),
        ("Shield wire", "none|one|two|one|unknown", "none|one|two|one|"),
        ("Pole code", "W|S|W|S|W", "W|S|W|S|W"),
        ("Rebuilt", "yes||Y||n/a", "yes|no|yes|no|"),
        ("Rebuilt", "1||1||", "yes|no|yes|no|no"),
    ],
)
def test_which_text_is_a_category(header, cells, levels, file, tmp_path):
    log, lines = file(LOG), with_column(file, header, cells)
    unasked = read([log], lines=lines)
    assert header not in unasked.lines and noted(unasked, "--covariate", header)
    counts = read([log], lines=lines, covariates=header)
    assert "|".join(counts.lines[header].fillna("")) == levels
    assert_same(read([printed(counts, tmp_path / "counts.csv")], covariates=header), counts)


@pytest.mark.parametrize(
    ("header", "cells", "why"),
    [
        ("Age", "12|12|30|30|3O", 'text among its numbers, such as "3O"'),
        ("Inspected", "2020-01-02|2020-01-02|2021-03-04|2021-03-04|", "dates"),
        ("Drawing", "a1|a2|a3|a4|a5", "5 different texts"),
        ("Owner", "Us|Us|Us|Us|Us", "the same"),
        ("Height", "||||", "empty"),
    ],
)
def test_a_column_that_cannot_be_a_covariate(header, cells, why, file):
    log, lines = file(LOG), with_column(file, header, cells)
    assert not noted(read([log], lines=lines), "--covariate")
    with pytest.raises(InputError, match=f'"{header}" of lines.csv .*{why}'):
        read([log], lines=lines, covariates=header)


def with_column(file, header, cells):
    names = ["Ash-Bay", "Bay-Elm", "Elm-Fir", "Fir-Gum", "Old Name"]
    rows = [f"{name},115,{cell}" for name, cell in zip(names, cells.split("|"), strict=True)]
    return file("\n".join([f"Name,kV,{header}", *rows]), "lines.csv")


def test_text_that_changes_within_a_line_is_no_category(file):
    rows = """
        line,year,outages,crew,soil
        A,2020,1,x,wet
        A,2021,0,y,wet
        B,2020,0,x,dry
        C,2020,2,x,dry
    """
    assert read([file(rows)], covariates="soil").lines["soil"].tolist() == ["wet", "dry", "dry"]
    with pytest.raises(InputError, match="changes within"):
        read([file(rows)], covariates="crew")


def test_a_table_of_old_and_new_names(file):
    counts = read([file(LOG)], lines=file("old name,new name\nOld Name,Z\nAsh-Bay,Z", "lines.csv"))
    assert counts.totals.to_dict() == {"Bay-Elm": 2, "Z": 2}


def test_lines_named_like_headers_or_remarks_stay_lines(file):
    lines = file("line,region,kv\nName,Zone,69\nTotal,,115\n# 5,,230\nSum 1,,", "lines.csv")
    counts = read([file(LOG)], lines=lines)
    assert {"Name", "Total", "# 5", "Sum 1"} <= set(counts.lines.index)
    assert noted(counts, "The inventory lacks 3 lines")


def test_a_tads_inventory(file):
    lines = """
        Unique Element Identifier*,Voltage Class*,Circuit Type*,From Bus*,To Bus*,Tertiary Bus
        E1,200-299 kV,ACO,Ash,Bay,Elm
        E2,400-599 kV,ACC,Elm,Fir,
        E3,500-599 kV,DCO,Ash,Fir,
    """
    log = """
        Outage ID Code,Element Identifier,Start Time,Outage Duration hhhh:mm,Initiating Cause Code
        A1,E1,3/25/2020 10:00,0002:05,Lightning
        A2,E2,3/25/2020 10:00,0000:00,Lightning
        A3,E3,3/25/2020 10:00,0100:00,Fire
    """
    counts = read([file(log)], lines=file(lines, "lines.csv"))
    assert counts.lines["voltage_kv"].to_dict() == {"E1": 250, "E2": 500}
    assert counts.lines["buses"]["E1"] == ("Ash", "Bay", "Elm")
    assert counts.outages[["duration_minutes", "cause"]].to_numpy().tolist() == [[125, "Lightning"]]
    assert counts.audit.reasons().to_dict() == {"HVDC": 1, "momentary": 1}


@pytest.mark.parametrize(
    ("lines", "message"),
    [
        ("line,miles\nA,1\na,2", 'row 3: "a" has another length_miles in row 2'),
        ("line,former names\nA,B\nB,", 'row 2: the former name "B"'),
        ("line,in service,retired\nA,2020,2019", 'row 2, column "retired"'),
        ("line,in service\nA,01/07/2020", "--date-order"),
    ],
)
def test_a_contradictory_inventory_is_refused(lines, message, file):
    with pytest.raises(InputError, match=message):
        read([file(LOG)], lines=file(lines, "lines.csv"))


def test_wide_and_long_tables_agree(file):
    wide = file("line,kv,2019,2020,Total\nA,115,1,,1\nB,230,0,3,3\nTotal,345,1,3,4", "wide.csv")
    long = file("line,kv,year,outages\nB,230,2020,3\nA,115,2019,1\nA,115,2020,", "long.csv")
    counts = read([wide])
    assert counts.yearly.to_numpy().tolist() == [[1, 0], [0, 3]]
    assert counts.exposure.to_numpy().tolist() == [[1, 0], [1, 1]]
    assert counts.outages is None
    assert_same(read([long]), counts)
    assert_same(read([wide, long]), counts)
    assert_same(read([wide], years=2020), counts.select_years([2020]))


def test_an_inventory_applies_to_counts_too(file):
    table = file("line,2019,2020\nOld,2,\nNew,,1")
    lines = file("line,former names,in service\nNew,Old,\nQuiet,,2020", "lines.csv")
    counts = read([table], lines=lines, empty_counts="out-of-service")
    assert counts.yearly.T.to_dict("list") == {"New": [2, 1], "Quiet": [0, 0]}
    assert counts.years_observed.tolist() == [2, 1]


@pytest.mark.parametrize(
    ("table", "message"),
    [
        ("line,2020\nA,1.5", 'row 2, column "2020".*whole number'),
        ("line,2020\nA,-1", "whole number"),
        ("line,2020\nA,1\nA,2", "row 3.*another count for 2020.*row 2"),
        ("line,2020,exposure_2020\nA,1,0", "row 2.*not in service"),
        ("line,2020,exposure_2020\nA,1,2", "from 0 to 1"),
        ("line,year,outages\nA,,1", 'column "year"'),
    ],
)
def test_impossible_counts_are_refused(table, message, file):
    with pytest.raises(InputError, match=message):
        read([file(table)])


def test_counts_have_no_causes_and_do_not_mix_with_logs(file):
    table = file("line,2020\nA,1", "counts.csv")
    with pytest.raises(InputError, match="need a log"):
        read([table], cause="wind")
    with pytest.raises(InputError, match="one kind only"):
        read([table, file(LOG)])


def test_a_full_stop_makes_no_new_category(listed):
    lines = listed("line,terrain|A,hill.|B,hill|C,flat", covariates="terrain").lines
    assert lines["terrain"].tolist() == ["hill", "hill", "flat"]
