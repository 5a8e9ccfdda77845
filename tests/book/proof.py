"""Proof, from one build, that every check fails on the empty cell and passes on the solution."""

import shutil
from pathlib import Path

import nbformat

from outage_rates.book import answers, course
from outage_rates.book.students import answer_names

EMPTY = "check-of-empty"


def tagged(cells, *tags):
    return [cell for cell in cells if set(tags) & set(cell.metadata.get("tags", []))]


def copied(sources_dir, to_dir):
    sources, copy = Path(sources_dir), Path(to_dir)
    for name in ("book", "notebooks"):
        shutil.copytree(sources / name, copy / name, ignore=shutil.ignore_patterns(".*"))
    for name in ("_config.yml", "_toc.yml"):
        shutil.copyfile(sources / name, copy / name)
    return copy


def with_empty_answers(sources_dir, to_dir):
    """Copy the book, with the students' answer cells and checks before each first exercise."""
    copy = copied(sources_dir, to_dir)
    for name, theirs in course.notebooks(copy, numbered=False).items():
        if added := tagged(theirs.cells, "answer", "check"):
            for cell in added:
                tags = [EMPTY] if tagged([cell], "check") else []
                cell.id, cell.metadata = f"empty-{cell.id}", {"tags": [*tags, "remove-cell"]}
            chapter = nbformat.read(copy / "notebooks" / name, 4)
            first = ["{exercise}" in cell.source for cell in chapter.cells].index(True)
            chapter.cells[first:first] = added
            nbformat.write(chapter, copy / "notebooks" / name)
    return copy


def check_verdicts(site):
    """In a site built from `with_empty_answers`, each check gave the verdicts that it should."""
    paths = sorted(Path(site).glob("_sources/notebooks/*.ipynb"))
    assert paths, f"No chapters in {site}"
    faults = []
    for path in paths:
        cells = nbformat.read(path, 4).cells
        if not any("{exercise}" in cell.source for cell in cells):
            continue
        if not len(tagged(cells, EMPTY)) == len(tagged(cells, "check")) > 0:
            faults.append(f"{path.stem}: needs checks, each run before and after its solution")
        for tag, wanted in ((EMPTY, answers.MISSING), ("check", answers.RIGHT)):
            for cell in tagged(cells, tag):
                names, said = answer_names(cell.source), verdicts(cell)
                if not names or said != [wanted] * len(names):
                    faults.append(f"{path.stem}: {names} should get {wanted} but got {said}")
    assert not faults, "\n".join(faults)


def verdicts(cell):
    texts = [output.get("data", {}).get("text/markdown", "") for output in cell.outputs]
    kinds = (answers.RIGHT, answers.WRONG, answers.MISSING)
    return [kind for text in texts for kind in kinds if text.startswith(kind)]
