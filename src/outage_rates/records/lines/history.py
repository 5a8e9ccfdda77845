"""When lines were there: what their records suggest, and lines that were split."""

import numpy as np
import pandas as pd
from scipy import special

from outage_rates.errors import InputError
from outage_rates.records.options import FIRST_YEAR, LAST_YEAR, Options
from outage_rates.support.spelling import name_key
from outage_rates.support.wording import amount, quoted, some
from outage_rates.years import Calendar

_DAY = pd.Timedelta(days=1)
_LONG_GAP = 3  # Years without records, over which a grid changes
_CHANCE = 0.01  # Of doubting any line wrongly, were records to come at a steady rate


def with_sightings(
    lines: pd.DataFrame, rows: pd.DataFrame, years: list[int], options: Options, notes: list[str]
) -> pd.DataFrame:
    """Give service dates to the lines that came or went, as `first_to_last` asks.

    `rows` are all the records, planned ones too, and `years` are those observed. A silence is
    doubtful if the line's own records come too thickly for it. But so it is after a burst, or once
    a line is mended. It is plain only if an ordinary line would not be silent for so long either.
    """
    seen = rows.loc[rows["key"].isin(lines.index), ["key", "start", "year"]]
    choice = options.first_to_last or "plain"
    if len(years) < 2 or seen.empty or choice == "none":
        return lines
    order = pd.Series(years, years)
    block = (order.diff() > _LONG_GAP).cumsum()
    # A record that was carried over shows the line in the next year observed.
    place = order.searchsorted(seen["year"].clip(upper=years[-1]))
    seen = seen.assign(year=order.to_numpy()[place], start=seen["start"].dt.month).drop_duplicates()
    by_line = seen.groupby("key")["year"]
    months, dated = by_line.size(), lines.loc[by_line.size().index]
    # Time is measured in records, since years differ in length, in season and in what was logged.
    weight = seen["year"].value_counts(normalize=True).reindex(years, fill_value=0)
    ends = {  # That end, and the share of the time from each year inwards
        "in_service": ("min", weight[::-1].cumsum().clip(upper=1)),
        "retired": ("max", weight.cumsum().clip(upper=1)),
    }
    found, doubted = {}, {}
    for name, (edge, share) in ends.items():
        own, outermost = by_line.agg(edge), order.agg(edge)
        doubtful = own.map(share) ** months < _CHANCE / len(own)
        plain = doubtful & (np.exp(-months.median() * (1 - own.map(share))) < _CHANCE)
        bound = own.map(order.groupby(block).transform(edge))
        if choice == "plain":
            by_chance = bound.map({year: (share[year] ** months).sum() for year in bound.unique()})
            absent = bound.map(bound.value_counts())
            many = (absent > 2 * by_chance) & (special.pdtrc(absent - 1, by_chance) < _CHANCE)
            bound = bound.where(many | doubtful, outermost)
        bound = bound.mask(plain if choice == "plain" else doubtful | (choice == "all"), own)
        # A line of the inventory is there today, however long it has been quiet.
        open_ended = dated[name].isna() & ~(dated["listed"] & (name == "retired"))
        found[name] = bound[open_ended & (bound != outermost)]
        doubted[name] = own[open_ended & doubtful & (bound == outermost)]
    if said := _comings_and_goings(lines, found):
        notes.append(
            f"Service dates were taken from the records: {said}. Dates or former names in --lines "
            "overrule that, and --first-to-last none turns it off."
        )
    if said := _comings_and_goings(lines, doubted):
        notes.append(
            f"Kept in service throughout, since a burst or a repair would look the same: {said}. "
            "If they came or went, give their dates in --lines, or --first-to-last doubtful."
        )
    days = {"in_service": options.calendar.first, "retired": options.calendar.last}
    dates = {name: pd.to_datetime(each.map(days[name])) for name, each in found.items()}
    return lines.assign(**{name: lines[name].fillna(each) for name, each in dates.items()})


def _comings_and_goings(lines: pd.DataFrame, found: dict[str, pd.Series]) -> str:
    texts = {"retired": "left the records early", "in_service": "entered the records late"}
    names = {text: sorted(lines["name"][found[name].index]) for name, text in texts.items()}
    return ", and ".join(
        f"{amount(len(own), 'line')} {text}, such as {some(own[:2])}"
        for text, own in names.items()
        if own
    )


def with_standings(
    lines: pd.DataFrame, rows: pd.DataFrame, calendar: Calendar, notes: list[str]
) -> pd.DataFrame:
    """Give dates to the lines that the inventory calls retired or proposed, if it gives none.

    Such a line is in service only as far as the year of its last record, or from that of its first.
    """
    gone = (lines["standing"] == "gone") & lines["retired"].isna()
    coming = (lines["standing"] == "coming") & lines["in_service"].isna()
    if not (marked := gone | coming).any():
        return lines
    notes.append(
        f"By their status, {amount(marked.sum(), 'line')} counted as in service only as far as the "
        f"records show: {some(lines['name'][marked])}. Dates in --lines overrule that."
    )
    years = rows["year"].groupby(rows["key"]).agg(["min", "max"]).reindex(lines.index)
    first = years["min"].fillna(LAST_YEAR).astype(int).map(calendar.first)
    last = years["max"].fillna(FIRST_YEAR).astype(int).map(calendar.last)
    return lines.assign(
        in_service=lines["in_service"].mask(coming, pd.to_datetime(first)),
        retired=lines["retired"].mask(gone, pd.to_datetime(last)),
    )


def with_splits(
    lines: pd.DataFrame, parents: pd.Series, notes: list[str]
) -> tuple[pd.DataFrame, dict[str, str]]:
    """End each split line's service where that of its parts begins, and name each part's parent.

    `parents` has the text of ``split_from``, by key.
    """
    lines = lines.copy()
    family: dict[str, str] = {}
    parents = parents[parents.index.isin(lines.index)]
    for key, texts in parents.groupby(parents.map(name_key)):
        parts, name = texts.index, quoted(texts.iloc[0])
        if key not in lines.index:
            notes.append(f"split_from names {name}, which is no line, so it had no effect.")
            continue
        day = lines["in_service"][parts].min()
        if pd.isna(day):
            day = lines["retired"][key] + _DAY
        if pd.isna(day):
            raise InputError(f"Say when {name} was split, with an in_service date for its parts.")
        lines.loc[parts, "in_service"] = lines["in_service"][parts].fillna(day)
        if pd.isna(lines["retired"][key]):
            lines.loc[key, "retired"] = day - _DAY
        if key in parts or lines["retired"][key] > lines["in_service"][parts].min():
            raise InputError(
                f"{name} is in service together with a line that was split from it. Correct the "
                "dates, and give each part a name of its own."
            )
        family |= dict.fromkeys(lines["name"][parts], lines["name"][key])
    for part in family:
        ancestor = part
        for _ in family:
            if (ancestor := family.get(ancestor, "")) == part:
                raise InputError(f"split_from leads from {quoted(part)} back to itself.")
    return lines, family
