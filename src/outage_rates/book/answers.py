"""Telling a student whether an answer is right."""

from typing import Any

import numpy as np
from IPython import get_ipython

RIGHT, WRONG, MISSING = "**Right.**", "**Not yet.**", "**No answer yet.**"


def verdict(name: str, truth: Any, rel: float, tol: float, hint: str) -> str:
    """A sentence or two on the notebook's variable `name`."""
    shell: Any = get_ipython()
    given = shell.user_ns.get(name) if shell else None
    if given is None or given is Ellipsis:
        return f"{MISSING} Put yours in `{name}`, then run that cell and this one."
    if matches(given, truth, rel, tol):
        return f"{RIGHT} `{name}` is what we get too."
    return f"{WRONG} `{name}` is not what we get. {hint}"


def matches(given: Any, truth: Any, rel: float, tol: float) -> bool:
    """Whether text is the same but for case, or numbers have the same shape and are close."""
    if isinstance(truth, str):
        return isinstance(given, str) and given.strip().casefold() == truth.casefold()
    try:
        ours, theirs = (np.squeeze(np.asarray(each, float)) for each in (truth, given))
    except (TypeError, ValueError):
        return False
    return ours.shape == theirs.shape and bool(np.allclose(theirs, ours, rtol=rel, atol=tol))
