"""One sampled report, and its wording on findings that are then changed by hand."""

import io
import re
from dataclasses import replace

import numpy as np
import openpyxl
import pandas as pd
import pytest
from helpers import ROOT, SIGMAS
from markupsafe import Markup
from report.reading import read

from outage_rates import load
from outage_rates.cli import main
from outage_rates.display.tables import chance
from outage_rates.report import page
from outage_rates.report.files import REPORT, files
from outage_rates.report.findings import cautions
from outage_rates.report.findings.whole import find
from outage_rates.report.stored import About, StoredReport
from outage_rates.report.studies import Request, study
from outage_rates.support.spelling import name_key

pytestmark = pytest.mark.filterwarnings("ignore::outage_rates.ConvergenceWarning")
ASKED = Request(draws=150, budget="3 lines", effect=0.6)
NAMES = [f"S{n}-S{n + 1} No {n % 3 + 1} 230kV" for n in range(30)]
DAYS = pd.date_range("2017-10-01 09:00", "2021-09-30 09:00")


@pytest.fixture(scope="module")
def studies():
    """Three lines trip most, and a fourth has most customers. One outage outlasts the log."""
    rng, rate = np.random.default_rng(0), np.r_[12, 12, 12, 5, np.full(26, 1.5)]
    line, day = (rng.random((30, len(DAYS))) < rate[:, None] / 365).nonzero()
    log = pd.DataFrame({"line": np.take(NAMES, line), "start": DAYS[day]})
    log["minutes"] = rng.integers(20, 200, len(log))
    log["CMI"] = log["minutes"] * np.where(line == 3, 900, 10)
    log["cause"] = rng.choice(
        ["Tree", "Tree cut", "Tree blown", "Wind"], len(log), p=[0.2] * 3 + [0.4]
    )
    log.loc[len(log)] = NAMES[9], pd.Timestamp("2021-09-01 08:00"), 90 * 1440, 0, "Fire"
    lines = pd.DataFrame({"line": [*NAMES, "S0-New No 1 230kV"], "miles": [*range(10, 40), 25]})
    lines["in_service"] = [""] * 30 + ["2031-01-01"]
    columns = {"impact": "CMI", "duration": "minutes"}
    counts = load(log, lines=lines, year_starts=10, columns=columns, duration_unit="minutes")
    return study(counts, ASKED, None, False)


@pytest.fixture(scope="module")
def found(studies):
    return find(studies, ASKED, None)


@pytest.fixture(scope="module")
def folder(found, tmp_path_factory):
    REPORT.write(out := tmp_path_factory.mktemp("decisions"), files(found))
    return out


def opening(found):
    return " ".join(page.summary(found))


def test_the_plan_saves_the_stated_share_of_its_lines_rates(studies, found):
    plan, total = found.plan, 0.4 * studies.fit.rates[NAMES[:3]].sum(axis=1)
    assert set(plan.table.index) == set(NAMES[:3])
    assert plan.saved == pytest.approx([total.mean(), *total.quantile([0.025, 0.975])], rel=0.02)
    assert abs(plan.saved[0] - 0.4 * 36) < SIGMAS * total.std()
    assert plan.saved[2] < plan.table["saved_upper"].sum()  # The draws are joint.
    assert re.match(
        r"Treat 3 lines to save about \d+ outages per year.* as you stated", opening(found)
    )
    head = files(found)["plan.csv"].splitlines()[0]
    assert head == "line,length_miles,rate,main_cause,saved,saved_lower,saved_upper"


def test_a_plan_for_another_measure(studies, found):
    by_impact = find(studies, replace(ASKED, rank_by="impact", budget="1 line"), None)
    assert list(by_impact.plan.table.index) == [NAMES[3]] and "CMI per year" in opening(by_impact)
    by_hours = find(studies, replace(ASKED, rank_by="hours", budget="40 miles"), None).plan
    planners = 0.4 * found.tables["lines"]["hours_out"][by_hours.table.index].sum()
    assert 0 < by_hours.saved[0] < 1.5 * planners and 10 <= by_hours.spent <= 40


def test_a_plan_that_may_save_nothing_is_not_urged(found):
    doubtful = replace(found.plan, saved=(1, -2, 4), work="paint")
    said = opening(replace(found, plan=doubtful))
    assert "do not show that it would save any" in said and 'your past work "paint"' in said


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["--budget", "2 lines"], "needs the work's effect"),
        (["--budget", "2 lines", "--effect", "30"], "give 0.7"),
        (["--effect", "0.5"], "Add one"),
        (["--budget", "2 lines", "--effect", "0.5", "--rank-by", "Cost"], "Cost"),
    ],
)
def test_a_bad_plan_is_refused_at_once(words, message, tmp_path, capsys):
    log = str(ROOT / "book/templates/outages.csv")
    assert main(["report", log, "--out", str(tmp_path / "out"), *words]) == 2
    assert message in capsys.readouterr().err.splitlines()[-1] and not list(tmp_path.iterdir())


