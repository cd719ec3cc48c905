"""Keeps a forked process from holding the lock of its parent's state folder.

A lock lasts while any process has its file open, so a child would keep the folder locked
after its parent had crashed.
"""

import contextlib
import os
import weakref

_locks: "weakref.WeakKeyDictionary[object, str]" = weakref.WeakKeyDictionary()


def watch(live: object, folder: str | os.PathLike[str]) -> None:
    """Until `live` is collected, children let go of this folder's lock."""
    _locks[live] = os.path.join(folder, "lock")


def _let_go(path: str) -> None:
    lock = os.stat(path)
    for descriptor in map(int, os.listdir("/dev/fd")):
        # One of them was the listing's own.
        with contextlib.suppress(OSError):
            if os.path.samestat(os.fstat(descriptor), lock):
                # Its owner was a worker's thread, which a child does not have.
                os.close(descriptor)


def _in_child() -> None:
    for path in _locks.values():
        with contextlib.suppress(OSError):
            _let_go(path)
    _locks.clear()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_in_child)
