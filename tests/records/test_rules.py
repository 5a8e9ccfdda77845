"""The exclusions, the years observed, the gaps that get filled, and causes."""

from datetime import date, timedelta

import pandas as pd
import pytest
from records.layouts import SAMPLE, assert_same, bpa_table, noted, write_csv

from outage_rates.errors import InputError
from outage_rates.records import group_causes, read, select_cause


@pytest.fixture
def sample(tmp_path):
    return write_csv(tmp_path / "1999.csv", bpa_table(SAMPLE))


def weekly(first, weeks):
    return "".join(f"Ash-Bay,{first + timedelta(weeks=week)}\n" for week in range(weeks))


def test_each_excluded_row_has_its_number_and_first_reason(sample):
    excluded = read([sample]).audit.excluded
    assert dict(zip(excluded["row"], excluded["reason"], strict=True)) == {
        2: "planned",
        3: "outside the years",
        5: "tap or section",
        6: "same-day repeat",
        7: "momentary",
        9: "HVDC",
    }


@pytest.mark.parametrize(
    ("options", "lines", "outages"),
    [
        ({"keep_taps": True}, 4, 4),
        ({"keep_hvdc": True}, 4, 4),
        ({"keep_repeats": True}, 3, 4),
        ({"keep_momentary": True, "keep_repeats": True}, 3, 5),
        ({"period": "1996-1999"}, 3, 4),
        ({"period": "1996-1999", "keep_planned": True}, 3, 5),
        ({"period": "1996-1999", "years": [1998]}, 3, 1),
        ({"automatic": ["plan"], "period": "1996"}, 3, 1),
    ],
)
def test_switches(options, lines, outages, sample):
    counts = read([sample], **options)
    assert (len(counts.lines), counts.totals.sum()) == (lines, outages)


@pytest.mark.parametrize("ids", [True, False])
def test_an_outage_open_in_one_file_and_closed_in_the_next_counts_once(ids, file):
    head = "line,start,minutes," + ("outage id" if ids else "remark")
    first = file(f"{head}\nA,2020-06-01 10:00,5,1\nA,2020-12-31 23:00,still out,2", "a.csv")
    second = file(f"{head}\nA,2020-12-31 23:00,120,2\nA,2021-06-01 10:00,7,3", "b.csv")
    counts = read([first, second], keep_repeats=True)
    assert counts.outages["duration_minutes"].tolist() == [5, 120, 7]
    assert counts.audit.excluded.to_numpy().tolist() == [["a.csv", 3, "duplicate record"]]


def test_an_outage_carried_over_a_gap_adds_no_year(file):
    rows = ["line,start,end", "A,2012-06-01 10:00,", "A,2015-12-31 10:00,2016-01-02 10:00"]
    days = [f"{year}-{month:02}-01" for year in (1999, 2016) for month in range(1, 13, 2)]
    counts = read([file("\n".join(rows + [f"A,{day} 10:00,{day} 11:00" for day in days]))])
    assert counts.years == [1999, 2016]
    assert noted(counts, "2012, 2015", "--period")


def test_empty_durations_and_a_mistyped_year_do_not_mislead(file):
    empty = file("line,start,minutes\nA,2019-05-01,\nA,2020-05-01,7")
    assert read([empty]).years == [2019, 2020]
    typo = file("line,start\nA,2002-05-01\n" + "".join(f"L{n},2020-05-01\n" for n in range(300)))
    assert read([typo]).years == [2020]


def test_a_part_year_gets_part_exposure(file):
    path = file("line,start\n" + weekly(date(2019, 1, 2), 78))
    for counts in (read([path]), read([path], period="2019..2020-06-30")):
        assert counts.exposure.iloc[0].tolist() == [1, 182 / 366]
        assert not noted(counts, "Warning")
    assert read([path], period="2019-2020").exposure.iloc[0].tolist() == [1, 1]


def test_unknown_and_negative_durations_count_as_sustained(file):
    counts = read([file("line,start,minutes\nA,2020-02-01,still out\nA,2020-11-01,-40")])
    assert counts.outages["duration_minutes"].isna().tolist() == [True, True]
    assert noted(counts, "2 outages of unknown duration", "row 2")


