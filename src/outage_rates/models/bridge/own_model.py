"""A user's own PyMC model: checking it, sampling it, and learning what it says of next year."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pymc as pm
import xarray as xr

from outage_rates.counts import Counts
from outage_rates.errors import InputError
from outage_rates.models import toolchain
from outage_rates.models.bridge import graphs
from outage_rates.sampler.effort import CHAINS, Effort
from outage_rates.support.cores import cores
from outage_rates.support.progress import Report

_NEEDS_RATE = (
    'The model needs a variable "rate" with dims="line". Or, like the paper\'s model, it may have '
    '"mu" by line and a negative binomial of each line\'s total, with mean mu times its years.'
)
_NO_FORECAST = (
    "This model cannot forecast, because nothing says how a coming year relates to its rates. Its "
    "counts must be Poisson with mean rate times exposure, or negative binomial by line and year "
    "with one shape, which may be multiplied by the exposure. Years may differ by a factor named "
    '"severity", log-normal with mean 1 and a log SD named "year_sd". The rates stand either way.'
)


def built(given: Any, counts: Counts) -> pm.Model:
    """The model, or what the function makes of these counts, if it gives a rate for each line."""
    model = given(counts) if callable(given) and not isinstance(given, pm.Model) else given
    if not isinstance(model, pm.Model):
        raise InputError(
            "Give the name of a model, a pm.Model, or a function that takes counts and returns a "
            f"pm.Model. This gives a {type(model).__name__}."
        )
    name = "rate" if "rate" in model.named_vars else "mu"
    sampled = [each.name for each in model.free_RVs + model.deterministics]
    if name not in sampled or tuple(model.named_vars_to_dims.get(name, ())) != ("line",):
        raise InputError(_NEEDS_RATE)
    if [str(line) for line in model.coords["line"] or ()] != list(map(str, counts.lines.index)):
        raise InputError(
            "The model's lines are not those of the counts. Build it on these counts, with "
            'coords={"line": counts.lines.index}.'
        )
    if not model.free_RVs:
        raise InputError("The model has nothing to estimate. Give a parameter a prior.")
    for variable, data in graphs.observations(model).items():
        # Otherwise a backtest could be handed a model that has seen the held-out year.
        by_line = variable == "outages" and data.shape[:1] == counts.totals.shape
        if (by_line or len(model.observed_RVs) == 1) and data.sum() != counts.totals.sum():
            family = model[variable].owner.op
            if by_line or isinstance(family, pm.Poisson | pm.NegativeBinomial):
                raise InputError(
                    f'The model\'s "{variable}" holds {data.sum():,.0f} outages, and the counts '
                    f"{counts.totals.sum():,}. Build the model on the counts that you fit."
                )
    if name == "mu":
        found = graphs.likelihood(model, counts)
        if found is None or found.shape is None or found.yearly:
            raise InputError(_NEEDS_RATE)
        mu, mean = graphs.evaluator(model, [model["mu"], found.mean])(_start(model))
        if not np.allclose(mean, mu * counts.years_observed.to_numpy(), rtol=1e-4, atol=1e-6):
            raise InputError(_NEEDS_RATE)
    return model


def sample(
    model: pm.Model, counts: Counts, effort: Effort, seed: np.random.SeedSequence, report: Report
) -> Iterator[tuple[xr.Dataset, xr.Dataset]]:
    """Draws of every variable and of ``rate``, and the statistics. PyMC cannot run chains on."""
    report("Sampling your model", None)
    rng = np.random.default_rng(seed)
    try:
        with toolchain.exact():
            trace = pm.sample(
                effort.draws * effort.thin,
                tune=effort.tune,
                chains=CHAINS,
                cores=min(CHAINS, cores()),  # PyMC would take half of them.
                target_accept=effort.target_accept,
                random_seed=rng,
                quiet=True,
                progressbar=False,
                compute_convergence_checks=False,
                model=model,
            )
    except (RuntimeError, ValueError) as error:
        raise InputError(
            f"PyMC could not sample the model. Its debug() method may show why. PyMC said: {error}"
        ) from error
    posterior, statistics = (
        trace[group]
        .to_dataset()
        .isel(draw=slice(None, None, effort.thin))
        .assign_coords(draw=np.arange(effort.draws))
        .drop_attrs()
        for group in ("posterior", "sample_stats")
    )
    statistics = statistics[[name for name, each in statistics.items() if each.dtype != object]]
    if "rate" not in posterior:
        found = graphs.likelihood(model, counts)
        assert found is not None
        draws = graphs.flattened(posterior)
        (shape,) = graphs.evaluator(model, [found.shape])(draws)
        rate = rng.standard_gamma(shape + counts.totals.to_numpy())
        rate /= shape / draws["mu"] + counts.years_observed.to_numpy()
        posterior["rate"] = posterior["mu"].copy(data=rate.reshape(posterior["mu"].shape))
    posterior["rate"] = posterior["rate"].astype(np.float32)
    if not (posterior["rate"] >= 0).all():
        raise InputError('The model gives negative or undefined values of "rate". Take its exp.')
    yield posterior.assign_coords(line=counts.lines.index.to_numpy()), statistics


def next_year(
    model: pm.Model, counts: Counts, posterior: xr.Dataset
) -> tuple[dict[str, Any], xr.Dataset]:
    """Settings, and draws of ``forecast_k`` and ``forecast_year_sd``, for `Fit.forecast`.

    They are read from the likelihood, since a name such as k need not mean what it does in ours.
    """
    refusal, noise = {"no_forecast": _NO_FORECAST}, xr.Dataset()
    if "rate" not in model.named_vars:
        return {}, noise
    if (found := graphs.likelihood(model, counts)) is None:
        return refusal, noise
    draws = graphs.flattened(posterior)
    some = graphs.part(draws, slice(None, None, max(1, len(draws["rate"]) // 5)))
    exposure = counts.exposure if found.yearly else counts.years_observed
    time, seen = exposure.to_numpy(float)[None], exposure.to_numpy() > 0
    stormy = "year_sd" in posterior and posterior["year_sd"].ndim == 2 and "severity" in posterior
    stormy = stormy and graphs.depends(found.mean, model["severity"])
    if stormy and found.yearly and some["severity"].shape[1:] == (len(counts.years),):
        time, noise["forecast_year_sd"] = time * some["severity"][:, None], posterior["year_sd"]
    (mean,) = graphs.evaluator(model, [found.mean])(some)
    rate = some["rate"][..., None] if found.yearly else some["rate"]
    if not np.allclose(mean[:, seen], (rate * time)[:, seen], rtol=1e-4, atol=1e-9):
        return refusal, xr.Dataset()
    if found.shape is None:
        return {}, noise
    if not found.yearly and len(counts.years) > 1:
        return refusal, xr.Dataset()

    (shape,) = graphs.evaluator(model, [found.shape])(some)
    first = tuple(np.argwhere(seen)[0])
    for power in (1, 0):
        k = shape[:, seen] / time[:, seen] ** power
        if np.allclose(k, k[:, :1], rtol=1e-4):
            scale = exposure.to_numpy()[first]
            if "forecast_year_sd" in noise:
                scale = scale * draws["severity"][:, first[1]]
            k = graphs.evaluator(model, [found.shape[first]])(draws)[0] / scale**power
            noise["forecast_k"] = ("chain", "draw"), k.reshape(CHAINS, -1)
            return {"forecast_k_power": power}, noise
    return refusal, xr.Dataset()


def _start(model: pm.Model) -> graphs.Draws:
    """One valid value of each free variable, as a single draw."""
    point = model.initial_point(random_seed=0)
    values = model.replace_rvs_by_values(model.free_RVs)
    function = model.compile_fn(values, inputs=model.value_vars, mode="FAST_COMPILE")
    return {rv.name: each[None] for rv, each in zip(model.free_RVs, function(point), strict=True)}
