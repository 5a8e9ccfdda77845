"""Simulated data whose true rates are known."""

from outage_rates.synthetic.demo import demo_records, demo_truth
from outage_rates.synthetic.generator import Simulation, Truth, simulate
from outage_rates.synthetic.grid import fictional_grid
from outage_rates.synthetic.weather import demo_fragility, demo_weather

__all__ = [
    "Simulation",
    "Truth",
    "demo_fragility",
    "demo_records",
    "demo_truth",
    "demo_weather",
    "fictional_grid",
    "simulate",
]
