"""The keywords of ``read`` as a TOML file."""

import json
import tomllib
from collections.abc import Mapping
from dataclasses import fields
from pathlib import Path
from typing import Any

import tomli_w

from outage_rates.errors import InputError
from outage_rates.records import limits
from outage_rates.records.formats import decoded
from outage_rates.records.options import Options, conditions, is_set

PATHS = ("lines", "cause_groups")
_KEYS = ["lines", "years", *(option.name for option in fields(Options))]


def with_file(keywords: Mapping[str, Any]) -> dict[str, Any]:
    """The keywords that are set, over those of the file that ``options`` names, if any.

    They replace the file's, but add to its columns and conditions.
    """
    given = {name: value for name, value in keywords.items() if is_set(value)}
    if (path := given.pop("options", None)) is None:
        return given
    if not isinstance(path, str | Path):
        raise InputError("options is the path of a TOML file. Give a dictionary as **options.")
    saved = _read(Path(path))
    merged = saved | given
    if all(isinstance(each.get("columns"), Mapping) for each in (saved, given)):
        merged["columns"] = {**saved["columns"], **given["columns"]}
    if "where" in merged:
        both = [*conditions(saved.get("where", ())), *conditions(given.get("where", ()))]
        merged["where"] = list(dict.fromkeys(both))
    return merged


def _read(path: Path) -> dict[str, Any]:
    try:
        limits.check(path.name, path.stat().st_size, 1_000_000, "bytes")
        text = decoded(path.read_bytes(), path.name)
        written = tomllib.loads("\n".join(text.splitlines()).replace("\xa0", " "))
    except OSError as error:
        raise InputError(f"Cannot read the options in {path}: {error.strerror}.") from None
    except tomllib.TOMLDecodeError as error:
        raise InputError(
            f"{path.name} is not valid TOML: {error}. Write each option as name = 'value'."
        ) from None
    found = {}
    for flag, value in json.loads(json.dumps(written, default=str)).items():  # Dates become text.
        name = flag.replace("-", "_")
        name = f"{name}s" if f"{name}s" in _KEYS else name
        is_path = name in PATHS and isinstance(value, str)
        found[name] = str((path.parent / value).absolute()) if is_path else value
    try:
        Options.from_keywords(found)
    except InputError as error:
        raise InputError(f"{path.name}: {error}") from None
    return found


def toml_text(keywords: Mapping[str, Any], folder: Path) -> str:
    """Keywords as the text of an options file in this folder."""
    written = dict(keywords)
    for name in PATHS:
        if isinstance(written.get(name), str | Path):
            path = Path(written[name]).resolve()
            if path.anchor == folder.resolve().anchor:
                path = path.relative_to(folder.resolve(), walk_up=True)
            written[name] = path.as_posix()
    return tomli_w.dumps(written)
