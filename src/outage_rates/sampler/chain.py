"""One chain of the No-U-Turn sampler, and how it warms up."""

import math
from collections.abc import Callable, Iterator
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from outage_rates.sampler import nuts
from outage_rates.sampler.problem import ROWS, Problem
from outage_rates.support.machine_code import machine_code

_WINDOWS = np.array([0, 5, 10, 20, 35, 60, 100, 180, 340, 400]) / 400  # Shares of the warm-up
_EARLY, _EARLY_DOUBLINGS = 0.1, 6  # Long paths are wasted until the scales are roughly right.
_SETTLED = 0.25
_MOST_LINKED = 40
_LARGE = 1000  # Unknowns
_SHORT = 2.5  # A path of more shortest ones than this is all needed for the slow unknown.
_NUMBERS_AT_ONCE = 200_000


class Moves(NamedTuple):
    """A row for each move. The columns of `record` are those of `nuts.RECORD`."""

    points: np.ndarray
    slopes: np.ndarray
    outputs: np.ndarray
    record: np.ndarray


class Chain:
    """A point, and the scales and the step size with which it moves."""

    def __init__(
        self, problem: Problem, rng: np.random.Generator, on_compile: Callable[[], None]
    ) -> None:
        size, linked = problem.unknowns, min(problem.linked, _MOST_LINKED)
        self._data, longest = _standard(problem.data)
        self._work = np.zeros((ROWS, max(longest, size) + 8))
        self._width = sum(math.prod(problem.shape(name)) for name in problem.outputs)
        self._rng, self._log_step, self._path, self._shortest = rng, -1.0, 0.0, 0.0
        self._y, self._scale, self._block = rng.uniform(-1, 1, size), np.ones(size), np.eye(linked)
        self._tie = nuts.Tie(problem.slow, 0.0, np.empty(0), np.empty(0))
        example = self._arguments(np.zeros(1), 0.0, 0)
        self._run = machine_code(nuts.transitions, example, on_compile, density=problem.density)

    def at(self, point: np.ndarray) -> Moves:
        """Go to a point, and give the one row that describes it."""
        self._rescale(point, self._scale, self._block)
        return next(self.moves(np.zeros(1), doublings=0))

    def moves(
        self, gains: np.ndarray, target: float = 0.0, doublings: int = nuts.MOST_DOUBLINGS
    ) -> Iterator[Moves]:
        """One move for each gain, in batches that are soon done. Zeros keep the step size fixed."""
        batch = min(max(_NUMBERS_AT_ONCE // len(self._y), 4), 200)
        for start in range(0, len(gains), batch):
            arguments = self._arguments(gains[start : start + batch], target, doublings)
            self._log_step = self._run(*arguments)
            yield Moves(*arguments[-6:-2])

    def warm_up(self, steps: int, target: float) -> Iterator[int]:
        """Learn the scales and the step size, and yield the number of moves as they are made.

        A scale is the geometric mean of the spread of the points and the inverse spread of the
        slopes, as in nutpie. For a normal posterior that is exact after two moves.
        """
        first = self.at(self._y)
        scale = 1 / np.sqrt(1 + np.abs(np.nan_to_num(first.slopes[0])))
        self._rescale(first.points[0], scale, np.diag(scale[: len(self._block)]))
        gains, edges = 0.4 / np.sqrt(np.arange(1, steps + 1)), (steps * _WINDOWS).astype(int)
        for start, stop in pairwise(edges):
            doublings = _EARLY_DOUBLINGS if stop <= _EARLY * steps else nuts.MOST_DOUBLINGS
            # After a short path a rejection costs more than smaller steps would.
            seen, aim = [], 1 - (1 - target) * min(self._path / 4 or 1, 1)
            for moves in self.moves(gains[start:stop], aim, doublings):
                seen.append((moves.points, moves.slopes, moves.record))
                yield len(moves.record)
            points, slopes, record = map(np.concatenate, zip(*seen, strict=True))
            if stop < steps:
                self._learn(points, slopes)
            if len(self._y) > _LARGE and stop >= _SETTLED * steps:
                self._choose_path(slopes, record)
                if stop <= steps / 2:
                    self._follow(points)
        self._log_step = np.log(record[len(record) // 4 :, nuts.RECORD.index("step_size")]).mean()

    def _learn(self, points: np.ndarray, slopes: np.ndarray) -> None:
        linked = len(self._block)
        with np.errstate(all="ignore"):
            scale = np.sqrt(points.std(axis=0) / slopes.std(axis=0))
        if (points[0] == points[-1]).all() or not (np.isfinite(scale) & (scale > 0)).all():
            return  # The chain has not moved.
        head, shrink = scale[:linked], min(1.0, linked / len(points)) ** 2
        spread, bend = (
            (1 - shrink) * (full := np.cov(each.T)) + shrink * np.diag(np.diag(full))
            for each in (points[:, :linked] / head, slopes[:, :linked] * head)
        )
        root = _power(bend, 0.5)
        half = head[:, None] * np.linalg.solve(root, _power(root @ spread @ root, 0.25))
        left, lengths, _ = np.linalg.svd(half)
        self._rescale(points[-1], scale, (left * lengths) @ left.T)

    def _choose_path(self, slopes: np.ndarray, record: np.ndarray) -> None:
        """Give a large problem paths of a set length, in place of the U-turn rule.

        That rule heeds the thousands of effects, and so stops too soon for a slow variance, or
        else misses the turn and goes round several times. A quarter turn suits the effects, and a
        slow direction needs as many times that as its marginal SD exceeds its conditional one.
        """
        if not self._path:
            steps, size = (record[:, nuts.RECORD.index(name)] for name in ("n_steps", "step_size"))
            self._shortest = max(2.0, np.quantile(steps * size, 0.2) / 2)
        ratio = (slopes[:, : len(self._block)] @ self._block).var(axis=0).max()
        self._path = max(self._shortest, min(1.6 * ratio, 20))

    def _follow(self, points: np.ndarray) -> None:
        """Measure how each effect's mean and spread move with the slow unknown, and tie them to it.

        The model's own coordinates do this roughly, but over thousands of effects the rest adds up.
        """
        tie, effects = self._tie, slice(len(self._block), None)
        nudge = np.zeros(len(self._y))
        nudge[tie.slow] = size = 1e-4
        change = [self.at(x + nudge).slopes[0] - self.at(x).slopes[0] for x in points]
        bend, x = np.array(change)[:, effects] / size, points[:, effects]
        variance, mean = self._scale[effects] ** 2, x.mean(axis=0)
        slope_in_x = (bend * (x - mean)).mean(axis=0) / (x.var(axis=0) + 1e-12)
        stretch = np.nan_to_num(variance * slope_in_x / 2).clip(-1, 1)
        shift = np.nan_to_num(variance * bend.mean(axis=0)) - stretch * mean
        if len(tie.shift):
            self._tie = tie._replace(shift=tie.shift + shift, stretch=tie.stretch + stretch)
        else:
            self._tie = nuts.Tie(tie.slow, float(points[:, tie.slow].mean()), shift, stretch)

    def _rescale(self, point: np.ndarray, scale: np.ndarray, block: np.ndarray) -> None:
        self._y, self._scale, self._block = point / scale, scale, np.ascontiguousarray(block)
        self._y[: len(block)] = np.linalg.solve(block, point[: len(block)])

    def _arguments(self, gains: np.ndarray, target: float, doublings: int) -> tuple:
        moves, size = len(gains), len(self._y)
        paths = self._path * self._rng.uniform(0.5, 1.5, moves)
        if 0 < self._path < _SHORT * self._shortest:
            # Half a turn only mirrors an effect, and leaves its spread unmixed. Among thousands,
            # some R-hat would then fail by chance. So every other path is a quarter turn.
            paths[1::2] = self._shortest * self._rng.uniform(0.65, 0.95, moves // 2)
        steps = paths / math.exp(self._log_step)
        strides = steps.round().clip(1, 2**nuts.MOST_DOUBLINGS).astype(np.int64)
        doublings = min(doublings, 1) if self._path else doublings
        settings = (self._log_step, gains, target, doublings, self._scale, self._block, self._tie)
        chance = (strides, self._rng.standard_normal((moves, size)), int(self._rng.integers(2**32)))
        tables = (np.empty((moves, n)) for n in (size, size, self._width, len(nuts.RECORD)))
        return (self._y, *settings, *chance, *tables, self._work, self._data)


def _power(matrix: np.ndarray, power: float) -> np.ndarray:
    values, vectors = np.linalg.eigh(matrix)
    return (vectors * values.clip(1e-14 * values[-1]) ** power) @ vectors.T


def _standard(data: Any) -> tuple[Any, int]:
    """The data in the types for which the code is compiled, and the length of their longest."""
    if hasattr(data, "_fields"):
        parts, lengths = zip(*map(_standard, data), strict=True)
        return type(data)(*parts), 0 if hasattr(data, "column") else max(lengths)
    if np.ndim(data) == 0:
        return float(data), 0
    kind = float if np.asarray(data).dtype.kind == "f" else np.uint32
    return np.array(data, kind, order="C"), max(np.shape(data))
