"""The questions that a graph answers."""

import json
import os
from collections.abc import Iterable, Mapping
from typing import Any

from . import _changes, _native
from ._answer import Answer, Stats, Vertex, vertex_name
from ._errors import warn
from ._live import Live
from ._native import Graph as NativeGraph
from ._progress import Progress, reporting

Path = str | os.PathLike[str]
Option = bool | int | float | Path | None

_OF_THE_GRAPH = ("previous", "keep_vertices", "keep_batches")


def _keywords(
    algorithm: str, options: Mapping[str, object]
) -> list[tuple[str, object]]:
    """The settings that are given. A list stands for each of its values."""
    keywords: list[tuple[str, object]] = [("algorithm", algorithm)]
    for name, value in options.items():
        if name in _OF_THE_GRAPH:
            continue
        if isinstance(value, list):
            keywords.extend((name, item) for item in value)
        elif value is not False and value is not None:
            keywords.append((name, value))
    return keywords


def _from_sources(sources: object) -> dict[str, object]:
    if isinstance(sources, str | bytes | bytearray) or not isinstance(
        sources, Iterable
    ):
        return {"source": [vertex_name(sources)]}
    return {"source": [vertex_name(source) for source in sources]}


class Questions:
    """Each method takes an algorithm by its name on the command line, and as options
    that command's own settings: `min_size=2` for `--min-size 2`, `trim=True` for `--trim`.

    A live result takes the algorithm `auto` or `differential`. With `state`, a new
    folder, it is durable, and `Graph.from_state` resumes it. `keep_batches` says how
    far back `Live.changes_since` reaches, and with `keep_vertices` a vertex outlasts its
    last edge.
    """

    _native: _native.Graph
    _progress: Progress
    _notes: list[str]

    def _warn(self, doubts: list[str]) -> None:
        """Warns of the graph's own guesses, and of a run's that could be wrong."""
        warn(self._notes + doubts)

    def _native_for(self, options: Mapping[str, object]) -> NativeGraph:
        """The graph with those of the options that are no part of a question."""
        settings: dict[str, Any] = {}
        if options.get("previous") is not None:
            settings |= _changes.previous(options["previous"])
        if options.get("keep_vertices"):
            settings["keep_vertices"] = True
        if options.get("keep_batches") is not None:
            settings["keep_batches"] = options["keep_batches"]
        return self._native.with_settings(settings) if settings else self._native

    def _ask(
        self, command: str, algorithm: str, options: Mapping[str, object]
    ) -> Answer:
        graph = self._native_for(options)
        with reporting(self._progress) as report:
            reply = graph.ask(command, _keywords(algorithm, options), report)
        stats = json.loads(reply["stats"], object_hook=Stats)
        self._warn(reply["doubts"])
        notes = self._notes + reply["notes"]
        answer = Answer(reply["rows"], reply["summary"], stats, notes)
        if reply["events"] is not None:
            answer.events = Answer(reply["events"])
        return answer

    def _follow(
        self,
        command: str,
        algorithm: str,
        options: Mapping[str, object],
        state: Path | None,
    ) -> Live:
        graph = self._native_for(options)
        with reporting(self._progress) as report:
            live = graph.live(command, _keywords(algorithm, options), state, report)
        try:
            self._warn(live.doubts)
            return Live(live, self._notes + live.notes)
        except BaseException:
            # A warning that is raised must not leave the state folder locked.
            live.close()
            raise

    def connected_components(
        self, algorithm: str = "auto", *, previous: Any = None, **options: Option
    ) -> Answer:
        """Rows of `vertex, label`: the smallest vertex of its component.

        Options: `sizes`, `min_size`, `largest`, `consecutive`, `beta`, `memory`. With
        `stable_ids`, labels are integers that go on from those of `previous`: an earlier
        answer, a table, a path, or a dict from vertices to ids.
        """
        return self._ask("cc", algorithm, {**options, "previous": previous})

    def component_profiles(self, algorithm: str = "auto", **options: Option) -> Answer:
        """Rows of `label, size, edges, bridges, weakest` for each connected component.

        `weakest` is the highest `min_weight` that leaves it whole, and null for a lone
        vertex. Options: `min_size`, `largest`.
        """
        return self._ask("cc", algorithm, {**options, "profile": True})

    def strongly_connected_components(
        self, algorithm: str = "auto", *, previous: Any = None, **options: Option
    ) -> Answer:
        """Rows of `vertex, label`, following the edges' direction.

        Options: those of `connected_components`, `cyclic`, and the algorithm's own.
        """
        return self._ask("scc", algorithm, {**options, "previous": previous})

    def cyclic_components(self, algorithm: str = "auto", **options: Option) -> Answer:
        """The rows of `strongly_connected_components` for the vertices on a cycle."""
        return self._ask("scc", algorithm, {**options, "cyclic": True})

    def condensation(self, algorithm: str = "auto", **options: Option) -> Answer:
        """Rows of `source, target`: the edges between strong components."""
        return self._ask("scc", algorithm, {**options, "condensation": True})

    def topological_layers(self, algorithm: str = "auto", **options: Option) -> Answer:
        """Rows of `label, layer`: the longest path of strong components to each."""
        return self._ask("scc", algorithm, {**options, "topological": True})

    def biconnected_components(
        self, algorithm: str = "auto", **options: Option
    ) -> Answer:
        """Rows of `vertex, a, b`. A block is named by its two smallest vertices."""
        return self._ask("bcc", algorithm, options)

    def edge_blocks(self, algorithm: str = "auto", **options: Option) -> Answer:
        """Rows of `u, v, a, b`: each edge and its block."""
        return self._ask("bcc", algorithm, {**options, "edges": True})

    def block_sizes(self, algorithm: str = "auto", **options: Option) -> Answer:
        """Rows of `a, b, size`: each block and its number of vertices."""
        return self._ask("bcc", algorithm, {**options, "sizes": True})

    def bridges(self, algorithm: str = "auto", **options: Option) -> Answer:
        """Rows of `u, v`: the edges whose removal splits a component."""
        return self._ask("bridges", algorithm, options)

    def cut_vertices(self, algorithm: str = "auto", **options: Option) -> Answer:
        """Rows of `vertex`: those whose removal splits a component."""
        return self._ask("cut-vertices", algorithm, options)

    def spanning_forest(self, algorithm: str = "auto", **options: Option) -> Answer:
        """Rows of `vertex, parent, pre, post, size`. A root is its own parent."""
        return self._ask("tree", algorithm, options)

    def minimum_spanning_forest(
        self, algorithm: str = "auto", **options: Option
    ) -> Answer:
        """Rows of `u, v, weight`. The option `maximum` gives the heaviest forest."""
        return self._ask("msf", algorithm, options)

    def greedy_matching(self, algorithm: str = "auto", **options: Option) -> Answer:
        """Rows of `u, v, weight`, with at least half the weight of the best matching."""
        return self._ask("match", algorithm, options)

    def coloring(self, algorithm: str = "auto", **options: Option) -> Answer:
        """Rows of `vertex, color`, from 0. No two neighbors share a color."""
        return self._ask("color", algorithm, options)

    def maximal_independent_set(
        self, algorithm: str = "auto", **options: Option
    ) -> Answer:
        """Rows of `vertex`: no two are neighbors, and no other can be added."""
        return self._ask("mis", algorithm, options)

    def components_by_threshold(
        self, thresholds: Iterable[float], algorithm: str = "auto", **options: Option
    ) -> Answer:
        """Rows of a vertex and its label at each least weight, such as `label_0.9`."""
        # An empty list would ask for plain components; an empty text is refused.
        listed = [float(threshold) for threshold in thresholds] or ""
        return self._ask("cc", algorithm, {**options, "thresholds": listed})

    def strongly_connected_components_on_disk(
        self, algorithm: str = "1pb", **options: Option
    ) -> Answer:
        """As `strongly_connected_components`, for edges that do not fit in memory.

        Options: `memory`, in bytes or as `"2G"`, and `temp_dir`.
        """
        return self._ask("scc", algorithm, options)

    def distances_from(
        self, sources: Vertex | Iterable[Vertex], algorithm: str = "auto"
    ) -> Answer:
        """Rows of `vertex, distance` from the nearest source, along the edges."""
        return self._ask("bfs", algorithm, _from_sources(sources))

    def live_connected_components(
        self,
        algorithm: str = "auto",
        *,
        state: Path | None = None,
        previous: Any = None,
        **options: Option,
    ) -> Live:
        """The rows of `connected_components`, kept current."""
        return self._follow("cc", algorithm, {**options, "previous": previous}, state)

    def live_strongly_connected_components(
        self,
        algorithm: str = "auto",
        *,
        state: Path | None = None,
        previous: Any = None,
        **options: Option,
    ) -> Live:
        """The rows of `strongly_connected_components`, kept current."""
        return self._follow("scc", algorithm, {**options, "previous": previous}, state)

    def live_biconnected_components(
        self, algorithm: str = "auto", *, state: Path | None = None, **options: Option
    ) -> Live:
        """The rows of `biconnected_components`, kept current."""
        return self._follow("bcc", algorithm, options, state)

    def live_bridges(
        self, algorithm: str = "auto", *, state: Path | None = None, **options: Option
    ) -> Live:
        """The rows of `bridges`, kept current."""
        return self._follow("bridges", algorithm, options, state)

    def live_cut_vertices(
        self, algorithm: str = "auto", *, state: Path | None = None, **options: Option
    ) -> Live:
        """The rows of `cut_vertices`, kept current."""
        return self._follow("cut-vertices", algorithm, options, state)

    def live_minimum_spanning_forest(
        self, algorithm: str = "auto", *, state: Path | None = None, **options: Option
    ) -> Live:
        """The rows of `minimum_spanning_forest`, kept current."""
        return self._follow("msf", algorithm, options, state)

    def live_greedy_matching(
        self, algorithm: str = "auto", *, state: Path | None = None, **options: Option
    ) -> Live:
        """The rows of `greedy_matching`, kept current."""
        return self._follow("match", algorithm, options, state)

    def live_coloring(
        self, algorithm: str = "auto", *, state: Path | None = None, **options: Option
    ) -> Live:
        """The rows of `coloring`, kept current."""
        return self._follow("color", algorithm, options, state)

    def live_maximal_independent_set(
        self, algorithm: str = "auto", *, state: Path | None = None, **options: Option
    ) -> Live:
        """The rows of `maximal_independent_set`, kept current."""
        return self._follow("mis", algorithm, options, state)

    def live_distances_from(
        self,
        sources: Vertex | Iterable[Vertex],
        algorithm: str = "auto",
        *,
        state: Path | None = None,
        **options: Option,
    ) -> Live:
        """The rows of `distances_from`, kept current."""
        return self._follow(
            "bfs", algorithm, {**options, **_from_sources(sources)}, state
        )
