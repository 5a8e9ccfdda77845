"""The problem sheets for one seed, in the form that nbgrader hands out and marks."""

import ast
import re
import textwrap
from collections.abc import Iterator
from contextlib import closing
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import nbformat
import numpy as np
from nbformat import NotebookNode
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook
from papermill import PapermillExecutionError

from outage_rates.book import marking
from outage_rates.book.kernels import Kernels
from outage_rates.errors import BuildError
from outage_rates.support.progress import say

_RULES = """\
All the records on this sheet are **simulated**. Put each answer in the variable that the question
names, as a plain number with three significant figures or more. Write derivations and judgements in
the cells that say *Your answer*, with formulas between dollar signs. When you sample, use four
chains and make sure that they have converged. Keep every cell, and add more if you need them.

Before you hand in, choose **Kernel > Restart Kernel and Run All Cells**, and save the notebook
under your own name."""


def masters(sources: Path) -> dict[str, NotebookNode]:
    """The sheets as we keep them, with the exam last."""
    paths = sorted(sources.glob("notebooks/sheets/*.ipynb"), key=lambda it: ("exam" in it.stem, it))
    return {path.stem: nbformat.read(path, as_version=4) for path in paths}


def dealt(master: NotebookNode, seed: int) -> dict[str, Any]:
    """The variables of a sheet's records, and its `key`."""
    names: dict[str, Any] = {"seed": seed}
    for cell in master.cells:
        if "draw" in cell.metadata.get("tags", []):
            exec(cell.source, names)
    return names


def files(sources: Path, seed: int) -> dict[str, bytes]:
    """The students' sheets and the teacher's, by name. Each is solved, which tests it."""
    found, scheme = {}, [f"# Scheme of marks\n\nThe seed is {seed}. Keep it from the class.\n"]
    with TemporaryDirectory(prefix="outage-rates-", ignore_cleanup_errors=True) as folder:
        root = Path(folder, "course")
        with closing(Kernels(Path(folder))) as kernels:
            for name, master in masters(sources).items():
                names = dealt(master, seed)
                sheet = new_notebook(cells=list(_cells(master, names)))
                sheet.metadata.kernelspec = master.metadata.kernelspec
                for number, cell in enumerate(sheet.cells):
                    cell.id = f"cell-{number}"
                (root / "source" / name).mkdir(parents=True)
                nbformat.write(sheet, root / "source" / name / f"{name}.ipynb")
                nbformat.write(sheet, solved := Path(folder, f"{name}.ipynb"))
                try:
                    kernels.run(solved, {})
                except PapermillExecutionError as error:
                    raise BuildError(f"Our solution of {name} failed.\n{error.evalue}") from None
                found[f"teacher/solutions/{name}.ipynb"] = solved.read_bytes()
                scheme.append(_scheme(sheet, names))
                say(f"Solved {name}")
        marking.set_up(root)
        for path in root.rglob("*.*"):
            name = path.relative_to(root).as_posix()
            if name.startswith("release/"):
                found[f"students/sheets/{path.name}"] = path.read_bytes()
            else:
                found[f"{marking.FOLDER}/{name}"] = path.read_bytes()
    return found | {"teacher/scheme.md": "\n".join(scheme).encode()}


def _cells(master: NotebookNode, names: dict[str, Any]) -> Iterator[NotebookNode]:
    """Its cells with nbgrader's marks, and with numbers in place of the code that drew them."""
    for number, cell in enumerate(master.cells):
        tags, text = cell.metadata.get("tags", []), cell.source
        if {"parameters", "draw"} & set(tags):
            continue
        if number == 0:
            text += f"\n\n{_RULES}"
        elif "given" in tags:
            text = "\n".join(_literal(name, names[name]) for name in re.findall(r"\w+", text))
        elif "test" in tags:
            tests = [
                f"np.testing.assert_allclose(float({ast.unparse(each.value)}), "
                f"{names['key'][each.arg].value:.6g}, 0, {names['key'][each.arg].within:.3g})"
                for each in _asked(text)
            ]
            lines = [
                "# The marker's tests go here.",
                "### BEGIN HIDDEN TESTS",
                "import numpy as np",
            ]
            text = "\n".join([*lines, *tests, "### END HIDDEN TESTS"])
        theirs = bool({"solution", "written"} & set(tags))
        marks = [int(tag.removeprefix("marks-")) for tag in tags if tag.startswith("marks-")]
        roles = {"solution": theirs, "locked": not theirs, "grade": bool(marks), "task": False}
        roles |= {"grade_id": f"part-{number}", "schema_version": 3}  # type: ignore[dict-item]
        make = new_code_cell if cell.cell_type == "code" else new_markdown_cell
        yield make(text, metadata={"nbgrader": roles | ({"points": marks[0]} if marks else {})})


def _asked(test: str) -> list[ast.keyword]:
    return [node for node in ast.walk(ast.parse(test)) if isinstance(node, ast.keyword)]


def _literal(name: str, value: Any) -> str:
    plain = np.asarray(value).tolist()
    text = f"{name} = np.array({plain})" if np.ndim(value) else f"{name} = {plain}"
    return textwrap.fill(text, 88, subsequent_indent="    ", break_on_hyphens=False)


def _scheme(sheet: NotebookNode, names: dict[str, Any]) -> str:
    """A sheet's marks and right values. The worked solution says what earns a written mark."""
    lines, problem = [f"#{sheet.cells[0].source.splitlines()[0]}\n"], ""
    lines += ["| Problem | Marks | Given by |", "|---|---|---|"]
    for cell in sheet.cells:
        problem = (re.findall(r"(?m)^## (.+)", cell.source) or [problem])[0]
        if marks := cell.metadata.nbgrader.get("points"):
            by = "The hidden tests" if cell.cell_type == "code" else "A person"
            lines.append(f"| {problem} | {marks} | {by} |")
    lines += ["\n| Answer | Right | Within | A typical slip gives |", "|---|---|---|---|"]
    for name, (value, within, slip) in names["key"].items():
        lines.append(f"| `{name}` | {value:.4g} | {within:.2g} | {slip:.3g} |")
    return "\n".join(lines) + "\n"
