"""How hard a sampler works."""

from dataclasses import dataclass
from numbers import Integral

from outage_rates.errors import InputError

CHAINS, TUNE = 4, 400
_FEWEST_DRAWS = 20


@dataclass(frozen=True)
class Effort:
    """Each chain keeps `draws` out of `draws * thin`, after `tune` steps of warming up."""

    draws: int
    tune: int
    thin: int = 1
    target_accept: float = 0.8


def check_effort(seed: int, draws: int) -> None:
    """Refuse a seed or a number of draws that cannot be used."""
    for name, value, least in [("seed", seed, 0), ("draws", draws, _FEWEST_DRAWS)]:
        if not isinstance(value, Integral) or value < least:
            raise InputError(f"{name} must be a whole number of at least {least}, not {value!r}.")
