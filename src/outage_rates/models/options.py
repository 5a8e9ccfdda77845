"""A model's priors and options: checked, stored with a fit, and turned back into a model."""

import json
from collections.abc import Collection, Mapping
from dataclasses import asdict
from typing import TYPE_CHECKING, Any

from outage_rates.counts import YEAR, Counts
from outage_rates.errors import InputError
from outage_rates.models import catalogue, covariates, extended, paper, pooled, toolchain
from outage_rates.models.catalogue import MODELS

if TYPE_CHECKING:
    import pymc as pm

type AnyPriors = paper.Priors | extended.ExtendedPriors | pooled.PooledPriors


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
    chosen = arguments(settings(counts, name, priors, decay=decay, terms=terms))
    toolchain.prepare()
    return catalogue.named(name).readable.model(counts, **chosen)


def settings(counts: Counts, name: str, priors: AnyPriors | None, **options: Any) -> dict[str, Any]:
    """A model and its options, checked and completed, as they are stored with a fit."""
    entry = catalogue.named(name)
    for option, value in options.items():
        if value is not None and option not in entry.options:
            owner = next(each for each in MODELS.values() if option in each.options)
            raise InputError(
                f"The option {option} belongs to {owner.title}, not {entry.title}. Add "
                f"model={owner.name!r}, or leave it out."
            )
    if priors is not None and not isinstance(priors, _priors(entry)):
        owners = [each for each in MODELS.values() if isinstance(priors, _priors(each))]
        hint = "".join(f" {each.priors} are for {each.title}." for each in owners)
        raise InputError(f"Give {entry.title}'s priors as outage_rates.{entry.priors}(...).{hint}")
    usual = getattr(entry.readable, "usual_priors", lambda _: _priors(entry)())
    found = {"model": name, "priors": asdict(priors or usual(counts))}
    for option in entry.options:
        found[option] = getattr(entry.readable, f"checked_{option}")(options.get(option))
    return dict(json.loads(json.dumps(found)))  # As they will be when read back from a file


def arguments(stored: Mapping[str, Any]) -> dict[str, Any]:
    """The keywords that give a model its stored settings again."""
    entry = catalogue.fitted(stored)
    priors = _priors(entry)(**stored.get("priors", {}))
    return {"priors": priors} | {key: stored[key] for key in entry.options if key in stored}


def notes(counts: Counts, stored: Mapping[str, Any]) -> tuple[str, ...]:
    """What a model made of the user's covariates, and of a unit that its priors do not suit."""
    entry = catalogue.fitted(stored)
    subject = entry.title.capitalize()
    if "terms" not in entry.options:
        found = covariates.ignored(counts.lines, subject)
    else:
        found = covariates.notes(counts.lines) if "covariates" in stored["terms"] else ()
    if not entry.any_unit and counts.exposure_unit != YEAR:
        found += (
            f"{subject}'s priors are meant for rates per year, and these are per "
            f"{counts.exposure_unit}. The pooled model suits any unit: give --model pooled.",
        )
    return found


def _priors(entry: catalogue.Entry) -> Any:
    return getattr(entry.readable, entry.priors)
