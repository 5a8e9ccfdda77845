"""However a file was saved, it gives the clean file's result or a clear refusal."""

import zipfile
from datetime import date, datetime, time, timedelta

import openpyxl
import pandas as pd
import pytest
from helpers import allowed
from records import layouts
from records.layouts import SAMPLE, assert_same, bpa_table, noted, write_csv, write_workbook

from outage_rates.errors import InputError
from outage_rates.records import limits, read

HEAD = "line,start,duration_minutes\n"
ROW = "Ash-Bay,2020-03-25 10:00,5\n"

ODD_NAME = allowed('it\'s a "file"')


@pytest.mark.parametrize("generation", layouts.HEADERS)
@pytest.mark.parametrize("write", [write_csv, layouts.write_page, layouts.write_stacked_workbook])
def test_bpa_layouts(write, generation, tmp_path):
    counts = read([write(tmp_path / ODD_NAME, bpa_table(SAMPLE, generation))])
    assert counts.yearly[1999].to_dict() == {
        "Alder-Birch No 1 230kV line": 2,
        "Cedar-Elm No 1 115kV line": 1,
        "Fir-Gum No 1 115kV line": 0,
    }
    assert counts.lines.iloc[0].tolist() == [230, 40.5, ("NTH", "STH"), ("Alder", "Birch")]
    assert counts.outages["cause"].tolist() == ["Ice", "Wind", "Lightning"]
    assert (counts.years, counts.audit.rows) == ([1999], len(SAMPLE))
    assert counts.source == ODD_NAME


@pytest.mark.parametrize(
    ("encoding", "delimiter"),
    [("utf-8-sig", ","), ("utf-16", "\t"), ("utf-16-be", "|"), ("cp1252", ";"), ("utf-32", ",")],
)
def test_encodings_separators_titles_and_blanks(encoding, delimiter, tmp_path):
    table = [[cell.replace("Elm", "Élm") for cell in row] for row in bpa_table(SAMPLE)]
    header = [cell.upper() for cell in table[0]]
    body = [[" " + c.replace(" ", "\xa0").replace(".", ",") for c in row] for row in table[1:]]
    messy = [["Outages, all kinds; 1999"], [], header, *body[:3], [""] * 13, header, *body[3:]]
    path = write_csv(tmp_path / "b.csv", [*messy, ["Total: 9 rows"]], encoding, delimiter=delimiter)
    counts = read([path])
    assert_same(counts, read([write_csv(tmp_path / "a.csv", table)]))
    assert counts.audit.excluded.iloc[-1].tolist() == ["b.csv", 15, "not a record"]


def test_another_script_needs_its_encoding_named(tmp_path):
    path = tmp_path / "log.csv"
    path.write_bytes((HEAD + ROW.replace("Ash", "Ольха")).encode("cp1251"))
    with pytest.raises(InputError, match="--encoding"):
        read([path])
    assert read([path], encoding="cp1251").lines.index.tolist() == ["Ольха-Bay"]


def test_a_stated_encoding_is_obeyed_though_the_bytes_are_valid_utf_8(tmp_path):
    path = tmp_path / "log.csv"
    path.write_bytes((HEAD + ROW.replace("Ash", "茅")).encode("gbk"))
    assert read(path).lines.index.tolist() == ["é-Bay"]
    assert read(path, encoding="gbk").lines.index.tolist() == ["茅-Bay"]


def test_a_page_with_spanning_and_nested_cells(file):
    page = file("""
        <table><tr><td colspan=4>Outages
        <tr><th rowspan=2>Line<th colspan=2>Start<th rowspan=2>Cause<tr><th>Date<th>Time
        <tr><td><div>Ash</div>-Bay<td>2020-03-25<td>10:00<td>Ice
        <tr><td>007<td>2020-11-25<td colspan=2></tr><tr><td colspan=4>Printed today</table>
    """)
    counts = read(page)
    assert counts.totals.to_dict() == {"007": 1, "Ash-Bay": 1}
    assert counts.outages["start"][0] == pd.Timestamp("2020-03-25 10:00")
    with pytest.raises(InputError, match="cut short"):
        read(file(page.read_text().removesuffix("</table>\n")))


def test_rows_are_numbered_as_in_an_editor(file):
    rows = 'line,start,remark\n\nA,2020-03-25,"one\ntwo"\nB,soon\nC,2020-03-25,"Big" tree\nD,later,'
    with pytest.raises(InputError, match='rows 5, 7, column "start"'):
        read(file(rows + "\nE,2020-04-25,\n"))


def test_a_doubtful_decimal_mark_is_asked_for(file):
    path = file("line\tmiles\t2020\nA\t1,234\t0")
    with pytest.raises(InputError, match=r'"miles".*1,234.*--decimal-mark'):
        read(path)
    miles = [read(path, decimal_mark=m).lines["length_miles"]["A"] for m in ("point", "comma")]
    assert miles == [1234, 1.234]


