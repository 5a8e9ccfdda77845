"""How each day's weather multiplies the rates of a district's lines.

    multiplier_dt = (season_t + sum_j fragility_dj stress_tj ^ power_j) / its mean over the days

A stress is how far a measure is past its median, and is 1 on the worst day in 200. The measures are
separate causes, so their rates add. Dividing by the mean keeps each line's yearly total at its
fitted rate. A day's total is negative binomial, and its outages tend to fall in one place.
"""

from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from outage_rates.sampler.problem import Problem

OUTPUTS = {
    "wave": ("term",),
    "ordinary": ("district",),
    "extra": ("district", "measure"),
    "power": ("measure",),
    "usual": ("column",),
    "bunching": (),
    "surprise": (),
    "scatter": (),
    "district_sd": ("measure",),
}


class Data(NamedTuple):
    """Some days' outages and weather.

    A column is one site's readings of one measure. A patch is the lines that cross the same
    districts. A row is a mix of districts on one day: first the whole grid on each day, and then
    each outage's patch. A cell is a row's reading that is missing or has some stress.
    """

    waves: np.ndarray  # By day, as is the next
    weight: np.ndarray  # It evens out the months.
    log_stress: np.ndarray  # Readings repeat, so each column's distinct ones are listed once,
    stress_column: np.ndarray  # with their column
    stress_weight: np.ndarray  # and the weight of their days.
    measure: np.ndarray  # By measure and column: 1 or 0
    own_site: np.ndarray  # By district and column: 1 or 0
    mixes: np.ndarray  # By district: each year's outages a day, and then each patch's shares
    row_mix: np.ndarray
    row_day: np.ndarray
    cell_row: np.ndarray
    cell_place: np.ndarray  # In a flat table by mix and column
    cell_stress: np.ndarray  # In the list. If it is missing, that many past the end as its column.
    patch_base: np.ndarray  # By outage, as are the next two
    earlier_that_day: np.ndarray
    earlier_there: np.ndarray


def waves(days: pd.DatetimeIndex) -> np.ndarray:
    """Sines and cosines of the time of year, with one and with two peaks."""
    angle = np.outer(2 * np.pi * (days.day_of_year - 0.5) / (365 + days.is_leap_year), [1, 2])
    return np.hstack([np.sin(angle), np.cos(angle)])


def shape(mean: Any, bunching: Any, surprise: Any) -> Any:
    """For a variance of mean (1 + bunching) + surprise mean^2: joint trips, and unseen weather."""
    return mean / (bunching + surprise * mean)


def problem(data: Data) -> Problem:
    """The model on these days."""
    from outage_rates.models import translation

    (measures, columns), districts = data.measure.shape, len(data.own_site)
    sizes = {"term": 4, "district": districts, "measure": measures, "column": columns}
    coords = {name: list(range(size)) for name, size in sizes.items()}
    unknowns = 8 + (3 + districts) * measures
    return Problem(translation.density(define), data, unknowns, unknowns, OUTPUTS, coords)


def define(data: Any) -> list[Any]:
    """Add the model to the current PyMC one, and give the `OUTPUTS`."""
    import pymc as pm
    import pytensor.tensor as pt

    measures, districts = data.measure.shape[0], data.own_site.shape[0]
    # The days that have weather may be busier than the rest. That must not bend the curves.
    level, scatter = pm.LogNormal("level", 0, 0.3), pm.LogNormal("scatter", np.log(10), 1)
    bunching, surprise = pm.Gamma("bunching", 2, 5), pm.Gamma("surprise", 2, 4)
    wave = pm.Normal("wave", 0, 0.3, shape=4)
    power = pm.LogNormal("power", np.log(2), 0.4, shape=measures)

    # Each district's fragility is drawn from a population, as each line's rate is.
    typical = pm.Normal("typical", -1, 2, shape=measures)
    district_sd = pm.Gamma("district_sd", 2, 2, shape=measures)
    fragile = pt.exp(typical + district_sd * pm.Normal("z", 0, 1, shape=(districts, measures)))

    season = pt.exp(data.waves @ wave)
    curve = pt.exp(data.log_stress * (power @ data.measure)[data.stress_column])
    usual = pt.zeros(data.measure.shape[1])[data.stress_column].inc(data.stress_weight * curve)
    by_column = (fragile @ data.measure) * data.own_site
    scale = 1 / (1 + by_column @ usual)
    ordinary = scale / (data.weight @ season)

    # Each row's mix of the districts' multipliers. A missing reading has the usual effect.
    size = ((data.mixes * scale) @ by_column).ravel()[data.cell_place]
    rows = (data.mixes @ ordinary)[data.row_mix] * season[data.row_day]
    rows = rows[data.cell_row].inc(size * pt.concatenate([curve, usual])[data.cell_stress])
    days = data.weight.shape[0]
    expected, there, day = rows[:days], data.patch_base * rows[days:], data.row_day[days:]

    # A day's total is negative binomial, and where its outages fell is Dirichlet-multinomial. But
    # for a constant, they have a term for each day and one for each outage.
    odds = bunching + surprise * level * expected
    alpha = level * expected / odds
    another = (alpha[day] + data.earlier_that_day) * odds[day] / (1 + odds[day])
    here = scatter * there / expected[day] + data.earlier_there
    pm.Potential("days", -(alpha * pt.log(1 + odds)).sum())
    pm.Potential("outages", pt.log(another * here / (scatter + data.earlier_that_day)).sum())
    extra = scale[:, None] * fragile
    return [wave, ordinary, extra, power, usual, bunching, surprise, scatter, district_sd]
