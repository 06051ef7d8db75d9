"""The matrix P = [C₁ | … | C_r]: copies of H with their rows moved, no two rows meeting in two columns."""

import numpy as np
from scipy import sparse

from tradelift.models.arrays import Ints, Sparse
from tradelift.models.specs.fields import Moves


def most_copies(h: Sparse) -> int | None:
    """The counting bound: copies use disjoint pairs of rows, so only this many fit. None if H uses no pair."""
    rows, weights = int(h.shape[0]), h.sum(axis=0)
    used = int((weights * (weights - 1) // 2).sum())
    return rows * (rows - 1) // 2 // used if used else None


def shift_moves(rows: int, shifts: list[int]) -> Moves:
    """The moves that push the rows down by each shift, cyclically."""
    return [[(row + shift) % rows for row in range(rows)] for shift in shifts]


def moves_from_orders(orders: Ints) -> Moves:
    """The moves of stacked copies, with the rows of P renumbered so that the first copy is H."""
    return list(orders[0][np.argsort(orders, axis=1)].tolist())


def rotation(rows: int, order: int) -> Ints:
    """A permutation of the rows with as many cycles of this length as fit. The rest stay fixed."""
    image, moved = np.arange(rows), rows - rows % order
    image[:moved] = np.roll(image[:moved].reshape(-1, order), -1, axis=1).ravel()
    return image


def pair_orbits(image: Ints, order: int) -> tuple[Ints, Ints]:
    """The number of each pair's orbit under the permutation, and the orbits that are too short to be used.

    Copies made by the permutation are disjoint exactly when one of them meets each orbit once at most.
    """
    rows = np.arange(len(image))
    own = np.minimum.outer(rows, rows) * len(rows) + np.maximum.outer(rows, rows)
    orbit, short, power = own, np.zeros(own.shape, dtype=bool), rows
    for _ in range(order - 1):
        power = image[power]
        moved = own[np.ix_(power, power)]
        orbit, short = np.minimum(orbit, moved), short | (moved == own)
    return orbit, np.unique(orbit[short])


def place_copies(first: Sparse, moves: Moves) -> Sparse:
    """Set moved copies of a matrix side by side."""
    return sparse.hstack([first[np.argsort(move)] for move in moves], format="csr")
