"""What NetworkX reads while it is being imported, so this may not import it."""

from typing import Any

FUNCTIONS = [
    "articulation_points",
    "biconnected_components",
    "bridges",
    "connected_components",
    "has_bridges",
    "is_biconnected",
    "is_connected",
    "is_strongly_connected",
    "is_weakly_connected",
    "maximum_spanning_edges",
    "maximum_spanning_tree",
    "minimum_spanning_edges",
    "minimum_spanning_tree",
    "node_connected_component",
    "number_connected_components",
    "number_strongly_connected_components",
    "number_weakly_connected_components",
    "strongly_connected_components",
    "weakly_connected_components",
]


def get_info() -> dict[str, Any]:
    return {
        "backend_name": "tidegraph",
        "project": "tidegraph",
        "package": "tidegraph",
        "short_summary": "Components, blocks and spanning trees on every core.",
        "functions": {name: {} for name in FUNCTIONS},
    }
