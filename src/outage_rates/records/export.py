"""Counts as a plain table that the reader takes back, if its covariates are named again."""

import pandas as pd

from outage_rates.counts import LINE_COLUMNS, Counts
from outage_rates.records.lines.gathering import find_buses
from outage_rates.support.spelling import district_text, plural


def counts_table(counts: Counts) -> pd.DataFrame:
    """``line``, ``voltage_kv``, ``length_miles``, ``districts`` and a column for each year.

    A year out of service is empty, and so is what was filled in. Columns for part years, for
    substations that the names do not give, for a list that is not whole, and for covariates follow
    only where they are needed. Totals have ``outages`` and their exposure in place of the years.
    """
    lines, exposure = counts.lines, counts.exposure
    columns = dict(counts.recorded.items())
    columns["districts"] = district_text(lines["districts"])
    if not counts.has_years:
        columns |= {
            "outages": counts.totals,
            f"exposure ({plural(counts.exposure_unit)})": exposure.iloc[:, 0],
        }
    years = counts.years if counts.has_years else []
    for year in years:
        columns[str(year)] = counts.yearly[year].astype("Int64").where(exposure[year] > 0)
    for year in years:
        if not exposure[year].isin([0, 1]).all():
            columns[f"exposure_{year}"] = exposure[year]
    if find_buses(lines["buses"].map(lambda _: ())).tolist() != lines["buses"].tolist():
        columns["buses"] = lines["buses"].map("; ".join)
    if counts.has_years and (listing := counts.listing) is not None:
        why = dict(listing.other_rows) | dict.fromkeys(listing.inventory, "inventory")
        columns["also_listed"] = lines.index.to_series().map(lambda name: str(why.get(name, "no")))
    columns |= {name: lines[name] for name in lines if name not in LINE_COLUMNS}
    return pd.DataFrame(columns).rename_axis("line").reset_index()
