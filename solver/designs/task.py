"""`design`, `pack` and `find-design` as tasks."""

from tradelift.models.designs.trades import matrix_of
from tradelift.models.results.designs import DesignResult, FindDesignResult, PackResult
from tradelift.models.specs.balance import show
from tradelift.models.specs.instance import Instance
from tradelift.solver.analysis.code import Code
from tradelift.solver.tasks.contract import Details, Task
from tradelift.solver.verification.audit import Audit
from tradelift.solver.verification.code import require, verify_packing

SOUND_DESIGN = "the design is balanced and super-simple"


class Design(Task[DesignResult]):
    result = DesignResult
    function = "tradelift.solver:design"
    takes_previous = False

    def code(self, result: DesignResult) -> Code:
        return Code(matrix_of(result.spec).h)

    def check(self, result: DesignResult, audit: Audit) -> None:
        audit.matrix(result, self.code, SOUND_DESIGN)


class Pack(Task[PackResult]):
    result = PackResult
    function = "tradelift.solver:pack"

    def code(self, result: PackResult) -> Code:
        return Code(verify_packing(matrix_of(result.spec).h, result.moves).tocsr())

    def check(self, result: PackResult, audit: Audit) -> None:
        audit.matrix(result, self.code, "it consists of copies of the design's H, and has no 4-cycle")
        status = "optimal" if result.copies == result.upper_bound else "feasible"
        follows = (result.copies, result.status) == (len(result.moves), status)
        require(follows, "its status and copies do not follow from its matrix and its bound")

    def completed(self, result: PackResult, seconds: float) -> PackResult:
        from tradelift.solver.designs.pack import with_matrix

        return result if result.matrix else with_matrix(result)

    def details(self, result: PackResult) -> Details:
        return Details(matrix="P")


class FindDesign(Task[FindDesignResult]):
    result = FindDesignResult
    function = "tradelift.solver:find_design"
    takes_previous = False

    def code(self, result: FindDesignResult) -> Code:
        return Code(matrix_of(Instance(design=result.design)).h)

    def check(self, result: FindDesignResult, audit: Audit) -> None:
        require(result.holds_code == (result.status in ("optimal", "feasible")), f"it is not {result.status}")
        audit.matrix(result, self.code, SOUND_DESIGN)

    def details(self, result: FindDesignResult) -> Details:
        blocks = result.design and result.design.base_blocks
        return Details(lines=[f"Base blocks: {' '.join(map(show, blocks))}"] if blocks else [])
