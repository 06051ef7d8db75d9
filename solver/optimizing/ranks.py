"""What the shifts decide about encoding: the dimension, and whether the parity part is invertible."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

from tradelift.models.arrays import Ints
from tradelift.models.specs.fields import Exponents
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
    """The dimension changes little, or the given table has this fault too."""


@dataclass(frozen=True)
class GivenRanks:
    """Those of the given code at its own N, and of its table at each N that is asked for."""

    table: Table
    own_lifting: int
    ranks: dict[int, Ranks]

    @classmethod
    def of(cls, table: Table, given: Ints, wanted: Callable[[], bool]) -> "GivenRanks":
        """Raises TimeoutError once `wanted` is false, as `losses` does."""
        code = table.spec.code
        assert code is not None
        tables = {code.lifting: code.exponents} | {lifting: table.exponents(given, lifting) for lifting in table.moduli}
        return cls(table, code.lifting, {n: _ranks(table, exponents, n, wanted) for n, exponents in tables.items()})

    def losses(self, shifts: Ints, wanted: Callable[[], bool]) -> list[Loss]:
        """At another N than the given code's own, its dimension is an accident and only the parity part counts."""
        table, own, lost = self.table, self.ranks[self.own_lifting], []
        for lifting in table.moduli:
            old, at = self.ranks[lifting], f" at N = {lifting}" if len(table.moduli) > 1 else ""
            if not (old is own or old.invertible or own.invertible):
                continue
            new = _ranks(table, table.exponents(shifts, lifting), lifting, wanted)
            if old is own and new.dimension != old.dimension:
                slight = abs(new.dimension - old.dimension) <= SLIGHT * old.dimension
                lost.append(Loss(f"the dimension{at} is {new.dimension}, not {old.dimension}", slight))
            if (old.invertible or own.invertible) and not new.invertible:
                lost.append(Loss(f"the parity part{at} is singular", slight=not old.invertible))
        return lost


def _ranks(table: Table, exponents: Exponents, lifting: int, wanted: Callable[[], bool]) -> Ranks:
    code = Code.from_exponents(exponents, lifting, punctured=table.spec.base.punctured)
    rows, length = code.h.shape
    invertible = rows <= length and not nullity(code.h[:, -rows:], wanted)
    rank = rows if invertible else gf2_rank(code.h, wanted)
    return Ranks(length - rank - nullity(code.h[:, code.punctured], wanted), invertible)
