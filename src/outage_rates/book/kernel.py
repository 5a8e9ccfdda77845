"""The kernel of a build, in which `load` hands the chapters the counts that the build has read."""

import gc
import json
import pickle
import sys
from functools import wraps
from pathlib import Path
from typing import Any

from outage_rates import loading
from outage_rates.counts import Counts


def install(folder: Path, counts: Counts, parameters: dict[str, Any]) -> None:
    """Make this the kernel ``python3`` for a Jupyter whose JUPYTER_PATH is this private folder."""
    home = folder / "kernels" / "python3"
    home.mkdir(parents=True)
    call = _call(*(parameters[name] for name in ("data", "lines", "years", "options")))
    (home / "counts").write_bytes(pickle.dumps((call, counts)))
    argv = [sys.executable, "-P", "-m", __name__, "{resource_dir}", "-f", "{connection_file}"]
    spec = {"argv": argv, "display_name": "Python 3", "language": "python"}
    (home / "kernel.json").write_text(json.dumps(spec), encoding="utf-8")


def _call(*arguments: Any) -> str:
    return json.dumps(arguments, sort_keys=True, default=repr)


def _main() -> None:
    gc.set_threshold(50_000)  # Imports and compilers make millions of objects that last.
    from ipykernel.kernelapp import launch_new_instance

    kept, read = Path(sys.argv.pop(1), "counts").read_bytes(), loading.load

    @wraps(read)
    def load(data: Any = None, *, lines: Any = None, years: Any = None, **options: Any) -> Counts:
        call, counts = pickle.loads(kept)  # Afresh, as a chapter may change what it is given
        if call == _call(data, lines, years, options):
            return counts
        return read(data, lines=lines, years=years, **options)

    loading.load = load
    launch_new_instance()


if __name__ == "__main__":
    _main()
