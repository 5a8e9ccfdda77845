"""The posterior of how outages come together."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
import xarray as xr

from outage_rates.counts import Counts
from outage_rates.diagnostics import Convergence
from outage_rates.errors import NotInRecordsError
from outage_rates.inference.fitting import sample_outage_model
from outage_rates.models import clusters, related_lines, timing
from outage_rates.models.outage_model import OutageModel
from outage_rates.risk.history import MINUTES_PER_DAY, history
from outage_rates.support.progress import progress_bar


@dataclass(frozen=True, eq=False, repr=False)
class Together:
    """How outages come together.

    Attributes:
        model: The model and its data. Its ``pymc()`` gives a ``pm.Model``.
        posterior: Draws by ``chain`` and ``draw`` of ``odds`` by ``way``, of ``rho`` by ``lag``,
            of ``season`` by ``month``, and of the share of ``days`` at each ``level``.
        convergence: The checks on those draws.
    """

    model: OutageModel
    posterior: xr.Dataset
    convergence: Convergence

    def __len__(self) -> int:
        return self.posterior.sizes["chain"] * self.posterior.sizes["draw"]

    def followers(self) -> pd.DataFrame:
        """Draws of the share of all outages that follow another, with a column for each way."""
        data = self.model.data
        openings = np.zeros((len(data["day"]), len(related_lines.WAYS)))
        openings[data["open"], data["open_way"]] = data["openings"]
        kinds, number = np.unique(openings, axis=0, return_counts=True)
        odds = self.posterior["odds"].to_numpy().reshape(len(self), 1, -1) * kinds
        shares = number @ (odds / (1 + odds.sum(axis=2, keepdims=True))) / number.sum()
        return pd.DataFrame(shares, columns=related_lines.NAMES)

    def pattern(self, draw: int) -> clusters.Pattern:
        """One draw, ready to simulate from."""
        place = divmod(draw, self.posterior.sizes["draw"])
        odds, rho, season, days = (
            self.posterior[name].to_numpy()[place].astype(float)
            for name in ("odds", "rho", "season", "days")
        )
        return clusters.Pattern(odds, rho, season, days / days.sum())


def fit_together(
    counts: Counts, *, seed: int = 0, draws: int = 1000, progress: bool = True
) -> Together:
    """Sample the posterior of how outages come together, from a log with times of day.

    The arguments are as for `fit_repairs`.
    """
    past = history(counts)
    if not past.timed:
        raise NotInRecordsError(
            "The log has dates but no times of day. Give the time of each outage."
        )
    # Of two outages in one minute, either may have come first.
    within = np.where(past.start % 1, 1e-3, 1) * np.random.default_rng(0).random(len(past.start))
    time = (past.start + within) / MINUTES_PER_DAY
    score = timing.scores(np.where(past.open, np.nan, past.minutes))
    month = np.where(past.observed, past.calendar.month - 1, -1)
    model = timing.prepared(counts.lines, past.line, time, score, month)
    with progress_bar(progress) as report:
        return Together(model, *sample_outage_model(model, seed, draws, report))
