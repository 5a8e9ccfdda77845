"""The demo utility: a fictional outage log, as untidy as a real one, in BPA's layout."""

import numpy as np
import pandas as pd

from outage_rates.synthetic import clusters
from outage_rates.synthetic.clusters import LEVELS
from outage_rates.synthetic.generator import Truth, log_means
from outage_rates.synthetic.grid import fictional_grid

YEARS = range(2001, 2015)
_TRUTH = Truth(m=-1.55, sigma2=0.5)
_LASTING_SHAPE, _YEARLY_SHAPE, _YEAR_SD = 6.0, 3.0, 0.1
_AGEING_SHARE, _AGEING_YEARS, _AGEING_FACTOR = 0.02, 4, 6.0
_DURATION_SD = 1.6
PATTERN = clusters.Pattern(
    # Many find nothing to follow within their year, so these are above the odds that result.
    odds=np.array([0.7, 0.01, 0.0, 0.22, 0.01, 0.005, 0.035, 0.035, 0.06, 0.015, 0.015]),
    rho=np.array([0.5, 0.2, 0.1]),
    season=np.array([1.3, 1.1, 1.0, 0.7, 0.8, 0.9, 1.2, 1.3, 1.1, 0.8, 0.9, 1.1]),
    days=np.array([0.94, 0.05, 0.01, 0.0]),
)
"""How the demo's outages come together, near to what BPA's records show."""

# A cause's weight on a line of 20 miles, the power of length that it grows with, and the median
# minutes of its outages.
_CAUSES = {
    "Unknown": (20, 0.0, 10),
    "Lightning": (14, 0.6, 5),
    "Tree blown": (9, 0.5, 420),
    "Tree cut": (2, 0.5, 200),
    "Wind": (4, 0.5, 60),
    "Ice": (4, 0.5, 150),
    "Fire": (3, 0.5, 400),
    "Bird or Animal": (3, 0.2, 8),
    "Line Material Failure": (6, 0.3, 700),
    "Terminal Equipment Failure": (8, -0.3, 180),
    "Foreign Trouble": (13, -0.2, 25),
    "Improper Relaying": (4, -0.3, 30),
    "Human Element": (4, -0.3, 12),
    "RAS Initiated": (3, -0.3, 20),
    "Aircraft": (0.15, 0.5, 600),
}


def demo_records(size: int = 550, *, seed: int = 1) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The log of a fictional grid, and the outages per line and year that a reader should count.

    Rates come from the paper's generator. On top of them, years differ in severity, each line
    has good and bad years, and one line in fifty fails six times as often in the last four.
    Within a year, outages come in seasons and storms, and related lines trip together.
    """
    return demo_history(size, seed)[:2]


def demo_history(size: int, seed: int) -> tuple[pd.DataFrame, pd.DataFrame, pd.Series]:
    """`demo_records`, and by how much each day's weather multiplied its rate."""
    rng = np.random.default_rng(seed)
    lines = fictional_grid(size, seed=seed)
    _, expected = _truth(lines, rng)

    forced = _events(rng.poisson(expected), rng)
    forced = forced.loc[~forced.assign(start=forced["start"].dt.normalize()).duplicated()]
    forced = _with_causes(forced, lines, rng)
    forced, levels = _together(forced, lines, np.random.default_rng([seed, 1]))
    repeats = forced.sample(frac=0.1, random_state=rng)
    repeats["start"] += (
        repeats["start"].dt.normalize() + pd.Timedelta("23:59:00") - repeats["start"]
    ) / 2
    momentary = _with_causes(_events(rng.poisson(0.7 * expected), rng), lines, rng)
    momentary["minutes"] = (rng.random(len(momentary)) < 0.1).astype(int)
    visits = rng.poisson(0.8, expected.shape)
    visits[:, 0] += visits.sum(axis=1) == 0  # Every line appears in the log.
    planned = _events(visits, rng).assign(kind="Plan", cause="Maintenance")
    planned["minutes"] = rng.lognormal(6, 1, len(planned)).astype(int) + 2
    carried = planned.sample(3, random_state=rng).assign(cause="Normally Out", minutes=-1)
    carried["start"] = pd.to_datetime([f"{YEARS[0] - back}-06-01 08:00" for back in (1, 3, 7)])
    events = pd.concat([forced, repeats, momentary, planned, carried], ignore_index=True)

    counted = pd.crosstab(lines.index[forced["row"]], forced["start"].dt.year.to_numpy())
    counted = counted.reindex(index=lines.index, columns=list(YEARS), fill_value=0)
    return _as_log(events.sort_values("start", kind="stable"), lines, rng), counted, levels


def demo_truth(size: int = 550, *, seed: int = 1) -> pd.DataFrame:
    """What no real utility knows: each demo line's lasting ``rate``, and whether it is ``ageing``.

    An ageing line fails at six times its lasting rate in the last four years.
    """
    return _truth(fictional_grid(size, seed=seed), np.random.default_rng(seed))[0]


