"""The tree search engine: complete, in shards, to exclude an N; or selective, to find a solution sooner."""

import hashlib
import math
from dataclasses import replace

import numpy as np

from tradelift.models.cycles.symmetry import Rules
from tradelift.models.cycles.system import System
from tradelift.solver.engines.attempt import SLICE, WORK_PER_SECOND, Attempt, Wanted
from tradelift.solver.engines.leaders import Leaders, make_leaders, unit_table
from tradelift.solver.engines.plan import Plan, make_plan
from tradelift.solver.kernels import tree
from tradelift.solver.requirements.screen import RequirementScreen

SELECTIVITY = (1.5, 1.0, 0.7, 0.4, 0.1, -0.3, -0.8, -math.inf)
"""The passes of a dive, in standard deviations of room, from the narrowest to one that enters every node."""
SMALL_TREE = 1e8
"""Up to this many leaves, a screened dive keeps its symmetry rules, since it may reach the end."""
SPLIT_NODES = 100_000
"""Shards divide the tree at the first depth with this many nodes before pruning."""
PLAN_EFFORT, PLAN_EFFORT_PER_TERM, PLAN_EFFORT_PER_PAIR = 1e-3, 2e-7, 2e-8
"""Measured costs of a plan: fixed, for each term of a condition, and for each pair of variables."""


class Shard:
    """One part of a search tree. A system has no solution once all its shards are exhausted.

    A screen cuts the tree at each complete block column. Its answers are exact, so all shards see the same nodes.
    """

    def __init__(
        self, plan: Plan, leaders: Leaders, number: int = 0, shards: int = 1, screen: RequirementScreen | None = None
    ) -> None:
        levels = plan.levels.copy()
        levels[screen.stages if screen else [], tree.STOP] = 1
        self._screen, self._modulus = screen, plan.system.modulus
        self._unscreened: int | None = None
        """The outcome whose node the screen has yet to judge."""
        levels[:, tree.FIRST_CHECK] = np.searchsorted(leaders.depths, np.arange(len(levels)))
        units = unit_table(plan.system) if len(leaders.checks) else np.zeros((1, 4), np.int64)
        self._program = tree.Program(levels, plan.operations, plan.products, plan.watches, plan.sides)
        self._images = tree.Images(leaders.checks, leaders.forms, units)
        self._values, self._cursor = np.zeros(len(levels) - 1, np.int64), np.zeros(tree.NODE + 1, np.int64)
        tallies = np.zeros((len(levels), tree.SCORE_SQUARES + 1))
        least, known = np.zeros(len(levels), np.int64), np.zeros((len(leaders.forms), 2), np.int64)
        self._state = tree.State(plan.fresh_bits(), self._values, self._cursor, tallies, least, known)
        wide = int(np.searchsorted(np.cumsum(np.log(plan.system.sizes)), math.log(SPLIT_NODES))) + 1
        self._cursor[[tree.SPLIT_DEPTH, tree.SHARD, tree.SHARDS]] = min(wide, len(levels) - 3), number, shards

    def run(self, effort: float, wanted: Wanted, selectivity: float = -math.inf) -> Attempt:
        """Go on from where the last call stopped. After the end of the tree, the next call starts it again."""
        start = self._cursor[tree.WORK]
        end, outcome = start + int(effort * WORK_PER_SECOND), tree.PAUSED
        while outcome == tree.PAUSED and self._cursor[tree.WORK] < end and wanted():
            allowance = min(SLICE, end - self._cursor[tree.WORK])
            outcome = self._unscreened or tree.descend(self._program, self._images, self._state, selectivity, allowance)
            if self._screen is not None and outcome in (tree.FOUND, tree.STOPPED):
                passed, before = self._screen.passed, self._cursor[tree.WORK]
                outcome = self._screened(self._screen, outcome, wanted)
                if self._screen.passed > passed:
                    # Passing a block column costs far more than failing one, so a search that got further goes on.
                    end = max(end, 2 * self._cursor[tree.WORK] - before)
        if outcome == tree.EXHAUSTED:
            self._values[0] = self._cursor[tree.DEALT] = 0
        return Attempt(
            self._values[1:].copy() if outcome == tree.FOUND else None,
            outcome == tree.EXHAUSTED,
            float(self._cursor[tree.WORK] - start) / WORK_PER_SECOND,
            self._screen.miss if self._screen else None,
        )

    def fingerprint(self) -> str:
        """A hash of the tables and the split, which with the source decide the nodes that the shards see."""
        digest = hashlib.sha256()
        for table in (*self._program, *self._images, self._cursor[[tree.SPLIT_DEPTH]]):
            digest.update(repr(table.shape).encode() + table.tobytes())
        return digest.hexdigest()

    def position(self) -> list[int] | None:
        """The count of nodes dealt to shards, then the path; None while the screen has yet to judge its end."""
        path = self._values[: self._cursor[tree.DEPTH] + 1].tolist()
        return None if self._unscreened else [int(self._cursor[tree.DEALT]), *path]

    def move_to(self, position: list[int]) -> bool:
        """Take a new shard down the path of a position, one node at a time. False if this tree has no such path."""
        (dealt, *path), split = position, self._cursor[tree.SPLIT_DEPTH]
        if not 0 < len(path) <= len(self._values) or not all(-1 <= value <= self._modulus for value in path):
            return False
        self._cursor[tree.DEALT] = dealt - (0 <= split < len(path) - 1)
        for depth, value in enumerate(path[:-1]):
            self._values[depth] = max(value - 1, -1)
            tree.descend(self._program, self._images, self._state, -math.inf, 1)
            if self._values[depth] != value or self._cursor[tree.DEPTH] != depth + 1:
                # At the split, the node may be another shard's. Below it, a symmetry that was not worth checking then
                # may cut the node off now.
                return bool(self._values[depth] == value and depth >= split)
        self._values[len(path) - 1] = path[-1]
        return True

    def _screened(self, screen: RequirementScreen, outcome: int, wanted: Wanted) -> int:
        """Leave the node if it holds a violation. FOUND stands only for a solution that passes."""
        depth, before, self._unscreened = int(self._cursor[tree.DEPTH]), screen.work, outcome
        try:
            violation = screen.at_stage(self._values[1:], depth - (outcome == tree.STOPPED), wanted)
        except TimeoutError:
            return tree.PAUSED
        self._unscreened = None
        self._cursor[tree.WORK] += screen.work - before
        if outcome == tree.FOUND:
            return tree.PAUSED if violation else tree.FOUND
        if violation:
            self._values[depth] = self._modulus
        return tree.PAUSED


