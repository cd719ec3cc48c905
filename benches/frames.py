"""Time the way from a DataFrame of edges to a DataFrame of labels.

    pip install . pandas pyarrow scipy
    python frames.py GRAPH

GRAPH has two integer ids on each line. Standard output gets the rows of a table.
"""

import sys
import time
from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd
import tidegraph
from scipy import sparse
from scipy.sparse import csgraph


def by_scipy(edges: Any) -> Any:
    ends = pd.concat([edges["source"], edges["target"]], ignore_index=True)
    codes, names = pd.factorize(ends)
    cells = codes.astype(np.int32).reshape(2, -1)
    ones = np.ones(len(edges), np.int8)
    matrix = sparse.coo_array((ones, tuple(cells)), (len(names),) * 2).tocsr()
    labels = csgraph.connected_components(matrix, directed=False)[1]
    return pd.DataFrame({"vertex": names, "label": labels})


def by_tidegraph(edges: Any) -> Any:
    return tidegraph.Graph(edges, workers=2).connected_components().to_pandas()


def quickest(jobs: list[Callable[[Any], Any]], edges: Any) -> list[float]:
    """They take turns, so that a slow spell of the machine falls on all."""
    times = [float("inf")] * len(jobs)
    for _ in range(3):
        counts = set()
        for at, job in enumerate(jobs):
            started = time.perf_counter()
            labels = job(edges)
            times[at] = min(times[at], time.perf_counter() - started)
            counts.add((len(labels), labels["label"].nunique()))
        assert len(counts) == 1, "the two must find the same components"
    return times


def main() -> None:
    integers = pd.read_csv(sys.argv[1], sep=" ", names=["source", "target"])
    texts = "record-" + integers.astype(str)
    for name, edges in [("63-bit integers", integers), ("texts", texts)]:
        ours, theirs = quickest([by_tidegraph, by_scipy], edges)
        print(f"| {name} | {ours:.2f} s | {theirs:.2f} s | {theirs / ours:.1f} |")


if __name__ == "__main__":
    main()
