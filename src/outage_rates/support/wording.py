"""Names and numbers within a sentence."""

from collections.abc import Iterable


def quoted(text: str) -> str:
    """A user's text, short enough for a message."""
    return f'"{text}"' if len(text) <= 80 else f'"{text[:77]}..."'


def some(names: Iterable[str], most: int = 3) -> str:
    """The first few names, quoted, and how many more there are."""
    listed = list(names)
    more = f" and {len(listed) - most:,} more" if len(listed) > most else ""
    return ", ".join(map(quoted, listed[:most])) + more


def amount(number: float, noun: str) -> str:
    """A number with its noun, such as ``1 line`` or ``1,200 lines``."""
    figure = f"{number:,.1f}".removesuffix(".0")
    return f"{figure} {noun}{'' if figure == '1' else 's'}"


def series(items: Iterable[object]) -> str:
    """Such as ``a, b and c``."""
    *most, last = map(str, items)
    return f"{', '.join(most)} and {last}" if most else last


def as_runs(numbers: Iterable[int]) -> str:
    """Whole numbers as runs, such as ``1999, 2016-2021``."""
    runs: list[list[int]] = []
    for number in sorted(numbers):
        if runs and number == runs[-1][-1] + 1:
            runs[-1].append(number)
        else:
            runs.append([number])
    return ", ".join(str(run[0]) if len(run) == 1 else f"{run[0]}-{run[-1]}" for run in runs)
