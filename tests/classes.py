"""The codes of a full base up to equivalence, by brute force and with no code of the project.

Codes are arrays of shifts by code, column, row and edge.
"""

from functools import cache
from itertools import permutations, product
from math import gcd

import numpy as np


@cache
def _walk_sums(columns, rows, weight, girth):
    """Of the closed walks below the girth through the last column. They start there, and may turn back there."""
    sums = set()

    def walk(column, came_by, total, length):
        for row, edge in product(range(rows), range(weight)):
            if (row, edge) == came_by:
                continue
            for onward, back in product(range(columns), range(weight)):
                if (onward, back) != (column, edge):
                    longer = total.copy()
                    longer[column, row, edge] += 1
                    longer[onward, row, back] -= 1
                    if onward == columns - 1:
                        sums.add(tuple(longer.ravel()))
                    if length + 2 < girth:
                        walk(onward, (row, back), longer, length + 2)

    walk(columns - 1, None, np.zeros((columns, rows, weight), int), 2)
    return np.array(sorted(sums, key=np.count_nonzero), float).reshape(-1, columns * rows * weight)


def extended(codes, columns, lifting, girth):
    """The numbers of each code and column that reach the girth together."""
    which = np.indices((len(codes), len(columns))).reshape(2, -1)
    sums, width = _walk_sums(codes.shape[1] + 1, *columns.shape[1:], girth), columns[0].size
    old = (sums[:, :-width] @ codes.reshape(len(codes), sums.shape[1] - width).T % lifting).astype(np.int16)
    new = (-sums[:, -width:] @ columns.reshape(len(columns), -1).T % lifting).astype(np.int16)
    for one, other in zip(old, new, strict=True):
        which = which.compress(one[which[0]] != other[which[1]], axis=1)
    return which


def least_forms(codes, lifting):
    """One string of bytes for each code, which is the same exactly for equivalent ones."""
    _, columns, rows, weight = codes.shape
    digits = lifting ** np.arange(rows * weight)[::-1].reshape(rows, weight)
    units = np.array([unit for unit in range(1, lifting) if gcd(unit, lifting) == 1])[:, None, None, None, None]
    least = []
    for order, zero, edges in product(permutations(range(rows)), range(columns), product(range(weight), repeat=rows)):
        moved = (codes - codes[:, zero, range(rows), edges][:, None, :, None])[:, :, order] * units
        starts = (np.sort((moved - moved[..., :1, edge, None]) % lifting) for edge in range(weight))
        numbers = np.sort(np.minimum.reduce([(start * digits).sum(axis=(-1, -2)) for start in starts]))
        texts = np.ascontiguousarray(numbers, ">u4").view(f"S{4 * columns}")[..., 0]
        least = [np.sort(np.vstack([*least, texts]), axis=0)[0]]
    return least[0]


def classes(rows, columns, weight, girth, lifting):
    """The least forms of all codes. A code is one with a column less, and one more."""
    every = np.array(list(product([0], *[range(lifting)] * (rows * weight - 1)))).reshape(-1, rows, weight)
    codes = np.zeros((1, 0, rows, weight), int)
    for _ in range(columns):
        old, new = extended(codes, every, lifting, girth)
        codes = np.concatenate([codes[old], every[new, None]], axis=1)
        forms, firsts = np.unique(least_forms(codes, lifting), return_index=True)
        codes = codes[firsts]
    return forms.tolist()
