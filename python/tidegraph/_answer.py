"""The rows of a result, and the ways to get them out."""

import bisect
import html
from collections.abc import Iterator, Sequence
from typing import Any

from . import _native
from ._errors import InputError

Vertex = int | str
Row = tuple[Any, ...]

_SHOWN = 10
_BLOCK = 4096


class Stats(dict[str, Any]):
    """What a run cost: the fields of the command's --stats, as keys or attributes."""

    def __getattr__(self, name: str) -> Any:
        try:
            return self[name]
        except KeyError:
            raise AttributeError(name) from None


def vertex_name(vertex: object) -> str:
    """As a file would spell it. What an edge could not hold goes by its `str`."""
    try:
        return _native.vertex_name(vertex)
    except InputError:
        return str(vertex)


def _vertex_order(vertex: Vertex) -> tuple[bool, int, str]:
    """Integers by value, then texts. A text that spells an integer is that integer."""
    text = str(vertex)
    is_plain = text.isascii() and text.isdigit() and (text == "0" or text[0] != "0")
    if is_plain and len(text) <= 20 and int(text) < 2**64:
        return False, int(text), ""
    return True, 0, text


class Answer:
    """The rows that the command would print, in its order and with its columns.

    Iterating gives tuples, `answer["label"]` a column as a list, and `answer[0]` a
    row. The `to_` methods and `__arrow_c_stream__` hand the columns over in bulk.
    """

    summary: str
    """The result in a few words."""
    stats: Stats
    """What it cost. It is empty for the rows of a live result."""
    notes: list[str]
    """What was guessed about the input, such as its columns."""
    events: "Answer | None" = None
    """With `stable_ids`: rows of `batch, event, from, to, members`, after `previous`."""

    def __init__(
        self,
        rows: _native.Rows,
        summary: str = "",
        stats: Stats | None = None,
        notes: Sequence[str] = (),
    ) -> None:
        self._rows = rows
        self.summary = summary
        self.stats = stats or Stats()
        self.notes = list(notes)

    @property
    def columns(self) -> list[str]:
        """The headings, from left to right."""
        return self._rows.headings

    @property
    def rows(self) -> list[Row]:
        """All rows, as tuples."""
        return self._slice(0, len(self))

    def _slice(self, start: int, end: int) -> list[Row]:
        columns = (self._rows.cells(at, start, end) for at in range(len(self.columns)))
        return list(zip(*columns, strict=True))

    def __len__(self) -> int:
        return len(self._rows)

    def __iter__(self) -> Iterator[Row]:
        for start in range(0, len(self), _BLOCK):
            yield from self._slice(start, start + _BLOCK)

    def __getitem__(self, key: str | int) -> Any:
        if not isinstance(key, str):
            row = range(len(self))[key]
            return self._slice(row, row + 1)[0]
        if key not in self.columns:
            raise KeyError(f"there is no column {key!r}; pick from {self.columns}")
        return self._rows.cells(self.columns.index(key), 0, len(self))

    def __eq__(self, other: object) -> bool:
        if isinstance(other, Answer):
            return self.columns == other.columns and self.rows == other.rows
        return self.rows == other if isinstance(other, list) else NotImplemented

    def get(self, vertex: Vertex, default: Any = None) -> Any:
        """What follows the vertex in the first row that begins with it.

        That is one value, such as its label, or a tuple of several. O(log n).
        """
        wanted = _vertex_order(vertex_name(vertex))
        at = bisect.bisect_left(
            range(len(self)), wanted, key=lambda row: _vertex_order(self[row][0])
        )
        if at == len(self) or _vertex_order(self[at][0]) != wanted:
            return default
        rest = self[at][1:]
        return rest[0] if len(rest) == 1 else rest

    def __arrow_c_stream__(self, requested_schema: object = None) -> object:
        """The Arrow PyCapsule interface, which DuckDB and others read."""
        return self._rows.stream()

    def to_arrow(self) -> Any:
        """A `pyarrow.Table`, with no copy."""
        import pyarrow

        return pyarrow.RecordBatchReader.from_stream(self).read_all()

    def to_pandas(self) -> Any:
        """A `pandas.DataFrame`. It goes through pyarrow if that is installed."""
        import pandas

        try:
            return self.to_arrow().to_pandas(split_blocks=False)
        except ImportError:
            return pandas.DataFrame({name: self[name] for name in self.columns})

    def to_polars(self) -> Any:
        """A `polars.DataFrame`."""
        import polars

        return polars.DataFrame(self)

    def _preview(self) -> list[list[str]]:
        """The headings, then the first rows and the last."""
        if len(self) <= _SHOWN:
            rows = self.rows
        else:
            gap = ("…",) * len(self.columns)
            last = self._slice(len(self) - _SHOWN // 2, len(self))
            rows = [*self._slice(0, _SHOWN // 2), gap, *last]
        return [self.columns, *([_shown(cell) for cell in row] for row in rows)]

    def _captions(self) -> list[str]:
        count = f"{len(self):,} row{'' if len(self) == 1 else 's'}"
        first = f"{count}: {self.summary}" if self.summary else count
        return [first, *(f"note: {note}" for note in self.notes)]

    def __repr__(self) -> str:
        table = self._preview()
        widths = [max(map(len, column)) for column in zip(*table, strict=True)]
        lines = ("  ".join(map(str.ljust, row, widths)).rstrip() for row in table)
        return "\n".join([*lines, *self._captions()])

    def _repr_html_(self) -> str:
        def line(tag: str, cells: Sequence[str]) -> str:
            return "".join(f"<{tag}>{html.escape(cell)}</{tag}>" for cell in cells)

        headings, *rows = self._preview()
        body = "".join(f"<tr>{line('td', row)}</tr>" for row in rows)
        # The classes keep a notebook from taking a name between dollars for a formula.
        return (
            '<div class="tex2jax_ignore mathjax_ignore">'
            f"<table><tr>{line('th', headings)}</tr>{body}</table>"
            f"{line('p', self._captions())}</div>"
        )


def _shown(cell: object) -> str:
    text = "" if cell is None else str(cell)
    text = text if text.isprintable() else repr(text)
    return text if len(text) <= 40 else text[:39] + "…"
