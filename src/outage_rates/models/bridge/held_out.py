"""Each line's likelihood as if its own record had not been seen.

A line's own effect is fitted to its counts, so importance sampling cannot undo them. That effect
is therefore integrated out, given everything else (Vehtari et al. 2016, "Bayesian leave-one-out
cross-validation approximations for Gaussian latent variable models").
"""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pymc as pm
from pytensor.graph import graph_replace
from scipy import special

from outage_rates.counts import Counts
from outage_rates.models import unseen
from outage_rates.models.bridge import graphs

_NODES, _WEIGHTS = np.polynomial.hermite_e.hermegauss(11)
_NEWTON_STEPS = 6
_MOST_TRIES = 200


@dataclass(frozen=True)
class Cells:
    """Independent counts by draw, line and year; or with `split`, by draw and line.

    Attributes:
        mean: The expected counts. The last axis is the year, or has length one.
        shape: Those of negative binomial counts; ``None`` for Poisson.
        split: Each year's share of a line's total, where the cells are totals.
    """

    mean: np.ndarray
    shape: np.ndarray | None
    split: np.ndarray | None

    def simulate(self, rng: np.random.Generator) -> np.ndarray:
        """Counts by draw, line and year."""
        mean = self.mean
        if self.shape is not None:
            mean = rng.standard_gamma(self.shape) * (mean / self.shape)
        mean = mean if self.split is None else mean * self.split
        return rng.poisson(np.nan_to_num(mean, nan=1e15).clip(0, 1e15))

    def listed(
        self, chance: Any, rng: np.random.Generator, centre: Any = 0.0, sd: Any = 0.0
    ) -> np.ndarray:
        """`simulate`, for lines that are listed with this chance if they are quiet.

        Each try draws a normal shift of the log mean anew. A line that is still not listed after
        many has so low a rate that it gets the one outage that it must have had.
        """
        size = self.mean.shape[:2]
        chance, centre, sd = (np.broadcast_to(each, size) for each in (chance, centre, sd))

        def tried(at: Any) -> np.ndarray:
            mean, shape, split = (
                None if each is None else np.broadcast_to(each, size + each.shape[-1:])[at]
                for each in (self.mean, self.shape, self.split)
            )
            shift = rng.normal(centre[at], sd[at]) if sd.any() else centre[at]
            return Cells(mean * np.exp(shift)[..., None], shape, split).simulate(rng)

        counts = tried(...)
        left = np.nonzero(~counts.any(axis=-1) & (chance < 1))
        for _ in range(_MOST_TRIES):
            again = ~counts[left].any(axis=-1) & (rng.random(len(left[0])) >= chance[left])
            if not (left := tuple(each[again] for each in left))[0].size:
                return counts
            counts[left] = tried(left)
        left = tuple(each[~counts[left].any(axis=-1)] for each in left)
        share = np.broadcast_to(self.mean if self.split is None else self.split, counts.shape)[left]
        counts[*left, (share / rng.exponential(size=share.shape)).argmax(axis=-1)] = 1
        return counts


