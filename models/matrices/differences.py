"""The difference matrices D and Δ of "Trade-Based LDPC Codes", and the conditions that the paper states on them.

A condition is a group of sums that must all differ modulo N. A sum is a walk: a tuple of edges whose shifts are
added and subtracted in turn.
"""

from collections.abc import Iterator
from itertools import combinations, permutations, product

import numpy as np

from tradelift.models.matrices.protograph import Protograph
from tradelift.models.specs.fields import Exponents

Walk = tuple[int, ...]
Group = list[Walk]


def d_matrix(exponents: Exponents, lifting: int) -> list[list[list[int]]]:
    """D: for each cell, the differences x − y of its shifts, in both orders."""
    return [[[(x - y) % lifting for x, y in permutations(cell, 2)] for cell in row] for row in exponents]


def delta_matrix(exponents: Exponents, lifting: int) -> dict[tuple[int, int], list[list[int]]]:
    """Δ: for rows i < i' and each column, every shift of row i minus every shift of row i'."""
    return {
        (i, k): [[(x - y) % lifting for x, y in product(*cells)] for cells in zip(upper, lower, strict=True)]
        for (i, upper), (k, lower) in combinations(enumerate(exponents), 2)
    }


def rows_of_d(graph: Protograph) -> Iterator[Group]:
    """No-repeat theorem, first part: no row of D repeats an element."""
    for i, row in enumerate(graph.base):
        yield [walk for j in np.flatnonzero(row > 1).tolist() for walk in permutations(graph.cell(i, j), 2)]


def columns_of_d(graph: Protograph) -> Iterator[Group]:
    """No-repeat theorem, second part: no column of D repeats an element."""
    for j, column in enumerate(graph.base.T):
        yield [walk for i in np.flatnonzero(column > 1).tolist() for walk in permutations(graph.cell(i, j), 2)]


def rows_of_delta(graph: Protograph) -> Iterator[Group]:
    """No-repeat theorem, third part: no row of Δ repeats an element."""
    for i, k, columns in _meetings(graph):
        yield [walk for j in columns for walk in product(graph.cell(i, j), graph.cell(k, j))]


def girth8_delta_conditions(graph: Protograph) -> Iterator[Group]:
    """At girth 8, the elements of Δ_(i,i');(j,j') whose vectors share an entry all differ.

    These conditions are necessary and not sufficient: 6-cycles also run through one cell, one row, one column
    and three rows.
    """
    for i, k, columns in _meetings(graph):
        for j, other in combinations(columns, 2):
            cells = graph.cell(i, j), graph.cell(k, j), graph.cell(k, other), graph.cell(i, other)
            vectors: Group = list(product(*cells))
            for cell in cells:
                for edge in cell:
                    yield [vector for vector in vectors if edge in vector]


def _meetings(graph: Protograph) -> Iterator[tuple[int, int, list[int]]]:
    """Each two rows that meet, with the columns in which they do."""
    support = graph.base > 0
    overlap = support.astype(float) @ support.T
    for i, k in np.argwhere(np.triu(overlap, 1)).tolist():
        yield i, k, np.flatnonzero(support[i] & support[k]).tolist()
