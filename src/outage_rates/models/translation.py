"""A plain PyMC model as a density for our sampler, compiled once for data of any size.

PyTensor writes the log density and its gradient as Numba code. That happens only when the sampler
is compiled with it, so a later run finds the machine code on disk and never imports PyMC.
"""

import warnings
from collections.abc import Callable
from functools import cache, wraps
from importlib.metadata import version
from typing import Any

import numba
import numpy as np
from numba.extending import overload

from outage_rates.models import toolchain
from outage_rates.sampler.problem import Density
from outage_rates.support.arithmetic import copy

type Definition = Callable[[Any], list[Any]]
"""Adds variables to the current PyMC model, and returns those to keep from every draw.

It is given a named tuple of tensors, and must take every length from their shapes.
"""


@cache
def density(define: Definition) -> Density:
    """The unknowns are the free variables, flattened, in the order in which they are defined."""

    @cache
    def translated(kinds: Any) -> Density:
        graph = _graph(define, kinds)

        def filled(
            x: np.ndarray, slope: np.ndarray, out: np.ndarray, work: np.ndarray, data: Any
        ) -> float:
            total, gradient, kept = graph(x, *data[:])  # Numba spreads only a plain tuple.
            copy(gradient, slope)
            copy(kept, out)
            return total.item()

        return filled

    @wraps(define)  # So the kept code goes stale when the model's folder changes
    def plain(*arguments: Any) -> float:
        return translated(numba.typeof(arguments[-1]))(*arguments)

    plain.__name__ += version("pytensor")  # It calls that library for matrices.
    overload(plain, strict=False)(lambda x, slope, out, work, data: translated(data))
    return plain


def _graph(define: Definition, kinds: Any) -> Callable[..., Any]:
    """From a point and the data, to the log density, its gradient and the values to keep."""
    with toolchain.exact(), warnings.catch_warnings(action="ignore"):
        import pymc as pm
        import pytensor
        import pytensor.tensor as pt

        data = [pt.tensor(dtype=str(each.dtype), shape=(None,) * each.ndim) for each in kinds]
        with pm.Model(check_bounds=False) as model:
            kept = model.replace_rvs_by_values(define(kinds.instance_class(*data)))
        total = model.logp()
        parts: list[Any] = [pytensor.grad(total, model.value_vars), kept]
        outputs = [total, *(pt.concatenate([each.ravel() for each in part]) for part in parts)]

        x, start, slices = pt.vector(), 0, {}
        for variable, value in zip(model.free_RVs, model.value_vars, strict=True):
            free = pt.zeros(pm.pytensorf.constant_fold([variable.shape], False)[0])
            if transform := model.rvs_to_transforms[variable]:
                free = transform.forward(free, *variable.owner.inputs)
            part = x[start : start + free.size].reshape(tuple(free.shape))
            slices[value], start = value.type.filter_variable(part), start + free.size
        outputs = pytensor.graph.graph_replace(outputs, slices)
        function = pytensor.function([x, *data], outputs, mode="NUMBA", on_unused_input="ignore")
        return function.vm.jit_fn
