"""Finding the header of a sheet, and so its table and the rows that are no records."""

import re
from functools import cache

import numpy as np
import pandas as pd

from outage_rates.errors import InputError
from outage_rates.records.cells import FIGURE, each, looks, tidy, tidy_column
from outage_rates.records.formats import Sheet
from outage_rates.records.options import Options
from outage_rates.records.table.faults import Fault
from outage_rates.records.table.headers import classify, is_header, is_unit, year_columns
from outage_rates.records.table.table import Table
from outage_rates.records.vocabulary import meaning, question
from outage_rates.support.spelling import is_missing, word_key
from outage_rates.support.wording import quoted

_BLANK = " \t\r\n\x00\x1a\u00a0\u200b\u202f\u3000\ufeff-=`"  # With the marks that rule a line
_TITLE = r"(?i)(?:customer\W+service|transformer|transmission\W+line)\W+interruptions"
_OTHER_EQUIPMENT = re.compile("mwintrpt|(voltage|kilovolts?)(high|low)|(high|low)side")
_SUMMARY = r"(?i)(grand |sub)?(sum|totals?\b\W*(\d.*|rows.*|records.*|outages.*)?)$"
_NEAR_THE_TOP = 100


class Layout:
    """The rows of a sheet that should hold one table. ``at`` is a position among them.

    Attributes:
        sizes: The filled cells of each row.
        head: Where the header is or, if its words are unknown, seems to be.
        table: ``None`` if its words are unknown.
        foreign: Whether it is one of BPA's tables of other things than lines.
    """

    def __init__(self, sheet: Sheet, sizes: pd.Series, role: str, options: Options) -> None:
        self.sheet, self.role, self.options = sheet, role, options
        self.cells, self.sizes = sheet.cells.loc[sizes.index], sizes.to_numpy()
        self.row = cache(lambda at: [tidy(cell) for cell in self.cells.iloc[at]])
        top = range(min(len(sizes), _NEAR_THE_TOP))
        wide = [at for at in top if 2 * self.sizes[at] > np.median(self.sizes[at:][:20])]
        self.head = next((at for at in wide if not self._has_figures(at)), 0)
        self.table: Table | None = None
        for at in filter(self._may_head, wide):
            if table := self._table(at):
                self.head, self.table = at, table
                break
        wanted, title = options.equipment or "line", re.search(_TITLE, " ".join(self.row(0)))
        other = any(_OTHER_EQUIPMENT.match(word_key(header)) for header in self.row(self.head))
        self.foreign = wanted not in title[0].lower() if title else other and wanted == "line"

    def _has_figures(self, at: int) -> bool:
        return any(FIGURE.fullmatch(cell) and not year_columns([cell]) for cell in self.row(at))

    def _known(self, at: int) -> set[str]:
        words = filter(None, self.row(at))
        return {w for w in words if is_header(w, self.options.headers) or year_columns([w])}

    def _over_figures(self, at: int) -> set[str]:
        """The words of a row below which a column of numbers or dates begins."""
        below = self.cells.iloc[at + 1 : at + 6]
        return {
            cell
            for column, cell in enumerate(self.row(at))
            if not (is_missing(cell) or FIGURE.fullmatch(cell))
            and looks(below[column]) not in ("text", "empty")
        }

    def _may_head(self, at: int) -> bool:
        """Whether a row may be the header, and is no record that happens on a header's words."""
        known, like_it = len(self._known(at)), (self.sizes[:at] >= 0.75 * self.sizes[at]).any()
        if self._has_figures(at):
            return known >= 2 and not like_it
        after_gap = self.cells.index[at] - self.cells.index[at - 1] > 1
        apart = not like_it or (known >= 2 and after_gap)
        return known > 0 and (apart or bool(self._over_figures(at)))

    def _takes_two_rows(self, at: int) -> bool:
        if at + 1 == len(self.cells) or self._has_figures(at + 1):
            return False
        upper, lower = self.row(at), self.row(at + 1)
        known = self._known(at + 1) | set(filter(is_unit, lower))
        grouped = len(known) >= 2 and len(set(upper) - {""}) < self.sizes[at + 1]
        only_units = known and is_missing(lower[0]) and known >= set(filter(word_key, lower))
        return lower != upper and bool(grouped or only_units or known & self._over_figures(at + 1))

    def _joined(self, upper: list[str], lower: list[str]) -> list[str]:
        """One header from two rows. An upper cell may span the empty ones to its right."""
        headers, span = [], ""
        for above, below in zip(upper, lower, strict=True):
            span = above or span
            alone = word_key(below) and lower.count(below) == 1 and not (above and is_unit(below))
            own = [below] if alone else [f"{above} {below}", above]
            choices = [f"{span} {below}", *own] if word_key(below) else [above]
            known = (choice for choice in choices if is_header(choice, self.options.headers))
            headers.append(next(known, own[0]).strip(" -"))
        return headers

    def _table(self, at: int) -> Table | None:
        written = [self.row(at), self.row(at + 1)] if self._takes_two_rows(at) else [self.row(at)]
        headers = self._joined(*written) if written[1:] else written[0]
        cells, sizes = self.cells.iloc[at + len(written) :], self.sizes[at + len(written) :]
        if (found := classify(headers, cells, self.role, self.options.headers)) is None:
            return None
        name, separator, first = self.sheet.name, self.sheet.separator, min(found[1].values())
        again = tidy_column(cells[first]).isin({row[first] for row in written} - {""})
        for number, row in cells[again].iterrows():
            if list(map(word_key, map(tidy, row))) not in [list(map(word_key, w)) for w in written]:
                raise InputError(
                    f"{name}, row {number}: this header differs from the first. Give all rows the "
                    "same columns, or give each table a file or a sheet of its own."
                )
        cells, sizes = cells[~again], sizes[~again]
        if not separator:  # A workbook's columns get their types here.
            cells = cells.mask(cells == "").infer_objects()
        table = Table(name, found[0], headers, found[1], cells, self.options, self.sheet)
        last = max(at for at, header in enumerate(headers) if header)
        for column in cells.columns[last + 1 :] if separator else []:
            cure = (
                f"there are more cells than headers. Put a cell that has {separator!r} in quotes."
            )
            rows = cells.index[table.text(column) != ""]
            table.faults.append(Fault(name, dict.fromkeys(rows, ""), cure))
        if self.sheet.cut_short:
            cure = "the file ends within this row, so it may have been cut short. Save it again."
            table.faults.append(Fault(name, {self.sheet.cells.index[-1]: ""}, cure))
        return without_remarks(table, sizes)


