"""One report on a grid with planted storms and planted work, held to that truth."""

import re

import numpy as np
import openpyxl
import pandas as pd
import pytest
from report.reading import made, read, table

from outage_rates.cli import main

WORK, SIZE = "<b>=new</b> $poles$", 120
DATES = pd.date_range("2017-01-01", "2021-01-03")


@pytest.fixture(scope="module")
def planted(tmp_path_factory):
    """Only the coast feels the wind. From 2019 a third of the lines fail a fifth as often."""
    folder, rng = tmp_path_factory.mktemp("planted"), np.random.default_rng(0)
    gust = rng.lognormal(3, 0.3, len(DATES)).round()
    gust[-3:] = 15, 40, 90
    wind = 1 + 20 * ((gust - 20).clip(0) / 23) ** 2
    coast, rate = np.arange(SIZE) % 2 == 0, rng.lognormal(0.5, 0.3, SIZE)
    daily = rate[:, None] / 365.25 * np.where(coast[:, None], wind / wind[:-3].mean(), 1)
    daily[:40, DATES.year >= 2019] *= 0.2
    line, day = (rng.random(daily.shape) < daily)[:, :-3].nonzero()
    names = np.array([f"L{number:03}" for number in range(SIZE)])
    pd.DataFrame({"line": names[line], "start": DATES[day]}).to_csv(folder / "log.csv", index=False)
    lines = pd.DataFrame({"line": names, "district": np.where(coast, "Coast", "Inland")})
    lines["treated_on"] = ["2019-01-01"] * 60 + [""] * 60
    lines["treatment"] = [WORK] * 40 + ["paint"] * 20 + [""] * 60
    lines.to_csv(folder / "lines.csv", index=False)
    weather = pd.DataFrame(
        {"date": DATES, "gust <i>": gust, "rain": rng.exponential(size=len(gust))}
    )
    weather.to_csv(folder / "weather.csv", index=False)
    given = ["--lines", folder / "lines.csv", "--weather", folder / "weather.csv", "--draws", 300]
    made(folder / "blind", folder / "log.csv", "--draws", 100, "--threshold", 0.6)
    given += ["--since", folder / "blind", "--threshold", 0.6, "--budget", "5 lines"]
    rate[:40] *= 0.2
    return made(folder / "out", folder / "log.csv", *given), rate, daily.sum(axis=0), wind


def test_each_ratio_is_near_its_truth_and_the_plans_use_it(planted):
    folder, rate, *_ = planted
    found = table(folder, "treatments")
    assert list(found) == ["lines", "ratio", "lower", "upper"]
    assert found["lines"].to_dict() == {WORK: 40, "paint": 20}
    error = np.log(found["upper"] / found["lower"]) / (2 * 1.645)
    assert (np.abs(np.log(found["ratio"] / [0.2, 1])) < 4 * error).all() and (error < 0.35).all()
    rates = table(folder, "rates")
    assert 0.4 < rates["rate"][:40].sum() / rate[:40].sum() < 2
    assert rates["rate"][:40].sum() < 0.7 * rates["conventional_rate"][:40].sum()
    assert (rates["years"] == 4).all()
    assert table(folder, "forecast")["expected"].tolist() == pytest.approx(rates["rate"], rel=0.05)


def test_the_storms_are_found_where_they_were_planted(planted):
    folder, _, truth, wind = planted
    days, lines = table(folder, "days"), table(folder, "adverse")
    assert list(days.index) == list(DATES.astype(str)) and days["forecast"].sum() == 3
    past = ~days["forecast"]
    assert np.abs(np.log(days["expected"] / truth)[past]).mean() < 0.25
    assert days["expected"][past].sum() == pytest.approx(days["recorded"].sum(), rel=0.1)
    assert days["recorded"].between(days["lower"], days["upper"])[past].mean() > 0.92
    storms = np.sort(wind[:-3])[::-1]
    factor = lines["adverse_rate"] / lines["normal_rate"]
    assert 0.55 < factor[::2].mean() / (storms[:73].mean() / storms[73:].mean()) < 1.8
    assert factor[1::2].mean() < 2.2


def test_the_plan_repeats_the_work_on_other_lines(planted):
    plan, ratio = table(planted[0], "plan"), table(planted[0], "treatments")["ratio"][WORK]
    assert len(plan) == 5 and min(plan.index) >= "L040"
    assert plan["saved"].tolist() == pytest.approx((1 - ratio) * plan["rate"], rel=1e-3)


