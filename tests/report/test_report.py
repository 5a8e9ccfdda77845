"""The report, as its reader meets it: in a browser, and in its tables."""

import csv
import re
from dataclasses import replace

import numpy as np
import openpyxl
import pandas as pd
import pytest
from helpers import ROOT, allowed, assert_share, fit_of, lines_of, real
from PIL import Image
from report.reading import made, read, table
from scipy import stats

from outage_rates import Counts, InputError, load, report, synthetic
from outage_rates.cli import main
from outage_rates.display import map_layout
from outage_rates.synthetic.demo import demo_records
from outage_rates.validation.backtesting import year_total

pytestmark = pytest.mark.filterwarnings("ignore::outage_rates.ConvergenceWarning")
TEMPLATES = ROOT / "book" / "templates"
HOSTILE = ["</script><img src=x onerror=alert(1)>", "=1+1", "$a^$ {{7*7}} {% x %}", "<!--", "東京"]
HOSTILE += ["__proto__", "1", "W" * 150]


@pytest.fixture(scope="module")
def demo_report(tmp_path_factory):
    return made(tmp_path_factory.mktemp("report"))


def test_the_demos_findings_are_those_of_its_tables_and_of_its_truth(demo_report, visit, demo):
    text, watch = read(visit, demo_report), table(demo_report, "attention")
    said = re.search(r"Expect about (\d+) outages in 2015", text)[1]
    assert int(said) == pytest.approx(table(demo_report, "forecast")["expected"].sum(), abs=0.6)
    assert f"{watch['attention'].sum()} lines need attention" in text
    assert "We do not rank substations" in text
    assert f"The records have {demo.yearly[2014].sum()}," in text
    assert table(demo_report, "causes")["outages"].sum() == demo.totals.sum()
    assert len(pd.read_csv(demo_report / "excluded.csv")) == demo.audit.rows - demo.audit.counted
    assert (synthetic.demo_truth()["rate"][watch["attention"]] > 1).mean() > 0.8
    assert "Simulated data" in text[:300]
    assert "Warning" not in text
    assert "ubstation" not in text.split("What we found")[1].split("Where to spend")[0]


def test_the_readmes_picture_shows_todays_report(demo_report, visit):
    with visit(demo_report) as (tab, address, _):
        tab.goto(address)
        today = re.split(r"(\d[\d,.]*\d|\d)", tab.inner_text("#findings"))
    with Image.open(ROOT / "book/_static/report.png") as picture:
        shown = re.split(r"(\d[\d,.]*\d|\d)", picture.text["Description"])
    # Sorted, since lines that are all but tied may change places.
    ours, theirs = (sorted(re.findall(r"\w+", " ".join(each[::2]))) for each in (shown, today))
    assert ours == theirs, "Run `make results`."
    ours, theirs = (
        sorted(float(n.replace(",", "")) for n in each[1::2]) for each in (shown, today)
    )
    assert ours == pytest.approx(theirs, rel=0.15, abs=0.1)


def test_picking_searching_sorting_and_printing(demo_report, visit, demo):
    with visit(demo_report) as (tab, address, problems):
        tab.goto(address)
        name = demo.totals.sort_values().index[-40]
        tab.fill("#all input", name.upper())
        tab.click("#all tbody tr:visible button")
        bars = [each.split()[0] for each in tab.locator("#detail .years div").all_inner_texts()]
        assert bars == [str(count) for count in demo.yearly.loc[name]]
        rates = [float(x) for x in tab.locator("#detail .compare span").all_inner_texts()[1:4:2]]
        wanted = table(demo_report, "attention").loc[name, ["rate", "peer_rate"]]
        assert rates == pytest.approx(list(wanted), rel=0.06)
        detail = tab.inner_text("#detail")
        causes = detail.split("Causes")[1].split("Repair time")[0]
        assert sum(map(int, re.findall(r"\((\d+)\)", causes))) == demo.totals[name]

        tab.click("#grid summary")
        tab.check("#zoom")
        tab.locator("#map").scroll_into_view_if_needed()
        ring = tab.locator("#picked circle").bounding_box()
        tab.evaluate("document.getElementById('detail').replaceChildren()")
        tab.mouse.click(ring["x"] + ring["width"] / 2, ring["y"] + ring["height"] / 2)
        assert tab.inner_text("#detail") == detail

        tab.fill("#all input", "attention")
        listed = table(demo_report, "attention")["attention"].sum()
        assert tab.locator("#all tbody tr:visible").count() == listed
        tab.fill("#all input", "")
        tab.click("#all thead button:text-is('Miles')")
        shortest = demo.lines["length_miles"].min()
        assert tab.locator("#all tbody td").nth(1).inner_text() == f"{shortest:.1f}"
        tab.emulate_media(media="print")
        assert tab.locator("#all tbody tr:visible:not(.picked)").count() == 25
        assert not problems


