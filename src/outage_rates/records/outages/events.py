"""Outage logs to one frame of events, in an order that does not depend on the files'."""

import numpy as np
import pandas as pd

from outage_rates.records.cells import each, one_spelling
from outage_rates.records.lines.attributes import attributes
from outage_rates.records.table.dates import offsets, read_dates
from outage_rates.records.table.faults import row_numbers
from outage_rates.records.table.meanings import outage_kinds
from outage_rates.records.table.numbers import bounded, durations
from outage_rates.records.table.table import Table, check
from outage_rates.records.vocabulary import meaning
from outage_rates.support.wording import some

_NO_TIME, _DAY, _DECADE = (pd.Timedelta(days=n) for n in (0, 1, 3653))
_CLOCKS_CHANGE = [3, 4, 9, 10, 11]


def read_events(tables: list[Table], notes: list[str]) -> pd.DataFrame:
    """The rows of all the logs: each line's attributes, and the outage's."""
    dates = read_dates(tables, ["start", "end"], notes)
    frames = [_events(table, own, notes) for table, own in zip(tables, dates, strict=True)]
    events = attributes(tables, notes).join(pd.concat(frames, ignore_index=True))
    check(tables)
    return _on_one_clock(events, notes).assign(cause=one_spelling(events["cause"]))


def _times(table: Table, out: pd.DataFrame, back: pd.DataFrame, notes: list[str]) -> pd.DataFrame:
    """Each row's ``start``, ``end`` and ``offset``, and the minutes ``between`` them."""
    if "end" in table and "end_time" in table:  # Systems write no end as no date and midnight.
        back = back.mask(back["day"].isna() & (back["clock"] == _NO_TIME), axis=0)
    start = out["day"] + out["clock"].fillna(_NO_TIME)
    last_day = back["day"].fillna(out["day"].where(back["clock"].notna()))
    end = last_day + back["clock"].fillna(_NO_TIME)
    offset = _offsets(table, "start", out["zone"], start, notes)
    shift = offset - _offsets(table, "end", back["zone"], end, notes)
    shift = pd.to_timedelta(shift.fillna(0), unit="min")
    # A bare time is the first such from the start on. Midnight under the start's date ends the day.
    rolls = back["day"].isna() | ((back["clock"] == _NO_TIME) & (end == out["day"]))
    end = end.mask(rolls & (end + shift < start.dt.floor("min")), end + _DAY)
    not_yet = end > start.max() + _DECADE  # A stand-in, such as 9999-12-31
    end = end.mask(not_yet | (end < start.min() - _DECADE))
    # A row has times of day if it shows one, or if most rows do, so that its midnights are real.
    timed = (out["clock"] > _NO_TIME) | (back["clock"] > _NO_TIME)
    timed |= timed.mean() >= 0.5
    between = (end + shift - start).dt.total_seconds() / 60
    between = between.where(timed | (between != 0))  # Mere dates cannot show a momentary outage.
    times = pd.DataFrame({"start": start, "end": end, "offset": offset})
    return times.assign(between=between, timed=timed, not_yet=not_yet)


def _events(table: Table, dates: dict[str, pd.DataFrame], notes: list[str]) -> pd.DataFrame:
    times = _times(table, dates["start"], dates["end"], notes)
    between, not_yet, timed = times.pop("between"), times.pop("not_yet"), times["timed"]
    stated = durations(table, between.where(timed)) if "duration" in table else between * np.nan
    # A duration may have been left at 0, or worked out from a stand-in.
    lasted = between > np.where(timed, 0, 1440)
    stated = stated.mask((stated <= 0) & (lasted | not_yet))
    stated = stated.mask(not_yet & (stated > _DECADE.days * 1440))
    kinds = outage_kinds(table, notes)
    minutes = stated.fillna(between)
    minutes = minutes.mask((kinds == "momentary") & minutes.isna(), 0.0)
    with np.errstate(invalid="ignore"):  # pandas 3.0 warns of an unknown duration.
        lasting = pd.to_timedelta(minutes.clip(0) * 60 // 1, unit="s")
    cause = table.text("cause")
    if "impact" in table:
        times["impact"] = bounded(table, "impact", 1e15, "Write a number of zero or more.")
    return times.assign(
        end=times["end"].fillna(times["start"] + lasting),
        has_end="end" in table,
        timed=timed | (timed.any() & stated.notna()),
        stated=stated.notna(),
        duration_minutes=minutes,
        still_out=_says_still_out(table) | (not_yet & stated.isna()),
        automatic=kinds != "planned",
        cause=cause.where(cause != "", table.text("second_cause")),
        outage_id=table.text("outage_id").str.removesuffix(".0").str.lower(),
        continued=table.text("continuation").str.startswith("2"),
    )


def _says_still_out(table: Table) -> pd.Series:
    said = pd.Series(False, table.cells.index)
    for name in ("duration", "end", "end_time"):
        if name in table and table.values(name).dtype.kind == "O":
            words = table.text(name)[~table.text(name).str.match(r"\d")]
            said[words.index] |= each(words, lambda cell: bool(meaning("ending", cell)), bool)
    return said


def _offsets(
    table: Table, name: str, zones: pd.Series, times: pd.Series, notes: list[str]
) -> pd.Series:
    """The minutes ahead of UTC, by the zone written with a time or else in a column of its own."""
    zones = zones.fillna(table.text(f"{name}_offset" if f"{name}_offset" in table else "time_zone"))
    if (zones == "").all():
        return pd.Series(np.nan, times.index)
    ahead = offsets(zones, times)
    if zones.nunique() > 1 and (strange := ahead.isna() & times.notna() & (zones != "")).any():
        notes.append(
            f"Times in the unknown zones {some(zones[strange].unique())} were taken as written: "
            f"{table.name}, {row_numbers(zones.index[strange], 3)}."
        )
    return ahead


def _on_one_clock(events: pd.DataFrame, notes: list[str]) -> pd.DataFrame:
    """Move all times to the commonest offset, if the offsets differ by more than summer time."""
    offset, start = events["offset"].where(events["timed"]), events["start"]
    if offset.nunique() < 2:
        return events
    settled = offset.where(~start.dt.month.isin(_CLOCKS_CHANGE))
    side_by_side = settled.groupby([start.dt.year, start.dt.month]).nunique().max() > 1
    if not (side_by_side or offset.max() - offset.min() > 60):
        return events
    usual = offset.mode()[0]
    notes.append(f"Times were in several zones, so all were moved to UTC{usual / 60:+g}.")
    shift = pd.to_timedelta((usual - offset).fillna(0), unit="min")
    moved = {name: events[name] + shift for name in ("start", "end")}
    return events.assign(**moved, offset=events["offset"].mask(offset.notna(), usual))
