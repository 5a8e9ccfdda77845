"""Cutting a grid into tables. A header is known by its words and by the rows around it."""

import re
from collections.abc import Iterator
from dataclasses import replace
from functools import cache, cached_property
from itertools import pairwise

import numpy as np
import pandas as pd

from outage_rates.errors import InputError
from outage_rates.records.cells.numbers import FIGURE
from outage_rates.records.cells.text import tidy
from outage_rates.records.formats.grid import Grid
from outage_rates.records.tables.headers import (
    Mapped,
    classify,
    is_given,
    is_header,
    is_unit,
    stacked,
    year_columns,
)
from outage_rates.records.tables.table import Table
from outage_rates.support.spelling import is_missing, word_key
from outage_rates.support.wording import quoted

TITLE = r"(?i)(?:customer\W+service|transformer|transmission\W+line)\W+interruptions"
BLANK = " \t\r\n\x00\x1a\u00a0\u200b\u202f\u3000\ufeff"
OTHER_EQUIPMENT = re.compile("mwintrpt|(voltage|kilovolts?)(high|low)|(high|low)side")
SUMMARY = re.compile(r"(?i)(grand |sub)?(sum|totals?\b\W*(\d.*|rows.*|records.*|outages.*)?)$")

_NEAR_THE_TOP = 1000
_LONGEST_PREAMBLE = 8


