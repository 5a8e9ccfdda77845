"""This package, packed again as a wheel, for a student who has the site and no repository."""

import shutil
from pathlib import Path
from tempfile import TemporaryDirectory

from hatchling.builders.wheel import WheelBuilder

FILES = ("_config.yml", "_toc.yml", "pyproject.toml", "README.md", "LICENSE")
"""Those of the project that lie beside its folders."""


def packed(sources: Path) -> tuple[str, bytes]:
    """The wheel's file name and its bytes, which change only when one of its files does.

    It lacks the problem sheets, since they hold their solutions.
    """
    trees = {"src/outage_rates": Path(__file__).parents[1]}
    trees |= {name: sources / name for name in ("book", "notebooks")}
    with TemporaryDirectory(prefix="outage-rates-") as project:
        ignored = shutil.ignore_patterns(".*", "__pycache__", "sources", "sheets")
        for name, tree in trees.items():
            shutil.copytree(
                tree, Path(project, name), ignore=ignored, copy_function=shutil.copyfile
            )
        for name in FILES:
            shutil.copyfile(sources / name, Path(project, name))
        wheel = Path(next(WheelBuilder(project).build(versions=["standard"])))
        return wheel.name, wheel.read_bytes()
