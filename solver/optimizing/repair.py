"""Makes an annealed table meet the girth and the requirements, by moving a shift of whatever violates them."""

import numpy as np

from tradelift.models.arrays import Ints
from tradelift.solver.optimizing.annealer import Annealer
from tradelift.solver.optimizing.candidate import Candidate
from tradelift.solver.optimizing.table import Table
from tradelift.solver.optimizing.walks import short_walks
from tradelift.solver.requirements.catalogue import ViolationFinder, requirements_of
from tradelift.solver.runtime.budget import Budget

MOVES_FOR_A_VARIABLE = 3
"""After so many moves the table is as far from the annealed one as a random one is."""


class Repairer:
    """For one thread."""

    def __init__(self, table: Table) -> None:
        walks, self._unlisted = short_walks(table.graph, table.least_girth - 2)
        self._table, self._forbidden = table, walks.sums(len(table.graph.rows))
        requirements = requirements_of(table.spec, table.graph)
        self._finders = [ViolationFinder(requirements, table.graph, n) for n in table.moduli] if requirements else []

    def repaired(
        self, shifts: Ints, annealer: Annealer, generator: np.random.Generator, budget: Budget
    ) -> Candidate | None:
        """These shifts if they violate nothing, or some near them, or None. Raises TimeoutError with the budget."""
        table, point = self._table, None
        for _ in range(1 + MOVES_FOR_A_VARIABLE * table.variables):
            if (edges := self._violated(candidate := Candidate(table, shifts), budget)) is None:
                return candidate
            variables = table.gauge.to_edges[edges].indices
            if budget.over or not len(variables) or not self._finders:
                break
            point = point or annealer.at(shifts)
            annealer.move(point, int(generator.choice(variables)), generator)
            shifts = table.shifts(point.values)
        return None

    def _violated(self, candidate: Candidate, budget: Budget) -> Ints | None:
        """The edges of one violation; none for a short cycle that is not listed."""
        sums = self._forbidden @ candidate.shifts
        for lifting in self._table.moduli:
            if len(closed := np.flatnonzero(sums % lifting == 0)):
                return np.asarray(self._forbidden[closed[:1]].indices)
        if self._unlisted and candidate.girth < self._table.least_girth:
            return np.zeros(0, np.int64)
        for finder in self._finders:
            if violation := finder.violation(candidate.shifts, budget.running):
                return violation.edges(finder.lifted)
        return None
