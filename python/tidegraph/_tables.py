"""Turns anything with headed columns into a native table, whatever its rows stand for."""

import sys
from collections.abc import Iterable
from typing import Any

from . import _columns
from ._columns import Cells, is_of
from ._errors import InputError
from ._native import Table


def table(data: Any) -> Table | None:
    """`None` if it is no table. The named levels of a pandas index come first."""
    if is_of(data, "pandas", "DataFrame"):
        return _of_pandas(data)
    if is_of(data, "polars", "LazyFrame"):
        data = data.collect()
    if is_of(data, "polars", "Series") and is_of(data.dtype, "polars", "Struct"):
        data = data.struct.unnest()
    if is_of(data, "polars", "DataFrame"):
        return Table([_columns.of_polars(series) for series in data.get_columns()])
    if is_of(data, "duckdb", "DuckDBPyRelation"):
        return _of_relation(data)
    if is_of(data, "pyarrow", "StructArray"):
        data = sys.modules["pyarrow"].chunked_array([data])
    if hasattr(data, "__arrow_c_stream__"):
        return Table.from_arrow(data.__arrow_c_stream__())
    if is_of(data, "numpy", "ndarray") and data.dtype.names and data.ndim == 1:
        return Table([_columns.of_array(name, data[name]) for name in data.dtype.names])
    if isinstance(data, dict):
        return Table([_column(str(name), cells) for name, cells in data.items()])
    return None


def _column(heading: str, cells: Any) -> Cells:
    if is_of(cells, "pandas", "Series") or is_of(cells, "pandas", "Index"):
        return _columns.of_pandas(heading, cells)
    if is_of(cells, "polars", "Series"):
        return _columns.of_polars(cells.alias(heading))
    if is_of(cells, "numpy", "ndarray") and cells.ndim > 0:
        return _columns.of_array(heading, cells)
    if isinstance(cells, str | bytes | dict | set) or not isinstance(cells, Iterable):
        raise InputError(f"{heading!r} is no column; give a list of its cells")
    return Cells(heading, "O", cells)


def _of_pandas(frame: Any) -> Table:
    columns = []
    for at, name in enumerate(frame.index.names):
        if name is None:
            continue
        level = frame.index.get_level_values(at)
        # `set_index(drop=False)` leaves a column in both places.
        twins = (cells for heading, cells in frame.items() if heading == name)
        if not any(level.equals(sys.modules["pandas"].Index(twin)) for twin in twins):
            columns.append(_column(str(name), level))
    columns += [_column(str(name), cells) for name, cells in frame.items()]
    return Table(columns)


def _of_relation(relation: Any) -> Table:
    """DuckDB exports a large UHUGEINT as a negative number, and a BIGNUM as bytes."""
    headings, wide = relation.columns, ("UHUGEINT", "BIGNUM", "VARINT")
    digits = {at for at, kind in enumerate(relation.types) if str(kind) in wide}
    if digits:
        casts = ("::VARCHAR" if at in digits else "" for at in range(len(headings)))
        picks = (f"#{at + 1}{cast} AS c{at}" for at, cast in enumerate(casts))
        relation = relation.project(", ".join(picks))
    read = Table.from_arrow(relation.__arrow_c_stream__())
    return Table(
        [
            Cells(heading, "digits" if at in digits else "table", (read, at))
            for at, heading in enumerate(headings)
        ]
    )
