"""Which columns of a weather file can stress a line, and their readings."""

import re
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from outage_rates.errors import InputError
from outage_rates.records.table.headers import MEASURES
from outage_rates.records.table.numbers import number_parser
from outage_rates.records.table.table import Table
from outage_rates.records.vocabulary import TABLE, meaning, rank
from outage_rates.support.wording import quoted, some

_NO_DATA = [-99, -99.9, -999, -999.9, -9999, 99.9, 99.99, 999, 999.9, 9999, 9999.9, 99999]
_WORDED = {"none": 0.0, "marked": 1.0, "missing": np.nan}


@dataclass(frozen=True)
class Measure:
    """A column under our `name` for it. `sign` is -1 if low values do the harm."""

    name: str
    kind: str
    header: str
    values: pd.Series
    sign: int = 1

    def both_ways(self) -> list["Measure"]:
        """One measure for its high values, and one for its low."""
        high = replace(self, name=f"high {self.name}")
        return [high, replace(self, name=f"low {self.name}", sign=-1)]


def is_wind(name: str) -> bool:
    """Whether a measure is a speed of wind."""
    return meaning("measure", name) in ("gust", "wind")


def publisher(table: Table) -> dict[str, Any]:
    """The entry of the vocabulary for a table whose headers are codes."""
    known = (it for it in TABLE["publishers"].values() if {*it["known_by"]} & {*table.headers})
    return next(known, {"codes": {}})


def measures(table: Table) -> list[Measure]:
    """The best column for each kind of measure, with any wind first, and those that are named."""
    best = {kind: measure for kind in [*MEASURES, "temperature"] if (measure := _best(table, kind))}
    if "gust" in best:
        best.pop("wind", None)
    plain = best.pop("temperature", None)
    found = list(best.values())
    if "in_tenths" in publisher(table):
        found = _in_noaas_units(found, publisher(table))
    if plain:
        sides = zip(("heat", "cold"), plain.both_ways(), strict=True)
        found += [measure for kind, measure in sides if kind not in best]
    headers = some(filter(None, table.headers), 40)
    for name in table.options.measures:
        if (at := table.find(name)) is None:
            raise InputError(f"--measure: {table.name} has no {quoted(name)}, only {headers}.")
        named = Measure(table.headers[at], "", table.headers[at], _readings(table, at))
        if named.header not in (measure.header for measure in found):
            found += [named] if named.values.nunique() <= 2 else named.both_ways()
    if not found and not table.faults:
        raise InputError(
            f"{table.name} has no measure of weather that we know and that varies. Name one, as in "
            f'--column "gust=HEADER" or --measure HEADER. Its headers are {headers}.'
        )
    return found


def _best(table: Table, kind: str) -> Measure | None:
    """The column that the user names, else the publisher's, else that with the aptest header."""
    codes, spare = publisher(table)["codes"], {table.headers[at]: at for at in table.spare()}
    if kind in table:
        header = table.header(kind)
        name = header if meaning("measure", header) == kind else f"{kind} ({header})"
        return Measure(name, kind, header, _readings(table, table.fields[kind]), _sign(kind))
    own = [header for header in spare if meaning("measure", header) == kind]
    own.sort(key=lambda header: (rank("measure", kind, header), len(header)))
    headers = [h for h in codes if h in spare and meaning("measure", codes[h]) == kind] or own
    several = len({re.sub(r" ?[(\[].*", "", header) for header in own}) > 1
    if kind == "gust" and several and headers is own and not table.stated(kind):
        raise InputError(
            f'{table.name} has the gusts {some(own)}. Choose one with --column "gust=HEADER", and '
            "add others with --measure. Or give a row for each district."
        )
    values = {} if table.stated(kind) else {h: _readings(table, spare[h]) for h in headers}
    most = max((column.count() for column in values.values()), default=0)
    for header, column in values.items():
        if column.count() >= most / 2 and column.fillna(0).nunique() > 1:
            scaled = column / publisher(table).get("per", 1) if header in codes else column
            return Measure(codes.get(header, header), kind, header, scaled, _sign(kind))
    return None


def _sign(kind: str) -> int:
    return -1 if kind == "cold" else 1


def _readings(table: Table, at: int) -> pd.Series:
    """A column's numbers, without those that the file itself marks as unsound."""
    number, true_or_false = number_parser(table, at), table.values(at).isin(["F", "f"]).any()

    def parse(cell: Any) -> float:
        if not isinstance(cell, str):
            return number(cell)
        if cell.isalpha() and (word := meaning("reading", cell)):
            return 1.0 if true_or_false and cell in "Tt" else _WORDED[word]
        return number(re.sub(r"^[<>]|(?<=\d)[sVE*]$", "", cell))  # A bound, or a flag as in 25s

    values = table.parse(at, parse, "Write a bare number, with any unit in the header.")
    coded = values.isin(_NO_DATA)
    low, high = values[~coded].min(), values[~coded].max()
    unsound = coded & ~values.between(low - (high - low) / 2, high + (high - low))
    if (flags := table.find(f"{table.headers[at]}_ATTRIBUTES")) is not None:
        unsound |= table.text(flags).str.match(r"[^,]*, *[A-Z]")
    return values.mask(unsound)


def _in_noaas_units(found: list[Measure], noaa: dict[str, Any]) -> list[Measure]:
    """NOAA's files do not say their units. Those are only labels, and are judged by the values."""
    scaled = {m.name: m.values.dropna() for m in found if m.name in noaa["in_tenths"]}
    whole = {name: (values % 1 == 0).all() for name, values in scaled.items()}
    large = any(values.quantile(0.9) > noaa["in_tenths"][name] for name, values in scaled.items())
    tenths = large and all(whole.values())
    degrees = [whole[name] for name in ("heat", "cold") if name in whole]
    units = noaa["metric"] if tenths or not all(degrees) else noaa["standard"] if degrees else {}
    labelled = []
    for measure in found:
        unit = units.get(measure.name) if measure.header in noaa["codes"] else None
        values = measure.values / 10 if tenths and measure.name in scaled else measure.values
        name = f"{measure.name} ({unit})" if unit else measure.name
        labelled.append(replace(measure, name=name, values=values))
    return labelled
