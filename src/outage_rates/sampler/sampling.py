"""Draw from a problem, with the chains side by side."""

import math
import threading
from collections.abc import Iterator

import numpy as np
import pandas as pd
import xarray as xr
from threadpoolctl import threadpool_limits

from outage_rates.sampler import nuts
from outage_rates.sampler.chain import Chain
from outage_rates.sampler.effort import CHAINS, Effort
from outage_rates.sampler.problem import Problem
from outage_rates.support.cores import in_threads
from outage_rates.support.progress import COMPILING, Report

STATISTICS = {"diverging": bool, "energy": float, "depth": int, "n_steps": int, "step_size": float}


def sample(
    problem: Problem, effort: Effort, seed: np.random.SeedSequence, report: Report
) -> Iterator[tuple[xr.Dataset, xr.Dataset]]:
    """The problem's outputs and the sampler's statistics, by chain and draw.

    Each further result runs the same chains on to twice their length, and thins them twice as
    much. It overwrites the one before, as a large grid has no room for two.
    """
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
    finished, stop, thin, begun = np.zeros(CHAINS), threading.Event(), effort.thin, 0

    def run(number: int) -> None:
        def advance(moves: int) -> None:
            if stop.is_set():
                raise KeyboardInterrupt
            finished[number] += moves
            report("Sampling", finished.mean() / (effort.tune + record.shape[1]))

        for made in () if begun else chains[number].warm_up(effort.tune, effort.target_accept):
            advance(made)
        done = begun
        for moves in chains[number].moves(np.zeros(record.shape[1] - begun)):
            record[number, done : done + len(moves.record)] = moves.record
            kept, first = moves.outputs[-done % thin :: thin], -(-done // thin)
            parts = zip(shapes.items(), np.split(kept, edges, axis=1), strict=True)
            draws = {name: part.reshape(len(kept), *shape) for (name, shape), part in parts}
            if problem.finish:
                problem.finish(draws, streams[number])
            for name, array in outputs.items():
                array[number, first : first + len(kept)] = draws[name]
            done += len(moves.record)
            advance(len(moves.record))

    while True:
        with threadpool_limits(1):  # Products here are tiny, and their threads would fight.
            in_threads(run, range(CHAINS), stop)
        yield _labelled(problem, outputs, record, thin)
        thin, begun, record = 2 * thin, record.shape[1], np.tile(record, (1, 2, 1))
        for chain in (chain for array in outputs.values() for chain in array):
            chain[: (effort.draws + 1) // 2] = chain[::2]


def _labelled(
    problem: Problem, outputs: dict[str, np.ndarray], record: np.ndarray, thin: int
) -> tuple[xr.Dataset, xr.Dataset]:
    thinned = record[:, ::thin].copy()
    thinned[..., 0] = record[..., 0].reshape(CHAINS, -1, thin).max(axis=2)  # Hide no divergence.
    index = {"chain": np.arange(CHAINS), "draw": np.arange(thinned.shape[1])}
    labelled = {name: ((*index, *problem.outputs[name]), each) for name, each in outputs.items()}
    coords = {
        dim: pd.Index(problem.coords[dim]).to_numpy()
        for name in outputs
        for dim in problem.outputs[name]
    }
    recorded: dict[str, tuple] = {
        name: (tuple(index), thinned[..., nuts.RECORD.index(name)].astype(kind))
        for name, kind in STATISTICS.items()
    }
    return xr.Dataset(labelled, index | coords), xr.Dataset(recorded, index)
