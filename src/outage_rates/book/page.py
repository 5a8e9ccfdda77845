"""A chapter's output: computed prose, tables and figures, safe for any user's text."""

import re
import warnings
from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from inspect import cleandoc
from typing import Any

import pandas as pd
from IPython.display import display

from outage_rates import network, plots
from outage_rates.book import answers, claims, outputs, sources
from outage_rates.counts import Counts
from outage_rates.display import tables
from outage_rates.display.tables import chance
from outage_rates.errors import ConvergenceWarning
from outage_rates.inference.posterior import Fit
from outage_rates.loading import load
from outage_rates.models import unseen
from outage_rates.support.notes import Notable, warnings_among
from outage_rates.support.wording import amount, series

__all__ = ["Page", "amount", "chance", "listed", "plain"]

_STORED = {(475, 317): "1999", (435, 1322): "2016-2021"}  # By their lines and outages


def plain(text: object) -> str:
    """A user's text, escaped so that Markdown shows it as it is."""
    return re.sub(r"([!-/:-@\[-`{-~])", r"\\\1", " ".join(str(text).split()))


def listed(items: Iterable[object]) -> str:
    """Users' names in a sentence: a, b and c."""
    return series(map(plain, items))


def _paragraph(markdown: str) -> dict[str, str]:
    text = "\n".join(filter(None, map(str.strip, cleandoc(markdown).splitlines())))
    return {"text/markdown": text, "text/plain": text}


def _show(markdown: str) -> None:
    display(_paragraph(markdown), raw=True)


