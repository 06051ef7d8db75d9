"""Lower bounds on N: the four of "Trade-Based LDPC Codes" and the ones that the search relies on."""

from itertools import combinations, islice

import numpy as np

from tradelift.models.arrays import Ints
from tradelift.models.matrices.walk_counts import walk_counts
from tradelift.models.results.lifting import Bounds

EXACT = 2**50
"""Counts are held in floats. Past this one a bound stops growing, and so stays true."""
TRIPLE_ROWS = 100
"""Triples of rows are tried among this many of the heaviest."""


def lower_bounds(base: Ints, girth: int) -> Bounds:
    """Every bound that applies to this base. Only `counting` depends on the girth."""
    pairs = base * (base - 1) // 2
    x, y, z = int(pairs.sum(axis=1).max()), int(pairs.sum(axis=0).max()), int(_overlap(base).max())
    trade_based = _overlap(base > 0).max() <= 1
    terms: dict[str, int | None] = {"X": x, "Y": y, "Z": z, "X'": None, "Y'": None, "M": None, "Z'": None}
    general = trade = None
    if base.max() <= 2:
        double = base * (base > 1)
        x8, y8 = int(double.sum(axis=1).max()), int(double.sum(axis=0).max())
        m, z8 = _m_and_z(base)
        terms |= {"X'": x8, "Y'": y8, "M": m, "Z'": z8}
        general, trade = max(2 * x8, 2 * y8, m + z8), max(2 * x8, 2 * y8, m) if trade_based else None
    return Bounds(
        girth6_general=max(2 * x, 2 * y, z),
        girth6_trade=max(2 * x, 2 * y) if trade_based else None,
        girth8_general=general,
        girth8_trade=trade,
        counting=counting_bound(base, girth),
        terms=terms,
    )


def counting_bound(base: Ints, girth: int) -> int:
    """Walks of fewer than girth/2 edges between the same two nodes all have different sums, so N is no smaller."""
    counts = walk_counts(base)
    total = next(counts)
    for longer in islice(counts, girth // 2 - 1):
        if longer.sum() > EXACT:
            break
        total = total + longer
    return int(total.max())


def three_row_bound(base: Ints) -> int:
    """At girth 10 the 4-cycles within three rows, in both directions, have different sums that are not 0.

    Any two of them pass through a common row, where they are two walks of four edges from that row to itself.
    The same holds for three columns.
    """
    best = 1
    for matrix in (base, base.T):
        matrix = _heaviest(matrix)
        cycles = _overlap(matrix) ** 2 - _overlap(matrix**2)
        if len(matrix) >= 3:
            i, j, k = np.array(list(combinations(range(len(matrix)), 3))).T
            best = max(best, 1 + int((cycles[i, j] + cycles[j, k] + cycles[i, k]).max()))
    return best


def parity_exclusions(base: Ints) -> set[int]:
    """The even N for which three rows have single edges in N common columns.

    Their three rows of Δ would each hold every residue and so add up to N/2, yet one is the sum of the others.
    """
    found: set[int] = set()
    for matrix in (base, base.T):
        single = _heaviest(matrix == 1).astype(float)
        for i, row in enumerate(single):
            later = single[i + 1 :]
            found.update(np.unique(_overlap(later * row)).tolist())
    return {count for count in found if count and count % 2 == 0}


def _heaviest(matrix: Ints) -> Ints:
    return np.asarray(matrix[np.argsort(-matrix.sum(axis=1), kind="stable")[:TRIPLE_ROWS]])


def _overlap(matrix: np.ndarray) -> Ints:
    """The scalar product of each two different rows."""
    products = matrix.astype(float) @ matrix.T.astype(float)
    np.fill_diagonal(products, 0)
    return np.asarray(products, dtype=np.int64)


def _m_and_z(base: Ints) -> tuple[int, int]:
    """M, and Z' on the pairs of rows where M occurs.

    δ is the most 4-entry vectors of a 2×2 submatrix that pairwise share an entry: all of them if a cell has a
    single edge, and otherwise 8 of the 16.
    """
    shared = 4 * _overlap(base > 1)
    m, z = int(shared.max()), 0
    for i, k in np.argwhere(np.triu((shared == m) & (_overlap(base > 0) > 1))).tolist():
        second, first = np.sort(base[i] * base[k])[-2:]
        z = max(z, min(int(first * second), 8))
    return m, z
