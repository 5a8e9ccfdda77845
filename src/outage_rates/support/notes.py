"""What was assumed or left out, and how much it matters. A plain string is an ordinary note."""

from collections.abc import Iterable
from enum import Enum
from typing import Self


class Level(Enum):
    """A warning is a note that could change the answer."""

    NOTE = "Note"
    WARNING = "Warning"


class Note(str):
    """A note with its level. As a string, a warning begins with "Warning: ".

    Attributes:
        text: The note without that word.
    """

    text: str
    level: Level

    def __new__(cls, text: str, level: Level = Level.NOTE) -> Self:
        note = super().__new__(cls, text if level is Level.NOTE else f"{level.value}: {text}")
        note.text, note.level = text, level
        return note

    def __getnewargs__(self) -> tuple[str, Level]:  # type: ignore[override]
        return self.text, self.level


class Notable(Note):
    """An ordinary note that a chapter shows too, as it does every warning."""


def warning(text: str) -> Note:
    """A note that the user must see."""
    return Note(text, Level.WARNING)


def labelled(note: str) -> str:
    """A note as a command prints it, after the name of its level."""
    own = note if isinstance(note, Note) else Note(note)
    return f"{own.level.value}: {own.text}"


def warnings_first(notes: Iterable[str]) -> tuple[str, ...]:
    """Each note once, with those that could change the answer before the rest."""
    return tuple(sorted(dict.fromkeys(notes), key=lambda note: not warnings_among([note])))


def warnings_among(notes: Iterable[str]) -> list[str]:
    """The warnings, each as a sentence. One that opens on a file's name keeps its spelling."""
    texts = [each.text for each in notes if isinstance(each, Note) and each.level is Level.WARNING]
    return [text[0].upper() + text[1:] if text.split()[0].isalpha() else text for text in texts]
