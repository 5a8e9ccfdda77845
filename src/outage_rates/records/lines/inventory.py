"""The user's list of lines: attributes, former names, service dates and covariates."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cached_property

import pandas as pd

from outage_rates.counts import Audit
from outage_rates.records.audit import make_audit
from outage_rates.records.cells.text import each, usual_spellings
from outage_rates.records.columns.date_order import date_orders
from outage_rates.records.columns.times import timestamps
from outage_rates.records.lines.aliases import aliases
from outage_rates.records.lines.attributes import ATTRIBUTES, SERVICE, attributes
from outage_rates.records.lines.covariates import covariates
from outage_rates.records.lines.identity import numbered, part_listed, with_circuits
from outage_rates.records.options import Options
from outage_rates.records.tables.faults import Fault, refuse, row_numbers
from outage_rates.records.tables.table import Table, check, spare_cells
from outage_rates.support.notes import warning
from outage_rates.support.spelling import is_missing, name_key
from outage_rates.support.wording import amount, quoted, some

_ONE_ROW = (
    'List each line once, or give the column that tells them apart: --column "circuit=HEADER".'
)
_ONE_TREATMENT = (
    "A line can have one treatment. Give the later date, and one name for all the work."
)


@dataclass(frozen=True)
class Inventory:
    """The lines of ``--lines``.

    Attributes:
        lines: Indexed by name key, as is `covariates`.
        renames: Leads from a former key to the present one.
        unwanted: The keys by which records may know a line that ``--where`` left out.
        rows: One for each row of the `tables`.
    """

    lines: pd.DataFrame
    covariates: pd.DataFrame
    renames: dict[str, str] = field(default_factory=dict)
    unwanted: frozenset[str] = frozenset()
    rows: pd.DataFrame = field(default_factory=pd.DataFrame)
    tables: list[Table] = field(default_factory=list)

    @cached_property
    def _aliases(self) -> dict[str, set[str]]:
        return aliases(self.rows, self.tables)

    @property
    def parents(self) -> pd.Series:
        """By key, the name of the line that each was split from, where it was."""
        if not self.tables:
            return pd.Series(dtype="str")
        named = self.rows[self.rows["split_from"].map(_names).map(len) > 0]
        parents = named.groupby("key")["split_from"].first()
        return parents.map(self._present_name)

    @property
    def treatments(self) -> dict[str, tuple[str, str]]:
        """By the name of each line that was worked on, the work and its date."""
        if not self.tables:
            return {}
        treated = self.rows.dropna(subset="treated_on").groupby("key").first()
        given = treated["treatment"].fillna("treated")
        spelling = usual_spellings(given)
        work = zip(given.map(name_key).map(spelling), treated["treated_on"], strict=True)
        return dict(zip(self.lines["name"][treated.index], work, strict=True))

    def _present_name(self, name: str) -> str:
        keys = self._meanings(name_key(name))
        return self.lines["name"][min(keys)] if len(keys) == 1 else name

    def _meanings(self, key: str) -> set[str]:
        if key in self.lines.index or key in self.renames:
            return {self.renames.get(key, key)}
        return set() if key in self.unwanted else self._aliases.get(key, set())

    def match(self, rows: pd.DataFrame, tables: list[Table], notes: list[str]) -> pd.DataFrame:
        """Records with the ``key`` of their line here, and whether that line is ``unwanted``."""
        if not self.tables:
            return rows.assign(unwanted=False)

        def number_of_lines(names: pd.Series) -> pd.Series:
            return each(names, lambda name: len(self._meanings(name_key(name))), int)

        full = numbered(rows["name"], rows["circuit"])
        known = (number_of_lines(full) == 1) | each(full, name_key, "str").isin(self.unwanted)
        rows = with_circuits(rows, rows["circuit"], known & (rows["circuit"] != ""))
        if (doubtful := number_of_lines(rows["name"]) > 1).any():
            for _, cells in spare_cells(tables).items():
                if (number_of_lines(numbered(rows["name"], cells)[doubtful]) == 1).all():
                    rows = with_circuits(rows, cells, doubtful)
                    break
            else:
                refuse(self._doubts(rows[doubtful]))
        keys = each(rows["key"], lambda key: min(self._meanings(key), default=key), "str")
        former = rows["key"].isin(list(self.renames))
        for chosen, text in (
            (former, "under a former name"),
            (~former & (keys != rows["key"]), "under another form of the name"),
        ):
            if len(pairs := rows["name"][chosen].groupby(keys[chosen]).min()):
                name = self.lines["name"][pairs.index[0]]
                notes.append(
                    f"{amount(len(pairs), 'line')} of the inventory took records made {text}, "
                    f"such as {quoted(pairs.iloc[0])} for {quoted(name)}."
                )
        return rows.assign(key=keys, unwanted=keys.isin(self.unwanted - set(self.lines.index)))

    def _doubts(self, rows: pd.DataFrame) -> Iterator[Fault]:
        for (file, key), part in rows.groupby(["file", "key"]):
            names = sorted(self.lines["name"][sorted(self._meanings(key))])
            yield Fault(
                file,
                dict.fromkeys(part["row"], ""),
                f"{quoted(part['name'].iloc[0])} may be any of the inventory's {some(names, 4)}. "
                'Use those names, or give the column that tells which: --column "circuit=HEADER".',
            )

    def audit(self, dropped: pd.Series) -> Audit | None:
        """What became of each row, given the reason for each key that is no line."""
        if not self.tables:
            return None
        keys = self.rows["key"]
        reason = keys.map(dropped).astype(object).mask(keys.duplicated(), "duplicate record")
        return make_audit(self.rows, reason, self.tables)


def read_inventory(
    tables: list[Table], unselected: list[Table], options: Options, notes: list[str]
) -> Inventory:
    """Merge the tables' rows by line. With no table, the inventory is empty."""
    if not tables:
        types = dict.fromkeys(["name", "form", "districts", "buses"], "str")
        types |= dict.fromkeys(ATTRIBUTES[:2], "float") | dict.fromkeys(SERVICE, "datetime64[us]")
        empty = pd.DataFrame(columns=list(types), index=pd.Index([], dtype="str")).astype(types)
        return Inventory(empty, empty[[]])
    rows = attributes(tables, options, notes)
    orders = date_orders(tables, options.date_order, notes)
    service = [_service(table, order) for table, order in zip(tables, orders, strict=True)]
    rows = rows.join(pd.concat(service, ignore_index=True))
    check(tables)
    rows = part_listed(rows.assign(listed_as=rows["name"]), tables, None, notes)
    extra = covariates(tables, rows["key"], options, notes)
    stated = rows[["form", *ATTRIBUTES, *SERVICE, "treated_on", "treatment"]]
    refuse(
        _conflicts(rows, pd.concat([stated, extra.drop(columns=stated, errors="ignore")], axis=1))
    )
    if len(undated := rows["name"][rows["treatment"].notna() & rows["treated_on"].isna()]):
        notes.append(warning(f"a treatment has no date, and so was ignored, for {some(undated)}."))
    _note_merged(rows, tables, notes)
    lines = rows.groupby("key")[["name", "form", *ATTRIBUTES, *SERVICE]].first()
    extra = extra.groupby(rows["key"]).first()
    return Inventory(
        lines, extra, _renames(rows), _unwanted(unselected, rows, options), rows, tables
    )


