"""All that a release made public, or used in chapters that readers have downloaded, must stay."""

import inspect
import json
from pkgutil import resolve_name

import pytest
from helpers import ROOT

LISTS = sorted((ROOT / "tests" / "stored").glob("release-*-names.json"))
USED = [pair for path in LISTS for pair in json.loads(path.read_text()).items()]
# The changelog gives the upgrade step for these. `Together` stays, with other fields.
WITHDRAWN = ("risk:Together", "risk:Together.pattern", "validation:calibrate_together")
USED = [pair for pair in USED if not pair[0].endswith(WITHDRAWN)]


@pytest.mark.parametrize(("name", "released"), USED, ids=[name for name, _ in USED])
def test_a_name_is_still_there_with_its_arguments(name, released):
    found = resolve_name(name)
    if released is None:
        assert not inspect.isfunction(found)
    else:
        arguments = list(inspect.signature(found).parameters)
        assert [each for each in arguments if each in released] == released
