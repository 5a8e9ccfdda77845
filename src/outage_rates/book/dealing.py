"""What a problem sheet uses to draw its records and to state its right answers."""

import hashlib
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
from scipy.special import softmax

_MOST_DEALS = 2000


class Right(NamedTuple):
    """A right value, how near an answer must come, and what a typical slip gives."""

    value: float
    within: float
    slip: float


def deals(seed: int, sheet: str) -> Iterator[tuple[np.random.Generator, dict[str, Right]]]:
    """A generator to draw from and a key to fill in, again until every slip is clearly wrong."""
    rng = np.random.default_rng(list(hashlib.sha256(f"{seed} {sheet}".encode()).digest()))
    for _ in range(_MOST_DEALS):
        key: dict[str, Right] = {}
        yield rng, key
        if key and all(abs(each.slip - each.value) > 2 * each.within for each in key.values()):
            return
    raise RuntimeError(f"No records for {sheet} tell the slips from the right answers.")


def exactly(value: float, slip: float) -> Right:
    """An answer by formula, to three significant figures."""
    return Right(float(value), 0.006 * abs(float(value)), float(slip))


def mean_of(values: Any, log_density: np.ndarray, slip: float = np.inf) -> Right:
    """A posterior mean on a grid, to within four Monte Carlo errors at an ESS of 400."""
    weight = softmax(log_density)
    mean = np.sum(weight * values)
    return Right(
        float(mean), 0.2 * float(np.sum(weight * (values - mean) ** 2)) ** 0.5, float(slip)
    )


def check(key: dict[str, Right], **answers: Any) -> None:
    """Hold a sheet's own solutions to its key. For students it becomes a hidden test."""
    for name, answer in answers.items():
        np.testing.assert_allclose(
            float(answer), key[name].value, 0, key[name].within, err_msg=name
        )
