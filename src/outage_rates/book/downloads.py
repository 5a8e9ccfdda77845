"""A Sphinx extension for what a reader can take from the site: notebooks, and the book as a PDF."""

import base64
from functools import cache
from pathlib import Path
from typing import Any
from zipfile import ZIP_DEFLATED, ZipFile

import nbformat

from outage_rates.book import course
from outage_rates.output.products import digest, listing_text

PDF, ZIP = "book.pdf", "course.zip"


def setup(app: Any) -> dict[str, bool]:
    """Add two settings.

    ``course_sources`` names the unrun sources, if others are being built. ``with_pdf`` says that
    the site will get a PDF, and sets the tag ``pdf``.
    """
    app.add_config_value("course_sources", "", "html")
    app.add_config_value("with_pdf", False, "env")
    app.connect("config-inited", lambda app, config: config.with_pdf and app.tags.add("pdf"))
    app.connect("html-page-context", _menu, priority=502)  # Just after the theme has made its own
    app.connect("build-finished", _write_zip)
    _chapters.cache_clear()
    return {"parallel_read_safe": True}


def _sources(app: Any) -> Path:
    return Path(app.config.course_sources or app.srcdir)


@cache
def _chapters(sources: Path) -> dict[str, nbformat.NotebookNode]:
    return course.notebooks(sources, numbered=False)


def _menu(app: Any, page: str, _template: str, context: dict[str, Any], _tree: Any) -> None:
    """Offer the students' copy of a chapter, in place of the run one with its markup."""
    buttons, name = [], f"{page.removeprefix('notebooks/')}.ipynb"
    if chapter := _chapters(_sources(app)).get(name):
        # The file travels in the page, since a browser will not save a link from a page on disk.
        content = base64.b64encode(nbformat.writes(chapter).encode()).decode()
        link = f"{{download: '{name}', href: 'data:application/x-ipynb+json;base64,{content}'}}"
        save = f"Object.assign(document.createElement('a'), {link}).click()"
        buttons.append(_button("This notebook", "code", javascript=save))
    buttons.append(_button("All notebooks", "box-archive", url=context["pathto"](ZIP, 1)))
    if app.config.with_pdf:
        buttons.append(_button("The book as a PDF", "file-pdf", url=context["pathto"](PDF, 1)))
    buttons.append(_button("Print this page", "print", javascript="window.print()"))
    for group in context.get("header_buttons", []):
        if group.get("label") == "download-buttons":
            group.update(buttons=buttons, tooltip="Download")


def _button(text: str, icon: str, **action: str) -> dict[str, str]:
    kind = "link" if "url" in action else "javascript"
    return {"type": kind, "text": text, "icon": f"fas fa-{icon}", **action}


def _write_zip(app: Any, error: Exception | None) -> None:
    if error is None and app.builder.format == "html":
        files = course.course_files(_sources(app))
        listing = {name: [digest(content)] for name, content in files.items()}
        files[course.COURSE.manifest] = listing_text(listing)
        with ZipFile(Path(app.outdir, ZIP), "w", ZIP_DEFLATED) as archive:
            for name, content in files.items():
                archive.writestr(f"course/{name}", content)
