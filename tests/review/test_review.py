"""The annual review, against right values, brute force and simulated truths."""

import numpy as np
import pandas as pd
import pytest
from helpers import ROOT, SIGMAS, assert_share, real
from scipy import integrate, stats

from outage_rates import load
from outage_rates.records import group_causes, select_cause
from outage_rates.review import unusual
from outage_rates.review.summary import review
from outage_rates.risk.simulation import Grid

INPUTS = ROOT / "tests" / "records" / "inputs"


def log_of(*rows):
    return pd.DataFrame(rows, columns=["line", "start", "duration_minutes", "cause"])


@pytest.mark.parametrize("options", [{}, {"keep_momentary": True}, {"keep_repeats": True}])
def test_bpas_right_values_under_any_rules(options):
    found = review(load(real("bpa_2016_2021_automatic.csv"), **options), group_causes)
    right = {115: (155, 3118, 502, 541, 807, 2.68), 230: (160, 5065, 380, 397, 445, 1.25)}
    for kv, (lines, miles, counted, every, momentary, per_100) in right.items():
        rows = found.table.xs("voltage").xs(f"{kv} kV")
        assert (rows["lines"].max(), round(rows["miles"].max())) == (lines, miles)
        assert rows["sustained"].sum() == (every if "keep_repeats" in options else counted)
        assert (rows["sustained"] + rows["repeats"]).sum() == every
        assert rows["momentary"].sum() == momentary
        if not options:
            assert rows["sustained_per_100_miles"].mean() == pytest.approx(per_100, abs=0.005)
    if not options:
        worst = found.days["sustained"][:3].rename(lambda day: f"{day:%F}").to_dict()
        assert worst == {"2020-09-07": 20, "2020-09-08": 20, "2021-01-13": 15}
        assert found.trends.to_dict() == {("cause", "vegetation"): "rose"}


def test_bpas_hours(bpa_recent):
    trips = bpa_recent.trips
    hours = trips["duration_minutes"] / 60
    # Of a line's two records in one minute, the right value counts the shorter. We keep both.
    shortest = hours[~trips["momentary"]].groupby([trips["line"], trips["start"]]).transform("min")
    assert round(shortest[trips["counted"]].sum()) == 35_188

    assert round(hours[~trips["momentary"]].sum()) == 37_213
    assert bpa_recent.outages["still_out"].sum() == 1


def test_a_lockout_counts_once_with_all_of_its_time():
    counts = load(INPUTS / "lockout.csv")
    assert counts.totals.to_dict() == {"Marlow-Tansy": 1, "Tansy-Quill": 2}
    assert counts.outages["duration_minutes"].tolist() == [2882, 60, 120]
    assert review(counts, None).table["hours_out"].item() == pytest.approx(3062 / 60)
    grid = Grid(counts.lines, ["Tansy"])
    replay, marlow = grid.replay(counts), grid.network.buses.get_loc("Marlow")
    assert (replay.cut_offs[marlow], replay.yearly["outages"].item()) == (1, 3)
    assert replay.hours[marlow] == pytest.approx(2882 / 60)
    for part in (select_cause(counts, "weather"), load(INPUTS / "lockout.csv", cause="wind")):
        assert part.outages["duration_minutes"][0] == 2882
        assert part.trips["repeat"].sum() == 1


def test_the_replay_puts_a_repeat_where_it_was():
    log = log_of(
        ("A-B No 1", "2021-01-04 06:00", 2, ""),
        ("A-B No 2", "2021-01-04 06:30", 60, ""),  # Between the two, so it meets neither
        ("A-B No 1", "2021-01-04 12:00", 2880, ""),
        ("A-B No 2", "2021-01-06 11:00", 120, ""),
    )
    counts = load(log)
    replay = Grid(counts.lines, ["A"]).replay(counts)
    assert (replay.together.item(), replay.hours[1]) == (1, pytest.approx(1))


def test_repeats_that_overlap_have_no_time_of_day_or_have_not_ended():
    log = log_of(
        ("Overlapping", "2021-03-01 10:00", 60, ""),
        ("Overlapping", "2021-03-01 10:30", 60, ""),
        ("Undated", "2021-03-02", 20, ""),
        ("Undated", "2021-03-02", 30, ""),
        ("Open", "2021-12-30 10:00", 5, ""),
        ("Open", "2021-12-30 12:00", "still out", ""),
    )
    counts = load(log)
    assert counts.outages["duration_minutes"].fillna(-1).tolist() == [90, 50, -1]
    assert counts.outages["still_out"].tolist() == [False, False, True]
    assert review(counts, None).table["hours_out"].item() == pytest.approx(36 + 145 / 60)


