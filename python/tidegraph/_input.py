"""Turns what users hold into a graph, without importing any library of theirs."""

import os
import sys
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

from . import _matrices, _native, _networkx, _pandas, _rows, _tables
from ._columns import is_of
from ._errors import InputError, NoGraphError
from ._native import Table
from ._reading import HEADINGS, Reading, spelled

Path = str | os.PathLike[str]


@dataclass(frozen=True)
class Source:
    """All that makes a native graph, in a form that can be pickled."""

    edges: Table | list[Path] | Path
    """A table, files, or a state folder."""
    settings: dict[str, Any]

    def graph(self) -> _native.Graph:
        if isinstance(self.edges, Table):
            return _native.Graph.from_table(self.edges, self.settings)
        if isinstance(self.edges, list):
            return _native.Graph.from_files(self.edges, self.settings)
        return _native.Graph.from_state(self.edges, self.settings)


def _is_path(data: object) -> bool:
    return isinstance(data, str | os.PathLike)


def _edges(data: Any, reading: Reading) -> Table:
    if "scipy.sparse" in sys.modules and sys.modules["scipy.sparse"].issparse(data):
        return _matrices.of_sparse(data, reading)
    if _networkx.is_of_networkx(data):
        return _networkx.table(data, reading)
    if is_of(data, "polars", "Series") and any(
        is_of(data.dtype, "polars", kind) for kind in ("List", "Array")
    ):
        return _rows.of_rows(data.to_list(), reading)
    if is_of(data, "pandas", "Series"):
        return _pandas.of_series(data, reading)
    if is_of(data, "pandas", "DataFrame"):
        return _pandas.of_frame(data, reading)
    if isinstance(data, dict) and not (
        reading.has_ends or set(HEADINGS[:2]) <= set(data)
    ):
        raise NoGraphError(
            "a dict may hold columns or neighbors; name the columns with `source=` and "
            "`target=`, or give `[(u, v) for u in data for v in data[u]]`"
        )
    if is_of(data, "pyarrow", "Table"):
        data = _pandas.with_saved_index(data, reading)
    table = _tables.table(data)
    if table is not None:
        _matrices.doubt_headed(table, reading)
        return table
    if is_of(data, "numpy", "ndarray"):
        return _rows.of_array(
            data.A if is_of(data, "numpy", "matrix") else data, reading
        )
    if isinstance(data, Iterable) and not isinstance(data, bytes):
        return _rows.of_rows(data, reading)
    raise NoGraphError(
        f"a {type(data).__name__} is no graph; give a path, a table, an array, "
        "a sparse matrix or a list of edges"
    )


def _vertex_table(vertices: Any, settings: dict[str, Any]) -> Table | None:
    """`None` for a path, and for plain ids to which no rule for missing values applies."""
    if isinstance(vertices, bytes):
        raise NoGraphError("`vertices` is bytes; give a list of vertices, or a path")
    if _is_path(vertices) or isinstance(vertices, range):
        return None
    if is_of(vertices, "pandas", "DataFrame"):
        vertices = _pandas.with_unnamed_index(vertices)
    if hasattr(vertices, "columns") or is_of(vertices, "pyarrow", "RecordBatchReader"):
        return _tables.table(vertices)
    if "vertex_column" in settings:
        table = _tables.table(vertices)
        if table is None:
            raise InputError("`vertex_column` needs a table or a file in `vertices`")
        return table
    if "missing" in settings or "missing_values" in settings:
        return _tables.table({"vertex": list(vertices)})
    return None


def _take_vertices(settings: dict[str, Any]) -> None:
    vertices = settings["vertices"]
    table = _vertex_table(vertices, settings)
    if "vertex_column" in settings:
        headings = None if table is None else table.headings
        settings["vertex_column"] = spelled(settings["vertex_column"], headings)
    if _is_path(vertices):
        settings["vertex_file"] = settings.pop("vertices")
    elif table is not None:
        del settings["vertices"]
        settings["vertex_table"] = table
    elif not isinstance(vertices, range):
        # A pickle needs them as they are now.
        settings["vertices"] = list(vertices)


def source(data: Any, reading: Reading) -> Source:
    if "vertices" in reading.settings:
        _take_vertices(reading.settings)
    elif "vertex_column" in reading.settings:
        raise InputError("`vertex_column` needs a table or a file in `vertices`")
    if "missing_values" in reading.settings:
        marks = reading.settings["missing_values"]
        is_one = isinstance(marks, str) or not isinstance(marks, Iterable)
        reading.settings["missing_values"] = [
            str(mark) for mark in ([marks] if is_one else marks)
        ]
    paths = [data] if _is_path(data) else data
    if isinstance(paths, list | tuple) and paths and all(map(_is_path, paths)):
        return Source(list(paths), reading.native_settings(None))
    table = _edges(data, reading)
    return Source(table, reading.native_settings(table.headings))
