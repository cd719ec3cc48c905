"""tidegraph as a backend of NetworkX: `nx.bridges(G, backend="tidegraph")`.

Each function gives what NetworkX's own gives, ties included. Only the order in which
strong components, blocks and articulation points come may differ, which NetworkX leaves
open. It declines what it cannot give exactly.
"""

import inspect
import math
from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping, Sequence
from functools import cached_property, wraps
from typing import Any, TypeVar, cast

import networkx as nx

from ._backend_info import FUNCTIONS
from ._graph import Graph

Nodes = set[Hashable]
_Function = TypeVar("_Function", bound=Callable[..., Any])


class Converted:
    """A NetworkX graph, with its nodes numbered in their order once they are needed.

    NetworkX keeps it in the graph's cache, which it clears when that graph changes.
    """

    __networkx_backend__ = "tidegraph"

    def __init__(self, original: Any) -> None:
        self.original = original

    def __reduce__(self) -> tuple[type["Converted"], tuple[Any]]:
        """A copy or a pickle of the graph takes the cache along, but not the work in it."""
        return Converted, (self.original,)

    def current(self) -> "Converted":
        """A view changes with another graph, and a subclass may not clear its cache."""
        kinds = (nx.Graph, nx.DiGraph, nx.MultiGraph, nx.MultiDiGraph)
        is_plain = type(self.original) in kinds and not hasattr(self.original, "_graph")
        return self if is_plain else Converted(self.original)

    @cached_property
    def nodes(self) -> list[Hashable]:
        return list(self.original)

    @cached_property
    def numbers(self) -> dict[Hashable, int]:
        return {node: number for number, node in enumerate(self.nodes)}

    def is_directed(self) -> bool:
        return bool(self.original.is_directed())

    def is_multigraph(self) -> bool:
        return bool(self.original.is_multigraph())

    @cached_property
    def edges(self) -> list[tuple[int, int]]:
        return [(self.numbers[u], self.numbers[v]) for u, v in self.original.edges()]

    @cached_property
    def graph(self) -> Graph:
        every = range(len(self.nodes))
        return Graph(self.edges, vertices=every, multigraph=self.is_multigraph())

    def grouped(self, members: Iterable[tuple[int, Hashable]]) -> Iterator[Nodes]:
        """The nodes of each group, from pairs of a node's number and its group."""
        groups: dict[Hashable, Nodes] = {}
        for number, group in members:
            groups.setdefault(group, set()).add(self.nodes[number])
        yield from groups.values()

    def refuse_null(self) -> None:
        if not self.nodes:
            raise nx.NetworkXPointlessConcept(
                "Connectivity is undefined for the null graph."
            )


def _current(function: _Function) -> _Function:
    """Gives the function its graph as that is now."""

    @wraps(function)
    def call(G: Converted, *args: Any, **kwargs: Any) -> Any:
        return function(G.current(), *args, **kwargs)

    return cast(_Function, call)


def convert_from_nx(graph: Any, *_: object, **__: object) -> Converted:
    """Attributes stay with the original, so all of them are preserved."""
    return Converted(graph)


def convert_to_nx(result: Any, *, name: str | None = None) -> Any:
    return result.original if isinstance(result, Converted) else result


def can_run(name: str, args: Sequence[Any], kwargs: Mapping[str, Any]) -> bool | str:
    if name not in FUNCTIONS:
        return False
    if "_spanning_" in name:
        given = inspect.signature(globals()[name]).bind(*args, **kwargs).arguments
        if given.get("algorithm", "kruskal") != "kruskal":
            return "only Kruskal's algorithm breaks ties as tidegraph does"
    return True


@_current
def connected_components(G: Converted) -> Iterator[Nodes]:
    return G.grouped(G.graph.connected_components())


@_current
def number_connected_components(G: Converted) -> int:
    return len(G.graph.connected_components(sizes=True))


@_current
def is_connected(G: Converted) -> bool:
    G.refuse_null()
    return number_connected_components(G) == 1


@_current
def node_connected_component(G: Converted, n: Hashable) -> Nodes:
    number = G.numbers[n]
    labels = G.graph.connected_components()["label"]
    pairs = zip(G.nodes, labels, strict=True)
    return {node for node, label in pairs if label == labels[number]}


weakly_connected_components = connected_components
number_weakly_connected_components = number_connected_components
is_weakly_connected = is_connected


