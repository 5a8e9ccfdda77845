"""Repair times, joint outages and risk on BPA's records: fitted on three years, judged on three."""

from functools import cache

import numpy as np
import pandas as pd
from bpa_store import EXTRACT, require, save, write
from scipy import stats

from outage_rates import plots, synthetic, validation
from outage_rates.models import related_lines
from outage_rates.risk import assess

PERIODS = {"2016-2018": range(2016, 2019), "2019-2021": range(2019, 2022)}
FIGURES = {
    "firm_cut_offs": "Cut-offs of firm substations",
    "parallel_overlaps": "Overlaps of parallel lines",
    "overlaps": "Overlaps at a substation",
    "hours_out": "Hours out",
}
GREEN, CREDIT = plots.COLOURS["Extended"], f"Records: BPA, {EXTRACT}"


@cache
def studies(counts):
    found = {name: assess(counts.select_years(years)) for name, years in PERIODS.items()}
    require([each.converged for each in found.values()])
    return found


def turns(records):
    """Each period's name and study, with those of the other."""
    both = list(studies(records.recent).items())
    return [(*both[0], *both[1]), (*both[1], *both[0])]


def log_minutes(study):
    return np.log(study.rates.counts.outages["duration_minutes"].to_numpy())


def reflected(x, bandwidth):
    """A kernel density that puts no weight below the shortest duration."""
    smooth, edge = stats.gaussian_kde(x, bandwidth / x.std()), np.log(1.5)
    return lambda y: np.log(smooth(y) + smooth(2 * edge - y))


def repairs(records):
    columns = {}
    for name, study, _, other in turns(records):
        x, y = log_minutes(study), log_minutes(other)
        judged = study.repairs.score(other.rates.counts)
        # The rival gets its best bandwidth for the very years that judge it.
        best = max((reflected(x, h)(y) for h in np.arange(0.3, 1.25, 0.05)), key=np.mean)
        lead = judged["log_density"] - best
        hours = study.repairs.hours() @ study.rates.counts.totals / len(x)
        columns[f"Fitted on {name}"] = {
            "Exponential": stats.gumbel_l.logpdf(y, np.log(np.exp(x).mean())).mean(),
            "Log-normal": stats.norm.logpdf(y, x.mean(), x.std()).mean(),
            "Kernel density": stats.gaussian_kde(x).logpdf(y).mean(),
            "The same, reflected and tuned": best.mean(),
            "Our model": judged["log_density"].mean(),
            "Its lead over the tuned one (SE)": f"{lead.mean():+.3f} ({lead.sem():.3f})",
            "Inside its 90% intervals": f"{judged['pit'].between(0.05, 0.95).mean():.1%}",
            "Mean hours, 95% interval": "{:.0f} to {:.0f}".format(*hours.quantile([0.025, 0.975])),
            "Mean hours in the other period": f"{np.exp(y).mean() / 60:.0f}",
        }
    write("repairs", pd.DataFrame(columns), "Log minutes of the other period's outages")

    figure, axes = plots.panels("Real records: how long outages last", 2, sharey=True)
    first, rng = turns(records)[0][1], np.random.default_rng(0)
    line = np.repeat(np.arange(len(records.recent.lines)), first.rates.counts.totals)
    made = [first.repairs.minutes(i, line, rng.normal(size=len(line)), rng) for i in range(300)]
    edges = np.arange(np.log(1.5), 14, 0.55)
    for ax, (name, study) in zip(axes, studies(records.recent).items(), strict=True):
        ax.hist(log_minutes(study), edges, density=True, color="lightgrey", label="Records")
        plots.outline(ax, np.log(made).ravel(), edges, color=GREEN, label="Fit to 2016-2018")
        ax.set_xticks(np.log([2, 60, 1440, 43_830]), ["2 min", "1 hour", "1 day", "1 month"])
        ax.set(title=name, xlabel="Duration")
        ax.label_outer()
    ax.legend()
    save(figure, "repairs", CREDIT)


def together(records):
    title = "Real records: outages that follow another"
    figure, axes = plots.panels(title, 2, height=3.8, sharex=True, sharey=True)
    for ax, (name, study) in zip(axes, studies(records.recent).items(), strict=True):
        shares = 100 * study.together.followers()
        spread = shares.quantile([0.05, 0.5, 0.95]).T.set_axis(["lower", "mid", "upper"], axis=1)
        plots.named_intervals(ax, spread, "mid", GREEN)
        ax.set(title=f"{name}: {shares.sum(axis=1).mean():.0f}% in all", xlabel="Share (%)")
    save(figure, "together", CREDIT)


def reliability(records):
    title = "Real records: each year, forecast from the other period"
    figure, axes = plots.panels(title, 3)
    rows = {}
    for _, study, name, other in turns(records):
        for place, (key, label) in enumerate(FIGURES.items()):
            real, made = other.yearly_recorded[key], study.yearly[key]
            alone, (low, high) = study.yearly_if_independent[key], made.quantile([0.05, 0.95])
            rows[label, name] = {
                "The log": real.mean(),
                "Our model": made.mean(),
                "Log over model": f"{real.mean() / made.mean():.2f}",
                "If independent": alone.mean(),
                "Years inside 90%": f"{real.between(low, high).sum()} of {len(real)}",
            }
            if place < len(axes):
                ax, years = axes[place], real.index
                ax.vlines(years, low, high, color=GREEN, lw=7, alpha=0.6, label="Our model")
                ax.vlines(years, *alone.quantile([0.05, 0.95]), "grey", lw=7, label="Independent")
                ax.plot(real, "k^", label="The log")
                ax.set_title(label.replace(" of ", " of\n").replace(" at ", " at\n"), size=10)
                ax.set(xticks=[2016, 2018, 2020], xlabel="Year", ylim=(0, None), xlim=(2015, 2022))
    for ax, key in zip(axes, FIGURES, strict=False):
        top = max(each.yearly_recorded[key].max() for each in studies(records.recent).values())
        ax.set_ylim(0, 1.08 * top)
    axes[0].set_ylabel("Times in the year")
    handles, labels = ax.get_legend_handles_labels()
    figure.legend(handles[:3], labels[:3], fontsize=9, loc="outside center right")
    save(figure, "reliability", CREDIT)
    table = pd.DataFrame(rows.values(), pd.MultiIndex.from_tuples(rows, names=["", "Years"]))
    write("risk", table.loc[list(FIGURES.values())], "Per year, from the other period", ",.1f")


def calibration(_, repeats=200):
    ranks = validation.calibrate_together(synthetic.fictional_grid(60, districts=3), repeats)
    names = {name: f"Odds: {name}" for name in related_lines.NAMES}
    table = pd.DataFrame({"Mean rank": ranks.mean(), "p-value": validation.uniformity(ranks)})
    caption = f"Calibration on simulated outages, {repeats} repeats"
    write("calibration", table.rename(names), caption, {"Mean rank": ".1f", "p-value": ".3f"})


PARTS = [repairs, together, reliability, calibration]
