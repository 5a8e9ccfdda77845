"""The parts of a split line, against the closed form."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from helpers import assert_chain_mean, lines_of
from scipy import stats

from outage_rates import fit, open_fit
from outage_rates.models import splits
from outage_rates.synthetic.generator import simulated_counts

FAMILY = {"b": "a", "c": "a"}


def split_counts(yearly, exposure, family=FAMILY):
    lines = lines_of(("AC", 40), ("AB", 30), ("BC", 10), ("CD", 20), ("DE", 20))
    return replace(
        simulated_counts(lines, np.array(yearly), np.array(exposure, float)), split_from=family
    )


@pytest.fixture
def counts():
    yearly = [[9, 11, 0], [0, 0, 1], [0, 0, 6], [1, 0, 0], [0, 1, 1]]
    return split_counts(yearly, [[1, 1, 0], [0, 0, 1], [0, 0, 1], [1, 1, 1], [1, 1, 1]])


def test_no_outage_is_counted_twice(counts):
    whole = splits.joined(counts)
    assert whole.totals.tolist() == [27, 0, 0, 1, 2]
    assert whole.years_observed.tolist() == pytest.approx([3, 0, 0, 3, 3])


def test_the_shares_have_their_beta_posterior(counts):
    rate = np.random.default_rng(0).gamma(9, size=(4, 2000, 5))
    given = xr.Dataset({"rate": (("chain", "draw", "line"), rate)})
    found = splits.divided(counts, given, seed=1)["rate"].to_numpy()
    assert np.allclose(found[..., 1] + found[..., 2], rate[..., 0])
    exact = stats.beta(splits.WORTH * 45 / 70 + 1, splits.WORTH * 25 / 70 + 6)
    place = exact.cdf(found[..., 1:2] / rate[..., :1])
    assert_chain_mean(
        np.concatenate([place, (place - 0.5) ** 2], axis=2), np.array([1 / 2, 1 / 12])
    )


def test_a_part_that_is_split_again():
    yearly = [[4, 0, 0], [0, 2, 0], [0, 1, 1], [0, 0, 1], [0, 0, 2]]
    exposure = [[1, 0, 0], [0, 1, 0], [0, 1, 1], [0, 0, 1], [0, 0, 1]]
    counts = split_counts(yearly, exposure, FAMILY | {"d": "b", "e": "b"})
    assert splits.joined(counts).yearly.iloc[0].tolist() == [4, 3, 4]
    given = xr.Dataset({"rate": (("chain", "draw", "line"), np.full((1, 9, 5), 3.0))})
    assert np.allclose(splits.divided(counts, given, 0)["rate"][..., 2:].sum("line"), 3)


@pytest.mark.parametrize("model", ["pooled", "paper", "extended"])
def test_the_parts_learn_from_the_whole_and_it_is_stored(model, counts, tmp_path):
    quiet = counts.yearly.clip(upper=[99, 99, 1], axis=1)
    counts = replace(counts, yearly=quiet, filled={"length_miles": ("e",)})
    result = fit(counts, model, cache=tmp_path / "cache")
    alone = fit(replace(counts, split_from={}), model).table()["rate"]
    assert result.table()["rate"]["b"] > 1.2 * alone["b"]
    assert result.table()["outages"].tolist() == counts.totals.tolist()
    result.save(tmp_path / "out")
    opened = open_fit(tmp_path / "out")
    assert opened.counts.split_from == FAMILY
    assert opened.table().equals(result.table())
    assert pd.read_csv(tmp_path / "out/rates.csv")["length_miles"].isna().tolist() == [0] * 4 + [1]
