"""Small problems as whole processes."""

import os
import tempfile
from statistics import median
from unittest.mock import patch

from tests.benchmarks.measure import Line, process


def startup():
    runs = [process("solve", "regular-3-24", "--engine", "cpsat", "--json") for _ in range(5)]
    seconds, megabytes = median(run.seconds for run in runs), max(run.megabytes for run in runs)
    solved = all(run.json["lifting"] == 41 for run in runs)
    yield Line(
        "regular-3-24, whole process",
        f"{seconds:.2f} s, {megabytes:.0f} MB",
        "3 s, 500 MB",
        solved and seconds < 3 and megabytes < 500,
    )
    seconds = median(process("--help").seconds for _ in range(5))
    yield Line("--help", f"{seconds:.2f} s", "0.5 s", seconds < 0.5)
    runs = [process("solve", "full-3x8-g8", "--lifting", 25, "--json") for _ in range(11)]
    seconds, solved = median(run.seconds for run in runs), all(run.json["lifting"] == 25 for run in runs)
    yield Line("3×8 at N = 25, whole process", f"{seconds:.2f} s", "1.5 s", solved and seconds < 1.5)
    with tempfile.TemporaryDirectory() as folder, patch.dict(os.environ, TRADELIFT_CACHE=folder):
        for case in ("with an empty cache", "again"):
            run = process("optimize", "full-3x8-g8", "--lifting", 40, "--girth", 6, "--time-limit", 1, "--json")
            before, after = run.json["before"]["value"], run.json["value"]
            measured = f"predictor {before:.2f} to {after:.2f}; {run.seconds:.1f} s as a process"
            yield Line(f"optimize for 1 s, {case}", measured, "a better code", after < before)
