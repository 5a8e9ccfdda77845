"""The folder of students' notebooks, which never replaces a student's work."""

import base64
import re
from itertools import count
from pathlib import Path

import nbformat
from nbformat import NotebookNode
from nbformat.v4 import new_markdown_cell, new_notebook

from outage_rates.book import prose, wheel
from outage_rates.book.students import for_students
from outage_rates.output.products import Product

COURSE = Product("course", "course")
START = "00_start_here.ipynb"
_README = f"""\
# Outage rates: the students' notebooks

These need Python 3.12 or later, and the book's package, which is in this folder too. Open a
terminal here, and run these two commands. The second opens the first page.

```
python -m pip install -r requirements.txt
python -m jupyterlab {START}
```
"""
_START = """\
# Start here

These are the chapters of the book *Outage rates*, without the solutions. Each notebook runs alone.
Run its cells from the top with Shift+Enter, including the collapsed ones, which set things up or
draw a figure.

Under each exercise is a cell such as `rate = ...`. Put your working there, and your answer in place
of the dots. Run it, and then run the cell below it, which tells you whether you are right.

The book itself has every figure drawn, and the worked solutions. If you did not get this folder
from the book's site, you can make your own copy in about ten minutes. Run
`python -m outage_rates book --out site` in a terminal here, and open `site/index.html`.
"""
_NOT_FOR_STUDENTS = ("teaching", "contributing", "api")


def notebooks(sources: Path, *, numbered: bool = True) -> dict[str, NotebookNode]:
    """The chapters in reading order and then the other pages, by file name.

    If `numbered`, the chapters' names sort so.
    """
    contents = (sources / "_toc.yml").read_text(encoding="utf-8")
    names = [f"{stem}.ipynb" for stem in re.findall(r"file: notebooks/(\S+)", contents)]
    chapters = {name: nbformat.read(sources / "notebooks" / name, as_version=4) for name in names}
    pages = {
        f"{stem}.md": prose.expanded(sources / "book" / f"{stem}.md")
        for stem in re.findall(r"file: book/(\S+)", contents)
        if stem not in _NOT_FOR_STUDENTS
    }
    files = {name: f"{n:02}_{name}" if numbered else name for n, name in enumerate(names, 1)}
    files |= {name: name.replace(".md", ".ipynb") for name in pages}
    texts = {name: _text(each) for name, each in chapters.items()} | pages
    headings = {name: dict(prose.anchors(text)) for name, text in texts.items()}
    cited = prose.citations(sources / "book" / "references.bib")

    # As on the site, exercises outside the numbered parts are counted straight through.
    counted = "".join(part for part in contents.split("- caption:") if "numbered:" in part)
    found, running = {}, map(str, count(1))
    for number, name in enumerate(texts, 1):
        rewriter = prose.Prose(name, cited, files, headings)
        if name in pages:
            found[files[name]] = _page(rewriter.markdown(pages[name]), sources / "book")
            continue
        own = map(f"{number}.{{}}".format, count(1))
        exercises = own if f"notebooks/{Path(name).stem}\n" in counted else running
        found[files[name]] = for_students(chapters[name], exercises, rewriter)
    return found


def course_files(sources: Path, more: str = "") -> dict[str, bytes]:
    """Every file of the folder, by name. The first page ends with any `more` Markdown."""
    found = notebooks(sources)
    chapters, others = "", ""
    for name, notebook in found.items():
        link = f"[{title(notebook) or name}]({name})\n"
        if name[:2].isdigit():
            chapters += f"{int(name[:2])}. {link}"
        else:
            others += f"- {link}"
    start = f"{_START}\n## Chapters\n\n{chapters}\n## To look things up\n\n{others}\n{more}"
    found[START] = _page(start, sources)
    texts = {name: nbformat.writes(notebook) + "\n" for name, notebook in found.items()}
    package, content = wheel.packed(sources)
    texts |= {"README.md": _README, "requirements.txt": f"./{package}[lab]\n"}
    return {name: text.encode() for name, text in texts.items()} | {package: content}


def write_course(sources: Path, out_dir: str | Path) -> None:
    """Write the folder, replacing only those files that are still as we wrote them."""
    COURSE.check(out_dir)
    COURSE.write(out_dir, course_files(sources))


def _page(markdown: str, folder: Path) -> NotebookNode:
    """Prose as a notebook, which JupyterLab opens rendered. Its pictures go inside it."""
    cell = new_markdown_cell(markdown, id="page")
    for path in re.findall(r"\]\(([\w/-]+\.png)\)", markdown):
        name, picture = Path(path).name, base64.b64encode((folder / path).read_bytes()).decode()
        cell.setdefault("attachments", {})[name] = {"image/png": picture}
        cell.source = cell.source.replace(f"({path})", f"(attachment:{name})")
    kernel = {"name": "python3", "display_name": "Python 3", "language": "python"}
    return new_notebook(cells=[cell], metadata={"kernelspec": kernel})


def _text(notebook: NotebookNode) -> str:
    return "\n".join(cell.source for cell in notebook.cells if cell.cell_type == "markdown")


def title(notebook: NotebookNode) -> str:
    """Its first heading."""
    return _text(notebook).partition("\n")[0].lstrip("# ")
