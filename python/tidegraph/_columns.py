"""One column of NumPy, pandas or Polars, as the native table takes it."""

import sys
from typing import Any, NamedTuple

from ._native import Table


class Cells(NamedTuple):
    """A column on its way into a `Table`."""

    heading: str
    kind: str
    """What `values` is. For `O`, any objects. For NumPy's name of a type, such as `i8` or
    `U12`, bytes. For `table`, a table and a position in it, and for `digits` the same, of
    texts that stand for integers. For `null`, `time` and `other`, a count of such cells."""
    values: object
    ids: str | None = None
    """Arrow's name for the type that ids are to come back in."""


def is_of(data: object, module: str, name: str) -> bool:
    """A module that has not been imported has made no object."""
    return isinstance(data, getattr(sys.modules.get(module), name, ()))


def of_array(heading: str, values: Any) -> Cells:
    kind, size = values.dtype.kind, values.dtype.itemsize
    if kind in "cmMV" or values.ndim > 1:
        # As objects, some times and spans would be integers.
        return Cells(heading, "time" if kind == "M" else "other", len(values))
    if hasattr(values, "mask"):
        # Its own `tolist` would widen a narrow float.
        cells = list(values) if kind == "f" else values.tolist()
        return Cells(heading, "O", cells, _id_type(values.dtype))
    if kind not in "iubfU" or size == 0:
        return Cells(heading, "O", values.tolist(), _id_type(values.dtype))
    name = {"u": "u8", "f": f"f{min(size, 8)}", "U": f"U{size // 4}"}.get(kind, "i8")
    cells = values.astype(name, copy=False).tobytes()
    return Cells(heading, name, cells, _id_type(values.dtype))


def _id_type(dtype: Any) -> str | None:
    if dtype.kind in "iu":
        return f"{'U' if dtype.kind == 'u' else ''}Int{8 * dtype.itemsize}"
    return "LargeUtf8" if dtype.kind in "UST" else None


def _of_frame(heading: str, frame: Any, kind: str = "table") -> Cells:
    """The only column of a frame, in place."""
    return Cells(heading, kind, (Table.from_arrow(frame.__arrow_c_stream__()), 0))


def of_pandas(heading: str, values: Any) -> Cells:
    """`values` is a series or a level of an index."""
    pandas = sys.modules["pandas"]
    series = pandas.Series(values.array, dtype=values.dtype, copy=False)
    # pyarrow would force mixed objects into one type, or refuse them.
    distinct = series.cat.categories if series.dtype == "category" else series
    is_mixed = (
        distinct.dtype == object and pandas.api.types.infer_dtype(distinct) != "string"
    )
    # It would give categories that are periods as their numbers.
    is_numbered = distinct is not series and is_of(distinct, "pandas", "PeriodIndex")
    if not is_mixed and not is_numbered:
        try:
            return _of_frame(heading, series.to_frame("cells"))
        except (
            AttributeError,
            ImportError,
            NotImplementedError,
            TypeError,
            ValueError,
        ):
            pass  # There is no pyarrow, or it lacks this type.
    if is_of(series.dtype, "numpy", "dtype"):
        return of_array(heading, series.to_numpy())
    if is_of(series.dtype, "pandas", "SparseDtype"):
        return of_array(heading, series.sparse.to_dense().to_numpy())
    # Unlike the series, its array gives narrow floats as they are.
    return Cells(heading, "O", series.array)


def of_polars(series: Any) -> Cells:
    """Polars exports some of its types in ways that only it can read."""
    heading, kind = series.name, series.dtype.base_type().__name__
    if kind in ("Int128", "UInt128"):
        return _of_frame(heading, series.cast(str).to_frame(), "digits")
    if kind == "Object":
        return Cells(heading, "O", series.to_list())
    if kind == "Null":
        return Cells(heading, "null", len(series))
    if series.dtype.is_nested():
        return Cells(heading, "other", len(series))
    return _of_frame(heading, series.to_frame())
