"""Full bases against the cited values of `cited.csv`, whose sources are numbered as in docs/codes.md.

TRADELIFT_SWEEP_SECONDS shortens the limit of a row. Codes below the cited N are saved in the folder
TRADELIFT_SWEEP_CODES, from which `python -m tests.benchmarks.kept FOLDER` enters them in docs/wide-codes.csv.
"""

import os
import tempfile
from pathlib import Path

from tests.benchmarks.kept import CITED
from tests.benchmarks.measure import Line, process, until
from tests.support import full
from tradelift.models import Settings
from tradelift.solver import save, solve

SECONDS = 120
SAMPLE = [(4, 16, 8), (5, 20, 8), (6, 20, 8), (3, 16, 10), (3, 25, 10), (4, 12, 10), (5, 9, 10), (6, 12, 10)]
SAMPLE += [(3, 12, 12), (4, 7, 12)]
FLOORS = {(3, 20, 8): 39, (4, 12, 8): 34, (5, 7, 8): 29, (4, 5, 10): 73}


def name(rows, columns, girth, weight=1):
    return f"{rows}×{columns} at girth {girth}" + (f", cells of {weight}" if weight > 1 else "")


def row(key):
    """One run, which ends once it is at the cited N or below. Returns its line and its N."""
    cited, limit = CITED[key].lifting, float(os.environ.get("TRADELIFT_SWEEP_SECONDS", SECONDS))
    result, seconds = until(solve, full(*key), lambda result: (result.lifting or cited + 1) <= cited, limit)
    lifting = result.lifting or float("inf")
    if lifting < cited:
        folder = Path(os.environ.get("TRADELIFT_SWEEP_CODES", Path(tempfile.gettempdir(), "tradelift-sweep")))
        folder.mkdir(parents=True, exist_ok=True)
        save(result, folder / f"{'-'.join(map(str, key))}-{lifting}.json")
    measured = f"N = {result.lifting} in {seconds:.1f} s of {limit:g}; {lifting / cited - 1:+.1%}"
    return Line(name(*key), measured, f"{cited} in {SECONDS} s", lifting <= cited), lifting


def sample():
    for key in SAMPLE:
        yield row((*key, 1))[0]


def sweep():
    """Every cited row. The targets are on those with up to 25 columns, and on all of these together.

    A run that ties with the cited N ends there, so the count of those below it is a lower bound.
    """
    ratios = []
    for key, cited in CITED.items():
        line, lifting = row(key)
        if key[1] <= 25:
            ratios.append(lifting / cited.lifting)
        yield line._replace(met=None)
    reached, below, count = sum(ratio <= 1 for ratio in ratios), sum(ratio < 1 for ratio in ratios), len(ratios)
    yield Line("at or below the cited N", f"{reached} of {count}", "nine in ten", reached >= 0.9 * count)
    yield Line("the worst row", f"{max(ratios) - 1:+.1%}", "within 5%", max(ratios) <= 1.05)
    yield Line("below the cited N", f"{below} of {count}", "half", 2 * below >= count)


def margins():
    for key in ((3, 11, 10), (3, 12, 10), (3, 8, 12)):
        cited = CITED[(*key, 1)].lifting
        runs = [
            until(solve, full(*key), lambda result, cited=cited: (result.lifting or cited + 1) <= cited, 60, seed)
            for seed in range(5)
        ]
        met = all(result.lifting <= cited and seconds < 30 for result, seconds in runs)
        measured = ", ".join(f"{result.lifting} in {seconds:.1f} s" for result, seconds in runs)
        yield Line(name(*key), measured, f"{cited} in 30 s, 5 seeds", met)


def floors():
    for key, least in FLOORS.items():
        result, seconds = until(solve, full(*key), lambda result, least=least: result.lower_bound >= least, 60)
        measured = f"lower bound {result.lower_bound} in {seconds:.1f} s"
        yield Line(name(*key), measured, f"{least} in 60 s", result.lower_bound >= least)


def first_codes():
    """The time to a first code, and the memory of a whole process that goes on for 5 s."""
    with tempfile.TemporaryDirectory() as folder:
        for key in ((7, 36, 8), (8, 64, 8), (4, 25, 10), (20, 40, 8)):
            first, seconds = until(solve, full(*key), lambda result: result.lifting, 10)
            save(full(*key), path := Path(folder, "base.toml"))
            run = process("solve", path, "--time-limit", 5, "--json")
            measured = f"N = {first.lifting} in {seconds:.1f} s; {run.json['lifting']} in 5 s, {run.megabytes:.0f} MB"
            if key[0] <= 8:
                met = bool(first.lifting) and seconds < 2 and run.megabytes < 1000
                yield Line(name(*key), measured, "first code: 2 s, 1 GB", met)
            else:
                yield Line(name(*key), measured, "a code", bool(first.lifting))


def continued():
    """One proof in one run, and in runs of a tenth of that time."""
    spec, settings = full(4, 8, 8, lifting={"fixed": 30}), Settings(engine="exhaustive", structure="none", workers=2)
    whole, result, runs = solve(spec, settings), None, 0
    short = settings.model_copy(update={"time_limit": whole.search_seconds / 10})
    while runs < 30 and (result is None or result.status == "unknown"):
        result, runs = solve(spec, short, previous=result), runs + 1
    measured = f"{whole.search_seconds:.1f} s at once; {result.status} after {runs} runs, {result.search_seconds:.1f} s"
    yield Line("4×8 at girth 8, N = 30", measured, "about 10 runs", result.status == "infeasible" and runs <= 14)


def wide():
    for suite in (sample, margins, first_codes, floors, continued):
        yield from suite()
