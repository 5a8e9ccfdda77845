"""Which rows are one line, and which are two."""

import pytest
from records.layouts import noted

from outage_rates.errors import InputError

PARALLEL = "UID,From,To|L1,Ash,Bay|L2a,Bay,Elm|L2b,Bay,Elm"


@pytest.mark.parametrize(
    ("text", "lines", "words"),
    [
        ("fbus,tbus,r|1,2,0.1|1,2,0.1", ["1-2 No 1", "1-2 No 2"], "order in the file"),
        ("from,to,km|A,B,3|B,A,4", ["A-B No 1", "A-B No 2"], "order in the file"),
        ("from,to,km|A,B,3|B,A,3", ["A-B"], None),
        ("from,to,ckt|A,B,1|B,A,1|A,B,2", ["A-B No 1", "A-B No 2"], None),
        ("id,from,to|7,A,B|8,B,A", ["A-B No 7", "A-B No 8"], '"id"'),
        ("line,Terna|A-B,1|A-B,2|B-C,1", ["A-B No 1", "A-B No 2", "B-C"], '"Terna"'),
        ("line,Kennung|A-B,X17|A-B,X18", ["A-B No X17", "A-B No X18"], '"Kennung"'),
        ("line|Ash to Bay|Bay to Ash", ["Ash to Bay", "Bay to Ash"], ""),
    ],
)
def test_rows_of_an_inventory_never_merge_without_a_word(text, lines, words, listed):
    counts = listed(text)
    assert counts.lines.index.tolist() == lines
    assert noted(counts, words) if words is not None else counts.audit.inventory.reasons().any()


def test_rows_of_one_name_that_differ_are_asked_about(listed):
    with pytest.raises(InputError, match=r'"circuit=Side".*--column circuit=\.'):
        listed(rows := "line,Side|A-B,north|A-B,south")
    assert [len(listed(rows, columns={"circuit": side}).lines) for side in ("Side", "")] == [2, 1]


@pytest.mark.parametrize(
    ("log", "lines", "line"),
    [
        ("line,start|L2b", PARALLEL, "Bay-Elm No L2b"),
        ("Ref,from,to,start|L2b,Elm,Bay", PARALLEL, "Bay-Elm No L2b"),
        ("from,to,start|Bay,Ash", "line,from,to|L1,Ash,Bay|L2,Bay,Elm", "L1"),
        ("line,ckt,start|A-B,2", "line,ckt|A-B,1|A-B,2", "A-B No 2"),
        ("line,start|Bay-Ash No 2", "line|Ash-Bay No 1|Ash-Bay No 2", "Ash-Bay No 2"),
    ],
)
def test_a_record_finds_its_line_in_the_inventory(log, lines, line, logged):
    counts = logged(f"{log},2021-01-04", lines)
    assert counts.totals[counts.totals > 0].to_dict() == {line: 1}
    assert len(counts.lines) == lines.count("|")


def test_a_record_that_may_be_either_circuit_is_refused(logged):
    with pytest.raises(InputError, match=r'row 2: "Bay-Elm" may be any of .*L2a.*L2b'):
        logged("from,to,start|Bay,Elm,2021-01-04", PARALLEL)


@pytest.mark.parametrize(
    ("log", "asked"),
    [
        ("from,to,X,start|A,B,1,2021-01-04|A,B,2,2021-03-04|B,C,1,2021-05-04", True),
        ("from,to,X,start|A,B,T1,2021-01-04|A,B,T2,2021-03-04|B,C,T3,2021-05-04", False),
        ("line,X,start|A-B,K1,2021-01-04|A-B,K1,2021-03-04|A-B,K2,2021-05-04", False),
    ],
)
def test_a_column_that_may_hold_circuits_is_asked_about(log, asked, logged):
    if asked:
        with pytest.raises(InputError, match="circuit=X"):
            logged(log)
    assert "A-B" in logged(log, columns={"circuit": ""} if asked else {}).lines.index


def test_one_name_at_two_voltages(logged):
    log = "line,kV,start|A-B,115,2021-01-04|A-B,230,2021-03-04"
    assert logged(log).lines["voltage_kv"].tolist() == [230]
    with pytest.raises(InputError, match="circuit=kV"):
        logged(log := log + "|A-B,115,2021-05-04")
    lines = logged(log, columns={"circuit": "kV"}).lines
    assert lines["voltage_kv"].to_dict() == {"A-B No 115": 115, "A-B No 230": 230}


def test_parallel_circuits_in_tables_of_counts(logged):
    assert logged("from,to,2020|A,B,1|A,B,1").totals.tolist() == [1, 1]
    long = "ID,from,to,year,outages|a1,A,B,2020,1|a2,A,B,2020,1|a1,A,B,2021,0|a2,A,B,2021,3"
    assert logged(long).totals.to_dict() == {"A-B No a1": 1, "A-B No a2": 4}


@pytest.mark.parametrize(("header", "lines"), [("Ref", 2), ("Asset no", 2), ("Crew ID", 1)])
def test_only_a_code_of_lines_splits_a_name_unasked(header, lines, logged):
    rows = "|".join(f"A-B,C{month % 2},2021-0{month}-04" for month in range(1, 6))
    counts = logged(f"line,{header},start|{rows}")
    assert len(counts.lines) == lines
    assert noted(counts, header, "--column")


def test_a_record_with_no_voltage_makes_no_new_line(logged):
    counts = logged("from,to,kV,start|A,B,230,2021-01-04|B,A,,2021-03-04")
    assert counts.totals.to_dict() == {"A-B 230kV": 2}


def test_an_inventory_that_shares_no_name_with_the_log_is_asked_about(logged):
    log = "|".join(["line,start", *(f"L{n},2021-0{n}-04" for n in range(1, 7))])
    lines = "|".join(["name,number", *(f"Place {n},L{n}" for n in "abcdef")])
    with pytest.raises(InputError, match=r'"name": none of these names.*line=HEADER'):
        logged(log, lines)
    assert len(logged(log, lines, columns={"line": "name"}).lines) == 12
