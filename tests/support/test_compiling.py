"""The compile cache, as a user meets it: in fresh processes."""

import importlib
import os
import subprocess
import sys

import pytest

from outage_rates.models.fast import paper, pooled
from outage_rates.support import machine_code


def test_a_first_fit_is_like_all_later_ones_and_loads_no_pymc(tmp_path):
    script = """import sys, outage_rates
fit = outage_rates.fit(outage_rates.Counts.from_totals([1, 4, 0], [2, 2, 2]), "pooled")
assert {"numba", "pymc", "pytensor", "nutpie"} & set(sys.modules) == {"numba"}
print(fit.rates.to_csv())"""
    environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path)}
    first, second = (
        subprocess.run(
            [sys.executable, "-c", script], env=environment, capture_output=True, check=True
        )
        for _ in range(2)
    )
    assert b"Compiling" in first.stderr and b"Compiling" not in second.stderr
    assert first.stdout == second.stdout


def test_the_key_follows_the_function_its_helpers_and_the_checks(tmp_path, monkeypatch):
    keys = [machine_code._key((paper.density,)), machine_code._key((pooled.density,))]
    monkeypatch.setattr("numba.config.BOUNDSCHECK", 2)
    keys.append(machine_code._key((paper.density,)))
    (tmp_path / "model.py").write_text("def density(): ...")
    monkeypatch.syspath_prepend(tmp_path)
    density = importlib.import_module("model").density
    for text in ("one", "other"):
        (tmp_path / "terms.py").write_text(text)
        keys.append(machine_code._key((density,)))
    assert len(set(keys)) == 5


def doubled(x):
    return 2 * x


@pytest.mark.parametrize(
    "step",
    [
        "numba.core.caching.IndexDataCacheFile._save_data",
        "numba.core.caching._CacheLocator.ensure_cache_path",
    ],
)
def test_code_that_cannot_be_kept_still_runs(step, tmp_path, monkeypatch):
    def refuse(*_, **__):
        raise FileNotFoundError(2, "The filename or extension is too long")

    monkeypatch.setattr(step, refuse)
    assert afresh(tmp_path, monkeypatch) == (8, True)


def afresh(folder, monkeypatch):
    """The result in a new process, and whether it was compiled."""
    monkeypatch.setattr("numba.config.CACHE_DIR", str(folder))
    monkeypatch.setattr(machine_code, "_loaded", {})
    said = []
    return machine_code.machine_code(doubled, (1.0,), lambda: said.append(1))(4.0), bool(said)


@pytest.mark.parametrize("suffix", ["nbc", "nbi"])
def test_code_that_was_cut_short_is_compiled_again(suffix, tmp_path, monkeypatch):
    assert [afresh(tmp_path, monkeypatch) for _ in range(2)] == [(8, True), (8, False)]
    (file,) = tmp_path.rglob(f"*.{suffix}")
    file.write_bytes(file.read_bytes()[:-200])
    assert [afresh(tmp_path, monkeypatch) for _ in range(2)] == [(8, True), (8, False)]
