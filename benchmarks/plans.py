"""The test of a plan: how much of the later years' harm fell on the lines that it chose."""

from itertools import product

import numpy as np
import pandas as pd
from bpa_store import require, write
from pge import feeders

import outage_rates
from outage_rates import risk
from outage_rates.decisions import planning
from outage_rates.records import select_cause
from outage_rates.validation.backtesting import as_known

TIES = 50  # Random orders, over which the rivals' ties are averaged


def filled(worth, costs, amount, rng):
    """Going down the list, each line that still fits."""
    picked = []
    for line in worth.sample(frac=1, random_state=rng).sort_values(kind="stable").index[::-1]:
        if costs[line] <= amount:
            picked.append(line)
            amount -= costs[line]
    return picked


def harms(counts):
    hours = (counts.outages["duration_minutes"] / 60).groupby(counts.outages["line"]).sum()
    return {"outages": counts.totals, "hours": hours.reindex(counts.lines.index, fill_value=0)}


def judged(counts, seen, later, budgets, measures, cache):
    past, rng = as_known(counts, seen), np.random.default_rng(0)
    fit, repairs = outage_rates.fit(past, "extended", cache=cache), risk.fit_repairs(past)
    require([fit.convergence.converged, repairs.convergence.converged])
    serving = past.in_service.index[past.in_service]
    rate = fit.rates.mean().astype(float)[serving]
    expected = {"outages": rate, "hours": rate * repairs.hours().mean()[serving]}
    recorded, came = harms(past), harms(counts.select_years(later))
    for measure, text in product(measures, budgets):
        budget = planning.Budget.parse(text, past)
        costs = budget.costs(past)[serving].dropna()
        rivals = {
            "By record": (recorded[measure] / costs).dropna(),
            "By length": past.lines["length_miles"][costs.index],
        }
        if budget.unit != "lines":
            rivals["By rate per mile"] = (expected[measure] / costs).dropna()
        harm = expected[measure] * planning.mendable(rate, past, budget)
        lists = {"Plan": [planning.chosen(harm, costs, budget.amount)]}
        for name, worth in rivals.items():
            lists[name] = [filled(worth, costs, budget.amount, rng) for _ in range(TIES)]
        share = came[measure] / came[measure].sum()
        cells = {}
        for name, each in lists.items():
            cells[name] = f"{np.mean([share[lines].sum() for lines in each]):.1%}"
            if budget.unit != "lines":
                cells[name] += f" ({np.mean([*map(len, each)]):.0f})"
        yield (text, measure), cells


def plans(records):
    usual, large = ["20 lines", "300 miles"], ["100 lines", "3,000 miles"]
    years, both = ([2016, 2017, 2018], [2019, 2020, 2021]), ["outages", "hours"]
    route = select_cause(records.recent, ["lightning", "weather", "vegetation"])
    cases = {
        "BPA": (records.recent, *years, usual, both),
        "BPA, route causes": (route, *years, usual[1:], both[:1]),
        "PG&E": (feeders(records), [2021, 2022], [2023], large, both),
    }
    rows = {
        (name, *key): cells
        for name, case in cases.items()
        for key, cells in judged(*case, records.cache)
    }
    table = pd.DataFrame.from_dict(rows, orient="index").fillna("")
    caption = "Share of the later outages or hours that fell on the chosen lines (and their number)"
    write("plans", table.rename_axis(["Records", "Budget", "Of"]), caption)


PARTS = [plans]
