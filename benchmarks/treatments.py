"""The tests of `judge_treatments`: on simulated grids, and on work that BPA never did."""

import warnings
from dataclasses import replace

import numpy as np
import pandas as pd
from bpa_store import EXTRACT, OUT, panels, require, save, write
from scipy import optimize, stats

import outage_rates
from outage_rates import plots, records, synthetic, treatments
from outage_rates.inference.other_models import checked_draws, flat
from outage_rates.models import wandering
from outage_rates.synthetic.generator import simulated_counts

LINES, YEARS, CHOSEN = 435, 6, 10
WORLDS = ["Steady", "Drifting", "Spells", "Regional storms"]


def verdict(counts, last, rng, *, quick):
    """On the ten worst lines up to the year `last`: the verdict as it is, and after a halving."""
    worst = counts.yearly.loc[:, :last].sum(axis=1).nlargest(CHOSEN).index
    shift = max(0, 2000 - counts.years[0])  # Simulated years count from 1.
    dated = {
        name: getattr(counts, name).rename(columns=lambda year: year + shift)
        for name in ("yearly", "exposure")
    }
    work = dict.fromkeys(worst, ("placebo", f"{last + shift + 1}-01-01"))
    before, after, work = treatments.periods(replace(counts, treatments=work, **dated), [])
    problem = wandering.problem(before, counts.lines.index.get_indexer(work.index))
    seed, draws = int(rng.integers(2**31)), 125 if quick else 1000
    with warnings.catch_warnings(action="ignore" if quick else "default"):
        posterior, checks = checked_draws(problem, seed, draws, False, ["own", "spread"])
    row = treatments.judged(before, after, work, posterior, checks, rng, []).table.iloc[0]

    typical, own, _, _, spread = flat(posterior).values()
    rate = typical * np.exp(own - spread[:, None, None] ** 2 / 2)
    expected = (rate * after.exposure.to_numpy()).sum(axis=(1, 2))
    # A halving keeps each outage with a chance of one half, so its outcomes can be added up.
    kept = np.arange(row["after"] + 1)
    shown = [treatments.helped(each, expected) > 0.95 for each in kept]
    steady = outage_rates.fit(
        before, "extended", seed=seed, draws=250 if quick else 1000, progress=False
    )
    steady = steady.forecast(
        after.years_observed.reindex(counts.lines.index, fill_value=0), seed=seed
    ).select(work.index)
    steady = rng.gamma(steady.shape, steady.mean / steady.shape).sum(axis=1)
    naive = after.totals.sum() / after.years_observed.sum()
    naive /= before.totals[worst].sum() / before.years_observed[worst].sum()
    return {
        "holds": row["lower"] < 1 < row["upper"],
        "steady": 0.05 < treatments.helped(row["after"], steady) < 0.95,
        "below": row["upper"] < 1,
        "found": stats.binom.pmf(kept, row["after"], 0.5) @ shown,
        "naive": naive,
        "converged": quick or checks.converged,
        **row[["ratio", "lower", "upper", "power", "after", "expected_without"]],
    }


def world(kind, mean, lines, rng):
    """Counts whose rates change in ways that the model does and does not describe."""
    size, wide = (LINES, YEARS), 1 if mean > 0.3 else 1.6  # Single causes vary more.
    rate = lines[["length_miles"]].to_numpy() ** 0.3 * rng.lognormal(0, 0.5 * wide, (LINES, 1))
    rate = rate * rng.lognormal(0, 0.1 if mean > 0.3 else 0.4, YEARS)
    if kind == "Drifting":
        apart = np.abs(np.subtract.outer(range(YEARS), range(YEARS)))
        steps = rng.normal(size=size) @ np.linalg.cholesky(0.6**apart).T
        rate *= np.exp(0.6 * wide * steps)
    if kind == "Spells":  # One line in 25 has a defect, which lasts two years on average.
        bad = [rng.random(LINES) < 0.04]
        for _ in range(1, YEARS):
            bad.append(rng.random(LINES) < np.where(bad[-1], 0.5, 0.021))
        rate *= np.where(np.transpose(bad), rng.lognormal(np.log(6 * wide), 0.4, (LINES, 1)), 1)
    if kind == "Regional storms":
        district, names = pd.factorize(lines["districts"].str[0])
        rate *= rng.lognormal(0, 0.45 * wide, (len(names), YEARS))[district]
        rate *= rng.gamma(2, 0.5, size)
    return simulated_counts(lines, rng.poisson(rate * mean / rate.mean()))


