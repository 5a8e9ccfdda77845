"""What has changed since an earlier report, of this release or of an older one."""

import json
import re
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from outage_rates.counts import describe_years
from outage_rates.display.tables import chance, figure
from outage_rates.errors import InputError
from outage_rates.records.formats import read_sheets
from outage_rates.report.findings import SURE, UNUSUAL, Findings
from outage_rates.support.spelling import name_key
from outage_rates.support.wording import amount, quoted

_LISTS = {  # Each list's verdict, and the probability behind it
    "needs attention": ("attention", "above_threshold"),
    "unusual for its kind": ("unusual", "above_peers"),
    "got worse": ("flagged", "worse"),
}
_MEANINGS = {"above_threshold": "it is above the threshold", "above_peers": "it is above its peers"}
_MEANINGS["worse"] = "it has got worse"
_NUMBERS = ["years", "outages", "rate", "above_threshold", "above_peers", "worse"]


@dataclass(frozen=True, eq=False)
class Earlier:
    """An earlier report. Its page tells the rest, which is None if the page is gone or too old.

    Attributes:
        lines: Its tables of lines side by side, by the names' keys.
        period: The years that it covered, in words.
        threshold: Its limit for attention.
        covers: What it counted, beyond the usual rules.
    """

    lines: pd.DataFrame
    period: str | None
    threshold: float | None
    covers: list[str] | None


def read_earlier(folder: str | Path, unit: str) -> Earlier:
    """Read it whole, since the new report may replace it."""
    folder = Path(folder).parent if Path(folder).name == "index.html" else Path(folder)
    lines = _table(folder / "rates.csv", ["line", "years", "outages", "rate"])
    watch = ["attention", "above_threshold", "unusual", "above_peers"]
    lines = lines.join(_table(folder / "attention.csv", watch))
    if (folder / "changes.csv").exists():
        lines = lines.join(_table(folder / "changes.csv", ["flagged", "worse"]))
    facts: dict[str, Any] = {}
    with suppress(OSError, ValueError, IndexError):
        page = (folder / "index.html").read_text(encoding="utf-8")
        facts = json.loads(re.findall(r"(?m)^explore\((\{.*\})\);", page)[-1])
    if facts.get("unit", unit) != unit:
        raise InputError(
            f"--since: the rates in {folder} are per {facts['unit']}, and these are per {unit}."
        )
    period = facts.get("period") or describe_years(facts.get("years") or ()) or None
    return Earlier(lines, period, facts.get("threshold"), facts.get("covers"))


def _table(path: Path, columns: list[str]) -> pd.DataFrame:
    cure = "Give --since the folder of an earlier report, with its tables as they were written."
    if not path.is_file():
        raise InputError(f"There is no file {path}. {cure}")
    cells = read_sheets(path, str(path))[0].cells.astype("str")
    table = cells[1:].set_axis(cells.iloc[0].str.strip(), axis=1)
    table = table[table.ne("").any(axis=1)].loc[:, ~table.columns.duplicated()]
    if absent := [name for name in ("line", *columns) if name not in table]:
        raise InputError(f'{path} has no column "{absent[0]}". {cure}')
    table["line"] = table["line"].str.replace(r"^'(?='*[=+\-@]|\s+[=+\-@])", "", regex=True)
    found = {}
    for name in columns:
        text = table[name].str.strip()
        found[name] = text if name == "line" else text.str.lower().map({"true": 1, "false": 0})
        if name in _NUMBERS:
            found[name] = pd.to_numeric(text.str.replace(",", "."), errors="coerce")
        if (bad := found[name].isna() & (text != "")).any():
            raise InputError(
                f"{path}, row {bad.idxmax()}, column {quoted(name)}: cannot use "
                f"{quoted(text[bad].iloc[0])}. {cure}"
            )
    keys = pd.Index(table["line"].map(name_key))
    return pd.DataFrame(found).set_axis(keys)[~keys.duplicated()]


def moves(found: Findings, earlier: Earlier) -> pd.DataFrame:
    """A row for each line that joined or left a list that both reports have, with the reason."""
    now = found.fit.table()[["years", "outages", "rate"]].join(found.watch.drop(columns="rate"))
    if found.changes is not None:
        now = now.join(found.changes[["flagged", "worse"]])
    now = now.rename_axis("line").reset_index().set_axis(now.index.map(name_key))
    keys = now.index.union(earlier.lines.index).unique()
    now, then = now[~now.index.duplicated()].reindex(keys), earlier.lines.reindex(keys)
    treated = found.since_work
    rows = []
    for name, (verdict, probability) in _LISTS.items():
        if verdict in now and verdict in then:
            for key in keys[now[verdict].eq(1) != then[verdict].eq(1)]:
                old, new = then.loc[key], now.loc[key]
                why = _why(old, new, probability, found.fit.counts.scope.event)
                if verdict != "flagged" and new["line"] in treated:
                    why = f"It has been treated, and has its rate since then. {why}"
                if verdict == "attention" and earlier.threshold not in (None, found.threshold):
                    limits = f"from {earlier.threshold:g} to {found.threshold:g}"
                    why = f"The threshold went {limits}. {why}"
                rows.append(
                    {
                        "line": old["line"] if pd.isna(new["line"]) else new["line"],
                        "list": name,
                        "change": "joined" if new[verdict] == 1 else "left",
                        "why": why,
                        "rate_before": old["rate"],
                        "rate_now": new["rate"],
                        "outages_before": old["outages"],
                        "outages_now": new["outages"],
                    }
                )
    figures = dict.fromkeys(["rate_before", "rate_now"], "float")
    figures |= dict.fromkeys(["outages_before", "outages_now"], "Int64")
    table = pd.DataFrame(rows, columns=["line", "list", "change", "why", *figures]).astype(figures)
    order = table["list"].map(list(_LISTS).index)
    table = table.assign(order=order).sort_values(
        ["order", "change", "rate_now"], ascending=[True, True, False]
    )
    return table.drop(columns="order").set_index("line")


def _why(old: Any, new: Any, probability: str, event: str) -> str:
    if pd.isna(new["line"]):
        return "It is not in these records."
    if pd.isna(old["line"]):
        return f"It is new to the records, with {amount(new['outages'], event)}."
    if pd.isna(new["above_threshold"]):
        return "It is no longer in service."
    more, longer = new["outages"] - old["outages"], new["years"] - old["years"]
    if longer > 0.01 and more >= 0:
        why = f"Its record grew by {amount(more, event)}, from {old['outages']:,.0f}."
        why = why if more else f"It has had no further {event}."
    elif abs(longer) <= 0.01 and not more:
        why = "Its own total is the same."
    else:
        why = f"Its record went from {old['outages']:,.0f} to {amount(new['outages'], event)}."
    if pd.isna(old[probability]) or pd.isna(new[probability]):
        return f"{why} Only one of the reports could judge it."
    # Near a list's limit, a whole per cent could seem to be on the wrong side of it.
    before, now = (
        f"{np.floor(1000 * p) / 1000:.1%}"
        if min(abs(p - SURE), abs(p - UNUSUAL)) < 0.005
        else chance(p)
        for p in (old[probability], new[probability])
    )
    return (
        f"{why} Its rate went from {figure(old['rate'])} to {figure(new['rate'])}, and the chance "
        f"that {_MEANINGS[probability]} from {before} to {now}."
    )
