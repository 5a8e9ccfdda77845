"""What the extended model knows about a line: columns of effects, each with a normal prior."""

import numpy as np
import pandas as pd
from scipy import sparse

from outage_rates import network

TYPICAL_MILES = 15.0
"""The length at which half of a line's outages are taken to start along its route."""

FIELD_RANGES = (5.0, 15.0, 45.0)
"""Miles. The network field is a sum of fields with these ranges, each with a learnt size."""

_CLASS_EDGES = [0, 100, 200, 300, 400, 600, np.inf]
_CLASS_NAMES = ["under 100", "100-199", "200-299", "300-399", "400-599", "600 and over"]
_KNOTS_PER_LINE = 8


def voltage_class(lines: pd.DataFrame) -> pd.Series:
    """Each line's voltage class, in kV."""
    classes = pd.cut(lines["voltage_kv"], _CLASS_EDGES, right=False, labels=_CLASS_NAMES)
    return classes.cat.remove_unused_categories().rename("voltage_class")


def length_curve(lines: pd.DataFrame) -> pd.DataFrame:
    """A trend in log length, and a bump at every doubling of length to bend it."""
    doublings = np.log2(lines["length_miles"].to_numpy(float) / TYPICAL_MILES)
    knots = np.arange(-8, 6)
    bumps = np.exp(-0.5 * (doublings.clip(knots[0], knots[-1])[:, None] - knots) ** 2)
    bumps /= np.linalg.norm(bumps, axis=1, keepdims=True)
    names = [f"length near {TYPICAL_MILES * 2.0**knot:.3g} miles" for knot in knots]
    curve = pd.DataFrame(bumps, index=lines.index, columns=names)
    return curve.assign(**{"length trend": doublings / 2})


def voltage_effects(lines: pd.DataFrame) -> pd.DataFrame:
    """A trend in log voltage and a step for each class, both fading out on short lines.

    Voltage sets insulation and clearance along the route, and a short line has little route.
    """
    effects = pd.get_dummies(voltage_class(lines), dtype=float).add_prefix("kV ")
    effects["voltage trend"] = np.log2(lines["voltage_kv"] / 200)
    return effects.mul(lines["length_miles"] / (lines["length_miles"] + TYPICAL_MILES), axis=0)


def district_effects(lines: pd.DataFrame) -> sparse.csr_array:
    """A column per district, shared equally among those that a line crosses."""
    crossed = lines["districts"].reset_index(drop=True).explode().dropna()
    codes, names = pd.factorize(crossed, sort=True)
    entries = (np.ones(len(crossed)), (crossed.index.to_numpy(), codes))
    return _unit_rows(sparse.csr_array(entries, shape=(len(lines), len(names))))


def network_field(lines: pd.DataFrame, miles: float) -> sparse.csr_array:
    """B for a smooth random field B z along the network, with range `miles`.

    Independent effects sit on lines spaced half the range apart, and each line averages those
    nearest to it. Its covariance B B' is therefore valid on any network.
    """
    pairs = network.near_pairs(lines, 3 * miles)
    near = pd.DataFrame({"line": pairs.row, "knot": pairs.col, "miles": pairs.data})
    close = near[near["miles"] <= miles / 2]
    neighbours = sparse.csr_array((np.ones(len(close)), (close["line"], close["knot"])))
    covered, knots = np.zeros(len(lines), dtype=bool), []
    for line in np.argsort(lines["length_miles"].to_numpy(), kind="stable"):
        if not covered[line]:
            knots.append(line)
            covered[neighbours.indices[neighbours.indptr[line] : neighbours.indptr[line + 1]]] = 1
    near = near[near["knot"].isin(knots)].sort_values(["miles", "knot"])
    near = near.groupby("line").head(_KNOTS_PER_LINE)
    entries = (np.exp(-near["miles"] / miles), (near["line"], near["knot"]))
    return _unit_rows(sparse.csr_array(entries, shape=pairs.shape)[:, sorted(knots)])


def _unit_rows(matrix: sparse.csr_array) -> sparse.csr_array:
    norms = np.sqrt((matrix**2).sum(axis=1))
    return sparse.diags_array(1 / np.where(norms > 0, norms, 1)) @ matrix
