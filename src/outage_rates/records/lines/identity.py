"""Telling apart parallel circuits that share a name, or share their two ends."""

import re

import pandas as pd

from outage_rates.records.cells.numbers import FIGURE
from outage_rates.records.cells.text import each
from outage_rates.records.options import Options
from outage_rates.records.tables.table import Table, spare_cells
from outage_rates.support import shell
from outage_rates.support.notes import warning
from outage_rates.support.spelling import name_key, words
from outage_rates.support.wording import amount, quoted, some

_ID = (
    "(?:id|[gu]?uid|fid|oid|objectid|globalid|ref|reference|tag|key|identifier|serial"
    "|code|no|nr|num|number)"
)
_IDENTIFIER = re.compile(f"(?:.* )?{_ID}|(?:id|cod|codigo|num) .*")
_CIRCUIT_NUMBER = r"(?i)[1-9]|[a-d]|i{2,3}|c[- ]?\d"
_CODE = r"\S{0,40}\d\S{0,40}"
_OF_LINES = r"\bline|circuit|branch|asset|equip|elem|\buid"
_LINE_CODE = re.compile(rf"(?:(?:{_OF_LINES})\w* ?|{_ID} ?)+")
_OF_OUTAGES = "outage|event|incident|ticket|order|report|record|cause"
_QUANTITY = (
    r"custom|client|consumer|affected|interrupted|\b(count|number of|no of|mw)\b|(?<![su])s$"
)
_WEEK = pd.Timedelta(days=7)


def is_identifier(header: str) -> bool:
    """Whether a header is that of a reference number."""
    return bool(_IDENTIFIER.fullmatch(words(header)))


def numbered(names: pd.Series, circuits: pd.Series) -> pd.Series:
    """Each name with its circuit, where it has one."""
    return names.where(circuits == "", names + " No " + circuits)


def with_circuits(rows: pd.DataFrame, circuits: pd.Series, wanted: pd.Series) -> pd.DataFrame:
    """The rows, of which those wanted have their circuit added to their ``name`` and ``key``."""
    if not wanted.any():
        return rows
    names = numbered(rows["name"], circuits.where(wanted, ""))
    pending = rows["circuit"].mask(wanted, "")
    return rows.assign(name=names, key=each(names, name_key, "str"), circuit=pending)


def _shared(rows: pd.DataFrame, circuits: pd.Series) -> pd.Series:
    """The rows whose name has several circuits."""
    return circuits.where(circuits != "").groupby(rows["key"]).transform("nunique") > 1


def _split(rows: pd.DataFrame, circuits: pd.Series, by: str, notes: list[str]) -> pd.DataFrame:
    shared = _shared(rows, circuits)
    parted = with_circuits(rows, circuits, shared)
    if shared.any():
        names = sorted(parted["name"][shared].unique())
        notes.append(
            f"{amount(len(names), 'parallel circuit')} shared a name or both ends, and were told "
            f"apart by {by}: {some(names, 4)}."
        )
    return parted


def part_listed(
    rows: pd.DataFrame, tables: list[Table], years: pd.Series | None, notes: list[str]
) -> pd.DataFrame:
    """In a file with a row for each line, or each line and year, find the rows that are two lines.

    Rows that still share a key afterwards describe one line.
    """
    rows = _split(rows, rows["circuit"], "their circuit numbers", notes)

    def scope() -> pd.DataFrame:
        return rows[["file", "key"]].assign(year=0 if years is None else years.fillna(0))

    if not (clash := scope().duplicated(keep=False)).any():
        return rows
    spare = spare_cells(tables)
    for header in sorted(spare, key=lambda header: not is_identifier(header)):
        cells = spare[header].where(rows["key"].isin(rows["key"][clash]), "")
        coded = spare[header].is_unique and spare[header].str.fullmatch(_CODE).all()
        coded = coded and not each(spare[header], FIGURE.fullmatch).notna().all()
        if is_identifier(header) or coded or cells[clash].str.fullmatch(_CIRCUIT_NUMBER).all():
            # A number that is new in every year is the row's, not the line's.
            at_once = scope().groupby(list(scope()))["key"].transform("size")
            most = at_once.groupby(rows["key"]).transform("sum" if years is None else "max")
            steady = cells.groupby(rows["key"]).transform("nunique") <= most
            rows = _split(rows, cells.where(steady, ""), f"the column {quoted(header)}", notes)
            if not (clash := scope().duplicated(keep=False)).any():
                return rows
    unnamed = clash & rows["by_ends"] & (years is None or years.isna())
    if unnamed.any():
        # The same row from the other end is the same line. Any other is a parallel circuit.
        said = pd.concat([_contents(table) for table in tables], ignore_index=True)[unnamed]
        part = rows[unnamed].assign(said=said)
        part["turn"] = part.groupby(["file", "key", "said", "turned"]).cumcount()
        line = part.groupby(["file", "key", "said", "turn"], sort=False).ngroup()
        order = line.groupby([part["file"], part["key"]]).rank(method="dense").astype(int)
        circuits = order.astype("str").reindex(rows.index, fill_value="")
        rows = _split(rows, circuits, "their order in the file", notes)
    return rows


