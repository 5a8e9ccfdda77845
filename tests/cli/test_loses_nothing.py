"""No command replaces what it did not write, or mistakes its own results for records."""

import shutil

import pandas as pd
import pytest
from helpers import ROOT

from outage_rates import load
from outage_rates.cli import main

pytestmark = pytest.mark.filterwarnings("ignore::outage_rates.ConvergenceWarning")
TEMPLATES, STORED = ROOT / "book" / "templates", ROOT / "tests" / "stored"
LOG, LINES = TEMPLATES / "outages.csv", TEMPLATES / "lines.csv"
WRITES = {
    "fit": ["rates.csv", "posterior.nc", "excluded.csv"],
    "risk": ["lines.csv", "pairs.csv", "substations.csv"],
    "report": ["index.html", "rates.csv", "lines.csv", "attention.csv"],
    "counts": ["counts.csv"],
}


def run(command, out, *words):
    options = (
        ["--out", out / "counts.csv"] if command == "counts" else ["--out", out, "--draws", 20]
    )
    return main([command, *map(str, [*(words or [LOG]), *options])])


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


@pytest.fixture(scope="module")
def written(tmp_path_factory):
    folder = tmp_path_factory.mktemp("written")
    for command in WRITES:
        assert run(command, folder / command) == 0
    return folder


@pytest.mark.parametrize("edited", [False, True], ids=["a stranger", "edited"])
@pytest.mark.parametrize(("command", "name"), [(c, n) for c in WRITES for n in WRITES[c]])
def test_a_users_file_stops_the_command(command, name, edited, written, tmp_path, capsys):
    if edited:
        shutil.copytree(written / command, tmp_path, dirs_exist_ok=True)
    with (tmp_path / name).open("ab") as stream:
        stream.write(b"line,voltage_kv\nMine,230\n")
    before = contents(tmp_path)
    assert run(command, tmp_path) == 2
    (message,) = capsys.readouterr().err.splitlines()
    assert str(tmp_path / name) in message
    assert contents(tmp_path) == before


def test_a_folder_of_records_keeps_its_inventory(tmp_path):
    for file in (LOG, LINES):
        shutil.copy(file, tmp_path)
    before = contents(tmp_path)
    assert run("risk", tmp_path, tmp_path) == 2
    assert contents(tmp_path) == before


@pytest.mark.parametrize("command", WRITES)
def test_results_beside_the_records_are_not_read_as_records(command, tmp_path, capsys):
    shutil.copy(LOG, tmp_path)
    assert run(command, tmp_path, tmp_path) == 0
    first, _ = contents(tmp_path), capsys.readouterr()
    assert run(command, tmp_path, tmp_path) == 0
    said = capsys.readouterr().err
    assert "being our own results" in said
    assert "was skipped" not in said
    assert contents(tmp_path)[name := WRITES[command][-1]] == first[name]


@pytest.mark.parametrize(
    ("first", "second"), [("report", "fit"), ("report", "risk"), ("risk", "report")]
)
def test_one_command_leaves_anothers_tables(first, second, written):
    before = contents(written / first)
    assert run(second, written / first) == 2
    assert contents(written / first) == before


def test_commands_with_different_files_share_a_folder(tmp_path):
    for command in ["fit", "risk", "counts"] * 2:
        assert run(command, tmp_path) == 0
    assert len(list(tmp_path.glob("[!.]*"))) == 7


def test_a_result_that_is_an_input_is_not_replaced(written, capsys):
    assert run("risk", written / "risk", LOG, "--lines", written / "risk" / "lines.csv") == 2
    assert "would replace the input" in capsys.readouterr().err


@pytest.mark.parametrize("stored", sorted(STORED.glob("format-*")), ids=lambda path: path.name)
def test_a_folder_from_before_there_were_digests_is_left_whole(stored, tmp_path, capsys):
    shutil.copytree(stored, tmp_path, dirs_exist_ok=True)
    before, command = contents(tmp_path), stored.name.split("-")[2]
    assert run(command if command in WRITES else "fit", tmp_path) == 2
    assert "Move it, or choose another --out" in capsys.readouterr().err
    assert contents(tmp_path) == before


def test_our_results_serve_as_an_inventory_with_a_users_column(written):
    tables = [pd.read_csv(path) for path in written.glob("*/*.csv")]
    by_line = [table for table in tables if table.columns[0] == "line" and "date" not in table]
    assert len(by_line) == 8
    for table in by_line:
        counts = load(LOG, lines=table.assign(age=range(len(table))), covariates="age")
        assert list(counts.lines.columns[4:]) == ["age"], list(table)
    own = by_line[0][["line"]].assign(rank=range(len(by_line[0])))
    assert "rank" in load(LOG, lines=own, covariates="rank").lines


@pytest.mark.parametrize("command", ["counts", "fit", "risk", "report", "book"])
def test_a_missing_table_of_causes_is_refused(command, tmp_path, capsys):
    assert run(command, tmp_path, LOG, "--cause-groups", tmp_path / "nope.csv") == 2
    assert "nope.csv" in capsys.readouterr().err
    assert not contents(tmp_path)


def test_counts_in_a_file_are_those_that_it_prints(tmp_path, capsys):
    log = tmp_path / "log.csv"
    log.write_text(LOG.read_text().replace("Cedar", "Cèdre 東"), encoding="utf-8")
    assert main(["counts", str(log)]) == 0
    printed = capsys.readouterr().out
    for name in ("one.csv", "two.csv", "one.csv"):
        assert main(["counts", str(log), "--out", str(tmp_path / "new" / name)]) == 0
    assert capsys.readouterr().out == ""
    assert [each.read_bytes() for each in tmp_path.glob("new/*.csv")] == [printed.encode()] * 2
    for out in (log, tmp_path):
        assert main(["counts", str(log), "--out", str(out)]) == 2
