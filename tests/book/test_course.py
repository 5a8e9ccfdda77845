"""The students' notebooks, the checks of their answers, and the ways to open them."""

import os
import re
import shutil
import subprocess
import sys
import zipfile
from importlib.util import find_spec
from pathlib import Path
from urllib.parse import unquote

import jupytext
import nbformat
import numpy as np
import pandas as pd
import pypdf
import pytest
import yaml
from book.checks import CHAPTERS
from book.proof import check_claims, check_printed_answers, check_verdicts, tagged, with_students
from browsing import chromium
from helpers import ROOT

from outage_rates import book
from outage_rates.book import answers, build, claims, course, downloads, launch, wheel
from outage_rates.cli import main
from outage_rates.output.folders import LOCK

ADDRESS = "https://github.com/some-owner/some.name"
ACTIONS = {
    "GITHUB_SERVER_URL": "https://github.com",
    "GITHUB_REPOSITORY": "some-owner/some.name",
    "GITHUB_REF_NAME": "trunk",
}
RAW_MYST = re.compile(
    r"(```|:::)\{|(?<!`)\{[a-z:-]+\}+`|^:[a-z-]+:|^\([\w-]+\)=|^\{[.#]", re.MULTILINE
)
LESSON = """\
# %% [markdown]
# # Zebras
#
# {cite:t}`zhou2019` agree {cite:p}`gaver1987,downey2021`. See [the
# next](apples.ipynb#why-not-pears), [a word](../book/top.md) and [a site](https://example.org/a.md).
#
# ````{warning}
# Mind $x_{i}$.
#
# ```python
# x = 1
# ```
# ````
# After the warning.

# %% tags=["parameters", "hide-input"]
data = lines = years = options = seed = draws = cache = None

# %% tags=["hide-input"]
from outage_rates.book.page import Page

page = Page(about=f'{{cite:t}}`gaver1987`, as in [apples](apples.ipynb).')

# %%
sums = {"all": sum}
total = sums["all"](page.counts.totals)

# %% [markdown] tags=["caption"]
# A picture.

# %% tags=["remove-input"]
@page.demo
def _():
    assert total > 0
    return "The stripes are plain to see."

# %% tags=["remove-cell"]
@page.demo
def _():
    assert total > 1

# %% tags=["remove-input", "hide-output"]
print("A folded result")

# %% [markdown]
# {.site-only}
# Move the sliders.

# %% tags=["remove-input"]
from outage_rates.book import interactive

interactive.prior_and_count()

# %% [markdown]
# ```{exercise}
# :label: zebras-1
#
# Find two numbers.
# ```
#
# ```{solution-start} zebras-1
# :class: dropdown
# ```
# A secret opening.

# %% tags=["solution"]
secret = 2
two, four = secret, secret**2
print(two, four)

# %% tags=["check", "remove-cell"]
truth = 1 + len(sums)
page.answer("two", truth)
page.answer("four", 2 * truth)

# %% [markdown]
# A secret discussion.
#
# ```{solution-end}
# ```
#
# The end.
"""


def write_chapter(sources, name, script):
    notebook = jupytext.reads(script, "py:percent")
    kernel = {"name": "python3", "display_name": "Python 3", "language": "python"}
    notebook.metadata = {"kernelspec": kernel}
    nbformat.write(notebook, sources / "notebooks" / f"{name}.ipynb")


def small_book(folder):
    (folder / "notebooks").mkdir(parents=True)
    shutil.copytree(ROOT / "book/_static", folder / "book/_static")
    for name in (*wheel.FILES, "book/references.bib"):
        shutil.copy(ROOT / name, folder / name)
    (folder / "_toc.yml").write_text(
        "format: jb-book\nroot: book/top\nparts:\n"
        "- caption: Lessons\n  numbered: 1\n  chapters:\n"
        "  - file: notebooks/zebras\n  - file: notebooks/apples\n"
        "- caption: Manual\n  chapters:\n  - file: book/flags\n"
    )
    (folder / "book/flags.md").write_text("# Every flag\n")
    link = '<a href="../course.zip" download>The notebooks</a>'
    link += '\n\n```{only} pdf\n<a href="../book.pdf">On paper</a>\n```'
    (folder / "book/top.md").write_text(f"# Top\n\n{link}\n\n```{{bibliography}}\n```\n")
    write_chapter(folder, "zebras", LESSON)
    write_chapter(folder, "apples", "# %% [markdown]\n# # Apples\n#\n# ## Why not pears?\n")
    return folder


@pytest.fixture
def sources(tmp_path, monkeypatch):
    folder = small_book(tmp_path / "sources")
    monkeypatch.setattr(book, "sources", lambda: folder)
    return folder


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir() if path.name != LOCK}


