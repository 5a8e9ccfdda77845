"""Rows that cannot be used, gathered so that one message can report them all."""

import math
from collections.abc import Container, Iterable
from dataclasses import dataclass, replace
from typing import Self

from outage_rates.errors import InputError
from outage_rates.support.wording import amount, as_runs, quoted, some

_MOST_FAULTS = 12


@dataclass(frozen=True)
class Fault:
    """What is wrong with some rows of a file. `cells` has the text at fault, by row."""

    file: str
    cells: dict[int, str]
    cure: str
    column: str | None = None

    def among(self, rows: Container[int]) -> Self:
        """The fault of those of its rows that are among these."""
        return replace(self, cells={row: cell for row, cell in self.cells.items() if row in rows})

    def __str__(self) -> str:
        place = f"{self.file}, {row_numbers(self.cells)}"
        if self.column is None:
            return f"{place}: {self.cure}"
        shown = some(dict.fromkeys(filter(None, self.cells.values())), 5)
        if not shown:
            shown = "the cell is empty" if len(self.cells) == 1 else "the cells are empty"
        else:
            shown = f"cannot use {shown}{'' if all(self.cells.values()) else ', or an empty cell'}"
        return f"{place}, column {quoted(self.column)}: {shown}. {self.cure}"


class BadRowsError(InputError):
    """Rows that ``--skip-bad-rows`` would set aside."""

    faults: list[Fault]
    rows: dict[str, set[int]]


def refuse(faults: Iterable[Fault]) -> None:
    """Raise one error for all the faults, if there are any. A cell is reported once."""
    kinds: dict[tuple[str, str | None, str], dict[int, str]] = {}
    seen = set()
    for fault in faults:
        for row, cell in fault.cells.items():
            if (place := (fault.file, fault.column, row)) not in seen:
                seen.add(place)
                kinds.setdefault((fault.file, fault.column, fault.cure), {})[row] = cell
    if not kinds:
        return
    merged = [Fault(file, cells, cure, column) for (file, column, cure), cells in kinds.items()]
    rows = {file: {row for own, _, row in seen if own == file} for file, _, _ in kinds}
    number = amount(sum(map(len, rows.values())), "row")
    error = BadRowsError(f"{listed(merged)}\nOr give --skip-bad-rows, to set {number} aside.")
    error.faults, error.rows = merged, rows
    raise error


def listed(faults: list[Fault], separator: str = "\n") -> str:
    """The faults in turn, as far as they are worth reading."""
    more = len(faults) - _MOST_FAULTS
    rest = [f"And {amount(more, 'more fault')}."] if more > 0 else []
    return separator.join([*map(str, faults[:_MOST_FAULTS]), *rest])


def row_numbers(rows: Iterable[int], most: int = 50) -> str:
    """Such as ``row 4`` or ``rows 2-5, 9``."""
    numbers = sorted(rows)
    runs = as_runs(numbers).split(", ")
    text = ", ".join(runs[:most])
    last = int(runs[most - 1].rpartition("-")[2]) if runs[most:] else math.inf
    more = sum(number > last for number in numbers)
    return f"row{'s' * (len(numbers) > 1)} {text}{f' and {more:,} more' if more else ''}"