@pytest.mark.parametrize(
    "written",
    [
        "2020-03-25T14:30:00Z",
        "2020-03-25 14:30:00.000-07:00",
        "2020/3/25 14:30",
        "3/25/20 2:30 PM",
        "25.03.2020 14:30",
        "25-Mar-2020 14:30 PDT",
        "March 25, 2020 at 2:30 p.m.",
        "Wed Mar 25 14:30:00 2020",
        "20200325 14:30",
        "20200325T143000",
        "43915.60417",
    ],
)
def test_date_spellings(written, file):
    counts = read([file(f'{HEAD}Ash-Bay,"{written}",5')])
    assert counts.outages["start"].tolist() == [pd.Timestamp("2020-03-25 14:30")]


def test_doubtful_dates_are_settled_by_option_header_or_sister_file(file):
    path = file(HEAD + "Ash-Bay,03/04/2020 10:00,5")
    with pytest.raises(InputError, match=r'row 2, column "start".*03/04/2020.*--date-order'):
        read([path])
    labelled = file("line,start (dd/mm/yyyy)\nAsh-Bay,03/04/2020", "labelled.csv")
    sister = file(HEAD + "Ash-Bay,25/04/2020 10:00,5", "sister.csv")
    readings = [read([path], date_order="mdy"), read([labelled]), read([path, sister])]
    assert [counts.outages["start"][0].month for counts in readings] == [3, 4, 4]


@pytest.mark.parametrize(
    ("header", "cell", "options", "minutes"),
    [
        ("Duration (hours)", "1.5", {}, 90),
        ("Duration (hours)", "0.02", {}, 1),
        ("DurationSec", "90", {}, 1.5),
        ("Duration", "101:30", {}, 6090),
        ("Duration", "0:01:30", {}, 1.5),
        ("Duration", "2 h", {}, 120),
        ("Duration", "2", {"duration_unit": "days"}, 2880),
        ("Minutes", '"1,440"', {}, 1440),
        ("Minutes", '"1.440,5"', {}, 1440.5),
        ("Minutes", "1 234 567", {}, 1234567),
        ("Duration (mm:ss)", "01:30", {}, 1.5),
        ("Duration (hh:mm:ss)", "01:30", {}, 90),
        ("End", "2020-03-26 10:01", {}, 1441),
        ("End time", "10:30", {}, 30),
        ("End time", "9:00 AM", {}, 1380),
    ],
)
def test_durations(header, cell, options, minutes, file):
    path = file(f"line,start,{header}\nAsh-Bay,2020-03-25 10:00,{cell}")
    counts = read([path], keep_momentary=True, **options)
    assert counts.outages["duration_minutes"].tolist() == [minutes]


@pytest.mark.parametrize(
    ("table", "options", "miles"),
    [
        ("length (km);2020\nA;16,09344;0", {}, 10),
        ("length,2020\nA,16.09344,0", {"length_unit": "km"}, 10),
        ("length,2020\n-,km,-\nA,16.09344,0", {}, 10),
        ("length,2020\nA,16.09344 km,0", {}, 10),
        ("miles;2020\nA;1,234;0", {}, 1.234),
        ("miles;2020\nA;1.234;0\nB;7,5;0", {}, 1234),
        ("miles,2020\nA,1.234,0", {}, 1.234),
    ],
)
def test_lengths(table, options, miles, file):
    path = file(("line;" if ";" in table else "line,") + table)
    assert read([path], **options).lines["length_miles"]["A"] == miles


def test_typed_cells_split_dates_and_two_sheets(tmp_path):
    header = [None, "Line", "Date", "Time", "Duration"]
    rows = [[None, 101, date(2020, 3, 4), time(14, 30), timedelta(hours=25)]]
    rows += [[None, 101, datetime(2020, 3, 5), time(0, 5), time(0, 1)]]
    lines = [["Line", "Miles"], [101, 1.234], [102, 7]]
    path = write_workbook(tmp_path / "all.xlsx", Log=[[], [], header, *rows], Lines=lines)
    counts = read([path], lines=path)
    assert counts.lines["length_miles"].to_dict() == {"101": 1.234, "102": 7}
    assert counts.outages.iloc[0].tolist() == [
        "101",
        pd.Timestamp("2020-03-04 14:30"),
        1500,
        "",
        False,
    ]
    assert counts.audit.excluded.to_numpy().tolist() == [["all.xlsx [Log]", 5, "momentary"]]


def test_times_without_a_colon(file):
    path = file("line,start date,start time,end date,end time\nA,2020-03-25,5,2020-03-25,0130")
    assert read([path]).outages["duration_minutes"].tolist() == [85]


