"""Where numba keeps the compiled kernels: outside the installation, which may be read-only.

numba runs what it finds there, and a damaged file can end the process. So each kernel has a folder of its own with a
seal, the digest of its files, and a folder that does not match its seal is emptied before numba sees it.
"""

import hashlib
import os
import re
import secrets
import shutil
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import cache
from importlib.metadata import version
from pathlib import Path

from tradelift.models.errors import InputError
from tradelift.solver.runtime.notices import notify

KERNELS = Path(__file__).resolve().parents[1] / "kernels"
SEAL = "seal"
UNUSED_DAYS = 30
"""A cache that no run has opened for so long is taken to be of an environment that is gone."""


@cache
def cache_folder() -> Path:
    """A writable folder of this user, whose name changes with the kernels' source, numba and the processor."""
    sources = [(str(path), path.stat().st_mtime, path.stat().st_size) for path in sorted(KERNELS.glob("*.py"))]
    key = sources, sys.version, version("numba"), version("numpy"), _target(), _user()
    name = hashlib.sha256(repr(key).encode()).hexdigest()[:16]
    home = Path(os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache"))
    shared = Path(tempfile.gettempdir()) / f"tradelift-{_user()}"
    for root in (Path(os.environ.get("TRADELIFT_CACHE") or home / "tradelift"), shared):
        with suppress(OSError):
            root.mkdir(mode=0o700, parents=True, exist_ok=True)
            # Whoever owns the root can exchange what is in it. The administrator could anyway.
            if root.stat().st_uid == 0 or _is_own(root):
                (folder := root / name).mkdir(mode=0o700, exist_ok=True)
                if _is_own(folder):
                    # This also marks it as used. `tempfile` would on Windows try name after name if it may not write.
                    (probe := folder / secrets.token_hex(8)).touch()
                    probe.unlink()
                    return folder
            notify(f"{root} belongs to another user, so no compiled kernel is loaded from it.")
    raise InputError("no folder can hold the compiled kernels: set TRADELIFT_CACHE to a writable one of your own")


def _target() -> tuple[object, ...]:
    """What numba compiles for. Machines that name one processor in NUMBA_CPU_NAME share a cache."""
    from llvmlite import binding
    from numba import config

    features = config.CPU_FEATURES
    if features is None:
        with suppress(RuntimeError):
            features = binding.get_host_cpu_features().flatten()
    name = config.CPU_NAME or binding.get_host_cpu_name()
    return binding.get_process_triple(), name, features, config.ENABLE_AVX, config.BOUNDSCHECK, str(config.OPT)


def _user() -> int | None:
    return os.getuid() if hasattr(os, "getuid") else None


def _is_own(path: Path) -> bool:
    return _user() in (None, path.stat().st_uid)


def is_intact(kernel: str) -> bool:
    """Whether the kernel's files are as they were when it was compiled."""
    try:
        return (cache_folder() / kernel / SEAL).read_bytes() == _digest(cache_folder() / kernel)
    except OSError:
        return False


@contextmanager
def sealed(kernel: str) -> Iterator[Path]:
    """The folder in which numba may load or compile a kernel. No other process uses it meanwhile."""
    from filelock import FileLock

    (folder := cache_folder() / kernel).parent.mkdir(mode=0o700, parents=True, exist_ok=True)
    with FileLock(cache_folder() / f"{kernel}.lock"):
        if not is_intact(kernel):
            shutil.rmtree(folder, ignore_errors=True)
            folder.mkdir()
        yield folder
        if not is_intact(kernel):
            (folder / SEAL).write_bytes(_digest(folder))


def _digest(folder: Path) -> bytes:
    digest = hashlib.sha256()
    for path in sorted(folder.rglob("*")):
        if path.name != SEAL and not path.is_dir():
            digest.update(f"{path.relative_to(folder)} {path.stat().st_uid}".encode() + path.read_bytes())
    return digest.hexdigest().encode()


def prune() -> None:
    """Delete this user's other caches that have long been unused."""
    for folder in cache_folder().parent.iterdir():
        with suppress(OSError):
            is_ours = re.fullmatch("[0-9a-f]{16}", folder.name) and any(folder.glob("*.lock")) and _is_own(folder)
            if is_ours and time.time() - folder.stat().st_mtime > UNUSED_DAYS * 86_400:
                shutil.rmtree(folder)