class HeldOut:
    """Finds a model's effects by line, and integrates them out.

    They may be a Gamma ``rate`` under Poisson counts; and a normal or log-normal variable with an
    entry for each line, on which the log rates depend linearly.
    """

    def __init__(
        self, model: pm.Model, found: graphs.Likelihood, counts: Counts, probe: graphs.Draws
    ) -> None:
        self.counts, self.yearly = counts, found.yearly
        level = model["rate" if "rate" in model.named_vars else "mu"]
        mean, shape, self.gamma = found.mean, found.shape, False
        if level in model.free_RVs and isinstance(level.owner.op, pm.Gamma) and shape is None:
            a, scale = (each * np.ones(len(counts.lines)) for each in graphs.parameters(level))
            typical = graph_replace(mean, {level: level.type.filter_variable(a * scale)})
            ours, theirs = graphs.evaluator(model, [typical.T / (a * scale), mean.T / level])(probe)
            if np.allclose(ours, theirs, rtol=1e-4, atol=1e-6):
                level, mean, shape, self.gamma = a * scale, typical, a, True
        self._cells = graphs.evaluator(model, [mean] if shape is None else [mean, shape])
        self._listing = None
        if unseen.TERM in model.named_vars:
            self._groups, chance = unseen.groups(counts), model.named_vars.get(unseen.CHANCE)
            learnt = pm.math.zeros(0) if chance is None else chance
            self._listing = graphs.evaluator(model, [model[unseen.TERM], learnt])
        self._level = graphs.evaluator(model, [pm.math.log(level)])
        unknown = [rv for rv in model.free_RVs if not (self.gamma and rv.name == "rate")]
        candidates = [
            rv
            for rv in reversed(unknown)
            if isinstance(rv.owner.op, pm.Normal | pm.LogNormal)
            and probe[rv.name].shape[1:] == (len(counts.lines),)
            and not any(graphs.depends(other, rv) for other in unknown if other is not rv)
        ]
        self.effect = next((rv for rv in candidates if self._is_linear(rv, probe)), None)
        if self.effect is not None:
            self._prior = graphs.evaluator(model, graphs.parameters(self.effect))
        self.left = [
            rv.name
            for rv in unknown
            if rv is not self.effect and "line" in model.named_vars_to_dims.get(rv.name, ())
        ]

    def cells(self, draws: graphs.Draws) -> Cells:
        """The distribution of the counts at these draws, with a Gamma rate integrated out."""
        mean, *rest = self._cells(draws)
        shape, exposure = rest[0] if rest else None, self.counts.exposure.to_numpy(float)
        if self.yearly and not self.gamma:
            return Cells(mean * (exposure > 0), shape, None)
        weight = mean * (exposure > 0) if self.yearly else exposure
        split = weight / weight.sum(axis=-1, keepdims=True).clip(1e-300)
        total = (mean.sum(axis=-1) if self.yearly else mean) * exposure.any(axis=1)
        return Cells(total[..., None], None if shape is None else shape[..., None], split)

    def listing(self, draws: graphs.Draws) -> tuple[Any, Any]:
        """What being listed adds to each line's log likelihood, and a quiet line's chance of it."""
        if self._listing is None:
            return 0.0, 1.0
        term, learnt = self._listing(draws)
        return term, self._groups.chances(learnt)

    def __call__(
        self, draws: graphs.Draws, rng: np.random.Generator
    ) -> tuple[np.ndarray, np.ndarray]:
        """By draw and line: the log likelihood of the yearly counts, and a simulated total."""
        cells, yearly = self.cells(draws), self.counts.yearly.to_numpy()
        n = yearly if cells.split is None else yearly.sum(axis=1, keepdims=True)
        constant = -special.gammaln(yearly + 1).sum(axis=1) + special.xlogy(n, cells.mean).sum(-1)
        if cells.split is not None:
            constant += special.xlogy(yearly, cells.split).sum(axis=-1)
        if (shape := cells.shape) is not None:
            line, year = np.nonzero(n)
            terms, k = np.zeros(shape.shape), shape[:, line, year]
            terms[:, line, year] = special.gammaln(n[line, year] + k) - special.gammaln(k)
            constant += (terms - n * np.log(shape)).sum(axis=-1)
        term, chance = self.listing(draws)
        if self.effect is None:
            centre = sd = np.zeros(constant.shape)
            log = _varying_part(cells, n, centre)
        else:
            centre, sd = self._given_the_others(draws)
            log = _integral(cells, n, centre, sd)
        return constant + log + term, cells.listed(chance, rng, centre, sd).sum(axis=-1)

    def _moved(self, rv: Any, draws: graphs.Draws, by: Any) -> dict[str, np.ndarray]:
        value = np.asarray(draws[rv.name], float)
        moved = value + by if isinstance(rv.owner.op, pm.Normal) else value * np.exp(by)
        return {**draws, rv.name: moved}

    def _is_linear(self, rv: Any, probe: graphs.Draws) -> bool:
        """Whether ln rate moves by J diag(d) times the move in `rv`, with one J in all draws."""
        size, first = len(self.counts.lines), graphs.part(probe, slice(1))
        move = np.random.default_rng(0).normal(0, 0.5, size)
        base, unit, moved = (self._level(self._moved(rv, probe, by))[0] for by in (0, 1, move))
        self._inverse: Any = None  # J is the identity, unless that fails.
        with np.errstate(all="ignore"):
            if not np.allclose(moved - base, (unit - base) * move, atol=1e-6):
                copies = {name: each.repeat(size, axis=0) for name, each in first.items()}
                jacobian = self._level(self._moved(rv, copies, np.eye(size)))[0] - base[0]
                if not np.isfinite(jacobian).all() or np.linalg.cond(jacobian) > 1e8:
                    return False
                self._inverse = np.linalg.inv(jacobian)
            scales = self._solved(unit - base)
        before, after = self.cells(probe), self.cells(self._moved(rv, probe, move))
        scaled = before.mean * np.exp(moved - base)[..., None]
        return bool(
            np.abs(scales).min() > 1e-12
            and np.allclose(self._solved(moved - base), scales * move, atol=1e-6)
            and np.allclose(after.mean, scaled, rtol=1e-4, atol=1e-9)
            and all(
                one is None or other is None or np.allclose(one, other)
                for one, other in [(before.shape, after.shape), (before.split, after.split)]
            )
        )

    def _solved(self, change: np.ndarray) -> np.ndarray:
        return change if self._inverse is None else change @ self._inverse

    def _given_the_others(self, draws: graphs.Draws) -> tuple[np.ndarray, np.ndarray]:
        """The prior mean and SD of a shift in each line's log rate, the other lines' held fixed."""
        rv: Any = self.effect
        base, unit = (self._level(self._moved(rv, draws, by))[0] for by in (0, 1))
        scales, (mean, sd) = self._solved(unit - base), self._prior(draws)
        value = draws[rv.name] if isinstance(rv.owner.op, pm.Normal) else np.log(draws[rv.name])
        precision, pull = (scales * sd) ** -2, (mean - value) / (scales * sd**2)
        if self._inverse is not None:
            precision, pull = precision @ (self._inverse**2).T, pull @ self._inverse.T
        return pull / precision, precision**-0.5


