"""A graph, and how it is read."""

import copy
import json
from collections.abc import Iterable
from typing import Any, Literal

from . import _input
from ._answer import Vertex
from ._progress import Progress, reporting
from ._questions import Path, Questions
from ._reading import Column, Reading


class Graph(Questions):
    """Edges, and the questions to ask of them.

    `data` is a path or a list of paths; anything with `__arrow_c_stream__`, such as a
    pandas or Polars frame; a NumPy array or a list with an edge in each row; a SciPy
    sparse matrix, whose rows all count as vertices; or a NetworkX graph. Files are read
    for each question, unless the graph is `load`ed.

    Args:
        source, target: The columns of the ends, by heading or by position from 0. A list
            of columns makes an end of several, joined by `/`. Without them they are
            guessed, and each answer's `notes` and a `GuessWarning` say how.
        weight: The column of the weights. Without it, the one headed `weight`.
        min_weight, max_weight: Drop lighter or heavier edges, and keep their vertices.
        workers: The number of threads. Without it, every core.
        vertices: Vertices that exist even without an edge, or a file or table of them.
        vertex_column: The column of that file or table, as `source` gives one.
        undirected: Add the reverse of each edge.
        multigraph: Make each row an edge of its own.
        bipartite: Keep sources and targets apart, as `r…` and `c…`.
        missing: What a row with a null for an end does: it is an `"error"`, declares
            the `"lone"` other end, or is `"skip"`ped.
        missing_values: Marks of your own for a missing end, such as `[-1]`.
        skip_bad_lines: Skip bad rows, and count them in the statistics.
        verified: Check each answer by an independent method.
        audited: Add `audit` to the statistics.
        progress: Whether work of over a second shows a line on standard error, or a
            function to call with its words. Without it, only in a terminal or a notebook.
        format, header, delimiter, decimal_mark, encoding, ids, marked_rows: For files, as
            the command's flags of these names.
    """

    def __init__(
        self,
        data: Any,
        source: Column | None = None,
        target: Column | None = None,
        weight: str | int | None = None,
        *,
        min_weight: float | None = None,
        max_weight: float | None = None,
        workers: int | None = None,
        vertices: Any = None,
        vertex_column: Column | None = None,
        undirected: bool = False,
        multigraph: bool = False,
        bipartite: bool = False,
        missing: Literal["error", "lone", "skip", "name"] | None = None,
        missing_values: Vertex | Iterable[Vertex] | None = None,
        skip_bad_lines: bool = False,
        verified: bool = False,
        audited: bool = False,
        progress: Progress = None,
        format: str | None = None,
        header: bool | None = None,
        delimiter: str | None = None,
        decimal_mark: str | None = None,
        encoding: str | None = None,
        ids: Literal["auto", "text"] | None = None,
        marked_rows: Literal["comments", "data"] | None = None,
    ) -> None:
        picks = _given(source=source, target=target, weight=weight)
        settings = _given(
            min_weight=min_weight,
            max_weight=max_weight,
            workers=workers,
            vertices=vertices,
            vertex_column=vertex_column,
            undirected=undirected or None,
            multigraph=multigraph or None,
            bipartite=bipartite or None,
            missing=missing,
            missing_values=missing_values,
            skip_bad_lines=skip_bad_lines or None,
            verified=verified or None,
            audited=audited or None,
            format=format,
            header=header,
            delimiter=delimiter,
            decimal_mark=decimal_mark,
            encoding=encoding,
            ids=ids,
            marked_rows=marked_rows,
        )
        reading = Reading(picks, settings)
        self._open(_input.source(data, reading), reading.notes, progress)

    def _open(
        self, source: _input.Source, notes: list[str], progress: Progress
    ) -> None:
        self._source: _input.Source | None = source
        self._native = source.graph()
        self._notes = notes
        self._progress = progress

    @classmethod
    def from_state(
        cls, folder: Path, *, workers: int | None = None, progress: Progress = None
    ) -> "Graph":
        """The graph in a state folder. It takes the `live_` question that made it."""
        graph = cls.__new__(cls)
        graph._open(_input.Source(folder, _given(workers=workers)), [], progress)
        return graph

    def load(self, *, weights: bool = True) -> "Graph":
        """The same graph, read once for several questions, at 16 bytes an edge."""
        graph = copy.copy(self)
        with reporting(self._progress) as report:
            graph._native, doubts = self._native.load(weights, report)
        graph._source = None
        self._warn(doubts)
        return graph

    def describe(self) -> dict[str, Any]:
        """Its counts of vertices, edges, loops, repeats and degrees."""
        with reporting(self._progress) as report:
            counts, doubts = self._native.describe(report)
        self._warn(doubts)
        return dict(json.loads(counts))

    def convert(self, path: Path) -> None:
        """Writes it in the format that the file's name suggests."""
        with reporting(self._progress) as report:
            doubts = self._native.convert(path, report)
        self._warn(doubts)

    def __copy__(self) -> "Graph":
        graph = type(self).__new__(type(self))
        vars(graph).update(vars(self))
        return graph

    def __deepcopy__(self, memo: object) -> "Graph":
        """Nothing changes a graph, so its copy shares the edges."""
        return copy.copy(self)

    def __getstate__(self) -> dict[str, Any]:
        if self._source is None:
            raise TypeError(
                "a loaded graph cannot be pickled; pickle the one that it came from"
            )
        return {name: value for name, value in vars(self).items() if name != "_native"}

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state)
        self._native = state["_source"].graph()


def _given(**settings: Any) -> dict[str, Any]:
    return {name: value for name, value in settings.items() if value is not None}
