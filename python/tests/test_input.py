"""What goes in, and the types that come out."""

import uuid

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
from scipy import sparse
from tidegraph import Graph, InputError

LABELS = [(1, 1), (2, 1), (3, 1), (8, 8), (9, 8)]
COLUMNS = {"source": [3, 2, 9], "target": [2, 1, 8]}


@pytest.mark.parametrize("workers", [1, 2, 5])
@pytest.mark.parametrize(
    "make",
    [
        pd.DataFrame,
        pl.DataFrame,
        pl.LazyFrame,
        pa.table,
        lambda columns: pa.table(columns).to_reader(max_chunksize=1),
        lambda columns: pd.DataFrame(columns).astype("category"),
        lambda columns: pd.DataFrame(columns, index=[7, 5, 6]).astype(float),
        lambda columns: np.array(list(columns.values())).T,
        lambda columns: np.array(list(columns.values()), dtype=">f4").T,
        lambda columns: zip(*columns.values(), strict=True),
    ],
)
def test_every_container_gives_the_same_rows(make, workers):
    graph = Graph(make(COLUMNS), workers=workers)
    assert graph.connected_components() == LABELS
    assert graph.load().connected_components() == LABELS


def test_chunks_and_slices_are_read_in_their_places():
    random = np.random.default_rng(1)
    ends = random.integers(0, 9000, (2, 7000))
    whole = pa.table({"source": ends[0], "target": ends[1].astype(str)})
    parts = pa.concat_tables([whole[:1], whole[1:1], whole[1:2500], whole[2500:]])
    expected = Graph(ends.T).connected_components()
    found = Graph(parts, workers=3).connected_components()
    assert found == [(str(vertex), str(label)) for vertex, label in expected]


@pytest.mark.parametrize(
    "kind",
    [pa.int8(), pa.int32(), pa.uint16(), pa.uint64(), pa.string(), pa.large_string()],
)
def test_ids_keep_their_type(kind):
    table = pa.table(
        {name: pa.array(ends).cast(kind) for name, ends in COLUMNS.items()}
    )
    answer = Graph(table).connected_components().to_arrow()
    assert answer.schema.types == [kind, kind]
    assert answer["label"] == pa.chunked_array([[1, 1, 1, 8, 8]]).cast(kind)


def test_texts_have_the_order_of_the_same_file(tmp_path):
    frame = pd.DataFrame(
        {"source": ["10", "9", "é", "007"], "target": ["9", "b", "B", "7"]}
    )
    frame.to_csv(tmp_path / "g.csv", index=False)
    expected = [
        ("7", "7"),
        ("9", "9"),
        ("10", "9"),
        ("007", "7"),
        ("B", "B"),
        ("b", "9"),
        ("é", "B"),
    ]
    for data in [
        frame,
        pl.from_pandas(frame),
        frame.to_numpy(str),
        frame.to_numpy(object),
        tmp_path / "g.csv",
    ]:
        answer = Graph(data).connected_components()
        assert answer == expected
        assert [answer.get(vertex) for vertex, _ in expected] == answer["label"]
        assert answer.get("absent") is None


def test_extreme_ids_come_back_whole():
    assert (
        Graph(np.array([[-5, 3]], "i2")).bridges().to_arrow().schema.types
        == [pa.int16()] * 2
    )
    assert Graph([(-(2**63), 3)]).bridges() == [(3, -(2**63))]
    assert Graph(np.array([[2**64 - 1, 3]], "u8")).bridges() == [(3, 2**64 - 1)]
    one, other = (uuid.UUID(int=number) for number in (1, 2**127))
    table = pa.table(
        {
            "source": pa.array([one.bytes], pa.uuid()),
            "target": pa.array([other.bytes], pa.uuid()),
        }
    )
    assert Graph(table).bridges() == [(str(one), str(other))]


def test_nulls_follow_the_rule_for_missing_values():
    frame = pd.DataFrame({"source": [1, 2, 3], "target": [2, None, 1]})
    with pytest.raises(InputError, match="row 2: an end of the edge.*--missing lone"):
        Graph(frame).connected_components()
    frame.loc[1, "source"] = 7
    assert Graph(frame, missing="skip").connected_components()["vertex"] == [1, 2, 3]
    assert Graph(frame, missing="lone").connected_components()["vertex"] == [1, 2, 3, 7]
    with pytest.raises(InputError, match="row 1: the weight"):
        Graph([(1, 2, None)]).minimum_spanning_forest()


def test_columns_are_picked_and_joined():
    frame = pd.DataFrame(
        {"junk": [object(), 1], "set": ["a", "b"], 0: [1, 1], "to": [2, 2]}
    )
    frame["score"] = np.array([0.9, 0.5], "f4")
    graph = Graph(frame, source=["set", 0], target="to", weight="score", min_weight=0.9)
    assert graph.bridges() == [("2", "a/1")]
    assert Graph([(0, 0)], bipartite=True).bridges() == [("c0", "r0")]
    with pytest.raises(InputError, match='no column "from"'):
        Graph(pa.table(COLUMNS), source="from", target="target")
    with pytest.raises(InputError, match="needs weights"):
        Graph(pa.table(COLUMNS), min_weight=1).connected_components()


def test_all_rows_of_a_sparse_matrix_are_vertices():
    matrix = sparse.coo_array(([1.0, 2.0, 5.0], ([0, 0, 1], [1, 1, 2])), shape=(4, 4))
    assert Graph(matrix).connected_components()["label"] == [0, 0, 0, 3]
    assert Graph(matrix).minimum_spanning_forest() == [(0, 1, 3.0), (1, 2, 5.0)]
    oblong = sparse.csr_matrix([[0, 1]])
    assert Graph(oblong).connected_components() == [
        ("c0", "c0"),
        ("c1", "c1"),
        ("r0", "c1"),
    ]


@pytest.mark.parametrize(
    "data",
    [
        np.zeros((2, 5)),
        np.zeros(3),
        [(1, 2), (1,)],
        [(1.5, 2)],
        "absent.txt",
        pa.table({"a": [1]}),
        pa.table({"a": [[1]], "b": [2]}),
    ],
)
def test_what_is_no_graph_is_refused(data):
    with pytest.raises(InputError):
        Graph(data).connected_components()


def test_an_answer_goes_out_in_every_form():
    answer = Graph([("<b>", "x", 0.5), ("z", "z", 1)]).component_profiles()
    assert answer == [("<b>", 2, 1, 1, 0.5), ("z", 1, 0, 0, None)]
    assert answer.to_polars().rows() == answer.rows
    assert (
        answer.to_pandas().columns.tolist()
        == answer.columns
        == pa.table(answer).column_names
    )
    assert answer.stats["vertices"] == answer.stats.vertices == 3
    assert "&lt;b&gt;" in answer._repr_html_() and "<b>" not in answer._repr_html_()
    long = Graph(np.arange(200_000).reshape(-1, 2)).connected_components()
    assert len(repr(long).splitlines()) < 16 and long[-1] == (199_999, 199_998)
    assert Graph([]).connected_components().to_pandas().shape == (0, 2)


def test_a_frame_may_have_mixed_objects_or_no_headings():
    mixed = pd.DataFrame(
        {"source": [1, "x", None], "target": [2, 2, 5], "meta": [{}, 5, "a"]}
    )
    assert Graph(mixed, missing="skip").bridges() == [("1", "2"), ("2", "x")]
    assert Graph(pd.DataFrame([[1, 2, 0.5]])).minimum_spanning_forest() == [(1, 2, 0.5)]
