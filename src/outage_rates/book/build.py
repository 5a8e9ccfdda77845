"""Run the chapters with papermill in a copy of the book, and build the site from them."""

import html
import re
import shutil
from concurrent.futures import ThreadPoolExecutor, as_completed
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import nbformat
import yaml

from outage_rates.book import captions, downloads, launch, pdf, reuse, sources
from outage_rates.book.processes import COLLECT_RARELY, Python
from outage_rates.counts import Counts
from outage_rates.errors import BuildError
from outage_rates.output.folders import check_out
from outage_rates.output.products import Product, digest, files_under
from outage_rates.support.cores import cores
from outage_rates.support.progress import progress_bar, say
from outage_rates.support.wording import amount

SITE = Product(
    "site", "book", ("index.html", "genindex.html", "search.html", "searchindex.js", "objects.inv")
)
_MOST_AT_ONCE = 4
# A page that names no icon makes the browser ask for /favicon.ico, which the site lacks.
_ICON = '<link rel="icon" href="_static/icon.svg">\n'
_BANNER = "Unless a page names other data, it uses"
# These start first, so that no core waits for a long last chapter.
_SLOWEST = {"model", "extended", "reliability", "backtest", "repairs", "calibration", "synthetic"}
_SLOWEST |= {"mcmc", "together", "results", "trends", "treatments", "weather"}


def build(
    counts: Counts,
    source: dict[str, Any],
    out: str | Path,
    *,
    seed: int = 0,
    draws: int = 1000,
    cache: str | Path | None = None,
    repository: launch.Repository | None = None,
    with_pdf: bool = False,
    weather: str | Path | None = None,
) -> None:
    """Build the book on `counts`, which `load(**source)` gives, and put the site in `out`.

    A chapter that the site in `out` already has, from the same inputs, is not run again.
    With a `repository`, the chapters get Colab and Binder buttons. `with_pdf` adds the whole book
    as one PDF, once `pdf.check` has found what that needs. The file `weather` goes to its chapter.
    """
    parameters = _parameters(source) | {"seed": seed, "draws": draws}
    if cache is not None:
        check_out(cache)
        parameters["cache"] = _absolute(cache)
    scratch = TemporaryDirectory(prefix="outage-rates-", ignore_cleanup_errors=True)
    with scratch as folder, progress_bar() as report:
        python = Python(copy := Path(folder))
        chapters = _copy_sources(copy, counts, repository, with_pdf)
        (copy / "parameters.yml").write_text(yaml.safe_dump(parameters), encoding="utf-8")
        given = dict.fromkeys(chapters, reuse.inputs(copy, parameters, counts))
        if weather is not None:
            own = yaml.safe_dump(parameters | {"weather": _absolute(weather)})
            (copy / "weather.yml").write_text(own, encoding="utf-8")
            given[copy / "notebooks/weather.ipynb"] += Path(weather).name + digest(Path(weather))
        kept = [each for each in chapters if reuse.restore(each, given[each], Path(out))]
        if kept:
            say(f"Kept {amount(len(kept), 'unchanged chapter')} from {out}")
        jobs = sorted(set(chapters) - set(kept), key=lambda each: (each.stem not in _SLOWEST, each))
        with ThreadPoolExecutor(min(_MOST_AT_ONCE, cores())) as pool:
            names = {
                pool.submit(_run_chapter, python, each, given[each]): each.stem for each in jobs
            }
            try:
                for done, future in enumerate(as_completed(names), start=1):
                    future.result()
                    say(f"[{done}/{len(jobs)}] Ran {names[future]}")
                    report("Running the chapters", done / (len(jobs) + 1))
            except BaseException:
                python.stop()
                pool.shutdown(cancel_futures=True)
                raise
        report("Building the site", len(jobs) / (len(jobs) + 1))
        command = COLLECT_RARELY + "from jupyter_book.cli.main import main; main()"
        built = python.run("-c", command, "build", ".", "--warningiserror", "--keep-going", "-q")
        if built.returncode:
            raise BuildError(f"Jupyter Book could not build the site.\n{built.stderr[-3000:]}")
        site = copy / "_build" / "html"
        with (site / "index.html").open("a", encoding="utf-8") as redirect:
            redirect.write(_ICON)
        if repository:
            launch.write_branch(sources(), repository, site / launch.FOLDER)
        if with_pdf:
            report("Printing the book", len(jobs) / (len(jobs) + 1))
            contents = (copy / "_toc.yml").read_text(encoding="utf-8")
            pages = re.findall(r"(?:root|file): (\S+)", contents)
            (site / downloads.PDF).write_bytes(pdf.printed(site, pages))
        SITE.write(out, files_under(site))


