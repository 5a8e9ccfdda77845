import json
import os
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pandas as pd
import pytest

from outage_rates.book.build import SITE
from outage_rates.errors import InputError
from outage_rates.output import csv_text, folders
from outage_rates.output.folders import LOCK, check_out, sole_writer
from outage_rates.output.products import digest


def fill(folder, files):
    for name, text in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(text)
    return folder


def write_files(out, *arguments):
    with sole_writer(out):
        folders.write_files(out, *arguments)


def contents(folder):
    paths = (
        path
        for path in folder.rglob("*")
        if path.is_file() and path.name not in (SITE.manifest, LOCK)
    )
    return {path.relative_to(folder).as_posix(): path.read_text() for path in paths}


def test_text_is_guarded_and_numbers_are_not():
    frame = pd.DataFrame(
        {"=x": [-1.5, 2], "districts": [("A1", "B1"), ()], "why": pd.Categorical(["@a", "b"])},
        index=pd.Index(["=1+1", "<b>$x$"], name="line"),
    )
    assert csv_text(frame) == "line,'=x,districts,why\n'=1+1,-1.5,A1 B1,'@a\n<b>$x$,2.0,,b\n"
    assert csv_text(pd.DataFrame({"a": [1]})) == "a\n1\n"


def test_files_are_replaced_and_others_left(tmp_path):
    write_files(fill(tmp_path, {"a": "old", "mine": "mine"}), {"a": b"new", "b": b"new"})
    assert contents(tmp_path) == {"a": "new", "b": "new", "mine": "mine"}


def test_a_failure_to_write_changes_nothing(tmp_path):
    with pytest.raises(InputError, match="Cannot write"):
        write_files(fill(tmp_path, {"a": "old"}), {"a": b"new", "b": tmp_path / "absent"})
    assert contents(tmp_path) == {"a": "old"}


def test_a_locked_file_undoes_the_earlier_replacements(tmp_path, monkeypatch):
    replace = Path.replace

    def locked(self, target):
        if target.name == "c":
            raise PermissionError(13, "Permission denied")
        return replace(self, target)

    fill(tmp_path, {"a": "old", "c": "old", "gone": "old"})
    if os.name != "nt":  # There the open file really is locked.
        monkeypatch.setattr(Path, "replace", locked)
    with (tmp_path / "c").open(), pytest.raises(InputError, match="Cannot write"):
        write_files(tmp_path, dict.fromkeys("abc", b"new"), ["gone"])
    assert contents(tmp_path) == {"a": "old", "c": "old", "gone": "old"}


def test_an_unusable_folder_is_refused_early(tmp_path):
    fill(tmp_path, {"file": ""})
    with pytest.raises(InputError, match="is a file"):
        check_out(tmp_path / "file" / "out")
    check_out(tmp_path / "not" / "yet")
    assert [path.name for path in tmp_path.iterdir()] == ["file"]


def test_a_forbidden_folder_is_tried_once(tmp_path, monkeypatch):
    tries = []

    def denied(*arguments, **_):
        tries.append(arguments)
        raise PermissionError(13, "Access is denied")

    monkeypatch.setattr(os, "open", denied)
    with pytest.raises(InputError, match="Access is denied"):
        check_out(tmp_path)
    assert len(tries) == 1


def test_two_writers_take_turns_and_clear_up_after_a_killed_one(tmp_path):
    script = """import pathlib, sys
from outage_rates.output.folders import sole_writer
with sole_writer(out := pathlib.Path(sys.argv[1])):
    (out / ".outage-rates-writing").mkdir()
    (out / ".outage-rates-writing" / "half").write_text("half")
    print(flush=True)
    sys.stdin.read()"""
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with subprocess.Popen([sys.executable, "-c", script, tmp_path], **pipes) as other:
        other.stdout.readline()
        ours = threading.Thread(target=SITE.write, args=(tmp_path, {"a": "1"}))
        ours.start()
        ours.join(0.3)
        assert contents(tmp_path) == {".outage-rates-writing/half": "half"}
        other.kill()
    ours.join()
    assert contents(tmp_path) == {"a": "1"}


def test_writers_at_once_never_mix_their_files(tmp_path):
    def write(number):
        SITE.write(tmp_path, dict.fromkeys("abcdef", str(number)))

    with ThreadPoolExecutor(4) as pool:
        for _ in range(5):
            list(pool.map(write, range(4)))
            assert len(set(contents(tmp_path).values())) == 1


def test_a_site_replaces_only_our_earlier_site(tmp_path):
    out = fill(tmp_path / "my site", {"notes.txt": "mine", "img/photo": "mine"})
    SITE.write(out, {"index.html": "1", "img/a": "1", "gone/b": "1", "edited": "1"})
    SITE.check(fill(out, {"edited": "mine"}))
    SITE.write(out, {"index.html": "2"})
    mine = dict.fromkeys(["notes.txt", "img/photo", "edited"], "mine")
    assert contents(out) == {"index.html": "2"} | mine
    assert not (out / "gone").exists()


def test_a_site_never_overwrites_a_stranger(tmp_path):
    with pytest.raises(InputError, match=r"index\.html was not written by"):
        SITE.check(fill(tmp_path / "theirs", {"index.html": "mine"}))
    out = fill(tmp_path / "out", {"img/a": "mine"})
    with pytest.raises(InputError, match="not written by"):
        SITE.write(out, {"index.html": "1", "img/a": "1"})
    assert contents(out) == {"img/a": "mine"}


def test_a_file_is_changed_by_an_edit_and_not_by_its_line_endings(tmp_path):
    SITE.write(tmp_path, {"a": "1\n2\n"})
    (tmp_path / "a").write_bytes(b"1\r\n2\r\n")
    SITE.write(tmp_path, {"a": "3\n"})
    with pytest.raises(InputError, match="has been changed since"):
        SITE.write(fill(tmp_path, {"a": "3\nmine"}), {"a": "4\n"})


@pytest.mark.parametrize("moves", range(4))
def test_a_run_that_is_killed_between_two_files_can_be_repeated(moves, tmp_path, monkeypatch):
    def killed(planned, _):
        for target, new in list(planned.items())[:moves]:
            new.replace(target) if new else target.unlink()

    SITE.write(tmp_path, {"a": "1", "b": "1", "c": "1"})
    with monkeypatch.context() as patch:
        patch.setattr(folders, "_swap", killed)
        SITE.write(tmp_path, {"a": "2", "b": "2"})
    SITE.write(tmp_path, {"a": "3", "b": "3"})
    assert contents(tmp_path) == {"a": "3", "b": "3"}


def test_a_list_cannot_reach_outside(tmp_path):
    fill(tmp_path, {"precious": "mine"})
    listed = dict.fromkeys(["../precious", str(tmp_path / "precious"), "old"], digest(b"mine"))
    files = {SITE.manifest: json.dumps(listed), "old": "mine"}
    SITE.write(fill(tmp_path / "out", files), {"index.html": "1"})
    assert contents(tmp_path) == {"precious": "mine", "out/index.html": "1"}
