"""A model's density and its data, so that one compiled model serves every data set."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

type Density = Callable[[np.ndarray, np.ndarray, np.ndarray, np.ndarray, Any], float]
"""Takes a point, fills in the slope and the outputs there, and returns the log density.

Its last two arguments are `ROWS` rows to work in, each as long as any vector, and the data.
"""

ROWS = 20


@dataclass(frozen=True, eq=False)
class Problem:
    """A model and the data to sample it on.

    Attributes:
        density: It takes every number and every length from the data, as its code is reused.
        data: A named tuple of floats, and of arrays of floats or of indices.
        unknowns: The number of free parameters.
        linked: How many of the first of them are correlated, for the sampler to learn how.
        outputs: The variables to keep from every draw, in order, each with its dimension or none.
        coords: The labels along those dimensions.
        notes: What the user should know about how the model was applied to these data.
        finish: Completes some draws of the outputs in place, where they need it.
        slow: Which of the linked unknowns mixes worst on a large grid.
    """

    density: Density
    data: Any
    unknowns: int
    linked: int
    outputs: Mapping[str, tuple[str, ...]]
    coords: dict[str, list]
    notes: tuple[str, ...] = ()
    finish: Callable[[dict[str, np.ndarray], np.random.Generator], None] | None = None
    slow: int = 0

    def shape(self, output: str) -> tuple[int, ...]:
        """The shape of one draw of an output."""
        return tuple(len(self.coords[dim]) for dim in self.outputs[output])
