"""What the parts of `make results` share: the records, and the writing of figures and tables."""

import io
import re
from dataclasses import dataclass
from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
from PIL import Image

import outage_rates
from outage_rates.counts import Counts

BOOK = Path(__file__).parents[1] / "book"
OUT, PAGE = BOOK / "bpa", BOOK / "bpa-results.md"
OLD, RECENT = "1999", "2016-2021"
EXTRACT = f"{RECENT} (model-transcribed extract)"
REPEATS = 20  # Of each simulation


@dataclass(frozen=True)
class Records:
    old: Counts
    recent: Counts
    cache: Path
    folder: Path

    @property
    def both(self):
        return {OLD: self.old, RECENT: self.recent}

    def fit(self, counts):
        result = outage_rates.fit(counts, cache=self.cache)
        require(result.convergence.converged)
        return result


def require(converged):
    if not np.all(converged):
        raise SystemExit("A fit did not converge, so its figures are not fit to publish.")


def checked(study):
    require(study["converged"])
    return study


def save(figure, name, credit):
    """Store a figure with its credit, in a palette of colours that keeps the file small."""
    figure.supxlabel(credit, x=0.995, ha="right", size=9, color="#666666")
    buffer = io.BytesIO()
    figure.savefig(buffer, format="png")
    plt.close(figure)
    picture = Image.open(buffer).convert("RGB").quantize(256, Image.Quantize.MAXCOVERAGE)
    picture.save(OUT / f"{name}.png", optimize=True, dpi=(figure.dpi, figure.dpi))


def write(name, frame, caption, formats=".2f"):
    """Put a table in the page, between the comments that bear its name."""
    start, end = f"<!-- table: {name} -->", "<!-- end of table -->"
    table = f"{start}\n\n**{caption}**\n\n{markdown(frame, formats)}\n\n{end}"
    page, found = re.subn(
        f"{start}.*?{end}", lambda _: table, PAGE.read_text(encoding="utf-8"), flags=re.DOTALL
    )
    if found != 1:
        raise SystemExit(f"{PAGE.name} must hold {start} once, and {end} after it.")
    PAGE.write_text(page, encoding="utf-8")
    print(table, flush=True)


def markdown(frame, formats):
    """A pipe table. `formats` is for all columns of numbers, or for each by name."""
    specs = dict.fromkeys(frame, formats) if isinstance(formats, str) else formats
    levels = frame.index.nlevels
    rows = [
        [*(name or "" for name in frame.index.names), *frame],
        [":--"] * levels + ["--:"] * frame.shape[1],
    ]
    for key, row in frame.iterrows():
        cells = [
            cell if isinstance(cell, str) else format(cell, specs.get(name, ".2f"))
            for name, cell in row.items()
        ]
        rows.append([*(key if levels > 1 else [key]), *(re.sub("^inf$", "∞", c) for c in cells)])
    return "\n".join(f"| {' | '.join(map(str, row))} |" for row in rows)


def panels(title, columns=1, rows=1, height=3.4, **options):
    """A titled figure as wide as the page, and its axes: one, or a flat array of them."""
    figure, axes = plt.subplots(rows, columns, figsize=(7.2, height), squeeze=False, **options)
    figure.suptitle(title, fontweight="bold")
    return figure, axes.item() if axes.size == 1 else axes.ravel()
