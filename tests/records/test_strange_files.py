"""The first minutes with a strange file: unknown headers, bad rows, --where and --options."""

import pytest
import yaml
from records.layouts import assert_same, noted

from outage_rates import InputError, load
from outage_rates.cli import parser, reading

BAD = """line,start,kv|A,soon,115|A,2021-01-04,high|B,2021-02-30,115|,2021-03-04,115\
|C,2021-04-04,230|D,later,115"""
MIXED = (
    "line,start,cat,kv|A-B,2021-01-04,T,230.0|B-C,2021-02-04,t,115|G1,never,G,|C-D,2021-04-04,,230"
)


def test_one_message_has_every_kind_of_bad_row(logged):
    with pytest.raises(InputError) as caught:
        logged(BAD)
    places = [line.partition(":")[0] for line in str(caught.value).splitlines()]
    assert places == [
        'log.csv, rows 2, 4, 7, column "start"',
        'log.csv, row 3, column "kv"',
        'log.csv, row 5, column "line"',
        "Or give --skip-bad-rows, to set 5 rows aside.",
    ]


def test_bad_rows_are_set_aside_and_counted(logged):
    counts = logged(f"{BAD}|E,2021-01-04,1,2", "line,miles|C,3|C,4|F,far", skip_bad_rows=True)
    assert counts.totals.to_dict() == {"C": 1}
    assert (counts.audit.rows, counts.audit.reasons().to_dict()) == (7, {"bad row": 6})
    assert counts.audit.inventory.reasons().to_dict() == {"bad row": 2}
    assert noted(counts, "Warning", "rows 2, 4, 7", '"soon"')
    with pytest.raises(InputError, match="most of the rows"):
        logged("line,start|A,soon", skip_bad_rows=True)


@pytest.mark.parametrize(
    ("where", "lines"),
    [
        ("CAT = T", ["A-B", "B-C"]),
        (["cat=T", "cat="], ["A-B", "B-C", "C-D"]),
        (["cat!=G", "kv=230"], ["A-B", "C-D"]),
        ({"line": "*-*", "kv": [115]}, ["B-C"]),
    ],
)
def test_where(where, lines, logged):
    counts = logged(MIXED, where=where)
    assert counts.lines.index.tolist() == lines
    assert counts.audit.reasons().to_dict() == {"not selected": 4 - len(lines)}


@pytest.mark.parametrize(
    ("where", "message"),
    [
        ("cat=X", 'no row has "X".*"G"'),
        ("dog=T", 'no file has a column headed "dog"'),
        ("cat", "HEADER=VALUE"),
        (["cat=G", "kv=115"], "all the conditions"),
    ],
)
def test_a_where_that_keeps_nothing(where, message, logged):
    with pytest.raises(InputError, match=message):
        logged(MIXED, where=where)


def test_where_on_the_inventory_takes_the_records_along(logged):
    log = "line,start|A-B,2021-01-04|B-C,2021-02-04"
    counts = logged(log, "line,owner|A-B,us|B-C,them|C-D,us", where="owner=us")
    assert counts.totals.to_dict() == {"A-B": 1, "C-D": 0}
    assert counts.audit.reasons().to_dict() == {"not selected": 1}


def test_a_strange_log_gets_its_columns_listed_and_those_that_fit(file):
    log = file("""
        Leitung;Beginn;Dauer;Art;Fertig
        Ash-Bay;25.03.2021 10:00;45;Störung;yes
        Bay-Elm;26.09.2021 11:00;300;geplant;no
    """)  # fmt: skip
    with pytest.raises(InputError, match=r"Dauer +45 \| 300") as caught:
        load(log)
    for fitting in ('line: "Leitung", "Art"', 'start: "Beginn"', 'duration: "Dauer"'):
        assert f"  {fitting}" in str(caught.value).splitlines()
    counts = load(log, columns={"line": "Leitung", "start": "Beginn"})
    assert counts.totals.to_dict() == {"Ash-Bay": 1, "Bay-Elm": 0}
    assert noted(counts, "no field", '"Dauer"')


def test_options_are_saved_and_reach_the_chapters_from_any_folder(
    file, command, tmp_path, monkeypatch
):
    log = file('Wo "genau",start,cat\nAxB,04/03/2021,T\nG1,04/03/2021,G')
    file("line,length\nAxB,5280", "lines.csv")
    monkeypatch.chdir(tmp_path)
    flags = ["--column", 'line=Wo "genau"', "--where", "cat=T", "--date-order", "dmy"]
    flags += ["--lines", "lines.csv", "--length-unit", "ft", "--name-pattern", "{from}x{to}"]
    command("counts", log, *flags, "--skip-bad-rows", "--save-options", "grid.toml")
    with pytest.raises(InputError, match=r"Cannot write grid\.toml"):
        command("counts", log, *flags, "--save-options", "grid.toml")
    words = ["book", str(log), "--out", "site", "--options", "grid.toml", "--date-order", "mdy"]
    dumped = yaml.safe_dump(reading.load_arguments(parser().parse_args(words)))
    monkeypatch.chdir("/")
    counts = load(**yaml.safe_load(dumped))
    assert counts.lines.loc["AxB"].tolist() == [1, 1, (), ("A", "B")]
    assert counts.outages["start"].dt.month.tolist() == [4]
    assert_same(load(log, options=tmp_path / "grid.toml"), counts)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("date-order = dmy", "not valid TOML.*line 1"),
        ("colour = 'red'", "no option 'colour'"),
        ("keep_taps = 'yes'", "True or False"),
        ("columns = 3", "columns must map"),
    ],
)
def test_bad_files_of_options(text, message, file):
    with pytest.raises(InputError, match=rf"grid\.toml.*{message}"):
        load(options=file(text, "grid.toml"))


def test_a_long_list_of_bad_rows_is_cut_short(logged):
    with pytest.raises(InputError, match=r"rows 2-3, 5-6, .* 149-150 and 4 more,"):
        logged("line,start|" + "|".join(["A,soon|A,soon|A,2021-03-04"] * 52))
