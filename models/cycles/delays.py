"""Time-invariant coupled codes: the cycle conditions of `solve`, read over the integers.

An edge's shift is then a delay, and the memory is the widest spread of the delays in one column. Under a modulus
that no sum can reach, the same engines apply.
"""

from collections import defaultdict
from dataclasses import dataclass
from functools import cached_property
from itertools import combinations, pairwise

import numpy as np
from scipy import sparse

from tradelift.models.arrays import Ints
from tradelift.models.cycles.conditions import Conditions
from tradelift.models.cycles.symmetry import Rules
from tradelift.models.cycles.system import System, reduce_modulo
from tradelift.models.matrices.bounds import counting_bound


@dataclass(frozen=True, eq=False)
class Delays:
    """Delaying a whole column changes no sum, so each column's first edge is held at the delay `memory`.

    The other edges are the variables, from 0 to 2·memory.
    """

    conditions: Conditions
    """Unreduced: a variable for each edge."""

    @cached_property
    def _columns(self) -> list[Ints]:
        """The edges of each column, its first one first."""
        graph = self.conditions.graph
        return [np.flatnonzero(graph.columns == column) for column in np.unique(graph.columns)]

    @cached_property
    def _edges(self) -> Ints:
        return np.concatenate([edges[1:] for edges in self._columns])

    @cached_property
    def _variables(self) -> list[range]:
        ends = np.cumsum([len(edges) - 1 for edges in self._columns]).tolist()
        return [range(start, end) for start, end in pairwise([0, *ends])]

    def least_memory(self) -> int:
        """Walks of up to k edges between two nodes have different sums, out of k·memory + 1 possible ones."""
        steps = self.conditions.girth // 2 - 1
        return -(-(counting_bound(self.conditions.graph.base, self.conditions.girth) - 1) // steps)

    def system(self, memory: int) -> System | None:
        """The conditions at this memory, or None if one fails outright."""
        modulus = max(self.conditions.girth // 2 - 1, 3) * memory + 1
        sums = (self.conditions.sums @ self.conditions.gauge.from_edges)[:, self._edges]
        pairs = np.array([pair for some in self._variables for pair in combinations(some, 2)], np.int64).reshape(-1, 2)
        too_far = np.arange(memory + 1, modulus - memory)
        identity = sparse.eye_array(len(self._edges), dtype=np.int64, format="csr")
        spreads = (identity[pairs[:, 0]] - identity[pairs[:, 1]])[np.repeat(np.arange(len(pairs)), len(too_far))]
        constants = np.concatenate([-memory * sums.sum(axis=1), np.tile(too_far, len(pairs))])
        sizes = np.full(len(self._edges), 2 * memory + 1)
        return reduce_modulo(sparse.vstack([sums, spreads], format="csr"), constants, modulus, sizes)

    def rules(self) -> Rules:
        """Equal columns can be exchanged, so they are sorted by their first variable."""
        rules, graph = Rules.none(len(self._edges)), self.conditions.graph
        twins: dict[tuple[int, ...], list[int]] = defaultdict(list)
        for edges, variables in zip(self._columns, self._variables, strict=True):
            twins[tuple(graph.rows[edges])] += variables[:1]
        for firsts in twins.values():
            rules.after[firsts[1:]] = firsts[:-1]
        return rules

    def on_edges(self, values: Ints, memory: int) -> Ints:
        """The delay of each edge, with the least of each column at 0."""
        delays = np.full(len(self.conditions.graph.rows), memory)
        delays[self._edges] = values
        for edges in self._columns:
            delays[edges] -= delays[edges].min()
        return delays
