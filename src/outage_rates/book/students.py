"""A chapter as a student gets it: no solutions, a cell for each answer, and plain Markdown."""

import ast
import textwrap
from collections.abc import Iterable, Iterator
from itertools import count

from nbformat import NotebookNode
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook

from outage_rates.book import answers, captions
from outage_rates.book.prose import Prose, directive

_PLUMBING = "Run this cell. You need not read it."
# JupyterLab shows the first line of a collapsed cell.
_FIRST_LINES = {
    "prepare": "Run this cell before you start. It works out the answers, and keeps them hidden.",
    "parameters": "Run this cell. Open it to change the data or the sampler's settings.",
    "hide-input": _PLUMBING,
    "hide-cell": _PLUMBING,
    "remove-input": _PLUMBING,
    "remove-cell": _PLUMBING,
}
_IMPORT = "from outage_rates.book import answers as _answers"
_GATE = directive("solution-start|solution-end")
_EXERCISE = directive("exercise")


def for_students(chapter: NotebookNode, exercises: Iterator[str], prose: Prose) -> NotebookNode:
    """The students' copy, with these numbers for its exercises. Changes `chapter` on the way."""
    captions.attach(chapter)
    cells = []
    for cell in _sealed(list(_without_solutions(chapter.cells))):
        if cell.cell_type == "code":
            tags = cell.metadata.get("tags", [])
            if not (cell.source.startswith("@page.demo") and "remove-cell" in tags):
                cells.append(_code(prose.inline(cell.source), tags))
            continue
        text = _EXERCISE.sub(
            lambda found: (
                f"### Exercise {next(exercises)}{found['title']}\n\n" + found["body"].lstrip("\n")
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


def _sealed(cells: list[NotebookNode]) -> Iterator[NotebookNode]:
    """The cells, with the code of all the checks in one cell before the first exercise."""
    checks = [cell for cell in cells if "check" in cell.metadata.get("tags", [])]
    first = next((cell for cell in cells if _EXERCISE.search(cell.source)), None)
    numbers = count(1)
    for cell in cells:
        if cell is first:
            rows = textwrap.wrap(answers.seal([check.source for check in checks]), 76)
            source = "\n".join([_IMPORT, '_answers.prepare("""', *rows, '""")'])
            yield new_code_cell(source, metadata={"tags": ["prepare"]})
        if cell in checks:
            source = f"{_IMPORT}\n_answers.mark({next(numbers)})  # Checks your answer"
            cell = new_code_cell(source, metadata={"tags": ["check"]})
        yield cell


def _answer_cell(checks: list[NotebookNode]) -> NotebookNode:
    names = dict.fromkeys(name for check in checks for name in answer_names(check.source))
    lines = ["# Your answer", *(f"{name} = ..." for name in names)]
    return new_code_cell("\n".join(lines), metadata={"tags": ["answer"]})


def _code(source: str, tags: list[str]) -> NotebookNode:
    cell = new_code_cell(source)
    if kept := [tag for tag in tags if tag in ("parameters", "prepare", "answer", "check")]:
        cell.metadata.tags = kept
    if first := next((line for tag, line in _FIRST_LINES.items() if tag in tags), None):
        cell.source = f"# {first}\n{source}"
        cell.metadata.jupyter = {"source_hidden": True}
    return cell
