"""What the shifts decide about encoding: the dimension, and whether the parity part is invertible."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

from tradelift.models.arrays import Ints
from tradelift.solver.analysis.code import Code
from tradelift.solver.analysis.rank import gf2_rank, nullity
from tradelift.solver.optimizing.table import Table

SLIGHT = 0.01
"""A dimension that changes by at most this share moves Eb/N0 by under 0.05 dB."""


class Ranks(NamedTuple):
    """Of a code at one N."""

    dimension: int
    invertible: bool
    """Whether the parity part is: the last columns, as many as H has rows."""


class Loss(NamedTuple):
    """Something that a new code does not keep of the given one."""

    words: str
    slight: bool


@dataclass(frozen=True)
class GivenRanks:
    """Those of the given code, at each N of the table."""

    table: Table
    ranks: list[Ranks]

    @classmethod
    def of(cls, table: Table, given: Ints, wanted: Callable[[], bool]) -> "GivenRanks":
        """Raises TimeoutError once `wanted` is false, as `losses` does."""
        return cls(table, [_ranks(table, given, lifting, wanted) for lifting in table.moduli])

    def losses(self, shifts: Ints, wanted: Callable[[], bool]) -> list[Loss]:
        """At another N than the given code's own, its dimension is an accident and only the parity part counts."""
        table, lost = self.table, []
        for lifting, old in zip(table.moduli, self.ranks, strict=True):
            own = table.spec.code is not None and table.spec.code.lifting == lifting
            if not (own or old.invertible):
                continue
            new, at = _ranks(table, shifts, lifting, wanted), f" at N = {lifting}" if len(table.moduli) > 1 else ""
            if new.dimension != old.dimension:
                slight = abs(new.dimension - old.dimension) <= SLIGHT * old.dimension
                lost.append(Loss(f"the dimension{at} is {new.dimension}, not {old.dimension}", slight))
            if old.invertible and not new.invertible:
                lost.append(Loss(f"the parity part{at} is singular", slight=False))
        return lost


def _ranks(table: Table, shifts: Ints, lifting: int, wanted: Callable[[], bool]) -> Ranks:
    code = Code.from_exponents(table.exponents(shifts, lifting), lifting, punctured=table.spec.base.punctured)
    rows, length = code.h.shape
    invertible = rows <= length and not nullity(code.h[:, -rows:], wanted)
    rank = rows if invertible else gf2_rank(code.h, wanted)
    return Ranks(length - rank - nullity(code.h[:, code.punctured], wanted), invertible)
