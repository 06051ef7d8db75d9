"""A lane is one way to make progress. The scheduler shares time between lanes."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass

from tradelift.models.arrays import Ints
from tradelift.models.cycles.conditions import Conditions
from tradelift.models.cycles.symmetry import Symmetry
from tradelift.solver.engines.attempt import Wanted
from tradelift.solver.lifting.ledger import Ledger
from tradelift.solver.runtime.budget import Budget

Job = Callable[[], float]
"""A short piece of search, which any thread may run. It returns its effort."""


@dataclass(frozen=True)
class Problem:
    """What all lanes work on."""

    conditions: Conditions
    symmetry: Symmetry
    ledger: Ledger
    seed: int

    def wanted(self, lifting: int, budget: Budget) -> Wanted:
        """True while there is time and this N is open."""
        return lambda: budget.running() and self.ledger.is_open(lifting)

    def record(self, lifting: int, values: Ints, by: str) -> None:
        """Hand the ledger a solution of the conditions."""
        self.ledger.record(lifting, self.conditions.graph.exponents(self.conditions.shifts(values) % lifting), by)


class Lane(ABC):
    """`next_job` is called by one thread at a time; the jobs run side by side."""

    def __init__(self, problem: Problem, delay: float = 0.0) -> None:
        self.problem = problem
        self.clock = delay
        """Effort spent, divided by the share at the time. The lane with the earliest clock goes next."""

    @abstractmethod
    def share(self) -> float:
        """This lane's claim on the time, relative to the others."""

    @abstractmethod
    def next_job(self, budget: Budget) -> Job | None:
        """The most promising job, or None if there is none just now."""