def test_every_figure_is_that_of_a_minute_by_minute_count():
    rng, names = np.random.default_rng(0), ["A-B", "B-C", "C-D"]
    first = pd.Timestamp("2019-01-01")
    begin = np.sort(rng.choice(np.arange(1, 731 * 1440, 1440) + 600, 150) + rng.permutation(150))
    begin = np.r_[begin, 364 * 1440 + 7]  # Over the new year
    minutes = np.r_[rng.choice([0, 1, 30, 3000, 20_000], 150), 5000]
    line, cause = rng.choice(names, 151), rng.choice(["Ice", "Tree"], 151)
    log = log_of(*zip(line, first + pd.to_timedelta(begin, "min"), minutes, cause, strict=True))
    lines = {
        "line": names,
        "kV": [115, 115, 230],
        "km": [100, 50, 20],
        "districts": ["N", "N,S", "S"],
    }
    table = review(load(log, lines=pd.DataFrame(lines), period="2019-2020"), group_causes).table

    out = {name: np.zeros(800 * 1440, bool) for name in names}
    for name, at, length in zip(line, begin, minutes, strict=True):
        out[name][at : at + length] |= length > 1
    groups = {
        ("system", "all"): names,
        ("voltage", "115 kV"): names[:2],
        ("district", "S"): names[1:],
    }
    for (by, group), members in groups.items():
        km = sum(lines["km"][names.index(name)] for name in members)
        for year, span in {2019: range(365 * 1440), 2020: range(365 * 1440, 731 * 1440)}.items():
            theirs = np.isin(line, members) & (begin >= span.start) & (begin < span.stop)
            long = theirs & (minutes > 1)
            sustained = len(set(zip(line[long], begin[long] // 1440, strict=True)))
            hours = sum(out[name][span.start : span.stop].sum() for name in members) / 60
            wanted = {
                "sustained": sustained,
                "momentary": (theirs & ~long).sum(),
                "hours_out": hours,
            }
            wanted |= {"sustained_per_line": sustained / len(members), "lines": len(members)}
            wanted |= {"sustained_per_100_km": 100 * sustained / km}
            wanted |= {"availability": 1 - hours * 60 / len(span) / len(members)}
            assert table.loc[(by, group, year), list(wanted)].to_dict() == pytest.approx(wanted)
    for name in ("sustained", "momentary", "hours_out"):
        assert table.xs("cause")[name].sum() == pytest.approx(table.xs("system")[name].sum())


def test_a_storm_is_set_apart():
    days = pd.date_range("2020-01-01 10:00", periods=70, freq="5D")
    rows = [(f"L{i % 9}", day, 60, "Bird") for i, day in enumerate(days)]
    rows += [(f"L{i}", "2020-06-02 10:00", 600, "Wind") for i in range(9)]
    found = review(load(log_of(*rows)), group_causes)
    assert found.days[found.days["major"]].to_numpy().tolist() == [[9, True, 90, "Wind", 9]]
    year = found.table.xs("system").iloc[0]
    assert year[["sustained", "sustained_ordinary_days"]].tolist() == [79, 70]
    assert year[["hours_out", "hours_out_ordinary_days"]].tolist() == [160, 70]


def test_the_normal_range_is_the_predictive_distribution_by_quadrature():
    number, size = np.array([3.0, 9, 4]), np.array([1, 0.8, 1])
    mean = np.geomspace(1e-3, 1e6, 4000)[:, None]
    shape = (0.2 * np.exp(0.8 * unusual._Z[:, 0])) ** -2
    chance, prior = shape / (shape + mean), stats.norm.pdf(unusual._Z[:, 0])
    weight = prior * (mean * (1 + mean / shape)) ** -0.5 * mean
    for n, each in zip(number, size, strict=True):
        weight = weight * stats.nbinom.pmf(n, shape * each, chance)
    total = integrate.trapezoid(weight.sum(axis=1))
    exact = [
        integrate.trapezoid((weight * stats.nbinom.pmf(n, shape, chance)).sum(axis=1)) / total
        for n in range(25)
    ]
    assert unusual.predictive(number, size, 0)[:25] == pytest.approx(exact, abs=1e-4)


def table_of(yearly):
    index = pd.MultiIndex.from_product(
        [["cause"], list(map(str, range(len(yearly)))), range(yearly.shape[1])],
        names=["by", "group", "year"],
    )
    return pd.DataFrame({"sustained": np.ravel(yearly), "line_years": 1.0}, index)


def test_steady_groups_seldom_raise_an_alarm_and_changed_ones_do():
    """Each group's years differ by a log-normal factor, which is not the model's own Gamma."""
    rng, years, repeats = np.random.default_rng(0), list(range(6)), 150
    alarms, trends, inside = [], [], []
    for _ in range(repeats):
        spread = rng.lognormal(np.log(0.2), 0.6, (10, 1))
        yearly = rng.poisson(rng.choice([4, 15, 60], (10, 1)) * rng.lognormal(0, spread, (10, 6)))
        ranges = unusual.normal_ranges(table := table_of(yearly), years).join(table)
        alarms.append((ranges["verdict"] != "normal").any())
        trends.append(len(unusual.trends(table, years)) > 0)
        inside.append(
            ranges["sustained"].between(ranges["normal_lower"], ranges["normal_upper"]).mean()
        )
    assert max(sum(alarms), sum(trends)) <= stats.binom.isf(1e-6, repeats, unusual.FALSE_ALARM)
    assert np.mean(inside) > 0.95 - SIGMAS * stats.sem(inside)

    planted = [[20, 22, 19, 21, 20, 90], [5, 60, 9, 70, 20, 90], [60, 55, 65, 58, 61, 2]]
    table = table_of(np.array([*planted, [10, 20, 30, 40, 50, 60]]))
    assert unusual.normal_ranges(table, years)["verdict"].tolist() == [
        "high",
        "normal",
        "low",
        "normal",
    ]
    assert unusual.trends(table, years)["cause", "3"] == "rose"


def test_a_part_year_is_not_judged_and_a_silent_month_is_named(demo):
    log = demo.outages.query("start.dt.year > 2010")
    part = review(load(log, period="2011-01-01..2014-06-30"), None)
    assert part.whole_years == [2011, 2012, 2013]
    assert part.judged.empty
    busy = demo.trips[demo.trips["start"].dt.strftime("%Y-%m") != "2003-12"]
    counts = load(busy[log.columns[:4]], period="2001-2014")
    assert review(counts, None).silent_months(counts.calendar) == ["2003-12"]


def test_a_table_of_counts_has_only_what_it_gives():
    counts = load(pd.DataFrame({"line": ["A", "B"], "2020": [1, 3], "2021": [0, None]}))
    table = review(counts, None).table
    assert table[["lines", "sustained", "sustained_per_line"]].to_numpy().tolist() == [
        [2, 4, 2],
        [1, 0, 0],
    ]
    assert table[["miles", "momentary", "hours_out", "availability"]].isna().all(axis=None)


def test_a_length_that_was_filled_in_adds_no_miles():
    lines = pd.DataFrame({"line": list("ABC"), "miles": [10, 40, None], "kv": [115, 230, None]})
    log = pd.DataFrame({"line": list("ACC"), "start": ["2021-01-13", "2021-05-13", "2021-12-13"]})
    table = review(load(log, lines=lines), None).table.droplevel("year")
    whole = table.loc["system", "all"]
    assert (whole["miles"], whole["sustained"], whole["sustained_per_100_miles"]) == (50, 3, 2)
    assert table.loc["voltage", "sustained"].to_dict() == {
        "115 kV": 1,
        "230 kV": 0,
        "no voltage": 2,
    }


def test_hours_are_judged_with_few_false_alarms_however_long_their_tail():
    rng, years, verdicts = np.random.default_rng(0), [1, 2, 3, 4, 5], []
    for _ in range(300):
        year = np.repeat(years, rng.poisson(100 * rng.lognormal(0, 0.15, 5)))
        trips = pd.get_dummies(year).mul(rng.lognormal(1, 2.2, len(year)), axis=0)
        index = pd.MultiIndex.from_product([["system"], ["all"], years])
        table = pd.DataFrame({"hours_out": trips.sum().to_numpy(), "line_years": 1.0}, index)
        verdicts.append(unusual.normal_hours(table, trips, years)["hours_verdict"].item())
    assert_share(np.mean(np.array(verdicts) != "normal"), 0.05, 300)
    table.iloc[-1, 0] = 30 * table.iloc[:-1, 0].max()
    assert unusual.normal_hours(table, trips, years)["hours_verdict"].item() == "high"


def test_the_system_is_judged_by_itself_and_a_group_among_the_others():
    groups = [("system", "all"), *(("district", n) for n in range(30))]
    index = pd.MultiIndex.from_tuples(
        [(*g, y) for g in groups for y in range(5)], names=["by", "group", "year"]
    )
    table = pd.DataFrame({"sustained": [200, 230, 210, 220, 135] * 31, "line_years": 1.0}, index)
    ranges = unusual.normal_ranges(table, list(range(5)))
    assert (ranges["normal_lower"] > 135).all()
    assert ranges["verdict"].tolist() == ["low"] + ["normal"] * 30
