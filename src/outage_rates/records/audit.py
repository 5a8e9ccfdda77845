"""Adding up: the outages of each line and year, and the reason for each row left out."""

import pandas as pd

from outage_rates.counts import Audit
from outage_rates.records.table.table import Table
from outage_rates.years import Calendar

REASONS = pd.CategoricalDtype(
    [
        "not a record",
        "not selected",
        "bad row",
        "cancelled",
        "duplicate record",
        "not a line",
        "tap or section",
        "HVDC",
        "planned",
        "continued from the day before",
        "outside the years",
        "continued from last year",
        "line not in service",
        "momentary",
        "same-day repeat",
        "other cause",
    ],
    ordered=True,
)


def make_audit(
    rows: pd.DataFrame, reason: pd.Series, tables: list[Table], inventory: Audit | None = None
) -> Audit:
    """Account for the rows, which count where they have no reason, and for those set aside."""
    earlier = [(table.name, *item) for table in tables for item in table.left_out.items()]
    excluded = rows[["file", "row"]].assign(reason=reason)[reason.notna()]
    excluded = pd.concat([excluded, pd.DataFrame(earlier, columns=excluded.columns)])
    excluded = excluded.astype({"file": "str", "row": "int64", "reason": REASONS})
    return Audit(
        rows=len(rows) + len(earlier),
        counted=int(reason.isna().sum()),
        excluded=excluded.sort_values(["file", "row"], ignore_index=True),
        inventory=inventory,
    )


def tally(outages: pd.DataFrame, like: pd.DataFrame, calendar: Calendar) -> pd.DataFrame:
    """The number of outages for each line and year of another table."""
    sizes = outages.groupby(["line", calendar.year(outages["start"])]).size().unstack(fill_value=0)
    return sizes.reindex(index=like.index, columns=like.columns, fill_value=0).astype("int64")
