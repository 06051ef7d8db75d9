"""The cycle conditions of a full base, column by column.

A closed walk adds up a *form* of the shifts of each column that it visits. In a full base all columns are alike, so a
condition is a few forms, and it holds whichever different columns they are applied to.
"""

from dataclasses import dataclass
from functools import cached_property, lru_cache
from itertools import permutations

import numpy as np

from tradelift.models.arrays import Ints
from tradelift.models.cycles.walks import closed_walks, walk_sums
from tradelift.models.matrices.protograph import Protograph

MOST_VISITED = 5
"""Columns that a closed walk below girth 12 visits."""


@dataclass(frozen=True, eq=False)
class ColumnSums:
    """A column's shifts are listed row by row, `weight` for each."""

    rows: int
    weight: int
    forms: Ints
    """The coefficients of each form f, then of each −f in the same order, then of the form 0."""
    conditions: list[tuple[int, ...]]
    """The numbers of each condition's forms. With a condition, its negative is listed."""

    @property
    def half(self) -> int:
        """How many forms there are up to their sign."""
        return len(self.forms) // 2

    @cached_property
    def clashes(self) -> Ints:
        """Each way to write a condition as h(z) = f(y) + b, with f in the first half and b a sum over other columns.

        A row has f, h, the number of those columns, and their forms in some order, filled up with the form 0.
        """
        zero = 2 * self.half
        rows = {
            (f, (h + self.half) % zero, len(others), *others, *[zero] * (MOST_VISITED - len(condition)))
            for condition in self.conditions
            if len(condition) > 1
            for f, h, *others in permutations(condition)
            if f < self.half
        }
        return np.array(sorted(rows), np.int64)

    def forbidden(self, chosen: Ints, modulus: int) -> Ints:
        """For each f of the first half, a 1 at each value that closes a short cycle, alone or with chosen columns.

        `chosen` has the values of the forms for each of those columns.
        """
        table = np.zeros((self.half, modulus), np.int64)
        for count in range(len(chosen) + 1):
            for columns in permutations(range(len(chosen)), count):
                ways = self._ways[count]
                table[ways[:, 0], -chosen[list(columns), ways[:, 1:]].sum(axis=1) % modulus] = 1
        return table

    @cached_property
    def _ways(self) -> list[Ints]:
        """By their number of other columns, the conditions with each of their forms of the first half in front."""
        turned = {(f, *some[:at], *some[at + 1 :]) for some in self.conditions for at, f in enumerate(some)}
        return [
            np.array([way for way in turned if len(way) == size and way[0] < self.half], np.int64).reshape(-1, size)
            for size in range(1, MOST_VISITED + 1)
        ]


@lru_cache(maxsize=32)
def column_sums(rows: int, columns: int, weight: int, girth: int) -> ColumnSums:
    """For a girth of at most 12, at which the base has no inevitable cycle."""
    graph = Protograph(np.full((rows, min(columns, girth // 2 - 1)), weight))
    by_column, width = np.argsort(graph.columns, kind="stable"), rows * weight
    walks = (batch for length in range(2, girth, 2) for batch in closed_walks(graph, length))
    sums = np.vstack([walk_sums(batch, len(by_column)).toarray()[:, by_column] for batch in walks])
    terms = np.vstack([sums, -sums]).reshape(-1, width)
    distinct, numbers = np.unique(np.vstack([np.zeros(width, np.int64), terms]), axis=0, return_inverse=True)
    # Sorted, the forms mirror their negatives about the form 0.
    half = len(distinct) // 2
    order = np.array([*range(half + 1, 2 * half + 1), *range(half - 1, -1, -1), half])
    listed = np.sort(np.argsort(order)[numbers.ravel()[1:]].reshape(2 * len(sums), -1), axis=1)
    conditions = sorted({tuple(form for form in row if form < 2 * half) for row in listed.tolist()})
    return ColumnSums(rows, weight, distinct[order], conditions)
