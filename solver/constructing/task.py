"""`construct` as a task."""

from tradelift.models.results.construction import ConstructResult
from tradelift.models.specs.construction import LIMITS, ConstructInstance
from tradelift.solver.analysis.code import Code
from tradelift.solver.constructing.check import check_constructed, verified_code
from tradelift.solver.tasks.contract import Details, Task
from tradelift.solver.verification.audit import Audit


class Construct(Task[ConstructResult]):
    spec = ConstructInstance
    result = ConstructResult
    function = "tradelift.solver:construct"
    takes_previous = False

    def code(self, result: ConstructResult) -> Code:
        return verified_code(result)[0]

    def check(self, result: ConstructResult, audit: Audit) -> None:
        check_constructed(result, audit)

    def merged(self, stored: ConstructResult, new: ConstructResult) -> ConstructResult:
        """Of two accounts of one code the later has counted deeper, even if it says less for the code."""
        return new if new.holds_code and new.exponents == stored.exponents else super().merged(stored, new)

    def details(self, result: ConstructResult) -> Details:
        goal = result.spec.construction
        size = (
            "a base of {}×{}".format(*goal.shape) if goal.shape else f"{goal.message_bits} bits in {goal.sent_length}"
        )
        limits = [f"{name} = {value}" for name in LIMITS if (value := getattr(goal, name)) is not None]
        lines = [f"{name[0].upper()}{name[1:]}: {text}." for name, text in result.account()]
        cells = f"Exponent matrix, N = {result.lifting}"
        if result.base and not result.holds_code:
            return Details(
                [size, *limits],
                lines,
                [["row", "weights"], *([i, " ".join(map(str, row))] for i, row in enumerate(result.base))],
            )
        return Details([size, *limits], lines, cells=cells)
