"""The groups that ArviZ needs to check a model: prior, predictions, log likelihood, log prior."""

import logging
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np
import pymc as pm
import xarray as xr

from outage_rates.counts import Counts
from outage_rates.errors import InputError
from outage_rates.models import toolchain, unseen
from outage_rates.models.bridge import graphs
from outage_rates.models.bridge.held_out import Cells, HeldOut

_CELLS_AT_ONCE = 400_000
_APART = 1e-9


def add_groups(
    tree: xr.DataTree,
    model: pm.Model,
    counts: Counts,
    free: xr.Dataset,
    prior_draws: int,
    rng: np.random.Generator,
) -> xr.DataTree:
    """Complete a fit's tree, given its model and draws of all that model's free variables."""
    if not (isinstance(prior_draws, int) and prior_draws >= 1):
        raise InputError(f"prior_draws must be a whole number above zero, not {prior_draws!r}.")
    draws, found = graphs.flattened(free), graphs.likelihood(model, counts)
    steps = {name: free[name].to_numpy() for name in ("chain", "draw")}
    tops = {rv.name: rv for rv in model.free_RVs if _is_top_level(rv, model, draws)}
    if tops:
        logs = graphs.evaluator(model, [pm.logp(rv, rv).sum() for rv in tops.values()])(draws)
        tree["log_prior"] = _dataset(dict(zip(tops, logs, strict=True)), steps, counts)
    with toolchain.exact(), _quiet():
        if found is None:
            return _by_pymc(tree, model, prior_draws, rng)
        prior = _prior(model, prior_draws, rng, observed=False)

    held_out = HeldOut(model, found, counts, graphs.part(draws, slice(None, 40, 10)))
    if held_out.left:
        _warn_of(f"the effects {', '.join(held_out.left)}")
    fitted = graphs.evaluator(
        model, [found.mean] if found.shape is None else [found.mean, found.shape]
    )

    def replicate(some: graphs.Draws) -> np.ndarray:
        exposure, chance = counts.exposure.to_numpy(float), held_out.listing(some)[1]
        if "rate" not in model.named_vars:
            return Cells(some["rate"][..., None] * exposure, None, None).listed(chance, rng)
        mean, *shape = (each if found.yearly else each[..., None] for each in fitted(some))
        split = exposure / exposure.sum(axis=1, keepdims=True).clip(1e-300)
        cells = Cells(mean, shape[0] if shape else None, None if found.yearly else split)
        return cells.listed(chance, rng) * (exposure > 0)

    parts = [
        (*held_out(some, rng), replicate(some).astype(np.int32)) for some in _blocks(draws, counts)
    ]
    log, totals, outages = map(np.concatenate, zip(*parts, strict=True))
    # With its own effect gone, a line's likelihood may be the same in many draws or in all of them.
    # Pareto smoothing cannot fit a tail of ties, so they are parted by far less than could matter.
    log += _APART * rng.random(log.shape)
    # Many of ArviZ's tools take only one variable with one dimension, so the years go elsewhere.
    observed = tree["observed_data"].to_dataset()
    tree["observed_data"] = observed.sum("year")
    tree["log_likelihood"] = _dataset({"outages": log}, steps, counts)
    tree["posterior_predictive"] = _dataset({"outages": totals}, steps, counts)
    yearly = _dataset({"replicated": outages}, steps, counts)
    tree["yearly"] = yearly.assign(observed=observed["outages"])
    if prior is not None:
        drawn = prior["prior"].to_dataset().assign_coords(line=counts.lines.index.to_numpy())
        if "rate" not in drawn:
            shape = fitted(graphs.flattened(drawn))[1][None]
            drawn["rate"] = drawn["mu"] * (rng.standard_gamma(shape) / shape)
        outages = np.concatenate(list(map(replicate, _blocks(graphs.flattened(drawn), counts))))
        tree["prior"] = drawn[[name for name in drawn if name in tree["posterior"]]]
        steps = {"chain": np.arange(1), "draw": np.arange(prior_draws)}
        tree["prior_predictive"] = _dataset({"outages": outages.sum(axis=-1)}, steps, counts)
    return tree


