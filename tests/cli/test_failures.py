"""A command on a machine that lets it down: one message, no traceback, and nothing lost."""

import os
import signal
import subprocess
import sys
import time

import pytest
from helpers import ROOT

from outage_rates.cli import main
from outage_rates.diagnostics import Convergence

LOG = ROOT / "book" / "templates" / "outages.csv"
COMMAND = [sys.executable, "-m", "outage_rates"]
posix = pytest.mark.skipif(os.name == "nt", reason="Needs POSIX limits and signals")


def limited(limit, size, *words):
    script = f"""import resource, runpy
resource.setrlimit(resource.{limit}, ({size}, {size}))
runpy.run_module("outage_rates", run_name="__main__")"""
    command = [sys.executable, "-B", "-c", script, *map(str, words)]
    return subprocess.run(command, capture_output=True, text=True, check=False)


@posix
@pytest.mark.parametrize("command", ["fit", "report", "risk", "course", "counts"])
def test_a_disk_that_fills(command, tmp_path):
    """A limit on a file's size fails a write halfway, as a full disk does."""
    words = {"course": [], "counts": [LOG]}.get(command, [LOG, "--draws", "20"])
    words = [command, *words, "--out", tmp_path / "c.csv" if command == "counts" else tmp_path]
    assert main(list(map(str, words))) == 0
    before = {path: path.read_bytes() for path in tmp_path.iterdir()}
    done = limited("RLIMIT_FSIZE", max(map(len, before.values())) // 2, *words)
    assert done.returncode == (1 if command == "course" else 2)  # It packs in a temporary folder.
    assert "Make room" in done.stderr.splitlines()[-1]
    assert "Traceback" not in done.stderr
    assert {path: path.read_bytes() for path in tmp_path.iterdir()} == before


@posix
def test_a_temporary_folder_that_fills():
    done = limited("RLIMIT_FSIZE", 100_000, "counts")
    (message,) = done.stderr.splitlines()
    assert done.returncode == 1
    assert "Make room in the temporary folder" in message


@pytest.mark.skipif(sys.platform != "linux", reason="Needs /dev/full")
def test_counts_printed_onto_a_full_disk():
    with open("/dev/full", "w") as full:  # noqa: PTH123
        pipes = {"stdout": full, "stderr": subprocess.PIPE}
        done = subprocess.run([*COMMAND, "counts", LOG], **pipes, text=True, check=False)
    (message,) = done.stderr.splitlines()
    assert (done.returncode, "No space left" in message) == (2, True)


def test_too_little_memory(tmp_path, capsys):
    assert main(["fit", str(LOG), "--draws", str(10**15), "--out", str(tmp_path)]) == 1
    assert "not enough memory" in capsys.readouterr().err.splitlines()[-1]
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("command", ["fit", "counts"])
def test_the_work_goes_on_when_nobody_reads_the_messages(command, tmp_path):
    words = ["--draws", "20", "--out", tmp_path] if command == "fit" else []
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.STDOUT}
    with subprocess.Popen([*COMMAND, command, LOG, *words], **pipes) as process:
        process.stdout.close()
    assert process.returncode == 0
    assert (tmp_path / "rates.csv").exists() == (command == "fit")


@posix
def test_a_build_that_is_told_to_end_leaves_nothing(tmp_path):
    command = [*COMMAND, "book", LOG, "--out", tmp_path / "site"]
    environment = os.environ | {"TMPDIR": str(tmp_path)}
    with subprocess.Popen(command, env=environment, stderr=subprocess.PIPE, text=True) as process:
        while process.poll() is None and not list(tmp_path.glob("*/.kernel-*")):
            time.sleep(0.05)
        process.send_signal(signal.SIGTERM)
        assert process.stderr.read().splitlines()[-1] == "outage-rates: interrupted"
    assert process.returncode == 143
    assert not list(tmp_path.glob("outage-rates-*"))
    assert not (tmp_path / "site").exists()


@pytest.mark.parametrize("command", ["fit", "report", "risk"])
def test_a_fit_that_never_converges_is_a_failure(command, tmp_path, monkeypatch, capsys):
    stuck = Convergence(1.0, 999, 999, 3)
    monkeypatch.setattr("outage_rates.inference.retries.convergence", lambda *_: stuck)
    monkeypatch.setattr("outage_rates.inference.retries._STARTS", 1)
    assert main([command, str(LOG), "--out", str(tmp_path)]) == 3
    assert "NOT converged" in capsys.readouterr().err.splitlines()[-1]
    assert list(tmp_path.glob("*.csv"))
    assert main([command, str(LOG), "--out", str(tmp_path), "--draws", "50"]) == 0
