"""The table rows of a web page."""

from html.parser import HTMLParser


class _Page(HTMLParser):
    """Collects rows, and BPA's table titles as rows of one cell. End tags may be missing."""

    def __init__(self) -> None:
        super().__init__()
        self.rows: list[tuple[int, list[str]]] = []
        self.in_cell = False

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        title = tag == "caption" or (tag == "div" and ("class", "tablelabel") in attrs)
        if title or tag == "tr":
            self.rows.append((self.getpos()[0], []))
            self.in_cell = False
        if self.rows and (title or tag in ("td", "th")):
            self.rows[-1][1].append("")
            self.in_cell = True
        elif tag == "br":
            self.handle_data(" ")
        elif tag in ("table", "script", "style"):
            self.in_cell = False

    def handle_endtag(self, tag: str) -> None:
        if tag in ("td", "th", "tr", "table", "caption", "div"):
            self.in_cell = False

    def handle_data(self, data: str) -> None:
        if self.in_cell:
            self.rows[-1][1][-1] += data


def ends_in_table(html: bytes) -> bool:
    """Whether the page's last table lacks its end tag, as in a download that broke off."""
    lower = html.lower()
    return lower.rfind(b"<table") > lower.rfind(b"</table")


def page_rows(html: str) -> list[tuple[int, list[str]]]:
    """Rows numbered by their line in the page's source, or in turn where rows share a line."""
    page = _Page()
    page.feed(html)
    page.close()
    if len({number for number, _ in page.rows}) == len(page.rows):
        return page.rows
    return [(number, cells) for number, (_, cells) in enumerate(page.rows, 1)]
