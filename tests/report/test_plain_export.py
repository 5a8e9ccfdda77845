"""The usual export, held to its truth: 24 months of lasting outages, with no inventory."""

import re

import numpy as np
import pandas as pd
import pytest
from report.reading import made, read, table

DAYS = pd.date_range("2019-07-01", "2021-06-30")


@pytest.fixture(scope="module")
def export(tmp_path_factory):
    folder, rng = tmp_path_factory.mktemp("export"), np.random.default_rng(0)
    rate = pd.Series(rng.lognormal(-1.3, 0.8, 900), [f"L{number:03}" for number in range(900)])
    line, day = (rng.random((900, len(DAYS))) < rate.to_numpy()[:, None] / 365.25).nonzero()
    log = pd.DataFrame({"line": rate.index[line], "start": DAYS[day]})
    log.to_csv(folder / "outages.csv", index=False)
    return made(folder / "report", folder / "outages.csv"), rate


def test_the_rates_and_the_top_ten_are_right_with_no_option(export):
    found, top = table(export[0], "rates"), table(export[0], "attention").index[:10]
    truth = export[1][found.index]
    assert found["years"].tolist() == pytest.approx([2] * len(found), abs=0.01)
    assert 0.7 < found["rate"].sum() / truth.sum() < 1.3
    assert found["conventional_rate"].sum() / truth.sum() > 1.35
    assert truth.between(found["lower"], found["upper"]).mean() > 0.85
    assert found["outages"][top].min() >= found["outages"].nlargest(10).min() - 1


def test_the_page_forecasts_the_whole_grid_and_raises_no_alarm(export, visit):
    text, rate = read(visit, export[0]), export[1]
    assert "Outage report, 2019-07-01 to 2021-06-30" in text and "Warning" not in text
    low, high, unseen = re.search(r"range is (\d+) to (\d+)\. About (\d+) should be", text).groups()
    assert int(low) < rate.sum() < int(high)
    assert int(unseen) == pytest.approx(rate.drop(table(export[0], "rates").index).sum(), rel=0.35)
