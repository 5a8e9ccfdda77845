"""Writing results without harming what is already there."""

from outage_rates.output.tables import csv_text, rounded

__all__ = ["csv_text", "rounded"]
