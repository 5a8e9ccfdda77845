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


# Text whose contrast with what lies behind it is under 3, by the formula of WCAG 2
FAINT = """() => {
  const colour = (text) => text.match(/[\\d.]+/g).map(Number);
  const light = (rgb) => [0.2126, 0.7152, 0.0722].reduce((sum, weight, i) => {
    const c = rgb[i] / 255;
    return sum + weight * (c <= 0.04045 ? c / 12.92 : ((c + 0.055) / 1.055) ** 2.4);
  }, 0.05);
  const known = new Map();
  const behind = (it) => {
    if (!it) return [255, 255, 255];
    if (!known.has(it)) {
      const [r, g, b, alpha = 1] = colour(getComputedStyle(it).backgroundColor);
      const under = behind(it.parentElement);
      known.set(it, [r, g, b].map((c, i) => alpha * c + (1 - alpha) * under[i]));
    }
    return known.get(it);
  };
  return [...document.querySelectorAll("article :not(script, style, mjx-container *)")]
    .filter((it) => [...it.childNodes].some((node) => node.nodeType === 3 && node.data.trim()))
    .filter((it) => it.checkVisibility({ opacityProperty: true, visibilityProperty: true }))
    .filter((it) => {
      const ratio = light(colour(getComputedStyle(it).color)) / light(behind(it));
      return Math.max(ratio, 1 / ratio) < 3;
    }).slice(0, 3).map((element) => element.outerHTML.slice(0, 200));
}"""
# Whatever is cut off at the right. A screen may scroll to it, but paper cannot.
CLIPPED = """(paper) => [...document.querySelectorAll("article, article *:not(mjx-container *)")]
  .filter((it) => it.clientWidth > 1 && it.scrollWidth > it.clientWidth + 2)
  .filter((it) => {
    const { overflowX } = getComputedStyle(it);
    return paper || overflowX === "hidden" || overflowX === "clip";
  }).slice(-3).map((element) => element.outerHTML.slice(0, 200))"""
OPEN_EVERYTHING = """() => {
  const still = document.head.appendChild(document.createElement("style"));
  still.textContent = "* { transition: none !important } .MathJax mjx-assistive-mml";
  still.textContent += "{ display: none !important }";  // It is for screen readers, and unseen.
  document.querySelectorAll(".toggle-hidden").forEach((it) => it.classList.remove("toggle-hidden"));
  document.querySelectorAll("details").forEach((it) => (it.open = true));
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
    icon = re.search(r'rel="icon" href="(.*?)"', (site / "index.html").read_text(encoding="utf-8"))
    assert (site / icon[1]).is_file()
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


def check_in_browser(visit, site, source, styled=CONTENTS):
    """Every page names its data, is typeset, and fits a phone and a desk.

    Those that are to be `styled` also fit paper, and can be read in both themes.
    """
    faults = {}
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
            if name in styled:
                faults |= {(name, where): found for where, found in unreadable(tab) if found}
    assert faults == {}


def unreadable(tab):
    tab.evaluate(OPEN_EVERYTHING)
    tab.set_viewport_size({"width": 390, "height": 800})
    yield "phone", tab.evaluate(CLIPPED, False)
    for theme in ("dark", "light"):
        tab.evaluate("theme => { document.documentElement.dataset.theme = theme }", theme)
        yield theme, tab.evaluate(FAINT)
    tab.set_viewport_size({"width": 680, "height": 800})
    tab.emulate_media(media="print")
    yield "paper", tab.evaluate(CLIPPED, True)
    tab.emulate_media(media="screen")
