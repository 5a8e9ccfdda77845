"""What a report covers, in words."""

from outage_rates.counts import Counts
from outage_rates.support.wording import quoted

_KEPT = {
    "taps": "taps and sections",
    "hvdc": "DC lines",
    "planned": "planned outages",
    "momentary": "momentary outages",
    "one_minute": "outages of exactly one minute",
    "repeats": "same-day repeats",
}


def choices(counts: Counts) -> list[str]:
    """A phrase for each way in which the user departed from the usual rules."""
    scope = counts.scope
    causes = " or ".join(map(quoted, scope.causes))
    found = [f"only of the cause {causes}"] if causes else []
    found += [f"only in rows where {condition}" for condition in scope.where]
    return found + [f"including {_KEPT[name]}" for name in scope.kept]


def coming(counts: Counts) -> str:
    """When the forecast is for: ``in 2022``, or the twelve months after a log that stops short."""
    if not counts.has_years:
        return "next year"
    span, year = counts.observed[-1], counts.years[-1]
    undated = counts.calendar.is_whole(span) and year in counts.part_years
    if undated or span[1] != counts.calendar.last(year):
        return "in the next twelve months"
    return f"in {'fiscal ' * (counts.calendar.month > 1)}{year + 1}"


def fiscal(counts: Counts) -> str:
    """What a year is, if it is not the calendar's."""
    if counts.calendar.month == 1:
        return ""
    first, last = counts.calendar.first(2000), counts.calendar.last(2000)
    return f"A year runs from {first:%B} to {last:%B}, and is named for the one in which it ends."


def title(counts: Counts) -> str:
    """Such as ``Outage report, 2016-2021: only of the cause "weather"``."""
    text = f"{counts.scope.event.capitalize()} report"
    text += f", {counts.period}" if counts.has_years else ""
    text += f": {', '.join(chosen)}" if (chosen := choices(counts)) else ""
    return text + (" (simulated data)" if counts.simulated else "")


def rules(counts: Counts) -> str:
    """Which rows were counted, in one sentence."""
    if counts.outages is None:
        return "The counts are taken as they were given."
    kept, noun = counts.scope.kept, counts.scope.noun
    kind = "automatic and planned" if "planned" in kept else "automatic"
    text = f"We count {kind} outages"
    if counts.scope.of_lines:
        text += f" of {noun}s, taps and sections" if "taps" in kept else f" of whole {noun}s"
    shortest = "at least" if "one_minute" in kept else "over"
    if counts.outages["duration_minutes"].notna().any() or counts.outages.empty:
        text += ", however short" if "momentary" in kept else f" that last {shortest} a minute"
    if "repeats" in kept:
        return f"{text}, however many there are in a day."
    return f"{text}, and at most one for each {noun} on one day."