def _summary(cases):
    return pd.Series(
        {
            "Cases": len(cases),
            "90% interval holds 1": cases["holds"].sum(),
            "Wholly below 1": cases["below"].sum(),
            "Holds 1, by the extended model": cases["steady"].sum(),
            "Median ratio": cases["ratio"].median(),
            "Median after over before": cases["naive"].median(),
            "Halvings found": cases["found"].sum(),
            "Foretold by the power": cases["power"].sum(),
        }
    )


def _write(name, cases, by, caption):
    table = cases.groupby(by, sort=False).apply(_summary)
    table.loc["All"] = _summary(cases)
    formats = dict.fromkeys(table.columns[:4], ".0f") | dict.fromkeys(table.columns[6:], ".1f")
    write(name, table.rename_axis(""), caption, formats)
    return table


def _draw(cases):
    figure, axes = panels("Work that was never done", 3, height=3.9, sharex=True, sharey=True)
    for ax, (last, part) in zip(axes, cases.groupby("last"), strict=True):
        part = part.set_index(part["cause"].fillna("all causes"))
        plots.named_intervals(ax, part, "ratio", plots.COLOURS["Extended"], label="The model")
        cross = {"color": plots.COLOURS["Conventional"], "label": "After over before"}
        ax.plot(part["naive"].clip(0.03), range(len(part)), "x", **cross)
        ax.axvline(1, color=plots.INK, lw=1, ls="--")
        ax.set(title=f"Picked up to {last}", xlabel="Ratio", xscale="log")
        ax.set_xticks([0.03, 0.2, 1, 5], ["≤0.03", "0.2", "1", "5"])
        ax.minorticks_off()
    figure.legend(*ax.get_legend_handles_labels(), loc="outside lower left", ncols=2)
    save(figure, "placebo", f"Records: BPA, {EXTRACT}")


def simulated_placebo(_):
    rng, lines = np.random.default_rng(0), synthetic.fictional_grid(LINES)
    cases = [
        {"world": kind}
        | verdict(world(kind, [0.5, 0.1, 0.03][n % 3], lines, rng), 2 + n // 3 % 3, rng, quick=True)
        for kind in WORLDS
        for n in range(30)
    ]
    _write("simulated-placebo", pd.DataFrame(cases), "world", "Work never done, on simulated grids")


def placebo(found):
    rng, counts = np.random.default_rng(0), found.recent
    groups = sorted(set(records.group_causes(counts.outages["cause"])))
    cases = pd.DataFrame(
        {"kind": "One group of causes" if cause else "All causes", "cause": cause, "last": last}
        | verdict(records.select_cause(counts, cause) if cause else counts, last, rng, quick=False)
        for cause in [None, *groups]
        for last in (2017, 2018, 2019)
    )
    require(cases["converged"])
    table = _write("placebo", cases, "kind", f"Work never done, on BPA's {EXTRACT}")
    table.round(3).to_csv(OUT / "placebo.csv")
    _draw(cases)


def trends(found):
    """Each group of causes' trend over four years, carried on for two."""
    log = found.recent.outages
    yearly = pd.crosstab(records.group_causes(log["cause"]), log["start"].dt.year)
    past, time = yearly.iloc[:, :4], np.arange(6) - 1.5

    def carried_on(counts):
        def gap(slope):  # At the Poisson maximum likelihood, the outages' mean time is matched.
            return (np.average(time[:4], weights=np.exp(slope * time[:4]))) - np.average(
                time[:4], weights=counts
            )

        growth = np.exp(optimize.brentq(gap, -5, 5) * time)
        return counts.sum() * growth[4:].sum() / growth[:4].sum()

    table = pd.DataFrame(
        {
            "2016 to 2019": past.astype(str).agg(", ".join, axis=1),
            "Steady forecast": past.sum(axis=1) / 2,
            "Trend's forecast": past.apply(carried_on, axis=1),
            "Recorded in 2020-2021": yearly.iloc[:, 4:].sum(axis=1),
        }
    )
    misses = table.iloc[:, 1:3].sub(table.iloc[:, 3], axis=0).abs().mean()
    table.loc["Mean miss"] = ["", *misses, ""]
    write("trends", table.rename_axis("Cause"), f"Trends carried on, on BPA's {EXTRACT}", ".0f")


PARTS = [trends, simulated_placebo, placebo]
