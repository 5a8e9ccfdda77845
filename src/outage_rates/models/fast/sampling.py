"""Draw from a compiled problem with nutpie's No-U-Turn sampler."""

import math
import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

import joblib
import numpy as np
import nutpie
import pandas as pd
import pyarrow
import xarray as xr
from nutpie import _lib
from nutpie.sample import CompiledModel
from threadpoolctl import threadpool_limits

from outage_rates.models.effort import CHAINS, Effort
from outage_rates.models.fast import native
from outage_rates.models.fast.problem import Problem
from outage_rates.progress import COMPILING, Report

STATISTICS = {"diverging": bool, "energy": float, "depth": int, "n_steps": int, "step_size": float}


def sample(
    problem: Problem, effort: Effort, seed: np.random.SeedSequence, report: Report
) -> tuple[xr.Dataset, xr.Dataset]:
    """The problem's outputs and the sampler's statistics, by chain and draw."""
    functions = native.functions(problem, lambda: report(COMPILING, None))
    compiled = _Compiled(None, problem, functions, native.pack(problem))
    steps = effort.tune + effort.draws * effort.thin
    outputs = {
        name: np.empty((CHAINS, effort.draws, *shape), np.float32 if shape else float)
        for name in problem.outputs
        if 0 not in (shape := problem.shape(name))
    }
    statistics: dict[str, np.ndarray] = {
        name: np.empty((CHAINS, effort.draws), kind) for name, kind in STATISTICS.items()
    }
    finished, stop = np.zeros(CHAINS), threading.Event()

    # nutpie holds all of a run in double precision. A run per chain keeps the peak memory down.
    def run(chain: int, chain_seed: int) -> None:
        def progress(chains: list) -> None:
            finished[chain] = chains[0].finished_draws
            report("Sampling", finished.mean() / steps)

        sampler = nutpie.sample(
            compiled,
            draws=steps - effort.tune,
            tune=effort.tune,
            chains=1,
            cores=1,
            seed=chain_seed,
            target_accept=effort.target_accept,
            progress_bar=False,
            progress_callback=progress,
            return_raw_trace=True,
            blocking=False,
        )
        trace = None
        while trace is None:
            if stop.is_set():
                return sampler.cancel()
            with suppress(TimeoutError):
                trace = sampler.wait(timeout=0.2)
        batches = trace.get_arrow_trace()
        targets: list[dict[str, np.ndarray]] = [outputs, statistics]
        for (batch,), arrays in zip(batches, targets, strict=True):
            for name, array in arrays.items():
                column = pyarrow.record_batch(batch).column(name)
                flat = column.flatten() if array.ndim == 3 else column
                values = flat.to_numpy(zero_copy_only=False).reshape(steps, *array.shape[2:])
                array[chain] = values[effort.tune :: effort.thin]

    # Products here are tiny, and threads within them would fight the chains for the cores.
    with threadpool_limits(1), ThreadPoolExecutor(min(CHAINS, joblib.cpu_count())) as pool:
        try:
            list(pool.map(run, range(CHAINS), seed.generate_state(CHAINS).tolist()))
        except KeyboardInterrupt:
            pool.shutdown(wait=False, cancel_futures=True)
            stop.set()
            raise
    if problem.finish:
        problem.finish(outputs, np.random.default_rng(seed.spawn(1)[0]))
    index = {"chain": np.arange(CHAINS), "draw": np.arange(effort.draws)}
    labelled = {name: ((*index, *problem.outputs[name]), each) for name, each in outputs.items()}
    coords = {
        dim: pd.Index(problem.coords[dim]).to_numpy()
        for name in outputs
        for dim in problem.outputs[name]
    }
    recorded = {name: (tuple(index), values) for name, values in statistics.items()}
    return xr.Dataset(labelled, index | coords), xr.Dataset(recorded, index)


@dataclass(frozen=True)
class _Compiled(CompiledModel):
    """What nutpie expects of a compiled model. Its interface is private, hence the tight pin."""

    problem: Problem
    functions: tuple[Any, Any]
    buffer: np.ndarray

    @property
    def n_dim(self) -> int:
        return self.problem.unknowns

    def _make_sampler(self, settings: Any, _start: Any, cores: int, *rest: Any) -> Any:
        density, outputs = self.functions
        shapes = [self.problem.shape(name) for name in self.problem.outputs]
        width = sum(map(math.prod, shapes))
        address = self.buffer.ctypes.data
        sizes: dict[str, int] = {}
        variables = _lib.PyVariable.new_variables(
            list(self.problem.outputs), ["float64"] * len(shapes), shapes, sizes, {}
        )
        model = _lib.PyMcModel(
            _lib.LogpFunc(density.address, address, self),
            _lib.ExpandFunc(self.n_dim, width, outputs.address, address, self),
            variables,
            self.n_dim,
            sizes,
            {},
            lambda seed: np.random.default_rng(seed).uniform(-1, 1, self.n_dim),
            lambda *_, **__: None,
        )
        return _lib.PySampler.from_pymc(settings, cores, model, *rest)
