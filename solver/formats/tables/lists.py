"""Tables that list their cells: as row, column and shift, or as the compressed columns of `.qccsc.json`."""

import re
from collections.abc import Iterable, Mapping
from itertools import pairwise
from typing import Any

from tradelift.models import limits
from tradelift.models.errors import InputError
from tradelift.models.specs.fields import Exponents
from tradelift.solver.formats.tables.shifts import Shifts
from tradelift.solver.formats.tables.table import Table
from tradelift.solver.formats.text import Remarks

TRIPLE_NAMES = (r"i|r|.*row.*|check.*", r"j|c|.*col.*|var.*", r"s|.*(?:shift|exponent|offset|power|rotation).*")


def triple_order(table: Table) -> list[int] | None:
    """The places of row, column and shift, if the heading names them."""
    names = table.heading if table.shape[1] == len(table.heading) == 3 else []
    order = [[k for k, name in enumerate(names) if re.fullmatch(kind, name.lower())] for kind in TRIPLE_NAMES]
    return list(places) if sorted(places := sum(order, list[int]())) == [0, 1, 2] and all(order) else None


def begins_with_places(table: Table) -> bool:
    """Whether the first two columns of a tall table could be places: they are sorted, or differ and leave no gap."""
    rows, columns = table.shape
    if not 2 <= columns < rows or rows < 4:
        return False
    if not all(
        len(row.cells) == columns and all(w.isdecimal() and len(w) < 9 for w in row.cells) for row in table.rows
    ):
        return False
    # A line of sizes may come first.
    places = [(int(row.cells[0]), int(row.cells[1])) for row in table.rows[rows > 5 :]]
    different = len(set(places))
    is_sorted = different > 4 and places == sorted(places)
    signs = leave_no_gap(places) and different == len(places), is_sorted
    return any(signs) if columns < 4 else all(signs)


def leave_no_gap(places: Iterable[tuple[int, int]]) -> bool:
    """Whether their rows and their columns run on from 0 or 1, and some of each repeat."""
    sides = zip(*places, strict=True)
    return all(min(side) < 2 and max(side) - min(side) < len(set(side)) < len(side) for side in sides)


def read_triples(table: Table, remarks: Remarks) -> Shifts:
    """Row, column and shift on each line. Places count from 0, unless neither a row nor a column is 0."""
    order = triple_order(table) or [0, 1, 2]
    listed = [(row.line, i, j, shift) for row in table.rows for i, j, shift in [map(row.numbers(3).__getitem__, order)]]
    origin = int(all(i and j for _, i, j, _ in listed))
    remarks.notes.append(f"rows and columns count from {origin}")
    shape = max(i for _, i, _, _ in listed) + 1 - origin, max(j for _, _, j, _ in listed) + 1 - origin
    limits.require_base(shape, 0)
    exponents = placed([entry for entry in listed if entry[3] != -1], origin, shape, several=True)
    if not all(map(any, exponents)) or not all(map(any, zip(*exponents, strict=True))):
        raise listed[0][0].error("some row or column has no cell, so this may be a line of sizes; list only cells")
    return Shifts(exponents, table.lifting)


def read_qccsc(keys: Mapping[str, Any], remarks: Remarks) -> Shifts:
    """LDPCStorage.jl's compressed columns. A stored 0 is an empty block, and N is the identity."""
    sizes = [keys.get(key) for key in ("n_rows", "n_columns", "qc_expansion_factor")]
    lists = [keys.get(key) for key in ("colptr", "rowval", "nzval")]
    if not all(isinstance(part, list) and all(type(n) is int for n in part) for part in (sizes, *lists)):
        raise InputError("expected whole numbers in n_rows, n_columns, qc_expansion_factor, colptr, rowval and nzval")
    (rows, columns, lifting), starts, places, shifts = (list[int](part or ()) for part in (sizes, *lists))  # type: ignore[arg-type]
    limits.require_base((rows, columns), 0)
    stored = {len(places), len(shifts), keys.get("n_stored_entries", len(shifts)), *starts[-1:]}
    if (
        min(rows, columns, lifting) < 1
        or len(starts) != columns + 1
        or starts[0]
        or starts != sorted(starts)
        or len(stored) > 1
    ):
        raise InputError("colptr: it must rise from 0 to the length of rowval and nzval, with one step for each column")
    if 0 in shifts:
        remarks.warnings.append(f"each stored 0 is read as an empty block; the identity is stored as {lifting}")
    exponents: Exponents = [[[] for _ in range(columns)] for _ in range(rows)]
    for j, (start, end) in enumerate(pairwise(starts)):
        for k in range(start, end):
            if not 0 <= places[k] < rows or shifts[k] < 0:
                raise InputError(
                    f"entry {k}: expected a row below {rows} and a shift from 0; got {places[k]}, {shifts[k]}"
                )
            if shifts[k]:
                exponents[places[k]][j].append(0 if shifts[k] == lifting else shifts[k])
    return Shifts(exponents, lifting)


def placed(listed: Iterable[tuple[Any, ...]], origin: int, shape: tuple[int, int], several: bool) -> Exponents:
    """The table of these entries: each a line, a row, a column and a value."""
    cells: Exponents = [[[] for _ in range(shape[1])] for _ in range(shape[0])]
    for line, i, j, value in listed:
        if not (0 <= i - origin < shape[0] and 0 <= j - origin < shape[1]) or value < 0:
            raise line.error(f"the cell ({i}, {j}) is negative or outside the {shape[0]}×{shape[1]} matrix")
        if (cell := cells[i - origin][j - origin]) and (not several or value in cell or len(cell) > limits.CELL_WEIGHT):
            raise line.error(f"the cell ({i}, {j}) comes twice")
        cell.append(value)
    return cells
