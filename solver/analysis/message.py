"""Which columns carry the message."""

import numpy as np

from tradelift.models.arrays import Ints, Sparse, row_lists
from tradelift.models.results.common import CodeSize
from tradelift.solver.analysis.code import Code
from tradelift.solver.analysis.elimination import Basis, triangulate
from tradelift.solver.analysis.parity import encoder_kind
from tradelift.solver.analysis.puncturing import sent_code
from tradelift.solver.analysis.rank import gf2_rank, nullity
from tradelift.solver.analysis.systematic import echelon

DENSE_CELLS = 50_000_000
"""Up to so many rows × columns, dense elimination takes a few seconds at most."""


def message_columns(code: Code, size: CodeSize) -> Ints:
    """An information set of the code that is sent, as far to the left as is quick to find.

    It may hold punctured columns, as in 5G, unless puncturing loses dimension: then the sent word does not decide them.
    """
    if size.dimension < size.length - size.rank:
        sent = sent_code(code)
        return sent.columns[_information_set(sent.h, len(sent.columns) - size.dimension)]
    return _information_set(code.h, size.rank)


def free_columns(h: Sparse) -> Ints:
    """An information set of H, whatever is punctured. A standard's parity part shows it without the rank."""
    rows, columns = h.shape
    if rows <= columns and encoder_kind(h, rows) != "general":
        return np.arange(columns - rows)
    return _information_set(h, gf2_rank(h))


def _information_set(h: Sparse, rank: int) -> Ints:
    columns = h.shape[1]
    if not nullity(h[:, columns - rank :]):
        return np.arange(columns - rank)
    if h.shape[0] * columns <= DENSE_CELLS:
        return np.array(echelon(h).information_columns(columns), np.int64)
    return np.setdiff1d(np.arange(columns), _parity_columns(h, rank))


def _parity_columns(h: Sparse, rank: int) -> list[int]:
    """Independent columns: those that a triangular part of H decides, and as many as the other rows need."""
    rows = row_lists(h)
    free, pivots = triangulate(row_lists(h.T), rows, lambda: True)
    # For each column, a bit for each other row that holds it, once the triangular part is substituted.
    holders = [0] * h.shape[1]
    for bit, row in enumerate(set(range(len(rows))) - {row for _, row in pivots}):
        for column in rows[row]:
            holders[column] |= 1 << bit
    for pivot, row in reversed(pivots):
        bits = holders[pivot]
        for column in rows[row]:
            holders[column] ^= bits
    chosen, basis = [pivot for pivot, _ in pivots], Basis()
    # The columns set aside first are deepest in the substitution, and so the likeliest to be independent.
    for column in free:
        if len(chosen) == rank:
            break
        if basis.add(holders[column]) is None:
            chosen.append(column)
    return chosen