@_current
def strongly_connected_components(G: Converted) -> Iterator[Nodes]:
    """Each comes after all that it leads to, as in NetworkX."""
    layers: dict[int, int] = dict(G.graph.topological_layers().rows)
    members = G.graph.strongly_connected_components()
    return G.grouped(sorted(members, key=lambda member: -layers[member[1]]))


@_current
def number_strongly_connected_components(G: Converted) -> int:
    return len(G.graph.strongly_connected_components(sizes=True))


@_current
def is_strongly_connected(G: Converted) -> bool:
    G.refuse_null()
    return number_strongly_connected_components(G) == 1


@_current
def biconnected_components(G: Converted) -> Iterator[Nodes]:
    return G.grouped(
        (number, (a, b)) for number, a, b in G.graph.biconnected_components()
    )


@_current
def is_biconnected(G: Converted) -> bool:
    return bool(G.graph.block_sizes()["size"] == [len(G.nodes)])


@_current
def articulation_points(G: Converted) -> Iterator[Hashable]:
    for (number,) in G.graph.cut_vertices():
        yield G.nodes[number]


@_current
def bridges(G: Converted, root: Hashable | None = None) -> Iterator[tuple[Any, Any]]:
    if root is not None and root not in G.numbers:
        raise nx.NodeNotFound(f"Root node {root} is not in graph")
    inside = G.numbers if root is None else node_connected_component(G, root)
    found = set(G.graph.bridges())
    for u, v in G.edges:
        if (min(u, v), max(u, v)) in found and G.nodes[u] in inside:
            yield G.nodes[u], G.nodes[v]


@_current
def has_bridges(G: Converted, root: Hashable | None = None) -> bool:
    return next(bridges(G, root), None) is not None


def _forest(G: Converted, weight: str, ignore_nan: bool, *, maximum: bool) -> list[Any]:
    """The edges with their keys and data, in the order in which Kruskal takes them."""
    keys = {"keys": True} if G.is_multigraph() else {}
    edges = []
    for edge in G.original.edges(data=True, **keys):
        value = edge[-1].get(weight, 1)
        if not math.isnan(value):
            edges.append(edge)
        elif not ignore_nan:
            raise ValueError(f"NaN found as an edge weight. Edge {edge}")
    # An edge weighs its rank. So ties fall as in NetworkX, and any type of number is exact.
    edges.sort(key=lambda edge: edge[-1].get(weight, 1), reverse=maximum)
    ranked = [
        (G.numbers[u], G.numbers[v], rank) for rank, (u, v, *_) in enumerate(edges)
    ]
    if not ranked:
        return []
    taken = Graph(ranked).minimum_spanning_forest()["weight"]
    return [edges[int(rank)] for rank in sorted(taken)]


def _trimmed(edges: list[Any], *, keys: bool, data: bool) -> Iterator[tuple[Any, ...]]:
    for u, v, *key, attributes in edges:
        yield (u, v, *(key if keys else ()), *([attributes] if data else ()))


def _tree(G: Converted, edges: list[Any]) -> Any:
    if G.is_directed():
        raise nx.NetworkXNotImplemented("not implemented for directed type")
    tree = G.original.__class__()
    tree.graph.update(G.original.graph)
    tree.add_nodes_from(G.original.nodes.items())
    tree.add_edges_from(edges)
    return tree


@_current
def minimum_spanning_edges(
    G: Converted,
    algorithm: str = "kruskal",
    weight: str = "weight",
    keys: bool = True,
    data: bool = True,
    ignore_nan: bool = False,
) -> Iterator[tuple[Any, ...]]:
    yield from _trimmed(
        _forest(G, weight, ignore_nan, maximum=False), keys=keys, data=data
    )


@_current
def maximum_spanning_edges(
    G: Converted,
    algorithm: str = "kruskal",
    weight: str = "weight",
    keys: bool = True,
    data: bool = True,
    ignore_nan: bool = False,
) -> Iterator[tuple[Any, ...]]:
    yield from _trimmed(
        _forest(G, weight, ignore_nan, maximum=True), keys=keys, data=data
    )


@_current
def minimum_spanning_tree(
    G: Converted,
    weight: str = "weight",
    algorithm: str = "kruskal",
    ignore_nan: bool = False,
) -> Any:
    return _tree(G, _forest(G, weight, ignore_nan, maximum=False))


@_current
def maximum_spanning_tree(
    G: Converted,
    weight: str = "weight",
    algorithm: str = "kruskal",
    ignore_nan: bool = False,
) -> Any:
    return _tree(G, _forest(G, weight, ignore_nan, maximum=True))
