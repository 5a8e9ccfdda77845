"""What a table's rows say about their lines: name, voltage, length, districts and substations."""

import pandas as pd

from outage_rates.records.cells import each
from outage_rates.records.table.meanings import row_forms
from outage_rates.records.table.numbers import lengths, voltages
from outage_rates.records.table.table import Table
from outage_rates.support.spelling import (
    coded_blanks,
    is_missing,
    name_key,
    split_districts,
    word_key,
)

ATTRIBUTES = ["voltage_kv", "length_miles", "districts", "buses"]
SERVICE = ["in_service", "retired"]
JOIN = "\x1f"
"""Joins a row's districts or buses in one string, which no tidied cell can contain."""


def attributes(tables: list[Table], notes: list[str]) -> pd.DataFrame:
    """One row for each row of the tables in turn, with NaN for whatever it leaves unsaid.

    A row also has its ``table``, ``file`` and ``row``, and the columns of `_names`.
    """
    frames = [_attributes(table, notes).assign(table=n) for n, table in enumerate(tables)]
    return pd.concat(frames, ignore_index=True)


def _attributes(table: Table, notes: list[str]) -> pd.DataFrame:
    voltage, districts = voltages(table), table.text("districts")
    names = _names(table, voltage)
    bpa = word_key(table.header("start")).startswith("outdatetime")
    lists = split_districts(districts.unique().tolist(), spaces=bpa)
    return names.assign(
        file=pd.Series(table.name, index=names.index, dtype="str"),
        row=names.index,
        key=each(names["name"], name_key, "str"),
        form=row_forms(table),
        voltage_kv=voltage,
        length_miles=lengths(table, notes),
        districts=each(districts, lambda cell: JOIN.join(sorted(lists[cell])) or None, "str"),
        buses=_buses(table),
    )


def _buses(table: Table) -> pd.Series:
    listed = table.text("buses").str.replace(";", JOIN)
    if "from_bus" in table and "to_bus" in table:  # One end alone makes no network.
        third = _codes(table, "third_bus")
        third = third.mask(each(third, is_missing, bool), "")
        listed += JOIN + _codes(table, "from_bus") + JOIN + _codes(table, "to_bus") + JOIN + third
    every = {bus.strip() for cell in listed.unique() for bus in cell.split(JOIN)}
    # A substation may be called NA or Nan. Then it is a code, or in some line's name.
    blank = {bus for bus in every if is_missing(bus)} - coded_blanks(every)
    names = table.text("line")
    blank -= {bus for bus in blank if bus.isalpha() and names.str.contains(rf"\b{bus}\b").any()}

    def clean(cell: str) -> str | None:
        buses = map(str.strip, cell.split(JOIN))
        return JOIN.join(bus for bus in buses if bus not in blank) or None

    return each(listed, clean, "str")


def _codes(table: Table, name: str) -> pd.Series:
    """A column of names or numbers, in which 101.0 is 101."""
    cells = table.text(name)
    pointed = cells.str.contains(".0", regex=False).any()
    return cells.str.replace(r"^(\d+)\.0+$", r"\1", regex=True) if pointed else cells


def _names(table: Table, voltage: pd.Series) -> pd.DataFrame:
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
        table.reject(
            table.text(name).isin(["", '"', "''"]), name, "Name the line, or delete the row."
        )
    number, one, other = (_codes(table, name) for name in ("circuit", "from_bus", "to_bus"))
    turned = each(one, name_key, "str") > each(other, name_key, "str")
    one, other = one.mask(turned, other), other.mask(turned, one)
    found = pd.DataFrame({"one_end": one, "other_end": other, "turned": turned, "number": number})
    if "line" in table:
        return found.assign(name=_codes(table, "line"), circuit=number, by_ends=False)
    name = one + "-" + other + each(number, lambda cell: f" No {cell}" if cell else "", "str")
    if table.kind == "log" and voltage.hasnans:
        # A record that omits the voltage is of the one line that these ends have.
        alike = voltage.groupby(each(name, name_key, "str"))
        voltage = voltage.fillna(alike.transform("first").where(alike.transform("nunique") == 1))
    name += each(voltage, lambda kv: f" {kv:g}kV" if kv > 0 else "", "str")
    return found.assign(name=name, circuit=table.text(""), by_ends=number == "")
