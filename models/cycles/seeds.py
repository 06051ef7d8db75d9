"""The first columns of a code on a full base, up to symmetry.

Four kinds of maps take codes to codes: adding a constant to a column, adding one to a row, exchanging rows, and
multiplying by a unit. A *seed* is two columns of single edges, or one column with cells of 2. The maps sort seeds into
orbits, which are ranked. Of the seeds within a code take one of the lowest rank, and map it to its orbit's
representative: so the search from that representative may leave out every code that holds a seed of a lower rank.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import permutations, product

import numpy as np
from numpy.typing import NDArray

from tradelift.models.arrays import Ints, components
from tradelift.models.cycles.column_sums import ColumnSums
from tradelift.models.cycles.units import unit_generators


@dataclass(frozen=True, eq=False)
class Seed:
    """Columns are given by their numbers."""

    columns: list[int]
    fitting: Ints
    """The columns that can join these, orbit by orbit of the maps that keep the seed."""
    firsts: Ints
    """The places at which those orbits begin. Such a map takes a column of a code's earliest orbit there."""
    allowed: NDArray[np.bool_]
    """By the digits of a difference of two columns, whether it may occur."""


class Seeds:
    """A column's first shift is 0, and its other shifts are the digits of its code to the base N."""

    def __init__(self, sums: ColumnSums, modulus: int) -> None:
        self._sums, self._modulus, self.in_pairs = sums, modulus, sums.weight == 1
        digits = sums.rows * sums.weight - 1
        every = np.pad(np.indices((modulus,) * digits).reshape(digits, -1).T, ((0, 0), (1, 0)))
        least = np.minimum.reduce([self._codes(every[:, order]) for order in self._orders_within_cells()])
        codes, self._numbers = np.unique(least, return_inverse=True)
        self.shifts: Ints = every[codes]
        """Of each column. Those that differ only in the order within cells count once."""
        self.values = np.column_stack([(self.shifts @ form % modulus).astype(np.uint16) for form in sums.forms])
        """Of each column and form."""
        self._by_form = np.ascontiguousarray(self.values[:, : sums.half].T)
        self._ranks, self.representatives = self._ranked()

    def seed(self, rank: int) -> Seed:
        """The representative of the orbit of this rank."""
        column, allowed = int(self.representatives[rank]), self._allowed(rank)
        fitting = self._fitting(self._seed_of(column), np.flatnonzero(allowed))
        if self.in_pairs:
            fitting = fitting[allowed[self._number(self.shifts.take(fitting, axis=0) - self.shifts[column])]]
        least, shifts = fitting, self.shifts.take(fitting, axis=0)
        for order, unit, added in self._stabiliser(column):
            least = np.minimum(least, self._number(shifts[:, order] * unit + added))
        by_orbit = np.argsort(least, kind="stable")
        firsts = np.flatnonzero(np.diff(least[by_orbit], prepend=-1))
        return Seed(self._seed_of(column), fitting[by_orbit], firsts, allowed if self.in_pairs else np.ones(1, bool))

    def _allowed(self, rank: int) -> NDArray[np.bool_]:
        return self._ranks >= rank

    def _seed_of(self, column: int) -> list[int]:
        """Constants added to the rows make one column of a pair 0, so a pair is known by its difference."""
        return [0, column] if self.in_pairs else [column]

    def _fitting(self, chosen: list[int], columns: Ints) -> Ints:
        free = self._sums.forbidden(self.values[chosen].astype(np.int64), self._modulus) == 0
        for some, values in zip(free, self._by_form, strict=True):
            columns = columns.compress(some.take(values.take(columns)))
        return columns

    def _ranked(self) -> tuple[Ints, Ints]:
        """The rank of each column, or −1 if it makes no seed; and a column of each rank.

        Seeds that forbid few values come first. Large codes are rich in them, so later searches lose the most.
        """
        valid = self._fitting(self._seed_of(0)[:-1], np.arange(len(self.shifts)))
        images = [self._number(image) for image in self._generated(self.shifts[valid])]
        _, orbits = components(np.tile(valid, len(images)), np.concatenate(images), len(self.shifts))
        labels, firsts = np.unique(orbits[valid], return_index=True)
        chosen = (self.values[self._seed_of(column)].astype(np.int64) for column in valid[firsts])
        order = np.lexsort((firsts, [self._sums.forbidden(values, self._modulus).sum() for values in chosen]))
        ranks = np.full(len(self.shifts), -1)
        ranks[labels[order]] = np.arange(len(order))
        return ranks[orbits], valid[firsts[order]]

    def _generated(self, shifts: Ints) -> Iterator[Ints]:
        """The images under generators of the maps. They include −1, which exchanges the columns of a pair."""
        rows = list(range(self._sums.rows))
        for order in ([*rows[1:], 0], [1, 0, *rows[2:]]):
            yield shifts[:, self._edges(order)]
        for unit in unit_generators(self._modulus):
            yield shifts * unit
        if not self.in_pairs:
            yield shifts + (np.arange(shifts.shape[1]) < self._sums.weight)

    def _stabiliser(self, column: int) -> Iterator[tuple[Ints, int, Ints]]:
        """The maps that keep this column's seed: an order of the shifts, a unit, and what is then added."""
        (orders, units), shifts, weight = self._linear_maps, self.shifts[column], self._sums.weight
        images = shifts[orders] * units[:, None]
        if self.in_pairs:
            # The image of the column 0 is what is added, so that is 0 or this column.
            choices = [(np.zeros_like(images), column), (np.broadcast_to(shifts, images.shape), 0)]
        else:
            # In each row, the first shift goes to one of that cell's.
            ends = (shifts[within][::weight] - images[:, ::weight] for within in self._orders_within_cells())
            choices = [(np.repeat(added, weight, axis=1), column) for added in ends]
        for added, target in choices:
            for at in np.flatnonzero(self._number(images + added) == target):
                # The first map is the identity.
                if at or added[at].any():
                    yield orders[at], int(units[at]), added[at]

    @cached_property
    def _linear_maps(self) -> tuple[Ints, Ints]:
        """Each order of the rows with each unit."""
        orders = np.array([self._edges(list(order)) for order in permutations(range(self._sums.rows))])
        units = np.flatnonzero(np.gcd(np.arange(self._modulus), self._modulus) == 1)
        return np.repeat(orders, len(units), axis=0), np.tile(units, len(orders))

    def _edges(self, rows: list[int]) -> Ints:
        return np.arange(len(rows) * self._sums.weight).reshape(len(rows), -1)[rows].ravel()

    def _orders_within_cells(self) -> list[Ints]:
        cells = self._edges(list(range(self._sums.rows))).reshape(self._sums.rows, -1).tolist()
        return [np.concatenate(orders) for orders in product(*map(permutations, cells))]

    def _codes(self, shifts: Ints) -> Ints:
        codes = np.zeros(len(shifts), np.int64)
        for digits in shifts.T[1:] - shifts.T[0]:
            # NumPy divides by one number several times as fast as it takes a remainder.
            codes = (codes - digits // self._modulus) * self._modulus + digits
        return codes

    def _number(self, shifts: Ints) -> Ints:
        return np.asarray(self._numbers[self._codes(shifts)])
