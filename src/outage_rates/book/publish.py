"""Putting a built site in its folder, in place of our earlier site and of nothing else."""

import json
import os
import shutil
from collections.abc import Callable, Iterable
from contextlib import suppress
from functools import partial
from pathlib import Path, PurePosixPath

from outage_rates.errors import InputError
from outage_rates.output import check_out, write_files

MANIFEST = ".outage-rates-site.json"
SITE_ENTRIES = ("index.html", "genindex.html", "search.html", "searchindex.js", "objects.inv")


def check_site_out(out_dir: str | Path) -> None:
    """Refuse a folder in which a site would certainly overwrite someone else's files."""
    check_out(out_dir)
    _refuse_clashes(Path(out_dir), SITE_ENTRIES)


def publish_site(built_dir: str | Path, out_dir: str | Path) -> None:
    """Copy a built site into a folder, in place of our earlier site and of nothing else."""
    built, out = Path(built_dir), Path(out_dir)
    files = (path.relative_to(built).as_posix() for path in built.rglob("*") if path.is_file())
    names = sorted(set(files) - {MANIFEST})
    check_out(out)
    _refuse_clashes(out, names)
    stale = _our_files(out) - set(names)
    writers: dict[str, Callable[[Path], object]] = {
        MANIFEST: lambda path: path.write_text(json.dumps(names, indent=0), encoding="utf-8")
    }
    writers |= {name: partial(shutil.copyfile, built / name) for name in names}
    write_files(out, writers, remove=stale)
    for name in stale:
        for folder in PurePosixPath(name).parents[:-1]:
            with suppress(OSError):
                (out / folder).rmdir()


def _our_files(out: Path) -> set[str]:
    """The plain files inside the folder that its manifest lists."""
    try:
        listed = json.loads((out / MANIFEST).read_text(encoding="utf-8"))
        root = out.resolve()
        return {
            name
            for name in listed
            if (root / name).resolve() == root / name
            and (root / name).is_relative_to(root)
            and (root / name).is_file()
        }
    except (OSError, ValueError, TypeError):
        return set()


def _refuse_clashes(out: Path, names: Iterable[str]) -> None:
    ours = _our_files(out)
    for name in names:
        folders = [out / folder for folder in PurePosixPath(name).parents[:-1]]
        in_the_way = [path for path in folders if path.is_symlink() or path.is_file()]
        if name not in ours and os.path.lexists(out / name):
            in_the_way.append(out / name)
        if in_the_way:
            raise InputError(
                f"{in_the_way[0]} was not written by outage-rates, and the site would replace it. "
                "Move it, or choose another --out."
            )