def _parameters(source: dict[str, Any]) -> dict[str, Any]:
    """The chapters' parameters. They run in another folder, so paths are made absolute."""
    options = dict(source)
    data, lines, years = (options.pop(name) for name in ("data", "lines", "years"))
    if isinstance(options.get("cause_groups"), str | Path):
        options["cause_groups"] = _absolute(options["cause_groups"])
    return {
        "data": data and [_absolute(file) for file in data],
        "lines": lines and _absolute(lines),
        "years": years,
        "options": options,
    }


def _absolute(path: str | Path) -> str:
    return str(Path(path).absolute())


def _copy_sources(
    copy: Path, counts: Counts, repository: launch.Repository | None, with_pdf: bool
) -> list[Path]:
    """Set up the copy. Returns the chapters, in order."""
    for name in ("book", "notebooks"):
        ignored = shutil.ignore_patterns(".*", "*.py")
        shutil.copytree(
            sources() / name, copy / name, ignore=ignored, copy_function=shutil.copyfile
        )
    contents = (sources() / "_toc.yml").read_text(encoding="utf-8")
    (copy / "_toc.yml").write_text(contents, encoding="utf-8")

    config = yaml.safe_load((sources() / "_config.yml").read_text(encoding="utf-8"))
    config["execute"]["execute_notebooks"] = "off"
    label = " (simulated data)" if counts.simulated else ""
    name = html.escape(f"{counts.source}, {counts.period}{label}")
    config["html"]["announcement"] = f'{_BANNER} <span class="tex2jax_ignore">{name}</span>'
    sphinx = config["sphinx"]["config"]
    sphinx["extensions"].append(downloads.__name__)
    sphinx["with_pdf"] = with_pdf
    sphinx["course_sources"] = str(sources())  # The copy's chapters will have been run.
    if repository:
        config |= launch.buttons(repository)
    (copy / "_config.yml").write_text(yaml.safe_dump(config), encoding="utf-8")
    return [copy / f"{name}.ipynb" for name in re.findall(r"file: (notebooks/\S+)", contents)]


def _run_chapter(python: Python, chapter: Path, given: str) -> None:
    made_from = reuse.key(chapter, given)
    name = f"notebooks/{chapter.name}"
    own = chapter.parents[1] / f"{chapter.stem}.yml"
    values = own.name if own.exists() else "parameters.yml"
    options = ["-f", values, "--no-progress-bar", "--no-request-save-on-cell-execute"]
    run = python.run("-m", "papermill", name, name, *options)
    notebook = nbformat.read(chapter, as_version=4)
    if run.returncode:
        outputs = [output for cell in notebook.cells for output in cell.get("outputs", [])]
        errors = ["\n".join(output["traceback"]) for output in outputs if "traceback" in output]
        detail = re.sub(r"\x1b\[[0-9;]*m", "", errors[0] if errors else run.stderr[-3000:])
        raise BuildError(f"The chapter {name} failed, so nothing was written.\n{detail}")
    notebook.metadata.pop("papermill", None)
    notebook.cells = [  # Papermill's own cell names the user's files.
        cell
        for cell in notebook.cells
        if "injected-parameters" not in cell.metadata.get("tags", [])
    ]
    captions.attach(notebook)
    reuse.stamp(notebook, made_from)
    nbformat.write(notebook, chapter)
