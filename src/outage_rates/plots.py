"""The book's look, and the figures that it draws more than once."""

from typing import Any

import numpy as np
import pandas as pd
import scipy
from matplotlib import ticker
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.collections import LineCollection

from outage_rates.counts import Counts
from outage_rates.display.map_layout import network_layout

RATE = "Outages per year"
INK, GREY = "#222222", "#8a8a8a"
COLOURS = {  # Okabe and Ito's palette, safe for colour-blind readers
    "Conventional": "#D55E00",
    "Per mile": "#CC79A7",
    "Shrinkage": "#E69F00",
    "NB regression": "#56B4E9",
    "Paper": "#0072B2",
    "Extended": "#009E73",
}
SYMBOLS = {"alpha": "α", "beta_L": "$β_L$", "beta_V": "$β_V$", "sigma2": "σ²", "sigma": "σ"}
STYLE: dict[Any, Any] = {
    "figure.constrained_layout.use": True,
    "figure.dpi": 130,
    "figure.figsize": (7.2, 3.2),
    "figure.titlesize": 12,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.titlesize": 11,
    "axes.labelsize": 11,
    "xtick.labelsize": 10,
    "ytick.labelsize": 10,
    "legend.fontsize": 10,
    "legend.frameon": False,
    "patch.force_edgecolor": False,  # White edges would wash out narrow bars.
}


def use_style() -> None:
    """Set the look of all later figures, and make seaborn's colour maps known."""
    import seaborn as sns  # Slow to import, and the report does without it.

    sns.set_theme(style="ticks", palette=[INK, GREY, "#7B3294", "#A6611A"], rc=STYLE)


def label(name: object, width: int = 42) -> str:
    """A user's name for something, short enough for an axis and never read as a formula."""
    text = " ".join(str(name).split())
    if len(text) > width:  # Circuits differ at the end of their names, so that part is kept.
        text = f"{text[: width - 17]}…{text[-16:]}"
    return text.replace("$", r"\$")


def log_scale(axis: Axis) -> None:
    """Make an axis logarithmic, with plain numbers. Call it after drawing."""
    axis.axes.set(**{f"{axis.axis_name}scale": "log"})  # type: ignore[attr-defined]
    low, high = axis.get_view_interval()
    axis.set_major_locator(ticker.LogLocator(subs=(1,) if high > 200 * low else (1, 3)))
    axis.set_major_formatter(ticker.StrMethodFormatter("{x:g}"))
    axis.set_minor_formatter(ticker.NullFormatter())


def whole_ticks(axis: Axis) -> None:
    """Put ticks at whole numbers only."""
    axis.set_major_locator(
        ticker.MaxNLocator("auto", steps=[1, 2, 5, 10], integer=True, min_n_ticks=1)
    )


def outline(ax: Axes, values: Any, bins: Any = 40, **style: Any) -> None:
    """A histogram's outline as a density. Values beyond the bins count, but are not drawn."""
    heights, edges = np.histogram(values, bins)
    ax.stairs(heights / np.diff(edges) / max(len(values), 1), edges, lw=1.8, **style)
    ax.set_ylabel("Density")


