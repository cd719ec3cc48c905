"""Results that are kept current."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from . import _forks, _native
from ._answer import Answer, Row, Vertex
from ._errors import warn

if TYPE_CHECKING:
    from typing_extensions import Self


class Update:
    """Makes the tuples that `Live.apply` takes. They can as well be written out."""

    @staticmethod
    def add(source: Vertex, target: Vertex, weight: float = 1.0) -> Row:
        """Adds the edge, or sets its weight. In a multigraph it adds one more."""
        return "+", source, target, weight

    @staticmethod
    def remove(source: Vertex, target: Vertex) -> Row:
        """Removes the edge. In a multigraph it removes one."""
        return "-", source, target

    @staticmethod
    def add_vertex(vertex: Vertex) -> Row:
        """Declares a vertex, which then exists even without an edge."""
        return "+", vertex

    @staticmethod
    def remove_vertex(vertex: Vertex) -> Row:
        """Removes a vertex and its edges."""
        return "-", vertex


@dataclass(frozen=True, slots=True)
class Changes:
    """What one batch changed. No row is both removed and added."""

    removed: Answer
    """The rows that no longer hold."""
    added: Answer
    """The rows that now hold."""
    absent: list[int]
    """The positions of the updates that removed what was not there."""

    def __repr__(self) -> str:
        return f"removed:\n{self.removed!r}\nadded:\n{self.added!r}"


class Live:
    """A result that follows updates. The `live_` methods of a `Graph` make one.

    Its workers sleep between calls, and end with `close` or a `with` block. Ctrl-C
    during a call closes it; a state folder then still has every batch that was applied.
    It belongs to the process that made it, and a forked one cannot use it.
    """

    def __init__(self, native: _native.Live, notes: Sequence[str] = ()) -> None:
        self._native = native
        self._notes = notes
        if native.folder is not None:
            _forks.watch(self, native.folder)

    @property
    def columns(self) -> list[str]:
        """The headings of its rows."""
        return self._native.headings

    @property
    def batch(self) -> int:
        """The number of the last batch: 0 at first, or that of a resumed state."""
        return self._native.batch()

    def apply(self, updates: Iterable[Row]) -> Changes:
        """Applies the updates in order, as one batch.

        An update is `("+", a, b)`, `("+", a, b, weight)`, `("-", a, b)`, `("+", v)` or
        `("-", v)`. A bad one refuses the whole batch, and so does an id that the type of
        this result's ids cannot hold. With a state folder, the batch survives a crash
        once this returns.
        """
        changes = self._native.apply(updates)
        warn(changes["doubts"])
        removed, added = Answer(changes["removed"]), Answer(changes["added"])
        return Changes(removed, added, changes["absent"])

    def rows(self) -> Answer:
        """All rows as they are now."""
        return Answer(self._native.rows(), notes=self._notes)

    def rows_of(self, vertex: Vertex) -> Answer:
        """The rows that begin with a vertex, at a cost that follows its degree."""
        return Answer(self._native.rows_of(vertex))

    def get(self, vertex: Vertex, default: Any = None) -> Any:
        """What follows the vertex in its first row, such as its label."""
        rows = self.rows_of(vertex).rows
        if not rows:
            return default
        return rows[0][1] if len(rows[0]) == 2 else rows[0][1:]

    def close(self) -> None:
        """Ends the workers, and lets go of the state folder."""
        self._native.close()

    def __enter__(self) -> "Self":
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def __repr__(self) -> str:
        return f"<tidegraph.Live of {', '.join(self.columns)}>"
