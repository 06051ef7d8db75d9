"""Chooses the exhaustive search for a problem at one N: the clique search where it serves, or else the tree search."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import TYPE_CHECKING, Protocol

from tradelift.models.arrays import Ints
from tradelift.models.cycles.full_bases import FullBase
from tradelift.models.cycles.symmetry import Symmetry
from tradelift.models.cycles.system import system_at
from tradelift.solver.engines.attempt import Attempt, Wanted
from tradelift.solver.requirements.screen import RequirementScreen

if TYPE_CHECKING:
    from tradelift.solver.engines.leaders import Leaders

PART_EFFORT = 0.05
"""About what it costs to list the conditions of a part and to find its symmetries."""


class Shard(Protocol):
    """One part of a search. Its positions rise, in the order of lists."""

    def run(self, effort: float, wanted: Wanted) -> Attempt:
        """Go on from where the last call stopped."""

    def position(self) -> list[int] | None:
        """Where it stands, if that can be said just now."""

    def move_to(self, position: list[int]) -> bool:
        """Take a new shard to a position. False if there is no such."""


@dataclass(frozen=True)
class Layout:
    """A search at one N."""

    shard: Callable[[int, int], Shard]
    """Makes the shard of this number, of so many."""
    shifts: Callable[[Ints], Ints]
    """Of the edges, from the values that a shard has found."""
    fingerprint: str
    effort: float


class Layouts:
    """Of one problem. Only the tree search calls `symmetry`, which may have to list conditions."""

    def __init__(
        self,
        full: FullBase | None,
        symmetry: Callable[[], Symmetry | None] = lambda: None,
        screen: Callable[[int], RequirementScreen | None] = lambda _: None,
    ) -> None:
        self.full, self._find_symmetry, self._screen = full, symmetry, screen

    def by_cliques(self, lifting: int) -> bool:
        """Whether the clique search takes this N."""
        return self.full is not None and self.full.fits(lifting)

    def at(self, lifting: int) -> Layout | Attempt:
        """The search, or its outcome if a sum is always 0 or the tables are too large."""
        if self.full is not None and self.full.fits(lifting):
            from tradelift.solver.engines.cliques import CliquePlan

            plan = CliquePlan(self.full, lifting)
            return Layout(plan.shard, plan.shifts, plan.fingerprint(), plan.effort)
        effort = 0.0 if "_symmetry" in vars(self) else PART_EFFORT
        found = Attempt(None, False, 0.0) if self._symmetry is None else self._tree(self._symmetry, lifting)
        return replace(found, effort=found.effort + effort)

    def _tree(self, symmetry: Symmetry, lifting: int) -> Layout | Attempt:
        from tradelift.solver.engines import exhaustive
        from tradelift.solver.engines.plan import fits, make_plan

        if (system := system_at(symmetry.conditions, lifting)) is None or not fits(system):
            return Attempt(None, system is None, 0.0)
        on_plan = partial(exhaustive.Shard, make_plan(system, symmetry.rules), self._leaders)

        def shard(number: int, shards: int) -> exhaustive.Shard:
            return on_plan(number, shards, self._screen(lifting))

        return Layout(shard, symmetry.conditions.shifts, shard(0, 1).fingerprint(), exhaustive.setup_effort(system))

    @cached_property
    def _symmetry(self) -> Symmetry | None:
        return self._find_symmetry()

    @cached_property
    def _leaders(self) -> "Leaders":
        from tradelift.solver.engines.leaders import make_leaders

        assert self._symmetry is not None
        return make_leaders(self._symmetry.images, self._symmetry.conditions.variables)
