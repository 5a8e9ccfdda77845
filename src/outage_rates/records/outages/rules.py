"""The paper's exclusions, applied to outage logs."""

from collections.abc import Iterator
from typing import Any

import pandas as pd

from outage_rates.counts import OUTAGE_COLUMNS, Counts
from outage_rates.errors import InputError
from outage_rates.listing import Listing
from outage_rates.records.audit import REASONS, make_audit, tally
from outage_rates.records.causes import has_cause, trips_of_cause
from outage_rates.records.lines import history
from outage_rates.records.lines.gathering import filled_in, finish_lines, gather_lines, whole_lines
from outage_rates.records.lines.identity import part_logged
from outage_rates.records.lines.inventory import Inventory
from outage_rates.records.outages import duplicates, period
from outage_rates.records.outages.events import read_events
from outage_rates.records.outages.midnight import ENDING, join_days
from outage_rates.records.outages.time_out import with_repeats
from outage_rates.records.table.table import Table
from outage_rates.support.wording import amount, some
from outage_rates.years import Calendar

HVDC_KV = 1000
MOMENTARY_MINUTES = 1
_OTHER_ROWS = ["planned", "outside the years", "line not in service", "momentary", "other cause"]


def count_logs(
    tables: list[Table], inventory: Inventory, years: list[int] | None, notes: list[str]
) -> Counts:
    """Count each row of the logs, or exclude it for the first reason that applies."""
    options, calendar = tables[0].options, tables[0].options.calendar
    events = part_logged(read_events(tables, notes), tables, notes)
    events = inventory.match(events, tables, notes)
    events = events.drop(columns=["one_end", "other_end", "number", "circuit"])
    # Of records that tie, the one that says most comes first, whichever file it is in.
    events["closed"] = events["duration_minutes"].notna() & ~events["still_out"]
    telling = ["closed", "duration_minutes", "still_out", "cause", "automatic"]
    order = ["key", "start", *telling, "form", "tied_id", "name"]
    tied = events.duplicated(["key", "start"], keep=False)  # Sorting every ID would be slow.
    events = events.assign(tied_id=events["outage_id"].where(tied, "")).sort_values(
        order, ascending=[name not in telling for name in order], ignore_index=True
    )
    reason = pd.Series(None, index=events.index, dtype=REASONS)

    def exclude(name: str, rows: pd.Series, unless: bool = False) -> None:
        if not unless:
            reason[rows.reindex(reason.index, fill_value=False) & reason.isna()] = name

    exclude("duplicate record", duplicates.same_start(events))
    joined = join_days(events[reason.isna()])
    events.loc[joined.index, ENDING] = joined[ENDING]
    goes_on = joined["goes_on"].reindex(events.index, fill_value=False)
    left = reason.isna() & ~goes_on & ~events["continued"]
    exclude("duplicate record", duplicates.same_id(events, left, notes))
    if options.period:
        observed = period.stated_period(options.period, events, calendar, notes)
    elif events.empty:
        raise InputError(
            f"{tables[0].name} has a header but no records. If there truly were no outages, give "
            "the years observed with --period and the lines with --lines."
        )
    else:
        observed = period.infer_period(events[reason.isna() & ~goes_on], calendar, notes)
    spans = period.choose_years(observed, years, calendar, notes)

    reason[events["unwanted"]] = "not selected"
    other_forms = ["equipment"] if options.keep_taps else ["equipment", "part"]
    exclude("not a line", events["form"] == "equipment")
    exclude("tap or section", events["form"] == "part", options.keep_taps)
    of_lines = events[~events["form"].isin(other_forms) & ~events["unwanted"]]
    lines = gather_lines(of_lines, inventory, options, notes)
    direct = (lines["voltage_kv"] >= HVDC_KV) & ~lines["form"].isin(other_forms)
    lines, dropped = whole_lines(lines.assign(form=lines["form"].mask(direct, "dc")), options)
    for name in dropped.unique():
        exclude(name, events["key"].isin(dropped.index[dropped == name]))
    lines, family = history.with_splits(lines, inventory.parents, notes)
    of_lines = of_lines.assign(year=calendar.year(of_lines["start"]))
    lines = history.with_standings(lines, of_lines, calendar, notes)
    seen = sorted({calendar.year(first) for first, _ in observed})
    lines = history.with_sightings(lines, of_lines, seen, options, notes)
    line = lines[["name", "in_service", "retired"]].reindex(events["key"]).set_axis(events.index)
    day = events["start"].dt.normalize()

    exclude("planned", ~events["automatic"], options.keep_planned)
    exclude("continued from the day before", goes_on)
    exclude("outside the years", ~period.within(events["start"], spans))
    exclude("continued from last year", events["continued"])
    exclude("line not in service", (day < line["in_service"]) | (day > line["retired"]))
    if early := sorted(set(line["name"][reason == "line not in service"])):
        notes.append(f"Outages fall outside the service dates of {some(early)}.")
    ends: Any = "left" if options.keep_one_minute else "both"
    brief = events["duration_minutes"].between(0, MOMENTARY_MINUTES, ends) & ~events["still_out"]
    exclude("momentary", brief, options.keep_momentary)
    line_days = pd.DataFrame({"key": events["key"], "day": day})[reason.isna()]
    exclude("same-day repeat", line_days.duplicated(), options.keep_repeats)
    marks = {"counted": reason.isna(), "momentary": brief, "repeat": reason == "same-day repeat"}
    tripped = reason.isna() | reason.isin(["momentary", "same-day repeat"])
    columns = OUTAGE_COLUMNS + ["impact"] * ("impact" in events)
    if "impact" in events and not options.keep_repeats:  # An outage answers for its repeats.
        own = events["impact"].where(marks["counted"] | marks["repeat"])
        events["impact"] = own.groupby([events["key"], day]).transform("sum", min_count=1)
    trips = _trips(events.assign(line=line["name"], **marks)[tripped], columns)
    if options.cause:
        wanted = has_cause(events["cause"][reason.isna()], options.cause, options.cause_groups)
        exclude("other cause", ~wanted)
        trips = trips_of_cause(trips, options.cause, options.cause_groups)

    table = finish_lines(lines, inventory.covariates, options, notes)
    notes += _unknowns(tables, events, reason)
    outages = with_repeats(trips.loc[trips["counted"], columns].reset_index(drop=True), trips)
    service = lines.set_index("name").reindex(table.index)
    exposure = period.exposure(service, spans, calendar)
    return Counts(
        lines=table,
        yearly=tally(outages, exposure, calendar),
        exposure=exposure,
        outages=outages,
        audit=make_audit(events, reason, tables, inventory.audit(dropped)),
        retired=period.retirements(service, calendar),
        trips=trips,
        filled=filled_in(lines),
        split_from=family,
        listing=Listing(
            frozenset(lines["name"][lines["listed"]]),
            _other_rows(line["name"], day, reason, calendar),
        ),
        spans=tuple(spans),
    )


