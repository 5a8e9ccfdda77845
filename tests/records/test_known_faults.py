"""Small fictional files, each standing for a fault met in a real one, with the right answer."""

from pathlib import Path

import pytest
from records.layouts import noted

from outage_rates.errors import InputError
from outage_rates.records import read

INPUTS = Path(__file__).parent / "inputs"


def log(name, **options):
    return read(INPUTS / f"{name}.csv", **options)


def inventory(name):
    return log("empty_log", period="2021", lines=INPUTS / f"{name}.csv")


def test_a_substation_named_line_is_no_header():
    counts = inventory("data_row_as_header")
    assert (len(counts.lines), counts.audit.inventory.rows) == (6, 6)
    assert counts.lines["buses"]["ELM-LINE"] == ("ELM", "LINE")


def test_a_refusal_quotes_the_true_header():
    with pytest.raises(InputError, match=r'(?s)row 1: .*\n  subsistema .*line: .*"nome_lt"'):
        inventory("unknown_headers")


def test_parallel_circuits_in_an_inventory():
    counts = inventory("parallel_inventory")
    assert len(counts.lines) == 5
    assert noted(counts, "2 parallel circuits", "UID")


def test_parallel_circuits_in_a_log():
    right = {"Alder-Birch": 1, "Birch-Cedar No L2a": 2, "Birch-Cedar No L2b": 2}
    assert log("parallel_log").totals.to_dict() == right
    both = log("parallel_log", lines=INPUTS / "parallel_inventory.csv")
    assert both.totals.to_dict() == right | {"Alder-Dogwood": 0, "Cedar-Dogwood": 0}
    assert log("parallel_log", columns={"circuit": ""}).totals.tolist() == [1, 3]


def test_an_outage_split_at_midnight():
    counts = log("midnight_split")
    assert counts.totals.to_dict() == {"Alder-Birch": 1, "Birch-Cedar": 2}
    assert counts.outages["duration_minutes"].tolist() == [2000, 60, 60]
    assert counts.audit.reasons().to_dict() == {"continued from the day before": 2}


def test_a_change_of_the_clocks():
    counts = log("clock_change")
    assert counts.totals.to_dict() == {"Alder-Birch": 2, "Alder-Cedar": 1, "Birch-Cedar": 0}
    assert counts.outages["duration_minutes"].tolist() == [60, 60, 60]


def test_an_old_service_date():
    assert inventory("old_service_date").years_observed.tolist() == [1, 1]


def test_newer_bpa_headers():
    counts = log("newer_bpa_headers")
    assert counts.lines["voltage_kv"].tolist() == [500, 115]
    assert counts.audit.reasons().to_dict() == {"HVDC": 1}


def test_buses_numbered_from_zero():
    lines = inventory("numbered_buses").lines
    assert lines["buses"].map("-".join).tolist() == ["1-2", "2-3", "3-4", "1-4", "1-3"]
    assert len(lines.columns) == 4


def test_styles_of_name():
    counts = log("name_styles")
    assert sorted(counts.lines["buses"].map("|".join)) == [
        "ALAMO|BETULA",
        "ALDER|BIRCH",
        "ALD|BIR",
        "BIRCH|CEDAR",
        "BIR|CED",
        "CEDRO|FAIA",
        "CED|DOG",
    ]
    assert noted(counts, "11 substations in 4 pieces", "largest with 3 lines")


def test_types_of_equipment():
    counts = log("equipment_types")
    assert counts.totals.to_dict() == {"ALDER x BIRCH": 1}
    assert counts.audit.reasons().to_dict() == {"not a line": 5, "tap or section": 1}


def test_a_mixed_log():
    counts = log("mixed_categories", where={"cat": "T"})
    assert counts.totals.tolist() == [1, 1, 1]
    assert (counts.audit.rows, counts.audit.reasons().to_dict()) == (5, {"not selected": 2})


def test_an_empty_outage_type():
    with pytest.raises(InputError, match=r'row 3, column "type".*empty.*--automatic ""'):
        log("blank_type", automatic="Forzado")
    assert log("blank_type", automatic="Forzado", skip_bad_rows=True).totals.sum() == 4
    assert log("blank_type", automatic=["Forzado", ""]).totals.sum() == 5


def test_an_end_time_with_no_end_date():
    counts = log("end_time_only", columns={"end_time": "Time in"})
    assert counts.outages["duration_minutes"].tolist() == [30, 50, 120, 45]
    assert counts.audit.reasons().to_dict() == {"momentary": 1}


@pytest.mark.parametrize(("name", "miles"), [("metres", 53.44), ("metres_short", 0.534)])
def test_metres(name, miles):
    assert inventory(name).lines["length_miles"]["Alder-Birch"] == pytest.approx(miles, rel=1e-3)


def test_totals():
    counts = log("totals")
    assert (len(counts.lines), counts.totals.sum(), counts.period) == (5, 21, "43.7 line-years")
    assert not (counts.has_years or counts.has_lengths or counts.has_voltages)