def test_one_real_year(tmp_path, visit):
    text = read(visit, made(tmp_path, real("bpa_1999_lines.csv"), "--draws", 50))
    assert "We cannot say what has changed" in text
    assert "most often out together" in text
    assert "imulated data" not in text


def test_eight_lines_and_then_totals_in_the_same_folder(tmp_path, visit):
    out = made(tmp_path / "out", TEMPLATES / "outages.csv", "--lines", TEMPLATES / "lines.csv")
    assert "8 lines and 12 outages in 2021-2023" in read(visit, out)
    guide = (ROOT / "book/your-own-data.md").read_text(encoding="utf-8")
    printed = re.findall(r"(?m)^\| (\S+ No 1) \| (.*) \|$", guide)
    assert len(printed) == 3
    for name, cells in printed:  # They are rounded coarsely, and the draws move them by about 4%.
        wanted = [float(cell) for cell in cells.split("|")]
        found = list(table(out, "rates").loc[name, "years":])
        assert found == pytest.approx(wanted, rel=0.25, abs=0.08)
    (out / "mine.txt").touch()
    totals = tmp_path / "totals.csv"
    totals.write_text("pump,operating hours,failures\nNorth,9400,5\nSouth,15000,1\nEast,6000,27\n")
    text = read(visit, made(out, totals))
    for said in [
        "no forecast",
        "no annual review",
        "Causes are left out",
        "no test on",
        "per hour",
    ]:
        assert said in text
    assert re.search(r"1 pump needs attention\..* It is East\.", text)
    left = {path.name for path in out.glob("[!.]*")}
    assert left == {
        "about.json",
        "index.html",
        "rates.csv",
        "attention.csv",
        "excluded.csv",
        "mine.txt",
        "report.xlsx",
    }


def test_hostile_names_stay_text(tmp_path, visit):
    log, rng = tmp_path / allowed("<b>{{log}}.csv"), np.random.default_rng(0)
    with log.open("w", newline="", encoding="utf-8") as stream:
        rows = [["line", "start", "duration_minutes", "cause", "districts", "from bus", "to bus"]]
        for i, name in enumerate(HOSTILE):
            days = pd.Timestamp("2020-01-01 10:00") + pd.to_timedelta(rng.choice(730, 9), "D")
            others = [HOSTILE[i - 1], "<i>$N$", HOSTILE[i - 1], name]
            rows += [[name, day, rng.integers(2, 900), *others] for day in days]
        csv.writer(stream).writerows(rows)
    out = made(tmp_path / "out", log, "--draws", 20)
    text = read(visit, out)
    assert all(name in text for name in [*HOSTILE, log.name])
    assert "NOT converged" in text[:900]
    assert "are out together" in text
    sheets = openpyxl.load_workbook(out / "report.xlsx")
    assert {row[0].value for row in sheets["rates"]} >= set(HOSTILE)
    assert not [c for sheet in sheets for row in sheet for c in row if c.data_type == "f"]
    for path in out.glob("*.csv"):
        cells = csv.reader(path.read_text(encoding="utf-8").splitlines())
        assert not [cell for row in cells for cell in row if cell.startswith("=")]


@pytest.mark.release
def test_five_thousand_lines(tmp_path, visit):
    counts = synthetic.simulate(synthetic.fictional_grid(5000), 2).counts
    report.write(counts, tmp_path, draws=50)
    assert "5,000 lines and" in read(visit, tmp_path)
    assert (tmp_path / "index.html").stat().st_size < 4e6


