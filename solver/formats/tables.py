"""Tables of numbers: `.qc` files, bare shift tables and base matrices."""

import re
from dataclasses import dataclass, field

from tradelift.models import limits
from tradelift.models.errors import InputError
from tradelift.models.specs.fields import Exponents
from tradelift.solver.formats.text import Line, Text


@dataclass(frozen=True)
class Shifts:
    """An exponent matrix, whose N a file may leave out."""

    exponents: Exponents
    lifting: int | None = None
    punctured: list[int] = field(default_factory=list)


def table_rows(text: Text) -> list[Line]:
    """The rows of a table. Within MATLAB's brackets a semicolon also ends a row."""
    lines = list(text.data_lines())
    if "[" in lines[0].text or (len(lines) == 1 and re.search(r"\d\s+-?\d.*;.*\d\s+-?\d", lines[0].text)):
        lines = [
            Line(line.number, part.strip(" \t,"))
            for line in lines
            for part in re.split(r"[;\]]", re.sub(r"^[^\[]*=|\[|\.\.\.", " ", line.text))
            if part.strip(" \t,")
        ]
    if not lines:
        raise InputError("the table is empty")
    return [Line(line.number, re.sub(r"\s*&\s*", "&", line.text)) for line in lines]


def read_qc(text: Text) -> Shifts:
    """`columns rows N`, the shifts, and perhaps a line that marks each block column 1 for sent or 0 for punctured."""
    header, *lines = table_rows(text)
    if len(sizes := header.numbers()) != 3 or min(sizes) < 1:
        raise header.error(f"expected 'columns rows N'; got {header.text[:40]!r}")
    columns, rows, lifting = sizes
    limits.require_matrix((rows * lifting, columns * lifting), 0, f"line {header.number}: ")
    if len(lines) not in (rows, rows + 1):
        raise header.error(f"the header gives {rows} rows of {columns} cells, and {len(lines)} lines follow")
    sent = [1] * columns
    if len(lines) > rows:
        marks = lines.pop()
        if len(marks.fields()) != columns or set(marks.fields()) not in ({"1"}, {"0", "1"}):
            raise marks.error(
                f"after the header's {rows} rows only a line of {columns} marks may follow, 1 for a sent column"
            )
        sent = marks.numbers()
    return Shifts(shift_cells(lines, columns, lifting), lifting, [j for j, mark in enumerate(sent) if not mark])


def write_qc(exponents: Exponents, lifting: int, punctured: list[int]) -> str:
    """The shifts of a cell are joined by `&`."""
    lines = [f"{len(exponents[0])} {len(exponents)} {lifting}", ""]
    lines += [" ".join("&".join(map(str, cell)) or "-1" for cell in row) for row in exponents]
    if punctured:
        lines += ["", " ".join("0" if column in punctured else "1" for column in range(len(exponents[0])))]
    return "\n".join(lines) + "\n"


def read_shifts(text: Text, lifting: int | None) -> Shifts:
    """A table of shifts with no header."""
    lines = table_rows(text)
    _refuse_blank_cells(lines, "-1")
    return Shifts(shift_cells(lines, len(lines[0].fields()), lifting), lifting)


def _refuse_blank_cells(lines: list[Line], empty: str) -> None:
    """In a table that never writes an empty cell out, two tabs in a row may be one, or may only align."""
    if not any(empty in line.fields() for line in lines):
        indented = all(line.text.startswith("\t") for line in lines)
        for line in lines:
            if re.search(r"\S *\t *\t", line.text) or (line.text.startswith("\t") and not indented):
                raise line.error(f"a cell between tabs is blank; write {empty} there, or use single tabs")


def shift_cells(lines: list[Line], columns: int, lifting: int | None = None) -> Exponents:
    """Rows of shifts, where −1 is an empty cell."""
    limits.require(len(lines) * columns, limits.BASE_CELLS, "cells of the table")
    exponents = []
    for line in lines:
        cells = [[line.whole(shift) for shift in word.split("&")] for word in _fields(line, columns)]
        for cell in cells:
            if min(cell) < 0 and cell != [-1]:
                raise line.error(f"the only negative shift is -1, alone in an empty cell; got {min(cell)}")
            if len({shift % lifting if lifting else shift for shift in cell}) < len(cell):
                raise line.error(f"the shifts {cell} of one cell repeat" + f" modulo N = {lifting}" * bool(lifting))
        exponents.append([[] if cell == [-1] else cell for cell in cells])
    return exponents


def read_base(text: Text) -> list[list[int]]:
    """Rows of weights, perhaps after a header that gives the two sizes in either order, or ProtographLDPC's."""
    lines = [line for line in table_rows(text) if not line.text.lower().startswith("transmitted_bits")]
    layout = lines.pop(1).text.lower().strip(" \t,;") if len(lines) > 2 and lines[1].is_title() else None
    if layout == "sparse":
        return _sparse_base(lines)
    if layout not in (None, "dense"):
        raise InputError(f"line {lines[0].number + 1}: expected numbers, 'dense' or 'sparse'; got {layout[:30]!r}")
    bracketed = "[" in next(text.data_lines()).text
    if not bracketed and len(lines) > 1 and len(sizes := lines[0].numbers()) == 2:
        rows, columns = len(lines) - 1, len(lines[1].fields())
        fits = sorted(sizes) == sorted((rows, columns))
        if columns == 2 and fits and not layout:
            raise lines[0].error("this could be a header or the first row; give the matrix in an instance file")
        if columns != 2 or layout:
            if not fits:
                raise lines[0].error(f"as a header this gives sizes {sizes}, but {rows} rows of {columns} follow")
            lines = lines[1:]
    _refuse_blank_cells(lines, "0")
    columns = len(lines[0].fields())
    limits.require_base((len(lines), columns), 0)
    matrix = [[line.whole(word) for word in _fields(line, columns)] for line in lines]
    for line, row in zip(lines, matrix, strict=True):
        if min(row) < 0 or max(row) > limits.CELL_WEIGHT:
            raise line.error(f"the weights of a base matrix are from 0 to {limits.CELL_WEIGHT}; got {row[:20]}")
    return matrix


def unsent_columns(text: Text, columns: int) -> list[int]:
    """The columns that ProtographLDPC's `transmitted_bits`, which counts from 1, leaves out."""
    for line in text.lines():
        if line.text.lower().startswith("transmitted_bits"):
            sent = {line.whole(word) - 1 for word in line.fields()[1:]}
            if not sent or not sent <= set(range(columns)):
                raise line.error(f"expected some of the columns 1 to {columns}")
            return sorted(set(range(columns)) - sent)
    return []


def _sparse_base(lines: list[Line]) -> list[list[int]]:
    rows, columns = (lines[0].whole(word) for word in _fields(lines[0], 2))
    limits.require_base((rows, columns), 0)
    matrix = [[0] * columns for _ in range(rows)]
    for line in lines[1:]:
        row, column, weight = (line.whole(word) for word in _fields(line, 3))
        if not (0 <= row < rows and 0 <= column < columns) or matrix[row][column]:
            raise line.error(f"the cell ({row}, {column}) is outside the {rows}×{columns} matrix or comes twice")
        matrix[row][column] = weight
    return matrix


def _fields(line: Line, count: int) -> list[str]:
    if len(fields := line.fields()) != count:
        raise line.error(f"expected {count} cells; found {len(fields)}")
    return fields
