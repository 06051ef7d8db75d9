"""The results of the search for a code: its leader from time to time, verified, and at last with its account."""

import math
from collections.abc import Iterator
from functools import partial

import numpy as np

from tradelift.models.matrices.skeleton import Skeleton
from tradelift.models.matrices.thresholds import threshold
from tradelift.models.results.construction import ConstructResult
from tradelift.models.results.rates import ErrorRates
from tradelift.solver.constructing.account import Meter, floor_levels
from tradelift.solver.constructing.check import verified_code
from tradelift.solver.constructing.search import search_by_counts
from tradelift.solver.constructing.stages import RATE_AT_THRESHOLD, Stages
from tradelift.solver.constructing.starts import Starts
from tradelift.solver.constructing.trials import Entrant, seconds_a_count
from tradelift.solver.lifting.solve import POLL_SECONDS
from tradelift.solver.runtime.budget import Background, Budget

SEARCH, SEARCH_FOR_A_LOW_TARGET = 0.87, 0.75
"""The share of the time; the rest is for measuring the code."""
COUNTING_FOR_A_LOW_TARGET = 0.25
MEASURING = 0.85
"""Of that rest, so that the last count ends in time."""
PAUSE, REST = 1.0, 20
"""Between two leaders that are shown lie so many seconds, and so many times as long as verifying the last one took."""


def results(
    empty: ConstructResult, skeletons: list[Skeleton], starts: Starts, budget: Budget
) -> Iterator[ConstructResult]:
    """Ever better ones."""
    run, share = search_by_counts, SEARCH
    if empty.spec.construction.has_low_target:
        from tradelift.solver.constructing.low_targets import search_by_floors

        run, share = search_by_floors, SEARCH_FOR_A_LOW_TARGET
    search = Stages(empty.spec, skeletons, starts, empty.settings, budget.part(share))
    task, shown, result, due = Background(partial(run, search)), None, empty, 0.0
    while not task.done.wait(POLL_SECONDS):
        if budget.elapsed >= due and (leader := search.leader) is not None:
            began = budget.elapsed
            result, shown = result if leader is shown else _with_code(empty, leader), leader
            yield _so_far(result, search, f"the search was {search.doing}")
            due = budget.elapsed + max(PAUSE, REST * (budget.elapsed - began))
    task.result()
    if (leader := search.leader) is None:
        return
    yield (result := _so_far(result if leader is shown else _with_code(empty, leader), search))
    if budget.running():
        yield from _measured(result, leader, search, budget.part(MEASURING))


def _so_far(result: ConstructResult, search: Stages, stage: str = "") -> ConstructResult:
    tried, finalists = search.breeder.tried, search.finalists
    reason = f"the best of {tried} bases by {'simulation' if search.trial else 'its threshold'}"
    reason += f"; {stage}" if stage else f" and of {finalists} finalists" if finalists > 1 else ""
    return result.model_copy(update={"reason": reason, "tried": tried, "finalists": finalists})


def _with_code(empty: ConstructResult, entrant: Entrant) -> ConstructResult:
    lifting, skeleton = entrant.lifting, entrant.lifting.skeleton
    keys = {"status": "feasible", "base": lifting.table.graph.base.tolist(), "lifting": skeleton.lifting}
    keys |= {"punctured": lifting.table.spec.base.punctured, "exponents": lifting.exponents, "cut": lifting.cut}
    if skeleton.moves:
        rows = np.argsort(entrant.bred.base.order)[: len(skeleton.moves[0])]
        keys |= {"moves": list(map(list, skeleton.moves)), "design_rows": rows.tolist()}
    result = empty.model_copy(update=keys)
    return result.model_copy(update=verified_code(result)[1]._asdict())


def _measured(result: ConstructResult, leader: Entrant, search: Stages, budget: Budget) -> Iterator[ConstructResult]:
    goal, size, (skeleton, _, base, cost) = result.spec.construction, result.code, leader.bred
    assert size is not None, "the leader has been verified"
    # Folding changes no threshold, and the small base gives it sooner.
    task = Background(partial(threshold, base.matrix, range(skeleton.punctured)))
    if seconds_a_count(goal) > budget.left:
        yield result.model_copy(update={"threshold": task.result()})
        return
    meter, gain = Meter(leader.lifting.code(), size, goal, result.settings), -10 * math.log10(size.rate)
    esn0, rate = (search.trial.esn0, search.trial.rate) if search.trial else (cost, RATE_AT_THRESHOLD)
    for point in meter.counts(esn0 + gain, rate, budget.part(COUNTING_FOR_A_LOW_TARGET if goal.has_low_target else 1)):
        points = sorted([*result.points, point], key=lambda point: point.ebn0 or 0)
        keys = {"points": points, "reached": meter.reached(points)}
        yield (result := result.model_copy(update=keys | {"threshold": task.result() if task.done.is_set() else None}))
    yield (result := result.model_copy(update={"threshold": task.result()}))
    if goal.has_low_target and (waterfall := result.reached) is not None and waterfall.method != "counted":
        counts, floors = result.points, dict[float | None, ErrorRates]()
        for point in meter.floors(floor_levels(waterfall), budget):
            floors[point.ebn0] = point
            keys = {"points": [*counts, *floors.values()], "reached": meter.with_floor(waterfall, [*floors.values()])}
            yield result.model_copy(update=keys)
