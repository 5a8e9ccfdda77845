"""How a command ends when it cannot finish: with one message and a status, and no traceback."""

import errno
import re
import tempfile

from outage_rates.errors import BuildError, InputError, NotConvergedError

_NO_MEMORY = re.compile(
    "can't start new thread|failed to map segment|cannot allocate memory|paging file is too small",
    re.IGNORECASE,
)


class Terminated(KeyboardInterrupt):
    """The system asked the process to end, which it does as tidily as after Ctrl+C."""


def terminate(*_: object) -> None:
    """The handler of that signal."""
    raise Terminated


def explained(error: BaseException) -> tuple[str, int] | None:
    """The message and the exit status. A fault of our own has none, and keeps its traceback."""
    if isinstance(error, InputError | BuildError):
        return str(error), 2 if isinstance(error, InputError) else 1
    if isinstance(error, NotConvergedError):
        return str(error), 3
    if isinstance(error, KeyboardInterrupt):
        return "interrupted", 143 if isinstance(error, Terminated) else 130
    if isinstance(error, MemoryError) or _NO_MEMORY.search(str(error)):
        cure = "Close other programs, or ask for less with --draws, --years or --where."
        return f"There is not enough memory. {cure}", 1
    if isinstance(error, OSError):
        place = f"{error.filename}: " if error.filename else ""
        cure = ""
        if error.errno in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG):
            cure = (
                f" Make room in the temporary folder {tempfile.tempdir or ''}".rstrip()
                + ", or name another in the variable TMPDIR."
            )
        return f"{place}{error.strerror or error}.{cure}", 1
    return None
