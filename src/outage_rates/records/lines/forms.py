"""Which rows are about whole lines, and which about parts of lines or other equipment."""

import re
from collections import Counter, defaultdict

import pandas as pd

from outage_rates.records.cells.equipment import form_of, is_of_kind
from outage_rates.records.cells.text import each
from outage_rates.records.columns.quantities import number_parser
from outage_rates.records.options import Options
from outage_rates.records.tables.table import Table
from outage_rates.support.notes import warning
from outage_rates.support.spelling import is_missing, plural, words
from outage_rates.support.wording import amount, quoted

_TYPE_HEADER = re.compile(r"typ|tipo|kind|class|categ|^(?:equipment|element|asset|device)$")
_ABOUT_OUTAGES = re.compile(r"caus|fail|fault|initiat|reason|termin")
_MOST_TYPES = 60


def with_type_columns(tables: list[Table], options: Options, notes: list[str]) -> list[Table]:
    """Find a column of line types by its values, where its header is as vague as "Type".

    Counts of nothing but other equipment, such as breakers, are meant as they stand. Their types
    are left to serve as a covariate.
    """
    tables = [
        table if "line_type" in options.headers else _by_values(table, options) for table in tables
    ]
    if options.equipment:
        return tables
    typed = [t for t in tables if t.kind in ("counts", "totals") and "line_type" in t]
    types = {cell for table in typed for cell in table.text("line_type").unique()}
    if typed and "equipment" in map(form_of, types) and "line" not in map(form_of, types):
        shown = ", ".join(map(quoted, sorted(types)[:_MOST_TYPES]))
        notes.append(f"The counts are not of lines, so all their types were kept: {shown}.")
        return [table.with_fields(line_type=None) for table in tables]
    return tables


def _by_values(table: Table, options: Options) -> Table:
    if "line_type" in table:
        return table
    for at in table.spare() + [at for name, at in table.fields.items() if name == "outage_type"]:
        header = words(table.headers[at])
        if _TYPE_HEADER.search(header) and not _ABOUT_OUTAGES.search(header):
            cells = [cell for cell in table.text(at).unique() if not is_missing(cell)]
            forms = [form_of(cell) for cell in cells[:_MOST_TYPES] if len(cell) > 1]
            plain = any(words(cell) in ("line", "transmission line") for cell in cells)
            mixed = "line" in forms and bool(set(forms) - {"line", None})
            if options.equipment and any(is_of_kind(cell, options.equipment) for cell in cells):
                return table.with_fields(line_type=at)
            if (mixed or plain) and 2 * forms.count(None) <= len(forms):
                return table.with_fields(line_type=at)
    return table


def _form(cell: str, options: Options) -> str | None:
    if options.equipment:
        return "line" if is_of_kind(cell, options.equipment) else "equipment"
    return form_of(cell) if cell else "line"


def row_forms(table: Table, options: Options, notes: list[str]) -> pd.Series:
    """``part`` (a tap or section), ``dc``, ``equipment``, or ``line`` for what is to be counted."""
    forms = each(table.text("line_type"), lambda cell: _form(cell, options) or "line", "str")
    if "ratio" in table and options.equipment in (None, "transformer"):
        cure = "Write a number, or give --column ratio= to ignore the column."
        ratio = table.parse("ratio", number_parser(table, "ratio", notes), cure).fillna(0)
        # Models of grids give a line the ratio 0 or, if no branch has that, 1.
        of_lines = 0 if (ratio == 0).any() else 1
        if (transformers := ratio != of_lines).any():
            notes.append(
                f"{table.name}: {amount(transformers.sum(), 'row')} with a "
                f"{quoted(table.header('ratio'))} other than {of_lines} were taken as transformers."
            )
            forms = forms.mask(transformers != bool(options.equipment), "equipment")
    return forms


def note_types(tables: list[Table], options: Options, notes: list[str]) -> None:
    """List every type met, with its rows and what became of them."""
    tally: Counter[str] = Counter()
    for table in tables:
        if "line_type" in table:
            tally.update(table.text("line_type").value_counts().to_dict())
    if not tally:
        return
    met = defaultdict(list)
    for cell, rows in sorted(tally.items(), key=lambda item: (-item[1], item[0])):
        met[_form(cell, options)].append(f"{quoted(cell) if cell else 'empty'} ({rows:,})")
    fates = {
        "line": "Whole lines",
        "part": f"Taps or sections, {'kept' if options.keep_taps else 'left out'}",
        "dc": f"HVDC, {'kept' if options.keep_hvdc else 'left out'}",
        "equipment": "Not lines, left out",
    }
    if options.equipment:
        fates = {"line": plural(options.equipment).capitalize(), "equipment": "Others, left out"}
    where = "the inventory" if tables[0].kind == "inventory" else "the records"
    if known := [f"{fate}: {_joined(met[form])}." for form, fate in fates.items() if met[form]]:
        notes.append(f"Types in {where}, with their rows. {' '.join(known)}")
    if met[None]:
        notes.append(
            warning(
                f"these types in {where} are unknown, and were taken as whole lines: "
                f'{_joined(met[None])}. --where "HEADER!=TYPE" leaves one out.'
            )
        )


def _joined(types: list[str]) -> str:
    more = len(types) - _MOST_TYPES
    return ", ".join(types[:_MOST_TYPES]) + (f" and {more:,} more" if more > 0 else "")
