"""A progress bar for long work, shown only on a terminal."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from rich import progress
from rich.console import Console

Report = Callable[[str, float | None], None]
"""Told the stage of the work and, where known, the fraction of it that is done."""

COMPILING = "Compiling the model, once only"
"""The one stage that is announced in a pipe too, since it makes a first run much the slowest."""


@contextmanager
def progress_bar(wanted: bool = True) -> Iterator[Report]:
    """A bar on standard error that vanishes when the work is done."""
    console = Console(stderr=True, force_jupyter=False)
    if not (wanted and console.file.isatty()):

        def announce(stage: str, done: float | None) -> None:
            if wanted and stage == COMPILING:
                print(f"{stage}. This takes a few seconds.", file=sys.stderr, flush=True)

        yield announce
        return
    columns = progress.SpinnerColumn(), "{task.description}", progress.BarColumn()
    with progress.Progress(
        *columns, progress.TimeElapsedColumn(), console=console, transient=True
    ) as bar:
        task = bar.add_task("Preparing", total=1)
        yield lambda stage, done: bar.update(task, description=stage, completed=0.999 * (done or 0))
