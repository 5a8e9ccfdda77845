"""Which chapters of an earlier site still hold, so that a rebuild need not run them."""

import hashlib
import json
from importlib.metadata import distributions
from pathlib import Path
from typing import Any

import nbformat

from outage_rates.counts import Counts, fingerprint

_PACKAGE = Path(__file__).parents[1]


def inputs(copy: Path, parameters: dict[str, Any], counts: Counts) -> str:
    """A digest of all that a chapter's results depend on, but for its own text."""
    given = [*(parameters["data"] or []), parameters["lines"]]
    given.append(parameters["options"].get("cause_groups"))
    places = [_PACKAGE, copy / "book", *(Path(each) for each in given if isinstance(each, str))]
    digest = hashlib.sha256(fingerprint(counts.lines, counts.yearly, counts.exposure).encode())
    for number, place in enumerate(places):
        inside = "**/*" if number < 2 else "*"  # The reader does not enter subfolders.
        for file in sorted(place.glob(inside)) if place.is_dir() else [place]:
            name = file.relative_to(place)
            prose = {"__pycache__", "sources"} & set(name.parts) or file.suffix == ".md"
            if file.is_file() and not (number < 2 and prose):
                digest.update(repr(name).encode() + hashlib.sha256(file.read_bytes()).digest())
    libraries = sorted({f"{each.name} {each.version}" for each in distributions()})
    settings = {name: value for name, value in parameters.items() if name != "cache"}
    return _digest(digest.hexdigest(), libraries, settings)


def key(chapter: Path, given: str) -> str:
    """What a chapter that has yet to run is made from."""
    return _digest(given, chapter.read_text(encoding="utf-8"))


def stamp(notebook: nbformat.NotebookNode, made_from: str) -> None:
    """Mark a chapter that has run. The mark covers its cells, so an edited copy is not reused."""
    notebook.metadata["made_from"] = _mark(notebook, made_from)


def restore(chapter: Path, given: str, site: Path) -> bool:
    """Put the site's run of this chapter in its place, if that was made from the same."""
    try:
        text = (site / "_sources" / "notebooks" / chapter.name).read_text(encoding="utf-8")
        earlier = nbformat.reads(text, as_version=4)
        if earlier.metadata["made_from"] != _mark(earlier, key(chapter, given)):
            return False
    except (OSError, ValueError, KeyError, AttributeError, nbformat.ValidationError):
        return False
    chapter.write_text(text, encoding="utf-8")
    return True


def _mark(notebook: nbformat.NotebookNode, made_from: str) -> str:
    return _digest(made_from, json.loads(nbformat.writes(notebook))["cells"])


def _digest(*parts: object) -> str:
    return hashlib.sha256(json.dumps(parts, sort_keys=True, default=str).encode()).hexdigest()
