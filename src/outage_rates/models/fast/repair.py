"""The model of repair times, in coordinates that suit few outages and many alike."""

import math
from typing import NamedTuple

import numpy as np
from scipy import linalg, sparse, special

from outage_rates.models import repair
from outage_rates.models.fast.terms import effect, effect_slopes, normal
from outage_rates.sampler.problem import Problem
from outage_rates.support.arithmetic import (
    Sparse,
    add_product,
    add_transposed,
    copy,
    dot,
    entries,
    exp,
    fill,
    inlined,
    log,
)

TARGET_ACCEPT = 0.8
_GROUPS = ("cause", "year", "line")
_REPAIR, _WIDTHS = math.log(200), (1.0, 1.2, 2.0)
_GLOBALS = 12
_NODES = ((-(0.6**0.5), 5 / 9), (0.0, 8 / 9), (0.6**0.5, 5 / 9))  # Gauss and Legendre's
_NARROW = 0.05  # Over so short a span, those three give the normal integral to 12 digits.


class Data(NamedTuple):
    """What `density` needs. From `basis` on, it only places the sampler's coordinates."""

    gap: np.ndarray
    middle: np.ndarray  # Each distinct span of log minutes. The first is all that is counted.
    half: np.ndarray
    span: np.ndarray  # With the next two: each outage
    cell: np.ndarray  # Its cause and year together
    line: np.ndarray
    voltage: np.ndarray  # Of each line
    edges: np.ndarray  # Where each group's effects begin
    cells: np.ndarray  # The places among them of each cell's cause, and in a second row its year
    basis: Sparse  # From coordinates to the effects of causes and years
    starts: np.ndarray  # Where each group's coordinates begin
    information: np.ndarray
    guess: np.ndarray
    weight: np.ndarray


def problem(model: repair.RepairModel) -> Problem:
    """The twin of `outage_rates.models.repair.prepared`."""
    given, sizes = model.data, [len(model.coords[name]) for name in _GROUPS]
    bounds, span = np.unique(np.c_[given["least"], given["most"]], axis=0, return_inverse=True)
    low, high = given["log_minutes"][bounds].T
    low, high = np.r_[given["log_minutes"][0], low], np.r_[1e3, high]

    # A rough logistic regression of whether an outage was more than switching
    slow = special.expit((low[1:][span] - np.log(18)) / 0.35)
    odds = np.full(len(slow), special.logit((slow.sum() + 1) / (len(slow) + 2)))
    bases, information, guess, weight = [], [], [], []
    for name, size in zip(_GROUPS, sizes, strict=True):
        chance = special.expit(odds)
        known = np.bincount(given[name], chance * (1 - chance), size) + 1e-9
        score = np.bincount(given[name], slow - chance, size)
        odds += (score / (known + 4))[given[name]]
        weight.append(known / known.sum() - 1 / size)
        basis, rough = sparse.eye_array(size), score / known
        if name != "line":  # These are so well known that their mean must be left out altogether.
            zero_sum = linalg.null_space(np.ones((1, size)))
            jointly = np.diag(known) - np.outer(known, known) / known.sum()
            known, axes = np.linalg.eigh(zero_sum.T @ jointly @ zero_sum)
            basis = sparse.csr_array(zero_sum @ axes)
        bases.append(basis)
        information.append(known.clip(0))
        guess.append(rough @ basis)
    edges = np.cumsum([0, *sizes])
    voltage = np.zeros(sizes[2])
    voltage[given["line"]] = given["voltage"]
    order = np.argsort(given["line"], kind="stable")
    data = Data(
        gap=np.array(repair.GAP),
        middle=(low + high) / 2,
        half=(high - low) / 2,
        span=span[order] + 1,
        cell=(given["cause"] * sizes[1] + given["year"])[order],
        line=given["line"][order],
        voltage=voltage,
        edges=edges,
        cells=np.indices(sizes[:2]).reshape(2, -1) + edges[:2, None],
        basis=entries(sparse.block_diag(bases[:2])),
        starts=np.cumsum([0, *map(len, guess)]),
        information=np.concatenate(information),
        guess=np.concatenate(guess),
        weight=np.concatenate(weight),
    )
    names = ["centre", "width", "cut_1", "cut_2", "slope"]
    names += [f"{name}_{part}" for part in ("sd", "effect") for name in _GROUPS]
    outputs, unknowns = {name: repair.OUTPUTS[name] for name in names}, _GLOBALS + len(data.guess)
    return Problem(density, data, unknowns, unknowns - sizes[2], outputs, model.coords, slow=11)


