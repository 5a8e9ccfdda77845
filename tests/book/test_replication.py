import pandas as pd
import pytest
from chapters import definitions

judged = definitions("replication").judged
CLAIMS = judged(pd.Series(dtype=float), True)


def verdict(label, value):
    return judged(pd.Series({label: value}), True)["verdict"][label]


def test_verdicts_on_the_papers_numbers():
    ours = pd.Series({"Lines": 549, "Mean rate": 0.9, "SD ratio, 1 year": 0.75})
    labels = list(ours.index)
    assert judged(ours, True)["verdict"][labels].tolist() == [
        "reproduced",
        "differs",
        "reproduced",
    ]
    assert judged(ours, False)["verdict"]["Lines"].startswith("needs")


def test_the_papers_own_numbers_are_all_reproduced():
    assert set(judged(CLAIMS["paper"], True)["verdict"]) == {"reproduced"}


@pytest.mark.parametrize("way", [0.35, 0.5, 1])
def test_nothing_is_reproduced_by_a_value_well_on_the_way_to_its_rival(way):
    ours = CLAIMS["paper"] + way * (CLAIMS["rival"] - CLAIMS["paper"])
    assert "reproduced" not in set(judged(ours, True)["verdict"])


@pytest.mark.parametrize(
    ("labels", "no_effect"),
    [
        ("ratio|first is worth", 1),
        ("all are worth", 14),
        ("slope|correlation|transformed|σ|Coefficient|Constant|^Line ", 0),
        ("^Error SD, 1", 0.9),
        ("^Error SD, 5", 0.4),
        ("^Conventional error SD, 1", 0.6),
        ("^Conventional error SD, 5", 0.3),
    ],
)
def test_tolerances_are_well_under_the_effects_claimed(labels, no_effect):
    claims = CLAIMS.filter(regex=labels, axis=0)
    assert len(claims)
    assert (claims["tolerance"] < 0.34 * (claims["paper"] - no_effect).abs()).all()


def test_a_third_of_the_gain_is_not_the_gain():
    assert verdict("SD ratio, 5 years", 0.97) == "differs"


def test_a_value_that_rounds_to_the_papers_does_not_differ():
    assert verdict("Error SD, 5 years", 0.345) == "too close to call"
