"""Results that are kept current."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

from . import _changes, _forks, _native
from ._answer import Answer, Row, Vertex
from ._errors import InputError, warn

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
    batch: int = field(default=0, compare=False)
    """Its number."""
    token: str | None = field(default=None, compare=False)
    """What its sender knows it by."""
    events: Answer | None = None
    """With `stable_ids`: rows of `batch, event, from, to, members`."""

    def __repr__(self) -> str:
        return f"removed:\n{self.removed!r}\nadded:\n{self.added!r}"


def _events(rows: _native.Rows | None) -> Answer | None:
    return None if rows is None else Answer(rows)


def _of_native(changes: "_native._Changes") -> Changes:
    return Changes(
        Answer(changes["removed"]),
        Answer(changes["added"]),
        changes["absent"],
        changes["batch"],
        changes["token"],
        _events(changes["events"]),
    )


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

    @property
    def token(self) -> str | None:
        """The token of that batch, if it had one. After a crash, go on from there."""
        return self._native.token()

    @property
    def first_events(self) -> Answer | None:
        """With `stable_ids`: what became of the `previous` ids in the first result."""
        return _events(self._native.first_events())

    def apply(
        self,
        updates: Iterable[Row] | Any,
        token: str | int | None = None,
        *,
        op_column: str | None = None,
    ) -> Changes:
        """Applies the updates in order, as one batch.

        An update is `("+", a, b)`, `("+", a, b, weight)`, `("-", a, b)`, `("+", v)` or
        `("-", v)`. `updates` may also be a table of changes, or a list of dicts such as
        Debezium's events. `op_column` says what each row does, unless a usual heading
        such as `op` or `diff` shows that.

        A bad update refuses the whole batch, and so does an id that the type of this
        result's ids cannot hold. With a state folder, the batch and its `token` survive
        a crash once this returns.
        """
        batch = _changes.changes(updates)
        spelled = None if token is None else str(token)
        if isinstance(batch, _native.Table):
            changes = self._native.apply_table(batch, spelled, op_column)
        elif op_column is None:
            changes = self._native.apply(batch, spelled)
        else:
            raise InputError("`op_column` applies only to a table")
        warn(changes["doubts"])
        return _of_native(changes)

    def changes_since(self, batch: int) -> list[Changes]:
        """What each batch after this one changed, for a reader who has missed them.

        It needs a state folder, which keeps the last `keep_batches`.
        """
        if batch < 0:
            raise InputError(f"there is no batch {batch}; they count from 0")
        return [_of_native(changes) for changes in self._native.changes_since(batch)]

    def rows(self) -> Answer:
        """All rows as they are now."""
        return Answer(self._native.rows(), notes=self._notes)

    def rows_of(self, vertex: Vertex) -> Answer:
        """The rows that begin with a vertex, at a cost that follows its degree."""
        return Answer(self._native.rows_of(vertex))

    def members(self, vertex: Vertex) -> list[Vertex]:
        """The vertices of its connected or strong component, sorted.

        There are none if it is not in the graph. The cost follows the component.
        """
        return list(Answer(self._native.members(vertex))["vertex"])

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
