"""The main figure of each of the paper's chapters, on BPA's records, with the paper's numbers."""

import numpy as np
import seaborn as sns
from bpa_store import EXTRACT, OLD, REPEATS, checked, panels, save
from scipy import stats

import outage_rates.kernels
from outage_rates import estimates, plots, validation
from outage_rates.regression import regress
from outage_rates.scaling import covariates
from outage_rates.synthetic import Truth

BLUE, RED = plots.COLOURS["Paper"], plots.COLOURS["Conventional"]
PAPER = "The paper's numbers are for 1999-2012."
ON_OLD = f"Records: BPA, {OLD}. {PAPER}"
ON_RECENT = f"Records: BPA, {EXTRACT}. {PAPER}"
ON_BOTH = f"Records: BPA, {OLD} and {EXTRACT}. {PAPER}"
SIMULATED = f"Simulated on BPA's lines of {OLD}, {REPEATS} seeds. The paper used its own 549 lines."


def beside(ax, rows, left=0.3, right=1.0, top=0.97, step=0.085):
    """Print a small table on the axes: for each row's label, our number and the paper's."""
    cells = [("", "Here", "Paper"), *((label, *pair) for label, pair in rows.items())]
    width = 0.62 / (ax.get_position().width * ax.figure.get_figwidth())
    for row, (label, ours, theirs) in enumerate(cells):
        style = {"transform": ax.transAxes, "va": "top", "size": 10, "in_layout": False}
        y = top - row * step
        ax.text(left, y, label, **style)
        ax.text(right - width, y, ours, ha="right", weight="bold", **style)
        ax.text(right, y, theirs, ha="right", **style)


def with_margin(title, columns, height=3.3, margin=0.8):
    """A figure's axes, and a blank one on their right for the numbers."""
    figure, axes = panels(title, columns + 1, height=height, width_ratios=[*[1] * columns, margin])
    axes[-1].set_axis_off()
    return figure, axes


def exploration(records):
    figure, axes = panels("Real records: each line's count over years", 2, sharex=True)
    for ax, (name, counts) in zip(axes, records.both.items(), strict=True):
        rate, moments = estimates.conventional(counts)["rate"], estimates.yearly_moments(counts)
        step = 1 / len(counts.years)  # Such rates come in steps, so each step has its own bar.
        bins = np.arange(-step / 2, rate.max() + step, step)
        ax.hist(rate, bins, color=RED, rwidth=0.85)
        ax.set(title=name, xlabel=plots.RATE, ylabel="Lines")
        plots.whole_ticks(ax.xaxis)
        ratio = (moments["variance"] / moments["mean"]).mean()
        rows = {
            "Mean": (f"{rate.mean():.2f}", "0.6"),
            "SD": (f"{rate.std():.2f}", "0.7"),
            "Variance\nover mean": ("n/a" if moments.empty else f"{ratio:.2f}", "1.2"),
        }
        beside(ax, rows, left=0.26)
    save(figure, "exploration", ON_BOTH)


def network(records):
    counts = records.recent
    figure, ax = panels("Real records: the network, and count over years", height=5.5)
    plots.network_map(ax, counts.lines, estimates.conventional(counts)["rate"])
    save(figure, "network", f"Records: BPA, {EXTRACT}")


def scaling(records):
    lines = records.old.lines
    figure, (ax, margin) = with_margin("Real records: length against voltage", 1, margin=0.6)
    jitter = np.random.default_rng(0).uniform(-8, 8, len(lines))
    ax.plot(lines["voltage_kv"] + jitter, lines["length_miles"], ".", color=plots.INK, alpha=0.35)
    ax.set(xlabel="Voltage (kV), jittered", ylabel="Length (miles)")
    plots.log_scale(ax.yaxis)
    raw = lines["length_miles"].corr(lines["voltage_kv"])
    scaled = covariates(lines).values.corr().iat[0, 1]
    rows = {"Correlation,\nraw": (f"{raw:.2f}", "0.34"), "": ("", "")}
    rows["Correlation,\ntransformed"] = (f"{scaled:.2f}", "0.12")
    beside(margin, rows, left=0.03, top=0.8)
    save(figure, "scaling", ON_OLD)