def run_course(out):
    return main(["course", "--out", str(out)])


def test_a_chapter_as_the_student_gets_it(sources, tmp_path):
    assert run_course(tmp_path / "out") == 0
    notebook = nbformat.read(tmp_path / "out/01_zebras.ipynb", 4)
    nbformat.validate(notebook)
    opening, _, setup, code, caption, claim, *_, key, exercise, answer, check, end = notebook.cells
    assert opening.source == (
        "# Zebras\n\nZhou et al. (2019) agree (Gaver and O’Muircheartaigh, 1987; Downey, 2021). "
        "See [the\nnext](02_apples.ipynb#Why-not-pears?), a word and "
        "[a site](https://example.org/a.md).\n\n"
        "> **Warning**\n>\n> Mind $x_{i}$.\n>\n> ```python\n> x = 1\n> ```\n\nAfter the warning."
    )
    assert "f'Gaver and O’Muircheartaigh (1987), as in [apples](02_apples.ipynb).'" in setup.source
    assert code.source in LESSON
    assert caption.source == "**Figure 1.** A picture."
    assert exercise.source == "### Exercise 1.1\n\nFind two numbers."
    assert answer.source == "# Your answer\ntwo = ...\nfour = ..."
    assert "answers.mark(1)" in check.source
    assert "stripes" in claim.source
    assert not re.search("truth|secret|total > 1", nbformat.writes(notebook))
    assert end.source == "The end."
    collapsed = [cell.metadata.get("jupyter") for cell in (setup, key, code, answer, check)]
    assert collapsed == [{"source_hidden": True}] * 2 + [None] * 3
    assert "2. [Apples](02_apples.ipynb)" in (tmp_path / "out" / course.START).read_text()


def test_an_untouched_folder_follows_the_book(sources, tmp_path):
    out = tmp_path / "out"
    assert run_course(out) == 0
    first = contents(out)
    assert run_course(out) == 0
    assert contents(out) == first
    (out / "notes.txt").write_text("mine")
    (sources / "_toc.yml").write_text("- file: notebooks/zebras\n")
    assert run_course(out) == 0
    assert set(contents(out)) == {
        course.COURSE.manifest,
        "README.md",
        course.START,
        "01_zebras.ipynb",
        "notes.txt",
        "requirements.txt",
        next(out.glob("*.whl")).name,
    }
    assert contents(out)["01_zebras.ipynb"] != first["01_zebras.ipynb"]


@pytest.mark.parametrize("manifest", ["kept", "lost", "spoilt"])
def test_a_changed_notebook_is_never_replaced(manifest, sources, tmp_path, capsys):
    out = tmp_path / "out"
    run_course(out)
    mine = out / "01_zebras.ipynb"
    mine.write_bytes(mine.read_bytes().replace(b"two = ...", b"two = 2"))
    (out / "README.md").unlink()
    if manifest == "lost":
        (out / course.COURSE.manifest).unlink()
    if manifest == "spoilt":
        (out / course.COURSE.manifest).write_text("[1]")
    before = contents(out)
    assert run_course(out) == 2
    assert re.search(f"{re.escape(str(mine))} .*has been changed", capsys.readouterr().err)
    assert contents(out) == before


def test_a_changed_notebook_outlives_its_chapter(sources, tmp_path):
    run_course(tmp_path / "out")
    (tmp_path / "out/02_apples.ipynb").write_text("mine")
    (sources / "_toc.yml").write_text("- file: notebooks/zebras\n")
    assert run_course(tmp_path / "out") == 0
    assert (tmp_path / "out/02_apples.ipynb").read_text() == "mine"


@pytest.fixture(scope="module")
def whole_course(tmp_path_factory):
    out = tmp_path_factory.mktemp("course")
    assert run_course(out) == 0
    return dict(zip(CHAPTERS, sorted(out.glob("[0-9]*.ipynb"))[1:], strict=True))


@pytest.mark.parametrize("name", CHAPTERS)
def test_every_chapter_is_clean_for_students(name, whole_course):
    path = whole_course[name]
    assert path.name[3:] == f"{name.removeprefix('notebooks/')}.ipynb"
    ours, theirs = (nbformat.read(each, 4).cells for each in (ROOT / f"{name}.ipynb", path))
    text = "\n".join(cell.source for cell in theirs)
    assert not RAW_MYST.findall(text)
    prose = "\n".join(cell.source for cell in theirs if cell.cell_type == "markdown")
    for target in re.findall(r"\]\((?!https?:)([^)#]+)", prose):
        assert (path.parent / target).is_file()

    exercises = sum(cell.source.count("{exercise}") for cell in ours)
    assert text.count("### Exercise ") == len(tagged(theirs, "answer")) == exercises
    assert len(tagged(theirs, "check")) == len(tagged(ours, "check"))
    kept = {cell.source for cell in theirs}
    assert not kept & {cell.source for cell in tagged(ours, "solution")}
    for cell in ours:
        discussion, gate, _ = cell.source.partition("```{solution-end}")
        if gate and len(discussion) > 40 and "{solution-start}" not in discussion:
            assert discussion.strip()[:80] not in text


