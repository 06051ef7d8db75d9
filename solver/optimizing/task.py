"""`optimize` as a task."""

from dataclasses import replace

from tradelift.models.results.optimizing import OptimizeResult
from tradelift.solver.analysis.code import Code, lifted_code
from tradelift.solver.optimizing.check import check_optimized, verified_girths
from tradelift.solver.tasks.contract import Details, Task, lifted_details
from tradelift.solver.verification.audit import Audit

NO_ERROR_RATE = "The predictor only ranks codes, and less is better. It is no error rate."


class Optimize(Task[OptimizeResult]):
    result = OptimizeResult
    function = "tradelift.solver:optimize"

    def code(self, result: OptimizeResult) -> Code:
        verified_girths(result)
        return lifted_code(result)

    def check(self, result: OptimizeResult, audit: Audit) -> None:
        check_optimized(result, audit)

    def details(self, result: OptimizeResult) -> Details:
        spec, table = result.spec, result.comparison()
        girth = "girth 6 if possible" if spec.tolerates_four_cycles() else f"girth {spec.girth}"
        remark = NO_ERROR_RATE if table and result.objective == "error-rate" else ""
        return replace(lifted_details(result, girth), table=table, remark=remark)
