"""Answers to an asset manager's or planner's questions, each with its uncertainty."""

from outage_rates.decisions.attention import watch_list
from outage_rates.decisions.deterioration import deterioration
from outage_rates.decisions.evidence import borrow_priors, years_needed
from outage_rates.decisions.forecasts import next_year, planned_line
from outage_rates.risk.independent import Futures, simulate_grid
from outage_rates.treatments import Treatments, judge_treatments

__all__ = [
    "Futures",
    "Treatments",
    "borrow_priors",
    "deterioration",
    "judge_treatments",
    "next_year",
    "planned_line",
    "simulate_grid",
    "watch_list",
    "years_needed",
]
