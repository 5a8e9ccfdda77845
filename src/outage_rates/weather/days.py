"""The weather and the log on one calendar."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from outage_rates.counts import Counts
from outage_rates.errors import InputError
from outage_rates.records.weather.measures import is_wind
from outage_rates.records.weather.reading import Weather
from outage_rates.support.notes import warning, warnings_first
from outage_rates.support.spelling import name_key
from outage_rates.support.wording import amount, quoted, some

NO_DISTRICT, EVERYWHERE = "no district", ""
_FEWEST_DAYS, _FEW_OUTAGES = 180, 50
_LONGEST_FORECAST = pd.Timedelta(days=14)


@dataclass(frozen=True, eq=False)
class Days:
    """The days of a weather file, beside a log.

    Attributes:
        counts: The log's.
        source: A short name for the weather.
        readings: For each site, a table by date and measure. A site is a district that has weather
            of its own, or else the empty name, which has the worst of all places.
        signs: For each measure, 1 if high values do the harm and -1 if low ones do.
        log_days: Every day that the log observed, up to the first of the forecasts.
        notes: What was assumed or left out.
    """

    counts: Counts
    source: str
    readings: dict[str, pd.DataFrame]
    signs: pd.Series
    log_days: pd.DatetimeIndex
    notes: tuple[str, ...] = ()

    @property
    def dates(self) -> pd.DatetimeIndex:
        """Those of the file."""
        return pd.DatetimeIndex(next(iter(self.readings.values())).index)

    @cached_property
    def fitted(self) -> np.ndarray:
        """Whether each date is in the log."""
        return self.dates.isin(self.log_days)

    @cached_property
    def harm(self) -> np.ndarray:
        """The readings by date, site and measure, signed so that higher is worse."""
        return np.stack([table * self.signs for table in self.readings.values()], axis=1)

    @cached_property
    def marks(self) -> pd.DataFrame:
        """Each measure's ``median``, ``severe`` and ``record`` `harm` on the log's days."""
        past = pd.DataFrame(
            self.harm[self.fitted].reshape(-1, len(self.signs)), None, self.signs.index
        )
        median, severe, record = past.median(), past.quantile(0.995), past.max()
        severe = severe.where(severe > median, record)
        return pd.DataFrame({"median": median, "severe": severe, "record": record})

    def stress(self, harm: np.ndarray) -> np.ndarray:
        """From 0 at each measure's median, to 1 at its severe value."""
        median, severe = self.marks["median"].to_numpy(), self.marks["severe"].to_numpy()
        return ((harm - median) / (severe - median)).clip(0)

    @cached_property
    def worst(self) -> pd.DataFrame:
        """Each date's worst reading at any site."""
        return (
            pd.DataFrame(np.fmax.reduce(self.harm, axis=1), self.dates, self.signs.index)
            * self.signs
        )


def crossed(counts: Counts) -> pd.Series:
    """Each line's districts. Lines that have none make one of their own."""
    return counts.lines["districts"].map(lambda names: tuple(sorted(names)) or (NO_DISTRICT,))


def aligned(counts: Counts, weather: Weather) -> Days:
    """Put the two side by side, or say why they cannot be."""
    if not isinstance(counts, Counts):
        raise InputError("Give the counts that outage_rates.load returns.")
    if counts.outages is None:
        raise InputError(
            "Weather is matched to outages by date, and these records have only counts. Give a "
            "log with a row for each outage, or leave out the weather."
        )
    notes, log_days = list(weather.notes), _log_days(counts, weather)
    if log_days[-1] < counts.days[-1]:
        notes.append(
            f"The log may stop as early as {log_days[-1]:%Y-%m-%d}, so later days of weather were "
            "taken as forecasts. If it goes on, give its last day with --period."
        )
    readings = _by_site(weather, sorted(set().union(*crossed(counts))), notes)
    days = Days(counts, weather.source, readings, weather.signs, log_days)
    shared = days.dates[days.fitted & days.worst.notna().any(axis=1)]
    if len(shared) < _FEWEST_DAYS:
        raise InputError(
            f"{weather.source} runs from {_span(days.dates)}, and the log from {_span(log_days)}. "
            f"They share {amount(len(shared), 'day')} with readings, and the model needs "
            f"{_FEWEST_DAYS}. Give the weather of the log's years, with any forecasts after it."
        )
    outages = counts.outages["start"].dt.normalize().isin(shared).sum()
    if not outages:
        raise InputError(f"No counted outage falls on a day of {weather.source}.")
    enough = days.worst[days.fitted].count() >= _FEWEST_DAYS / 2
    usable = enough & (days.marks["record"] > days.marks["median"])
    if not usable.any():
        raise InputError(f"No measure of {weather.source} varies on the days of the log.")
    if not usable.all():
        notes.append(
            f"Too sparse or too even in the log's years: {some(usable.index[~usable], 10)}."
        )
    readings = {site: table.loc[:, usable] for site, table in readings.items()}
    days = Days(counts, weather.source, readings, weather.signs[usable], log_days)
    notes += _gaps(days, shared, outages)
    return Days(counts, days.source, readings, days.signs, log_days, warnings_first(notes))


