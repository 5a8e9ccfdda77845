"""The package as others get it. `make test-release` runs the slow part, on what is committed."""

import os
import re
import subprocess
import sys
import tomllib
import zipfile

import pytest
from book.checks import CONTENTS, check_files, check_in_browser
from helpers import ROOT, real

import outage_rates

UV = [sys.executable, "-m", "uv"]


@pytest.fixture(scope="module")
def wheel(tmp_path_factory):
    folder = tmp_path_factory.mktemp("wheel")
    command = [sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", folder]
    subprocess.run(command, cwd=ROOT, check=True)
    return next(folder.glob("*.whl"))


def installed(package, folder, *options):
    """The Python of a new environment that has the package."""
    python = folder / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
    subprocess.run([*UV, "venv", "--python", sys.executable, folder], check=True)
    install = ["pip", "install", "-q", "--compile-bytecode", "--python", python, *options]
    subprocess.run([*UV, *install, package], check=True)
    return python


def test_the_wheel_carries_the_book(wheel):
    names = zipfile.ZipFile(wheel).namelist()
    carried = {name.partition("book/sources/")[2].rpartition(".")[0] for name in names}
    assert carried >= {*CONTENTS, "_config", "_toc", "book/bpa/backtest"}
    assert not [name for name in names if name.endswith(".nc")]


@pytest.mark.release
@pytest.mark.parametrize(
    ("origin", "records"),
    [("wheel", None), ("git", "bpa_1999_lines.csv"), ("wheel", "bpa_2016_2021_automatic.csv")],
)
def test_installed_elsewhere(origin, records, wheel, tmp_path, visit):
    files = [real(records)] if records else []
    package = wheel if origin == "wheel" else f"git+{ROOT.as_uri()}"
    python = installed(package, tmp_path / "env")
    command = [python.with_name("outage-rates"), "book", *files, "--out", "site"]
    subprocess.run(command, cwd=tmp_path, check=True)
    check_files(tmp_path / "site")
    check_in_browser(visit, tmp_path / "site", records or "simulated")
    assert not [
        page
        for page in tmp_path.glob("site/notebooks/*.html")
        if page.stem != "mcmc" and "NOT converged" in page.read_text(encoding="utf-8")
    ]


@pytest.mark.release
def test_the_lowest_versions_that_we_allow(wheel, tmp_path, visit):
    """Every command, and so every chapter, with the oldest allowed release of each requirement."""
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    python = installed(
        wheel, tmp_path / "env", "--resolution=lowest-direct", *project["dependencies"]
    )
    bounds = dict(
        re.match(r"([\w-]+)>=([\d.]+)", each).groups() for each in project["dependencies"]
    )
    script = "import sys, importlib.metadata as m; print(*map(m.version, sys.argv[1:]))"
    found = subprocess.check_output([python, "-c", script, *bounds], text=True).split()
    # A bound that some other requirement overrules would never be tried.
    assert {
        name: version
        for (name, bound), version in zip(bounds.items(), found, strict=True)
        if not f"{version}.".startswith(f"{bound}.")
    } == {}
    for command in ("fit", "risk", "report", "book"):
        words = [command, "--out", command, "--draws", "100"]
        subprocess.run([python, "-m", "outage_rates", *words], cwd=tmp_path, check=True)
    assert outage_rates.open_fit(tmp_path / "fit").table()["rate"].gt(0).all()
    check_files(tmp_path / "book")
    check_in_browser(visit, tmp_path / "book", "simulated")
