"""What every model's priors have in common: a checked pair of numbers for each parameter."""

from dataclasses import dataclass, fields
from math import isfinite
from typing import ClassVar

from outage_rates.errors import InputError

type Pair = tuple[float, float]


@dataclass(frozen=True)
class Pairs:
    """The second of each pair must be above zero, and the first too unless it is a location."""

    _locations: ClassVar[tuple[str, ...]] = ()

    def __post_init__(self) -> None:
        for field in fields(self):
            given = getattr(self, field.name)
            if given is None and field.default is None:
                continue
            try:
                first, second = map(float, given)
            except (TypeError, ValueError):
                raise InputError(
                    f"The prior of {field.name} must be a pair of numbers, not {given!r}."
                ) from None
            positive = second if field.name in self._locations else min(first, second)
            if not (isfinite(first) and isfinite(second) and positive > 0):
                raise InputError(
                    f"The prior of {field.name} needs finite numbers, with scales and shapes "
                    f"above zero, not {given!r}."
                )
            object.__setattr__(self, field.name, (first, second))
