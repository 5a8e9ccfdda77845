"""Columns that are known by their values, whatever their headers: types and statuses."""

import re
from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import pandas as pd

from outage_rates.errors import InputError
from outage_rates.records.cells import each, tidy
from outage_rates.records.table.numbers import number_parser
from outage_rates.records.table.table import Table
from outage_rates.records.vocabulary import form_of, meaning, meanings, question, unit_in
from outage_rates.support.spelling import is_missing, word_key, words
from outage_rates.support.wording import quoted, some

_MOST_CATEGORIES = 60
_NOT_LASTING = {"planned", "momentary"}


def with_meanings(table: Table, notes: list[str]) -> Table:
    """The table with its columns of types found, and without its cancelled rows."""
    if not table.stated("line_type") and "line_type" not in table:
        found = (at for at, own in _categories(table, "outage_type") if _are_forms(table, at, own))
        table = table.with_fields(line_type=next(found, None))
    table = _with_units(table)
    if table.kind == "log":
        table = _without_cancelled(_latest(table), notes)
    if table.kind == "inventory" or table.stated("outage_type") or "outage_type" in table:
        return table
    for at, cells in _categories(table):
        if _are_types(table, at, cells):
            notes.append(f"{quoted(table.headers[at])} in {table.name} gave the outage types.")
            return table.with_fields(outage_type=at)
    return table


def _are_types(table: Table, at: int, cells: list[str]) -> bool:
    header, kinds = table.headers[at], {meaning("outage_type", cell) for cell in cells}
    if {word_key(value) for value in table.options.automatic} & set(map(word_key, cells)):
        return True
    if cells and all(meaning("answer", cell) for cell in cells):
        return table.kind == "log" and bool(question(header))
    if meaning("coded_type", header) and len(cells) > 1 and not kinds & {"planned", "forced"}:
        return table.kind == "log"
    # Automatic and manual alone may be ways to reclose.
    upkeep = "kind" in meanings("subject", header) and "maintenance" in map(word_key, cells)
    return "forced" in kinds or ("automatic" in kinds and (upkeep or bool(kinds & _NOT_LASTING)))


def _with_units(table: Table) -> Table:
    """Take in a column of units that follows a length or a duration."""
    for name in ("length", "duration"):
        if name in table and (at := table.fields[name] + 1) in table.spare():
            units = table.text(at).unique()
            if len(units) < 9 and all(len(u) < 12 and (not u or unit_in(u, name)) for u in units):
                cells, given = table.cells.copy(), (table.text(name) != "") & (table.text(at) != "")
                joined = table.text(name) + " " + table.text(at)
                cells[at - 1] = cells[at - 1].astype(object).mask(given, joined)
                table = replace(table, cells=cells)
    return table


def _latest(table: Table) -> Table:
    """Without the earlier revisions of a record."""
    if "revision" not in table or (at := table.fields.get("outage_id", table.find("id"))) is None:
        return table
    revision = pd.to_numeric(table.text("revision"), errors="coerce")
    latest = revision.groupby([table.text(at), table.text("line")]).transform("max")
    return table.without(
        revision.index[(revision < latest) & (table.text(at) != "")], "duplicate record"
    )


def _categories(table: Table, *also: str) -> Iterator[tuple[int, list[str]]]:
    """The values of each column that has a few, among the spare ones and these fields."""
    for at in [*(table.fields[name] for name in also if name in table), *table.spare()]:
        telling = meanings("subject", table.headers[at]) or meaning("status", table.headers[at])
        if len(cells := table.cells[at].unique()) <= _MOST_CATEGORIES * (50 if telling else 1):
            yield at, [cell for cell in map(tidy, cells) if not is_missing(cell)]


def _are_forms(table: Table, at: int, cells: list[str]) -> bool:
    header, wanted = table.headers[at], table.options.equipment
    about = meanings("subject", header)
    is_bare = word_key(header) in ("equipment", "element", "device")
    if "event" in about or not ("kind" in about or is_bare):
        return False
    if wanted:
        return any(_is_of_kind(cell, wanted) for cell in cells)
    forms = [form_of(cell) for cell in cells if len(cell) > 1]
    mixed = "line" in forms and bool(set(forms) - {"line", None})
    return mixed and 2 * forms.count(None) <= len(forms)


def _is_of_kind(cell: str, kind: str) -> bool:
    own_word = re.search(rf"\b{re.escape(words(kind))}(?:e?s)?\b", words(cell))
    return bool(own_word) or kind.removeprefix("circuit ") in meanings("equipment", cell)