def test_lines_are_named_after_their_ends(file):
    counts = read([file("""
        From Bus,To Bus,Circuit,kV,Date,Planned
        Red-Oak,Bay,1,115,2020-01-20,no
        Bay,Red-Oak,1,115,2020-06-20,no
        Bay,Red-Oak,2,115,2020-12-20,yes
    """)])  # fmt: skip
    assert counts.totals.to_dict() == {"Bay-Red-Oak No 1 115kV": 2, "Bay-Red-Oak No 2 115kV": 0}
    assert counts.lines["buses"].iloc[0] == ("Bay", "Red-Oak")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "log.csv is empty"),
        (HEAD, "header but no records.*--period"),
        ("\0\1\2\3" * 9, "not text"),
        ("PK\3\4 and no more", "damaged workbook"),
        ("<html><body>Not found</body></html>", "holds no table"),
        ("what,start\nA,2020-01-01", 'known as the line.*"line=HEADER"'),
        ("line,when\nA,2020-01-01", '(?s)"start=HEADER".*start: "when"'),
        (HEAD + ROW + "\n,2020-03-26,5", 'row 4, column "line": the cell is empty'),
        (HEAD + "A,,5", 'row 2, column "start": the cell is empty'),
        (HEAD + "A,2020-02-30,5", 'row 2, column "start": cannot use "2020-02-30"'),
        (HEAD + "A,March 2020,5", 'cannot use "March 2020"'),
        (HEAD + "A,25/03/2020,5\nA,03/26/2020,5", "--date-order"),
        (HEAD + "A,2020-03-25,soon", 'column "duration_minutes": cannot use "soon"'),
        (HEAD + "A,2020-03-25,5,5", "row 2: there are more cells than headers"),
        (HEAD + ROW + '"A,2020-03-25,5\n' + ROW, "row 3: .*quotation mark"),
        ("line,start,duration\nA,2020-03-25,5", "--duration-unit"),
        ("line,start,type\nA,2020-03-25,F", '"F".*--automatic'),
        ("line,start,kv\nA,2020-03-25,115000\nB,2020-03-25,115", "voltage in kV"),
        ("line,start,length\nA,2020-03-25,90000", "--length-unit km, metres or feet"),
        ("line,start,start\nA,2020-03-25,2020-03-26", 'two columns headed "start"'),
    ],
)
def test_refusals_name_the_file_the_place_and_the_cure(text, message, file):
    with pytest.raises(InputError, match=message) as caught:
        read([file(text)])
    assert str(caught.value).startswith("log.csv")


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"keep_all": True}, "no option 'keep_all'"),
        ({"keep_taps": "no"}, "True or False"),
        ({"date_order": "ydm"}, "mdy, dmy"),
        ({"encoding": "klingon"}, "no encoding"),
        ({"columns": {"begin": "start"}}, "no field 'begin'"),
        ({"columns": {"cause": "Why"}}, 'no file has a column headed "Why"'),
        ({"years": "2021-2020"}, "as years"),
        ({"years": 2019}, "no records for 2019.*observed: 2020"),
        ({"period": "spring"}, "first and last day"),
        ({"period": "2019-2020, 2020"}, "overlap"),
        ({"lines": "absent.csv"}, "no file absent.csv"),
    ],
)
def test_bad_options(options, message, file):
    with pytest.raises(InputError, match=message):
        read([file(HEAD + ROW)], **options)


def test_a_file_cut_short_is_refused(file):
    with pytest.raises(InputError, match=r"row 3: .*cut short"):
        read([file(HEAD + ROW + "Ash-Bay,2020-03-2")])
    assert read([file(HEAD + ROW.strip())]).totals.sum() == 1


def test_a_folder_may_hold_the_inventory_and_other_files(file, tmp_path):
    file(HEAD + ROW, "data/2020.csv")
    file(HEAD + ROW.replace("2020", "2021"), "data/2021.csv")
    file("Ask the control room.", "data/notes.txt")
    lines = file("line,miles\nAsh-Bay,3", "data/lines.csv")
    counts = read([tmp_path / "data"], lines=lines)
    assert (counts.years, counts.source) == ([2020, 2021], "data")
    assert noted(counts, "Not read", "notes.txt") and not noted(counts, "lines.csv")
    file(HEAD.replace("start", "off at") + ROW.replace("2020", "2022"), "data/2022.csv")
    with pytest.raises(InputError, match=r"2022\.csv, row 1: no header is known as the start"):
        read([tmp_path / "data"], lines=lines)


@pytest.mark.parametrize(
    ("limit", "value"), [("FILE_BYTES", 50), ("ROWS", 2), ("LINES", 1), ("CELLS", 8)]
)
def test_limits(limit, value, file, monkeypatch):
    monkeypatch.setattr(limits, limit, value)
    with pytest.raises(InputError, match=f"over the limit of {value}"):
        read([file(HEAD + ROW + ROW.replace("Ash", "Elm"))])


def test_a_workbook_that_unpacks_to_too_much(tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "FILE_BYTES", 1_000_000)
    path = write_workbook(tmp_path / "big.xlsx", Log=bpa_table(SAMPLE))
    with zipfile.ZipFile(path, "a", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/padding.xml", " " * 2_000_000)
    with pytest.raises(InputError, match="when unpacked"):
        read([path])


def test_a_workbook_with_a_cell_in_the_far_corner(tmp_path):
    book = openpyxl.Workbook()
    book.active["A1"] = book.active["XFD100000"] = "line"
    book.save(tmp_path / "far.xlsx")
    with pytest.raises(InputError, match="1,638,400,000 cells"):
        read([tmp_path / "far.xlsx"])
