"""The test on a second utility: PG&E's feeders, fitted on 2021-2022 and judged on 2023."""

from dataclasses import replace

import pandas as pd
from bpa_store import require, write
from scipy import special

import outage_rates
from outage_rates.listing import Listing

STEADY = ["length", "voltage", "years"]


def forecasts(past, cache):
    """Each model's rates, and the extended model's SD of lasting differences."""
    alike = replace(past, lines=past.lines.assign(length_miles=1.0))
    cases = {
        "Pooled": (past, "pooled", {}),
        "Paper": (past, "paper", {}),
        "Paper, without length": (alike, "paper", {}),
        "Extended": (past, "extended", {}),
        "Extended, without overdispersion": (past, "extended", {"terms": STEADY}),
    }
    fits = {
        name: outage_rates.fit(counts, model, cache=cache, **options)
        for name, (counts, model, options) in cases.items()
    }
    require([each.convergence.converged for each in fits.values()])
    rates = pd.DataFrame({name: each.rates.mean() for name, each in fits.items()})
    return rates, fits["Extended"].parameters["sigma"].mean()


def saved(rates, sigma, came):
    """The share of the pooled model's deviance, once every forecast has the total that came."""
    expected = (rates := rates.loc[came.index].astype(float)) / rates.sum() * came.sum()
    deviance = expected.apply(lambda each: 2 * special.kl_div(came, each))
    gain = 100 * deviance.rsub(deviance["Pooled"], axis=0) / deviance["Pooled"].mean()
    found = {name: f"{each.mean():+.1f} ({each.sem():.1f})" for name, each in gain.items()}
    del found["Pooled"]
    sizes = {"Feeders judged": f"{len(came):,}", "The extended model's σ": f"{sigma:.2f}"}
    return found | sizes


def feeders(records):
    folder = records.folder / "other" / "pge"
    return outage_rates.load(
        folder / "log",
        lines=folder / "inventory.csv",
        columns={"start": "FNL"},
        period="2021-07-28..2022-11-30, 2023",
    )


def pge(records):
    counts = feeders(records)
    past, came = counts.select_years([2021, 2022]), counts.yearly[2023]
    busy = past.totals.index[past.totals > 0]
    whole = forecasts(past, records.cache)
    columns = {
        "All feeders": saved(*whole, came),
        "Busy ones, fitted with all": saved(*whole, came[busy]),
        "Busy ones, fitted alone": saved(
            *forecasts(replace(past.select_lines(busy), listing=Listing()), records.cache),
            came[busy],
        ),
    }
    write("pge", pd.DataFrame(columns), "Deviance of 2023 saved against the pooled model, % (SE)")


PARTS = [pge]
