"""Where a table's cells belie its headers."""

import re

from outage_rates.records.cells.numbers import unit_in
from outage_rates.records.cells.text import tidy_column
from outage_rates.records.columns.quantities import MINUTES
from outage_rates.records.hints.guesses import Sample
from outage_rates.records.options import Options
from outage_rates.records.tables.faults import Fault
from outage_rates.records.tables.table import Table
from outage_rates.support.notes import warning
from outage_rates.support.spelling import words
from outage_rates.support.wording import quoted


def reject_overruns(table: Table) -> None:
    """Find the rows of a text file that have more cells than headers."""
    if table.separator:
        last = max(at for at, header in enumerate(table.headers) if header)
        cure = (
            "there are more cells than headers. Put quotation marks round a cell that holds "
            f"{table.separator!r}, or add a header."
        )
        for _, column in table.cells.iloc[:, last + 1 :].items():
            if len(rows := column.index[tidy_column(column) != ""]):
                table.faults.append(Fault(table.name, dict.fromkeys(rows, ""), cure))


def with_true_ends(table: Table, options: Options, notes: list[str]) -> Table:
    """Keep as ends only what are substations, and as an end time only what has an end date."""
    ends = [name for name in ("from_bus", "to_bus") if name in table]
    if "line" in table and not options.headers.keys() & ends:
        kinds = {Sample.of("", table.cells[table.fields[name]]).kind for name in ends}
        if kinds & {"date", "time"}:
            # From and To are times, or in an inventory the dates in service.
            meant = {"log": ("start_time", "end"), "inventory": ("in_service", "retired")}
            pairs = zip(("from_bus", "to_bus"), meant.get(table.kind, ()), strict=False)
            moved = {new: table.fields.get(old) for old, new in pairs if new not in table}
            table = table.with_fields(from_bus=None, to_bus=None, **moved)
        elif len(ends) == 1 and "buses" not in table:
            notes.append(
                warning(
                    f"{quoted(table.header(ends[0]))} in {table.name} gives only one end, so "
                    'it was not used. Give both --column "from_bus=HEADER" and "to_bus=HEADER".'
                )
            )
            table = table.with_fields(from_bus=None, to_bus=None)
    if "end_time" in table and "end" not in table:
        table = table.with_fields(end=table.fields["end_time"])
    return table


def with_true_durations(table: Table, options: Options) -> Table:
    """A "time" with a unit, as in ``Restoration time (minutes)``, is no time of day."""
    for name in ("end_time", "end", "start_time"):
        header = table.header(name)
        if name in options.headers or re.search(r":|12|24", header):
            continue
        if unit_in(header, list(MINUTES)):
            cells = Sample.of(header, table.cells[table.fields[name]])
            on_a_clock = any(re.fullmatch(r"0\d{3}", cell) for cell in cells.values)
            if cells.kind != "date" and not on_a_clock:
                free = "duration" not in table and "duration" not in options.headers
                moved = {"duration": table.fields[name]} if free else {name: None}
                table = table.with_fields(**moved)
    return table


def with_outage_ids(table: Table, options: Options) -> Table:
    """A column headed just Outages or Incident holds their IDs, if its cells are long codes."""
    if table.kind == "log" and "outage_id" not in table and "outage_id" not in options.headers:
        for at in table.spare():
            if re.fullmatch("(outage|event|incident|ticket)s?", words(table.headers[at])):
                cells = table.text(at)
                if (
                    cells.str.fullmatch(r"\S*\d{3}\S*").mean() > 0.9
                    and cells.nunique() > len(cells) / 3
                ):
                    return table.with_fields(outage_id=at)
    return table


def without_our_ratio(table: Table, options: Options) -> Table:
    """The ``ratio`` of our own ``changes.csv`` is no transformer's."""
    ours = "ratio" not in options.headers and table.find("recent_rate") is not None
    return table.with_fields(ratio=None) if ours else table
