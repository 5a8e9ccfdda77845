"""Each failure gets its own cure. The sampler here is a stand-in whose faults are chosen."""

import numpy as np
import pytest
import xarray as xr

from outage_rates.inference.retries import until_converged
from outage_rates.sampler.effort import Effort


def tried(faults, effort, *, can_run_on=True):
    """The effort of each start, what was reported as spent, and the checks."""
    starts, faults, rng = [], iter(faults), np.random.default_rng(0)

    def sample(given, *_):
        starts.append((given.tune, given.thin, given.target_accept))
        for fault in faults:
            draws = rng.normal(size=(4, given.draws))
            draws -= draws.mean(axis=1, keepdims=True)
            draws[0] += {"nearly": 0.5, "far": 3}.get(fault, 0)
            diverging = np.full(draws.shape, fault == "diverges")
            yield tuple(
                xr.Dataset({name: (("chain", "draw"), each)})
                for name, each in [("x", draws), ("diverging", diverging)]
            )
            if not can_run_on:
                return

    *_, checks, spent = until_converged(sample, effort, 0, lambda *_: None, None)
    return starts, spent.thin, checks.converged


@pytest.mark.parametrize(
    ("faults", "starts", "thin", "converged"),
    [
        (["none"], [(400, 1, 0.8)], 1, True),
        (["nearly", "none"], [(400, 1, 0.8)], 2, True),
        (["nearly"] * 9, [(400, 1, 0.8)], 8, False),
        (["far", "none"], [(400, 1, 0.8), (800, 2, 0.8)], 2, True),
        (["far"] * 9, [(400, 1, 0.8), (800, 2, 0.8), (800, 4, 0.8)], 4, False),
        (["diverges"] * 9, [(400, 1, 0.8), (400, 1, 0.95), (400, 1, 0.99)], 1, False),
        (["nearly", "diverges", "none"], [(400, 1, 0.8), (400, 1, 0.95)], 1, True),
    ],
)
def test_the_cure(faults, starts, thin, converged):
    assert tried(faults, Effort(1000, 400)) == (starts, thin, converged)


def test_a_model_that_begins_with_small_steps_goes_on_to_smaller():
    starts, *_ = tried(["diverges"] * 9, Effort(1000, 400, target_accept=0.95))
    assert [start[2] for start in starts] == [0.95, 0.99, 0.999]


def test_a_sampler_that_cannot_run_on_starts_again():
    found = tried(["nearly", "none"], Effort(1000, 400), can_run_on=False)
    assert found == ([(400, 1, 0.8), (800, 2, 0.8)], 2, True)


def test_a_quick_look_is_not_retried():
    assert tried(["far"] * 9, Effort(100, 400)) == ([(400, 1, 0.8)], 1, False)
