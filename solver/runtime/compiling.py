"""Compiles the kernels in groups, as the work needs them.

A child process compiles, so that a search can go on meanwhile. It finishes even if the run ends first.
"""

import importlib
import json
import os
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Callable
from pathlib import Path
from typing import IO, NamedTuple

from tradelift.models.errors import InputError
from tradelift.solver.runtime.cache import KERNELS, cache_folder, is_intact, lock_of, opened, remove
from tradelift.solver.runtime.child import line_to_parent, start_module
from tradelift.solver.runtime.clock import clock
from tradelift.solver.runtime.notices import notify

SHARED = ("__init__", "jit", "lanes", "words", "check_nodes", "frames", "residues", "evolution")
"""The modules there that hold no kernel."""
NAMED = {
    "lifting": ("local", "program", "tree", "cliques"),
    "orders": ("swaps",),
    "decoder": ("decode", "noise"),
    "optimizing": ("walks", "paths", "anneal", "ears", "refine", "branch"),
}
GROUPS: dict[str, tuple[str, ...]] = NAMED | {
    path.stem: (path.stem,) for path in sorted(KERNELS.glob("*.py")) if path.stem not in sum(NAMED.values(), SHARED)
}
"""The kernel modules that each kind of work needs. A module that no group names is a group of its own."""


class _Child(NamedTuple):
    process: "subprocess.Popen[str]"
    log: IO[bytes]


_loaded: set[str] = set()
_children: dict[str, _Child] = {}
_lock = threading.Lock()


def is_compiled(group: str) -> bool:
    """Whether the group's kernels need only be loaded."""
    if group in _loaded:
        return True
    with clock().stopped():
        from numba import config

        return bool(config.DISABLE_JIT) or _is_cached(group)


def ensure_compiled(group: str, wanted: Callable[[], bool]) -> bool:
    """Load the group, after compiling it if need be. False if `wanted` turned false first.

    Time limits count neither, since loading alone would use up a limit of a second.
    """
    if group in _loaded or not wanted():
        return is_compiled(group)
    with clock().stopped():
        if not is_compiled(group):
            child = _child(group)
            while child.process.poll() is None:
                if not wanted():
                    return False
                time.sleep(0.02)
            _collect(group, child)
        _load(group)
    return True


def _child(group: str) -> _Child:
    """The process that is compiling the group, which an earlier search may have started."""
    with _lock:
        if group not in _children:
            why = "The cached ones are damaged" if _list_of(group).exists() else "This happens once"
            notify(f"Compiling the {group} kernels. {why}; the time that it takes counts towards no time limit.")
            log = tempfile.TemporaryFile()  # noqa: SIM115 - `_collect` closes it
            _children[group] = _Child(start_module(__name__, group, stdout=log, stderr=log), log)
        return _children[group]


def _collect(group: str, child: _Child) -> None:
    """Of the threads that have waited for it, the first closes the child and reports its failure."""
    with _lock:
        if _children.get(group) is not child:
            return
        del _children[group]
    with child.process, child.log:
        if code := child.process.returncode:
            child.log.seek(0)
            cause = child.log.read().decode(errors="replace").strip().rpartition("\n")[2] or f"exit code {code}"
            raise InputError(f"{cache_folder()}: compiling the {group} kernels failed: {cause}")


def _list_of(group: str) -> Path:
    return cache_folder() / f"{group}.compiled"


def _is_cached(group: str) -> bool:
    try:
        kernels = json.loads(_list_of(group).read_bytes())
        return bool(kernels) and all(map(is_intact, kernels))
    except (OSError, TypeError, ValueError):
        return False


def _load(group: str) -> None:
    for module in GROUPS[group]:
        importlib.import_module(f"tradelift.solver.kernels.{module}")
    _loaded.add(group)


def _compile(group: str) -> None:
    """The child process. While another is compiling the group it waits, but only as long as its parent does."""
    parent, _ = line_to_parent()
    orphaned = threading.Event()

    def watch_parent() -> None:
        os.read(parent.fileno(), 1)
        orphaned.set()

    threading.Thread(target=watch_parent, daemon=True).start()
    lock = lock_of(group)
    while True:
        try:
            lock.acquire(timeout=0.5)
            break
        except TimeoutError:
            if orphaned.is_set():
                return
    _load(group)
    remove(_list_of(group))
    _list_of(group).write_text(json.dumps(opened), encoding="ascii")


if __name__ == "__main__":
    _compile(sys.argv[1])