def ordered_intervals(ax: Axes, table: pd.DataFrame, dots: str = "rate", most: int = 600) -> None:
    """Each line's 95% interval and a dot, in the dots' order. Of many lines, every n-th."""
    step = -(-len(table) // most)
    place = np.arange(len(table), 0, -step)[::-1]
    shown = table.sort_values(dots).iloc[place - 1]
    width = np.clip(330 / len(shown), 0.6, 4)
    ax.vlines(place, shown["lower"], shown["upper"], color=COLOURS["Paper"], alpha=0.5, lw=width)
    ax.plot(place, shown[dots], ".", color=INK, ms=2 + 2 * width)
    ax.set(xlabel="Lines, in order" + (f" (one in {step} shown)" if step > 1 else ""), ylabel=RATE)
    log_scale(ax.yaxis)
    whole_ticks(ax.xaxis)


def named_intervals(ax: Axes, table: pd.DataFrame, centre: str, colour: str, **style: Any) -> None:
    """A dot at `centre` and a bar from ``lower`` to ``upper`` for each row, the first on top."""
    place = np.arange(len(table))
    ax.hlines(place, table["lower"], table["upper"], color=colour, lw=2)
    ax.plot(table[centre], place, "o", color=colour, **style)
    ax.set_yticks(place, [label(name) for name in table.index], fontsize=9)
    ax.set_ylim(len(table) - 0.5, -0.5)


def uniform_check(ax: Axes, shares: pd.Series, colour: str, bins: int = 10) -> None:
    """A histogram of values that should be uniform from 0 to 1, over a 99% band for each bar."""
    band = scipy.stats.binom.interval(0.99, len(shares), 1 / bins)
    ax.axhspan(*band, color=GREY, alpha=0.25, lw=0)
    ax.hist(shares.clip(0, 1), bins, range=(0, 1), color=colour, alpha=0.8)
    ax.set_xticks([0, 0.5, 1], ["0", "0.5", "1"])


def gains(ax: Axes, summary: pd.DataFrame, baseline: str) -> None:
    """Each row's deviance under the baseline's, in percent, with two standard errors each way."""
    scale = 100 / summary.loc[baseline, "deviance"]
    gain = 100 - scale * summary["deviance"]
    for place, name in enumerate(summary.index):
        error = 2 * scale * summary.loc[name, "deviance_se"]
        if np.isfinite(gain[name]):
            ax.errorbar(gain[name], place, xerr=error, fmt="o", color=COLOURS.get(name, INK))
    ax.axvline(0, color=GREY, lw=1)
    ax.set_yticks(range(len(summary)), summary.index)
    ax.set(ylim=(len(summary) - 0.5, -0.5), xlabel="Deviance saved (%)")


def twelve_months(counts: Counts) -> pd.DataFrame:
    """The ``outages`` of each year observed, and whether it was seen only in ``part``.

    A log that stops in mid-year has its years counted back from that day, so that the last bar
    has all the seasons. The index's name says which.
    """
    log, last = counts.outages, counts.observed[-1][1] if counts.has_years else None
    if log is None or last is None or last == counts.calendar.last(counts.years[-1]):
        outages = counts.yearly.div(counts.exposure.clip(lower=1)).sum()
        table = pd.DataFrame({"outages": outages, "part": outages.index.isin(counts.part_years)})
        return table[counts.exposure.any()].rename_axis("Year")
    seen, outages = (
        (days.year + (days.month * 100 + days.day > last.month * 100 + last.day)).value_counts()
        for days in (counts.days, pd.DatetimeIndex(log["start"]))
    )
    table = pd.DataFrame({"outages": outages.reindex(seen.index, fill_value=0), "part": seen < 365})
    return table.sort_index().rename_axis(f"Twelve months to {last.day} {last:%B}")


def yearly_totals(ax: Axes, counts: Counts, forecast: Any) -> None:
    """The bars of `twelve_months`, hatched if seen in part, and a row of `next_year` after them."""
    past = twelve_months(counts)
    hatch = list(np.where(past["part"], "////", ""))
    ax.bar(past.index, past["outages"], color=GREY, hatch=hatch, label="Recorded")
    coming, green = counts.years[-1] + 1, COLOURS["Extended"]
    ax.vlines(coming, forecast["lower"], forecast["upper"], color=green, lw=3)
    ax.plot(coming, forecast["expected"], "o", color=green, ms=9, label="Forecast")
    total = f"{counts.scope.event.capitalize()}s on all {counts.scope.noun}s"
    ax.set(
        xlabel=past.index.name,
        ylabel=total,
        xlim=(min([*past.index, coming - 1]) - 0.7, coming + 0.7),
    )
    ax.legend(loc="lower center", bbox_to_anchor=(0.5, 0.98), ncols=2)
    for axis in (ax.xaxis, ax.yaxis):
        whole_ticks(axis)
    ax.xaxis.set_major_formatter(ticker.StrMethodFormatter("{x:.0f}"))
    if not counts.has_years:
        ax.set_xticks([coming - 1, coming], ["An average year so far", "Next year"])


def fragility(ax: Axes, curve: pd.DataFrame, recorded: pd.DataFrame, measure: str) -> None:
    """A day's expected outages against a measure, and the mean of the recorded days in bands."""
    green = COLOURS["Extended"]
    ax.fill_between(curve.index, curve["lower"], curve["upper"], color=green, alpha=0.25, lw=0)
    ax.plot(curve.index, curve["expected"], color=green, lw=2, label="Model")
    daily, many = recorded["outages"] / recorded["days"], recorded["days"] >= 10
    ax.plot(recorded["value"][many], daily[many], "o", color=INK, label="Recorded")
    if not many.all():
        few = recorded["value"][~many], daily[~many]
        ax.plot(*few, "o", color=INK, mfc="none", label="Under 10 days")
    ax.set(xlabel=label(measure), ylabel="Outages a day")
    ax.set_ylim(bottom=0)
    ax.legend(loc="best")


def top_of_scale(rate: pd.Series) -> float:
    """Where a map's colours end, so that a few lines do not wash out the rest."""
    return rate.quantile(0.97) or rate.max() or 1


def network_map(ax: Axes, lines: pd.DataFrame, rate: pd.Series) -> None:
    """The network with each line coloured by its rate. Smaller pieces stand in rows below."""
    buses, names, paths = network_layout(lines, rate)
    drawn = LineCollection(list(paths), array=rate.loc[names].to_numpy(), cmap="viridis_r", lw=1.8)
    top = top_of_scale(rate)
    drawn.set_clim(0, top)
    ax.add_collection(drawn)
    ax.plot(buses["x"], buses["y"], ".", color=INK, ms=2)
    ax.set_axis_off()
    ax.figure.colorbar(
        drawn, ax=ax, label=RATE, shrink=0.7, extend="max" if rate.max() > top else "neither"
    )
