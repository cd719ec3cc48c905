"""Time a single-machine library on one of the benchmark's graphs.

    pip install numpy pyarrow scipy igraph networkit
    python peers.py COMMAND LIBRARY GRAPH

Standard error gets the seconds from opening the file to holding the answer, as JSON.
"""

import json
import sys
import time
from collections.abc import Callable
from typing import Any, NamedTuple

import igraph
import networkit
import numpy as np
import pyarrow
import pyarrow.csv
import pyarrow.parquet
from numpy.typing import NDArray
from scipy import sparse
from scipy.sparse import csgraph


class Edges(NamedTuple):
    """Edges between the numbers below `vertices`."""

    vertices: int
    sources: NDArray[Any]
    targets: NDArray[Any]
    weights: NDArray[np.float64]


def has_sparse_ids(path: str) -> bool:
    if not path.endswith(".txt"):
        return True
    with open(path, encoding="ascii") as lines:
        return int(next(lines).split()[0]) > 2**32


def read_table(path: str) -> Any:
    if path.endswith(".parquet"):
        return pyarrow.parquet.read_table(path)
    if path.endswith(".csv"):
        return pyarrow.csv.read_csv(path)
    return pyarrow.csv.read_csv(
        path,
        read_options=pyarrow.csv.ReadOptions(autogenerate_column_names=True),
        parse_options=pyarrow.csv.ParseOptions(delimiter=" "),
    )


def load(path: str) -> Edges:
    """Parse on every core, and renumber ids that are too large to be indexes."""
    columns = read_table(path).columns
    if has_sparse_ids(path):
        ends = pyarrow.concat_arrays(columns[0].chunks + columns[1].chunks)
        sources, targets = ends.dictionary_encode().indices.to_numpy().reshape(2, -1)
    else:
        sources, targets = columns[0].to_numpy(), columns[1].to_numpy()
    weights = columns[2].to_numpy() if len(columns) > 2 else np.ones(len(sources))
    vertices = 1 + int(max(sources.max(), targets.max()))
    return Edges(vertices, sources, targets, weights.astype(np.float64, copy=False))


def for_scipy(path: str) -> Any:
    edges = load(path)
    cells = tuple(ends.astype(np.int32) for ends in (edges.sources, edges.targets))
    return sparse.coo_array((edges.weights, cells), (edges.vertices,) * 2).tocsr()


def for_igraph(path: str) -> Any:
    if not has_sparse_ids(path):
        return igraph.Graph.Read_Edgelist(path, directed=False)
    edges = load(path)
    return igraph.Graph(edges.vertices, np.column_stack((edges.sources, edges.targets)))


def run_networkit(algorithm: Callable[[Any], Any], edges: Edges) -> None:
    cells = tuple(ends.astype(np.uint64) for ends in (edges.sources, edges.targets))
    # It has a name because an algorithm does not keep its graph alive.
    graph = networkit.GraphFromCoo(
        (edges.weights, cells), edges.vertices, weighted=True
    )
    graph.removeSelfLoops()
    algorithm(graph).run()


def simple(edges: Edges) -> Edges:
    """Drop loops and repeats, which NetworKit's matcher does not take."""
    low = np.minimum(edges.sources, edges.targets).astype(np.int64)
    high = np.maximum(edges.sources, edges.targets)
    kept = np.unique(low * edges.vertices + high, return_index=True)[1]
    kept = kept[low[kept] != high[kept]]
    return Edges(edges.vertices, low[kept], high[kept], edges.weights[kept])


JOBS: dict[tuple[str, str], Callable[[str], object]] = {
    ("cc", "scipy"): lambda path: csgraph.connected_components(for_scipy(path)),
    ("scc", "scipy"): lambda path: csgraph.connected_components(
        for_scipy(path), connection="strong"
    ),
    ("bcc", "igraph"): lambda path: for_igraph(path).articulation_points(),
    ("msf", "scipy"): lambda path: csgraph.minimum_spanning_tree(for_scipy(path)),
    ("match", "NetworKit"): lambda path: run_networkit(
        lambda graph: networkit.matching.SuitorMatcher(graph, False), simple(load(path))
    ),
    ("color", "igraph"): lambda path: for_igraph(path).vertex_coloring_greedy(),
}


def main() -> None:
    command, library, path = sys.argv[1:]
    started = time.perf_counter()
    JOBS[command, library](path)
    json.dump({"seconds": time.perf_counter() - started}, sys.stderr)


if __name__ == "__main__":
    main()
