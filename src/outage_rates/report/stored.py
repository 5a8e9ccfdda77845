"""What a report stores for a later one's ``--since``, and reading it back."""

import json
import re
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

import pandas as pd

from outage_rates.errors import InputError
from outage_rates.records.formats import read_sheets
from outage_rates.support.spelling import name_key
from outage_rates.support.wording import amount, as_runs, quoted

ABOUT = "about.json"
_COLUMNS = {
    "rates": ["years", "outages", "rate", "upper"],
    "attention": ["above_threshold", "above_peers", "attention", "unusual"],
    "changes": ["worse", "flagged"],
}
_VERDICTS = ("attention", "unusual", "flagged")
_BLANK = pd.DataFrame([[""]])
_CURE = "Give --since the folder of an earlier report, with its tables as they were written."


@dataclass(frozen=True)
class About:
    """A report's settings. Those of an earlier one are None where it does not tell.

    Attributes:
        covers: What it counted, beyond the usual rules.
    """

    period: str | None = None
    unit: str | None = None
    threshold: float | None = None
    covers: list[str] | None = None
    model: str | None = None
    seed: int | None = None
    draws: int | None = None


@dataclass(frozen=True, eq=False)
class StoredReport:
    """An earlier report: its settings, and its tables of lines side by side, by the names' keys."""

    about: About
    lines: pd.DataFrame


def about_text(about: About, tables: dict[str, pd.DataFrame]) -> str:
    """The text of `ABOUT`. The tables' lengths will show if one has been cut short."""
    rows = {name: len(table) for name, table in tables.items()}
    return json.dumps({"settings": vars(about), "rows": rows}, indent=1, ensure_ascii=False)


def read_report(folder: str | Path, unit: str) -> StoredReport:
    """Read it whole, since the new report may replace it."""
    folder = Path(folder).parent if Path(folder).name == "index.html" else Path(folder)
    about, rows = _about(folder)
    if about.unit not in (None, unit):
        raise InputError(
            f"--since: the rates in {folder} are per {about.unit}, and these are per {unit}."
        )
    lines = _table(folder, "rates", rows)
    for name in ["attention", "changes"]:
        if name == "attention" or rows.get(name) or (folder / f"{name}.csv").exists():
            table = _table(folder, name, rows)
            if len(absent := table["line"][~table.index.isin(lines.index)]):
                lacks = f"lacks {quoted(absent.iloc[0])}, which {name}.csv has"
                raise InputError(f"{folder / 'rates.csv'} {lacks}. {_CURE}")
            lines = lines.join(table.drop(columns="line"))
    return StoredReport(about, lines)


def _about(folder: Path) -> tuple[About, dict[str, int]]:
    if not (folder / ABOUT).exists():
        return _about_in_page(folder / "index.html")
    try:
        stored = json.loads((folder / ABOUT).read_bytes())
        return About(**stored["settings"]), dict(stored["rows"])
    except (OSError, ValueError, TypeError, KeyError) as error:
        raise InputError(f"{folder / ABOUT} is damaged. {_CURE}") from error


def _about_in_page(page: Path) -> tuple[About, dict[str, int]]:
    """The migration of a report that has no `ABOUT`: the data of its page's script."""
    with suppress(OSError, ValueError, IndexError):
        facts = json.loads(re.findall(r"(?m)^explore\((\{.*\})\);", page.read_text("utf-8"))[-1])
        period = facts.get("period") or as_runs(facts.get("years") or ()) or None
        telling = {"rates": "rate", "attention": "above_threshold", "changes": "worse"}
        rows = {name: pd.Series(facts["lines"].get(of)).count() for name, of in telling.items()}
        return About(period, facts.get("unit"), facts.get("threshold"), facts.get("covers")), rows
    return About(), {}


def _table(folder: Path, name: str, rows: dict[str, int]) -> pd.DataFrame:
    """One table, even if a spreadsheet has saved it again."""
    path = folder / f"{name}.csv"
    if not path.is_file():
        raise InputError(f"There is no file {path}. {_CURE}")
    sheets = read_sheets(path, str(path))
    cells = sheets[0].cells.astype("str") if sheets and sheets[0].cells.size else _BLANK
    table = cells[1:].set_axis(cells.iloc[0].str.strip(), axis=1)
    table = table[table.ne("").any(axis=1)].loc[:, ~table.columns.duplicated()]
    if absent := [column for column in ("line", *_COLUMNS[name]) if column not in table]:
        raise InputError(f'{path} has no column "{absent[0]}". {_CURE}')
    if len(table) != (written := rows.get(name) or len(table)):
        raise InputError(f"{path} has {amount(len(table), 'row')}, and had {written:,}. {_CURE}")
    found = {"line": table["line"].str.replace(r"^'(?='*[=+\-@]|\s+[=+\-@])", "", regex=True)}
    for column in _COLUMNS[name]:
        text = table[column].str.strip()
        found[column] = pd.to_numeric(text.str.replace(",", "."), errors="coerce")
        if column in _VERDICTS:
            found[column] = text.str.lower().map({"true": 1, "false": 0})
        # A lone line has no peers.
        if (bad := found[column].isna() & ((text != "") | (column != "above_peers"))).any():
            raise InputError(
                f"{path}, row {bad.idxmax()}, column {quoted(column)}: cannot use "
                f"{quoted(text[bad].iloc[0])}. {_CURE}"
            )
    keys = pd.Index(found["line"].map(name_key))
    return pd.DataFrame(found).set_axis(keys)[~keys.duplicated()]
