"""How the suites measure."""

import json
import subprocess
import sys
import tempfile
import time
from contextlib import contextmanager
from typing import NamedTuple

from tests.support import COMMAND, ROOT
from tradelift.models import Settings
from tradelift.solver.runtime.budget import stoppable

# A small launcher, because a child's peak memory starts from that of the process that forked it.
LAUNCHER = """
import resource, subprocess, sys, time
start = time.perf_counter()
code = subprocess.run(sys.argv[1:], stderr=subprocess.DEVNULL).returncode
print(time.perf_counter() - start, resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss / 1024, code, file=sys.stderr)
"""


class Line(NamedTuple):
    case: str
    measured: str
    target: str = ""
    met: bool | None = None


class Process(NamedTuple):
    seconds: float
    megabytes: float
    code: int
    json: dict | None


def process(*arguments, command=COMMAND, env=None):
    """A command as a whole process: wall time, and the peak memory of its largest process."""
    done = subprocess.run(
        [sys.executable, "-c", LAUNCHER, *command, *map(str, arguments)], capture_output=True, text=True, env=env
    )
    seconds, megabytes, code = map(float, done.stderr.split())
    return Process(seconds, megabytes, int(code), json.loads(done.stdout) if done.stdout.startswith("{") else None)


@contextmanager
def earlier_commit(commit):
    """The environment variables under which a process runs that commit of this repository."""
    with tempfile.TemporaryDirectory() as folder:
        files = subprocess.check_output(["git", "archive", "--prefix=tradelift/", commit], cwd=ROOT)
        subprocess.run(["tar", "-x", "-C", folder], input=files, check=True)
        yield {"PYTHONPATH": folder, "TRADELIFT_CACHE": f"{folder}/cache"}


def until(search, spec, reached, seconds, seed=0):
    """The result and the time at which it first satisfied `reached`. The search is told nothing of that."""
    start, times = time.perf_counter(), []
    with stoppable() as budget:

        def watch(result):
            if reached(result) and not times:
                times.append(time.perf_counter() - start)
                budget.stop()

        result = search(spec, Settings(time_limit=seconds, workers=2, seed=seed), on_progress=watch)
    return result, times[0] if times else time.perf_counter() - start
