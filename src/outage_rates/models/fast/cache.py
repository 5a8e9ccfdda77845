"""Where compiled models are kept, and how a stale or damaged one is told from a sound one."""

import hashlib
import os
import shutil
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from importlib.metadata import version
from pathlib import Path

import numba
from filelock import FileLock
from numba.core.errors import TypingError

from outage_rates.models import toolchain

_HERE = Path(__file__).parent


def kept[T](about: object, load: Callable[[], T], build: Callable[[], T]) -> T:
    """Load what Numba has cached of the model that `about` describes, or else build it afresh."""
    folder = _root() / _key(about)
    seal = folder.with_suffix(".sha256")
    # Whoever wants the same model waits for this one.
    with FileLock(folder.with_suffix(".lock")), _caching_in(folder):
        with suppress(OSError, TypingError):
            # Damaged machine code could crash or give wrong draws, so check before loading it.
            if seal.read_bytes() == _digest(folder):
                return load()
        shutil.rmtree(folder, ignore_errors=True)
        built = build()
        with suppress(OSError):
            seal.write_bytes(_digest(folder))
        return built


def _root() -> Path:
    home = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")  # noqa: PTH111
    places = [os.environ.get("NUMBA_CACHE_DIR"), _HERE / "__pycache__", home]
    folders = (Path(place, "outage-rates") for place in places if place)
    return next(filter(toolchain.writable, folders), None) or toolchain.scratch()


def _key(about: object) -> str:
    """Changes with anything that the machine code depends on and Numba does not check itself."""
    files = [*sorted(_HERE.glob("*.py")), _HERE.parent / "toolchain.py"]
    files.append(_HERE.parents[1] / "kernels.py")
    settings = os.environ.get("PYTENSORRC", "~/.pytensorrc").split(os.pathsep)
    files += map(Path, filter(os.path.isfile, map(os.path.expanduser, settings)))
    flags = os.environ.get("PYTENSOR_FLAGS", "").split(",")
    flags = [flag for flag in flags if flag and "compiledir" not in flag]
    versions = [version(name) for name in ("numba", "pymc", "pytensor", "scipy")]
    parts = (about, str(_HERE), [file.read_bytes() for file in files], flags, versions)
    return hashlib.sha256(repr(parts).encode()).hexdigest()[:16]


def _digest(folder: Path) -> bytes:
    contents = [path.read_bytes() for path in sorted(folder.rglob("*")) if path.is_file()]
    return hashlib.sha256(b"".join(contents)).hexdigest().encode()


@contextmanager
def _caching_in(folder: Path) -> Iterator[None]:
    settings = vars(numba.config)
    before, settings["CACHE_DIR"] = settings["CACHE_DIR"], str(folder)
    try:
        yield
    finally:
        settings["CACHE_DIR"] = before
