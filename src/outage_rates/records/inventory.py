"""The user's list of lines: attributes, former names, service dates and covariates."""

import re
from dataclasses import dataclass

import pandas as pd

from outage_rates.errors import InputError
from outage_rates.records.attributes import ATTRIBUTES, SERVICE, row_attributes
from outage_rates.records.covariates import covariates
from outage_rates.records.options import Options
from outage_rates.records.tables import Table
from outage_rates.records.times import date_orders, timestamps
from outage_rates.spelling import name_key
from outage_rates.wording import quoted


@dataclass(frozen=True)
class Inventory:
    """``lines`` is indexed by name key; ``renames`` leads from a former key to the present one."""

    lines: pd.DataFrame
    covariates: pd.DataFrame
    renames: dict[str, str]

    def present_keys(self, keys: pd.Series) -> pd.Series:
        """The keys with former names replaced."""
        return keys.map(self.renames).fillna(keys).astype("str") if self.renames else keys


def read_inventory(tables: list[Table], options: Options, notes: list[str]) -> Inventory:
    """Merge the tables' rows by line. With no table, the inventory is empty."""
    if not tables:
        types = dict.fromkeys(["name", "form", "districts", "buses"], "str")
        types |= dict.fromkeys(ATTRIBUTES[:2], "float") | dict.fromkeys(SERVICE, "datetime64[us]")
        empty = pd.DataFrame(columns=list(types), index=pd.Index([], dtype="str")).astype(types)
        return Inventory(empty, empty[[]], {})
    frames = []
    for table, order in zip(tables, date_orders(tables, options.date_order, notes), strict=True):
        rows = row_attributes(table, options, notes)
        for name in SERVICE:
            rows[name] = timestamps(table, name, order, notes).dt.normalize()
        if (backwards := rows["retired"] < rows["in_service"]).any():
            raise table.error(backwards, "retired", "It must not precede the in-service date.")
        if table.remarks:
            skipped = ", ".join(map(str, table.remarks[:20]))
            notes.append(f"Rows of {table.name} taken as totals or comments, not lines: {skipped}.")
        frames.append(rows.assign(former_names=table.text("former_names")))
    rows = pd.concat(frames, ignore_index=True)
    extra = covariates(tables, rows["key"], notes)
    _refuse_conflicts(rows, pd.concat([rows[ATTRIBUTES + SERVICE], extra], axis=1))
    lines = rows.groupby("key")[["name", "form", *ATTRIBUTES, *SERVICE]].first()
    return Inventory(lines, extra.groupby(rows["key"]).first(), _renames(rows))


def _refuse_conflicts(rows: pd.DataFrame, values: pd.DataFrame) -> None:
    for column, cells in values.items():
        first = cells.groupby(rows["key"]).transform("first")
        if (differs := cells.notna() & (cells != first)).any():
            row = rows.loc[differs.idxmax()]
            earlier = rows[(rows["key"] == row["key"]) & cells.notna()].iloc[0]
            raise InputError(
                f"{row['file']}, row {row['row']}: {quoted(row['name'])} has another {column} in "
                f"row {earlier['row']}. List each line once."
            )


def _renames(rows: pd.DataFrame) -> dict[str, str]:
    listed = set(rows["key"])
    renames: dict[str, str] = {}
    for row in rows[rows["former_names"] != ""].itertuples():
        for former in re.split("[;|]", str(row.former_names)):
            old, new = name_key(former.strip()), str(row.key)
            if old in ("", "-", "n/a", new):
                continue
            if old in listed or renames.setdefault(old, new) != new:
                raise InputError(
                    f"{row.file}, row {row.row}: the former name {quoted(former.strip())} also "
                    "belongs to another row. Give each name to one line only."
                )
    return renames
