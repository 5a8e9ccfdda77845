"""The compile cache, as a user meets it: in fresh processes."""

import importlib
import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from helpers import ROOT

import outage_rates
from outage_rates.models.fast import paper, pooled
from outage_rates.support import machine_code, scratch


def test_a_first_fit_is_like_all_later_ones_wherever_it_runs(tmp_path):
    # Nobody can make a folder inside a file, not even the superuser.
    package = tmp_path / "install" / "outage_rates"
    shutil.copytree(
        Path(outage_rates.__file__).parent, package, ignore=shutil.ignore_patterns("__py*")
    )
    (package / "support/__pycache__").touch()
    (tmp_path / "home").touch()
    (tmp_path / "tmp").mkdir()
    unset = ("XDG_CACHE_HOME", "NUMBA_CACHE_DIR")
    environment = {name: value for name, value in os.environ.items() if name not in unset} | {
        "HOME": str(tmp_path / "home"),
        "USERPROFILE": str(tmp_path / "home"),
        "TMPDIR": str(tmp_path / "tmp"),
        "PYTHONPATH": str(package.parent),
    }

    def fit():
        words = ["fit", ROOT / "book/templates/outages.csv", "--out", tmp_path]
        command = [sys.executable, "-m", "outage_rates", *words]
        run = subprocess.run(command, env=environment, capture_output=True, text=True, check=False)
        assert run.returncode == 0, run.stderr
        assert "Warning" not in run.stderr
        return "Compiling" in run.stderr, outage_rates.open_fit(tmp_path).rates.to_numpy().tobytes()

    compiled, first = fit()
    assert compiled
    assert fit() == (False, first)
    code = next((tmp_path / "tmp").rglob("*transitions*.nbc"))
    code.write_bytes(code.read_bytes()[:-2000] + bytes(2000))
    assert fit() == (True, first)
    assert fit() == (False, first)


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
        "filelock.FileLock.acquire",
        "pathlib.Path.write_bytes",
    ],
)
def test_code_that_cannot_be_kept_still_runs(step, tmp_path, monkeypatch):
    def refuse(*_, **__):
        raise FileNotFoundError(2, "The filename or extension is too long")

    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path))
    monkeypatch.setattr(machine_code, "_loaded", {})
    monkeypatch.setattr(step, refuse)
    said = []
    assert machine_code.compiled(doubled, (1.0,), lambda: said.append(1))(4.0) == 8
    assert said == [1]
    assert not list(tmp_path.rglob("*.sha256"))


def test_a_folder_whose_paths_would_be_too_long_is_passed_over(tmp_path, monkeypatch):
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path / ("deep" * 50)))
    monkeypatch.setattr(machine_code, "_LONGEST_ROOT", 200)
    assert "deep" not in str(machine_code._root())


def test_a_fit_loads_neither_pymc_nor_its_compiler():
    script = """import sys, outage_rates
outage_rates.fit(outage_rates.Counts.from_totals([1, 4, 0], [2, 2, 2]), "pooled")
print(*sys.modules)"""
    run = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True)
    assert {"numba", "pymc", "pytensor", "nutpie"} & set(run.stdout.split()) == {"numba"}


@pytest.mark.skipif(not hasattr(os, "getuid"), reason="Needs POSIX permissions")
def test_a_temporary_folder_that_others_can_write_to_is_not_used(tmp_path, monkeypatch):
    monkeypatch.setattr("tempfile.tempdir", str(tmp_path))
    usual = scratch.private.__wrapped__()
    assert scratch.private.__wrapped__() == usual
    usual.chmod(0o777)
    assert scratch.private.__wrapped__() != usual
