"""The compiled arithmetic, and the same functions in plain Python, against the libraries'."""

import numba
import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import special

from outage_rates.support import arithmetic

# The libraries' own last bits differ between processors, so each bound leaves room for several.
CLOSE = {"rtol": 1e-14, "atol": 1e-14}


def on_each(x, out):
    for i in range(len(x)):
        out[0, i], out[1, i] = arithmetic.exp(x[i]), arithmetic.log(x[i])
        out[2, i], out[3, i] = arithmetic.log_gamma(x[i])
    return out


@pytest.fixture(scope="module", params=["compiled", "plain"])
def found(request):
    function = numba.njit(**arithmetic.OPTIONS)(on_each) if request.param == "compiled" else on_each
    return np.errstate(all="ignore")(lambda x: function(x, np.empty((4, len(x)))))


def test_the_arithmetic_is_as_accurate_as_the_librarys(found):
    x = np.random.default_rng(0).uniform(-1, 1, 9000) * np.repeat([0.01, 5, 700], 3000)
    positive, modest = np.exp(x), np.exp(x / 30)
    assert (np.abs(found(x)[0] / positive - 1) < 1e-14 * (1 + np.abs(x))).all()
    assert_allclose(found(positive)[1], np.log(positive), **CLOSE)
    truths = [special.gammaln(modest), special.digamma(modest)]
    assert_allclose(found(modest)[2:], truths, rtol=1e-12, atol=1e-12)


def test_what_is_no_number_stays_none(found):
    # Repeated, so that both the loop over several at once and its remainder meet each
    x = np.tile([np.nan, -np.nan, -1.0, -np.inf, 0.0, -0.0, np.inf, 5e-324, 1e-310, 1e308, 1], 13)
    with np.errstate(all="ignore"):
        assert_allclose(found(x)[1], np.log(x), **CLOSE)
    assert_allclose(found(x)[0], np.exp(x.clip(-700, 700)), rtol=1e-11)
