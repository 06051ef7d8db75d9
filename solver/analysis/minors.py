"""The codeword behind a base's ceiling on the distance: the minors of the block columns that give the ceiling."""

from collections import defaultdict
from collections.abc import Sequence
from functools import reduce
from operator import or_

from tradelift.models.specs.fields import Exponents


def word_of_minors(exponents: Exponents, lifting: int, columns: Sequence[int]) -> list[int]:
    """The columns of its ones, for k + 1 block columns that meet k rows; none if all minors vanish.

    Over GF(2) a minor is a permanent. Polynomials are held as bits, in sums for each set of rows and column left out.
    """
    met = [sum(1 << i for i, row in enumerate(exponents) if row[j]) for j in columns]
    rows = reduce(or_, met, 0)
    sums: dict[tuple[int, int | None], int] = {(0, None): 1}
    for place, column in enumerate(columns):
        passed, onward = rows & ~reduce(or_, met[place + 1 :], 0), defaultdict[tuple[int, int | None], int](int)
        edges = [(1 << i, shift) for i, row in enumerate(exponents) for shift in row[column]]
        for (used, left_out), terms in sums.items():
            if left_out is None:
                onward[used, column] ^= terms
            for row, shift in edges:
                if not used & row:
                    onward[used | row, left_out] ^= (terms | terms << lifting) >> shift & (1 << lifting) - 1
        sums = {key: terms for key, terms in onward.items() if terms and key[0] & passed == passed}
    minors = [(column, terms) for (_, column), terms in sums.items() if column is not None]
    return sorted(column * lifting + k for column, terms in minors for k in range(lifting) if terms >> k & 1)
