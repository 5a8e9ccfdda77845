"""`--seed` and `--processor` do what they say, or passing with them would show nothing."""

import json
import platform
import subprocess
import sys

import pytest
from helpers import ROOT

PROBE = """import json, zlib, numba, numpy as np
from outage_rates import Counts, fit, synthetic
def test_probe():
    from numpy._core._multiarray_umath import __cpu_features__ as features
    grid, log = synthetic.fictional_grid(20), synthetic.demo_records()[0].to_csv()
    found = {"own": np.random.default_rng(0).random(), "demo": str(zlib.crc32(log.encode()))}
    found["package"] = synthetic.simulate(grid, 1).rate.sum()
    print("\\nFOUND", json.dumps([found, features.get("X86_V3"), numba.config.CPU_NAME]))
"""


def probed(folder, *options):
    (folder / "tests").mkdir(exist_ok=True)
    (folder / "tests" / "test_probe.py").write_text(PROBE)
    command = [sys.executable, "-m", "pytest", "-c", ROOT / "pyproject.toml", "-s", *options]
    command += ["--rootdir", folder, "-o", f"pythonpath={(ROOT / 'tests').as_posix()}", "tests"]
    run = subprocess.run(command, cwd=folder, capture_output=True, text=True, check=True)
    return json.loads(run.stdout.split("FOUND")[1].splitlines()[0])


@pytest.mark.skipif(platform.machine() not in ("x86_64", "AMD64"), reason="Imitates an x86")
def test_another_seed_changes_the_draws_and_no_processor_changes_the_demo(tmp_path):
    (usual, *_), (other, *features) = (
        probed(tmp_path),
        probed(tmp_path, "--seed=7", "--processor=sse"),
    )
    changed = {name for name in usual if usual[name] != pytest.approx(other[name])}
    assert changed == {"own", "package"}
    assert features in ([False, "generic"], [None, "generic"])
