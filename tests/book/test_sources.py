import ast
import re
import subprocess
import symtable
import sys
from functools import cache
from itertools import chain

import jupytext
import nbformat
import pytest
from book.checks import CHAPTERS
from book.slips import SLIPS
from helpers import ROOT

import outage_rates
from outage_rates.book.students import answer_names


def test_every_notebook_is_in_the_contents():
    for suffix in (".py", ".ipynb"):
        assert {f"notebooks/{path.stem}" for path in ROOT.glob(f"notebooks/*{suffix}")} == set(
            CHAPTERS
        )


@pytest.mark.parametrize("name", CHAPTERS)
def test_the_pair_is_in_step_and_holds_no_output(name):
    script, notebook = jupytext.read(ROOT / f"{name}.py"), nbformat.read(ROOT / f"{name}.ipynb", 4)
    cells = [
        [(c.cell_type, c.source, c.metadata.get("tags")) for c in each.cells]
        for each in (script, notebook)
    ]
    assert cells[0] == cells[1], "Run `make sync`."
    assert not any(cell.get("outputs") or cell.get("execution_count") for cell in notebook.cells)


@pytest.mark.parametrize("name", CHAPTERS)
def test_a_chapter_has_a_summary_and_exercises(name):
    cells = jupytext.read(ROOT / f"{name}.py").cells
    text = "\n".join(cell.source for cell in cells)
    assert cells[0].source.split("\n\n")[1].endswith("?")
    if name != "notebooks/replication":  # A page of findings, and no lesson
        assert "## What we learnt" in text
        assert text.count("{exercise}") == text.count("{solution-start}") in (3, 4)
        assert sum("check" in tags(cell) for cell in cells) == text.count("{exercise}")


def names(cells, how):
    """The variables that these cells read or set at the top level, or read anywhere."""
    tables = [symtable.symtable(it.source, "", "exec") for it in cells if it.cell_type == "code"]
    if how == "set":
        return {it.get_name() for each in tables for it in each.get_symbols() if it.is_assigned()}
    for table in tables:
        tables += table.get_children()
    symbols = [it for each in tables for it in each.get_symbols()]
    return {it.get_name() for it in symbols if it.is_referenced() and it.is_global()}


@pytest.mark.parametrize("name", CHAPTERS)
def test_a_chapter_offers_only_settings_that_it_uses_and_that_suit_the_demo(name):
    cells = jupytext.read(ROOT / f"{name}.py").cells
    offered = [cell for cell in cells if "parameters" in tags(cell)]
    assert names(offered, "set") <= names(cells, "read")
    for setting, examples in re.findall(
        r"(\w+) = .*uch as (.*)", "".join(c.source for c in offered)
    ):
        for example in map(ast.literal_eval, examples.split(" or ")):
            given = example if setting == "options" else {setting: example}
            assert len(demo_with(**given).lines) == 550


@cache
def demo_with(**given):
    return outage_rates.load(**given)


@pytest.mark.parametrize("name", CHAPTERS)
def test_each_answer_has_a_name_of_its_own_and_a_typical_slip(name):
    cells = jupytext.read(ROOT / f"{name}.py").cells
    asked = [answer_names(cell.source) for cell in cells if "check" in tags(cell)]
    assert sorted(chain(*asked)) == sorted(SLIPS.get(name.partition("/")[2], {}))
    solutions = [cell for cell in cells if "solution" in tags(cell)]
    for solution, answers in zip(solutions, asked, strict=True):
        assert not set(answers) & names([it for it in cells if it is not solution], "set")


@pytest.mark.parametrize("name", CHAPTERS)
def test_visible_code_is_the_students_own_and_fits_the_page(name):
    for cell in jupytext.read(ROOT / f"{name}.py").cells:
        if cell.cell_type == "code" and not tags(cell) & {
            "hide-input",
            "remove-input",
            "remove-cell",
        }:
            assert "page." not in cell.source
            assert max(map(len, cell.source.splitlines())) <= 80, cell.source


@pytest.mark.parametrize("name", CHAPTERS)
def test_no_result_is_folded_and_paper_is_not_told_to_click(name):
    for cell in jupytext.read(ROOT / f"{name}.py").cells:
        assert not tags(cell) & {"hide-output", "hide-cell"}
        for paragraph in cell.source.split("\n\n") * (cell.cell_type == "markdown"):
            assert paragraph.startswith("{.site-only}") or not re.search("slider|click", paragraph)


@pytest.mark.parametrize("name", CHAPTERS)
def test_no_formula_is_broken_by_what_looks_like_a_list(name):
    for cell in jupytext.read(ROOT / f"{name}.py").cells:
        if cell.cell_type == "markdown":
            for block in re.split(r"\n\n|\n(?=[-+*] |\d+\. )", cell.source):
                assert block.count("$") % 2 == 0, block


@pytest.mark.parametrize("name", CHAPTERS)
def test_a_chapter_holds_its_prose_to_its_figures(name):
    cells = [
        cell for cell in jupytext.read(ROOT / f"{name}.py").cells if "@page.demo" in cell.source
    ]
    assert cells
    for cell in cells:
        (claim,) = ast.parse(cell.source).body
        assert any(isinstance(node, ast.Assert) for node in ast.walk(claim)), cell.source
        speaks = isinstance(claim.body[-1], ast.Return)
        assert tags(cell) == {"remove-input" if speaks else "remove-cell"}, cell.source


@pytest.mark.parametrize("name", CHAPTERS)
def test_a_chapter_links_to_the_glossary(name):
    assert "{term}`" in (ROOT / f"{name}.py").read_text(encoding="utf-8")


def test_the_code_on_a_page_needs_none_that_is_left_off_it(tmp_path):
    for name in CHAPTERS:
        cells = [
            cell for cell in jupytext.read(ROOT / f"{name}.py").cells if cell.cell_type == "code"
        ]
        shown = [cell.source for cell in cells if not tags(cell) & {"remove-input", "remove-cell"}]
        (tmp_path / f"{name.partition('/')[2]}.py").write_text("\n".join(shown), encoding="utf-8")
    command = [sys.executable, "-m", "ruff", "check", "--isolated", "--no-cache", "--select=F821"]
    run = subprocess.run([*command, tmp_path], capture_output=True, text=True)
    assert run.returncode == 0, run.stdout + run.stderr


def tags(cell):
    return set(cell.metadata.get("tags", []))
