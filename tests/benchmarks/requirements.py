"""Requirements: the published least N without small trapping sets, and for a minimum distance."""

from tests.benchmarks.measure import Line, until
from tests.support import full
from tradelift.models import Settings
from tradelift.solver import load_instance, shipped_instances, solve
from tradelift.solver.verification.requirements import verify_requirements

SECONDS = 120

# Karimi and Banihashemi, arXiv:1902.07332v3, Tables IV, V, VIII, X, XI and XII: (rows, columns, girth, B) → {A: N}.
TRAPPING_FREE = {
    (3, 5, 8, 3): {6: 18, 8: 26, 10: 36, 12: 46},
    (3, 6, 8, 3): {6: 32, 8: 41, 10: 60, 12: 80},
    (3, 5, 6, 2): {5: 10, 7: 15, 9: 22, 11: 29},
    (4, 6, 6, 5): {5: 7, 6: 13, 7: 15, 8: 17},
    (4, 8, 6, 5): {5: 15, 6: 18, 7: 21, 8: 24},
    (4, 16, 6, 5): {5: 32, 6: 44, 7: 54, 8: 60},
}
# The rows that they prove optimal, as (rows, columns, girth, B, A).
OPTIMAL = [(3, 5, 8, 3, 6), (3, 5, 6, 2, 5), (4, 6, 6, 5, 5)]
# Bocharova, Kudryashov, Satyukov et al., ISIT 2009, Table II, at girth 8: (rows, columns, distance) → N.
DISTANCES = {(3, 4, 18): 17, (3, 4, 24): 28, (3, 5, 16): 25}


def without_sets(rows, columns, girth, odd, nodes):
    return f"{rows}x{columns} girth {girth}, no ({nodes},{odd})", full(
        rows, columns, girth, avoid_trapping_sets=[nodes, odd]
    )


def reach(case, spec, cited):
    result, seconds = until(solve, spec, lambda result: (result.lifting or cited + 1) <= cited, SECONDS)
    met = (result.lifting or cited + 1) <= cited
    return Line(case, f"N = {result.lifting} in {seconds:.1f} s", f"{cited} in {SECONDS} s", met)


def requirements():
    yield from published()
    yield kept_codes()


def kept_codes():
    """The verifier raises an error at a code that misses a requirement."""
    specs = [spec for spec in map(load_instance, shipped_instances()) if spec.code and spec.requirements()]
    for spec in specs:
        verify_requirements(spec.code.exponents, spec.code.lifting, spec)
    return Line("kept codes", f"{len(specs)} meet their requirements")


def published():
    for base, liftings in TRAPPING_FREE.items():
        for nodes, cited in liftings.items():
            yield reach(*without_sets(*base, nodes), cited)
    for *base, nodes in OPTIMAL:
        (case, spec), cited = without_sets(*base, nodes), TRAPPING_FREE[tuple(base)][nodes]
        result = solve(spec, Settings(workers=2, time_limit=SECONDS))
        measured = f"{result.status}, N = {result.lifting}, {result.search_seconds:.1f} s"
        yield Line(case, measured, f"{cited} proved", (result.status, result.lifting) == ("optimal", cited))
    for (rows, columns, distance), cited in DISTANCES.items():
        case = f"{rows}x{columns} girth 8, distance {distance}"
        yield reach(case, full(rows, columns, 8, min_distance=distance), cited)
