"""The table of ``review.csv``."""

import numpy as np
import pandas as pd

from outage_rates.counts import Counts
from outage_rates.models.features import voltage_class
from outage_rates.records.table.numbers import PER_MILE

SYSTEM = ("system", "all")
_MOST_VOLTAGES = 15
_COUNTED = ["sustained", "momentary", "repeats", "sustained_ordinary_days"]
_MEASURED = ["sustained_measured", "momentary_measured"]  # On the lines of known length
_HOURS = ["hours_out", "hours_out_ordinary_days"]


def annual(
    counts: Counts, trips: pd.DataFrame | None, causes: pd.Series | None, major: pd.Index
) -> pd.DataFrame:
    """A row for each group and year. What the records do not give is NaN.

    Args:
        counts: By year.
        trips: From `classified`, if there is a log.
        causes: The label of each trip, if there is to be a part by cause.
        major: The days that the ``ordinary_days`` columns leave out.
    """
    cells = _exposures(counts)
    columns = [*cells, *_COUNTED, *_MEASURED, *_HOURS]
    if trips is None:
        cells["sustained"] = counts.yearly.rename_axis(index="line", columns="year").stack()
        cells["sustained_measured"] = cells["sustained"].where(cells["miles"] > 0, 0)
    else:
        cells = cells.join(_events(counts, trips, trips["line"], major)).fillna(0)
    sums = {}
    for by, groups in _groupings(counts).items():
        members = cells.reset_index("year").join(groups.rename("group"))
        part = members.groupby(["group", "year"]).sum().reset_index()
        sums[by] = part.astype({"group": "str"}).set_index(["group", "year"])
    if trips is not None and causes is not None:
        events = _events(counts, trips, causes, major).rename_axis(["group", "year"])
        order = events["sustained"].groupby("group").sum().sort_values(ascending=False).index
        whole = sums["system"].loc["all"].drop(columns=events.columns)
        sums["cause"] = events.loc[order].join(whole)
    table = pd.concat(sums, names=["by"]).reindex(columns=columns)
    table = table[table["lines"] > 0]
    if trips is not None and trips["unknown"].all():
        table[["momentary", "momentary_measured", *_HOURS]] = np.nan
    table.loc[(table["miles"] == 0) | (not counts.has_lengths), ["miles", "mile_years"]] = np.nan
    return _with_rates(table.astype(dict.fromkeys(["lines", *_COUNTED], "Int64")))


def _exposures(counts: Counts) -> pd.DataFrame:
    share = counts.exposure.rename_axis(index="line", columns="year")
    miles = counts.recorded["length_miles"].fillna(0)
    hours = [24 * counts.calendar.length(year) for year in counts.years]
    tables = {"lines": (share > 0) * 1, "miles": (share > 0).mul(miles, axis=0)}
    tables |= {"line_years": share, "mile_years": share.mul(miles, axis=0), "hours": share * hours}
    return pd.DataFrame({name: each.stack() for name, each in tables.items()})


def _events(counts: Counts, trips: pd.DataFrame, by: pd.Series, major: pd.Index) -> pd.DataFrame:
    by, ordinary = by.rename("line"), ~trips["day"].isin(major)
    hours = trips[counts.years].rename_axis(columns="year")
    found = {
        "hours_out": hours.groupby(by).sum().stack(),
        "hours_out_ordinary_days": hours.mul(ordinary, axis=0).groupby(by).sum().stack(),
    }
    kinds = [trips[name] for name in ("sustained", "momentary", "repeat")]
    year = counts.calendar.year(trips["start"]).rename("year")
    measured = trips["line"].map(counts.recorded["length_miles"]).notna()
    kinds += [kinds[0] & ordinary, kinds[0] & measured, kinds[1] & measured]
    for name, kind in zip(_COUNTED + _MEASURED, kinds, strict=True):
        found[name] = kind.groupby([by, year]).sum().reindex(found["hours_out"].index, fill_value=0)
    return pd.DataFrame(found)


def _groupings(counts: Counts) -> dict[str, pd.Series]:
    """Each line's groups, as categories in the order of the table."""
    lines = counts.lines.rename_axis("line")
    found = {"system": pd.Series("all", lines.index, "category")}
    known = counts.recorded.rename_axis("line")
    if 1 < known["voltage_kv"].nunique() <= _MOST_VOLTAGES:
        kinds = known["voltage_kv"].astype("category")
        found["voltage"] = kinds.cat.rename_categories(lambda kv: f"{kv:.10g} kV")
    elif known["voltage_kv"].nunique() > 1:
        found["voltage"] = voltage_class(known).cat.rename_categories(lambda name: f"{name} kV")
    if "voltage" in found and found["voltage"].hasnans:
        found["voltage"] = found["voltage"].cat.add_categories("no voltage").fillna("no voltage")
    if lines["districts"].map(len).any():
        found["district"] = lines["districts"].explode().fillna("no district").astype("category")
    return found


def _with_rates(table: pd.DataFrame) -> pd.DataFrame:
    rates = {}
    for kind in ("sustained", "momentary"):
        number = table[kind].astype(float)
        rates[f"{kind}_per_line"] = number / table["line_years"]
        per_100_miles = 100 * table[f"{kind}_measured"].astype(float) / table["mile_years"]
        rates[f"{kind}_per_100_miles"] = per_100_miles
        rates[f"{kind}_per_100_km"] = per_100_miles / PER_MILE["km"]
    rates["availability"] = 1 - table["hours_out"] / table["hours"]
    first = ["lines", "miles", "sustained", "momentary", "hours_out"]
    rest = ["repeats", "sustained_ordinary_days", "hours_out_ordinary_days", "line_years"]
    return table[first].assign(**rates).join(table[rest])
