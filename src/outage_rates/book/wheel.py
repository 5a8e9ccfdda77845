"""This package, packed again as a wheel, for a student who has the site and no repository."""

import base64
import hashlib
import io
from importlib.metadata import distribution
from pathlib import Path
from zipfile import ZIP_DEFLATED, ZipFile, ZipInfo

from outage_rates.output.products import files_under

_PACKAGE = Path(__file__).parents[1]
_CARRIED = ("book", "notebooks", "_config.yml", "_toc.yml")


def packed(sources: Path) -> tuple[str, bytes]:
    """The wheel's file name and its bytes, which change only when one of its files does."""
    installed = distribution("outage-rates")
    stem = f"outage_rates-{installed.version}"
    files = {
        f"outage_rates/{name}": path
        for name, path in files_under(_PACKAGE).items()
        if not name.startswith("book/sources/")
    }
    for top in (sources / name for name in _CARRIED):
        for path in files_under(top).values() if top.is_dir() else [top]:
            files[f"outage_rates/book/sources/{path.relative_to(sources).as_posix()}"] = path
    contents = {
        name: path.read_bytes()
        for name, path in files.items()
        if not any(part.startswith((".", "__pycache__")) for part in name.split("/"))
    }
    for name in ("METADATA", "WHEEL", "entry_points.txt", "licenses/LICENSE"):
        if text := installed.read_text(name):
            contents[f"{stem}.dist-info/{name}"] = text.encode()
    record = f"{stem}.dist-info/RECORD"
    rows = [f"{name},sha256={_hash(each)},{len(each)}" for name, each in contents.items()]
    contents[record] = "\n".join([*rows, f"{record},,\n"]).encode()

    stream = io.BytesIO()
    with ZipFile(stream, "w") as archive:
        for name, content in contents.items():
            entry = ZipInfo(name)  # With a fixed date
            entry.external_attr = 0o100644 << 16
            archive.writestr(entry, content, ZIP_DEFLATED)
    return f"{stem}-py3-none-any.whl", stream.getvalue()


def _hash(content: bytes) -> str:
    return base64.urlsafe_b64encode(hashlib.sha256(content).digest()).rstrip(b"=").decode()
