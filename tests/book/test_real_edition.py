"""The Pages workflow's two roads, against a stand-in for BPA's site on the loopback interface."""

import os
import re
import shutil
import subprocess
import sys
import threading
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer

import pytest
import yaml
from book.test_course import small_book, write_chapter
from helpers import ROOT
from records.layouts import HEADERS, write_page

from outage_rates import synthetic

pytestmark = pytest.mark.skipif(not shutil.which("make"), reason="That workflow needs make")
TABLE_I = [(230, 8.3), (500, 22.65), (230, 7.62), (500, 148.86)]
COMMAND = f"""#!{sys.executable}
import pathlib, sys
from outage_rates.book import build
from outage_rates.cli import main
build.sources = lambda: pathlib.Path("sources").resolve()
words = [word for word in sys.argv[1:] if word != "--pdf"]
assert words[0] == "book" or "127.0.0.1" in words[-1]
sys.exit(main([*words, "--draws", "50"] if words[0] == "book" else words))
"""


def write_years(folder, years):
    """Fictional pages in BPA's layout, with lines of the sizes that the paper's Table I gives."""
    log = synthetic.demo_records(60)[0].fillna("").astype(str)
    names = log["Name"][log["Line Type"] == "L"].unique()
    for name, (kv, miles) in zip(names, TABLE_I, strict=False):
        log.loc[log["Name"] == name, ["Voltage (kV)", "Length (miles)"]] = str(kv), str(miles)
    log = log[~log["Out Datetime"].str.startswith("02/29")].assign(**{"In Datetime": ""})
    header = [each for each in HEADERS[2014].split("|") if each in log] + ["Cause"]
    for year in years:
        rows = log[log["Out Datetime"].str[6:10] == str(year + 2)]
        rows = rows.replace({"Out Datetime": {f"/{year + 2}": f"/{year}"}}, regex=True)
        write_page(folder / f"OutagesCY{year}.htm", [header, *rows[header].to_numpy().tolist()])


@pytest.fixture
def publish(tmp_path):
    """Run the workflow's own step in a clone whose book is these chapters. Returns its summary."""
    served, clone = tmp_path / "served", tmp_path / "clone"
    served.mkdir()
    sources = small_book(clone / "sources")
    shutil.copy(ROOT / "Makefile", clone)
    (clone / ".venv/bin").mkdir(parents=True)
    (clone / "pyproject.toml").touch()
    (clone / ".venv/installed").touch()
    (clone / ".venv/bin/outage-rates").write_text(COMMAND)
    (clone / ".venv/bin/outage-rates").chmod(0o755)
    server = ThreadingHTTPServer(
        ("127.0.0.1", 0), partial(SimpleHTTPRequestHandler, directory=served)
    )
    threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()

    def run(years, chapter="# %% [markdown]\n# # Zebras\n"):
        write_years(served, years)
        write_chapter(sources, "zebras", chapter)
        workflow = yaml.safe_load((ROOT / ".github/workflows/pages.yml").read_text())
        (step,) = [it for it in workflow["jobs"]["publish"]["steps"] if "make" in it.get("run", "")]
        environment = {name: value for name, value in os.environ.items() if "MAKE" not in name}
        environment |= {"DOWNLOAD": f"--base-url http://127.0.0.1:{server.server_port}"}
        environment |= {"GITHUB_STEP_SUMMARY": str(tmp_path / "summary"), "no_proxy": "127.0.0.1"}
        subprocess.run(["bash", "-ec", step["run"]], cwd=clone, env=environment, check=True)
        page = (clone / "site/notebooks/zebras.html").read_text(encoding="utf-8")
        return (tmp_path / "summary").read_text(), " ".join(page.split())

    yield run
    server.shutdown()
    server.server_close()


@pytest.mark.release
def test_the_real_edition_judges_every_number_of_the_paper(publish):
    text = (ROOT / "notebooks/replication.py").read_text(encoding="utf-8")
    alone = re.sub(r"\]\([\w./-]+\.(ipynb|md)[^)]*\)|\{term\}", "]", text)
    summary, page = publish(range(1999, 2013), alone)
    assert "BPA's real records" in summary and "demo" not in summary
    assert "BPA-records, 1999-2012<" in page
    assert re.search("These records can test 36 of the paper's numbers on real records", page)
    assert "test every one of the paper's numbers" in page


def test_without_one_year_the_demo_is_published_and_says_so(publish):
    summary, page = publish(range(1999, 2012))
    assert "simulated demo" in summary and "BPA" not in summary
    assert "2001-2014 (simulated data)" in page
