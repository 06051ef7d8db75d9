"""Tables that list the ones of H: the columns of each check on a line, or the row and column of each one."""

from itertools import pairwise

import numpy as np
from scipy import sparse

from tradelift.models import limits
from tradelift.models.arrays import Sparse
from tradelift.models.errors import InputError
from tradelift.solver.formats.tables.labels import counts_up
from tradelift.solver.formats.tables.table import Row, Table, writes_minus_one
from tradelift.solver.formats.text import Remarks

FEWEST_LISTS = 3


def looks_like_lists(table: Table, lifting: int | None) -> bool:
    """Whether its rows name every column of some H, none twice, and it is unlike a table of shifts for this N."""
    height, lengths = len(table.rows), {len(row.cells) for row in table.rows}
    if height < FEWEST_LISTS:
        return False
    try:
        # Most tables repeat an entry at once, which saves reading all of a large one.
        _lists(table.rows[:FEWEST_LISTS])
        lists, _ = _lists(table.rows)
    except InputError:
        return False
    named, rising = set().union(*lists), all(a < b for columns in lists for a, b in pairwise(columns))
    if len(named) <= max(*lengths, 4) or max(named) + 1 != len(named) or len(named) <= (lifting or 0):
        return False
    return height > max(lengths) or (not writes_minus_one(table.rows) and (rising or len(lengths) > 1))


def read_lists(table: Table, remarks: Remarks) -> Sparse:
    """A row of H for each line, which may begin with its weight."""
    rows = table.rows
    if len(rows) >= FEWEST_LISTS and _begin_with_weights(rows[1:]):
        remarks.warnings.append("the first number of each line is read as its weight, and not as a column")
        rows = [
            row._replace(cells=row.cells[1:]) if k or _begin_with_weights([row]) else row for k, row in enumerate(rows)
        ]
    if len(rows) > 1 and len(rows[0].cells) == 2:
        lists, _ = _lists(rows[1:])
        rows = _without_sizes(rows, (len(lists), max(map(max, filter(None, lists))) + 1), remarks)
    lists, origin = _lists(rows)
    remarks.notes.append(f"columns count from {origin}")
    if origin and any("0" in row.cells for row in rows):
        remarks.notes.append("zeros pad the short rows")
        if any(a > b for columns in lists for a, b in pairwise(columns)):
            remarks.warnings.append("0 stands only at the end of rows, so it is read as padding and not as a column")
    for what, words in ("the first line", rows[0].cells), ("the first column", [row.cells[0] for row in rows]):
        if len(words) >= FEWEST_LISTS and counts_up(words):
            remarks.warnings.append(f"{what} counts up, and so may be labels, but is read as columns of H")
    return _matrix([(i, j) for i, columns in enumerate(lists) for j in columns], remarks)


def read_pairs(table: Table, remarks: Remarks) -> Sparse:
    """Row and column on each line, and perhaps a 1. Places count from 0, unless neither a row nor a column is 0."""
    rows, places = table.rows, dict[tuple[int, int], None]()
    if len(rows) > 2:
        below = np.array([row.numbers(len(rows[1].cells))[:2] for row in rows[1:]])
        rows = _without_sizes(rows, tuple(below.max(axis=0) + (not below.all())), remarks)
    for row in rows:
        i, j, *value = row.numbers(3 if len(rows[0].cells) == 3 else 2)
        if min(i, j) < 0 or value not in ([], [1]) or (i, j) in places:
            raise row.line.error("a place is negative, comes twice, or has another value than 1")
        places[i, j] = None
    origin = int(all(i and j for i, j in places))
    remarks.notes.append(f"rows and columns count from {origin}")
    return _matrix([(i - origin, j - origin) for i, j in places], remarks)


def _begin_with_weights(rows: list[Row]) -> bool:
    """Whether each first number counts the others, with or without trailing zeros."""
    lists = (row.numbers(len(row.cells)) for row in rows)
    return all(weight in (len(rest), len(_without_trailing(rest, 0))) for weight, *rest in lists)


def _without_sizes(rows: list[Row], shape: tuple[int, ...], remarks: Remarks) -> list[Row]:
    """Without a first line that gives this shape of the others, in either order."""
    if sorted(rows[0].numbers(len(rows[0].cells))[:2]) != sorted(shape):
        return rows
    remarks.warnings.append(f"line {rows[0].line.number} is read as the sizes of H, and not as ones")
    return rows[1:]


def _lists(rows: list[Row]) -> tuple[list[list[int]], int]:
    """The columns of each row from 0, and the file's first column. −1 pads, and so does 0 where it is always last."""
    lists = [row.numbers(len(row.cells)) for row in rows]
    padding = -1 if any(-1 in numbers for numbers in lists) else 0
    bare = [_without_trailing(numbers, padding) for numbers in lists]
    origin = int(all(0 not in numbers for numbers in bare))
    lists = bare if origin or padding else lists
    for row, numbers in zip(rows, lists, strict=True):
        if min(numbers, default=0) < 0 or len(set(numbers)) < len(numbers):
            raise row.line.error("a column is negative or comes twice; only -1, or 0 where columns count from 1, pads")
    if not any(lists):
        raise rows[0].line.error("no row lists a column")
    return [[number - origin for number in numbers] for numbers in lists], origin


def _without_trailing(numbers: list[int], padding: int) -> list[int]:
    end = len(numbers)
    while end and numbers[end - 1] == padding:
        end -= 1
    return numbers[:end]


def _matrix(places: list[tuple[int, int]], remarks: Remarks) -> Sparse:
    rows, columns = np.array(places, np.int64).T
    shape = int(rows.max()) + 1, int(columns.max()) + 1
    limits.require_matrix(shape, len(places))
    if len(set(rows.tolist())) < shape[0] or len(set(columns.tolist())) < shape[1]:
        remarks.warnings.append("some row or column of H has no 1")
    return sparse.csr_array((np.ones(len(places), np.int32), (rows, columns)), shape=shape)
