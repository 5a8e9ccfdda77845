"""What columns with unknown headers probably mean. A guess is only ever offered, never used."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from itertools import pairwise

import pandas as pd

from outage_rates.records.cells.numbers import FIGURE
from outage_rates.records.cells.routes import parse_buses
from outage_rates.records.cells.text import tidy_column
from outage_rates.support.spelling import is_missing, words

_DATE = re.compile(
    r"\d{1,4}[-/. ]+\w+[-/., ]+\d{2,4}.*|[A-Za-z]{3,9}\.? \d\d?,? \d{4}.*|(19|20)\d{6}"
)
_TIME = re.compile(r"\d\d?[:h]\d\d(:\d\d)?( ?[AaPp][Mm])?")
_PLACE = r"(?:\bsub(?!sis|sys)|\bbus|barra|node|nudo|station|poste|\bse\b|umspann|knoten)"
_TYPE = r"(?:typ|tipo|kind|class|\bart\b)"
_THING = r"(?:lin|equip|elem|asset|branch|compon|anlage|ouvrage)"
_END = r"\bend|\bfi[nm]\b|\bende|hasta|\bbis\b|restor|retorno|normaliz|reposi|clear|\bon\b|back"

# The words of a header in English, Portuguese, Spanish, French, German or Italian, and the kinds
# of value that the column must hold. Earlier fields choose first.
_CLUES = {
    "line_type": (f"{_TYPE}.*{_THING}|{_THING}.*{_TYPE}", "text"),
    "from_bus": (
        rf"{_PLACE}.*\b(de|from|von|a|1)$|\b(orige[nm]|origine?|von|source)\b",
        "text number",
    ),
    "to_bus": (
        rf"{_PLACE}.*\b(para|to|nach|b|2)$|\b(destin\w+|nach|target|extremite)\b",
        "text number",
    ),
    "voltage": (r"kv\b|volt|tensa?[oi]|spannung", "number"),
    "length": (
        r"^(?!.*(shape|span)).*(leng|\blen\b|compri|longitud\b|longueur|lange|lungh|\bkm\b)",
        "number",
    ),
    "retired": (r"retir|decomm|desativ|desactiv|\bbaja|stillleg|ausser|dismiss", "date empty"),
    "in_service": (r"commission|service|energi[sz]|entrada|puesta|inbetrieb|built|install", "date"),
    "end": (_END, "date"),
    "start": (r"start|begin|inici|debut|inizio|desde|\bvon\b|trip|\boff\b|fecha|dat|occur", "date"),
    "end_time": (rf"{_END}|^(a|to)\b", "time"),
    "start_time": (
        r"start|begin|inici|debut|desde|\bvon\b|^(de|from)\b|hor[ae]|heure|zeit",
        "time",
    ),
    "duration": (r"\bdur|dauer", "number time"),
    "cause": (r"caus|motiv|ursache|grund|reason", "text"),
    "outage_type": (
        r"(typ|tipo|\bart\b|natur).*(outage|deslig|indisp|event|ausfall)|^(tipo|typ|art)$",
        "text",
    ),
    "circuit": (r"^(circuito|terna|stromkreis|ckt|cct)\b", "text number"),
    "districts": (r"estado|\bstate\b|regi[oa]|provin|\bzon|departam|distri[ct]|bezirk", "text"),
    "year": (r"\b(ano|anno|annee|jahr)\b", "number"),
    "count": (
        r"fail|fall[ao]s|falhas|outages|anzahl|ausfalle|pannes|defaill|ocorr|\bcount"
        r"|\b(scram|trip|fault|event|incident|leak|breakdown|stoppage)s\b",
        "number",
    ),
    "exposure": (r"expos|\banos\b|jahre|annees|horas|heures|stunden|hours|years", "number"),
    "line": (
        r"lin[eh]|ligne|leitung|\blt\b|nam|nom|compon|equip|elem|circuit|bezeich|ouvrage",
        "text",
    ),
}


@dataclass(frozen=True)
class Sample:
    """The first cells of a column, without the missing ones."""

    header: str
    values: list[str]

    @classmethod
    def of(cls, header: str, cells: pd.Series) -> "Sample":
        """From a column's cells."""
        return cls(header, [c for c in tidy_column(cells.head(3000)).tolist() if not is_missing(c)])

    @property
    def kind(self) -> str:
        """``date``, ``time``, ``number``, ``text`` or ``empty``."""
        values = self.values[:50]
        for kind, form in (("time", _TIME), ("date", _DATE), ("number", FIGURE)):
            fitting = [v for v in values if form.fullmatch(v) and FIGURE.search(v)]
            if len(fitting) > 0.7 * len(values):
                return kind
        return "text" if values else "empty"

    @property
    def routes(self) -> float:
        """The share of its values that read as the name of a line."""
        parsed = parse_buses(value for value in self.values[:50] if len(value) < 100)
        return sum(len(buses) > 1 for buses in parsed.values()) / max(len(parsed), 1)


