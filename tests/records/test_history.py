"""Lines that come, go and are split; other equipment; and the choice of covariates."""

import numpy as np
import pandas as pd
import pytest
from helpers import real
from records.layouts import noted

from outage_rates import InputError, load

SPLIT_LOG = "line,start|A-C,2019-03-01|A-C,2020-03-01|A-B,2021-03-01|B-C,2021-08-01"
MIXED = (
    "name,start,equipment type|A-B,2021-01-13,Line|A T1,2021-02-13,Auto-transformer"
    "|A T1,2021-03-13,XFMR|A 52,2021-12-13,Circuit breaker"
)


def monthly(name, years):
    return "|".join(f"{name},{year}-{month:02}-13" for year in years for month in range(1, 13))


def test_a_line_that_falls_silent_or_appears(logged):
    rows = [monthly("Old", [2016, 2017]), monthly("New", [2020, 2021]), "Quiet,2018-05-01"]
    rows = "|".join(["line,start", *rows, monthly("Steady", range(2016, 2022))])
    assert logged(rows, first_to_last="none").years_observed.tolist() == [6] * 4
    for counts in (logged(rows), logged(rows, first_to_last="doubtful")):
        assert counts.years_observed.to_dict() == {"New": 2, "Old": 2, "Quiet": 6, "Steady": 6}
        assert counts.in_service.tolist() == [True, False, True, True]
        assert noted(counts, '"Old"', '"New"', "--first-to-last none")
        assert not noted(counts, "Warning")
    assert logged(rows, first_to_last="all").years_observed["Quiet"] == 1
    assert logged(rows, "line|Old", first_to_last="all").years_observed["Old"] == 6


def test_a_mended_line_and_a_burst_stay_in_service_among_quiet_lines(logged):
    rng = np.random.default_rng(0)
    days = pd.Timestamp("2016-01-01") + pd.to_timedelta(rng.integers(2192, size=600), "D")
    rows = [f"L{rng.integers(200)},{day:%Y-%m-%d}" for day in days]
    rows += [monthly("Mended", [2016, 2017]), monthly("Worse", [2021])]
    rows = "|".join(["line,start", *rows, *(f"Burst,2016-03-{day}" for day in range(10, 30))])
    counts = logged(rows)
    assert counts.years_observed.eq(6).all() and counts.in_service.all()
    assert noted(counts, "Kept in service", '"Mended"', '"Worse"')
    years = logged(rows, first_to_last="doubtful").years_observed
    assert years[years < 6].to_dict() == {"Mended": 2, "Worse": 1}


def test_a_quiet_line_is_not_retired_over_a_gap(logged):
    rng = np.random.default_rng(0)
    days = pd.date_range("2005", "2005-12-31").union(pd.date_range("2015", "2015-12-31"))
    rows = [f"L{rng.integers(300)},{day:%Y-%m-%d}" for day in days[::3]]
    assert logged("|".join(["line,start", *rows])).years_observed.eq(2).all()


def test_the_demo_raises_no_doubt(demo):
    assert not noted(demo, "--first-to-last")


def test_bpas_two_periods(bpa_1999, bpa_recent):
    files = [real("bpa_1999_lines.csv"), real("bpa_2016_2021_automatic.csv")]
    counts = load(files)
    assert not noted(counts, "Warning", "--first-to-last")
    assert bpa_recent.years_observed.eq(6).all()
    only_then = counts.years_observed[counts.exposure[1999].eq(1) & counts.exposure[2016].eq(0)]
    assert only_then.tolist() == [1] * (602 - len(bpa_recent.lines))
    assert counts.totals.sum() == bpa_1999.totals.sum() + bpa_recent.totals.sum()


@pytest.mark.parametrize(
    "lines",
    [
        "line,split_from,in_service|A-B,A-C,2021-01-01|B-C,a-c,2021-01-01",
        "line,split_from,retired|A-C,,2020|A-B,A-C,|B-C,A-C,",
    ],
)
def test_a_split_line_hands_over_to_its_parts(lines, logged):
    counts = logged(SPLIT_LOG, lines, period="2019-2021")
    assert counts.exposure.to_numpy().tolist() == [[0, 0, 1], [1, 1, 0], [0, 0, 1]]
    assert (counts.totals.tolist(), counts.split_from) == ([1, 2, 1], {"A-B": "A-C", "B-C": "A-C"})


