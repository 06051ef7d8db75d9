"""Closed walks of the protograph that never turn straight back, listed by their length or by a cost."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import TypeVar

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import shortest_path

from tradelift.models import limits
from tradelift.models.arrays import Ints, Sparse
from tradelift.models.matrices.protograph import Protograph
from tradelift.solver.kernels.jit import Array
from tradelift.solver.kernels.walks import Costs, Listing, list_walks

Found = TypeVar("Found")

MOST_TERMS = 12_000_000
"""The most edges in all walks of one length together; they then take about 600 MB while they are sorted."""
GROWTH = 1.04
"""A bound on the cost rises by this factor, which about doubles what it admits."""
HIGHEST_COST = 200.0
"""Nothing that costs more has a weight that could show."""


@dataclass(frozen=True, eq=False)
class Walks:
    """Walk k is `edges[starts[k] : starts[k + 1]]`, and leaves a row by its first edge."""

    starts: Ints
    edges: Array
    costs: Array
    repeats: Ints
    """A walk is listed this many times, so one that sums to 0 stands for N / repeats closed walks of the lift."""

    @property
    def lengths(self) -> Ints:
        """In edges."""
        return np.diff(self.starts)

    def sums(self, edges: int) -> Sparse:
        """The coefficient of each edge's shift in each walk."""
        signs = np.resize(np.array([1, -1], np.int32), len(self.edges))
        return sparse.csr_array((signs, self.edges.copy(), self.starts.astype(np.int32)), (len(self.costs), edges))


def by_column(graph: Protograph) -> tuple[Ints, Ints]:
    """Where each column starts in the list of edges by column, and that list."""
    edges = np.argsort(graph.columns, kind="stable")
    return np.searchsorted(graph.columns[edges], np.arange(graph.base.shape[1] + 1)), edges


def walks_up_to(graph: Protograph, length: int, most_terms: int = MOST_TERMS) -> Walks | None:
    """All of at most this many edges, or None if they are too many."""
    height, width = graph.base.shape
    costs, terms = _priced(graph, np.ones(width), np.zeros(height)), most_terms // 64
    while (walks := _within(costs, length // 2, terms, length)) is None and terms < most_terms // 2:
        terms *= 8
    return walks


def short_walks(graph: Protograph, length: int) -> tuple[Walks, range]:
    """Those of at most this many edges as far as they can be listed, and the lengths that are left out."""
    listed = length
    while (walks := walks_up_to(graph, listed, MOST_TERMS)) is None:
        listed -= 2
    return walks, range(listed + 2, length + 1, 2)


def cheapest_walks(graph: Protograph, node_costs: Array, check_costs: Array, terms: int) -> Walks:
    """As many as fit into so many edges in all.

    A walk pays for each column that it passes, and for the check at each other edge of that column.
    """
    costs = _priced(graph, node_costs, check_costs)
    return highest_fitting(lambda most: _within(costs, most, terms, limits.GIRTH))[1]


def highest_fitting(within: Callable[[float], Found | None]) -> tuple[float, Found]:
    """The highest bound on the cost at which a listing still fits, and that listing."""
    most, found = 0.0, within(0.0)
    assert found is not None, "nothing is free of cost"
    for factor in (GROWTH**4, GROWTH):
        while most < HIGHEST_COST and (more := within(higher := max(most, 0.5) * factor)) is not None:
            most, found = higher, more
    return most, found


def _priced(graph: Protograph, node_costs: Array, check_costs: Array) -> Costs:
    height, width = graph.base.shape
    spared = check_costs[graph.rows]
    entire = node_costs + np.bincount(graph.columns, spared, width)
    # Half of a column's cost goes to each of the two edges used. One that comes out negative is made up by the other.
    halves = entire[graph.columns] / 2 - spared
    lowest = np.zeros(width)
    np.minimum.at(lowest, graph.columns, halves)
    links = np.zeros((height, width))
    links[graph.rows, graph.columns] = np.maximum(halves + lowest[graph.columns], 1e-9)
    tanner = sparse.block_array([[None, sparse.csr_array(links)], [sparse.csr_array(links.T), None]], format="csr")
    back = np.ascontiguousarray(shortest_path(tanner, indices=np.arange(height))[:, :height])
    row_starts = np.searchsorted(graph.rows, np.arange(height + 1))
    cheapest = max(2 * float(halves.min(initial=HIGHEST_COST)), 0.0)
    return Costs(graph.rows, graph.columns, row_starts, *by_column(graph), entire, spared, back, cheapest)


def _within(costs: Costs, most: float, terms: int, longest: int) -> Walks | None:
    starts, repeats = np.zeros((2, terms // 2 + 1), np.int64)
    room = Listing(starts, np.empty(terms, np.int32), np.empty(terms // 2), repeats)
    if (count := list_walks(costs, most + 1e-6, longest, room)) < 0:
        return None
    return Walks(
        *(
            part.copy()
            for part in (starts[: count + 1], room.edges[: starts[count]], room.costs[:count], repeats[:count])
        )
    )
