import pytest
from records.layouts import noted

from outage_rates.errors import InputError
from outage_rates.records.lines.names import near_twins
from outage_rates.records.lines.routes import parse_buses
from outage_rates.records.vocabulary import form_of
from outage_rates.support.spelling import split_districts

BUSES = {
    "Alder-Birch No 1 230kV line": ("Alder", "Birch"),
    "Cedar-Fir Valley No 1&2 34.5kV line": ("Cedar", "Fir Valley"),
    "Dam PH 1-Alder No 1,2 115kV lines": ("Dam PH 1", "Alder"),
    "Birch-Cedar 115kV line": ("Birch", "Cedar"),
    "Birch-Cedar (Inactive) #2": ("Birch", "Cedar"),
    "230 kV Birch to Cedar ckt 1": ("Birch", "Cedar"),
    "Red-Oak-Fir Valley No 1 230kV line": ("Red-Oak", "Fir Valley"),
    "Yew-Red-Oak No 1 230kV line": ("Yew", "Red-Oak"),
    "Alder-Lab C7-K2 No 1 115kV line": ("Alder", "Lab C7-K2"),
    "Alder-Stony Ford-Cedar No 1 230kV line": ("Alder", "Stony Ford", "Cedar"),
    "Gum-Holly-Ivy No 1": ("Gum", "Holly", "Ivy"),
    "Wych-Elm - Lime": ("Wych-Elm", "Lime"),
    "Wych-Elm-Pine": ("Wych-Elm", "Pine"),
    "Alder 500/230kV Tie No 1 230kV line": ("Alder",),
    "Alder Switchyard 230-500kV Tie No 1 500kV line": ("Alder",),
    "Mill Creek Service No 1 115kV line": ("Mill Creek",),
    "TL-2301": (),
    "LN-A1": (),
    "Line 7": (),
}


def test_substations_are_found_in_names():
    assert parse_buses(BUSES) == BUSES
    assert parse_buses(reversed(BUSES)) == BUSES


@pytest.mark.parametrize(
    "name",
    [
        "Alder-Birch 2",
        "Alder-Birch-2",
        "Alder-Birch-L2",
        "Alder/Birch 132kV No 1",
        "Alder_Birch_230_1",
        "Alder x Birch",
        "Alder <-> Birch (North)",
        "L123 Alder-Birch",
        "L77 (Alder - Birch)",
        "Línea 220 kV Alder - Birch C1",
        "LT 230 kV Alder / Birch C S9 AL (04S9)",
        "Línea Alder - Birch 220 kV",
        "380-kV-Leitung Alder-Birch",
        "Liaison 400kV N0 1 Alder-Birch",
        "Line 101 (Alder - Birch)",
        "Alder Sub to Birch Substation 138 kV",
        "Alder230-Birch230",
        "Alder-Birch11501",
        "Alder 230.0 - Birch 230.0 ckt 1",
        "Alder 230 kV TO Birch 230 kV",
        "132KV Alder-Birch CKT-II",
        "Alder-Birch 220 kV S/C Line",
    ],
)
def test_common_styles(name):
    assert parse_buses([name]) == {name: ("Alder", "Birch")}


@pytest.mark.parametrize("name", ["FDR-A1", "Alder-T1", "AB--2CD--1", "A1B.ALXBI", "RED_OAK"])
def test_codes_give_no_substations(name):
    assert parse_buses([name]) == {name: ()}


@pytest.mark.parametrize(
    ("names", "last"),
    [
        ("Birch 2-Cedar|Alder-Birch 2", ("Alder", "Birch 2")),
        ("Alder-Birch III", ("Alder", "Birch III")),
        ("Alder-Birch I|Alder-Birch II", ("Alder", "Birch")),
        ("Bus 115-Bus 230", ("Bus 115", "Bus 230")),
        ("WR-ALD-BIR|WR-BIR-CED", ("BIR", "CED")),
        ("LINE ALD-BIR|LINE BIR-CED", ("BIR", "CED")),
        ("ALD-BIR XX|BIR-CED XX", ("BIR", "CED")),
        ("North Bend-Elm|North Fork-Fir", ("North Fork", "Fir")),
    ],
)
def test_the_other_names_settle_a_doubt(names, last):
    assert parse_buses(names.split("|"))[names.split("|")[-1]] == last


