"""Sparse matrices, and dense ones that could be taken for lists of edges."""

import itertools
from typing import Any

from . import _columns
from ._errors import InputError
from ._native import Table
from ._reading import HEADINGS, Reading

# The rows and columns by which a dense matrix is known.
_CORNER = 32

_MEND = (
    "give `scipy.sparse.coo_array(matrix)` for a matrix, "
    "or `source=0, target=1` if each row is an edge"
)


def of_sparse(matrix: Any, reading: Reading) -> Table:
    """An entry in row i and column j is an edge from i to j, even a stored zero."""
    if matrix.ndim != 2:
        raise InputError(
            f"an array of the shape {matrix.shape} is no graph; give a matrix"
        )
    # SciPy sorts and sums in place, and the matrix is the caller's.
    entries = matrix.tocsr(copy=True)
    entries.sum_duplicates()
    if matrix.format in ("bsr", "dia"):
        # These fill their blocks and diagonals up with zeros.
        entries.eliminate_zeros()
    entries = entries.tocoo(copy=False)

    settings, (rows, columns) = reading.settings, matrix.shape
    if rows != columns or "bipartite" in settings:
        sides = [f"r{row}" for row in range(rows)] + [f"c{at}" for at in range(columns)]
        settings.update(
            bipartite=True, vertices=[*settings.get("vertices", ()), *sides]
        )
    else:
        settings["numbered_vertices"] = rows
    values = abs(entries.data) if entries.dtype.kind == "c" else entries.data
    cells = zip(HEADINGS, (entries.row, entries.col, values), strict=True)
    # The type of its indexes is SciPy's own affair.
    return Table([_columns.of_array(*column)._replace(ids=None) for column in cells])


def _numbers(table: Table, first: int = 0) -> list[list[float]] | None:
    """The top of each column from the `first` on, if they hold only numbers."""
    end = min(len(table.headings), first + _CORNER)
    columns = [table.head(at, _CORNER) for at in range(first, end)]
    cells = itertools.chain.from_iterable(columns)
    return None if any(isinstance(cell, str) for cell in cells) else columns


def doubt_square(table: Table, reading: Reading) -> None:
    """Refuses a table that is more likely an adjacency matrix, and notes one that may be."""
    size = len(table)
    if reading.has_ends or size != len(table.headings) or size < 2:
        return
    columns = _numbers(table)
    if columns is None:
        return
    is_binary = all(cell in (0, 1) for column in columns for cell in column)
    diagonal = {column[at] for at, column in enumerate(columns)}
    is_symmetric = columns == [list(row) for row in zip(*columns, strict=True)]
    is_likely = is_binary or diagonal == {0} or is_symmetric and len(diagonal) == 1
    if size > 2 and is_likely or size > 3 and is_symmetric:
        raise InputError(
            f"these {size} by {size} numbers look like an adjacency matrix; {_MEND}"
        )
    # Both readings of a plain 2-cycle are the same graph.
    is_possible = is_binary or diagonal == {0} or size == 3 and is_symmetric
    if is_possible and columns != [[0, 1], [1, 0]]:
        reading.notes.append(
            f"each row is taken for an edge, not for a vertex; {_MEND}"
        )


def doubt_headed(table: Table, reading: Reading) -> None:
    """The same for a table with headings, whose first column may repeat them."""
    headings = table.headings
    if reading.has_ends or {"source", "src", "from"} & set(map(str.lower, headings)):
        return
    has_labels = (
        len(table) == len(headings) - 1 > 1
        and _numbers(table, 1) is not None
        and set(map(str, table.head(0, len(table)))) == set(headings[1:])
    )
    if has_labels:
        raise InputError(
            "the table looks like an adjacency matrix, since its first column repeats "
            "its headings; unpivot it, or if each row is an edge, name its ends with "
            "`source=` and `target=`"
        )
    if "weight" not in headings and len(headings) > 2:
        doubt_square(table, reading)
