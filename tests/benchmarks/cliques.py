"""The clique search: against the tree search of an earlier release, on two cores, and in pieces."""

import os
import statistics
import tempfile
from pathlib import Path

from tests.benchmarks.measure import Line, earlier_commit, process
from tests.support import full
from tradelift.models.cycles.full_bases import FullBase
from tradelift.solver import save

TREE_ONLY = "4398247"
EXCLUDED = [(4, 7, 28), (4, 8, 28), (4, 8, 30), (4, 10, 28), (3, 10, 32), (3, 12, 31), (3, 16, 34)]
"""Rows, columns and N at girth 8. Most are near 5 s for that commit, where our preparing weighs most."""
FACTORS = {4: 12, 3: 5}
LEAST_SECONDS = 5
REPEATS = 3
"""Of our short runs, since a virtual machine's speed drifts."""


def _solved(spec, workers, **variables):
    with tempfile.TemporaryDirectory() as folder:
        save(spec, path := Path(folder, "bare.toml"))
        return process("solve", path, "--workers", workers, "--json", env=os.environ | variables)


def _excluded(rows, columns, lifting, workers=1, **variables):
    run = _solved(full(rows, columns, 8, lifting={"fixed": lifting}), workers, **variables)
    assert run.json["status"] == "infeasible"
    return run.json["search_seconds"], run.seconds


def exclusions():
    with earlier_commit(TREE_ONLY) as earlier:
        _solved(full(4, 6, 8), 1, **earlier)
        for rows, columns, lifting in EXCLUDED:
            before, whole_before = _excluded(rows, columns, lifting, **earlier)
            now, whole = sorted(_excluded(rows, columns, lifting) for _ in range(REPEATS))[REPEATS // 2]
            measured = f"{now:.2f} s against {before:.1f} s, {before / now:.0f} times; "
            measured += f"as a process {whole_before / whole:.1f} times"
            target = (f"{FACTORS[rows]} times", before >= FACTORS[rows] * now) if before >= LEAST_SECONDS else ()
            yield Line(f"{rows}×{columns} at N = {lifting}, one core", measured, *target)
    run = _solved(full(4, 8, 8), 2)
    measured = f"{run.json['status']}, N = {run.json['lifting']}, {run.seconds:.1f} s as a process"
    yield Line("a bare 4×8", measured, "optimal in 180 s", run.json["status"] == "optimal" and run.seconds <= 180)
    ratios = [_excluded(3, 11, 37, 1)[0] / _excluded(3, 11, 37, 2)[0] for _ in range(REPEATS)]
    measured = f"{statistics.median(ratios):.2f} times; the pairs range from {min(ratios):.2f} to {max(ratios):.2f}"
    yield Line("3×11 at N = 37, two cores", measured, "1.8 times one", statistics.median(ratios) >= 1.8)
    for rows, columns, lifting in ((4, 8, 34), (3, 11, 37)):
        yield _pieces(rows, columns, lifting)


def _pieces(rows, columns, lifting):
    """By counted work, which includes what each piece repeats."""
    from tradelift.solver.engines.cliques import CliquePlan

    plan, parts = CliquePlan(FullBase(rows, columns, 1, 8), lifting), []
    for count in (16, 256):
        attempts = [plan.shard(number, count).run(1e6, lambda: True) for number in range(count)]
        assert all(attempt.exhausted for attempt in attempts)
        efforts = [attempt.effort for attempt in attempts]
        parts.append(f"of {count}: {max(efforts) / sum(efforts):.2%} of {sum(efforts):.0f}")
    return Line(f"{rows}×{columns} at N = {lifting}, largest piece", "; ".join(parts))
