"""The models by name: their settings, and each one as a plain PyMC model."""

import json
from collections.abc import Collection, Mapping
from dataclasses import asdict
from typing import TYPE_CHECKING, Any

from outage_rates import kernels
from outage_rates.counts import YEAR, Counts
from outage_rates.errors import InputError
from outage_rates.models import covariates, extended, paper, pooled, toolchain

if TYPE_CHECKING:
    import pymc as pm

type AnyPriors = paper.Priors | extended.ExtendedPriors | pooled.PooledPriors

PRIORS: dict[str, type[AnyPriors]] = {
    "paper": paper.Priors,
    "extended": extended.ExtendedPriors,
    "pooled": pooled.PooledPriors,
}


def pymc_model(
    counts: Counts,
    name: str = "paper",
    *,
    priors: AnyPriors | None = None,
    decay: float | None = None,
    terms: Collection[str] | None = None,
) -> "pm.Model":
    """A model on these counts as a plain ``pm.Model``, to read, sample, change and give to `fit`.

    The name and the options are those of `fit`. Each model has a variable ``offset``, all zeros,
    that is added to the lines' log rates. Replace it, or any prior, with ``pm.do``.
    """
    if not isinstance(counts, Counts):
        raise InputError("pymc_model takes the counts that outage_rates.load returns.")
    chosen = arguments(settings(name, priors, decay, terms))
    toolchain.prepare()
    return {"paper": paper, "extended": extended, "pooled": pooled}[name].model(counts, **chosen)


def settings(
    name: str, priors: AnyPriors | None, decay: float | None, terms: Collection[str] | None
) -> dict[str, Any]:
    """A model and its options, checked and completed, as they are stored with a fit."""
    if not isinstance(name, str) or name not in PRIORS:
        raise InputError(f"There is no model {name!r}. Choose 'paper', 'extended' or 'pooled'.")
    if terms is not None and name != "extended":
        raise InputError("Terms belong to the extended model. Add model='extended'.")
    if decay is not None and name != "paper":
        raise InputError(f"The decay belongs to the paper's model, not the {name} one.")
    if priors is not None and not isinstance(priors, PRIORS[name]):
        hint = " Priors are for the paper's model." if isinstance(priors, paper.Priors) else ""
        raise InputError(
            f"Give the {name} model's priors as outage_rates.{PRIORS[name].__name__}(...).{hint}"
        )
    found: dict[str, Any] = {"model": name, "priors": asdict(priors or PRIORS[name]())}
    if name == "paper":
        found["decay"] = kernels.DECAY if decay is None else float(decay)
    if name == "extended":
        terms = [terms] if isinstance(terms, str) else terms
        found["terms"] = sorted(extended.DEFAULT_TERMS if terms is None else terms)
        if unknown := [term for term in found["terms"] if term not in extended.TERMS]:
            known = ", ".join(extended.TERMS)
            raise InputError(f"There is no term {unknown[0]!r}. Choose among {known}.")
    return dict(json.loads(json.dumps(found)))  # As they will be when read back from a file


def arguments(stored: Mapping[str, Any]) -> dict[str, Any]:
    """The keywords that give a model its stored settings again."""
    priors = PRIORS[stored["model"]](**stored.get("priors", {}))
    return {"priors": priors} | {key: stored[key] for key in ("decay", "terms") if key in stored}


def notes(counts: Counts, stored: Mapping[str, Any]) -> tuple[str, ...]:
    """What a model made of the user's covariates, and of a unit that its priors do not suit."""
    name = stored["model"].replace("paper", "paper's")
    if name != "extended":
        found = covariates.ignored(counts.lines, name)
    else:
        found = covariates.notes(counts.lines) if "covariates" in stored["terms"] else ()
    if name != "pooled" and counts.exposure_unit != YEAR:
        found += (
            f"The {name} model's priors are meant for rates per year, and these are per "
            f"{counts.exposure_unit}. The pooled model suits any unit: give --model pooled.",
        )
    return found
