"""Repair times, joint outages and risk on BPA's records: fitted on three years, judged on three."""

from functools import cache

import numpy as np
import pandas as pd
from bpa_store import EXTRACT, panels, require, save, write
from scipy import optimize, stats

import outage_rates
from outage_rates import plots
from outage_rates.inference.ahead import yearly_noise
from outage_rates.records import group_causes
from outage_rates.review.summary import review
from outage_rates.risk import assess, fit_repairs, states
from outage_rates.risk.connectivity import Network
from outage_rates.risk.history import history, replayed
from outage_rates.risk.repairs import durations
from outage_rates.risk.resampling import Resampler
from outage_rates.risk.simulation import YEARS, Grid
from outage_rates.support.spelling import name_key

PERIODS = {"2016-2018": range(2016, 2019), "2019-2021": range(2019, 2022)}
SPLITS = {"2016-2020": range(2016, 2021), **PERIODS}
SPLITS |= {"Odd years": range(2017, 2022, 2), "Even years": range(2016, 2022, 2)}
FIGURES = {
    "firm_cut_offs": "Cut-offs of firm substations",
    "parallel_overlaps": "Overlaps of parallel lines",
    "overlaps": "Overlaps at a substation",
    "hours_out": "Hours out",
}
GREEN, CREDIT = plots.COLOURS["Extended"], f"Records: BPA, {EXTRACT}"


@cache
def study_of(counts, years):
    study = assess(counts.select_years(years), states=200)
    require(study.converged)
    return study


def studies(counts):
    return {name: study_of(counts, years) for name, years in PERIODS.items()}


def turns(records):
    """Each period's name and study, with those of the other."""
    both = list(studies(records.recent).items())
    return [(*both[0], *both[1]), (*both[1], *both[0])]


def log_minutes(study):
    return np.log(study.rates.counts.outages["duration_minutes"].dropna().to_numpy())


def reflected(x, bandwidth):
    """A kernel density that puts no weight below the shortest duration."""
    smooth, edge = stats.gaussian_kde(x, bandwidth / x.std()), np.log(1.5)
    return lambda y: np.log(smooth(y) + smooth(2 * edge - y))


def truncated(x):
    """The best log-normal that puts no weight below the shortest duration."""

    def log_density(y, mean, sd):
        return stats.norm.logpdf(y, mean, sd) - stats.norm.logsf(np.log(1.5), mean, sd)

    best = optimize.minimize(lambda guess: -log_density(x, *guess).mean(), [x.mean(), x.std()]).x
    return lambda y: log_density(y, *best)


def repairs(records):
    columns = {}
    for name, study, _, other in turns(records):
        x, y = log_minutes(study), log_minutes(other)
        judged = study.repairs.score(other.rates.counts)
        # The rival gets its best bandwidth for the very years that judge it.
        best = max((reflected(x, h)(y) for h in np.arange(0.3, 1.25, 0.05)), key=np.mean)
        lead = judged["log_density"] - best
        totals = study.rates.counts.totals
        hours = study.repairs.hours() @ totals / totals.sum()
        columns[f"Fitted on {name}"] = {
            "Exponential": stats.gumbel_l.logpdf(y, np.log(np.exp(x).mean())).mean(),
            "Log-normal": stats.norm.logpdf(y, x.mean(), x.std()).mean(),
            "The same, truncated": truncated(x)(y).mean(),
            "Kernel density": stats.gaussian_kde(x).logpdf(y).mean(),
            "The same, reflected and tuned": best.mean(),
            "Our model": judged["log_density"].mean(),
            "Its lead over the tuned one (SE)": f"{lead.mean():+.3f} ({lead.sem():.3f})",
            "Inside its 90% intervals": f"{judged['pit'].between(0.05, 0.95).mean():.1%}",
            "Mean hours, 95% interval": "{:.0f} to {:.0f}".format(*hours.quantile([0.025, 0.975])),
            "Mean hours in the other period": f"{np.exp(y).mean() / 60:.0f}",
        }
    write("repairs", pd.DataFrame(columns), "Log minutes of the other period's outages")

    figure, axes = panels("Real records: how long outages last", 2, sharey=True)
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
    figure, axes = panels(title, 2, height=2.8, sharex=True, sharey=True)
    for ax, (name, study) in zip(axes, studies(records.recent).items(), strict=True):
        shares = 100 * study.together.followers()
        spread = shares.quantile([0.05, 0.5, 0.95]).T.set_axis(["lower", "mid", "upper"], axis=1)
        plots.named_intervals(ax, spread, "mid", GREEN)
        ax.set(title=f"{name}: {shares.sum(axis=1).mean():.0f}% in all", xlabel="Share (%)")
    save(figure, "together", CREDIT)


