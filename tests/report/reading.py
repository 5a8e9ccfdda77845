"""Making a report, and reading it as a person would."""

import re

import pandas as pd

from outage_rates.cli import main

CLIPPED = """() => [...document.querySelectorAll("main *:not(svg *, .years)")].filter((it) =>
  it.checkVisibility() && it.clientWidth && it.scrollWidth > it.clientWidth + 1
  && getComputedStyle(it).overflowX !== "visible").map((it) => it.outerHTML.slice(0, 200))"""


def made(folder, *words):
    assert main(["report", *map(str, words), "--out", str(folder)]) == 0
    return folder


def table(folder, name):
    return pd.read_csv(folder / f"{name}.csv", index_col=0)


def read(visit, folder):
    """The page's text, once it has been tried at the width of a desk and of a phone."""
    with visit(folder) as (tab, address, problems):
        fetched = []
        tab.on("request", lambda request: fetched.append(request.url))
        tab.goto(address)
        tab.wait_for_selector("body.ready")
        for width in (1280, 390):
            tab.set_viewport_size({"width": width, "height": 800})
            tab.evaluate("document.querySelectorAll('details').forEach((it) => (it.open = true))")
            tab.evaluate("dispatchEvent(new Event('resize'))")
            assert tab.evaluate("document.documentElement.scrollWidth") <= width
            assert tab.evaluate(CLIPPED) == []
            assert tab.evaluate("[...document.images].every((i) => i.naturalWidth && i.alt)")
            last = tab.locator("#all tbody th button").last
            last.click()
            assert tab.text_content("#detail h3") == last.text_content()
            assert tab.locator("#detail h3").bounding_box()["y"] < 800
            text = tab.inner_text("body")
            assert not re.search(r"\b(nan|NaN|None|undefined|null|Infinity|NA)\b", text)
            assert [url for url in fetched if not url.startswith("data:")] == [address]
            assert not problems
    assert sorted(re.findall(r"\w+\.csv", text.split("beside this page")[1])) == sorted(
        path.name for path in folder.glob("*.csv")
    )
    return " ".join(text.split())
