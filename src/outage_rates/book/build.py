"""Run the chapters with papermill in a copy of the book, and build the site from them."""

import html
import json
import re
import shutil
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor, as_completed
from contextlib import closing
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import nbformat
import yaml
from papermill import PapermillExecutionError

from outage_rates.book import captions, downloads, launch, pdf, reuse, sources
from outage_rates.book.kernels import COLLECT_RARELY, Kernels, environment
from outage_rates.counts import Counts
from outage_rates.errors import BuildError
from outage_rates.output.folders import check_out
from outage_rates.output.products import Product, digest, files_under
from outage_rates.support.cores import cores
from outage_rates.support.progress import Report, progress_bar, say
from outage_rates.support.wording import amount

SITE = Product(
    "site", "book", ("index.html", "genindex.html", "search.html", "searchindex.js", "objects.inv")
)
_MOST_AT_ONCE = 4
# A page that names no icon makes the browser ask for /favicon.ico, which the site lacks.
_ICON = '<link rel="icon" href="_static/icon.svg">\n'
_SITE_ONLY = "caption: Manual"  # In the contents, and all that follows it
_BANNER = "Unless a page names other data, it uses"
# These start first, so that no core waits for a long last chapter.
_SLOWEST = {"model", "extended", "reliability", "backtest", "repairs", "calibration", "synthetic"}
_SLOWEST |= {"mcmc", "results", "trends", "treatments", "weather"}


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
        chapters = _copy_sources(copy := Path(folder), counts, repository, with_pdf)
        common, jobs = reuse.inputs(copy, parameters, counts), {}
        for chapter in sorted(chapters, key=lambda each: (each.stem not in _SLOWEST, each)):
            given, own = common, parameters
            if chapter.stem == "weather" and weather is not None:
                given += Path(weather).name + digest(Path(weather))
                own = parameters | {"weather": _absolute(weather)}
            if not reuse.restore(chapter, given, Path(out)):
                jobs[chapter] = given, own
        if kept := len(chapters) - len(jobs):
            say(f"Kept {amount(kept, 'unchanged chapter')} from {out}")
        _run_all(Kernels(copy), jobs, report)
        report("Building the site", len(jobs) / (len(jobs) + 1))
        _build_site(copy)
        site = copy / "_build" / "html"
        with (site / "index.html").open("a", encoding="utf-8") as redirect:
            redirect.write(_ICON)
        if repository:
            launch.write_branch(sources(), repository, site / launch.FOLDER)
        if with_pdf:
            report("Printing the book", len(jobs) / (len(jobs) + 1))
            contents = (copy / "_toc.yml").read_text(encoding="utf-8")
            pages = re.findall(r"(?:root|file): (\S+)", contents.partition(_SITE_ONLY)[0])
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
        "options": json.loads(json.dumps(options, default=str)),  # As papermill can write them
    }


def _absolute(path: str | Path) -> str:
    return str(Path(path).absolute())


def _copy_sources(
    copy: Path, counts: Counts, repository: launch.Repository | None, with_pdf: bool
) -> list[Path]:
    """Set up the copy. Returns the chapters, in order."""
    for name in ("book", "notebooks"):
        ignored = shutil.ignore_patterns(".*", "*.py", "sheets")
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


def _run_all(kernels: Kernels, jobs: dict[Path, tuple[str, dict]], report: Report) -> None:
    with closing(kernels), ThreadPoolExecutor(min(_MOST_AT_ONCE, cores())) as pool:
        try:
            names = {pool.submit(_run, kernels, each, *jobs[each]): each.stem for each in jobs}
            for done, future in enumerate(as_completed(names), start=1):
                future.result()
                say(f"[{done}/{len(jobs)}] Ran {names[future]}")
                report("Running the chapters", done / (len(jobs) + 1))
        except BaseException:
            kernels.stop()
            pool.shutdown(cancel_futures=True)
            raise


def _build_site(copy: Path) -> None:
    script = COLLECT_RARELY + "from jupyter_book.cli.main import main; main()"
    command = [sys.executable, "-c", script, "build", ".", "--warningiserror", "--keep-going", "-q"]
    built = subprocess.run(command, cwd=copy, env=environment(), capture_output=True, check=False)
    if built.returncode:
        said = built.stderr.decode(errors="replace")[-3000:]
        raise BuildError(f"Jupyter Book could not build the site.\n{said}")


def _run(kernels: Kernels, chapter: Path, given: str, parameters: dict[str, Any]) -> None:
    made_from = reuse.key(chapter, given)
    cells = nbformat.read(chapter, as_version=4).cells
    offered = "".join(it.source for it in cells if "parameters" in it.metadata.get("tags", []))
    try:
        kernels.run(chapter, {k: v for k, v in parameters.items() if f"{k} =" in offered})
    except (PapermillExecutionError, RuntimeError) as error:  # The second is for a dead kernel.
        detail = re.sub(r"\x1b\[[0-9;]*m", "", str(error))
        raise BuildError(
            f"The chapter notebooks/{chapter.name} failed, so nothing was written.\n{detail}"
        ) from None
    notebook = nbformat.read(chapter, as_version=4)
    notebook.metadata.pop("papermill", None)
    notebook.cells = [  # Papermill's own cell names the user's files.
        cell
        for cell in notebook.cells
        if "injected-parameters" not in cell.metadata.get("tags", [])
    ]
    captions.attach(notebook)
    reuse.stamp(notebook, made_from)
    nbformat.write(notebook, chapter)
