"""One row per line, from what the records and the inventory say, with every gap filled."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence

import pandas as pd
from scipy import sparse
from scipy.sparse import csgraph

from outage_rates.counts import Counts
from outage_rates.errors import InputError
from outage_rates.records import limits
from outage_rates.records.cells import each, one_spelling, usual_spellings
from outage_rates.records.lines.attributes import ATTRIBUTES, JOIN, SERVICE
from outage_rates.records.lines.inventory import Inventory
from outage_rates.records.lines.names import near_twins
from outage_rates.records.lines.routes import parse_buses, voltage_in
from outage_rates.records.options import Options
from outage_rates.support.notes import Notable
from outage_rates.support.wording import amount, quoted, some


def gather_lines(
    rows: pd.DataFrame, inventory: Inventory, options: Options, notes: list[str]
) -> pd.DataFrame:
    """Each line's attributes, by name key: the inventory's, else the latest record's.

    ``rows`` has a ``start`` to order them by, and keys already matched to the inventory.
    """
    listed, keys = inventory.lines, pd.Index(rows["key"].unique(), dtype="str")
    limits.check("The input", len(every := keys.union(listed.index)), limits.LINES, "lines")
    lines = listed.reindex(every).assign(listed=every.isin(listed.index))
    lines["name"] = lines["name"].fillna(pd.Series(usual_spellings(rows["name"]), dtype="str"))
    recorded = rows["form"][rows["form"] != "line"].groupby(rows["key"]).min()
    lines["form"] = lines["form"].where(lines["form"] != "line").fillna(recorded)
    for column in (name for name in ATTRIBUTES if rows[name].notna().any()):
        said = rows.groupby(["key", column])["start"].max().reset_index()
        latest = said.sort_values(["start", column]).groupby("key")[column].last()
        lines[column] = lines[column].fillna(latest)
    if len(listed) and len(absent := sorted(lines["name"][~lines["listed"]])):
        notes.append(Notable(f"The inventory lacks {amount(len(absent), 'line')}: {some(absent)}."))
    unstated = lines["name"][lines["voltage_kv"].isna()]
    named = each(unstated, lambda name: voltage_in(name, options.patterns), float)
    lines["voltage_kv"] = lines["voltage_kv"].fillna(named)
    return lines[["name", "listed", "form", "standing", *ATTRIBUTES, *SERVICE]]


def whole_lines(lines: pd.DataFrame, options: Options) -> tuple[pd.DataFrame, pd.Series]:
    """The lines that count, and by key the reason for each of the others."""
    reasons = {"equipment": "not a line"}
    reasons |= {} if options.keep_taps else {"part": "tap or section"}
    reasons |= {} if options.keep_hvdc else {"dc": "HVDC"}
    dropped = lines["form"].map(reasons).dropna()
    if len(dropped) == len(lines) and options.equipment:
        raise InputError(f"No row's type is that of a {options.equipment}. Correct --equipment.")
    if len(dropped) == len(lines):
        raise InputError(
            "No line is left. If the records are of other things, name them, as in --equipment "
            "transformer. If they hold only taps, sections or HVDC lines, give --keep-taps or "
            "--keep-hvdc. Or list the lines with --lines."
        )
    return lines.drop(dropped.index), dropped


def filled_in(lines: pd.DataFrame) -> dict[str, tuple[str, ...]]:
    """The names of the lines whose voltage, and whose length, `finish_lines` must make up."""
    gaps = {column: lines["name"][lines[column].isna()] for column in ATTRIBUTES[:2]}
    return {column: tuple(sorted(names)) for column, names in gaps.items() if len(names)}


def finish_lines(
    lines: pd.DataFrame, covariates: pd.DataFrame, options: Options, notes: list[str]
) -> pd.DataFrame:
    """The table of lines that ``Counts`` holds, sorted by name."""
    extra = covariates.reindex(lines.index).set_axis(lines["name"])
    lines = lines.set_index("name").sort_index().rename_axis("line")
    twins = [] if lines["listed"].all() else near_twins(lines.index)
    if twins := [(a, b) for a, b in twins if not (lines["listed"][a] and lines["listed"][b])]:
        shown = "; ".join(f"{quoted(one)} and {quoted(other)}" for one, other in twins[:3])
        said = f"{amount(len(twins), 'pair')} of similar names stayed separate lines, such as"
        notes.append(Notable(f"{said} {shown}. A column former_names in --lines joins them."))
    # A gap gets the lower median: of lengths, that at the same voltage if there is one.
    table, lower = lines[ATTRIBUTES[:2]], {"q": 0.5, "interpolation": "lower"}
    peers = table.groupby("voltage_kv")["length_miles"].transform("quantile", **lower)
    table = table.fillna({"length_miles": peers}).fillna(table.quantile(**lower)).fillna(1.0)
    table["districts"] = _unified(each(lines["districts"], _split)).map(sorted).map(tuple)
    table["buses"] = find_buses(each(lines["buses"], _split), options.patterns)
    return table.join(extra).rename_axis("line")


def _split(cell: object) -> tuple[str, ...]:
    return tuple(cell.split(JOIN)) if isinstance(cell, str) else ()


def _unified(groups: pd.Series) -> pd.Series:
    """Spell each district or substation one way, and list it once for a line."""
    names = pd.Series([name for group in groups for name in group], dtype="str")
    spelling = dict(zip(names.tolist(), one_spelling(names).tolist(), strict=True))
    return groups.map(lambda group: tuple(dict.fromkeys(spelling[name] for name in group)))


def find_buses(given: pd.Series, patterns: Sequence[re.Pattern[str]] = ()) -> pd.Series:
    """Each line's substations: those given, else those in its name."""
    known = {bus for buses in given for bus in buses}
    parsed = parse_buses(given.index[given.map(len) == 0], known, patterns)
    return _unified(pd.Series([b or parsed[str(n)] for n, b in given.items()], index=given.index))


def describe_lines(counts: Counts) -> Iterator[str]:
    """Notes on what the lines lack, and on the network that the models will rest on."""
    gaps = counts.recorded.isna().join(counts.lines[ATTRIBUTES[2:]].map(len) == 0).sum()
    gaps = gaps.set_axis(["voltage", "length", "district", "substations"])
    if said := [f"{word} for {number:,}" for word, number in gaps.items() if number]:
        lines = amount(len(counts.lines), "line")
        yield f"Of {lines}, there is no {', '.join(said)}. --lines can supply them."
    if len(routed := counts.lines["buses"][counts.lines["buses"].map(len) > 0]):
        stops = routed.reset_index(drop=True).explode()
        at = sparse.csr_array(([1] * len(stops), (pd.factorize(stops)[0], stops.index)))
        piece = csgraph.connected_components(sparse.block_array([[None, at.T], [at, None]]))[1]
        sizes = Counter(piece[: len(routed)]).values()
        yield (
            f"The network has {amount(stops.nunique(), 'substation')} in "
            f"{amount(len(sizes), 'piece')}, the largest with {amount(max(sizes), 'line')}. "
            f"{quoted(routed.index[0])} joins {some(routed.iloc[0])}; see --name-pattern."
        )
