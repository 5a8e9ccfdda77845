"""The whole site as one PDF. A browser binds its pages with `pdf.js`, and prints them."""

import base64
import io
import os
import shutil
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from importlib.resources import files
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from outage_rates.errors import BuildError, InputError

_WIDTH = 680  # Of A4 inside its margins, in pixels
_PRINT = {
    "format": "A4",
    "margin": {"top": "18mm", "bottom": "20mm", "left": "15mm", "right": "15mm"},
    "print_background": True,
    "display_header_footer": True,
    "header_template": "<span></span>",
    "footer_template": '<p style="margin: 0 auto 4mm; font: 9pt serif" class="pageNumber"></p>',
    "tagged": True,
}


def check() -> None:
    """Say what is missing, before any chapter is run."""
    if missing := [name for name in ("playwright", "pypdf") if find_spec(name) is None]:
        raise InputError(
            f"--pdf needs {' and '.join(missing)}. Install the extra called pdf, as in "
            f'`pip install ".[pdf]"`, or run `pip install {" ".join(missing)}`.'
        )
    _in_browser(lambda browser: None)


def printed(site: Path, names: list[str]) -> bytes:
    """The pages with these names, in order, after a title page and the contents."""
    paths = [site.resolve() / f"{name}.html" for name in names]
    pages = [{"url": path.as_uri(), "html": path.read_text(encoding="utf-8")} for path in paths]
    return _in_browser(lambda browser: _print(browser, pages))


def _print(browser: Any, pages: list[dict[str, str]]) -> bytes:
    from pypdf import PdfReader

    style, script = (
        files(__package__).joinpath(f"pdf.{kind}").read_text(encoding="utf-8")
        for kind in ("css", "js")
    )
    tab = browser.new_page(viewport={"width": _WIDTH, "height": 960}, device_scale_factor=2)
    # One of the pages lends its styles, and it must be one that loads MathJax.
    tab.goto(next((each for each in pages if "MathJax" in each["html"]), pages[0])["url"])
    tab.add_style_tag(content=style)
    tab.add_script_tag(content=script)
    tab.evaluate("pages => bind(pages)", pages)
    for frame in tab.query_selector_all("iframe"):
        frame.scroll_into_view_if_needed()
        frame.content_frame().wait_for_selector("body.ready")
        frame.content_frame().wait_for_function("Bokeh.documents.every((each) => each.is_idle)")
        still = base64.b64encode(frame.screenshot()).decode()
        frame.evaluate("(frame, png) => freeze(frame, png)", still)
    headings = tab.evaluate("() => headings()")
    tab.emulate_media(media="print")
    tab.evaluate("() => typeset()")
    # A first printing finds the page on which each part begins.
    draft = PdfReader(io.BytesIO(tab.pdf(**_PRINT | {"tagged": False})))
    starts = {
        name.lstrip("/"): draft.get_destination_page_number(place)
        for name, place in draft.named_destinations.items()
        if name.lstrip("/").startswith("part-")
    }
    tab.evaluate("starts => number(starts)", starts)
    return _with_bookmarks(tab.pdf(**_PRINT), headings)


def _with_bookmarks(book: bytes, headings: list[dict[str, Any]]) -> bytes:
    """Chromium's own would repeat the words of every heading that begins a page."""
    from pypdf import PdfReader, PdfWriter

    reader = PdfReader(io.BytesIO(book))
    places = {name.lstrip("/"): place for name, place in reader.named_destinations.items()}
    writer, chapter, stream = PdfWriter(reader, incremental=True), None, io.BytesIO()
    for heading in headings:
        page = reader.get_destination_page_number(places[heading["id"]])
        parent = chapter if heading["section"] else None
        mark = writer.add_outline_item(
            title=heading["title"], page_number=page, parent=parent, is_open=False
        )
        chapter = parent or mark
    writer.write(stream)
    return stream.getvalue()


def _in_browser[T](work: Callable[[Any], T]) -> T:
    """Do the work in a thread, since Playwright refuses one with an event loop, as in Jupyter."""

    def run() -> T:
        from playwright.sync_api import Error, sync_playwright

        with sync_playwright() as playwright:
            try:
                return work(_launch(playwright))
            except Error as error:
                raise BuildError(f"The browser could not print the book.\n{error}") from error

    with ThreadPoolExecutor(1) as thread:
        return thread.submit(run).result()


def _launch(playwright: Any) -> Any:
    """The one that CHROMIUM names. Else the one on the path or Playwright's, Chrome or Edge."""
    from playwright.sync_api import Error

    named = os.environ.get("CHROMIUM")
    choices = [{"executable_path": shutil.which(named or "chromium") or named}]
    choices += [] if named else [{"channel": "chrome"}, {"channel": "msedge"}]
    for choice in choices:
        with suppress(Error):  # The book needs no network, so no name is allowed to resolve.
            offline = ["--host-resolver-rules=MAP * ~NOTFOUND"]
            return playwright.chromium.launch(args=offline, **choice)
    raise InputError(
        f"--pdf could not start {named or 'Chromium, Chrome or Edge'}. Install one of those "
        "browsers, or run `playwright install chromium`. The variable CHROMIUM can name one."
    )
