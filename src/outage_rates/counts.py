"""The value that carries lines, yearly counts and exposure from the reader to everything else."""

import hashlib
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field, replace
from datetime import timedelta
from typing import Any, Self

import numpy as np
import pandas as pd

from outage_rates.errors import InputError
from outage_rates.listing import Listing, judged
from outage_rates.support.spelling import plural
from outage_rates.support.wording import as_runs
from outage_rates.years import Calendar, Span

LINE_COLUMNS = ["voltage_kv", "length_miles", "districts", "buses"]
OUTAGE_COLUMNS = ["line", "start", "duration_minutes", "cause", "still_out"]
LINE_NOUNS = ("line", "circuit", "cable", "feeder")
YEAR = "year"
WHOLE_YEAR = 0.999
"""An exposure above this lacks no day."""
WHOLE_PERIOD = 0
"""The label of the one column of totals, which have no years. Simulated years count from 1."""


@dataclass(frozen=True, eq=False)
class Audit:
    """What became of every row that was read.

    ``rows == counted + len(excluded)``. ``excluded`` has the columns ``file``, ``row`` and
    ``reason``. ``notes`` states, a sentence each, whatever was assumed or filled in.
    ``inventory`` is the same account of the rows of ``lines``, of which ``counted`` became lines.
    """

    rows: int = 0
    counted: int = 0
    excluded: pd.DataFrame = field(
        default_factory=lambda: pd.DataFrame(columns=["file", "row", "reason"])
    )
    notes: tuple[str, ...] = ()
    inventory: "Audit | None" = None

    def reasons(self) -> pd.Series:
        """Rows excluded for each reason, in the order in which the rules apply."""
        tally = self.excluded.groupby("reason", observed=True).size()
        return tally.rename("rows")

    def all_excluded(self) -> pd.DataFrame:
        """`excluded`, followed by the inventory's."""
        if self.inventory is None:
            return self.excluded
        return pd.concat([self.excluded, self.inventory.excluded], ignore_index=True)


@dataclass(frozen=True)
class Scope:
    """What the counts are of, for a page to say. The defaults are the paper's rules.

    Attributes:
        noun: What the records call a line, such as ``plant``.
        event: What they call an outage, such as ``scram``.
        causes: The only causes that were counted, if some were chosen.
        where: The conditions that rows had to meet.
        kept: The rules that were lifted, such as ``momentary``.
        period: The days observed, if the user gave them.
        metric: Whether lengths were given in km or metres.
        impact: The header of the log's column of each outage's harm, if one was named.
    """

    noun: str = "line"
    event: str = "outage"
    causes: tuple[str, ...] = ()
    where: tuple[str, ...] = ()
    kept: tuple[str, ...] = ()
    period: str | None = None
    metric: bool = False
    impact: str | None = None

    @property
    def cause(self) -> str | None:
        """The `causes` in words, such as ``wind or ice``."""
        return " or ".join(self.causes) or None

    @property
    def of_lines(self) -> bool:
        """Whether they are things that run from one substation to another."""
        return self.noun in LINE_NOUNS


