"""One row per line, from what the records and the inventory say, with every gap filled."""

import pandas as pd

from outage_rates.errors import InputError
from outage_rates.records.cells.names import near_twins, unpunctuated
from outage_rates.records.cells.routes import turned, voltage_in
from outage_rates.records.cells.text import each, unified, usual_spellings
from outage_rates.records.formats import limits
from outage_rates.records.lines.attributes import ATTRIBUTES, JOIN, SERVICE
from outage_rates.records.lines.inventory import Inventory
from outage_rates.records.lines.substations import find_buses, note_names, note_network, some_pairs
from outage_rates.records.options import Options
from outage_rates.support.notes import warning
from outage_rates.support.spelling import name_key
from outage_rates.support.wording import amount, some

WORDS = {"voltage_kv": "voltage", "length_miles": "length", "districts": "districts"}
WORDS["buses"] = "substations"


def gather_lines(
    rows: pd.DataFrame, inventory: Inventory, options: Options, notes: list[str]
) -> pd.DataFrame:
    """Each line's attributes, by name key: the inventory's, else the latest record's.

    ``rows`` has a ``start`` to order them by, and keys already matched to the inventory.
    """
    limits.check("The input", rows["key"].nunique(), limits.LINES, "lines")
    limits.check("The inventory", len(inventory.lines), limits.LINES, "lines")
    listed = inventory.lines
    keys = pd.Index(rows["key"].unique(), dtype="str")
    lines = listed.reindex(keys.union(listed.index))
    spelling = usual_spellings(rows["name"])
    lines["name"] = lines["name"].fillna(pd.Series(spelling, dtype="str"))
    lines["listed"] = lines.index.isin(listed.index)
    recorded = rows["form"][rows["form"] != "line"].groupby(rows["key"]).min()
    lines["form"] = lines["form"].where(lines["form"] != "line").fillna(recorded)

    def note(chosen: pd.Index, text: str) -> None:
        if len(chosen):
            names = sorted(lines["name"][chosen])
            notes.append(f"{amount(len(names), 'line')} {text}: {some(names)}.")

    written = rows[["name", "key"]].drop_duplicates("name")
    merged = written["key"][each(written["name"], name_key, "str").duplicated()]
    note(pd.Index(merged.unique()), "had names differing only in case or spacing, taken as one")
    for column in ATTRIBUTES:
        said = rows.groupby(["key", column])["start"].max().reset_index()
        said = said.sort_values(["start", column], kind="stable")
        latest = said.groupby("key")[column].last().reindex(lines.index)
        given = lines[column].notna()
        same = said[column].map(_comparable).groupby(said["key"]).nunique()
        changed = same.index[same > 1].difference(lines.index[given])
        note(changed, f"changed {WORDS[column]} in the records, and the latest was used")
        differs = lines[column].map(_comparable) != latest.map(_comparable)
        note(lines.index[given & latest.notna() & differs], f"had the {WORDS[column]} corrected")
        lines[column] = lines[column].fillna(latest)
    if len(listed) and len(keys) and not keys.isin(listed.index).any():
        notes.append(
            warning(
                "no name in the inventory matches one in the records. "
                'If they are in another column, give --column "line=HEADER".'
            )
        )
    if len(listed):
        note(listed.index.difference(keys), "of the inventory had no records")
        note(keys.difference(listed.index), "in the records had no row in the inventory")
    unstated = lines["name"][lines["voltage_kv"].isna()]
    named = each(unstated, lambda name: voltage_in(name, options.patterns), float).dropna()
    note(named.index, "had the voltage taken from the name")
    lines["voltage_kv"] = lines["voltage_kv"].fillna(named)
    return lines[["name", "listed", "form", *ATTRIBUTES, *SERVICE]]


def whole_lines(
    lines: pd.DataFrame, options: Options, notes: list[str]
) -> tuple[pd.DataFrame, pd.Series]:
    """The lines that count, and by key the reason for each of the others."""
    reasons = {"equipment": "not a line"}
    reasons |= {} if options.keep_taps else {"part": "tap or section"}
    reasons |= {} if options.keep_hvdc else {"dc": "HVDC"}
    dropped = lines["form"].map(reasons).dropna()
    for reason, names in lines["name"][dropped.index].groupby(dropped):
        notes.append(f"Left out of the lines ({reason}): {some(sorted(names))}.")
    return lines.drop(dropped.index), dropped