def reliability(records):
    title = "Real records: each year, forecast from the other period"
    figure, axes = panels(title, 3)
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
                ax.vlines(years, low, high, color=GREEN, lw=6, alpha=0.6, label="Our model")
                ends = alone.quantile([0.05, 0.95])
                ax.vlines(years + 0.42, *ends, "grey", lw=4, label="Independent")
                ax.plot(real, "k^", label="The log")
                ax.set_title(label.replace(" of ", " of\n").replace(" at ", " at\n"), size=10)
                ax.set(xticks=[2016, 2018, 2020], xlabel="Year", xlim=(2015, 2022))
    for ax in axes:
        ax.set_ylim(0, 1.05 * ax.dataLim.ymax)
    axes[0].set_ylabel("Times in the year")
    handles, labels = ax.get_legend_handles_labels()
    figure.legend(handles[:3], labels[:3], fontsize=9, loc="outside center right")
    save(figure, "reliability", CREDIT)
    table = pd.DataFrame(rows.values(), pd.MultiIndex.from_tuples(rows, names=["", "Years"]))
    write("risk", table.loc[list(FIGURES.values())], "Per year, from the other period", ",.1f")


def _totals(yearly, visited, members):
    """Figures per year, from a table of years and the two tables of states."""
    several = visited[visited["state"].map(members["state"].value_counts()) >= 2]
    several = several[["times", "hours"]].sum() / visited["draw"].nunique()
    found = {
        FIGURES[key]: yearly[key] for key in ("overlaps", "parallel_overlaps", "firm_cut_offs")
    }
    return found | {f"States of several lines: {name}": each for name, each in several.items()}


def _recorded(counts):
    """The log's own `_totals`, and each pair's overlaps."""
    past, grid, years = history(counts), Grid(counts.lines, ()), len(counts.years)
    tally, (outage, start, minutes) = grid.replay(counts), replayed(counts, past)
    end, span = start + np.nan_to_num(minutes).clip(1e-4), 1440.0 * len(past.calendar)
    visited = [states.visits(past.line[outage], start, end, span)]
    yearly = pd.DataFrame(tally.yearly).sum() / years
    pairs = pd.MultiIndex.from_arrays([counts.lines.index[grid.pairs[side]] for side in "ab"])
    totals = _totals(yearly, *states.tables(visited, counts.lines.index, years))
    return totals, pd.Series(tally.together, pairs)


def splits(records):
    """The totals, and the single pairs, on the years that were fitted and on all the others."""
    totals, scores = {}, {}
    for name, years in SPLITS.items():
        study = study_of(records.recent, years)
        others = records.recent.select_years(sorted(set(records.recent.years) - set(years)))
        (own, _), (held, came) = _recorded(study.rates.counts), _recorded(others)
        for figure, ours in _totals(study.yearly.mean(), study.states, study.state_lines).items():
            totals[figure, name] = {
                "Our model": ours,
                "Their log": own[figure],
                "Model over it": f"{ours / own[figure]:.2f}",
                "The other years": held[figure],
                "Model over those": f"{ours / held[figure]:.2f}",
            }
        pairs = study.pairs.set_index(["line_a", "line_b"]).loc[came.index]
        rivals = {
            "ours": pairs["together"],
            "pooled": pairs.groupby("parallel")["together_recorded"].transform("mean"),
            "own record": pairs["together_recorded"],
        }
        scores[name] = {
            f"Log score: {rival}": stats.poisson.logpmf(came, len(others.years) * rate).sum()
            for rival, rate in list(rivals.items())[:2]
        }
        for rival, rate in rivals.items():  # Pairs that tie share the places that are left.
            above, ties = (
                rate.rank(method="min", ascending=False) - 1,
                rate.map(rate.value_counts()),
            )
            scores[name][f"Top 50: {rival}"] = came @ ((50 - above) / ties).clip(0, 1)
    table = pd.DataFrame(
        totals.values(), pd.MultiIndex.from_tuples(totals, names=["", "Fitted on"])
    )
    write("splits", table.loc[list(own)], "Per year, in the years fitted and the others", ",.1f")
    table = pd.DataFrame(scores).T.rename_axis("Fitted on")
    table.loc["All"] = table.sum()
    write("pair-scores", table, "Single pairs, judged on the other years", ",.0f")