def test_the_crews_go_where_the_wind_does_harm(planted, visit):
    crews, days = (table(planted[0], name) for name in ("district_days", "days"))
    assert list(crews) == ["district", "expected", "lower", "upper"]
    total = crews["expected"].groupby("date").sum()
    assert total.tolist() == pytest.approx(days["expected"][-3:].tolist(), rel=1e-3)
    storm = crews.loc["2021-01-02"].set_index("district")
    assert storm["expected"]["Coast"] > 1.5 * storm["expected"]["Inland"]
    assert (storm["upper"] <= days["upper"]["2021-01-02"] + 1).all()
    gust = pd.read_csv(planted[0].parent / "weather.csv")["gust <i>"][:-3]
    limit = re.search(r"gust <i> at (\d+) or more", read(visit, planted[0]))[1]
    assert 0.02 < (gust >= int(limit)).mean() < 0.07


def test_a_treated_lines_record_names_the_work(planted, visit):
    name = table(planted[0], "treated").query("changed").index[0]
    with visit(planted[0]) as (tab, address, _):
        tab.goto(f"{address}?line={name}")
        text = tab.inner_text("#detail")
    assert f'Treated with "{WORK}", on 2019-01-01' in text and "year, since the work" in text


def test_a_line_that_leaves_the_list_after_work_is_said_to_be_treated(planted):
    moved = table(planted[0], "since").query("list == 'needs attention'")
    said = moved["why"].str.startswith("It has been treated")
    changed = table(planted[0], "treated").query("changed").index
    assert said.tolist() == moved.index.isin(changed).tolist() and said.sum() > 5


def test_work_that_did_nothing_leaves_its_lines_rates_and_fit_agrees(planted):
    folder, rates = planted[0].parent, table(planted[0], "rates")["rate"]
    treated, blind = table(planted[0], "treated"), table(folder / "blind", "rates")["rate"]
    painted = treated.query("treatment == 'paint' and not changed").index
    # By chance the paint may seem to help. Even then, a line that did no better keeps its rate.
    no_better = treated.query("outages_after >= expected_without").index
    assert len(no_better) >= 2 and (rates[no_better] > 0.8 * blind[no_better]).all()
    assert len(painted) >= 5 and treated["changed"][:40].sum() > 20
    assert rates[painted].sum() == pytest.approx(blind[painted].sum(), rel=0.06)
    assert treated["rate"].tolist() == pytest.approx(rates[treated.index].tolist(), rel=1e-3)
    given = [folder / "log.csv", "--lines", folder / "lines.csv", "--out", folder / "fit"]
    assert main(["fit", *map(str, given), "--model", "extended", "--draws", "300"]) == 0
    assert table(folder / "fit", "rates")["rate"].equals(rates)


def test_the_page_says_so(planted, visit):
    text = read(visit, planted[0])
    assert re.search(r"poles\$., 40 lines had \d+ outages, against \d+ expected .* it cut", text)
    assert f'that your past work "{WORK}" showed' in text and "a day with gust <i> at" in text
    assert "A treated line whose records show a change has its rate since" in text
    assert "That test takes no account of the treatments." in text
    assert "clearly more outages with gust <i>." in text and "no clear effect of rain" in text
    assert "the worst is 2021-01-03" in text and "worse than any in the log" in text
    book = openpyxl.load_workbook(planted[0] / "report.xlsx")
    assert book["treatments"]["A2"].value == WORK and book["days"].max_row == len(DATES) + 1


@pytest.mark.parametrize("command", ["report", "book"])
def test_weather_of_other_years_stops_the_command_at_once(command, tmp_path, capsys):
    pd.DataFrame({"date": DATES, "gust": DATES.day}).to_csv(tmp_path / "days.csv")
    assert (
        main([command, "--weather", str(tmp_path / "days.csv"), "--out", str(tmp_path / "o")]) == 2
    )
    assert "They share 0 days" in capsys.readouterr().err
    assert not (tmp_path / "o").exists()


def test_the_weather_file_is_never_replaced(tmp_path, capsys):
    (tmp_path / "days.csv").write_text("date,gust\n")
    assert main(["report", "--weather", str(tmp_path / "days.csv"), "--out", str(tmp_path)]) == 2
    assert "would replace the input" in capsys.readouterr().err
