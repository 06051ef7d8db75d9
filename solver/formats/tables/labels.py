"""What stands in a table and is no cell: names and numbers of rows and columns, and a border to a second table."""

import re
from dataclasses import replace
from itertools import pairwise

from tradelift.solver.formats.tables.table import Row, Table, margin_of, writes_minus_one
from tradelift.solver.formats.text import CELL_LIKE, EMPTY, NUMBER, Remarks

DASHES = frozenset(("-", "--", "---", "_", "__", "=", "==", "[-]", "<->", ":-", "-:"))


def body_of(table: Table, remarks: Remarks, declared: bool) -> Table:
    """The table without its labels. `declared`: the user has said what it is, so a row that counts is a row."""
    if table.enclosed:
        return table
    rows, heading = _without_rules(table.rows, remarks), table.heading
    margin = margin_of(rows)
    if margin:
        rows, heading = [row._replace(cells=row.cells[margin:]) for row in rows], heading[margin:]
    if numbered := _has_column_numbers(rows):
        remarks.notes.append(f"line {rows[0].line.number} numbers the columns")
        rows, heading = rows[1:], []
    first = [row.cells[0] for row in rows]
    cornered = _has_corner(heading, len(rows[0].cells))
    if _are_names(first) or (counts_up(first) and (numbered or cornered)):
        remarks.notes.append("the first column labels the rows")
        if len(rows) > 2 and _odd_one(first):
            raise rows[-1].line.error(f"the label {first[-1][:30]!r} is unlike the others; keep only the table's rows")
        rows = [row._replace(cells=row.cells[1:] or [""]) for row in rows]
    elif numbered or (cornered and len(heading) == len(rows[0].cells) and re.search("[,;|\t]", rows[0].line.text)):
        raise rows[0].line.error("by the line above, each row should begin with its name or its number, from 0 or 1")
    elif not declared:
        _question_counting(rows, heading if len(heading) == len(rows[0].cells) else [], remarks)
    if len(heading) >= len(rows[0].cells) > 2 and _odd_one(heading[-len(rows[0].cells) :]):
        raise rows[0].line.error(f"the column {heading[-1][:30]!r} is unlike the others; keep only the table's columns")
    if len(heading) > 3 and _are_alike(heading[1:]) and len(heading) - (not _are_alike(heading)) > len(rows[0].cells):
        raise rows[0].line.error("the line above names more columns than this row has; write out its empty cells")
    _refuse_hidden_cells(rows)
    _refuse_second_table(rows, remarks)
    return replace(table, rows=rows)


def _without_rules(rows: list[Row], remarks: Remarks) -> list[Row]:
    """A row of dashes is a rule, or a row of units, if it comes first or the empty cell is written otherwise."""
    ruled = {place for place, row in enumerate(rows) if _is_dashes(row.cells)}
    if ruled and not writes_minus_one(rows):
        ruled &= {0, 1} if counts_up(rows[0].cells[1:]) else {0}
    if not ruled or len(ruled) == len(rows):
        return rows
    for place in sorted(ruled):
        remarks.skip(*rows[place].line)
    return [row for place, row in enumerate(rows) if place not in ruled]


def _is_dashes(cells: list[str]) -> bool:
    """Perhaps after a label."""
    first = cells[0]
    return cells[-1] in DASHES and DASHES.issuperset(cells[1:]) and (first in DASHES or not CELL_LIKE.fullmatch(first))


def counts_up(words: list[str]) -> bool:
    """Whether the words count up from 0 or 1."""
    numbers = [float(word) if NUMBER.fullmatch(word) else None for word in words]
    return bool(words) and any(numbers == list(range(first, first + len(words))) for first in (0, 1))


def _stem(name: str) -> str:
    return re.sub(r"\d+", "#", name)


def _are_alike(names: list[str]) -> bool:
    return len(set(map(_stem, names))) == 1 or all(len(name) == 1 for name in names)


def _odd_one(names: list[str]) -> bool:
    """Whether all but the last are one name with a number, as in c1, c2, sum."""
    return len(set(map(_stem, names[:-1]))) == 1 and "#" in _stem(names[0]) != _stem(names[-1])


def _are_names(words: list[str]) -> bool:
    named = all(re.match(r"[^\W\d]|\d+[:)]$", word) for word in words) and len(set(words)) == len(words)
    return named and len(words) > 1 and 2 * sum(bool(CELL_LIKE.fullmatch(word)) for word in words) < len(words)