def by_header(samples: Mapping[int, Sample], fields: list[str]) -> dict[str, int]:
    """The column whose header and values suit each of these fields best, where any does."""
    free = {at: (words(sample.header), sample.kind) for at, sample in samples.items()}
    found = {}
    for name, (clue, kinds) in _CLUES.items():
        fitting = [
            at for at, (text, kind) in free.items() if kind in kinds and re.search(clue, text)
        ]
        if name == "voltage":
            fitting = [at for at in fitting if not _is_coded(samples[at])]
        if name in fields and fitting:
            found[name] = max(fitting, key=lambda at: _merit(samples[at], name))
            del free[found[name]]
    return found


def suits(sample: Sample, name: str) -> bool:
    """Whether a column's values are of a kind that this field takes."""
    return name in _CLUES and sample.kind in _CLUES[name][1]


def _is_coded(sample: Sample) -> bool:
    small = all(re.fullmatch(r"\d(\.0)?", value) for value in sample.values)
    return small or bool(re.search(r"\b(code?|id|key|index)\b", words(sample.header)))


def _merit(sample: Sample, name: str) -> tuple[float, ...]:
    routes = round(sample.routes, 1) if name == "line" else 0
    return routes, sample.kind == "text", len(sample.values), len(set(sample.values))


def by_values(samples: Mapping[int, Sample], fields: list[str]) -> dict[str, int]:
    """Where headers tell nothing: the likeliest names, and dates and times in their order."""
    found: dict[str, int] = {}
    for kind, names in (("date", ["start", "end"]), ("time", ["start_time", "end_time"])):
        places = [at for at, sample in samples.items() if sample.kind == kind]
        if names[0] in fields:
            found |= dict(zip([name for name in names if name in fields], places, strict=False))
    numbers = [at for at, sample in samples.items() if sample.kind == "number"]
    if wanted := [
        name for name in ("count", "exposure") if name in fields and "year" not in fields
    ]:
        # Totals have little else, and their counts are whole numbers.
        numbers.sort(key=lambda at: not all(map(str.isdigit, samples[at].values)))
        whole = numbers and all(map(str.isdigit, samples[numbers[0]].values))
        if len(numbers) == len(wanted) and (whole or "count" not in wanted):
            found |= dict(zip(wanted, numbers, strict=True))
    texts = [at for at in samples if samples[at].kind == "text"]
    if "line" in fields and texts:
        found["line"] = max(texts, key=lambda at: _merit(samples[at], "line"))
    if {"from_bus", "to_bus"} <= set(fields) and not any(samples[at].routes > 0.5 for at in texts):
        # A substation that ends one line begins another.
        for one, other in pairwise(texts):
            first, second = samples[one].values, samples[other].values
            if len(set(first) & set(second)) > len(set(second)) / 5 and first[:20] != second[:20]:
                found.pop("line", None)
                return found | {"from_bus": one, "to_bus": other}
    return found
