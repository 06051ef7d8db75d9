"""Tells whether two processes run the same code.

Modules are imported as the work needs them, so after an upgrade a running process may hold parts of two releases.
"""

import hashlib
import os
import sys
from functools import lru_cache
from pathlib import Path

PACKAGE = Path(__file__).parents[2]


def _stamps() -> dict[str, tuple[int, int]]:
    """The size and the time of each source file. Empty if one vanishes meanwhile."""
    walks = (step for part in ("models", "solver") for step in os.walk(PACKAGE / part))
    paths = [os.path.join(folder, name) for folder, _, names in walks for name in names if name.endswith(".py")]
    try:
        return {path: ((status := os.stat(path)).st_size, status.st_mtime_ns) for path in paths}
    except FileNotFoundError:
        return {}


_AT_START = _stamps()
_OWN = os.urandom(32).hex()


def running_source() -> str:
    """A hash of the package's source, whatever its line ends. If that has changed since the start, no other has it."""
    return _source_with(len(sys.modules))


@lru_cache(maxsize=1)
def _source_with(modules: int) -> str:
    """Only an import changes the code that runs, so the files are read again only after one."""
    try:
        texts = [path.read_text(encoding="utf-8") for path in sorted(map(Path, _AT_START), key=Path.as_posix)]
    except FileNotFoundError:
        return _OWN
    return hashlib.sha256("\0".join(texts).encode()).hexdigest() if texts and _stamps() == _AT_START else _OWN
