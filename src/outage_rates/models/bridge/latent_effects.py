"""The free variables of a readable model, from what a fit of its fast twin keeps.

A fit keeps the rates and the global parameters. The effects in between are drawn here from their
distribution given those, which makes each draw one from the readable model's joint posterior.
"""

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
import xarray as xr
from scipy import sparse, special
from scipy.sparse import linalg

from outage_rates import kernels, scaling
from outage_rates.counts import Counts
from outage_rates.models import catalogue, extended, options, paper, unseen
from outage_rates.models.bridge import graphs

_BLOCK = 250
_WARM_UP, _TRANSITIONS = 3, 12


def recover(
    counts: Counts, posterior: xr.Dataset, settings: Mapping[str, Any], rng: np.random.Generator
) -> xr.Dataset:
    """The posterior, with the variables that only the readable model has."""
    draws, found = graphs.flattened(posterior), {}
    if between := _BETWEEN.get(catalogue.fitted(settings)):
        found = between(counts, draws, rng, **options.arguments(settings))
    if priors := unseen.groups(counts).priors:
        mean, sd = np.transpose(list(priors.values()))
        odds = special.logit(draws[unseen.CHANCE].astype(float)).clip(-20, 20)
        found["chance_shift"] = (odds - mean) / sd
    steps = posterior["rate"].shape[:2]
    return posterior.assign(
        {
            name: (
                ("chain", "draw", f"{name}_dim")[: 1 + each.ndim],
                each.reshape(steps + each.shape[1:]),
            )
            for name, each in found.items()
        }
    )


def _paper(
    counts: Counts, draws: graphs.Draws, rng: np.random.Generator, decay: float, **_: Any
) -> dict[str, np.ndarray]:
    basis, eigenvalues = paper.directions(counts, decay)
    x = scaling.covariates(counts.lines).values.to_numpy()
    if "u" in draws:  # The districts' effects were kept, so take them out of the rates.
        shared = draws["u"] @ kernels.district_factor(counts.lines).T
        shared *= np.sqrt(draws["sigma2"] * draws["w"])[:, None]
        draws = {**draws, "rate": draws["rate"] / np.exp(shared)}
    blocks = (slice(start, start + _BLOCK) for start in range(0, len(draws["m"]), _BLOCK))
    parts = [_paper_z(graphs.part(draws, each), x, basis, eigenvalues, rng) for each in blocks]
    return {"z": np.concatenate(parts)}


def _paper_z(
    draws: graphs.Draws,
    x: np.ndarray,
    basis: np.ndarray,
    eigenvalues: np.ndarray,
    rng: np.random.Generator,
) -> np.ndarray:
    """A short Hamiltonian chain for each draw, all at once. The target is log-concave."""
    alpha, m, sigma2, w = (draws[name][:, None] for name in ("alpha", "m", "sigma2", "w"))
    centre = m + np.column_stack([draws["beta_L"], draws["beta_V"]]) @ x.T
    relative = draws["rate"] / np.exp(centre)
    sd = np.sqrt(sigma2 * (w + (1 - w) * eigenvalues))
    mass = 1 + alpha * sd**2 * (basis**2).sum(axis=0)  # The expected curvature

    def energy(z: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        effect = (sd * z) @ basis.T
        ratio = relative * np.exp(-effect.clip(-50))
        value = (z**2 / 2 + alpha * (effect + ratio)).sum(axis=1)
        return value, z + sd * ((alpha * (1 - ratio)) @ basis)

    guess = sd * ((alpha * np.log((alpha * relative + 0.5) / (alpha + 0.5))) @ basis)
    z = guess / mass + rng.normal(size=mass.shape) / np.sqrt(mass)
    value, slope = energy(z)
    leaps = int(2 + len(x) ** 0.25)
    step = np.full(alpha.shape, 1.5 / leaps)
    for transition in range(_WARM_UP + _TRANSITIONS):
        size = step * rng.uniform(0.6, 1.2, step.shape)
        momentum = rng.normal(size=z.shape) * np.sqrt(mass)
        before = value + (momentum**2 / mass).sum(axis=1) / 2
        new_z, new_slope = z, slope
        for _ in range(leaps):
            momentum = momentum - size / 2 * new_slope
            new_z = new_z + size * momentum / mass
            new_value, new_slope = energy(new_z)
            momentum = momentum - size / 2 * new_slope
        rise = new_value + (momentum**2 / mass).sum(axis=1) / 2 - before
        moved = rise < rng.exponential(size=len(z))
        z[moved], value[moved], slope[moved] = new_z[moved], new_value[moved], new_slope[moved]
        if transition < _WARM_UP:
            step[~(rise < 2)] /= 2
    return z


def _extended(
    counts: Counts,
    draws: graphs.Draws,
    rng: np.random.Generator,
    priors: extended.ExtendedPriors,
    terms: list[str],
) -> dict[str, np.ndarray]:
    sigma, year_sd = draws["sigma"][:, None], draws["year_sd"][:, None]
    x = extended.design(counts.lines, terms)
    mean, sd = priors.for_features(x.columns)
    rest = (np.log(draws["rate"], dtype=float) - draws["coefficient"] @ x.to_numpy().T) / sigma
    found = {"sigma2": draws["sigma"] ** 2, "y": np.log(draws["severity"]) / year_sd + year_sd / 2}
    found["v"] = (draws["coefficient"] - mean) / sd @ extended.axes(x, sd)
    if maps := extended.regions(counts.lines, terms):
        places = sparse.hstack(list(maps.values()), format="csr")
        sizes = [each.shape[1] for each in maps.values()]
        scales = np.repeat(draws["region_sd"], sizes, axis=1) / sigma
        u = draws["u"] if "u" in draws else _regional(rest, places, scales, rng)
        rest -= (scales * u) @ places.T
        found |= {f"u{i}": each for i, each in enumerate(np.split(u, np.cumsum(sizes)[:-1], 1))}
    return found | {"z": rest}


def _regional(
    rest: np.ndarray, places: sparse.csr_array, scales: np.ndarray, rng: np.random.Generator
) -> np.ndarray:
    """These effects are normal given the rest: solve a perturbed least-squares problem."""
    u = scales * ((rest + rng.normal(size=rest.shape)) @ places) + rng.normal(size=scales.shape)
    gram = places.T @ places
    for row, scale in zip(u, scales, strict=True):
        precision = linalg.LinearOperator(
            gram.shape, lambda v, scale=scale: v + scale * (gram @ (scale * v)), dtype=float
        )
        row[:] = linalg.cg(precision, row, rtol=1e-6)[0]
    return u


_BETWEEN: dict[catalogue.Entry, Callable[..., dict[str, np.ndarray]]] = {
    catalogue.PAPER: _paper,
    catalogue.EXTENDED: _extended,
}
