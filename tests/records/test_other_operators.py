"""Four real files from other operators, each read as it was published."""

import pandas as pd
import pytest
from helpers import SHARED
from records.layouts import noted, pasted

from outage_rates import InputError, load

OTHER = SHARED / "other"
pytestmark = pytest.mark.skipif(
    not OTHER.is_dir(), reason="Other operators' files are not in ../shared/data/other"
)


def test_rts_gmlc(logged):
    counts = logged("line,start|A25-2,2021-01-04", OTHER / "rts_gmlc_branch.csv")
    branches = pd.read_csv(OTHER / "rts_gmlc_branch.csv")
    assert len(counts.lines) == 104
    assert counts.audit.inventory.reasons().to_dict() == {"not a line": 16}
    assert counts.lines["buses"].duplicated().sum() == 12
    assert counts.lines["length_miles"].sum() == branches["Length"].sum()
    assert counts.totals.idxmax().endswith("A25-2")


def test_australia(listed):
    counts = listed(OTHER / "australia_lines.csv")
    assert (len(counts.lines), round(counts.lines["length_miles"].sum())) == (3014, 52_047)
    assert counts.lines["voltage_kv"].max() == 500
    assert (counts.lines["buses"].map(len) >= 2).mean() > 0.85
    assert noted(counts, "8 parallel circuits", "objectid")


def test_brazil_by_the_command_that_is_offered(listed):
    with pytest.raises(InputError, match="row 1: among the headers") as caught:
        listed(OTHER / "brazil_lines.csv")
    counts = load(**pasted(caught.value))
    assert len(counts.lines) == 2269
    left_out = {"bad row": 1, "tap or section": 48, "HVDC": 12}
    assert counts.audit.inventory.reasons().to_dict() == left_out
    rows = pd.read_csv(OTHER / "brazil_lines.csv", sep=";")
    rows.index = rows["nom_linhadetransmissao"].str.split().str.join(" ")
    rows = rows.loc[counts.lines.index]
    km = rows["val_comprimento"].dropna()
    assert (counts.lines["length_miles"][km.index] * 1.609344 - km).abs().max() < 1e-5
    serving = (rows["dat_entradaoperacao"] < "2022") & ~(rows["dat_desativacao"] < "2021")
    assert (counts.years_observed > 0).equals(serving)


@pytest.mark.parametrize(
    ("where", "lines", "outages", "pieces"),
    [(["cat=T"], 57, 117, 8), (["cat=T", "componente=*-*"], 30, 65, 4)],
)
def test_bolivia_by_the_command_that_is_offered(where, lines, outages, pieces):
    with pytest.raises(InputError, match="row 1: among the headers") as caught:
        load(OTHER / "bolivia_unavailability.csv", where=where)
    counts = load(**pasted(caught.value))
    assert (len(counts.lines), counts.totals.sum(), counts.audit.rows) == (lines, outages, 951)
    assert counts.audit.reasons()["continued from the day before"] == pieces
