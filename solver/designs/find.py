"""`find-design`: a super-simple directed design with given parameters, as base blocks over a cyclic group."""

from collections.abc import Callable, Iterator
from itertools import permutations
from math import factorial

import numpy as np

from tradelift.models import limits
from tradelift.models.cpsat.base_blocks import base_blocks_model
from tradelift.models.designs.development import Development, Points, block_count, developments, why_impossible
from tradelift.models.designs.trades import trade_matrix
from tradelift.models.errors import InputError, WrongCode
from tradelift.models.results.designs import FindDesignResult
from tradelift.models.specs.design import DesignRequest, DesignSpec
from tradelift.models.specs.instance import Instance
from tradelift.models.specs.settings import Settings
from tradelift.solver.analysis.cycles import TannerGraph
from tradelift.solver.runtime.budget import Background, Budget, supervise
from tradelift.solver.runtime.cpsat import run_cpsat

CANDIDATES = 20_000
LISTING_EFFORT = 0.08
"""What listing the candidates of a regular design counts for. Under multipliers it outweighs the solve."""
ORDERS = 100_000
"""A group is passed over if ordering its base blocks would take more Booleans than this."""


def find_design(
    spec: Instance, settings: Settings | None = None, *, on_progress: Callable[[FindDesignResult], None] | None = None
) -> FindDesignResult:
    """A design that fits `spec.find` and has a trade. Only counting can make the answer `infeasible`."""
    settings = settings or Settings()
    budget = Budget(settings.time_limit)
    return supervise(budget, _results(spec, settings, budget), lambda result: result.after(budget.elapsed), on_progress)


def _results(spec: Instance, settings: Settings, budget: Budget) -> Iterator[FindDesignResult]:
    if (request := spec.find) is None:
        raise InputError("this needs a [find] table, and the instance has none")
    request = request.model_copy(update={"girth": max(request.girth or 0, spec.girth)})
    if reason := why_impossible(request):
        yield FindDesignResult(status="infeasible", reason=reason, spec=spec, settings=settings)
        return
    limits.require(block_count(request), limits.BLOCKS, "blocks of such a design")
    orders = block_count(request) * factorial(request.block_size)
    groups = [group for group in developments(request) if orders // group.order <= ORDERS]
    if not groups:
        raise InputError(f"ordering the base blocks of such a design is past the limit of {ORDERS:,} choices")
    reason = "no design was found under the groups imposed, which does not show that there is none"
    result = FindDesignResult(status="unknown", reason=reason, spec=spec, settings=settings)
    yield result

    # Smaller steps give smaller models, and so get more of the effort.
    spent, tries, found = dict.fromkeys(groups, 0.05), 0, None
    while found is None and budget.running():
        group = min(groups, key=lambda group: spent[group] * group.step**2)
        effort, batch = 0.2 + spent[group] / 4, budget.part()
        seeds = ([settings.seed, tries + k] for k in range(settings.workers))
        outcomes = [task.result() for task in [_start(group, seed, effort, batch) for seed in seeds]]
        found = next((design for design, _ in outcomes if design), None)
        spent[group] += max(used for _, used in outcomes)
        tries += settings.workers
        if str(group) not in result.groups_tried:
            result = result.model_copy(update={"groups_tried": [*result.groups_tried, str(group)]})
            yield result
    if found is not None:
        _verify(found, request)
        yield result.model_copy(
            update={
                "status": "feasible",
                "reason": f"{len(found.base_blocks or [])} base blocks, developed {group}",
                "design": found,
                "blocks": [list(block) for block in found.all_blocks],
                "girth": TannerGraph(trade_matrix(found.all_blocks).h).girth,
            }
        )


def _start(
    group: Development, seed: list[int], effort: float, batch: Budget
) -> Background[tuple[DesignSpec | None, float]]:
    return Background(lambda: _try_once(group, np.random.default_rng(seed), effort, batch))


def _try_once(
    group: Development, generator: np.random.Generator, effort: float, budget: Budget
) -> tuple[DesignSpec | None, float]:
    """Choose the base blocks' points and then their order. A find stops the tries that run beside it."""
    request, spent, most = group.request, 0.0, CANDIDATES // len(group.multipliers)

    def choose(candidates: list[Points], ordered: bool) -> list[Points]:
        nonlocal spent
        model = base_blocks_model(group, candidates, ordered=ordered)
        outcome = run_cpsat(model, budget.running, seed=int(generator.integers(2**31)), effort=effort)
        spent += outcome.effort + 0.005 + 2e-5 * len(candidates)
        return outcome.answer or []

    if request.regular and request.index == 1:
        candidates = group.trading_blocks(generator, most)
        spent += LISTING_EFFORT
    else:
        sets = choose(group.point_sets(generator, most), ordered=False)
        candidates = [order for points in sets for order in permutations(points)]
        candidates = [candidates[place] for place in generator.permutation(len(candidates))]
    if not candidates or not (base_blocks := choose(candidates, ordered=True)):
        return None, spent + 0.005
    design = group.spec(base_blocks)
    girth = TannerGraph(trade_matrix(design.all_blocks).h).girth
    if girth is not None and girth < (request.girth or 0):
        return None, spent
    budget.stop()
    return design, spent


def _verify(design: DesignSpec, request: DesignRequest) -> None:
    """Balance and super-simplicity were checked when the spec was made."""
    weights = trade_matrix(design.all_blocks).c.sum(axis=0)
    least = request.block_size - 1 if request.regular else int(request.all_in_trades)
    trading = len(weights) and (not least or (len(weights) == len(design.all_blocks) and weights.min() >= least))
    if not trading or [len(group) for group in design.groups_and_index[0]] != [request.group_size] * request.groups:
        raise WrongCode("the design found does not have the parameters asked for")