def _service(table: Table, order: str | None) -> pd.DataFrame:
    first, last = (timestamps(table, name, order)[0].dt.normalize() for name in SERVICE)
    table.reject(last < first, "retired", "It must not precede the in-service date.")
    names = {name: table.text(name) for name in ("former_names", "split_from")}
    return pd.DataFrame({"in_service": first, "retired": last, **names, **_work(table, order)})


def _work(table: Table, order: str | None) -> dict[str, pd.Series]:
    """A bare year stays one, as the work may have been done at any time in it."""
    day = timestamps(table, "treated_on", order)[0].dt.strftime("%Y-%m-%d").astype("str")
    bare, name = table.text("treated_on").str.fullmatch(r"\d{4}(\.0)?"), table.text("treatment")
    nothing = each(name, is_missing, bool) | name.str.lower().isin(["no", "untreated", "control"])
    return {
        "treated_on": day.mask(bare, day.str[:4]),
        "treatment": name.mask(nothing & day.isna() | (name == "")),
    }


def _unwanted(tables: list[Table], kept: pd.DataFrame, options: Options) -> frozenset[str]:
    """The names of lines that were not selected, unless a selected line may be meant."""
    if not tables:
        return frozenset()
    rows = attributes(tables, options, [])
    former = _names(";".join(cell for table in tables for cell in table.text("former_names")))
    others = aliases(rows.assign(listed_as=rows["name"]), tables)
    keys = {*rows["key"], *others, *map(name_key, former)}
    return frozenset(keys - set(map(name_key, kept["listed_as"])))