def kernels(records):
    lines = records.old.lines.sort_values("districts", kind="stable")
    district = outage_rates.kernels.district_kernel(lines).to_numpy()
    network = outage_rates.kernels.network_kernel(lines).to_numpy()
    pairs = network[np.triu_indices(len(lines), 1)]
    titles = [
        f"District kernel\n{lines['districts'].explode().nunique()} districts (paper: 12)",
        f"Network kernel\n{np.sum(pairs > 0.05)} of {len(pairs):,} pairs exceed 0.05",
    ]
    figure, axes = panels("Real records: the two kernels", 2, height=4.0, sharey=True)
    for ax, kernel, title in zip(axes, [district, network], titles, strict=True):
        image = ax.imshow(kernel, cmap="mako_r", vmin=0, vmax=0.5)
        ax.set(title=title, xlabel="Line, in order of district")
    axes[0].set_ylabel("Line")
    figure.colorbar(image, ax=axes, label="Correlation", shrink=0.8, extend="max")
    save(figure, "kernels", ON_OLD)


def regression(records):
    found = regress(records.recent)
    fitted, residual = found.residuals["fitted"], found.residuals["pearson"]
    figure, (left, right, margin) = with_margin("Real records: the regression's residuals", 2)
    left.axhline(0, color=plots.GREY, lw=1)
    left.plot(fitted, residual, ".", color=plots.INK, alpha=0.4)
    left.set(xlabel="Fitted value, transformed", ylabel="Residual (SDs)")
    right.axline((0, 0), slope=1, color=plots.GREY, lw=1)
    right.plot(*stats.probplot(residual, fit=False), ".", color=plots.INK, ms=4)
    right.set(xlabel="Normal quantile")
    right.sharey(left)
    paper = {"m": "-1.5", "beta_L": "0.13", "beta_V": "0.12", "w": "0.52"}
    rows = {
        plots.SYMBOLS.get(name, f"${name}$"): (f"{found.estimates[name]:.2f}", theirs)
        for name, theirs in paper.items()
    }
    beside(margin, rows, left=0.05, top=0.8, step=0.12)
    save(figure, "regression", ON_RECENT)


def model(records):
    figure, axes = panels(
        "Real records: the posteriors of the two slopes", 2, 2, height=5.6, sharex="col"
    )
    for (left, right), (name, counts) in zip(axes.reshape(2, 2), records.both.items(), strict=True):
        parameters = records.fit(counts).parameters
        for slope, meaning, dashes in [("beta_L", "Length", "-"), ("beta_V", "Voltage", "--")]:
            draws = parameters[slope]
            label = f"{meaning}, {plots.SYMBOLS[slope]}: mean {draws.mean():.2f}"
            sns.kdeplot(x=draws, ax=left, color=BLUE, ls=dashes, bw_adjust=1.3, lw=2, label=label)
        left.axvline(0, ymax=0.6, color=plots.GREY, lw=1)
        left.axvline(0.1, ymax=0.6, color=plots.INK, ls=":", label="Paper: 0.1 for both")
        left.set(title=name, xlabel="Slope", xlim=(-0.2, 0.3), ylim=(0, 1.7 * left.get_ylim()[1]))
        left.legend(loc="upper left", borderaxespad=0.1, labelspacing=0.2)
        right.plot(parameters["beta_L"], parameters["beta_V"], ".", color=BLUE, ms=2, alpha=0.3)
        correlation = parameters["beta_L"].corr(parameters["beta_V"])
        right.set(title=f"{name}: correlation {correlation:.2f}", ylim=(-0.2, 0.3))
        right.set(xlabel="Length slope", ylabel="Voltage slope")
    save(figure, "model", ON_BOTH)


