"""Readers have downloaded the first release's chapters, so all that those use must stay."""

import inspect
import json
from pkgutil import resolve_name

import pytest
from helpers import ROOT

USED = json.loads((ROOT / "tests" / "stored" / "release-1-names.json").read_text())


@pytest.mark.parametrize("name", USED)
def test_a_name_is_still_there_with_its_arguments(name):
    found = resolve_name(name)
    if USED[name] is None:
        assert not inspect.isfunction(found)
    else:
        arguments = list(inspect.signature(found).parameters)
        assert [each for each in arguments if each in USED[name]] == USED[name]
