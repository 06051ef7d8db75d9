"""`verify`."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Literal

from tradelift.models.errors import InputError
from tradelift.models.results.common import Result
from tradelift.models.results.coupling import CoupleResult
from tradelift.models.results.lifting import SolveResult
from tradelift.models.results.optimizing import OptimizeResult
from tradelift.models.results.verification import Verification
from tradelift.models.specs.requirements import describe
from tradelift.models.specs.settings import Settings
from tradelift.solver.analysis.code import Code
from tradelift.solver.analysis.rank import code_size
from tradelift.solver.analysis.requirements import verify_requirements
from tradelift.solver.analysis.verify import WrongCode, verify_code, verify_girth
from tradelift.solver.checker.certificate import check
from tradelift.solver.checker.limits import TooLarge
from tradelift.solver.checker.problem import Problem, Rejected
from tradelift.solver.runtime.budget import Budget
from tradelift.solver.verifying.chains import check_chain
from tradelift.solver.verifying.claims import check_base, excluded_by, in_words, problem_of, runs_of, ties_of


def verify(result: Result, certificate: str | Path | None = None, settings: Settings | None = None) -> Verification:
    """Check the result's code against its spec, and with a certificate the N that it excludes.

    A fault gives the status `rejected`. InputError is for a certificate that cannot be opened or is past the limits.
    """
    if certificate is not None and not isinstance(result, SolveResult):
        raise InputError("only a result of solve has a certificate")
    audit = _Audit(Budget(settings.time_limit if settings else None))
    status: Literal["valid", "incomplete", "rejected"]
    try:
        if isinstance(result, SolveResult):
            audit.of_solve(result, certificate)
        elif isinstance(result, OptimizeResult):
            audit.of_optimize(result)
        else:
            audit.of_matrix(result)
    except (WrongCode, Rejected) as fault:
        status, reason = "rejected", str(fault)
    else:
        status, reason = "incomplete" if audit.gaps else "valid", "; ".join(audit.gaps) or audit.conclusion
    return Verification(
        status=status,
        reason=reason,
        checked=audit.checked,
        not_checked=audit.not_checked,
        minimum_proved=status == "valid" and result.status == "optimal" and audit.certified,
        covered=runs_of(audit.covered, result.spec),
        uncovered=runs_of(audit.claimed - audit.covered, result.spec),
    )


class _Audit:
    """Each step raises WrongCode or Rejected, or notes what it has checked."""

    def __init__(self, budget: Budget) -> None:
        self.budget, self.conclusion, self.certified = budget, "the code is as stated", False
        self.checked: list[str] = []
        self.not_checked: list[str] = []
        self.gaps: list[str] = []
        """Why something that was given is not checked."""
        self.claimed: set[int] = set()
        self.covered: set[int] = set()

    def of_solve(self, result: SolveResult, certificate: str | Path | None) -> None:
        spec = result.spec
        self._base(result)
        problem, self.claimed = problem_of(result), set(excluded_by(result))
        self.checked.append("the status, the lower bound and the verdicts agree")
        if result.exponents is None or result.lifting is None:
            self.conclusion = "the result holds no code"
        else:
            base = result.base_spec()
            girth = verify_code(result.exponents, result.lifting, result.base, spec.girth, base.pins, ties_of(result))
            self._code(result, Code.from_exponents(result.exponents, result.lifting, punctured=base.punctured), girth)
        if certificate is not None:
            with self._in_time("the certificate"):
                self._certificate(result, problem, certificate)
        elif self.claimed:
            self.conclusion += "; without a certificate, what the result excludes is taken on trust"
        if left := self.claimed - self.covered:
            self.not_checked.append(f"that no code has {in_words(runs_of(left, spec))}")
        if ties_of(result):
            self.not_checked.append("whether a bound or a solver excludes an N, and so what holds for free copies")
        self.not_checked.append("bounds, most_copies, the cells of inevitable_cycle, and the wording of reason and by")
        if result.base_cut_short:
            self.gaps.append("its base was cut short, so it may lack copies and pins that the spec asks for")

    def of_optimize(self, result: OptimizeResult) -> None:
        self._base(result)
        if (result.exponents is not None) != (result.status in ("optimal", "feasible")):
            raise WrongCode(f"it is not {result.status}")
        if result.lifting != result.spec.optimized_liftings()[-1]:
            raise WrongCode(f"its spec does not ask for N = {result.lifting}")
        if (code := self._held(result)) is not None:
            stated = {some.lifting: some.girth for some in result.cycles}
            for lifting in result.spec.optimized_liftings()[:-1]:
                girth = verify_girth(Code.from_exponents(result.exponents or [], lifting).h, 4, lifting)
                self._girth(lifting, girth, stated.get(lifting, girth))
            self._code(result, code, verify_girth(code.h, 4, result.lifting))
        if result.status == "infeasible":
            self.not_checked.append("that no code exists")
        self.not_checked.append("the counts of cycles, the value, and whether a better code exists")

    def of_matrix(self, result: Result) -> None:
        if (code := self._held(result)) is not None:
            if isinstance(result, CoupleResult):
                check_chain(result)
            self.conclusion = "the matrix is sound"
            self.checked.append(f"the result gives a matrix of {code.h.shape[0]} rows and {code.h.shape[1]} columns")
            self.checked += {
                "couple": ["the chain is one of the spec, has no double edge, and has the stated girth"],
                "pack": ["it consists of copies of the design's H, and has no 4-cycle"],
            }.get(getattr(result, "kind", ""), ["the design is balanced and super-simple"])
        elif result.status == "infeasible":
            self.not_checked.append("that no answer exists")
        self.not_checked.append("the result's other figures, and whether a better answer exists")

    def _held(self, result: Result) -> Code | None:
        try:
            return Code.from_result(result)
        except InputError as error:
            if not str(error).startswith("the result holds no code"):
                raise WrongCode(str(error)) from None
        self.conclusion = "the result holds no code"
        return None

    def _base(self, result: SolveResult | OptimizeResult) -> None:
        choices = check_base(result)
        self.checked.append(f"the base is {'built from the design of' if result.spec.design else 'that of'} the spec")
        if choices:
            self.not_checked.append(f"other bases that the spec allows: the result chose the {', the '.join(choices)}")

    def _code(self, result: SolveResult | OptimizeResult, code: Code, girth: int | None) -> None:
        """The rest, for a code that is known to fit its base and to reach the girth of its spec."""
        spec = result.spec
        self._girth(code.lifting or 1, girth, result.girth)
        if spec.requirements():
            with self._in_time(f"the code has {describe(spec.requirements())}"):
                for lifting in spec.optimized_liftings() if isinstance(result, OptimizeResult) else [code.lifting or 1]:
                    verify_requirements(result.exponents or [], lifting, spec, self.budget.running)
                self.checked.append(f"it has {describe(spec.requirements())}")
        if result.code is not None:
            with self._in_time("the rank"):
                if (size := code_size(code.h, code.punctured, self.budget.running)) != result.code:
                    raise WrongCode(f"its size is {size}, not the stated {result.code}")
                self.checked.append(f"it has length {size.length} and dimension {size.dimension}")

    def _girth(self, lifting: int, girth: int | None, stated: int | None) -> None:
        if girth != stated:
            raise WrongCode(f"its girth is {girth}, not the stated {stated}, at N = {lifting}")
        cycles = f"girth {girth}" if girth else "no cycle"
        self.checked.append(f"the code at N = {lifting} keeps to the base, pins and ties, and has {cycles}")

    def _certificate(self, result: SolveResult, problem: Problem, path: str | Path) -> None:
        try:
            with open(path, "rb") as file:
                proved = check(problem, file, self.budget.running)
        except TimeoutError:
            raise
        except OSError as error:
            raise InputError(f"{path}: cannot read: {error.strerror}") from None
        except TooLarge as error:
            raise InputError(f"{path}: {error}") from None
        except Rejected as error:
            raise Rejected(f"{path}: {error}") from None
        left = self.claimed - proved.excluded
        if missing := left - proved.uncovered:
            runs = in_words(runs_of(missing, result.spec))
            raise Rejected(f"the result excludes {runs}, for which {path} has no proof")
        self.covered, self.certified = self.claimed - left, not left
        if self.covered:
            self.checked.append(f"by the certificate, no code has {in_words(runs_of(self.covered, result.spec))}")
        if left:
            self.gaps.append(f"the certificate does not cover {in_words(runs_of(left, result.spec))}")
        elif result.status == "optimal":
            self.conclusion = f"N = {result.lifting} is the least allowed N for this base, with its pins and ties"
            if limits := result.spec.lifting.model_dump(exclude_defaults=True, exclude={"fixed"}):
                self.conclusion += f"; the spec limits N by {', '.join(f'{key} = {limits[key]}' for key in limits)}"
        else:
            self.conclusion += ", and all that the result excludes is proved"

    @contextmanager
    def _in_time(self, what: str) -> Iterator[None]:
        try:
            yield
        except TimeoutError:
            self.not_checked.append(what)
            self.gaps.append(f"time ran out before this was checked: {what}")