class Layout:
    """The rows of a grid that are not blank. ``at`` is a position among them."""

    def __init__(self, grid: Grid, mapping: Mapped, equipment: str | None = None) -> None:
        self.grid, self.mapping, self.wanted = grid, mapping, equipment or "line"
        filled = grid.cells.apply(lambda cells: cells.str.strip(BLANK) != "")
        self.cells = grid.cells[filled.any(axis=1)] if filled.size else pd.DataFrame()
        self.sizes = filled.sum(axis=1)[self.cells.index].to_numpy()
        self.row = cache(lambda at: [tidy(cell) for cell in self.cells.iloc[at]])

    @cached_property
    def known(self) -> np.ndarray:
        """For each row, how many of its cells could be the header of a field."""
        known = np.zeros(len(self.cells), int)
        for _, column in self.cells.items():
            words = column[column.str.contains("[A-Za-z]{2}") | (np.arange(len(column)) < 100)]
            words = words[words.str.len() < 100].unique()
            known += column.isin([w for w in words if is_header(w, self.mapping)]).to_numpy()
        return known

    def tables(self, inventory: bool) -> Iterator[tuple[Table, pd.Index]]:
        """Each table and all the rows that it takes up, its title and header among them."""
        self._join_header_rows(inventory)
        titles = {}
        for at in np.flatnonzero(self.sizes <= 2)[:_NEAR_THE_TOP].tolist():
            if re.search(TITLE, title := " ".join(self.row(at))):
                titles[at] = self.wanted not in title.lower()
        heads = dict(self._heads(inventory))
        starts = sorted({*titles, *heads})
        foreign = False
        for at, end in zip(starts, [*starts[1:], len(self.cells)], strict=False):
            rows = self.cells.index[at:end]
            if at in heads:
                yield self._table(at, end, *heads[at], foreign), rows
                foreign = False
            elif (foreign := titles[at]) or end - at == 1:
                kind = "other" if foreign else "title"
                yield Table(self.grid.name, kind, [], {}, self.cells[:0]), rows

    def likeliest_header(self) -> int:
        """The row that heads the main table, whether or not its words are known."""
        top = range(min(len(self.cells), 50))
        usual = np.median(self.sizes[:200])
        wide = [at for at in top if self.sizes[at] >= 0.75 * usual] or [0]
        wordy = [at for at in wide if not self._shares_figures(at)] or wide
        return next((at for at in wordy if self._stands_out(at)), wordy[0])

    def _join_header_rows(self, inventory: bool) -> None:
        """Where a header takes two rows, and they say more together, write it in both."""
        for at in range(min(len(self.cells) - 2, _LONGEST_PREAMBLE)):
            rows = self.row(at), self.row(at + 1)
            if self.sizes[at : at + 2].min() < 2 or any(map(FIGURE.fullmatch, rows[0] + rows[1])):
                continue
            joined = stacked(*rows, self.mapping)
            both, *each = (len(classify(r, self.mapping, inventory)[1]) for r in (joined, *rows))
            named = self.known[at + 1] > 1 or (each[0] == 0 and both > each[1])
            if (both > max(each) or (each[0] > each[1] and named)) and self._stands_out(at + 1):
                self.cells = self.cells.copy()
                self.cells.iloc[at : at + 2] = [joined, joined]
                self.sizes = self.sizes.copy()
                self.sizes[at : at + 2] = sum(map(bool, joined))
                self.row.cache_clear()
                del self.known
                return

    def _heads(self, inventory: bool) -> Iterator[tuple[int, tuple[str, dict[str, int]]]]:
        many = self.known >= np.clip(self.sizes / 4, 2, 3)
        worth_a_look = many | ((self.known > 0) & (np.arange(len(many)) < _NEAR_THE_TOP))
        seen: list[list[str]] = []
        for at in np.flatnonzero(self.known).tolist():
            if not worth_a_look[at]:
                continue
            kind, fields = classify(self.row(at), self.mapping, inventory)
            if kind and (self.row(at) in seen or self._is_header(at, later=bool(seen))):
                if not seen:
                    # From here on, a header has many known words or opens as this one does.
                    column = self.cells[min(fields.values())]
                    worth_a_look = many | (column == column.iloc[at]).to_numpy()
                seen.append(self.row(at))
                yield at, (kind, fields)

    def _is_header(self, at: int, later: bool) -> bool:
        """Whether a row with the right words is a header, and no record that happens on them."""
        size, known = self.sizes[at], self.known[at] + len(year_columns(self.row(at)))
        steps = np.diff(self.cells.index[max(at - 1, 0) : at + 2])
        after_gap = at > 0 and steps[0] > (steps[1] if len(steps) > 1 else 1)
        if not later and any(is_given(cell, self.mapping) for cell in self.row(at)):
            return size > 1 or np.median(self.sizes[at:][:20]) == 1
        if size == 1:
            narrow = np.median(self.sizes[at:][:20]) == 1 and self.sizes[: at + 1].max() == 1
            return narrow and not later and (at < 3 or after_gap)
        words = [cell for cell in self.row(at) if cell]
        below = at + 1 < len(self.cells) and self.known[at + 1] >= 2
        if below and any(one == other for one, other in pairwise(words)):
            return False  # It names groups of columns, and the header is beneath it.
        as_wide = self.sizes[:at] >= max(2, 0.75 * size)
        if self._shares_figures(at):
            return self.known[at] >= 2 and (self._stands_out(at) or not as_wide.any())
        if not as_wide.any() or self._stands_out(at):
            return True
        # Words above and words below: only the gaps and the number of known words can tell.
        if after_gap and not later and at <= _LONGEST_PREAMBLE:
            return known >= 2 or is_header(words[0], self.mapping)
        if after_gap or not as_wide[-1]:
            return known >= max(2, size / 2)
        return known >= max(4 if later or as_wide[-2:].sum() == 2 else 2, size / 2)

    def _figures(self, column: int, rows: range) -> list[str]:
        """A column's numbers and dates in these rows, if it has mostly such."""
        cells = [self.row(at)[column] for at in rows if 0 <= at < len(self.cells)]
        cells = [cell for cell in cells if not is_missing(cell)]
        figures = [cell for cell in cells if FIGURE.fullmatch(cell)]
        return figures if 2 * len(figures) > len(cells) else []

    def _shares_figures(self, at: int) -> bool:
        """Whether the row has a figure in a column of figures. A year may head counts, though."""
        for column, cell in enumerate(self.row(at)):
            if FIGURE.fullmatch(cell):
                near = self._figures(column, range(at + 1, at + 6))
                near = near or self._figures(column, range(at - 2, at))
                if near and (not year_columns([cell]) or len(year_columns(near)) == len(near)):
                    return True
        return False

    def _stands_out(self, at: int) -> bool:
        """Whether a column of figures begins below a word of this row, or below a year."""
        for column, cell in enumerate(self.row(at)):
            wordy = not is_missing(cell) and not FIGURE.fullmatch(cell)
            if (wordy or year_columns([cell])) and (
                below := self._figures(column, range(at + 1, at + 6))
            ):
                runs_through = len(self._figures(column, range(at - 2, at))) == 2
                if wordy and (not runs_through or is_header(cell, self.mapping)):
                    return True
                if not wordy and not year_columns(below):
                    return True
        return False

    def _table(self, at: int, end: int, kind: str, fields: dict[str, int], foreign: bool) -> Table:
        headers = self.row(at)
        if at + 1 < end:
            below = [cell if word_key(cell) else "" for cell in self.row(at + 1)]
            pairs = list(zip(headers, below, strict=True))
            if all(is_unit(cell, header) for header, cell in pairs if cell):
                at, headers = at + 1, [tidy(" ".join(pair)) for pair in pairs]
        if kind != "totals" and self.wanted == "line":
            foreign |= any(OTHER_EQUIPMENT.match(word_key(h)) for h in headers)
        grid, cells = self.grid, self.cells.iloc[at + 1 : end]
        table = Table(grid.name, kind, headers, fields, cells, grid.separator, grid.day_zero)
        if foreign:
            return replace(table, kind="other")
        _refuse_doubled_headers(table)
        return table.without(cells.index[_remarks(table, self.sizes[at + 1 : end])], "not a record")


