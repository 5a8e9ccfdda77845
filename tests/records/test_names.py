import pytest

from outage_rates.records.cells.names import near_twins
from outage_rates.records.cells.routes import parse_buses
from outage_rates.spelling import split_districts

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