def test_the_folder_keeps_every_link_and_each_leads_somewhere(whole_course):
    folder = whole_course[CHAPTERS[0]].parent
    texts = {
        path.name: "\n".join(cell.source for cell in nbformat.read(path, 4).cells)
        for path in folder.glob("*.ipynb")
    }
    link = re.compile(r"\]\((\w[\w-]*\.ipynb)(?:#([^)]+))?\)")
    for name, text in texts.items():
        assert not RAW_MYST.findall(text), name
        for target, anchor in link.findall(text):
            headings = re.findall(r"^#+ (.+)", texts[target].replace("`", ""), re.MULTILINE)
            assert not anchor or unquote(anchor) in [each.replace(" ", "-") for each in headings]
    for name, path in whole_course.items():
        ours = (ROOT / f"{name}.py").read_text(encoding="utf-8").split("## Exercises")[0]
        theirs = link.findall(texts[path.name].split("## Exercises")[0])
        assert len(theirs) >= len(re.findall(r"\.(ipynb|md)[#)]|\{term|\{cite", ours)), name
        assert all(anchor for target, anchor in theirs if target == "glossary.ipynb") or (
            "glossary.md)" in ours
        )
    assert "Gaver" in texts["bibliography.ipynb"] and "book --out site" in texts[course.START]


def test_no_student_meets_an_undefined_name(whole_course):
    command = [sys.executable, "-m", "ruff", "check", "--isolated", "--no-cache", "--select=F821"]
    run = subprocess.run([*command, *whole_course.values()], capture_output=True, text=True)
    assert run.returncode == 0, run.stdout + run.stderr


@pytest.mark.parametrize(
    ("given", "truth", "right"),
    [
        (2.32, 2.3235, True),
        (2.4, 2.3235, False),
        (0.42, 0.4248, True),
        (0.43, 0.4248, False),
        (0.4, 0.4248, False),
        (-2.3235, 2.3235, False),
        (np.nan, 1, False),
        (np.array([2.0]), 2, True),
        (pd.Series([1, 2]), (1, 2), True),
        ([2, 1], [1, 2], False),
        ([2, 2], 2, False),
        (2, [2, 2], False),
        ([], 2, False),
        (np.ones((2, 3)), np.ones((3, 2)), False),
        ([[1], [1, 2]], [1, 2], False),
        (" weibull ", "Weibull", True),
        ("Gamma", "Weibull", False),
        (1, "1", False),
        ("two", 2, False),
        (len, 2, False),
        (False, True, False),
    ],
)
def test_which_answers_match(given, truth, right):
    assert answers.matches(given, truth, rel=0.01, tol=0) is right


def test_an_exact_count_may_not_be_rounded():
    assert not answers.matches(430, 428, rel=0, tol=0)


def test_a_check_that_cannot_run_spoils_no_other():
    sealed = answers.seal(["page.answer('x', missing)", "page.answer('y', 2)"])
    assert answers.worked_out(sealed) == [[], [answers.Answer("y", 2)]]


def test_a_claim_that_fails_is_left_out_and_named():
    def claim():
        assert len("humps") == 2
        return "There are two humps."

    text, verdict = claims.tried(claim)
    assert (text, 'len("humps") == 2' in verdict) == ("", True)


def test_only_the_whole_demo_is_the_demo(demo, small):
    others = [small, demo.select_years([2001]), demo.select_lines(demo.lines.index[1:])]
    assert [claims.is_demo(each) for each in (demo, *others)] == [True, False, False, False]


def test_an_absolute_tolerance():
    assert answers.matches(0.04, 0, rel=0, tol=0.05)
    assert not answers.matches(0.06, 0, rel=0, tol=0.05)


@pytest.mark.parametrize(
    ("given", "environment", "found"),
    [
        (None, {}, None),
        (None, ACTIONS, launch.Repository(ADDRESS, "trunk")),
        (None, {"GITHUB_REPOSITORY": "some-owner/some.name"}, None),
        (None, ACTIONS | {"GITHUB_SERVER_URL": "https://git.example.org"}, None),
        ("", ACTIONS, None),
        (f"{ADDRESS}2.git", ACTIONS, launch.Repository(f"{ADDRESS}2")),
    ],
)
def test_no_address_is_invented(given, environment, found):
    assert launch.find_repository(given, environment) == found


