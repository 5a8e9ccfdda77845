"""Logs and inventories that were once misread in silence: a known case, and others of its kind."""

import pandas as pd
import pytest
from records.layouts import noted
from records.test_known_faults import INPUTS, log

from outage_rates.errors import InputError
from outage_rates.records import read


def minutes(counts):
    return counts.outages["duration_minutes"].fillna(-1).tolist()


def inventory(name):
    return log("log", lines=INPUTS / f"{name}.csv")


def test_one_id_with_two_starts():
    counts = log("same_id")
    assert counts.totals.sum() == 3
    assert noted(counts, "3 rows", "same_id.csv, row 5")
    assert log("same_id", columns={"outage_id": ""}).totals.sum() == 5


@pytest.mark.parametrize(
    ("second", "outages"),
    [
        ("7,A-B,2021-01-14 03:00,120", 1),
        ("7,A-B,2021-01-14 00:30,30", 1),  # A corrected start, and the same end
        ("7,A-B,2022-01-14 03:00,120", 2),  # The ID is reused in another year.
        ("7,B-C,2021-01-14 03:00,120", 2),  # It is shared among lines.
        ("7,A-B,2021-01-14 03:00,45", 2),  # One event with two trips
        (",A-B,2021-01-14 03:00,120", 2),
    ],
)
def test_ids_that_are_reused_or_shared(second, outages, logged):
    counts = logged(f"outage id,line,start,minutes|7,A-B,2021-01-13 23:00,120|{second}")
    assert counts.totals.sum() == outages


def test_two_filings_in_either_order(file):
    head = "Outages,line,start,minutes\n"
    one = file(f"{head}22-0001,A-B,2022-03-01 20:00,\n22-0002,A-B,2022-09-01 10:00,5", "one.csv")
    two = file(f"{head}22-0001,A-B,2022-03-02 04:00,90", "two.csv")
    assert minutes(read([one, two])) == minutes(read([two, one])) == [90, 5]


def test_a_time_with_a_unit_is_a_duration():
    assert minutes(log("minutes_as_clock")) == [145, 230, 110, 359, 115]


@pytest.mark.parametrize(
    ("header", "cell", "wanted"),
    [
        ("Restoration time (hours)", "2.5", 150),
        ("Restore_Time_Mins", "130", 130),
        ("Outage time (min)", "130", 130),
        ("Restoration time (hh:mm)", "11:30", 210),
        ("Restoration time (hrs)", "0930", 90),
    ],
)
def test_other_times_with_units(header, cell, wanted, logged):
    assert minutes(logged(f"line,start,{header}|A,2021-01-13 08:00,{cell}")) == [wanted]


def test_cancelled_rows():
    counts = log("cancelled")
    assert (counts.totals.sum(), counts.audit.reasons()["cancelled"]) == (2, 2)
    assert noted(counts, '"Status"', "Withdrawn")
    assert log("cancelled", columns={"status": ""}).totals.sum() == 4


@pytest.mark.parametrize(
    ("header", "void", "sound"),
    [
        ("Request State", "CANCELED", "Closed"),
        ("Estado", "Anulada", "Cerrada"),
        ("Cancelled", "Y", "N"),
    ],
)
def test_other_ways_to_cancel(header, void, sound, logged):
    counts = logged(f"line,start,{header}|A,,{void}|A,2021-02-03,{sound}")
    assert counts.audit.reasons().to_dict() == {"cancelled": 1}


def test_other_statuses_count(logged):
    counts = logged("line,start,status|A,2021-01-03,Draft|A,2021-02-03,Not cancelled")
    assert counts.totals.sum() == 2


@pytest.mark.parametrize("name", ["open_end", "open_end_9999"])
def test_an_end_that_means_not_yet(name):
    counts = log(name)
    assert (minutes(counts), counts.outages["still_out"].tolist()) == ([120, 90, -1], [0, 0, 1])


@pytest.mark.parametrize(
    ("end", "still_out"),
    [
        ("2079-06-06", True),
        ("2958465", True),
        ("12/31/9999", True),
        ("1900-01-01 00:00", False),
        ("0001-01-01", False),
    ],
)
def test_other_stand_ins_for_an_end(end, still_out, logged):
    counts = logged(f"line,start,end|A,2021-01-13 10:00,2021-01-13 12:00|B,2021-02-13 10:00,{end}")
    assert (minutes(counts), counts.outages["still_out"][1]) == ([120, -1], still_out)


@pytest.mark.parametrize("cell", ["9999999", "99999", '"999,999"', "2147483647", "41000000"])
def test_a_duration_that_means_unknown(cell, logged):
    counts = logged(f"line,start,minutes|A,2021-01-13 10:00,999|B,2021-02-13 10:00,{cell}")
    assert minutes(counts) == [999, -1]
    assert noted(counts, "row 3", "unknown duration")


def test_durations_in_words():
    counts = log("worded_duration")
    assert (minutes(counts), counts.audit.reasons()["momentary"]) == ([125, 1620], 1)


@pytest.mark.parametrize(
    "cell", ["2h 5m", "2h05", "2 hours and 5 minutes", "0d2h5m0s", "2 Hr. 5 Min."]
)
def test_other_words_for_a_duration(cell, logged):
    assert minutes(logged(f"line,start,duration|A,2021-01-13 10:00,{cell}")) == [125]


def test_a_column_of_time_zones():
    counts = log("time_zones")
    assert counts.outages["start"].nunique() == 1
    assert minutes(log("time_zones", keep_one_minute=True)) == [120, 120, 1]


