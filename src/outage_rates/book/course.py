"""The folder of students' notebooks, which never replaces a student's work."""

import re
from pathlib import Path

import nbformat
from nbformat import NotebookNode

from outage_rates.book import prose, wheel
from outage_rates.book.students import for_students
from outage_rates.output.products import Product

COURSE = Product("course", "course")
_README = """\
# Outage rates: the students' notebooks

These are the book's chapters, without the solutions. They need Python 3.12 or later, and the book's
package, which is in this folder too. Open a terminal here, and run:

```
python -m pip install -r requirements.txt
python -m jupyterlab
```

Each notebook runs alone. Run its cells from the top with Shift+Enter, including the collapsed ones,
which set things up or draw a figure.

Under each exercise is a cell such as `rate = ...`. Put your working there, and your answer in place
of the dots. Run it, and then run the cell below it, which tells you whether you are right. The
book has the worked solutions.

"""


def notebooks(sources: Path, *, numbered: bool = True) -> dict[str, NotebookNode]:
    """The students' notebooks in reading order, by file name. If `numbered`, the names sort so."""
    contents = (sources / "_toc.yml").read_text(encoding="utf-8")
    names = [f"{stem}.ipynb" for stem in re.findall(r"file: notebooks/(\S+)", contents)]
    chapters = {name: nbformat.read(sources / "notebooks" / name, as_version=4) for name in names}
    files = {name: f"{n:02}_{name}" if numbered else name for n, name in enumerate(names, 1)}
    headings = {name: dict(prose.anchors(_text(each))) for name, each in chapters.items()}
    cited = prose.citations(sources / "book" / "references.bib")
    return {
        files[name]: for_students(chapter, number, prose.Prose(name, cited, files, headings))
        for number, (name, chapter) in enumerate(chapters.items(), 1)
    }


def course_files(sources: Path) -> dict[str, bytes]:
    """Every file of the folder, by name."""
    found = notebooks(sources)
    texts = {name: nbformat.writes(notebook) + "\n" for name, notebook in found.items()}
    texts["README.md"] = _README + "".join(
        f"{number}. [{_title(notebook) or name}]({name})\n"
        for number, (name, notebook) in enumerate(found.items(), 1)
    )
    package, content = wheel.packed(sources)
    texts["requirements.txt"] = f"./{package}[lab]\n"
    return {name: text.encode() for name, text in texts.items()} | {package: content}


def write_course(sources: Path, out_dir: str | Path) -> None:
    """Write the folder, replacing only those files that are still as we wrote them."""
    COURSE.check(out_dir)
    COURSE.write(out_dir, course_files(sources))


def _text(notebook: NotebookNode) -> str:
    return "\n".join(cell.source for cell in notebook.cells if cell.cell_type == "markdown")


def _title(notebook: NotebookNode) -> str:
    return _text(notebook).partition("\n")[0].lstrip("# ")