def _by_pymc(
    tree: xr.DataTree, model: pm.Model, prior_draws: int, rng: np.random.Generator
) -> xr.DataTree:
    """The groups for any other likelihood, by the model's own observed variables."""
    if not model.observed_RVs:
        raise InputError("The model has no observed variable, so it predicts nothing to check.")
    _warn_of("each line's own effects, if there are any,")
    options: dict[str, Any] = {"model": model, "progressbar": False}
    simulated = pm.sample_posterior_predictive(tree, random_seed=rng, **options)
    for group in ("posterior_predictive", "observed_data"):
        tree[group] = simulated[group].to_dataset()
    pm.compute_log_likelihood(tree, **options)
    if (prior := _prior(model, prior_draws, rng, observed=True)) is not None:
        for group in ("prior", "prior_predictive"):
            tree[group] = prior[group].to_dataset()
    return tree


def _prior(model: pm.Model, draws: int, rng: np.random.Generator, *, observed: bool) -> Any:
    variables = model.free_RVs + model.deterministics + (model.observed_RVs if observed else [])
    flat = any(isinstance(rv.owner.op, pm.Flat | pm.HalfFlat) for rv in model.free_RVs)
    if flat or any(each.name != unseen.TERM for each in model.potentials):
        message = (
            "A model with a Flat prior or a Potential cannot be simulated, so it has no prior."
        )
        warnings.warn(message, stacklevel=4)
        return None
    names = [variable.name for variable in variables]
    with warnings.catch_warnings():  # Ours belongs to the likelihood, and leaves the prior alone.
        warnings.filterwarnings("ignore", "The effect of Potentials")
        return pm.sample_prior_predictive(
            draws, model, var_names=names, random_seed=rng, compile_kwargs={"mode": "FAST_COMPILE"}
        )


def _is_top_level(rv: Any, model: pm.Model, draws: graphs.Draws) -> bool:
    """Whether a variable's prior is a choice. A set of standard normal effects is not."""
    others = [other for other in model.free_RVs if other is not rv]
    if any(graphs.depends(rv, other) for other in others):
        return False
    if not (rv.ndim and isinstance(rv.owner.op, pm.Normal)):
        return True
    for named in model.deterministics:  # Such as coefficients, written as a function of it alone
        if graphs.depends(named, rv) and not any(graphs.depends(named, each) for each in others):
            return True
    mean, sd = graphs.evaluator(model, graphs.parameters(rv))(graphs.part(draws, slice(1)))
    return bool(mean.any() or (sd != 1).any())


def _blocks(draws: graphs.Draws, counts: Counts) -> Iterator[graphs.Draws]:
    size = max(1, _CELLS_AT_ONCE // counts.yearly.size)
    for start in range(0, len(draws["rate"]), size):
        yield graphs.part(draws, slice(start, start + size))


def _dataset(values: graphs.Draws, steps: dict[str, np.ndarray], counts: Counts) -> xr.Dataset:
    """Label arrays by draw, and as far as they go by line and year."""
    coords = steps | {"line": counts.lines.index.to_numpy(), "year": np.array(counts.years)}
    shape, dims = tuple(map(len, steps.values())), list(coords)
    arrays = {name: each.reshape(shape + each.shape[1:]) for name, each in values.items()}
    used = dims[: max(each.ndim for each in arrays.values())]
    labelled = {name: (dims[: each.ndim], each) for name, each in arrays.items()}
    return xr.Dataset(labelled, {dim: coords[dim] for dim in used})


def _warn_of(effects: str) -> None:
    warnings.warn(
        f"In this model {effects} could not be integrated out of the log likelihood. If az.loo "
        "reports a high Pareto k, compare models with outage_rates.validation.backtest.",
        stacklevel=4,
    )


@contextmanager
def _quiet() -> Iterator[None]:
    """PyMC logs the name of everything that it samples."""
    logger = logging.getLogger("pymc")
    level = logger.level
    logger.setLevel(logging.WARNING)
    try:
        yield
    finally:
        logger.setLevel(level)
