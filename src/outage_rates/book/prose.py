"""The book's MyST as plain Markdown, which any notebook viewer can show."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path, PurePosixPath

from pybtex import format_from_file
from pybtex.database import parse_file

_ASIDES = "admonition|attention|caution|dropdown|hint|important|note|tip|warning"
# In an f-string a role has doubled braces.
_ROLE = re.compile(r"\{(\{)?(cite(?::[tp])?|term|ref|doc|download)\}(?(1)\})`([^`]+)`")
_LINK = re.compile(r"(?<!!)\[([^\[\]]*)\]\((?=[^)])([\w./-]+\.\w+)?(?:#([\w-]+))?\)")
_MARKER = re.compile(r"^(?:\([\w-]+\)=|\{[.#][\w .#-]+\})[ \t]*(?:\n|\Z)", re.MULTILINE)
_HEADING = re.compile(r"^(?:\(([\w-]+)\)=\s+)?#+ +(.+)", re.MULTILINE)


def directive(names: str) -> re.Pattern[str]:
    """Matches a whole directive with one of these `names`, giving its name, title and body."""
    return re.compile(
        rf"^(?P<fence>`{{3,}}|:{{3,}})\{{(?P<name>{names})\}}(?P<title>.*)\n(?::[\w-]+:.*\n)*"
        r"(?P<body>(?s:.*?))^(?P=fence)[ \t]*$",
        re.MULTILINE,
    )


def citations(bibliography: Path) -> dict[str, tuple[str, str]]:
    """Each key's authors and year, as they are named in a sentence."""
    found = {}
    for key, entry in parse_file(str(bibliography), encoding="utf-8").entries.items():
        people = entry.persons.get("author") or entry.persons["editor"]
        names = [" ".join(person.prelast_names + person.last_names) for person in people]
        authors = f"{names[0]} et al." if len(names) > 2 else " and ".join(names)
        # A straight apostrophe could end the Python string that holds the citation.
        found[key] = re.sub(r"[{}]", "", authors).replace("'", "’"), entry.fields["year"]
    return found


def expanded(page: Path) -> str:
    """A page of prose, with its glossary, references and the files that it shows written out."""

    def written(found: re.Match[str]) -> str:
        if found["name"] == "glossary":
            return re.sub(r"^(\S.*)\n  ", r"### \1\n\n", found["body"], flags=re.MULTILINE)
        if found["name"] == "literalinclude":
            return f"```\n{(page.parent / found['title'].strip()).read_text(encoding='utf-8')}```"
        works = str(page.parent / "references.bib")
        return format_from_file(works, "plain", output_backend="markdown").replace("\n[", "\n\n[")

    text = page.read_text(encoding="utf-8")
    return directive("glossary|literalinclude|bibliography").sub(written, text)


def anchors(markdown: str) -> Iterator[tuple[str, str]]:
    """Pairs of the book's name and JupyterLab's name for each heading."""
    for label, heading in _HEADING.findall(markdown):
        name = re.sub(r"[`*]", "", heading).strip().replace(" ", "-")
        for ours in filter(None, (label, _slug(name))):
            yield ours, name


def _slug(heading: str) -> str:
    return re.sub(r"[^\w-]", "", "-".join(heading.lower().split()))


@dataclass(frozen=True)
class Prose:
    """Rewrites one chapter's text.

    Attributes:
        chapter: The chapter's file name in the book.
        cited: What `citations` gives.
        files: The new name of each chapter's file.
        headings: Each chapter's `anchors`.
    """

    chapter: str
    cited: Mapping[str, tuple[str, str]]
    files: Mapping[str, str]
    headings: Mapping[str, Mapping[str, str]]

    def markdown(self, text: str) -> str:
        """A Markdown cell, with asides as block quotes."""
        return self.inline(_MARKER.sub("", _quoted(text))).strip()

    def inline(self, text: str) -> str:
        """Roles and links only, so that it is safe for code whose strings hold prose."""
        return _LINK.sub(self._link, _ROLE.sub(self._role, text))

    def _role(self, role: re.Match[str]) -> str:
        _, name, content = role.groups()
        if not name.startswith("cite"):
            text, _, target = " ".join(content.split()).removesuffix(">").partition(" <")
            slug = _slug(target or text)
            return f"[{text}](glossary.md#{slug})" if name == "term" else text
        works = [self.cited[key.strip()] for key in content.split(",")]
        form = "[{} ({})](bibliography.md)" if name == "cite:t" else "[{}, {}](bibliography.md)"
        named = [form.format(*work) for work in works]
        return ", ".join(named) if name == "cite:t" else f"({'; '.join(named)})"

    def _link(self, link: re.Match[str]) -> str:
        text, path, anchor = link.groups()
        target = PurePosixPath(path or self.chapter)
        if target.suffix not in (".ipynb", ".md") and not target.is_relative_to(".."):
            return link[0]  # Code, such as `models[name](counts.lines)`
        if target.name not in self.files:
            return text
        heading = self.headings[target.name].get(anchor)
        place = "#" + re.sub(r"""[()'"{}]""", _escaped, heading) if heading else ""
        return f"[{text}]({self.files[target.name]}{place})"


def _escaped(character: re.Match[str]) -> str:
    return f"%{ord(character[0]):02X}"


def _quoted(text: str) -> str:
    def quote(aside: re.Match[str]) -> str:
        title, body = aside["title"].strip(), _quoted(aside["body"]).strip()
        if aside["name"] not in ("admonition", "dropdown"):
            title, body = aside["name"].capitalize(), f"{title}\n{body}".strip()
        lines = [f"**{title or 'More'}**", "", *body.splitlines()]
        return "".join(f"> {line}".rstrip() + "\n" for line in lines)

    return directive(_ASIDES).sub(quote, text)
