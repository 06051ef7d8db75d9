"""Requirements as an engine sees them: what its values violate, looked for as soon as a block column is complete."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from tradelift.models.arrays import Ints, Sparse
from tradelift.models.cycles.conditions import Conditions
from tradelift.models.cycles.subgraphs import Nogood, subgraph_sums
from tradelift.solver.requirements.lifted import Lifted
from tradelift.solver.requirements.requirement import Look, Requirement, Violation

CALL_WORK = 12_000
"""What one look costs outside the kernels, in their units of work."""
WORTH_REMEMBERING = 2 * CALL_WORK
"""A violation that took less work to find is found again as fast as it is recalled."""
MOST_REMEMBERED = 2_000
"""About 2 MB. Only recent violations are met again, so the memory then starts anew."""
MISS_PER_STAGE = 4
"""Taken as the factor by which each stage that was never passed puts a solution further off."""
LARGEST_SUBGRAPH = 200
"""In nodes. Its sums take quadratic time, and a light word may have thousands of punctured ones."""
DENSE_ENTRIES = 20_000
"""Up to this size, a dense product gives the shifts sooner than a sparse one."""


class _Stage(NamedTuple):
    """The block columns that one more variable completes."""

    looks: list[Look]
    new_edges: Ints
    edges: Ints
    """Of these columns and all before them."""


class RequirementScreen:
    """For one N and one thread. Under a substitution, `basis` turns the engine's values into the variables."""

    def __init__(
        self, requirements: Sequence[Requirement], conditions: Conditions, lifting: int, basis: Sparse | None = None
    ) -> None:
        graph = conditions.graph
        self._girth, self._constants = conditions.girth, np.maximum(graph.pinned, 0)
        self._to_edges = conditions.gauge.to_edges if basis is None else conditions.gauge.to_edges @ basis
        self._product = self._to_edges.toarray() if np.prod(self._to_edges.shape) <= DENSE_ENTRIES else self._to_edges
        edges, variables = self._to_edges.nonzero()
        needs = np.zeros(graph.base.shape[1], np.int64)
        np.maximum.at(needs, graph.columns[edges], variables + 1)
        self._lifted = lifted = Lifted(graph, lifting, np.argsort(needs, kind="stable"))
        self._stages: dict[int, _Stage] = {}
        self._passed: dict[int, int] = {}
        """For each stage, a hash of the shifts that passed last. A collision could not make a proof wrong."""
        self._failures: dict[tuple[int, bytes], tuple[Violation, Ints, bytes]] = {}
        """By a stage and the shifts of its new edges: a violation, its edges and their shifts."""
        by_place = np.argsort(lifted.places, kind="stable")
        for assigned in np.unique(needs).tolist():
            first, end = int((needs < assigned).sum()), int((needs <= assigned).sum())
            looks = [requirement.look(lifted, first, end) for requirement in requirements]
            start, stop = np.searchsorted(lifted.places, [first, end], sorter=by_place)
            self._stages[assigned] = _Stage(looks, by_place[start:stop], by_place[:stop])

    @property
    def stages(self) -> list[int]:
        """The numbers of assigned variables at which a block column is complete."""
        return list(self._stages)

    @property
    def work(self) -> int:
        """Done so far."""
        return self._lifted.work

    @property
    def passed(self) -> int:
        """The most stages that any values have passed."""
        return len(self._passed)

    @property
    def miss(self) -> int:
        """How far the best values so far were from passing: 1 if they failed at the last stage."""
        return int(MISS_PER_STAGE ** min(max(len(self._stages) - self.passed - 1, 0), 10))

    def count_from(self, origin: Ints) -> None:
        """From now on, values are given as their differences from these."""
        self._constants = self._constants + self._to_edges @ origin

    def at_stage(self, values: Ints, assigned: int, wanted: Callable[[], bool]) -> Violation | None:
        """A violation that the first values bring, given that they reach the girth and pass all earlier stages.

        Raises TimeoutError if `wanted` turns false first.
        """
        if (stage := self._stages.get(assigned)) is None:
            return None
        lifted = self._lifted
        lifted.work += CALL_WORK
        shifts = np.remainder(self._product @ values + self._constants, lifted.lifting, out=lifted.shifts)
        if (so_far := hash(shifts[stage.edges].tobytes())) == self._passed.get(assigned):
            return None
        key, before = (assigned, shifts[stage.new_edges].tobytes()), lifted.work
        if (known := self._failures.get(key)) and shifts[known[1]].tobytes() == known[2]:
            return known[0]
        for look in stage.looks:
            if violation := look(wanted):
                if lifted.work - before > WORTH_REMEMBERING:
                    if len(self._failures) >= MOST_REMEMBERED:
                        self._failures.clear()
                    edges = violation.edges(lifted)
                    self._failures[key] = violation, edges, shifts[edges].tobytes()
                return violation
        self._passed[assigned] = so_far
        return None

    def violation(self, values: Ints, wanted: Callable[[], bool]) -> Violation | None:
        """The violation at the earliest stage, for values that reach the girth."""
        return next(filter(None, (self.at_stage(values, assigned, wanted) for assigned in self._stages)), None)

    def variables(self, violation: Violation) -> Ints:
        """Those on which its block columns depend, in rising order."""
        return np.unique(self._to_edges[violation.edges(self._lifted)].indices).astype(np.int64)

    def nogood(self, violation: Violation) -> Nogood:
        """All values that give the same subgraph, for the violation that was returned last.

        For a large one, only those that give its block columns the same shifts; that holds at this N alone.
        """
        lifted = self._lifted
        if len(violation.nodes) > LARGEST_SUBGRAPH:
            edges = violation.edges(lifted)
            same = np.column_stack([self._to_edges[edges].toarray(), self._constants[edges] - lifted.shifts[edges]])
            return Nogood(np.unique(same, axis=0), same[:0])
        sums = subgraph_sums(
            lifted.graph, lifted.shifts, lifted.lifting, violation.nodes, self._girth, rigid=violation.rigid
        )
        zero, nonzero = (np.column_stack([(some @ self._to_edges).toarray(), some @ self._constants]) for some in sums)
        return Nogood(np.unique(zero, axis=0), np.unique(nonzero, axis=0))


def screen_of(
    requirements: Sequence[Requirement], conditions: Conditions, lifting: int, basis: Sparse | None = None
) -> RequirementScreen | None:
    """None if the cycle conditions say it all."""
    rest = [requirement for requirement in requirements if not requirement.only_cycles]
    return RequirementScreen(rest, conditions, lifting, basis) if rest else None
