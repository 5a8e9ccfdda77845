"""Putting a built site or a report in its folder, in place of our earlier one and nothing else."""

import json
import os
import shutil
from collections.abc import Callable, Iterable
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from pathlib import Path, PurePosixPath

from outage_rates.errors import InputError
from outage_rates.output import check_out, write_files


@dataclass(frozen=True)
class Product:
    """A set of files that a command owns, by keeping a list of them in their folder.

    Attributes:
        name: What the user calls it.
        entries: The names that it is known to need before it is built.
    """

    name: str
    entries: tuple[str, ...]

    @property
    def manifest(self) -> str:
        """The name of that list."""
        return f".outage-rates-{self.name}.json"

    def check(self, out_dir: str | Path) -> None:
        """Refuse a folder in which it would overwrite other files."""
        check_out(out_dir)
        self._refuse_clashes(Path(out_dir), self.entries)

    def publish(self, built_dir: str | Path, out_dir: str | Path) -> None:
        """Copy the built files into a folder, and remove those of ours that are left over."""
        built, out = Path(built_dir), Path(out_dir)
        files = (path.relative_to(built).as_posix() for path in built.rglob("*") if path.is_file())
        names = sorted(set(files) - {self.manifest})
        check_out(out)
        self._refuse_clashes(out, names)
        stale = self._our_files(out) - set(names)
        listing = json.dumps(names, indent=0)
        writers: dict[str, Callable[[Path], object]] = {
            self.manifest: lambda path: path.write_text(listing, encoding="utf-8")
        }
        writers |= {name: partial(shutil.copyfile, built / name) for name in names}
        write_files(out, writers, remove=stale)
        for name in stale:
            for folder in PurePosixPath(name).parents[:-1]:
                with suppress(OSError):
                    (out / folder).rmdir()

    def _our_files(self, out: Path) -> set[str]:
        """The plain files inside the folder that its manifest lists."""
        try:
            listed = json.loads((out / self.manifest).read_text(encoding="utf-8"))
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

    def _refuse_clashes(self, out: Path, names: Iterable[str]) -> None:
        ours = self._our_files(out)
        for name in names:
            folders = [out / folder for folder in PurePosixPath(name).parents[:-1]]
            in_the_way = [path for path in folders if path.is_symlink() or path.is_file()]
            if name not in ours and os.path.lexists(out / name):
                in_the_way.append(out / name)
            if in_the_way:
                raise InputError(
                    f"{in_the_way[0]} was not written by outage-rates as part of a {self.name}, "
                    f"and the {self.name} would replace it. Move it, or choose another --out."
                )


SITE = Product(
    "site", ("index.html", "genindex.html", "search.html", "searchindex.js", "objects.inv")
)
