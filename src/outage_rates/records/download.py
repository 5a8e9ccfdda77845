"""Fetching BPA's yearly files."""

import time
from collections.abc import Callable
from dataclasses import replace
from datetime import date
from functools import partial
from pathlib import Path

import requests

from outage_rates.errors import InputError
from outage_rates.output.products import Product
from outage_rates.records import limits
from outage_rates.records.formats import ends_in_table
from outage_rates.records.options import Options
from outage_rates.records.table.sources import read_tables
from outage_rates.support.scratch import working_folder

FIRST_YEAR = 1999
SUFFIXES = (".htm", ".xlsx")
PAUSES = (1.0, 3.0)
"""Seconds to wait before each further attempt."""
_DOWNLOAD = Product("download", "download", always_listed=False, piecemeal=True)

type Progress = Callable[[int, int | None], object]


class _TransientError(Exception):
    """A failure that another attempt may get past."""


def finished_file(year: int, out: Path) -> Path | None:
    """The year's file, if the folder has one that was saved after the year ended."""
    for path in (out / f"OutagesCY{year}{suffix}" for suffix in SUFFIXES):
        if path.exists():
            if not _holds_outages(path, year):
                raise InputError(f"{path} is not BPA's file for {year}. Move or delete it.")
            if date.fromtimestamp(path.stat().st_mtime).year > year:
                return path
    return None


def download_year(
    year: int, out: Path, base_url: str, timeout: float, progress: Progress = lambda *_: None
) -> Path:
    """Save the year's page or, failing that, its workbook. A file appears only when whole.

    ``timeout`` is the seconds of silence after which an attempt is given up. ``progress`` is
    told the bytes received and, if known, the bytes expected.
    """
    problems = []
    for suffix in SUFFIXES:
        name = f"OutagesCY{year}{suffix}"
        url = f"{base_url.rstrip('/')}/{name}"
        for pause in (*PAUSES, None):
            try:
                with working_folder() as aside:
                    _fetch(url, year, timeout, progress, aside / name)
                    marks = {name: partial(_holds_outages, year=year)}
                    replace(_DOWNLOAD, marks=marks).write(out, {name: aside / name})
                return out / name
            except InputError as error:
                problems.append(str(error))
                break
            except _TransientError as error:
                if pause is None:
                    raise ConnectionError(f"{url} {error}, {len(PAUSES) + 1} times.") from None
                time.sleep(pause)
    raise InputError(" ".join(dict.fromkeys(problems)))


def _fetch(url: str, year: int, timeout: float, progress: Progress, path: Path) -> None:
    try:
        with requests.get(url, stream=True, timeout=timeout) as reply, path.open("wb") as stream:
            if reply.status_code >= 500 or reply.status_code in (408, 429):
                raise _TransientError(f"answered with status {reply.status_code}")
            if reply.status_code != 200:
                raise InputError(f"{url} answered with status {reply.status_code}.")
            size = reply.headers.get("Content-Length", "")
            expected = int(size) if size.isdigit() else None
            limits.check(url, expected or 0, limits.FILE_BYTES, "bytes")
            for block in reply.iter_content(1 << 16):
                stream.write(block)
                limits.check(url, stream.tell(), limits.FILE_BYTES, "bytes")
                progress(stream.tell(), None if "Content-Encoding" in reply.headers else expected)
    except requests.Timeout:
        raise _TransientError(f"was silent for {timeout:g} seconds") from None
    except requests.exceptions.SSLError:
        raise _TransientError("showed a certificate that could not be verified") from None
    except requests.RequestException:
        raise _TransientError("could not be reached or broke off") from None
    if path.suffix == ".htm" and ends_in_table(path.read_text("latin-1")):
        raise _TransientError("broke off")
    if not _holds_outages(path, year):
        raise InputError(f"{url} holds no table of line outages in {year}.")


def _holds_outages(path: Path, year: int) -> bool:
    try:
        tables = read_tables(path, path.name, "records", Options(), [])
    except InputError:
        return False
    return any(table.text("start").str.contains(str(year)).any() for table in tables)
