"""Wildcards, and commands to paste."""

import os
import subprocess
import sys

import pytest

from outage_rates import InputError
from outage_rates.cli import main
from outage_rates.support import shell

WORDS = [
    "start=Tripped at",
    "a&b|c<d>(e)",
    "it's",
    'say "x"',
    "C:\\my logs\\",
    "*",
    "$x",
    "a,b",
    "",
]


def test_the_users_shell_gives_each_word_back():
    command = shell.join([sys.executable, "-c", "import sys; print(sys.argv[1:])", *WORDS])
    done = subprocess.run(command, shell=True, capture_output=True, text=True, check=True)
    assert done.stdout.strip() == str(WORDS)


@pytest.mark.parametrize(
    ("word", "typed"),
    [
        ("C:\\logs\\2020.csv", "C:\\logs\\2020.csv"),
        ("start=Tripped at", '"start=Tripped at"'),
        ("2016,2018", '"2016,2018"'),
        ("cost=Owner's $", "'cost=Owner''s $'"),
    ],
)
def test_words_for_powershell(word, typed, monkeypatch):
    monkeypatch.setattr(shell, "_WINDOWS", True)
    monkeypatch.delenv("PROMPT")
    assert shell.quote(word) == typed


def test_wildcards_and_the_home_folder(tmp_path, monkeypatch, capsys):
    folder = tmp_path / "logs [old]"
    folder.mkdir()
    for name, year in [("a.csv", 2020), ("b.csv", 2021), ("~$a.csv", 1999)]:
        (folder / name).write_text(f"line,start\nA-B,{year}-03-01 10:00\n")
    for name in ("HOME", "USERPROFILE"):
        monkeypatch.setenv(name, str(tmp_path))
    assert main(["counts", os.sep.join(["~", folder.name, "*.cs?"])]) == 0  # noqa: PTH118
    assert "districts,2020,2021" in capsys.readouterr().out.splitlines()[0]
    with pytest.raises(InputError, match="No file matches"):
        shell.expanded([str(folder / "*.xlsx")])
    assert main(["counts", str(folder / "a.csv"), "--lines", str(folder / "*.csv")]) == 2
