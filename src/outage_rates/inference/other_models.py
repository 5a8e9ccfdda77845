"""Checked draws of the models that are not of rates: repairs, treatments and weather."""

import warnings
from collections.abc import Collection
from functools import partial

import numpy as np
import xarray as xr

from outage_rates.diagnostics import Convergence
from outage_rates.errors import ConvergenceWarning
from outage_rates.inference.retries import until_converged
from outage_rates.sampler.effort import TUNE, Effort
from outage_rates.sampler.problem import Problem
from outage_rates.support.progress import progress_bar


def checked_draws(
    problem: Problem,
    seed: int,
    draws: int,
    progress: bool,
    checked: Collection[str],
    target_accept: float = 0.8,
) -> tuple[xr.Dataset, Convergence]:
    """Draws of the problem's outputs, until those `checked` pass their checks."""
    from outage_rates.sampler import sampling  # Slow to import

    effort = Effort(int(draws), TUNE, target_accept=target_accept)
    with progress_bar(progress) as report:
        sample = partial(sampling.sample, problem)
        posterior, _, checks, _ = until_converged(sample, effort, seed, report, checked)
    if not checks.converged:
        warnings.warn(str(checks), ConvergenceWarning, stacklevel=3)
    return posterior, checks


def flat(posterior: xr.Dataset) -> dict[str, np.ndarray]:
    """Each variable's draws, with the chains end to end."""
    return {
        str(name): draws.to_numpy().reshape(-1, *draws.shape[2:]).astype(float)
        for name, draws in posterior.items()
    }
