"""The arithmetic of the compiled densities.

The C library's exp and log take one number at a time. Once compiled, those here are series that
are nearly as accurate, and that let the compiler work on several lines at once. In plain Python
they are NumPy's, so any density can be called and debugged as it stands.
"""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from numba.extending import overload, register_jitable
from scipy import sparse

OPTIONS: dict[str, Any] = {"error_model": "numpy", "fastmath": {"reassoc", "contract", "nsz"}}
"""Sums may be reordered, but NaN and infinity keep their meaning."""

# With no calls left, freshly compiled code and its cached copy give the same draws to the last bit.
_INLINED: Any = {"forceinline": True, **OPTIONS}
inlined = register_jitable(**_INLINED)

_LN_2, _ROOT_HALF = math.log(2), int(np.float64(0.5**0.5).view(np.int64))
_EXP = tuple(1 / math.factorial(power) for power in range(13, -1, -1))
_ATANH = tuple(2 / power for power in range(19, 0, -2))


def exp(x: float) -> float:
    """e to the x. It levels off beyond 700 either way."""
    return np.exp(np.clip(x, -700.0, 700.0))


@overload(exp, jit_options=_INLINED, strict=False)
def _compiled_exp(x: Any) -> Callable[[float], float]:
    def power_of_two_times_a_series(x: float) -> float:
        x = -700.0 if x < -700.0 else 700.0 if x > 700.0 else x
        twos = np.rint(x * (1 / _LN_2))
        rest, series = x - twos * _LN_2, 0.0
        for term in _EXP:
            series = series * rest + term
        whole = np.int32(twos if x == x else 0.0)
        return series * np.int64((whole + 1023) << 52).view(np.float64)

    return power_of_two_times_a_series


def log(x: float) -> float:
    """The natural logarithm: minus infinity at zero, and NaN below."""
    with np.errstate(all="ignore"):
        return np.log(x)


@overload(log, jit_options=_INLINED, strict=False)
def _compiled_log(x: Any) -> Callable[[float], float]:
    def exponent_plus_a_series(x: float) -> float:
        tiny = x < 1e-300  # The very smallest numbers have no exponent of their own.
        bits = np.float64(x * (2.0**64 if tiny else 1.0)).view(np.int64)
        twos = (bits - _ROOT_HALF) >> 52
        near_one = np.int64(bits - (twos << 52)).view(np.float64)
        ratio, series = (near_one - 1) / (near_one + 1), 0.0
        for term in _ATANH:
            series = series * (ratio * ratio) + term
        value = series * ratio + (np.int32(twos) - (64.0 if tiny else 0.0)) * _LN_2
        odd = -math.inf if x == 0 else math.nan if x < 0 else x
        return value if (x > 0) & (x < math.inf) else odd

    return exponent_plus_a_series


@inlined
def log_gamma(x: float) -> tuple[float, float]:
    """ln Gamma(x) and its slope, from Stirling's series at x + 10."""
    rising, slope = 1.0, 0.0
    for step in range(10):
        rising, slope = rising * (x + step), slope * (x + step) + rising
    far = x + 10
    ln, r = log(far), 1 / far
    s = r * r
    series = r * (1 / 12 - s * (1 / 360 - s * (1 / 1260 - s * (1 / 1680 - s / 1188))))
    falling = s * (1 / 12 - s * (1 / 120 - s * (1 / 252 - s * (1 / 240 - s / 132))))
    value = (far - 0.5) * ln - far + 0.9189385332046727 + series - log(rising)
    return value, ln - r / 2 - falling - slope / rising


@inlined
def fill(vector: np.ndarray, value: float) -> None:
    """Numba takes seconds to compile an assignment to a slice, and no time to compile this."""
    for i in range(len(vector)):
        vector[i] = value


@inlined
def copy(source: np.ndarray, target: np.ndarray) -> None:
    """As with `fill`."""
    for i in range(len(source)):
        target[i] = source[i]


@inlined
def dot(a: np.ndarray, b: np.ndarray) -> float:
    """The inner product, over the length of `a`."""
    total = 0.0
    for i in range(len(a)):
        total += a[i] * b[i]
    return total


@inlined
def add_runs(values: np.ndarray, places: np.ndarray, onto: np.ndarray) -> None:
    """Add each value at its place. This is the quick way where neighbours often share a place."""
    place, run = places[0], 0.0
    for i in range(len(values)):
        if places[i] != place:
            onto[place] += run
            place, run = places[i], 0.0
        run += values[i]
    onto[place] += run


class Sparse(NamedTuple):
    """A sparse matrix, entry by entry."""

    row: np.ndarray
    column: np.ndarray
    value: np.ndarray


def entries(matrix: sparse.sparray | np.ndarray) -> Sparse:
    """Shuffled, since neighbours that share a row or a column would wait for each other."""
    listed = sparse.coo_array(sparse.csr_array(matrix))
    row, column = listed.coords
    patch = np.arange(len(row)) // 4096  # Small enough to stay in the processor's cache
    order = np.lexsort((np.random.default_rng(0).random(len(row)), patch))
    return Sparse(row[order], column[order], listed.data[order].astype(float))


@inlined
def add_product(matrix: Sparse, vector: np.ndarray, onto: np.ndarray) -> None:
    """Add the matrix times a vector."""
    row, column, value = matrix
    for i in range(len(value)):
        onto[row[i]] += value[i] * vector[column[i]]


@inlined
def add_transposed(matrix: Sparse, vector: np.ndarray, onto: np.ndarray) -> None:
    """Add the matrix's transpose times a vector."""
    row, column, value = matrix
    for i in range(len(value)):
        onto[column[i]] += value[i] * vector[row[i]]
