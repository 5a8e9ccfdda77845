"""Which row is the header, and what is said of the rows outside a table."""

import pytest
from records.layouts import noted

from outage_rates.errors import InputError
from outage_rates.records import read


@pytest.mark.parametrize(
    "text",
    [
        "Eins,Zwei,Drei|ELM,BRANCH,12.5|FIR,GUM,640",
        "Eins,Zwei,Drei|ASH,BAY,3|NAME,AREA,2001|FIR,GUM,2003",
        "Eins,Zwei|ASH,BAY|ELM,LINE|FIR,GUM",
        "Eins,Zwei|ASH,BAY|NAME,AREA|FIR,GUM",
        "Eins,Zwei|ASH,BAY||ELM,LINE|FIR,GUM",
        "Eins|Ash-Bay|Bay-Elm|Elm-Fir|LINE|Fir-Gum",
    ],
)
def test_a_record_with_the_words_of_a_header_is_not_taken_for_one(text, listed):
    with pytest.raises(InputError, match=r"(?s)row 1: no header.*\n  Eins "):
        listed(text)


def test_the_header_is_quoted_from_below_a_title(listed):
    with pytest.raises(InputError, match=r"(?s)row 3: no header.*\n  Eins "):
        listed("Our lines||Eins,Zwei,Drei|ELM,LINE,12.5|FIR,GUM,640")


@pytest.mark.parametrize("top", ["Asset,Asset,Place|{}", "Owner,Us,2021||{}", "{}|,-,-"])
def test_rows_around_the_header_change_nothing(top, listed):
    counts = listed(top.format("Name,Owner,Region") + "|A-B,us,North|B-C,us,South")
    assert counts.lines["districts"].to_dict() == {"A-B": ("North",), "B-C": ("South",)}


def test_such_records_stay_lines_under_a_known_header(listed):
    counts = listed("from,to,km|Ash,Bay,3|LINE,BRANCH,4|FROM,TO,n/a|Elm,Fir,5")
    assert counts.lines.index.tolist() == ["Ash-Bay", "BRANCH-LINE", "Elm-Fir", "FROM-TO"]


def test_every_row_of_an_inventory_is_accounted_for(listed):
    counts = listed(
        "Exported,today||line,type|Ash-Bay,Line|Ash-Bay,Line|Ash T1,Transformer|Bay-Elm,Tap|Total,"
    )
    audit = counts.audit.inventory
    assert (audit.rows, audit.counted) == (5, 1)
    assert dict(counts.audit.all_excluded()[["row", "reason"]].to_numpy()) == {
        5: "duplicate record",
        6: "not a line",
        7: "tap or section",
        8: "not a record",
    }


def test_a_table_above_the_known_one_is_named(logged):
    counts = logged("Wer,Was|A,1|B,2|C,3||line,start|Ash-Bay,2021-01-04")
    assert noted(counts, "log.csv", "above the header in row 6")


def test_a_header_may_come_again_but_not_change(logged):
    rows = "line,2019,2020|A,1,2|line,2019,2020|B,0,1"
    assert logged(rows).yearly.T.to_dict("list") == {"A": [1, 2], "B": [0, 1]}
    with pytest.raises(InputError, match="row 6: this header differs"):
        logged(rows + "||line,2021|A,4", skip_bad_rows=True)


def test_a_second_row_of_headers_with_words_of_its_own(listed):
    head = "From substation,To substation,Ratings,,Route|Site,Site,Volts kV,Amps,Distance km"
    lines = listed(f"{head}|Ash,Bay,230,900,16.09344").lines
    assert lines.T.to_dict("list") == {"Ash-Bay 230kV": [230, 10, (), ("Ash", "Bay")]}


def test_what_a_folder_holds_beside_records_is_named(file, tmp_path):
    file("line,start\nAsh-Bay,2021-01-04", "data/log.csv")
    file("line,years,outages\nAsh-Bay,1,1", "data/rates.csv")
    file("", "data/2022.parquet")
    counts = read(tmp_path / "data")
    assert counts.years == [2021]
    assert noted(counts, "Not opened", "2022.parquet") and noted(counts, "Not read", "rates.csv")


@pytest.mark.parametrize(
    ("header", "cell"),
    [
        ("Length (ft)", "5280"),
        ("LengthMeters", "1609.344"),
        ("length", "5280 ft"),
        ("length|,m", "1609.344"),
    ],
)
def test_units_of_length(header, cell, listed):
    assert listed(f"line,{header}|A,{cell}").lines["length_miles"]["A"] == 1


def test_one_end_alone_makes_no_network(listed):
    counts = listed("line,from bus,ziel|a,1,2|b,2,3")
    assert counts.lines["buses"].tolist() == [(), ()]
