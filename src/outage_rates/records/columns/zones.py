"""Time zones kept in a column of their own, and logs that are written on several clocks."""

import re
from contextlib import suppress

import numpy as np
import pandas as pd

from outage_rates.records.cells.dates import utc_offset
from outage_rates.records.tables.table import Table
from outage_rates.support.notes import warning
from outage_rates.support.spelling import is_missing
from outage_rates.support.wording import some

_AMERICAN = {"e": "New_York", "c": "Chicago", "m": "Denver", "p": "Los_Angeles"}
_PREVAILING = re.compile(r"(?i)([ecmp])(?:p?t|(?:astern|entral|ountain|acific)(?: time)?)")
_SPELT_OUT = re.compile(r"(?i)([ecmp])(?:astern|entral|ountain|acific) ([sd])\w+ time")
_CLOCKS_CHANGE = [3, 4, 9, 10, 11]


def column_offsets(table: Table, name: str, times: pd.Series) -> pd.Series:
    """The minutes by which a field's times are ahead of UTC, if a column of zones says."""
    zones = table.text(f"{name}_offset" if f"{name}_offset" in table else "time_zone")
    offsets = pd.Series(np.nan, times.index)
    for zone in filter(None, zones.unique()):
        offsets[zones == zone] = _offsets(zone, times[zones == zone])
    return offsets


def _offsets(zone: str, times: pd.Series) -> pd.Series | float:
    if american := _PREVAILING.fullmatch(zone):
        zone = f"America/{_AMERICAN[american[1].lower()]}"
    if re.fullmatch(r"[A-Za-z]+(/[\w+-]+)+", zone):
        with suppress(KeyError, ValueError, OSError):  # No such zone
            local = times.dt.tz_localize(zone, np.ones(len(times), bool), "shift_forward")
            return (times - local.dt.tz_convert(None)).dt.total_seconds() / 60
        return np.nan
    offset = utc_offset(f"+{zone}" if zone[0].isdigit() else _SPELT_OUT.sub(r"\1\2T", zone))
    return np.nan if offset is None else offset


def note_unknown(table: Table, offsets: pd.Series, notes: list[str]) -> None:
    """Warn of zones that we could not read, unless all rows have the same."""
    zones = table.text("start_offset" if "start_offset" in table else "time_zone")
    unknown = [zone for zone in zones[offsets.isna()].unique() if not is_missing(zone)]
    if unknown and zones.nunique() > 1:
        notes.append(
            warning(
                f"{table.name} has the time zones {some(unknown)}, which we do not know, so those "
                "times were taken as written. Write them like CST, -06:00 or America/Chicago."
            )
        )


def on_one_clock(events: pd.DataFrame, notes: list[str]) -> pd.DataFrame:
    """Move all times to the commonest offset, if the offsets differ by more than summer time."""
    offset, start = events["offset"].where(events["timed"]), events["start"]
    if offset.nunique() == 0:
        return events
    settled = offset.where(~start.dt.month.isin(_CLOCKS_CHANGE))
    side_by_side = settled.groupby([start.dt.year, start.dt.month]).nunique().max() > 1
    if not (side_by_side or offset.max() - offset.min() > 60):
        notes.append("Durations allow for offsets from UTC. Days and years are those written.")
        return events
    usual = offset.mode()[0]
    notes.append(f"Times were in several zones, so all were moved to UTC{usual / 60:+g}.")
    shift = pd.to_timedelta((usual - offset).fillna(0), unit="min")
    moved = {name: events[name] + shift for name in ("start", "end")}
    return events.assign(**moved, offset=events["offset"].mask(offset.notna(), usual))
