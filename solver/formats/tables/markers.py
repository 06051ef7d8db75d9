"""What stands for an empty cell where −1 cannot: a large number in an unsigned table, a name, or a pair of quotes."""

import re
from collections.abc import Mapping
from dataclasses import replace

from tradelift.models.errors import InputError
from tradelift.solver.formats.options import Reading
from tradelift.solver.formats.tables.shifts import Shifts
from tradelift.solver.formats.tables.table import Row, Table, margin_of, writes_minus_one
from tradelift.solver.formats.text import Remarks, Text

BYTE, WORD = 0xFF, 0xFFFF
QUOTED_EMPTY = re.compile(r"""(?:^|(?<=[,;\t]))\s*(?:""|'')\s*(?=[,;\t]|$)|\| *+(?=\|)""")
"""Or a blank between the bars of Markdown."""


def is_all_ones(number: int) -> bool:
    """Whether it is −1 in an unsigned word of at least 4 bits."""
    return number >= 15 and not number & (number + 1)


def with_marker_word(text: Text, marker: str) -> Text:
    """The text with −1 for each word that is this marker."""
    content, count = re.subn(rf"(?<![\w.^]){re.escape(marker)}(?![\w.^])", "-1", text.content)
    if not count:
        raise InputError(f"--empty: {marker[:30]!r} is no word of the file")
    text.remarks.notes.append(f"{marker} is an empty cell")
    return Text(content, text.remarks)


def without_marker_names(rows: list[Row], settings: Mapping[str, set[int | None]], remarks: Remarks) -> None:
    """Put −1 for each constant that the script sets to −1, or to all ones and above every other cell."""
    values = {name: value for name, (value, *others) in settings.items() if value and not others}
    values = {name: value for name, value in values.items() if value == -1 or is_all_ones(value)}
    words = set().union(*(row.cells for row in rows)) if values else set()
    largest = max((int(word[:18]) for word in words if word.isdecimal()), default=0)
    for name in sorted(words & values.keys()):
        if values[name] != -1 and (values[name] <= largest or "-1" in words):
            continue
        remarks.use(rf"\b{re.escape(name)}\b", f"{name} is an empty cell")
        if 0 < values[name] < WORD:
            remarks.warnings.append(f"{name} is read as an empty cell; if it is the shift {values[name]}, write that")
        for row in rows:
            row.cells[:] = ["-1" if word == name else word for word in row.cells]


def with_quoted_empties(table: Table, first: int) -> Table:
    """A sign for each `""` from this column on. Quotes that pad every row, or make a margin, are no cells."""
    if not any(mark in row.line.text for row in table.rows for mark in ('""', "''", "|")):
        return table
    width = max(len(row.cells) for row in table.rows)
    first = max(first, margin_of(table.rows))
    rows, has_other_sign = [], writes_minus_one(table.rows)
    for row in table.rows:
        cells = row.cells + [""] * (width - len(row.cells))
        if "" in cells[first:] and cells.count("") <= len(QUOTED_EMPTY.findall(row.line.text)):
            if has_other_sign:
                raise row.line.error("where -1 is the empty cell, a blank one may be a value that was lost")
            row = row._replace(cells=cells[:first] + [word or "∅" for word in cells[first:]])
        rows.append(row)
    return replace(table, rows=rows)


def without_marker_number(shifts: Shifts, reading: Reading, remarks: Remarks) -> Shifts:
    """Without the number that `--empty` names, or that is plainly an unsigned −1."""
    if reading.empty is None:
        marker = _unsigned_marker(shifts, reading, remarks)
    elif (marker := reading.empty_number) not in (None, -1):
        found = marker in shifts.all()
        (remarks.notes if found else remarks.warnings).append(
            f"{marker} is an empty cell" if found else f"--empty: no cell holds {marker}"
        )
    if marker is None:
        return shifts
    return replace(shifts, exponents=[[[s for s in cell if s != marker] for cell in row] for row in shifts.exponents])


def _unsigned_marker(shifts: Shifts, reading: Reading, remarks: Remarks) -> int | None:
    values = shifts.all()
    largest = max(values, default=0)
    has_marker = shifts.has_direction or reading.shifts_from or any([] in row for row in shifts.exponents)
    if has_marker or not is_all_ones(largest):
        return None
    count, second = values.count(largest), max((value for value in values if value < largest), default=0)
    lifting = reading.scale_from or shifts.lifting or reading.lifting
    # A shift is this common by chance only where N is tiny, and no shift lies so far above all others.
    common, apart = count > 2 and 8 * count > len(values), largest > 2 * second + 1
    if lifting is None:
        certain = largest >= BYTE and (common or apart)
    else:
        alone = second <= lifting and (count > 1 or largest >= BYTE)
        certain = largest > lifting and (alone or (largest >= BYTE and (common or apart)))
    if certain:
        remarks.warnings.append(f"{largest} is read as an empty cell (unsigned -1); for a shift, pass --empty -1")
    elif common and count > 4:
        remarks.warnings.append(f"{count} cells hold {largest}; if that marks an empty cell, pass --empty {largest}")
    return largest if certain else None
