"""Putting files in a folder: all of them or none. Commands do so only through a `Product`."""

import errno
import os
import shutil
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path
from uuid import uuid4

from filelock import FileLock

from outage_rates.errors import InputError

type Content = bytes | memoryview | Path
"""A file's bytes, or another file that has them. No library writes to the folder itself, since
HDF5 for one crashes if the disk fills."""

LOCK, _ASIDE = ".outage-rates.lock", ".outage-rates-writing"


def check_out(out_dir: str | Path) -> None:
    """Refuse a folder that could not be created or written to. Creates nothing that lasts."""
    out = Path(out_dir).absolute()
    with _explained(out_dir):
        nearest = next((path for path in (out, *out.parents) if os.path.lexists(path)), None)
        if nearest is None:
            raise InputError(f"There is no drive {out.anchor}. Choose another --out.")
        if not nearest.is_dir():
            raise InputError(f"{nearest} is a file, not a folder. Choose another --out.")
        # Not `tempfile`, which on Windows may retry a forbidden folder for hours
        trial = nearest / f"{_ASIDE}-{uuid4().hex[:8]}"
        trial.touch()
        with suppress(OSError):
            trial.unlink()


@contextmanager
def sole_writer(out: Path) -> Iterator[None]:
    """Make a folder if need be, and wait until no other run is writing to it."""
    check_out(out)
    with _explained(out):
        out.mkdir(parents=True, exist_ok=True)
        with FileLock(out / LOCK):
            yield


def write_files(out: Path, files: Mapping[str, Content], remove: Iterable[str] = ()) -> None:
    """As the `sole_writer`, write files aside, remove the others, and move these in, in order."""
    if folders := [name for name in files if (out / name).is_dir()]:
        raise InputError(f"{out / folders[0]} is a folder. Move it, or choose another --out.")
    aside = out / _ASIDE  # Inside, so that the files take the folder's permissions
    shutil.rmtree(aside, ignore_errors=True)  # What a killed run left
    aside.mkdir()
    try:
        moves: dict[Path, Path | None] = {out / name: None for name in remove}
        for number, (name, content) in enumerate(files.items()):
            new = moves[out / name] = aside / str(number)  # Short, for Windows' sake
            if isinstance(content, Path):
                shutil.copyfile(content, new)
            else:
                new.write_bytes(content)
        _swap(moves, aside)
    finally:
        shutil.rmtree(aside, ignore_errors=True)


def _swap(moves: dict[Path, Path | None], aside: Path) -> None:
    """Rename each new file over its forerunner, and undo it all if one rename fails."""
    done: list[tuple[Path, Path]] = []
    try:
        for number, (target, new) in enumerate(moves.items()):
            backup = aside / f"{number}.old"
            if os.path.lexists(target):
                shutil.copyfile(target, backup, follow_symlinks=False)
            done.append((target, backup))
            if new is None:
                target.unlink()
            else:
                target.parent.mkdir(parents=True, exist_ok=True)
                new.replace(target)
    except BaseException:
        for target, backup in reversed(done):
            with suppress(OSError):
                if os.path.lexists(backup):
                    backup.replace(target)
                else:
                    target.unlink()
        raise


@contextmanager
def _explained(out: str | Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        cure = "Close any program that has its files open, or choose another --out."
        if error.errno in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG):
            cure = "Make room on that disk, or choose another --out."
        elif error.errno == errno.EROFS or (error.errno == errno.EACCES and os.name != "nt"):
            cure = "Choose another --out."
        raise InputError(f"Cannot write to {out}: {error.strerror or error}. {cure}") from error
