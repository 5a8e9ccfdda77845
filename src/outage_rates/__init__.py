"""Bayesian outage rates for transmission lines.

import outage_rates
counts = outage_rates.load("outages.csv")
outage_rates.fit(counts).table()
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from outage_rates.counts import Counts
    from outage_rates.errors import ConvergenceWarning, InputError
    from outage_rates.inference.fitting import fit
    from outage_rates.inference.posterior import Fit, open_fit
    from outage_rates.loading import load
    from outage_rates.models.extended import ExtendedPriors
    from outage_rates.models.options import pymc_model
    from outage_rates.models.paper import Priors
    from outage_rates.models.pooled import PooledPriors

__all__ = [
    "ConvergenceWarning",
    "Counts",
    "ExtendedPriors",
    "Fit",
    "InputError",
    "PooledPriors",
    "Priors",
    "fit",
    "load",
    "open_fit",
    "pymc_model",
]

# Imported on first use, so that `outage-rates --help` need not wait for pandas.
_HOMES = {
    "ConvergenceWarning": "errors",
    "Counts": "counts",
    "ExtendedPriors": "models.extended",
    "Fit": "inference.posterior",
    "InputError": "errors",
    "PooledPriors": "models.pooled",
    "Priors": "models.paper",
    "fit": "inference.fitting",
    "load": "loading",
    "open_fit": "inference.posterior",
    "pymc_model": "models.options",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return __all__
