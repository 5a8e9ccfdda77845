"""The bunching of the demo's outages, against the pattern that it was given."""

import numpy as np
import pandas as pd
from helpers import assert_mean, lines_of

from outage_rates.synthetic import clusters

MONTHS = np.tile(pd.date_range("2001", "2001-12-31").month - 1, 20)


def pattern(odds, rho=0.0, season=1.0, days=(1, 0, 0, 0)):
    given = np.array([odds.get(way, 0.0) for way in clusters.WAYS])
    return clusters.Pattern(given, np.full(3, rho), season * np.ones(12), np.array(days))


def test_followers_come_as_often_as_soon_and_as_alike_as_the_pattern_says():
    lines = lines_of(("AB", 1), ("BC", 1), ("XY", 1))
    line, rng = np.repeat([0, 1, 2], 3000), np.random.default_rng(3)
    given = pattern({("substation", "an hour"): 0.25}, rho=0.6)
    time, score, leader = given.arrange(clusters.Relatives(lines), line, MONTHS, rng)
    follows = leader != np.arange(len(line))
    assert not follows[line == 2].any()
    assert_mean(follows[line < 2], 0.2)
    assert (line[leader] != line)[follows].all()
    assert_mean(1440 * ((time - time[leader]) % len(MONTHS))[follows], 31)
    assert_mean((score * score[leader])[follows], 0.6)
    assert_mean(score[follows] ** 2, 1)


def test_leaders_follow_the_season_and_the_bad_days():
    kin, rng = clusters.Relatives(lines_of(("AB", 1))), np.random.default_rng(4)
    given = pattern({}, season=np.r_[3, np.ones(11)], days=(0.8, 0.2, 0, 0))
    shares, ratios = [], []
    for _ in range(30):
        day = given.arrange(kin, np.zeros(len(MONTHS), int), MONTHS, rng)[0].astype(int)
        daily = np.bincount(day, minlength=len(MONTHS))[MONTHS > 0]
        shares.append(np.mean(MONTHS[day] == 0))
        ratios.append((daily.var() - daily.mean()) / daily.mean() ** 2)
    assert_mean(shares, 93 / (93 + 334))
    assert_mean(ratios, (0.8 + 0.2 * 16) / 1.6**2 - 1)
