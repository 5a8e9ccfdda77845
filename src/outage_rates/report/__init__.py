"""An engineer's answer on one page."""

from outage_rates.report.files import write

__all__ = ["write"]