def _has_column_numbers(rows: list[Row]) -> bool:
    """A first row that counts the columns, with a corner that is missing, blank, or unlike the labels below it."""
    if len(rows) < 2 or (width := len(rows[1].cells) - 1) < 2 or not counts_up(rows[0].cells[-width:]):
        return False
    corner, labels = rows[0].cells[:-width], [row.cells[0] for row in rows[1:]]
    if len(rows[0].cells) < width or len(corner) > 1 or (corner and corner[0] and CELL_LIKE.fullmatch(corner[0])):
        return False
    if not corner:
        return counts_up(labels) or _are_names(labels)
    stems = set(map(_stem, labels))
    return not corner[0] or (
        len(labels) > len(stems) == 1 and corner[0][0].isalpha() and "#" in min(stems) != _stem(corner[0])
    )


def _has_corner(heading: list[str], width: int) -> bool:
    """Whether the names of the columns leave out the first, or call it something else."""
    names = heading[1:] if len(heading) == width else heading
    alike = _are_alike(names)
    if len(names) != width - 1 or width < 3:
        return False
    if len(heading) < width:
        return alike
    called_index = re.fullmatch(r"(?i)|(?:block.?)?rows?\b.*|index|id|no\.?|unnamed.*|.*[\\/].*", heading[0])
    return bool(called_index) or (alike and _stem(heading[0]) != _stem(names[0]) and len(heading[0] + names[0]) > 2)


def _question_counting(rows: list[Row], names: list[str], remarks: Remarks) -> None:
    """Programs write such a row or column as labels, in a CSV. In a full table with spaces it is more often cells."""
    top, first = rows[0].cells, [row.cells[0] for row in rows]
    if names and _are_alike(names):
        return
    counted = top[1:] if top[:2] == ["0", "0"] and counts_up(first[1:]) and len(rows) > 3 else top
    is_row = len(rows) > 1 and len(counted) > 2 + (top[0] == "1") and counts_up(counted) and not _is_array_code(rows)
    if is_row or (len(rows) > 2 - bool(names) and counts_up(first)):
        doubt = f"{'this row' if is_row else 'the first column'} counts up, and so may be labels"
        among_empty = len(top if is_row else first) > 3 and _writes_empty(rows)
        if among_empty or re.search("[,;|]", rows[0].line.text):
            raise rows[0].line.error(f"{doubt}; remove them, or if they are cells pass --format shifts or base")
        remarks.warnings.append(f"line {rows[0].line.number}: {doubt}, but is read as cells")


def _writes_empty(rows: list[Row]) -> bool:
    return any(not {"-1", *EMPTY}.isdisjoint(row.cells) for row in rows)


def _is_array_code(rows: list[Row]) -> bool:
    """Whether every other row is 0, s, 2s, … with s > 1, modulo some number."""
    if not all(word.isdecimal() and len(word) < 9 for row in rows for word in row.cells):
        return False
    steps = [[int(b) - int(a) for a, b in pairwise(row.cells)] for row in rows[1:]]
    return all(len(set(row)) <= 2 and max(row, default=0) > 1 and min(row) != 0 for row in steps)


def _refuse_hidden_cells(rows: list[Row]) -> None:
    """In a table that never writes an empty cell out, two tabs in a row may be one, or may only align."""
    if all(row.cells[0] in ("-", "*") for row in rows):
        raise rows[0].line.error(f"each row begins with {rows[0].cells[0]!r}, which may be a bullet or an empty cell")
    tabbed = [row.line for row in rows if "\t" in row.line.text and "," not in row.line.text]
    for line in tabbed:
        if len(parts := line.text.split("\t")) > 1 and all(len(part.split()) == 2 for part in parts):
            raise line.error("two numbers between tabs could be one cell or two; join a cell's shifts with &")
    if tabbed and not _writes_empty(rows) and not _writes_zeros(rows):
        indented = all(row.line.text.startswith("\t") for row in rows)
        for line in tabbed:
            if re.search(r"\S *+\t *+\t", line.text) or (line.text.startswith("\t") and not indented):
                raise line.error("a cell between tabs is blank; write -1 or 0 there, or use single tabs")


def _writes_zeros(rows: list[Row]) -> bool:
    """Whether it is a table of weights with 0 for an empty cell."""
    words = set().union(*(row.cells for row in rows))
    return "0" in words and words <= set("01234")


def _refuse_second_table(rows: list[Row], remarks: Remarks) -> None:
    """Rows may be double-spaced. A wider gap between several rows is a border."""
    least = min((row.gap for row in rows[1:]), default=0)
    starts = [place for place in range(1, len(rows)) if rows[place].gap > least]
    if not starts:
        return
    sizes, line = [b - a for a, b in pairwise([0, *starts, len(rows)])], rows[starts[0]].line
    marks = starts[-1] == len(rows) - 1 and set(rows[-1].cells) <= {"0", "1"} and "-1" in rows[0].cells
    if marks or sum(size > 1 for size in sizes) > 1:
        raise line.error("a second table seems to begin after the gap; keep one in a file, with no gap between rows")
    remarks.warnings.append(f"line {line.number} is read as a row of the same table, despite the gap before it")
