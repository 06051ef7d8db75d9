"""A finished code, wherever it came from."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from itertools import compress
from typing import NamedTuple, Self, TypeVar

import numpy as np

from tradelift.models import limits
from tradelift.models.arrays import Ints, Sparse, fills_blocks, runs
from tradelift.models.errors import InputError
from tradelift.models.notebook import html_shifts
from tradelift.models.results.common import CodeSize, LiftedResult, Result
from tradelift.models.specs.fields import Exponents
from tradelift.solver.analysis.lift import lift
from tradelift.solver.analysis.rank import code_size
from tradelift.solver.runtime.budget import Budget

Lifted = TypeVar("Lifted", bound=LiftedResult)

RANK_SECONDS, RANK_SECONDS_AFTER_CTRL_C = 3.0, 0.3
"""How long the rank of a code may still take once its search has been ended."""
ONES_A_SECOND = 1_000_000
"""No rank is found faster than this, so a larger matrix is not even built."""


def _no_columns() -> Ints:
    return np.zeros(0, np.int64)


class Mother(NamedTuple):
    """The code that another is cut from, with every bit sent once. Its columns in neither array are omitted."""

    code: "Code"
    kept: Ints
    """Its column for each column of the other's H."""
    shortened: Ints


@dataclass(frozen=True, eq=False)
class Code:
    """A parity-check matrix `h` (a SciPy CSR array), with its exponent matrix if it is quasi-cyclic."""

    h: Sparse
    name: str = "code"
    lifting: int | None = None
    exponents: Exponents | None = None
    punctured: Ints = field(default_factory=_no_columns)
    """The columns that are not sent."""
    shortened: int = 0
    """How many bits are known to be 0. Their columns are no longer in `h`."""
    repeated: Ints = field(default_factory=_no_columns, kw_only=True)
    """The columns that are sent again after all others, once for each time that they are listed."""
    _origin: tuple[Sparse, Mother] | None = field(default=None, kw_only=True, repr=False)
    """The H that was cut, with its mother. It says nothing of another H that `replace` has put in its place."""

    @classmethod
    def from_exponents(
        cls, exponents: Exponents, lifting: int, name: str = "code", punctured: Sequence[int] = ()
    ) -> Self:
        """The quasi-cyclic code with these shifts, which are reduced modulo N, and these punctured block columns."""
        if not set(punctured) < set(range(len(exponents[0]))):
            raise InputError(
                f"the punctured block columns {list(punctured)} must be some of the {len(exponents[0])}, not all"
            )
        if not 1 <= lifting <= limits.MATRIX_SIDE:
            raise InputError(f"N must be from 1 to {limits.MATRIX_SIDE:,}; got {lifting}")
        reduced = [[sorted(shift % lifting for shift in cell) for cell in row] for row in exponents]
        for i, row in enumerate(reduced):
            for j, cell in enumerate(row):
                if len(cell) > 1 and len(set(cell)) < len(cell):
                    raise InputError(f"cell ({i}, {j}): the shifts {exponents[i][j]} repeat modulo N = {lifting}")
        h = lift(reduced, lifting)
        unsent = np.flatnonzero(np.isin(np.arange(len(reduced[0])), punctured).repeat(lifting))
        return cls(h, name, lifting, reduced, unsent)

    @classmethod
    def from_result(cls, result: Result) -> Self:
        """The code that a result holds, checked against its spec."""
        # The tasks build on this class, so this is the one import against the flow.
        from tradelift.solver.tasks.stored import code_of

        return cls(**vars(code_of(result)))

    def with_blocks(self, lifting: int | None = None) -> "Code":
        """The same code as an exponent matrix, with circulant blocks of this size or of the largest that fits."""
        if self.exponents is not None and lifting in (None, self.lifting):
            return self
        common = int(np.gcd.reduce([*self.h.shape, self.h.nnz]))
        ones = self.h.tocoo()
        for size in [lifting] if lifting else (size for size in range(common, 0, -1) if common % size == 0):
            rows, columns = self.h.shape[0] // size, self.h.shape[1] // size
            if common % size or rows * columns > limits.BASE_CELLS or not _begins_circulant(self.h, size):
                continue
            cells = (ones.row // size).astype(np.int64) * columns + ones.col // size
            edges, counts = np.unique(cells * size + (ones.col - ones.row) % size, return_counts=True)
            if (counts == size).all():
                exponents: Exponents = [[[] for _ in range(columns)] for _ in range(rows)]
                for cell, shift in zip(*(part.tolist() for part in np.divmod(edges, size)), strict=True):
                    exponents[cell // columns][cell % columns].append(shift)
                return replace(self, lifting=size, exponents=exponents)
        if lifting is not None:
            raise InputError(f"the matrix does not consist of circulant blocks of size N = {lifting}")
        return self

    def shorten(self, columns: Sequence[int]) -> "Code":
        """The code whose bits in these columns of H are known to be 0. The other columns move up."""
        shortened = np.flatnonzero(np.isin(np.arange(self.h.shape[1]), columns))
        code = without_columns(self, shortened, _no_columns(), np.arange(self.h.shape[0]))
        # Without whole block columns, a table is simply a smaller table.
        is_table = not has_mother(self) and fills_blocks(shortened, self.with_blocks().lifting or 1)
        return replace(code, _origin=None) if is_table else code

    @property
    def sent_length(self) -> int:
        """The bits of a word that is sent."""
        return int(self.h.shape[1]) - len(self.punctured) + len(self.repeated)

    def _repr_html_(self) -> str:
        whole, (rows, columns) = mother_of(self).code, self.h.shape
        caption = f"{self.name}: H is {rows}×{columns}, and {self.sent_length} bits are sent"
        if whole.lifting is not None:
            caption += f". The shifts{' of its mother code' if has_mother(self) else ''}, for N = {whole.lifting}:"
        return html_shifts(caption, whole.exponents)

    def punctured_blocks(self) -> list[int]:
        """The block columns that are not sent."""
        blocks, counts = np.unique(self.punctured // (self.lifting or 1), return_counts=True)
        if (counts != (self.lifting or 1)).any():
            raise InputError("the punctured bits do not fill whole block columns; .json, .npz and .mat can hold them")
        return list(blocks.tolist())


def _begins_circulant(h: Sparse, size: int) -> bool:
    """Whether the second row is the first, shifted within blocks of this size. It rules most sizes out at once."""
    if size == 1:
        return True
    first, second = (h.indices[h.indptr[row] : h.indptr[row + 1]] for row in (0, 1))
    return np.array_equal(np.sort(first // size * size + (first + 1) % size), np.sort(second))


def mother_of(code: Code) -> Mother:
    """A code that has lost no column has itself for its mother."""
    if code._origin is not None and code._origin[0] is code.h:
        return code._origin[1]
    return Mother(Code(code.h, code.name, code.lifting, code.exponents), np.arange(code.h.shape[1]), _no_columns())


def has_mother(code: Code) -> bool:
    """Whether it was cut from another matrix."""
    return mother_of(code).code.h is not code.h


def without_columns(code: Code, shortened: Ints, omitted: Ints, checks: Ints) -> Code:
    """The code without the bits that are known to be 0 and those that are omitted, and with only these rows."""
    kept = np.isin(np.arange(code.h.shape[1]), np.append(shortened, omitted), invert=True)
    for fate, columns in (("punctured", code.punctured), ("repeated", code.repeated), ("omitted", omitted)):
        if len(both := np.intersect1d(columns, shortened)):
            raise InputError(f"column {both[0]} of H is both {fate} and shortened")
    if kept.sum() == kept[code.punctured].sum():
        raise InputError("every column is punctured or shortened, so nothing would be sent")
    places, (whole, origins, known) = np.cumsum(kept) - 1, mother_of(code)
    h = code.h[checks][:, np.flatnonzero(kept)]
    cut = Code(
        h,
        code.name,
        punctured=places[code.punctured[kept[code.punctured]]],
        shortened=code.shortened + len(shortened),
        repeated=places[code.repeated],
        _origin=(h, Mother(whole, origins[kept], np.union1d(known, origins[shortened]))),
    )
    blocks = [marks.reshape(-1, code.lifting or 1) for marks in (np.isin(np.arange(code.h.shape[0]), checks), kept)]
    if code.exponents is None or any((marks != marks[:, :1]).any() for marks in blocks):
        return cut
    exponents = [list(compress(row, blocks[1][:, 0])) for row in compress(code.exponents, blocks[0][:, 0])]
    return replace(cut, lifting=code.lifting, exponents=exponents)


def size_of(code: Code, wanted: Callable[[], bool] = lambda: True) -> CodeSize:
    """Its rank, and the dimension and rate of what is sent. Raises TimeoutError once `wanted` is false."""
    return code_size(code.h, code.punctured, wanted, len(code.repeated))


def in_rounds(columns: Ints) -> Ints:
    """The order of repeated bits: each round sends those that are still due, from first to last."""
    different, counts = np.unique(columns, return_counts=True)
    return np.repeat(different, counts)[runs(np.zeros_like(counts), counts).argsort(kind="stable")]


def sent_order(code: Code) -> Ints:
    """The column of H for each bit that is sent."""
    return np.append(np.flatnonzero(sent_columns(code)), in_rounds(code.repeated))


def times_sent(code: Code) -> Ints:
    """For each column of H."""
    return np.bincount(sent_order(code), minlength=code.h.shape[1])


def sent_columns(code: Code) -> np.ndarray:
    """For each column of H, whether it is sent."""
    return np.isin(np.arange(code.h.shape[1]), code.punctured, invert=True)


def lifted_code(result: LiftedResult) -> Code:
    """The code of a result that holds one, with its punctured columns. It is not verified here."""
    return Code.from_exponents(result.exponents or [], result.lifting or 1, punctured=result.base_spec().punctured)


def with_size(result: Lifted, seconds: float = math.inf) -> Lifted:
    """With the code's length, rank and rate, unless they would take longer than this."""
    ones = sum(map(sum, result.base)) * (result.lifting or 0)
    if not result.holds_code or result.code is not None or ones > ONES_A_SECOND * seconds:
        return result
    budget, code = Budget.apart(seconds), lifted_code(result)
    try:
        return result.model_copy(update={"code": size_of(code, budget.running)})
    except TimeoutError:
        return result