def _cut_offs(counts):
    """The log's history, its network, and the place and the minute of each cut-off."""
    past, network = history(counts), Network(counts.lines)
    outage, start, minutes = replayed(counts, past)
    end = start + np.nan_to_num(minutes).clip(1e-4)
    bus, since, _ = network.cut_offs(past.line[outage], start, end)
    place, firm = network.buses[bus].map(name_key), network.firm()[bus]
    cuts = pd.DataFrame({"place": place, "firm": firm, "at": since, "day": since // 1440})
    return past, network, cuts.drop_duplicates(["place", "day"])  # One a day, as with outages


class _Watched(Network):
    """Keeps the cut-offs that it last found, which a simulation would only add up."""

    def cut_offs(self, *spells):
        self.found = super().cut_offs(*spells)
        return self.found


def _simulated_periods(study, futures=200):
    """For each three simulated years, the firm substations cut off on each day, most first."""
    lines, rng = study.rates.counts.lines, np.random.default_rng(0)
    grid, rates = Grid(lines, ()), study.rates.rates.to_numpy()
    events = Resampler(study.together, grid.network, rates.mean(axis=0, dtype=float), rng)
    grid.network, year_sd = _Watched(lines), yearly_noise(study.rates)["year_sd"]
    for row in rng.integers(len(rates), size=futures):
        lasting = durations(study.repairs, int(rng.integers(len(study.repairs))), rng)
        grid.future(rates[row], lasting, events, year_sd[row], rng)
        bus, since, _ = grid.network.found
        days = pd.DataFrame({"bus": bus, "day": since // 1440})[grid.firm[bus]].drop_duplicates()
        for period in range(YEARS // 3):
            yield days["day"][days["day"] // (3 * 365.25) == period].value_counts()


def large_events(records):
    rows, parts = {}, {"The two worst days": slice(2), "All other days": slice(2, None)}
    for _, study, name, other in turns(records):
        _, _, cuts = _cut_offs(other.rates.counts)
        real, made = cuts["day"][cuts["firm"]].value_counts(), list(_simulated_periods(study))
        for part, days in parts.items():
            log, sums = real.iloc[days].sum(), np.array([each.iloc[days].sum() for each in made])
            rows[name, part] = {
                "The log": str(log),
                "Our model's mean": sums.mean(),
                "Its chance of as many": f"{np.mean(sums >= log):.1%}",
            }
    table = pd.DataFrame(rows.values(), pd.MultiIndex.from_tuples(rows, names=["Years", ""]))
    caption = "Cut-offs of firm substations in three years, at most one a day for each"
    write("large-events", table.sort_index(level=0, sort_remaining=False), caption, ".1f")


def customers(records):
    """The replay of 1999 against BPA's own table of when customers lost supply."""
    past, network, cuts = _cut_offs(records.old)
    table = pd.read_csv(records.folder / "bpa_1999_customer_service.csv", dtype=str)
    began = pd.to_datetime(table["Out Datetime"].str.replace("\xa0", " "), format="%m/%d/%Y %H:%M")
    table["place"] = table["Name"].str.partition(":")[0].map(name_key)
    table["at"] = (began - past.calendar[0]).dt.total_seconds() / 60
    real = table[(table["OutageType"] == "Auto") & (began.dt.year == 1999)]
    long = real[pd.to_numeric(real["Duration(minutes)"], errors="coerce") > 1]
    long = long.drop_duplicates(["place", "at"])

    def near(these, those):
        pairs = these[["place", "at"]].reset_index().merge(those[["place", "at"]], on="place")
        return pairs["index"][(pairs["at_x"] - pairs["at_y"]).abs() <= 15].nunique()

    rows = {
        "Cut-offs in the replay": len(cuts),
        "Those with an automatic interruption there within 15 minutes": near(cuts, real),
        "Those at places that BPA's table never names": (~cuts["place"].isin(table["place"])).sum(),
        "Sustained automatic interruptions in BPA's table": len(long),
        "Those that the replay finds": near(long, cuts),
        "Those at places that our network lacks": (
            ~long["place"].isin(network.buses.map(name_key))
        ).sum(),
    }
    write("customers", pd.DataFrame({"In 1999": rows}), "The replay against customers", "d")


def small_logs(_, repeats=30):
    """Repair times from simulated logs whose true mean is 10 hours."""
    rows = {}
    for size, spread in [(40, 1.0), (40, 1.5), (80, 1.2), (200, 1.5)]:
        means, held = [], []
        for seed in range(100, 100 + repeats):  # The priors were chosen on other seeds.
            rng = np.random.default_rng([seed, size])
            days = pd.to_timedelta(rng.choice(1460, size, replace=False), "D")
            minutes = rng.lognormal(np.log(600) - spread**2 / 2, spread, size).round().clip(2)
            log = {"line": [f"L{i}" for i in rng.integers(20, size=size)], "minutes": minutes}
            log |= {"start": pd.Timestamp("2019-01-01 10:00") + days}
            hours = fit_repairs(outage_rates.load(pd.DataFrame(log)), seed=seed).hours()
            means.append(hours.mean().median())
            held.append(((hours.quantile(0.025) < 10) & (hours.quantile(0.975) > 10)).mean())
        rows[size, spread] = {"Typical estimate, in hours": np.median(means)}
        rows[size, spread]["95% intervals that hold 10"] = f"{np.mean(held):.0%}"
    index = pd.MultiIndex.from_tuples(rows, names=["Outages", "SD of log minutes"])
    caption = f"Simulated log-normal repairs with a mean of 10 hours, {repeats} logs of each kind"
    write("small-logs", pd.DataFrame(rows.values(), index), caption, ".1f")


def normal_ranges(records):
    """Each year of the extract against the ranges that the years before it give."""
    rows = {}
    for year in records.recent.years[2:]:
        judged = review(records.recent.select_years(range(2016, year + 1)), group_causes).judged
        inside = judged["sustained"].between(judged["normal_lower"], judged["normal_upper"])
        marked = (judged["verdict"] != "normal").sum()
        rows[year] = {"Groups": len(judged), "Inside": inside.sum(), "Marked high or low": marked}
    table = pd.DataFrame(rows).T.rename_axis("Year")
    write("normal-ranges", table, "Groups inside their 95% normal range", "d")


PARTS = [repairs, small_logs, together, reliability, large_events, customers, normal_ranges]
PARTS += [splits]
