"""The requirements of an instance."""

from collections.abc import Callable, Sequence

from tradelift.models.arrays import Ints
from tradelift.models.cycles.conditions import Conditions, InevitableCycle, cycle_conditions
from tradelift.models.matrices.protograph import Protograph
from tradelift.models.specs.instance import Instance
from tradelift.solver.requirements.ace import MinAce
from tradelift.solver.requirements.distance import MinDistance
from tradelift.solver.requirements.lifted import Lifted
from tradelift.solver.requirements.requirement import Requirement, Violation
from tradelift.solver.requirements.trapping import AvoidTrappingSets

BY_KEY: dict[str, Callable[[Instance, Protograph], Requirement]] = {
    "min_ace": MinAce,
    "avoid_trapping_sets": AvoidTrappingSets,
    "min_distance": MinDistance,
}
"""Those that are cheaper to look for come first."""


def requirements_of(spec: Instance, graph: Protograph) -> list[Requirement]:
    """One for each key that the instance sets."""
    keys = sorted(spec.requirements(), key=list(BY_KEY).index)
    return [BY_KEY[key](spec, graph) for key in keys]


def conditions_of(graph: Protograph, girth: int, requirements: Sequence[Requirement]) -> Conditions | InevitableCycle:
    """The conditions of the girth and of the cycles that requirements forbid, in variables that lose no code."""
    forbidden = [cycles for requirement in requirements for cycles in requirement.cycles()]
    return cycle_conditions(graph, girth, forbidden=forbidden if requirements else None)


class ViolationFinder:
    """Tells what whole codes at one N violate. It keeps its tables between calls, and serves one thread."""

    def __init__(self, requirements: Sequence[Requirement], graph: Protograph, lifting: int) -> None:
        self.lifted = Lifted(graph, lifting)
        self._looks = [requirement.look(self.lifted, 0, graph.base.shape[1]) for requirement in requirements]

    def violation(self, shifts: Ints, wanted: Callable[[], bool] = lambda: True) -> Violation | None:
        """The first violation of a code that reaches the girth, given the shift on each edge.

        Raises TimeoutError if `wanted` turns false first.
        """
        self.lifted.shifts[:] = shifts % self.lifted.lifting
        return next(filter(None, (look(wanted) for look in self._looks)), None)
