"""A chapter's output: computed prose, tables and figures, safe for any user's text."""

import base64
import io
import re
import warnings
from collections.abc import Iterable, Mapping
from inspect import cleandoc

import matplotlib.pyplot as plt
import pandas as pd
from IPython.display import display
from matplotlib.figure import Figure

from outage_rates import network, plots
from outage_rates.book import tables
from outage_rates.book.tables import chance
from outage_rates.counts import Counts, describe_years
from outage_rates.errors import ConvergenceWarning
from outage_rates.posterior import Fit
from outage_rates.synthetic import fictional_grid
from outage_rates.wording import amount

__all__ = ["Page", "amount", "chance", "listed", "plain"]

_FEWEST_TO_STUDY = 50


def plain(text: object) -> str:
    """A user's text, escaped so that Markdown shows it as it is."""
    return re.sub(r"([!-/:-@\[-`{-~])", r"\\\1", " ".join(str(text).split()))


def listed(items: Iterable[object]) -> str:
    """Users' names in a sentence: a, b and c."""
    *most, last = map(plain, items)
    return f"{', '.join(most)} and {last}" if most else last


class Page:
    """Opens a chapter by naming its data, and shows its results.

    It also takes over from `ConvergenceWarning`: pass each fit to `check`.
    """

    def __init__(self, counts: Counts) -> None:
        self.counts = counts
        plots.use_style()
        warnings.simplefilter("ignore", ConvergenceWarning)
        self.say(f"""
            **Data on this page:** {plain(counts.source)}
            {"(**simulated**; no real line or outage)" if counts.simulated else ""}
            with {amount(len(counts.lines), "line")} and {amount(counts.totals.sum(), "outage")}
            in {describe_years(counts.years)}.""")

    def say(self, markdown: str) -> None:
        """Show a paragraph. Pass any user's text in it through `plain`."""
        text = "\n".join(filter(None, map(str.strip, cleandoc(markdown).splitlines())))
        display({"text/markdown": text, "text/plain": text}, raw=True)

    def table(
        self,
        frame: pd.DataFrame | pd.Series,
        caption: str,
        formats: str | Mapping[str, str] = ".2f",
        *,
        simulated: bool | None = None,
    ) -> None:
        """Show a table. `formats` is for all columns of floats, or for each by name.

        A format is one of Python's, or ``"chance"`` for a probability.

        It is labelled as simulated if the page's data are, unless `simulated` says otherwise.
        """
        if self.counts.simulated if simulated is None else simulated:
            caption += " (simulated data)"
        frame = pd.DataFrame(frame)
        html = tables.static(frame, caption, formats)
        display({"text/html": html, "text/plain": frame.to_string(max_rows=40)}, raw=True)

    def line_table(self, fit: Fit) -> None:
        """Show every line's rate in a table to search and sort, with ``rates.csv`` to download."""
        display({"text/html": tables.searchable(fit), "text/plain": "All lines"}, raw=True)

    def show(self, figure: Figure, alt: str, *, simulated: bool | None = None) -> None:
        """Show a figure, with a description for those who cannot see it. Labelled as in `table`."""
        if self.counts.simulated if simulated is None else simulated:
            figure.supxlabel("Simulated data", x=0.995, ha="right", size=9, color="#666666")
            alt += " Simulated data."
        picture = io.BytesIO()
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Glyph .* missing")  # A name in another script
            figure.savefig(picture, format="png")
        plt.close(figure)
        data = {"image/png": base64.b64encode(picture.getvalue()).decode(), "text/plain": alt}
        display(data, metadata={"image/png": {"alt": alt, "width": 720}}, raw=True)

    def check(self, *results: Fit | pd.DataFrame) -> None:
        """Warn the reader if any of these fits, or any fit in these studies, did not converge."""
        for result in results:
            if isinstance(result, Fit) and not result.convergence.converged:
                return self.say(f"**Warning.** {result.convergence}")
            if isinstance(result, pd.DataFrame) and not result["converged"].all():
                return self.say("""
                    **Warning.** Some fits in this study have NOT converged. Treat its figures as
                    rough, and raise the draws.""")
        return None

    def needs(self, met: object, what: str) -> bool:
        """Whether a step can run. If not, say that it needs `what`."""
        if not met:
            self.say(f"*This step needs {what}, which these records lack, so it is skipped.*")
        return bool(met)

    def at_most(self, size: int = 600) -> Counts:
        """The counts, cut to one neighbourhood of `size` lines if there are more, and saying so."""
        if len(self.counts.lines) <= size:
            return self.counts
        self.say(f"""
            *What follows uses a subset: {size:,} of the {len(self.counts.lines):,} lines, as near
            to each other in the network as can be.*""")
        return self.counts.select_lines(network.neighbourhood(self.counts.lines, size))

    def study_grid(self) -> pd.DataFrame:
        """Lines to simulate outages on: these, unless they are too many or too few."""
        if len(self.counts.lines) >= _FEWEST_TO_STUDY:
            return self.at_most().lines
        self.say("*These records have too few lines for a study, so it uses a fictional grid.*")
        return fictional_grid(4 * _FEWEST_TO_STUDY)
