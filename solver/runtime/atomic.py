"""Writes a file whole or not at all."""

import os
import secrets
import time
from contextlib import suppress
from pathlib import Path

from tradelift.models.errors import InputError

RENAME_PAUSES = (0.01, 0.03, 0.1, 0.3, 0.6, 1.0)
"""Windows refuses to replace a file that is open, and a virus scanner or a reader has it open for a moment."""


def check_writable(path: Path) -> None:
    """Fail before a long search, not after it. Only a try tells, since `os.access` ignores the rights of Windows."""
    if os.path.isdir(path):
        raise InputError(f"{path}: cannot write, since it is a folder")
    if os.path.exists(path) and not os.path.isfile(path):
        raise InputError(f"{path}: cannot write, since it is a device or a pipe, which a file would replace")
    if not os.path.isdir(path.parent):
        raise InputError(f"{path}: cannot write, since the folder {path.parent} does not exist")
    try:
        (probe := _beside(path)).touch(exist_ok=False)
        probe.unlink(missing_ok=True)
    except PermissionError:
        raise InputError(f"{path}: cannot write, since its folder is read-only") from None
    except OSError as error:
        raise InputError(f"{path}: cannot write: {error.strerror}") from None


def write_atomically(path: Path, content: str | bytes) -> None:
    """A crash or a full disk leaves the file as it was."""
    temporary = _beside(path)
    try:
        try:
            with temporary.open("xb") as file:
                file.write(content.encode(errors="replace") if isinstance(content, str) else content)
                file.flush()
                os.fsync(file.fileno())
            rename(temporary, path)
        finally:
            temporary.unlink(missing_ok=True)
    except OSError as error:
        is_held = isinstance(error, PermissionError) and os.path.exists(path)
        hint = "; is it open in another program?" if is_held else ""
        raise InputError(f"{path}: cannot write: {error.strerror}{hint}") from None


def rename(source: Path, target: Path) -> None:
    """Put one file in the place of another, in a way that outlasts a power cut where the system allows."""
    for pause in RENAME_PAUSES:
        try:
            os.replace(source, target)
            break
        except PermissionError:
            time.sleep(pause)
    else:
        os.replace(source, target)
    # Windows and some network file systems cannot open or flush a folder.
    with suppress(OSError):
        folder = os.open(target.parent, os.O_RDONLY)
        try:
            os.fsync(folder)
        finally:
            os.close(folder)


def _beside(path: Path) -> Path:
    return path.with_name(f".{secrets.token_hex(8)}.partial")
