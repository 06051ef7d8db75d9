"""Starts the helper processes. Each watches its input and ends when that closes, so none outlives its parent."""

import os
import subprocess
import sys
from typing import IO


def start_module(
    module: str, *arguments: str, stdout: int | IO[str], stderr: IO[str] | None = None
) -> "subprocess.Popen[str]":
    """Run a module of this package. It is kept from Ctrl-C, which the parent handles for it."""
    environment = os.environ | {"PYTHONPATH": os.pathsep.join(filter(None, sys.path)), "OPENBLAS_NUM_THREADS": "1"}
    return subprocess.Popen(
        [sys.executable, "-P", "-m", module, *arguments],
        env=environment,
        stdin=subprocess.PIPE,
        stdout=stdout,
        stderr=stderr,
        text=True,
        start_new_session=True,
    )
