"""The problem sheets: dealt, solved, handed out, handed in and marked."""

import json
import re
import shutil
import zipfile

import jupytext
import nbformat
import numpy as np
import pandas as pd
import papermill
import pytest
from book.proof import tagged
from helpers import ROOT
from nbgrader.api import Gradebook

from outage_rates.book import dealing, marking, sheets
from outage_rates.cli import main

MASTERS = sheets.masters(ROOT)
SEED = 918_273_645_546_372_819


def write(out, seed, only=None):
    with pytest.MonkeyPatch.context() as patch:
        if only:
            patch.setattr(sheets, "masters", lambda _: {only: MASTERS[only]})
        given = [] if seed is None else ["--seed", str(seed)]
        return main(["course", "--problems", "--no-slides", "--out", str(out), *given])


@pytest.fixture(scope="module")
def course(tmp_path_factory):
    """Writing it runs every sheet's solution through papermill, against its hidden tests."""
    out = tmp_path_factory.mktemp("course")
    assert write(out, SEED) == 0
    return out


def test_there_are_ten_weeks_and_an_exam():
    assert list(MASTERS) == [f"week_{week:02}" for week in range(1, 11)] + ["exam"]


@pytest.mark.parametrize("name", MASTERS)
def test_a_sheet_has_its_three_kinds_of_problem_and_its_marks_add_up(name):
    cells = MASTERS[name].cells
    script = jupytext.read(ROOT / f"notebooks/sheets/{name}.py").cells
    assert [it.source for it in script] == [it.source for it in cells], "Run `make sync`."
    text = "\n".join(cell.source for cell in cells)
    assert len(re.findall(r"(?m)^## \d", text)) in (3, 4)
    assert re.search("[Dd]erive", text) and "pm.sample" in text and "words" in text
    asked = [cell.source for cell in cells if not cell.metadata.get("tags")]
    stated = list(map(int, re.findall(r"\*\((\d+)\s+marks\)\*", "\n".join(asked))))
    marked = tagged(cells, "test", "written")
    assert stated == [int(cell.metadata.tags[1].removeprefix("marks-")) for cell in marked]
    assert f"has {sum(stated)} marks" in cells[0].source
    for cell, marks in zip(marked, stated, strict=True):
        parts = re.findall(r"\*\((\d)(?:\s+marks?)?\)\*", cell.source)
        assert cell.cell_type == "code" or sum(map(int, parts)) == marks


@pytest.mark.parametrize("name", MASTERS)
def test_each_seed_has_numbers_of_its_own_that_refuse_the_slips(name):
    keys = [sheets.dealt(MASTERS[name], seed)["key"] for seed in (1, 1, *range(2, 8))]
    assert keys[0] == keys[1] and len({str(key) for key in keys}) == 7
    for key in keys:
        for answer, right in key.items():
            assert np.isfinite(right).all()
            dealing.check(key, **{answer: float(f"{right.value:.3g}")})
            with pytest.raises(AssertionError):
                dealing.check(key, **{answer: right.slip})


@pytest.mark.release
def test_a_sheet_runs_as_we_keep_it():
    done = papermill.execute_notebook(
        ROOT / "notebooks/sheets/week_01.ipynb", None, {"seed": SEED}, progress_bar=False
    )
    assert all(cell.execution_count for cell in tagged(done.cells, "test"))


def test_every_worked_solution_has_converged(course):
    for name in MASTERS:
        text = (course / f"teacher/solutions/{name}.ipynb").read_text(encoding="utf-8")
        # One stray divergence is within the luck of a seed, and does not move a mean.
        r_hat, bulk, tail, divergences = re.search(
            r"R-hat ([\d.]+), bulk ESS ([\d,]+), tail ESS ([\d,]+), (\d+) div", text
        ).groups()
        assert float(r_hat) <= 1.01 and int(divergences) <= 1, name
        assert min(int(each.replace(",", "")) for each in (bulk, tail)) >= 400, name


def test_the_students_get_no_seed_solution_or_test(course):
    for name, master in MASTERS.items():
        cells = nbformat.read(course / f"students/sheets/{name}.ipynb", 4).cells
        text = "\n".join(cell.source for cell in cells)
        assert not re.search(r"assert|deals|seed|key\b|\*\(\d\)\*", text), name
        assert not any(it.source in text for it in tagged(master.cells, "solution", "written"))
        assert "simulated" in cells[0].source
    everything = [path.read_bytes() for path in course.glob("students/**/*.*")]
    with zipfile.ZipFile(next(course.glob("students/*.whl"))) as wheel:
        assert not [name for name in wheel.namelist() if "/sheets/" in name]
    assert not [each for each in everything if str(SEED).encode() in each]
    assert str(SEED) in (course / "teacher/scheme.md").read_text(encoding="utf-8")
    assert "sheets/exam.ipynb" in (course / "students/00_start_here.ipynb").read_text("utf-8")


