"""A table of words, and what its words mean."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, field
from itertools import chain, pairwise
from typing import NamedTuple

import numpy as np

from tradelift.models import limits
from tradelift.models.arrays import Ints
from tradelift.models.errors import InputError
from tradelift.solver.formats.tables.shifts import Shifts
from tradelift.solver.formats.text import EMPTY, POWER, Line

DVB_GROUP = 360
"""The columns that share one line of a DVB-S2 address table, and about its least number of rows."""


class Row(NamedTuple):
    """The words of a row. A cell that stood in brackets is written `<0&3>`."""

    line: Line
    cells: list[str]
    gap: int = 0
    """The blank lines, comments and rules before it."""

    def numbers(self, count: int) -> list[int]:
        """A row of so many whole numbers."""
        if len(self.cells) != count:
            raise self.line.error(f"expected {count} cells; found {len(self.cells)}")
        return [self.line.whole(word) for word in self.cells]


@dataclass
class Table:
    """A table in whatever notation it came."""

    rows: list[Row]
    heading: list[str] = field(default_factory=list)
    """The words of the line above it, which may name the columns."""
    enclosed: bool = False
    """Brackets or an array hold it, so that no row is a header and no gap a border."""
    lifting: int | None = None
    """The N that the file states."""

    @property
    def shape(self) -> tuple[int, int]:
        """Rows and columns."""
        return len(self.rows), len(self.rows[0].cells)

    def meanings(self, columns: int | None = None) -> dict[str, list[int]]:
        """The numbers of each word that occurs, none for an empty cell. The table must be whole."""
        self._check_rectangle(columns or self.shape[1])
        words = set[str]()
        for row in self.rows:
            words.update(row.cells)
            limits.require(len(words), limits.TABLE_WORDS, "different cells of the table")
        symbolic = any(re.search(r"[xXzDIP][\^_+]|\+[xXzDIP]", word) for word in words)
        meanings: dict[str, list[int]] = {}
        for row in self.rows:
            for word in sorted(set(row.cells).difference(meanings), key=row.cells.index if len(words) < 99 else None):
                meanings[word] = _powers(word, row.line) if symbolic else _numbers(word, row.line)
            if len(meanings) == len(words):
                break
        self._refuse_doubtful(meanings)
        return meanings

    def shifts(self, columns: int | None = None) -> Shifts:
        """The cells as lists of shifts."""
        limits.require(self.shape[0] * self.shape[1], limits.BASE_CELLS, "cells of the table")
        meanings = self.meanings(columns)
        exponents = [list(map(meanings.__getitem__, row.cells)) for row in self.rows]
        return Shifts(exponents, self.lifting, lines=[row.line.number for row in self.rows])

    def entries(self, largest: int, rule: str) -> Ints:
        """The cells as single numbers up to `largest`. A sign for an empty cell is 0."""
        meanings = self.meanings()
        wrong = [
            word
            for word, cell in meanings.items()
            if word.lower() not in EMPTY and (len(cell) != 1 or cell[0] > largest or is_shift_notation(word))
        ]
        if wrong:
            raise self.row_with(wrong[:1]).error(f"{rule}; got {wrong[0][:30]}")
        values = {word: sum(cell) for word, cell in meanings.items()}
        words = chain.from_iterable(row.cells for row in self.rows)
        return np.frombuffer(bytes(map(values.__getitem__, words)), np.uint8).reshape(self.shape).astype(np.int64)

    def row_with(self, words: Iterable[str]) -> Line:
        """The first line that holds one of these words."""
        wanted = set(words)
        return next(row.line for row in self.rows if not wanted.isdisjoint(row.cells))

    def _refuse_doubtful(self, meanings: dict[str, list[int]]) -> None:
        """Words that mean something alone, and may mean something else beside the others."""
        if "-" in meanings and all(b == "1" for row in self.rows for a, b in pairwise([*row.cells, ""]) if a == "-"):
            raise self.row_with(["-"]).error("'- 1' could be one cell or two; write -1 for an empty cell")
        asides = [word for word in meanings if re.fullmatch(r"<\d+>", word)]
        if asides and any(map(str.isdecimal, meanings)) and max(map(len, meanings.values())) == 1:
            raise self.row_with(asides).error("a number in brackets among bare ones may be no cell; write all alike")
        failed = [word for word in meanings if re.fullmatch(r"(?i)nan|null|-?inf\w*", word)]
        if failed and not {"-1", "-1.0"}.isdisjoint(meanings):
            raise self.row_with(failed).error(f"where -1 is the empty cell, {failed[0]!r} may be a value that was lost")

    def _check_rectangle(self, columns: int) -> None:
        for line, cells, _ in self.rows:
            if "" in cells:
                raise line.error(f"field {cells.index('') + 1} is empty; write out an empty cell, as -1 among shifts")
            if len(cells) != columns:
                raise line.error(f"expected {columns} cells; found {len(cells)}{self._why_ragged()}")

    def _why_ragged(self) -> str:
        words = set(chain.from_iterable(row.cells[:20] for row in self.rows[:200]))
        if all(word.isdecimal() and len(word) < 6 for word in words) and max(map(int, words)) >= DVB_GROUP:
            return (
                ". Lines of unequal length like these make a DVB-S2 address table, which is not read, since it"
                " does not give the code's length; use an alist of the code"
            )
        return ""


def rows_of(lines: Iterable[tuple[Line, int]]) -> list[Row]:
    """Split lines, each with its gap, into words, and stop as soon as they are too many."""
    rows, cells, known = list[Row](), 0, dict[str, str]()
    for line, gap in lines:
        words = line.fields()
        cells += len(words)
        limits.require(max(len(words), len(rows) + 1), limits.TABLE_SIDE, f"line {line.number}: rows or columns")
        limits.require(cells, limits.TABLE_CELLS, f"line {line.number}: cells so far")
        if words:
            # Equal words share their memory, as single characters do by themselves.
            shared = len(line.text) > 2 * len(words) and len(known) < limits.TABLE_WORDS
            rows.append(Row(line, list(map(known.setdefault, words, words)) if shared else words, gap))
    if not rows:
        raise InputError("the table is empty")
    return rows


def margin_of(rows: list[Row]) -> int:
    """The blank fields with which every row begins."""
    return min(next((k for k, word in enumerate(row.cells) if word), 0) for row in rows)


def writes_minus_one(rows: list[Row]) -> bool:
    """Whether some cell is −1."""
    return any("-1" in row.cells for row in rows)


def is_shift_notation(word: str) -> bool:
    """Whether the word could not be a weight: −1, a cell in brackets, several shifts, or a power."""
    return word.lower() not in EMPTY and bool(re.search(r"^-0*[1-9]|[<&xXzDIP]|\d\+", word))


def _numbers(word: str, line: Line) -> list[int]:
    inner = word[1:-1] if word[0] + word[-1] == "<>" else word
    if not inner or inner.lower() in EMPTY:
        return []
    parts = re.split(r"&|(?<=\d)\+", inner, maxsplit=limits.TABLE_SIDE)
    if re.fullmatch(r"[^\W\d]\w*", inner):
        raise line.error(f"{inner[:30]!r} is not a whole number; if it marks an empty cell, pass --empty {inner[:30]}")
    cell = [line.whole(part) for part in parts]
    if min(cell) < 0 and cell != [-1]:
        raise line.error(f"the only negative shift is -1, alone in an empty cell; got {min(cell)}")
    if len(cell) > 1 and any(re.fullmatch(r"0\d\d", part) for part in parts[1:]) and len(parts[0]) < 3:
        raise line.error(f"{inner[:30]!r} could be one number with a separator of thousands; write it without")
    return [] if cell == [-1] else _different(cell, line)


def _powers(word: str, line: Line) -> list[int]:
    """Among polynomials and powers of the circulant, 1 and I are shift 0, and 0 is an empty cell."""
    inner, cell = word.removeprefix("<").removesuffix(">"), []
    if inner.lower() in (*EMPTY, "0", "o", "-1"):
        return []
    for term in inner.split("+"):
        if term in ("1", "I"):
            cell.append(0)
        elif power := POWER.fullmatch(term):
            cell.append(int(power[1] or 1))
        else:
            raise line.error(f"among polynomials, {term[:30]!r} is none of 0, 1, x and x^k")
    return _different(cell, line)


def _different(cell: list[int], line: Line) -> list[int]:
    if len(set(cell)) < len(cell):
        raise line.error(f"the shifts {cell[:20]} of one cell repeat")
    return cell
