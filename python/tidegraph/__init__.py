"""Finds the structure of big graphs, and keeps it current as edges change.

>>> import tidegraph
>>> graph = tidegraph.Graph([("ann", "bob"), ("bob", "cy"), ("di", "ed")])
>>> graph.connected_components().get("cy")
'ann'
"""

from ._answer import Answer, Stats
from ._errors import Error, GuessWarning, InputError
from ._graph import Graph
from ._live import Changes, Live, Update
from ._native import VERSION

__version__ = VERSION
__all__ = [
    "Answer",
    "Changes",
    "Error",
    "Graph",
    "GuessWarning",
    "InputError",
    "Live",
    "Stats",
    "Update",
]
