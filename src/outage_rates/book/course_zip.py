"""A Sphinx extension that puts the students' notebooks in ``course.zip`` at the site's root."""

from pathlib import Path
from typing import Any
from zipfile import ZIP_DEFLATED, ZipFile

from outage_rates.book.course import COURSE, course_files
from outage_rates.output.products import digest, listing_text


def setup(app: Any) -> dict[str, bool]:
    """The setting ``course_sources`` names the unrun sources, if others are being built."""
    app.add_config_value("course_sources", "", "html")
    app.connect("build-finished", _write)
    return {"parallel_read_safe": True}


def _write(app: Any, error: Exception | None) -> None:
    if error is None and app.builder.format == "html":
        files = course_files(Path(app.config.course_sources or app.srcdir))
        listing = {name: [digest(content)] for name, content in files.items()}
        files[COURSE.manifest] = listing_text(listing)
        with ZipFile(Path(app.outdir, "course.zip"), "w", ZIP_DEFLATED) as archive:
            for name, content in files.items():
                archive.writestr(f"course/{name}", content)
