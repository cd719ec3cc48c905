"""The exceptions, and the warning."""

import inspect
import warnings
from collections.abc import Iterable


class Error(Exception):
    """A run failed: for a full disk, for one. It is the base of `InputError` too."""

    __module__ = "tidegraph"


class InputError(Error, ValueError):
    """The arguments or the edges are wrong. The message says where, and how to mend it."""

    __module__ = "tidegraph"


class NoGraphError(InputError, TypeError):
    """The data are of a type that holds no edges."""


class GuessWarning(UserWarning):
    """Something was guessed about the input. The message says what, and how to overrule it."""

    __module__ = "tidegraph"


def warn(notes: Iterable[str]) -> None:
    """Issues a warning for each note, at the line that called into this package."""
    level, frame = 1, inspect.currentframe()
    while frame is not None and frame.f_globals.get("__package__") == __package__:
        level, frame = level + 1, frame.f_back
    for note in notes:
        warnings.warn(note, GuessWarning, stacklevel=level)
