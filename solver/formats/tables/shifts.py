"""An exponent matrix as a file has it, and the conventions that turn it into ours."""

from dataclasses import dataclass, field, replace
from itertools import chain

import numpy as np

from tradelift.models.errors import InputError
from tradelift.models.specs.cut import Cut
from tradelift.models.specs.fields import Exponents
from tradelift.solver.analysis.base_graphs import GRAPHS_5G, SETS_5G, SIZES_5G, set_of
from tradelift.solver.formats.options import Reading
from tradelift.solver.formats.text import Remarks


def other_sets(liftings: list[int]) -> list[str]:
    """A warning if the shifts for the largest of these N are not 5G's at all the others."""
    taken = set_of(largest := max(liftings, default=SETS_5G[0]))
    if not (others := sorted(n for n in set(liftings) - {largest} if n not in SIZES_5G or set_of(n) != taken)):
        return []
    return [
        f"shift set {taken}, that of N = {largest}, is taken for every N;"
        f" at N = {', '.join(map(str, others))} the code before is therefore not 5G's"
    ]


def turned(exponents: Exponents, lifting: int) -> Exponents:
    """The table of the same H for shifts that go the other way."""
    return [[sorted(-shift % lifting for shift in cell) for cell in row] for row in exponents]


@dataclass(frozen=True)
class Shifts:
    """An exponent matrix, whose N a file may leave out."""

    exponents: Exponents
    lifting: int | None = None
    punctured: list[int] = field(default_factory=list)
    lines: list[int] = field(default_factory=list)
    """The line of each row, where it has one."""
    has_sets: bool = False
    """Whether the file has other shifts for the other sets of 5G."""
    cut: Cut | None = None
    has_direction: bool = False
    """Whether the file says which way it shifts. Then these shifts go to the right."""

    def all(self) -> list[int]:
        """Every shift."""
        return list(chain.from_iterable(chain.from_iterable(self.exponents)))

    def _place(self, row: int) -> str:
        return f"line {self.lines[row]}" if self.lines else f"row {row}"

    def from_zero(self, reading: Reading, remarks: Remarks) -> "Shifts":
        """With shifts that count from 0, and rows and columns as the options say."""
        exponents, lines, shifts = self.exponents, self.lines, self.all()
        has_empty = any([] in row for row in exponents)
        if reading.shifts_from:
            for i, row in enumerate(exponents):
                if any(0 in cell and (has_empty or len(cell) > 1) for cell in row):
                    raise InputError(f"{self._place(i)}: this 0 is a shift, so the table does not count from 1")
            exponents = [[[shift - 1 for shift in cell if shift] for cell in row] for row in exponents]
            remarks.notes.append("0 is an empty cell and shifts count from 1")
        elif (
            not (has_empty or self.has_direction)
            and reading.empty is None
            and len(shifts) == len(exponents) * len(exponents[0])
            and self._has_odd_zeros(reading)
        ):
            remarks.warnings.append("if 0 is an empty cell here and shifts count from 1, pass --shifts-from 1")
        if reading.transpose:
            exponents, lines = [list(column) for column in zip(*exponents, strict=True)], []
        return replace(self, exponents=exponents, lines=lines)

    def _has_odd_zeros(self, reading: Reading) -> bool:
        """Whether 0 stands beside N, or comes twice as often as other shifts, outside a row or column of zeros."""
        table = np.array(self.exponents)[:, :, 0]
        free = table[np.ix_(table.any(axis=1), table.any(axis=0))]
        zeros, largest = int(np.count_nonzero(free == 0)), int(table.max())
        frequent = zeros > 2 and zeros * (largest + 1) >= 2 * free.size
        return bool(zeros) and (frequent or largest == (self.lifting or reading.lifting))

    def at(self, lifting: int, scale_from: int | None, remarks: Remarks) -> Exponents:
        """The shifts for this N: scaled as 802.16e does it, or else left to be reduced modulo N."""
        exponents, shifts = self.exponents, self.all()
        largest, is_5g = max(shifts, default=0), (len(exponents), len(exponents[0])) in GRAPHS_5G
        if scale_from is not None:
            if largest >= scale_from:
                raise InputError(f"--scale-from: the shift {largest} is too large for a table of N = {scale_from}")
            exponents = [[[shift * lifting // scale_from for shift in cell] for cell in row] for row in exponents]
            remarks.notes.append(f"the shifts are scaled from N = {scale_from}")
        elif largest >= lifting:
            hint = "; if the table is for another N, as those of 802.16e are for 96, pass --scale-from"
            count = sum(shift >= lifting for shift in shifts)
            if count == shifts.count(largest):
                hint = f"; if {largest} marks an empty cell, pass --empty {largest}"
            reduced = f"{count} shifts, up to {largest}, are reduced modulo N = {lifting}"
            if is_5g and lifting in SIZES_5G:
                remarks.notes.append(f"{reduced}, as in 5G")
            else:
                remarks.warnings.append(reduced + hint if largest > lifting else reduced)
        if is_5g and lifting not in SIZES_5G:
            remarks.warnings.append(f"the table has the shape of a 5G base graph, and 5G has no N = {lifting}")
        for i, row in enumerate(exponents):
            for cell in row:
                if len(cell) > 1 and len({shift % lifting for shift in cell}) < len(cell):
                    raise InputError(f"{self._place(i)}: the shifts {cell} of one cell repeat modulo N = {lifting}")
        return exponents
