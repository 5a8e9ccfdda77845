"""Checked draws of a plain PyMC model that has no tuned twin."""

import warnings
from collections.abc import Callable, Iterator
from typing import TYPE_CHECKING, Any

import numpy as np
import xarray as xr

from outage_rates.diagnostics import Convergence
from outage_rates.errors import ConvergenceWarning
from outage_rates.inference.retries import until_converged
from outage_rates.models import toolchain
from outage_rates.sampler.effort import CHAINS, Effort
from outage_rates.support.cores import cores
from outage_rates.support.progress import Report

if TYPE_CHECKING:
    import pymc as pm

_TUNE = 400


def compiled(build: Callable[[], "pm.Model"], names: list[str]) -> Any:
    """The model as nutpie samples it. Its ``with_data`` serves other data of the same shapes."""
    with toolchain.exact(), warnings.catch_warnings(action="ignore"):
        import nutpie

        return nutpie.compile_pymc_model(build(), var_names=names)


def sample_plain(
    model: Any, names: list[str], checked: list[str], seed: int, draws: int, report: Report
) -> tuple[xr.Dataset, Convergence]:
    """Draws of the `names` in a `compiled` model, until those `checked` pass their checks."""
    import nutpie

    def sample(
        effort: Effort, stream: np.random.SeedSequence, report: Report
    ) -> Iterator[tuple[xr.Dataset, xr.Dataset]]:
        report("Sampling", None)
        parts, rng = [], np.random.default_rng(stream)
        # nutpie holds every unknown's draws. Two chains at a time halve that memory.
        for _ in range(CHAINS // 2):
            trace = nutpie.sample(
                model,
                draws=effort.draws * effort.thin,
                tune=effort.tune,
                chains=2,
                cores=min(2, cores()),
                seed=int(rng.integers(2**63)),
                target_accept=effort.target_accept,
                save_warmup=False,
                progress_bar=False,
            )
            if trace["posterior"].sizes["draw"] < effort.draws * effort.thin:
                raise KeyboardInterrupt  # nutpie took it as a request to stop early.
            kept = trace["posterior"].to_dataset()[names].isel(draw=slice(None, None, effort.thin))
            parts.append((kept.copy(deep=True), trace["sample_stats"].to_dataset()[["diverging"]]))
            del trace
        posterior, statistics = (xr.concat(each, "chain") for each in zip(*parts, strict=True))
        yield posterior, statistics

    effort = Effort(int(draws), _TUNE, target_accept=0.85)
    posterior, _, checks, _ = until_converged(sample, effort, seed, report, checked)
    if not checks.converged:
        warnings.warn(str(checks), ConvergenceWarning, stacklevel=3)
    return posterior, checks


def flat(draws: xr.DataArray) -> np.ndarray:
    """Draws with the chains end to end."""
    return draws.to_numpy().reshape(-1, *draws.shape[2:])
