"""The other names by which records may know a line."""

from collections import Counter, defaultdict
from dataclasses import replace

import pandas as pd

from outage_rates.records.cells.names import unpunctuated
from outage_rates.records.cells.routes import turned
from outage_rates.records.cells.text import each
from outage_rates.records.lines.identity import is_identifier
from outage_rates.records.tables.table import Table, spare_cells
from outage_rates.support.spelling import name_key
from outage_rates.support.wording import amount, quoted


def aliases(rows: pd.DataFrame, tables: list[Table]) -> dict[str, set[str]]:
    """For the key of each other name, the keys of the lines that it may mean.

    A line is known by its name before parallel circuits were told apart, by that name from its
    other end, by a code of its own, and by its two ends with or without circuit and voltage.
    """
    spare = spare_cells(tables)
    tags = spare[[header for header in spare if is_identifier(header)]].to_numpy().tolist()
    found = defaultdict(set)
    for row, own in zip(rows.itertuples(), tags, strict=True):
        name, listed = str(row.name), str(row.listed_as)
        marks = ["", *(f" No {tag}" for tag in [*own, row.number] if tag)]
        names = [*map(turned, {name, listed}), *(listed + mark for mark in marks)]
        names += [tag for tag in own if not tag.isdigit()]
        if row.one_end:
            marks.append(f" No {listed}")
            kv = f" {row.voltage_kv:g}kV" if row.voltage_kv > 0 else ""
            for route in (f"{row.one_end}-{row.other_end}", f"{row.other_end}-{row.one_end}"):
                names += [route + end for m in marks for end in (m, m + kv, kv + m)]
        for other in filter(None, set(names) - {name}):
            found[name_key(other)].add(str(row.key))
    return dict(found)


def respelt(tables: list[Table], listed: list[Table], notes: list[str]) -> list[Table]:
    """The records, with one spelling for names that differ only in punctuation.

    It is the inventory's, or else the commonest. Names that the inventory lists apart stay so.
    """
    known = {name for table in listed for name in table.text("line")}
    uses = Counter(name for table in tables for name in table.text("line").tolist())
    ranked = sorted({*known, *uses}, key=lambda name: (name not in known, -uses[name], name))
    best = {unpunctuated(name): name for name in reversed(ranked)}
    kept = set(map(name_key, known))
    spelling = {name: name if name_key(name) in kept else best[unpunctuated(name)] for name in uses}
    if changed := sorted(name for name in uses if spelling[name] != name):
        notes.append(
            f"{amount(len(changed), 'name')} differed from another only in punctuation, and took "
            f"its spelling, such as {quoted(changed[0])} for {quoted(spelling[changed[0]])}."
        )

    def rewritten(table: Table) -> Table:
        cells = table.cells.copy()
        cells[table.fields["line"]] = each(table.text("line"), spelling.get, "str")
        return replace(table, cells=cells)

    return [rewritten(table) if "line" in table else table for table in tables]
