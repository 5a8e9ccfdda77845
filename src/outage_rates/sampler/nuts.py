"""The No-U-Turn sampler's transitions, to be compiled together with one model's density.

This is the multinomial form of Betancourt (2017), with the U-turn rule of Hoffman and Gelman
(2014). It moves in coordinates y that warm-up has made nearly round: the model's point is
``scale * y``, except that its first entries are ``block @ y``.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from outage_rates.support.arithmetic import copy, dot, exp, inlined

MOST_DOUBLINGS = 10
RECORD = ("diverging", "energy", "depth", "n_steps", "step_size", "lp")
_DIVERGENT, _JITTER, _MOST_SHORTFALL = 1000.0, 0.15, 20.0

density: Any = None  # Each compiled copy of `transitions` is given its own.


class Tie(NamedTuple):
    """A last change of coordinates, by which the effects follow one slow unknown.

    With t for that unknown less `centre`, each of the last ``len(shift)`` unknowns is multiplied by
    ``exp(stretch * t)`` and then raised by ``shift * t``. The Jacobian keeps it exact.
    """

    slow: int
    centre: float
    shift: np.ndarray
    stretch: np.ndarray


def transitions(
    y: np.ndarray,
    log_step: float,
    gains: np.ndarray,
    target: float,
    doublings: int,
    scale: np.ndarray,
    block: np.ndarray,
    tie: Tie,
    strides: np.ndarray,
    momenta: np.ndarray,
    seed: int,
    points: np.ndarray,
    slopes: np.ndarray,
    outputs: np.ndarray,
    record: np.ndarray,
    work: np.ndarray,
    data: Any,
) -> float:
    """Move `y` once for each of the `momenta`, and fill in a row of four tables each time.

    A move's stride is the number of steps from one leaf of its tree to the next. With a long stride
    and one doubling this is plain Hamiltonian Monte Carlo.

    After each move the log step size goes up by its gain times the excess of the acceptance rate
    over the target, in units of the target's distance from 1. The last one is returned.
    """
    np.random.seed(seed)  # noqa: NPY002 - Numba's own stream, of which each thread has one
    size = len(y)
    ends = np.empty((2, 3, size))  # The position, momentum and force at each end of the path
    marks = np.empty((MOST_DOUBLINGS, 2, size))  # Where each unfinished subtree began
    chosen, x, slope = np.empty(size), np.empty(size), np.empty(size)
    tied, factor = np.empty(size), np.empty(size)
    for draw in range(-1, len(momenta)):
        row = max(draw, 0)
        # Without jitter, a path round a nearly normal posterior can miss its U-turn every time.
        step = math.exp(log_step) * (1 + _JITTER * (2 * _uniform() - 1))
        depth = steps = leaf = side = 0
        accepted, weight, new_weight, start, energy = 0.0, 1.0, 0.0, 0.0, 0.0
        done, diverging = draw < 0 or doublings == 0, False
        if draw >= 0:
            start = energy = new_energy = dot(momenta[row], momenta[row]) / 2 - record[row, 5]
            for end in range(2):
                copy(y, ends[end, 0])
                copy(momenta[row], ends[end, 1])
            copy(ends[0, 2], ends[1, 2])
        while True:
            if done:
                side = 0
            elif leaf == 0 and steps % strides[row] == 0:
                side, new_weight = int(_uniform() < 0.5), 0.0
            place, momentum, force = ends[side, 0], ends[side, 1], ends[side, 2]
            signed = step * (2 * side - 1)
            if done:  # Look again at the point that was chosen, for its outputs.
                copy(y, place)
                signed = 0.0
            else:
                for i in range(size):
                    momentum[i] += signed / 2 * force[i]
                    place[i] += signed * momentum[i]
            _to_model(place, scale, block, x)
            _tie(tie, x, tied, factor)
            value = density(tied, slope, outputs[row], work, data)
            value += _untie(tie, x, factor, slope)
            _to_force(slope, scale, block, force)
            if done:
                break
            kinetic = 0.0
            for i in range(size):
                momentum[i] += signed / 2 * force[i]
                kinetic += momentum[i] * momentum[i] / 2
            steps, rise = steps + 1, kinetic - value - start
            if not abs(rise) < math.inf or rise > _DIVERGENT:
                done = diverging = True
            if done or steps % strides[row]:
                continue
            share = math.exp(min(-rise, 600.0))
            accepted, new_weight = accepted + min(share, 1.0), new_weight + share
            if _uniform() * new_weight <= share:
                copy(place, chosen)
                new_energy = kinetic - value
            done, leaf = _subtree_turns(leaf, marks, place, momentum, signed), leaf + 1
            if not done and leaf == 1 << depth:
                if _uniform() * weight < new_weight:
                    copy(chosen, y)
                    energy = new_energy
                weight, depth, leaf = weight + new_weight, depth + 1, 0
                done = depth == doublings or _turns(ends[1 - side], place, momentum, signed)
        record[row, 5] = record[min(draw + 1, len(momenta) - 1), 5] = value
        record[row, 0], record[row, 1], record[row, 2] = diverging, energy, depth
        record[row, 3], record[row, 4] = steps, step
        copy(x, points[row])
        copy(slope, slopes[row])
        if steps:
            excess = (accepted / math.ceil(steps / strides[row]) - target) / (1 - target)
            log_step += gains[row] * max(excess, -_MOST_SHORTFALL)
    return log_step


@inlined
def _uniform() -> float:
    return np.random.random()  # noqa: NPY002


@inlined
def _to_model(y: np.ndarray, scale: np.ndarray, block: np.ndarray, x: np.ndarray) -> None:
    for i in range(len(y)):
        x[i] = scale[i] * y[i]
    for i in range(len(block)):
        x[i] = dot(block[i], y)


@inlined
def _tie(tie: Tie, x: np.ndarray, tied: np.ndarray, factor: np.ndarray) -> None:
    start, t = len(x) - len(tie.shift), x[tie.slow] - tie.centre
    copy(x[:start], tied)
    before, after = x[start:], tied[start:]
    for i in range(len(before)):
        factor[i] = exp(tie.stretch[i] * t)
        after[i] = before[i] * factor[i] + tie.shift[i] * t


@inlined
def _untie(tie: Tie, x: np.ndarray, factor: np.ndarray, slope: np.ndarray) -> float:
    """Take the slope back through the tie, and return the log of its Jacobian."""
    start, pull, growth = len(x) - len(tie.shift), 0.0, 0.0
    before, theirs = x[start:], slope[start:]
    for i in range(len(before)):
        pull += theirs[i] * (tie.stretch[i] * before[i] * factor[i] + tie.shift[i])
        theirs[i], growth = theirs[i] * factor[i], growth + tie.stretch[i]
    slope[tie.slow] += pull + growth
    return growth * (x[tie.slow] - tie.centre)


@inlined
def _to_force(slope: np.ndarray, scale: np.ndarray, block: np.ndarray, force: np.ndarray) -> None:
    for i in range(len(slope)):
        force[i] = scale[i] * slope[i]
    for i in range(len(block)):
        force[i] = dot(block[i], slope)  # The block is symmetric.


@inlined
def _subtree_turns(
    leaf: int, marks: np.ndarray, place: np.ndarray, momentum: np.ndarray, signed: float
) -> bool:
    """Whether any subtree that ends at this leaf turns back. Their starts lie on a stack."""
    top, rest = 0, leaf >> 1
    while rest:
        top, rest = top + (rest & 1), rest >> 1
    if leaf & 1 == 0:
        copy(place, marks[top, 0])
        copy(momentum, marks[top, 1])
    while leaf & 1:
        if _turns(marks[top], place, momentum, signed):
            return True
        top, leaf = top - 1, leaf >> 1
    return False


@inlined
def _turns(first: np.ndarray, place: np.ndarray, momentum: np.ndarray, signed: float) -> bool:
    """Whether going on at either end would bring the two ends closer."""
    there = here = 0.0
    for i in range(len(place)):
        gap = place[i] - first[0, i]
        there, here = there + gap * first[1, i], here + gap * momentum[i]
    return there * signed < 0 or here * signed < 0