def _other_rows(
    line: pd.Series, day: pd.Series, reason: pd.Series, calendar: Calendar
) -> dict[str, int]:
    """The year of each line's first row that is no counted outage, nor on the day of one."""
    apart = ~reason.isna().groupby([line, day], dropna=False).transform("any")
    others = apart & reason.isin(_OTHER_ROWS)
    return calendar.year(day[others]).groupby(line[others]).min().astype(int).to_dict()


def _unknowns(tables: list[Table], events: pd.DataFrame, reason: pd.Series) -> Iterator[str]:
    """Notes on the rules that had nothing to go by, and on the columns that might have given it."""
    if events["automatic"].all() and not any("outage_type" in table for table in tables):
        yield "With no column of outage types, every outage was taken as automatic."
    if len(unknown := events[reason.isna() & ~(events["duration_minutes"] >= 0)]):
        place = f"{unknown['file'].iloc[0]}, row {unknown['row'].iloc[0]}"
        yield f"{amount(len(unknown), 'outage')} of unknown duration counted, as in {place}."
    if unused := dict.fromkeys(table.headers[at] for table in tables for at in table.spare()):
        yield f'Columns with no field: {some(unused, 8)}. --column "FIELD=HEADER" gives one.'


def _trips(events: pd.DataFrame, columns: list[str]) -> pd.DataFrame:
    minutes = events["duration_minutes"]
    trips = events.assign(duration_minutes=minutes.where(minutes >= 0))
    trips = trips[[*columns, "counted", "momentary", "repeat"]]
    return trips.sort_values(["start", "line"], kind="stable", ignore_index=True)
