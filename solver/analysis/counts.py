"""Girth and cycle counts for `inspect`, from a kernel where a long code has no large circulants to save work."""

import math

import numpy as np

from tradelift.models import limits
from tradelift.models.arrays import Ints, Sparse
from tradelift.solver.analysis.cycles import MOST_WALK_STEPS, TannerGraph
from tradelift.solver.runtime.compiling import ensure_compiled

KERNEL_ROOTS = 2_000
"""With fewer block rows, sparse products finish before the kernel has loaded."""
KERNEL_LIFTING = 50
"""From this N, the factor that circulants save the products is more than the kernel gains."""
KERNEL_GIRTH = 24
"""The kernel starts anew for each length, which suits no graph of a greater girth."""
PIECE = 500
"""The kernel returns after so many roots, for Ctrl-C."""


class CountedGraph(TannerGraph):
    """The kernel tries each length in turn, so the first that has a cycle gives the girth and both counts."""

    def __init__(self, h: Sparse, lifting: int = 1) -> None:
        self._counts: tuple[int, int] | None = None
        super().__init__(h, lifting)

    def cycle_counts(self) -> tuple[int, int]:
        """The numbers of cycles of length g and g + 2."""
        return self._counts or super().cycle_counts()

    def _measure(self) -> tuple[int | None, int]:
        sides = self.degrees[: self.rows], self.degrees[self.rows :]
        ones = int(sides[0].sum())
        suited = ones and self.rows >= KERNEL_ROOTS * self.lifting and self.lifting < KERNEL_LIFTING
        for half in range(2, KERNEL_GIRTH // 2 + 1) if suited else ():
            walks = ones * math.prod(float(side @ side) / ones - 1 for side in (sides * half)[1 : half + 1])
            # The kernel follows single walks, where products merge those that meet.
            if walks > 4 * ones * self.rows:
                break
            # A root sees only the later rows, which leaves it about a quarter of the walks.
            limits.require(int(walks / 4), MOST_WALK_STEPS, "steps to measure the cycles")
            through, longer = self._walk(half)
            if through.any():
                self._counts = int(through.sum()), int(longer.sum())
                return 2 * half, int(np.argmax(through > 0))
        return super()._measure()

    def _walk(self, half_girth: int) -> tuple[Ints, Ints]:
        ensure_compiled("counts", lambda: True)
        from tradelift.solver.kernels.counts import Walks, count_cycles

        nodes = len(self.degrees)
        starts, links = self.links.indptr.astype(np.int32), self.links.indices.astype(np.int32)
        (queue, parents), (shortest, longer) = np.zeros((2, nodes), np.int32), np.zeros((2, self.rows), np.int64)
        walks = Walks(starts, links, half_girth, queue, parents, np.full(3 * nodes, -1, np.int32), shortest, longer)
        for first in range(0, self.rows, PIECE):
            count_cycles(walks, first, min(first + PIECE, self.rows))
        return shortest, longer
