"""What the searches for both objectives share."""

from abc import ABC, abstractmethod

import numpy as np

from tradelift.models.arrays import Ints
from tradelift.models.specs.settings import Settings
from tradelift.solver.optimizing.annealer import Annealer
from tradelift.solver.optimizing.best_codes import BestCodes, Rank
from tradelift.solver.optimizing.candidate import Candidate
from tradelift.solver.optimizing.engines import solved
from tradelift.solver.optimizing.repair import Repairer
from tradelift.solver.optimizing.table import Table
from tradelift.solver.runtime.budget import Budget

LAST_MOMENT = 0.97
"""Work ends at this share of the time, which leaves the rest for measuring and verifying the last code."""


class Optimizer(ABC):
    """It fills `best_codes`. Its other attributes may be read from another thread while it runs."""

    def __init__(self, table: Table, settings: Settings, budget: Budget) -> None:
        self.table, self.settings, self.budget = table, settings, budget
        self.best_codes = BestCodes(table, self.rank, budget)
        self.refutation: str | None = None
        """Why no code meets the spec."""
        self.finalists = 0
        """How many codes a race chose among."""

    @abstractmethod
    def rank(self, candidate: Candidate) -> Rank:
        """Less is better."""

    @abstractmethod
    def run(self) -> None:
        """Search until the budget is over or nothing is left to do. Raises TimeoutError at most at the end."""

    def bound(self, rank: Rank) -> tuple[int | None, bool]:
        """A lower bound on the value of a code of this rank's girth, and whether that rank is proved the best."""
        return None, False

    def generator(self, stream: int) -> np.random.Generator:
        """For one thread."""
        return np.random.default_rng([self.settings.seed, stream])

    def enter(
        self,
        shifts: Ints,
        annealer: Annealer,
        repairer: Repairer,
        generator: np.random.Generator,
        parent: Candidate | None = None,
    ) -> Candidate | None:
        """Offer annealed shifts to `best_codes`, if they can be made to meet the spec."""
        if (candidate := repairer.repaired(shifts, annealer, generator, self.budget)) is not None:
            self.best_codes.offer(candidate, parent)
        return candidate

    def ask_solve(self, girth: int, budget: Budget) -> bool:
        """Let the engines of `solve` look for a code of this girth at the least N. True if they prove there is none."""
        table = self.table
        if (result := solved(table, girth, self.settings.model_copy(update={"workers": 1}), budget)) is None:
            return False
        if result.exponents is not None:
            self.best_codes.consider(table.on_edges(result.exponents))
        if result.status == "infeasible" and girth == table.least_girth:
            self.refutation = result.reason
        return result.status == "infeasible"
