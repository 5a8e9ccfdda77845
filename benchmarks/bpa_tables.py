"""The tables of "Results on BPA's records", and the figure of the backtests."""

from dataclasses import replace

import numpy as np
import pandas as pd
from bpa_store import EXTRACT, OUT, REPEATS, checked, panels, save, write
from chapters import definitions
from scipy import stats

import outage_rates
from outage_rates import decisions, estimates, plots, synthetic, validation
from outage_rates.models.extended import DEFAULT_TERMS
from outage_rates.records import select_cause
from outage_rates.records.audit import tally
from outage_rates.scaling import covariates
from outage_rates.validation.jobs import run_all
from outage_rates.validation.studies import planted_history

SCHEMES = {"One year predicts the next": {"window": 1}, "All earlier years": {"folds": 4}}
PARAMETERS = {
    "alpha": "Gamma shape, α",
    "m": "Intercept, m",
    "beta_L": "Length slope",
    "beta_V": "Voltage slope",
    "sigma2": "Variance, σ²",
    "w": "Weight of districts, w",
}


def gain(summary, baseline):
    """Deviance saved, in percent, with its standard error."""
    scale = 100 / summary.loc[baseline, "deviance"]
    return [
        f"{100 - scale * value:+z.1f} ({scale * error:.1f})" if error > 0 else "–"
        for value, error in zip(summary["deviance"], summary["deviance_se"], strict=True)
    ]


def paper_numbers(records):
    chapter = definitions("replication")
    numbers = chapter.our_numbers(records.old, repeats=REPEATS, cache=records.cache).dropna()
    numbers.to_csv(OUT / "paper-numbers-1999.csv", float_format="%.4g")


def fits(records):
    columns = {}
    for name, counts in records.both.items():
        fit = records.fit(counts)
        table, plain, draws = fit.table(), estimates.conventional(counts), fit.parameters
        columns[name] = {
            "Lines": f"{len(table)}",
            "Outages counted": f"{table['outages'].sum():,}",
            "Lines with none counted": f"{(table['outages'] == 0).sum()}",
            "Mean rate": f"{table['rate'].mean():.2f}",
            "Lowest and highest": f"{table['rate'].min():.2f}, {table['rate'].max():.2f}",
            "Median κ": f"{table['kappa'].median():.1f}",
            "Median SD ratio": f"{estimates.sd_ratios(table['sd'], plain['sd']).median():.2f}",
            **{
                label: f"{draws[each].mean():.2f} ({draws[each].std():.2f})"
                for each, label in PARAMETERS.items()
            },
            "Worst R-hat": f"{fit.convergence.r_hat:.3f}",
            "Least ESS": f"{min(fit.convergence.ess_bulk, fit.convergence.ess_tail):,.0f}",
        }
    table = pd.DataFrame(columns)
    write("fits", table, "The paper's model, with parameters as posterior mean (SD)")
    parameters = table.loc[list(PARAMETERS.values())].set_axis(list(PARAMETERS))
    parameters.add_prefix("BPA ").to_csv(OUT / "parameters.csv")


def causes(records):
    counts, rows = records.recent, {}
    step = np.log(2) / covariates(counts.lines).scales["x_L"]
    for cause in ["lightning", "vegetation", "equipment"]:
        part = select_cause(counts, cause)
        factor = np.exp(step * records.fit(part).parameters["beta_L"])
        rows[cause.capitalize()] = {
            "Outages": f"{part.totals.sum()}",
            "Factor": f"{factor.median():.2f}",
            "95% interval": "{:.2f} to {:.2f}".format(*factor.quantile([0.025, 0.975])),
        }
    write("causes", pd.DataFrame(rows).T, "What doubling the length does to a rate, in 2016-2021")


def jeffreys(past, exposure):
    """Each line alone, with the first chapter's prior of half an outage."""
    shape = past.totals + 0.5
    mean = shape / past.years_observed * exposure
    return estimates.Forecast(mean.to_frame().T, shape.to_numpy())


def backtest(records):
    figure, axes = panels(
        "Forecasts of unseen years: gain over plain shrinkage", 2, height=2.9, sharey=True
    )
    rivals = {"Conventional": None, "Jeffreys": jeffreys} | validation.ESTIMATORS
    rivals |= {
        name: validation.bayesian(name.lower(), cache=records.cache)
        for name in ["Paper", "Extended"]
    }
    for number, (scheme, folds) in enumerate(SCHEMES.items()):
        scores = checked(validation.backtest(records.recent, rivals, **folds))
        summary = validation.compare(scores).rename_axis(None)
        shown = summary[["deviance", "log_score", "rmse", "coverage", "caught"]]
        shown.columns = ["Deviance", "Log score", "RMSE", "Coverage", "Caught"]
        shown.insert(1, "Saved, % (SE)", gain(summary, "Shrinkage"))
        formats = dict.fromkeys(shown, ".3f") | {"Coverage": ".1%", "Caught": ".1%"}
        caption = f"{scheme}, on 2016-2021 ({scores['year'].nunique()} folds)"
        write(f"backtest-{number + 1}", shown, caption, formats)
        plots.gains(axes[number], summary.loc["Shrinkage":], "Shrinkage")
        axes[number].set_title(scheme)
    save(figure, "backtest", f"Records: BPA, {EXTRACT}. Bars: 2 standard errors")


