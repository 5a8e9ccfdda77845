"""Every chapter through papermill, and the site in a browser."""

import csv
import io
import json
import re
import shutil
import unicodedata
from contextlib import closing

import lxml.html
import nbclient
import nbformat
import pandas as pd
import papermill
import pptx
import pypdf
import pytest
from book.checks import CONTENTS, check_files, check_in_browser
from book.proof import (
    SLIPPED,
    chapters,
    check_claims,
    check_printed_answers,
    check_verdicts,
    copied,
    failed_fits,
    tagged,
    with_students,
)
from book.slips import SLIPS
from helpers import ROOT, allowed

from outage_rates.book import build, course, reuse, slides, wheel
from outage_rates.book.kernels import Kernels
from outage_rates.cli import main

LACKING = "which these records lack"
ON_THE_DEMO = ["model", "synthetic", "backtest", "attention", "kernels", "regression"]
ON_THE_DEMO += ["repairs", "together"]
HOSTILE = [
    "<img src=x onerror=alert(1)>",
    "=1+1",
    "$a^$ and $$",
    "*b* [c](d) {{e}} `f` \\(",
    "東京-大阪",
]


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    """The book as readers get it, with the usual draws, for that is what its prose describes."""
    folder = tmp_path_factory.mktemp("demo")
    proof = with_students(ROOT, folder / "sources")
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(build, "sources", lambda: proof)
        assert main(["book", "--out", str(folder / "site")]) == 0
    return folder / "site"


def test_the_demo_book(site):
    check_files(site)
    results = (site / "notebooks/results.html").read_text(encoding="utf-8")
    assert "Simulated data" in results
    assert not [
        page for page in site.glob("notebooks/*.html") if LACKING in page.read_text("utf-8")
    ]


def test_each_check_fails_on_the_empty_cell_and_passes_on_the_solution(site):
    check_verdicts(site)


def test_each_check_accepts_the_answer_that_the_book_prints(site):
    check_printed_answers(site)


def test_each_check_refuses_the_typical_slips(site):
    told = {stem: tagged(cells, SLIPPED) for stem, cells in chapters(site).items()}
    assert {stem for stem, cells in told.items() if cells} == set(SLIPS)
    passed = [out.text for cells in told.values() for cell in cells for out in cell.outputs]
    assert not passed, "".join(passed)


def test_the_download_numbers_the_exercises_as_the_site_does(site):
    for name, notebook in course.notebooks(ROOT, numbered=False).items():
        if f"notebooks/{name[:-6]}" in CONTENTS:
            page = lxml.html.parse(site / f"notebooks/{name[:-6]}.html").getroot()
            titles = page.xpath(
                "//div[contains(@class, 'exercise')]/p/span[@class='caption-number']"
            )
            theirs = re.findall(r"### (Exercise \S+)", "\n".join(c.source for c in notebook.cells))
            assert theirs == [each.text.strip() for each in titles]