def layouts(sheet: Sheet, role: str, options: Options) -> list[Layout]:
    """A sheet's one table or, where it has BPA's titles, the table under each."""
    text = sheet.cells.astype("str")
    sizes = pd.Series(0, text.index)
    for _, cells in text.items():
        sizes += cells.str.strip(_BLANK) != ""
    titles = pd.Series(False, text.index)
    for _, cells in text[sizes.between(1, 2)].items():
        titles[cells.index] |= cells.str.contains(_TITLE)
    parts = sizes[sizes > 0].groupby(titles.cumsum())
    return [Layout(sheet, own, role, options) for _, own in parts]


def without_remarks(table: Table, sizes: np.ndarray) -> Table:
    """Leave out totals, comments and footnotes. `sizes` are the filled cells of each row."""
    _refuse_doubled_headers(table)
    first = next(at for at, header in enumerate(table.headers) if header)
    remark = pd.Series(False, table.cells.index)
    for at in {0, first, table.fields.get("line", first)}:
        if table.cells[at].dtype.kind == "O":
            remark |= table.text(at).str.match(_SUMMARY)
    if table.kind in ("log", "weather"):  # Here a row with a date is a record.
        when = next(table.fields[name] for name in ("start", "date", "year") if name in table)
        odd = tidy_column(table.cells[when][remark | (sizes == 1)])
        dated = odd.str.contains(r"\d\W+\w+\W+\d|^\W*\d{4}")
        if "planned" in map(question, table.text(first)[odd.index]):
            raise InputError(f"{table.name} has a part for planned outages. Give it its own sheet.")
        return table.without(odd.index[~dated], "not a record")
    if table.kind != "inventory" and not table.is_ours:
        remark |= _sums(table)
    if remark.any() and table.fields.get("voltage", first) != first:
        # A line may be named Total: it then has a voltage that is not the sum of the others.
        kv = pd.to_numeric(table.text("voltage").str.replace(",", "."), errors="coerce")
        remark &= (table.text("voltage") == "") | np.isclose(kv, kv[~remark].sum())
    footnote = np.maximum.accumulate(sizes[::-1])[::-1] == 1
    if table.kind == "inventory":  # A lone cell may be a line, unless it reads like a sentence.
        footnote = footnote & table.text(first).str.contains(r": |\.$")
    remark |= footnote | (table.text(0).str.match(r"# \D") & (sizes == 1))
    return table.without(remark.index[remark], "not a record")


def _sums(table: Table) -> pd.Series:
    """Rows of counts that are named like a sum, and a last one that adds up several others."""
    sums = each(table.text("line"), lambda name: bool(meaning("sum", name)), bool)
    columns = [at for _, at in year_columns(table.headers)] or [table.fields["count"]]
    counts = table.cells[columns].apply(pd.to_numeric, errors="coerce").fillna(0)
    if counts.any(axis=1).sum() > 3 and counts.iloc[-1].sum() >= 20:
        sums.iloc[-1] |= (2 * counts.iloc[-1] == counts.sum()).all()
    return sums


def _refuse_doubled_headers(table: Table) -> None:
    keys = [word_key(header) for header in table.headers]
    for at in [*table.fields.values(), *(at for _, at in year_columns(table.headers))]:
        twins = [other for other, key in enumerate(keys) if key == keys[at] and other != at]
        twins = [other for other in twins if other not in table.fields.values()]
        if any(not table.cells[other].equals(table.cells[at]) for other in twins):
            header = quoted(table.headers[at])
            raise InputError(f"{table.name} has two columns headed {header}. Rename one.")
