"""This package, packed again as a wheel, for a student who has the site and no repository."""

import base64
import hashlib
import io
import tomllib
from importlib.metadata import PackageNotFoundError, distribution
from pathlib import Path
from zipfile import ZIP_DEFLATED, ZipFile, ZipInfo

from outage_rates.output.products import files_under

_PACKAGE = Path(__file__).parents[1]
_CARRIED = ("book", "notebooks", "_config.yml", "_toc.yml")


def packed(sources: Path) -> tuple[str, bytes]:
    """The wheel's file name and its bytes, which change only when one of its files does."""
    version, about = _described()
    stem = f"outage_rates-{version}"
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
    contents |= {f"{stem}.dist-info/{name}": text.encode() for name, text in about.items() if text}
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


def _described() -> tuple[str, dict[str, str | None]]:
    """The version, and the files that describe a wheel."""
    try:
        installed = distribution("outage-rates")
    except PackageNotFoundError:
        return _described_by_clone(_PACKAGE.parents[1])
    names = ("METADATA", "WHEEL", "entry_points.txt", "licenses/LICENSE")
    return installed.version, {name: installed.read_text(name) for name in names}


def _described_by_clone(root: Path) -> tuple[str, dict[str, str | None]]:
    """The same, for a clone that is on the path and was never installed."""
    project = tomllib.loads((root / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    fields = ["Metadata-Version: 2.1"]
    fields += [f"{key.title()}: {project[key]}" for key in ("name", "version", "requires-python")]
    fields += [f"Requires-Dist: {each}" for each in project["dependencies"]]
    for extra, needs in project["optional-dependencies"].items():
        fields.append(f"Provides-Extra: {extra}")
        fields += [f"Requires-Dist: {each}; extra == '{extra}'" for each in needs]
    points = []
    for group, named in {"console_scripts": project["scripts"], **project["entry-points"]}.items():
        points += [f"[{group}]", *(f"{name} = {target}" for name, target in named.items()), ""]
    return project["version"], {
        "METADATA": "\n".join([*fields, ""]),
        "WHEEL": "Wheel-Version: 1.0\nRoot-Is-Purelib: true\nTag: py3-none-any\n",
        "entry_points.txt": "\n".join(points),
        "licenses/LICENSE": (root / "LICENSE").read_text(encoding="utf-8"),
    }


def _hash(content: bytes) -> str:
    return base64.urlsafe_b64encode(hashlib.sha256(content).digest()).rstrip(b"=").decode()
