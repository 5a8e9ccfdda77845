"""Fitting the fragility curves, and what they say of each day and each line."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from outage_rates.counts import Counts
from outage_rates.diagnostics import Convergence
from outage_rates.errors import InputError
from outage_rates.inference.other_models import checked_draws, flat
from outage_rates.inference.posterior import Fit
from outage_rates.models import fragility
from outage_rates.records.weather.reading import read_weather
from outage_rates.sampler.effort import check_effort
from outage_rates.weather.days import Days, aligned
from outage_rates.weather.layout import Layout
from outage_rates.weather.response import Response


@dataclass(frozen=True, eq=False)
class WeatherStudy:
    """What the weather does to a grid. Intervals are of 95%.

    Attributes:
        days: For each ``date`` of the file, the outages ``expected`` on all lines, the ``lower``
            and ``upper`` count, those ``recorded``, whether the day is a ``forecast``, and which
            measures are ``beyond_record`` or ``missing``.
        lines: For each line in service, its ``rate``, and its ``normal_rate`` and ``adverse_rate``
            per year of such weather. Adverse days are the worst 5% for that line.
        curves: By ``measure`` and ``value``, the outages ``expected`` on a day of that value that
            is otherwise average.
        districts: The ``factor`` by which adverse weather multiplies each district's normal rate.
        weather: The readings, beside the log.
        convergence: The checks on the draws.
        worst: For the log's 5 worst days of weather, the next 15 and the next 50: the total
            ``expected``, its ``lower`` and ``upper`` count, and the total ``recorded``.
        district_days: For each ``date`` after the log and each ``district``, the outages
            ``expected``, and the ``lower`` and ``upper`` count. The districts add up to the day.
        adverse_from: For each measure, the mildest reading that alone makes a day one of the whole
            grid's worst 5%. A measure is absent if none of the log's readings would.
    """

    days: pd.DataFrame
    lines: pd.DataFrame
    curves: pd.DataFrame
    districts: pd.DataFrame
    weather: Days
    convergence: Convergence
    worst: pd.DataFrame
    district_days: pd.DataFrame
    adverse_from: pd.Series

    def recorded(self, measure: str) -> pd.DataFrame:
        """The log's days in bands of a measure: their mean ``value``, ``days`` and ``outages``."""
        value = self.weather.worst[measure][self.weather.fitted].dropna()
        days = pd.DataFrame({"value": value, "outages": self.days["recorded"]}).dropna()
        bands = days.astype(float).groupby(pd.cut(days["value"], 8), observed=True)
        return bands.agg(
            value=("value", "mean"), days=("value", "size"), outages=("outages", "sum")
        )


def daily_weather(
    counts: Counts, weather: str | Path | pd.DataFrame | Days, **options: Any
) -> Days:
    """Read a table of weather, and set it beside a log.

    The result's ``worst`` has a row for each date and a column for each measure, ``fitted`` marks
    the dates that the log observed, and ``notes`` says what was assumed. The `options` are those
    of `load`, such as ``date_order``, and ``measures`` for further columns.
    """
    if isinstance(weather, Days):
        return weather
    return aligned(counts, read_weather(weather, **options))


def fit_weather(
    fit: Fit,
    weather: str | Path | pd.DataFrame | Days,
    *,
    seed: int = 0,
    draws: int = 1000,
    progress: bool = True,
) -> WeatherStudy:
    """Learn how the weather shares each line's yearly rate among the days.

    Args:
        fit: Of the lines' rates, on a log of single outages.
        weather: A file or data frame with a date, any measures, and perhaps a district or station
            for each row. Its days after the log are forecasts.
        seed: Of the random numbers.
        draws: How many to keep from each chain.
        progress: Show a progress bar, if standard error is a terminal.
    """
    if not isinstance(fit, Fit):
        raise InputError("fit_weather takes the fit that outage_rates.fit returns.")
    check_effort(seed, draws)
    days = daily_weather(fit.counts, weather)
    response, checks = responded(fit, days, seed, draws, progress)
    lines, districts = response.two_states()
    table = response.each_day()
    more = response.ranked(table[days.fitted]), response.each_district(), response.adverse_from()
    return WeatherStudy(table, lines, response.curves(), districts, days, checks, *more)


def responded(
    fit: Fit, days: Days, seed: int, draws: int, progress: bool
) -> tuple[Response, Convergence]:
    """The posterior of the curves."""
    layout = Layout(fit, days)
    checked = ["wave", "ordinary", "power", "bunching", "surprise"]
    problem = fragility.problem(layout.model_data())
    posterior, checks = checked_draws(problem, seed, draws, progress, checked, target_accept=0.88)
    return Response(layout, flat(posterior), np.random.default_rng(seed)), checks
