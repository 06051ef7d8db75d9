"""`solve` and `bounds`."""

import math
from collections.abc import Callable, Iterator
from functools import partial

from tradelift.models.cycles.conditions import InevitableCycle, cycle_conditions
from tradelift.models.cycles.symmetry import Symmetry
from tradelift.models.matrices.bounds import lower_bounds
from tradelift.models.results.lifting import Bounds, SolveResult
from tradelift.models.specs.instance import Instance
from tradelift.models.specs.settings import Settings
from tradelift.solver.lifting.account import Account, with_size
from tradelift.solver.lifting.base import build_base
from tradelift.solver.lifting.lane import Problem
from tradelift.solver.lifting.scheduler import search
from tradelift.solver.runtime.budget import Budget, Task, supervise

RANK_SECONDS, RANK_SECONDS_AFTER_CTRL_C = 3.0, 0.3
"""How long the rank of the code may still take once the search has been ended."""


def solve(
    spec: Instance,
    settings: Settings | None = None,
    *,
    previous: SolveResult | None = None,
    on_progress: Callable[[SolveResult], None] | None = None,
) -> SolveResult:
    """The least lifting degree of the instance, or a code at `spec.lifting.fixed`.

    The search continues from `previous`, and `on_progress` sees each improvement, from another thread.
    """
    settings = settings or Settings()
    budget = Budget(settings.time_limit)
    results = _results(spec, settings, previous, budget)

    def finish(result: SolveResult) -> SolveResult:
        return with_size(
            result.after(budget.elapsed), max((settings.time_limit or math.inf) - budget.elapsed, RANK_SECONDS)
        )

    def finish_quickly(result: SolveResult) -> SolveResult:
        return with_size(result.after(budget.elapsed), RANK_SECONDS_AFTER_CTRL_C)

    return supervise(budget, results, finish, on_progress, finish_quickly)


def bounds(spec: Instance) -> Bounds:
    """The lower bounds on N for the instance's base matrix."""
    return lower_bounds(build_base(spec, Budget()).graph.base, spec.girth)


def _results(spec: Instance, settings: Settings, previous: SolveResult | None, budget: Budget) -> Iterator[SolveResult]:
    if previous is None or (previous.base_cut_short and spec.same_but_for_lifting(previous.spec)):
        account = Account(spec, settings, build_base(spec, budget))
    else:
        account = Account.continuing(spec, settings, previous)
    ledger = account.ledger
    conditions = cycle_conditions(ledger.graph, spec.girth)
    if isinstance(conditions, InevitableCycle):
        account.inevitable = conditions
    else:
        account.conditions = conditions.sums.shape[0]
        ledger.check_size()
        if not ledger.settled:
            problem = Problem(conditions, Symmetry(conditions), ledger, settings.seed)
            task, shown = Task(partial(search, problem, settings, budget)), -1
            while not task.done.is_set():
                if shown != ledger.changes:
                    shown = ledger.changes
                    yield account.result(budget.elapsed)
                task.done.wait(0.05)
            task.result()
    yield account.result(budget.elapsed)
