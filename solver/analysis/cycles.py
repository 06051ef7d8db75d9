"""Girth and exact cycle counts of a Tanner graph, by growing trees from many roots at once.

Two walks from a root that meet after k steps close a cycle of length at most 2k. All rows of one circulant block
see the same tree, so a quasi-cyclic matrix needs one root for each block. Cycles are counted at their nodes, not as
orbits, so short orbits come out right.
"""

from collections.abc import Iterator
from itertools import islice

import numpy as np
from scipy import sparse

from tradelift.models import limits
from tradelift.models.arrays import Ints, Sparse
from tradelift.models.results.common import Cycle

FRONTIER = 1_000_000
"""About how many tree nodes are held at a time."""
MOST_WALK_STEPS = 3_000_000_000


class TannerGraph:
    """Nodes are the rows of H and then its columns. `lifting` is the size of its circulant blocks, or 1."""

    def __init__(self, h: Sparse, lifting: int = 1) -> None:
        self.rows, self.lifting = int(h.shape[0]), lifting
        self.links = sparse.block_array([[None, h], [h.T, None]], format="csr", dtype=np.int64)
        self.degrees = np.diff(self.links.indptr)
        self._steps = 0
        self.girth, self._root = self._measure()

    def shortest_cycle(self) -> Cycle | None:
        """One shortest cycle."""
        if self.girth is None:
            return None
        *_, last = islice(self._trees(np.array([self._root])), self.girth // 2)
        far = int(last.indices[last.data > 1][0])
        parents = sparse.csgraph.breadth_first_order(self.links, self._root)[1]
        halves = []
        for node in self.links[[far]].indices.tolist():
            path = [node]
            while path[-1] != self._root:
                path.append(int(parents[path[-1]]))
            if len(path) == self.girth // 2:
                halves.append(path)
        nodes = [*halves[0][::-1], far, *halves[1][:-1]]
        return Cycle(rows=nodes[::2], columns=[column - self.rows for column in nodes[1::2]])

    def cycle_counts(self) -> tuple[int, int]:
        """The numbers of cycles of length g and g + 2. They are counted at the rows, which are the fewer."""
        if self.girth is None:
            return 0, 0
        half, spare = self.girth // 2, self.degrees - 2
        shortest = longer = twice_near = 0
        for _, levels in self._batches(np.arange(0, self.rows, self.lifting)):
            before, level, after = islice(levels, half - 2, half + 1)
            meetings = level.data * (level.data - 1) // 2
            # Two longer walks may also be a shortest cycle with one more edge, at its far end or before its near one.
            # The near end is a column. So is the far end if `half` is odd; if not, the node before it stands in.
            far = int(meetings @ spare[level.indices])
            if half % 2:
                twice_near += 2 * far
            else:
                ways_in = before.multiply(spare).tocsr() @ self.links
                twice_near += int(ways_in.multiply(level).sum() - ways_in.multiply(level > 0).sum())
            shortest, longer = shortest + int(meetings.sum()), longer + int(_pairs(after).sum()) - far
        return shortest * self.lifting // half, (2 * longer - twice_near) * self.lifting // (self.girth + 2)

    def _roots(self) -> Ints:
        """A row of each block, unless its component is a tree. A tree has a node of degree below 2."""
        roots = np.arange(0, self.rows, self.lifting)
        if self.degrees.min(initial=2) >= 2:
            return roots
        count, part = sparse.csgraph.connected_components(self.links, directed=False)
        nodes, edges = np.bincount(part, minlength=count), np.bincount(part, self.degrees, count) / 2
        return np.asarray(roots[(edges >= nodes)[part[roots]]])

    def _measure(self) -> tuple[int | None, int]:
        girth, root = None, 0
        for some, levels in self._batches(self._roots()):
            for depth, level in enumerate(islice(levels, None if girth is None else girth // 2 - 1), start=1):
                if level.data.max(initial=0) > 1:
                    girth, root = 2 * depth, int(some[np.argmax(_pairs(level) > 0)])
                    break
        return girth, root

    def _batches(self, roots: Ints) -> Iterator[tuple[Ints, Iterator[Sparse]]]:
        start, count = 0, 1
        while start < len(roots):
            some, before = roots[start : start + count], self._steps
            yield some, self._trees(some)
            start += count
            count = max(1, min(8 * count, count * FRONTIER // (self._steps - before + 1)))
            limits.require(self._steps, MOST_WALK_STEPS, "steps to measure the cycles")

    def _trees(self, roots: Ints) -> Iterator[Sparse]:
        """For each depth from 1, how many walks that never turn back lead from each root to each node."""
        places = np.arange(len(roots)), roots
        level = sparse.csr_array((np.ones(len(roots), np.int64), places), shape=(len(roots), len(self.degrees)))
        back, parents = sparse.csr_array(level.shape, dtype=np.int64), 0
        while True:
            onward = level @ self.links - back
            back = level.copy()
            back.data *= self.degrees[back.indices] - parents
            level, parents = onward, 1
            self._steps += level.nnz
            yield level


def _pairs(level: Sparse) -> Ints:
    """For each root, the pairs of walks that end at the same node."""
    running = np.append(0, np.cumsum(level.data * (level.data - 1) // 2))
    return np.asarray(np.diff(running[level.indptr]))
