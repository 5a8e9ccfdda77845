"""Summaries of each line's rate, and forecasts of its count."""

from outage_rates.estimates.forecast import Forecast
from outage_rates.estimates.summaries import conventional, sd_ratios, summarise, yearly_moments

__all__ = ["Forecast", "conventional", "sd_ratios", "summarise", "yearly_moments"]
