"""What differs between shells: how a word is quoted, and who expands a wildcard."""

import glob
import os
import re
import shlex
from collections.abc import Iterable
from pathlib import Path

from outage_rates.errors import InputError

_WINDOWS = os.name == "nt"


def quote(word: str) -> str:
    """A word of a command, fit to paste into the user's shell."""
    if not _WINDOWS or "MSYSTEM" in os.environ:  # Git Bash sets that.
        return shlex.quote(word)
    if re.fullmatch(r"[\w./:\\=+-]+", word, re.ASCII) and not re.match(r"-.*[.:]", word):
        return word
    # Double quotes suit both cmd and PowerShell, if they hold nothing that either would expand.
    if "PROMPT" not in os.environ and re.search('[$`"“”„]', word):  # Only cmd sets PROMPT.
        return "'" + re.sub("(['‘’])", r"\1\1", word) + "'"  # noqa: RUF001
    text = re.sub(r'(\\*)("|\Z)', lambda found: 2 * found[1] + 2 * found[2], word)
    return f'"{text}"'


def join(words: Iterable[str]) -> str:
    """A whole command, likewise."""
    return " ".join(map(quote, words))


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
