"""MacKay's alist: sizes, largest weights, weights, each column's rows and each row's columns, counted from 1."""

from collections.abc import Iterator

import numpy as np
from scipy import sparse

from tradelift.models import limits
from tradelift.models.arrays import Sparse, row_lists
from tradelift.models.errors import InputError
from tradelift.solver.formats.text import Line, Text


def read_alist(text: Text) -> Sparse:
    """Padded or not, with or without the row lists. Whatever follows them is ignored."""
    lines = text.data_lines()
    (columns, rows), line = _take(lines, 2, "sizes")
    if min(rows, columns) < 1:
        raise line.error(f"the sizes must be positive; got {columns} and {rows}")
    limits.require_matrix((rows, columns), 0, f"line {line.number}: ")
    largest, line = _take(lines, 2, "largest weights")
    column_weights, column_line = _take(lines, columns, "column weights")
    row_weights, row_line = _take(lines, rows, "row weights")
    limits.require_matrix((rows, columns), sum(column_weights), f"line {column_line.number}: ")
    if min(column_weights + row_weights) < 0 or sum(column_weights) != sum(row_weights):
        raise row_line.error(
            f"the row weights add up to {sum(row_weights)} and the column weights to {sum(column_weights)}"
        )
    if max(column_weights) > largest[0] or max(row_weights) > largest[1]:
        raise line.error(
            f"the largest weights are {max(column_weights)} and {max(row_weights)}, not {largest[0]} and {largest[1]}"
        )

    lists = (line for line in lines if line.text.strip(' \t,;"0') and not line.is_title())
    entries: list[int] = []
    for column, weight in enumerate(column_weights):
        if weight:
            entries += _entries(next(lists, None), f"column {column + 1}", weight, rows)
    ones = np.ones(len(entries), np.int32)
    h = sparse.csc_array(
        (ones, np.array(entries, np.int32) - 1, np.cumsum([0, *column_weights])), (rows, columns)
    ).tocsr()
    if len(wrong := np.flatnonzero(np.diff(h.indptr) != row_weights)):
        raise row_line.error(
            f"row {wrong[0] + 1} has weight {row_weights[wrong[0]]}, which the column lists contradict"
        )
    for place, row in enumerate(np.flatnonzero(row_weights).tolist()):
        listed = next(lists, None)
        if listed is None and not place:
            break
        found = _entries(listed, f"row {row + 1}", row_weights[row], columns)
        if listed is not None and sorted(found) != sorted((h.indices[h.indptr[row] : h.indptr[row + 1]] + 1).tolist()):
            raise listed.error(f"the list of row {row + 1} contradicts the column lists")
    return h


def write_alist(h: Sparse) -> str:
    """Zero-padded and without comments, as the strictest readers need it."""
    sides = row_lists(h.T), row_lists(h)
    widths = [max(map(len, side)) for side in sides]
    limits.require(
        len(sides[0]) * widths[0] + len(sides[1]) * widths[1], limits.FILE_BYTES // 2, "padded alist entries"
    )
    table = [[len(side) for side in sides], widths, *([len(ones) for ones in side] for side in sides)]
    for side, width in zip(sides, widths, strict=True):
        table += [[one + 1 for one in ones] + [0] * (width - len(ones)) for ones in side]
    return "".join(" ".join(map(str, numbers)) + "\n" for numbers in table)


def _take(lines: Iterator[Line], count: int, what: str) -> tuple[list[int], Line]:
    """So many numbers, which may be wrapped over several lines."""
    numbers: list[int] = []
    first = None
    for line in lines:
        first = first or line
        numbers += line.numbers()
        if len(numbers) > count:
            raise first.error(f"expected {count} {what}; found {len(first.numbers())}")
        if len(numbers) == count:
            return numbers, first
    raise first.error(f"the file ends within the {what}") if first else InputError(f"the file ends before the {what}")


def _entries(line: Line | None, owner: str, weight: int, size: int) -> list[int]:
    if line is None:
        raise InputError(f"the file ends before the list of {owner}")
    entries = [number for number in line.numbers() if number]
    if len(entries) != weight:
        raise line.error(f"{owner} has weight {weight} but lists {len(entries)} entries (they count from 1)")
    if min(entries) < 1 or max(entries) > size or len(set(entries)) < weight:
        raise line.error(f"{owner} must list different numbers from 1 to {size}; got {entries[:20]}")
    return entries
