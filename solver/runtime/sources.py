"""Tells whether two processes run the same code."""

import hashlib
from pathlib import Path


def source_digest(*files: str | Path | None) -> str:
    """Whatever their line ends. Take it on import, since an upgrade can replace the files of a running process."""
    texts = [Path(file or "").read_text(encoding="utf-8") for file in files]
    return hashlib.sha256(repr(texts).encode()).hexdigest()
