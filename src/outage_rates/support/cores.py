"""Using every core, for work that lets go of Python's lock."""

import os
import threading
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor


def cores() -> int:
    """How many this process may run on."""
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def in_threads[A, B](
    work: Callable[[A], B], items: Sequence[A], stop: threading.Event | None = None
) -> list[B]:
    """The work's result for each item. A failure or an interrupt sets `stop`, for it to watch."""
    if len(items) < 2:
        return list(map(work, items))
    with ThreadPoolExecutor(min(cores(), 8)) as pool:
        try:
            return list(pool.map(work, items))
        except BaseException:
            pool.shutdown(wait=False, cancel_futures=True)
            if stop is not None:
                stop.set()
            raise


def in_blocks[B](work: Callable[[slice], B], length: int, size: int = 128) -> list[B]:
    """The work's result for each slice of a long axis. Small blocks spare the memory too."""
    return in_threads(work, [slice(start, start + size) for start in range(0, length or 1, size)])
