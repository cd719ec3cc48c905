"""Lists and arrays with an edge in each row."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from . import _columns, _matrices
from ._columns import Cells, is_of
from ._errors import InputError
from ._native import Table
from ._reading import HEADINGS, Reading

# Dicts with more keys than this map vertices, and are no records.
_MOST_KEYS = 1024


def of_array(array: Any, reading: Reading) -> Table:
    if array.ndim == 1 and array.dtype.kind == "O":
        return of_rows(array, reading)
    if array.shape == (0,):
        array = array.reshape(0, 2)
    width = array.shape[1] if array.ndim == 2 else 0
    if width not in (2, 3) and not (width > 3 and reading.has_ends):
        raise InputError(
            f"the array has the shape {array.shape}; give one with an edge in each row: "
            "source, target and perhaps weight, as `array.T` may be, "
            "or `scipy.sparse.coo_array(array)` for a matrix"
        )
    if array.dtype.kind == "b" and not reading.has_ends:
        raise InputError(
            "an array of booleans is more likely a matrix than a list of edges; "
            "give `scipy.sparse.coo_array(array)`, or `source=0, target=1`"
        )
    headings = reading.positional_headings(width)
    table = Table(
        [_columns.of_array(*pair) for pair in zip(headings, array.T, strict=True)]
    )
    _doubt_layout(table, reading)
    return table


def _doubt_layout(table: Table, reading: Reading) -> None:
    """A few small arrays are as well a matrix, or have an edge in each column."""
    _matrices.doubt_square(table, reading)
    if reading.picks or (len(table), len(table.headings)) != (2, 3):
        return
    if all(isinstance(cell, int | str) for cell in table.head(2, 2)):
        reading.notes.append(
            "each of the two rows is taken for an edge and its weight; give the "
            "transpose if they are the sources and the targets, or `source=0, target=1`"
        )


def _as_tuple(edge: Any) -> tuple[Any, ...]:
    """It is empty for what is no edge."""
    if isinstance(edge, str | bytes | bytearray | Mapping) or not isinstance(
        edge, Iterable
    ):
        return ()
    # A set has no order by which to tell a weight from an end.
    if isinstance(edge, set | frozenset) and len(edge) != 2:
        return ()
    return tuple(edge)


def _has_texts(vertices: object) -> bool:
    return isinstance(vertices, list) and any(
        isinstance(name, str) for name in vertices
    )


def of_rows(edges: Any, reading: Reading) -> Table:
    given = list(edges)
    first = given[0] if given else (None, None)
    if not given and _has_texts(reading.settings.get("vertices")):
        return Table([Cells(heading, "O", [], "LargeUtf8") for heading in HEADINGS[:2]])
    if isinstance(first, Mapping):
        return _of_records(given)
    rows = [edge if type(edge) is tuple else _as_tuple(edge) for edge in given]
    width = len(rows[0]) if rows else 2
    is_index = is_of(edges, "pandas", "MultiIndex")
    fields = edges.names if is_index else getattr(first, "_fields", ())
    headings = _headings(fields, width, reading)
    fits = width in (2, 3) or width > 3 and (reading.has_ends or bool(fields))
    if not fits or any(len(row) != width for row in rows):
        raise InputError(
            "every edge needs the same cells; give (source, target), "
            "or (source, target, weight)"
        )
    columns = [[row[at] for row in rows] for at in range(width)]
    if width == 3 and isinstance(columns[2][0], dict):
        weights = _weights(columns.pop(), reading)
        headings.pop()
        if weights:
            columns.append(weights)
            headings.append(str(reading.picks.get("weight", "weight")))
    table = Table(
        [
            Cells(heading, "O", cells)
            for heading, cells in zip(headings, columns, strict=True)
        ]
    )
    if not isinstance(first, tuple):
        _doubt_layout(table, reading)
    return table


def _weights(attributes: list[Any], reading: Reading) -> list[Any]:
    """From a dict for each edge. As in NetworkX, an edge without a weight weighs 1.

    It is empty if none has one.
    """
    if not isinstance(reading.picks.get("weight", ""), str):
        raise InputError("these edges have attributes; give `weight=` the name of one")
    name = reading.picks.get("weight", "weight")
    dicts = [own for own in attributes if isinstance(own, Mapping)]
    if dicts and not any(name in own for own in dicts):
        if "weight" in reading.picks:
            raise InputError(f"no edge has the attribute {name!r}; correct `weight=`")
        return []
    return [own.get(name, 1) if isinstance(own, Mapping) else own for own in attributes]


def _headings(fields: Sequence[Any], width: int, reading: Reading) -> list[str]:
    """Named tuples go by position, unless their fields say that this would be wrong."""
    names = [str(name) for name in fields]
    if width < 2 or len(names) != width or None in fields:
        return reading.positional_headings(width)
    lowered = [name.lower() for name in names]
    is_misplaced = lowered[0] in (
        "index",
        "weight",
        "target",
        "dst",
        "dest",
        "destination",
        "to",
    ) or lowered[1:2] in (["weight"], ["source"], ["src"])
    is_picked = any(name in names and name not in HEADINGS for name in reading.picked())
    if width > 3 or is_misplaced or is_picked:
        return names
    return reading.positional_headings(width)


def _of_records(records: list[Any]) -> Table:
    """Each is a dict, whose keys are the headings. A key that one lacks is a null."""
    if not all(isinstance(record, Mapping) for record in records):
        raise InputError("every edge needs the same cells; give only dicts, or none")
    keys = dict.fromkeys(key for record in records for key in record)
    if any(not isinstance(key, str) for key in keys) or len(keys) > _MOST_KEYS:
        raise InputError(
            "the keys of these dicts are no headings; give (source, target) for each edge"
        )
    return Table(
        [Cells(key, "O", [record.get(key) for record in records]) for key in keys]
    )
