"""From records to the tables of risk."""

import itertools
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from outage_rates.counts import Counts
from outage_rates.errors import InputError, NotInRecordsError
from outage_rates.inference.ahead import yearly_noise
from outage_rates.inference.fitting import fit
from outage_rates.inference.posterior import Fit
from outage_rates.output import csv_text, rounded
from outage_rates.output.products import Product
from outage_rates.records.causes import group_lookup
from outage_rates.risk import tables
from outage_rates.risk.history import history
from outage_rates.risk.repairs import Repairs, durations, fit_repairs
from outage_rates.risk.resampling import Resampler
from outage_rates.risk.simulation import YEARS, Grid, Tally
from outage_rates.risk.states import tables as state_tables
from outage_rates.risk.together import Together, fit_together
from outage_rates.support.cores import in_threads
from outage_rates.support.notes import warning
from outage_rates.support.progress import progress_bar
from outage_rates.support.wording import amount
from outage_rates.treatments import Treatments, at_present

_FILES = ("lines.csv", "pairs.csv", "substations.csv")
RISK = Product("risk", "risk", _FILES)
STATES = ("states.csv", "state_lines.csv")
FUTURES = 200
_FEW, _MOST_OUTAGES = 30, 3_000_000


@dataclass(frozen=True, eq=False, repr=False)
class Risk:
    """What outages will do to the grid. A figure that the records cannot support is NaN.

    Attributes:
        lines: The table of ``lines.csv``.
        pairs: That of ``pairs.csv``.
        substations: That of ``substations.csv``.
        yearly: Totals for the whole grid, in each simulated year.
        yearly_if_independent: The same, were outages independent.
        yearly_recorded: The same, in each year of the replayed log.
        supply: The substations that were taken to be supplied always.
        rates: The fit of the rates.
        repairs: That of the durations, if the records have them.
        together: That of the times, if the records have them.
        notes: What was assumed, and what was left out.
        states: The table of ``states.csv``, if it was asked for.
        state_lines: That of ``state_lines.csv``.
        treatments: The verdicts behind treated lines' rates, unless ``rates`` was given.
    """

    lines: pd.DataFrame
    pairs: pd.DataFrame
    substations: pd.DataFrame
    yearly: pd.DataFrame
    yearly_if_independent: pd.DataFrame
    yearly_recorded: pd.DataFrame
    supply: tuple[str, ...]
    rates: Fit
    repairs: Repairs | None
    together: Together | None
    notes: tuple[str, ...]
    states: pd.DataFrame | None = None
    state_lines: pd.DataFrame | None = None
    treatments: Treatments | None = None

    @property
    def converged(self) -> bool:
        """Whether every fit passed the sampler's checks."""
        fits: list[Any] = [self.rates, self.treatments, self.repairs, self.together]
        return all(each.convergence.converged for each in fits if each is not None)

    def save(self, out: str | Path) -> None:
        """Write the tables to a folder: all or none. Figures have five significant digits."""
        tables = zip(_FILES, [self.lines, self.pairs, self.substations], strict=True)
        files = {name: csv_text(rounded(table)) for name, table in tables}
        if self.states is not None and self.state_lines is not None:
            files[STATES[0]] = self.states.to_csv(
                index=False, float_format="%.7g", lineterminator="\n"
            )
            files[STATES[1]] = csv_text(self.state_lines)
        RISK.write(out, files)


