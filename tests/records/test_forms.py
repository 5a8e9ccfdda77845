"""One log, written in many forms, gives one result: that of a plain count."""

import numpy as np
import pandas as pd
import pytest
from records.layouts import write_csv, write_workbook

from outage_rates import load

NAMES = ["Frêne-Bay No 1", "Frêne-Bay No 2", "O'Neil-Elm, west", "007", "Line"]
HEADERS = [
    ["line", "start", "end", "duration (min)", "outage type", "length (km)"],
    ["CIRCUIT NAME", "Out Datetime", "In Datetime", "Downtime", "Category", "Distance km"],
    ["Asset", "Actual Start", "Actual Finish", "Duration_Minutes", "X", "km"],
]
DATES = ["%Y-%m-%dT%H:%M:%S", "%d.%m.%Y %H:%M", "%m/%d/%y %I:%M %p", "%y/%m/%d %H:%M"]
DATES += ["%d-%b-%y %H:%M", "%a, %B %d %Y %H:%M", "%Y%m%d %H%M"]
TYPES = [("Forced", "Planned"), ("unplanned outage", "SCHEDULED"), ("Auto", "Plan")]


def truth(rng, size=60):
    minutes = rng.choice([0, 1, 2, 75, 1234, 5000], size)
    start = pd.Timestamp("2020-01-01") + pd.to_timedelta(rng.integers(731 * 1440, size=size), "min")
    line = rng.integers(len(NAMES), size=size)
    return pd.DataFrame({"line": np.array(NAMES)[line], "start": start}).assign(
        end=start + pd.to_timedelta(minutes, "min"),
        minutes=minutes,
        planned=rng.random(size) < 0.3,
        km=np.array([1.25, 16.5, 120.125, 7, 1200.5])[line],
    )


def written(log, rng, folder):
    def pick(choices):
        return choices[rng.integers(len(choices))]

    form, types = pick(["text", "text", "page", "workbook", "frame"]), pick(TYPES)
    table = log.assign(planned=np.where(log["planned"], types[1], types[0]))
    if form in ("text", "page"):
        style, mark = pick(DATES), pick(".,")
        table[["start", "end"]] = table[["start", "end"]].apply(lambda c: c.dt.strftime(style))
        table["km"] = table["km"].astype(str).str.replace(".", mark)
    table = table.set_axis(pick(HEADERS), axis=1).sample(frac=1, random_state=rng)
    table = table.drop(columns=table.columns[pick([[], [2]])]).sample(
        frac=1, axis=1, random_state=rng
    )
    if form == "frame":
        return table, form
    if form == "page":
        table.to_html(path := folder / "log.xls", index=False, encoding=pick(["utf-8", "cp1252"]))
        return path, form
    rows = [list(table), *table.astype(object).to_numpy().tolist()]
    rows = [*pick([[], [["Outages"], []]]), *rows[:30], *pick([[], [[]], rows[:1]]), *rows[30:]]
    rows += pick([[], [["Total: 60 rows"]]])
    if form == "workbook":
        return write_workbook(folder / "log.xlsx", Notes=[["Ask the desk."]], Log=rows), form
    encoding = pick(["utf-8", "utf-8-sig", "utf-16", "cp1252"])
    dialect = {"delimiter": pick(",;\t|"), "quoting": pick([0, 1])}
    dialect["lineterminator"] = pick(["\n", "\r\n", "\r"])
    return write_csv(folder / "log.csv", rows, encoding, **dialect), (encoding, dialect)


@pytest.mark.parametrize("seed", range(40))
def test_any_form_gives_the_plain_count(seed, tmp_path):
    log = truth(rng := np.random.default_rng(seed))
    data, form = written(log, rng, tmp_path)
    unit = {"duration_unit": "minutes"} if seed % 2 else {}
    try:
        counts = load(data, period="2020-2021", keep_repeats=True, **unit)
    except ValueError as error:  # The one doubt that these forms can leave
        assert '"Downtime"' in str(error) and "--duration-unit" in str(error), form
        counts = load(data, period="2020-2021", keep_repeats=True, duration_unit="minutes")
    right = log.query("minutes > 1 and not planned").sort_values("start")
    found = counts.outages[["line", "start", "duration_minutes"]].to_numpy().tolist()
    assert found == right[["line", "start", "minutes"]].to_numpy().tolist(), form
    miles = log.groupby("line")["km"].first() / 1.609344
    assert counts.lines["length_miles"].to_dict() == pytest.approx(miles.to_dict(), abs=1e-5)
    assert counts.audit.rows - counts.audit.reasons().get("not a record", 0) == len(log)
