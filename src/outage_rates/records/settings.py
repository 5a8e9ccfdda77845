"""The keywords of ``read`` in their other forms: a TOML file, and a command line."""

import json
import re
import tomllib
from collections.abc import Mapping
from dataclasses import fields
from pathlib import Path
from typing import Any

from outage_rates.errors import InputError
from outage_rates.records.formats import limits
from outage_rates.records.formats.encoding import to_utf8
from outage_rates.records.options import Options, conditions, is_set
from outage_rates.support import shell

PATHS = ("lines", "cause_groups")
_REPEATED = ("columns", "covariates")  # Their flags are in the singular.
_KEYS = ["lines", "years", *(option.name for option in fields(Options))]


def with_file(keywords: Mapping[str, Any]) -> dict[str, Any]:
    """The keywords that are set, over those of the file that ``options`` names, if any."""
    given = {name: value for name, value in keywords.items() if is_set(value)}
    if "options" not in given:
        return given
    path = given.pop("options")
    if not isinstance(path, str | Path):
        raise InputError("options is the path of a TOML file. Give a dictionary as **options.")
    return combined(_read(Path(path)), given)


def combined(earlier: Mapping[str, Any], later: Mapping[str, Any]) -> dict[str, Any]:
    """The later keywords replace the earlier, but add to their columns and conditions."""
    merged = {**earlier, **later}
    if all(isinstance(each.get("columns"), Mapping) for each in (earlier, later)):
        merged["columns"] = {**earlier["columns"], **later["columns"]}
    if "where" in merged:
        both = [*conditions(earlier.get("where", ())), *conditions(later.get("where", ()))]
        merged["where"] = list(dict.fromkeys(both))
    return merged


def _read(path: Path) -> dict[str, Any]:
    try:
        limits.check(path.name, path.stat().st_size, 1_000_000, "bytes")
        text = to_utf8(path.read_bytes(), path.name, None, []).decode()
        written = tomllib.loads(re.sub("\r\n?", "\n", text).replace("\xa0", " "))
    except OSError as error:
        raise InputError(f"Cannot read the options in {path}: {error.strerror}.") from None
    except tomllib.TOMLDecodeError as error:
        raise InputError(
            f"{path.name} is not valid TOML: {error}. Write each option as name = 'value'."
        ) from None
    found = {name.replace("-", "_"): value for name, value in written.items()}
    found = json.loads(json.dumps(found, default=str))  # TOML's dates become text.
    found = {f"{name}s" if f"{name}s" in _REPEATED else name: it for name, it in found.items()}
    if unknown := [name for name in found if name not in _KEYS]:
        raise InputError(
            f"{path.name}: there is no option {unknown[0]!r}. Choose from: {', '.join(_KEYS)}."
        )
    for name in PATHS:
        if isinstance(found.get(name), str):
            found[name] = str((path.parent / found[name]).absolute())
    try:
        Options.from_keywords({name: found[name] for name in found if name not in _KEYS[:2]})
    except InputError as error:
        raise InputError(f"{path.name}: {error}") from None
    return found


def toml_text(keywords: Mapping[str, Any], folder: Path) -> str:
    """Keywords as the text of an options file in this folder."""

    def entry(name: str, value: object) -> str:
        key = name if re.fullmatch(r"[A-Za-z_]+", name) else json.dumps(name, ensure_ascii=False)
        return f"{key} = {json.dumps(value, ensure_ascii=False)}\n"

    plain, tables = [], []
    for name, value in keywords.items():
        if isinstance(value, Mapping):
            tables += [f"\n[{name}]\n", *(entry(*item) for item in value.items())]
        elif name in PATHS:
            path = Path(value).resolve()
            if path.anchor == folder.resolve().anchor:
                path = path.relative_to(folder.resolve(), walk_up=True)
            plain.append(entry(name, path.as_posix()))
        else:
            plain.append(entry(name, value))
    return "".join(plain + tables)


def command(files: list[str], keywords: Mapping[str, Any]) -> str:
    """The ``counts`` command with these keywords, quoted for the user's shell."""
    parts = [f"./{file}" if file.startswith("-") else file for file in files]
    for name, value in keywords.items():
        flag = f"--{name[:-1] if name in _REPEATED else name.replace('_', '-')}"
        if name == "columns":
            value = [
                f"{f}={h}" for f, given in Options(columns=value).headers.items() for h in given
            ]
        elif name == "where":
            value = conditions(value)
        elif name == "years" and not isinstance(value, str | int):
            value = ",".join(map(str, value))
        if isinstance(value, bool | Mapping):
            parts += [flag] * (value is True)
            continue
        for one in map(str, value if isinstance(value, list | tuple) else [value]):
            parts += [f"{flag}={one}"] if one.startswith("-") else [flag, one]
    return shell.join(["outage-rates", "counts", *parts])
