"""Sampling until the draws pass their checks, with the cure that suits each failure."""

from collections.abc import Callable, Collection, Iterable
from dataclasses import replace

import numpy as np
import xarray as xr

from outage_rates.diagnostics import Convergence, convergence
from outage_rates.sampler.effort import Effort
from outage_rates.support.progress import Report

type Sampler = Callable[
    [Effort, np.random.SeedSequence, Report], Iterable[tuple[xr.Dataset, xr.Dataset]]
]
"""Gives draws and their statistics. If it can, it then gives those of chains twice as long."""

_STARTS, _MOST_THIN = 3, 8
_TARGET_ACCEPT = (0.95, 0.99, 0.999)
_NEARLY = 1.05  # Up to this R-hat the chains agree, and are merely too short to show it.
_WORTH_RETRYING = 400  # With fewer draws a chain, R-hat is too noisy to pass however they mix.


def until_converged(
    sample: Sampler, effort: Effort, seed: int, report: Report, names: Collection[str] | None
) -> tuple[xr.Dataset, xr.Dataset, Convergence, Effort]:
    """Sample until the variables with these names, or else all of them, pass the checks.

    Chains that nearly pass are run on. Divergences bring a new start with smaller steps, and chains
    that disagree one with a longer warm-up.
    """
    tune = effort.tune
    for start, stream in enumerate(np.random.SeedSequence(seed).spawn(_STARTS), start=1):
        for doublings, (posterior, statistics) in enumerate(sample(effort, stream, report)):
            report("Checking", None)
            checks = convergence(
                [posterior[name].to_numpy() for name in names or posterior if posterior[name].size],
                np.asarray(statistics.get("diverging", 0)),
            )
            spent = replace(effort, thin=effort.thin << doublings)
            done = checks.converged or effort.draws < _WORTH_RETRYING
            if done or checks.divergences or checks.r_hat > _NEARLY or spent.thin >= _MOST_THIN:
                break
        if done or start == _STARTS or (spent.thin >= _MOST_THIN and not checks.divergences):
            break
        posterior = xr.Dataset()  # A large grid has no room for two sets of draws.
        if checks.divergences:
            smaller_steps = min(each for each in _TARGET_ACCEPT if each > effort.target_accept)
            effort = replace(effort, target_accept=smaller_steps)
        if not checks.mixed:
            effort = replace(effort, tune=2 * tune, thin=2 * effort.thin)
    return posterior, statistics, checks, spent
