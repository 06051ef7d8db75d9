"""Gaussian elimination over GF(2), and an order of elimination that keeps a sparse matrix sparse."""

import heapq
from collections.abc import Callable
from typing import Generic, TypeVar

Vector = TypeVar("Vector", int, frozenset[int])
"""Dense as the bits of a number, or sparse as the places of its ones."""


class Basis(Generic[Vector]):
    """Independent vectors, each filed under the place of its last one, its pivot."""

    def __init__(self, last_one: Callable[[Vector], int], first_pivot: int = 0) -> None:
        """`last_one` gives −1 for the zero vector. Places below `first_pivot` are carried along, and are no pivots."""
        self._last_one: Callable[[Vector], int] = last_one
        self._first_pivot = first_pivot
        self.vectors: dict[int, Vector] = {}

    def add(self, vector: Vector) -> Vector | None:
        """Take the vector in if it is independent. Otherwise return what elimination leaves of it."""
        vectors, last_one = self.vectors, self._last_one
        while (place := last_one(vector)) in vectors:
            vector ^= vectors[place]
        if place < self._first_pivot:
            return vector
        vectors[place] = vector
        return None


def last_bit(vector: int) -> int:
    return vector.bit_length() - 1


def last_member(vector: frozenset[int]) -> int:
    return max(vector, default=-1)


def go_on(wanted: Callable[[], bool]) -> None:
    if not wanted():
        raise TimeoutError


def triangulate(
    rows: list[list[int]], columns: list[list[int]], wanted: Callable[[], bool]
) -> tuple[list[int], list[tuple[int, int]]]:
    """The free rows, and each other row with the column that decides it."""
    undecided = [len(column) for column in columns]
    queue = [count * len(columns) + column for column, count in enumerate(undecided) if count]
    heapq.heapify(queue)
    decided = bytearray(len(rows))
    free, pivots = [row for row, ones in enumerate(rows) if not ones], []
    while queue:
        count, column = divmod(heapq.heappop(queue), len(columns))
        if count != undecided[column]:
            continue
        row = next(row for row in columns[column] if not decided[row])
        decided[row] = True
        go_on(wanted)
        if count == 1:
            pivots.append((row, column))
        else:
            free.append(row)
        for other in rows[row]:
            undecided[other] -= 1
            if undecided[other]:
                heapq.heappush(queue, undecided[other] * len(columns) + other)
    return free, pivots
