"""The twin of `outage_rates.models.unseen.condition`, which all three fast models share.

Among lines of one kind, the term depends only on the expected count. So its integral is taken at a
few evenly spaced logs of that, and a cubic spline joins them, to about five decimals.
"""

from typing import NamedTuple

import numpy as np

from outage_rates.counts import Counts
from outage_rates.models import unseen
from outage_rates.models.fast.terms import normal
from outage_rates.support.arithmetic import dot, exp, fill, inlined, log

_LOW, _STEP, _KNOTS = -28.0, 0.25, 168  # The term is flat beyond them.


class Unseen(NamedTuple):
    """What `condition` needs. Lines of a kind have one chance of being listed, and one exposure."""

    line: np.ndarray  # Those that it applies to, kind by kind
    edges: np.ndarray  # Where each kind begins
    example: np.ndarray  # With the next two: a line of each kind, its group and if it is in service
    group: np.ndarray
    serving: np.ndarray
    prior: np.ndarray  # With the next: a row for each learnt chance
    quiet: np.ndarray
    knots: np.ndarray
    nodes: np.ndarray
    weights: np.ndarray
    floor: float
    hidden: float  # Roughly the share of lines that are unseen. It only places coordinates.


def prepared(counts: Counts, *, effects: bool = True) -> tuple[Unseen, dict, dict[str, list]]:
    """The data, the outputs and their coordinates. Without `effects`, one node is exact."""
    groups, totals = unseen.groups(counts), counts.totals.to_numpy()
    line, serving = np.flatnonzero(groups.of != unseen.ALWAYS), counts.in_service.to_numpy(float)
    facts = np.column_stack([groups.of, serving, counts.exposure])[line]
    _, first, kind = np.unique(facts, axis=0, return_index=True, return_inverse=True)
    quiet = np.bincount(groups.of[totals == 0], minlength=unseen.LEARNT + len(groups.priors))
    data = Unseen(
        line=line[np.argsort(kind, kind="stable")],
        edges=np.r_[0, np.bincount(kind).cumsum()],
        example=line[first],
        group=groups.of[line[first]],
        serving=serving[line[first]],
        prior=np.array(list(groups.priors.values()), float).reshape(-1, 2),
        quiet=quiet[unseen.LEARNT :].astype(float),
        knots=np.exp(_LOW + _STEP * np.arange(_KNOTS)),
        nodes=unseen.NODES if effects else np.zeros(1),
        weights=unseen.WEIGHTS if effects else np.ones(1),
        floor=unseen.FLOOR,
        hidden=(totals[line] == 1).sum() / max((totals > 0).sum(), 1),
    )
    outputs = {} if groups.whole else {unseen.CHANCE: ("source",), unseen.RATE: ()}
    return data, outputs, {"source": list(groups.priors)}


