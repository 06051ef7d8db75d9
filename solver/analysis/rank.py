"""Rank over GF(2) of a sparse matrix, without ever holding it dense.

The rank is the number of rows less the number of ways to add rows up to 0. A column with one undecided row decides
whether that row is in such a sum. When there is none, a row is set aside as free. What is left is a small dense
system in the free rows.
"""

import random
from collections.abc import Callable, Iterable, Iterator

import numpy as np

from tradelift.models.arrays import Ints, Sparse, row_lists
from tradelift.models.results.common import CodeSize
from tradelift.solver.analysis.elimination import Basis, go_on, triangulate

LANES = 1024
"""How many candidate sums are carried through the matrix at a time."""


def code_size(
    h: Sparse, punctured: Ints | None = None, wanted: Callable[[], bool] = lambda: True, repeats: int = 0
) -> CodeSize:
    """Length and rank of H, and the dimension and rate of the code that is sent without the punctured columns."""
    (rows, length), rank = h.shape, gf2_rank(h, wanted)
    unsent, lost = (0, 0) if punctured is None else (len(punctured), nullity(h[:, punctured], wanted))
    dimension = length - rank - lost
    rate = dimension / (length - unsent + repeats)
    return CodeSize(rows=rows, length=length, rank=rank, dimension=dimension, rate=rate)


def nullity(h: Sparse, wanted: Callable[[], bool] = lambda: True) -> int:
    """The dimension of the words that lie wholly in these columns."""
    return int(h.shape[1] and h.shape[1] - gf2_rank(h, wanted))


def gf2_rank(h: Sparse, wanted: Callable[[], bool] = lambda: True) -> int:
    """The rank of a matrix of zeros and ones. Raises TimeoutError once `wanted` is false."""
    columns = row_lists(h.T)
    free, pivots = triangulate(row_lists(h), columns, wanted)
    pivot_columns = {column for _, column in pivots}
    checks = [rows for column, rows in enumerate(columns) if rows and column not in pivot_columns]
    random.Random(0).shuffle(checks)

    def extend(sums: list[int]) -> list[int]:
        """For each row, a bit for each of these sets of free rows: whether the row is in the sum that it starts."""
        member = [0] * h.shape[0]
        for row, bits in zip(free, _transpose(sums, len(free)), strict=True):
            member[row] = bits
        for row, column in pivots:
            member[row] = _parity(member, columns[column])
        return member

    # Each round keeps the sums that pass a sample of the checks, and drops the checks that all sums pass.
    sums = [1 << place for place in range(len(free))]
    while sums and checks:
        sample = checks[: len(sums) + 64]
        failures: list[int] = []
        few = len(sums) <= LANES
        failing = bytearray([not few]) * len(checks)
        for start in range(0, len(sums), LANES):
            go_on(wanted)
            some = sums[start : start + LANES]
            member = extend(some)
            failures += _transpose([_parity(member, rows) for rows in sample], len(some))
            if few:
                failing = bytearray(bool(_parity(member, rows)) for rows in checks)
        sums = list(_passing(failures, sums, wanted))
        checks = [rows for place, rows in enumerate(checks) if failing[place] and place >= len(sample)]
    return int(h.shape[0]) - len(sums)


def _parity(member: list[int], rows: Iterable[int]) -> int:
    total = 0
    for row in rows:
        total ^= member[row]
    return total


def _transpose(words: list[int], width: int) -> list[int]:
    size = (width + 7) // 8
    packed = np.frombuffer(b"".join(word.to_bytes(size, "little") for word in words), np.uint8).reshape(-1, size)
    turned = np.packbits(np.unpackbits(packed, axis=1, count=width, bitorder="little").T, axis=1, bitorder="little")
    return [int.from_bytes(line.tobytes(), "little") for line in turned]


def _passing(failures: list[int], sums: list[int], wanted: Callable[[], bool]) -> Iterator[int]:
    """A basis of the combinations of the sums in which all failures cancel."""
    width = max(map(int.bit_length, sums), default=0)
    basis = Basis(first_pivot=width)
    for failure, total in zip(failures, sums, strict=True):
        go_on(wanted)
        if (passing := basis.add(failure << width | total)) is not None:
            yield passing
