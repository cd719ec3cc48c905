"""Tables of changes, tokens, missed batches and lasting ids."""

import json
import pathlib
import pickle
import random
import sqlite3
import subprocess
import sys
import time

import networkx as nx
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
import tidegraph

RECIPE = pathlib.Path(__file__).parents[2] / "examples/follow_feed.py"
COLUMNS = {"dst": [3, 4, 9], "op": ["delete", "insert", "d"], "src": [2, 3, 8]}


def path():
    return tidegraph.Graph({"src": [1, 2], "dst": [2, 3]}, source="src", target="dst")


def event(before, after):
    rows = [
        ends and {"id": 1, "src": ends[0], "dst": ends[1]} for ends in (before, after)
    ]
    op = "c" if before is None else "d" if after is None else "u"
    return {"before": rows[0], "after": rows[1], "op": op, "source": {"txId": 5}}


EVENTS = [event((2, 3), None), event(None, (3, 4)), event((8, 9), None)]


@pytest.mark.parametrize(
    "table",
    [
        COLUMNS,
        pd.DataFrame(COLUMNS),
        pl.DataFrame(COLUMNS),
        pa.table(COLUMNS),
        pd.DataFrame(COLUMNS).to_dict("records"),
        pl.DataFrame({"src": [2, 3, 8], "dst": [3, 4, 9], "diff": [-1, 1, -1]}),
        pd.DataFrame(
            {"src": [2, 3, 8], "dst": [3, 4, 9], "__deleted": [True, False, True]}
        ),
        EVENTS,
        [{"schema": {}, "payload": one} for one in EVENTS] + [None],
        pa.Table.from_pylist(EVENTS),
        pl.DataFrame(EVENTS),
        pd.DataFrame(EVENTS),
    ],
)
def test_a_table_does_what_its_tuples_do(table):
    with path().live_connected_components() as live:
        changes = live.apply(table, token=7)
        assert (changes.batch, changes.token, live.token) == (1, "7", "7")
    with path().live_connected_components() as live:
        assert live.apply([("-", 2, 3), ("+", 3, 4), ("-", 8, 9)]) == changes
    assert (changes.added.rows, changes.absent) == ([(3, 3), (4, 3)], [2])


@pytest.mark.parametrize(
    ("table", "words"),
    [
        ({"src": [5, 6], "dst": [6, 7], "op": ["add", "merge"]}, "row 2.*op_column"),
        ({"src": [5, 6], "dst": [6, None], "op": ["add", "add"]}, "row 2.*missing"),
        ({"src": ["5", "x"], "dst": ["6", "7"]}, "x"),
        ([event(None, (5, 6)), {"before": {"id": 1}, "op": "d"}], "REPLICA IDENTITY"),
    ],
)
def test_a_bad_row_refuses_the_whole_table(table, words):
    with path().live_connected_components() as live:
        with pytest.raises(tidegraph.InputError, match=words):
            live.apply(table, token="t")
        assert (live.batch, live.token, len(live.rows())) == (0, None, 3)


def test_a_column_of_another_name_says_what_rows_do():
    table = pl.DataFrame({"src": [1], "dst": [2], "is_deleted": [True]})
    with path().live_bridges(keep_vertices=True) as live:
        with pytest.warns(tidegraph.GuessWarning, match="op_column"):
            assert live.apply(table).removed.rows == []
        assert live.apply(table, op_column="is_deleted").removed.rows == [(1, 2)]
        assert live.apply(table.clear()).batch == 3


def test_a_reader_asks_for_what_it_missed(tmp_path):
    options = {"state": tmp_path / "s", "stable_ids": True, "keep_batches": 2}
    with path().live_connected_components(**options) as live:
        batches = [live.apply([("+", 7 + at, 8 + at)], f"t{at}") for at in range(3)]
    with tidegraph.Graph.from_state(tmp_path / "s").live_connected_components() as live:
        missed = live.changes_since(1)
        assert missed == batches[1:] == pickle.loads(pickle.dumps(missed))
        assert [(one.batch, one.token) for one in missed] == [(2, "t1"), (3, "t2")]
        assert (live.members(9), live.members(99)) == ([7, 8, 9, 10], [])
        with pytest.raises(tidegraph.InputError, match="keep_batches"):
            live.changes_since(0)
    assert batches[0].events.rows == [(1, "created", None, 2, 2)]


def test_ids_go_on_from_an_earlier_answer(tmp_path):
    old = tidegraph.Graph([("a", "b"), ("x", "y"), ("y", "z"), ("p", "q")])
    old = old.connected_components(stable_ids=True)
    old.to_pandas().to_parquet(tmp_path / "old.parquet")
    graph = tidegraph.Graph(
        [("a", "b"), ("b", "x"), ("x", "y"), ("y", "z"), ("m", "n")]
    )
    events = [
        (0, "created", None, 4, 2),
        (0, "merged", 1, 3, 2),
        (0, "removed", 2, None, 2),
    ]
    for previous in [
        old,
        old.to_polars(),
        dict(old.rows),
        old.rows,
        tmp_path / "old.parquet",
    ]:
        answer = graph.connected_components(stable_ids=True, previous=previous)
        assert (answer["label"], answer.events.rows) == ([3, 3, 4, 4, 3, 3, 3], events)
        with graph.live_connected_components(
            stable_ids=True, previous=previous
        ) as live:
            assert (live.rows().rows, live.first_events.rows) == (answer.rows, events)
    assert answer.events.to_arrow()["from"].to_pylist() == [None, 1, 2]
    with pytest.raises(tidegraph.InputError, match="stable_ids"):
        graph.connected_components(previous=old)


def test_the_recipes_table_survives_kills(tmp_path):
    seeded, graph, feed = random.Random(1), nx.Graph([("r0", "r1")]), []
    for transaction in range(300):
        for _ in range(2):
            is_full = graph.number_of_edges() > 25
            ends = [f"r{at}" for at in seeded.sample(range(40), 2)]
            left, right = seeded.choice(sorted(graph.edges)) if is_full else ends
            (graph.remove_edge if is_full else graph.add_edge)(left, right)
            row = {"id": 1, "left": left, "right": right, "score": 0.9}
            part, op = ("before", "d") if is_full else ("after", "c")
            feed.append({part: row, "op": op, "source": {"txId": transaction}})
    (tmp_path / "pairs.csv").write_text("left,right,score\nr0,r1,0.9\n")
    (tmp_path / "feed").write_text("".join(json.dumps(one) + "\n" for one in feed))

    def run(name, kills):
        command = [sys.executable, RECIPE, "pairs.csv", "feed", name, f"{name}.db"]
        for _ in range(kills):
            with subprocess.Popen(
                command, stdout=subprocess.PIPE, cwd=tmp_path
            ) as child:
                child.stdout.readline()
                time.sleep(seeded.random() / 50)
                child.kill()
        subprocess.run(command, stdout=subprocess.DEVNULL, cwd=tmp_path, check=True)
        database = sqlite3.connect(tmp_path / f"{name}.db")
        assert database.execute("SELECT batch FROM progress").fetchall() == [(300,)]
        rows = dict(database.execute("SELECT * FROM clusters"))
        database.close()
        return rows

    rows = run("killed", kills=10)
    assert rows == run("whole", kills=0)
    clusters = {frozenset(r for r in rows if rows[r] == id_) for id_ in rows.values()}
    assert clusters == {
        frozenset(c) for c in nx.connected_components(graph) if len(c) > 1
    }
