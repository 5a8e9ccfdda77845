"""What outages do to the grid, given that they last and that they come together."""

from outage_rates.risk.repairs import Repairs, fit_repairs
from outage_rates.risk.study import Risk, assess
from outage_rates.risk.together import Together, fit_together

__all__ = ["Repairs", "Risk", "Together", "assess", "fit_repairs", "fit_together"]
