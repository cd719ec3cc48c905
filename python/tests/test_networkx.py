"""The backend gives what NetworkX's own functions give."""

import random

import networkx as nx
import pytest
from tidegraph._backend_info import FUNCTIONS


def graphs():
    for seed in range(6):
        draw = random.Random(seed)
        nodes = [(at, "a") if at % 3 else f"n{at}" for at in draw.sample(range(30), 30)]
        for kind in [nx.Graph, nx.MultiGraph, nx.DiGraph]:
            graph = kind(title="random")
            graph.add_nodes_from(nodes[: 5 * seed], color="red")
            for _ in range(12 * seed):
                graph.add_edge(*draw.choices(nodes, k=2), weight=draw.randrange(3))
            yield graph


def outcome(name, graph, backend):
    extra = [next(iter(graph), 0)] if name == "node_connected_component" else []
    try:
        result = getattr(nx, name)(graph, *extra, backend=backend)
        if isinstance(result, nx.Graph):
            return (
                type(result),
                result.graph,
                list(result.nodes.items()),
                list(result.edges.items()),
            )
        if name.startswith(("strongly", "biconnected")):
            return sorted(sorted(map(str, part)) for part in result)
        if name == "articulation_points":
            return sorted(map(str, result))
        return result if isinstance(result, int | set) else list(result)
    except (nx.NetworkXException, KeyError) as error:
        return type(error)


@pytest.mark.filterwarnings("ignore:Note. conversions")
@pytest.mark.parametrize("name", FUNCTIONS)
def test_a_function_gives_the_same(name):
    for graph in graphs():
        assert outcome(name, graph, "tidegraph") == outcome(name, graph, "networkx")


def test_the_rest_is_declined():
    with pytest.raises(NotImplementedError):
        nx.pagerank(nx.path_graph(3), backend="tidegraph")
    with pytest.raises(NotImplementedError):
        nx.minimum_spanning_tree(
            nx.path_graph(3), algorithm="prim", backend="tidegraph"
        )
