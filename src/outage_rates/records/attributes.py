"""What a table's rows say about their lines: name, voltage, length, districts and substations."""

from dataclasses import replace

import pandas as pd

from outage_rates.records.cells.text import each
from outage_rates.records.options import Options
from outage_rates.records.quantities import lengths, voltages
from outage_rates.records.tables import Table
from outage_rates.spelling import is_missing, name_key, split_districts, word_key
from outage_rates.wording import some

ATTRIBUTES = ["voltage_kv", "length_miles", "districts", "buses"]
SERVICE = ["in_service", "retired"]
JOIN = "\x1f"
"""Joins a row's districts or buses in one string, which no tidied cell can contain."""

_FORMS = {
    "part": "s t ts tt tap section segment sectionofatap taptoatap",
    "dc": "dc dco dcc hvdc dccircuit",
    "equipment": "transformer xfmr breaker bus busbar reactor capacitor generator converter",
    "line": "l line wholeline ac aco acc accircuit circuit overhead underground cable oh ug",
}
FORMS = {code: form for form, codes in _FORMS.items() for code in codes.split()}


def row_attributes(table: Table, options: Options, notes: list[str]) -> pd.DataFrame:
    """One row for each of the table's, with NaN for whatever it leaves unsaid."""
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
            "name": names,
            "key": each(names, name_key, "str"),
            "form": _forms(table, notes),
            "voltage_kv": voltage,
            "length_miles": lengths(table, options, notes),
            "districts": each(districts, lambda c: JOIN.join(sorted(lists[c])) or None, "str"),
            "buses": _buses(table),
        }
    )


def _buses(table: Table) -> pd.Series:
    listed = table.text("buses").str.replace(";", JOIN)
    for name in ("from_bus", "to_bus", "third_bus"):
        if name in table:
            listed = listed + JOIN + table.text(name)

    def clean(cell: str) -> str | None:
        return JOIN.join(bus.strip() for bus in cell.split(JOIN) if not is_missing(bus)) or None

    return each(listed, clean, "str")


def _names(table: Table, voltage: pd.Series, notes: list[str]) -> pd.Series:
    """Names as recorded, or made of the two ends, the circuit number and the voltage."""
    has_ends = "from_bus" in table and "to_bus" in table
    numbered = word_key(table.header("line")).startswith("circuit")
    if has_ends and numbered and (table.text("line").str.len() <= 2).all():
        fields = {"circuit" if name == "line" else name: at for name, at in table.fields.items()}
        table = replace(table, fields=fields)
    for name in ["line"] if "line" in table else ["from_bus", "to_bus"]:
        if (blank := table.text(name) == "").any():
            raise table.error(blank, name, "Name the line, or delete the row.")
    circuit = each(table.text("circuit"), lambda cell: f" No {cell}" if cell else "", "str")
    if "line" in table:
        names = table.text("line")
        if "circuit" in table:
            parallel = circuit.where(circuit != "").groupby(names).transform("nunique") > 1
            if parallel.any():
                notes.append("Where circuits share a name, the circuit number was added to it.")
                names = names + circuit.where(parallel, "")
        return names
    notes.append("Lines were named after their two ends, circuit number and voltage.")
    one, other = table.text("from_bus"), table.text("to_bus")
    in_order = each(one, name_key, "str") <= each(other, name_key, "str")
    route = (one + "-" + other).where(in_order, other + "-" + one)
    return route + circuit + each(voltage, lambda kv: f" {kv:g}kV" if kv > 0 else "", "str")


def _forms(table: Table, notes: list[str]) -> pd.Series:
    """``line``, ``part`` (a tap or section), ``dc`` or ``equipment``."""
    cells = table.text("line_type")
    if strange := sorted(c for c in cells.unique() if c and word_key(c) not in FORMS):
        notes.append(f"These line types were taken as whole lines: {some(strange)}.")
    return each(cells, lambda cell: FORMS.get(word_key(cell), "line"), "str")
