"""From counts to a checked posterior."""

import hashlib
import json
import warnings
from collections.abc import Collection
from dataclasses import asdict, replace
from importlib.metadata import version
from numbers import Integral
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr
from filelock import FileLock

from outage_rates import diagnostics, kernels
from outage_rates.counts import Counts, fingerprint
from outage_rates.errors import ConvergenceWarning, InputError
from outage_rates.models import extended
from outage_rates.models.fast import paper
from outage_rates.models.priors import Priors
from outage_rates.output import write_files
from outage_rates.posterior import Fit, open_fit
from outage_rates.progress import Report, progress_bar

_TUNE = 400
_TARGET_ACCEPT = (0.8, 0.95, 0.99)  # The next is tried after divergences.
_LINES_PER_THINNING = 12_000  # A larger grid mixes more slowly, and a second try would be costly.
_FEWEST_DRAWS = 20
_WORTH_RETRYING = 400  # With fewer draws a chain, R-hat is too noisy to pass however they mix.


def fit(
    counts: Counts,
    model: str = "paper",
    *,
    priors: Priors | None = None,
    decay: float | None = None,
    terms: Collection[str] | None = None,
    seed: int = 0,
    draws: int = 1000,
    cache: str | Path | None = None,
    progress: bool = True,
) -> Fit:
    """Sample the posterior of every line's rate, with four chains.

    If the draws fail the checks, the sampler tries up to twice more, with more effort. If they
    still fail, a `ConvergenceWarning` says so, and the fit is returned all the same.

    Args:
        counts: From `load`.
        model: ``"paper"`` or ``"extended"``.
        priors: For the paper's model, priors in place of the paper's.
        decay: For the paper's model, the network kernel's decay per mile in place of 2.
        terms: For the extended model, its terms in place of ``length``, ``voltage``,
            ``covariates``, ``overdispersion`` and ``years``. The others are ``districts`` and
            ``network``.
        seed: The same seed, data and settings give the same draws on the same machine.
        draws: How many to keep from each chain.
        cache: A folder in which fits are kept, keyed on the data, the settings and the code.
        progress: Show a progress bar, if standard error is a terminal.
    """
    if not isinstance(counts, Counts):
        raise InputError("fit takes the counts that outage_rates.load returns.")
    if not counts.years_observed.any():
        raise InputError("No line was in service in these years, so there is nothing to fit.")
    for name, value, least in [("seed", seed, 0), ("draws", draws, _FEWEST_DRAWS)]:
        if not isinstance(value, Integral) or value < least:
            raise InputError(f"{name} must be a whole number of at least {least}, not {value!r}.")
    settings = _model_settings(model, priors, decay, terms) | {
        "seed": int(seed),
        "draws": int(draws),
    }
    settings = json.loads(json.dumps(settings))  # As they will be when read back from a file.
    with progress_bar(progress) as report:
        if cache is None:
            result = _sample(counts, settings, report)
        else:
            result = _cached(counts, settings, report, Path(cache))
    if not result.convergence.converged:
        warnings.warn(str(result.convergence), ConvergenceWarning, stacklevel=2)
    return result


def refit(earlier: Fit, counts: Counts, cache: str | Path | None = None) -> Fit:
    """Fit other counts with the model and settings of an earlier fit."""
    kept = ("model", "decay", "terms", "seed", "draws")
    options = {name: value for name, value in earlier.settings.items() if name in kept}
    if "priors" in earlier.settings:
        options["priors"] = Priors(**earlier.settings["priors"])
    return fit(counts, cache=cache, **options)


def _model_settings(
    model: str, priors: Priors | None, decay: float | None, terms: Collection[str] | None
) -> dict[str, Any]:
    if model == "paper":
        if terms is not None:
            raise InputError("Terms belong to the extended model. Add model='extended'.")
        if not isinstance(priors, Priors | None):
            raise InputError("Give the priors as outage_rates.Priors(m=(-1.5, 1.0), ...).")
        decay = kernels.DECAY if decay is None else float(decay)
        return {"model": model, "priors": asdict(priors or Priors()), "decay": decay}
    if model == "extended":
        if priors is not None or decay is not None:
            raise InputError("Priors and decay belong to the paper's model, not the extended one.")
        terms = [terms] if isinstance(terms, str) else terms
        return {"model": model, "terms": sorted(extended.DEFAULT_TERMS if terms is None else terms)}
    raise InputError(f"There is no model {model!r}. Choose 'paper' or 'extended'.")


def _sample(counts: Counts, settings: dict[str, Any], report: Report) -> Fit:
    from outage_rates.models.fast import sampling  # Slow to import, and a cached fit does without.

    if settings["model"] == "paper":
        problem = paper.problem(counts, Priors(**settings["priors"]), settings["decay"])
    else:
        problem = extended.problem(counts, settings["terms"])
    thin = 1 + len(counts.lines) // _LINES_PER_THINNING
    effort = sampling.Effort(settings["draws"], _TUNE, thin, _TARGET_ACCEPT[0])
    for attempt, seed in enumerate(np.random.SeedSequence(settings["seed"]).spawn(3), start=1):
        variables, statistics = sampling.sample(problem, effort, seed, report)
        report("Checking", None)
        checks = diagnostics.convergence(list(variables.values()), statistics["diverging"])
        if checks.converged or effort.draws < _WORTH_RETRYING or attempt == len(_TARGET_ACCEPT):
            break
        variables.clear()  # A large grid has no room for two sets of draws.
        if checks.divergences:
            effort = replace(effort, target_accept=_TARGET_ACCEPT[attempt])
        if not replace(checks, divergences=0).converged:
            effort = replace(effort, tune=2 * _TUNE, thin=2 * effort.thin)

    steps = {"chain": np.arange(sampling.CHAINS), "draw": np.arange(effort.draws)}
    dims = {name: (*steps, *problem.outputs[name]) for name in variables}
    used = {
        dim: pd.Index(problem.coords[dim]).to_numpy()
        for name in variables
        for dim in problem.outputs[name]
    }
    return Fit(
        counts,
        xr.Dataset({name: (dims[name], variables[name]) for name in variables}, steps | used),
        xr.Dataset({name: (tuple(steps), values) for name, values in statistics.items()}, steps),
        checks,
        settings | asdict(effort),
        problem.notes,
    )


def _cached(counts: Counts, settings: dict[str, Any], report: Report, folder: Path) -> Fit:
    package = Path(__file__).parent
    code = [
        path.read_bytes() for path in sorted([*package.glob("*.py"), *package.glob("models/*.py")])
    ]
    libraries = [version(name) for name in ("numpy", "nutpie", "pymc", "pytensor")]
    data = fingerprint(counts.lines, counts.yearly, counts.exposure)
    key = hashlib.sha256(repr((data, settings, code, libraries)).encode()).hexdigest()[:24]
    path = folder / f"{key}.nc"
    folder.mkdir(parents=True, exist_ok=True)
    with FileLock(path.with_suffix(".lock")):  # Whoever wants the same fit waits for this one.
        try:
            return replace(open_fit(path), counts=counts)
        except InputError:  # Missing or damaged
            result = _sample(counts, settings, report)
        write_files(folder, {path.name: lambda new: result.trace.to_netcdf(new, engine="h5netcdf")})
    return result
