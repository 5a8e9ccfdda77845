"""Data flows one way, so a room imports only from those before it."""

import ast

import pytest
from helpers import ROOT

PACKAGE = ROOT / "src" / "outage_rates"
ORDER = """errors wording spelling cores progress output counts records.formats records.cells
records network layout kinship scaling kernels regression synthetic loading diagnostics estimates
models models.fast storage posterior fit_cache fitting decisions risk validation findings plots book
report cli __main__ __init__"""
ROOMS = ORDER.split()


def room(module):
    name = module.removeprefix("outage_rates.")
    inside = [each for each in ROOMS if f"{name}.".startswith(f"{each}.")]
    return max(inside, key=len, default=None)


def imports(path):
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.ImportFrom) and node.module.startswith("outage_rates"):
            yield from filter(None, (room(f"{node.module}.{name.name}") for name in node.names))


@pytest.mark.parametrize("name", ROOMS)
def test_a_room_imports_only_from_those_before_it(name):
    modules = {
        ".".join(p.relative_to(PACKAGE).with_suffix("").parts): p for p in PACKAGE.rglob("*.py")
    }
    assert None not in map(room, modules)
    used = {
        each for module, path in modules.items() if room(module) == name for each in imports(path)
    }
    assert used <= set(ROOMS[: ROOMS.index(name) + 1])
    if name.startswith("models"):
        assert not [each for each in used if each.startswith("records")]
