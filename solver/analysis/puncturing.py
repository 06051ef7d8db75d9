"""The code that is sent: the codewords without their punctured columns."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import chain

import numpy as np
from scipy import sparse

from tradelift.models import limits
from tradelift.models.arrays import Ints, Sparse, row_lists
from tradelift.models.matrices.peeling import stopping_set
from tradelift.solver.analysis.code import Code
from tradelift.solver.analysis.elimination import Basis, go_on, last_member, triangulate
from tradelift.solver.analysis.rank import nullity


@dataclass(frozen=True, eq=False)
class SentCode:
    """A parity-check matrix of the sent code, whose column k is column `columns[k]` of H."""

    h: Sparse
    columns: Ints
    block: int
    """A cyclic shift of each so many columns maps codewords to codewords."""
    pivots: list[tuple[int, set[int]]]
    """Each eliminated column of H, with a sum of rows that holds it and no later one."""

    def whole_word(self, ones: list[int]) -> list[int]:
        """The columns of a codeword of H that is sent as the word with these ones."""
        word = set(self.columns[ones].tolist())
        for column, row in self.pivots:
            if len(row & word) % 2:
                word.add(column)
        return sorted(word)


def sent_code(code: Code, wanted: Callable[[], bool] = lambda: True) -> SentCode:
    """Eliminate the punctured columns, those that one row decides first. Raises TimeoutError once `wanted` is false."""
    columns, block = np.setdiff1d(np.arange(code.h.shape[1]), code.punctured), code.lifting or 1
    if not len(code.punctured):
        return SentCode(code.h, columns, block, [])
    # Columns are renumbered so that the sent ones come first, and a row of the triangular part ends in its pivot.
    unsent = code.h[:, code.punctured]
    _, triangle = triangulate(row_lists(unsent.T), row_lists(unsent), wanted)
    decided = [int(code.punctured[column]) for column, _ in triangle]
    order = np.concatenate([columns, np.setdiff1d(code.punctured, decided), decided]).astype(np.int64)
    vectors, deciding = list(map(frozenset, row_lists(code.h[:, order]))), [row for _, row in triangle]
    basis, rows, ones = Basis(last_member, first_pivot=len(columns)), [], 0
    for number in dict.fromkeys([*deciding, *range(len(vectors))]):
        go_on(wanted)
        if rest := basis.add(vectors[number]):
            rows.append(rest)
            limits.require(
                ones := ones + len(rest), limits.MATRIX_ONES, "ones of H with its punctured columns eliminated"
            )
    pivots = [(int(order[last]), set(order[list(row)].tolist())) for last, row in sorted(basis.vectors.items())]
    places = np.fromiter(chain.from_iterable(map(sorted, rows)), np.int64)
    starts = np.cumsum([0, *map(len, rows)])
    h = sparse.csr_array((np.ones(len(places), np.int32), places, starts), shape=(len(rows), len(columns)))
    whole_blocks = not (np.bincount(code.punctured // block) % block).any()
    return SentCode(h, columns, block if whole_blocks else 1, pivots)


def code_warnings(code: Code) -> list[str]:
    """What goes wrong when the code's punctured columns are not sent."""
    unsent, warnings = code.h[:, code.punctured], []
    if len(stuck := stopping_set(unsent)):
        if lost := nullity(unsent):
            warnings.append(
                f"puncturing loses {lost} of the dimension, since some codewords lie wholly in punctured columns;"
                " the figures are those of the code that is sent"
            )
        warnings.append(_no_start(f"{len(stuck)} of the {len(code.punctured)} punctured columns"))
    return warnings


def base_warnings(base: Ints, punctured: Sequence[int]) -> list[str]:
    """What goes wrong in every lifting. Columns that add up to 0 modulo 2 lift to a codeword of whole blocks."""
    columns, warnings = np.unique(np.array(punctured, np.int64)), []
    if len(stuck := stopping_set(base[:, columns])):
        if nullity(sparse.csr_array(base[:, columns] % 2)):
            warnings.append("puncturing loses dimension at every N, since a codeword lies wholly in punctured columns")
        warnings.append(_no_start(f"the punctured columns {columns[stuck].tolist()}"))
    return warnings


def _no_start(columns: str) -> str:
    return f"an iterative decoder has no way to start on {columns}: they are a stopping set, and stay unknown"
