"""BPA's records against values worked out independently, and again in every other format."""

import csv
from datetime import datetime, timedelta

import pytest
from records import layouts
from records.layouts import SHARED, assert_same, printed, write_csv, write_workbook

from outage_rates.errors import InputError
from outage_rates.records import group_causes, read, select_cause

pytestmark = layouts.needs_real_records
OLD, RECENT = SHARED / "bpa_1999_lines.csv", SHARED / "bpa_2016_2021_automatic.csv"


@pytest.fixture(scope="module")
def old():
    return read([OLD])


@pytest.fixture(scope="module")
def rows():
    with OLD.open(encoding="utf-8", newline="") as stream:
        return [[" ".join(cell.split()) for cell in row[1:]] for row in csv.reader(stream)][1:]


def when(text):
    return datetime.strptime(text, "%m/%d/%Y %H:%M") if text else None


def test_1999(old):
    assert (len(old.lines), old.totals.sum(), (old.totals > 0).sum()) == (475, 317, 198)
    assert (old.years, old.audit.rows, old.audit.counted) == ([1999], 6742, 317)
    assert (old.totals.mean(), old.totals.std()) == pytest.approx((0.667, 1.073), abs=1e-3)
    assert list(old.audit.reasons().items()) == [
        ("tap or section", 3335),
        ("HVDC", 146),
        ("planned", 2414),
        ("outside the years", 1),
        ("momentary", 492),
        ("same-day repeat", 37),
    ]
    assert len({name for names in old.lines["districts"] for name in names}) == 13
    assert not layouts.noted(old, "Warning")


def test_2016_to_2021():
    counts = read([RECENT])
    assert (len(counts.lines), (counts.totals > 0).sum()) == (435, 380)
    assert counts.yearly.sum().tolist() == [229, 252, 180, 215, 227, 219]
    rates = counts.totals / counts.years_observed
    assert (rates.mean(), rates.std()) == pytest.approx((0.507, 0.542), abs=1e-3)
    groups = group_causes(counts.outages["cause"])
    assert "other" not in set(groups)
    assert sum(select_cause(counts, group).yearly for group in set(groups)).equals(counts.yearly)


def test_years_between_files_are_not_observed(tmp_path):
    counts = read([OLD, RECENT])
    assert (read([OLD, RECENT], first_to_last="none").years_observed == 7).all()
    assert counts.totals.sum() == 317 + 1322
    assert_same(read([printed(counts, tmp_path / "counts.csv")]), counts)


def test_every_line_has_one_or_two_substations(old):
    assert set(old.lines["buses"].map(len)) == {1, 2}
    assert {bus for buses in old.lines["buses"] for bus in buses if "-" in bus} <= {
        "Sno-King",
        "DOE B3-S4",
    }


def test_the_customer_service_table_is_refused():
    with pytest.raises(InputError, match="Transmission Line Interruptions"):
        read([SHARED / "bpa_1999_customer_service.csv"])


@pytest.mark.parametrize(
    ("write", "generation"),
    [(layouts.write_page, 1999), (write_csv, 2014), (layouts.write_stacked_workbook, 2023)],
)
def test_as_bpa_publishes(write, generation, rows, old, tmp_path):
    counts = read([write(tmp_path / "OutagesCY1999", layouts.bpa_table(rows, generation))])
    assert_same(counts, old)
    assert counts.outages.equals(old.outages)
    assert counts.audit.reasons().equals(old.audit.reasons())


def test_as_a_european_log(rows, old, tmp_path):
    def row(r):
        km = f"{float(r[6]) * 1.609344:.5f}".replace(".", ",") if r[6] else ""
        hours = f"{int(r[7]) / 60:.2f}".replace(".", ",") if r[7].isdigit() else "ongoing"
        kind = "forced" if r[8] == "Auto" else "scheduled"
        return [r[2], f"{when(r[0]):%d.%m.%Y %H:%M}", hours, kind, km, r[3], r[4]]

    header = ["CIRCUIT", "Outage start", "Duration [h]", "Type", "Length (km)", "kV", "Line type"]
    table = [["Störungen 1999"], [], header, *map(row, rows)]
    counts = read([write_csv(tmp_path / "log.csv", table, "cp1252", delimiter=";")])
    assert counts.yearly.equals(old.yearly)
    assert counts.lines["length_miles"].tolist() == pytest.approx(
        old.lines["length_miles"].tolist(), abs=1e-4
    )


def test_as_a_workbook_with_its_own_headers_and_true_dates(rows, old, tmp_path):
    table = [["Asset", "Off", "On", "Class", "kV"]]
    table += [[r[2], when(r[0]), when(r[1]), r[8], float(r[3])] for r in rows if r[4] == "L"]
    counts = read(
        [write_workbook(tmp_path / "log.xlsx", Log=table)],
        columns={"start": "Off", "end": "On", "outage_type": "Class"},
    )
    assert counts.yearly.equals(old.yearly)


def test_as_tads_forms(rows, old, tmp_path):
    whole = [r for r in rows if r[4] == "L"]
    ids = {r[2]: f"E{number}" for number, r in enumerate(whole)}
    inventory = [
        ["Unique Element Identifier*", "Voltage Class*", "Circuit Type*", "Circuit Miles*"]
    ]
    for name, r in {r[2]: r for r in whole}.items():
        low = min(int(float(r[3])) // 100 * 100, 600)
        inventory += [[ids[name], f"{low}-{low + 99} kV", "DCO" if low == 600 else "ACO", r[6]]]
    log = [["Element Identifier", "Start Time (mm/dd/yyyy hh:mm)", "Outage Duration (hhhh:mm)"]]
    log += [
        [
            ids[r[2]],
            r[0],
            f"{timedelta(minutes=int(r[7])) // timedelta(hours=1)}:{int(r[7]) % 60:02}",
        ]
        for r in whole
        if r[8] == "Auto" and r[7].isdigit()
    ]
    counts = read(
        [write_csv(tmp_path / "4.1.csv", log)], lines=write_csv(tmp_path / "3.1.csv", inventory)
    )
    assert counts.totals.to_dict() == old.totals.rename(ids).to_dict()


def test_as_a_long_table_of_counts(old, tmp_path):
    table = [["Line", "Year", "Outages"], *([n, 1999, k] for n, k in old.totals.items())]
    assert read([write_csv(tmp_path / "long.csv", table)]).yearly.equals(old.yearly)
