"""Tests of the method: on years it has not seen, and on simulated data whose truth is known."""

from outage_rates.validation.backtesting import ESTIMATORS, backtest, bayesian
from outage_rates.validation.calibration import calibrate, uniformity
from outage_rates.validation.scoring import compare
from outage_rates.validation.studies import deterioration_study, summarise_study, synthetic_study

__all__ = [
    "ESTIMATORS",
    "backtest",
    "bayesian",
    "calibrate",
    "compare",
    "deterioration_study",
    "summarise_study",
    "synthetic_study",
    "uniformity",
]
