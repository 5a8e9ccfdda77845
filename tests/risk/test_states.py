"""The sets of lines that are out together, for a planner's own solver."""

from collections import Counter

import numpy as np
import pandas as pd
import pytest
from helpers import assert_mean, lines_of

from outage_rates import InputError, risk
from outage_rates.risk import states
from outage_rates.risk.simulation import YEARS, Grid


def test_the_states_are_those_of_a_walk_minute_by_minute():
    rng, span, names = np.random.default_rng(0), 300, pd.Index(list("abcdef"))
    futures, hours, times = [], Counter(), Counter()
    for draw, size in enumerate([40, 0, 200, 3]):
        line, start = rng.integers(6, size=size), rng.integers(span, size=size)
        end = start + rng.integers(1, 25, size)
        futures.append(states.visits(line, start * 1.0, end * 1.0, span))
        out = [tuple(np.unique(names[line[(t - start) % span < end - start]])) for t in range(span)]
        for minute, now in enumerate(out):
            hours[draw, now] += 1 / 60 / 2
            times[draw, now] += (now != out[minute - 1]) / 2
    table, members = states.tables(futures, names, 2)
    sets = {0: ()} | members.groupby("state")["line"].agg(
        lambda each: tuple(map(str, each))
    ).to_dict()
    keys = list(zip(table["draw"], table["state"].map(sets), strict=True))
    assert len(set(sets.values())) == len(sets) == table["state"].nunique()
    assert dict(zip(keys, table["hours"], strict=True)) == pytest.approx(dict(hours))
    assert dict(zip(keys, table["times"], strict=True)) == pytest.approx(dict(times))
    assert table.groupby("state")["hours"].sum()[1:].round(9).is_monotonic_decreasing


def test_two_independent_lines_have_the_closed_forms_hours():
    grid, rng = Grid(lines_of(("AB", 1), ("AB", 1)), ["A"]), np.random.default_rng(0)
    rates, minutes = np.array([2.0, 3.0]), 1440.0
    runs = [grid.future(rates, lambda *_: minutes, None, 0, rng, True) for _ in range(300)]
    table, members = states.tables([run.states for run in runs], pd.Index(["a", "b"]), YEARS)
    hours = table.pivot(index="draw", columns="state", values="hours").fillna(0)
    a, b = -np.expm1(-rates / 365.25)
    assert members.values.tolist() == [[1, "b"], [2, "a"], [3, "a"], [3, "b"]]
    assert_mean(hours, 8766 * np.array([(1 - a) * (1 - b), b * (1 - a), a * (1 - b), a * b]))
    assert_mean([run.hours_together[0] / YEARS for run in runs], 8766 * rates.prod() / 365.25**2)


def test_what_cannot_be_listed_is_refused(small, demo):
    with pytest.raises(InputError, match="1 to 200 draws"):
        risk.assess(demo, states=201)
    with pytest.raises(InputError, match="too many states"):
        risk.assess(demo, states=1000, futures=1000)
    with pytest.raises(InputError, match="need repair times"):
        risk.assess(small, states=1, draws=400)
