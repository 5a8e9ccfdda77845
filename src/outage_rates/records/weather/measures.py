"""Which columns of a weather file can stress a line, on which side, and in what units."""

import re
from typing import NamedTuple

import pandas as pd

from outage_rates.support.spelling import words
from outage_rates.support.wording import quoted, some

_MOST = 10
_NOAA = {  # Each measure's codes, best first
    "gust": ["WSF5", "WSFG", "WSFI", "WSF2", "WSF1", "WSFM"],
    "mean wind": ["AWND"],
    "rain": ["PRCP"],
    "snow": ["SNOW"],
    "heat": ["TMAX"],
    "cold": ["TMIN"],
    "thunder": ["WT03"],
    "glaze": ["WT06"],
}
_CODES = {code for codes in _NOAA.values() for code in codes}
_UNITS = {
    "standard": ["mph", "mph", "in", "in", "°F", "°F", "", ""],
    "metric": ["m/s", "m/s", "mm", "mm", "°C", "°C", "", ""],
}
_PLAIN = ["SNOW", "WT03", "WT06"]  # In NOAA's archive all the others are in tenths.
_OTHER_NOAA = re.compile(
    r"(?i)W[DTV]\w\d|WDF.|WDMV|WES[DF]|SNWD|TAVG|TOBS|PGTM|FMTM|[PT]SUN|EVAP|AC[MS][CH]|A[DW][PB]T"
    r"|AS[LT]P|AWDR|RH(AV|MN|MX)|(DA|MD)(PR|SF|EV|WM)|M[NX]PN|S[NX]\d\d|\w+_ATTRIBUTES"
)
_BEARING = re.compile(r"\bdir|\bw(ind)? ?(dir|deg|df)|bearing|flag|attrib|quality|\btime|\bpgtm")
_NO_MEASURE = re.compile(
    r"\b(lat|latitude|lon|long|longitude|elevation|altitude|id|index|unnamed|year|month|week|day|doy"
    r"|weekday|hour|name|code|row label|outages?|faults?|trips?|failures?|count)\b"
)
_GUST = re.compile("gust|wpgt")
_WIND = re.compile("gust|wpgt|wspd|wind(?! ?chill)")
_LOW = re.compile(r"chill|\b(?!(?<=\d )min\b)(t|temp)?min(imum|temp)?\b")  # Not "rain in 15 min"
_HIGH = re.compile(
    rf"{_WIND.pattern}|rain|precip|prcp|snow|\bic(e|ing)|lightning|thunder|flash|strike|max"
)


class Stress(NamedTuple):
    """A column of the file, under our name for it. `sign` is -1 if low values do the harm."""

    name: str
    column: str
    sign: int = 1


def is_noaa(headers: list[str]) -> bool:
    """Whether these are the headers of NOAA's daily summaries."""
    return bool(_CODES.difference(["SNOW"]).intersection(headers))


def candidates(headers: list[str]) -> list[str]:
    """The headers that may be of measures."""
    if is_noaa(headers):
        headers = [each for each in headers if each in _CODES or not _OTHER_NOAA.fullmatch(each)]
    return list(filter(_may_be_measure, headers))


def _may_be_measure(header: str) -> bool:
    """A span of time in its name, as in "rain per day", does not make it a date."""
    bare = words(re.sub(r"\(.*\)|\[.*\]", "", header))
    return not _BEARING.search(bare) and bool(_HIGH.search(bare) or not _NO_MEASURE.search(bare))


def stresses(values: pd.DataFrame, notes: list[str]) -> tuple[pd.DataFrame, list[Stress]]:
    """The values in everyday units, and what is to be made of them, with any wind first."""
    found: list[Stress] = []
    rest = list(values.columns)
    if is_noaa(rest):
        values, found = _of_noaa(values, notes)
        rest = [name for name in rest if name not in _CODES]
    for name in rest:
        if _LOW.search(words(name)) and not is_wind(name):
            found.append(Stress(name, name, -1))
        elif _HIGH.search(words(name)) or values[name].nunique() == 2:
            found.append(Stress(name, name))
        else:
            found += [Stress(f"high {name}", name), Stress(f"low {name}", name, -1)]
    found.sort(key=lambda each: (not is_gust(each.name), not is_wind(each.name)))
    if left := [each.name for each in found[_MOST:]]:
        notes.append(f"Only {_MOST} measures of weather are used, so not {some(left, 10)}.")
    if rest:
        notes.append(
            f"Taken as measures of weather: {some([s.name for s in found[:_MOST]], _MOST)}."
        )
    return values, found[:_MOST]


def is_gust(name: str) -> bool:
    """Whether a measure is a day's strongest wind."""
    return bool(_GUST.search(words(name))) or (is_wind(name) and "max" in words(name))


def is_wind(name: str) -> bool:
    """Whether a measure is a speed of wind."""
    return bool(_WIND.search(words(name)))


def _of_noaa(values: pd.DataFrame, notes: list[str]) -> tuple[pd.DataFrame, list[Stress]]:
    known = values.count()
    best = {}
    for name, codes in _NOAA.items():
        if present := [code for code in codes if code in values]:
            best[name] = next(code for code in present if known[code] >= known[present].max() / 2)
    if "gust" in best:
        best.pop("mean wind", None)
    values, system = _in_units(values, best, notes)
    units = dict(zip(_NOAA, _UNITS.get(system, [""] * len(_NOAA)), strict=True))
    names = {name: f"{name} ({units[name]})" if units[name] else name for name in best}
    listed = ", ".join(f"{best[name]} as {quoted(names[name])}" for name in best)
    notes.append(
        f"The weather is NOAA's, and we took {listed}. The file states no units, so any shown are "
        "judged from its values. They serve only as labels."
    )
    found = [Stress(names[name], code, -1 if name == "cold" else 1) for name, code in best.items()]
    return values, found


def _in_units(
    values: pd.DataFrame, best: dict[str, str], notes: list[str]
) -> tuple[pd.DataFrame, str]:
    """The values, and their system of units if they show it."""
    scaled = [code for code in best.values() if code not in _PLAIN]
    middle, whole = values.median(), (values.fillna(0) % 1 == 0).all()
    large = {"gust": 55, "mean wind": 20, "heat": 125, "cold": 100, "rain": 60}
    highest = values.quantile(0.9).where(~values.columns.isin(_NOAA["gust"]), middle)
    if whole[scaled].all() and any(highest[best[n]] > large[n] for n in best if n in large):
        notes.append("The weather is in tenths, as in NOAA's archive, and was divided by ten.")
        return values.assign(**values[scaled] / 10), "metric"
    if heat := [best[name] for name in ("heat", "cold") if name in best]:
        return values, "standard" if whole[heat].all() else "metric"
    if "rain" in best and ((values[best["rain"]] * 10).round(6) % 1 > 0).any():
        return values, "standard"
    return values, ""