def _truth(lines: pd.DataFrame, rng: np.random.Generator) -> tuple[pd.DataFrame, np.ndarray]:
    """`demo_truth`, and each line's expected count in each year."""
    rate = np.exp(log_means(lines, _TRUTH, rng)).to_numpy()
    rate = rate * rng.gamma(_LASTING_SHAPE, 1 / _LASTING_SHAPE, len(lines))
    expected = np.outer(rate, rng.lognormal(0, _YEAR_SD, len(YEARS)))
    expected *= rng.gamma(_YEARLY_SHAPE, 1 / _YEARLY_SHAPE, expected.shape)
    ageing = rng.random(len(lines)) < _AGEING_SHARE
    expected[ageing, -_AGEING_YEARS:] *= _AGEING_FACTOR
    return pd.DataFrame({"rate": rate, "ageing": ageing}, lines.index), expected


def _events(number: np.ndarray, rng: np.random.Generator) -> pd.DataFrame:
    """So many events per line and year, each at a random minute of its year."""
    row, year = np.divmod(np.repeat(np.arange(number.size), number.ravel()), len(YEARS))
    new_year = pd.to_datetime([f"{each}-01-01" for each in YEARS])[year]
    minute = rng.integers(0, 365 * 24 * 60, len(row))
    return pd.DataFrame({"row": row, "start": new_year + pd.to_timedelta(minute, unit="min")})


def _with_causes(
    events: pd.DataFrame, lines: pd.DataFrame, rng: np.random.Generator
) -> pd.DataFrame:
    weight, power, median = np.array(list(_CAUSES.values())).T
    odds = weight * (lines["length_miles"].to_numpy()[events["row"], None] / 20) ** power
    cause = rng.multinomial(1, odds / odds.sum(axis=1, keepdims=True)).argmax(axis=1)
    minutes = 2 + (median[cause] * rng.lognormal(0, _DURATION_SD, len(cause))).astype(int)
    return events.assign(kind="Auto", cause=np.array(list(_CAUSES))[cause], minutes=minutes)


def _together(
    events: pd.DataFrame, lines: pd.DataFrame, rng: np.random.Generator
) -> tuple[pd.DataFrame, pd.Series]:
    """Move outages within their years, so that they bunch. Joint trips share a cause."""
    relatives, parts, levels = clusters.Relatives(lines), [], []
    for year, part in events.groupby(events["start"].dt.year):
        days, line = pd.date_range(f"{year}", f"{year}-12-31"), part["row"].to_numpy()
        level, month = rng.choice(LEVELS, len(days), p=PATTERN.days), days.month.to_numpy() - 1
        levels.append(pd.Series(level, days))
        time, score, leader = PATTERN.arrange(relatives, line, month, rng, levels=level)
        cause = part["cause"].to_numpy()[leader]
        # A second outage of a line on one day would not be counted, so it moves to the next.
        while (again := pd.DataFrame({"line": line, "day": time // 1}).duplicated()).any():
            time[again] = (time[again] + 1) % len(days)
        start = days[0] + pd.to_timedelta((time * 1440).astype(int), unit="min")
        median = np.array([_CAUSES[each][2] for each in cause])
        minutes = 2 + (median * np.exp(_DURATION_SD * score)).astype(int)
        parts.append(part.assign(start=start, cause=cause, minutes=minutes))
    return pd.concat(parts).sort_index(), pd.concat(levels)


def _as_log(events: pd.DataFrame, lines: pd.DataFrame, rng: np.random.Generator) -> pd.DataFrame:
    line = lines.iloc[events["row"]]
    still_out = events["minutes"].to_numpy() < 0
    end = events["start"] + pd.to_timedelta(events["minutes"], unit="min")
    log = pd.DataFrame(
        {
            "Out Datetime": events["start"].dt.strftime("%m/%d/%Y %H:%M").to_numpy(),
            "In Datetime": np.where(still_out, "", end.dt.strftime("%m/%d/%Y %H:%M")),
            "Name": line.index,
            "Voltage (kV)": line["voltage_kv"].to_numpy(),
            "Line Type": "L",
            "Length (miles)": line["length_miles"].to_numpy(),
            "Duration (minutes)": np.where(still_out, "still out", events["minutes"].astype(str)),
            "Outage Type": events["kind"].to_numpy(),
            "Cause": events["cause"].to_numpy(),
            "O&M District": line["districts"].str.join(" ").to_numpy(),
            "Outage ID": 100_000 + np.arange(len(events)),
        }
    )
    taps = log[(rng.random(len(lines)) < 0.25)[events["row"]]].assign(
        **{
            "Name": lambda tap: "Mill tap to " + tap["Name"],
            "Line Type": "T",
            "Length (miles)": 0.4,
        }
    )
    direct_current = log.sample(frac=0.004, random_state=rng).assign(
        **{
            "Name": "Northpoint-Southpoint Pole No 1 1000kV line",
            "Voltage (kV)": 1000.0,
            "Length (miles)": 700.0,
            "O&M District": lines["districts"].iloc[0][0],
            "Outage ID": lambda pole: pole["Outage ID"] + len(log),
        }
    )
    return pd.concat([log, taps, direct_current]).sort_index(kind="stable").reset_index(drop=True)
