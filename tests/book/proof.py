"""Proof, from one build, that the exercises' checks work and that the prose is true."""

import json
import re
import shutil
from pathlib import Path

import nbformat
import numpy as np
from book.slips import SLIPS
from nbformat.v4 import new_code_cell

from outage_rates.book import answers, claims, course, wheel
from outage_rates.book.students import answer_names

EMPTY, SPOILT, VALUES = "check-of-empty", "check-of-spoilt", "values-of-answers"
FITS, SLIPPED = "verdicts-on-fits", "slips-that-pass"
TELL_SLIPS = """\
for _a in sum(page.prepared.values(), []):
    for _slip in {!r}.get(_a.name, []):
        if _answers.matches(eval(_slip), _a.truth, _a.rel, _a.tol):
            print(f"{{_a.name}} = {{_slip}}, which is {{eval(_slip)}}, passes for {{_a.truth}}")
"""
TELL_VALUES = """\
import json as _json, numpy as _np
def _values(a):
    return [_np.ravel(x).tolist() for x in (globals()[a.name], a.truth)] + [a.rel, a.tol]
print(_json.dumps([list(map(_values, each)) for each in page.prepared.values()]))
_kept = {"page", "In", "Out", *(a.name for each in page.prepared.values() for a in each)}
globals().update({name: 0.7 for name in set(globals()) - _kept if not name.startswith("_")})
"""


# Notes the verdict on every fit, whether or not the chapter shows it. Chapters share their kernels.
WATCH_FITS = """\
def _watch():
    import pymc, traceback
    from outage_rates import diagnostics
    from outage_rates.inference import fitting

    def watch(owner, name, checks):
        real = getattr(getattr(owner, name), "real", getattr(owner, name))
        def watched(*given, **named):
            made = real(*given, **named)
            if checks(made):
                seen.append(str(checks(made)))
            return made
        watched.real = real
        setattr(owner, name, watched)

    def inside():  # The package tries again if a run fails, so only its last counts.
        return any(frame.name == "_own" for frame in traceback.extract_stack())

    seen = []
    watch(pymc, "sample", lambda trace: not inside() and diagnostics.verdict(trace))
    watch(fitting, "_checked", lambda fit: fit.convergence)
    return seen
_verdicts = _watch()
"""
TELL_VERDICTS = 'print("\\n".join(_verdicts))'


def tagged(cells, *tags):
    return [cell for cell in cells if set(tags) & set(cell.metadata.get("tags", []))]


def copied(sources_dir, to_dir):
    sources, copy = Path(sources_dir), Path(to_dir)
    for name in ("book", "notebooks"):
        shutil.copytree(sources / name, copy / name, ignore=shutil.ignore_patterns(".*"))
    for name in wheel.FILES:
        shutil.copyfile(sources / name, copy / name)
    return copy


def unseen(source, tag="student"):
    return new_code_cell(source, metadata={"tags": [tag, "remove-cell"]})


def with_students(sources_dir, to_dir):
    """Copy the book, with the students' own cells run unseen in each chapter.

    Their checks run before the solutions, on empty answers. They run again at the end, when every
    variable but the answers has been overwritten, and the student has run the sealed cell again.
    """
    copy = copied(sources_dir, to_dir)
    for name, theirs in course.notebooks(copy, numbered=False).items():
        if checks := tagged(theirs.cells, "check"):
            chapter = nbformat.read(copy / "notebooks" / name, 4)
            first = ["{exercise}" in cell.source for cell in chapter.cells].index(True)
            chapter.cells[first:first] = [
                *(unseen(cell.source) for cell in tagged(theirs.cells, "prepare", "answer")),
                *(unseen(cell.source, EMPTY) for cell in checks),
            ]
            if re.search(r"pm\.sample\(|\.fit\(", "\n".join(c.source for c in chapter.cells)):
                chapter.cells.insert(2, unseen(WATCH_FITS))
                chapter.cells.append(unseen(TELL_VERDICTS, FITS))
            chapter.cells.append(unseen(TELL_SLIPS.format(SLIPS.get(name[:-6], {})), SLIPPED))
            chapter.cells.append(unseen(TELL_VALUES, VALUES))
            chapter.cells += [unseen(cell.source) for cell in tagged(theirs.cells, "prepare")]
            chapter.cells += [unseen(cell.source, SPOILT) for cell in checks]
            nbformat.write(chapter, copy / "notebooks" / name)
    return copy


def chapters(site):
    paths = sorted(Path(site).glob("_sources/notebooks/*.ipynb"))
    assert paths, f"No chapters in {site}"
    return {path.stem: nbformat.read(path, 4).cells for path in paths}


def check_verdicts(site):
    """In a site built from `with_students`, each check gave the verdicts that it should."""
    faults = []
    for stem, cells in chapters(site).items():
        asked = [answer_names(cell.source) for cell in tagged(cells, "check")]
        if any("{exercise}" in cell.source for cell in cells) and not (asked and all(asked)):
            faults.append(f"{stem}: needs checks")
        wanted = {EMPTY: answers.MISSING, "check": answers.RIGHT, SPOILT: answers.RIGHT}
        for tag, verdict in wanted.items():
            said = [verdicts(cell) for cell in tagged(cells, tag)]
            if said != [[verdict] * len(names) for names in asked]:
                faults.append(f"{stem}, {tag}: {asked} should get {verdict} but got {said}")
    assert not faults, "\n".join(faults)


def verdicts(cell):
    texts = [output.get("data", {}).get("text/markdown", "") for output in cell.outputs]
    kinds = (answers.RIGHT, answers.WRONG, answers.MISSING)
    return [kind for text in texts for kind in kinds if text.startswith(kind)]


def check_printed_answers(site):
    """A student who types the number that a solution prints is told that it is right."""
    faults = []
    for stem, cells in chapters(site).items():
        told = [each for cell in tagged(cells, VALUES) for each in json.loads(cell.outputs[0].text)]
        for solution, exercise in zip(tagged(cells, "solution"), told, strict=True):
            text = "".join(out.text for out in solution.outputs if out.get("name") == "stdout")
            found = re.findall(r"(-?\d[\d,]*\.?\d*(?:e-?\d+)?)(%?)", text)
            printed = np.array([float(n.replace(",", "")) / (100 if p else 1) for n, p in found])
            for given, truth, rel, tol in exercise:
                typed = [printed[np.abs(printed - value).argmin()] for value in given]
                if not answers.matches(typed, truth, rel, tol):
                    faults.append(f"{stem}: the book prints {typed}, but wants {truth}")
    assert not faults, "\n".join(faults)


def check_claims(site):
    """Every function under `page.demo` ran, and all that it asserts held."""
    faults = []
    for stem, cells in chapters(site).items():
        for cell in cells:
            if cell.cell_type == "code" and "@page.demo" in cell.source:
                said = [out.metadata.get(claims.KEY) for out in cell.outputs if "metadata" in out]
                if list(filter(None, said)) != [claims.HELD]:
                    faults.append(f"{stem}: {said or 'not run'}\n{cell.source}")
    assert not faults, "\n\n".join(faults)


def failed_fits(site):
    """How many fits the chapters made, and the verdicts on those that fail the book's rule."""
    said = [
        (stem, verdict)
        for stem, cells in chapters(site).items()
        for cell in tagged(cells, FITS)
        for verdict in cell.outputs[0].text.strip().splitlines()
    ]
    return len(said), [each for each in said if not each[1].startswith("The sampler converged")]
