"""The user's list of lines: attributes, other names, service dates and covariates."""

import re
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cached_property

import pandas as pd

from outage_rates.counts import Audit
from outage_rates.records.audit import make_audit
from outage_rates.records.cells import each, looks, one_spelling
from outage_rates.records.lines import identity
from outage_rates.records.lines.attributes import ATTRIBUTES, SERVICE, attributes
from outage_rates.records.lines.covariates import covariates
from outage_rates.records.lines.identity import numbered, with_circuits
from outage_rates.records.lines.names import respellings
from outage_rates.records.lines.routes import turned
from outage_rates.records.table.dates import read_dates
from outage_rates.records.table.faults import Fault, refuse
from outage_rates.records.table.meanings import standings
from outage_rates.records.table.table import Table, check, spare_cells
from outage_rates.support.spelling import is_missing, name_key
from outage_rates.support.wording import amount, quoted, some

_TEXTS = ["name", "form", "districts", "buses", "standing", "split_from", "treated_on", "treatment"]
_COLUMNS = dict.fromkeys(_TEXTS, "str") | dict.fromkeys(ATTRIBUTES[:2], "float")
_COLUMNS |= dict.fromkeys(SERVICE, "datetime64[us]")
_WHICH = 'give the column that tells them apart: --column "circuit=HEADER".'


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
        return _aliases(self.rows, self.tables)

    def _meanings(self, key: str) -> set[str]:
        if key in self.lines.index or key in self.renames:
            return {self.renames.get(key, key)}
        return set() if key in self.unwanted else self._aliases.get(key, set())

    @property
    def parents(self) -> pd.Series:
        """By key, the present name of the line that each was split from, where it was."""
        named = self.lines["split_from"].dropna()
        keys = named.map(lambda name: min(self._meanings(name_key(name)), default=""))
        return keys.map(self.lines["name"]).fillna(named)

    @property
    def treatments(self) -> dict[str, tuple[str, str]]:
        """By the name of each line that was worked on, the work and its date."""
        treated = self.lines.dropna(subset="treated_on")
        work = one_spelling(treated["treatment"].fillna("treated"))
        return dict(
            zip(treated["name"], zip(work, treated["treated_on"], strict=True), strict=True)
        )

    def match(self, rows: pd.DataFrame, tables: list[Table], notes: list[str]) -> pd.DataFrame:
        """Records with the ``key`` of their line, and whether that line is ``unwanted``."""
        all_marks, known = tables[0].options.ignore_punctuation, set(self.lines["name"])
        if tables[0].is_ours and not all_marks:
            known |= set(rows["name"])
        if better := respellings(rows["name"], known, all_marks):
            names = each(rows["name"], lambda name: better.get(name, name), "str")
            rows = rows.assign(name=names, key=each(names, name_key, "str"))
            notes.append(
                f"{amount(len(better), 'name')} differed from another only in punctuation and "
                f"joined it, such as {quoted(min(better))}. Listing both in --lines parts them."
            )
        if not self.tables:
            return rows.assign(unwanted=False)

        def number_of_lines(names: pd.Series) -> pd.Series:
            return each(names, lambda name: len(self._meanings(name_key(name))), int)

        full = numbered(rows["name"], rows["circuit"])
        listed = (number_of_lines(full) == 1) | each(full, name_key, "str").isin(self.unwanted)
        rows = with_circuits(rows, rows["circuit"], listed & (rows["circuit"] != ""))
        if (doubtful := number_of_lines(rows["name"]) > 1).any():
            for _, cells in spare_cells(tables).items():
                if (number_of_lines(numbered(rows["name"], cells)[doubtful]) == 1).all():
                    rows = with_circuits(rows, cells, doubtful)
                    break
            else:
                refuse(self._doubts(rows[doubtful]))
        keys = each(rows["key"], lambda key: min(self._meanings(key), default=key), "str")
        if len(other := rows["name"][keys != rows["key"]].groupby(keys).min()):
            notes.append(
                f"{amount(len(other), 'line')} of the inventory took records under another name, "
                f"such as {quoted(other.iloc[0])} for {quoted(self.lines['name'][other.index[0]])}."
            )
        strangers = not keys.isin([*self.lines.index, *self.unwanted]).any()
        several = min(keys.nunique(), len(self.lines)) >= 5
        if strangers and several and not self.tables[0].stated("line"):
            raise self.tables[0].doubt(
                "line" if "line" in self.tables[0] else "from_bus",
                f"none of these names is in the records, which have {some(rows['name'].unique())}. "
                'Give --column "line=HEADER" for the column that has those names, or for this one '
                "if it lists only lines with no records.",
            )
        return rows.assign(key=keys, unwanted=keys.isin(self.unwanted - set(self.lines.index)))

    def _doubts(self, rows: pd.DataFrame) -> Iterator[Fault]:
        for (file, key), part in rows.groupby(["file", "key"]):
            names = some(sorted(self.lines["name"][sorted(self._meanings(key))]), 4)
            problem = f"{quoted(part['name'].iloc[0])} may be any of the inventory's {names}."
            cure = f"{problem} Use those names, or {_WHICH}"
            yield Fault(file, dict.fromkeys(part["row"], ""), cure)

    def audit(self, dropped: pd.Series) -> Audit | None:
        """What became of each row, given the reason for each key that is no line."""
        if not self.tables:
            return None
        keys = self.rows["key"]
        reason = keys.map(dropped).astype(object).mask(keys.duplicated(), "duplicate record")
        return make_audit(self.rows, reason, self.tables)