@pytest.mark.parametrize(
    "pattern", ["{kv}.{from}.{to}.*", r"(?P<kv>\d+).(?P<from>...).(?P<to>...).*"]
)
def test_a_pattern_for_other_styles(pattern, listed):
    names = "line|132.ALD.BIR.1|220.BIR.CED.1|Elm-Fir"
    assert noted(listed(names), "substations for 2")
    lines = listed(names, name_pattern=pattern).lines
    assert lines["buses"].tolist() == [("ALD", "BIR"), ("BIR", "CED"), ("Elm", "Fir")]
    assert lines["voltage_kv"].tolist()[:2] == [132, 220]


def test_patterns_that_are_wrong_or_idle(listed):
    with pytest.raises(InputError, match=r"there is no \{start\}"):
        listed("line|A-B", name_pattern="{start}-{to}")
    assert listed("line|Ash-Bay", name_pattern="{from}+{to}").lines["buses"].item() == (
        "Ash",
        "Bay",
    )


@pytest.mark.parametrize(
    ("form", "types"),
    [
        ("line", "OH Line|Cable|Generator lead line|ACLineSegment|LINHA DE TRANSMISSÃO"),
        ("part", "Line Segment|Tee|RAMAL DE LINHA"),
        ("dc", "HVDC link|DC line"),
        ("equipment", "Auto-Transformer|2W XFMR|Line Reactor|Circuit Breaker|Bus Section|STATCOM"),
        ("equipment", "Synchronous Condenser|SeriesCompensator|Disconnector|Reator de linha"),
        ("equipment", "ICT|Sammelschiene"),
        (None, "Gizmo|230"),
    ],
)
def test_types(form, types):
    assert {form_of(name) for name in types.split("|")} == {form}


def test_types_are_found_under_a_vague_header_and_unknown_ones_are_asked_about(logged):
    rows = "line,Type,start|A,Line,2021-01-04|B,Transformer,2021-01-04|C,Gizmo,2021-01-04"
    with pytest.raises(InputError, match=r'"line_type=Type".*"Type!=Gizmo"'):
        logged(rows)
    assert logged(rows, columns={"line_type": "Type"}).lines.index.tolist() == ["A", "C"]
    assert logged(rows, where="Type!=Gizmo").lines.index.tolist() == ["A"]


def test_a_known_substation_settles_a_name():
    assert parse_buses(["Gum-Holly-Ivy"], ["Gum-Holly"]) == {"Gum-Holly-Ivy": ("Gum-Holly", "Ivy")}


@pytest.mark.parametrize(
    ("other", "twin"),
    [
        ("Birch-Alder No 1", True),
        ("Alder/Birch #1", True),
        ("Alder-Brich No 1", True),
        ("Alder-Birrch No 1", True),
        ("Alder-Birch (Inactive) No 1 line", True),
        ("Alder-Birch No 2", False),
        ("Alder-Beech No 1", False),
    ],
)
def test_near_twins(other, twin):
    assert bool(near_twins(["Alder-Birch No 1", "Cedar-Fir No 1", other])) == twin


@pytest.mark.parametrize(
    ("cells", "first"),
    [
        (["NTH STH"], ["NTH", "STH"]),
        (["nth sth", "nth"], ["nth", "sth"]),
        (["East Bay", "West Bay"], ["East Bay"]),
        (["ZONE 1", "ZONE 2"], ["ZONE 1"]),
        (["North, South"], ["North", "South"]),
        (["EAST BAY", "HILLS;"], ["EAST BAY"]),
    ],
)
def test_district_lists(cells, first):
    assert split_districts(cells)[cells[0]] == first
