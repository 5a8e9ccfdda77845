"""The guide to pandapower runs as it is printed, in an environment of its own."""

import json
import re
import shlex
import subprocess
import sys
import time

import jupytext
import pandas as pd
import pytest
from book.test_release import installed
from helpers import ROOT

pytestmark = pytest.mark.release
GUIDE = (ROOT / "book/your-own-network.md").read_text(encoding="utf-8")
LOAD, SIMULATE, *DEFINE, ADD_UP = re.findall(r"```python\n(.*?)```", GUIDE, re.DOTALL)
SMALL = """
import json
given = json.load(open("small.json"))
for megawatts in given["capacity"]:
    net = pp.create_empty_network(sn_mva=100)
    pp.create_buses(net, 6, vn_kv=230)
    pp.create_loads(net, range(6), given["demand"])
    pp.create_ext_grid(net, 0, max_p_mw=megawatts[0])
    pp.create_gen(net, 1, 0, max_p_mw=megawatts[1])
    for name, (start, end, reactance, rating, _) in enumerate(given["lines"], 1):
        pp.create_line_from_parameters(
            net, int(start) - 1, int(end) - 1, 1, 0, reactance * 230**2 / 100, 0,
            rating / 230 / 3**0.5, name=str(name), max_loading_percent=100,
        )
    print(not_served(net, ".").tolist())
print(not_served(net, ".", first=9, one_in=2).tolist())
"""


@pytest.fixture(scope="module")
def run(tmp_path_factory):
    python = installed("pandapower>=3.5,<4", tmp_path_factory.mktemp("solver") / "env")

    def run(folder, *blocks):
        (folder / "guide.py").write_text("\n".join(blocks), encoding="utf-8")
        return subprocess.run([python, "guide.py"], cwd=folder, capture_output=True, text=True)

    return run


def test_the_24_bus_case(run, tmp_path):
    began = time.perf_counter()
    run(tmp_path, LOAD, SIMULATE).check_returncode()
    command = shlex.split(re.search(r"```bash\noutage-rates (.*)", GUIDE)[1])
    subprocess.run([sys.executable, "-m", "outage_rates", *command], cwd=tmp_path, check=True)
    found = run(tmp_path, LOAD, *DEFINE, ADD_UP)
    assert (found.returncode, found.stderr) == (0, "")
    print(found.stdout, f"The guide took {time.perf_counter() - began:.0f} s")
    mean, low, high = map(float, re.search(r"(\S+) MWh.*: (\S+) to (\S+)\)", found.stdout).groups())
    assert 0 == low < high and 1 < mean < 60

    wrong = run(tmp_path, LOAD, *DEFINE, 'net.line.loc[3, "name"] = "L 3"', ADD_UP)
    assert 'a line "L3", and the network has none' in wrong.stderr and "'L 3'" in wrong.stderr
    assert "Traceback" not in wrong.stderr
    wrong = run(tmp_path, LOAD, *DEFINE, 'del net.line["max_loading_percent"]', ADD_UP)
    assert "Give every row of net.line a max_loading_percent" in wrong.stderr


def test_it_agrees_with_the_chapters_solver_on_the_small_system(run, tmp_path):
    cells = [cell.source for cell in jupytext.read(ROOT / "notebooks/reliability.py").cells]
    chapter = {}
    exec("import numpy as np, pandas as pd; from scipy import optimize, sparse", chapter)
    for opening in ("grid = pd.DataFrame", "def shed("):
        exec(next(cell for cell in cells if cell.startswith(opening)), chapter)
    sets = [set(), *({a, b} for a in range(1, 10) for b in range(a, 10)), {1, 3, 6}, {2, 3, 7}]
    members = [(state, line) for state, out in enumerate(sets) for line in out]
    pd.DataFrame(members, columns=["state", "line"]).to_csv(tmp_path / "state_lines.csv")
    each = range(len(sets))  # A draw for each state, so that no error can cancel another
    pd.DataFrame({"draw": each, "state": each, "hours": 2}).to_csv(tmp_path / "states.csv")
    capacity = [[110, 130], [70, 90], [10, 130], [110, 15]]
    given = {"capacity": capacity, "demand": chapter["demand"].tolist()}
    given["lines"] = chapter["grid"].loc[:9].values.tolist()
    (tmp_path / "small.json").write_text(json.dumps(given))
    found = run(tmp_path, "import pandas as pd", *DEFINE, SMALL)
    assert found.returncode == 0, found.stderr
    *whole, sampled = map(json.loads, found.stdout.splitlines())
    theirs = pd.DataFrame(whole)
    weights = (pd.Series(sampled) / whole[-1]).dropna().round(6)
    assert set(weights.loc[:9]) == {1} and set(weights.loc[10:]) == {0, 2}
    assert abs(weights.loc[10:].mean() - 1) < 3 / len(weights.loc[10:]) ** 0.5
    ours = pd.DataFrame([2 * chapter["shed"](chapter["UNBUILT"] | out, capacity) for out in sets])
    assert theirs.T.values == pytest.approx(ours.values, abs=0.02)


ODD = """
MOST, END = ("min", "max"), ("from", "to")
def case(out, loads, link=0, unit=0):
    net = pp.create_empty_network(sn_mva=100)
    pp.create_buses(net, 4, vn_kv=230)
    pp.create_ext_grid(net, 0, max_p_mw=100)
    pp.create_loads(net, range(4), loads)
    for a in range(3):
        pp.create_line_from_parameters(net, a, a + 1, 1, 0, 20, 0, 1, max_loading_percent=100)
    if link:
        reactive = dict.fromkeys([f"{m}_q_{e}_mvar" for m in MOST for e in END], 0)
        pp.create_dcline(net, 1, 2, 1, 0, 0, 1, 1, max_p_mw=link, **reactive)
    if unit:
        pp.create_gen(net, 3, 0, max_p_mw=unit)
    return shed(prepared(net), out)

even = [0, 10, 10, 10]
print(case([1], even, 50, 30), case([1], even, 50), case([1], even, 15), case([1, 2], even, 50))
print(case([], [0, 60, 60, -5]), case([1], [0, 10, 10, -4]))
"""


def test_islands_behind_a_dc_link_and_negative_loads(run, tmp_path):
    found = run(tmp_path, *DEFINE, ODD)
    assert found.stderr == ""
    assert list(map(float, found.stdout.split())) == pytest.approx([0, 0, 5, 10, 15, 6], abs=0.01)
