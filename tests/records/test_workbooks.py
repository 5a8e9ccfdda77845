"""Every kind of workbook, and what spreadsheets do to dates and times."""

import openpyxl
import pandas as pd
import pytest
from records.layouts import noted
from records.workbooks import CLOCK, DATE, WRITERS, xls, xlsb, xlsx

from outage_rates.errors import InputError
from outage_rates.records import read

DAY = 44259  # 4 March 2021
CLEAN = [["line", "start", "remark"], ["Ash-Bay", (DAY + 0.5, DATE), "none"]]


@pytest.mark.parametrize("mac", [False, True])
@pytest.mark.parametrize("write", WRITERS)
def test_day_numbers_long_durations_and_hidden_sheets(write, mac, tmp_path):
    day = DAY - 1462 * mac
    log = [["line", "start", "duration"], ["A", (day + 0.25, DATE), (1.25, CLOCK)]]
    log += [["B", day + 0.5, (70.5, CLOCK)]]
    old = [["line", "date", "time out", "time in"], ["C", (day, DATE), (0.75, CLOCK), (1, CLOCK)]]
    sheets = {"Log": log, "Old": old, "Copy": [log[0], ["D", *log[1][1:]]]}
    write(tmp_path / f"log.{write.__name__}", sheets, ["Copy"], mac)
    counts = read(tmp_path)
    assert counts.outages["start"].tolist() == [pd.Timestamp(2021, 3, 4, h) for h in (6, 12, 18)]
    assert counts.outages["duration_minutes"].tolist() == [1800, 70.5 * 1440, 360]
    assert noted(counts, "hidden", "[Copy]")


@pytest.mark.parametrize("number", [2958465.99999997, -1e9])
def test_a_date_beyond_the_calendar_in_an_unused_column(number, tmp_path):
    path = xlsx(tmp_path / "log.xlsx", {"Log": [CLEAN[0], [*CLEAN[1][:2], (number, DATE)]]})
    assert read(path).outages["start"].tolist() == [pd.Timestamp(2021, 3, 4, 12)]


@pytest.mark.parametrize("write", [xlsx, xls, xlsb])
def test_a_date_that_is_millions_of_years_away_is_refused(write, tmp_path):
    with pytest.raises(InputError, match="beyond the calendar"):
        read(write(tmp_path / "log", {"Log": [*CLEAN, ["A", DAY, (-1e15, DATE)]]}))


def test_a_formatted_empty_cell_in_the_far_corner(tmp_path):
    book = openpyxl.load_workbook(path := xlsx(tmp_path / "log.xlsx", {"Log": CLEAN}))
    book.active["CZ1048576"].number_format = "0.0"
    book.save(path)
    assert read(path).totals.to_dict() == {"Ash-Bay": 1}


def test_a_filled_cell_in_the_far_corner_of_a_binary_workbook(tmp_path):
    rows = [["line"], *[[]] * 200_000, [*[None] * 900, 1]]
    with pytest.raises(InputError, match="cells is over the limit"):
        read(xlsb(tmp_path / "far.xlsb", {"Log": rows}))


@pytest.mark.parametrize("write", WRITERS)
def test_a_workbook_cut_short(write, tmp_path):
    path = write(tmp_path / "log", {"Log": CLEAN})
    path.write_bytes(path.read_bytes()[:700])
    with pytest.raises(InputError, match="damaged workbook"):
        read(path)
