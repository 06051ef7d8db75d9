"""`couple` as a task."""

from collections.abc import Callable

from tradelift.models.results.coupling import CoupleResult
from tradelift.models.specs.instance import Instance
from tradelift.models.specs.settings import Settings
from tradelift.solver.analysis.code import Code
from tradelift.solver.coupling.check import check_coupled, verified_chain
from tradelift.solver.tasks.contract import Details, Task
from tradelift.solver.verification.audit import Audit


class Couple(Task[CoupleResult]):
    result = CoupleResult

    def search(
        self,
        spec: Instance,
        settings: Settings,
        previous: CoupleResult | None,
        on_progress: Callable[[CoupleResult], None],
    ) -> CoupleResult:
        from tradelift.solver.coupling.couple import couple

        return couple(spec, settings, previous=previous, on_progress=on_progress)

    def code(self, result: CoupleResult) -> Code:
        return verified_chain(result)

    def check(self, result: CoupleResult, audit: Audit) -> None:
        check_coupled(result, audit)

    def completed(self, result: CoupleResult, seconds: float) -> CoupleResult:
        from tradelift.solver.coupling.invariant import at_length

        return at_length(result)

    def details(self, result: CoupleResult) -> Details:
        return Details([f"girth {result.spec.girth}"], cells="Delays")
