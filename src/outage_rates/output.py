"""Writing results without harming what is already there."""

import os
import re
import shutil
import tempfile
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import TYPE_CHECKING

from outage_rates.errors import InputError
from outage_rates.spelling import district_text

if TYPE_CHECKING:
    import pandas as pd

_FORMULA = re.compile(r"'*[=+\-@]|\s+[=+\-@]")


def csv_text(frame: "pd.DataFrame") -> str:
    """A table as CSV, with its index if that is named.

    Text that a spreadsheet would run as a formula gets a leading apostrophe, which the reader
    removes. A tuple of names is joined as in the table of counts.
    """

    def guard(cell: object) -> object:
        return f"'{cell}" if isinstance(cell, str) and _FORMULA.match(cell) else cell

    table = frame.reset_index(drop=not any(frame.index.names))
    for name, column in table.items():
        if len(column) and isinstance(column.iloc[0], tuple):
            column = district_text(column)
        if column.dtype.kind not in "iufbmM":
            table[name] = column.astype(object).map(guard)
    return str(table.rename(columns=guard).to_csv(index=False, lineterminator="\n"))


def rounded(frame: "pd.DataFrame") -> "pd.DataFrame":
    """A table with its estimates to five significant digits."""
    return frame.assign(**frame.select_dtypes("floating").map(lambda value: float(f"{value:.5g}")))


def check_out(out_dir: str | Path) -> None:
    """Refuse a folder that could not be created or written to. Creates nothing that lasts."""
    out = Path(out_dir).absolute()
    with _explained(out_dir):
        nearest = next(path for path in (out, *out.parents) if os.path.lexists(path))
        if not nearest.is_dir():
            raise InputError(f"{nearest} is a file, not a folder. Choose another --out.")
        tempfile.TemporaryFile(dir=nearest).close()


def write_files(
    out_dir: str | Path, writers: Mapping[str, Callable[[Path], object]], remove: Iterable[str] = ()
) -> None:
    """Have each writer fill a temporary file, then put all of them in place, or none."""
    out = Path(out_dir)
    check_out(out)
    with _explained(out):
        if folders := [name for name in writers if (out / name).is_dir()]:
            raise InputError(f"{out / folders[0]} is a folder. Move it, or choose another --out.")
        out.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(prefix=".outage-rates-", dir=out) as scratch:
            new, old = Path(scratch, "new"), Path(scratch, "old")
            for name, write in writers.items():
                (new / name).parent.mkdir(parents=True, exist_ok=True)
                write(new / name)
            _swap(out, new, old, [*writers, *remove])


def _swap(out: Path, new: Path, old: Path, names: list[str]) -> None:
    """Rename each new file over its forerunner, and undo it all if one rename fails."""
    old.mkdir()
    done: list[tuple[Path, Path]] = []
    try:
        for number, name in enumerate(names):
            target, backup = out / name, old / str(number)
            if os.path.lexists(target):
                try:
                    os.link(target, backup, follow_symlinks=False)
                except (OSError, NotImplementedError):
                    shutil.copy2(target, backup, follow_symlinks=False)
            done.append((target, backup))
            if (new / name).exists():
                target.parent.mkdir(parents=True, exist_ok=True)
                (new / name).replace(target)
            else:
                target.unlink()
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
        raise InputError(
            f"Cannot write to {out}: {error.strerror or error}. Close any program that has its "
            "files open, or choose another --out."
        ) from error