def assess(
    counts: Counts,
    *,
    supply: Iterable[str] = (),
    rates: Fit | None = None,
    cause_groups: Any = None,
    futures: int = FUTURES,
    states: int = 0,
    seed: int = 0,
    draws: int = 1000,
    progress: bool = True,
) -> Risk:
    """Fit the rates, the repair times and how outages come together, and simulate the grid.

    This is connectivity on the network of `Counts.lines`, with no power flow.

    Args:
        counts: From `outage_rates.load`.
        supply: Substations that never lose supply. A piece of the network without one of them
            takes its best-connected substation.
        rates: A fit of these lines, in place of the extended model's.
        cause_groups: Your own grouping of causes, as for `outage_rates.load`.
        futures: How many spans of 30 years to simulate, each with its own draw of each posterior.
        states: For how many of the futures to list the sets of lines that are out together.
        seed: Of the random numbers.
        draws: How many to keep from each chain of each fit.
        progress: Show progress bars, if standard error is a terminal.
    """
    if not isinstance(counts, Counts):
        raise InputError("assess takes the counts that outage_rates.load returns.")
    if not (isinstance(futures, int) and futures >= 1):
        raise InputError("Simulate at least one future.")
    _check_states(counts, states, futures)
    if rates is not None and not rates.counts.lines.index.equals(counts.lines.index):
        raise InputError("The fit of the rates must be of the same lines as the counts.")
    if counts.exposure_unit != "year":
        raise InputError(
            f"A study of risk needs rates per year, and these are per {counts.exposure_unit}. Give "
            "the exposure in years, or use fit."
        )
    group_lookup(cause_groups)
    lines, notes = counts.lines.copy(), []
    if (gone := ~counts.in_service).any():
        lines["buses"] = lines["buses"].where(~gone, pd.Series([()] * len(lines), lines.index))
        notes.append(f"The network leaves out {amount(gone.sum(), 'line')} no longer in service.")
    grid = Grid(lines, supply)
    if not len(grid.firm):
        notes.append("No substations are known, so there are no pairs and no cut-offs.")

    effort: dict[str, Any] = {"seed": seed, "draws": draws, "progress": progress}
    treatments = None
    if rates is None:
        rates, treatments, said = at_present(fit(counts, "extended", **effort), **effort)
        notes += said
    repairs = together = recorded = None
    try:
        repairs = fit_repairs(counts, cause_groups=cause_groups, **effort)
        past = history(counts)
        if unknown := np.isnan(past.minutes).sum():
            notes.append(
                f"The repair times leave out {amount(unknown, 'outage')} of unknown length."
            )
        if len(repairs.outages) < _FEW:
            notes.append("There are so few durations that the priors largely decide the results.")
        together, recorded = fit_together(counts, **effort), grid.replay(counts)
    except NotInRecordsError as lack:
        given = "rates, and cut-offs by single outages"
        if repairs is not None:
            given = "rates, repair times, and the figures for independent outages"
        if states and repairs is None:
            raise NotInRecordsError(f"The states need repair times. {lack}") from None
        if states:
            notes.append(
                warning("the states take outages to be independent, for want of their times.")
            )
        notes.append(f"{lack} Until then, there are only {given}.")

    alone, joint = _futures(
        grid, rates, ~gone.to_numpy(), repairs, together, futures, states, seed, progress
    )
    runs = {"": joint, "_if_independent": alone}
    span = counts.exposure.max().sum()
    buses = tables.per_year(
        runs, recorded, span, {"cut_offs": "cut_offs", "hours": "hours_cut_off"}
    )
    buses.insert(0, "firm", grid.firm)
    pairs = tables.per_year(runs, recorded, span, {"together": "together"})
    names = {f"line_{end}": lines.index[grid.pairs[end]] for end in "ab"}
    hours = tables.per_year(runs, recorded, span, {"hours_together": "hours_together"})
    pairs = pd.concat([pd.DataFrame(names), grid.pairs["parallel"], pairs, hours], axis=1)
    visited = [each.states for each in joint or alone if each.states is not None]
    if repairs is None:
        buses.loc[:, buses.columns.str.startswith("hours")] = np.nan
        buses.loc[grid.firm, buses.columns.str.startswith("cut_offs")] = np.nan
        pairs.iloc[:, 3:] = np.nan
    order = {"ascending": False, "kind": "stable"}
    pairs = pairs.sort_values(["together", "together_if_independent"], **order)
    buses = buses.set_axis(grid.network.buses)
    none = _years(alone[:1]).iloc[:0]
    met, their_lines = state_tables(visited, lines.index, YEARS) if states else (None, None)
    return Risk(
        tables.of_lines(rates, repairs, counts.outages, seed),
        pairs.set_axis(pd.RangeIndex(1, len(pairs) + 1, name="rank")),
        buses.sort_values(["cut_offs", "cut_offs_if_independent"], **order),
        _years(joint) if joint else none,
        _years(alone) if repairs else none,
        _years([recorded]).set_index("year").loc[counts.years] if recorded else none,
        grid.network.supply,
        rates,
        repairs,
        together,
        tuple(notes),
        met,
        their_lines,
        treatments,
    )


def _check_states(counts: Counts, states: int, futures: int) -> None:
    if not (isinstance(states, int) and 0 <= states <= futures):
        raise InputError(f"The states can be listed for 1 to {futures} draws, not {states}.")
    each = YEARS * counts.totals.sum() / max(counts.exposure.max().sum(), 1e-9)
    if states > (most := max(1, int(_MOST_OUTAGES / max(each, 1)))):
        raise InputError(
            f"So large a grid has too many states for {states} draws. Give --states {most}, or "
            "choose the lines of your study with --where."
        )


def _futures(
    grid: Grid,
    rates: Fit,
    in_service: np.ndarray,
    repairs: Repairs | None,
    together: Together | None,
    number: int,
    states: int,
    seed: int,
    progress: bool,
) -> tuple[list[Tally], list[Tally]]:
    """Futures in which outages are independent and, if that is known, in which they bunch."""
    table, finished = rates.rates.to_numpy(), itertools.count(1)
    year_sd = np.zeros(len(table))
    with suppress(NotInRecordsError):  # A user's model that says nothing of years
        year_sd = yearly_noise(rates).get("year_sd", year_sd)

    trial, *streams = np.random.default_rng([seed, 13]).spawn(number + 1)
    means = table.mean(axis=0, dtype=float) * in_service
    events = None if together is None else Resampler(together, grid.network, means, trial)

    def both(future: int) -> list[Tally]:
        rng, listed = streams[future], future < states
        row = rng.integers(len(table))
        lasting = None
        if repairs is not None:
            lasting = durations(repairs, int(rng.integers(len(repairs))), rng)
        found = [
            grid.future(table[row] * in_service, lasting, None, 0, rng, listed and together is None)
        ]
        if events is not None:
            found.append(
                grid.future(table[row] * in_service, lasting, events, year_sd[row], rng, listed)
            )
        report("Simulating the grid", next(finished) / number)
        return found

    with progress_bar(progress) as report:
        pairs = in_threads(both, range(number))
    return [pair[0] for pair in pairs], [each for pair in pairs for each in pair[1:]]


def _years(tallies: list[Tally]) -> pd.DataFrame:
    names = tallies[0].yearly
    return pd.DataFrame({n: np.concatenate([each.yearly[n] for each in tallies]) for n in names})
