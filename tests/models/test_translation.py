"""The machine code of a translated model against PyMC itself, on data of several sizes."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from helpers import at_a_point

from outage_rates import fit, load, synthetic
from outage_rates.listing import Listing
from outage_rates.models import fragility, wandering
from outage_rates.sampler.chain import Chain
from outage_rates.weather import daily_weather
from outage_rates.weather.layout import Layout


def treatments(size):
    counts = synthetic.simulate(synthetic.fictional_grid(20 * size), 1 + size, seed=size).counts
    counts = replace(counts, listing=Listing() if size > 1 else None)
    return wandering.define, wandering.problem(counts, np.arange(size))


def weather(size):
    rng, days = np.random.default_rng(size), pd.date_range("2019-01-01", periods=365 * size)
    line = rng.integers(size, size=80)
    counts = load(pd.DataFrame({"line": line, "start": rng.choice(days, 80), "district": line}))
    table = pd.DataFrame(
        rng.gamma(3, 4, (len(days), size)), columns=["gust", "rain", "snow"][:size]
    )
    days = daily_weather(counts, table.mask(table > 28).assign(date=days))
    data = Layout(fit(counts, "extended", draws=20), days).model_data()
    return fragility.define, fragility.problem(data)


@pytest.mark.filterwarnings("ignore::outage_rates.ConvergenceWarning")
@pytest.mark.parametrize("case", [treatments, weather])
def test_one_compiled_model_has_pymcs_density_at_any_size(case):
    compiled_at = []
    for size in (1, 3):
        define, problem = case(size)
        x, outputs, named = at_a_point(define, problem.data)
        assert len(x) == problem.unknowns
        chain = Chain(problem, np.random.default_rng(0), lambda n=size: compiled_at.append(n))
        here, way = chain.at(x), np.random.default_rng(0).normal(size=len(x))
        assert here.record[0, -1] == pytest.approx(named["logp"], abs=1e-4)
        assert here.outputs[0] == pytest.approx(np.concatenate([*map(np.ravel, outputs)]), abs=1e-6)
        up, down = (chain.at(x + step * way).record[0, -1] for step in (1e-6, -1e-6))
        assert here.slopes[0] @ way == pytest.approx((up - down) / 2e-6, rel=1e-4, abs=1e-3)
    assert 3 not in compiled_at