@pytest.mark.release
def test_a_whole_log_of_five_thousand_lines(tmp_path, visit):
    demo_records(5000)[0].to_csv(tmp_path / "log.csv", index=False)
    text = read(visit, made(tmp_path / "out", tmp_path / "log.csv", "--years", "2011-2014"))
    assert "most often out together" in text
    assert "NOT converged" not in text


def test_a_year_with_records_missing_is_called_out(demo, tmp_path):
    yearly = demo.yearly.copy()
    yearly.iloc[100:, -1] = 0
    *_, alert, _ = report.write(replace(demo, yearly=yearly, outages=None), tmp_path, draws=100)
    assert alert.startswith(f"2014 had {yearly[2014].sum()} outages, far fewer")
    assert alert in (tmp_path / "index.html").read_text(encoding="utf-8").replace("&#39;", "'")


def test_a_line_that_got_worse_is_named(small, tmp_path, visit):
    yearly, name = 0 * small.yearly + [5, 4, 4, 5], small.lines.index[20]
    yearly.loc[name] = [5, 4, 36, 36]
    report.write(replace(small, yearly=yearly), tmp_path)
    assert table(tmp_path, "changes")["flagged"][name]
    assert re.search(rf"got worse in 3-4, [^.]*{re.escape(name)}", read(visit, tmp_path))


def test_a_line_retired_in_the_last_year_needs_no_attention(tmp_path):
    log = pd.DataFrame({"line": ["Old", "New"], "2020": [9, 8], "2021": [9, 8]})
    lines = pd.DataFrame({"line": ["Old", "New"], "retired": [2021, 2022]})
    report.write(load(log, lines=lines), tmp_path, draws=20)
    assert len(table(tmp_path, "rates")) == 2
    assert list(table(tmp_path, "attention").index) == ["New"]
    assert list(table(tmp_path, "forecast").index) == ["New"]


def odd_records():
    log, lines = (pd.read_csv(TEMPLATES / f"{name}.csv") for name in ("outages", "lines"))
    counts = load(log, lines=lines)
    closed = {name: getattr(counts, name).mul([1, 1, 0]) for name in ("yearly", "exposure")}
    return {
        "no outage was counted": replace(counts, yearly=counts.yearly * 0, outages=None),
        "needs two lines or more": counts.select_lines(["Cedar-Dogwood No 1"]),
        "No line is still in service": replace(counts, outages=None, **closed),
        "no bar because they have no records": replace(
            counts.select_years([2021, 2023]), outages=None
        ),
        "no time of day": load(log.assign(start=log["start"].str[:10])),
        "What your inventory explains": load(
            log[["line", "start"]], lines=lines.assign(age=range(8)), covariates="age"
        ),
    }


@pytest.mark.parametrize(("said", "counts"), odd_records().items())
def test_odd_records_get_a_page_that_says_what_is_odd(said, counts, tmp_path, visit):
    report.write(counts, tmp_path, draws=20)
    assert said in read(visit, tmp_path)


def test_a_years_total_under_known_rates_is_poisson():
    lines = lines_of(("AB", 1), ("BC", 1))
    fit = fit_of(lines, np.tile([4, 6], (20_000, 1)), [[1, 2], [0, 4]])
    found = year_total(fit, fit.counts, fit.counts.years[-1])
    assert list(found[["observed", "expected"]]) == [6, 10]
    assert_share(found["at_most"], stats.poisson.cdf(6, 10), 20_000)
    assert_share(found["at_least"], stats.poisson.sf(5, 10), 20_000)


def test_a_large_network_is_drawn_with_near_substations_near():
    side = np.arange(400).reshape(20, 20)
    ends = [*zip(side[:-1].flat, side[1:].flat, strict=True)]
    ends += zip(side[:, :-1].flat, side[:, 1:].flat, strict=True)
    lines = pd.DataFrame({"buses": [(str(a), str(b)) for a, b in ends]})
    places = map_layout.network_layout(lines, pd.Series(1, lines.index))[0]
    true, drawn = np.c_[np.divmod(places.index.astype(int), 20)], places.to_numpy()
    apart = [np.linalg.norm(each[:, None] - each, axis=2).ravel() for each in (true, drawn)]
    assert np.corrcoef(*apart)[0, 1] > 0.97


