"""Finds the edges in a pandas frame or series, whose ends may be in the index."""

import re
import sys
from collections.abc import Iterable
from typing import Any

from . import _matrices, _rows, _tables
from ._columns import is_of
from ._errors import InputError
from ._native import Table
from ._reading import HEADINGS, Reading

_DIRECTIONS = ("directed", "undirected", "mutual")
# Words in the heading of a column that refers to the index.
_REFERENCES = {"parent", "manager", "boss", "reports", "next", "prev", "ref", "reply"}
# The rows by which the library tells what a column holds.
_SAMPLE = 200


def of_frame(frame: Any, reading: Reading) -> Table:
    is_headed = list(frame.columns) not in ([0, 1], [0, 1, 2])
    if reading.has_ends:
        frame = _without_unread(frame, reading.picked())
    elif not set(HEADINGS[:2]) <= {str(name).lower() for name in frame.columns}:
        if is_headed or not _numbers_rows(frame.index):
            _refuse_matrix(frame)
        if is_headed or frame.index.nlevels > 1 and not _has_ends(frame):
            frame = _with_ends_from_index(frame, reading)
        elif not reading.picks:
            # As in a file without a header.
            frame = frame.set_axis(HEADINGS[: frame.shape[1]], axis=1)
    if not reading.has_ends and _names_rows(frame):
        index = frame.index.to_frame(index=False)
        frame = sys.modules["pandas"].concat(
            [frame.reset_index(drop=True), index], axis=1
        )
    table = _tables.table(frame)
    assert table is not None
    reading.index_levels = len(table.headings) - frame.shape[1]
    if is_headed or reading.index_levels:
        _matrices.doubt_headed(table, reading)
    else:
        _matrices.doubt_square(table, reading)
    return table


def of_series(series: Any, reading: Reading) -> Table:
    """Each value is an edge, a target for its label, or a weight for its two labels."""
    if series.index.nlevels == 1:
        first = series.iloc[0] if len(series) else ()
        if isinstance(first, Iterable) and not isinstance(first, str | bytes):
            if not isinstance(first, tuple | dict) and not _numbers_rows(series.index):
                raise InputError(
                    "a series of lists may hold neighbors or edges; "
                    "give `series.explode()` for the one, or `list(series)` for the other"
                )
            return _rows.of_rows(series, reading)
        if _numbers_rows(series.index):
            raise InputError(
                "a series of single values has only one end of each edge; "
                "give a frame, or put the sources in its index"
            )
        heading = "target" if series.name is None else series.name
        return of_frame(series.to_frame(heading), reading)
    has_numbers = series.dtype.kind in "biuf"
    if has_numbers and "min_weight" not in reading.settings and (series == 0).any():
        reading.notes.append(
            "a pair whose value is 0 or False is an edge too; "
            "`series[series != 0]` drops those"
        )
    is_weight = series.name is None and has_numbers
    return of_frame(
        series.to_frame("weight" if is_weight else str(series.name)), reading
    )


def with_saved_index(table: Any, reading: Reading) -> Any:
    """An Arrow table with the index that it kept of a frame: last, or only as a range."""
    levels = (table.schema.pandas_metadata or {}).get("index_columns", [])
    for level in levels:
        if isinstance(level, dict) and level["name"] is not None:
            ids = range(level["start"], level["stop"], level["step"])
            if len(ids) == len(table) and str(level["name"]) not in table.column_names:
                table = table.append_column(str(level["name"]), [list(ids)])
    named = [
        level
        for level in levels
        if level in table.column_names and not level.startswith("__index_level_")
    ]
    if len(named) < 2 or reading.picks:
        return table
    return table.select(
        named + [name for name in table.column_names if name not in named]
    )


def with_unnamed_index(frame: Any) -> Any:
    """A table of vertices with an index that may hold their ids as its last column."""
    index = frame.index
    if index.nlevels > 1 or index.name is not None or _numbers_rows(index):
        return frame
    return frame if "index" in frame else frame.assign(index=index)