class Page:
    """Opens a chapter by naming its data, and shows its results.

    From then on, a cell's plain figures and tables take the book's look, and are labelled as
    simulated while `simulated` is true. It also takes over from `ConvergenceWarning`: pass each
    fit to `check`.

    Args:
        counts: The records of this build. If they are not per year, the demo stands in for them.
        about: For a chapter that does not use them, what it uses instead.
        simulated: Whether that is simulated.
    """

    def __init__(
        self, counts: Counts | None = None, *, about: str = "", simulated: bool = False
    ) -> None:
        self._counts = self._shown = counts
        self.prepared: dict[int, list[answers.Answer]] = {}
        self.simulated = simulated if counts is None else counts.simulated
        plots.use_style()
        outputs.take_over(lambda: self.simulated)
        warnings.simplefilter("ignore", ConvergenceWarning)
        warnings.filterwarnings("ignore", "Glyph .* missing")  # A name in another script
        warnings.filterwarnings("ignore", "PyTensor could not link to a BLAS")
        warnings.filterwarnings("ignore", "Estimated shape parameter of Pareto")  # See `check`
        warnings.filterwarnings("ignore", "IProgress not found")
        warnings.filterwarnings("ignore", "Numba will use object mode")
        warnings.filterwarnings("ignore", category=FutureWarning, module="arviz")
        if counts is not None:
            about = f"""{plain(counts.source)}
            {"(**simulated**; no real line or outage)" if counts.simulated else ""}
            with {amount(len(counts.lines), "line")} and {amount(counts.totals.sum(), "outage")}
            in {plain(counts.period)}."""
        self.say(f"**Data on this page:** {about}")
        if counts is not None and self.stored_period == "2016-2021":
            self.say("""
                *These are BPA's real records, in [an extract that a language model
                transcribed](../book/bpa-results.md#the-records-and-their-limits).*""")
        if counts is not None and counts.listing is not None:
            self.say("""
                *These records lack some lines that never tripped, so plain averages over their
                lines are too high. The package's fits [allow for that](model.ipynb).*""")
        notes = counts.audit.notes if counts is not None else ()
        for note in [*warnings_among(notes), *(it for it in notes if isinstance(it, Notable))]:
            self.say(f"**From the audit:** {plain(note)}")
        if counts is not None and counts.exposure_unit != "year":
            self._counts = self.using(False, "exposures in years")
            self.say("*Your rates are in [the chapter on the pumps](pumps.ipynb).*")

    @property
    def counts(self) -> Counts:
        """The records of this build, or the demo's for a chapter that has none."""
        if self._counts is None:
            self._counts = load()
        return self._counts

    @property
    def stored_period(self) -> str:
        """Which of the two sets of BPA's records behind the stored figures this build is on."""
        return _STORED.get((len(self.counts.lines), self.counts.totals.sum()), "")

    def using(self, met: object = True, needs: str = "", *, most: int | None = None) -> Counts:
        """The counts for the cells that follow: the reader's if they will do, else the demo's.

        This is the one place where a chapter says that it cannot run on someone's records.

        Args:
            met: Whether the reader's records have what the cells need.
            needs: What that is, such as "two or more years".
            most: Cut a larger grid to one neighbourhood of this many lines.
        """
        if not met:
            _show(f"""
                *What follows needs {needs}, which these records lack. So until the page says
                otherwise, "the records" are those of the **simulated** demo utility, and the
                results say nothing about your lines.*""")
        elif self.simulated and not self.counts.simulated:
            _show(f"*From here on we use {plain(self.counts.source)} again.*")
        counts = self._shown = self.counts if met else load()
        self.simulated = counts.simulated
        if most is None or len(counts.lines) <= most:
            return counts
        self.say(f"""
            *What follows uses a subset: {most:,} of the {len(counts.lines):,} lines, as near
            to each other in the network as can be.*""")
        return counts.select_lines(network.neighbourhood(counts.lines, most))

    def as_whole(self, counts: Counts) -> Counts:
        """The counts for models that take the list of lines as whole, saying so if it is not."""
        if not unseen.groups(counts).whole:
            self.say("""
                *The models that we build by hand on this page take the list of lines as whole, as
                the paper does. This one is not, so use them to learn the method, and do not quote
                their rates, which are too high. That holds even where `fit` samples them.*""")
        return replace(counts, listing=None)

    def using_demo(self) -> Counts:
        """The whole demo utility, for cells that need a truth to compare with."""
        self.simulated, self._shown = True, load()
        return self._shown

    def demo(self, claim: Callable[[], str | None]) -> None:
        """Decorate a function that asserts what a figure shows, and may return a paragraph on it.

        It is run only on the book's own data: the demo, or a chapter's fixed records. If it fails,
        its paragraph is left out. That never stops a reader, but it fails our tests.
        """
        if self._shown is None or claims.is_demo(self._shown):
            text, verdict = claims.tried(claim)
            shown = _paragraph(text) if text else {"text/html": ""}
            display(shown, metadata={claims.KEY: verdict}, raw=True)

    def bpa(self, name: str, period: str = "") -> None:
        """Show a stored figure of BPA's records of one `period` or both, from `make results`."""
        if self._counts is not None and not self._counts.simulated:
            same = self.stored_period and period in ("", self.stored_period)
            _show(
                """*The next figure is stored with the book. It shows the very records of this
                edition, so take it as a second look at them, and not as new evidence.*"""
                if same and period
                else f"""*The next figure is stored with the book. Its part for
                {self.stored_period} is of this edition's records, and the other part is new.*"""
                if same
                else "*The next figure is stored with the book, and is of other records.*"
            )
        picture = (sources() / "book" / "bpa" / f"{name}.png").read_bytes()
        data, metadata = outputs.picture(picture)
        display({"image/png": data}, metadata={"image/png": metadata}, raw=True)

    def answer(
        self, name: str, truth: Any, *, rel: float = 0.01, tol: float = 0.0, hint: str = ""
    ) -> None:
        """Tell a student whether the variable `name` is right, to within `rel` of it plus `tol`."""
        self.say(answers.Answer(name, truth, rel, tol, hint).verdict())

    def say(self, markdown: str) -> None:
        """Show a paragraph. Pass any user's text in it through `plain`."""
        stand_in = self.simulated and self._shown and self._shown.simulated
        label = stand_in and self._counts is not None and not self._counts.simulated
        _show(f"*(On the simulated demo.)* {cleandoc(markdown)}" if label else markdown)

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
        if self.simulated if simulated is None else simulated:
            caption += " (simulated data)"
        frame = pd.DataFrame(frame)
        html = tables.static(frame, caption, formats)
        display({"text/html": html, "text/plain": frame.to_string(max_rows=40)}, raw=True)

    def line_table(self, fit: Fit) -> None:
        """Show every line's rate in a table to search and sort, with ``rates.csv`` to download."""
        display(
            {"text/html": tables.searchable(fit.table(), fit.counts), "text/plain": "All lines"},
            raw=True,
        )

    def check(self, *results: Any) -> None:
        """Warn the reader if any of these fits, studies or tables of `az.compare` is unsound."""
        for result in results:
            if not isinstance(result, pd.DataFrame):
                if not result.convergence.converged:
                    return self.say(f"**Warning.** {result.convergence}")
            elif "diag_elpd" in result:
                if result["diag_elpd"].fillna("").ne("").any():
                    return self.say("""
                        **Warning.** ArviZ finds that a few lines sway a fit so much that its
                        estimate of leaving them out is unreliable. Take this table as rough.""")
            elif not result["converged"].all():
                return self.say("""
                    **Warning.** Some fits in this study have NOT converged. Treat its figures as
                    rough. More draws will help, unless the cause is divergences.""")
        return None
