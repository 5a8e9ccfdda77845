"""Priors of the paper's model. The defaults are the paper's."""

from dataclasses import dataclass, fields
from math import isfinite

from outage_rates.errors import InputError


@dataclass(frozen=True)
class Priors:
    """A pair of numbers for each global parameter, as in ``Priors(m=(-1.5, 1.0))``.

    Attributes:
        alpha: Location and scale of a normal truncated at zero.
        m: Mean and SD of a normal.
        beta_L: Mean and SD of a normal.
        beta_V: Mean and SD of a normal.
        sigma2: Location and scale of a normal truncated at zero. It is on the variance.
        w: The two shapes of a beta distribution.
    """

    alpha: tuple[float, float] = (0.7, 8.0)
    m: tuple[float, float] = (-1.5, 5.0)
    beta_L: tuple[float, float] = (0.13, 5.0)
    beta_V: tuple[float, float] = (0.12, 5.0)
    sigma2: tuple[float, float] = (0.0, 0.5)
    w: tuple[float, float] = (1.0, 1.0)

    def __post_init__(self) -> None:
        for field in fields(self):
            given = getattr(self, field.name)
            try:
                first, second = map(float, given)
            except (TypeError, ValueError):
                raise InputError(
                    f"The prior of {field.name} must be a pair of numbers, not {given!r}."
                ) from None
            positive = min(first, second) if field.name == "w" else second
            if not (isfinite(first) and isfinite(second) and positive > 0):
                raise InputError(
                    f"The prior of {field.name} needs finite numbers, with scales and shapes "
                    f"above zero, not {given!r}."
                )
            object.__setattr__(self, field.name, (first, second))
