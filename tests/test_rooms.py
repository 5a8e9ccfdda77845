"""Data flows one way, so a room imports only from those before it."""

import ast
import re
import sys
import tomllib
from importlib.metadata import packages_distributions

import pytest
from helpers import ROOT

PACKAGE = ROOT / "src" / "outage_rates"
PAGE = (ROOT / "book" / "contributing.md").read_text(encoding="utf-8")
# The contributing page is the plan of the house: its tables give the rooms, in order.
CELLS = re.findall(r"(?m)^\| (`.*?) \|", PAGE.split("## Layout")[1].split("\n## ")[0])
ROOMS = [
    name.strip("/").replace("/", ".") for cell in CELLS for name in re.findall("`(.*?)`", cell)
]
MODULES = {
    ".".join(path.relative_to(PACKAGE).with_suffix("").parts): path
    for path in PACKAGE.rglob("*.py")
    if path.parent != PACKAGE or not path.stem.startswith("__")
}


def room(module):
    name = module.removeprefix("outage_rates.")
    inside = [each for each in ROOMS if f"{name}.".startswith(f"{each}.")]
    return max(inside, key=len, default=None)


def imports(path):
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.ImportFrom):
            yield from (f"{node.module}.{name.name}" for name in node.names)
        elif isinstance(node, ast.Import):
            yield from (name.name for name in node.names)


def test_the_plan_has_every_module_and_no_empty_room():
    assert set(map(room, MODULES)) == set(ROOMS)


@pytest.mark.parametrize("name", ROOMS)
def test_a_room_imports_only_from_those_before_it(name):
    names = [
        each for module, path in MODULES.items() if room(module) == name for each in imports(path)
    ]
    used = {room(each) for each in names if each.startswith("outage_rates.")} - {None}
    assert used <= set(ROOMS[: ROOMS.index(name) + 1])
    if name.startswith(("sampler", "models")):
        assert not [each for each in used if each.startswith("records")]
    if not name.startswith(("models", "inference")):
        assert not [each for each in names if each.startswith(("pymc", "pytensor"))]


def test_what_is_required_is_what_is_used():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    required = {re.match(r"[\w-]+", each)[0] for each in project["dependencies"]}
    paths = [*MODULES.values(), *ROOT.glob("notebooks/*.py")]
    tops = {name.split(".")[0] for path in paths for name in imports(path)}
    homes = packages_distributions()
    imported = {
        homes[top][0].lower().replace("_", "-")
        for top in tops - sys.stdlib_module_names - {"outage_rates"}
    }
    run_or_loaded = {"h5netcdf", "h5py", "ipykernel", "jupyter-book", "jupytext", "lxml"}
    run_or_loaded |= {"nutpie", "sphinx-exercise", "sphinx-mathjax-offline"}
    assert required - imported == run_or_loaded
    extras = project["optional-dependencies"]
    optional = {re.match(r"[\w-]+", each)[0] for each in extras["pdf"] + extras["teach"]}
    brought_by_others = {"ipython", "nbformat", "pytensor"}
    assert imported - required == brought_by_others | optional
