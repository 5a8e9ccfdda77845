"""The errors and warnings that a user is meant to read."""


class InputError(ValueError):
    """Something the user supplied cannot be used. The message names the place and the cure."""


class NotInRecordsError(InputError):
    """The input is sound, but lacks what one answer needs. A caller may go on without that one."""


class ConvergenceWarning(UserWarning):
    """The sampler's draws failed the checks on R-hat, effective sample size or divergences."""


class NotConvergedError(RuntimeError):
    """A command wrote its files, but a fit behind them failed its checks with every effort."""


class BuildError(RuntimeError):
    """A chapter failed, or the site could not be built from the chapters."""
