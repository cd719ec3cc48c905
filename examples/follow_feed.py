"""Keeps a SQLite table of clusters current from a feed of Debezium's events.

    python follow_feed.py PAIRS FEED STATE DATABASE

It may be killed at any moment. Started again, it neither misses nor doubles a batch.
"""

import itertools
import json
import sqlite3
import sys
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

import tidegraph

Rows = Iterable[tuple[Any, ...]]

SCHEMA = """
CREATE TABLE IF NOT EXISTS clusters (record TEXT PRIMARY KEY, cluster INTEGER NOT NULL);
CREATE TABLE IF NOT EXISTS progress (one INTEGER PRIMARY KEY, batch INTEGER NOT NULL);
"""


def open_clusters(pairs: Path, state: Path) -> tidegraph.Live:
    if (state / "graph.snapshot").exists():
        return tidegraph.Graph.from_state(state).live_connected_components()
    graph = tidegraph.Graph(
        pairs, source="left", target="right", weight="score", min_weight=0.8, ids="text"
    )
    return graph.live_connected_components(stable_ids=True, state=state)


def store(database: sqlite3.Connection, batch: int, removed: Rows, added: Rows) -> None:
    """The rows and their batch's number go in together, or not at all."""
    with database:
        database.executemany(
            "DELETE FROM clusters WHERE record = ? AND cluster = ?", removed
        )
        database.executemany("INSERT INTO clusters VALUES (?, ?)", added)
        database.execute("REPLACE INTO progress VALUES (1, ?)", [batch])
    print("stored batch", batch, flush=True)


def transactions(feed: Path, after: str | None) -> Iterator[tuple[str, list[Any]]]:
    """The events of each of the source's transactions, from behind this one on."""
    with feed.open(encoding="utf-8") as lines:
        events = filter(None, map(json.loads, lines))
        groups = itertools.groupby(events, lambda event: str(event["source"]["txId"]))
        if after is not None and all(token != after for token, _ in groups):
            sys.exit(f"{feed} no longer has the transaction {after}")
        for token, group in groups:
            yield token, list(group)


def main(pairs: Path, feed: Path, state: Path, table: Path) -> None:
    database = sqlite3.connect(table)
    database.executescript(SCHEMA)
    with open_clusters(pairs, state) as live:
        # The reader asks for what it has missed.
        stored = database.execute("SELECT batch FROM progress").fetchone()
        if stored is None:
            store(database, live.batch, [], live.rows())
        else:
            for changes in live.changes_since(stored[0]):
                store(database, changes.batch, changes.removed, changes.added)
        # The sender goes on from the last token.
        for token, events in transactions(feed, after=live.token):
            changes = live.apply(events, token=token)
            store(database, changes.batch, changes.removed, changes.added)
    database.close()


if __name__ == "__main__":
    if len(sys.argv) != 5:
        sys.exit(__doc__)
    main(*map(Path, sys.argv[1:]))
