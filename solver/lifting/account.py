"""Turns a ledger into a result, and says in words what the result proves."""

from collections.abc import Callable
from functools import cached_property
from typing import Self

from tradelift.models.cycles.conditions import Conditions, InevitableCycle, condition_count, inevitable_in_corners
from tradelift.models.errors import InputError, WrongCode
from tradelift.models.matrices.bounds import lower_bounds
from tradelift.models.results.common import Status
from tradelift.models.results.lifting import Bounds, SolveResult, Verdict
from tradelift.models.specs.instance import Instance, LiftingSpec
from tradelift.models.specs.requirements import describe
from tradelift.models.specs.settings import Settings
from tradelift.solver.lifting.base import Base, build_base
from tradelift.solver.lifting.ledger import Ledger
from tradelift.solver.requirements.catalogue import conditions_of, requirements_of
from tradelift.solver.requirements.obstacles import inevitable_subgraph, obstacle
from tradelift.solver.runtime.budget import Budget


class Account:
    """The ledger of one problem, with what a result tells beside it."""

    def __init__(self, spec: Instance, settings: Settings, base: Base) -> None:
        self.spec, self.settings, self.base = spec, settings, base
        self.ledger = Ledger(spec, base.graph)
        self.conditions: int | None = None
        self.requirements = requirements_of(spec, base.graph)
        self.inevitable: InevitableCycle | str | None = None
        """Why no N can work."""

    def conditions_or_proof(self, budget: Budget) -> Conditions | None:
        """The conditions to search under, or None once `inevitable` says why there is nothing to find."""
        found = obstacle(self.requirements) or conditions_of(self.base.graph, self.spec.girth, self.requirements)
        if isinstance(found, Conditions):
            self.conditions = found.sums.shape[0]
            if self.ledger.best is not None or not (proof := inevitable_subgraph(self.requirements, found, budget)):
                return found
            found = proof + self._scope(tied=self.base.graph.moves is not None)
        self.inevitable = found
        return None

    def is_possible(self) -> bool:
        """False once `inevitable` says why there is nothing to find, as far as that shows without the conditions."""
        self.inevitable = obstacle(self.requirements) or inevitable_in_corners(self.base.graph, self.spec.girth)
        return self.inevitable is None

    @cached_property
    def count(self) -> int:
        """About how many cycle conditions the girth has."""
        return condition_count(self.base.graph, self.spec.girth)

    @cached_property
    def _bounds(self) -> Bounds:
        return lower_bounds(self.base.graph.base, self.spec.girth).at_girth(self.spec.girth)

    @classmethod
    def continuing(
        cls, spec: Instance, settings: Settings, *earlier: SolveResult, wanted: Callable[[], bool] = lambda: True
    ) -> Self:
        """All that earlier results for the same problem hold. Only their limits on N may differ from the spec's."""
        if not all(spec.same_but_for_lifting(result.spec) for result in earlier):
            raise InputError(
                "the result to continue from answers another instance: its girth, base or requirements differ"
            )
        try:
            whole = min(earlier, key=lambda result: result.base_cut_short)
            account = cls(spec, settings, build_base(spec, Budget(), whole))
            for result in earlier:
                if result.base != account.ledger.base or result.moves != account.base.moves:
                    raise WrongCode("its base matrix is not that of its spec")
                account.ledger.absorb(result, wanted)
        except WrongCode as error:
            raise InputError(f"the result to continue from is damaged: {error}") from None
        return account

    def result(self, seconds: float) -> SolveResult:
        """What is known now. The size of the code is left to `with_size`."""
        best, lower, verdicts = self.ledger.snapshot()
        status, reason = self._judge(best.lifting if best else None, lower, verdicts)
        if self.inevitable is not None:
            status, reason, lower, verdicts = "infeasible", f"{self.inevitable}, so no N can work", None, []
        cycle = self.inevitable.cells if isinstance(self.inevitable, InevitableCycle) else None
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
            proofs=[] if self.base.cut_short or self.inevitable else self.ledger.open_proofs(),
            inevitable_cycle=None if self.base.cut_short else cycle,
        )

    def _scope(self, tied: bool) -> str:
        """What a claim is limited to."""
        scope = " for tied copies" if tied else ""
        return f"{scope} with these pins" if self.spec.base.pins else scope

    def _judge(self, lifting: int | None, lower: int | None, verdicts: list[Verdict]) -> tuple[Status, str]:
        fixed, asked = self.spec.lifting.fixed, describe(self.spec.requirements())
        girth = f"{self.spec.girth} with {asked}" if asked else self.spec.girth
        # Bounds hold for free copies too; what a solver excludes under the tie holds only under the tie.
        tied = self.base.graph.moves is not None and any(verdict.verdict == "solver" for verdict in verdicts)
        scope = self._scope(tied)
        if lifting is None:
            if fixed is not None and self.ledger.is_excluded(fixed):
                _, by = self.ledger.verdict(fixed)
                return "infeasible", f"no code of girth {girth} has N = {fixed}{scope} ({by})"
            if lower is None and self.ledger.bounded:
                return "infeasible", f"no allowed N gives girth {girth}{scope}"
            return "unknown", f"no code was found, and N = {fixed or lower} is not excluded"
        if asked:
            scope = f" with {asked}{scope}"
        if lower == lifting:
            if self.spec.lifting.model_copy(update={"fixed": None}) != LiftingSpec():
                scope = f" of the allowed N{scope}"
            return "optimal", f"N = {lifting} is the minimum{scope}"
        return "feasible", f"N = {lifting} works; the minimum{scope} is between {lower} and {lifting}"


def _nothing_excluded(verdicts: list[Verdict]) -> list[Verdict]:
    """The same N, all open but the code's."""
    found = [verdict for verdict in verdicts if verdict.verdict == "found"]
    rest = [verdict for verdict in verdicts if verdict.verdict != "found"]
    return [Verdict(first=rest[0].first, last=rest[-1].last, verdict="open", by=None), *found] if rest else found
