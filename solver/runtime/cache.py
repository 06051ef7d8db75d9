"""Where numba keeps the compiled kernels: outside the installation, which may be read-only.

numba runs what it finds there, and a damaged file can end the process. So each kernel has a folder of its own with a
seal, the digest of its files, and a folder that does not match its seal is emptied before numba sees it.
"""

import hashlib
import os
import re
import secrets
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import cache
from importlib.metadata import version
from pathlib import Path
from typing import TYPE_CHECKING

from tradelift.models.errors import InputError
from tradelift.solver.runtime.notices import notify

if TYPE_CHECKING:
    from filelock import BaseFileLock

KERNELS = Path(__file__).resolve().parents[1] / "kernels"
SEAL = "seal"
UNUSED_DAYS = 30
"""A cache that no run has opened for so long is taken to be of an environment that is gone."""

opened: list[str] = []
"""The kernels that this process has loaded or compiled."""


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
                    _prune(root)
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
    with lock_of(kernel):
        folder = cache_folder() / kernel
        if not is_intact(kernel):
            remove(folder)
            folder.mkdir()
        yield folder
        if not is_intact(kernel):
            (folder / SEAL).write_bytes(_digest(folder))
    opened.append(kernel)


def lock_of(name: str) -> "BaseFileLock":
    """Its file is mended where it is, since another process may hold it."""
    from filelock import FileLock

    (path := cache_folder() / f"{name}.lock").parent.mkdir(mode=0o700, parents=True, exist_ok=True)
    if path.is_dir() or path.is_symlink():
        remove(path)
    elif path.exists() and not os.access(path, os.R_OK | os.W_OK):
        path.chmod(0o600)
    return FileLock(path)


def remove(path: Path) -> None:
    """Whatever is there, with any permissions."""
    if path.is_dir() and not path.is_symlink():
        path.chmod(0o700)
        for inner in path.iterdir():
            remove(inner)
        path.rmdir()
    else:
        path.unlink(missing_ok=True)


def _digest(folder: Path) -> bytes:
    digest = hashlib.sha256()
    for path in sorted(folder.rglob("*")):
        if path.name != SEAL and not path.is_dir():
            digest.update(f"{path.relative_to(folder)} {path.stat().st_uid}".encode() + path.read_bytes())
    return digest.hexdigest().encode()


def _prune(root: Path) -> None:
    """Delete this user's caches that have long been unused. The root may hold other things too."""
    for folder in root.iterdir():
        with suppress(OSError):
            is_old = time.time() - folder.stat().st_mtime > UNUSED_DAYS * 86_400
            is_cache = is_old and re.fullmatch("[0-9a-f]{16}", folder.name) and any(folder.rglob("*.nbi"))
            if is_cache and _is_own(folder) and all(map(_is_part_of_a_cache, folder.iterdir())):
                remove(folder)


def _is_part_of_a_cache(path: Path) -> bool:
    """The releases up to 4398247 kept `.object` files."""
    return path.is_dir() or path.suffix in (".lock", ".compiled", ".object")
