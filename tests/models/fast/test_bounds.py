"""All the compiled code, with Numba checking every index; and all of it as plain Python."""

import os
import subprocess
import sys

import pytest

SCRIPT = """
import warnings
import numpy as np, pandas as pd
from outage_rates import Counts, decisions, fit, load, risk, synthetic
from outage_rates.models.extended import TERMS

warnings.simplefilter("ignore")
quick = {"draws": 20, "progress": False}
log = pd.DataFrame({"line": "A-B", "start": ["2020-03-01 10:00"], "duration_minutes": 30})
"""
EVERYTHING = """
for counts in (load(log), load(synthetic.demo_records(40)[0], years="2013-2014")):
    for name in ("paper", "pooled"):
        fit(counts, name, **quick)
    fit(counts, "extended", terms=TERMS, **quick)
    study = risk.assess(counts, futures=2, **quick)
    decisions.simulate_grid(counts.lines, study.rates.rates, [1e5], futures=3)
fit(synthetic.simulate(synthetic.fictional_grid(1100), 2).counts, "extended", **quick)

from outage_rates.risk.overlaps import overlaps
from scipy import sparse
try:
    overlaps(sparse.eye_array(2, format="csr"), np.array([5]), np.zeros(1), np.ones(1))
except IndexError:
    print("checked")
"""


def run(script, **settings):
    command, environment = [sys.executable, "-c", SCRIPT + script], os.environ | settings
    done = subprocess.run(command, env=environment, capture_output=True, text=True, check=False)
    assert done.returncode == 0, done.stderr
    return done.stdout.strip()


@pytest.mark.release
def test_no_index_is_out_of_bounds():
    assert run(EVERYTHING, NUMBA_BOUNDSCHECK="1") == "checked"


def test_a_fit_can_be_stepped_through_in_plain_python():
    script = """
rates = fit(Counts.from_totals([400, 800], [100, 100]), "pooled", **quick).table()["rate"]
print(*rates.round().astype(int))
"""
    assert run(script, NUMBA_DISABLE_JIT="1") == "4 8"
