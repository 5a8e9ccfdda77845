"""Making PyMC's compiler work, and work the same way, wherever the package is installed."""

import atexit
import os
import shutil
import sys
import tempfile
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from pathlib import Path
from typing import Any


@cache
def environment() -> dict[str, str]:
    """Variables that send working files to a temporary folder, if HOME is read-only."""
    home = Path(os.path.expanduser("~"))  # noqa: PTH111
    if home.is_dir() and os.access(home, os.W_OK):
        return {}
    folder = Path(tempfile.mkdtemp(prefix="outage-rates-"))
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    names = ["MPLCONFIGDIR", "IPYTHONDIR", "JUPYTER_RUNTIME_DIR"]
    found = {name: os.environ.get(name) or str(folder / name.lower()) for name in names}
    if "base_compiledir" not in (flags := os.environ.get("PYTENSOR_FLAGS", "")):
        found["PYTENSOR_FLAGS"] = f"{flags},base_compiledir={folder / 'pytensor'}".lstrip(",")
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
