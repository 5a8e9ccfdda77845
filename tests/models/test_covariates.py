"""From further columns of an inventory to rate ratios."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from helpers import assert_within

import outage_rates
from outage_rates import ExtendedPriors, InputError, synthetic
from outage_rates.cli import main
from outage_rates.models import extended
from outage_rates.output import csv_text
from outage_rates.records import counts_table
from outage_rates.synthetic.generator import simulated_counts

TRUTH = {
    "10 more": np.exp(0.2),
    "=hills against plain": 2.0,
    "coast against plain": 0.7,
    "yes against no": 0.5,
    "1 against 0": 1.5,
}


@pytest.fixture(scope="module")
def planted():
    lines, rng = synthetic.fictional_grid(400, districts=4), np.random.default_rng(0)
    lines["age"] = rng.uniform(0, 60, 400)
    lines["terrain"] = rng.permutation(np.repeat(["plain", "=hills", "coast"], [200, 100, 100]))
    lines["shielded"] = rng.choice(["yes", "no"], 400, p=[0.7, 0.3])
    lines["wood"] = rng.choice([0.0, 1.0], 400)
    rate = 0.5 * np.exp(0.02 * lines["age"]) * np.where(lines["shielded"] == "yes", 0.5, 1)
    rate *= lines["terrain"].map({"plain": 1, "=hills": 2, "coast": 0.7}) * 1.5 ** lines["wood"]
    rate *= np.where(lines["districts"] == ("D1",), 3, 1)
    lines.loc[lines.index[0], ["age", "terrain"]] = np.nan
    return simulated_counts(lines, rng.poisson(np.outer(rate, np.ones(10))))


def test_planted_effects_are_found(planted, tmp_path):
    fit = outage_rates.fit(planted, "extended", terms=[*extended.DEFAULT_TERMS, "districts"])
    logs = np.log(fit.rate_ratios().set_index("comparison").loc[list(TRUTH)])
    error = (logs["upper"] - logs["lower"]) / 3.92
    assert_within(logs["ratio"], np.log(list(TRUTH.values())), error)
    assert (error < 0.07).all()  # At least 500 outages stand behind each side of a comparison.
    assert fit.posterior["region_sd"].quantile(0.01) > 0.1
    assert "age is missing for 1 line," in fit.notes[0]
    fit.save(tmp_path)
    opened = outage_rates.open_fit(tmp_path)
    pd.testing.assert_frame_equal(opened.counts.lines, planted.lines)
    assert opened.rate_ratios().equals(fit.rate_ratios())
    assert "'=hills against plain" in (tmp_path / "rate_ratios.csv").read_text()


def test_a_tight_prior_holds_the_ratios_at_one(planted):
    fit = outage_rates.fit(planted, "extended", priors=ExtendedPriors(covariate=(0, 1e-3)))
    assert fit.rate_ratios()["ratio"].between(0.99, 1.01).all()


def test_true_and_false_are_a_covariate(small):
    lines = small.lines.assign(cable=np.arange(40) < 9)
    fit = outage_rates.fit(replace(small, lines=lines), "extended")
    assert fit.rate_ratios()["comparison"].tolist() == ["1 against 0"]


def test_the_command_says_which_model_uses_covariates(planted, tmp_path, capsys):
    table = counts_table(planted).rename(columns={str(y): str(2000 + y) for y in planted.years})
    (tmp_path / "counts.csv").write_text(csv_text(table))
    command, ratios = (
        ["fit", str(tmp_path / "counts.csv"), "--out", str(tmp_path)],
        tmp_path / "rate_ratios.csv",
    )
    command += [f"--covariate={name}" for name in planted.lines.columns[4:]]
    assert main([*command, "--model", "extended"]) == 0
    said = capsys.readouterr().err
    assert "shielded, yes against no: 0." in said
    assert "ignores" not in said
    assert set(pd.read_csv(ratios)["covariate"]) == {"age", "terrain", "shielded", "wood"}
    for model in ("paper", "pooled"):
        assert main([*command, "--model", model]) == 0
        (note,) = [row for row in capsys.readouterr().err.splitlines() if "ignores" in row]
        assert '"terrain"' in note
        assert "--model extended" in note
        assert not ratios.exists()
    with pytest.raises(InputError, match="extended"):
        outage_rates.open_fit(tmp_path).rate_ratios()
    ratios.write_text("the user's own")
    assert main(command) == 0
    assert ratios.read_text() == "the user's own"
