"""The posterior of how long outages last, and what it predicts for each line."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr
from scipy import special

from outage_rates.counts import Counts
from outage_rates.diagnostics import Convergence
from outage_rates.errors import InputError, NotInRecordsError
from outage_rates.inference.other_models import checked_draws, flat
from outage_rates.models import repair
from outage_rates.models.fast import repair as fast
from outage_rates.records import group_causes
from outage_rates.risk.history import history
from outage_rates.sampler.effort import check_effort
from outage_rates.support import machine_code
from outage_rates.support.cores import in_threads

type Durations = Callable[[np.ndarray, np.ndarray], np.ndarray]
"""From outages' rows among the lines, and their normal scores, to their minutes."""

LONGEST = 525_960
"""A year, in minutes. No outage is taken to last longer, which keeps every mean finite."""

ROUTINE = 10_080
"""A week, in minutes. Longer outages are rare, and yet decide the mean."""

_OWN_CAUSES = 10  # A line's own causes outweigh the grid's once it has had this many outages.
_POINTS, _NODES = 160, special.roots_hermitenorm(5)


@dataclass(frozen=True, eq=False, repr=False)
class Repairs:
    """How long outages last.

    Attributes:
        counts: The records.
        outages: Those with a duration, as the model saw them.
        model: The model and its data. Its ``pymc()`` gives a ``pm.Model``.
        posterior: Draws by ``chain`` and ``draw``.
        convergence: The checks on those draws.
    """

    counts: Counts
    outages: pd.DataFrame
    model: repair.RepairModel
    posterior: xr.Dataset
    convergence: Convergence

    def __len__(self) -> int:
        return self.posterior.sizes["chain"] * self.posterior.sizes["draw"]

    def hours(self, draws: int = 400, *, seed: int = 0) -> pd.DataFrame:
        """Draws of each line's mean hours to repair, over all causes and years."""
        return pd.DataFrame(expectations(self, draws, seed)[0], columns=self.counts.lines.index)

    def minutes(
        self, draw: int, line: np.ndarray, score: np.ndarray, rng: np.random.Generator
    ) -> np.ndarray:
        """Durations under one draw, for outages with these lines' rows and normal scores."""
        line, score = np.broadcast_arrays(line, score)
        rows = np.arange(len(self.counts.lines))[line.ravel()]  # The compiled code checks no index.
        return durations(self, draw, rng)(rows, score.ravel()).reshape(line.shape)

    def score(self, later: Counts, draws: int = 200, *, seed: int = 0) -> pd.DataFrame:
        """Judge the forecasts of other outages of the same lines, without knowing their causes.

        Returns:
            For each outage with a duration, the ``log_density`` of its log minutes, and the
            ``pit``: the share of the forecast that lies below it.
        """
        history(later)
        assert later.outages is not None
        log = later.outages[later.outages["duration_minutes"] > np.exp(self._grid[0])]
        line = self.counts.lines.index.get_indexer(pd.Index(log["line"]))
        if (line < 0).any():
            raise InputError("These outages include lines that were not fitted.")
        x, rng = np.log(log["duration_minutes"].to_numpy(float)), np.random.default_rng(seed)
        found = []
        for draw in rng.permutation(len(self))[:draws]:
            weights = self._weights(draw, rng)[line]
            below, above = ((weights * self._below(draw, x + h)).sum(1) for h in (-1e-3, 1e-3))
            found.append([(above - below) / 2e-3, below])
        density, pit = np.mean(found, axis=0)
        return pd.DataFrame({"log_density": np.log(density), "pit": pit}, log.index)

    @cached_property
    def _draws(self) -> dict[Any, np.ndarray]:
        return flat(self.posterior)

    @cached_property
    def _voltage(self) -> np.ndarray:
        return _voltage(self.counts).to_numpy()

    @cached_property
    def _grid(self) -> np.ndarray:
        return np.linspace(self.model.data["log_minutes"][0], np.log(LONGEST), _POINTS)

    @cached_property
    def _causes(self) -> np.ndarray:
        """For each line, the parameters of the Dirichlet posterior of its causes' shares."""
        seen = self.outages.groupby(["line", "cause"], observed=False).size().unstack().to_numpy()
        return seen + _OWN_CAUSES * seen.sum(axis=0) / seen.sum()

    def _kinds(self, draw: int) -> tuple[np.ndarray, np.ndarray]:
        return self._draws["centre"][draw], self._draws["width"][draw]

    def _below(self, draw: int, x: np.ndarray) -> np.ndarray:
        """Each kind's probability of ending within these log minutes."""
        centre, width = self._kinds(draw)
        longer = special.ndtr((centre - np.r_[self._grid[0], x][:, None]) / width)
        return 1 - longer[1:] / longer[0]

    def _weights(self, draw: int, rng: np.random.Generator) -> np.ndarray:
        """Each line's probability of each kind, over its causes and over years to come."""
        one = {name: values[draw] for name, values in self._draws.items()}
        by_line = np.exp(one["line_effect"] + one["slope"] * self._voltage)
        year = one["year_sd"] * np.sqrt(1 + 1 / len(one["year_effect"])) * _NODES[0]
        mix, below = rng.standard_gamma(self._causes.T), []
        for cut in ("cut_1", "cut_2"):
            odds = np.exp(one["cause_effect"][:, None] + year - one[cut])[..., None] * by_line
            odds += 1
            share = np.einsum("n,cnl->cl", _NODES[1] / _NODES[1].sum(), 1 / odds)
            below.append((mix * share).sum(axis=0) / mix.sum(axis=0))
        return np.column_stack([below[0], below[1] - below[0], 1 - below[1]])


