"""Writes a file whole or not at all."""

import os
import secrets
from pathlib import Path

from tradelift.models.errors import InputError


def check_writable(path: Path) -> None:
    """Fail before a long search, not after it."""
    if os.path.isdir(path):
        raise InputError(f"{path}: cannot write, since it is a folder")
    if not os.path.isdir(path.parent):
        raise InputError(f"{path}: cannot write, since the folder {path.parent} does not exist")
    if not os.access(path.parent, os.W_OK):
        raise InputError(f"{path}: cannot write, since its folder is read-only")


def write_atomically(path: Path, content: str | bytes) -> None:
    """A crash or a full disk leaves the file as it was."""
    temporary = path.with_name(f".{secrets.token_hex(8)}.partial")
    try:
        try:
            with temporary.open("xb") as file:
                file.write(content.encode(errors="replace") if isinstance(content, str) else content)
                file.flush()
                os.fsync(file.fileno())
            os.replace(temporary, path)
        finally:
            temporary.unlink(missing_ok=True)
    except OSError as error:
        raise InputError(f"{path}: cannot write: {error.strerror}") from None