def read_inventory(tables: list[Table], given: list[Table], notes: list[str]) -> Inventory:
    """Merge the tables' rows by line. `given` are the same tables before ``--where``."""
    if not tables:
        empty = pd.DataFrame(columns=list(_COLUMNS), index=pd.Index([], dtype="str"))
        return Inventory(empty.astype(_COLUMNS), empty[[]])
    dates = read_dates(tables, [*SERVICE, "treated_on"], notes)
    history = pd.concat(map(_history, tables, dates), ignore_index=True)
    rows = attributes(tables, notes).join(history)
    check(tables)
    rows = identity.part_by_codes(rows.assign(listed_as=rows["name"]), tables, notes)
    if identity.clashing(rows).any():
        rows = identity.part_by_order(rows, spare := spare_cells(tables), notes)
        for header, cells in spare.items():
            differs = identity.shared(rows, cells)
            if differs.any() and not tables[0].stated("circuit"):
                raise identity.circuit_doubt(rows[differs], str(header), "If they are one line")
    extra = covariates(tables, rows["key"], notes)
    stated = rows[[name for name in _COLUMNS if name not in ("name", "standing")]]
    refuse(_conflicts(rows, stated.join(extra.drop(columns=stated, errors="ignore"))))
    if dated := [t.headers[at] for t in tables for at in t.spare() if looks(t.cells[at]) == "date"]:
        notes.append(f"Dates with no field: {some(dated)}. See --column in_service= and retired=.")
    if len(undated := rows["name"][rows["treatment"].notna() & rows["treated_on"].isna()]):
        notes.append(f"A treatment with no date cannot be judged: {some(undated)}.")
    lines, extra = (each.groupby(rows["key"]).first() for each in (rows[list(_COLUMNS)], extra))
    return Inventory(lines, extra, _renames(rows), _unwanted(tables, given, rows), rows, tables)


def _unwanted(tables: list[Table], given: list[Table], kept: pd.DataFrame) -> frozenset[str]:
    """The names of the lines that were not selected, unless a selected line may be meant."""
    others = [all_.without(own.cells.index, "") for own, all_ in zip(tables, given, strict=True)]
    if not any(len(table.cells) for table in others):
        return frozenset()
    rows = attributes(others, []).assign(listed_as=lambda rows: rows["name"])
    former = _names(";".join(cell for table in others for cell in table.text("former_names")))
    keys = {*rows["key"], *_aliases(rows, others), *map(name_key, former)}
    return frozenset(keys - set(map(name_key, kept["listed_as"])))


def _history(table: Table, dates: dict[str, pd.DataFrame]) -> pd.DataFrame:
    first, last, treated = (dates[name]["day"] for name in [*SERVICE, "treated_on"])
    table.reject(last < first, "retired", "It must not precede the in-service date.")
    day, work = treated.dt.strftime("%Y-%m-%d").astype("str"), table.text("treatment")
    nothing = each(work, is_missing, bool) | work.str.lower().isin(["no", "untreated", "control"])
    # A bare year stays one, as the work may have been done at any time in it.
    bare = table.text("treated_on").str.fullmatch(r"\d{4}(\.0)?")
    return pd.DataFrame({"in_service": first, "retired": last}).assign(
        standing=standings(table),
        former_names=table.text("former_names"),
        split_from=table.text("split_from").mask(lambda cells: each(cells, is_missing, bool)),
        treated_on=day.mask(bare, day.str[:4]),
        treatment=work.mask(nothing & day.isna() | (work == "")),
    )


def _aliases(rows: pd.DataFrame, tables: list[Table]) -> dict[str, set[str]]:
    """For the key of each other name, the keys of the lines that it may mean.

    A line is known by its name before parallel circuits were told apart, by that name from its
    other end, by a code of its own, and by its two ends with or without circuit and voltage.
    """
    spare = spare_cells(tables)
    tags = spare[list(filter(identity.is_identifier, spare))].to_numpy().tolist()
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


def _conflicts(rows: pd.DataFrame, values: pd.DataFrame) -> Iterator[Fault]:
    repeated = rows["key"].duplicated(keep=False)
    rows, values = rows[repeated], values[repeated]
    for column, cells in values.items() if len(rows) else []:
        if column == "buses":
            cells = cells.map(lambda cell: "".join(sorted(name_key(cell))), na_action="ignore")
        differs = cells.notna() & (cells != cells.groupby(rows["key"]).transform("first"))
        earlier = rows["row"].where(cells.notna()).groupby(rows["key"]).transform("first")
        is_work = column in ("treated_on", "treatment")
        cure = "A line can have one treatment." if is_work else f"List each line once, or {_WHICH}"
        for row in rows[differs].itertuples():
            problem = f"{quoted(row.name)} has another {column} in row {earlier[row.Index]:.0f}."
            yield Fault(row.file, {row.row: ""}, f"{problem} {cure}")


def _names(cell: str) -> list[str]:
    return [name for name in map(str.strip, re.split("[;|]", cell)) if not is_missing(name)]


def _renames(rows: pd.DataFrame) -> dict[str, str]:
    listed, faults = set(rows["key"]), []
    renames: dict[str, str] = {}
    for row in rows[rows["former_names"] != ""].itertuples():
        for former in _names(row.former_names):
            old, new = name_key(former), str(row.key)
            if old != new and (old in listed or renames.setdefault(old, new) != new):
                cure = (
                    f"the former name {quoted(former)} is another row's too. Give it to one line."
                )
                faults.append(Fault(row.file, {row.row: ""}, cure))
    refuse(faults)
    return renames
