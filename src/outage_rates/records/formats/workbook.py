"""The sheets of an .xlsx, .xlsb, .xls or .ods workbook, as grids."""

import io
import os
import zipfile
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress

from python_calamine import (
    CalamineSheet,
    CalamineWorkbook,
    PasswordError,
    SheetTypeEnum,
    SheetVisibleEnum,
)

from outage_rates.errors import InputError
from outage_rates.records.formats import workbook_parts
from outage_rates.records.formats.grid import Grid, cell_text, pack

ZIP, OLD = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"


def sheet_grids(data: bytes, name: str) -> list[Grid]:
    """A grid for each worksheet, hidden ones too."""
    try:
        if data.startswith(ZIP):
            with zipfile.ZipFile(io.BytesIO(data)) as archive:
                data = workbook_parts.made_safe(archive, name) or data
                day_zero = workbook_parts.day_zero(archive)
        else:
            day_zero = workbook_parts.old_day_zero(data)
        with _quiet():
            book = CalamineWorkbook.from_filelike(io.BytesIO(data))
            grids = []
            for sheet in book.sheets_metadata:
                if sheet.typ == SheetTypeEnum.WorkSheet:
                    label = name if len(book.sheet_names) == 1 else f"{name} [{sheet.name}]"
                    cells = pack(label, _rows(book.get_sheet_by_name(sheet.name), label))
                    hidden = sheet.visible != SheetVisibleEnum.Visible
                    grids.append(Grid(label, cells, day_zero=day_zero, hidden=hidden))
            return grids
    except (InputError, MemoryError, KeyboardInterrupt, SystemExit):
        raise
    except PasswordError:
        raise InputError(f"{name} has a password. Save a copy without one.") from None
    except BaseException:  # A panic in calamine is no Exception.
        raise InputError(
            f"{name} is a damaged workbook, or has a password. Save or download it again, "
            "or save it as CSV."
        ) from None


def _rows(sheet: CalamineSheet, label: str) -> Iterator[tuple[int, list[str]]]:
    if sheet.start is None:
        return
    number = 0
    try:
        for number, row in enumerate(sheet.iter_rows(), 1):
            yield number, [cell if isinstance(cell, str) else cell_text(cell) for cell in row]
    except (MemoryError, KeyboardInterrupt, SystemExit, GeneratorExit):
        raise
    except BaseException:
        raise InputError(
            f"{label}, row {number + 1}: a cell formatted as a date or time holds a number far "
            "beyond the calendar. Clear it, or save the workbook as .xlsx."
        ) from None


@contextmanager
def _quiet() -> Iterator[None]:
    """Keep calamine's panics, which it prints itself, off standard error."""
    with ExitStack() as stack:
        with suppress(OSError):  # There may be no standard error.
            saved = os.dup(2)
            stack.callback(os.close, saved)
            stack.callback(os.dup2, saved, 2)
            with open(os.devnull, "wb") as nowhere:  # noqa: PTH123
                os.dup2(nowhere.fileno(), 2)
        yield
