"""From counts to a checked posterior."""

import warnings
from collections.abc import Callable, Collection
from dataclasses import asdict, replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

from outage_rates.counts import Counts
from outage_rates.errors import ConvergenceWarning, InputError
from outage_rates.inference.posterior import Fit
from outage_rates.inference.retries import Sampler, until_converged
from outage_rates.models import catalogue, options, splits, toolchain, unseen
from outage_rates.sampler.effort import TUNE, Effort, check_effort
from outage_rates.support.progress import Report, progress_bar
from outage_rates.support.wording import some

if TYPE_CHECKING:
    import pymc as pm

type Model = str | pm.Model | Callable[[Counts], pm.Model]

NEEDS_FUNCTION = (
    "This takes a new fit on other counts, and a pm.Model is tied to the counts that it was built "
    "on. Write a function that takes counts and returns your model, and give that in its place."
)

_NOT_CONDITIONED = (
    "These records lack lines that never tripped, and your model does not allow for that, so its "
    "rates will be too high. Load a whole inventory, start from pymc_model, or add a "
    "pm.Potential that conditions on a line's being listed."
)
_TUNE_OWN = 500  # A user's model has no coordinates made to suit it.


def fit(
    counts: Counts,
    model: Model = "paper",
    *,
    priors: options.AnyPriors | None = None,
    decay: float | None = None,
    terms: Collection[str] | None = None,
    seed: int = 0,
    draws: int = 1000,
    cache: str | Path | None = None,
    progress: bool = True,
) -> Fit:
    """Sample the posterior of every line's rate, with four chains.

    If the draws fail the checks, the sampler runs on, or starts again with more care. If they
    still fail, a `ConvergenceWarning` says so, and the fit is returned all the same.

    Args:
        counts: From `load`.
        model: ``"paper"``, ``"extended"`` or ``"pooled"``. Or your own: a ``pm.Model`` with
            ``rate`` by ``line``, one from `pymc_model` that you have changed, or a function that
            takes counts and returns such a model.
        priors: `Priors`, `ExtendedPriors` or `PooledPriors`, to suit the model.
        decay: For the paper's model, the network kernel's decay per mile in place of 2.
        terms: For the extended model, its terms in place of ``length``, ``voltage``,
            ``covariates``, ``overdispersion`` and ``years``. The others are ``districts`` and
            ``network``.
        seed: The same seed, data and settings give the same draws on the same machine.
        draws: How many to keep from each chain.
        cache: A folder in which fits are kept, keyed on the data, the settings and the code.
            Your own model is always sampled afresh.
        progress: Show a progress bar, if standard error is a terminal.
    """
    if not isinstance(counts, Counts):
        raise InputError("fit takes the counts that outage_rates.load returns.")
    if not counts.years_observed.any():
        raise InputError("No line was in service in these years, so there is nothing to fit.")
    check_effort(seed, draws)
    settings: dict[str, Any] = {"seed": int(seed), "draws": int(draws)}
    with progress_bar(progress) as report:
        if not isinstance(model, str):
            if any(option is not None for option in (priors, decay, terms)):
                raise InputError("Your own model carries its own priors and terms. Give none here.")
            result = _own(counts, model, {"model": catalogue.OWN.name} | settings, report)
        else:
            settings = options.settings(counts, model, priors, decay=decay, terms=terms) | settings
            result = _with_splits(counts, settings, cache, report)
    if not result.convergence.converged:
        warnings.warn(str(result.convergence), ConvergenceWarning, stacklevel=2)
    return result


def refit(original: Fit, counts: Counts, cache: str | Path | None = None) -> Fit:
    """Fit other counts with the model and settings of an earlier fit."""
    settings = original.settings
    effort = {name: settings[name] for name in ("seed", "draws") if name in settings}
    if catalogue.fitted(settings) is not catalogue.OWN:
        return fit(counts, settings["model"], cache=cache, **options.arguments(settings), **effort)
    if not is_function(original.own_model):
        raise InputError(NEEDS_FUNCTION)
    return fit(counts, original.own_model, **effort)


def is_function(model: object) -> bool:
    """Whether this builds a model from counts. A pm.Model can be called too, but is not one."""
    return callable(model) and not hasattr(model, "free_RVs")


def _with_splits(
    counts: Counts, settings: dict[str, Any], cache: str | Path | None, report: Report
) -> Fit:
    whole = splits.joined(counts) if splits.families(counts) else counts
    if cache is None:
        result = _named(whole, settings, report)
    else:
        from outage_rates.inference.fit_cache import kept

        result = kept(Path(cache), whole, settings, partial(_named, whole, settings, report))
    if whole is counts:
        return result
    posterior = splits.divided(counts, result.posterior, settings["seed"])
    note = f"The parts of {some(splits.families(counts))} share the rate of the whole line."
    return replace(result, counts=counts, posterior=posterior, notes=(*result.notes, note))


def _named(counts: Counts, settings: dict[str, Any], report: Report) -> Fit:
    from outage_rates.sampler import sampling  # Slow to import, and a cached fit does without.

    problem = catalogue.fitted(settings).fast.problem(counts, **options.arguments(settings))
    sample = partial(sampling.sample, problem)
    result = _checked(counts, settings, sample, Effort(settings["draws"], TUNE), report)
    return replace(result, notes=problem.notes + options.notes(counts, settings))


def _own(counts: Counts, given: Any, settings: dict[str, Any], report: Report) -> Fit:
    toolchain.prepare()
    from outage_rates.models.bridge import own_model

    model = own_model.built(given, counts)
    if not (unseen.groups(counts).whole or model.potentials):
        warnings.warn(_NOT_CONDITIONED, stacklevel=3)
    sample, effort = partial(own_model.sample, model, counts), Effort(settings["draws"], _TUNE_OWN)
    unknowns = {"rate", *(variable.name for variable in model.free_RVs)}
    result = _checked(counts, settings, sample, effort, report, unknowns)
    forecasting, noise = own_model.next_year(model, counts, result.posterior)
    return replace(
        result,
        sample_stats=result.sample_stats.merge(noise),
        settings=result.settings | forecasting,
        notes=(forecasting["no_forecast"],) if "no_forecast" in forecasting else (),
        own_model=given,
    )


def _checked(
    counts: Counts,
    settings: dict[str, Any],
    sample: Sampler,
    effort: Effort,
    report: Report,
    names: Collection[str] | None = None,
) -> Fit:
    posterior, statistics, checks, effort = until_converged(
        sample, effort, settings["seed"], report, names
    )
    return Fit(counts, posterior, statistics, checks, settings | asdict(effort))
