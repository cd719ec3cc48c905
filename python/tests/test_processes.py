"""Warnings, pickles, forks, signals and a lack of memory."""

import copy
import pickle
import subprocess
import sys
import warnings

import networkx as nx
import numpy as np
import pytest
from tidegraph import Error, Graph, GuessWarning, InputError

linux = pytest.mark.skipif(sys.platform != "linux", reason="it forks, or sets limits")


def printed(code, folder=None):
    command = [sys.executable, "-c", "import os, signal, tidegraph\n" + code]
    done = subprocess.run(
        command, cwd=folder, capture_output=True, text=True, timeout=60, check=False
    )
    assert done.returncode == 0, done.stderr
    return done.stdout.split()


def pickled(value):
    return pickle.loads(pickle.dumps(value))


def test_a_doubtful_note_is_a_warning_at_the_callers_line(tmp_path):
    file = tmp_path / "edges.csv"
    file.write_text("score,p,q\n7,1,2\n8,3,4\n")
    graph = Graph(file)
    with pytest.warns(GuessWarning) as caught:
        notes = graph.connected_components().notes
    assert [str(warning.message) for warning in caught] == notes[:1]
    for call in [
        graph.load,
        graph.describe,
        graph.live_bridges,
        lambda: graph.convert(tmp_path / "g.tide"),
    ]:
        with pytest.warns(GuessWarning) as caught:
            call()
        messages = [str(warning.message) for warning in caught]
        assert messages.count(notes[0]) == 1
        assert {warning.filename for warning in caught} == {__file__}
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        with pytest.raises(GuessWarning) as _held:
            graph.live_bridges(state=tmp_path / "s")
        Graph.from_state(tmp_path / "s").live_bridges().close()


def test_an_input_error_is_an_error():
    with pytest.raises(Error) as caught:
        Graph([(1.5, 2)]).bridges()
    assert type(pickled(caught.value)) is InputError
    assert isinstance(caught.value, ValueError)


@pytest.mark.parametrize("kind", ["i2", "u8", "U1"])
def test_answers_and_graphs_pickle(kind):
    array = np.array(
        [(1, 2, 0.9)], [("source", kind), ("target", kind), ("weight", "f4")]
    )
    graph = Graph(array, min_weight=0.9, vertices=iter([7]), workers=1)
    answer = graph.component_profiles()
    assert answer["size"] == [2, 1]
    for other in [
        pickled(answer),
        pickled(graph).component_profiles(),
        copy.deepcopy(graph.load()).component_profiles(),
    ]:
        assert other.to_arrow() == answer.to_arrow()
        assert other.stats.vertices == 3
    with pytest.raises(TypeError, match="loaded"):
        pickled(graph.load())


@pytest.mark.filterwarnings("ignore:Note. conversions", "error::tidegraph.GuessWarning")
def test_the_backend_follows_views_and_copies():
    def count(graph):
        return nx.number_connected_components(graph, backend="tidegraph")

    graph, hidden = nx.path_graph(4), set()
    views = [
        graph.subgraph(graph),
        graph.copy(as_view=True),
        nx.subgraph_view(graph, filter_node=lambda node: node not in hidden),
    ]
    assert [count(each) for each in [graph, *views]] == [1] * 4
    copies = [pickled(graph), copy.deepcopy(graph)]
    graph.remove_edge(0, 1)
    hidden.add(2)
    assert [count(each) for each in [graph, *views, *copies]] == [2, 2, 2, 3, 1, 1]
    assert not nx.minimum_spanning_tree(nx.empty_graph(2), backend="tidegraph").edges


@linux
def test_a_forked_child_is_refused_and_holds_no_lock(tmp_path):
    code = """
live = tidegraph.Graph([(1, 2)]).live_connected_components(state="s")
if os.fork() == 0:
    signal.alarm(30)
    lock = os.path.realpath("s/lock")
    print(any(os.path.realpath(f"/dev/fd/{at}") == lock for at in range(99)))
    try:
        live.get(1)
    except tidegraph.Error:
        live.close()
        del live
        print("refused")
else:
    print(os.wait()[1], live.get(2))
"""
    assert printed(code, tmp_path) == ["False", "refused", "0", "1"]


@linux
def test_a_handler_may_close_the_result_whose_call_it_interrupts():
    code = """
live = tidegraph.Graph([(0, 1)], workers=1).live_connected_components()
def handle(*_):
    try:
        live.get(0)
    except tidegraph.Error:
        signal.setitimer(signal.ITIMER_REAL, 0)
        live.close()
signal.signal(signal.SIGALRM, handle)
signal.setitimer(signal.ITIMER_REAL, 0.02, 0.02)
try:
    for power in range(14, 24):
        live.apply([("+", at, at + 1) for at in range(2**power)])
except tidegraph.Error as error:
    print(error)
"""
    assert printed(code)[-1] == "closed"


@linux
def test_endless_input_is_a_memory_error():
    code = """
import itertools, resource
live = tidegraph.Graph([("a", "b")], workers=1).live_bridges()
used = int(open("/proc/self/statm").read().split()[5]) * resource.getpagesize()
resource.setrlimit(resource.RLIMIT_DATA, (used + (40 << 20), -1))
for call in [
    lambda: tidegraph.Graph([], vertices=range(10**10)),
    lambda: tidegraph.Graph([], vertices=range(10**30)),
    lambda: tidegraph.Graph({"source": itertools.repeat("x" * 999), "target": []}),
    lambda: live.apply(itertools.repeat(("+", "x" * 999))),
]:
    try:
        call()
    except MemoryError:
        print("refused")
"""
    assert printed(code) == ["refused"] * 4
