"""Turns what users hold into a graph, without importing any library of theirs."""

import os
import sys
from collections.abc import Iterable, Mapping
from typing import Any

from . import _native
from ._native import InputError, Table

Column = str | int | list[str | int] | tuple[str | int, ...]

# A heading, NumPy's name for the kind of values, those, and Arrow's for the type of ids.
_Cells = tuple[str, str, object, str | None]

_HEADINGS = ("source", "target", "weight")


def _is_of(data: object, module: str, name: str) -> bool:
    """A module that has not been imported has made no object."""
    return module in sys.modules and isinstance(
        data, getattr(sys.modules[module], name)
    )


def _is_path(data: object) -> bool:
    return isinstance(data, str | os.PathLike)


def _parts(column: Column) -> list[str | int]:
    return list(column) if isinstance(column, list | tuple) else [column]


def _spelled(column: Column, headings: list[str] | None) -> str:
    """As --columns has it, where a number is a position from 1."""

    def part(name: str | int) -> str:
        if headings is not None and str(name) in headings:
            return str(headings.index(str(name)) + 1)
        return name if isinstance(name, str) else str(name + 1)

    return "+".join(map(part, _parts(column)))


def _with_columns(
    settings: dict[str, Any], picks: Mapping[str, Column], headings: list[str] | None
) -> dict[str, Any]:
    spelled = {role: _spelled(column, headings) for role, column in picks.items()}
    if ("source" in spelled) != ("target" in spelled):
        raise InputError("source and target go together; give both, or neither")
    ends = [spelled.pop(role) for role in ("source", "target") if role in spelled]
    return settings | spelled | ({"columns": ends} if ends else {})


def _array_column(heading: str, values: Any) -> _Cells:
    kind, size = values.dtype.kind, values.dtype.itemsize
    if kind not in "iubfU" or hasattr(values, "mask"):
        cells = values.astype(str) if kind == "S" else values
        return heading, "O", cells.tolist(), _id_type(values.dtype)
    wide = {"u": "u8", "f": "f4" if size <= 4 else "f8", "U": f"U{size // 4}"}
    name = wide.get(kind, "i8")
    return (
        heading,
        name,
        values.astype(name, copy=False).tobytes(),
        _id_type(values.dtype),
    )


def _id_type(dtype: Any) -> str | None:
    """Arrow's name for it."""
    if dtype.kind in "iu":
        return f"{'U' if dtype.kind == 'u' else ''}Int{8 * dtype.itemsize}"
    return "LargeUtf8" if dtype.kind in "UST" else None


def _of_array(array: Any) -> Table:
    if array.dtype.names and array.ndim == 1:
        columns = [_array_column(name, array[name]) for name in array.dtype.names]
        return Table.from_columns(columns)
    if array.shape == (0,):
        array = array.reshape(0, 2)
    if array.ndim != 2 or array.shape[1] not in (2, 3):
        raise InputError(
            f"the array has the shape {array.shape}; give one with an edge in each row: "
            "source, target and perhaps weight"
        )
    columns = [
        _array_column(_HEADINGS[at], array[:, at]) for at in range(array.shape[1])
    ]
    return Table.from_columns(columns)


def _of_matrix(matrix: Any, settings: dict[str, Any]) -> Table:
    """An entry in row i and column j is an edge from i to j, even a stored zero."""
    if matrix.ndim != 2:
        raise InputError("a sparse vector is no graph; give a matrix")
    rows, columns = matrix.shape
    if rows != columns or "bipartite" in settings:
        sides = [f"r{row}" for row in range(rows)] + [f"c{at}" for at in range(columns)]
        settings.update(
            bipartite=True, vertices=[*settings.get("vertices", ()), *sides]
        )
    else:
        settings["numbered_vertices"] = rows
    # Entries in one place add up, as they do for SciPy.
    entries = matrix.tocsr().tocoo()
    values = abs(entries.data) if entries.dtype.kind == "c" else entries.data
    cells = zip(_HEADINGS, (entries.row, entries.col, values), strict=True)
    # The type of its indexes is SciPy's own affair.
    return Table.from_columns([(*_array_column(*column)[:3], None) for column in cells])


