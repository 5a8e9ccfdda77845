"""What must hold of any built site."""

import re
from functools import cache
from html.parser import HTMLParser
from itertools import pairwise
from urllib.parse import unquote, urlsplit

import nbformat
from helpers import ROOT

CONTENTS = re.findall(r"(?:file|root): (\S+)", (ROOT / "_toc.yml").read_text())
CHAPTERS = [name for name in CONTENTS if name.startswith("notebooks/")]
PAGE_FAULTS = """() => {
  const all = (selector) => [...document.querySelectorAll(selector)];
  const wide = (it) => !it.closest("table") && it.getBoundingClientRect().right > innerWidth + 1;
  return [
    ...all("article img").filter((image) => !image.naturalWidth || image.alt.split(" ").length < 4),
    ...all("article .math").filter((math) => !math.querySelector("mjx-container")),
    ...all("mjx-merror, .traceback"),
    ...all("article img, article iframe, .result-table, article p").filter(wide),
    ...all("article .result-table, article .cell_input pre, article div.math").filter(
      (it) => innerWidth > 1000 && it.scrollWidth > it.clientWidth + 1),
    ...(document.documentElement.scrollWidth > innerWidth ? all("h1") : []),
  ].map((element) => element.outerHTML.slice(0, 200));
}"""


class Links(HTMLParser):
    def __init__(self, path):
        super().__init__()
        self.targets, self.ids = [], {""}
        self.feed(path.read_text(encoding="utf-8"))

    def handle_starttag(self, tag, attributes):
        found = dict(attributes)
        self.ids.add(found.get("id"))
        self.targets += [found[name] for name in ("href", "src") if found.get(name)]


def check_files(site):
    """Links lead somewhere, and every chapter ran whole with clean output."""
    parsed = cache(Links)
    for name in CONTENTS:
        page = site / f"{name}.html"
        for link in map(urlsplit, parsed(page).targets):
            if not link.scheme:
                target = (page.parent / unquote(link.path)).resolve() if link.path else page
                assert target.is_file(), (name, link)
                assert not link.fragment or unquote(link.fragment) in parsed(target).ids, (
                    name,
                    link,
                )
    for name in CHAPTERS:
        notebook = nbformat.read(site / "_sources" / f"{name}.ipynb", as_version=4)
        code = [cell for cell in notebook.cells if cell.cell_type == "code"]
        assert all(cell.execution_count for cell in code), name
        for cell, below in pairwise(notebook.cells):
            for output in cell.get("outputs", []):
                assert output.output_type != "error", (name, output)
                data = output.get("data", {})
                if output.get("name") == "stderr":  # PyMC's log, which the site leaves out
                    assert "Warning:" not in output.text, (name, output.text)
                    continue
                rich = {"text/html", "image/png"} & set(data)
                text = output.get("text") or data.get(
                    "text/markdown", "" if rich else data.get("text/plain")
                )
                assert not re.search(r"\bnan\b|<Figure| at 0x|np\.\w+\(", text), (name, text)
                if "image/png" in data or "<iframe" in data.get("text/html", ""):
                    assert "caption" in below.metadata.get("tags", []), (name, cell.source)


def check_in_browser(visit, site, source):
    """At both widths, every page names its data, is typeset and fits."""
    with visit(site) as (tab, address, problems):
        tab.goto(address + "index.html")
        tab.wait_for_url("**/welcome.html")
        for name in CONTENTS:
            tab.goto(f"{address}{name}.html")
            tab.evaluate("() => window.MathJax?.startup?.promise")
            assert source in tab.text_content(".bd-header-announcement"), name
            for width in (390, 1300):
                tab.set_viewport_size({"width": width, "height": 800})
                assert tab.evaluate(PAGE_FAULTS) == [], (name, width)
            assert problems == [], (name, problems)
