"""A PowerPoint deck for each week, made from the chapters of a built book."""

import base64
import io
import re
from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

import nbformat
from matplotlib.figure import Figure
from pptx import Presentation
from pptx.enum.dml import MSO_THEME_COLOR
from pptx.util import Inches, Pt
from pylatexenc.latex2text import LatexNodes2Text

from outage_rates.book.prose import Prose, citations
from outage_rates.errors import InputError

_MATHS = LatexNodes2Text()
_TITLE, _BULLETS = 0, 1  # Layouts of the library's template
_LEAD = 400  # Characters of the paragraph before an equation that fit above it
_WIDTH, _DPI = Inches(13.333), 200


@dataclass(frozen=True)
class Slide:
    """A heading, and Markdown paragraphs. With a picture, they are its caption."""

    title: str
    text: list[str]
    notes: str = ""
    picture: bytes = b""
    natural: bool = False  # Whether the picture is never to be enlarged


def weeks(sources: Path) -> list[tuple[list[str], str]]:
    """Each week's chapters and aim, from the first table on the page for teachers."""
    plan = (sources / "book" / "teaching.md").read_text(encoding="utf-8")
    rows = re.findall(r"(?m)^\| \d+ \| (\[.+) \| (.+) \|$", plan)
    return [(re.findall(r"notebooks/(\w+)", chapters), aim) for chapters, aim in rows]


def decks(sources: Path, site: Path) -> dict[str, bytes]:
    """The decks by file name."""
    cited, found = citations(sources / "book" / "references.bib"), {}
    for number, (chapters, aim) in enumerate(weeks(sources), 1):
        deck = _blank()
        first = deck.slides.add_slide(deck.slide_layouts[_TITLE])
        first.shapes.title.text = f"Outage rates: week {number}"
        _fill(first.placeholders[1].text_frame, [aim])
        for name in chapters:
            if not (path := site / "_sources" / "notebooks" / f"{name}.ipynb").is_file():
                raise InputError(f"--site must be a book that this version built. It lacks {path}.")
            for slide in _slides(nbformat.read(path, as_version=4).cells):
                _add(deck, slide, Prose(name, cited, {}, {}))
        deck.save(stream := io.BytesIO())
        found[f"week_{number:02}.pptx"] = stream.getvalue()
    return found


def _slides(cells: list[Any]) -> Iterator[Slide]:
    """The question, each displayed equation and figure, and what was learnt."""
    blocks: list[Any] = []  # Paragraphs, and the bytes of pictures
    for cell in cells:
        texts = [cell.source] * (cell.cell_type == "markdown")
        for data in (output.get("data", {}) for output in cell.get("outputs", [])):
            blocks += [base64.b64decode(data["image/png"])] if "image/png" in data else []
            texts += [data["text/markdown"]] if "text/markdown" in data else []
        blocks += [each for text in texts for each in text.strip().split("\n\n")]
    section = blocks[0].lstrip("# ")
    yield Slide(section, [blocks[1]], blocks[2])
    for before, block, after, then in zip(blocks, blocks[1:], blocks[2:], blocks[3:], strict=False):
        if isinstance(block, bytes):
            notes = then if isinstance(then, str) and not then.startswith("#") else ""
            yield Slide(section, [after.partition(".** ")[2]], notes, block)
        elif block == "## What we learnt":
            yield Slide(f"{blocks[0].lstrip('# ')}\vWhat we learnt", f"\n{after}".split("\n- ")[1:])
            return
        elif block.startswith("#"):
            section = block.lstrip("# ")
        elif block.startswith("$$"):
            said = re.split(r"(?<=[.?])\s+(?=[A-Z])", before)
            while len(lead := " ".join(said)) > _LEAD and len(said) > 1:
                del said[0]
            yield Slide(section, [lead], f"{after}\n\n{block}", _typeset(block), natural=True)


