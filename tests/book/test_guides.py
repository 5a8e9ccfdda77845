"""The code on the pages for teachers and modellers runs as it is printed."""

import re
from functools import partial

import matplotlib.pyplot as plt
import pytest
from book.checks import CHAPTERS
from helpers import ROOT

import outage_rates


def run(page):
    names = {}
    text = (ROOT / "book" / page).read_text(encoding="utf-8")
    exec("\n".join(re.findall(r"```python\n(.*?)```", text, re.DOTALL)), names)
    return names


@pytest.mark.release
@pytest.mark.filterwarnings("ignore")
def test_your_own_model(demo, monkeypatch):
    plt.switch_backend("agg")
    monkeypatch.setattr(outage_rates, "load", lambda: demo.select_lines(demo.lines.index[:60]))
    monkeypatch.setattr(outage_rates, "fit", partial(outage_rates.fit, draws=100))
    parameters = run("your-own-model.md")["mine"].parameters
    plt.close("all")
    assert parameters["alpha"].equals(parameters["shape"])
    assert parameters["gamma"].std() > 0


def test_the_course_takes_every_numbered_chapter_in_order_and_by_its_number():
    text = (ROOT / "book/teaching.md").read_text(encoding="utf-8")
    ten, six = (
        [(int(number), name) for number, name in re.findall(r"\[(\d+)\. .*?/(notebooks/\w+)", part)]
        for part in text.split("## A path of six")
    )
    assert ten == list(enumerate(CHAPTERS[: CHAPTERS.index("notebooks/replication")], start=1))
    assert six and six == sorted(set(six) & set(ten))


def test_the_short_path_needs_nothing_that_it_skips():
    text = (ROOT / "book/teaching.md").read_text(encoding="utf-8").split("## A path of six")[1]
    path = re.findall(r"\[\d+\. .*?/notebooks/(\w+)", text)
    order = [name.removeprefix("notebooks/") for name in CHAPTERS]
    assert {"repairs", "together"} <= set(path)
    for name in path:
        source = (ROOT / f"notebooks/{name}.py").read_text(encoding="utf-8")
        earlier = set(re.findall(r"\((\w+)\.ipynb", source)) & set(order[: order.index(name)])
        assert earlier <= set(path), name
        assert not re.search(r'"(extended|paper)"', source), name


def test_the_projects_log_holds_all_but_the_last_two_years(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    names = run("teaching.md")
    counts = outage_rates.load("log.csv")
    assert counts.yearly.to_numpy().tolist() == names["held_back"].iloc[:, :-2].to_numpy().tolist()
    assert list(names["truth"].index) == list(counts.lines.index)
    assert names["secret"] != run("teaching.md")["secret"]
