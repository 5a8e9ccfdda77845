"""The guard on every command's output: it replaces only what it wrote, and only if unchanged."""

import hashlib
import io
import json
import os
from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path, PurePosixPath

from outage_rates.errors import InputError
from outage_rates.output.folders import Content, check_out, sole_writer, write_files

type Listing = dict[str, list[str]]
"""The digests that each file may have."""

_MANIFEST = ".outage-rates-{}.json"


@dataclass(frozen=True)
class Product:
    """The files that one command writes. A hidden list in their folder has a digest of each.

    Attributes:
        name: That of the list.
        command: The command's.
        entries: The files that it is known to need before the work begins.
        piecemeal: Whether a run adds to the files of earlier ones, in place of replacing them all.
    """

    name: str
    command: str
    entries: tuple[str, ...] = ()
    piecemeal: bool = False

    @property
    def manifest(self) -> str:
        """The file name of the list."""
        return _MANIFEST.format(self.name)

    def check(self, out_dir: str | Path, inputs: Iterable[str | Path] = ()) -> None:
        """Before the work, refuse a folder in which it would replace an input or another's file."""
        out = Path(out_dir)
        check_out(out)
        replaced = [out / name for name in self.entries]
        if not self.piecemeal:
            replaced += [out / name for name in _listing(out / self.manifest)]
        for file in inputs:
            if any(_same_file(file, each) for each in replaced):
                raise InputError(
                    f"The results would replace the input {file}. Choose another --out."
                )
        self._refuse_clashes(out, self.entries, self._ours(out, self.entries))

    def write(self, out_dir: str | Path, files: Mapping[str, Content | str]) -> None:
        """Put these files in a folder, and remove those of an earlier run that are left over."""
        contents = {
            name: each.encode(errors="replace") if isinstance(each, str) else each
            for name, each in files.items()
        }
        with sole_writer(Path(out_dir)):
            self._replace(Path(out_dir), contents)

    def _replace(self, out: Path, contents: dict[str, Content]) -> None:
        listed = _listing(out / self.manifest)
        ours = self._ours(out, contents if self.piecemeal else {*contents, *listed})
        new = {name: digest(each) for name, each in contents.items()}
        alike = {name for name in new.keys() - ours.keys() if _held(out, name) == new[name]}
        self._refuse_clashes(out, contents, {*ours, *alike})
        stale = ours.keys() - new.keys()
        # The list goes in first and has the old digests too, so it holds if the run is killed.
        listing = {name: listed[name] for name in listed.keys() - stale if (out / name).exists()}
        listing |= {name: sorted({each, ours.get(name, each)}) for name, each in new.items()}
        write_files(out, {self.manifest: listing_text(listing)} | contents, stale)
        for name in stale:
            for folder in PurePosixPath(name).parents[:-1]:
                with suppress(OSError):
                    (out / folder).rmdir()

    def _ours(self, out: Path, names: Iterable[str]) -> dict[str, str]:
        """Those of these files that are as this command wrote them, with their digests."""
        listed = _listing(out / self.manifest)
        held = {name: _held(out, name) for name in names if name in listed}
        return {name: each for name, each in held.items() if each and each in listed[name]}

    def _refuse_clashes(self, out: Path, names: Iterable[str], ours: Iterable[str]) -> None:
        for name in sorted(set(names) - set(ours)):
            folders = [out / folder for folder in PurePosixPath(name).parents[:-1]]
            in_the_way = [path for path in folders if path.is_symlink() or path.is_file()]
            if not (in_the_way or os.path.lexists(out / name)):
                continue
            path = (in_the_way or [out / name])[0]
            why = f"was not written by `outage-rates {self.command}`, or has been changed since"
            if not in_the_way and name in _listing(out / self.manifest):
                why = f"has been changed since `outage-rates {self.command}` wrote it, or is locked"
            raise InputError(
                f"{path} {why}. The results would replace it, so nothing was written. Move it, or "
                "choose another --out."
            )


def files_under(folder: Path) -> dict[str, Path]:
    """Every file in a folder and below it, by the name that it would have in a product."""
    paths = sorted(path for path in folder.rglob("*") if path.is_file())
    return {path.relative_to(folder).as_posix(): path for path in paths}


def writer_of(path: Path) -> str | None:
    """The name of the product that wrote this file just as it is, if its folder's lists say so."""
    for manifest in sorted(path.parent.glob(_MANIFEST.format("*"))):
        digests = _listing(manifest).get(path.name)
        if digests and _held(path.parent, path.name) in digests:
            return manifest.stem.rpartition("-")[2]
    return None


def digest(content: Content) -> str:
    """The SHA-256 of a file. Line endings in text do not count, since git may change them."""
    if not isinstance(content, Path) and b"\0" in bytes(content[:8000]):
        return hashlib.sha256(content).hexdigest()
    with content.open("rb") if isinstance(content, Path) else io.BytesIO(content) as stream:
        head = stream.read(8000)
        if b"\0" not in head:
            return hashlib.sha256((head + stream.read()).replace(b"\r\n", b"\n")).hexdigest()
        stream.seek(0)
        return hashlib.file_digest(stream, "sha256").hexdigest()


def listing_text(listing: Listing) -> bytes:
    """The bytes of a folder's list."""
    return json.dumps(listing, indent=0, sort_keys=True).encode()


def _listing(manifest: Path) -> Listing:
    try:
        stored = json.loads(manifest.read_bytes())
        return {name: [each] if isinstance(each, str) else [*each] for name, each in stored.items()}
    except (OSError, ValueError, TypeError, AttributeError):
        return {}


def _held(out: Path, name: str) -> str | None:
    """The digest of a plain file inside the folder. A list may name anything, and so may a link."""
    with suppress(OSError, ValueError):
        path = (root := out.resolve()) / name
        if path.is_file() and path.resolve() == path and path.is_relative_to(root):
            return digest(path)
    return None


def _same_file(one: str | Path, other: Path) -> bool:
    with suppress(OSError, ValueError):
        return other.samefile(one)
    return False
