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
    from outage_rates.fitting import fit
    from outage_rates.loading import load
    from outage_rates.models.priors import Priors
    from outage_rates.posterior import Fit, open_fit

__all__ = ["ConvergenceWarning", "Counts", "Fit", "InputError", "Priors", "fit", "load", "open_fit"]

# Imported on first use, so that `outage-rates --help` need not wait for pandas.
_HOMES = {
    "ConvergenceWarning": "errors",
    "Counts": "counts",
    "Fit": "posterior",
    "InputError": "errors",
    "Priors": "models.priors",
    "fit": "fitting",
    "load": "loading",
    "open_fit": "posterior",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return __all__