def test_the_slides_hold_each_chapters_question_equations_figures_and_lessons(site):
    decks, cells = slides.decks(ROOT, site), chapters(site)
    assert len(decks) == 10 and not list(site.rglob("week_*"))
    for (names, _), deck in zip(slides.weeks(ROOT), decks.values(), strict=True):
        pages = pptx.Presentation(io.BytesIO(deck)).slides
        shapes = [shape for page in pages for shape in page.shapes]
        text = "\n".join(shape.text for shape in shapes if shape.has_text_frame)
        assert not re.search(r"[$*`{}\\]|\]\(", text), names
        lessons = ["\n".join(cell.source for cell in cells[name]) for name in names]
        lessons = [each.split("## What we learnt")[0] for each in lessons]
        wanted = sum(each.count("\n$$") // 2 + each.count("**Figure ") for each in lessons)
        wanted -= sum(each.count("interactive.") for each in lessons)
        assert sum(hasattr(shape, "image") for shape in shapes) == wanted, names
        assert text.count("What we learnt") == len(names)
        for name in names:
            assert " ".join(cells[name][0].source.split("\n\n")[1].split()[-4:]) in text


def test_the_prose_still_says_what_the_figures_show(site):
    check_claims(site)


def test_every_fit_passes_the_rule_that_the_book_teaches(site):
    made, failed = failed_fits(site)
    assert made > 40
    assert [stem for stem, _ in failed] == ["mcmc"], failed  # The funnel, which is meant to


def test_the_demo_book_in_a_browser(site, visit):
    check_in_browser(visit, site, "simulated", CONTENTS[::4])  # The release tests take them all.


def test_the_menu_opens_on_a_phone(site, visit):
    with visit(site) as (tab, address, _):
        tab.set_viewport_size({"width": 390, "height": 800})
        tab.goto(address + "book/welcome.html")
        tab.click(".primary-toggle:visible")
        tab.click(".bd-sidenav a[href$='backtest.html']", timeout=5000)
        tab.wait_for_url("**/backtest.html", timeout=5000)


def test_the_table_of_lines_searches_sorts_and_downloads(site, visit, demo):
    with visit(site) as (tab, address, _):
        tab.goto(address + "notebooks/results.html")
        name = demo.lines.index[7]
        tab.fill(".line-table input", name.upper())
        found = tab.locator(".line-table tbody tr:visible th").all_inner_texts()
        assert name in found
        assert all(name.split()[0] in each for each in found)
        tab.fill(".line-table input", "")
        for end in (demo.lines["length_miles"].min(), demo.lines["length_miles"].max()):
            tab.click(".line-table button:text-is('Miles')")
            assert tab.locator(".line-table tbody td").nth(1).inner_text() == f"{end:.1f}"
        with tab.expect_download() as download:
            tab.click(".line-table a")
        assert pd.read_csv(download.value.path())["outages"].tolist() == demo.totals.tolist()


def test_a_print_from_the_dark_is_light_and_has_every_line(site, visit, demo):
    with visit(site) as (tab, address, _):
        tab.emulate_media(color_scheme="dark")
        tab.goto(address + "notebooks/results.html")
        theme = "document.documentElement.dataset.theme"
        tab.wait_for_function(f"{theme} === 'dark'")
        tab.evaluate(f"addEventListener('beforeprint', () => (window.printed = {theme}))")
        pages = pypdf.PdfReader(io.BytesIO(tab.pdf())).pages
        assert tab.evaluate(f"[printed, {theme}]") == ["light", "dark"]
    text = "".join("".join(page.extract_text().split()) for page in pages)
    text = unicodedata.normalize("NFKC", text)  # Takes ligatures apart
    assert [name for name in demo.lines.index if name.replace(" ", "") not in text] == []
    assert "Movetheslider" not in text


def test_a_phone_shows_the_rates_and_says_what_scrolls(site, visit):
    hinted = """() => [...document.querySelectorAll("article :is(.result-table, div.math)")].map(
        (box) => [[box, ...box.children].some((it) => (it.scrollLeft = 9, it.scrollLeft > 2)),
                  box.previousElementSibling.checkVisibility()])"""
    with visit(site) as (tab, address, _):
        tab.set_viewport_size({"width": 390, "height": 800})
        tab.goto(address + "notebooks/results.html")
        upper = tab.locator(".line-table button:text-is('Upper')").bounding_box()
        assert upper["x"] + upper["width"] < 390
        tab.goto(address + "notebooks/model.html")
        tab.evaluate("() => MathJax.startup.promise")
        tab.wait_for_function(f"({hinted})().every(([scrolls, says]) => scrolls === says)")
        assert {scrolls for scrolls, _ in tab.evaluate(hinted)} == {True, False}


def test_no_summary_in_the_reference_is_taken_for_a_type(site):
    page = lxml.html.parse(site / "book/api.html").getroot()
    assert page.find_class("property")
    assert not page.xpath("//dl[@class='py property']//dt[starts-with(., 'Type')]")


def without_repeats(to_dir):
    """The book, less the code that would only repeat the demo's on a few lines and one year."""
    copy = copied(ROOT, to_dir)
    for path in copy.glob("notebooks/*.ipynb"):
        chapter = nbformat.read(path, 4)
        code = [cell for cell in chapter.cells if cell.cell_type == "code"]
        if "outage_rates.load(data" not in code[1].source:
            del code[:2]
        elif path.stem in ON_THE_DEMO:
            assert "page.using(" in code[1].source
            del code[:2]
        else:
            continue
        chapter.cells = [cell for cell in chapter.cells if cell not in code]
        nbformat.write(chapter, path)
    return copy


@pytest.mark.release
def test_one_year_of_a_few_oddly_named_lines(tmp_path, visit, monkeypatch):
    sources = without_repeats(tmp_path / "sources")
    monkeypatch.setattr(build, "sources", lambda: sources)
    folder = tmp_path / allowed('it\'s a "folder" {x}')
    folder.mkdir()
    log = folder / allowed("<b>$log$.csv")
    with log.open("w", newline="", encoding="utf-8") as stream:
        rows = [["line", "start", "duration_minutes", "cause", "districts"]]
        for number, name in enumerate(HOSTILE):
            days = [f"2020-{month:02}-{number + 2:02} 10:00" for month in range(1, 13, number + 2)]
            rows += [[name, day, 30, HOSTILE[number - 1], "<i>$N$"] for day in days]
        csv.writer(stream).writerows(rows)
    out = folder / "site"
    assert main(["book", str(log), "--out", str(out), "--draws", "20"]) == 0
    check_files(out)
    check_in_browser(visit, out, log.name)
    with visit(out) as (tab, address, _):
        tab.goto(address + "notebooks/results.html")
        assert sorted(tab.locator(".line-table tbody th").all_inner_texts()) == sorted(HOSTILE)
        assert "NOT converged" in tab.inner_text("article")
    for name in ON_THE_DEMO:
        assert LACKING in (out / f"notebooks/{name}.html").read_text(encoding="utf-8")
    said = (out / "notebooks/forecasts.html").read_text(encoding="utf-8")
    assert "the demo's" not in said.lower()


@pytest.mark.release
@pytest.mark.parametrize(("unit", "chapter"), [("years", "forecasts"), ("hours", "diagnostics")])
def test_a_table_of_totals(unit, chapter, tmp_path):
    totals = tmp_path / "totals.csv"
    totals.write_text(f"pump,operating {unit},failures\nNorth,9.4,5\nSouth,15,1\nEast,6,7\n")
    said = {}
    for name in ("pumps", chapter):
        done = papermill.execute_notebook(
            ROOT / f"notebooks/{name}.ipynb",
            None,
            {"data": str(totals), "draws": 20, "cache": str(tmp_path)},
            progress_bar=False,
        )
        said[name] = str([cell.get("outputs") for cell in done.cells])
    assert f"in failures per {unit[:-1]}" in said["pumps"]
    assert (LACKING in said[chapter]) == (unit == "hours")


def run_chapter(name, cells, **parameters):
    """The outputs of a students' notebook, cut down to some of its code cells."""
    notebook = course.notebooks(ROOT, numbered=False)[f"{name}.ipynb"]
    notebook.cells = cells([cell for cell in notebook.cells if cell.cell_type == "code"])
    notebook.cells[0].source += "".join(f"\n{k} = {v!r}" for k, v in parameters.items())
    nbclient.execute(notebook, allow_errors=True)
    return [cell.outputs for cell in notebook.cells]


def test_a_wrong_setting_and_an_early_check_get_plain_words():
    _, (error,), (early,) = run_chapter(
        "scaling", lambda code: [*code[:2], tagged(code, "check")[0]], years=1999
    )
    assert error.traceback == [
        "InputError: There are no records for 1999. Choose `years` among those observed: 2001-2014."
    ]
    assert "not ready yet" in early.data["text/markdown"]


def test_a_chapter_shows_a_misspelt_line(tmp_path):
    text = (ROOT / "book/templates/outages.csv").read_text(encoding="utf-8")
    (tmp_path / "log.csv").write_text(text.replace("Birch-Cedar", "Bich-Cedar", 1))
    said = run_chapter("scaling", lambda code: code[:2], data=str(tmp_path / "log.csv"))[1]
    assert re.search("From the audit.*Bich.*Birch", str(said))


def one_chapter(sources, cell):
    for name in ("notebooks", "book/_static"):
        (sources / name).mkdir(parents=True)
    for name in (*wheel.FILES, "book/references.bib", "book/_static/icon.svg"):
        shutil.copy(ROOT / name, sources / name)
    (sources / "_toc.yml").write_text(
        "format: jb-book\nroot: book/top\nchapters:\n- file: notebooks/only\n"
    )
    (sources / "book/top.md").write_text("# Top\n")
    notebook = nbformat.read(ROOT / "notebooks/scaling.ipynb", 4)
    notebook.cells[0].source, notebook.cells[2:] = "# Only", [cell]
    chapter = sources / "notebooks/only.ipynb"
    nbformat.write(notebook, chapter)
    return chapter


def test_a_rebuild_runs_a_chapter_only_if_something_changed(tmp_path, monkeypatch, capsys):
    sources, out, log = tmp_path / "sources", tmp_path / "out", tmp_path / "log.csv"
    code = "print('Minutes:', open(data[0]).read().split(',')[-1])"
    one_chapter(sources, nbformat.v4.new_code_cell(code))
    monkeypatch.setattr(build, "sources", lambda: sources)

    def ran(minutes):
        log.write_text(f"line,start,duration_minutes\nA-B,2020-01-01 10:00,{minutes}\n")
        assert main(["book", str(log), "--out", str(out)]) == 0
        assert f"Minutes: {minutes}" in (out / "notebooks/only.html").read_text(encoding="utf-8")
        return "Ran only" in capsys.readouterr().err

    assert ran(30)
    (sources / "book/top.md").write_text("# Another title\n")
    assert not ran(30)
    assert "Another title" in (out / "book/top.html").read_text(encoding="utf-8")
    assert ran(45)

    chapter, done = sources / "notebooks/only.ipynb", out / "_sources/notebooks/only.ipynb"
    notebook, key = nbformat.read(done, 4), reuse.key(chapter, "inputs")
    reuse.stamp(notebook, key)
    nbformat.write(notebook, done)
    text = chapter.read_text(encoding="utf-8")
    assert not reuse.restore(chapter, "other inputs", out)
    assert reuse.restore(chapter, "inputs", out)
    chapter.write_text(text.replace("Minutes", "Sum"), encoding="utf-8")
    assert not reuse.restore(chapter, "inputs", out)
    chapter.write_text(text, encoding="utf-8")
    done.write_text(done.read_text(encoding="utf-8").replace("Minutes: 45", "Minutes: 5"))
    assert not reuse.restore(chapter, "inputs", out)


@pytest.mark.parametrize(
    ("cell", "message"),
    [
        (nbformat.v4.new_code_cell("1 / 0"), "notebooks/only.ipynb failed"),
        (nbformat.v4.new_markdown_cell("[a link](nowhere.md)"), "could not build"),
    ],
    ids=["error", "warning"],
)
def test_a_failure_is_named_and_changes_nothing(cell, message, tmp_path, monkeypatch, capsys):
    sources, out = tmp_path / "sources", tmp_path / "out"
    chapter = one_chapter(sources, cell)
    before = chapter.read_bytes()
    # The user's own python3 kernel is broken, and must not be the one that runs.
    kernel = tmp_path / "jupyter/kernels/python3"
    kernel.mkdir(parents=True)
    (kernel / "kernel.json").write_text(
        json.dumps({"argv": ["false"], "display_name": "", "language": "python"})
    )
    monkeypatch.setenv("JUPYTER_PATH", str(tmp_path / "jupyter"))
    monkeypatch.setattr(build, "sources", lambda: sources)

    assert main(["book", str(ROOT / "book/templates/outages.csv"), "--out", str(out)]) == 1
    said = capsys.readouterr().err
    assert message in said
    assert "ZeroDivisionError" in said or "nowhere" in said
    assert not out.exists()
    assert chapter.read_bytes() == before


def test_a_chapter_has_no_variable_of_the_one_before(tmp_path):
    with closing(Kernels(tmp_path)) as kernels:
        for code in ("left = 1", "print('left' in dir())"):
            chapter = one_chapter(tmp_path / str(len(code)), nbformat.v4.new_code_cell(code))
            kernels.run(chapter, {})
    *_, parameters, cell = nbformat.read(chapter, 4).cells
    assert (parameters.execution_count, cell.outputs[0].text) == (1, "False\n")
