"""Fetching BPA's yearly files."""

from collections.abc import Callable
from datetime import date
from pathlib import Path
from tempfile import TemporaryDirectory

import requests
from requests.adapters import HTTPAdapter
from urllib3 import Retry

from outage_rates.errors import InputError
from outage_rates.output.products import Product
from outage_rates.records import limits
from outage_rates.records.formats import ends_in_table
from outage_rates.records.options import Options
from outage_rates.records.table.sources import read_tables

FIRST_YEAR = 1999
SUFFIXES = (".htm", ".xlsx")
_RETRY = Retry(
    2,
    backoff_factor=1.5,
    status_forcelist=[408, 429, *range(500, 600)],
    raise_on_status=False,
    respect_retry_after_header=False,  # It could ask for hours.
)
_DOWNLOAD = Product("download", "download", piecemeal=True)

type Progress = Callable[[int, int | None], object]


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
        with TemporaryDirectory(prefix="outage-rates-") as aside:
            try:
                _fetch(url, year, timeout, progress, Path(aside, name))
            except InputError as error:
                problems.append(str(error))
                continue
            _DOWNLOAD.write(out, {name: Path(aside, name)})
        return out / name
    raise InputError(" ".join(dict.fromkeys(problems)))


def _fetch(url: str, year: int, timeout: float, progress: Progress, path: Path) -> None:
    """Raises `ConnectionError` if the server is in trouble, and `InputError` if it has no file."""
    session = requests.Session()
    for scheme in ("http://", "https://"):
        session.mount(scheme, HTTPAdapter(max_retries=_RETRY))
    try:
        with (
            session,
            session.get(url, stream=True, timeout=timeout) as reply,
            path.open("wb") as stream,
        ):
            if _RETRY.is_retry("GET", reply.status_code):
                raise ConnectionError(f"{url} kept answering with status {reply.status_code}.")
            if reply.status_code != 200:
                raise InputError(f"{url} answered with status {reply.status_code}.")
            size = reply.headers.get("Content-Length", "")
            expected = int(size) if size.isdigit() else None
            limits.check(url, expected or 0, limits.FILE_BYTES, "bytes")
            for block in reply.iter_content(1 << 16):
                stream.write(block)
                limits.check(url, stream.tell(), limits.FILE_BYTES, "bytes")
                progress(stream.tell(), None if "Content-Encoding" in reply.headers else expected)
    except requests.exceptions.SSLError:
        raise ConnectionError(f"{url} showed a certificate that could not be verified.") from None
    except requests.RequestException:
        raise ConnectionError(f"{url} could not be reached, fell silent or broke off.") from None
    if path.suffix == ".htm" and ends_in_table(path.read_text("latin-1")):
        raise ConnectionError(f"{url} broke off.")
    if not _holds_outages(path, year):
        raise InputError(f"{url} holds no table of line outages in {year}.")


def _holds_outages(path: Path, year: int) -> bool:
    try:
        tables = read_tables(path, path.name, "records", Options(), [])
    except InputError:
        return False
    return any(table.text("start").str.contains(str(year)).any() for table in tables)
