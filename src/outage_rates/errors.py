"""The errors and warnings that a user is meant to read."""

import re


def _setting(flag: re.Match[str]) -> str:
    name = flag[1].replace("-", "_")
    return f"`{name}`" if name in ("years", "lines", "weather") else f"the option `{name}`"


class InputError(ValueError):
    """Something the user supplied cannot be used. The message names the place and the cure."""

    def _render_traceback_(self) -> list[str]:
        """What a notebook shows in place of a traceback. It has settings, and no flags."""
        text = re.sub(r"(?<=\s)--([a-z][a-z-]+)", _setting, str(self))
        return [f"{type(self).__name__}: {text}"]


class NotInRecordsError(InputError):
    """The input is sound, but lacks what one answer needs. A caller may go on without that one."""


class ConvergenceWarning(UserWarning):
    """The sampler's draws failed the checks on R-hat, effective sample size or divergences."""


class NotConvergedError(RuntimeError):
    """A command wrote its files, but a fit behind them failed its checks with every effort."""


class BuildError(RuntimeError):
    """A chapter failed, or the site could not be built from the chapters."""
