"""Copies of one matrix, each with its own order of rows and each set some rows lower than the one before.

With no drop this is the matrix P; with a drop of m rows it is a spatially coupled chain. Either way the stack has a
4-cycle exactly when two columns use the same pair of its rows, which is the paper's lemma on coupled codes.
"""

from dataclasses import dataclass
from functools import cached_property
from itertools import combinations

import numpy as np

from tradelift.models.arrays import Ints, Sparse, row_lists


@dataclass(frozen=True, eq=False)
class Stacking:
    """What is to be stacked, and the rules for its orders. An order lists the matrix's rows from the top."""

    matrix: Sparse
    copies: int
    drop: int = 0
    girth: int = 6
    period: int | None = None
    ruled: int = 0
    """Copy k, for k from 1 to this, has as its first slab the slab k of copy 0."""
    kinds: Ints | None = None
    """If set, each slab holds rows of one kind."""
    apart: bool = False
    """No row of the matrix stands at the same place in two copies. Tied copies would repeat its differences there."""

    @property
    def rows(self) -> int:
        """The rows of one copy."""
        return int(self.matrix.shape[0])

    @property
    def free_copies(self) -> int:
        """How many orders there are to choose."""
        return min(self.copies, self.period or self.copies)

    @cached_property
    def pairs(self) -> Ints:
        """(row, later row, weight of the column) for each two rows that meet in a column."""
        found = [(*pair, len(rows)) for rows in row_lists(self.matrix.T) for pair in combinations(rows, 2)]
        return np.array(found, dtype=np.int64).reshape(-1, 3)
