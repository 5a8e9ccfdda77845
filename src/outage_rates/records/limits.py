"""How much input is accepted. A continent's records are about 1,000,000 rows on 30,000 lines."""

from outage_rates.errors import InputError

FILE_BYTES = 1_000_000_000
ROWS = 5_000_000
COLUMNS = 1_000
CELLS = 100_000_000
LINES = 200_000


def check(subject: str, amount: int, limit: int, unit: str) -> None:
    """Refuse an amount above its limit."""
    if amount > limit:
        raise InputError(
            f"{subject}: {amount:,} {unit} is over the limit of {limit:,}. "
            "Keep only the rows and columns that you need, or read one region at a time."
        )


def check_shape(subject: str, height: int, width: int) -> None:
    """Refuse a grid with too many rows, columns or cells."""
    check(subject, height * width, CELLS, "cells")
    check(subject, height, ROWS, "rows")
    check(subject, width, COLUMNS, "columns")
