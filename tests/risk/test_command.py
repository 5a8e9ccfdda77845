"""`outage-rates risk`, on full records and on those that lack something."""

from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest
from helpers import ROOT, assert_within, fit_of

import outage_rates
from outage_rates import risk, synthetic
from outage_rates.cli import main
from outage_rates.diagnostics import Convergence

pytestmark = pytest.mark.filterwarnings("ignore::outage_rates.ConvergenceWarning")
QUICK = {"draws": 50, "futures": 10}


@pytest.fixture(scope="module")
def log():
    return synthetic.demo_records(30)[0]


def test_the_command_writes_three_tables_that_agree_with_the_log(log, tmp_path, capsys):
    log.to_csv(tmp_path / "log.csv", index=False)
    counts = outage_rates.load(tmp_path / "log.csv")
    supply = counts.lines["buses"].iloc[0][0]
    words = ["risk", str(tmp_path / "log.csv"), "--out", str(tmp_path / "out"), "--draws", "50"]
    assert main([*words, "--supply", supply.upper()]) == 0
    assert "firm substation" in capsys.readouterr().err
    names = ["lines.csv", "pairs.csv", "substations.csv"]
    lines, pairs, buses = (pd.read_csv(tmp_path / "out" / name, index_col=0) for name in names)
    for table in (lines.filter(regex="^(?!recorded)"), pairs, buses):
        assert table.notna().all(axis=None)
    assert lines.index.equals(counts.lines.index)
    assert np.allclose(lines["rate"] * (lines["mttf_hours"] + lines["mttr_hours"]), 8766, rtol=1e-3)
    assert np.allclose(lines["rate"] * lines["mttr_hours"], lines["hours_out"], rtol=1e-3)
    assert lines["rate"].between(lines["rate_lower"], lines["rate_upper"]).all()
    assert pairs["together"].is_monotonic_decreasing
    assert pairs["together"].sum() > 5 * pairs["together_if_independent"].sum()
    assert buses.loc[supply, "firm"]
    assert buses.loc[supply, "cut_offs"] == 0
    assert buses["cut_offs"].sum() == pytest.approx(buses["cut_offs_recorded"].sum(), rel=0.4)

    before = [(tmp_path / "out" / name).read_bytes() for name in names]
    assert main([*words, "--supply", supply.lower() + "x"]) == 2
    assert f"Did you mean {supply!r}" in capsys.readouterr().err
    assert [(tmp_path / "out" / name).read_bytes() for name in names] == before


def test_a_seed_fixes_the_result(log):
    counts = outage_rates.load(log)
    first, again, other = (risk.assess(counts, seed=s, **QUICK).substations for s in (1, 1, 2))
    assert first.equals(again)
    assert not first.equals(other)


@pytest.mark.parametrize("lack", ["durations", "times", "outages"])
def test_what_can_still_be_given(lack, log, tmp_path):
    if lack == "durations":
        counts = outage_rates.load(log.drop(columns=["In Datetime", "Duration (minutes)"]))
    elif lack == "times":
        dates = log.assign(**{"Out Datetime": log["Out Datetime"].str[:10]})
        counts = outage_rates.load(dates.drop(columns="In Datetime"))
    else:
        counts = outage_rates.load(outage_rates.load(log).yearly.reset_index())
    study = risk.assess(counts, **QUICK)
    study.save(tmp_path)
    assert "there are only" in study.notes[-1]
    assert study.lines[["rate", "mttf_hours"]].notna().all(axis=None)
    assert study.lines["mttr_hours"].notna().all() == (lack == "times")
    buses = study.substations
    assert buses[["cut_offs", "cut_offs_recorded"]].isna().all(axis=None)
    assert (buses["cut_offs_if_independent"][~buses["firm"]] > 0).any()
    assert buses["cut_offs_if_independent"][buses["firm"]].notna().all() == (lack == "times")


@pytest.mark.parametrize("last", ["2020-06-30", "2021-06-30", "2021"])
def test_a_retired_line_gives_no_second_path(last):
    starts = [f"{year}-03-0{day} 10:00" for year in (2020, 2021) for day in (1, 2)]
    log = pd.DataFrame({"line": "Ash-Elm No 1", "start": starts, "duration_minutes": 30})
    lines = pd.DataFrame({"line": ["Ash-Elm No 1", "Ash-Elm No 2"], "retired": ["", last]})
    study = risk.assess(outage_rates.load(log, lines=lines), supply="Ash", **QUICK)
    assert len(study.lines) == 2
    assert study.substations.loc["Elm", ["firm", "cut_offs_recorded"]].tolist() == [False, 2]


def test_a_retired_line_has_no_outages_to_come():
    days = pd.date_range("2020-01-01 10:00", "2021-12-31", freq="9D")
    log = pd.DataFrame({"line": "Old-Gone", "start": days, "duration_minutes": 30})
    log.loc[::20, "line"] = "Ash-Elm"
    counts = outage_rates.load(log, lines=pd.DataFrame({"line": ["Old-Gone"], "retired": [2021]}))
    rates = replace(fit_of(counts.lines, np.tile([2, 40], (9, 1))), counts=counts)
    study = risk.assess(counts, rates=rates, **QUICK)
    for years in (study.yearly, study.yearly_if_independent):
        assert_within(years["outages"].mean(), 2, np.sqrt(2 / len(years)))


def test_a_failed_fit_of_the_treatments_is_not_passed_over(log, tmp_path, monkeypatch, capsys):
    sound, failed = Convergence(1.0, 999, 999, 0), Convergence(1.5, 9, 9, 0)
    verdicts = SimpleNamespace(convergence=failed)
    monkeypatch.setattr(risk.study, "at_present", lambda fit, **_: (fit, verdicts, ()))
    log.to_csv(tmp_path / "log.csv", index=False)
    given = ["--years", "2014", "--draws", "50", "--out", str(tmp_path / "out")]
    assert main(["risk", str(tmp_path / "log.csv"), *given]) == 0
    assert f"Treatments: {failed}" in capsys.readouterr().err
    study = risk.assess(outage_rates.load(log, years=2014), **QUICK)
    others = replace(study, rates=SimpleNamespace(convergence=sound), repairs=None, together=None)
    assert not others.converged and replace(others, treatments=None).converged


def test_a_mistake_is_not_taken_for_a_lack_in_the_records(log, tmp_path):
    for counts in (outage_rates.load(log), outage_rates.Counts.from_totals([1, 2], [1, 1])):
        with pytest.raises(outage_rates.InputError, match="no file"):
            risk.assess(counts, cause_groups=tmp_path / "nope.csv")
    rates = fit_of(outage_rates.load(log).lines, np.ones((5, len(outage_rates.load(log).lines))))
    with pytest.raises(outage_rates.InputError, match="draws must be"):
        risk.assess(outage_rates.load(log), rates=rates, draws=3)


@pytest.mark.parametrize("template", sorted((ROOT / "book/templates").glob("outages*.csv")))
def test_a_tiny_log_with_no_substations(template, tmp_path):
    table = pd.read_csv(template)
    table.iloc[:, 0] = "=Line " + pd.Series(pd.factorize(table.iloc[:, 0])[0]).astype(str)
    study = risk.assess(outage_rates.load(table), **QUICK)
    study.save(tmp_path)
    assert study.pairs.empty
    assert "No substations" in study.notes[0]
    assert study.lines["hours_out"].gt(0).all()
    assert "\n'=Line 0" in (tmp_path / "lines.csv").read_text()
