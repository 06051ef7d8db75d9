"""`couple`."""

from collections.abc import Callable

from tradelift.models.results.coupling import CoupleResult
from tradelift.models.specs.instance import Instance
from tradelift.models.specs.settings import Settings
from tradelift.solver.coupling.invariant import at_length, invariant_results
from tradelift.solver.coupling.varying import varying_results
from tradelift.solver.runtime.budget import Budget, supervise
from tradelift.solver.tasks.stored import check_previous


def couple(
    spec: Instance,
    settings: Settings | None = None,
    *,
    previous: CoupleResult | None = None,
    on_progress: Callable[[CoupleResult], None] | None = None,
) -> CoupleResult:
    """From a design, a time-varying chain of the girth asked for. From a base matrix, the least-memory code.

    The search continues from the code and the bound of `previous`.
    """
    spec.refuse_requirements("couple")
    settings = settings or Settings()
    budget = Budget(settings.time_limit)
    check_previous(spec, previous)
    if previous is not None and previous.settled:
        return previous
    if spec.base.matrix is None:
        results = varying_results(spec, settings, budget)
    else:
        results = invariant_results(spec, settings, budget, previous)
    return supervise(budget, results, lambda result: at_length(result.after(budget.elapsed)), on_progress)
