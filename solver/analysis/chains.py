"""Assembles a terminated coupled matrix from its syndrome matrices, and lists its 4-cycles."""

from itertools import combinations, islice

import numpy as np
from scipy import sparse

from tradelift.models import limits
from tradelift.models.arrays import Sparse, row_lists
from tradelift.models.results.common import Cycle

Syndromes = list[list[list[list[int]]]]
"""[t][i] is slab i of time t, as the columns of each row's ones."""


def terminate(syndromes: Syndromes, width: int, length: int) -> Sparse:
    """H_[L]: slab i of time t in block row t + i of block column t. The times repeat if there are too few."""
    height, slabs = len(syndromes[0][0]), len(syndromes[0])
    ones = [
        np.array([(i * height + r, c) for i, slab in enumerate(time) for r, row in enumerate(slab) for c in row])
        for time in syndromes
    ]
    shape = ((length + slabs - 1) * height, length * width)
    limits.require_matrix(shape, length * len(ones[0]))
    places = np.vstack([ones[t % len(ones)] + (t * height, t * width) for t in range(length)])
    return sparse.csr_array((np.ones(len(places), np.int32), tuple(places.T)), shape=shape)


def four_cycles(h: Sparse, most: int) -> list[Cycle]:
    """The first 4-cycles, by rows."""
    rows, meetings = row_lists(h), sparse.triu(h @ h.T, 1).tocoo()
    twice = sorted(zip(meetings.row[meetings.data > 1].tolist(), meetings.col[meetings.data > 1].tolist(), strict=True))
    cycles = (
        Cycle(rows=[a, b], columns=list(columns))
        for a, b in twice
        for columns in combinations(sorted(set(rows[a]) & set(rows[b])), 2)
    )
    return list(islice(cycles, most))