@inlined
def condition(
    x: np.ndarray,
    slope: np.ndarray,
    out: np.ndarray,
    work: np.ndarray,
    log_rate: np.ndarray,
    sd: float,
    gamma: bool,
    data: Unseen,
) -> tuple[float, float]:
    """The term's value and its slope in `sd`, where a count is negative binomial given its effect.

    `x` and `slope` begin with the learnt chances' log odds, and `out` with the two outputs. The
    first two rows of `work` bring each kind's exposure and shape. They take back the slopes in the
    logs of those, and the third row the slope in `log_rate` of each of `data.line`. `gamma` says
    that the rate itself is the Gamma variable, so that a quiet record lowers it.
    """
    time, shape, d_line, value, share = work[0], work[1], work[2], work[3], work[4]
    some, by_shape, by_sd, rate, learnt = work[5], work[6], work[7], work[8], len(data.quiet)
    total = d_sd = hidden = 0.0
    for g in range(learnt):
        out[g] = 1 / (1 + exp(-x[g]))
        term, slope[g] = normal(x[g], data.prior[g, 0], data.prior[g, 1])
        total += term + data.quiet[g] * log(out[g])
        slope[g] += data.quiet[g] * (1 - out[g])

    for kind in range(len(data.example)):
        lines, place = (
            data.line[data.edges[kind] : data.edges[kind + 1]],
            d_line[data.edges[kind] :],
        )
        origin, first, last = _LOW - log(time[kind]), _KNOTS, 0
        for i in range(len(lines)):
            at = (log_rate[lines[i]] - origin) / _STEP
            place[i] = min(at, _KNOTS - 4.0) if at > 2 else 2.0  # NaN too must give an index.
            first, last = min(first, int(place[i]) - 2), max(last, int(place[i]) + 4)
        n, g = last - first, int(data.group[kind]) - 2
        q = out[g] if g >= 0 else 0.0
        _integrate(data.knots[first:last], shape[kind], sd, gamma, work[3:], data)
        for k in range(n):
            value[k] = -log(q + (1 - q) * some[k] + data.floor)
        _spline(place[: len(lines)], first, value[:n], share[:n], work[9])
        total += dot(share[:n], value)
        dlog_shape = dlog_time = d_odds = theirs = 0.0
        for k in range(n):
            pull = share[k] * (1 - q) / (q + (1 - q) * some[k] + data.floor)
            dlog_shape, d_sd = dlog_shape - pull * by_shape[k], d_sd - pull * by_sd[k]
            d_odds, theirs = d_odds - pull * q * (1 - some[k]), theirs + pull * rate[k]
        for i in range(len(lines)):
            dlog_time += place[i]
        if g >= 0:
            slope[g] += d_odds
        hidden += theirs * data.serving[kind] / time[kind]
        time[kind], shape[kind] = dlog_time, dlog_shape
    out[learnt] = hidden
    return total, d_sd


@inlined
def _integrate(
    means: np.ndarray, shape: float, sd: float, gamma: bool, work: np.ndarray, data: Unseen
) -> None:
    """At each mean: the chance of an outage, its slopes, and the mean of the lines with none."""
    weight, factor, nodes = work[0], work[1], data.nodes
    for j in range(len(nodes)):
        weight[j] = data.weights[j] * exp(-sd * nodes[j] / 2 - sd * sd / 8)
        factor[j] = exp(sd * nodes[j] + sd * sd / 2)
    for k in range(len(means)):
        some = by_shape = by_sd = rate = 0.0
        for j in range(len(nodes)):
            mean = means[k] * factor[j]
            ln = shape * log(1 + mean / shape)
            none = weight[j] * exp(-ln)
            fall = none * mean / (1 + mean / shape)
            some, by_shape = some + weight[j] - none, by_shape + none * ln - fall
            by_sd += (nodes[j] + sd) * fall - (nodes[j] / 2 + sd / 4) * (weight[j] - none)
            rate += fall if gamma else none * mean
        work[2, k], work[3, k], work[4, k], work[5, k] = some, by_shape, by_sd, rate


@inlined
def _spline(
    place: np.ndarray, first: int, value: np.ndarray, share: np.ndarray, spare: np.ndarray
) -> None:
    """Each knot's `share` in the sum of the values at these places, which become the slopes."""
    n = len(value)
    _sharpen(value, share)
    fill(spare[:n], 0.0)
    for i in range(len(place)):
        k, t = int(place[i]) - first, place[i] - int(place[i])
        s, a, b, c, d = 1 - t, share[k - 1], share[k], share[k + 1], share[k + 2]
        place[i] = (s * s * (b - a) / 2 + (0.5 + s * t) * (c - b) + t * t * (d - c) / 2) / _STEP
        spare[k - 1] += s * s * s / 6
        spare[k] += 2 / 3 - t * t * (1 + s) / 2
        spare[k + 1] += 2 / 3 - s * s * (1 + t) / 2
        spare[k + 2] += t * t * t / 6
    _sharpen(spare[:n], share)


@inlined
def _sharpen(source: np.ndarray, target: np.ndarray) -> None:
    """A B-spline blurs its values. This undoes that, and is its own transpose."""
    n = len(source)
    for k in range(n):
        around = (source[k - 1] if k else 0.0) + (source[k + 1] if k + 1 < n else 0.0)
        target[k] = (8 * source[k] - around) / 6
