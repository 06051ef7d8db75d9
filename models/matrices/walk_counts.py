"""Counts the walks in a protograph that never turn straight back on an edge, without listing them."""

from collections.abc import Iterator

import numpy as np
from scipy import sparse

from tradelift.models.arrays import Ints, Sparse


def walk_counts(base: Ints) -> Iterator[Sparse]:
    """For lengths 0, 1, 2, …, the number of walks between each two nodes, rows first. Exact up to 2**53."""
    weights = sparse.csr_array(base, dtype=float)
    step = sparse.block_array([[None, weights], [weights.T, None]], format="csr")
    degrees = step.sum(axis=1)
    before, now = sparse.eye_array(len(degrees), format="csr"), step
    yield before
    turning_back = degrees
    while True:
        yield now
        before, now = now, now @ step - before @ sparse.diags_array(turning_back)
        turning_back = degrees - 1


def closed_walk_counts(base: Ints) -> Iterator[int]:
    """For lengths 2, 4, 6, …, about how many closed walks there are, up to their start and direction."""
    degrees = np.concatenate([base.sum(axis=1), base.sum(axis=0)])
    with_tail = 0.0
    for length, counts in enumerate(walk_counts(base)):
        if length and length % 2 == 0:
            closed = counts.diagonal()
            yield round((closed.sum() - with_tail) / (2 * length))
            with_tail += closed @ (degrees - 2)
