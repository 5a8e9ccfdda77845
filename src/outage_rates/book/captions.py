"""A Markdown cell tagged ``caption`` belongs to the figure above it."""

import re
from itertools import count, pairwise

from nbformat import NotebookNode


def attach(notebook: NotebookNode) -> None:
    """Number and style each caption, and make it the alt text of a picture that has none."""
    numbers = count(1)
    for above, cell in pairwise(notebook.cells):
        if "caption" not in cell.metadata.get("tags", []):
            continue
        words = " ".join(re.sub(r"[$*`\\]", "", cell.source).split())
        for output in above.get("outputs", []):
            if "image/png" in output.get("data", {}):
                output.metadata.setdefault("image/png", {}).setdefault("alt", words)
        cell.source = f"{{.figure-caption}}\n**Figure {next(numbers)}.** {cell.source}"
