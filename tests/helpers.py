"""Small grids and fits made by hand, and the way to the real records."""

import os
import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import xarray as xr

from outage_rates import Fit
from outage_rates.diagnostics import Convergence
from outage_rates.synthetic.generator import simulated_counts

ROOT = Path(__file__).parents[1]
SHARED = ROOT.parent / "shared" / "data"
SIGMAS = 5
"""Chance exceeds so many standard errors less than once in a million comparisons."""


def real(name):
    path = SHARED / name
    if not path.exists():
        pytest.skip("BPA's records are not part of the project; they belong in ../shared/data")
    return path


def lines_of(*rows):
    """Lines named a, b, c... from (buses, miles) or (buses, miles, districts), a letter each."""
    table = [(230.0, float(row[1]), tuple("".join(row[2:])), tuple(row[0])) for row in rows]
    names = pd.Index([chr(97 + i) for i in range(len(rows))], name="line")
    return pd.DataFrame(table, names, ["voltage_kv", "length_miles", "districts", "buses"])


def fit_of(lines, rates, yearly=None, **parameters):
    """A fit with these draws of the rates: the extended model's if `k` is given."""
    yearly = np.zeros((len(lines), 1), int) if yearly is None else np.asarray(yearly)
    variables = {"rate": (("chain", "draw", "line"), np.asarray(rates, np.float32)[None])}
    for name, value in parameters.items():
        variables[name] = ("chain", "draw"), np.broadcast_to(value, (1, len(rates))).astype(float)
    return Fit(
        simulated_counts(lines, yearly),
        xr.Dataset(variables, {"line": list(lines.index)}),
        xr.Dataset(),
        Convergence(1.0, 1000, 1000, 0),
        {"model": "extended" if "k" in parameters else "paper"},
    )


def assert_within(found, truth, error):
    """Estimates lie within `SIGMAS` of their standard errors of the truth."""
    gaps = np.abs(np.asarray(found, float) - np.asarray(truth, float))
    assert (gaps <= SIGMAS * np.asarray(error, float)).all(), (found, truth, error)


def assert_mean(draws, truth):
    """Independent draws, along the first axis, have this mean."""
    draws = np.asarray(draws, float)
    assert_within(draws.mean(axis=0), truth, draws.std(axis=0) / np.sqrt(len(draws)))


def assert_share(found, truth, trials):
    assert_within(found, truth, np.sqrt(truth * (1 - truth) / trials))


def chain_mean(draws):
    """The mean of (chain, draw, ...) draws, and its Monte Carlo error by ArviZ."""
    import arviz as az

    draws = np.asarray(draws, float)
    error = az.mcse(az.from_dict({"posterior": {"x": draws}}))["x"]
    return draws.mean(axis=(0, 1)), error.to_numpy()


def assert_chain_mean(draws, truth, error_of_truth=0.0):
    mean, error = chain_mean(draws)
    assert_within(mean, truth, np.hypot(error, error_of_truth))


def allowed(name):
    """A file's name, less the characters that this system forbids."""
    return re.sub('[<>"]', "", name) if os.name == "nt" else name


def at_a_point(define, data, **fixed):
    """A translated model in plain PyMC: a point, and there its outputs, variables and density."""
    import pymc as pm
    import pytensor.tensor as pt

    rng = np.random.default_rng(0)
    with pm.Model() as model:
        outputs = define(type(data)(*map(pt.as_tensor, data)))
    named = {each.name: each for each in model.free_RVs + model.potentials}
    values = model.replace_rvs_by_values([*outputs, *named.values()])
    point = {k: v + rng.normal(0, 0.5, v.shape) for k, v in model.initial_point().items()} | fixed
    found = model.compile_fn([*values, model.logp()], inputs=model.value_vars, mode="FAST_COMPILE")(
        point
    )
    x = np.concatenate([np.ravel(point[each.name]) for each in model.value_vars])
    return x, found[: len(outputs)], dict(zip([*named, "logp"], found[len(outputs) :], strict=True))


def for_release(*cases):
    """Long cases of a sweep, which `make test-release` runs."""
    return [pytest.param(case, marks=pytest.mark.release) for case in cases]