def _as_tuple(edge: object) -> tuple[Any, ...]:
    if isinstance(edge, str | bytes | Mapping) or not isinstance(edge, Iterable):
        return ()
    return tuple(edge)


def _of_rows(edges: Iterable[Any]) -> Table:
    rows = [edge if type(edge) is tuple else _as_tuple(edge) for edge in edges]
    width = len(rows[0]) if rows else 2
    if width not in (2, 3) or any(len(row) != width for row in rows):
        raise InputError(
            "every edge needs the same cells; give (source, target), "
            "or (source, target, weight)"
        )
    return Table.from_columns(
        [(_HEADINGS[at], "O", [row[at] for row in rows], None) for at in range(width)]
    )


def _of_frame(frame: Any, picks: Mapping[str, Column]) -> Table:
    named = [part for column in picks.values() for part in _parts(column)]
    if not picks and list(frame.columns) in ([0, 1], [0, 1, 2]):
        # As in a file without a header.
        frame = frame.set_axis(_HEADINGS[: frame.shape[1]], axis=1)
    elif "source" in picks and all(name in frame.columns for name in named):
        needed = [name in named or str(name).lower() == "weight" for name in frame]
        frame = frame.loc[:, needed].reset_index(drop=True)
    if not any(frame.index.names):
        frame = frame.reset_index(drop=True)
    try:
        stream = frame.rename(columns=str).__arrow_c_stream__()
    except (AttributeError, ImportError, OverflowError, TypeError, ValueError):
        # There is no pyarrow, or a column of mixed objects, which may not even be read.
        frame = frame.reset_index() if any(frame.index.names) else frame
        columns = [_frame_column(str(name), cells) for name, cells in frame.items()]
        return Table.from_columns(columns)
    return Table.from_arrow(stream)


def _frame_column(heading: str, cells: Any) -> _Cells:
    if _is_of(cells.dtype, "numpy", "dtype") and cells.dtype.kind != "O":
        return _array_column(heading, cells.to_numpy())
    return heading, "O", cells.astype(object).where(cells.notna(), None).tolist(), None


def _table(data: Any, picks: Mapping[str, Column], settings: dict[str, Any]) -> Table:
    if _is_of(data, "pandas", "DataFrame"):
        return _of_frame(data, picks)
    if _is_of(data, "polars", "LazyFrame"):
        data = data.collect()
    if hasattr(data, "__arrow_c_stream__"):
        return Table.from_arrow(data.__arrow_c_stream__())
    if _is_of(data, "numpy", "ndarray"):
        return _of_array(data.A if _is_of(data, "numpy", "matrix") else data)
    if "scipy.sparse" in sys.modules and sys.modules["scipy.sparse"].issparse(data):
        return _of_matrix(data, settings)
    if isinstance(data, Iterable) and not isinstance(data, dict | bytes):
        return _of_rows(data)
    raise TypeError(
        f"a {type(data).__name__} is no graph; give a path, a table, an array, "
        "a sparse matrix or a list of edges"
    )


def graph(
    data: Any, picks: Mapping[str, Column], settings: dict[str, Any]
) -> _native.Graph:
    """`picks` has the columns that were given, of source, target and weight."""
    if _is_path(settings.get("vertices")):
        settings["vertex_file"] = settings.pop("vertices")
    paths = [data] if _is_path(data) else data
    if isinstance(paths, list | tuple) and paths and all(map(_is_path, paths)):
        return _native.Graph.from_files(paths, _with_columns(settings, picks, None))
    table = _table(data, picks, settings)
    return _native.Graph.from_table(
        table, _with_columns(settings, picks, table.headings)
    )
