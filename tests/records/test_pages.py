"""The two pages on input say what the reader does."""

import argparse
import re
import shlex
import shutil
import subprocess
import sys
import sysconfig

import pandas as pd
from helpers import ROOT

from outage_rates.cli import reading
from outage_rates.records import Options, limits, read
from outage_rates.records.audit import REASONS
from outage_rates.records.causes import DEFAULT_GROUPS
from outage_rates.records.lines.routes import parse_buses
from outage_rates.records.table.headers import FIELDS, match_fields

WALK = (ROOT / "book" / "your-own-data.md").read_text(encoding="utf-8")
REFERENCE = (ROOT / "book" / "input-reference.md").read_text(encoding="utf-8")
TABLE_ROWS = re.findall(r"(?m)^\| (.+?) \| ?(.*?) \|$", REFERENCE)


def test_the_walk_followed_word_for_word(tmp_path):
    for template in re.findall(r"\{download\}`.*?<(.*?)>`", WALK):
        shutil.copy(ROOT / "book" / template, tmp_path)
    steps = re.findall(r"(?s)```bash\n(outage-rates counts .*?)\n```.*?```text\n(.*?)\n```", WALK)
    assert len(steps) == WALK.count("\noutage-rates counts") > 0
    for line, promised in steps:
        program, *arguments = shlex.split(line)
        installed = shutil.which(program, path=sysconfig.get_path("scripts"))
        command = [installed] if installed else [sys.executable, "-m", "outage_rates"]
        done = subprocess.run([*command, *arguments], cwd=tmp_path, capture_output=True, check=True)
        assert set(promised.splitlines()) <= set(done.stderr.decode().splitlines())
        assert b"Warning" not in done.stderr
    assert done.stdout.startswith(b"line,voltage_kv,length_miles,districts,2021,2022,2023")


def test_every_field_is_listed_and_the_headers_shown_are_recognised():
    rows = re.findall(
        r"(?m)^\| (?:Any table|A log|Counts|An inventory) \| (.+) \| (.+) \|$", REFERENCE
    )
    listed = {name for fields, _ in rows for name in re.findall("`(.*?)`", fields)}
    assert listed == {name for kind in FIELDS if kind != "weather" for name in FIELDS[kind]}
    for fields, headers in rows:
        for header in headers.split("; "):
            found = (match_fields([header], pd.DataFrame([["x"]]), kind, {}) for kind in FIELDS)
            assert any(f"`{name}`" in fields for own in found for name in own), header


def test_listed_reasons_groups_and_limits_are_the_real_ones():
    firsts = [first for first, _ in TABLE_ROWS]
    assert [first for first in firsts if first in REASONS.categories] == list(REASONS.categories)
    assert f"groups are {', '.join(dict.fromkeys(DEFAULT_GROUPS.values()))} and other" in REFERENCE
    for limit in (limits.FILE_BYTES, limits.ROWS, limits.COLUMNS, limits.CELLS, limits.LINES):
        assert re.search(rf"\| {limit:,} ", REFERENCE)


def test_listed_names_patterns_and_options_work_as_shown(file):
    names = re.search(r"(?s)\| Name \| Substations \|\n.*?\n(.*?)\n\n", REFERENCE)[1]
    for name, buses in re.findall(r"\| (.+) \| (.+) \|", names):
        assert (", ".join(parse_buses([name])[name]) or "None") == buses
    patterns = re.findall(r"(?m)^\| `(.+)` \| `(.+)` joins ALD and BIR", REFERENCE)
    found = [
        parse_buses([name], (), Options(name_pattern=text).patterns)[name]
        for text, name in patterns
    ]
    assert found == [("ALD", "BIR")] * 2
    file("nome,length\nA-B,16.09344", "register.csv")
    options = file(re.search(r"(?s)```toml\n(.*?)```", REFERENCE)[1], "grid.toml")
    counts = read(file("componente,fecha,cat\nA-B,2021-01-04,T\nG,2021-01-04,G"), options=options)
    assert counts.lines["length_miles"].to_dict() == {"A-B": 10}


def test_every_option_is_described_and_only_set_ones_are_passed_on():
    parser = argparse.ArgumentParser(add_help=False)
    reading.add_arguments(parser)
    reading.add_cause_arguments(parser)
    reading.add_weather_argument(parser)
    assert all(flag in REFERENCE for flag in re.findall(r"--[a-z-]+", parser.format_usage()))
    args = parser.parse_args(["--keep-taps", "--column", "start=Tripped at", "--years", "1999"])
    assert reading.load_arguments(args) == {
        "data": None,
        "lines": None,
        "years": "1999",
        "keep_taps": True,
        "columns": {"start": "Tripped at"},
    }
