"""The layout of TS 38.212, which Sionna's CSV has too: a row, a column, and a shift for each of eight sets of N."""

import re
from collections.abc import Iterable

from tradelift.models import limits
from tradelift.models.errors import InputError
from tradelift.models.specs.fields import Exponents
from tradelift.solver.analysis.base_graphs import GRAPHS_5G, SETS_5G, SIZES_5G, set_of
from tradelift.solver.formats.options import Reading
from tradelift.solver.formats.tables.bases import HEAVIEST_PLAIN_WEIGHT
from tradelift.solver.formats.tables.lists import leave_no_gap
from tradelift.solver.formats.tables.shifts import Shifts
from tradelift.solver.formats.tables.table import Row, Table
from tradelift.solver.formats.text import GLANCE, NUMBER, Line, Remarks, Text

WIDTH = 2 + len(SETS_5G)
Cells = dict[tuple[int, int], list[int]]


def has_sets_header(text: Text) -> bool:
    """Whether the file has the header of the standard's table, above plain lines."""
    header = r"(?i)row[ _]?index\W+column[ _]?index(?!\W+(?:shift|exponent))"
    if not re.search(header, text.content[:GLANCE]):
        return False
    return bool(re.search(header, text.bare[:GLANCE])) and has_plain_lines(text)


def has_plain_lines(text: Text) -> bool:
    """Whether its numbers stand in no brackets."""
    return not re.search(r"[\[{]\s*\d", text.bare[:GLANCE])


def rows_below_header(text: Text) -> list[Row]:
    """The lines of such a file."""
    rows = []
    for line in text.data_lines():
        separator = r"[;,\t]" if re.search(r"[;,\t]", line.text) else r"\|" if "|" in line.text else " +"
        fields = re.split(separator, line.text.rstrip(";,\t |").removeprefix("|"))
        if not all(re.fullmatch(r"[-: ]+", field) for field in fields):
            rows.append(Row(line, [field.strip(' "') for field in fields]))
        limits.require(len(rows), limits.BASE_EDGES + 1, "cells of the table")
    text.remarks.skipped.clear()
    return rows


def looks_like_sets(table: Table) -> bool:
    """Whether its lines begin with the places of a wide base, in order and with no row or column left out."""
    if not WIDTH - 2 <= max(len(row.cells) for row in table.rows[:2]) <= 2 * WIDTH:
        return False
    try:
        rows, columns = zip(*(cells := _cells(table.rows)), strict=True)
    except InputError:
        return False
    is_wide = 2 <= len(set(rows)) < len(set(columns)) and len(set(rows)) <= len(rows) / 2
    is_sorted = list(rows) == sorted(rows) or list(columns) == sorted(columns)
    return leave_no_gap(cells) and is_wide and is_sorted and max(map(max, cells.values())) > HEAVIEST_PLAIN_WEIGHT


def read_sets(rows: list[Row], lifting: int | None, reading: Reading, remarks: Remarks) -> Shifts:
    """The shifts for this N, or for that of `--rate-match`. Without an N only their pattern means anything."""
    cells = _cells(rows)
    if all(i and j for i, j in cells):
        remarks.notes.append("rows and columns count from 1")
        cells = {(i - 1, j - 1): shifts for (i, j), shifts in cells.items()}
    height, width = (max(places) + 1 for places in zip(*cells, strict=True))
    limits.require_base((height, width), len(cells))
    graph, size, chosen = GRAPHS_5G.get((height, width)), reading.matched_size, 0
    if size and not graph:
        raise InputError(f"--rate-match: 5G's base graphs are 46×68 and 42×52, and this table is {height}×{width}")
    if size and graph:
        lifting = lifting or graph.lifting_for(size[0])
    if lifting is not None:
        chosen = set_of(lifting)
        remarks.notes.append(f"shift set {chosen}, modulo N" + ("" if size else "; the file marks no punctured column"))
    if lifting is not None and lifting not in SIZES_5G and not graph:
        remarks.warnings.append(f"5G has no N = {lifting}")
    exponents: Exponents = [[[] for _ in range(width)] for _ in range(height)]
    for (i, j), shifts in cells.items():
        exponents[i][j] = [shifts[chosen] % lifting if lifting else shifts[chosen]]
    return Shifts(exponents, lifting, has_sets=True)


def _cells(rows: list[Row]) -> Cells:
    """A line whose row is blank or missing is in the row of the line above."""
    cells, row = Cells(), None
    for line, fields in _one_below_the_other(rows[_numbers_the_sets(rows[:1]) :]):
        if len(fields) == WIDTH - 1 and fields[0] and not re.search("[,;|]", line.text):
            fields = ["", *fields]
        if len(fields) != WIDTH:
            raise line.error(f"expected a row, a column and eight shifts; found {len(fields)} fields")
        row = line.whole(fields[0]) if fields[0] else row
        column, *shifts = (line.whole(field) for field in fields[1:])
        if row is None or min(row, column, *shifts) < 0 or (row, column) in cells:
            raise line.error("the row is missing, a number is negative, or the cell comes twice")
        cells[row, column] = shifts
    if not cells:
        raise InputError("the table has no cells")
    return cells


def _numbers_the_sets(rows: list[Row]) -> bool:
    numbers = [float(word) for row in rows for word in row.cells if NUMBER.fullmatch(word)]
    names = range(len(SETS_5G)), range(1, len(SETS_5G) + 1), SETS_5G
    return any(numbers == [*some] * halves for some in names for halves in (1, 2))


def _one_below_the_other(rows: list[Row]) -> Iterable[tuple[Line, list[str]]]:
    """The standard prints its table in two halves, side by side."""
    if not rows or len(rows[0].cells) != 2 * WIDTH:
        return [(row.line, row.cells) for row in rows]
    halves = [(row.line, row.cells[:WIDTH]) for row in rows] + [(row.line, row.cells[WIDTH:]) for row in rows]
    return [half for half in halves if any(half[1])]
