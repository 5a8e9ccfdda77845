"""A model's data as plain vectors, so that one compiled model serves every data set."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import sparse

from outage_rates.models.plain import Plain

Symbols = dict[str, Any]
"""The vectors of a problem as PyTensor variables, by name."""


@dataclass(frozen=True, eq=False)
class Problem:
    """A model and the data to sample it on.

    Attributes:
        define: Adds the variables to the current PyMC model. It must take every number and every
            length from the symbols it is given, because what it compiles to is reused.
        data: Vectors of floats or integers, by name.
        unknowns: The number of free parameters.
        outputs: The variables to keep from every draw, each with its dimension or none.
        coords: The labels along those dimensions.
        finish: Completes the sampled outputs in place, where they need it.
        notes: What the user should know about how the model was applied to these data.
    """

    define: Callable[[Symbols], None]
    data: dict[str, np.ndarray]
    unknowns: int
    outputs: Mapping[str, tuple[str, ...]]
    coords: dict[str, list]
    notes: tuple[str, ...]
    finish: Callable[[dict[str, np.ndarray], np.random.Generator], None] | None = None

    def shape(self, output: str) -> tuple[int, ...]:
        """The shape of one draw of an output."""
        return tuple(len(self.coords[dim]) for dim in self.outputs[output])


def from_plain(plain: Plain) -> Problem:
    """The problem of a model that needs no twin. Its dimensions get their lengths from the data."""
    data = plain.data | {"lengths": np.array([len(labels) for labels in plain.coords.values()])}
    return Problem(plain.define, data, plain.unknowns, plain.outputs, plain.coords, ())


def entries(name: str, matrix: sparse.sparray) -> dict[str, np.ndarray]:
    """A sparse matrix as three vectors, for `product`."""
    listed = sparse.coo_array(sparse.csr_array(matrix))
    return {
        f"{name}_value": listed.data.astype(float),
        f"{name}_row": listed.row.astype(np.int64),
        f"{name}_column": listed.col.astype(np.int64),
    }


def product(data: Symbols, name: str, vector: Any, onto: Any, transpose: bool = False) -> Any:
    """`onto` plus the product of a sparse matrix, given by its `entries`, and a vector."""
    row, column = data[f"{name}_row"], data[f"{name}_column"]
    if transpose:
        row, column = column, row
    return onto[row].inc(data[f"{name}_value"] * vector[column])
