"""The compile cache, as a user meets it: in fresh processes."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from helpers import ROOT

import outage_rates
from outage_rates.models import toolchain
from outage_rates.models.fast import cache, paper, pooled


def test_a_first_fit_is_like_all_later_ones_wherever_it_runs(tmp_path):
    # Nobody can make a folder inside a file, not even the superuser.
    package = tmp_path / "install" / "outage_rates"
    shutil.copytree(
        Path(outage_rates.__file__).parent, package, ignore=shutil.ignore_patterns("__py*")
    )
    (package / "models/fast/__pycache__").touch()
    (tmp_path / "home").touch()
    (tmp_path / "tmp").mkdir()
    environment = {
        "PATH": os.environ["PATH"],
        "HOME": str(tmp_path / "home"),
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


def test_the_key_follows_the_function_and_the_code(tmp_path, monkeypatch):
    shutil.copytree(cache._HERE, tmp_path / "fast", ignore=shutil.ignore_patterns("__py*"))
    monkeypatch.setattr(cache, "_HERE", tmp_path / "fast")
    keys = {cache._key((paper.density,)), cache._key((pooled.density,))}
    (tmp_path / "fast/pieces.py").write_text("changed")
    assert len({*keys, cache._key((paper.density,))}) == 3


def test_a_fit_loads_neither_pymc_nor_its_compiler():
    script = """import sys, outage_rates
outage_rates.fit(outage_rates.Counts.from_totals([1, 4, 0], [2, 2, 2]), "pooled")
print(*sys.modules)"""
    run = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True)
    assert {"numba", "pymc", "pytensor", "nutpie"} & set(run.stdout.split()) == {"numba"}


@pytest.mark.skipif(not hasattr(os, "getuid"), reason="Needs POSIX permissions")
def test_a_temporary_folder_that_others_can_write_to_is_not_used(tmp_path, monkeypatch):
    monkeypatch.setattr("tempfile.tempdir", str(tmp_path))
    usual = toolchain.scratch.__wrapped__()
    assert toolchain.scratch.__wrapped__() == usual
    usual.chmod(0o777)
    assert toolchain.scratch.__wrapped__() != usual
