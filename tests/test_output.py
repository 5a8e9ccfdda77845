import json
from pathlib import Path

import pandas as pd
import pytest

from outage_rates.book.publish import SITE
from outage_rates.errors import InputError
from outage_rates.output import check_out, csv_text, write_files


def fill(folder, files):
    for name, text in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(text)
    return folder


def contents(folder):
    paths = (path for path in folder.rglob("*") if path.is_file() and path.name != SITE.manifest)
    return {path.relative_to(folder).as_posix(): path.read_text() for path in paths}


def new(path):
    path.write_text("new")


def test_text_is_guarded_and_numbers_are_not():
    frame = pd.DataFrame(
        {"=x": [-1.5, 2], "districts": [("A1", "B1"), ()], "why": pd.Categorical(["@a", "b"])},
        index=pd.Index(["=1+1", "<b>$x$"], name="line"),
    )
    assert csv_text(frame) == "line,'=x,districts,why\n'=1+1,-1.5,A1 B1,'@a\n<b>$x$,2.0,,b\n"
    assert csv_text(pd.DataFrame({"a": [1]})) == "a\n1\n"


def test_files_are_replaced_and_others_left(tmp_path):
    write_files(fill(tmp_path, {"a": "old", "mine": "mine"}), {"a": new, "b": new})
    assert contents(tmp_path) == {"a": "new", "b": "new", "mine": "mine"}


def test_a_failing_writer_changes_nothing(tmp_path):
    with pytest.raises(ZeroDivisionError):
        write_files(fill(tmp_path, {"a": "old"}), {"a": new, "b": lambda _: 1 / 0})
    assert [(path.name, path.read_text()) for path in tmp_path.iterdir()] == [("a", "old")]


def test_a_locked_file_undoes_the_earlier_replacements(tmp_path, monkeypatch):
    replace = Path.replace

    def locked(self, target):
        if target.name == "c":
            raise PermissionError(13, "Permission denied")
        return replace(self, target)

    monkeypatch.setattr(Path, "replace", locked)
    with pytest.raises(InputError, match="Permission denied"):
        write_files(fill(tmp_path, {"a": "old", "c": "old"}), dict.fromkeys("abc", new))
    assert contents(tmp_path) == {"a": "old", "c": "old"}


def test_an_unusable_folder_is_refused_early(tmp_path):
    fill(tmp_path, {"file": ""})
    with pytest.raises(InputError, match="is a file"):
        check_out(tmp_path / "file" / "out")
    check_out(tmp_path / "not" / "yet")
    assert [path.name for path in tmp_path.iterdir()] == ["file"]


def test_a_site_replaces_only_our_earlier_site(tmp_path):
    out = fill(tmp_path / "my site", {"notes.txt": "mine", "img/photo": "mine"})
    SITE.publish(fill(tmp_path / "1", {"index.html": "1", "img/a": "1", "gone/b": "1"}), out)
    SITE.check(out)
    SITE.publish(fill(tmp_path / "2", {"index.html": "2"}), out)
    assert contents(out) == {"index.html": "2", "notes.txt": "mine", "img/photo": "mine"}
    assert not (out / "gone").exists()


def test_a_site_never_overwrites_a_stranger(tmp_path):
    with pytest.raises(InputError, match=r"index\.html was not written by"):
        SITE.check(fill(tmp_path / "theirs", {"index.html": "mine"}))
    out = fill(tmp_path / "out", {"img/a": "mine"})
    with pytest.raises(InputError, match="not written by"):
        SITE.publish(fill(tmp_path / "built", {"index.html": "1", "img/a": "1"}), out)
    assert contents(out) == {"img/a": "mine"}


def test_an_edited_manifest_cannot_reach_outside(tmp_path):
    fill(tmp_path, {"precious": "mine"})
    listed = ["../precious", str(tmp_path / "precious")]
    out = fill(tmp_path / "out", {SITE.manifest: json.dumps(listed)})
    SITE.publish(fill(tmp_path / "built", {"index.html": "1"}), out)
    assert (tmp_path / "precious").read_text() == "mine"
