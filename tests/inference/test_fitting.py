"""Checks, retries, the cache, and what a fit leaves on disk."""

import shutil
from dataclasses import replace

import arviz as az
import h5netcdf
import pandas as pd
import pytest
from helpers import ROOT

import outage_rates
from outage_rates import ConvergenceWarning, InputError, Priors, open_fit
from outage_rates.sampler import sampling


@pytest.fixture
def efforts(monkeypatch):
    """The effort of each run of the sampler."""
    seen, sample = [], sampling.sample

    def recording(problem, effort, *rest):
        seen.append(effort)
        return sample(problem, effort, *rest)

    monkeypatch.setattr(sampling, "sample", recording)
    return seen


def test_a_seed_fixes_the_draws(small):
    first, again, other = (outage_rates.fit(small, seed=seed).rates for seed in (1, 1, 2))
    assert first.equals(again)
    assert not first.equals(other)


def test_too_few_draws_are_reported_also_from_the_cache(small, tmp_path):
    for _ in range(2):
        with pytest.warns(ConvergenceWarning, match="NOT converged"):
            outage_rates.fit(small, draws=20, cache=tmp_path)


def test_the_cache_is_used_and_never_stale(small, efforts, tmp_path):
    first = outage_rates.fit(small, cache=tmp_path)
    runs = len(efforts)
    assert outage_rates.fit(small, cache=tmp_path).trace.identical(first.trace)
    assert len(efforts) == runs
    changes = [
        {"counts": replace(small, yearly=small.yearly + 1)},
        {"counts": replace(small, exposure=small.exposure / 2)},
        {"counts": replace(small, lines=small.lines.assign(districts=[()] * 40))},
        {"seed": 1},
        {"decay": 3},
        {"priors": Priors(m=(0, 1))},
        {"model": "extended"},
    ]
    for change in changes:
        changed = outage_rates.fit(**{"counts": small, "cache": tmp_path} | change)
        assert not changed.rates.equals(first.rates), change
    for file in tmp_path.glob("*.nc"):
        file.write_bytes(file.read_bytes()[:2000])
    assert outage_rates.fit(small, cache=tmp_path).rates.equals(first.rates)


@pytest.mark.parametrize("model", ["paper", "extended", "pooled"])
def test_a_saved_fit_opens_whole(model, small, tmp_path):
    names = pd.Index(["=1+1", "Å <b>$x$", *small.lines.index[2:]], name="line")
    tables = {
        name: getattr(small, name).set_axis(names) for name in ("lines", "yearly", "exposure")
    }
    tables["lines"]["age"] = [float("nan"), *range(39)]
    fit = outage_rates.fit(replace(small, **tables), model)
    fit.save(tmp_path)
    opened = open_fit(tmp_path)
    assert opened.table().equals(fit.table())
    assert opened.counts.lines.equals(fit.counts.lines)
    assert opened.posterior.equals(fit.posterior)
    assert (opened.settings, opened.convergence, opened.notes) == (
        fit.settings,
        fit.convergence,
        fit.notes,
    )
    assert opened.counts.simulated
    assert az.from_netcdf(tmp_path / "posterior.nc")["posterior"]["rate"].dims[-1] == "line"
    assert pd.read_csv(tmp_path / "rates.csv")["line"][0] == "'=1+1"


@pytest.mark.parametrize(
    "folder",
    [file.parent for file in sorted(ROOT.glob("tests/stored/*/posterior.nc"))],
    ids=lambda path: path.name,
)
def test_files_of_every_released_format_open(folder):
    fit = open_fit(folder)
    stored = pd.read_csv(folder / "rates.csv", index_col="line").drop(columns="districts")
    pd.testing.assert_frame_equal(fit.table()[stored.columns], stored, check_dtype=False)
    assert (fit.forecast().expected() > 0).all()


def test_what_cannot_be_opened_says_why(tmp_path):
    with pytest.raises(InputError, match="does not exist"):
        open_fit(tmp_path)
    path = tmp_path / "posterior.nc"
    path.write_text("line,rate")
    with pytest.raises(InputError, match="is not a posterior"):
        open_fit(path)
    shutil.copyfile(ROOT / "tests/stored/format-1-paper/posterior.nc", path)
    with h5netcdf.File(path, "r+") as file:
        file.attrs["format_version"] = 99
    with pytest.raises(InputError, match="later release"):
        open_fit(path)
