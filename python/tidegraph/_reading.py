"""What the caller has said about the edges, and what reading them adds."""

import operator
from dataclasses import dataclass, field
from typing import Any

from ._errors import InputError

Column = str | int | list[str | int] | tuple[str | int, ...]

HEADINGS = ("source", "target", "weight")


def parts(column: Column) -> list[str | int]:
    return list(column) if isinstance(column, list | tuple) else [column]


def _spelled(name: str | int, headings: list[str] | None, index_levels: int) -> str:
    """For the library, a number is a position from 1."""
    if headings is not None and str(name) in headings:
        if headings.count(str(name)) > 1:
            raise InputError(
                f"several columns are headed {name!r}; give its position from 0"
            )
        return str(headings.index(str(name)) + 1)
    if isinstance(name, str):
        return name
    position = operator.index(name)
    if position < 0:
        raise InputError(f"there is no column {position}; positions count from 0")
    if headings is not None and position < len(headings):
        position = (position + index_levels) % len(headings)
    return str(position + 1)


def spelled(column: Column, headings: list[str] | None, index_levels: int = 0) -> str:
    """As --columns has it. A position passes over the levels of an index in front."""
    return "+".join(_spelled(part, headings, index_levels) for part in parts(column))


@dataclass
class Reading:
    picks: dict[str, Column]
    """The columns that were given, of source, target and weight."""
    settings: dict[str, Any]
    """The other keywords that were given."""
    notes: list[str] = field(default_factory=list)
    """What was guessed before the library saw the data."""
    index_levels: int = 0
    """The levels of an index in front of the columns, which a position passes over."""

    @property
    def has_ends(self) -> bool:
        return "source" in self.picks

    def picked(self) -> list[str | int]:
        return [part for column in self.picks.values() for part in parts(column)]

    def positional_headings(self, width: int) -> list[str]:
        """For columns that have none. As in a file, the third has the weights."""
        headings = [HEADINGS[at] if at < 3 else f"column {at}" for at in range(width)]
        ends = [self.picks[role] for role in HEADINGS[:2] if role in self.picks]
        if width > 2 and any(2 in parts(end) for end in ends):
            headings[2] = "column 2"
        return headings

    def native_settings(self, headings: list[str] | None) -> dict[str, Any]:
        """The settings with the picks, as --columns has them. Files have no `headings`."""
        picks = {
            role: spelled(column, headings, self.index_levels)
            for role, column in self.picks.items()
        }
        if ("source" in picks) != ("target" in picks):
            raise InputError("source and target go together; give both, or neither")
        ends = [picks.pop(role) for role in HEADINGS[:2] if role in picks]
        return self.settings | picks | ({"columns": ends} if ends else {})
