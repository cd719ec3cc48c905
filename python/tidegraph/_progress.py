"""A line on standard error that says what long work is doing."""

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

Progress = bool | Callable[[str], None] | None

_DELAY = 1.0
_INTERVAL = 0.25


def _is_watched() -> bool:
    """Whether standard error is a terminal or a notebook."""
    return "ipykernel" in sys.modules or (
        sys.stderr is not None and sys.stderr.isatty()
    )


@contextmanager
def reporting(progress: Progress) -> Iterator[Callable[[str], None]]:
    """Gives the function that a run calls with a few words, and tidies up after it."""
    if callable(progress):
        yield progress
        return
    is_shown = _is_watched() if progress is None else progress
    started = time.monotonic()
    due = started + _DELAY
    width = 0

    def report(words: str) -> None:
        nonlocal due, width
        now = time.monotonic()
        if is_shown and now >= due:
            line = f"tidegraph: {words} ({now - started:.0f} s)".ljust(width)
            print("\r" + line, end="", file=sys.stderr, flush=True)
            due, width = now + _INTERVAL, len(line)

    try:
        yield report
    finally:
        if width:
            print("\r" + " " * width + "\r", end="", file=sys.stderr, flush=True)
