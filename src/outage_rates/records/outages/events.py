"""Outage logs to one frame of events, in an order that does not depend on the files'."""

import numpy as np
import pandas as pd

from outage_rates.records.cells.numbers import is_still_out
from outage_rates.records.cells.text import each, usual_spellings
from outage_rates.records.columns import zones
from outage_rates.records.columns.date_order import date_orders
from outage_rates.records.columns.quantities import durations
from outage_rates.records.columns.times import end_times, has_times, timestamps
from outage_rates.records.lines.attributes import attributes
from outage_rates.records.options import Options
from outage_rates.records.tables.faults import row_numbers
from outage_rates.records.tables.table import Table, check
from outage_rates.support.notes import warning
from outage_rates.support.spelling import is_missing, name_key, word_key
from outage_rates.support.wording import quoted, some

AUTOMATIC = "auto, automatic, forced, unplanned, unscheduled, fault, trip, momentary, sustained"
PLANNED = "plan, planned, scheduled, maintenance, manual, operational, non-automatic, emergency"
_YES, _NO = {"yes", "y", "true", "1", "x"}, {"no", "n", "false", "0", ""}
_DECADE = pd.Timedelta(days=3653)
_CENTURIES = 300 * 366 * 1440


def read_events(tables: list[Table], options: Options, notes: list[str]) -> pd.DataFrame:
    """The rows of all the logs: each line's attributes, and the outage's."""
    orders = date_orders(tables, options.date_order, notes)
    frames = [_events(t, order, options, notes) for t, order in zip(tables, orders, strict=True)]
    events = attributes(tables, options, notes).join(pd.concat(frames, ignore_index=True))
    check(tables)
    events = zones.on_one_clock(events, notes)
    spelling = usual_spellings(events["cause"])
    return events.assign(cause=each(events["cause"], lambda c: spelling[name_key(c)], "str"))


def _events(table: Table, order: str | None, options: Options, notes: list[str]) -> pd.DataFrame:
    start, offset = timestamps(table, "start", order)
    table.reject(start.isna(), "start", "Give the outage's start, or delete the row.")
    end, end_offset = end_times(table, start, offset, order, notes)
    zones.note_unknown(table, offset, notes)
    not_yet = end > start.max() + _DECADE
    if (unreal := not_yet | (end < start.min() - _DECADE)).any():
        notes.append(
            warning(
                f"{table.name}, {row_numbers(start.index[unreal], 10)}: the end "
                f"{some(table.text('end')[unreal].unique())} was taken as a stand-in. Such a date "
                "in the future means still out, and one in the past an unknown end."
            )
        )
        end = end.mask(unreal)
    if (lopsided := end.notna() & (offset.isna() != end_offset.isna())).any():
        notes.append(
            f"{table.name}, {row_numbers(start.index[lopsided], 5)}: only one of start and end has "
            "an offset from UTC, so both were taken to be on one clock."
        )
    stated = durations(table, options, notes)
    stated = stated.mask(not_yet & ((stated <= 0) | (stated > _DECADE.days * 1440)))
    between = (end - start).dt.total_seconds() / 60 - (end_offset - offset).fillna(0)
    timed = has_times(table, "start", start) or has_times(table, "end", end)
    # Dates without times cannot show that an outage was momentary.
    minutes = stated.fillna(between if timed else between.where(between != 0))
    if "outage_type" in table:
        momentary = each(table.text("outage_type"), word_key, "str") == "momentary"
        minutes = minutes.mask(momentary & minutes.isna(), 0.0)
    with np.errstate(invalid="ignore"):  # pandas 3.0 warns of an unknown duration.
        end = end.fillna(start + pd.to_timedelta(minutes.clip(0, _CENTURIES) * 60 // 1, unit="s"))
    if "end" not in table:
        # An empty duration does not show that the outage was carried into later years.
        end = end.fillna(start.where(each(table.text("duration"), is_missing, bool)))
    cause = table.text("cause")
    said = [each(table.text(name), is_still_out, bool) for name in ("duration", "end", "end_time")]
    return pd.DataFrame(index=table.cells.index).assign(
        start=start,
        end=end,
        offset=offset,
        timed=timed,
        stated=stated.notna(),
        duration_minutes=minutes,
        still_out=said[0] | said[1] | said[2] | (not_yet & stated.isna()),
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
    chosen = {word_key(value) for value in options.automatic}

    def parse(cell: str) -> bool:
        key = word_key(cell)
        if key in chosen or chosen - {""}:
            return key in chosen
        if key not in meanings:
            raise ValueError(cell)
        return meanings[key]

    cure = (
        "Write Auto or Plan, or name each type that is automatic with --automatic TYPE; "
        '--automatic "" counts the empty ones. '
        "If the column means something else, give --column outage_type= to ignore it."
    )
    automatic = table.parse("outage_type", parse, cure, bool)
    if chosen - {""}:
        planned = table.text("outage_type")[~automatic]
        empty = each(planned, word_key, "str") == ""
        if others := sorted(planned[~empty].unique()):
            notes.append(f"These outage types were taken as planned: {some(others, 10)}.")
        if empty.any():
            notes.append(
                warning(
                    f"{table.name}, {row_numbers(planned.index[empty], 10)}, column "
                    f"{quoted(table.header('outage_type'))}: an empty cell was taken as planned. "
                    'Add --automatic "" to count such rows.'
                )
            )
    return automatic
