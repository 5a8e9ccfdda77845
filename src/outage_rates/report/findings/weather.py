"""What the study of the weather shows."""

from dataclasses import dataclass

import pandas as pd

from outage_rates.weather import WeatherStudy

DAYS_AHEAD = 14
_CLEAR = 1.5


@dataclass(frozen=True, eq=False)
class Storms:
    """The weather's effect.

    Attributes:
        source: A short name for its file.
        days: The table of ``days.csv``.
        readings: Each day's worst, of the measures that matter most.
        lines: The table of ``adverse.csv``.
        districts: As in `WeatherStudy`.
        local: Whether districts have readings of their own.
        telling: The measures whose worst value surely brings half as many outages again, the
            strongest first.
        others: The rest.
        curves: For those, or else for one, the curve and the recorded days.
        adverse_from: For the telling measures, the reading that alone makes a day adverse.
        by_district: The table of ``district_days.csv``.
        factor: What adverse weather multiplies the rate by, if any effect is clear.
        adverse_share: Of all outages, those that adverse days bring.
        average_day: Its outages.
        ahead: The rows of `days` after the log.
        peak: The worst of their first `DAYS_AHEAD`.
        five: For the log's five worst days, the row of `WeatherStudy.worst`.
        held: Whether their total is inside its range.
    """

    source: str
    days: pd.DataFrame
    readings: pd.DataFrame
    lines: pd.DataFrame
    districts: pd.DataFrame
    local: bool
    telling: tuple[str, ...]
    others: tuple[str, ...]
    curves: dict[str, tuple[pd.DataFrame, pd.DataFrame]]
    adverse_from: dict[str, str]
    by_district: pd.DataFrame
    factor: float | None
    adverse_share: float
    average_day: float
    ahead: pd.DataFrame
    peak: pd.Series | None
    five: pd.Series
    held: bool


def storms(study: WeatherStudy, unseen_rate: float) -> Storms:
    """Judge the measures, and find the days to watch."""
    ends, lines, five = (
        study.curves.groupby("measure", sort=False),
        study.lines,
        study.worst.iloc[0],
    )
    rise = ends["lower"].last() / ends["expected"].first()
    telling = tuple(rise[rise > _CLEAR].sort_values(ascending=False).index)
    others = tuple(name for name in rise.index if name not in telling)
    shown = list(dict.fromkeys([*telling, rise.index[0]]))[:3]
    ahead, sums = study.days[study.days["forecast"]], lines.sum()
    soon, signs = ahead[:DAYS_AHEAD].nlargest(1, "expected"), study.weather.signs
    return Storms(
        source=study.weather.source,
        days=study.days,
        readings=study.weather.worst[shown],
        lines=lines,
        districts=study.districts,
        local=len(study.weather.readings) > 1,
        telling=telling,
        others=others,
        curves={
            name: (pd.DataFrame(study.curves.loc[name]), study.recorded(name))
            for name in telling or others[:1]
        },
        adverse_from={
            name: f"{study.adverse_from[name]:g} or {'more' if signs[name] > 0 else 'less'}"
            for name in telling
            if name in study.adverse_from
        },
        by_district=study.district_days,
        factor=sums["adverse_rate"] / sums["normal_rate"] if telling and len(lines) else None,
        adverse_share=lines["adverse_share"] @ lines["rate"] / max(sums["rate"], 1e-300),
        average_day=(sums["rate"] + unseen_rate) / 365.25,
        ahead=ahead,
        peak=soon.iloc[0] if len(soon) else None,
        five=five,
        held=bool(five["lower"] <= five["recorded"] <= five["upper"]),
    )
