"""The cycles that stand for failures in the predictor, listed and weighed. Alone they give a good lifting quickly."""

import numpy as np
from scipy import sparse

from tradelift.models.arrays import Sparse
from tradelift.models.cycles.conditions import row_hashes
from tradelift.solver.kernels.jit import Array
from tradelift.solver.optimizing.annealer import Annealer
from tradelift.solver.optimizing.table import Table
from tradelift.solver.optimizing.walks import HIGHEST_COST, Walks, cheapest_walks, short_walks, walks_up_to

STEEP = 1.4, 1.0
"""A cycle that stands for sets pays this times Es/N0 for a node, and this for each unit of ACE. In a good code such
cycles weigh as much as the sets. Annealing did equally well over a wide range around these."""
FLAT_NODE, FLAT_CHECK = 2.0, 0.15
"""The same for failures that settle on no set: of a dozen pairs, the best on two codes where these prevail."""
FOUR_CYCLE = 0.05
"""Each orbit of 4-cycles adds this share of a good code's value, since it spoils the decoder's independence at once."""
FORBIDDEN = 1_000.0
"""The weight of a walk that must not close."""
TERMS_FOR_AN_EDGE, MOST_TERMS = 4_000, 3_000_000
"""The size of the list of walks. A longer one anneals more slowly, and gave no better codes."""


class CycleWeights:
    """At an Es/N0, with this share of the walks that the predictor lists."""

    def __init__(self, table: Table, esn0: float, share: float = 1.0, steep: tuple[float, float] = STEEP) -> None:
        graph, self.table, self.esn0, (node, check) = table.graph, table, esn0, steep
        sent = ~np.isin(np.arange(graph.base.shape[1]), table.spec.base.punctured)
        self.nodes = esn0 * np.where(sent, 1, 0.05)
        """The cost of each column. A punctured one costs a little, so that no walk is free."""
        self.weak = graph.base[:, sent & (graph.base.sum(axis=0) == 1)].any(axis=1)
        """A check with a sent column of weight 1 never says more than that one bit does."""
        terms = int(share * min(TERMS_FOR_AN_EDGE * len(graph.rows), MOST_TERMS))
        checks = np.where(self.weak, min(node * esn0, check), check)
        self.steep = cheapest_walks(graph, node * self.nodes, checks, terms)
        shortest = walks_up_to(graph, table.spec.girth, int(share * MOST_TERMS))
        self.has_shortest = shortest is not None
        self.sums, self.weights = _merged(self.steep, _flat_walks(table, terms, shortest), len(graph.rows))
        self.short, self.penalties, self.forbidden = _penalties(table)

    def annealer(self, counted: dict[int, float]) -> Annealer:
        """With these weights for cycles that are counted and not listed."""
        lifting = self.table.moduli[0]
        parts = [(self.sums, self.weights.sum(axis=0)), (self.short, self.penalties / lifting)]
        forbidden = {length: weight * (1 / lifting) for length, weight in self.forbidden.items()}
        return Annealer(self.table, parts, forbidden | counted)


def _flat_walks(table: Table, terms: int, short: Walks | None) -> Walks:
    """The cheapest, and all of the girth's length once more at the highest cost listed, so that none is free."""
    graph, (height, width) = table.graph, table.graph.base.shape
    cheap = cheapest_walks(graph, np.full(width, FLAT_NODE), np.full(height, FLAT_CHECK), terms)
    if short is None:
        return cheap
    return Walks(
        np.concatenate([cheap.starts, cheap.starts[-1] + short.starts[1:]]),
        np.concatenate([cheap.edges, short.edges]),
        np.concatenate([cheap.costs, np.full(len(short.costs), cheap.costs.max(initial=0))]),
        np.concatenate([cheap.repeats, short.repeats]),
    )


def _merged(steep: Walks, flat: Walks, edges: int) -> tuple[Sparse, Array]:
    """The sums of the steep walks and then of the other flat ones, and weights of each kind that add up to 1."""
    sums, count = sparse.vstack([steep.sums(edges), flat.sums(edges)], format="csr"), len(steep.costs)
    _, first, kind = np.unique(
        row_hashes(sums, np.zeros(sums.shape[0], np.int64)), return_index=True, return_inverse=True
    )
    weights = np.zeros((2, sums.shape[0]))
    for row, walks, places in zip(weights, (steep, flat), (np.arange(count), first[kind[count:]]), strict=True):
        np.add.at(row, places, np.exp(walks.costs.min(initial=HIGHEST_COST) - walks.costs) / walks.repeats)
        row /= row.sum() or 1
    kept = (np.arange(sums.shape[0]) < count) | (weights[1] > 0)
    return sums[kept], weights[:, kept]


def _penalties(table: Table) -> tuple[Sparse, Array, dict[int, float]]:
    """The walks below the girth, their weights as shares of a good code's value, and those of the lengths unlisted."""
    short, unlisted = short_walks(table.graph, table.spec.girth - 2)
    penalty = FOUR_CYCLE if table.spec.tolerates_four_cycles() else FORBIDDEN
    penalties = np.where(short.lengths == 2, FORBIDDEN**2, penalty)
    return short.sums(len(table.graph.rows)), penalties / short.repeats, dict.fromkeys(unlisted, penalty)
