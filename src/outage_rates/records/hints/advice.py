"""What to tell a user whose headers are not understood."""

import re
from typing import Any

from outage_rates.errors import InputError
from outage_rates.records.cells.numbers import unit_in
from outage_rates.records.hints import guesses
from outage_rates.records.hints.guesses import Sample
from outage_rates.records.options import CHOICES, Options
from outage_rates.records.tables.faults import BadRowsError, Fault
from outage_rates.records.tables.headers import FIELDS, match_fields, names_lines
from outage_rates.records.tables.layout import Layout
from outage_rates.records.tables.table import Table
from outage_rates.support import shell
from outage_rates.support.notes import warning
from outage_rates.support.spelling import words
from outage_rates.support.wording import quoted, some

_MOST_COLUMNS = 60
_MANY_ROWS = 20  # Fewer may each have a slip of their own.
_FORCED = re.compile(
    "for[zc]|autom|stor|intempest|fortuit|fal[lh]|(no|nao) program|un(ge)?plan|guast"
)


class NoTableError(InputError):
    """A file holds no table of the kind wanted.

    Attributes:
        guess: The options with which it could probably be read.
        is_inventory: Whether it was given as records, but looks like a list of lines.
    """

    guess: dict[str, Any] | None = None
    is_inventory = False


def why_no_table(
    name: str, layouts: list[Layout], other: bool, options: Options, inventory: bool
) -> NoTableError:
    """The refusal of a file: its true header, a sample of each column, and a guess at each."""
    columns = (column for layout in layouts for _, column in layout.cells.items())
    if other and any(column.str.contains("(?i)line.interruptions").any() for column in columns):
        return NoTableError(
            f'{name}: the table "Transmission Line Interruptions" lacks a header for the name or '
            "the start. Restore it, or give --column."
        )
    if other:
        return NoTableError(
            f"{name} lists customer service or transformer interruptions, not lines. "
            'Use the table "Transmission Line Interruptions", or give --equipment transformer.'
        )
    if not (filled := [layout for layout in layouts if len(layout.cells)]):
        return NoTableError(
            f"{name} holds no table. It needs a header row and a row for each record."
        )
    layout = max(filled, key=lambda each: (not each.grid.hidden, each.sizes.sum()))
    at = layout.likeliest_header()
    headers, below = layout.row(at), layout.cells.iloc[at + 1 :]
    samples = {n: Sample.of(h, below[n]) for n, h in enumerate(headers) if h}
    readings = {kind: _reading(headers, samples, kind, options) for kind in FIELDS}
    kind = "inventory" if inventory else _likeliest_kind(readings)
    known, guessed = readings[kind]

    number = layout.cells.index[at]
    seen = layout.grid.name + (f", row {number}" if number >= 0 else "")
    seen += f": among the headers {some(filter(None, headers), 20)}"
    if names_lines(known) and not inventory:
        report = [
            f"{seen}, none is an outage's start or a year of counts. Say which is the start with "
            '--column "start=HEADER". If this is a list of lines, give it with --lines.'
        ]
    else:
        report = [f'{seen}, none names the line. Say which does with --column "line=HEADER".']
    report += _listing(samples, known, guessed)
    guess = _options(samples, guessed, options, report)
    error = NoTableError("\n".join(report))
    error.is_inventory = kind == "inventory" and not inventory and names_lines(known | guessed)
    error.guess = guess if guessed and _is_complete(kind, known | guessed) else None
    return error


def _reading(
    headers: list[str], samples: dict[int, Sample], kind: str, options: Options
) -> tuple[dict[str, int], dict[str, int]]:
    """The fields that are known and those that are guessed, if the table is of this kind."""
    known = match_fields(headers, kind, options.headers)
    times = {at for at, sample in samples.items() if sample.kind in ("date", "time")}
    known = {name: at for name, at in known.items() if at not in times or "bus" not in name}
    guessed: dict[str, int] = {}
    for way in (guesses.by_header, guesses.by_values):
        taken = known | guessed
        free = {at: sample for at, sample in samples.items() if at not in taken.values()}
        fields = [
            f for f in FIELDS[kind] if f not in taken and "" not in options.headers.get(f, ())
        ]
        if way is guesses.by_values and names_lines(taken):
            fields = [name for name in fields if name not in ("line", "from_bus")]
        guessed |= way(free, fields)
    types = samples[guessed["outage_type"]].values if "outage_type" in guessed else []
    if not any(_FORCED.match(words(cell)) for cell in set(types)):
        guessed.pop("outage_type", None)
    if len({"from_bus", "to_bus"} & set(known | guessed)) == 1:
        guessed = {name: at for name, at in guessed.items() if not name.endswith("_bus")}
    return known, guessed


def _is_complete(kind: str, fields: dict[str, int]) -> bool:
    needs = {"log": {"start"}, "counts": {"year", "count"}, "totals": {"count", "exposure"}}
    return needs.get(kind, set()) <= set(fields) and (kind == "totals" or names_lines(fields))


def _likeliest_kind(readings: dict[str, tuple[dict[str, int], dict[str, int]]]) -> str:
    fields = {kind: known | guessed for kind, (known, guessed) in readings.items()}
    service = {fields["inventory"].get(name) for name in ("in_service", "retired")}
    if "start" in fields["log"] and fields["log"]["start"] not in service:
        return "log"
    return next((k for k in ("counts", "totals") if _is_complete(k, fields[k])), "inventory")