def results(records):
    figure, axes = panels(
        "Real records: every line's rate and 95% interval", 2, height=3.6, sharey=True
    )
    for ax, (name, counts) in zip(axes, records.both.items(), strict=True):
        table = records.fit(counts).table()
        plots.ordered_intervals(ax, table)
        ax.set_title(name)
        rows = {
            "Mean rate": (f"{table['rate'].mean():.2f}", "0.74"),
            "Under 1": (f"{(table['rate'] < 1).mean():.0%}", "82%"),
        }
        beside(ax, rows, left=0.04, right=0.78, step=0.075)
    axes[1].set(ylabel="", ylim=(None, 25))
    save(figure, "results", ON_BOTH)


def sd_ratios(records):
    figure, ax = panels("Real records: the posterior SD over the conventional SD")
    spans = [("One year, 1999", "0.66 for one"), ("Six years, 2016-2021", "0.93 for fourteen")]
    for counts, (name, paper), dashes in zip(records.both.values(), spans, "-:", strict=True):
        plain = estimates.conventional(counts)["sd"]
        ratio = estimates.sd_ratios(records.fit(counts).table()["sd"], plain)
        label = f"{name}: median {ratio.median():.2f}\n(paper: {paper})"
        sns.kdeplot(x=ratio, ax=ax, color=BLUE, ls=dashes, lw=2, label=label)
    ax.axvline(1, color=plots.GREY, lw=1)
    ax.set(xlabel="Ratio of SDs, on the lines with an outage", xlim=(0, 2.2))
    ax.legend()
    save(figure, "sd-ratios", ON_BOTH)


def diagnostics(records):
    posterior = records.fit(records.old).posterior
    names, lags = ["alpha", "sigma2", "w", "beta_L"], np.arange(11)
    figure, axes = panels(
        "Real records: traces of two chains, and autocorrelations", 4, 2, height=4.2, sharex="row"
    )
    for (trace, memory), name in zip(axes.reshape(2, 4).T, names, strict=True):
        trace.plot(posterior[name].values[:2].T, lw=0.4, alpha=0.8)
        trace.set(title=plots.SYMBOLS.get(name, name), xlabel="Draw")
        chain = posterior[name].sel(chain=0).to_series()
        memory.bar(lags, [chain.autocorr(lag) for lag in lags], color=BLUE)
        memory.set(xlabel="Lag (draws)", ylim=(-0.4, 1))
    axes[0].set_ylabel("Value")
    axes[4].set_ylabel("Autocorrelation")
    save(figure, "diagnostics", f"Records: BPA, {OLD}")


def synthetic(records):
    study = validation.synthetic_study(
        records.old.lines, seeds=range(REPEATS), truth=Truth(a=1e6), cache=records.cache
    )
    for draw in (_errors, _ratios, _intervals):
        draw(checked(study))


def _ratios(study):
    figure, ax = panels("Simulated outages on the real network: the ratio of SDs")
    paper = {1: ("0.74", "-"), 5: ("0.90", "--"), 100: ("0.99", ":")}
    medians = validation.summarise_study(study).groupby("years")["sd_ratio"].mean()
    for years, rows in study.groupby("years"):
        theirs, dashes = paper[years]
        ratio = estimates.sd_ratios(rows["sd"], rows["conventional_sd"])
        label = f"{years} year{'s' * (years > 1)}: median {medians[years]:.2f} (paper: {theirs})"
        sns.kdeplot(x=ratio, ax=ax, color=BLUE, ls=dashes, lw=2, gridsize=1000, label=label)
    ax.axvline(1, color=plots.GREY, lw=1)
    ax.set(xlabel="Posterior SD over the conventional SD", xlim=(0, 2.4))
    ax.legend()
    save(figure, "synthetic-ratios", SIMULATED)


