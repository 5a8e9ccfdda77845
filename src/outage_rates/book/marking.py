"""Marking is nbgrader's work. This lays out its folder, runs it, and reads its gradebook."""

import os
import re
import shutil
import subprocess
import sys
import sysconfig
from pathlib import Path
from typing import Any

import pandas as pd

from outage_rates.book.kernels import environment
from outage_rates.errors import BuildError, InputError
from outage_rates.output.products import Product
from outage_rates.output.tables import csv_text
from outage_rates.support.wording import series

FOLDER = "teacher/nbgrader"
_MARKS = Product("marks", "mark", piecemeal=True)
_CONFIG = """\
c = get_config()
c.CourseDirectory.course_id = "outage-rates"
c.ClearSolutions.code_stub = {"python": "# Your code"}
c.ClearSolutions.text_stub = "*Your answer*"
c.ExecutePreprocessor.timeout = 600  # Seconds for each cell
c.OverwriteCells.add_missing_cells = True
"""


def set_up(root: Path) -> None:
    """Give a folder of sources its gradebook, and its sheets without their solutions."""
    (root / "nbgrader_config.py").write_text(_CONFIG, encoding="utf-8")
    if (run := _nbgrader(root, "generate_assignment", "*")).returncode:
        raise BuildError(f"nbgrader could not make the sheets.\n{run.stderr[-2000:]}")


def mark(course: Path, sheet: str, handed_in: Path) -> tuple[Path, pd.DataFrame]:
    """Mark each notebook in a folder that is new or has changed. Returns the CSV and its table."""
    root, out = course / FOLDER, course / "teacher" / "marks"
    if not (sheets := sorted(path.name for path in root.glob("source/*"))):
        raise InputError(f"--course must be a folder that `course --problems` wrote, not {course}.")
    if sheet not in sheets:
        raise InputError(f"There is no sheet {sheet}. Choose among {series(sheets)}.")
    students: dict[str, Path] = {}
    for path in sorted(handed_in.glob("[!.]*.ipynb")):
        name = re.sub(r"[^\w -]", "_", path.stem).strip()  # nbgrader takes it as a pattern.
        if (other := students.setdefault(name.casefold(), path)) is not path:
            raise InputError(f"{other.name} and {path.name} would be one student. Rename one.")
    if not students:
        raise InputError(f"{handed_in} holds no .ipynb file. Give it one for each student.")
    Product(_MARKS.name, _MARKS.command, (f"{sheet}.csv",), piecemeal=True).check(out)

    for name, path in students.items():
        copy = root / "submitted" / name / sheet / f"{sheet}.ipynb"
        if not copy.exists() or copy.read_bytes() != path.read_bytes():
            shutil.rmtree(root / "autograded" / name / sheet, ignore_errors=True)
            copy.parent.mkdir(parents=True, exist_ok=True)
            shutil.copyfile(path, copy)
    log = _nbgrader(root, "autograde", sheet).stderr  # It goes on past a notebook that fails.
    (root / f"{sheet}.log").write_text(log, encoding="utf-8")

    from nbgrader.api import Gradebook

    with Gradebook(f"sqlite:///{(root / 'gradebook.db').resolve()}", "outage-rates") as book:
        rows = [
            {"student": path.stem} | _marks(book, root, name, sheet)
            for name, path in students.items()
        ]
    table = pd.DataFrame(rows).set_index("student").convert_dtypes()
    _MARKS.write(out, {f"{sheet}.csv": csv_text(table)})
    return out / f"{sheet}.csv", table


def _marks(book: Any, root: Path, student: str, sheet: str) -> dict[str, Any]:
    whole = book.find_assignment(sheet)
    row = {"code": None, "code_out_of": whole.max_code_score}
    row |= {"written": None, "written_out_of": whole.max_written_score}
    if not (root / "autograded" / student / sheet / f"{sheet}.ipynb").exists():
        return row | {"state": "could not be run"}
    theirs = book.find_submission(sheet, student)
    if theirs.needs_manual_grade:
        return row | {"code": theirs.code_score, "state": "to be read"}
    return row | {"code": theirs.code_score, "written": theirs.written_score, "state": "marked"}


def _nbgrader(root: Path, *words: str) -> subprocess.CompletedProcess[str]:
    variables = environment() | {"JUPYTER_PREFER_ENV_PATH": "1"}  # So that the kernel is ours
    variables["PATH"] = sysconfig.get_path("scripts") + os.pathsep + variables.get("PATH", "")
    command = [sys.executable, "-m", "nbgrader", *words]
    return subprocess.run(
        command, cwd=root, env=variables, capture_output=True, encoding="utf-8", check=False
    )
