"""The tree search engine: complete, in shards, to exclude an N; or choosy, to find a solution sooner."""

import math

import numpy as np

from tradelift.models.cycles.system import System
from tradelift.solver.engines.attempt import SLICE, WORK_PER_SECOND, Attempt, Wanted
from tradelift.solver.engines.leaders import Leaders, make_leaders, unit_table
from tradelift.solver.engines.plan import Plan, make_plan
from tradelift.solver.kernels import tree

CHOOSINESS = (1.5, 1.0, 0.7, 0.4, 0.1, -0.3, -0.8, -math.inf)
"""The passes of a dive, from the narrowest to one that enters every node."""
SPLIT_NODES = 100_000
"""Shards divide the tree at the first depth with this many nodes before pruning."""


class Shard:
    """One part of a search tree. A system has no solution once all its shards are exhausted."""

    def __init__(self, plan: Plan, leaders: Leaders, number: int = 0, shards: int = 1) -> None:
        levels = plan.levels.copy()
        levels[:, tree.FIRST_CHECK] = np.searchsorted(leaders.depths, np.arange(len(levels)))
        units = unit_table(plan.system) if len(leaders.checks) else np.zeros((1, 4), np.int64)
        self._tables = (
            *(levels, plan.operations, plan.products, plan.watches, plan.sides),
            *(leaders.checks, leaders.forms, units, plan.fresh_bits()),
        )
        self._values = np.zeros(len(levels) - 1, np.int64)
        self._tallies = np.zeros((len(levels), 6))
        self._cursor = np.zeros(7, np.int64)
        wide = int(np.searchsorted(np.cumsum(np.log(plan.system.sizes)), math.log(SPLIT_NODES))) + 1
        self._cursor[[tree.SPLIT_DEPTH, tree.SHARD, tree.SHARDS]] = min(wide, len(levels) - 3), number, shards

    def run(self, effort: float, wanted: Wanted, choosiness: float = -math.inf) -> Attempt:
        """Go on from where the last call stopped. After the end of the tree, the next call starts it again."""
        start = self._cursor[tree.WORK]
        end, outcome = start + int(effort * WORK_PER_SECOND), tree.PAUSED
        while outcome == tree.PAUSED and self._cursor[tree.WORK] < end and wanted():
            allowance = min(SLICE, end - self._cursor[tree.WORK])
            outcome = tree.descend(*self._tables, self._values, self._cursor, self._tallies, choosiness, allowance)
        if outcome == tree.EXHAUSTED:
            self._values[0] = self._cursor[tree.DEALT] = 0
        return Attempt(
            self._values[1:].copy() if outcome == tree.FOUND else None,
            outcome == tree.EXHAUSTED,
            float(self._cursor[tree.WORK] - start) / WORK_PER_SECOND,
        )


def setup_effort(system: System) -> float:
    """What making a plan costs."""
    return float(1e-3 + 2e-7 * system.sums.nnz + 2e-8 * len(system.sizes) ** 2)


class Dive:
    """Searches the roomiest nodes first, in ever wider passes. Its `exhausted` rests on a guess and proves nothing."""

    def __init__(self, system: System) -> None:
        variables = len(system.sizes)
        first_is_least = [np.eye(1, variables, dtype=np.int64)[None]] if variables else []
        self._shard = Shard(make_plan(system, None), make_leaders(first_is_least, variables))
        self._pass, self._owed = 0, setup_effort(system)

    def run(self, effort: float, wanted: Wanted) -> Attempt:
        """Go on from where the last call stopped."""
        spent = 0.0
        while True:
            attempt = self._shard.run(effort - spent, wanted, CHOOSINESS[self._pass])
            spent += attempt.effort
            if not attempt.exhausted or self._pass == len(CHOOSINESS) - 1:
                spent, self._owed = spent + self._owed, 0.0
                return Attempt(attempt.values, attempt.exhausted, spent)
            self._pass += 1
