"""Fits kept in a folder for chapters to share. It can be deleted at any time."""

import hashlib
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from functools import cache
from importlib.metadata import version
from itertools import chain
from pathlib import Path
from typing import Any

from filelock import FileLock

from outage_rates.counts import Counts, fingerprint
from outage_rates.errors import InputError
from outage_rates.inference import storage
from outage_rates.inference.posterior import Fit, open_fit, parts
from outage_rates.models import unseen
from outage_rates.output.folders import check_out

_ROOMS = ("support", "sampler", "models", "inference")


def kept(folder: Path, counts: Counts, settings: dict[str, Any], sample: Callable[[], Fit]) -> Fit:
    """The fit of these counts with these settings and this code, sampled if it is not there."""
    data = fingerprint(counts.lines, counts.yearly, counts.exposure) + counts.exposure_unit
    of, priors = unseen.groups(counts)
    listing = of.tolist(), priors, counts.in_service.tolist()
    key = hashlib.sha256(repr((data, listing, settings, _code())).encode()).hexdigest()[:24]
    path = folder / f"{key}.nc"
    check_out(folder)
    folder.mkdir(parents=True, exist_ok=True)
    with FileLock(path.with_suffix(".lock")):  # Whoever wants the same fit waits for this one.
        with suppress(InputError):  # It is absent or damaged.
            return replace(open_fit(path), counts=counts)
        result = sample()
        with suppress(OSError):  # A fit that cannot be kept is still a fit.
            path.with_suffix(".new").write_bytes(storage.to_bytes(parts(result)))
            path.with_suffix(".new").replace(path)
    return result


@cache
def _code() -> str:
    package = Path(__file__).parents[1]
    rooms = [package.glob(f"{room}/**/*.py") for room in _ROOMS]
    sources = sorted(chain(package.glob("*.py"), *rooms))
    libraries = [version(name) for name in ("numba", "numpy", "scipy")]
    return repr((hashlib.sha256(b"".join(map(Path.read_bytes, sources))).hexdigest(), libraries))
