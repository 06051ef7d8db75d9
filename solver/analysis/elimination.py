"""Gaussian elimination over GF(2), and an order of elimination that keeps a sparse matrix sparse."""

import heapq
from collections.abc import Callable


class Basis:
    """Independent vectors as the bits of numbers, each filed under the place of its last one, its pivot."""

    def __init__(self, first_pivot: int = 0) -> None:
        """Places below `first_pivot` are carried along, and are no pivots."""
        self._first_pivot = first_pivot
        self.vectors: dict[int, int] = {}

    def add(self, vector: int) -> int | None:
        """Take the vector in if it is independent. Otherwise return what elimination leaves of it."""
        vectors = self.vectors
        while (place := vector.bit_length() - 1) in vectors:
            vector ^= vectors[place]
        if place < self._first_pivot:
            return vector
        vectors[place] = vector
        return None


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
