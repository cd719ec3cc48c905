"""The graphs and edge views of NetworkX, as input. See `networkx_backend` for its calls."""

from typing import Any

from . import _native, _rows
from ._columns import is_of
from ._errors import InputError, NoGraphError
from ._native import Table
from ._reading import Reading

_VIEWS = "networkx.classes.reportviews"


def is_of_networkx(data: object) -> bool:
    return any(kind.__module__.startswith("networkx.") for kind in type(data).__mro__)


def table(data: Any, reading: Reading) -> Table:
    if is_of(data, "networkx", "Graph"):
        graph, edges = data, list(data.edges(data=True))
        _refuse_nodes(graph)
        reading.settings["vertices"] = [*reading.settings.get("vertices", ()), *graph]
    elif is_of(data, _VIEWS, "OutEdgeView"):
        graph = data._graph
        # A multigraph's view has each edge's key where a weight would be.
        edges = [edge[:2] for edge in data]
    elif is_of(data, _VIEWS, "OutEdgeDataView"):
        graph = data._viewer._graph
        has_keys = getattr(data, "keys", False)
        edges = [edge[:2] + edge[3:] if has_keys else edge for edge in data]
    else:
        raise NoGraphError(
            f"a {type(data).__name__} lists no edges; give the graph, or its `edges`"
        )
    if not graph.is_directed():
        reading.settings["undirected"] = True
    if graph.is_multigraph():
        reading.settings["multigraph"] = True
    return _rows.of_rows(edges, reading)


def _refuse_nodes(graph: Any) -> None:
    """Refuses nodes that are no ids, and two that would be one, as 1 and "1" would."""
    mend = 'relabel the nodes, or call NetworkX with `backend="tidegraph"`'
    nodes: dict[str, object] = {}
    for node in graph:
        try:
            name = _native.vertex_name(node)
        except InputError:
            raise InputError(
                f"the node {node!r} is neither an integer nor a text; {mend}"
            ) from None
        if nodes.setdefault(name, node) is not node:
            raise InputError(
                f"the nodes {nodes[name]!r} and {node!r} would be one vertex; {mend}"
            )
