"""A chapter as a student gets it: no solutions, a cell for each answer, and plain Markdown."""

import ast
from collections.abc import Iterable, Iterator
from itertools import count

from nbformat import NotebookNode
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook

from outage_rates.book import captions
from outage_rates.book.prose import Prose, directive

_PLUMBING = "Run this cell. You need not read it."
# JupyterLab shows the first line of a collapsed cell, and a check's would give the answer away.
_FIRST_LINES = {
    "check": "Run this cell to check your answer. Opening it gives the answer away.",
    "parameters": "Run this cell. Open it to change the data or the sampler's settings.",
    "hide-input": _PLUMBING,
    "hide-cell": _PLUMBING,
    "remove-input": _PLUMBING,
    "remove-cell": _PLUMBING,
}
_GATE = directive("solution-start|solution-end")
_EXERCISE = directive("exercise")


def for_students(chapter: NotebookNode, number: int, prose: Prose) -> NotebookNode:
    """The students' copy of the chapter with this number. Changes `chapter` on the way."""
    captions.attach(chapter)
    exercises = count(1)
    cells = []
    for cell in _without_solutions(chapter.cells):
        if cell.cell_type == "code":
            cells.append(_code(prose.inline(cell.source), cell.metadata.get("tags", [])))
            continue
        text = _EXERCISE.sub(
            lambda found: (
                f"### Exercise {number}.{next(exercises)}{found['title']}\n\n"
                + found["body"].lstrip("\n")
            ),
            cell.source,
        )
        if text := prose.markdown(text):
            cells.append(new_markdown_cell(text))
    for place, cell in enumerate(cells):
        cell.id = f"cell-{place}"  # Not random, so that the same chapter gives the same file.
    return new_notebook(cells=cells, metadata={"kernelspec": chapter.metadata.kernelspec})


def answer_names(check: str) -> list[str]:
    """The variables that a check asks for, in order."""
    calls = [
        node
        for node in ast.walk(ast.parse(check))
        if isinstance(node, ast.Call) and ast.unparse(node.func) == "page.answer"
    ]
    return [ast.literal_eval(call.args[0]) for call in sorted(calls, key=lambda it: it.lineno)]


def _without_solutions(cells: Iterable[NotebookNode]) -> Iterator[NotebookNode]:
    """The cells, with an answer cell and the checks in place of each solution."""
    checks: list[NotebookNode] | None = None  # A list while inside a solution
    for cell in cells:
        if cell.cell_type != "markdown":
            if checks is None:
                yield cell
            elif "check" in cell.metadata.get("tags", []):
                checks.append(cell)
            continue
        start = 0
        for gate in _GATE.finditer(cell.source):
            if checks is None:
                yield new_markdown_cell(cell.source[start : gate.start()])
            else:
                yield from (_answer_cell(checks), *checks)
            checks, start = [] if gate["name"] == "solution-start" else None, gate.end()
        if checks is None:
            yield new_markdown_cell(cell.source[start:])


def _answer_cell(checks: list[NotebookNode]) -> NotebookNode:
    names = dict.fromkeys(name for check in checks for name in answer_names(check.source))
    lines = ["# Your answer", *(f"{name} = ..." for name in names)]
    return new_code_cell("\n".join(lines), metadata={"tags": ["answer"]})


def _code(source: str, tags: list[str]) -> NotebookNode:
    cell = new_code_cell(source)
    if kept := [tag for tag in tags if tag in ("parameters", "answer", "check")]:
        cell.metadata.tags = kept
    if first := next((line for tag, line in _FIRST_LINES.items() if tag in tags), None):
        cell.source = f"# {first}\n{source}"
        cell.metadata.jupyter = {"source_hidden": True}
    return cell
