"""Compile a PyMC model to machine code once, for data of any size, and keep it on disk.

nutpie's own compiler fixes the shapes and starts afresh in every process, which costs several
times as long as sampling a utility's grid. Here all data reach the compiled code through one
buffer, and Numba caches the result, so a warm run does not even import PyMC.
"""

import inspect
import types
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import numba
import numpy as np

from outage_rates.models import toolchain
from outage_rates.models.fast import cache
from outage_rates.models.fast.problem import Problem

_DOUBLES = numba.types.CPointer(numba.float64)
_DENSITY = numba.int64(numba.uint64, _DOUBLES, _DOUBLES, _DOUBLES, numba.types.voidptr)
_OUTPUTS = numba.int64(numba.uint64, numba.uint64, _DOUBLES, _DOUBLES, numba.types.voidptr)

# Return codes that nutpie understands: it rejects the step on the first and stops on the second.
_RECOVERABLE, _FATAL = 1, -1

graph: Any = None  # Each compiled copy of the two functions below is given its own.
_loaded: dict[Callable, tuple[Any, Any]] = {}


def pack(problem: Problem) -> np.ndarray:
    """Eight-byte words: their number, the bounds of each vector, then the vectors."""
    vectors = [
        np.ascontiguousarray(vector, dtype=_dtype(vector)).view(np.int64)
        for vector in problem.data.values()
    ]
    bounds = len(vectors) + 2 + np.cumsum([0, *map(len, vectors)])
    return np.concatenate([bounds[-1:], bounds, *vectors])


def functions(problem: Problem, on_compile: Callable[[], None]) -> tuple[Any, Any]:
    """The C functions that nutpie calls: log density with gradient, and the outputs of a draw."""
    if problem.define not in _loaded:

        def build() -> tuple[Any, Any]:
            on_compile()
            # PyTensor's own cache is no help here, and would be one more thing to damage.
            with toolchain.exact(numba__cache=False):
                return _entry_points(*_graphs(problem))

        layout = [(name, _dtype(vector)) for name, vector in problem.data.items()]
        source = Path(inspect.getfile(problem.define)).read_bytes()
        about = (problem.define.__module__, source, layout, list(problem.outputs))
        # Where nothing is on disk, Numba fails in trying to compile a call to None.
        _loaded[problem.define] = cache.kept(about, partial(_entry_points, None, None), build)
    return _loaded[problem.define]


def _density(size: int, point: Any, gradient: Any, result: Any, buffer: Any) -> int:
    words = numba.carray(buffer, 1, np.int64)[0]
    try:
        value, slope = graph(
            numba.carray(point, size),
            numba.carray(buffer, words, np.int64),
            numba.carray(buffer, words, np.float64),
        )
    except Exception:
        return _FATAL
    if len(slope) != size:
        return _FATAL
    result[0] = value.item()
    finite = np.isfinite(result[0])
    for i in range(size):
        gradient[i] = slope[i]
        finite &= np.isfinite(slope[i])
    return 0 if finite else _RECOVERABLE


def _outputs(size: int, length: int, point: Any, result: Any, buffer: Any) -> int:
    words = numba.carray(buffer, 1, np.int64)[0]
    try:
        (values,) = graph(
            numba.carray(point, size),
            numba.carray(buffer, words, np.int64),
            numba.carray(buffer, words, np.float64),
        )
    except Exception:
        return _FATAL
    if len(values) != length:
        return _FATAL
    for i in range(length):
        result[i] = values[i]
    return 0


def _entry_points(density: Any, outputs: Any) -> tuple[Any, Any]:
    def compiled(template: Any, signature: Any, graph: Any) -> Any:
        copy = types.FunctionType(template.__code__, globals() | {"graph": graph})
        return numba.cfunc(signature, cache=True)(copy)

    return compiled(_density, _DENSITY, density), compiled(_outputs, _OUTPUTS, outputs)


def _graphs(problem: Problem) -> tuple[Any, Any]:
    """The model as two Numba functions of the point and of the buffer as integers and floats."""
    import pymc as pm
    import pytensor
    import pytensor.tensor as pt
    from pytensor.graph import graph_replace, rewrite_graph

    point, integers, floats = pt.dvector("point"), pt.lvector("integers"), pt.dvector("floats")
    data = {name: pt.vector(name, dtype=_dtype(vector)) for name, vector in problem.data.items()}
    with pm.Model(check_bounds=False) as model:
        for i, dim in enumerate(problem.coords if "lengths" in data else ()):
            model.add_coord(dim, length=data["lengths"][i])
        problem.define(data)

    rules = ["canonicalize", "stabilize", "local_remove_check_parameter"]
    density: Any = rewrite_graph(model.logp(), include=rules)
    slopes: Any = pt.grad(density, model.value_vars)
    gradient = pt.concatenate([part.ravel() for part in slopes])
    kept = model.replace_rvs_by_values([model[name] for name in problem.outputs])
    results: Any = [density, gradient, pt.concatenate([part.ravel() for part in kept])]

    slices: dict[Any, Any] = {}
    start: Any = 0
    for variable, value in zip(model.free_RVs, model.value_vars, strict=True):
        length = rewrite_graph(variable.owner.op.size_param(variable.owner)[0]) if value.ndim else 1
        slices[value] = point[start : start + length] if value.ndim else point[start]
        start = start + length
    results = graph_replace(results, slices)
    unpacked: dict[Any, Any] = {
        symbol: (floats if symbol.dtype == "float64" else integers)[integers[i] : integers[i + 1]]
        for i, symbol in enumerate(data.values(), start=1)
    }
    results = graph_replace(results, unpacked, strict=False)

    def compiled(outputs: list) -> Any:
        inputs = [point, integers, floats]
        return pytensor.function(inputs, outputs, mode="NUMBA", on_unused_input="ignore").vm.jit_fn

    return compiled(results[:2]), compiled(results[2:])


def _dtype(vector: np.ndarray) -> str:
    return "float64" if vector.dtype.kind == "f" else "int64"
