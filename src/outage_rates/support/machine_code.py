"""Compile a function once, keep it on disk, and tell a stale or damaged copy from a sound one."""

import hashlib
import inspect
import os
import shutil
import threading
import types
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import Any

import numba
from filelock import FileLock

from outage_rates.support import arithmetic, scratch

_HERE = Path(__file__).parent
# Windows allows a path 260 characters, and Numba's own folder and file take up to 125.
_LONGEST_ROOT = 115 if os.name == "nt" else 3000
_SETTINGS = ("BOUNDSCHECK", "CPU_NAME", "CPU_FEATURES")
_loaded: dict[tuple, Any] = {}
_one_at_a_time = threading.Lock()


def compiled(function: Any, example: tuple, on_compile: Callable[[], None], **names: Any) -> Any:
    """Machine code for arguments like the example, with `names` among the function's globals.

    With ``NUMBA_DISABLE_JIT=1`` it is the plain function, for a debugger.
    """
    parts = (function, *names.values())
    with _one_at_a_time:
        if parts not in _loaded:
            copy = types.FunctionType(function.__code__, function.__globals__ | names)
            if not vars(numba.config)["DISABLE_JIT"]:
                copy = _load(copy, tuple(map(numba.typeof, example)), _key(parts), on_compile)
            _loaded[parts] = copy
    return _loaded[parts]


def _load(function: Any, signature: tuple, key: str, on_compile: Callable[[], None]) -> Any:
    """The kept code, or else new code. A failure to keep it costs only the next run's time."""
    code = numba.njit(nogil=True, **arithmetic.OPTIONS)(function)
    announced = False
    with suppress(OSError, NotImplementedError), ExitStack() as held:
        folder = _root() / key
        seal = folder.with_suffix(".sha256")
        held.enter_context(FileLock(folder.with_suffix(".lock")))  # Others wait for this copy.
        # Damaged machine code could crash or give wrong draws, so check before loading it.
        if announced := not (seal.is_file() and seal.read_bytes() == _digest(folder)):
            shutil.rmtree(folder, ignore_errors=True)
            on_compile()
        folder.mkdir(exist_ok=True)
        with _caching_in(folder):
            code.enable_caching()
            code.compile(signature)
        seal.write_bytes(_digest(folder))
    if not code.signatures:
        if not announced:
            on_compile()
        return numba.njit([signature], nogil=True, **arithmetic.OPTIONS)(function)
    code.disable_compile()
    return code


def _root() -> Path:
    home = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")  # noqa: PTH111
    places = [os.environ.get("NUMBA_CACHE_DIR"), _HERE / "__pycache__", home]
    folders = (Path(place, "outage-rates").absolute() for place in places if place)
    short = (folder for folder in folders if len(str(folder)) <= _LONGEST_ROOT)
    return next(filter(scratch.writable, short), None) or scratch.private()


def _key(functions: tuple) -> str:
    """Changes with anything that the machine code depends on and Numba does not check itself.

    A function may take its helpers from `arithmetic` and from its own folder.
    """
    homes = sorted({_HERE, *(Path(inspect.getfile(each)).parent for each in functions)})
    texts = [file.read_bytes() for home in homes for file in sorted(home.glob("*.py"))]
    names = [(each.__module__, each.__name__) for each in functions]
    settings = [vars(numba.config)[name] for name in _SETTINGS]
    parts = (names, str(_HERE), texts, numba.__version__, settings)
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
    except RuntimeError as error:  # Numba's word for a folder that it cannot write to
        if "cannot cache" not in str(error):
            raise
        raise OSError(str(error)) from error
    finally:
        settings["CACHE_DIR"] = before