def ablation(records):
    variants = {"Extended": DEFAULT_TERMS}
    variants |= {f"Without {term}": set(DEFAULT_TERMS) - {term} for term in DEFAULT_TERMS}
    del variants["Without covariates"]  # These records have none.
    variants |= {f"With {term}": {*DEFAULT_TERMS, term} for term in ["districts", "network"]}
    rivals = {
        name: validation.bayesian("extended", terms=terms, cache=records.cache)
        for name, terms in variants.items()
    }
    columns = {}
    for scheme, folds in SCHEMES.items():
        scores = checked(validation.backtest(records.recent, rivals, **folds))
        columns[scheme] = gain(validation.compare(scores, "Extended"), "Extended")
    caption = "Deviance saved against the default extended model on 2016-2021, % (SE)"
    write("ablation", pd.DataFrame(columns, list(rivals)).drop("Extended"), caption)


def half_years(records):
    """1999 as two half-years, filed as the years 1999 and 2000."""
    old = records.old
    start = old.outages["start"]
    outages = old.outages.assign(start=start.where(start.dt.month <= 6, pd.Timestamp("2000-07-01")))
    exposure = pd.DataFrame(0.5, old.lines.index, pd.Index([1999, 2000], name="year"))
    halves = replace(old, outages=outages, yearly=tally(outages, exposure), exposure=exposure)
    summary = validation.compare(checked(validation.backtest(halves))).iloc[2:].rename_axis(None)
    shown = pd.DataFrame(
        {"Deviance": summary["deviance"], "Saved, % (SE)": gain(summary, "Shrinkage")}
    )
    write("half-years", shown, "January to June 1999 predicts July to December", ".3f")


def simulations(records):
    headings = {"error_sd": "Error SD", "conventional_error_sd": "Conventional error SD"}
    headings |= {"sd_ratio": "SD ratio", "coverage": "Coverage"}
    designs = {
        "Held at 1": (synthetic.Truth(a=1e6), [1, 5, 100], ["paper"]),
        "Once per line": (synthetic.Truth(), [1, 5, 100], ["paper"]),
        "Every year": (synthetic.Truth(yearly_g=True), [5, 14], ["paper", "extended"]),
    }
    parts = {}
    for name, (truth, years, models) in designs.items():
        study = validation.synthetic_study(
            records.old.lines, years, range(REPEATS), truth, models, cache=records.cache
        )
        parts[name] = validation.summarise_study(checked(study)).groupby(["years", "model"]).mean()
    shown = pd.concat(parts, names=["G", "Years", "Model"])[list(headings)]
    caption = f"Simulated counts on the 1999 network, mean of {REPEATS} seeds"
    write("simulations", shown.rename(columns=headings), caption, {"Coverage": ".1%"})


def borrowing(records):
    recent, earlier, rows = records.recent, records.fit(records.old), {}

    def borrowed(past, exposure):
        priors = decisions.borrow_priors(earlier, past)
        return outage_rates.fit(past, priors=priors, cache=records.cache).forecast(exposure)

    rivals = {"Own": validation.bayesian("paper", cache=records.cache), "Borrowed": borrowed}
    shuffled = np.random.default_rng(0).permutation(recent.lines.index)
    for groups in (1, 20):
        utilities = [recent.select_lines(part) for part in np.array_split(shuffled, groups)]
        scores = [
            validation.backtest(each.select_years([2016, 2017]), rivals) for each in utilities
        ]
        summary = validation.compare(checked(pd.concat(scores)), "Own")
        name = "All lines together" if groups == 1 else f"Split into {groups} small utilities"
        rows[name] = [*summary["deviance"], gain(summary, "Own")[1]]
    shown = pd.DataFrame(
        rows.values(), list(rows), ["Paper's priors", "From 1999", "Saved, % (SE)"]
    )
    write("borrowing", shown, "Deviance of 2017, fitted on 2016", ".3f")


def deterioration(records, histories=60, level=0.1):
    """Our rule against the Poisson test, with a fourfold rise on one line in twenty and on none."""
    cases = [
        (records.old.lines, 10, 4, 4.0, share, 3.0, seed, 1000)
        for number, share in enumerate([0.05, 0])
        for seed in range(number * histories, (number + 1) * histories)
    ]
    lines = checked(run_all(planted_history, cases, "Planting deterioration"))
    adjusted = lines.groupby("seed")["p_value"].transform(stats.false_discovery_control)
    rules = {
        "Our rule": (lines["flagged"], -lines["worse"]),
        "Poisson test": (adjusted <= level, lines["p_value"]),
    }
    changed, planted, columns = lines["seed"] < histories, lines["planted"], {}
    for name, (flagged, order) in rules.items():
        right = planted[order[changed].sort_values().index]
        within = right.expanding().mean() >= 1 - level
        columns[name] = {
            "Worsened lines found": flagged[planted].mean(),
            "Flags that were false": 1 - planted[flagged & changed].mean(),
            "Found, with the list cut where 10% are false": right.cumsum()[within].max()
            / planted.sum(),
            "Unchanged histories with a false alarm": flagged[~changed]
            .groupby(lines["seed"])
            .any()
            .mean(),
        }
    shares = pd.DataFrame(columns)
    caption = f"Simulated counts on the 1999 network, {histories} histories of each kind"
    write("deterioration", shares, caption, ".0%")


PARTS = [paper_numbers, fits, causes, backtest, ablation, half_years, simulations, deterioration]
PARTS += [borrowing]
