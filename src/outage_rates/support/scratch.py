"""Folders to work in, which do not outlive their use even if the process is killed.

The module `tempfile` will not do. On Windows it may retry a forbidden folder for hours, and what
is moved out of its folders can be opened only by the owner.
"""

import atexit
import os
import re
import secrets
import shutil
import tempfile
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from functools import cache
from pathlib import Path

from filelock import FileLock

_PREFIX = ".outage-rates-"
_CONTENTS = {"lock", "work", "new", "old"}  # Earlier releases left the last two.
_SECONDS_TO_LOCK = 60


def probe(folder: Path) -> None:
    """Raise the error, if any, that making a file in this folder would."""
    trial = folder / _new_name()
    trial.touch(exist_ok=False)
    with suppress(OSError):
        trial.unlink()


def writable(folder: Path) -> bool:
    """Whether files can be made in a folder, which is created if need be."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
        probe(folder)
    except OSError:
        return False
    return True


@cache
def private() -> Path:
    """A temporary folder of this user's. Code is loaded from it, so nobody else may write there."""
    user = os.getuid() if hasattr(os, "getuid") else None  # On Windows each has their own TEMP.
    with suppress(OSError):
        folder = Path(tempfile.gettempdir(), f"outage-rates-{user or 0}")
        folder.mkdir(mode=0o700, exist_ok=True)
        status = folder.lstat()
        ours = user is None or (status.st_uid == user and not status.st_mode & 0o077)
        if ours and writable(folder):
            return folder
    folder = Path(tempfile.gettempdir(), _new_name())
    folder.mkdir(mode=0o700)
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    return folder


@contextmanager
def working_folder(parent: Path | None = None) -> Iterator[Path]:
    """An empty folder inside `parent`, with its permissions, or else inside `private`.

    It is locked while in use, so the next one there can tell those of dead runs, and remove them.
    """
    parent = parent or private()
    _sweep(parent)
    folder = parent / _new_name()
    folder.mkdir()
    try:
        with ExitStack() as held:
            with suppress(OSError, NotImplementedError):  # Some shared drives have no locks.
                held.enter_context(FileLock(folder / "lock"))
            (folder / "work").mkdir()
            yield folder / "work"
    finally:
        shutil.rmtree(folder, ignore_errors=True)


def _new_name() -> str:
    return _PREFIX + secrets.token_hex(4)


def _sweep(parent: Path) -> None:
    for folder in parent.glob(f"{_PREFIX}*"):
        if not re.fullmatch(r"\w{8}", folder.name.removeprefix(_PREFIX)) or folder.is_symlink():
            continue
        with suppress(OSError, NotImplementedError):
            inside = {path.name for path in folder.iterdir()}
            begun = "work" in inside or time.time() - folder.stat().st_mtime > _SECONDS_TO_LOCK
            if begun and inside <= _CONTENTS:
                with FileLock(folder / "lock", timeout=0):
                    pass
                shutil.rmtree(folder)
