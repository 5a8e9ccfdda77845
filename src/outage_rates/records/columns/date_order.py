"""Whether the day, the month or the year comes first in dates such as 03/04/21."""

import math
import re
from collections.abc import Iterable
from datetime import date

from outage_rates.errors import InputError
from outage_rates.records.cells.dates import NUMERIC, full_year
from outage_rates.records.cells.text import each
from outage_rates.records.tables.table import Table
from outage_rates.support.notes import warning

DATE_FIELDS = ("start", "end", "in_service", "retired", "treated_on")
_ORDERS = ("mdy", "dmy", "ymd")
_ODDS = 20

type Written = tuple[str, str, str, bool, bool]
"""The three parts of a date, whether it is an outage's start, and whether it has hyphens."""


def date_orders(tables: list[Table], given: str | None, notes: list[str]) -> list[str | None]:
    """Each table's order: as given, as it shows, or as tables with the same headers show."""
    if given:
        return [given] * len(tables)
    written = [set(_written(table)) for table in tables]
    orders: list[str | None] = []
    for table, dates in zip(tables, written, strict=True):
        possible = _stated(table) or _possible(dates)
        if dates and len(possible) > 1:
            alike = (d for t, d in zip(tables, written, strict=True) if t.headers == table.headers)
            possible = _possible(set().union(*alike)) or possible
            if len(possible) == 1:
                notes.append("Where a file leaves day and month in doubt, the others settled it.")
        if len(possible) == 2 and "ymd" in possible and not any(d[4] for d in dates):
            possible.remove("ymd")
            notes.append(
                warning(
                    f"the dates of {table.name} were read with the year last, as is usual. "
                    "If it comes first, give --date-order ymd."
                )
            )
        if possible == ["ymd"]:
            notes.append(f"The dates of {table.name} were read year first; see --date-order.")
        if dates and len(possible) != 1:
            raise _in_doubt(table, possible)
        orders.append(possible[0] if len(possible) == 1 else None)
    return orders


def _stated(table: Table) -> list[str]:
    """The order in a header such as ``Start (dd/mm/yyyy)``."""
    headers = " ".join(table.header(name).lower() for name in DATE_FIELDS)
    forms = {"mdy": r"mm.dd.yy", "dmy": r"dd.mm.yy", "ymd": r"(?<!y)yy.mm.dd"}
    return [order for order, form in forms.items() if re.search(form, headers)]


def _written(table: Table) -> Iterable[Written]:
    for name in DATE_FIELDS:
        if name in table:
            openings = table.text(name).str.replace(r"[ T]\d+:.*", "", regex=True)
            for match in filter(None, map(NUMERIC.match, openings.unique().tolist())):
                yield match[1], match[2], match[3], name == "start", "-" in match[0]


def _possible(dates: set[Written]) -> list[str]:
    """The orders that fit every date that any order fits."""
    fitting = [fits for written in dates if (fits := {o for o in _ORDERS if _fits(written, o)})]
    possible = [order for order in _ORDERS if all(order in fits for fits in fitting)]
    if "dmy" in possible and all(int(first) == int(second) for first, second, *_ in dates):
        possible = [order for order in possible if order != "mdy"]
    if not fitting:
        return ["dmy"] if dates else []  # Each date is wrong in any order, and will be reported so.
    if "ymd" in possible and len(possible) > 1:
        year_first = _year_first(dates)
        if year_first is not None:
            return [order for order in possible if (order == "ymd") == year_first]
    return possible


def _fits(written: Written, order: str) -> bool:
    parts = dict(zip(order, written[:3], strict=True))
    return len(parts["y"]) > 1 and 1 <= int(parts["m"]) <= 12 and 1 <= int(parts["d"]) <= 31


def _year_first(dates: set[Written]) -> bool | None:
    """Outages do not begin in years to come, and years bunch while days scatter over the month."""
    ahead = [
        any(full_year(int(d[at])) > date.today().year + 1 for d in dates if d[3]) for at in (0, 2)
    ]
    if ahead[0] != ahead[1]:
        return ahead[1]
    first, last = ([int(d[0]) for d in dates], [int(d[2]) for d in dates])
    if set(first) == {1}:
        return None  # The first of a month often stands for the whole month.
    spans = [max(part) - min(part) + 1 for part in (first, last)]
    log_odds = (len({d[:3] for d in dates}) - 1) * math.log(spans[1] / spans[0])
    if log_odds > 0 and not any(d[4] for d in dates):
        log_odds = max(log_odds - math.log(_ODDS), 0)  # 21/03/04 is far rarer than 21-03-04.
    return log_odds > 0 if abs(log_odds) >= math.log(_ODDS) else None


def _in_doubt(table: Table, possible: list[str]) -> InputError:
    dated = {name: each(table.text(name), NUMERIC.match).notna() for name in DATE_FIELDS}
    name, numeric = next((name, rows) for name, rows in dated.items() if rows.any())
    choices = " or ".join(f"--date-order {order}" for order in possible or _ORDERS[:2])
    cure = (
        f"The file does not settle the order of day, month and year. Give {choices}, "
        "or write dates as 2020-03-25."
    )
    return InputError(str(table.fault(numeric & (numeric.cumsum() == 1), name, cure)))
