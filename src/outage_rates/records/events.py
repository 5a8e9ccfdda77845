"""Outage logs to one frame of events, in an order that does not depend on the files'."""

import pandas as pd

from outage_rates.records.attributes import row_attributes
from outage_rates.records.cells.text import each, usual_spellings
from outage_rates.records.options import Options
from outage_rates.records.quantities import durations
from outage_rates.records.tables import Table
from outage_rates.records.times import date_orders, end_times, timestamps
from outage_rates.spelling import is_missing, name_key, word_key
from outage_rates.wording import some

AUTOMATIC = "auto, automatic, forced, unplanned, unscheduled, fault, trip, momentary, sustained"
PLANNED = "plan, planned, scheduled, maintenance, manual, operational, non-automatic, emergency"
_YES, _NO = {"yes", "y", "true", "1", "x"}, {"no", "n", "false", "0", ""}
_CENTURIES = 300 * 366 * 1440


def read_events(tables: list[Table], options: Options, notes: list[str]) -> pd.DataFrame:
    """The rows of all the logs: each line's attributes, and the outage's."""
    orders = date_orders(tables, options.date_order, notes)
    frames = [
        _events(table, order, options, notes).assign(table=number)
        for number, (table, order) in enumerate(zip(tables, orders, strict=True))
    ]
    events = pd.concat(frames, ignore_index=True)
    spelling = usual_spellings(events["cause"])
    return events.assign(cause=each(events["cause"], lambda c: spelling[name_key(c)], "str"))


def _events(table: Table, order: str | None, options: Options, notes: list[str]) -> pd.DataFrame:
    start = timestamps(table, "start", order, notes)
    if start.isna().any():
        raise table.error(start.isna(), "start", "Give the outage's start, or delete the row.")
    end = end_times(table, start, order, notes)
    minutes = durations(table, options, notes)
    between = (end - start).dt.total_seconds() / 60
    if (end == end.dt.normalize())[end.notna()].all() and (start == start.dt.normalize()).all():
        # Dates without times cannot show that an outage was momentary.
        between = between.where(between != 0)
    minutes = minutes.fillna(between)
    if "outage_type" in table:
        momentary = each(table.text("outage_type"), word_key, "str") == "momentary"
        minutes = minutes.mask(momentary & minutes.isna(), 0.0)
    end = end.fillna(start + pd.to_timedelta(minutes.clip(0, _CENTURIES) * 60 // 1, unit="s"))
    if "end" not in table:
        # An empty duration does not show that the outage was carried into later years.
        end = end.fillna(start.where(each(table.text("duration"), is_missing, bool)))
    cause = table.text("cause")
    return row_attributes(table, options, notes).assign(
        start=start,
        end=end,
        duration_minutes=minutes,
        automatic=_automatic(table, options, notes),
        cause=cause.where(cause != "", table.text("second_cause")),
        outage_id=table.text("outage_id").str.replace(r"\.0$", "", regex=True).str.lower(),
        continued=table.text("continuation").str.match("2"),
    )


def _automatic(table: Table, options: Options, notes: list[str]) -> pd.Series:
    if "outage_type" not in table:
        notes.append(
            "With no column of outage types, every outage was taken as automatic; "
            '--column "outage_type=HEADER" names one.'
        )
        return pd.Series(True, index=table.cells.index)
    header = word_key(table.header("outage_type"))
    meanings = dict.fromkeys(map(word_key, AUTOMATIC.split(",")), True)
    meanings |= dict.fromkeys(map(word_key, PLANNED.split(",")), False)
    if header in meanings:
        # A column headed "Planned" or "Forced" answers yes or no.
        meanings |= dict.fromkeys(_YES, meanings[header]) | dict.fromkeys(_NO, not meanings[header])
    chosen = {word_key(str(value)) for value in options.automatic}

    def parse(cell: str) -> bool:
        if chosen:
            return word_key(cell) in chosen
        if word_key(cell) not in meanings:
            raise ValueError(cell)
        return meanings[word_key(cell)]

    cure = (
        "Write Auto or Plan, or name each type that is automatic with --automatic TYPE. "
        "If the column means something else, give --column outage_type= to ignore it."
    )
    automatic = table.parse("outage_type", parse, cure, bool)
    if chosen and (others := sorted(table.text("outage_type")[~automatic].unique())):
        notes.append(f"These outage types were taken as planned: {some(others, 10)}.")
    return automatic