def setup_effort(system: System) -> float:
    """What making a plan costs."""
    return float(PLAN_EFFORT + PLAN_EFFORT_PER_TERM * system.sums.nnz + PLAN_EFFORT_PER_PAIR * len(system.sizes) ** 2)


class Dive:
    """Searches the roomiest nodes first, in ever wider passes. Its `exhausted` rests on a guess and proves nothing."""

    def __init__(self, system: System, screen: RequirementScreen | None = None) -> None:
        variables = len(system.sizes)
        first_is_least = [np.eye(1, variables, dtype=np.int64)[None]] if variables else []
        self._shard = Shard(make_plan(system, None), make_leaders(first_is_least, variables), screen=screen)
        # Room for the girth says nothing of room for a requirement, so a screen starts with the last pass.
        self._pass, self._owed = len(SELECTIVITY) - 1 if screen else 0, setup_effort(system)

    def run(self, effort: float, wanted: Wanted) -> Attempt:
        """Go on from where the last call stopped."""
        spent = 0.0
        while True:
            attempt = self._shard.run(effort - spent, wanted, SELECTIVITY[self._pass])
            spent += attempt.effort
            if not attempt.exhausted or self._pass == len(SELECTIVITY) - 1:
                spent, self._owed = spent + self._owed, 0.0
                return replace(attempt, effort=spent)
            self._pass += 1


class RandomDive:
    """Counts each variable up from a random value, so that each dive tries other first block columns."""

    def __init__(self, system: System, screen: RequirementScreen, generator: np.random.Generator) -> None:
        self._origin, self._sizes = generator.integers(0, system.sizes), system.sizes
        screen.count_from(self._origin)
        moved = replace(system, constants=(system.constants + system.sums @ self._origin) % system.modulus)
        variables = len(system.sizes)
        self._shard = Shard(make_plan(moved, Rules.none(variables)), make_leaders([], variables), screen=screen)
        self._owed = setup_effort(system)

    def run(self, effort: float, wanted: Wanted) -> Attempt:
        """Go on from where the last call stopped."""
        attempt = self._shard.run(effort, wanted)
        values = None if attempt.values is None else (attempt.values + self._origin) % self._sizes
        spent, self._owed = attempt.effort + self._owed, 0.0
        return replace(attempt, values=values, effort=spent)


def make_dive(system: System, screen: RequirementScreen | None, generator: np.random.Generator) -> Dive | RandomDive:
    """The dive that suits the system."""
    if screen is None or np.log(system.sizes).sum() <= math.log(SMALL_TREE):
        return Dive(system, screen)
    return RandomDive(system, screen, generator)