def _contents(table: Table) -> pd.Series:
    """All that each row says, beside its ends."""
    ends = {table.fields.get("from_bus"), table.fields.get("to_bus")}
    said = table.text("")
    for at, header in enumerate(table.headers):
        if header and at not in ends:
            said = said + "|" + table.text(at)
    return said


def part_logged(
    events: pd.DataFrame, tables: list[Table], options: Options, notes: list[str]
) -> pd.DataFrame:
    """In a log, split a name by a column that plainly holds its circuits, and warn of any other."""
    events = _split(events, events["circuit"], "their circuit numbers", notes)
    if "circuit" in options.headers or any("circuit" in table for table in tables):
        return events
    _note_voltages(events, tables, notes)
    together = events.duplicated(["file", "key", "form", "start"], keep=False)
    for header, cells in spare_cells(tables).items():
        distinct = pd.Series(cells.unique(), dtype="str")
        if distinct.str.len().max() > 40 or distinct.str.contains(r"\d:\d\d").any():
            continue
        if not (shared := _shared(events, cells)).any():
            continue
        given = distinct[distinct != ""]
        numbers = given.map(lambda cell: bool(FIGURE.fullmatch(cell))).all()
        named = is_identifier(str(header)) or re.search(_OF_LINES, words(str(header)))
        counted = re.search(_QUANTITY, words(str(header)))
        if numbers and (counted or not (named or given.str.fullmatch(_CIRCUIT_NUMBER).all())):
            continue  # A quantity, such as the customers who lost supply
        by = f"the column {quoted(str(header))}"
        coded = distinct.str.fullmatch(_CODE).all() and _holds_lines(events, cells, shared)
        # The codes of crews, towers and breakers keep to one line too, so the header must agree.
        if coded and _LINE_CODE.fullmatch(words(str(header))):
            return _split(events, cells, f"{by} (--column circuit= undoes this)", notes)
        filled = cells[together & (cells != "")]
        joint = filled.groupby([events["key"], events["start"], events["outage_id"]]).nunique() > 1
        if joint.any():
            shared = events["key"].isin(joint[joint].index.get_level_values(0))
        if coded or joint.any() or _may_hold_lines(events, cells, str(header)):
            notes.append(
                warning(
                    f"rows taken as one line differ in {by}: "
                    f"{some(sorted(events['name'][shared].unique()))}. If that tells parallel "
                    f"circuits apart, give --column {shell.quote(f'circuit={header}')}."
                )
            )
    return events


def _note_voltages(events: pd.DataFrame, tables: list[Table], notes: list[str]) -> None:
    """A line may be rebuilt at another voltage, but it does not go back and forth."""
    rows = events.loc[events["form"] == "line", ["key", "name", "start", "voltage_kv"]].dropna()
    rows = rows[rows.groupby("key")["voltage_kv"].transform("nunique") > 1]
    if len(rows) and len(both := rows[rows["key"].isin(_overlapping(rows, rows["voltage_kv"]))]):
        header = next(table.header("voltage") for table in tables if "voltage" in table)
        notes.append(
            warning(
                f"rows taken as one line have two voltages side by side: "
                f"{some(sorted(both['name'].unique()))}. If they are two lines, give "
                f"--column {shell.quote(f'circuit={header}')}."
            )
        )


def _overlapping(events: pd.DataFrame, values: pd.Series) -> pd.Index:
    """The keys under which two values are in use over the same time."""
    spans = events["start"].groupby([events["key"], values]).agg(["min", "max"]).sort_values("min")
    overlap = spans["min"] <= spans["max"].groupby(level=0).shift()
    return spans.index[overlap].get_level_values(0)


def _may_hold_lines(events: pd.DataFrame, cells: pd.Series, header: str) -> bool:
    """Whether a column reads like circuit numbers, or like references that keep to one name."""
    distinct = pd.Series(cells[cells != ""].unique(), dtype="str")
    if len(distinct) < 5 and distinct.str.fullmatch(_CIRCUIT_NUMBER).all():
        return bool(events["by_ends"].any())
    if not is_identifier(header) or re.search(_OF_OUTAGES, words(header)):
        return False
    recurs = len(distinct) < (cells != "").sum() or re.search(_OF_LINES, words(header))
    return bool(recurs and (events["key"].groupby(cells[cells != ""]).nunique() == 1).all())


def _holds_lines(events: pd.DataFrame, cells: pd.Series, shared: pd.Series) -> bool:
    """Whether each value keeps to one name, comes back weeks later, and overlaps a sibling's time.

    An outage's number fails the second test, and a code that was replaced fails the third.
    """
    by_value = events.groupby(cells)
    if by_value.ngroups > 0.8 * len(cells) or (by_value["key"].nunique() > 1).any():
        return False
    starts = events["start"][shared].sort_values()
    recurs = (starts.groupby(cells).diff() > _WEEK).any()
    return bool(recurs and len(_overlapping(events, cells)))
