"""Treatments: reading them, dividing the years, and the arithmetic of the verdict."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from helpers import assert_mean, assert_share, at_a_point, fit_of, lines_of
from scipy import integrate, stats

from outage_rates import Counts, InputError, load, open_fit, treatments
from outage_rates.inference.posterior import over_the_record
from outage_rates.listing import Listing
from outage_rates.models import wandering
from outage_rates.synthetic.generator import simulated_counts

STARTS = ["2018-03-01", "2019-02-01", "2019-06-30", "2019-07-01", "2019-12-01", "2020-05-05"]
LOG = pd.DataFrame({"line": list("AAAAAAB"), "start": [*STARTS, "2019-04-04"]})


def with_work(*dates, names=None, log=LOG):
    inventory = pd.DataFrame({"line": ["A", "B"], "Treated on": [*dates, ""][:2]})
    return load(log, lines=inventory if names is None else inventory.assign(treatment=names))


@pytest.mark.parametrize(
    ("date", "outages", "years"),
    [
        ("2019-07-01", (3, 3), (1 + 181 / 365, 1 + 184 / 365)),
        ("25/12/2019", (5, 1), (1 + 358 / 365, 1 + 7 / 365)),
        ("2019-01-01", (1, 5), (1, 2)),
        ("2019", (1, 1), (1, 1)),
    ],
)
def test_the_year_of_the_work_is_divided_by_date_or_set_aside(date, outages, years):
    notes = []
    before, after, work = treatments.periods(with_work(date), notes)
    assert (before.totals["A"], after.totals["A"]) == outages
    assert (before.years_observed["A"], after.years_observed["A"]) == pytest.approx(years)
    assert (before.totals["B"], before.years_observed["B"]) == (1, 3)
    assert work["treatment"].to_dict() == {"A": "treated"}
    assert any("set aside" in note for note in notes) == (date == "2019")


def test_a_table_of_counts_cannot_divide_a_year():
    table = pd.DataFrame({"line": ["A", "B"], "2018": [1, 0], "2019": [4, 1], "2020": [2, 0]})
    before, after, _ = treatments.periods(with_work("2019-07-01", log=table), [])
    assert (before.totals["A"], after.totals["A"], after.years_observed["A"]) == (1, 2, 1)


@pytest.mark.parametrize(
    ("dates", "why"),
    [
        (["2001-01-01"], "both before and after"),
        (["2024-01-01"], "both before and after"),
        (["2020-01-01"] * 2, "untreated lines"),
    ],
)
def test_what_cannot_be_judged_leaves_the_rates_and_says_why(dates, why):
    fit = replace(fit_of(lines_of(("AB", 1), ("BC", 1)), np.ones((4, 2))), counts=with_work(*dates))
    same, verdicts, (note,) = treatments.at_present(fit)
    assert same is fit and verdicts is None and why in note


def test_the_inventorys_columns(tmp_path):
    counts = with_work("2019-07-01", "2020-01-01", names=["Bird guards", "bird  guards"])
    assert len({name for name, _ in counts.treatments.values()}) == 1
    assert counts.lines.shape[1] == 4
    undated = with_work("2019-07-01", names=["trees", "trees"])
    assert list(undated.treatments) == ["A"]
    assert "with no date" in undated.audit.notes[0]
    assert "with no date" not in str(with_work("2019-07-01", names=["trees", "none"]).audit.notes)
    with pytest.raises(InputError, match=r"row 0.*Treated on.*soon"):
        with_work("soon")
    with pytest.raises(InputError, match="one treatment"):
        load(LOG, lines=pd.DataFrame({"line": ["A", "A"], "treated_on": STARTS[:2]}))
    undated = pd.DataFrame({"line": ["A", "B"], "treatment": ["yes", "no"]})
    covariate = load(LOG, lines=undated, covariates="treatment")
    assert "treatment" in covariate.lines and not covariate.treatments

    fit = fit_of(counts.lines, np.ones((4, 2)))
    replace(fit, counts=counts).save(tmp_path)
    assert open_fit(tmp_path).counts.treatments == counts.treatments


def test_the_ratios_posterior_is_that_of_quadrature():
    # A Gamma count without treatment makes the likelihood negative binomial.
    expected = stats.gamma.ppf((np.arange(4000) + 0.5) / 4000, 12, scale=2.5)

    def density(log):
        return stats.nbinom.pmf(17, 12, 1 / (1 + 2.5 * np.exp(log))) * stats.norm.pdf(log)

    below, above = (integrate.quad(density, *ends)[0] for ends in [(-6, 0), (0, 6)])
    assert treatments.helped(17, expected) == pytest.approx(below / (below + above), abs=0.003)


def test_the_power_is_how_often_a_halving_is_found():
    rng = np.random.default_rng(0)
    expected = rng.gamma(20, 1.5, 3000)
    seen = pd.Series(rng.poisson(0.5 * expected))
    found = seen.map({n: treatments.helped(n, expected) > 0.95 for n in seen.unique()})
    assert_share(found.mean(), treatments.power(expected), len(seen))
    assert treatments.power(np.full(10, 0.5)) == 0


def test_next_years_slow_effect_has_the_covariance_of_the_model():
    rng, size, years = np.random.default_rng(0), 40_000, [2000, 2003, 2004]
    fading = [rng.normal(size=size)]
    for _ in range(5):
        fading.append(0.6 * fading[-1] + 0.8 * rng.normal(size=size))
    slow = 0.5 * rng.normal(size=size) + 0.7 * np.array(fading)
    own = (slow[[0, 3, 4]] + 0.4 * rng.normal(size=(3, size))).T
    variance = np.tile([0.25, 0.49, 0.16], (size, 1))
    drawn = treatments._slow_part(years, own[:, None], variance, np.full(size, 0.6), rng)
    assert_mean(drawn[:, 0], 1)
    assert_mean(np.log(drawn) * own - (slow[5] - 0.37)[:, None] * own, 0)


def test_a_present_rate_follows_its_own_record_and_else_the_treatments():
    counts = with_work("2019-01-01", "2019-01-01", log=LOG.assign(line=list("AAAAACB")))
    before, after, work = treatments.periods(counts, [])
    after = replace(after, yearly=after.yearly * 0, exposure=after.exposure.mul([50, 1e-6], axis=0))
    after.yearly.loc["A", 2020] = 40
    known = {"typical": np.full((1, 4000, 2, 3), 2.0), "own": np.zeros((1, 4000, 2, 3))}
    known |= {"variance": np.full((1, 4000, 3), 1e-9), "memory": np.full((1, 4000), 0.5)}
    known["spread"] = np.zeros((1, 4000))
    posterior = {name: xr.DataArray(each) for name, each in known.items()}
    found = treatments.judged(before, after, work, posterior, None, np.random.default_rng(0), [])
    assert found.table["ratio"].item() == pytest.approx(0.2, rel=0.06)
    assert found.lines["rate"].tolist() == pytest.approx([0.4, 0.4], rel=0.1)
    assert found.rates["B"].std() > 2 * found.rates["A"].std()


def test_the_model_is_the_one_that_its_text_describes():
    rng, years = np.random.default_rng(0), np.array([2000, 2001, 2004])
    yearly = pd.DataFrame(rng.poisson(2, (4, 3)), columns=years)
    exposure = pd.DataFrame(rng.random((4, 3)), columns=years)
    lines = lines_of(*[("AB", miles) for miles in (1, 3, 9, 20)]).reset_index(drop=True)
    data = wandering.problem(Counts(lines, yearly, exposure), np.arange(4)).data
    _, (typical, own, variance, memory, _), named = at_a_point(wandering.define, data)
    mean = typical * np.exp(own - variance.sum() / 2) * exposure.values
    constant = stats.poisson.logpmf(yearly, exposure) + exposure.values
    assert named["counts"] == pytest.approx((stats.poisson.logpmf(yearly, mean) - constant).sum())

    # The effects' prior in the sampler's coordinates, with a Jacobian by differences
    apart = np.abs(years[:, None] - years)
    covariance = variance[0] + variance[1] * memory**apart + variance[2] * (apart == 0)
    moves = [{"free": named["free"] + 1}] + [
        {"z": named["z"] + step[:, None]} for step in np.eye(2)
    ]
    moved = [at_a_point(wandering.define, data, **each)[1][1] - own for each in moves]
    wanted = stats.multivariate_normal.logpdf(own, cov=covariance).sum()
    wanted += np.linalg.slogdet(np.stack(moved, axis=1))[1].sum()
    ours = named["first"] + stats.norm.logpdf(named["z"]).sum() + 4 * stats.norm.logpdf(0)
    assert ours == pytest.approx(wanted, abs=1e-6)


@pytest.mark.parametrize("years", [3.0, 2.5])
def test_a_forecast_of_several_years_is_the_sum_of_its_years(years):
    lines, size = lines_of(("AB", 1), ("BC", 1)), 100_000
    fit = fit_of(lines, np.full((size, 2), 4.0), k=2.0, year_sd=0.4)
    drawn = fit.forecast(pd.Series({"a": years, "b": 0.5})).sample().to_numpy()
    parts, severity = np.diff([0, 1, 2, years]), np.expm1(0.4**2)
    assert_mean(drawn, [4 * years, 2])
    gaps = drawn - [4 * years, 2]
    assert_mean(gaps[:, 0] ** 2, (4 + 16 / 2) * years + 16 * severity * (parts**2).sum())
    assert_mean(gaps.prod(axis=1), 4 * 2 * severity)  # They share the first year only.


def verdicts_on(seen, expected):
    """Of one treatment on lines with these outages since, and these expected without it."""
    names, size = [f"L{i}" for i in range(len(seen))], (1, 2000)
    lines = lines_of(*[("AB", 1)] * len(seen)).set_axis(names)
    after = simulated_counts(lines, np.c_[seen])
    known = {"typical": np.broadcast_to(np.c_[expected], (*size, len(seen), 1))}
    known |= {"own": 0 * known["typical"], "variance": np.full((*size, 3), 1e-9)}
    known |= {"memory": np.full(size, 0.5), "spread": np.zeros(size)}
    posterior = {name: xr.DataArray(each) for name, each in known.items()}
    work = pd.DataFrame({"treatment": "work"}, names)
    return treatments.judged(after, after, work, posterior, None, np.random.default_rng(0), [])


@pytest.mark.parametrize(
    ("seen", "expected", "changed"),
    [
        ([6, 0, 2], [3.9, 0.1, 3.5], [False, False, False]),  # No clear effect
        ([6, 0, 2, 0], [3.9, 0.1, 4.5, 30], [False, False, True, True]),  # A clear one
        ([0, 14, 5], [7, 5, 5], [True, True, False]),
    ],
)
def test_only_a_line_whose_own_records_show_a_change_gets_a_new_rate(seen, expected, changed):
    found = verdicts_on(seen, expected)
    assert found.lines["changed"].tolist() == changed
    fit = fit_of(lines_of(*[("AB", 1)] * len(seen)).set_axis(found.lines.index), [[50] * len(seen)])
    assert (found.applied_to(fit).rates.iloc[0] != 50).tolist() == changed


def test_a_fit_without_a_treated_line_keeps_its_other_lines_and_its_past(tmp_path):
    found = verdicts_on([0, 0], [9, 9])
    fit = fit_of(lines_of(("AB", 1), ("BC", 1)).set_axis(["L1", "other"]), np.full((4, 2), 50))
    found.applied_to(found.applied_to(fit)).save(tmp_path)
    applied = open_fit(tmp_path)
    assert (applied.rates["other"] == 50).all() and (applied.rates["L1"] < 20).all()
    assert (over_the_record(applied).rates == 50).all(axis=None)


def test_the_chance_of_being_listed_is_near_that_of_simulated_wandering_lines():
    rng, years = np.random.default_rng(0), np.arange(1, 4)
    counts = simulated_counts(lines_of(("AB", 1), ("AB", 9), ("AB", 50)), np.ones((3, 3), int))
    data = wandering.problem(replace(counts, listing=Listing()), np.arange(3)).data
    fixed = {"coefficient": np.array([3.0, 0]), "spread_log__": np.array(0.1)}
    _, (typical, _, variance, memory, _), named = at_a_point(wandering.define, data, **fixed)
    covariance = wandering.slow_covariance(years, variance, memory) + variance[2] * np.eye(3)
    own = np.exp(rng.multivariate_normal([-variance.sum() / 2] * 3, covariance, 400_000))
    listed = 1 - np.exp(-own @ typical.T).mean(axis=0)
    assert named["listing"] == pytest.approx(-np.log(listed).sum(), abs=0.03)