def _names_rows(frame: Any) -> bool:
    """Whether a single index with a name stands beside two columns that may be the ends."""
    index = frame.index
    is_own = index.nlevels == 1 and index.name is not None and index.name not in frame
    if not is_own or not _has_ends(frame):
        return False
    return not set(re.findall("[a-z]+", str(frame.columns[0]).lower())) & _REFERENCES


def _numbers_rows(index: Any) -> bool:
    """Whether it is the index that a frame gets when it is given none."""
    if index.nlevels > 1 or index.name is not None:
        return False
    return bool(index.equals(sys.modules["pandas"].RangeIndex(len(index))))


def _without_unread(frame: Any, picked: list[str | int]) -> Any:
    """Drops the columns of objects that cannot matter, since those would be copied."""
    # A picked column goes before a level of the same name.
    levels = [
        None if name in picked and name in frame else name for name in frame.index.names
    ]
    frame = frame.set_axis(frame.index.set_names(levels), axis=0)
    if not all(name in frame.columns or name in levels for name in picked):
        return frame

    def may_matter(name: object, cells: Any) -> bool:
        if cells.dtype != object or name in picked or "weight" in str(name).lower():
            return True
        texts = (cell for cell in cells.iloc[:_SAMPLE] if isinstance(cell, str))
        return any(text.lower() in _DIRECTIONS for text in texts)

    kept = [may_matter(name, cells) for name, cells in frame.items()]
    return frame if all(kept) else frame.loc[:, kept]


def _refuse_matrix(frame: Any) -> None:
    """Refuses a frame of numbers with the same labels on both axes, or a pivot table."""
    if frame.empty or any(dtype.kind not in "biuf" for dtype in frame.dtypes):
        return
    rows, columns = frame.axes
    is_square = len(rows) == len(columns) and set(map(str, rows)) == set(
        map(str, columns)
    )
    is_pivoted = columns.name is not None and rows.name is not None
    if is_square and len(rows) > 1 or is_pivoted:
        raise InputError(
            "the frame looks like a matrix, with vertices for its rows and columns; "
            "give `frame.stack()[lambda entries: entries != 0].dropna()`, "
            "or if each row is an edge, name its ends with `source=` and `target=`"
        )


def _may_hold_ends(name: object, cells: Any) -> bool:
    """Scores, flags and weights do not."""
    if str(name).lower() == "weight":
        return False
    if cells.dtype.kind not in "biuf":
        return True
    sample = cells.iloc[:_SAMPLE].dropna().astype(float)
    return bool((sample % 1 == 0).all() and not sample.between(0, 1).all())


def _has_ends(frame: Any) -> bool:
    return sum(_may_hold_ends(name, cells) for name, cells in frame.items()) >= 2


def _with_ends_from_index(frame: Any, reading: Reading) -> Any:
    """Names the levels that have no name, if the ends can be nowhere else."""
    index = frame.index
    if index.dtype.kind == "m" or is_of(index, "pandas", "IntervalIndex"):
        # These are no ids, and the library cannot tell.
        return frame.rename_axis(index=None)
    if None not in index.names or _numbers_rows(index):
        return frame
    if index.nlevels == 1:
        others = [name for name in frame.columns if str(name).lower() != "weight"]
        if len(others) != 1 and others[:1] != ["target"]:
            return frame
        reading.notes.append(
            "the sources are taken from the index; "
            "name it, and pick the ends with `source=` and `target=`"
        )
        return frame.rename_axis(index="index" if "source" in frame else "source")
    mend = "name its levels, and pick the ends with `source=` and `target=`"
    if _has_ends(frame):
        reading.notes.append(f"the index has no names, so it is not read; {mend}")
        return frame
    if index.nlevels > 2:
        raise InputError(f"the ends may be in the index, which has no names; {mend}")
    reading.notes.append(
        f"edges run from the index's first level to its second; {mend}"
    )
    reading.picks.update(source="level_0", target="level_1")
    return frame.rename_axis(index=["level_0", "level_1"])
