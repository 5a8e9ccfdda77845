"""The commands, and the right values for the real records."""

import io
import re
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
from helpers import ROOT, assert_chain_mean, assert_within, real

import outage_rates
from outage_rates.cli import main
from outage_rates.inference.posterior import FIT

COLUMNS = """line voltage_kv length_miles districts
years outages conventional_rate rate sd lower upper kappa"""
TEMPLATES = ROOT / "book" / "templates"


def run(*words):
    return main([str(word) for word in words])


def test_1999_gives_the_right_values(tmp_path, capsys):
    assert run("fit", real("bpa_1999_lines.csv"), "--out", tmp_path) == 0
    assert "The sampler converged" in capsys.readouterr().err
    rates, fit = pd.read_csv(tmp_path / "rates.csv"), outage_rates.open_fit(tmp_path)
    assert list(rates) == COLUMNS.split()
    assert (len(rates), rates["outages"].sum()) == (475, 317)
    assert len(pd.read_csv(tmp_path / "excluded.csv")) == 6742 - 317
    right = {"alpha": (7.5, 4.5), "m": (-1.30, 0.26), "beta_L": (0.122, 0.046)}
    right |= {"beta_V": (0.078, 0.059), "sigma2": (0.54, 0.17), "w": (0.55, 0.24)}
    draws = dict(fit.posterior)
    for miles, pair in {7.62: (0.85, 0.58), 148.86: (1.06, 0.68), 22.65: (0.44, 0.34)}.items():
        (row,) = rates.index[rates["length_miles"] == miles]
        right[miles], draws[miles] = pair, fit.posterior["rate"][..., row]
        assert rates["rate"][row] == pytest.approx(draws[miles].mean().item(), rel=1e-4)
    for name, (mean, sd) in right.items():
        # The right values are rounded, and come from draws too: allow them an error of 1% of an SD.
        assert_chain_mean(draws[name], mean, 0.01 * sd)
        assert_chain_mean((draws[name] - mean) ** 2, sd**2, 0.02 * sd**2)


@pytest.mark.parametrize("model", ["paper", "extended", "pooled"])
@pytest.mark.parametrize("data", ["demo", "bpa_1999", "bpa_recent"])
def test_default_settings_converge(data, model, request):
    checks = outage_rates.fit(request.getfixturevalue(data), model).convergence
    assert checks.r_hat <= 1.01
    assert min(checks.ess_bulk, checks.ess_tail) >= 400
    assert checks.divergences == 0


def test_2016_to_2021_counts_fed_back_give_the_same_fit(tmp_path, capsys):
    source = real("bpa_2016_2021_automatic.csv")
    assert run("counts", source) == 0
    text = capsys.readouterr().out
    table = pd.read_csv(io.StringIO(text))
    assert len(table) == 435
    assert table.loc[:, "2016":"2021"].sum().tolist() == [229, 252, 180, 215, 227, 219]
    (tmp_path / "counts.csv").write_text(text, encoding="utf-8")
    assert run("fit", source, "--out", tmp_path / "log") == 0
    assert run("fit", tmp_path / "counts.csv", "--out", tmp_path / "table") == 0
    assert (tmp_path / "log/rates.csv").read_text() == (tmp_path / "table/rates.csv").read_text()


def test_a_rare_cause_fits(tmp_path, capsys, demo):
    assert run("fit", "--cause", "AIRCRAFT", "--out", tmp_path) == 0
    assert "The sampler converged" in capsys.readouterr().err
    rates, outages = (
        pd.read_csv(tmp_path / "rates.csv"),
        (demo.outages["cause"] == "Aircraft").sum(),
    )
    assert 0 < rates["outages"].sum() == outages < 20
    # Under a vague prior the expected total is the count, to within a fraction of its Poisson SD.
    assert_within(14 * rates["rate"].sum(), outages, np.sqrt(outages) / 5)


@pytest.mark.parametrize("command", ["fit", "book"])
@pytest.mark.parametrize("name", ["missing.csv", "empty.csv", "bpa_1999_customer_service.csv"])
def test_bad_input_gets_one_message_and_harms_nothing(command, name, tmp_path, capsys):
    (tmp_path / "empty.csv").touch()
    FIT.write(tmp_path, {"rates.csv": (earlier := "line,rate")})
    path = real(name) if name.startswith("bpa") else tmp_path / name
    assert run(command, path, "--out", tmp_path) == 2
    (message,) = capsys.readouterr().err.splitlines()
    assert name in message
    assert (tmp_path / "rates.csv").read_text() == earlier


def test_totals_are_fitted_per_unit_of_their_exposure(tmp_path, capsys):
    (tmp_path / "pumps.csv").write_text("pump,hours,failures\na,1e6,400\nb,2e6,200\n")
    assert run("fit", tmp_path / "pumps.csv", "--model", "pooled", "--out", tmp_path) == 0
    assert "Exposure: 3,000,000 hours" in capsys.readouterr().err
    fit = outage_rates.open_fit(tmp_path)
    assert (fit.counts.exposure_unit, fit.counts.has_years) == ("hour", False)
    # So many failures leave the prior a pull of about 1%.
    assert fit.table()["rate"].tolist() == pytest.approx([4e-4, 1e-4], rel=0.03)


def test_results_never_replace_their_input(tmp_path, capsys):
    log = tmp_path / "rates.csv"
    log.write_bytes((TEMPLATES / "outages.csv").read_bytes())
    assert run("fit", log, "--out", tmp_path) == 2
    assert "would replace the input" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("words", "unwanted"),
    [(["--help"], "pandas"), (["counts", str(TEMPLATES / "outages.csv")], "pymc")],
)
def test_light_commands_import_nothing_heavy(words, unwanted):
    command = [sys.executable, "-X", "importtime", "-m", "outage_rates", *words]
    imports = subprocess.run(command, capture_output=True, text=True, check=True).stderr
    assert "outage_rates.cli" in imports
    assert unwanted not in imports


@pytest.mark.parametrize(
    "command", ["counts", "report", "fit", "risk", "book", "course", "mark", "download"]
)
def test_every_option_is_documented(command, capsys):
    with pytest.raises(SystemExit):
        run(command, "--help")
    pages = "".join(
        (ROOT / "book" / name).read_text() for name in ("commands.md", "input-reference.md")
    )
    flags = set(re.findall(r"\[?(--[a-z-]+[a-z])", capsys.readouterr().out)) - {"--help"}
    assert flags
    assert [flag for flag in flags if flag not in pages] == []
