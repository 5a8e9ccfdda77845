"""The ten pumps of Gaver and O'Muircheartaigh (1987), with the priors of the BUGS example."""

import numpy as np
import pytest
from helpers import assert_chain_mean, chain_mean
from scipy import stats

import outage_rates
from outage_rates import Counts, InputError, PooledPriors

FAILURES = np.array([5, 1, 5, 14, 3, 19, 1, 1, 4, 22])
HOURS = np.array([94.3, 15.7, 62.9, 126, 5.24, 31.4, 1.05, 1.05, 2.1, 10.5])
PRINTED = [0.0598, 0.103, 0.0892, 0.116, 0.598, 0.610, 0.904, 0.909, 1.58, 1.98]


def test_the_pumps(tmp_path):
    a, b = np.meshgrid(np.geomspace(0.01, 10, 300), np.geomspace(0.001, 20, 300))
    weight = stats.expon.pdf(a) * stats.gamma.pdf(b, 0.1) * a * b
    n, t = FAILURES[:, None, None], HOURS[:, None, None]
    weight *= stats.nbinom.pmf(n, a, b / (b + t)).prod(axis=0)
    weight /= weight.sum()
    exact = {"a": a, "b": b, "rate": (a + n) / (b + t)}
    exact = {name: (values * weight).sum(axis=(-2, -1)) for name, values in exact.items()}
    assert [exact["a"], exact["b"]] == pytest.approx([0.697, 0.927], abs=0.001)
    assert exact["rate"] == pytest.approx(PRINTED, rel=0.02)  # BUGS has Monte Carlo error too.

    pumps = Counts.from_totals(FAILURES, HOURS)
    outage_rates.fit(pumps, "pooled", priors=PooledPriors((1, 1), (0.1, 1))).save(tmp_path)
    fit = outage_rates.open_fit(tmp_path)
    for name, mean in exact.items():
        assert_chain_mean(fit.posterior[name], mean)
    assert fit.forecast(20).expected().tolist() == pytest.approx(20 * fit.table()["rate"], rel=1e-4)


def test_by_default_the_unit_of_exposure_does_not_matter():
    thousands, single = (
        outage_rates.fit(Counts.from_totals(FAILURES, HOURS * unit), "pooled", seed=unit).posterior
        for unit in (1, 1000)
    )
    assert_chain_mean(single["rate"] * 1000, *chain_mean(thousands["rate"]))


def test_totals_are_matched_by_name():
    counts = Counts.from_totals({"north": 2, "south": 0}, {"south": 4.5, "north": 10})
    assert counts.totals.to_dict() == {"north": 2, "south": 0}
    assert counts.years_observed.to_dict() == {"north": 10, "south": 4.5}


@pytest.mark.parametrize(
    ("outages", "exposure"),
    [([1, 2], [1]), ([1.5], [1]), ([1], [0]), (["x"], [1]), ([], []), ({"a": 1}, {"b": 1})],
)
def test_bad_totals(outages, exposure):
    with pytest.raises(InputError):
        Counts.from_totals(outages, exposure)
