"""Frames, files and updates are read by the same rules."""

import random
import warnings

import pandas as pd
import polars as pl
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
from tidegraph import Graph, GuessWarning, InputError


@pytest.mark.filterwarnings("ignore::tidegraph.GuessWarning")
@pytest.mark.parametrize("seed", range(12))
def test_one_table_gives_one_graph(seed, tmp_path):
    draw = random.Random(seed)
    spell = [int, float, str, "n {}".format][seed % 4]
    missing = ["lone", "skip"][seed // 4 % 2]
    ids = [*range(30), None, -1]
    pairs = [(40, 41)] + [(draw.choice(ids), draw.choice(ids)) for _ in range(25)]
    rows = [[None if end is None else spell(end) for end in pair] for pair in pairs]
    table = pa.table(dict(zip(["src", "dst"], zip(*rows, strict=True), strict=True)))
    pl.DataFrame(table).write_csv(tmp_path / "g.csv")
    pq.write_table(table, tmp_path / "g.parquet", row_group_size=7)
    rules = {"missing": missing, "missing_values": spell(-1), "workers": 1 + seed % 3}

    def groups(answer):
        found = {}
        for vertex, label in answer.rows:
            found.setdefault(label, set()).add(int(str(vertex).removeprefix("n ")))
        return sorted(map(sorted, found.values()))

    expected = []
    for pair in pairs:
        ends = set(pair) - {None, -1}
        if ends and (ends == set(pair) or missing == "lone"):
            ends = ends.union(*(group for group in expected if group & ends))
            expected = [group for group in expected if not group & ends] + [ends]
    expected = sorted(map(sorted, expected))
    for data in [tmp_path / "g.csv", tmp_path / "g.parquet", table.to_reader(4), rows]:
        assert groups(Graph(data, **rules).connected_components()) == expected
    with Graph([], **rules).live_connected_components() as live:
        assert groups(live.apply([("+", *row) for row in rows]).added) == expected


def test_a_missing_end_of_an_update_removes_nothing():
    batch = [("-", 1, None), ("-", 8, 9), ("+", float("nan"), 3)]
    with pytest.raises(InputError, match="missing"):
        Graph([(1, 2)]).live_connected_components().apply(batch)
    with Graph([(1, 2)], missing="lone").live_connected_components() as live:
        assert live.apply(batch).absent == [1]
        assert live.rows() == [(1, 1), (2, 1), (3, 3)]
    with Graph([(1, 2)], missing="lone", bipartite=True).live_bridges() as live:
        changes = live.apply([("+", 5, None), ("+", 1, 3)])
        assert changes.added == [("c3", "r1")]


@pytest.mark.filterwarnings("ignore::tidegraph.GuessWarning")
def test_vertices_may_be_a_table():
    people = {"name": ["Ann", "Cy"], "person_id": [1, 3]}
    for vertices, keywords in [
        (pd.DataFrame(people), {"vertex_column": "person_id"}),
        (pl.DataFrame(people), {"vertex_column": 1}),
        (pa.table(people), {}),
        (pa.table({"tag": ["x"], "id": [3]}), {}),
        (pd.DataFrame({"tag": ["x"]}, pd.Index([3], name="id")), {}),
        (pd.Series([3, None]), {"missing": "skip"}),
    ]:
        graph = Graph([(1, 2)], vertices=vertices, **keywords)
        assert graph.connected_components() == [(1, 1), (2, 1), (3, 3)]
    ages = pd.DataFrame({"age": [30, 40]}, [1, 3])
    with pytest.raises(InputError, match="vertex_column"):
        Graph([(1, 2)], vertices=ages).connected_components()


def test_only_a_guess_that_could_be_wrong_is_a_warning(tmp_path):
    (tmp_path / "g.csv").write_text("src,dst,day\n1,2,7\n3,,8\n")
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        assert Graph(tmp_path / "g.csv", missing="skip").connected_components().notes
    with pytest.warns(GuessWarning, match="ids="):
        assert Graph([("1.0", "2")]).bridges() == [("1", "2")]


@pytest.mark.filterwarnings("ignore::tidegraph.GuessWarning")
def test_an_index_stands_where_it_does_in_parquet(tmp_path):
    orders = pd.DataFrame({"user": [5], "item": [6]}, pd.Index([9], name="order"))
    pairs = pd.MultiIndex.from_tuples([(5, 6)], names=["one", "other"])
    scored = pd.DataFrame({"name": [1], "born": [1]}, pairs)
    counted = pd.DataFrame({"target": [6]}, pd.RangeIndex(5, 6, name="source"))
    for frame in [orders, scored, counted]:
        frame.to_parquet(tmp_path / "g.parquet")
        for data in [frame, pa.Table.from_pandas(frame), tmp_path / "g.parquet"]:
            assert Graph(data).bridges() == [(5, 6)]
