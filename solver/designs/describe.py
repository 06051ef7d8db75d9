"""`design`: the trades of a design, its code, and on request a smallest defining set."""

from collections.abc import Callable, Iterator

from tradelift.models import limits
from tradelift.models.designs.cyclical import count_cyclical_trades, disjoint_trades, shortest_cyclical_trade
from tradelift.models.designs.trades import design_of, graph_of_trades, trade_matrix
from tradelift.models.errors import InputError
from tradelift.models.results.designs import DesignResult
from tradelift.models.specs.instance import Instance
from tradelift.models.specs.settings import Settings
from tradelift.solver.analysis.cycles import TannerGraph
from tradelift.solver.analysis.rank import code_size
from tradelift.solver.designs.defining import DefiningSearch
from tradelift.solver.runtime.budget import Budget, supervise

DEFAULT_VOLUME = 8
DEFAULT_STEPS = 200_000
"""Unless a volume is asked for, counting ends at the first that takes more steps than this."""
BOUND_EFFORT = 0.2


def design(
    spec: Instance,
    settings: Settings | None = None,
    *,
    max_volume: int | None = None,
    defining_set: bool = False,
    on_progress: Callable[[DesignResult], None] | None = None,
) -> DesignResult:
    """Describe `spec.design`. Cyclical trades are counted up to `max_volume`, by default 8 where that is quick."""
    if max_volume is not None and not 3 <= max_volume <= limits.GIRTH:
        raise InputError(f"max_volume must be from 3 to {limits.GIRTH}; got {max_volume}")
    settings = settings or Settings()
    budget = Budget(settings.time_limit)
    results = _results(spec, settings, max_volume, defining_set, budget)
    return supervise(budget, results, lambda result: result.after(budget.elapsed), on_progress)


def _results(
    spec: Instance, settings: Settings, max_volume: int | None, defining_set: bool, budget: Budget
) -> Iterator[DesignResult]:
    blocks, (groups, index) = design_of(spec).all_blocks, design_of(spec).groups_and_index
    graph, matrix = graph_of_trades(blocks), trade_matrix(blocks)
    code, girth = (code_size(matrix.h), TannerGraph(matrix.h).girth) if matrix.pairs else (None, None)
    shortest, disjoint = shortest_cyclical_trade(graph), disjoint_trades(graph)
    result = DesignResult(
        status="feasible",
        reason="the design is valid; counting its trades was cut short",
        spec=spec,
        settings=settings,
        points=sum(map(len, groups)),
        groups=groups,
        index=index,
        blocks=len(blocks),
        trades=graph.number_of_edges(),
        c_shape=matrix.c.shape,
        girth=girth,
        rank=code.rank if code else 0,
        code=code,
        cyclical_trades={},
        shortest_cyclical_trade=None if shortest is None else [list(blocks[number]) for number in shortest],
        girth_disagrees=girth != (shortest and 2 * len(shortest)),
        disjoint_trades=disjoint,
        defining_lower_bound=len(disjoint),
    )
    yield result

    counting = budget.part(0.5 if defining_set else 1.0)
    for volume in range(3, (max_volume or DEFAULT_VOLUME) + 1):
        count = (
            0
            if shortest is None or volume < len(shortest)
            else count_cyclical_trades(
                graph, volume, lambda steps: counting.running() and (max_volume is not None or steps < DEFAULT_STEPS)
            )
        )
        if count is None:
            break
        result = result.model_copy(update={"cyclical_trades": result.cyclical_trades | {volume: count}})
        yield result
    search = DefiningSearch(blocks, len(disjoint), settings.seed, budget)
    search.meet_trades(BOUND_EFFORT)
    result = result.model_copy(update={"defining_lower_bound": search.least})
    if not defining_set:
        done = {"status": "optimal", "reason": "the design is valid"}
        yield result.model_copy(update=done if counting.running() else {})
        return
    for found in search.improvements():
        proved = found.size == found.lower_bound
        size = found.size if proved else f"from {found.lower_bound} to {found.size}"
        update = {"status": "optimal" if proved else "feasible", "reason": f"a smallest defining set has {size} blocks"}
        yield result.model_copy(update=update | {"defining_set": found}).after(budget.elapsed)