@inlined
def density(
    x: np.ndarray, slope: np.ndarray, out: np.ndarray, work: np.ndarray, data: Data
) -> float:
    """Each normal integral is found once for all the outages that lasted equally long."""
    n, spans, size = len(data.span), len(data.half), len(data.guess)
    free, d_free, effects = x[_GLOBALS:], slope[_GLOBALS:], out[_GLOBALS:]
    within, by_centre, by_width, each = work[0:3], work[3:6], work[6:9], work[9:12]
    coordinate, slowness, kept = work[12, :size], work[13, :n], work[16:19]

    total, under, over = 0.0, 50 * exp(x[1] - x[0] - 1), exp(x[2] - x[1])
    middle = _REPAIR + x[1]
    centres = middle - 1 - log(1 + under), middle, middle + 2 + log(1 + over)
    for kind in range(3):
        centre, width = centres[kind], _WIDTHS[kind] * exp(x[3 + kind])
        shift, slope[kind] = normal(x[kind], 0.0, 0.7)
        stretch, slope[3 + kind] = normal(x[3 + kind], 0.0, 0.25)
        sd = exp(x[9 + kind])  # There are three groups of effects, too.
        total, slope[9 + kind] = total + shift + stretch + 2 * x[9 + kind] - 4 * sd, 2 - 4 * sd
        out[kind], out[3 + kind], out[9 + kind] = centre, width, sd
        _integrals(data, centre, width, within[kind], by_centre[kind], by_width[kind])
    for group in range(3):
        start, stop, precision = data.starts[group], data.starts[group + 1], 1 / out[9 + group] ** 2
        given, found = free[start:stop], coordinate[start:]
        information, guess = data.information[start:], data.guess[start:]
        for j in range(len(given)):
            found[j], term = effect(given[j], precision, information[j], guess[j])
            total += term
    fill(effects[: data.edges[2]], 0.0)
    add_product(data.basis, coordinate, effects)
    lines = effects[data.edges[2] :]
    _centred(coordinate[data.starts[2] :], lines)
    # The data tell best where the first cut lies among the outages. The shift has Jacobian 1.
    cut, gap = x[6] + dot(data.weight, effects), data.gap[0] * exp(x[7])
    out[6], out[7], out[8] = cut, cut + gap, x[8]
    (one, d_cut), (two, d_gap_factor) = normal(cut, -0.7, 1.0), normal(x[7], 0.0, data.gap[1])
    three, d_slope = normal(x[8], 0.0, 0.5)
    total += one + two + three

    # An outage's odds of being more than switching are its line's times its cell's.
    cause, year, voltage_slope = data.cells[0], data.cells[1], x[8]
    by_line, by_cell = work[14, : len(lines)], work[15, : len(cause)]
    for j in range(len(lines)):
        by_line[j] = exp(lines[j] + voltage_slope * data.voltage[j])
    for j in range(len(cause)):
        by_cell[j] = exp(effects[cause[j]] + effects[year[j]] - cut)
    counted = 1 / within[0, 0], 1 / within[1, 0], 1 / within[2, 0]
    first, second, third = each[0], each[1], each[2]
    short, medium, long = within[0], within[1], within[2]
    for i in range(n):
        slowness[i], span = by_line[data.line[i]] * by_cell[data.cell[i]], data.span[i]
        first[i], second[i], third[i] = short[span], medium[span], long[span]
    beyond, d_gap = exp(-gap), 0.0
    for i in range(n):
        odds, far = slowness[i], slowness[i] * beyond
        both = 1 / ((1 + odds) * (1 + far))
        quick, bounded = (1 + far) * both, (1 + odds) * both
        a, b, c = first[i] * counted[0], second[i] * counted[1], third[i] * counted[2]
        between, rest = (odds - far) * both, far * bounded
        chance = quick * a + between * b + rest * c
        inverse = 1 / chance
        d_second = bounded * rest * (b - c) * inverse
        d_both = quick * odds * quick * (a - b) * inverse + d_second
        total, d_cut, d_gap = total + log(chance), d_cut + d_both, d_gap + d_second
        slowness[i], first[i] = -d_both, quick * inverse
        second[i], third[i] = between * inverse, rest * inverse

    for kind in range(3):
        copy(within[kind, :spans], kept[kind])
        fill(within[kind, :spans], 0.0)
    fill(by_line, 0.0)
    fill(by_cell, 0.0)
    for i in range(n):  # These five now gather slopes.
        span = data.span[i]
        short[span] += first[i]
        medium[span] += second[i]
        long[span] += third[i]
        by_line[data.line[i]] += slowness[i]
        by_cell[data.cell[i]] += slowness[i]
    for kind in range(3):
        d_within = within[kind, :spans]
        d_within[0] = -dot(d_within, kept[kind]) * counted[kind]
        d_centre = dot(d_within, by_centre[kind]) * counted[kind] / out[3 + kind]
        slope[kind] += d_centre * (under / (1 + under), 0.0, over / (1 + over))[kind]
        slope[1] += d_centre / (1 + (under, 0.0, over)[kind])
        slope[3 + kind] += dot(d_within, by_width[kind]) * counted[kind]
    slope[6], slope[7] = d_cut, d_gap_factor + gap * d_gap
    slope[8] = d_slope + dot(by_line, data.voltage)
    d_effects, weight = first[: data.edges[2]], data.weight[data.edges[2] :]
    for j in range(len(d_effects)):
        d_effects[j] = d_cut * data.weight[j]
    for j in range(len(cause)):
        d_effects[cause[j]] += by_cell[j]
        d_effects[year[j]] += by_cell[j]
    for j in range(len(lines)):
        by_line[j] += d_cut * weight[j]
    fill(coordinate[: data.starts[2]], 0.0)
    add_transposed(data.basis, d_effects, coordinate)
    _centred(by_line, coordinate[data.starts[2] :])
    for group in range(3):
        start, stop, precision = data.starts[group], data.starts[group + 1], 1 / out[9 + group] ** 2
        given, found, d_given = free[start:stop], coordinate[start:], d_free[start:]
        information, guess, dlog_variance = data.information[start:], data.guess[start:], 0.0
        for j in range(len(given)):
            slopes = effect_slopes(found[j], given[j], precision, information[j], guess[j])
            d_given[j], dlog_variance = slopes[0], dlog_variance + slopes[1]
        slope[9 + group] += 2 * dlog_variance
    return total


