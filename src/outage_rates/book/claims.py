"""Prose that is held to its figure. A claim that fails is left out, and only our tests mind."""

import traceback
from collections.abc import Callable

from outage_rates.counts import Counts, fingerprint
from outage_rates.loading import load

KEY = "claim"
"""In an output's metadata: `HELD`, or what went wrong."""

HELD = "held"


def is_demo(counts: Counts) -> bool:
    """Whether these are the demo's counts, whole and under the usual rules."""
    return counts.simulated and _mark(counts) == _mark(load())


def tried(claim: Callable[[], str | None]) -> tuple[str, str]:
    """The claim's paragraph, which is empty unless it held, and the verdict for `KEY`."""
    try:
        return claim() or "", HELD
    except Exception as error:  # A reader may have changed anything that it looks at.
        place = traceback.extract_tb(error.__traceback__)[1]
        return "", f"{place.line}: {error!r}"


def _mark(counts: Counts) -> str:
    return fingerprint(counts.lines, counts.yearly, counts.exposure)
