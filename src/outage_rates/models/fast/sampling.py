"""Draw from a problem, with the chains side by side."""

import math
import threading

import numpy as np
import pandas as pd
import xarray as xr
from threadpoolctl import threadpool_limits

from outage_rates.cores import in_threads
from outage_rates.models.effort import CHAINS, Effort
from outage_rates.models.fast import nuts
from outage_rates.models.fast.chain import Chain
from outage_rates.models.fast.problem import Problem
from outage_rates.progress import COMPILING, Report

STATISTICS = {"diverging": bool, "energy": float, "depth": int, "n_steps": int, "step_size": float}


def sample(
    problem: Problem, effort: Effort, seed: np.random.SeedSequence, report: Report
) -> tuple[xr.Dataset, xr.Dataset]:
    """The problem's outputs and the sampler's statistics, by chain and draw."""
    streams = np.random.default_rng(seed).spawn(CHAINS)
    chains = [Chain(problem, rng, lambda: report(COMPILING, None)) for rng in streams]
    shapes = {name: problem.shape(name) for name in problem.outputs}
    edges = np.cumsum([math.prod(shape) for shape in shapes.values()])[:-1]
    outputs = {
        name: np.empty((CHAINS, effort.draws, *shape), np.float32 if shape else float)
        for name, shape in shapes.items()
        if 0 not in shape
    }
    record = np.empty((CHAINS, effort.draws * effort.thin, len(nuts.RECORD)))
    finished, stop = np.zeros(CHAINS), threading.Event()

    def run(number: int) -> None:
        def advance(moves: int) -> None:
            if stop.is_set():
                raise KeyboardInterrupt
            finished[number] += moves
            report("Sampling", finished.mean() / (effort.tune + record.shape[1]))

        for made in chains[number].warm_up(effort.tune, effort.target_accept):
            advance(made)
        done = 0
        for moves in chains[number].moves(np.zeros(record.shape[1])):
            record[number, done : done + len(moves.record)] = moves.record
            kept, first = moves.outputs[-done % effort.thin :: effort.thin], -(-done // effort.thin)
            parts = zip(shapes.items(), np.split(kept, edges, axis=1), strict=True)
            draws = {name: part.reshape(len(kept), *shape) for (name, shape), part in parts}
            if problem.finish:
                problem.finish(draws, streams[number])
            for name, array in outputs.items():
                array[number, first : first + len(kept)] = draws[name]
            done += len(moves.record)
            advance(len(moves.record))

    with threadpool_limits(1):  # Products here are tiny, and their threads would fight the chains.
        in_threads(run, range(CHAINS), stop)
    index = {"chain": np.arange(CHAINS), "draw": np.arange(effort.draws)}
    labelled = {name: ((*index, *problem.outputs[name]), each) for name, each in outputs.items()}
    coords = {
        dim: pd.Index(problem.coords[dim]).to_numpy()
        for name in outputs
        for dim in problem.outputs[name]
    }
    thinned = record[:, :: effort.thin].copy()
    thinned[..., 0] = record[..., 0].reshape(CHAINS, effort.draws, -1).max(axis=2)  # Hide none
    recorded: dict[str, tuple] = {
        name: (tuple(index), thinned[..., nuts.RECORD.index(name)].astype(kind))
        for name, kind in STATISTICS.items()
    }
    return xr.Dataset(labelled, index | coords), xr.Dataset(recorded, index)
