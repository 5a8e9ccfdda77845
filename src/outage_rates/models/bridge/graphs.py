"""Reading any PyMC model of counts: its likelihood, and its values at given draws."""

from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

import numpy as np
import pymc as pm
import pytensor
import pytensor.tensor as pt
import xarray as xr
from pytensor.graph import ancestors, graph_replace, vectorize_graph

from outage_rates.counts import Counts

type Draws = Mapping[str, np.ndarray]
"""Values by name, each with the draws along its first axis."""


@dataclass(frozen=True)
class Likelihood:
    """A model's Poisson or negative binomial counts, by line or by line and year.

    Attributes:
        mean: The expected counts, as a PyTensor variable.
        shape: The negative binomial's shape, likewise; ``None`` for Poisson counts.
    """

    mean: Any
    shape: Any

    @property
    def yearly(self) -> bool:
        """Whether the model sees each year, and not only each line's total."""
        return bool(self.mean.ndim == 2)


def observations(model: pm.Model) -> dict[str, np.ndarray]:
    """The data of each observed variable."""
    return {rv.name: model.rvs_to_values[rv].eval(mode="FAST_COMPILE") for rv in model.observed_RVs}


def likelihood(model: pm.Model, counts: Counts) -> Likelihood | None:
    """The distribution of the counts, unless it is of another kind or there are further data."""
    if len(model.observed_RVs) != 1:
        return None
    (rv,), (data,) = model.observed_RVs, observations(model).values()
    if not (np.array_equal(data, counts.yearly) or np.array_equal(data, counts.totals)):
        return None
    full = np.ones(counts.yearly.shape[: rv.ndim])
    if isinstance(rv.owner.op, pm.Poisson):
        return Likelihood(parameters(rv)[0] * full, None)
    if isinstance(rv.owner.op, pm.NegativeBinomial):
        n, p = parameters(rv)
        return Likelihood(n * (1 - p) / p * full, n * full)
    return None


def parameters(rv: Any) -> Sequence[Any]:
    """The parameters of a random variable's distribution, in PyTensor's order."""
    return list(rv.owner.op.dist_params(rv.owner))


def depends(output: Any, on: Any) -> bool:
    """Whether one variable is computed from another."""
    return any(each is on for each in ancestors([output]))


def evaluator(model: pm.Model, outputs: Sequence[Any]) -> Callable[[Draws], list[np.ndarray]]:
    """A function from draws of the model's free variables to those of the outputs."""
    inputs = {rv: rv.type(name=rv.name) for rv in model.free_RVs}
    single = graph_replace(list(outputs), inputs, strict=False)
    # These graphs are small and run briefly, so compiling them would cost more than it saves.
    options: Any = {"mode": pytensor.compile.mode.Mode("py", "None"), "on_unused_input": "ignore"}
    one = pytensor.function(list(inputs.values()), single, **options)
    stacks = {x: pt.tensor(dtype=x.dtype, shape=(None, *x.type.shape)) for x in inputs.values()}
    many = None
    with suppress(Exception):  # PyTensor cannot take every model's steps for all draws at once.
        many = pytensor.function(list(stacks.values()), vectorize_graph(single, stacks), **options)

    def evaluate(draws: Draws) -> list[np.ndarray]:
        given = [np.asarray(draws[rv.name], rv.dtype) for rv in inputs]
        with np.errstate(all="ignore"):
            first = one(*(each[0] for each in given))
            with suppress(Exception):
                found = zip(many(*given), first, strict=True) if many else ()
                whole = [np.broadcast_to(a, (len(given[0]), *b.shape)) for a, b in found]
                if whole:
                    return [np.array(each, float) for each in whole]
            rows = [one(*point) for point in zip(*given, strict=True)]
        return [np.array(column, float) for column in zip(*rows, strict=True)]

    return evaluate


def flattened(draws: xr.Dataset) -> dict[str, np.ndarray]:
    """Each variable with its chains end to end."""
    arrays = {str(name): each.to_numpy() for name, each in draws.items()}
    return {name: each.reshape(-1, *each.shape[2:]) for name, each in arrays.items()}


def part(draws: Draws, rows: slice) -> dict[str, np.ndarray]:
    """Some of the draws."""
    return {name: values[rows] for name, values in draws.items()}
