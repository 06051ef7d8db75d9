"""The code that is sent: the codewords without their punctured columns."""

import heapq
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import chain

import numpy as np
from scipy import sparse

from tradelift.models import limits
from tradelift.models.arrays import Ints, Sparse, fills_blocks, from_rows, row_lists
from tradelift.models.matrices.peeling import stopping_set
from tradelift.solver.analysis.code import Code
from tradelift.solver.analysis.rank import nullity


@dataclass(frozen=True, eq=False)
class SentCode:
    """A parity-check matrix of the sent code, whose column k is column `columns[k]` of H."""

    h: Sparse
    columns: Ints
    block: int
    """A cyclic shift of each so many columns maps codewords to codewords."""
    pivots: list[tuple[int, set[int]]]
    """Each eliminated column of H, with a sum of rows that holds it and no earlier one."""

    def whole_word(self, ones: list[int]) -> list[int]:
        """The columns of a codeword of H that is sent as the word with these ones."""
        word = set(self.columns[ones].tolist())
        for column, row in reversed(self.pivots):
            if len(row & word) % 2:
                word.add(column)
        return sorted(word)


def sent_code(code: Code, wanted: Callable[[], bool] = lambda: True) -> SentCode:
    """Eliminate the punctured columns, the sparsest rows first. Raises TimeoutError once `wanted` is false.

    The search for the distance needs the rows to stay sparse. That takes choosing each pivot from the rows as they are
    by then, which `elimination.Basis` cannot do.
    """
    columns, block = np.setdiff1d(np.arange(code.h.shape[1]), code.punctured), code.lifting or 1
    if not len(code.punctured):
        return SentCode(code.h, columns, block, [])
    rows = [set(row) for row in row_lists(code.h)]
    holders = dict(zip(code.punctured.tolist(), map(set, row_lists(code.h[:, code.punctured].T)), strict=True))
    punctured, pivots, ones = set(holders), [], code.h.nnz

    def urgency(number: int) -> tuple[int, int, int]:
        return len(rows[number] & punctured), len(rows[number]), number

    queue = sorted(map(urgency, range(len(rows))))
    while queue:
        first = heapq.heappop(queue)
        if not first[0] or first != urgency(number := first[-1]):
            continue
        if not wanted():
            raise TimeoutError
        row, unsent = set(rows[number]), rows[number] & punctured
        pivots.append((pivot := min(unsent), row))
        for other in list(holders[pivot]):
            ones += len(row) - 2 * len(row & rows[other])
            rows[other] ^= row
            for column in unsent:
                holders[column] ^= {other}
            heapq.heappush(queue, urgency(other))
        limits.require(ones, limits.MATRIX_ONES, "ones of H with its punctured columns eliminated")
    places = np.searchsorted(columns, np.fromiter(chain.from_iterable(map(sorted, rows)), np.int64))
    h = from_rows(places, map(len, rows), len(columns))
    return SentCode(h, columns, block if fills_blocks(code.punctured, block) else 1, pivots)


def unrolled(code: Code) -> Code:
    """With a further column for each repeat, and a check that makes it equal to the bit that it repeats."""
    if not (count := len(code.repeated)):
        return code
    copied = from_rows(code.repeated, [1] * count, code.h.shape[1])
    h = sparse.block_array([[code.h, None], [copied, sparse.eye_array(count, dtype=np.int32)]], format="csr")
    return Code(h, code.name, punctured=code.punctured).with_blocks()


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
