"""Files of weather, however they were saved, and setting them beside a log."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from helpers import real

from outage_rates import InputError, load
from outage_rates.records.weather.reading import read_weather
from outage_rates.weather import daily_weather

INPUTS = Path(__file__).parent / "inputs"
DATES = pd.date_range("2020-01-01", "2021-01-10")
GUST = 20 + 0.5 * (np.arange(len(DATES)) * 7 % 41)
CLEAN = pd.DataFrame({"date": DATES, "gust": GUST, "temperature": np.arange(len(DATES)) % 30 - 5})
LOG = pd.DataFrame({"line": ["a", "b"] * 30, "start": DATES[3:363:6], "district": ["N", "S"] * 30})


@pytest.fixture(scope="module")
def counts():
    return load(LOG, period="2020")


SAVED = {
    "plain": lambda path: CLEAN.to_csv(path, index=False),
    "with its index": lambda path: CLEAN.to_csv(path),
    "continental": lambda path: CLEAN.to_csv(path, sep=";", decimal=",", date_format="%d.%m.%Y"),
    "American": lambda path: CLEAN.to_csv(path, encoding="utf-8-sig", date_format="%m/%d/%y"),
    "UTF-16": lambda path: CLEAN[::-1].to_csv(path, sep="\t", encoding="utf-16"),
    "workbook": lambda path: CLEAN.to_excel(path.with_suffix(".xlsx"), startrow=2),
    "two joined": lambda path: path.write_text(CLEAN[:99].to_csv() + CLEAN[99:].to_csv()),
    "joined with marks": lambda path: path.write_bytes(
        b"".join(part.to_csv(index=False).encode("utf-8-sig") for part in (CLEAN[:9], CLEAN[9:]))
    ),
    "units": lambda path: path.write_text(CLEAN.to_csv().replace("ture\n", "ture\n,,mph,C\n")),
    "preamble": lambda path: path.write_text("Airport\nDate,2021-02-03\n\n" + CLEAN.to_csv()),
    "three columns": lambda path: (
        CLEAN.assign(year=DATES.year, month=DATES.month, day=DATES.day)
        .drop(columns="date")
        .to_csv(path)
    ),
    "four columns": lambda path: (
        CLEAN.assign(year=DATES.year, month=DATES.month, day=DATES.day, time="06:00")
        .drop(columns="date")
        .to_csv(path)
    ),
    "hourly": lambda path: pd.concat(
        [CLEAN.assign(date=DATES + pd.Timedelta(hours=6), gust=GUST - 3), CLEAN]
    ).to_csv(path),
}


@pytest.mark.parametrize("how", SAVED)
def test_any_way_of_saving_gives_the_same_readings(how, tmp_path):
    SAVED[how](tmp_path / "weather.csv")
    found = read_weather(next(tmp_path.iterdir()))
    signs = {name.removesuffix(" mph").removesuffix(" C"): s for name, s in found.signs.items()}
    assert signs == {"gust": 1, "high temperature": 1, "low temperature": -1}
    assert list(found.readings.index.get_level_values("date")) == list(DATES)
    assert found.readings.to_numpy().tolist() == CLEAN.iloc[:, [1, 2, 2]].to_numpy().tolist()


@pytest.mark.parametrize(
    ("headers", "signs"),
    [
        ("RAIN GUST TMAX", {"GUST": 1, "RAIN": 1, "heat (°C)": 1}),
        ("wind_deg winddir wind_bearing wdir wspd wpgt", {"wpgt": 1}),
        ("wind_chill tempmin tempmax", {"tempmax": 1, "tempmin": -1}),
        ("rain_15_min temp_2m_min", {"rain_15_min": 1, "temp_2m_min": -1}),
        ("precipitation_hours_(h) rain_sum gust_hour gust", {"gust": 1, "rain_sum": 1}),
        ("week doy outages rain_per_day", {"rain_per_day": 1}),
    ],
)
def test_other_services_headers(headers, signs):
    found = read_weather(CLEAN[["date"]].assign(**dict.fromkeys(headers.split(), GUST)))
    assert list(found.signs.items()) == list(signs.items())


def test_marks_and_codes_for_no_data():
    table = CLEAN.assign(ice=np.where(GUST > 39, "yes", ""), hail=np.where(GUST > 38, "T", "F"))
    table["temperature"] = [-99.9, *table["temperature"][1:]]
    assert "hail" not in read_weather(table).readings
    found = read_weather(table, measures="hail").readings
    assert (found["ice"].sum(), found["hail"].sum()) == ((GUST > 39).sum(), (GUST > 38).sum())
    assert found["low temperature"].min() == -5


def test_noaas_file_gives_the_table_of_the_trial(bpa_recent):
    days = daily_weather(bpa_recent, real("weather/seatac_2018_2022.csv"))
    assert list(days.signs.index) == [
        "gust (mph)",
        "rain (in)",
        "snow (in)",
        "heat (°F)",
        "cold (°F)",
    ]
    assert days.worst["gust (mph)"].isna().sum() == 13
    assert (len(days.dates), days.fitted.sum()) == (1826, 1461)
    assert "leave out 731 days of the log's 2,192" in " ".join(days.notes)


@pytest.mark.parametrize(("scale", "unit"), [(1, "m/s"), (10, "m/s"), (None, "mph")])
def test_noaas_units_and_flags(scale, unit):
    metres, celsius = GUST / 2.5, CLEAN["temperature"] + 0.5
    gust, heat = (GUST, 2 * celsius + 32) if scale is None else (scale * metres, scale * celsius)
    table = pd.DataFrame({"STATION": "USW1", "DATE": DATES, "LATITUDE": 47.4, "WDF5": GUST * 9})
    table = table.assign(WSF5=gust.round(1), WSF5_ATTRIBUTES=",,W", TMAX=heat, AWND=gust / 2)
    table["WT03"] = np.where(GUST > 39, "    1", "")
    table.loc[4, "WSF5_ATTRIBUTES"], table.loc[5, "TMAX"] = ",X,W", -9999
    found = read_weather(table)
    gusts, thunder, heats = found.readings.to_numpy().T
    assert found.readings.columns[0] == f"gust ({unit})"
    assert gusts[6:] == pytest.approx((metres if scale else GUST)[6:])
    assert np.isnan([gusts[4], heats[5]]).all() and thunder.sum() == (GUST > 39).sum()


@pytest.mark.parametrize(
    ("table", "message"),
    [
        (CLEAN.drop(columns="date"), "no header is known as the date"),
        (CLEAN[["date"]].assign(gust=3), "no measure"),
        (CLEAN[:0], "no rows"),
        (CLEAN.assign(gust=["windy", *GUST[1:]]), r'row \d, column "gust".*windy.*bare number'),
        (CLEAN.assign(date=["someday", *DATES[1:]]), r'column "date".*someday'),
        (CLEAN.assign(date=DATES + pd.DateOffset(years=4)), "2024-01-01 to.*2020-12-31.*0 days"),
        (CLEAN[300:], "share 66 days"),
        (CLEAN.assign(district="East"), '"East".*"N", "S"'),
    ],
)
def test_bad_weather_gets_a_clear_error(counts, table, message):
    with pytest.raises(InputError, match=message):
        daily_weather(counts, table)


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ("2020-01-03,22,5,0.1", "row 4.*more cells than headers"),
        ("date,rain,gust\n2020-01-03,0.1,22", "row 4.*differs from the first"),
    ],
)
def test_cells_under_the_wrong_header_are_refused(rows, message, tmp_path):
    path = tmp_path / "weather.csv"
    path.write_text(f"date,gust,rain\n2020-01-01,31,0.4\n2020-01-02,20,0\n{rows}\n")
    with pytest.raises(InputError, match=message):
        read_weather(path)


def test_further_sheets_are_read_too(tmp_path):
    with pd.ExcelWriter(path := tmp_path / "weather.xlsx") as book:
        for sheet, rows in {"blank": CLEAN[:0], "past": CLEAN[:9], "ahead": CLEAN[9:20]}.items():
            rows.to_excel(book, sheet_name=sheet, index=False)
    found = read_weather(path)
    assert found.readings["gust"].tolist() == list(GUST[:20])


def test_counts_without_dates_are_refused(small):
    with pytest.raises(InputError, match="only counts"):
        daily_weather(small, CLEAN)


def test_districts_have_their_own_weather_and_stations_give_the_worst(counts):
    two = pd.concat([CLEAN.assign(place="n"), CLEAN.assign(place="Far", gust=GUST[::-1])])
    days = daily_weather(counts, two.rename(columns={"place": "District"}))
    assert days.readings["N"]["gust"].tolist() == list(GUST)
    assert days.readings[""]["gust"].tolist() == list(np.maximum(GUST, GUST[::-1]))
    assert '"Far", where no line is' in days.notes[0] and '"S" took' in str(days.notes)
    days = daily_weather(counts, two.assign(station=two.pop("place") + " airport"))
    assert list(days.readings) == [""] and "worst of 2 places" in str(days.notes)


def test_slips_of_units_and_gaps_are_noted(counts):
    table = CLEAN.assign(gust=np.where(DATES.year > 2020, GUST * 0.447, GUST)).drop(range(50, 60))
    table.loc[7, "gust"], table.loc[8, "gust"] = 450, np.nan
    said = " ".join(daily_weather(counts, table).notes)
    for text in ["in one unit", "reaches 450", "10 days of the log's 366", '"gust" on 1 day']:
        assert text in said
    assert len(daily_weather(counts, CLEAN).notes) == 1  # Which measures were taken


def test_the_days_after_a_part_year_are_not_the_logs():
    days = daily_weather(load(LOG, period="2020-01-01..2020-09-30"), CLEAN)
    assert days.dates[days.fitted][-1] == pd.Timestamp("2020-09-30")


@pytest.mark.parametrize("ahead", [7, 14])
@pytest.mark.parametrize("exported", ["2020-12-20", "2020-12-28", "2020-06-30", "2020-06-25"])
def test_a_forecast_is_not_fitted_as_quiet_history(exported, ahead):
    dates = pd.date_range("2019-01-01", pd.Timestamp(exported) + pd.Timedelta(days=ahead))
    log = pd.DataFrame({"line": "a", "start": dates[: -ahead - 1][::-4]})
    days = daily_weather(load(log), pd.DataFrame({"date": dates, "gust": dates.day}))
    assert not days.fitted[-ahead:].any()
    assert days.fitted[: -ahead - 1].all()


def test_weather_that_ends_with_the_year_has_no_forecast():
    assert daily_weather(load(LOG), CLEAN[:366]).fitted.all()


@pytest.mark.parametrize("path", sorted(INPUTS.iterdir()), ids=lambda path: path.name)
def test_each_publishers_layout_gives_the_gust_and_the_rain_behind_it(path):
    truth, found = pd.read_csv(INPUTS / "truth.csv"), read_weather(path).readings
    assert found.index.get_level_values("date").astype(str).tolist() == truth["date"].tolist()
    gust, rain = (found.iloc[:, at].reset_index(drop=True) for at in (0, 1))
    windy, calm = truth["gust_ms"] > 10, truth["gust_ms"] < 7
    assert gust[windy].corr(truth["gust_ms"]) > 0.995 and rain.corr(truth["rain_mm"]) > 0.995
    assert gust[calm].max() < gust[windy].min() and gust[calm].notna().mean() > 0.9
    assert (
        min(abs(rain.sum() / truth["rain_mm"][rain.notna()].sum() * n - 1) for n in (1, 25.4))
        < 0.03
    )
    assert found.iloc[:, -1].notna().all()  # One file has a minimum of -99 tenths of a degree.


def test_hourly_rain_adds_up_and_blank_snow_is_none():
    hours = pd.date_range("2020-01-01", periods=72, freq="h")
    table = pd.DataFrame({"time": hours, "rain": [0.5] * 48 + [0] * 24, "gust": range(72)})
    table["snow"] = np.where(hours.day == 2, 1, np.nan)
    both = pd.concat(
        [table.assign(station="a"), table.assign(station="b"), table.assign(station="b")]
    )
    for given in (table, both):
        found = read_weather(given).readings.groupby("date").max()
        assert found.to_dict("list") == {
            "gust": [23, 47, 71],
            "rain": [12, 12, 0],
            "snow": [0, 24, 0],
        }


def test_gusts_that_are_missing_at_random_stay_missing():
    rng = np.random.default_rng(0)
    gust = np.where(rng.random(len(DATES)) < 0.2, np.nan, rng.lognormal(3, 0.4, len(DATES)))
    assert (
        read_weather(CLEAN.assign(gust=gust)).readings["gust"].isna().sum() == np.isnan(gust).sum()
    )


def test_the_weather_takes_the_options_of_the_records(tmp_path):
    table = pd.DataFrame({"Tag": DATES[:12].strftime("%d/%m/%Y"), "Böe": GUST[:12], "Ort": "Ю"})
    table.assign(Feuchte=GUST[:12])[[*table, "Feuchte"]].to_csv(
        path := tmp_path / "wetter.csv", index=False, encoding="utf-16-le"
    )
    columns = {"date": "Tag", "gust": "Böe", "start": "of the log"}
    found = read_weather(path, columns=columns, date_order="dmy", measures="feuchte", where="a=b")
    assert list(found.signs.index) == ["gust (Böe)", "high Feuchte", "low Feuchte"]
    assert found.readings.index.get_level_values("date").equals(DATES[:12].as_unit("us"))


def test_a_running_total_is_not_added_up_and_two_gusts_are_asked_about():
    hours = pd.date_range("2020-01-01", periods=48, freq="h")
    table = pd.DataFrame({"time": hours, "Daily rain": hours.hour * hours.day})
    assert read_weather(table).readings["Daily rain"].tolist() == [23, 46]
    with pytest.raises(InputError, match="gust=HEADER"):
        read_weather(CLEAN.assign(north_gust=GUST[::-1]))