def expectations(repairs: Repairs, draws: int, seed: int) -> np.ndarray:
    """By draw and line: the mean hours, the mean of those up to `ROUTINE`, and the rest's share."""
    rng = np.random.default_rng(seed)
    chosen = rng.permutation(len(repairs))[:draws]

    def one(case: tuple[int, np.random.Generator]) -> np.ndarray:
        centre, width = repairs._kinds(case[0])
        edges = (np.c_[[repairs._grid[0], np.log(ROUTINE), np.log(LONGEST)]] - centre) / width
        counted, long, capped = special.ndtr(-edges)
        up_to = np.exp(centre + width**2 / 2) * special.ndtr(edges - width)
        parts = [up_to[2] - up_to[0] + LONGEST * capped, up_to[1] - up_to[0], long]
        minutes, routine, share = (parts / counted) @ repairs._weights(*case).T
        return np.array([minutes / 60, routine / (1 - share) / 60, share])

    return np.stack(in_threads(one, list(zip(chosen, rng.spawn(len(chosen)), strict=True))), axis=1)


def durations(repairs: Repairs, draw: int, rng: np.random.Generator) -> Durations:
    """The minutes of any outages, under one draw of the posterior and of the lines' causes."""
    tables = (repairs._weights(draw, rng), repairs._below(draw, repairs._grid), repairs._grid)

    def minutes(line: np.ndarray, score: np.ndarray) -> np.ndarray:
        given = (np.array(line, np.int64), special.ndtr(np.array(score, float)), *tables)
        return np.exp(machine_code.run(_quantiles, *given))

    return minutes


def _quantiles(
    line: np.ndarray, share: np.ndarray, weights: np.ndarray, below: np.ndarray, grid: np.ndarray
) -> np.ndarray:
    """Invert each line's mixture of the kinds, which is taken as straight between grid points."""
    found, mixed, last = np.empty(len(line)), np.empty(len(grid)), -1
    for i in range(len(line)):
        if line[i] != last:
            last = line[i]
            a, b, c = weights[last, 0], weights[last, 1], weights[last, 2]
            for j in range(len(grid)):
                mixed[j] = a * below[j, 0] + b * below[j, 1] + c * below[j, 2]
            mixed[-1] = 1
        passed, wanted = 0, share[i]
        for j in range(len(grid) - 1):  # Counting is quicker than halving, as nothing branches.
            passed += mixed[j] <= wanted
        j = max(passed - 1, 0)
        part = (wanted - mixed[j]) / max(mixed[j + 1] - mixed[j], 1e-300)
        found[i] = grid[j] + part * (grid[j + 1] - grid[j])
    return found


def fit_repairs(
    counts: Counts,
    *,
    cause_groups: Any = None,
    seed: int = 0,
    draws: int = 1000,
    progress: bool = True,
) -> Repairs:
    """Sample the posterior of how long outages last, from a log with durations or end times.

    Args:
        counts: From `outage_rates.load`.
        cause_groups: Your own grouping of causes, as for `outage_rates.load`.
        seed: Of the random numbers.
        draws: How many to keep from each of four chains.
        progress: Show a progress bar, if standard error is a terminal.
    """
    past = history(counts)
    check_effort(seed, draws)
    assert counts.outages is not None
    log, known = counts.outages, np.isfinite(past.minutes)
    if not (known & ~past.open).any():
        raise NotInRecordsError("No outage has a duration. Give a log with end times or durations.")
    closed = past.minutes[known & ~past.open]
    # The rules count outages of over a minute. In whole minutes, those round to 2 or more.
    shortest = 0.01 if closed.min() <= 1 else 1.5 if (closed % 1 == 0).all() else 1.0
    columns = {
        "cause": group_causes(log["cause"], cause_groups).astype(str).to_numpy(),
        "year": counts.calendar.year(log["start"]).to_numpy(),
        "voltage": _voltage(counts).to_numpy()[past.line],
        "least": (past.minutes - 0.5).clip(shortest),
        "most": np.where(past.open, repair.NEVER, past.minutes + 0.5),
    }
    outages = pd.DataFrame(columns).assign(line=pd.Categorical(log["line"], counts.lines.index))
    outages = outages[known].astype({"cause": "category", "year": "category"})
    model = repair.prepared(outages, shortest)
    # The effect of an only year or cause is fixed at zero, and a constant has no R-hat.
    alone = {(dim,) for dim, labels in model.coords.items() if len(labels) == 1}
    checked = [name for name, dims in repair.OUTPUTS.items() if dims not in alone]
    found = checked_draws(fast.problem(model), seed, draws, progress, checked, fast.TARGET_ACCEPT)
    return Repairs(counts, outages, model, *found)


def _voltage(counts: Counts) -> pd.Series:
    log = counts.lines["voltage_kv"].map(np.log)
    return log - log.mean()