@dataclass(frozen=True, eq=False, repr=False)
class Counts:
    """Outage counts for a set of lines. Methods return a new value and leave this one as it is.

    Attributes:
        lines: One row per line, indexed by name: ``voltage_kv``, ``length_miles``, ``districts``
            and ``buses`` (tuples of names, possibly empty). Further columns are the user's own
            covariates: numbers, or text for categories.
        yearly: Outages counted, a row per line and a column per observed year. Totals have one
            column, labelled 0: see `has_years`.
        exposure: The part of each year, from 0 to 1, for which each line was observed in service.
            For totals it is the whole exposure, in `exposure_unit`.
        outages: The counted outages (``line``, ``start``, ``duration_minutes``, ``cause``,
            ``still_out``), or ``None`` when only counts were given. ``still_out`` is true where the
            log says in words, such as "still out" or "ongoing", that the outage was not over, and
            no other record closes it. A blank or negative duration is merely unknown.
            A duration includes the time out of the same-day repeats that followed, and so does
            the ``impact``, which is there if that field was given a column.
        audit: What became of every row read.
        source: A short name for the data.
        simulated: Whether the data are made up.
        exposure_unit: What rates are per: ``"year"``, or for totals such as ``"thousand hours"``.
        retired: The year of each line's last day in service, where an inventory gives one.
        trips: As ``outages``, but with the momentary ones and the same-day repeats too, and each
            with its own duration. Each is marked as ``counted``, ``momentary`` or ``repeat``.
        scope: What was counted: the ``noun`` for a line, and any ``cause`` or filters.
        filled: For ``voltage_kv`` and ``length_miles``, the lines whose value in `lines` is not
            recorded but filled in, for the models' sake. `recorded` leaves those out.
        split_from: For each line that was split from another, that other's name.
        treatments: For each line that was worked on, the name of the work and the first day after
            it, as ``2019-06-01`` or as a bare year.
        listing: ``None`` if the list of lines is whole. Otherwise it lacks some that never tripped,
            the models allow for that, and this says which lines are on it for another reason.
        spans: When records were kept, with no span crossing a new year. If there are none, all of
            each year. `observed`, `days` and `period` give those of the present `years`.
        calendar: Its ``month`` begins each year. A year is named for the one in which it ends.
    """

    lines: pd.DataFrame
    yearly: pd.DataFrame
    exposure: pd.DataFrame
    outages: pd.DataFrame | None = None
    audit: Audit = field(default_factory=Audit)
    source: str = ""
    simulated: bool = False
    exposure_unit: str = YEAR
    retired: Mapping[str, int] = field(default_factory=dict)
    trips: pd.DataFrame | None = None
    scope: Scope = Scope()
    filled: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    split_from: Mapping[str, str] = field(default_factory=dict)
    treatments: Mapping[str, tuple[str, str]] = field(default_factory=dict)
    listing: Listing | None = None
    spans: tuple[Span, ...] = ()
    calendar: Calendar = field(default_factory=Calendar)

    def __post_init__(self) -> None:
        missing = [name for name in LINE_COLUMNS if name not in self.lines]
        if missing:
            raise InputError(f"The table of lines lacks the columns {', '.join(missing)}.")
        if not (
            self.lines.index.is_unique
            and self.yearly.index.equals(self.lines.index)
            and self.exposure.index.equals(self.lines.index)
            and self.exposure.columns.equals(self.yearly.columns)
        ):
            raise InputError(
                "Counts and exposure need the same years and each line once, in order."
            )
        sizes = self.lines[["voltage_kv", "length_miles"]].to_numpy(float)
        if not (np.isfinite(sizes) & (sizes > 0)).all():
            raise InputError("Every line needs a voltage and a length above zero.")
        yearly, exposure = self.yearly.to_numpy(float), self.exposure.to_numpy(float)
        if not ((yearly >= 0) & (yearly == np.floor(yearly)) & (exposure >= 0)).all():
            raise InputError(
                "Counts must be whole numbers, and neither they nor exposure negative."
            )
        if (yearly[exposure == 0] > 0).any():
            raise InputError("A line cannot have outages in a year in which it has no exposure.")

    @classmethod
    def from_totals(
        cls, outages: Any, exposure: Any, *, source: str = "a table of totals", unit: str = YEAR
    ) -> Self:
        """Counts of any units, such as pumps, from each one's failures and time observed.

        Give two lists in one order, or series or dictionaries by name. Rates come out per `unit` of
        the exposure, such as ``"hour"``. The units are taken as alike in all else, and observed for
        one period.
        """
        try:
            given = [pd.Series(each, dtype=float) for each in (outages, exposure)]
            if not isinstance(exposure, pd.Series | Mapping):
                given[1] = pd.Series(exposure, given[0].index, dtype=float)
            table = pd.concat(given, axis=1).rename(index=str).rename_axis("line")
        except (TypeError, ValueError) as error:
            raise InputError(
                "Give one count and one exposure for each unit, as numbers."
            ) from error
        if table.empty or not np.isfinite(table.to_numpy()).all():
            raise InputError("Every unit needs both a count and an exposure.")
        lines = pd.DataFrame([(1.0, 1.0, (), ())] * len(table), table.index, LINE_COLUMNS)
        period = pd.Index([WHOLE_PERIOD], name="year")
        yearly, time = (table.iloc[:, [i]].set_axis(period, axis=1) for i in (0, 1))
        checked = cls(lines, yearly, time, source=source, exposure_unit=unit)
        filled = dict.fromkeys(LINE_COLUMNS[:2], tuple(table.index))
        listing = judged(None, checked.totals)
        return replace(checked, yearly=yearly.astype("int64"), filled=filled, listing=listing)

    def __repr__(self) -> str:
        return (
            f"<Counts of {self.source}: {len(self.lines):,} lines, "
            f"{self.totals.sum():,} outages in {self.period}>"
        )

    @property
    def has_years(self) -> bool:
        """Whether the counts are by year. Totals are not."""
        return self.years != [WHOLE_PERIOD]

    @property
    def has_voltages(self) -> bool:
        """Whether any voltage was given. If none was, every line has the stand-in 1."""
        return bool((self.lines["voltage_kv"] != 1).any())

    @property
    def has_lengths(self) -> bool:
        """Whether any length was given. If none was, every line has the stand-in 1."""
        return bool((self.lines["length_miles"] != 1).any())

    @property
    def recorded(self) -> pd.DataFrame:
        """Each line's ``voltage_kv`` and ``length_miles``, or NaN where the records gave none."""
        known = self.lines[LINE_COLUMNS[:2]]
        gaps = {name: known[name].mask(known.index.isin(of)) for name, of in self.filled.items()}
        return known.assign(**gaps)

    @property
    def period(self) -> str:
        """What was observed, in words, such as ``2016-2021``, or for totals ``43.7 line-years``.

        With part years it is such as ``2019-07-01 to 2021-06-30``.
        """
        if self.has_years:
            return describe_spans(self.observed) if self.spans else as_runs(self.years)
        unit = "line-year" if self.exposure_unit == YEAR else self.exposure_unit
        return f"{round(float(self.years_observed.sum()), 2):,.12g} {plural(unit)}"

    @property
    def years(self) -> list[int]:
        """The years observed, in order. They need not be consecutive."""
        return [int(year) for year in self.yearly.columns]

    @property
    def observed(self) -> list[Span]:
        """The first and last day of each stretch observed, year by year. Totals have none."""
        found: list[Span] = []
        for year in self.years if self.has_years else []:
            own = [span for span in self.spans if self.calendar.year(span[0]) == year]
            found += own or [(self.calendar.first(year), self.calendar.last(year))]
        return found

    @property
    def days(self) -> pd.DatetimeIndex:
        """Every day observed, in the years in which any line was in service."""
        serving = self.exposure.any()
        spans = [span for span in self.observed if serving[self.calendar.year(span[0])]]
        ranges = [pd.date_range(*span, unit="us") for span in spans]
        return pd.DatetimeIndex(np.concatenate(ranges) if ranges else [])

    @property
    def whole_years(self) -> list[int]:
        """The years in which some line was observed throughout."""
        return [year for year in self.years if self.exposure[year].max() > WHOLE_YEAR]

    @property
    def part_years(self) -> list[int]:
        """The years that were observed, but only in part."""
        whole = self.whole_years
        return [year for year in self.years if year not in whole and self.exposure[year].any()]

    @property
    def totals(self) -> pd.Series:
        """Each line's outages over all years."""
        return self.yearly.sum(axis=1).rename("outages")

    @property
    def years_observed(self) -> pd.Series:
        """Each line's exposure over all years."""
        return self.exposure.sum(axis=1).rename("years")

    @property
    def in_service(self) -> pd.Series:
        """Whether each line has exposure in the last year, and was not retired by its end."""
        gone = [name for name, year in self.retired.items() if year <= self.years[-1]]
        observed = self.exposure.iloc[:, -1] > 0
        return (observed & ~self.lines.index.isin(gone)).rename("in_service")

    @property
    def proposed(self) -> pd.Index:
        """The lines that were not yet in service by the end of these years."""
        unused = self.lines.index[self.years_observed == 0]
        return unused[~unused.isin(list(self.retired)) & self.has_years]

    def select_years(self, years: Iterable[int]) -> Self:
        """Keep every line, but the counts of these years only."""
        kept = sorted(set(years))
        if not kept or not set(kept) <= set(self.years):
            raise InputError(f"Choose years among those observed: {self.period}.")
        logs = self._logs(lambda log: self.calendar.year(log["start"]).isin(kept))
        listing = self.listing and self.listing.uncounting(self.yearly.drop(columns=kept))
        return replace(
            self, yearly=self.yearly[kept], exposure=self.exposure[kept], listing=listing, **logs
        )

    def select_lines(self, names: Iterable[str]) -> Self:
        """Keep these lines only, in their present order."""
        wanted = set(names)
        if unknown := sorted(wanted - set(self.lines.index)):
            raise InputError(f"There is no line named {unknown[0]!r}.")
        kept = self.lines.index.isin(wanted)
        return replace(
            self,
            lines=self.lines[kept],
            yearly=self.yearly[kept],
            exposure=self.exposure[kept],
            listing=self.listing or judged(None, self.totals[kept]),
            **self._logs(lambda log: log["line"].isin(wanted)),
        )

    def _logs(self, chosen: Callable[[pd.DataFrame], pd.Series]) -> dict[str, Any]:
        logs = {"outages": self.outages, "trips": self.trips}
        return {name: log[chosen(log)] for name, log in logs.items() if log is not None}


def describe_spans(spans: Iterable[Span]) -> str:
    """Write spans as runs, such as ``1999, 2019-07-01 to 2021-06-30``."""
    runs: list[Span] = []
    for first, last in spans:
        if runs and first == runs[-1][1] + timedelta(days=1):
            first = runs.pop()[0]
        runs.append((first, last))
    return ", ".join(
        as_runs(range(a.year, b.year + 1)) if Calendar().is_whole((a, b)) else f"{a} to {b}"
        for a, b in runs
    )


def fingerprint(*tables: pd.DataFrame) -> str:
    """A digest that changes whenever a label or a value of any table does."""
    digest = hashlib.sha256()
    for table in tables:
        digest.update(table.to_csv().encode())
    return digest.hexdigest()
