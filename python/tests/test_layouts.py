"""Where the edges are: in an index, a matrix, a graph of NetworkX, or named tuples."""

import warnings
from collections import namedtuple

import networkx as nx
import numpy as np
import pandas as pd
import polars as pl
import pytest
from scipy import sparse
from tidegraph import Graph, GuessWarning, InputError

pytestmark = pytest.mark.filterwarnings("ignore::tidegraph.GuessWarning")

PAIRS = [(11, 12), (13, 14)]


def arcs(*data, **options):
    """The edges of a graph without cycles."""
    return Graph(*data, workers=1, **options).condensation().rows


def test_named_levels_are_columns():
    index = pd.MultiIndex.from_tuples(PAIRS, names=["left_id", "right_id"])
    frame = pd.DataFrame({"p": [1, 3], "q": [2, 4]}, index)
    assert arcs(frame) == arcs(frame, "left_id", "right_id") == PAIRS
    assert arcs(frame, 0, 1) == arcs(frame, "p", "q") == [(1, 2), (3, 4)]
    assert arcs(index) == arcs(frame[[]]) == arcs(frame["p"]) == PAIRS
    spans = pd.interval_range(0, 2, name="span")
    assert arcs(frame.set_axis(spans)) == [(1, 2), (3, 4)]
    ranged = pd.DataFrame({"year": [7, 8], "to": [5, 6]}, pd.RangeIndex(2, name="from"))
    assert arcs(ranged) == arcs(ranged, "from", "to") == [(0, 5), (1, 6)]
    assert arcs(ranged.reset_index().set_index("from", drop=False)) == [(0, 5), (1, 6)]


def test_levels_without_names_are_read_if_nothing_else_has_ends():
    index = pd.MultiIndex.from_tuples(PAIRS)
    with pytest.warns(GuessWarning, match="first level"):
        assert arcs(pd.DataFrame({"same": [1, 0], "near": [0.5, 1]}, index)) == PAIRS
    with pytest.warns(GuessWarning, match="index has no names"):
        assert arcs(pd.DataFrame({"a": [5, 6], "b": [7, 8]}, index)) == [(5, 7), (6, 8)]
    assert arcs(pd.DataFrame([[1, 1], [1, 0]], index)) == PAIRS
    forest = Graph(pd.Series([0.5, 2], index)).minimum_spanning_forest()
    assert forest == [(11, 12, 0.5), (13, 14, 2)]
    with pytest.warns(GuessWarning, match="0 or False"):
        arcs(pd.Series([True, False], index))


def test_a_series_has_edges_in_its_cells_or_from_its_index():
    assert arcs(pd.Series(PAIRS)) == arcs(pl.Series(PAIRS)) == PAIRS
    with pytest.warns(GuessWarning, match="from the index"):
        assert arcs(pd.Series(dict(PAIRS))) == PAIRS
    with pytest.raises(InputError, match="only one end"):
        Graph(pd.Series([1, 2]))
    neighbors = pd.Series({1: [2, 3]})
    with pytest.raises(InputError, match="explode"):
        Graph(neighbors)
    assert arcs(neighbors.explode()) == [(1, 2), (1, 3)]


@pytest.mark.parametrize("kind", [object, "str", "category"])
def test_a_direction_column_counts_beside_picked_ends(kind):
    kinds = pd.Series(["mutual", "directed"], dtype=kind)
    frame = pd.DataFrame({"p": [1, 2], "q": [2, 3], "kind": kinds})
    assert arcs(frame, "p", "q") == [(1, 3)]


def test_doubtful_picks_are_refused():
    with pytest.raises(InputError, match="several columns"):
        Graph(pd.DataFrame([[1, 2, 3]], columns=["p", "p", "q"]), "p", "q")
    with pytest.raises(InputError, match="count from 0"):
        Graph(PAIRS, 0, -1)
    assert Graph([(9, 1, 2)], 1, 2).minimum_spanning_forest() == [(1, 2, 1)]


