"""Wildcards."""

import os

import pytest

from outage_rates import InputError
from outage_rates.cli import main
from outage_rates.support import shell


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
