"""What a table's rows say about their lines: name, voltage, length, districts and substations."""

import pandas as pd

from outage_rates.records.cells.text import each
from outage_rates.records.columns.quantities import lengths, voltages
from outage_rates.records.lines.forms import row_forms
from outage_rates.records.options import Options
from outage_rates.records.tables.table import Table
from outage_rates.support.spelling import (
    coded_blanks,
    is_missing,
    name_key,
    split_districts,
    word_key,
)
from outage_rates.support.wording import quoted, some

ATTRIBUTES = ["voltage_kv", "length_miles", "districts", "buses"]
SERVICE = ["in_service", "retired"]
JOIN = "\x1f"
"""Joins a row's districts or buses in one string, which no tidied cell can contain."""


def attributes(tables: list[Table], options: Options, notes: list[str]) -> pd.DataFrame:
    """One row for each row of the tables in turn, with NaN for whatever it leaves unsaid.

    A row also has its ``table``, ``file`` and ``row``, and the columns of `_names`.
    """
    frames = [_attributes(t, options, notes).assign(table=n) for n, t in enumerate(tables)]
    return pd.concat(frames, ignore_index=True)


def _attributes(table: Table, options: Options, notes: list[str]) -> pd.DataFrame:
    voltage = voltages(table, notes)
    names = _names(table, voltage, notes)
    districts = table.text("districts")
    bpa = word_key(table.header("start")).startswith("outdatetime")
    lists = split_districts(districts.unique().tolist(), spaces=bpa)
    if not bpa and (cut := [c for c in lists if len(lists[c]) > 1 and " ".join(lists[c]) == c]):
        notes.append(
            f"Spaces were taken to separate district codes, as in {some(sorted(cut)[:1])}; "
            "a semicolon anywhere in the column makes semicolons the separator."
        )
    return pd.DataFrame(
        {
            "file": pd.Series(table.name, index=names.index, dtype="str"),
            "row": names.index,
            **names,
            "key": each(names["name"], name_key, "str"),
            "form": row_forms(table, options, notes),
            "voltage_kv": voltage,
            "length_miles": lengths(table, options, notes),
            "districts": each(districts, lambda c: JOIN.join(sorted(lists[c])) or None, "str"),
            "buses": _buses(table, notes),
        }
    )


def _buses(table: Table, notes: list[str]) -> pd.Series:
    listed = table.text("buses").str.replace(";", JOIN)
    for name in ("from_bus", "to_bus"):
        if name in table:
            listed = listed + JOIN + _codes(table, name)
    every = {bus.strip() for cell in listed.unique() for bus in cell.split(JOIN)}
    # A substation may be called NA or Nan. Then it is one of its line's names, or a code.
    real, blank = coded_blanks(every), {bus for bus in every if is_missing(bus)}
    for word in filter(str.isalpha, sorted(blank)):
        own = table.text("line")[listed.str.contains(rf"(?:^|{JOIN}) ?{word} ?(?:{JOIN}|$)")]
        if own.str.contains(rf"\b{word}\b").any():
            real.add(word)
        elif len(word) < 4:
            notes.append(
                f"{quoted(word)} in {table.name} was taken as "
                f"{'a' if word in real else 'an unknown'} substation."
            )
    if "third_bus" in table:
        third = _codes(table, "third_bus")
        listed = listed + JOIN + third.mask(each(third, is_missing, bool), "")

    def clean(cell: str) -> str | None:
        buses = (bus.strip() for bus in cell.split(JOIN))
        return JOIN.join(bus for bus in buses if bus in real or bus not in blank) or None

    return each(listed, clean, "str")


def _codes(table: Table, name: str) -> pd.Series:
    """A column of names or numbers, in which 101.0 is 101."""
    cells = table.text(name)
    return cells.str.replace(r"^(\d+)\.0+$", r"\1", regex=True) if name in table else cells


def _names(table: Table, voltage: pd.Series, notes: list[str]) -> pd.DataFrame:
    """What tells a row's line from others.

    ``name`` is as recorded, or made of the two ends, the circuit number and the voltage.
    ``number`` is the circuit number, and so is ``circuit`` while the name lacks it. ``one_end`` and
    ``other_end`` are in alphabetical order, and ``turned`` tells whether they were written so.
    ``by_ends`` marks a name with nothing in it to tell parallel circuits apart.
    """
    has_ends = "from_bus" in table and "to_bus" in table
    numbered = word_key(table.header("line")).startswith("circuit")
    if has_ends and numbered and (table.text("line").str.len() <= 2).all():
        table = table.with_fields(circuit=table.fields["line"])
    for name in ["line"] if "line" in table else ["from_bus", "to_bus"]:
        table.reject(table.text(name) == "", name, "Name the line, or delete the row.")
    number, one, other = (_codes(table, name) for name in ("circuit", "from_bus", "to_bus"))
    turned = each(one, name_key, "str") > each(other, name_key, "str")
    one, other = one.mask(turned, other), other.mask(turned, one)
    found = pd.DataFrame({"one_end": one, "other_end": other, "turned": turned, "number": number})
    if "line" in table:
        return found.assign(name=table.text("line"), circuit=number, by_ends=False)
    notes.append("Lines were named after their two ends, circuit number and voltage.")
    name = one + "-" + other + each(number, lambda cell: f" No {cell}" if cell else "", "str")
    if table.kind == "log" and voltage.hasnans:
        # A record that omits the voltage is of the one line that these ends have.
        alike = voltage.groupby(each(name, name_key, "str"))
        voltage = voltage.fillna(alike.transform("first").where(alike.transform("nunique") == 1))
    name += each(voltage, lambda kv: f" {kv:g}kV" if kv > 0 else "", "str")
    return found.assign(name=name, circuit=table.text(""), by_ends=number == "")
