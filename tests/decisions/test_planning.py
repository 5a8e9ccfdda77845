"""Choosing lines within a budget, against brute force and planted truths."""

from dataclasses import replace
from itertools import combinations

import numpy as np
import pandas as pd
import pytest
from helpers import assert_share, lines_of

from outage_rates import Counts, InputError, load
from outage_rates.decisions.planning import Budget, chosen, ends, mean_impacts, mendable
from outage_rates.synthetic.generator import simulated_counts


def grid(miles, rates, years=10):
    lines = lines_of(*[("AB", each) for each in miles]).set_axis(map(str, range(len(miles))))
    yearly = np.random.default_rng(0).poisson(np.asarray(rates)[:, None], (len(miles), years))
    return simulated_counts(lines, yearly)


@pytest.mark.parametrize(
    ("text", "meant"),
    [("20 lines", (20, "lines")), ("1 Line", (1, "lines")), ("1,500mi", (1500, "miles"))],
)
def test_budgets(text, meant, small):
    assert Budget.parse(text, small) == Budget(*meant)


@pytest.mark.parametrize(
    "text", ["20", "0 lines", "2.5 lines", "$20", "1,5 km", "9 feet", "9 pumps"]
)
def test_what_is_no_budget(text, small):
    with pytest.raises(InputError, match="Cannot use --budget"):
        Budget.parse(text, small)


def test_miles_need_lengths_and_km_are_converted(small):
    with pytest.raises(InputError, match="needs lengths"):
        Budget.parse("9 miles", Counts.from_totals([1], [1]))
    in_km = Budget(1, "km").costs(small)
    assert in_km.tolist() == pytest.approx((1.609344 * small.lines["length_miles"]).tolist())


def test_a_number_of_lines_gets_the_best_of_all_sets():
    harm = pd.Series(np.random.default_rng(0).random(8), list("01234567"))
    best = max(combinations(harm.index, 3), key=lambda some: harm[list(some)].sum())
    assert set(chosen(harm, 0 * harm + 1, 3)) == set(best)


@pytest.mark.parametrize("truth", [3, 30])
def test_the_ends_are_found_and_miles_are_not_spent_on_stubs(truth):
    miles = np.tile([1.0, 20, 50], 200)
    rates = 0.04 * (truth + miles)
    rates[1:30:3] += 0.04 * 20 * 2  # Ten lines have a bad route, and ten stubs have bad ends.
    rates[0:30:3] += 0.04 * truth * 3
    counts, rate = grid(miles, rates, 30), pd.Series(rates, map(str, range(600)))
    assert ends(counts) == pytest.approx(truth, rel=0.4)
    budget = Budget(205, "miles")
    harm = rate * mendable(rate, counts, budget)
    assert (rates / miles).argmax() == 0 and harm["0"] < 0.1
    picked = chosen(harm, budget.costs(counts), 205)
    assert set(picked[:10]) == set(map(str, range(1, 30, 3)))
    unknown = replace(counts, filled={"length_miles": ("1",)})
    assert "1" not in chosen(harm, budget.costs(unknown), 205)


def test_work_on_the_route_does_not_reach_trouble_from_elsewhere():
    log = pd.DataFrame(
        {"line": list("AB") * 30, "start": pd.date_range("2020", periods=60, freq="5D")}
    )
    counts = load(log.assign(cause=["RAS Initiated", "Tree"] * 30, miles=80))
    reach = mendable(pd.Series({"A": 30.0, "B": 30.0}), counts, Budget(80, "miles"))
    assert reach["A"] == 0 and reach["B"] > 0.8


def test_pooled_impacts_beat_each_lines_own_mean_and_hold_the_truth():
    rng = np.random.default_rng(0)
    truth, line = rng.gamma(3, 100, 400), np.arange(400).repeat(rng.integers(1, 8, 400))
    log = pd.DataFrame({"line": line, "CMI": rng.exponential(truth[line])})
    log["start"] = pd.Timestamp("2020") + pd.to_timedelta(np.arange(len(log)) % 366, "D")
    drawn = mean_impacts(load(log, columns={"impact": "CMI"}), 2000, rng)[
        list(map(str, range(400)))
    ]
    own = log.groupby("line")["CMI"].mean().to_numpy()
    assert np.mean((drawn.mean() - truth) ** 2) < 0.8 * np.mean((own - truth) ** 2)
    inside = (drawn.quantile(0.025) < truth) & (truth < drawn.quantile(0.975))
    assert_share(inside.mean(), 0.93, 400)


def test_an_outage_answers_for_its_same_day_repeats():
    starts = ["2020-03-01 10:00", "2020-03-01 15:00", "2020-04-01 10:00"]
    log = pd.DataFrame({"line": "A", "start": starts, "Lost": ["1,200.5", "7", ""]})
    impact = load(log, columns={"impact": "Lost"}).outages["impact"]
    assert impact.tolist() == pytest.approx([1207.5, np.nan], nan_ok=True)
    with pytest.raises(InputError, match=r"row .*Lost"):
        load(log.assign(Lost=["1", "many", "2"]), columns={"impact": "Lost"})
