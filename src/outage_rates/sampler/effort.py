"""How hard a sampler works."""

from dataclasses import dataclass

CHAINS = 4


@dataclass(frozen=True)
class Effort:
    """Each chain keeps `draws` out of `draws * thin`, after `tune` steps of warming up."""

    draws: int
    tune: int
    thin: int = 1
    target_accept: float = 0.8
