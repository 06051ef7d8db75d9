"""Array types and the few array helpers that several stages use."""

from collections.abc import Iterable
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

Ints: TypeAlias = NDArray[np.int64]
Bits: TypeAlias = NDArray[np.uint8]
Sparse: TypeAlias = Any
"""A `scipy.sparse.csr_array`, which has no type annotations."""


def runs(starts: Ints, lengths: Ints) -> Ints:
    """The ranges start, start + 1, … of the given lengths, joined end to end."""
    ends = np.cumsum(lengths)
    total = int(ends[-1]) if len(ends) else 0
    return np.asarray(np.repeat(starts - ends + lengths, lengths) + np.arange(total))


def components(first: Ints, second: Ints, nodes: int) -> tuple[int, Ints]:
    """How many components the links from `first` to `second` make of the nodes, and that of each node."""
    if not len(first):
        # Most runs have no links here, and are shorter than the import of SciPy's graph algorithms.
        return nodes, np.arange(nodes)
    from scipy.sparse import csgraph, csr_array

    links = csr_array((np.ones(len(first)), (first, second)), shape=(nodes, nodes))
    count, component = csgraph.connected_components(links, directed=False)
    return count, component


def row_lists(matrix: Sparse) -> list[list[int]]:
    """The columns in which each row is not zero."""
    matrix = matrix.tocsr().sorted_indices()
    columns, starts = matrix.indices.tolist(), matrix.indptr.tolist()
    return [columns[starts[row] : starts[row + 1]] for row in range(matrix.shape[0])]


def from_rows(columns: np.ndarray, weights: Iterable[int], width: int) -> Sparse:
    """The matrix with ones in these columns, of which each row in turn takes as many as its weight."""
    from scipy.sparse import csr_array

    starts = np.cumsum([0, *weights])
    return csr_array((np.ones(len(columns), np.int32), columns, starts), (len(starts) - 1, width))


def both_ways(matrix: Sparse) -> list[np.ndarray]:
    """As kernels take a CSR matrix: the starts of its rows and their columns, and the same by columns."""
    by_column = matrix.tocsc()
    return [table.astype(np.uint32) for table in (matrix.indptr, matrix.indices, by_column.indptr, by_column.indices)]


def spans_of(numbers: Ints) -> list[list[int]]:
    """The first and the last of each stretch that counts up."""
    firsts = np.flatnonzero(np.diff(numbers, prepend=numbers[:1]) != 1)
    return list(np.c_[numbers[firsts], numbers[np.roll(firsts, -1) - 1]].tolist())


def fills_blocks(columns: Ints, size: int) -> bool:
    """Whether these different columns make up whole blocks of this size."""
    return not (np.bincount(columns // size) % size).any()
