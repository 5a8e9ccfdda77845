"""Making PyMC's compiler work, and work the same way, wherever the package is installed."""

import atexit
import os
import shutil
import sys
import tempfile
import warnings
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import cache
from pathlib import Path
from typing import Any


def writable(folder: Path) -> bool:
    """Whether files can be made in a folder, which is created if need be."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError:
        return False
    return True


@cache
def scratch() -> Path:
    """A temporary folder of this user's. Code is loaded from it, so nobody else may write there."""
    with suppress(OSError, AttributeError):
        folder = Path(tempfile.gettempdir(), f"outage-rates-{os.getuid()}")
        folder.mkdir(mode=0o700, exist_ok=True)
        status = folder.lstat()
        if status.st_uid == os.getuid() and not status.st_mode & 0o077 and writable(folder):
            return folder
    folder = Path(tempfile.mkdtemp(prefix="outage-rates-"))
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    return folder


def environment() -> dict[str, str]:
    """Variables that send working files to a temporary folder, if HOME is read-only."""
    if writable(Path(os.path.expanduser("~/.pytensor"))):  # noqa: PTH111
        return {}
    names = ["MPLCONFIGDIR", "IPYTHONDIR", "JUPYTER_RUNTIME_DIR"]
    found = {name: os.environ.get(name) or str(scratch() / name.lower()) for name in names}
    if "base_compiledir" not in (flags := os.environ.get("PYTENSOR_FLAGS", "")):
        found["PYTENSOR_FLAGS"] = f"{flags},base_compiledir={scratch() / 'pytensor'}".lstrip(",")
    return found


def prepare() -> None:
    """Call this before importing PyMC or nutpie, which fail without a folder to write to."""
    if "pytensor" not in sys.modules:
        os.environ.update(environment())


@contextmanager
def exact(**flags: Any) -> Iterator[None]:
    """Compile in double precision and without fast maths, so that a seed fixes the draws."""
    prepare()
    import pytensor

    with (
        pytensor.config.change_flags(floatX="float64", numba__fastmath=False, **flags),
        warnings.catch_warnings(),
    ):
        warnings.filterwarnings("ignore", "PyTensor could not link to a BLAS")  # Numba has its own.
        yield
