"""`optimize` as a task."""

from collections.abc import Callable

from tradelift.models.results.optimizing import OptimizeResult
from tradelift.models.specs.instance import Instance
from tradelift.models.specs.requirements import describe
from tradelift.models.specs.settings import Settings
from tradelift.solver.analysis.code import Code, lifted_code
from tradelift.solver.optimizing.check import check_optimized, verified_girths
from tradelift.solver.tasks.contract import Details, Task
from tradelift.solver.verification.audit import Audit

NO_ERROR_RATE = "The predictor only ranks codes, and less is better. It is no error rate."


class Optimize(Task[OptimizeResult]):
    result = OptimizeResult

    def search(
        self,
        spec: Instance,
        settings: Settings,
        previous: OptimizeResult | None,
        on_progress: Callable[[OptimizeResult], None],
    ) -> OptimizeResult:
        from tradelift.solver.optimizing.optimize import optimize

        return optimize(spec, settings, previous=previous, on_progress=on_progress)

    def code(self, result: OptimizeResult) -> Code:
        verified_girths(result)
        return lifted_code(result)

    def check(self, result: OptimizeResult, audit: Audit) -> None:
        check_optimized(result, audit)

    def details(self, result: OptimizeResult) -> Details:
        spec, table = result.spec, result.comparison()
        girth = "girth 6 if possible" if spec.tolerates_four_cycles() else f"girth {spec.girth}"
        asked = [girth, describe(spec.requirements())]
        if spec.lifting.fixed:
            asked.append(f"N = {spec.lifting.fixed}")
        remark = NO_ERROR_RATE if table and result.objective == "error-rate" else ""
        return Details(asked, table=table, remark=remark, cells=f"Exponent matrix, N = {result.lifting}")