@pytest.mark.parametrize(
    "zones", [("America/New_York", "America/Chicago"), ("ET", "Central"), ("-04:00", "UTC-5")]
)
def test_other_ways_to_write_zones(zones, logged):
    rows = "A,2021-07-14 15:00,{},30|B,2021-07-14 14:00,{},30".format(*zones)
    assert logged(f"line,start,time zone,minutes|{rows}").outages["start"].nunique() == 1


def test_summer_time_moves_nothing_and_a_strange_zone_is_named(logged):
    rows = "line,start,tz|A,2021-01-14 23:30,PST|A,2021-07-14 00:30,PDT|B,2021-08-14 00:30,Mars"
    counts = logged(rows)
    assert counts.outages["start"].dt.hour.tolist() == [23, 0, 0]
    assert noted(counts, '"Mars"')


def test_names_that_differ_in_punctuation(logged):
    assert log("spellings").totals.tolist() == [3, 1]
    rows = "line,start|A 1-2,2021-01-04|A 12,2021-02-04|a.12,2021-03-04|B-1,2021-04-04"
    counts = logged(rows, "line,kv|A/12,115|B-1,115|B 1*,230", ignore_punctuation=True)
    assert counts.totals.to_dict() == {"A 1-2": 1, "A/12": 2, "B 1*": 0, "B-1": 1}


@pytest.mark.parametrize("name", ["two_row_header", "volts", "single_quotes"])
def test_inventories_of_the_same_three_lines(name):
    counts = inventory(name)
    assert counts.totals.tolist() == [2, 1, 1]
    assert counts.lines["voltage_kv"].tolist() == [380, 220, 220]
    assert counts.lines["length_miles"].round().tolist() == [40, 10, 20]


@pytest.mark.parametrize(
    "head",
    ["Line,Start,,End,|Name,Date,Time,Date,Time", "Line,Start,Start,End,End|,date,time,date,time"],
)
def test_a_log_with_two_rows_of_headers(head, logged):
    rows = "A,2021-01-13,10:00,2021-01-13,12:00|B,2021-02-13,23:00,2021-02-14,00:30"
    counts = logged(f"{head}|{rows}")
    assert (counts.lines.index.tolist(), minutes(counts)) == (["A", "B"], [120, 90])


def test_every_cell_in_single_quotes_and_apostrophes_in_names(listed):
    counts = listed("'line','kV'|'A-B','115'|'O''Neil-B, west','230'")
    assert counts.lines["voltage_kv"].to_dict() == {"A-B": 115, "O'Neil-B, west": 230}
    assert "'s-Gravel-O'Neil" in listed("line,kV|'s-Gravel-O'Neil,115|A-B,115").lines.index


def test_a_substation_named_na(listed):
    assert noted(inventory("bus_na"), "4 substations in 1 piece")
    buses = listed("line,from,to|Nan-Phrae,Nan,Phrae|X1,NA,Phrae|X2,Phrae,Loei").lines["buses"]
    assert (buses["Nan-Phrae"], buses["X1"]) == (("Nan", "Phrae"), ("Phrae",))


def test_total_circuit_miles():
    assert inventory("total_miles").lines["length_miles"].tolist() == [40.2, 10.1, 20.5]


def test_codes_are_not_voltages(listed):
    assert not inventory("level_code").has_voltages
    with pytest.raises(InputError, match=r"codes.*--column voltage="):
        listed(rows := "line,voltage level|A,1|B,3|C,5")
    assert listed(rows, columns={"voltage": "voltage level"}).has_voltages


def test_customers_are_not_circuits():
    assert not noted(log("feeders"), "circuit=")


@pytest.mark.parametrize("skip", [False, True])
def test_a_column_that_mostly_fails_is_never_skipped(skip, logged):
    rows = "|".join(f"A,2021-01-{day} 10:00,{day}0 MW,2021-01-{day} 12:00" for day in range(13, 19))
    with pytest.raises(InputError) as caught:
        logged(f"line,start,restored,Back on|{rows}|B,2021-02-13 10:00,,", skip_bad_rows=skip)
    assert "skip" not in str(caught.value)
    assert "--column end= to ignore" in str(caught.value)


def test_a_bad_time_is_not_blamed_on_its_date(logged):
    rows = "A,2021-01-13 10:00,2021-01-13 14:44,284|A,2021-02-13 10:00,2021-02-13 11:19,79"
    with pytest.raises(InputError, match=r'column "Restoration time".*time of day'):
        logged(f"line,start,end date,Restoration time|{rows}")


def test_totals_with_strange_headers(logged):
    with pytest.raises(InputError, match="totals need count and exposure"):
        logged(rows := "site,x,y|North,3,6.25|South,6,8.33|East,0,0.81")
    assert logged(rows, columns={"count": "x", "exposure": "y"}).totals["South"] == 6


def test_what_was_filled_in_is_not_printed(listed, command, file, capsys):
    rows = "line,kv,miles|A,115,10|B,,20|C,230,"
    counts = listed(rows)
    assert counts.recorded.isna().to_numpy().tolist() == [[0, 0], [1, 0], [0, 1]]
    command(
        "counts",
        file("line,start\nA,2021-01-13"),
        "--lines",
        file(rows.replace("|", "\n"), "i.csv"),
    )
    again = read(path := file(capsys.readouterr().out, "counts.csv"))
    assert pd.read_csv(path)[["voltage_kv", "length_miles"]].isna().sum().tolist() == [1, 1]
    assert again.lines.equals(counts.lines)