def hand_in(course, path, answer, words=""):
    """The students' sheet, with `answer(place, right code)` in each cell for code."""
    theirs = nbformat.read(course / "students/sheets/week_01.ipynb", 4)
    ours = nbformat.read(course / "teacher/solutions/week_01.ipynb", 4)
    blanks = [
        (cell, right.source)
        for cell, right in zip(theirs.cells, ours.cells, strict=True)
        if cell.source == "# Your code"
    ]
    for place, (cell, right) in enumerate(blanks):
        cell.source = answer(place, right)
    for cell in theirs.cells:
        cell.source = cell.source.replace("*Your answer*", words or "*Your answer*")
    nbformat.write(theirs, path)


def marked(course, folder):
    assert main(["mark", "week_01", str(folder), "--course", str(course)]) == 0
    table = pd.read_csv(course / "teacher/marks/week_01.csv", index_col="student")
    assert (table[["code_out_of", "written_out_of"]] == [9, 11]).all(axis=None)
    return table.fillna(-1)[["code", "written", "state"]].apply(tuple, axis=1).to_dict()


@pytest.mark.parametrize(
    "seed", [SEED, *(pytest.param(n, marks=pytest.mark.release) for n in (2, 3))]
)
def test_a_class_is_marked_from_end_to_end(seed, course, tmp_path):
    out, folder = tmp_path / "a course", tmp_path / "handed in"
    if seed == SEED:
        shutil.copytree(course, out)
    else:
        assert write(out, seed, "week_01") == 0
    folder.mkdir()
    hand_in(out, folder / "Right.ipynb", lambda _, right: right, "I advise this.")
    hand_in(out, folder / "=half [2].ipynb", lambda place, right: "1 / 0" if place else right)
    hand_in(out, folder / "Empty.ipynb", lambda *_: "")
    hand_in(out, folder / "Crash.ipynb", lambda *_: "import os; os._exit(1)")
    assert marked(out, folder) == {
        "Right": (9, -1, "to be read"),
        "'=half [2]": (3, 0, "marked"),
        "Empty": (0, 0, "marked"),
        "Crash": (-1, -1, "could not be run"),
    }


@pytest.mark.release
def test_written_marks_late_work_and_meddling(course, tmp_path, capsys):
    out, folder = shutil.copytree(course, tmp_path / "course"), tmp_path / "in"
    folder.mkdir()

    def slip(place, right):
        return "" if place else right.replace("(B / (B + ahead)) ** A", "np.exp(-A / B * ahead)")

    hand_in(out, folder / "Slip.ipynb", slip, "I advise this.")
    notebook = json.loads((folder / "Slip.ipynb").read_text(encoding="utf-8"))
    notebook["cells"] = [it for it in notebook["cells"] if "marker's tests" not in str(it)]
    (folder / "Slip.ipynb").write_text(json.dumps(notebook), encoding="utf-8")
    (folder / "Broken.ipynb").write_text("not a notebook")
    assert marked(out, folder) == {
        "Slip": (0, -1, "to be read"),
        "Broken": (-1, -1, "could not be run"),
    }

    with Gradebook(f"sqlite:///{out / marking.FOLDER / 'gradebook.db'}", "outage-rates") as book:
        for grade in book.find_submission_notebook("week_01", "week_01", "slip").grades:
            if grade.needs_manual_grade:  # As nbgrader's own page does
                grade.manual_score, grade.needs_manual_grade = 4, False
        book.db.commit()
    hand_in(out, folder / "Broken.ipynb", lambda place, right: "" if place else right)
    assert marked(out, folder) == {"Slip": (0, 8, "marked"), "Broken": (3, 0, "marked")}

    capsys.readouterr()
    assert write(out, None) == 2  # It would replace the gradebook.
    assert "gradebook.db" in capsys.readouterr().err
    assert write(out, 5) == 2
    assert "another --seed" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("mark week_11 {course} --course {course}", "Choose among exam, week_01"),
        ("mark exam {course} --course {course}", "holds no .ipynb"),
        ("mark exam {course} --course {course}/students", "--course must be"),
        ("course --seed 1 --out {course}/more", "Add --problems"),
        ("course --problems --site {course} --out {course}/more", "--site must be"),
    ],
)
def test_bad_input_is_named(words, message, course, capsys):
    assert main([word.format(course=course) for word in words.split()]) == 2
    assert message in capsys.readouterr().err
