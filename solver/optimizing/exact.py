"""Proves the fewest cycles at one N, by branch and bound.

Below twice the girth every closed walk of the lift is a cycle, so the walks that sum to 0 count the cycles exactly.
The counts depend on the sums alone, so the gauge and the symmetry rules of `solve` lose no optimum.
"""

import math
from collections.abc import Iterator

import numpy as np

from tradelift.models.arrays import Ints
from tradelift.models.cycles.conditions import Conditions
from tradelift.models.cycles.gauge import fix_gauge
from tradelift.models.cycles.symmetry import Symmetry
from tradelift.models.cycles.system import System, normaliser
from tradelift.solver.kernels import branch
from tradelift.solver.optimizing.table import Table
from tradelift.solver.optimizing.walks import Walks
from tradelift.solver.runtime.budget import Budget

MOST_LEAVES = 1e18
"""Pruning and symmetry save some nine orders of magnitude, so a larger tree would never end."""
MOST_WALKS = 200_000
SLICE = 3_000_000
"""The work between two looks at the clock."""


class BranchAndBound:
    """Among the codes that reach a girth, the fewest cycles of that length and then of the next."""

    def __init__(self, table: Table, girth: int, walks: Walks) -> None:
        """`walks` are all up to the length girth + 2."""
        graph, self._lifting = table.graph, (lifting := table.moduli[0])
        on_edges = walks.sums(len(graph.rows)).astype(np.int64)
        gauge, _ = fix_gauge(graph, table.gauge, on_edges @ table.gauge.to_edges)
        sums, constants = on_edges @ gauge.to_edges, on_edges @ np.maximum(graph.pinned, 0) % lifting
        self._conditions = Conditions(graph, girth, sums.copy(), constants, gauge)
        # Whole weights, such that one more shortest cycle outweighs all longer ones, and a shorter one all of those.
        self._unit = math.lcm(*np.unique(walks.repeats).tolist())
        weights = self._unit // walks.repeats
        self._step = int(weights[walks.lengths > girth].sum()) + 1
        self._ceiling = self._step * (int(weights[walks.lengths == girth].sum()) + 1)
        self.fits = self._ceiling * len(weights) < 2**62 and sums.shape[1] * math.log(lifting) < math.log(MOST_LEAVES)
        if not self.fits:
            return
        weights = np.select(
            [walks.lengths < girth, walks.lengths == girth], [self._ceiling, weights * self._step], weights
        )
        sums.data %= lifting
        sums.eliminate_zeros()
        sums.sort_indices()
        varies = np.diff(sums.indptr) > 0
        self._fixed = int(weights[~varies & (constants == 0)].sum())
        order = np.flatnonzero(varies)[np.argsort(sums.indices[sums.indptr[1:][varies] - 1], kind="stable")]
        sums, size = sums[order], sums.shape[1]
        lasts, which = np.unique(sums.data[sums.indptr[1:] - 1], return_inverse=True)
        units = np.array([normaliser(last, lifting) for last in lasts.tolist()], np.int64)[which]
        rules, allowed = Symmetry(self._conditions).rules, np.zeros((size, lifting), dtype=bool)
        for row, values in zip(
            allowed, rules.candidates(System(lifting, sums, constants, np.full(size, lifting))), strict=True
        ):
            row[values] = True
        self._sums = branch.Sums(
            modulus=lifting,
            closing=np.searchsorted(sums.indices[sums.indptr[1:] - 1], np.arange(size + 1)),
            starts=sums.indptr.astype(np.int64),
            variables=sums.indices.astype(np.int64),
            coefficients=sums.data * np.repeat(units, np.diff(sums.indptr)) % lifting,
            constants=constants[order] * units % lifting,
            weights=weights[order],
            allowed=allowed,
            after=rules.after,
        )
        self._branch = branch.Branch(
            np.zeros(size, np.int64), np.zeros((size, lifting), np.int64), np.array([-1, self._ceiling])
        )
        self.exhausted = not size

    @property
    def least(self) -> tuple[int, int]:
        """Once it is exhausted: the counts of the best code."""
        total = self._fixed + (int(self._branch.cursor[branch.BOUND]) if len(self._branch.values) else 0)
        shortest, longer = divmod(total, self._step)
        return shortest * self._lifting // self._unit, longer * self._lifting // self._unit

    def improvements(self, known: tuple[int, int], budget: Budget) -> Iterator[Ints]:
        """Go on for a while, and yield the shifts of ever better codes than one that has these counts."""
        shortest, longer = (count * self._unit // self._lifting for count in known)
        cursor = self._branch.cursor
        cursor[branch.BOUND] = min(cursor[branch.BOUND], shortest * self._step + longer - self._fixed)
        while not self.exhausted and budget.running():
            outcome = branch.descend(self._sums, self._branch, SLICE)
            self.exhausted = outcome == branch.EXHAUSTED
            if outcome == branch.IMPROVED:
                yield self._conditions.shifts(self._branch.values) % self._lifting
