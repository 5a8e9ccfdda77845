"""The one table of the models of rates. It imports no library, so that ``--help`` is quick.

A model called ``name`` is ``models/name.py``, with its class of priors and its ``model``, and
``models/fast/name.py``, with its ``problem``. If its default priors depend on the counts, the first
also has ``usual_priors``.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from importlib import import_module
from types import ModuleType
from typing import Any

from outage_rates.errors import InputError


@dataclass(frozen=True)
class Entry:
    """What the package must know of a model without opening it.

    Attributes:
        name: As users give it, and as a fit stores it.
        title: As a sentence names it.
        summary: For ``--help``.
        priors: The name of its class of priors.
        options: Its other arguments. Its module has a function ``checked_<option>`` for each.
        any_unit: Whether its default priors suit rates per any unit, and not only per year.
    """

    name: str
    title: str
    summary: str = ""
    priors: str = ""
    options: tuple[str, ...] = ()
    any_unit: bool = False

    @property
    def readable(self) -> ModuleType:
        """The module that has it in plain PyMC."""
        return import_module(f"outage_rates.models.{self.name}")

    @property
    def fast(self) -> ModuleType:
        """The module that has its tuned twin."""
        return import_module(f"outage_rates.models.fast.{self.name}")


PAPER = Entry("paper", "the paper's model", "as in the paper", "Priors", ("decay",))
EXTENDED = Entry(
    "extended",
    "the extended model",
    "lets years differ and uses your covariates",
    "ExtendedPriors",
    ("terms",),
)
POOLED = Entry(
    "pooled", "the pooled model", "one distribution for all lines", "PooledPriors", any_unit=True
)
MODELS = {entry.name: entry for entry in (PAPER, EXTENDED, POOLED)}
OWN = Entry("own", "your own model")
"""Stands for a user's model in a fit. It cannot be asked for by name."""


def named(name: object) -> Entry:
    """The model that a user asks for."""
    if not isinstance(name, str) or name not in MODELS:
        *most, last = map(repr, MODELS)
        raise InputError(f"There is no model {name!r}. Choose {', '.join(most)} or {last}.")
    return MODELS[name]


def fitted(settings: Mapping[str, Any]) -> Entry:
    """The model of a fit with these settings."""
    return OWN if settings["model"] == OWN.name else named(settings["model"])