def _intervals(study):
    figure, axes = panels(
        "Simulated outages on the real network: 95% intervals and true rates", 3, sharey=True
    )
    for ax, (years, rows) in zip(axes, study.groupby("years"), strict=True):
        first = rows[rows["seed"] == 0]
        plots.ordered_intervals(ax, first, dots="truth")
        held = first["truth"].between(first["lower"], first["upper"]).mean()
        ax.set_title(f"{years} year{'s' * (years > 1)}: {held:.0%} held")
        ax.label_outer()
    save(figure, "synthetic-intervals", f"Simulated on BPA's lines of {OLD}: the first seed")


def _errors(study):
    summary = validation.summarise_study(study).groupby("years").mean()
    paper = {1: ("0.6", "0.9"), 5: ("0.3", "0.4")}
    figure, axes = panels("Simulated outages on the real network: the errors", 3, height=3.6)
    for ax, (years, rows) in zip(axes, study.groupby("years"), strict=True):
        sds = summary.loc[years, ["error_sd", "conventional_error_sd"]]
        bins = np.linspace(-3, 3, 31) * sds.max()
        methods = [("Bayesian", "rate", BLUE), ("Conventional", "conventional_rate", RED)]
        for k, (method, column, colour) in enumerate(methods):
            label = f"{method}\nSD {sds.iloc[k]:.2f}"
            label += f" (paper: {paper[years][k]})" if years in paper else ""
            errors = rows[column] - rows["truth"]
            plots.outline(ax, errors, bins, color=colour, ls=["-", "--"][k], label=label)
        ax.set(title=f"{years} year{'s' * (years > 1)}", xlabel="Error (outages per year)")
        ax.set(ylabel="Density" if years == 1 else "", ylim=(0, 1.6 * ax.get_ylim()[1]))
        ax.legend(loc="upper left", fontsize=9, borderaxespad=0.1, handlelength=1.5)
    save(figure, "synthetic", SIMULATED)


def rates(records):
    """For a newcomer: what the method does."""
    table = records.fit(records.old).table().sort_values("rate")
    figure, ax = panels("How often will each power line trip?", height=3.9)
    place = np.arange(1, len(table) + 1)
    (dots,) = ax.plot(place, table["conventional_rate"], ".", color=RED, ms=4, zorder=3)
    (curve,) = ax.plot(place, table["rate"], color=BLUE, lw=2.5, zorder=4)
    band = ax.fill_between(place, table["lower"], table["upper"], color=BLUE, alpha=0.2, lw=0)
    labels = [
        "Outages counted in one year",
        "The model's estimate of the line's long-run rate",
        "Where that rate lies, with 95% probability",
    ]
    ax.legend([dots, curve, band], labels, loc="upper left", markerscale=2)
    quiet, worst = np.flatnonzero(table["outages"] == 0), table["outages"].to_numpy().argmax()
    clean = quiet[len(quiet) // 4]
    notes = {
        f"{len(quiet)} lines had no counted outage,\nbut none is given a rate of zero": (
            (place[clean], table["rate"].iloc[clean]),
            (10, 3.3),
        ),
        "A high count is partly bad luck,\nso the estimate is lower": (
            (place[worst], table["conventional_rate"].iloc[worst]),
            (0.5 * len(table), 5.3),
        ),
    }
    arrow = {"arrowstyle": "->", "color": plots.INK, "shrinkB": 4}
    for note, (point, where) in notes.items():
        ax.annotate(note, point, where, size=10, arrowprops=arrow)
    ax.set(xlabel=f"The {len(table)} lines, from lowest estimate to highest", ylabel=plots.RATE)
    save(figure, "rates", f"Records: Bonneville Power Administration (BPA), {OLD}")


PARTS = [exploration, network, scaling, kernels, regression, model, results, sd_ratios]
PARTS += [diagnostics, synthetic, rates]
