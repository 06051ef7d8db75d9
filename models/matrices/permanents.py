"""The ceiling that a base puts on the minimum distance of all its liftings.

This is the permanent bound of MacKay and Davey, and of Smarandache and Vontobel, in Butler and Siegel's form for
punctured columns. Take k + 1 columns that meet only k rows. Their k×k minors, as polynomials, form a codeword, and no
minor has more terms than its permanent in the base. The ceiling is the sum of these permanents over the sent columns.

The minors may all vanish, but the sum holds whenever it is not 0. For then the rows can be matched to all columns but
one. Start with that column and no row, whose vector of minors is (1). While some row fails the vector, add that row
and its matched column: the failure is the new column's minor, so the new vector is not 0 either. This ends with a
codeword, and the sum of permanents has never fallen along the way, since the matched edge extends each term.

That codeword must not lie wholly in punctured columns. So a set counts only if peeling recovers its punctured
columns, which makes them independent in every lifting.
"""

import heapq
import math
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from itertools import combinations

import numpy as np

from tradelift.models.arrays import Ints
from tradelift.models.matrices.peeling import stopping_set

ALL_SETS = 20_000
"""Up to so many sets of columns, all are tried."""
WORK = 2_000_000
"""Terms and edges looked at, for about a second. Work is counted, so that a base always gets the same ceiling."""
MOST_STATES = 20_000
"""A permanent with more partial sums than this is passed over, so that one set does not take all the work."""

Columns = tuple[int, ...]


def distance_ceiling(base: Ints, punctured: Sequence[int] = ()) -> int | None:
    """Every lifting, at every N, sends a word other than 0 with at most so many ones. None if no value is proved.

    Of a large base only some sets of columns are tried, so its ceiling is true but may not be the least.
    """
    return ceiling_and_columns(base, punctured)[0]


def ceiling_and_columns(base: Ints, punctured: Sequence[int], work: int | None = None) -> tuple[int | None, Columns]:
    """The same, with the columns that give it. With less work than WORK it is a quick guess, though still true."""
    sets = _ColumnSets(base, set(punctured), work or WORK)
    sizes = range(1, min(len(base) + 1, len(sets.columns)) + 1)
    is_small = not work and len(sizes) < ALL_SETS.bit_length()
    if is_small and sum(math.comb(len(sets.columns), size) for size in sizes) <= ALL_SETS:
        for size in sizes:
            for columns in combinations(sets.columns, size):
                sets.weigh(columns)
    else:
        sets.descend()
    return sets.least, sets.best


class _ColumnSets:
    """Weighs sets of columns, and keeps the least ceiling."""

    def __init__(self, base: Ints, punctured: set[int], most_work: int) -> None:
        self.base, self.punctured, self.work, self.most_work = base, punctured, 0, most_work
        self.least: int | None = None
        self.best: Columns = ()
        self.cells = [[(int(row), int(column[row])) for row in np.flatnonzero(column)] for column in base.T]
        self.masks = [sum(1 << row for row, _ in cells) for cells in self.cells]
        self.columns: list[int] = []
        """Lightest first. No least set holds more equal columns than one beyond their rows, so the rest is left out."""
        copies: Counter[object] = Counter()
        for column in np.argsort(base.sum(axis=0), kind="stable").tolist():
            copies[kind := (*self.cells[column], column in punctured)] += 1
            if copies[kind] <= len(self.cells[column]) + 1:
                self.columns.append(column)

    def weigh(self, columns: Columns) -> int:
        """The set's sum of permanents, or 0 if it gives none."""
        if self._rows(columns).bit_count() != len(columns) - 1 or self.work > self.most_work:
            return 0
        total = self._permanents(columns)
        if total and (self.least is None or total < self.least):
            unsent = sorted(self.punctured.intersection(columns))
            if unsent and len(stopping_set(self.base[:, unsent])):
                return 0
            self.least, self.best = total, columns
        return total

    def descend(self) -> None:
        """From a set around each column, go on with the best set so far and exchange one of its columns."""
        queue: list[tuple[float, Columns]] = []
        seen: set[Columns] = {()}
        starts: Iterator[list[int]] = ([column] for column in self.columns)
        while self.work <= self.most_work:
            if (start := next(starts, None)) is None:
                if not queue:
                    return
                starts = self._exchanges(heapq.heappop(queue)[1])
            elif (columns := self._circuit(start)) not in seen:
                seen.add(columns)
                heapq.heappush(queue, (self.weigh(columns) or math.inf, columns))

    def _exchanges(self, columns: Columns) -> Iterator[list[int]]:
        for new in self._nearest(columns):
            for old in reversed(columns):
                yield [new, *(column for column in columns if column != old)]

    def _rows(self, columns: Sequence[int]) -> int:
        rows = 0
        for column in columns:
            rows |= self.masks[column]
        return rows

    def _nearest(self, columns: Sequence[int]) -> list[int]:
        """The other columns, by how many rows they would add."""
        self.work += len(self.columns)
        outside, taken = ~self._rows(columns), set(columns)
        others = (column for column in self.columns if column not in taken)
        return sorted(others, key=lambda column: (self.masks[column] & outside).bit_count())

    def _circuit(self, start: list[int]) -> Columns:
        """Match columns to rows until one fails. Those that its alternating paths reach meet one row too few."""
        owners: dict[int, int] = {}
        for column in start + self._nearest(start):
            reached, came_from = [(column, -1)], dict[int, tuple[int, int]]()
            for holder, held in reached:
                self.work += 1 + len(self.cells[holder])
                rows = [row for row, _ in self.cells[holder] if row not in came_from]
                came_from |= dict.fromkeys(rows, (holder, held))
                if (row := next((row for row in rows if row not in owners), -1)) >= 0:
                    while row >= 0:
                        owners[row], row = came_from[row]
                    break
                reached += [(owners[row], row) for row in rows]
            else:
                return tuple(sorted((column for column, _ in reached), key=lambda c: (len(self.cells[c]), c)))
        return ()

    def _permanents(self, columns: Columns) -> int:
        """The permanent with one more row, of ones in the sent columns, by its partial sums for each set of rows."""
        extra, sums = len(self.base), {0: 1}
        rows = self._rows(columns)
        for place, column in enumerate(columns):
            cells = [(1 << row, weight) for row, weight in self.cells[column]]
            if column not in self.punctured:
                cells.append((1 << extra, 1))
            passed, onward = rows & ~self._rows(columns[place + 1 :]), defaultdict[int, int](int)
            for used, total in sums.items():
                for bit, weight in cells:
                    if not used & bit and (used | bit) & passed == passed:
                        onward[used | bit] += total * weight
            self.work += len(sums) * len(cells) + len(columns)
            if len(sums := onward) > MOST_STATES:
                return 0
        return sum(sums.values())
