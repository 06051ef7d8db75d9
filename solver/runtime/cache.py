"""Compiles the kernels once and keeps them outside the installation, which may be read-only.

A child process compiles, so that a search can go on meanwhile and can abandon it at once.
"""

import hashlib
import importlib
import os
import secrets
import sys
import tempfile
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from importlib.metadata import version
from pathlib import Path

from tradelift.models.errors import InputError
from tradelift.solver.runtime.child import line_to_parent, start_module
from tradelift.solver.runtime.notices import notify

KERNELS = Path(__file__).parents[1] / "kernels"
SHARED = ("__init__", "jit", "lanes", "machine_code", "residues")
"""The modules there that hold no kernel."""
NAMED = {
    "lifting": ("local", "program", "tree"),
    "orders": ("swaps",),
    "decoder": ("decode",),
    "optimizing": ("walks", "paths", "anneal", "ears", "refine", "screen", "branch"),
}
GROUPS: dict[str, tuple[str, ...]] = NAMED | {
    path.stem: (path.stem,) for path in sorted(KERNELS.glob("*.py")) if path.stem not in sum(NAMED.values(), SHARED)
}
"""The kernel modules that each kind of work needs. A module that no group names is a group of its own."""


@cache
def cache_folder() -> Path:
    """A writable folder whose name changes with the kernels' source, with numba and with the processor."""
    sources = [(str(path), path.stat().st_mtime, path.stat().st_size) for path in sorted(KERNELS.glob("*.py"))]
    chosen = [os.environ.get(f"NUMBA_{name}") for name in ("CPU_NAME", "CPU_FEATURES", "ENABLE_AVX")]
    name = hashlib.sha256(repr((sources, sys.version, version("numba"), processor(), chosen)).encode()).hexdigest()[:16]
    home = Path(os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache"))
    user = os.getuid() if hasattr(os, "getuid") else None
    shared = Path(tempfile.gettempdir()) / f"tradelift-{user}"
    for root in (Path(os.environ.get("TRADELIFT_CACHE") or home / "tradelift"), shared):
        try:
            root.mkdir(mode=0o700, parents=True, exist_ok=True)
            # Compiled code is run as found, so a folder that someone else made in the shared place is passed over.
            if root == shared and user not in (None, root.stat().st_uid):
                continue
            (root / name).mkdir(exist_ok=True)
            # Not by `tempfile`, which on Windows tries name after name in a folder that it may not write to.
            (probe := root / name / secrets.token_hex(8)).touch()
            probe.unlink()
        except OSError:
            continue
        return root / name
    raise InputError("no folder can hold the compiled kernels: set TRADELIFT_CACHE to a writable one")


def processor() -> tuple[str, str, str]:
    """The system, the processor's name and its features. Asking LLVM is far quicker than importing numba."""
    from llvmlite import binding

    features = ""
    with suppress(RuntimeError):
        features = binding.get_host_cpu_features().flatten()
    return binding.get_process_triple(), binding.get_host_cpu_name(), features


def is_compiled(group: str) -> bool:
    """Whether the group's kernels are in the cache."""
    return (cache_folder() / f"{group}.compiled").exists()


def ensure_compiled(group: str, wanted: Callable[[], bool]) -> bool:
    """Compile the group unless it is cached. False if `wanted` turned false first."""
    if is_compiled(group) or not wanted():
        return is_compiled(group)
    notify(f"Compiling the {group} kernels; this happens once.")
    with tempfile.TemporaryFile() as log, start_module(__name__, group, stdout=log, stderr=log) as child:
        while child.poll() is None and wanted():
            time.sleep(0.02)
        child.kill()
        if child.wait() and wanted():
            log.seek(0)
            cause = log.read().decode(errors="replace").strip().rpartition("\n")[2] or f"exit code {child.returncode}"
            raise InputError(f"{cache_folder()}: compiling the {group} kernels failed: {cause}")
    if not is_compiled(group):
        notify(f"Stopped compiling the {group} kernels; `tradelift compile` prepares them for later runs.")
    return is_compiled(group)


def _compile(group: str) -> None:
    """The child process. It waits for any other that is compiling the same group."""
    from filelock import FileLock

    parent, _ = line_to_parent()

    def leave_with_parent() -> None:
        os.read(parent.fileno(), 1)
        os._exit(1)

    threading.Thread(target=leave_with_parent, daemon=True).start()
    with FileLock(cache_folder() / f"{group}.lock"):
        for module in GROUPS[group]:
            importlib.import_module(f"tradelift.solver.kernels.{module}")
        (cache_folder() / f"{group}.compiled").touch()


if __name__ == "__main__":
    _compile(sys.argv[1])
