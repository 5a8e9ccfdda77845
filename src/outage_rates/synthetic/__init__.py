"""Simulated data whose true rates are known."""

from outage_rates.synthetic.demo import demo_records, demo_truth
from outage_rates.synthetic.generator import Simulation, Truth, simulate
from outage_rates.synthetic.grid import fictional_grid

__all__ = ["Simulation", "Truth", "demo_records", "demo_truth", "fictional_grid", "simulate"]