def test_dense_matrices_are_not_taken_for_edges():
    path = nx.to_pandas_adjacency(nx.path_graph("abc"))
    larger = nx.to_pandas_adjacency(nx.path_graph(5))
    for data in [
        path,
        path.reset_index(),
        path.rename_axis("node"),
        pl.from_pandas(path),
        pl.from_pandas(path.reset_index()),
        larger,
        pl.DataFrame(larger.to_numpy()),
        pd.DataFrame(path.to_numpy()),
        pd.crosstab(pd.Series([1, 2, 3], name="p"), pd.Series([7, 8, 8], name="q")),
        path.to_numpy() * 2.5,
        path.to_numpy().tolist(),
        np.eye(2, dtype=bool),
    ]:
        with pytest.raises(InputError, match="matrix.*source="):
            Graph(data)
    assert (
        len(Graph(path.stack()[lambda entries: entries != 0].dropna()).bridges()) == 2
    )


def test_small_arrays_are_edges_with_a_warning_where_in_doubt():
    with pytest.warns(GuessWarning, match="not for a vertex"):
        assert Graph(np.array([[0, 5], [5, 0]])).bridges() == [(0, 5)]
    with pytest.warns(GuessWarning, match="transpose"):
        assert arcs(np.array([[0, 1, 2], [3, 4, 5]])) == [(0, 1), (3, 4)]
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        assert Graph(np.array([[0, 1], [1, 2]])).bridges() == [(0, 1), (1, 2)]
        assert Graph(np.eye(3), 0, 1).bridges() == [(0, 1)]


@pytest.mark.parametrize("form", ["bsr", "coo", "csc", "csr", "dia", "dok", "lil"])
def test_no_sparse_format_adds_an_edge(form):
    dense = np.diag([2.0, 0, 3], k=1)
    matrix = sparse.coo_array(dense)
    matrix = matrix.tobsr((2, 2)) if form == "bsr" else matrix.asformat(form)
    assert Graph(matrix).minimum_spanning_forest() == [(0, 1, 2), (2, 3, 3)]


@pytest.mark.parametrize("kind", [sparse.csr_array, sparse.csc_matrix])
def test_repeated_entries_add_up_in_a_copy(kind):
    matrix = kind(([4.0, 0.0, 1.0], [2, 1, 2], [0, 3, 3, 3]), shape=(3, 3))
    assert Graph(matrix).minimum_spanning_forest() == [(0, 1, 0), (0, 2, 5)]
    assert (matrix.data.tolist(), matrix.indices.tolist()) == ([4, 0, 1], [2, 1, 2])


def test_a_graph_of_networkx_keeps_its_meaning():
    graph = nx.Graph([("ab", "cd", {"cost": 3}), ("cd", "ef")])
    graph.add_node("gh")
    labels = Graph(graph).strongly_connected_components()["label"]
    assert labels == ["ab", "ab", "ab", "gh"]
    for data in [graph, graph.edges(data=True)]:
        forest = Graph(data, weight="cost").minimum_spanning_forest()
        assert forest == [("ab", "cd", 3), ("cd", "ef", 1)]
    assert Graph(graph.edges).distances_from("ef").get("ab") == 2
    assert arcs(nx.DiGraph(PAIRS).in_edges) == PAIRS
    multi = nx.MultiGraph([(1, 2), (1, 2), (2, 3)])
    for data in [multi, multi.edges, multi.edges(), multi.edges(keys=True, data=True)]:
        assert Graph(data).bridges() == [(2, 3)]
        assert Graph(data).minimum_spanning_forest()["weight"] == [1, 1]


def test_what_only_looks_like_pairs_is_refused():
    grid = nx.grid_2d_graph(2, 2)
    for data in [
        grid,
        grid.nodes,
        grid.adj,
        nx.path_graph(3).degree,
        nx.Graph([(1, "1")]),
        {1: [2, 3], 2: [3, 1]},
        [{1, 2, 3}],
    ]:
        with pytest.raises(InputError):
            Graph(data)
    with pytest.raises(TypeError):
        Graph({1: [2]})


def test_columns_and_fields_go_by_their_names():
    columns = {"target": [12, 14], "source": [11, 13]}
    frame = pd.DataFrame(columns)
    assert arcs(columns) == arcs(frame.to_dict("records")) == PAIRS
    assert arcs(frame.itertuples()) == arcs(frame.itertuples(index=False)) == PAIRS
    edge = namedtuple("Edge", "u v cost")(1, 2, 0.5)
    assert Graph([edge]).minimum_spanning_forest() == [(1, 2, 0.5)]
    assert Graph([edge], "v", "u", "cost").minimum_spanning_forest() == [(1, 2, 0.5)]
