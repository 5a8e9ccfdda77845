import ast
import re
import subprocess
import sys

import jupytext
import nbformat
import pytest
from book.checks import CHAPTERS
from helpers import ROOT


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
def test_a_chapter_has_parameters_a_summary_and_exercises(name):
    cells = jupytext.read(ROOT / f"{name}.py").cells
    (parameters,) = [cell.source for cell in cells if "parameters" in cell.metadata.get("tags", [])]
    defined = [line.split(" = ")[0] for line in parameters.splitlines()]
    own = ["weather"] if name == "notebooks/weather" else []
    assert defined == ["data", "lines", "years", "options", "seed", "draws", "cache", *own]
    text = "\n".join(cell.source for cell in cells)
    assert cells[0].source.split("\n\n")[1].endswith("?")
    if name != "notebooks/replication":  # A page of findings, and no lesson
        assert "## What we learnt" in text
        assert text.count("{exercise}") == text.count("{solution-start}") in (3, 4)
        assert sum("check" in tags(cell) for cell in cells) == text.count("{exercise}")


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