def _typeset(block: str) -> bytes:
    """Matplotlib's typesetter knows no `aligned`, so each row is set alone."""
    latex = re.sub(r"\$\$|\\(begin|end)\{aligned\}|&", "", " ".join(block.split()))
    latex = re.sub(r"\\underbrace\{(.*?)\}_\{\\text\{\w+\}\}", r"\\left[\1\\right]", latex)
    rows = [f"${row.strip()}$".replace(r"\frac", r"\dfrac") for row in latex.split(r"\\")]
    figure, stream = Figure(), io.BytesIO()
    figure.text(0, 0, "\n".join(rows), size=32, math_fontfamily="cm", linespacing=2.6)
    figure.savefig(
        stream, format="png", dpi=_DPI, bbox_inches="tight", pad_inches=0.25, facecolor="white"
    )
    return stream.getvalue()


def _blank() -> Any:
    """The library's template, widened to 16 by 9, with smaller type."""
    deck: Any = Presentation()
    scale, deck.slide_width = _WIDTH / deck.slide_width, _WIDTH
    shapes = [it for page in (deck.slide_master, *deck.slide_layouts) for it in page.placeholders]
    for shape, box in [(it, (it.left, it.top, it.width, it.height)) for it in shapes]:
        shape.left, shape.top = round(scale * box[0]), box[1]
        shape.width, shape.height = round(scale * box[2]), box[3]
    for part, size in {"title": 3200, "body": 2400}.items():
        deck.slide_master.element.xpath(f"//p:{part}Style/a:lvl1pPr/a:defRPr")[0].set(
            "sz", str(size)
        )
    return deck


def _plain(markdown: str, prose: Prose) -> str:
    """Text with no markup, but for ⟨^raised⟩ and ⟨_lowered⟩ parts."""

    def spelt(maths: re.Match[str]) -> str:
        marked = re.sub(r"([_^])(\{[^{}]*\}|\\text\{\w+\}|\\[a-z]+|.)", r"⟨\1{\2}⟩", maths[0])
        return _MATHS.latex_to_text(marked)

    text = re.sub(r"\$[^$]+\$", spelt, " ".join(prose.markdown(markdown).split()))
    return re.sub(r"\\(.)|[*`]", lambda mark: mark[1] or "", text)


def _fill(frame: Any, paragraphs: list[str]) -> None:
    for number, text in enumerate(paragraphs):
        paragraph = frame.add_paragraph() if number else frame.paragraphs[0]
        for shift, part, level in re.findall(r"⟨([_^])(.*?)⟩|([^⟨]+)", text):
            run = paragraph.add_run()
            run.text, run.font.color.theme_color = part or level, MSO_THEME_COLOR.TEXT_1
            if shift:
                run.font._element.set("baseline", "30000" if shift == "^" else "-25000")


def _add(deck: Any, slide: Slide, prose: Prose) -> None:
    plain = partial(_plain, prose=prose)
    question = not slide.picture and "\v" not in slide.title
    page = deck.slides.add_slide(deck.slide_layouts[_TITLE if question else _BULLETS])
    page.shapes.title.text = "\v".join(map(plain, slide.title.split("\v")))
    body = page.placeholders[1]
    _fill(body.text_frame, list(map(plain, slide.text)))
    said, *latex = slide.notes.split("\n\n")
    _fill(page.notes_slide.notes_text_frame, [plain(said), *(" ".join(it.split()) for it in latex)])
    if not slide.picture:
        return
    # An equation has its words above it, and a figure below.
    text_at, top, room = (1.6, 3.5, 3.6) if slide.natural else (6.3, 1.4, 4.85)
    body.left, body.top, body.width, body.height = map(
        Inches, (0.67, text_at, 12, 1.8 if slide.natural else 1.1)
    )
    paragraph = body.text_frame.paragraphs[0]
    paragraph.font.size = Pt(20 if slide.natural else 16)
    style = paragraph._p.get_or_add_pPr()
    style.attrib.update({"marL": "0", "indent": "0"})
    style.insert(0, style.makeelement(style.tag.replace("pPr", "buNone")))
    picture = page.shapes.add_picture(io.BytesIO(slide.picture), 0, Inches(top))
    scale = min(
        Inches(12) / picture.width, Inches(room) / picture.height, 1 if slide.natural else 9
    )
    picture.width, picture.height = round(scale * picture.width), round(scale * picture.height)
    picture.left = (_WIDTH - picture.width) // 2
    picture.element.nvPicPr.cNvPr.set("descr", latex[0] if latex else body.text)
