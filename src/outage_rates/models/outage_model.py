"""A readable model that is not one of rates, with the data that it shares with its fast twin."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

if TYPE_CHECKING:
    import pymc as pm


@dataclass(frozen=True, eq=False)
class OutageModel:
    """A model with its data.

    Attributes:
        name: That of its twin in `outage_rates.models.fast`.
        define: Adds the variables to the current PyMC model.
        data: Vectors of floats or integers, by name.
        coords: The labels along each dimension.
        outputs: The variables to keep from every draw, each with its dimension or none.
    """

    name: str
    define: Callable[[dict[str, Any]], None]
    data: dict[str, np.ndarray]
    coords: dict[str, list]
    outputs: dict[str, tuple[str, ...]]

    def pymc(self) -> "pm.Model":
        """The model as a ``pm.Model``, to read, to change and to give to ``pm.sample``."""
        import pymc as pm

        with pm.Model(coords=self.coords) as model:
            self.define({name: pm.math.constant(values) for name, values in self.data.items()})
        return model
