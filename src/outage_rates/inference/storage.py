"""The layout of ``posterior.nc``. Format 2 adds categories, units, retirements and models."""

import json
from dataclasses import asdict
from datetime import date
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from outage_rates.counts import YEAR, Counts
from outage_rates.diagnostics import Convergence
from outage_rates.errors import InputError
from outage_rates.listing import Listing
from outage_rates.years import Calendar

FORMAT_VERSION = 2
_NAME_LISTS = ("districts", "buses")

type Parts = tuple[Counts, xr.Dataset, xr.Dataset, Convergence, dict[str, Any], tuple[str, ...]]
"""What is stored of a fit, in the order of its fields."""


def to_tree(parts: Parts) -> xr.DataTree:
    """The groups of the file, as ArviZ names them."""
    counts, posterior, sample_stats, convergence, settings, notes = parts
    coords = {"line": posterior["line"], "year": counts.years}
    attributes = counts.lines.drop(columns=list(_NAME_LISTS)).infer_objects()
    numbers = attributes.select_dtypes(["number", "bool"])
    categories = attributes.drop(columns=numbers.columns)
    constants: dict[str, Any] = {
        "exposure": (("line", "year"), counts.exposure.to_numpy(float)),
        "line_attribute": (("line", "attribute"), numbers.to_numpy(float, na_value=np.nan)),
    }
    labels = {"attribute": list(numbers.columns)}
    for name in _NAME_LISTS:
        constants[name] = ("line", counts.lines[name].map(json.dumps).to_numpy(object))
    if categories.size:
        text = categories.astype("str").fillna("").to_numpy(object)
        constants["line_category"] = (("line", "category"), text)
        labels["category"] = list(categories.columns)
    observed = {"outages": (("line", "year"), counts.yearly.to_numpy(np.int64))}
    about = {
        "format_version": FORMAT_VERSION,
        "source": counts.source,
        "simulated": int(counts.simulated),
        "exposure_unit": counts.exposure_unit,
        "retired": json.dumps(dict(counts.retired)),
        "filled": json.dumps(dict(counts.filled)),
        "split_from": json.dumps(dict(counts.split_from)),
        "treatments": json.dumps(dict(counts.treatments)),
        "listing": json.dumps(counts.listing and vars(counts.listing), default=sorted),
        "spans": json.dumps(counts.spans, default=str),
        "year_starts": counts.calendar.month,
        "line_columns": json.dumps(list(counts.lines.columns)),
        "settings": json.dumps(settings),
        "convergence": json.dumps(asdict(convergence)),
        "notes": json.dumps(notes),
    }
    return xr.DataTree.from_dict(
        {
            "/": xr.Dataset(attrs=about),
            "posterior": posterior,
            "sample_stats": sample_stats,
            "observed_data": xr.Dataset(observed, coords),
            "constant_data": xr.Dataset(constants, coords | labels),
        }
    )


def to_bytes(parts: Parts) -> memoryview:
    """The whole file."""
    return to_tree(parts).to_netcdf(engine="h5netcdf")


def read(path: str | Path) -> Parts:
    """Open a file of this format or an earlier one, or the folder that holds it."""
    path = Path(path, "posterior.nc") if Path(path).is_dir() else Path(path)
    problem = f"{path} is not a posterior.nc from `outage-rates fit`. Run that command to make one."
    if not path.exists():
        raise InputError(f"{path} does not exist. Give the folder that `outage-rates fit` wrote.")
    try:
        with xr.open_datatree(path, engine="h5netcdf") as opened:
            tree = opened.load()
        if tree.attrs["format_version"] <= FORMAT_VERSION:
            return _from_tree(tree)
    except (OSError, KeyError, ValueError) as error:
        raise InputError(problem) from error
    raise InputError(f"{path} was written by a later release. Upgrade outage-rates to open it.")


def _from_tree(tree: xr.DataTree) -> Parts:
    constants = tree["constant_data"].dataset
    lines = pd.DataFrame(constants["line_attribute"].to_pandas())
    for place, name in enumerate(_NAME_LISTS, start=2):
        lines.insert(place, name, constants[name].to_series().map(json.loads).map(tuple))
    if "line_category" in constants:
        text = pd.DataFrame(constants["line_category"].to_pandas()).astype("str")
        lines = lines.join(text.mask(text == ""))[json.loads(tree.attrs["line_columns"])]
    listing = json.loads(tree.attrs.get("listing", "null"))
    spans = json.loads(tree.attrs.get("spans", "[]"))
    counts = Counts(
        lines.rename_axis(columns=None),
        pd.DataFrame(tree["observed_data"].dataset["outages"].to_pandas()),
        pd.DataFrame(constants["exposure"].to_pandas()),
        source=tree.attrs["source"],
        simulated=bool(tree.attrs["simulated"]),
        exposure_unit=tree.attrs.get("exposure_unit", YEAR),
        retired=json.loads(tree.attrs.get("retired", "{}")),
        filled={name: tuple(of) for name, of in json.loads(tree.attrs.get("filled", "{}")).items()},
        split_from=json.loads(tree.attrs.get("split_from", "{}")),
        treatments={k: tuple(v) for k, v in json.loads(tree.attrs.get("treatments", "{}")).items()},
        listing=listing and Listing(frozenset(listing["inventory"]), listing["other_rows"]),
        spans=tuple((date.fromisoformat(a), date.fromisoformat(b)) for a, b in spans),
        calendar=Calendar(int(tree.attrs.get("year_starts", 1))),
    )
    return (
        counts,
        tree["posterior"].to_dataset(),
        tree["sample_stats"].to_dataset(),
        Convergence(**json.loads(tree.attrs["convergence"])),
        json.loads(tree.attrs["settings"]),
        tuple(json.loads(tree.attrs["notes"])),
    )