def _listing(
    samples: dict[int, Sample], known: dict[str, int], guessed: dict[str, int]
) -> list[str]:
    meanings = {at: name for name, at in known.items()}
    meanings |= {at: f"{name}?" for name, at in guessed.items()}
    shown = [at for n, at in enumerate(samples) if n < _MOST_COLUMNS or at in meanings]
    width = min(max(6, *(len(samples[at].header) for at in shown)), 32)
    report = ["", f"  {'Column':{width}}  {'Field':12} Values"]
    for at in shown:
        values = list(dict.fromkeys(samples[at].values))[:3]
        text = " | ".join(value if len(value) <= 30 else f"{value[:27]}..." for value in values)
        report.append(
            f"  {samples[at].header[:80]:{width}}  {meanings.get(at, ''):12} {text}".rstrip()
        )
    if len(shown) < len(samples):
        report.append(f"  and {len(samples) - len(shown):,} more")
    return [*report, ""]


def _options(
    samples: dict[int, Sample], guessed: dict[str, int], options: Options, report: list[str]
) -> dict[str, Any]:
    """The guesses as keywords, with the units and types that they would go on to need."""
    headers = {name: samples[at].header for name, at in guessed.items()}
    order = list(dict.fromkeys(name for names in FIELDS.values() for name in names))
    guess: dict[str, Any] = {"columns": {name: headers[name] for name in order if name in headers}}
    for name, unit in (("length", "km"), ("duration", "minutes")):
        option = f"{name}_unit"
        plain = name in headers and samples[guessed[name]].kind == "number"
        if plain and not getattr(options, option) and not unit_in(headers[name], CHOICES[option]):
            guess[option] = unit
            report.append(f"{quoted(headers[name])} has no unit, so check that it is in {unit}.")
    if "outage_type" in guessed and not options.automatic:
        types = sorted(set(samples[guessed["outage_type"]].values))
        guess["automatic"] = [kind for kind in types if _FORCED.match(words(kind))]
    return guess


def whole_columns(error: BadRowsError, tables: list[Table]) -> InputError | None:
    """Where most of a table fails, the fault is in our reading of it, so offer other readings."""
    report = []
    for fault in error.faults:
        for table in (each for each in tables if each.name == fault.file):
            rows = {row for file, row in error.rows if file == table.name}
            failed = len(table.cells.index.intersection(list(rows)))
            failed = max(
                failed * (failed >= _MANY_ROWS),
                len(table.cells.index.intersection(list(fault.cells))),
            )
            if 2 * failed > max(len(table.cells), 2):
                report += [str(fault), *_other_readings(table, fault)]
    if not report:
        return None
    opening = "Most rows cannot be read, so we have probably misunderstood the file."
    return InputError("\n".join([*list(dict.fromkeys(report))[:40], opening]))


def _other_readings(table: Table, fault: Fault) -> list[str]:
    names = [name for name in table.fields if table.header(name) == fault.column]
    if not names or 2 * len(fault.cells) <= len(table.cells):
        return []
    name, header = names[0], table.header(names[0])
    own = Sample.of(header, table.cells[table.fields[name]])
    spare = (Sample.of(table.headers[at], table.cells[at]) for at in table.spare())
    readings = {
        f"{name}={s.header}": f"that is the {name}" for s in spare if guesses.suits(s, name)
    }
    readings = dict(list(readings.items())[:3])
    for other in ("duration", "start_time", "end_time"):
        if other in FIELDS[table.kind] and other not in table and guesses.suits(own, other):
            readings[f"{other}={header}"] = f"it is the {other}"
    if name not in ("line", "start"):
        readings[f"{name}="] = "it should be ignored"
    found = [f"  If {case}: --column {shell.quote(flag)}" for flag, case in readings.items()]
    if own.kind == "date" and guesses.suits(own, name):
        found.append("  If the dates are in another order: --date-order dmy, mdy or ymd")
    return found


def note_unused(table: Table, options: Options, notes: list[str]) -> None:
    """In a table that could be read, point out unused columns that look like fields."""
    samples = {at: Sample.of(table.headers[at], table.cells[at]) for at in table.spare()}
    listed = match_fields(table.headers, "inventory", {})
    for name in ("treated_on", "split_from"):
        if table.kind != "inventory" and samples.pop(listed.get(name, -1), None) is not None:
            header = quoted(table.headers[listed[name]])
            notes.append(warning(f"{header} in {table.name} is read only from --lines."))
    missing = [f for f in FIELDS[table.kind] if f not in table and f not in options.headers]
    if table.kind != "log":
        missing = [name for name in missing if name not in ("year", "count", "exposure")]
    if found := guesses.by_header(samples, [name for name in missing if name != "line"]):
        flags = (shell.quote(f"{name}={table.headers[at]}") for name, at in found.items())
        notes.append(
            f"Some columns of {table.name} were not recognised. If these are their meanings, add "
            + " ".join(f"--column {flag}" for flag in flags)
        )
    count = match_fields(table.headers, "counts", {}).get("count", -1)
    if table.kind == "log" and count in table.spare() and samples[count].kind == "number":
        notes.append(
            warning(
                f"each row of {table.name} was taken as one outage, whatever its "
                f"{quoted(table.headers[count])}. Counts need a year or an exposure."
            )
        )
