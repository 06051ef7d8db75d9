"""`couple` as a task."""

from tradelift.models.results.coupling import CoupleResult
from tradelift.solver.analysis.code import Code
from tradelift.solver.coupling.check import check_coupled, verified_chain
from tradelift.solver.tasks.contract import Details, Task
from tradelift.solver.verification.audit import Audit


class Couple(Task[CoupleResult]):
    result = CoupleResult
    function = "tradelift.solver:couple"

    def code(self, result: CoupleResult) -> Code:
        return verified_chain(result)

    def check(self, result: CoupleResult, audit: Audit) -> None:
        check_coupled(result, audit)

    def completed(self, result: CoupleResult, seconds: float) -> CoupleResult:
        from tradelift.solver.coupling.invariant import at_length

        return at_length(result)

    def details(self, result: CoupleResult) -> Details:
        return Details([f"girth {result.spec.girth}"], cells="Delays")
