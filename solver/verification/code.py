"""Checks a code before it is shown. It looks at the finished matrix or its exponents, and at nothing else."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager

import numpy as np
from scipy import sparse

from tradelift.models.arrays import Sparse
from tradelift.models.errors import WrongCode
from tradelift.models.specs.fields import Exponents
from tradelift.models.specs.instance import Pin
from tradelift.solver.analysis.cycles import TannerGraph
from tradelift.solver.analysis.lift import lift
from tradelift.solver.verification.circulants import short_girth

WIDE = 100_000
"""With more ones than this, building H takes longer than following the exponents."""


def require(holds: object, otherwise: str) -> None:
    if not holds:
        raise WrongCode(otherwise)


@contextmanager
def refusing_malformed() -> Iterator[None]:
    """The keys of a stored result may not fit each other, and then no matrix can be built from them."""
    try:
        yield
    except (IndexError, OverflowError, ValueError) as error:
        raise WrongCode(str(error)) from None


def verify_girth(h: Sparse, girth: int, lifting: int = 1) -> int | None:
    """The measured girth, which must be at least the one given."""
    measured = TannerGraph(h, lifting).girth
    if measured is not None and measured < girth:
        raise WrongCode(f"its girth is {measured}, not {girth}")
    return measured


def verify_code(
    exponents: Exponents,
    lifting: int,
    base: list[list[int]],
    girth: int,
    pins: Sequence[Pin] = (),
    tied_moves: list[list[int]] | None = None,
) -> int | None:
    """The measured girth of a code that fits its base, its pins and its ties, and reaches the girth."""
    if [[len(cell) for cell in row] for row in exponents] != base:
        raise WrongCode("its exponents do not fit the base matrix")
    for cell in (cell for row in exponents for cell in row if cell):
        if len(set(cell)) != len(cell) or min(cell) < 0 or max(cell) >= lifting:
            raise WrongCode(f"the cell {cell} does not hold distinct shifts below N = {lifting}")
    for pin in pins:
        if not set(pin.shifts) <= set(exponents[pin.row][pin.column]):
            raise WrongCode(f"cell ({pin.row}, {pin.column}) lacks its pinned shifts")
    for copy, move in enumerate(tied_moves or []):
        width = len(base[0]) // len(tied_moves or [])
        for row, moved in enumerate(move):
            if exponents[moved][copy * width : (copy + 1) * width] != exponents[row][:width]:
                raise WrongCode(f"copy {copy} is not tied to the first")
    if sum(map(sum, base)) * lifting > WIDE and (measured := short_girth(exponents, lifting)):
        if measured < girth:
            raise WrongCode(f"its girth is {measured}, not {girth}")
        return measured
    return verify_girth(lift(exponents, lifting), girth, lifting)


def verify_packing(h: Sparse, moves: list[list[int]]) -> Sparse:
    """P, which must consist of copies of H with permuted rows, no two rows meeting in two columns."""
    rows, ones = list(range(h.shape[0])), h.tocoo()
    if not moves or moves[0] != rows or any(sorted(move) != rows for move in moves):
        raise WrongCode("its copies are not H followed by row permutations of H")
    p = sparse.hstack([sparse.csr_array((ones.data, (np.take(move, ones.row), ones.col)), h.shape) for move in moves])
    verify_girth(p, 6)
    return p