def _refuse_doubled_headers(table: Table) -> None:
    keys = [word_key(header) for header in table.headers]
    for at in [*table.fields.values(), *(at for _, at in year_columns(table.headers))]:
        twins = [other for other, key in enumerate(keys) if key and key == keys[at]]
        if any(not table.cells[other].equals(table.cells[at]) for other in twins):
            raise InputError(
                f"{table.name} has two columns headed {quoted(table.headers[at])}. Rename one."
            )


def _remarks(table: Table, sizes: np.ndarray) -> np.ndarray:
    """Totals and comments; in a log, also any lone cell that is not a date."""
    first = next(at for at, header in enumerate(table.headers) if header)
    remark = np.zeros(len(sizes), bool)
    for at in {0, first, table.fields.get("line", first)}:
        column = table.cells[at]
        likely = column[column.str.contains("(?i)total|sum")].unique()
        remark |= column.isin([cell for cell in likely if SUMMARY.match(tidy(cell))]).to_numpy()
    if table.kind == "log":
        dated = table.cells[table.fields["start"]].str.contains(r"\d+\W+\w+\W+\d|^\W*\d{5}")
        lone = (sizes == 1) & ~table.cells[table.fields["start"]].str.match(r"\W*\d").to_numpy()
        remark |= table.cells[0].str.startswith("#").to_numpy()
        return (remark & ~dated.to_numpy()) | lone
    if remark.any() and "voltage" in table and table.fields["voltage"] != first:
        # A line may be named Total: it then has a voltage that is not the sum of the others.
        kv = pd.to_numeric(table.text("voltage").str.replace(",", "."), errors="coerce")
        remark &= (table.text("voltage") == "").to_numpy() | np.isclose(kv, kv[~remark].sum())
    footnote = np.maximum.accumulate(sizes[::-1])[::-1] == 1
    if table.kind == "inventory":
        # Here a lone cell may be a line, unless it reads like a sentence or has no word at all.
        footnote &= table.cells[first].str.contains(r": |\.$|^[`*=_~-]+$").to_numpy()
    comment = table.cells[0].str.match(r"# \D").to_numpy() & (sizes == 1)
    return remark | footnote | comment
