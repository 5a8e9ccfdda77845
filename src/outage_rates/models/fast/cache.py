"""Compile a function once, keep it on disk, and tell a stale or damaged copy from a sound one."""

import hashlib
import inspect
import os
import shutil
import types
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

import numba
from filelock import FileLock

from outage_rates.models import toolchain
from outage_rates.models.fast.arithmetic import OPTIONS

_HERE = Path(__file__).parent
_loaded: dict[tuple, Any] = {}


def compiled(function: Any, example: tuple, on_compile: Callable[[], None], **names: Any) -> Any:
    """Machine code for arguments like the example, with `names` among the function's globals."""
    parts = (function, *names.values())
    if parts not in _loaded:
        folder = _root() / _key(parts)
        seal = folder.with_suffix(".sha256")
        # Whoever wants the same code waits for this one.
        with FileLock(folder.with_suffix(".lock")), _caching_in(folder):
            # Damaged machine code could crash or give wrong draws, so check before loading it.
            if not (seal.is_file() and seal.read_bytes() == _digest(folder)):
                shutil.rmtree(folder, ignore_errors=True)
                on_compile()
            copy = types.FunctionType(function.__code__, function.__globals__ | names)
            signature = tuple(map(numba.typeof, example))
            _loaded[parts] = numba.njit([signature], cache=True, nogil=True, **OPTIONS)(copy)
            with suppress(OSError):
                seal.write_bytes(_digest(folder))
    return _loaded[parts]


def _root() -> Path:
    home = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")  # noqa: PTH111
    places = [os.environ.get("NUMBA_CACHE_DIR"), _HERE / "__pycache__", home]
    folders = (Path(place, "outage-rates") for place in places if place)
    return next(filter(toolchain.writable, folders), None) or toolchain.scratch()


def _key(functions: tuple) -> str:
    """Changes with anything that the machine code depends on and Numba does not check itself."""
    files = [*sorted(_HERE.glob("*.py")), *(Path(inspect.getfile(each)) for each in functions)]
    names = [(each.__module__, each.__name__) for each in functions]
    parts = (names, str(_HERE), [file.read_bytes() for file in files], numba.__version__)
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