@pytest.mark.parametrize("given", ["owner/name", "https://example.org/a/b", f"{ADDRESS}/tree/main"])
def test_a_bad_address_is_refused(given, tmp_path, capsys):
    assert main(["book", "--out", str(tmp_path / "site"), "--repository", given]) == 2
    assert "OWNER/NAME" in capsys.readouterr().err


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    """The small book, with empty answers, built as in the Pages workflow."""
    folder = tmp_path_factory.mktemp("small")
    proof = with_students(small_book(folder / "sources"), folder / "proof")
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(build, "sources", lambda: proof)
        for name, value in ACTIONS.items():
            patch.setenv(name, value)
        assert main(["book", "--out", str(folder / "site"), *["--pdf"] * bool(chromium())]) == 0
    return folder / "site"


def unzipped(site):
    with zipfile.ZipFile(site / "course.zip") as archive:
        return {name.removeprefix("course/"): archive.read(name) for name in archive.namelist()}


def test_the_site_offers_the_course(site):
    assert 'href="../course.zip"' in (site / "book/top.html").read_text(encoding="utf-8")
    course.write_course(site.parent / "proof", site.parent / "course")
    assert unzipped(site) == contents(site.parent / "course")


@pytest.mark.skipif(not (find_spec("uv") or find_spec("pip")), reason="Needs uv or pip")
def test_the_courses_package_installs_and_runs_away_from_ours(site, tmp_path):
    zipfile.ZipFile(site / "course.zip").extractall(tmp_path)
    install = ["pip", "install", "-q", "--no-deps", "--no-index", "--target", tmp_path / "theirs"]
    command = [sys.executable, "-m", "uv", *install, "-r", "requirements.txt"]
    if not find_spec("uv"):
        command.remove("uv")
    subprocess.run(command, cwd=tmp_path / "course", check=True)
    script = "from outage_rates import book, load; print(book.sources(), len(load().lines))"
    environment = os.environ | {"PYTHONPATH": str(tmp_path / "theirs")}
    said = subprocess.check_output([sys.executable, "-c", script], env=environment, text=True)
    folder, lines = said.rsplit(maxsplit=1)
    assert (Path(folder).is_relative_to(tmp_path), lines) == (True, "550")
    assert Path(folder, "notebooks/zebras.ipynb").is_file()


def test_a_chapter_is_saved_from_disk_and_obeys_its_first_cell(site, browser, tmp_path):
    tab = browser.new_page()
    tab.goto((site / "notebooks/zebras.html").as_uri())
    tab.hover(".dropdown-download-buttons")
    with tab.expect_download() as download:
        tab.get_by_role("button", name="This notebook").click()
    assert download.value.suggested_filename == "zebras.ipynb"
    notebook = nbformat.read(download.value.path(), 4)
    tab.close()
    text = "\n".join(cell.source for cell in notebook.cells)
    assert not RAW_MYST.findall(text)
    assert "secret" not in text
    assert len(re.findall(r"^data = ", text, re.MULTILINE)) == 1


def test_the_book_as_a_pdf(site, browser):
    pdf = pypdf.PdfReader(site / "book.pdf")
    texts = [" ".join(page.extract_text().split()) for page in pdf.pages]
    titles = [each.title for each in pdf.outline if not isinstance(each, list)]
    assert titles == ["Contents", "Top", "1. Zebras", "2. Apples"]
    assert [each.title for each in pdf.outline[-1]] == ["Why not pears?"]
    for title in titles[-2:]:
        number = int(re.search(rf"{title} ?(\d+)", texts[1])[1])
        assert texts[number - 1].startswith(title)
        assert texts[number - 1].endswith(str(number))
    whole = " ".join(texts)
    assert "A secret discussion" in whole
    assert "stripes are plain" in whole
    assert "A folded result" in whole
    assert not re.search(r"x_\{i\}|\\\(|Show code|import Page|sliders|Manual|Every flag", whole)
    stills = [each.image for page in pdf.pages for each in page.images]
    assert any((np.asarray(each.convert("RGB")) == (213, 94, 0)).all(-1).any() for each in stills)
    links = str([each.get_object() for page in pdf.pages for each in page.annotations or []])
    assert "https://example.org/a.md" in links
    assert "file:" not in links
    assert "../book.pdf" in (site / "book/top.html").read_text(encoding="utf-8")
    assert "../book.pdf" in (site / "notebooks/zebras.html").read_text(encoding="utf-8")


