"""The paper's maximum-likelihood regression of log rates, by simultaneous diagonalisation."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy import linalg, optimize

from outage_rates import kernels
from outage_rates.counts import Counts
from outage_rates.errors import NotInRecordsError
from outage_rates.scaling import covariates

FEWEST_LINES = 6
"""One more than the regression has parameters."""


@dataclass(frozen=True, eq=False)
class Regression:
    """The fit of ln(N/t) on the lines that had an outage.

    Attributes:
        estimates: ``m``, ``beta_L``, ``beta_V``, ``sigma1_2``, ``sigma2_2`` and ``w``.
        residuals: The ``fitted`` value and ``pearson`` residual of each diagonalised coordinate.
        profile: The log likelihood against w, with the other parameters at their best.
        left_out: The number of lines without an outage, whose log rate is undefined.
    """

    estimates: pd.Series
    residuals: pd.DataFrame
    profile: pd.Series
    left_out: int


def regress(counts: Counts) -> Regression:
    """Fit it with dense kernels, so the cost grows as the cube of the number of lines."""
    used = counts.totals > 0
    y = np.log(counts.totals[used] / counts.years_observed[used]).to_numpy()
    if len(y) < FEWEST_LINES or np.ptp(y) == 0:
        raise NotInRecordsError(
            f"The regression needs at least {FEWEST_LINES} lines with an outage, and rates that "
            "are not all the same."
        )
    design = np.column_stack([np.ones(len(y)), covariates(counts.lines).values[used]])
    # Lines without outages still carry paths between the others.
    district = kernels.district_kernel(counts.lines).loc[used, used]
    network = kernels.network_kernel(counts.lines).loc[used, used]
    eigenvalues, q = linalg.eigh(network, district)  # Q' district Q = I, Q' network Q = diagonal
    y, design = q.T @ y, q.T @ design
    constant = len(y) * np.log(2 * np.pi * np.e) + np.linalg.slogdet(district)[1]

    def solve(w: float) -> tuple[float, np.ndarray, float, np.ndarray]:
        """Given w, the rest is weighted least squares."""
        spread = np.sqrt(w + (1 - w) * eigenvalues)
        beta = np.linalg.lstsq(design / spread[:, None], y / spread)[0]
        scaled = (y - design @ beta) / spread
        variance = float(np.mean(scaled**2))
        likelihood = -(constant + len(y) * np.log(variance)) / 2 - np.log(spread).sum()
        return likelihood, beta, variance, scaled / np.sqrt(variance)

    grid = np.linspace(0, 1, 51)
    profile = pd.Series([solve(w)[0] for w in grid], pd.Index(grid, name="w"))
    bounds = np.clip(profile.idxmax() + np.array([-0.02, 0.02]), 0, 1)
    w = optimize.minimize_scalar(lambda w: -solve(w)[0], bounds=bounds, options={"xatol": 1e-8}).x
    _, beta, variance, pearson = solve(w)
    names = ["m", "beta_L", "beta_V", "sigma1_2", "sigma2_2", "w"]
    return Regression(
        pd.Series([*beta, w * variance, (1 - w) * variance, w], names),
        pd.DataFrame({"fitted": design @ beta, "pearson": pearson}),
        profile.rename("log_likelihood"),
        int((~used).sum()),
    )
