"""Every question, against NetworkX, at rest and under updates."""

import random

import networkx as nx
import pytest
from tidegraph import Error, Graph, InputError, Update


def edges(seed, vertices=60, count=80):
    draw = random.Random(seed)
    pairs = {tuple(draw.sample(range(vertices), 2)) for _ in range(count)}
    return [
        (u, v, draw.random()) for u, v in sorted(pairs) if (v, u) not in pairs or u < v
    ]


def oracle(rows, kind=nx.Graph):
    graph = kind()
    graph.add_weighted_edges_from(rows)
    return graph


def labels(components):
    return sorted((vertex, min(part)) for part in components for vertex in part)


def pairs(found):
    return sorted(tuple(sorted(edge[:2])) for edge in found)


@pytest.mark.parametrize("workers", [1, 3])
def test_named_algorithms_agree_with_networkx(workers):
    rows = edges(workers)
    graph, plain, directed = (
        Graph(rows, workers=workers),
        oracle(rows),
        oracle(rows, nx.DiGraph),
    )
    for name in ["auto", "hash-min", "single-pivot", "sv", "gd", "differential"]:
        answer = graph.connected_components(name)
        assert answer == labels(nx.connected_components(plain))
        assert answer.stats["algorithm"] == name
    for name, options in [
        ("min-label", {"trim": True}),
        ("multi-label", {"labels": 3}),
        ("1pb", {}),
    ]:
        expected = labels(nx.strongly_connected_components(directed))
        assert graph.strongly_connected_components(name, **options) == expected
    assert graph.bridges("tv", cc_algorithm="sv") == pairs(nx.bridges(plain))
    assert graph.cut_vertices()["vertex"] == sorted(nx.articulation_points(plain))
    heaviest = graph.minimum_spanning_forest("boruvka", maximum=True, seas=True)
    assert pairs(heaviest) == pairs(nx.maximum_spanning_edges(plain))
    source = rows[0][0]
    assert dict(graph.distances_from(source)) == nx.shortest_path_length(
        directed, source
    )
    at_half = labels(
        nx.connected_components(
            nx.restricted_view(
                plain, [], [(u, v) for u, v, weight in rows if weight < 0.5]
            )
        )
    )
    assert [row[:2] for row in graph.components_by_threshold([0.5, 0.1])] == at_half


def test_every_other_question_passes_its_check():
    graph = Graph(edges(5, 30), verified=True)
    questions = {
        "cyclic_components": "vertex label",
        "condensation": "source target",
        "topological_layers": "label layer",
        "biconnected_components": "vertex a b",
        "edge_blocks": "u v a b",
        "block_sizes": "a b size",
        "spanning_forest": "vertex parent pre post size",
        "greedy_matching": "u v weight",
        "coloring": "vertex color",
        "maximal_independent_set": "vertex",
    }
    for name, columns in questions.items():
        answer = getattr(graph, name)()
        assert answer.columns == columns.split() and len(answer) > 0
    with pytest.raises(InputError, match="--trim does not apply"):
        graph.strongly_connected_components(trim=True)


@pytest.mark.parametrize(
    "name",
    [
        "connected_components",
        "strongly_connected_components",
        "biconnected_components",
        "bridges",
        "cut_vertices",
        "minimum_spanning_forest",
        "greedy_matching",
    ],
)
def test_a_live_result_follows_a_fresh_one(name):
    held, spare = edges(1)[:50], edges(1)[50:]
    with getattr(Graph(held, workers=2), f"live_{name}")() as live:
        rows = set(live.rows())
        for edge in spare:
            changes = live.apply([Update.add(*edge), ("-", *held.pop(0)[:2])])
            held.append(edge)
            rows = (rows - set(changes.removed)) | set(changes.added)
            assert sorted(rows) == getattr(Graph(held), name)()


def test_live_counts_and_texts_keep_their_types():
    graph = Graph([("1", "2"), ("2", "x")])
    assert graph.live_distances_from("1").rows() == [("1", 0), ("2", 1), ("x", 2)]
    assert sorted(set(graph.live_coloring().rows()["color"])) == [0, 1]
    assert graph.live_connected_components().apply([("+", "3", "2")]).added == [
        ("3", "1")
    ]


def test_a_state_resumes_and_a_bad_batch_changes_nothing(tmp_path):
    live = Graph([(1, 2), (3, 4)]).live_connected_components(
        sizes=True, state=tmp_path / "s"
    )
    assert live.apply([("+", 2, 3), ("-", 7, 8)]).absent == [1]
    for bad in [("*", 1, 2), ("+", None, 1), ("+", 1, 2, float("nan")), "+ 1 2"]:
        with pytest.raises(InputError):
            live.apply([("-", 1), bad])
    live.close()
    with pytest.raises(Error, match="closed"):
        live.rows()
    with Graph.from_state(
        tmp_path / "s", workers=3
    ).live_connected_components() as live:
        assert (live.batch, live.columns, live.get(1), live.get(2)) == (
            1,
            ["label", "size"],
            4,
            None,
        )
