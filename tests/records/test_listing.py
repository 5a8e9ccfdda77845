"""Whether the reader takes a list of lines as whole, and why each line is on it."""

import numpy as np
import pandas as pd
import pytest

from outage_rates import load
from outage_rates.models import unseen
from outage_rates.records import counts_table, select_cause

NAMES = [f"L{i:02}" for i in range(40)]
DAYS = pd.date_range("2020-01-03", "2021-12-29", periods=44).floor("h")
LASTING = pd.DataFrame({"line": NAMES + NAMES[:4], "start": DAYS, "minutes": 30, "cause": "Wind"})


def with_rows(lines, start="2020-06-06", **columns):
    more = pd.DataFrame({"line": lines, "start": pd.Timestamp(start), "minutes": 0} | columns)
    return pd.concat([LASTING, more], ignore_index=True)


def inventory(names):
    return pd.DataFrame({"line": names, "kV": 230})


def test_a_log_of_lasting_outages_lists_only_lines_that_tripped():
    counts = load(LASTING)
    assert (unseen.groups(counts).of == unseen.NEVER).all()
    assert "never tripped" in " ".join(counts.audit.notes)


def test_a_list_is_whole_if_nearly_every_line_has_other_rows():
    assert load(with_rows([*NAMES[:38], "Quiet"])).listing is None
    half = load(with_rows([*NAMES[:20], "Quiet"]))
    assert half.listing.other_rows == dict.fromkeys([*NAMES[:20], "Quiet"], 2020)
    assert list(unseen.groups(half).priors) == ["log"]


def test_a_reclose_on_the_day_of_an_outage_would_not_have_listed_its_line():
    recloses = LASTING.assign(minutes=0, start=LASTING["start"].dt.normalize() + pd.Timedelta("1s"))
    assert load(pd.concat([LASTING, recloses])).listing.other_rows == {}


@pytest.mark.parametrize(
    ("names", "of_first", "of_last"),
    [
        ([*NAMES, "Quiet"], unseen.ALWAYS, unseen.ALWAYS),
        (NAMES, unseen.NEVER, unseen.NEVER),  # Made from the log
        (NAMES[:4], unseen.NEVER, unseen.NEVER),  # The worst few
        ([*NAMES[:4], "Quiet"], unseen.LEARNT, unseen.NEVER),
        ([*NAMES[:28], "Quiet"], unseen.ALWAYS, unseen.NEVER),  # A register of most
    ],
)
def test_an_inventory_of_some_lines_is_not_a_whole_list(names, of_first, of_last):
    counts = load(LASTING, lines=inventory(names))
    assert unseen.groups(counts).of[[0, 39]].tolist() == [of_first, of_last]


def test_choosing_years_or_a_cause_afterwards_is_like_choosing_it_first():
    log = with_rows(NAMES[:3], minutes=30, cause="Fire")
    assert load(log).select_years([2021]).listing == load(log, years=2021).listing
    assert load(log, years=2021).listing.other_rows["L05"] == 2020
    assert select_cause(load(log), "Wind").listing == load(log, cause="Wind").listing


@pytest.mark.parametrize("years", [None, 2021])
def test_printed_counts_keep_why_each_line_is_listed(years):
    given = {"data": with_rows([*NAMES[:9], "Quiet"]), "lines": inventory(NAMES[-2:])}
    counts, again = load(**given, years=years), load(counts_table(load(**given)), years=years)
    assert again.listing.inventory == counts.listing.inventory == set(NAMES[-2:])
    assert np.array_equal(unseen.groups(again).of, unseen.groups(counts).of)
    assert unseen.groups(again).priors == unseen.groups(counts).priors != {}


def test_a_table_is_whole_unless_it_has_plainly_lost_its_zeros():
    table = counts_table(load(LASTING)).drop(columns="also_listed")
    assert load(table).listing is not None and load(table[:6]).listing is None
    table.loc[39, ["2020", "2021"]] = 0
    assert load(table).listing is None


def test_the_real_and_the_demos_lists(bpa_1999, bpa_recent, demo):
    assert bpa_1999.listing is None and demo.listing is None and bpa_recent.listing is not None