@inlined
def _centred(values: np.ndarray, result: np.ndarray) -> None:
    total = 0.0
    for j in range(len(values)):
        total += values[j]
    mean = total / len(values)
    for j in range(len(values)):
        result[j] = values[j] - mean


@inlined
def _integrals(
    data: Data,
    centre: float,
    width: float,
    within: np.ndarray,
    by_centre: np.ndarray,
    by_width: np.ndarray,
) -> None:
    """Twice the chance of each span, and its slopes in centre / width and in ln width."""
    height, inverse = math.sqrt(2 / math.pi), 1 / width
    for j in range(len(data.half)):
        middle, half = (data.middle[j] - centre) * inverse, data.half[j] * inverse
        plain = once = twice = 0.0
        for node, weight in _NODES:
            z = middle + half * node
            part = height * half * weight * exp(-z * z / 2)
            plain, once, twice = plain + part, once + part * z, twice + part * (z * z - 1)
        within[j], by_centre[j], by_width[j] = plain, once, twice
    for j in range(len(data.half)):
        middle, half = (data.middle[j] - centre) * inverse, data.half[j] * inverse
        if half * (1 + abs(middle)) > _NARROW:
            low, high = middle - half, middle + half
            within[j] = math.erfc(low * 0.5**0.5) - math.erfc(high * 0.5**0.5)
            at_low, at_high = height * exp(-low * low / 2), height * exp(-high * high / 2)
            by_centre[j], by_width[j] = at_low - at_high, low * at_low - high * at_high