@pytest.mark.parametrize(
    ("words", "message"),
    [(["--threshold", "0"], "above zero"), (["--supply", "Nowhere"], "no substation named")],
)
def test_bad_options_write_nothing(words, message, tmp_path, capsys):
    out = tmp_path / "out"
    assert main(["report", str(TEMPLATES / "outages.csv"), "--out", str(out), *words]) == 2
    assert message in capsys.readouterr().err
    assert not out.exists()


def test_another_commands_files_are_not_replaced(tmp_path):
    (tmp_path / "rates.csv").write_text("from fit")
    with pytest.raises(InputError, match=r"rates\.csv was not written"):
        report.write(Counts.from_totals([1, 2], [1, 1]), tmp_path)
    assert [path.read_text() for path in tmp_path.iterdir()] == ["from fit"]


def test_the_address_keeps_the_readers_place(demo_report, visit, demo):
    def state():
        rows = tab.locator("#all tbody tr:visible th").all_inner_texts()
        return tab.inner_text("#detail h3"), tab.input_value("#all input"), rows

    with visit(demo_report) as (tab, address, problems):
        tab.goto(address)
        states = [state()]
        tab.locator("#all input").press_sequentially("500kV")
        for button in ("thead button:text-is('Miles')",) * 2 + ("tbody tr:visible button",):
            states.append(state())
            tab.click(f"#all {button}")
        final = state()
        assert len({str(each) for each in [*states, final]}) == 5
        tab.reload()
        assert state() == final

        tab.emulate_media(media="print")
        assert 'searched for "500kV"' in tab.inner_text("#printed")
        assert "Miles, falling" in tab.inner_text("#printed")
        assert tab.locator("#detail h3").is_visible()
        tab.emulate_media(media="screen")
        for earlier in reversed(states):
            tab.go_back()
            assert state() == earlier
        tab.goto(f"{address}?line=nobody&sort=nothing")
        assert state() == states[0]
        assert not problems


@pytest.mark.parametrize("width", [1280, 390])
def test_picking_by_keyboard_keeps_the_row_and_shows_the_record(width, demo_report, visit):
    with visit(demo_report) as (tab, address, _):
        tab.set_viewport_size({"width": width, "height": 800})
        tab.goto(address)
        rows = tab.locator("#all tbody button")
        rows.nth(200).focus()
        for number in (200, 201):
            tab.keyboard.press("Enter")
            assert tab.inner_text("#detail h3") == rows.nth(number).inner_text()
            for part in (rows.nth(number), tab.locator("#detail h3")):
                seen = """(it) => { const { x, y, height } = it.getBoundingClientRect();
                    return it.contains(document.elementFromPoint(x + 4, y + height / 2)); }"""
                assert part.evaluate(seen)
            tab.keyboard.press("Tab")


def test_the_workbook_has_every_table_with_units(demo_report):
    sheets = pd.read_excel(demo_report / "report.xlsx", sheet_name=None, engine="openpyxl")
    assert set(sheets) == {"about", *(path.stem for path in demo_report.glob("*.csv"))}
    assert "simulated data" in sheets.pop("about").columns[0]
    for name, sheet in sheets.items():
        plain = pd.read_csv(demo_report / f"{name}.csv", na_values="inf")  # Excel has no infinity.
        assert sheet.shape == plain.shape
        for at in np.flatnonzero([kind.kind in "if" for kind in plain.dtypes]):
            np.testing.assert_allclose(sheet.iloc[:, at], plain.iloc[:, at], rtol=1e-4, atol=1e-7)
    assert "upper (outages per year)" in sheets["rates"]
    review = openpyxl.load_workbook(demo_report / "report.xlsx")["review"]
    formats = {head.value: cell.number_format for head, cell in zip(*review[1:2], strict=True)}
    assert (formats["year"], formats["availability (share of the time)"]) == ("General", "0.000%")
