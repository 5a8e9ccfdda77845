"""Telling the user how the work goes: in words, and on a terminal with a bar."""

import os
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import TextIO

Report = Callable[[str, float | None], None]
"""Told the stage of the work and, where known, the fraction of it that is done."""

COMPILING = "Compiling the model, once only"
"""The one stage that is announced in a pipe too, since it makes a first run much the slowest."""


def say(text: object) -> None:
    """Print a line on standard error. If nobody is reading that any more, the work goes on."""
    try:
        print(text, file=sys.stderr, flush=True)
    except OSError:
        discard(sys.stderr)


def discard(stream: TextIO) -> None:
    """Send whatever a broken stream still holds, or is given later, to nowhere."""
    with suppress(OSError), open(os.devnull, "w") as nowhere:  # noqa: PTH123
        os.dup2(nowhere.fileno(), stream.fileno())


@contextmanager
def progress_bar(wanted: bool = True) -> Iterator[Report]:
    """A bar on standard error that vanishes when the work is done."""
    if not (wanted and sys.stderr and sys.stderr.isatty()):

        def announce(stage: str, done: float | None) -> None:
            if wanted and stage == COMPILING:
                say(f"{stage}. Later runs will be quicker.")

        yield announce
        return
    from rich import progress
    from rich.console import Console

    console = Console(stderr=True, force_jupyter=False)
    columns = progress.SpinnerColumn(), "{task.description}", progress.BarColumn()
    with progress.Progress(
        *columns, progress.TimeElapsedColumn(), console=console, transient=True
    ) as bar:
        task = bar.add_task("Preparing", total=1)
        yield lambda stage, done: bar.update(task, description=stage, completed=0.999 * (done or 0))
