"""Turns tables of changes, and the rows of an earlier result, into native tables."""

import os
from collections.abc import Iterable, Mapping
from typing import Any

from . import _tables
from ._columns import is_of
from ._errors import InputError
from ._native import Table


def _flat(event: Mapping[str, Any]) -> dict[str, Any]:
    """The old and the new row of a change event become columns such as `before.id`."""
    row = {key: cell for key, cell in event.items() if key not in ("before", "after")}
    for part in ("before", "after"):
        image = event.get(part)
        if isinstance(image, Mapping):
            row |= {f"{part}.{key}": cell for key, cell in image.items()}
        elif isinstance(image, str | int):
            row[part] = image
    return row


def _of_dicts(events: Iterable[Any]) -> Table | None:
    rows = []
    for event in events:
        if isinstance(event, Mapping) and set(event) - {"schema"} == {"payload"}:
            event = event["payload"]
        if event is None:
            continue
        if not isinstance(event, Mapping):
            raise InputError(f"{event!r} is no dict, as the other changes are")
        rows.append(_flat(event))
    headings = dict.fromkeys(key for row in rows for key in row)
    return _tables.table({key: [row.get(key) for row in rows] for key in headings})


def _has_dicts(frame: Any) -> bool:
    parts = [frame[part] for part in ("before", "after", "payload") if part in frame]
    return any(isinstance(cell, Mapping) for cells in parts for cell in cells)


def changes(updates: Any) -> Table | Iterable[object]:
    """A table, or else the updates as they are."""
    rows: Iterable[object] = updates
    if is_of(updates, "numpy", "ndarray"):
        return iter(rows)
    if is_of(updates, "pandas", "DataFrame") and _has_dicts(updates):
        updates = updates.to_dict("records")
    if is_of(updates, "polars", "DataFrame") and _has_dicts(updates):
        updates = updates.to_dicts()
    if isinstance(updates, list | tuple) and not all(
        isinstance(update, tuple) for update in updates[:1]
    ):
        has_dicts = any(isinstance(update, Mapping) for update in updates)
        table = _of_dicts(updates) if has_dicts else None
    else:
        table = _tables.table(updates)
    return rows if table is None else table.with_flat_events()


def previous(rows: Any) -> dict[str, Any]:
    """The setting for a path, a table, a dict from vertices to ids, or pairs of those."""
    if isinstance(rows, str | os.PathLike):
        return {"previous_file": rows}
    if isinstance(rows, Mapping) and not any(
        isinstance(cells, Iterable) for cells in rows.values()
    ):
        rows = rows.items()
    table = _tables.table(rows)
    if table is None:
        try:
            pairs = [(vertex, label) for vertex, label in rows]
        except (TypeError, ValueError):
            raise InputError(
                "`previous` takes an answer, a table, a path, or pairs of vertex and id"
            ) from None
        vertices, labels = ([pair[at] for pair in pairs] for at in range(2))
        table = _tables.table({"vertex": vertices, "label": labels})
    return {"previous_table": table}
