"""The ``course`` and ``mark`` commands."""

import argparse
import re
import secrets
from importlib.util import find_spec
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from outage_rates.cli import reading
from outage_rates.errors import InputError
from outage_rates.output.products import Product
from outage_rates.support.progress import say
from outage_rates.support.wording import amount

_GUESSABLE = 10**12


def register(subparsers: Any) -> None:
    """Add the commands."""
    parser = subparsers.add_parser(
        "course",
        help="write the students' notebooks, and problem sheets",
        description="Write the chapters without their solutions, with a cell and a check for each "
        "answer. A notebook that someone has changed is never replaced.",
    )
    reading.add_out_argument(parser)
    parser.add_argument(
        "--problems",
        action="store_true",
        help="write DIR/students with weekly sheets too, and DIR/teacher with solutions and slides",
    )
    parser.add_argument(
        "--seed", type=int, metavar="N", help="for the sheets' records (default: a new secret one)"
    )
    slides = parser.add_mutually_exclusive_group()
    slides.add_argument("--site", metavar="DIR", help="a built book, so the slides need no build")
    slides.add_argument("--no-slides", action="store_true", help="leave the slides out")
    parser.set_defaults(run=_course)

    parser = subparsers.add_parser(
        "mark",
        help="mark handed-in sheets with nbgrader",
        description="Run each student's notebook against the hidden tests, and write the marks to "
        "DIR/teacher/marks. This runs their code as you, so do it where it can do no harm.",
    )
    parser.add_argument("sheet", metavar="SHEET", help="such as week_01 or exam")
    parser.add_argument("folder", metavar="FOLDER", help="with one NAME.ipynb for each student")
    parser.add_argument("--course", required=True, metavar="DIR", help="the --out of `course`")
    parser.set_defaults(run=_mark)


def _course(args: argparse.Namespace) -> None:
    from outage_rates.book import course, sources

    if not args.problems:
        if args.seed is not None or args.site or args.no_slides:
            raise InputError("--seed, --site and --no-slides are for the sheets. Add --problems.")
        course.write_course(sources(), args.out)
        return say(f"Wrote the students' notebooks to {args.out}. Start with README.md.")
    _need_extra()
    from outage_rates.book import marking, sheets

    if not (masters := sheets.masters(sources())):
        raise InputError("This is the students' copy of the package, which has no problem sheets.")
    seed = _seed(args.seed, Path(args.out, "teacher", "scheme.md"))
    entries = (f"{marking.FOLDER}/gradebook.db", "teacher/scheme.md")
    (product := Product("problems", "course", entries, piecemeal=True)).check(args.out)
    files = {} if args.no_slides else _slides(args.site)
    files |= sheets.files(sources(), seed)
    links = "".join(
        f"- [{course.title(it)}](sheets/{name}.ipynb)\n" for name, it in masters.items()
    )
    theirs = course.course_files(sources(), f"## Problem sheets\n\n{links}")
    product.write(args.out, files | {f"students/{name}": each for name, each in theirs.items()})
    say(f"Hand out {Path(args.out, 'students')}, and keep {Path(args.out, 'teacher')} to yourself.")
    if abs(seed) < _GUESSABLE:
        say("Note: A student with the repository could find so small a seed by trial.")


def _seed(given: int | None, scheme: Path) -> int:
    """A folder keeps its seed, since its sheets may have been handed out."""
    text = scheme.read_text(encoding="utf-8") if scheme.is_file() else ""
    if not (found := re.search(r"The seed is (-?\d+)", text)):
        return secrets.randbits(128) if given is None else given
    if given not in (None, int(found[1])):
        raise InputError(f"{scheme} is of another --seed. Choose another --out for new numbers.")
    return int(found[1])


def _slides(site: str | None) -> dict[str, bytes]:
    from outage_rates import load
    from outage_rates.book import slides, sources
    from outage_rates.book.build import build

    with TemporaryDirectory(prefix="outage-rates-", ignore_cleanup_errors=True) as folder:
        if site is None:
            say(
                "Building the book for the slides' figures, which --site or --no-slides would spare"
            )
            build(load(), dict.fromkeys(["data", "lines", "years"]), folder)
        decks = slides.decks(sources(), Path(site or folder))
    return {f"teacher/slides/{name}": deck for name, deck in decks.items()}


def _mark(args: argparse.Namespace) -> None:
    _need_extra()
    from outage_rates.book import marking

    path, table = marking.mark(Path(args.course), args.sheet, Path(args.folder))
    for state, number in table["state"].value_counts().items():
        say(f"{amount(number, 'notebook')}: {state}")
    say(f"Wrote {path}")


def _need_extra() -> None:
    if not all(map(find_spec, ("nbgrader", "pptx", "pylatexenc"))):
        raise InputError('This needs the extra called teach, as in `pip install ".[teach]"`.')
