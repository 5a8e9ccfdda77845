"""Colab and Binder buttons, and the notebooks that they open.

Both services open a file in a repository on GitHub, and the committed notebooks hold no address to
install from. So the build writes notebooks that do into the site's `FOLDER`, and the Pages workflow
publishes that as `BRANCH`, to which the buttons point.
"""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any
from urllib.parse import quote

import nbformat
from nbformat.v4 import new_code_cell, new_markdown_cell

from outage_rates.book import course
from outage_rates.errors import InputError

FOLDER, BRANCH = "launch", "launch-notebooks"
_ADDRESS = re.compile(r"(https://github\.com/[\w-]+/[\w.-]+?)(?:\.git)?/?", re.ASCII)
_ADVICE = """\
Run the next cell first. On Colab it installs the book's package, which takes a few minutes. Then
choose **Runtime > Restart session**, and run the notebook from the top. On Binder there is nothing
to install."""
_INSTALL = """\
from importlib.util import find_spec

if find_spec("outage_rates") is None:
    %pip install "{}\""""


@dataclass(frozen=True)
class Repository:
    """This project's home on GitHub, and the branch or tag to install, if not the default."""

    url: str
    ref: str = ""

    @property
    def requirement(self) -> str:
        """What pip must install."""
        return f"outage-rates @ git+{self.url}" + (f"@{quote(self.ref)}" if self.ref else "")


def find_repository(given: str | None, environment: Mapping[str, str]) -> Repository | None:
    """The repository that was given, else the one that GitHub Actions names. Empty means none."""
    if given is None:
        address = "/".join(
            environment.get(f"GITHUB_{it}", "") for it in ("SERVER_URL", "REPOSITORY")
        )
        found = _ADDRESS.fullmatch(address)
        return Repository(found[1], environment.get("GITHUB_REF_NAME", "")) if found else None
    if found := _ADDRESS.fullmatch(given):
        return Repository(found[1])
    if given:
        raise InputError(
            "--repository must have the form https://github.com/OWNER/NAME, since Colab opens "
            "notebooks from no other host."
        )
    return None


def buttons(repository: Repository) -> dict[str, Any]:
    """The settings of ``_config.yml`` that give each chapter its buttons."""
    return {
        "repository": {"url": repository.url, "branch": BRANCH},
        "launch_buttons": {
            "binderhub_url": "https://mybinder.org",
            "colab_url": "https://colab.research.google.com",
            "notebook_interface": "jupyterlab",
        },
    }


def write_branch(sources: Path, repository: Repository, folder: Path) -> None:
    """Write the branch's files: notebooks that install the package, and Binder's environment."""
    (folder / "notebooks").mkdir(parents=True)
    (folder / "requirements.txt").write_text(f"{repository.requirement}\n", encoding="utf-8")
    (folder / "runtime.txt").write_text("python-3.12\n", encoding="utf-8")
    for name, notebook in course.notebooks(sources, numbered=False).items():
        for cell in notebook.cells:
            if "jupyter" in cell.metadata:  # Colab has its own way to collapse a cell.
                cell.source = cell.source.replace("# ", "# @title ", 1)
                cell.metadata.cellView = "form"
        notebook.cells[1:1] = [
            new_markdown_cell(_ADVICE, id="advice"),
            new_code_cell(_INSTALL.format(repository.requirement), id="install"),
        ]
        nbformat.write(notebook, folder / "notebooks" / name)