def test_a_split_with_no_date_or_no_parent(logged):
    with pytest.raises(InputError, match='when "A-C" was split'):
        logged(SPLIT_LOG, "line,split_from|A-B,A-C", period="2019-2021")
    counts = logged(SPLIT_LOG, "line,split_from|B-C,A-Z", period="2019-2021")
    assert noted(counts, '"A-Z"', "no line")
    assert counts.totals.sum() == 4


@pytest.mark.parametrize(
    "lines",
    [
        "line,split_from,in_service,retired|A-C,,,2021|A-B,A-C,2021-01-01,",
        "line,split_from,in_service|A-B,A-B,2021-01-01",
    ],
)
def test_a_line_is_not_in_service_beside_its_parts(lines, logged):
    with pytest.raises(InputError, match="in service together"):
        logged(SPLIT_LOG, lines)


@pytest.mark.parametrize(
    ("kind", "noun", "totals"),
    [("Transformers", "transformer", {"A T1": 2}), ("breaker", "breaker", {"A 52": 1})],
)
def test_other_equipment(kind, noun, totals, logged):
    counts = logged(MIXED, equipment=kind)
    assert (counts.totals.to_dict(), counts.scope.noun) == (totals, noun)


def test_a_register_of_transformers_is_told_the_option(logged):
    given = "name,start|T1,2021-01-13", "name,asset type|T1,Transformer|T2,Transformer"
    with pytest.raises(InputError, match="--equipment"):
        logged(*given)
    assert logged(*given, equipment="transformer").totals.to_dict() == {"T1": 1, "T2": 0}
    with pytest.raises(InputError, match="pump"):
        logged(*given, equipment="pump")


def test_the_user_names_the_covariates(command, file, tmp_path):
    rng = np.random.default_rng(0)
    table = pd.DataFrame(rng.uniform(size=(60, 9)), columns=list("abcdefghi")).add_prefix("work ")
    table = table.assign(line=[f"L{n}" for n in range(60)], total_poles=rng.integers(5, 99, 60))
    table.loc[7, "work a"] = 500
    log = file("line,start\nL1,2021-01-13")
    unasked = load(log, lines=table)
    assert unasked.lines.shape[1] == 4 and not noted(unasked, "Warning")
    assert noted(unasked, '"work a"', '"total_poles"', "--covariate HEADER")
    assert noted(load(log, lines=table, covariates="work a"), "Warning", '"work a"', '"L7"')
    named = load(log, lines=table, covariates=["Work B", "total_poles"])
    assert list(named.lines.columns[4:]) == ["work b", "total_poles"]
    assert not noted(named, "Warning", "covariate")
    with pytest.raises(InputError, match='"age"'):
        load(log, lines=table, covariates="age")
    table.to_csv(lines := tmp_path / "lines.csv", index=False)
    command(
        "counts", log, "--lines", lines, "--covariate", "", "--save-options", tmp_path / "o.toml"
    )
    assert load(log, options=tmp_path / "o.toml").lines.shape[1] == 4


def test_pge():
    folder = real("other/pge")
    with pytest.raises(InputError, match=r'\n  start: .*"FNL"'):
        load(folder / "log")
    given = {"columns": {"start": "FNL"}}
    counts = load(folder / "log", **given)
    assert counts.period == "2021-07-28 to 2021-11-24, 2022-01-29 to 2023-12-31"
    assert counts.in_service.all()
    assert counts.yearly.sum().tolist() == [587, 2246, 2135]
    log = counts.trips.query("counted and start.dt.year == 2022")
    assert log["duration_minutes"].median() == pytest.approx(211, abs=1)
    twice = load([folder / "log", folder / "2022_again.xlsx"], **given)
    assert twice.totals.sum() == pytest.approx(4970, abs=25)


def test_words_for_no_value_are_no_former_name_and_no_parent(listed):
    counts = listed("line,old name,split_from|A-B,none,unknown|B-C,none,NaN")
    assert (list(counts.lines.index), counts.split_from) == (["A-B", "B-C"], {})
    assert "split_from" not in str(counts.audit.notes)


def test_a_treatment_in_the_log_is_named_as_unused(logged):
    counts = logged("line,start,treated_on|A-B,2020-01-05,2020-06-01|B-C,2020-12-20,")
    assert noted(counts, "no field", '"treated_on"') and not counts.treatments
