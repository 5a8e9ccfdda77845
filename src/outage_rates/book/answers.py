"""Telling a student whether an answer is right."""

import base64
import json
import zlib
from dataclasses import dataclass
from types import SimpleNamespace
from typing import Any

import numpy as np
from IPython import get_ipython
from IPython.display import display

RIGHT, WRONG, MISSING = "**Right.**", "**Not yet.**", "**No answer yet.**"
UNPREPARED = """**This check is not ready yet,** and your answer may well be right. The check needs
the chapter's own results. Run every cell above this one, with
**Run > Run All Above Selected Cell**, and then try again."""


@dataclass(frozen=True)
class Answer:
    """The right value of the notebook's variable `name`, to within `rel` of it plus `tol`."""

    name: str
    truth: Any
    rel: float = 0.01
    tol: float = 0.0
    hint: str = ""

    def verdict(self) -> str:
        """A sentence or two on what the variable holds now."""
        given = _variables().get(self.name)
        if given is None or given is Ellipsis:
            return f"{MISSING} Put yours in `{self.name}`, then run that cell and this one."
        if matches(given, self.truth, self.rel, self.tol):
            return f"{RIGHT} `{self.name}` is what we get too."
        return f"{WRONG} `{self.name}` is not what we get. {self.hint}"


def matches(given: Any, truth: Any, rel: float, tol: float) -> bool:
    """Whether text is the same but for case, or numbers have the same shape and are close.

    Unless `rel` is 0, the truth rounded to two significant figures is close enough.
    """
    if isinstance(truth, str):
        return isinstance(given, str) and given.strip().casefold() == truth.casefold()
    try:
        ours, theirs = (np.squeeze(np.asarray(each, float)) for each in (truth, given))
    except (TypeError, ValueError):
        return False
    if ours.shape != theirs.shape:
        return False
    rounded = np.reshape([float(f"{each:.2g}") for each in ours.flat], ours.shape)
    close = np.isclose(theirs, ours, rtol=rel, atol=tol)
    return bool(np.all(close | (np.isclose(theirs, rounded, rtol=1e-9, atol=0) & (rel > 0))))


def seal(checks: list[str]) -> str:
    """The code of a chapter's checks, as text that gives nothing away at a glance."""
    return base64.b64encode(zlib.compress(json.dumps(checks).encode())).decode()


def prepare(sealed: str) -> None:
    """Work out the answers before a student's own code changes anything. The first ones stand."""
    for exercise, found in enumerate(worked_out(sealed), 1):
        if found:
            _prepared().setdefault(exercise, found)


def mark(exercise: int) -> None:
    """Tell a student whether their answer to this exercise, counted from 1, is right."""
    for verdict in [each.verdict() for each in _prepared().get(exercise, [])] or [UNPREPARED]:
        display({"text/markdown": verdict, "text/plain": verdict}, raw=True)


def _prepared() -> dict[int, list[Answer]]:
    """They are kept on the chapter's page, so a run from the top starts afresh."""
    return getattr(_variables().get("page"), "prepared", {})


def worked_out(sealed: str) -> list[list[Answer]]:
    """Each check's answers, or none where it failed. The notebook's variables stay as they are."""
    return [_run(code) for code in json.loads(zlib.decompress(base64.b64decode(sealed)))]


def _run(check: str) -> list[Answer]:
    found: list[Answer] = []
    page = SimpleNamespace(answer=lambda *given, **named: found.append(Answer(*given, **named)))
    try:
        exec(check, _variables() | {"page": page})
    except Exception:  # The student may have changed anything.
        return []
    return found


def _variables() -> dict[str, Any]:
    shell: Any = get_ipython()
    return shell.user_ns if shell else {}
