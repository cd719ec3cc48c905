"""The package as a guest in the interpreter."""

import doctest
import pathlib
import re
import signal
import subprocess
import sys
import threading
import time

import numpy as np
import pytest
import tidegraph

ROOT = pathlib.Path(__file__).parents[2]
# Hash-Min takes a superstep for each vertex of this path, and many minutes in all.
PATH = "tidegraph.Graph([(at, at + 1) for at in range(300_000)], progress={})"


def python(code):
    return subprocess.Popen(
        [sys.executable, "-c", code],
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        text=True,
    )


def test_ctrl_c_ends_a_run_that_has_shown_progress():
    child = python(
        f"""import signal, tidegraph
signal.signal(signal.SIGINT, signal.default_int_handler)
try:
    {PATH.format(True)}.connected_components("hash-min")
except KeyboardInterrupt:
    print(len(tidegraph.Graph([(1, 2)]).bridges()))"""
    )
    shown = ""
    while "superstep" not in shown:
        letter = child.stderr.read(1)
        assert letter, shown
        shown += letter
    child.send_signal(signal.SIGINT)
    assert child.communicate(timeout=60)[0] == "1\n"


def test_other_threads_run_meanwhile_and_progress_may_end_the_run():
    ticks = []
    ticker = threading.Thread(
        target=lambda: [ticks.append(time.sleep(0.001)) for _ in range(200)]
    )

    def report(_words):
        if not ticker.ident:
            ticker.start()
        elif len(ticks) == 200:
            raise TimeoutError

    path = np.column_stack([np.arange(300_000), np.arange(1, 300_001)])
    with pytest.raises(TimeoutError):
        tidegraph.Graph(path, progress=report).connected_components("hash-min")


@pytest.mark.skipif(sys.platform != "linux", reason="it reads /proc")
def test_running_out_of_memory_is_an_exception():
    child = python(
        """import resource, numpy, tidegraph
graph = tidegraph.Graph(numpy.arange(20_000_000).reshape(-1, 2) * 977, workers=1)
used = int(open("/proc/self/statm").read().split()[0]) * resource.getpagesize()
resource.setrlimit(resource.RLIMIT_AS, (used + (260 << 20), -1))
try:
    graph.biconnected_components()
except MemoryError as error:
    print(error)"""
    )
    assert "out of memory" in child.communicate(timeout=120)[0]
    assert child.returncode == 0


def test_it_imports_no_other_package_and_takes_no_signal():
    child = python(
        """import signal, sys
before = [signal.getsignal(number) for number in (signal.SIGINT, signal.SIGTERM)]
import tidegraph
live = tidegraph.Graph([(1, 2)]).live_bridges()
assert before == [signal.getsignal(number) for number in (signal.SIGINT, signal.SIGTERM)]
print([name for name in ("numpy", "pandas", "pyarrow", "networkx") if name in sys.modules])"""
    )
    assert child.communicate(timeout=60) == ("[]\n", "")


@pytest.mark.parametrize("page", ["README.md", "docs/python.md", "docs/recipes.md"])
def test_the_docs_show_what_happens(page, monkeypatch, tmp_path):
    (tmp_path / "examples").symlink_to(ROOT / "examples")
    monkeypatch.chdir(tmp_path)
    blocks = re.findall(r"```pycon\n(.*?)```", (ROOT / page).read_text(), re.DOTALL)
    test = doctest.DocTestParser().get_doctest("\n".join(blocks), {}, page, page, 0)
    failed, attempted = doctest.DocTestRunner().run(test)
    assert attempted > 0 and not failed
