"""`inspect`."""

from collections import Counter
from collections.abc import Callable, Iterator

from tradelift.models.results.codes import Distance, Inspection
from tradelift.models.specs.settings import Settings
from tradelift.solver.analysis.code import Code
from tradelift.solver.analysis.cycles import TannerGraph
from tradelift.solver.analysis.rank import gf2_rank
from tradelift.solver.runtime.budget import Budget, supervise
from tradelift.solver.runtime.cache import ensure_compiled

DISTANCE_SECONDS = 60.0


def inspect(
    code: Code,
    settings: Settings | None = None,
    *,
    distance: bool = False,
    on_progress: Callable[[Inspection], None] | None = None,
) -> Inspection:
    """Measure a code. The search for its distance ends at the time limit, by default after a minute."""
    settings, code = settings or Settings(), code.with_blocks()
    (rows, columns), rank, graph = code.h.shape, gf2_rank(code.h), TannerGraph(code.h, code.lifting or 1)
    shortest, longer = graph.cycle_counts()
    found = Inspection(
        name=code.name,
        rows=rows,
        columns=columns,
        lifting=code.lifting if code.lifting != 1 else None,
        column_degrees=dict(sorted(Counter(graph.degrees[rows:].tolist()).items())),
        row_degrees=dict(sorted(Counter(graph.degrees[:rows].tolist()).items())),
        rank=rank,
        dimension=columns - rank,
        punctured=len(code.punctured),
        rate=(columns - rank) / (columns - len(code.punctured)),
        girth=graph.girth,
        shortest_cycle=graph.shortest_cycle(),
        shortest_cycles=shortest,
        next_cycles=longer,
    )
    if not distance:
        return found
    budget = Budget(settings.time_limit or DISTANCE_SECONDS)
    results = (found.model_copy(update={"distance": d}) for d in _distances(code, found.dimension, settings, budget))
    return supervise(budget, results, lambda result: result, on_progress)


def _distances(code: Code, dimension: int, settings: Settings, budget: Budget) -> Iterator[Distance]:
    yield Distance(
        exact=not dimension, lower_bound=1 if dimension else code.h.shape[1] + 1, upper_bound=None, codeword=None
    )
    if dimension and ensure_compiled("distance", budget.running):
        from tradelift.solver.analysis.distance import distances

        yield from distances(code, settings.seed, budget)