def _without_cancelled(table: Table, notes: list[str]) -> Table:
    if meaning("status", table.title) == "void" and not table.stated("status"):
        return table.without(table.cells.index, "cancelled")
    for at, cells in _categories(table, "status"):
        header, is_own = table.headers[at], at == table.fields.get("status")
        if table.stated("status") and not is_own:
            continue
        hinted = is_own or "status" in meanings("subject", header)
        void = [cell for cell in cells if meaning("status", cell) == "void"]
        # A short code such as CAN, or a word in a remark, means little under another header.
        void = [cell for cell in void if hinted or (len(cell) > 3 and cell.count(" ") < 2)]
        if meaning("status", header) == "void":  # A column headed Cancelled says yes, or when.
            dated = [cell for cell in cells if re.search(r"\b20\d\d\W|\W20\d\d\b", cell)]
            void = dated or [cell for cell in cells if meaning("answer", cell) == "yes"]
        elif void and not hinted and not all(meaning("status", cell) for cell in cells):
            raise _either(table, at, void, "status", "void")
        if void:
            notes.append(f"Rows with {some(void)} under {quoted(header)} were taken as cancelled.")
            table = table.without(table.cells.index[table.text(at).isin(void)], "cancelled")
    return table


def outage_kinds(table: Table, notes: list[str]) -> pd.Series:
    """``automatic``, ``momentary`` or ``planned`` for each row."""
    plain = "planned" if question(table.title) == "planned" else "automatic"
    kinds = _typed(table) if "outage_type" in table else pd.Series(plain, table.cells.index)
    for at, cells in [] if table.stated("outage_type") else _categories(table, "status", "cause"):
        meant = {cell: meaning("outage_type", cell) for cell in cells}
        planned = [cell for cell in cells if meant[cell] == "planned" and cell.count(" ") < 3]
        # Beside a column of types, another counts only if it is plainly one too.
        if not planned or ("outage_type" in table and "forced" not in meant.values()):
            continue
        hinted = {"status", "kind", "event"} & {*meanings("subject", header := table.headers[at])}
        if not hinted and not all(meant.values()):
            raise _either(table, at, planned, "outage_type", "planned")
        notes.append(f"Rows with {some(planned)} under {quoted(header)} were taken as planned.")
        kinds = kinds.mask(table.text(at).isin(planned), "planned")
    return kinds


def _either(table: Table, at: int, cells: list[str], name: str, state: str) -> InputError:
    return table.doubt(
        at,
        f"it says {some(cells)}. If those outages were {state}, give {table.naming(name, at)}, and "
        f"otherwise --column {name}=.",
    )


def _typed(table: Table) -> pd.Series:
    chosen = {word_key(value) for value in table.options.automatic}
    asks = question(table.header("outage_type"))  # As a column headed Planned does

    def parse(value: object) -> str:
        cell = tidy(value)
        kind, key = meaning("outage_type", cell), word_key(cell)
        if key in chosen:
            return "momentary" if kind == "momentary" else "automatic"
        if chosen - {""} and (key or asks):
            return "planned"
        if asks and (answer := meaning("answer", cell or "no")):
            kind = "automatic" if (answer == "yes") != (asks == "planned") else "planned"
        if kind is None:
            raise ValueError(cell)
        return {"forced": "automatic", "manual": "planned"}.get(kind, kind)

    cure = (
        "Write Auto or Plan, or name each type that is automatic with --automatic TYPE; "
        '--automatic "" counts the empty ones. '
        "If the column means something else, give --column outage_type= to ignore it."
    )
    return table.parse("outage_type", parse, cure, "str")


def standings(table: Table) -> pd.Series:
    """For each row of an inventory, whether its status says that it is ``gone`` or ``coming``."""
    found = pd.Series(None, table.cells.index, "str")
    for at, cells in _categories(table, "status"):
        if meaning("standing", table.headers[at]) == "serving":  # As a column headed Active does
            found = found.mask(
                table.text(at).isin([c for c in cells if meaning("answer", c) == "no"]), "gone"
            )
        is_status = any(meaning("standing", cell) == "serving" for cell in cells)
        if at == table.fields.get("status") or (is_status and not table.stated("status")):
            found = found.fillna(each(table.text(at), partial(meaning, "standing"), "str"))
    return found


def row_forms(table: Table) -> pd.Series:
    """``part`` (a tap or section), ``dc``, ``equipment``, or ``line`` for what is to be counted."""
    wanted, header = table.options.equipment, table.header("line_type")

    def form(cell: str) -> str | None:
        if is_missing(cell) or (wanted and _is_of_kind(cell, wanted)):
            return "line"
        return "equipment" if wanted else form_of(cell)

    forms = each(types := table.text("line_type"), form, "str")
    chosen = word_key(header) in (word_key(text.partition("=")[0]) for text in table.options.where)
    if forms.hasnans and types.nunique() > 1 and not (chosen or table.stated("line_type")):
        unknown = sorted(types[forms.isna()].unique())
        raise table.doubt(
            "line_type",
            f"we do not know the types {some(unknown, 10)}. If they are lines, give "
            f'{table.naming("line_type")}. If not, give --where "{header}!={unknown[0]}" for each.',
        )
    forms = forms.fillna("line")
    if "ratio" in table and wanted in (None, "transformer"):
        cure = "Write a number, or give --column ratio= to ignore the column."
        ratio = table.parse("ratio", number_parser(table, "ratio"), cure).fillna(0)
        # Models of grids give a line the ratio 0 or, if no branch has that, 1.
        if (transformers := ratio != (0 if (ratio == 0).any() else 1)).any():
            forms = forms.mask(transformers != bool(wanted), "equipment")
    return forms