def test_the_year_is_put_down_to_its_longest_outage(found):
    hours = 30 * 24 - 8
    longest = found.tables["longest"].iloc[0]
    assert (longest.name, longest["hours_out"]) == (NAMES[9], pytest.approx(hours))
    said = opening(found)
    assert "Hours out were unusually high" in said and "the worst in 4 years" in said
    assert (
        f"was {hours / found.years.system['hours_out']:.0%} of all hours out in fiscal 2021" in said
    )
    assert "in fiscal 2022" in said
    total = found.attention.table["recorded_hours_out"]
    assert not (
        found.tables["lines"]["recorded_longest_hours"]
        > total.reindex(found.counts.lines.index) + 1e-6
    ).any()


def test_a_lines_main_cause_is_its_commonest_group(found):
    log = found.counts.outages
    trees = log["cause"].str.startswith("Tree").groupby(log["line"]).agg(["sum", "mean"])
    mostly = trees.loc[NAMES[:3]].query("mean > 0.5")["sum"]
    main = found.attention.table.loc[mostly.index]
    assert set(main["main_cause"]) == {"vegetation"} and (main["of_that_cause"] == mostly).all()


def test_a_proposed_line_has_a_rate_and_a_repair_time_and_is_in_no_list(found):
    (name,), (row,) = found.tables["proposed"].index, found.tables["proposed"].itertuples()
    assert row.lower < 1.5 < row.upper and 0.5 < row.routine_hours < 4
    assert found.tables["lines"]["rate"][name] == pytest.approx(row.rate, rel=1e-4)
    assert name not in found.attention.table.index.union(found.tables["forecast"].index)


def test_page_and_workbook_have_the_same_warnings_findings_and_order(found):
    trial = replace(found.trial, held=False, far="more")
    said = tuple(cautions.warnings(found.counts, trial, ["2020-02"], None, {}))
    assert "far more than" in said[0] and "almost none, in 2020-02" in said[1]
    written = files(changed := replace(found, trial=trial, warnings=said))
    book = openpyxl.load_workbook(io.BytesIO(written["report.xlsx"]))
    about = [row[1].value for row in book["about"] if row[0].value in ("Warning", "Finding")]
    assert about == [*said, *page.summary(changed)] and "The same method missed" in about[3]
    text = Markup(written["index.html"]).striptags()
    assert all(each in text for each in about)
    assert book.sheetnames[:3] == ["about", "plan", "attention"]


@pytest.mark.parametrize(("p", "shown"), [(0.897, "89.7%"), (0.89999, "89.9%"), (0.9, "90%")])
def test_a_chance_stays_on_its_side_of_the_limit(p, shown, found):
    table = found.attention.table.assign(above_threshold=p)
    assert chance(p, 0.9) == shown
    assert f">{shown}</td>" in page.html(
        replace(found, attention=replace(found.attention, table=table))
    )


def test_a_new_threshold_is_told_from_new_records(studies, found):
    then = found.tables["rates"].join(found.attention.table.drop(columns="rate")).reset_index()
    then.loc[then["line"] == NAMES[0], "attention"] = False
    stored = StoredReport(About(threshold=1.0), then.set_axis(then["line"].map(name_key)))
    moved = find(studies, replace(ASKED, threshold=7), stored)
    table = moved.tables["since"].query("list == 'needs attention'")
    assert table.query("because == 'records'")["change"].to_dict() == {NAMES[0]: "joined"}
    gone = len(found.attention.listed) - 3
    assert f"from 1 to 7 added 0 and removed {gone}." in opening(moved)


def test_the_page_on_a_desk_and_a_phone(folder, visit):
    text = read(visit, folder)
    assert "A year runs from October to September" in text and "Proposed lines" in text


def test_tab_goes_through_the_whole_page(folder, visit):
    with visit(folder) as (tab, address, _):
        tab.goto(address)
        stops = "a[href]:visible, button:visible, summary:visible, [role=button]:visible"
        tab.evaluate("addEventListener('focusin', (it) => (it.target.dataset.met = 1))")
        for _ in range(tab.locator(stops).count() + 30):
            tab.keyboard.press("Tab")
        assert (
            tab.locator(stops).evaluate_all("all => all.filter((it) => !it.dataset.met).length")
            == 0
        )


def test_links_reloads_searches_and_taps_on_a_phone(folder, visit):
    with visit(folder) as (tab, address, problems):
        tab.set_viewport_size({"width": 390, "height": 500})
        tab.goto(f"{address}?line={NAMES[7]}")
        assert 0 <= tab.locator("#detail h3").bounding_box()["y"] < 500
        tab.click("#causes summary")
        tab.wait_for_function("history.state?.includes(true)")
        tab.reload()
        assert tab.locator("#causes table").is_visible()

        tab.fill("#all input", "No 2")
        assert set(tab.locator("#all tbody tr:visible th").all_inner_texts()) == set(NAMES[1::3])
        tab.fill("#all input", "unusual")
        assert set(tab.locator("#all tbody tr:visible th").all_inner_texts()) >= set(NAMES[:3])
        tab.click("#all tbody tr:visible button")
        assert 0 <= tab.locator("#detail h3").bounding_box()["y"] < 500
        lines_high = (
            "all => all.map((it) => it.offsetHeight / parseFloat(getComputedStyle(it).fontSize))"
        )
        assert max(tab.locator("#all thead button:visible").evaluate_all(lines_high)) < 2

        tab.locator("#findings .line").first.focus()
        for key in ("Enter", "PageDown"):
            tab.keyboard.press(key)
        assert tab.locator("#detail").evaluate("it => it.scrollTop") > 0 and not problems
