"""The search for a base of a given shape, by its threshold alone."""

import math
from collections.abc import Iterator
from functools import partial

import numpy as np

from tradelift.models.arrays import Ints
from tradelift.models.matrices import thresholds
from tradelift.models.matrices.skeleton import Skeleton
from tradelift.models.results.construction import ConstructResult
from tradelift.solver.constructing.annealer import Aim, Base, BaseAnnealer
from tradelift.solver.constructing.check import verify_base
from tradelift.solver.constructing.densities import NO_DENSITIES, reciprocals
from tradelift.solver.constructing.skeletons import rules_for
from tradelift.solver.constructing.starts import Starts
from tradelift.solver.lifting.solve import POLL_SECONDS
from tradelift.solver.runtime.budget import Background, Budget

SEARCH = 0.95
"""The share of the time; the rest is for the threshold of the last base."""
STAGES = ((60, 0.04, 0.004, 0.2), (200, 0.006, 0.0015, 0.5), (thresholds.ITERATIONS, 0.0015, 0.0003, 1.0))
"""The iterations, the temperatures in dB and the share of the time that is left. Few iterations cost little, and
already rule out most bases."""
SECONDS_A_CELL = 0.02
"""The first run takes so long for each cell of the base."""
GROWTH = 1.3
"""Each run is so much longer than the one before. Small bases want many runs, and large ones a long one."""


def results(
    empty: ConstructResult, skeletons: list[Skeleton], starts: Starts, budget: Budget
) -> Iterator[ConstructResult]:
    """Ever better ones. Their thresholds are those of `bounds`, and not the annealer's."""
    (skeleton,), goal, settings = skeletons, empty.spec.construction, empty.settings
    start = starts.base(skeleton, weights := rules_for(empty.spec, skeleton))
    assert start is not None, "a usable skeleton has a base"
    table = reciprocals(thresholds.RECIPROCALS[goal.objective or "threshold"])
    tolerance, most = math.exp(-thresholds.DECODED), goal.threshold_iterations or thresholds.ITERATIONS
    aims = [Aim(min(stage[0], most), False, tolerance, table, table, NO_DENSITIES) for stage in STAGES]
    searching, found = budget.part(SEARCH), list[tuple[float, Base]]()

    def search(generator: np.random.Generator) -> None:
        annealers = [BaseAnnealer(skeleton, weights, aim) for aim in aims]
        seconds = min(SECONDS_A_CELL * start.matrix.size, searching.left / 20)
        while searching.running():
            run, base = Budget(seconds if searching.left > (1 + GROWTH) * seconds else searching.left, searching), start
            for annealer, (_, hottest, coldest, share) in zip(annealers, STAGES, strict=True):
                cost, base = annealer.cool(base, (hottest, coldest), generator, run.part(share))
            found.append((cost, base))
            seconds *= GROWTH

    tasks = [Background(partial(search, np.random.default_rng([settings.seed, k]))) for k in range(settings.workers)]
    result, least, seen = _with_base(empty, start.matrix, most), math.inf, 0
    yield result.model_copy(update={"reason": "this base only keeps the limits; no run of annealing has ended"})
    while not all(task.done.wait(POLL_SECONDS) for task in tasks) or seen < len(found):
        if seen < len(found):
            seen, (cost, base) = len(found), min(found, key=lambda run: run[0])
            if cost < least:
                least, result = cost, max(result, _with_base(empty, base.matrix, most), key=ConstructResult.merit)
            yield result.model_copy(update={"tried": seen, "reason": f"the best of {seen} runs of annealing"})
    for task in tasks:
        task.result()


def _with_base(empty: ConstructResult, base: Ints, iterations: int) -> ConstructResult:
    """With its sent columns from the heaviest to the lightest."""
    punctured = list(range(empty.spec.construction.punctured_columns))
    base = base[:, np.lexsort((-base.sum(axis=0), np.arange(base.shape[1]) >= len(punctured)))]
    keys = {
        "base": base.tolist(),
        "punctured": punctured,
        "threshold": thresholds.threshold(base, punctured, iterations),
    }
    verify_base(result := empty.model_copy(update=keys | {"status": "feasible"}))
    return result
