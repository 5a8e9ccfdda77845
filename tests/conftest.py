import ctypes
import os
import sys

import pytest
from browsing import browser, visit  # noqa: F401
from helpers import real

import outage_rates
from outage_rates import synthetic

if os.name == "nt" and hasattr(ctypes.windll.ntdll, "wine_get_version"):
    del sys.modules["_winapi"].CopyFile2  # Wine lacks it, and shutil can do without.


@pytest.fixture(scope="session")
def small():
    """Four simulated years on a fictional grid of 40 lines."""
    return synthetic.simulate(synthetic.fictional_grid(40, districts=3), 4, seed=1).counts


@pytest.fixture(scope="session")
def demo():
    return outage_rates.load()


@pytest.fixture(scope="session")
def bpa_1999():
    return outage_rates.load(real("bpa_1999_lines.csv"))


@pytest.fixture(scope="session")
def bpa_recent():
    return outage_rates.load(real("bpa_2016_2021_automatic.csv"))
