"""Telling apart parallel circuits that share a name, or share their two ends."""

import pandas as pd

from outage_rates.errors import InputError
from outage_rates.records.cells import FIGURE, each
from outage_rates.records.lines.attributes import ATTRIBUTES
from outage_rates.records.table.table import Table, spare_cells
from outage_rates.records.vocabulary import meanings
from outage_rates.support.spelling import name_key, words
from outage_rates.support.wording import amount, quoted, some

CIRCUIT_NUMBER = r"(?i)[1-9]|[a-d]|i{2,3}|c[- ]?\d"
_CODE = r"\S{0,40}\d\S{0,40}"


def is_identifier(header: str) -> bool:
    """Whether a header is that of a reference number, and not of an outage's."""
    about = meanings("subject", header)
    return "identifier" in about and "event" not in about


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


def circuit_doubt(rows: pd.DataFrame, header: str, otherwise: str) -> InputError:
    """The error for a column that may or may not tell these rows' lines apart."""
    return InputError(
        f"{rows['file'].iloc[0]}, column {quoted(header)}: it differs among the rows of "
        f"{some(rows['name'].unique())}. If it tells parallel circuits apart, give --column "
        f"{quoted(f'circuit={header}')}. {otherwise}, give --column circuit=."
    )


def shared(rows: pd.DataFrame, circuits: pd.Series) -> pd.Series:
    """The rows whose name has several circuits."""
    return circuits.where(circuits != "").groupby(rows["key"]).transform("nunique") > 1


def _split(rows: pd.DataFrame, circuits: pd.Series, by: str, notes: list[str]) -> pd.DataFrame:
    if (circuits == "").all() or not (several := shared(rows, circuits)).any():
        return rows
    parted = with_circuits(rows, circuits, several)
    names = sorted(parted["name"][several].unique())
    notes.append(f"{amount(len(names), 'parallel circuit')} told apart by {by}: {some(names)}.")
    return parted


def clashing(rows: pd.DataFrame) -> pd.Series:
    """The rows of a list that share a file, a line and any ``when`` and ``part`` with another."""
    return rows.duplicated(rows.columns.intersection(["file", "key", "when", "part"]), keep=False)


def part_by_codes(rows: pd.DataFrame, tables: list[Table], notes: list[str]) -> pd.DataFrame:
    """In a list of lines, split those of one name that have their own numbers or codes."""
    rows = _split(rows, rows["circuit"], "their circuit numbers", notes)
    if not clashing(rows).any() or "" in tables[0].options.headers.get("circuit", ()):
        return rows
    spare, is_inventory = spare_cells(tables), tables[0].kind == "inventory"
    for header in sorted(spare, key=lambda header: not is_identifier(header)):
        cells, clash = spare[header], clashing(rows)
        coded = cells.is_unique and cells.str.fullmatch(_CODE).all()
        coded = coded and not each(cells, FIGURE.fullmatch).notna().all()
        coded = coded or cells[clash].str.fullmatch(CIRCUIT_NUMBER).all()
        if is_identifier(header) or (is_inventory and coded):
            # A number that is new in every year is the row's, not the line's.
            at_once = rows.groupby(["key", rows.get("when", "file")])["row"].transform("size")
            most = at_once.groupby(rows["key"]).transform("max")
            steady = cells.groupby(rows["key"]).transform("nunique") <= most
            wanted = steady & rows["key"].isin(rows["key"][clash])
            rows = _split(rows, cells.where(wanted, ""), quoted(header), notes)
    return rows


def part_by_order(rows: pd.DataFrame, said: pd.DataFrame, notes: list[str]) -> pd.DataFrame:
    """Number the rows that have only their ends for a name. `said` is what else they hold.

    The same row from the other end is the same line. Any other is a parallel circuit.
    """
    if not (unnamed := clashing(rows) & rows["by_ends"]).any():
        return rows
    contents = pd.concat([rows[ATTRIBUTES[:3]], said], axis=1)[unnamed].astype("str")
    part = rows[unnamed].assign(said=pd.util.hash_pandas_object(contents, index=False))
    part["turn"] = part.groupby(["file", "key", "said", "turned"]).cumcount()
    line = part.groupby(["file", "key", "said", "turn"], sort=False).ngroup()
    order = line.groupby([part["file"], part["key"]]).rank(method="dense").astype(int)
    circuits = order.astype("str").reindex(rows.index, fill_value="")
    return _split(rows, circuits, "their order in the file", notes)


def part_logged(events: pd.DataFrame, tables: list[Table], notes: list[str]) -> pd.DataFrame:
    """In a log, split a name by a column that plainly holds its circuits, or ask if one may."""
    events = _split(events, events["circuit"], "their circuit numbers", notes)
    if any("circuit" in table or table.stated("circuit") for table in tables):
        return events
    spare = spare_cells(tables)
    for header in spare:
        cells, about = spare[header], meanings("subject", header)
        # The codes of crews, towers and breakers keep to one line too, so the header must agree.
        of_lines = is_identifier(header) and ("line" in about or " " not in words(header))
        if of_lines and _holds_lines(events, cells):
            return _split(events, cells, f"{quoted(header)} (see --column circuit=)", notes)
        if events["by_ends"].any() and not about and cells.nunique() < 5:
            several = shared(events, cells)
            if several.any() and cells[cells != ""].str.fullmatch(CIRCUIT_NUMBER).all():
                raise circuit_doubt(events[several], header, "If not")
    # A line may be rebuilt at another voltage, but it does not go back and forth.
    rows = events[(events["form"] == "line") & events["voltage_kv"].notna()]
    if len(both := _side_by_side(rows, rows["voltage_kv"])):
        header = next(table.header("voltage") for table in tables if "voltage" in table)
        raise circuit_doubt(rows[rows["key"].isin(both)], header, "To take the latest voltage")
    return events


def _side_by_side(events: pd.DataFrame, values: pd.Series) -> pd.Index:
    """The keys under which two values are in use over the same time."""
    spans = events["start"].groupby([events["key"], values]).agg(["min", "max"]).sort_values("min")
    overlap = spans["min"] < spans["max"].groupby(level=0).shift()
    return spans.index[overlap].get_level_values(0)


def _holds_lines(events: pd.DataFrame, cells: pd.Series) -> bool:
    """Whether each code keeps to one name, comes back weeks later, and overlaps a sibling's time.

    An outage's number fails the second test, and a code that was replaced fails the third.
    """
    by_value = events.groupby(cells)
    if by_value.ngroups > 0.8 * len(cells) or (by_value["key"].nunique() > 1).any():
        return False
    recurs = (by_value["start"].max() - by_value["start"].min() > pd.Timedelta(days=7)).any()
    return bool(recurs and cells.str.fullmatch(_CODE).all() and len(_side_by_side(events, cells)))
