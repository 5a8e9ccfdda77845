"""Doing one long piece of work beside another, so that no core waits for a step that has one."""

import threading
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import contextmanager

from threadpoolctl import threadpool_limits

from outage_rates.support.progress import DIVERTED, progress_bar


@contextmanager
def alongside[T](work: Callable[[], T], progress: bool) -> Iterator[Callable[[], T]]:
    """Start the work in a thread, and give a function that waits for its result.

    Its progress shows only during that wait. If the block ends first, it stops at its next report.
    """
    stop = threading.Event()
    latest: tuple[str, float | None] = ("Preparing", None)

    def note(stage: str, done: float | None) -> None:
        nonlocal latest
        if stop.is_set():
            raise KeyboardInterrupt
        latest = stage, done

    def run() -> T:
        DIVERTED.set(note)
        return work()

    def result() -> T:
        with progress_bar(progress) as report:
            shown = None
            while not wait([future], 0.1).done:
                if (now := latest) != shown:
                    report(*now)
                shown = now
        return future.result()

    # Set here, the limit cannot be lifted by whichever side is first to end a limit of its own.
    with threadpool_limits(1), ThreadPoolExecutor(1) as pool:
        future = pool.submit(run)
        try:
            yield result
        finally:
            stop.set()