def _comparable(value: object) -> object:
    return frozenset(map(name_key, value.split(JOIN))) if isinstance(value, str) else value


def filled_in(lines: pd.DataFrame) -> dict[str, tuple[str, ...]]:
    """The names of the lines whose voltage, and whose length, `finish_lines` must make up."""
    gaps = {column: lines["name"][lines[column].isna()] for column in ATTRIBUTES[:2]}
    return {column: tuple(sorted(names)) for column, names in gaps.items() if len(names)}


def finish_lines(
    lines: pd.DataFrame,
    covariates: pd.DataFrame,
    options: Options,
    notes: list[str],
    are_lines: bool,
) -> pd.DataFrame:
    """The table of lines that ``Counts`` holds, sorted by name."""
    if lines.empty and options.equipment:
        raise InputError(f"No row's type is that of a {options.equipment}. Correct --equipment.")
    if lines.empty:
        raise InputError(
            "No line is left. If the records are of other things, name them, as in --equipment "
            "transformer. If they hold only taps, sections or HVDC lines, give --keep-taps or "
            "--keep-hvdc. Or list the lines with --lines."
        )
    _note_twins(lines, notes)
    if not are_lines:
        notes = []  # The rest are about lengths, districts and substations.
    extra = covariates.reindex(lines.index).set_axis(lines["name"])
    lines = lines.set_index("name").sort_index().rename_axis("line")
    voltage = _filled(lines["voltage_kv"], None, "voltage", "kV", notes)
    length = _filled(lines["length_miles"], lines["voltage_kv"], "length", "mile", notes)
    districts = unified(each(lines["districts"], _split)).map(lambda names: tuple(sorted(names)))
    if len(bare := lines.index[districts.map(len) == 0]) == len(lines):
        notes.append("No line has a district; --lines can supply them.")
    elif len(bare):
        notes.append(f"{amount(len(bare), 'line')} had no district, and got none: {some(bare)}.")
    buses = find_buses(each(lines["buses"], _split), options.patterns)
    note_network(buses, lines["buses"].isna(), options.patterns, notes)
    note_names(buses, notes)
    if len(lines) > 1 and lines["voltage_kv"].nunique() == 1:
        notes.append("All lines have one voltage, so voltage can explain nothing.")
    if len(lines) < 20:
        notes.append(
            f"With only {amount(len(lines), 'line')}, there is little to pool "
            "and the priors will matter."
        )
    table = pd.DataFrame(dict(zip(ATTRIBUTES, (voltage, length, districts, buses), strict=True)))
    return table.join(extra).rename_axis("line")


def _note_twins(lines: pd.DataFrame, notes: list[str]) -> None:
    listed = set(lines["name"][lines["listed"]])
    twins = [(a, b) for a, b in near_twins(lines["name"]) if {a, b} - listed and turned(a) != b]
    if marked := [pair for pair in twins if len(set(map(unpunctuated, pair))) == 1]:
        notes.append(
            warning(
                f"{amount(len(marked), 'pair')} of similar names differ only in punctuation, and "
                f"stayed apart (--ignore-punctuation joins them): {some_pairs(marked, 10)}."
            )
        )
    if twins := sorted(set(twins) - set(marked)):
        notes.append(
            f"{amount(len(twins), 'pair')} of similar names stayed separate lines (former_names "
            f"in --lines joins them): {some_pairs(twins, 10)}."
        )


def _split(cell: object) -> tuple[str, ...]:
    return tuple(cell.split(JOIN)) if isinstance(cell, str) else ()


def _filled(
    values: pd.Series, peers: pd.Series | None, word: str, unit: str, notes: list[str]
) -> pd.Series:
    """Fill gaps with the lower median among peers, else of all lines, else with a constant."""
    missing = values.index[values.isna()]
    if missing.empty:
        return values
    if len(missing) == len(values):
        notes.append(f"No line has a {word}, so all were given 1 {unit}; --lines can supply them.")
        return values.fillna(1.0)
    basis = "all lines" if peers is None else "lines of the same voltage, or else of all"
    notes.append(
        f"{amount(len(missing), 'line')} with a missing or zero {word} got the median of "
        f"{basis}: {some(missing)}."
    )
    typical = values
    if peers is not None:
        typical = values.groupby(peers).transform("quantile", 0.5, interpolation="lower")
    return values.fillna(typical).fillna(values.quantile(0.5, interpolation="lower"))
