"""What to tell a user whose headers we do not know."""

import re

import pandas as pd

from outage_rates.errors import InputError
from outage_rates.records.cells import looks, sample
from outage_rates.records.options import Options
from outage_rates.records.table.headers import fits, match_fields, names_lines
from outage_rates.records.vocabulary import meaning
from outage_rates.support.wording import some

_MOST_COLUMNS = 60
_WANTED = {
    "log": ["line", "start", "end", "duration", "outage_type", "cause", "voltage", "length"],
    "inventory": ["line", "voltage", "length", "in_service", "retired"],
    "weather": ["date"],
}
_OTHER_KINDS = (
    "In place of start, counts need year and count, or columns headed like 2021, and totals need "
    "count and exposure. A list of lines goes in --lines."
)


def unknown_headers(
    place: str, headers: list[str], body: pd.DataFrame, role: str, options: Options
) -> InputError:
    """List the columns, and for each missing field those whose values fit."""
    kind = "log" if role == "records" else role
    known = match_fields(headers, body, kind, options.headers)
    present = {*known, *["line"] * names_lines(known)}
    missing = [name for name in _WANTED[kind] if name not in present]
    needed = [name for name in missing if name in ("line", "start", "date")] or ["line"]
    flags = " and ".join(f'--column "{name}=HEADER"' for name in needed)
    report = [f"{place}: no header is known as the {' or the '.join(needed)}. Give {flags}.", ""]

    shown, fields = [at for at, h in enumerate(headers) if h], {at: f for f, at in known.items()}
    width = min(max(map(len, ["Column", *headers])), 32)
    report.append(f"  {'Column':{width}}  {'Field':12} Values")
    for at in shown[:_MOST_COLUMNS]:
        values = " | ".join(value[:30] for value in list(dict.fromkeys(sample(body[at])))[:3])
        report.append(f"  {headers[at][:80]:{width}}  {fields.get(at, ''):12} {values}".rstrip())
    if shown[_MOST_COLUMNS:]:
        report.append(f"  and {len(shown) - _MOST_COLUMNS:,} more")

    report += ["", "Columns whose values fit each missing field:"]
    for name in missing:
        fitting = [headers[at] for at in shown if at not in fields and _suits(name, body[at])]
        if fitting or name in needed:
            report.append(f"  {name}: {some(fitting, 12) or 'none'}")
    return InputError("\n".join([*report, *[_OTHER_KINDS] * (kind == "log")]))


def _suits(name: str, cells: pd.Series) -> bool:
    values = sample(cells)
    distinct = set(values)
    if all(meaning("answer", value) for value in distinct):
        return False
    if name == "line":  # Lines are many, and nearly every row has one.
        named = looks(cells) in ("text", "code") or all(re.fullmatch(r"\d{3,}", v) for v in values)
        filled = len(values) >= 0.9 * min(len(cells), 100)
        return named and filled and len(distinct) > len(values) / 10
    if name == "outage_type":
        return looks(cells) == "text" and len(distinct) <= 6
    return fits(name, cells)
