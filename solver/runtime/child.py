"""Starts the helper processes. Each learns from the closing of its input that its parent has ended."""

import os
import signal
import subprocess
import sys
from typing import IO, Any


def start_module(
    module: str, *arguments: str, stdout: int | IO[bytes], stderr: IO[bytes] | None = None
) -> "subprocess.Popen[str]":
    """Run a module of this package. It is kept from Ctrl-C, which the parent handles for it."""
    environment = os.environ | {"PYTHONPATH": os.pathsep.join(filter(None, sys.path)), "OPENBLAS_NUM_THREADS": "1"}
    return subprocess.Popen(
        [sys.executable, "-P", "-m", module, *arguments],
        env=environment,
        stdin=subprocess.PIPE,
        stdout=stdout,
        stderr=stderr,
        encoding="utf-8",
        **_own_group(),
    )


def _own_group() -> dict[str, Any]:
    if sys.platform == "win32":
        return {"creationflags": subprocess.CREATE_NEW_PROCESS_GROUP}
    return {"start_new_session": True}


def line_to_parent() -> tuple[IO[str], IO[str]]:
    """In a helper process: what the parent sends, and where to answer. The standard input and output become empty.

    On Windows, a library that inspects the standard input as it loads, as NumPy's do, hangs while a thread is reading
    from it (NumPy's issue 24290). And whatever a library prints must not be taken for an answer.
    """
    if sys.platform == "win32":
        # A new group is kept from Ctrl-C, but not from Ctrl-Break.
        signal.signal(signal.SIGBREAK, signal.SIG_IGN)
    nothing = os.open(os.devnull, os.O_RDWR)
    line = os.fdopen(os.dup(0), encoding="utf-8"), os.fdopen(os.dup(1), "w", encoding="utf-8")
    os.dup2(nothing, 0)
    os.dup2(nothing, 1)
    return line
