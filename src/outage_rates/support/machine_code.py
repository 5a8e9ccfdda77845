"""Compiling a function once. Numba keeps the code on disk, under a name that follows its source."""

import hashlib
import inspect
import threading
import types
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from pickle import UnpicklingError
from typing import Any

import numba
from numba.core import event

from outage_rates.support import arithmetic

_loaded: dict[tuple, Any] = {}
_one_at_a_time = threading.Lock()


def machine_code(
    function: Any, example: tuple, on_compile: Callable[[], None] = lambda: None, **names: Any
) -> Any:
    """The function for arguments like the example, with `names` among its globals.

    With ``NUMBA_DISABLE_JIT=1`` it is plain Python, for a debugger.
    """
    parts = (function, *names.values())
    with _one_at_a_time:
        if parts not in _loaded:
            copy: Any = types.FunctionType(function.__code__, function.__globals__ | names)
            copy.__qualname__ += f"_{_key(parts)}"
            if not vars(numba.config)["DISABLE_JIT"]:
                with event.install_listener("numba:compile", _Once(on_compile)):
                    copy = _load(copy, tuple(map(numba.typeof, example)))
            _loaded[parts] = copy
    return _loaded[parts]


def run(function: Any, *arguments: Any) -> Any:
    """Call a function as `machine_code`."""
    return machine_code(function, arguments)(*arguments)


def _load(function: Any, signature: tuple) -> Any:
    options = {"nogil": True, **arithmetic.OPTIONS}
    with suppress(OSError, RuntimeError):  # Code that cannot be kept costs only time.
        code = numba.njit(cache=True, **options)(function)
        try:
            code.compile(signature)
        except (EOFError, UnpicklingError):
            code.recompile()  # This forgets the damaged copy.
            code.compile(signature)
        code.disable_compile()
        return code
    return numba.njit([signature], **options)(function)


def _key(functions: tuple) -> str:
    """Changes with anything that the machine code depends on and Numba does not check itself.

    A function may take its helpers from `arithmetic` and from its own folder.
    """
    homes = {Path(inspect.getfile(inspect.unwrap(each))).parent for each in functions}
    files = [Path(arithmetic.__file__), *sorted(f for home in homes for f in home.glob("*.py"))]
    names = [(each.__module__, each.__name__) for each in functions]
    parts = (names, [file.read_bytes() for file in files], vars(numba.config)["BOUNDSCHECK"])
    return hashlib.sha256(repr(parts).encode()).hexdigest()[:16]


class _Once(event.Listener):
    """Tells when compiling begins, which it does not if the kept code will do."""

    def __init__(self, tell: Callable[[], None]) -> None:
        self._untold = [tell]

    def on_start(self, event: Any) -> None:
        if self._untold:
            self._untold.pop()()

    def on_end(self, event: Any) -> None:
        pass
