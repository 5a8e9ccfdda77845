"""Logs that lack the lines that never tripped, against the truth and against a whole list."""

from dataclasses import replace
from itertools import product

import numpy as np
import pandas as pd
from bpa_store import REPEATS, require, write
from scipy import special

import outage_rates
from outage_rates import synthetic
from outage_rates.listing import Listing
from outage_rates.risk import assess
from outage_rates.risk.simulation import Grid
from outage_rates.synthetic.generator import simulated_counts

MODELS = ["pooled", "paper", "extended"]
GRIDS = {  # Lines, years, the mean rate, and momentary outages for each lasting one
    "400 lines, 3 years, log-normal rates around 0.2": (400, 3, 0.2, 0),
    "400 lines, 3 years, Gamma rates around 0.2": (400, 3, 0.2, 0),
    "400 lines, 2 years, 0.5, with momentary rows": (400, 2, 0.5, 1),
    "40 lines, 2 years, 0.5": (40, 2, 0.5, 0),
}


def _fit(records, counts, model):
    fit = outage_rates.fit(counts, model, cache=records.cache)
    require(fit.convergence.converged)
    return fit


def _simulated(name, seed):
    size, years, mean, momentary = GRIDS[name]
    lines, rng = synthetic.fictional_grid(size), np.random.default_rng([seed, size])
    own = rng.gamma(1.2, 1, size) if "Gamma" in name else rng.lognormal(0, 0.7, size)
    rate = own * lines["length_miles"] ** 0.25
    rate *= mean / rate.mean()
    counts = simulated_counts(lines, rng.poisson(np.outer(rate, np.ones(years))))
    others = lines.index[rng.poisson(momentary * years * rate) > 0]
    counts = replace(counts, listing=Listing(other_rows=dict.fromkeys(others, 1)))
    return rate, counts.select_lines(others.union(lines.index[counts.totals > 0]))


def simulated_logs(records):
    rows = []
    for name, model, seed in product(GRIDS, MODELS, range(100, 100 + REPEATS // 2)):
        rate, counts = _simulated(name, seed)
        fit, truth = _fit(records, counts, model), rate[counts.lines.index]
        table = fit.table()
        rows.append(
            {
                "Grid": name,
                "Model": model,
                "Counts over truth": table["conventional_rate"].sum() / truth.sum(),
                "Rates over truth": table["rate"].sum() / truth.sum(),
                "Coverage": truth.between(table["lower"], table["upper"]).mean(),
                "Grid's total over truth": (table["rate"].sum() + fit.unseen_rate.mean())
                / rate.sum(),
            }
        )
    cases = pd.DataFrame(rows).groupby(["Grid", "Model"], sort=False)
    table = cases.mean()
    table.insert(2, "Its SD over the logs", cases["Rates over truth"].std())
    caption = f"Simulated logs, mean of {REPEATS // 2} of each kind"
    write("simulated-logs", table, caption, {"Coverage": ".1%"})


def _two_years(records, first, *, momentary=False):
    log = pd.read_csv(records.folder / "bpa_2016_2021_automatic.csv", dtype=str)
    year = pd.to_datetime(log["Out Datetime"], format="%m/%d/%Y %H:%M").dt.year
    lasting = momentary | ~log["Duration (minutes)"].isin(["0", "1"])
    return outage_rates.load(log[year.between(first, first + 1) & lasting])


def _real(records):
    """Each log alone, and the same years with a whole list."""
    for momentary, first in product([False, True], [2016, 2018, 2020]):
        whole = replace(records.recent.select_years([first, first + 1]), listing=None)
        name = f"BPA, {first}-{first + 1}" + ", with momentary rows" * momentary
        yield name, _two_years(records, first, momentary=momentary), whole
    folder = records.folder / "other" / "pge"
    given = {"columns": {"start": "FNL"}, "period": "2021-07-28..2022-11-30, 2023"}
    whole = outage_rates.load(folder / "log", lines=folder / "inventory.csv", **given)
    yield "PG&E, 2021-2023", outage_rates.load(folder / "log", **given), whole
    folder, columns = records.folder / "other" / "kitchener", {"start": "INCIDENT_DATE"}
    given = {"where": ["BREAK_TYPE=MAIN", "ASSET_EXISTS=Y"], "period": "1997-2022"}
    alone = outage_rates.load(folder / "breaks.csv", columns=columns | {"line": "ASSETID"}, **given)
    columns |= {"line": ["ASSETID", "WATMAINID"], "in_service": "INSTALLATION_DATE"}
    given |= {"columns": columns | {"length": "Shape__Length"}, "length_unit": "metres"}
    whole = outage_rates.load(folder / "breaks.csv", lines=folder / "mains.csv", **given)
    yield "Kitchener, 1997-2022", alone, whole


def real_logs(records):
    rows = {}
    for name, alone, whole in _real(records):
        both = alone.lines.index.intersection(whole.lines.index)
        row = {"Lines named": f"{len(both):,} of {len(whole.lines):,}"}
        for model in MODELS:
            ours, theirs = (
                _fit(records, each, model).rates[both].mean() for each in (alone, whole)
            )
            row[model.capitalize()] = ours.sum() / theirs.sum()
        plain = _fit(records, replace(alone, listing=None), "extended").rates[both].mean()
        rows[name] = row | {"Extended, not conditioned": plain.sum() / theirs.sum()}
    caption = "The sum of the named lines' rates from the log alone, over that with a whole list"
    write("real-logs", pd.DataFrame(rows).T, caption)


def other_years(records):
    """What two years of lasting outages foretell of the same lines in the other four."""
    rows = {}
    for first in (2016, 2018, 2020):
        alone = _two_years(records, first)
        rest = records.recent.select_years(set(records.recent.years) - set(alone.years))
        came, fit = rest.totals[alone.lines.index], _fit(records, alone, "extended")
        plain = _fit(records, replace(alone, listing=None), "extended")
        rate, wrong = (each.rates.mean().astype(float) for each in (fit, plain))
        risk = assess(alone, rates=fit)
        joint = Grid(alone.lines, ()).replay(rest.select_lines(came.index)).together.sum() / 4
        rows[f"{first}-{first + 1}"] = {
            "Named lines: recorded then": alone.totals.sum() / 2,
            "Named lines: expected": rate.sum(),
            "Named lines: in the other years": came.sum() / 4,
            "Other lines: expected": fit.unseen_rate.mean(),
            "Other lines: in the other years": (rest.totals.sum() - came.sum()) / 4,
            "Top ten: expected": rate.nlargest(10).sum(),
            "Top ten: in the other years": came[rate.nlargest(10).index].sum() / 4,
            "Joint outages: recorded then": risk.pairs["together_recorded"].sum(),
            "Joint outages: expected": risk.pairs["together"].sum(),
            "Joint outages: in the other years": joint,
            "Deviance": f"{2 * special.kl_div(came, 4 * rate).mean():.2f}",
            "Deviance, not conditioned": f"{2 * special.kl_div(came, 4 * wrong).mean():.2f}",
        }
    caption = "Outages a year, from two years of BPA's lasting outages with no inventory"
    write("other-years", pd.DataFrame(rows), caption, ".0f")


PARTS = [simulated_logs, real_logs, other_years]