def _log_days(counts: Counts, weather: Weather) -> pd.DatetimeIndex:
    """`Counts.days`, less any that may be forecasts.

    A log's records cannot show that it stops a few days short of the end of a month or a year. So
    where its end was inferred, the weather's last days are history only up to the last record.
    """
    days, log = counts.days, counts.outages if counts.trips is None else counts.trips
    if days.empty:
        raise InputError("No line was in service in the years observed.")
    end = weather.readings.index.get_level_values("date").max()
    if counts.scope.period or log is None or log.empty or end == days[-1]:
        return days
    latest = log["start"].max()
    return days if end <= latest else days[days <= max(latest, end - _LONGEST_FORECAST)]


def _span(days: pd.DatetimeIndex) -> str:
    return f"{days[0]:%Y-%m-%d} to {days[-1]:%Y-%m-%d}"


def _by_site(weather: Weather, districts: list[str], notes: list[str]) -> dict[str, pd.DataFrame]:
    harm, places = weather.readings * weather.signs, weather.readings.index.unique("place")
    ours = {name_key(name): name for name in districts}
    site = {place: ours[name_key(place)] for place in places if name_key(place) in ours}
    strange, worst = [p for p in places if p and p not in site], harm.groupby("date").max()
    if weather.by_district and strange and not site and districts != [NO_DISTRICT]:
        raise InputError(
            f"{weather.source} has the districts {some(strange)}, and the lines have "
            f"{some(districts, 20)}. Use the lines' names, or remove the column."
        )
    if site and strange:
        notes.append(warning(f"{weather.source} names {some(strange)}, where no line is."))
    if len(strange) > 1 and not site:
        notes.append(
            f"Each day took the worst of {amount(len(strange), 'place')}. A column of districts "
            "would give each district its own weather."
        )
    named = harm[harm.index.get_level_values("place").isin(list(site))].rename(site, level="place")
    # A row with no district, such as a forecast for the whole grid, serves those that have no row.
    common = harm.xs("") if "" in places else harm.iloc[:0].droplevel("place")
    tables = {
        str(name): rows.groupby("date")
        .max()
        .combine_first(common)
        .reindex(worst.index)[harm.columns]
        for name, rows in named.groupby("place")
    }
    if left := [name for name in districts if name not in tables]:
        if tables:
            notes.append(f"With no weather of their own, {some(left)} took each day's worst.")
        tables[EVERYWHERE] = worst
    return {name: table * weather.signs for name, table in tables.items()}


def _gaps(days: Days, shared: pd.DatetimeIndex, outages: int) -> list[str]:
    notes: list[str] = []
    if absent := len(days.log_days) - len(shared):
        notes.append(
            f"The curves leave out {amount(absent, 'day')} of the log's {len(days.log_days):,}, "
            "for want of weather."
        )
    blank = pd.Series(np.isnan(days.harm).any(axis=1).sum(axis=0), days.signs.index)
    if blank.any():
        counted = ", ".join(
            f"{quoted(str(k))} on {amount(n, 'day')}" for k, n in blank.items() if n
        )
        notes.append(f"Missing readings were given that measure's average effect: {counted}.")
    if shared.month.nunique() < 12:
        notes.append(
            warning("the log has weather in only some months, which were taken as typical.")
        )
    if outages < _FEW_OUTAGES:
        notes.append(
            warning(f"with {amount(outages, 'outage')} on days with weather, the curves are rough.")
        )
    past, ahead = days.worst[days.fitted], days.worst[days.dates > days.log_days[-1]]
    for name in filter(is_wind, past):
        ratio = ahead[name].median() / max(past[name].median(), 1e-9)
        if ahead[name].count() >= 5 and not 0.55 < ratio < 2:
            notes.append(
                warning(
                    f"{quoted(name)} is typically {past[name].median():g} in the log's years and "
                    f"{ahead[name].median():g} after them. Check that both are in one unit."
                )
            )
    return notes
