"""Fits kept in a folder for chapters to share. Unlike ``posterior.nc``, this is scratch."""

import hashlib
import json
import zipfile
from collections.abc import Callable
from contextlib import suppress
from dataclasses import asdict
from functools import cache
from importlib.metadata import version
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr
from filelock import FileLock

from outage_rates.counts import Counts, fingerprint
from outage_rates.diagnostics import Convergence
from outage_rates.output import write_files
from outage_rates.posterior import Fit


def kept(folder: Path, counts: Counts, settings: dict[str, Any], sample: Callable[[], Fit]) -> Fit:
    """The fit of these counts with these settings and this code, sampled if it is not there."""
    data = fingerprint(counts.lines, counts.yearly, counts.exposure) + counts.exposure_unit
    key = hashlib.sha256(repr((data, settings, _code())).encode()).hexdigest()[:24]
    path = folder / f"{key}.npz"
    folder.mkdir(parents=True, exist_ok=True)
    with FileLock(path.with_suffix(".lock")):  # Whoever wants the same fit waits for this one.
        with suppress(OSError, ValueError, KeyError, EOFError, zipfile.BadZipFile):
            return _read(path, counts)
        result = sample()
        write_files(folder, {path.name: lambda new: _write(new, result)})
    return result


@cache
def _code() -> str:
    package = Path(__file__).parent
    sources = sorted([*package.glob("*.py"), *package.glob("models/**/*.py")])
    libraries = [version(name) for name in ("numba", "numpy", "scipy")]
    return repr((hashlib.sha256(b"".join(map(Path.read_bytes, sources))).hexdigest(), libraries))


def _write(path: Path, fit: Fit) -> None:
    groups = (fit.posterior, fit.sample_stats)
    layout = [
        (
            {name: each.dims for name, each in group.items()},
            {dim: labels.tolist() for dim, labels in group.indexes.items()},
        )
        for group in groups
    ]
    about = json.dumps([layout, asdict(fit.convergence), fit.settings, fit.notes])
    arrays: dict[Any, Any] = {name: each for group in groups for name, each in group.items()}
    np.savez(path, about=about, **arrays)


def _read(path: Path, counts: Counts) -> Fit:
    with path.open("rb") as stream, np.load(stream) as stored:
        layout, checks, settings, notes = json.loads(stored["about"].item())
        posterior, statistics = (
            xr.Dataset(
                {name: (dims, stored[name]) for name, dims in variables.items()},
                {dim: pd.Index(labels).to_numpy() for dim, labels in coords.items()},
            )
            for variables, coords in layout
        )
    return Fit(counts, posterior, statistics, Convergence(**checks), settings, tuple(notes))