@pytest.mark.parametrize("lacking", ["pypdf", "browser"])
def test_a_pdf_says_what_it_lacks_before_any_work(lacking, tmp_path, monkeypatch, capsys, browser):
    if lacking == "pypdf":
        monkeypatch.setitem(sys.modules, "pypdf", None)
    monkeypatch.setenv("CHROMIUM", "no-such-browser")
    assert main(["book", "--pdf", "--out", str(tmp_path / "site")]) == 2
    assert lacking in capsys.readouterr().err
    assert not (tmp_path / "site").exists()


@pytest.mark.release
def test_a_plain_build_offers_the_course_and_no_buttons(sources):
    config = yaml.safe_load((sources / "_config.yml").read_text())
    config["execute"]["execute_notebooks"] = "off"
    config["sphinx"]["config"]["extensions"].append(downloads.__name__)
    (sources / "_config.yml").write_text(yaml.safe_dump(config))
    command = "from jupyter_book.cli.main import main; main()"
    subprocess.run(
        [sys.executable, "-c", command, "build", ".", "-W", "-q"], cwd=sources, check=True
    )
    assert unzipped(sources / "_build/html").items() > course.course_files(sources).items()
    page = (sources / "_build/html/notebooks/zebras.html").read_text(encoding="utf-8")
    assert not re.search("colab|binder|book.pdf", page, re.IGNORECASE)


def test_the_buttons_open_a_notebook_that_installs_the_package(site):
    page = (site / "notebooks/zebras.html").read_text(encoding="utf-8")
    home, path = ACTIONS["GITHUB_REPOSITORY"], "notebooks/zebras.ipynb"
    assert f"https://colab.research.google.com/github/{home}/blob/{launch.BRANCH}/{path}" in page
    assert f"https://mybinder.org/v2/gh/{home}/{launch.BRANCH}?urlpath=lab/tree/{path}" in page
    requirement = f"outage-rates @ git+{ADDRESS}@trunk"
    assert (site / launch.FOLDER / "requirements.txt").read_text().strip() == requirement
    notebook = nbformat.read(site / launch.FOLDER / path, 4)
    first = next(cell for cell in notebook.cells if cell.cell_type == "code")
    assert f'%pip install "{requirement}"' in first.source
    assert "(apples.ipynb#" in notebook.cells[0].source


@pytest.mark.skipif(os.name == "nt", reason="That workflow runs on Linux")
def test_the_workflow_publishes_what_the_buttons_open(site, tmp_path):
    workflow = yaml.safe_load((ROOT / ".github/workflows/pages.yml").read_text())
    (step,) = [it for it in workflow["jobs"]["publish"]["steps"] if "push" in it.get("run", "")]
    shutil.copytree(site / launch.FOLDER, tmp_path / "clone/site" / launch.FOLDER)
    shutil.copy(ROOT / ".gitignore", tmp_path / "clone")
    script = f"""
        git init -q --bare ../origin; git init -q; git remote add origin ../origin
        ({step["run"]})
        git -C ../origin ls-tree -r --name-only {launch.BRANCH}"""
    environment = {"PATH": os.environ["PATH"], "RUNNER_TEMP": str(tmp_path), "GITHUB_ACTOR": "me"}
    listed = subprocess.check_output(
        ["bash", "-ec", script], cwd=tmp_path / "clone", env=environment, text=True
    )
    notebooks = [f"notebooks/{name}.ipynb" for name in ("apples", "flags", "zebras")]
    assert listed.split() == [*notebooks, "requirements.txt", "runtime.txt"]


def test_the_proof_of_the_checks(site):
    check_verdicts(site)
    check_printed_answers(site)
    check_claims(site)
    assert "Your answer" not in (site / "notebooks/zebras.html").read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("check", "old", "new"),
    [
        (check_verdicts, answers.RIGHT, answers.WRONG),
        (check_verdicts, answers.MISSING, answers.RIGHT),
        (check_verdicts, "check-of-empty", "other"),
        (check_printed_answers, '"2 4', '"2 4.1'),
        (check_claims, '"held"', '"AssertionError"'),
    ],
)
def test_the_proof_can_fail(check, old, new, site, tmp_path):
    shutil.copytree(site / "_sources", tmp_path / "_sources")
    chapter = tmp_path / "_sources/notebooks/zebras.ipynb"
    chapter.write_bytes(chapter.read_bytes().replace(old.encode(), new.encode(), 1))
    with pytest.raises(AssertionError, match="zebras"):
        check(tmp_path)
