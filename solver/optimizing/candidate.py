"""A table with all its shifts chosen."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

from tradelift.models.arrays import Ints
from tradelift.models.errors import WrongCode
from tradelift.models.results.optimizing import Cycles
from tradelift.models.specs.fields import Exponents
from tradelift.solver.analysis.cycles import TannerGraph
from tradelift.solver.analysis.lift import lift
from tradelift.solver.optimizing.check import verify_shifts
from tradelift.solver.optimizing.table import Table
from tradelift.solver.verification.requirements import verify_requirements


@dataclass(frozen=True, eq=False)
class Candidate:
    """A shift on each edge."""

    table: Table
    shifts: Ints

    @cached_property
    def exponents(self) -> Exponents:
        """At the largest N."""
        return self.table.exponents(self.shifts, self.table.moduli[-1])

    @cached_property
    def cycles(self) -> list[Cycles]:
        """At each N."""
        graphs = (TannerGraph(lift(self.table.exponents(self.shifts, n), n), n) for n in self.table.moduli)
        return [
            Cycles(lifting=graph.lifting, girth=graph.girth, shortest_cycles=counts[0], next_cycles=counts[1])
            for graph in graphs
            for counts in [graph.cycle_counts()]
        ]

    @property
    def girth(self) -> float:
        """The least over the N."""
        return min(some.girth or math.inf for some in self.cycles)

    def verify(self, wanted: Callable[[], bool]) -> None:
        """Raises WrongCode, or TimeoutError if `wanted` turns false first."""
        table = self.table
        verify_shifts(self.exponents, table.spec, table.graph.base.tolist(), table.graph.moves)
        for lifting in table.moduli:
            verify_requirements(table.exponents(self.shifts, lifting), lifting, table.spec, wanted)

    def meets_spec(self, wanted: Callable[[], bool]) -> bool:
        """For a code from elsewhere. False also if `wanted` turns false first."""
        moduli = self.table.moduli
        if any(((self.shifts % moduli[-1] - self.shifts) % lifting).any() for lifting in moduli):
            # Its table, whose shifts are below the largest N, would be another code at some other N.
            return False
        try:
            self.verify(wanted)
        except (WrongCode, TimeoutError):
            return False
        return True
