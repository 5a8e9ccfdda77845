"""The compile cache, as a user meets it: in fresh processes, with the quickest model."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from helpers import ROOT

import outage_rates
from outage_rates.models import toolchain
from outage_rates.models.fast import cache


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
        "PYTENSOR_FLAGS": "floatX=float32",
    }

    def fit():
        words = ["fit", ROOT / "book/templates/outages.csv", "--model", "pooled", "--out", tmp_path]
        command = [sys.executable, "-m", "outage_rates", *words]
        run = subprocess.run(command, env=environment, capture_output=True, text=True, check=False)
        assert run.returncode == 0, run.stderr
        assert "Warning" not in run.stderr
        return "Compiling" in run.stderr, outage_rates.open_fit(tmp_path).rates.to_numpy().tobytes()

    compiled, first = fit()
    assert compiled
    assert fit() == (False, first)
    code = next((tmp_path / "tmp").rglob("*_density*.nbc"))
    code.write_bytes(code.read_bytes()[:-2000] + bytes(2000))
    assert fit() == (True, first)
    assert fit() == (False, first)


def test_the_key_follows_the_kernels_and_the_flags(tmp_path, monkeypatch):
    shutil.copytree(
        cache._HERE.parents[1], tmp_path / "copy", ignore=shutil.ignore_patterns("__py*")
    )
    monkeypatch.setattr(cache, "_HERE", tmp_path / "copy/models/fast")
    monkeypatch.setenv("PYTENSORRC", str(tmp_path / "rc"))
    keys = [cache._key("a"), cache._key("b")]
    for name in ("copy/kernels.py", "copy/models/fast/pieces.py", "rc"):
        (tmp_path / name).write_text("changed")
        keys.append(cache._key("a"))
    monkeypatch.setenv("PYTENSOR_FLAGS", "optimizer=fast_compile")
    assert len({*keys, cache._key("a")}) == 6


@pytest.mark.skipif(not hasattr(os, "getuid"), reason="Needs POSIX permissions")
def test_a_temporary_folder_that_others_can_write_to_is_not_used(tmp_path, monkeypatch):
    monkeypatch.setattr("tempfile.tempdir", str(tmp_path))
    usual = toolchain.scratch.__wrapped__()
    assert toolchain.scratch.__wrapped__() == usual
    usual.chmod(0o777)
    assert toolchain.scratch.__wrapped__() != usual
