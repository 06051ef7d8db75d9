"""Closed walks that are counted as the search goes, since a wide base has too many to list."""

from collections.abc import Mapping

import numpy as np

from tradelift.solver.kernels.paths import Unlisted, unlisted_scores
from tradelift.solver.optimizing.table import Table

PROBES = 16
"""The walks through so many variables stand for those through all. They only set scales."""


def unlisted_walks(table: Table, weights: Mapping[int, float]) -> Unlisted:
    """All closed walks of these lengths, each with the weight of its length."""
    graph, (height, width) = table.graph, table.graph.base.shape
    variables = table.gauge.to_edges @ np.arange(1, table.variables + 1) - 1
    by_length = np.array([weights.get(length, 0) for length in range(2, max(weights, default=0) + 1, 2)], float)
    return Unlisted(height, height + width, graph.rows, height + graph.columns, variables, graph.pinned, by_length)


def walks_through_a_variable(table: Table, length: int) -> float:
    """About how many closed walks of this length a free shift takes part in; at least 1."""
    walks, values = unlisted_walks(table, {length: 1}), np.zeros(table.variables, np.int64)
    probes = range(0, table.variables, 1 + table.variables // PROBES)
    # At N = 1 every walk closes.
    counts = [unlisted_scores(walks, np.ones(1, np.int64), values, variable)[0] for variable in probes]
    return max(float(np.mean(counts or [0])), 1.0)
