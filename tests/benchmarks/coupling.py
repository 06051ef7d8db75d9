"""Spatially coupled codes."""

from tests.benchmarks.measure import Line, process, until
from tests.support import full, with_keys
from tradelift.models import Settings
from tradelift.solver import couple

CHAINS = [
    ("dgdd-2-4-first", 4, 3),
    ("dgdd-2-4-first", 4, 100),
    ("dgdd-2-7", 14, 20),
    ("dgdd-4-5", 8, 50),
    ("dgdd-4-5", 16, 50),
]
GIRTH_8 = [
    ("dgdd-2-4-first", 4),
    ("dgdd-2-4-first", 6),
    ("dgdd-2-7", 14),
    ("dgdd-2-7", 21),
    ("dgdd-4-5", 16),
    ("dgdd-4-5", 32),
    ("dgdd-4-16", 384),
]
# Battaglioni et al., IEEE Trans. Commun. 66(3), 2018, and PIMRC 2018.
MEMORIES = [(6, 6, 3), (12, 6, 6), (6, 8, 7), (4, 10, 10), (5, 10, 19), (6, 10, 31)]


def chain(name, height, length, girth=6, seconds=60, target="", **more):
    spec = with_keys(name, girth=girth, coupling={"slab_rows": height, "length": length, **more})
    result = couple(spec, Settings(workers=2, time_limit=seconds))
    case = f"{name}, m = {height}, L = {length}" + "".join(f", {key} {value}" for key, value in more.items())
    measured = f"girth {girth}: {result.status}, {result.search_seconds:.1f} s"
    return Line(case, measured, target, result.status == "feasible" if target else None)


def chains():
    for case in CHAINS:
        yield chain(*case, target="girth 6 in 60 s")
    for length in (100, 1000, 10_000):
        run = process("couple", "dgdd-4-5", "--slab-rows", 8, "--length", length, "--json")
        yield Line(
            f"dgdd-4-5, m = 8, L = {length}", f"{run.json['search_seconds']:.1f} s, {run.megabytes:.0f} MB as a process"
        )
    for length in (10, 20, 50):
        yield chain("dgdd-4-5", 4, length, seconds=20)
    yield chain("dgdd-4-5", 4, 50, seconds=20, period=1)
    for name, height in GIRTH_8:
        yield chain(name, height, 10, girth=8, seconds=10)


def memories():
    for columns, girth, cited in MEMORIES:
        spec = full(3, columns, girth)
        result, seconds = until(couple, spec, lambda result, cited=cited: (result.memory or cited + 1) <= cited, 120)
        later = couple(spec, Settings(workers=2, time_limit=10))
        measured = f"memory {result.memory} in {seconds:.1f} s; within 10 s {later.memory} ({later.status})"
        yield Line(f"3×{columns}, girth {girth}", measured, f"{cited} in 120 s", result.memory <= cited)
