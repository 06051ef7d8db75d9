"""Base matrices: bare, after a line of sizes, or as ProtographLDPC writes them."""

import re
from dataclasses import dataclass, field, replace

from tradelift.models import limits
from tradelift.solver.formats.tables.lists import placed
from tradelift.solver.formats.tables.table import Table
from tradelift.solver.formats.text import Line

HEAVIEST_PLAIN_WEIGHT = 4
"""Base matrices in use have no heavier cell."""
PROTOGRAPH = re.compile(r"(?im)^[ \t]*+(?:transmitted_bits\b(.*)|(dense|sparse)[ \t,;]*$)")


@dataclass(frozen=True)
class Weights:
    """A base matrix."""

    matrix: list[list[int]]
    punctured: list[int] = field(default_factory=list)


def weights_of(table: Table) -> Weights:
    """A table of weights with no header."""
    limits.require_base(table.shape, 0)
    rule = f"the weights of a base matrix are from 0 to {limits.CELL_WEIGHT}"
    return Weights(table.entries(limits.CELL_WEIGHT, rule).tolist())


def without_sizes(table: Table, certain: bool = False) -> Table | None:
    """The rows after a header that gives their two sizes, in either order; None if there is no such header."""
    header, *rows = table.rows
    if table.enclosed or not rows or len(header.cells) != 2 or not all(word[:1].isdecimal() for word in header.cells):
        return None
    if any("&" in word for word in header.cells) or (header.cells in (["0", "1"], ["1", "2"]) and len(rows) > 1):
        return None
    sizes, shape = header.numbers(2), (len(rows), len(rows[0].cells))
    fits = sorted(sizes) == sorted(shape)
    if shape[1] == 2 and not certain:
        if fits:
            raise header.line.error("this could be a header or the first row; give the matrix in an instance file")
        return None
    if not fits:
        raise header.line.error(f"as a header this gives sizes {sizes}, but {shape[0]} rows of {shape[1]} follow")
    return replace(table, rows=rows)


def read_protograph(table: Table, marks: list[tuple[Line, str]]) -> Weights:
    """ProtographLDPC's file. `marks` are its `transmitted_bits`, which count from 1, and its `dense` or `sparse`."""
    layouts = {layout.lower() for _, layout in marks if layout}
    if "sparse" in layouts:
        rows, columns = table.rows[0].numbers(2)
        limits.require_base((rows, columns), 0)
        listed = [(row.line, *row.numbers(3)) for row in table.rows[1:]]
        origin = int(all(i and j for _, i, j, _ in listed))
        cells = placed(listed, origin, (rows, columns), several=False)
        matrix = [[sum(cell) for cell in row] for row in cells]
    else:
        matrix = weights_of(without_sizes(table, certain=bool(layouts)) or table).matrix
    sent = everything = set(range(len(matrix[0])))
    for line in (line for line, layout in marks if not layout):
        sent = {number - 1 for number in line._replace(text=line.text.lstrip(",;")).numbers()}
        if not sent or not sent <= everything:
            raise line.error(f"expected some of the columns 1 to {len(everything)}")
    return Weights(matrix, sorted(everything - sent))
