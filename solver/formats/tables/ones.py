"""Tables that list the ones of H: the columns of each check on a line, or the row and column of each one."""

from itertools import pairwise

import numpy as np
from scipy import sparse

from tradelift.models import limits
from tradelift.models.arrays import Sparse
from tradelift.models.errors import InputError
from tradelift.solver.formats.tables.table import Row, Table
from tradelift.solver.formats.text import NUMBER, Remarks

FEWEST_LISTS = 3


def looks_like_lists(table: Table, lifting: int | None) -> bool:
    """Whether its rows name every column of some H, none twice, and it is unlike a table of shifts for this N."""
    height, lengths = len(table.rows), {len(row.cells) for row in table.rows}
    if height < FEWEST_LISTS or not all(map(NUMBER.fullmatch, {word for row in table.rows for word in row.cells})):
        return False
    try:
        lists, _ = _lists(table.rows)
    except InputError:
        return False
    named, rising = set().union(*lists), all(a < b for columns in lists for a, b in pairwise(columns))
    if len(named) <= max(*lengths, 4) or max(named) + 1 != len(named) or len(named) <= (lifting or 0):
        return False
    has_signs = any("-1" in row.cells for row in table.rows)
    return height > max(lengths) or (not has_signs and (rising or len(lengths) > 1))


def read_lists(table: Table, remarks: Remarks) -> Sparse:
    """A row of H for each line."""
    lists, origin = _lists(table.rows)
    remarks.notes.append(f"columns count from {origin}")
    if origin and any("0" in row.cells for row in table.rows):
        remarks.notes.append("zeros pad the short rows")
        if any(a > b for columns in lists for a, b in pairwise(columns)):
            remarks.warnings.append("0 stands only at the end of rows, so it is read as padding and not as a column")
    return _matrix([(i, j) for i, columns in enumerate(lists) for j in columns], remarks)


def read_pairs(table: Table, remarks: Remarks) -> Sparse:
    """Row and column on each line, and perhaps a 1. Places count from 0, unless neither a row nor a column is 0."""
    places: dict[tuple[int, int], None] = {}
    for row in table.rows:
        i, j, *value = row.numbers(3 if table.shape[1] == 3 else 2)
        if min(i, j) < 0 or value not in ([], [1]) or (i, j) in places:
            raise row.line.error("a place is negative, comes twice, or has another value than 1")
        places[i, j] = None
    origin = int(all(i and j for i, j in places))
    remarks.notes.append(f"rows and columns count from {origin}")
    return _matrix([(i - origin, j - origin) for i, j in places], remarks)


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
        remarks.warnings.append("some row or column of H has no 1; a line of sizes would have been read as data")
    return sparse.csr_array((np.ones(len(places), np.int32), (rows, columns)), shape=shape)