def test_outages_labelled_momentary_or_continued(file):
    counts = read([file("""
        line,start,outage type,Outage Continuation Code
        A,2020-01-01,Sustained,2
        A,2020-02-01,Momentary,0
        A,2020-12-31,Sustained,1
    """)])  # fmt: skip
    assert counts.audit.reasons().to_dict() == {"continued from last year": 1, "momentary": 1}


def test_gaps_and_changes_follow_the_stated_rules(file):
    counts = read([file("""
        line,start,kv,miles,district
        Ash-Bay,2020-09-01,115,12,North Coast
        Ash-Bay,2020-01-01,115,10,North Coast
        ASH - BAY,2020-12-01,115,,
        Bay-Elm 115kV,2020-01-01,,0,north coast; Hills
        Elm-Fir,2020-01-01,500,90,
        L-17,2020-01-01,,,North Coast
    """)])  # fmt: skip
    assert counts.lines.T.to_dict("list") == {
        "Ash-Bay": [115, 12, ("North Coast",), ("Ash", "Bay")],
        "Bay-Elm 115kV": [115, 12, ("Hills", "North Coast"), ("Bay", "Elm")],
        "Elm-Fir": [500, 90, (), ("Elm", "Fir")],
        "L-17": [115, 12, ("North Coast",), ()],
    }
    assert noted(counts, "no voltage for 1, length for 2, district for 1, substations for 1")


def test_no_outages_at_all(file):
    lines = file("line,kv\nA,115\nB,115", "lines.csv")
    counts = read([file("line,start,minutes\n")], lines=lines, period="2020-2021")
    assert counts.yearly.to_numpy().tolist() == [[0, 0], [0, 0]]
    assert counts.years_observed.tolist() == [2, 2]
    assert noted(counts, "No outage") and noted(counts, "no length for 2")


def test_default_and_own_cause_groups(file):
    causes = pd.Series(["LIGHTNING", "Tree Blown", "Weather, excluding lightning", "", "Comet"])
    assert group_causes(causes).tolist() == [
        "lightning",
        "vegetation",
        "weather",
        "unknown",
        "other",
    ]
    own = file("cause;group\ncomet;sky\nLightning;Sky", "groups.csv")
    for groups in (own, {"Comet": "sky", "lightning": "sky"}):
        assert group_causes(causes, groups).tolist() == ["sky", "other", "other", "unknown", "sky"]
    with pytest.raises(InputError, match="row 2"):
        group_causes(causes, file("Ice,cold\nice,wet"))


@pytest.mark.parametrize(
    ("cause", "outages"),
    [
        ("Weather", 2),
        ("ice", 1),
        ("lightning", 1),
        (["ice", "lightning"], 2),
        (["ice", "weather"], 2),
    ],
)
def test_one_cause(cause, outages, sample):
    counts = read([sample], cause=cause)
    assert (counts.totals.sum(), counts.audit.reasons()["other cause"]) == (outages, 3 - outages)
    selected = select_cause(read([sample]), cause)
    assert_same(selected, counts)
    assert selected.outages.equals(counts.outages)


def test_an_unknown_cause_lists_those_present(sample):
    with pytest.raises(InputError, match=r'"lightning", "weather".*"Ice", "Lightning", "Wind"'):
        read([sample], cause="comet")
    with pytest.raises(InputError, match='cause "comet"'):
        read([sample], cause=["ice", "comet"])


def test_two_causes_on_the_command_line_and_in_a_file(sample, command, file, tmp_path, capsys):
    saved = tmp_path / "saved.toml"
    command("counts", sample, "--cause", "ice", "--cause", "lightning", "--save-options", saved)
    assert "Outages: 2" in capsys.readouterr().err
    both = read([sample], options=saved)
    assert sorted(both.outages["cause"]) == ["Ice", "Lightning"]
    assert (both.scope.causes, len(both.trips.query("counted"))) == (("ice", "lightning"), 2)
    assert read([sample], options=file('cause = "ice"', "old.toml")).totals.sum() == 1
