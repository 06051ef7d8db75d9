"""What the strategies work on."""

from collections.abc import Sequence
from dataclasses import dataclass

from tradelift.models.arrays import Ints, Sparse
from tradelift.models.cycles.conditions import Conditions
from tradelift.models.cycles.full_bases import FullBase, full_base
from tradelift.models.cycles.symmetry import Symmetry
from tradelift.solver.engines.attempt import WORK_PER_SECOND, Wanted
from tradelift.solver.lifting.ledger import Ledger
from tradelift.solver.requirements.catalogue import ViolationFinder
from tradelift.solver.requirements.requirement import Requirement
from tradelift.solver.requirements.screen import RequirementScreen, screen_of
from tradelift.solver.runtime.budget import Budget

CHECK_EFFORT = 3e-8
"""Of building the lifted graph for the requirements, for each one of H."""


@dataclass(frozen=True)
class Problem:
    """The question, and what is known of it."""

    ledger: Ledger
    seed: int
    requirements: Sequence[Requirement]

    @property
    def screened(self) -> bool:
        """Whether a solution of the cycle conditions may still violate a requirement."""
        return not all(requirement.only_cycles for requirement in self.requirements)

    @property
    def full_base(self) -> FullBase | None:
        """The base as the clique search takes it. That knows no requirement, so there is none under any."""
        return None if self.requirements else full_base(self.ledger.graph, self.ledger.spec.girth)

    def wanted(self, lifting: int, budget: Budget) -> Wanted:
        """True while there is time and this N is open."""
        return lambda: budget.running() and self.ledger.is_open(lifting)

    def offer(self, lifting: int, shifts: Ints, by: str, budget: Budget) -> tuple[bool, float]:
        """Record shifts that reach the girth, if they meet the requirements. Returns that, and the effort."""
        graph, effort = self.ledger.graph, 0.0
        if self.requirements:
            finder = ViolationFinder(self.requirements, graph, lifting)
            try:
                passes = finder.violation(shifts, self.wanted(lifting, budget)) is None
            except TimeoutError:
                passes = False
            effort = finder.lifted.work / WORK_PER_SECOND + CHECK_EFFORT * len(shifts) * lifting
            if not passes:
                return False, effort
        self.ledger.record(lifting, graph.exponents(shifts % lifting), by)
        return True, effort


@dataclass(frozen=True)
class ListedProblem(Problem):
    """The same with its cycle conditions listed, as the tree search, local search and CP-SAT need them."""

    conditions: Conditions
    symmetry: Symmetry

    def screen(self, lifting: int, basis: Sparse | None = None) -> RequirementScreen | None:
        """A new screen, if the problem needs one."""
        return screen_of(self.requirements, self.conditions, lifting, basis)

    def record(self, lifting: int, values: Ints, by: str) -> None:
        """Hand the ledger a solution of the conditions that has passed the screen."""
        self.ledger.record(lifting, self.conditions.graph.exponents(self.conditions.shifts(values) % lifting), by)
