"""Wildcards in the names of files, which some shells leave to the program."""

import glob
import os
import re
from collections.abc import Iterable
from pathlib import Path

from outage_rates.errors import InputError


def expanded(words: Iterable[str]) -> list[str]:
    """Names of files with ``~``, ``*`` and ``?`` worked out, which Windows leaves to us."""
    found = []
    for word in words:
        name = word if os.path.lexists(word) else os.path.expanduser(word)  # noqa: PTH111
        if os.path.lexists(name) or not re.search("[*?]", name.removeprefix("\\\\?")):
            found.append(name)
            continue
        matches = sorted(glob.glob(name.replace("[", "[[]")))  # noqa: PTH207
        if not (matches := [each for each in matches if not Path(each).name.startswith("~$")]):
            raise InputError(f"No file matches {word}. Check its name and folder.")
        found += matches
    return found
