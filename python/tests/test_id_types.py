"""The type of a live result's ids lasts as long as it does."""

import numpy as np
import pyarrow as pa
import pytest
from tidegraph import Graph, GuessWarning, InputError


def resumed(folder):
    return Graph.from_state(folder, workers=1).live_connected_components()


@pytest.mark.parametrize(
    ("edges", "kind", "misfit"),
    [
        ([(1, 2)], pa.int64(), "x"),
        ([(-1, 2)], pa.int64(), 2**63),
        ([(1, 2**63)], pa.uint64(), -1),
        (np.array([[1, 2]], "i2"), pa.int16(), 40_000),
        ([("1", "2")], pa.large_string(), None),
    ],
)
def test_the_type_outlasts_batches_and_restarts(edges, kind, misfit, tmp_path):
    Graph(edges, workers=1).live_connected_components(state=tmp_path).close()
    for batch in range(2):
        with resumed(tmp_path) as live:
            if misfit is not None:
                with pytest.raises(InputError, match="ids of this live result"):
                    live.apply([("+", 8, 9), ("+", 1, misfit)])
            assert (live.batch, live.get(8)) == (batch, None)
            changes = live.apply([("+", 20 + batch, "30"), ("-", "absent")])
            for rows in [changes.removed, changes.added, live.rows()]:
                assert rows.to_arrow().schema.types == [kind, kind]


def test_a_file_has_the_type_of_all_its_ids(tmp_path):
    file = tmp_path / "edges.txt"
    file.write_text("1 2\n2 3\n3 x\nx 2\n")
    with Graph(file).live_bridges(state=tmp_path / "s") as live:
        assert live.rows() == [("1", "2")]
        assert live.apply([("-", "x")]).added == [("2", "3")]
    file.write_text("1 2\n")
    with (
        Graph(file).live_bridges() as live,
        pytest.raises(InputError, match='ids="text"'),
    ):
        live.apply([("+", 2, "x")])
    with Graph(file, ids="text").live_bridges() as live:
        assert live.apply([("+", 2, "x")]).added == [("2", "x")]


@pytest.mark.parametrize("ends", [(1, 2), ("1", "2")])
def test_the_first_ids_of_an_empty_graph_fix_the_type(ends, tmp_path):
    Graph([]).live_connected_components(state=tmp_path).close()
    with resumed(tmp_path) as live:
        live.apply([("+", *ends)])
    with resumed(tmp_path) as live:
        assert live.get(2) == ends[0]


def test_vertices_without_edges_keep_their_type():
    assert Graph([], vertices=["10"]).connected_components() == [("10", "10")]


def test_the_sides_of_a_bipartite_graph_are_texts():
    with Graph(np.empty((0, 2), int), bipartite=True).live_bridges() as live:
        assert live.apply([("+", "x", 1)]).added == [("c1", "rx")]


def test_a_state_that_other_programs_have_written(tmp_path):
    saved = tmp_path / "python.json"
    with Graph([("1", "2")]).live_connected_components(state=tmp_path):
        saved.unlink()
    with resumed(tmp_path) as live:
        assert live.get(2) == 1
    saved.write_text('{"version": 1, "ids": "Utf8"}')
    with resumed(tmp_path) as live:
        live.apply([("+", "x")])
    saved.write_text('{"version": 1, "ids": "Int64"}')
    with pytest.warns(GuessWarning, match="are texts"), resumed(tmp_path) as live:
        assert live.get(2) == "1"
    for text, cause in [('{"version": 2}', "later release"), ("{", "damaged")]:
        saved.write_text(text)
        with pytest.raises(InputError, match=cause):
            resumed(tmp_path)
