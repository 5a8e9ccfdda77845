"""Real files from other operators, each read as it was published."""

import pandas as pd
import pytest
from helpers import SHARED
from records.layouts import noted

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


def test_brazil(listed):
    with pytest.raises(InputError, match=r'\n  line: .*"nom_linhadetransmissao"'):
        listed(OTHER / "brazil_lines.csv")
    columns = {"line": "nom_linhadetransmissao", "line_type": "nom_tipolinha"}
    columns |= {"voltage": "val_niveltensao_kv", "length": "val_comprimento"}
    columns |= {"in_service": "dat_entradaoperacao", "retired": "dat_desativacao"}
    given = {"columns": columns, "length_unit": "km", "skip_bad_rows": True}
    counts = listed(OTHER / "brazil_lines.csv", **given)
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
    [(["cat=T"], 57, 115, 8), (["cat=T", "componente=*-*"], 30, 63, 4)],
)
def test_bolivia(where, lines, outages, pieces):
    columns = {"line": "componente", "start": "fecha", "start_time": "de_hrs", "end": "a_hrs"}
    counts = load(OTHER / "bolivia_unavailability.csv", where=where, columns=columns)
    assert counts.audit.reasons()["planned"] == 2  # Their cause is "Programado".
    assert (len(counts.lines), counts.totals.sum(), counts.audit.rows) == (lines, outages, 951)
    assert counts.audit.reasons()["continued from the day before"] == pieces


def test_kitcheners_mains():
    breaks, mains = OTHER / "kitchener/breaks.csv", OTHER / "kitchener/mains.csv"
    with pytest.raises(InputError) as caught:
        load(breaks, lines=mains)
    (offered,) = (line for line in str(caught.value).splitlines() if line.startswith("  line:"))
    assert "WATMAINID" in offered and "LINED" not in offered
    columns = {"line": ["ASSETID", "WATMAINID"], "in_service": "INSTALLATION_DATE"}
    where = ["BREAK_TYPE=MAIN", "ASSET_EXISTS=Y"]
    counts = load(breaks, lines=mains, columns=columns, where=where, years="1997-2022")
    assert (counts.totals.sum(), counts.audit.inventory.counted) == (1975, 15_903)