def _varying_part(cells: Cells, n: np.ndarray, shift: np.ndarray) -> np.ndarray:
    """The terms of each line's log likelihood that change when its log rate is shifted."""
    mean = cells.mean * np.exp(shift)[..., None]
    if cells.shape is not None:
        mean = (n + cells.shape) * np.log1p(mean / cells.shape)
    return n.sum(axis=1) * shift - mean.sum(axis=-1)


def _integral(cells: Cells, n: np.ndarray, centre: np.ndarray, sd: np.ndarray) -> np.ndarray:
    """The log mean of that likelihood over a normal shift, by Gauss-Hermite around the peak."""
    peak = np.zeros(centre.shape)  # A posterior draw is already near it.
    for _ in range(_NEWTON_STEPS):
        fitted = information = cells.mean * np.exp(peak)[..., None]
        if cells.shape is not None:
            share = fitted / (fitted + cells.shape)
            fitted = (n + cells.shape) * share
            information = fitted * (1 - share)
        curvature = information.sum(axis=-1) + sd**-2
        slope = n.sum(axis=1) - fitted.sum(axis=-1) - (peak - centre) / sd**2
        peak += (slope / curvature).clip(-1, 1)
    width = curvature**-0.5
    terms = [
        _varying_part(cells, n, shift := peak + width * node)
        + (node**2 - ((shift - centre) / sd) ** 2) / 2
        + np.log(weight / _WEIGHTS.sum())
        for node, weight in zip(_NODES, _WEIGHTS, strict=True)
    ]
    return special.logsumexp(terms, axis=0) + np.log(width / sd)
