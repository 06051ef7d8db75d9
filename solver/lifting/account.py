"""Turns a ledger into a result, and says in words what the result proves."""

import math
import time
from functools import cached_property
from typing import Self

from tradelift.models.cycles.conditions import InevitableCycle
from tradelift.models.errors import InputError
from tradelift.models.matrices.bounds import lower_bounds
from tradelift.models.results.common import Status
from tradelift.models.results.lifting import Bounds, SolveResult, Verdict
from tradelift.models.specs.instance import Instance, LiftingSpec
from tradelift.models.specs.settings import Settings
from tradelift.solver.analysis.lift import lift
from tradelift.solver.analysis.rank import code_size
from tradelift.solver.analysis.verify import WrongCode
from tradelift.solver.lifting.base import Base, build_base
from tradelift.solver.lifting.ledger import Ledger
from tradelift.solver.runtime.budget import Budget

ONES_A_SECOND = 1_000_000
"""No rank is found faster than this, so a larger matrix is not even built."""


class Account:
    """The ledger of one problem, with what a result tells beside it."""

    def __init__(self, spec: Instance, settings: Settings, base: Base) -> None:
        self.spec, self.settings, self.base = spec, settings, base
        self.ledger = Ledger(spec, base.graph)
        self.conditions: int | None = None
        self.inevitable: InevitableCycle | None = None

    @cached_property
    def _bounds(self) -> Bounds:
        return lower_bounds(self.base.graph.base, self.spec.girth).at_girth(self.spec.girth)

    @classmethod
    def continuing(cls, spec: Instance, settings: Settings, *earlier: SolveResult) -> Self:
        """All that earlier results for the same problem hold. Only their limits on N may differ from the spec's."""
        if not all(spec.same_but_for_lifting(result.spec) for result in earlier):
            raise InputError("the result to continue from answers another question: its girth or base differs")
        try:
            whole = min(earlier, key=lambda result: result.base_cut_short)
            account = cls(spec, settings, build_base(spec, Budget(), whole))
            for result in earlier:
                if result.base != account.ledger.base or result.moves != account.base.moves:
                    raise WrongCode("its base matrix is not that of its spec")
                account.ledger.absorb(result)
        except WrongCode as error:
            raise InputError(f"the result to continue from is damaged: {error}") from None
        return account

    def result(self, seconds: float) -> SolveResult:
        """What is known now. The size of the code is left to `with_size`."""
        best, lower, verdicts = self.ledger.snapshot()
        status, reason = self._judge(best.lifting if best else None, lower, verdicts)
        if self.inevitable is not None:
            status, reason, lower, verdicts = "infeasible", f"{self.inevitable}, so no N can work", None, []
        copies, most = len(self.base.moves or []), self.base.most_copies
        if self.base.cut_short:
            status = "unknown" if best is None else "feasible"
            reason = "time ran out while the base was built; for the one reached by then, "
            reason += "no code was found" if best is None else f"N = {best.lifting} works"
            lower, verdicts = self.ledger.allowed[0], _nothing_excluded(verdicts)
        elif most is not None and copies < most:
            reason += f"; the base has {copies} copies, and up to {most} may fit"
        return SolveResult.model_construct(
            status=status,
            reason=reason,
            spec=self.spec,
            settings=self.settings,
            search_seconds=seconds,
            base=self.ledger.base,
            moves=self.base.moves,
            most_copies=most,
            base_cut_short=self.base.cut_short,
            lifting=best and best.lifting,
            lower_bound=lower,
            exponents=best and best.exponents,
            girth=best and best.girth,
            bounds=self._bounds,
            verdicts=verdicts,
            conditions=self.conditions,
            inevitable_cycle=self.inevitable and self.inevitable.cells,
        )

    def _judge(self, lifting: int | None, lower: int | None, verdicts: list[Verdict]) -> tuple[Status, str]:
        fixed, girth = self.spec.lifting.fixed, self.spec.girth
        # Bounds hold for free copies too; what a solver excludes under the tie holds only under the tie.
        tied = self.base.graph.moves is not None and any(verdict.verdict == "solver" for verdict in verdicts)
        scope = " for tied copies" * tied + " with these pins" * bool(self.spec.base.pins)
        if lifting is None:
            if fixed is not None and self.ledger.is_excluded(fixed):
                _, by = self.ledger.verdict(fixed)
                return "infeasible", f"no code of girth {girth} has N = {fixed}{scope} ({by})"
            if lower is None and self.ledger.bounded:
                return "infeasible", f"no allowed N gives girth {girth}{scope}"
            return "unknown", f"no code was found, and N = {fixed or lower} is not excluded"
        if lower == lifting:
            limited = self.spec.lifting.model_copy(update={"fixed": None}) != LiftingSpec()
            return "optimal", f"N = {lifting} is the minimum{' of the allowed N' * limited}{scope}"
        return "feasible", f"N = {lifting} works; the minimum{scope} is between {lower} and {lifting}"


def _nothing_excluded(verdicts: list[Verdict]) -> list[Verdict]:
    """The same N, all open but the code's."""
    found = [verdict for verdict in verdicts if verdict.verdict == "found"]
    rest = [verdict for verdict in verdicts if verdict.verdict != "found"]
    return [Verdict(first=rest[0].first, last=rest[-1].last, verdict="open", by=None), *found] if rest else found


def with_size(result: SolveResult, seconds: float = math.inf) -> SolveResult:
    """Add the code's length, rank and rate, unless that would take longer than this."""
    if result.exponents is None or result.lifting is None:
        return result
    if sum(map(sum, result.base)) * result.lifting > ONES_A_SECOND * seconds:
        return result
    deadline, punctured = time.monotonic() + seconds, len(set(result.spec.base.punctured)) * result.lifting
    try:
        size = code_size(lift(result.exponents, result.lifting), punctured, lambda: time.monotonic() < deadline)
    except TimeoutError:
        return result
    return result.model_copy(update={"code": size})
