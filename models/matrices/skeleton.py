"""All of a base but the weights of its free cells.

The message columns come first, and the first of them are punctured. The parity part begins with a dual diagonal on the
*core* rows, as in WiFi. Each further row is an *extension*, with a parity column of its own, as in 5G. The last message
bits are shortened, and the last parity bits are not sent.
"""

from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

import numpy as np

from tradelift.models.arrays import Ints

DUAL_DIAGONAL_ROWS = 3
"""The fewest. A smaller core is a staircase."""


class Weights(NamedTuple):
    """Rules for a base. The first three hold for its message columns."""

    least: int
    least_in_core: int
    beyond_core: int
    """The least edges in the extension of one that meets at most two core rows. A few such make a codeword."""
    cell: int
    column: int
    row: int
    edges: int
    ones: int
    """Of H, without the shortened columns."""


@dataclass(frozen=True)
class Skeleton:
    """With as many message columns as columns, it is a bare shape."""

    rows: int
    columns: int
    message: int
    punctured: int = 0
    core: int = 0
    lifting: int = 1
    fold: int = 1
    """Where N must be small, a small base is searched, and lifted by this factor to become the base of the code."""
    shortened: int = 0
    """In bits, and less than a block."""
    unsent: int = 0
    """The same for the parity bits."""
    moves: tuple[tuple[int, ...], ...] = ()
    """Of the copies of a design's H, which take the first rows and columns."""
    design: Ints | None = field(default=None, compare=False)
    """That H."""

    @property
    def block(self) -> int:
        """The bits that one column stands for."""
        return self.lifting * self.fold

    @cached_property
    def bits(self) -> Ints:
        """Those of each column that are not shortened."""
        return np.asarray(self.block - self.shortened * (np.arange(self.columns) == self.message - 1))

    @cached_property
    def sent(self) -> np.ndarray:
        """The share of each column's bits that is sent."""
        sent = (np.arange(self.columns) >= self.punctured).astype(float)
        sent[-1] -= self.unsent / self.block
        return sent

    @cached_property
    def parity(self) -> Ints:
        """The base with nothing but the cells that make the encoder."""
        base, count = np.zeros((self.rows, self.columns), np.int64), self.columns - self.message
        part, core = base[:, self.message :], np.arange(self.core)
        part[range(count), range(count)] = 1
        if self.core >= DUAL_DIAGONAL_ROWS:
            part[core[:-1], core[1:]] = part[self.core // 2, 0] = part[self.core - 1, 0] = 1
        else:
            part[core[1:], core[:-1]] = 1
        return base

    @cached_property
    def parity_set(self) -> np.ndarray:
        """The sent bits that an edge of each cell adds to the *parity set*.

        That is one bit of each column of the dual diagonal, with the extension bits that they set. It fails one check.
        """
        bits, core = np.zeros((self.rows, self.columns)), np.arange(self.core)
        bits[self.core :, self.message + core] = self.sent[self.message + self.core :, None] if self.core else 0
        bits[core, self.message + core] = self.sent[self.message + core]
        return bits

    def ranges(self, cell_weight: int) -> tuple[Ints, Ints]:
        """The least and the greatest weight of each cell."""
        least, most = self.parity.copy(), self.parity.copy()
        most[:, : self.message] = most[self.core :, self.message : self.message + self.core] = cell_weight
        if (h := self.design) is not None:
            for copy, move in enumerate(self.moves):
                place = list(move), slice(copy * h.shape[1], (copy + 1) * h.shape[1])
                least[place], most[place] = h, h * cell_weight
        return least, most

    def is_overfull(self, weights: Weights) -> bool:
        """Whether the fewest edges that its columns need are already past a limit. Most conflicts are this plain."""
        columns = self.parity.sum(axis=0) + weights.least * (np.arange(self.columns) < self.message)
        in_core = self.parity[: self.core].sum() + weights.least_in_core * self.message
        return bool(
            columns.max() > weights.column
            or columns.sum() > min(weights.edges, self.rows * weights.row)
            or columns @ self.bits > weights.ones
            or in_core > self.core * weights.row
        )
