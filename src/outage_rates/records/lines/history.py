"""When lines were there: what their records suggest, and lines that were split."""

import pandas as pd

from outage_rates.errors import InputError
from outage_rates.records.options import Options
from outage_rates.support.notes import warning
from outage_rates.support.spelling import name_key
from outage_rates.support.wording import amount, quoted, some

_DAY = pd.Timedelta(days=1)
_LONG_GAP = 3  # Years without records, over which a grid changes
_CHANCE = 0.01  # Of doubting any line wrongly, were records to come at a steady rate


def with_sightings(
    lines: pd.DataFrame, rows: pd.DataFrame, years: list[int], options: Options, notes: list[str]
) -> pd.DataFrame:
    """Warn of lines that were hardly there throughout, or give them service dates if asked.

    `rows` are all the records, planned ones too, and `years` are those observed.
    """
    seen = rows.loc[rows["key"].isin(lines.index), ["key", "start"]]
    if len(years) < 2 or seen.empty:
        return lines
    order = pd.Series(years, years)
    block = (order.diff() > _LONG_GAP).cumsum()
    # A record that was carried over shows the line in the next year observed.
    place = order.searchsorted(seen["start"].dt.year.clip(upper=years[-1]))
    year, month = pd.Series(order.to_numpy()[place], seen.index), seen["start"].dt.month
    first, last = year.groupby(seen["key"]).min(), year.groupby(seen["key"]).max()
    months = (year * 12 + month).groupby(seen["key"]).nunique()
    dated = lines.loc[first.index]
    ends = {  # Its own year at each end, the share of the years from there inwards, and that end
        "in_service": (first, order.rank(ascending=False, pct=True), "min"),
        "retired": (last, order.rank(pct=True), "max"),
    }
    found = {}
    for name, (own, share, edge) in ends.items():
        unlikely = own.map(share) ** months < _CHANCE / len(own)
        exact = unlikely | (options.first_to_last == "all")
        bound = own.where(exact, own.map(order.groupby(block).transform(edge)))
        # A line of the inventory is there today, however long it has been quiet.
        open_ended = dated[name].isna() & ~(dated["listed"] & (name == "retired"))
        found[name] = bound[open_ended & (bound != order.agg(edge))]
    late, early = (sorted(lines["name"][each.index]) for each in found.values())
    said = [
        f"{amount(len(names), 'line')} {text}, such as {some(names[:2])}"
        for names, text in ((early, "left the records early"), (late, "entered the records late"))
        if names
    ]
    if said and not options.first_to_last:
        notes.append(
            warning(
                f"every line counts as in service throughout, yet {', and '.join(said)}. Give "
                "their dates or former names in --lines, or give --first-to-last doubtful."
            )
        )
    if not (said and options.first_to_last):
        return lines
    notes.append(
        f"Service dates were taken from the records: {', and '.join(said)}. A line that was only "
        "quiet then gets too high a rate."
    )
    days = {"in_service": "-01-01", "retired": "-12-31"}
    dates = {name: pd.to_datetime(each.astype("str") + days[name]) for name, each in found.items()}
    return lines.assign(**{name: lines[name].fillna(each) for name, each in dates.items()})


def with_splits(
    lines: pd.DataFrame, parents: pd.Series, rows: pd.DataFrame | None, notes: list[str]
) -> tuple[pd.DataFrame, dict[str, str]]:
    """End each split line's service where that of its parts begins, and name each part's parent.

    `parents` has the text of ``split_from``, by key. `rows` are the records, if they have dates.
    """
    lines = lines.copy()
    family: dict[str, str] = {}
    parents = parents[parents.index.isin(lines.index)]
    for key, texts in parents.groupby(parents.map(name_key)):
        parts, name = texts.index, quoted(texts.iloc[0])
        if key not in lines.index:
            notes.append(
                warning(f"split_from names {name}, which is no line, so it had no effect.")
            )
            continue
        day = lines["in_service"][parts].min()
        if pd.isna(day):
            day = lines["retired"][key] + _DAY
        if pd.isna(day) and rows is not None and (own := rows["key"] == key).any():
            day = rows["start"][own].max().normalize() + _DAY
            notes.append(
                warning(
                    f"{name} was taken to be split just after its last record. Give its parts an "
                    "in_service date."
                )
            )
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