def _conflicts(rows: pd.DataFrame, values: pd.DataFrame) -> Iterator[Fault]:
    if not (repeated := rows["key"].duplicated(keep=False)).any():
        return
    rows, values = rows[repeated], values[repeated]
    reported = pd.Series(False, index=rows.index)
    for column, cells in values.items():
        if column == "buses":
            cells = cells.map(lambda cell: "".join(sorted(name_key(cell))), na_action="ignore")
        if column == "form":
            cells = cells.where(rows["file"] == rows.groupby("key")["file"].transform("first"))
        differs = cells.notna() & (cells != cells.groupby(rows["key"]).transform("first"))
        earlier = rows["row"].where(cells.notna()).groupby(rows["key"]).transform("first")
        for row in rows[differs & ~reported].itertuples():
            yield Fault(
                row.file,
                {row.row: ""},
                f"{quoted(row.name)} has another {column} in row {earlier[row.Index]:.0f}. "
                + (_ONE_TREATMENT if column in ("treated_on", "treatment") else _ONE_ROW),
            )
        reported |= differs


def _note_merged(rows: pd.DataFrame, tables: list[Table], notes: list[str]) -> None:
    if len(again := rows[rows["key"].duplicated()]):
        first = again[again["file"] == again["file"].iloc[0]]
        spare = spare_cells(tables)
        values = spare.where(spare != "").groupby(rows["key"]).nunique()
        differing = [header for header in spare if values[header].max() > 1]
        text = (
            f"{amount(len(again), 'row')} of the inventory repeated an earlier line, and "
            f"made no new one: {some(again['name'].unique())} ({first['file'].iloc[0]}, "
            f"{row_numbers(first['row'], 10)})."
            + (f" They differ in {some(differing)}." if differing else "")
            + ' If they are parallel circuits, --column "circuit=HEADER" tells them apart.'
        )
        notes.append(warning(text) if (again["former_names"] == "").any() else text)


def _names(cell: str) -> list[str]:
    names = (name.strip() for name in re.split("[;|]", cell))
    return [name for name in names if not is_missing(name)]


def _renames(rows: pd.DataFrame) -> dict[str, str]:
    listed = set(rows["key"])
    renames: dict[str, str] = {}
    faults = []
    for row in rows[rows["former_names"] != ""].itertuples():
        for former in _names(row.former_names):
            old, new = name_key(former), str(row.key)
            if old != new and (old in listed or renames.setdefault(old, new) != new):
                problem = f"the former name {quoted(former)} also belongs to another row."
                cure = f"{problem} Give each name to one line only."
                faults.append(Fault(row.file, {row.row: ""}, cure))
    refuse(faults)
    return renames
