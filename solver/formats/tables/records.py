"""Cells that are listed one by one, with no regard to lines: as `(0, 3, 11)`, or as `{row: 0, col: 3, shift: 11}`."""

import re

from tradelift.models import limits
from tradelift.solver.formats.tables.scripts import settings_in
from tradelift.solver.formats.tables.table import Row, Table
from tradelift.solver.formats.text import GLANCE, Line, Text

TUPLE = re.compile(r"[(\[{]\s*+(-?\d++(?:[\s,;]++-?\d++){1,2})\s*+[)\]}]")
FIELD = (
    r"""["']?(?i:(row|i)|(col|column|j)|(shift|exponent|offset))["']?\s*+[:=]\s*+(-?\d++)\b(?!\.\d|\s*+[&+,]\s*+\d)"""
)
KEY = re.compile(r"""(?i)\b(?:row|col|column|shifts?|exponents?)["']?\s*+[:=]\s*+[\[("']?-?\d""")
RECORD = re.compile(r"\b" + r"[\s,;.]++".join([FIELD] * 3))
BETWEEN = re.compile(r"""[-\s,;.()\[\]{}"']*+(?:and[\s(]*+)?""")


def tuples_in(text: Text) -> tuple[Table, str] | None:
    """If some line holds several: a table with a row for each, and the words around them."""
    if not re.search(rf"{TUPLE.pattern}[ ,;]*+{TUPLE.pattern}", text.bare[:GLANCE]):
        return None
    found, around = _listed(TUPLE, text)
    return Table([Row(line, re.findall(r"-?\d+", match[1])) for line, match in found], enclosed=True), around


def records_in(text: Text) -> tuple[Table, str] | None:
    """If the file has records: a table of their rows, columns and shifts, and the words around them."""
    if len(RECORD.findall(text.bare[:GLANCE])) < 2:
        return None
    (found, around), rows = _listed(RECORD, text), []
    for line, match in found:
        fields = [match.groups()[first : first + 4] for first in (0, 4, 8)]
        values = {next(kind for kind in range(3) if field[kind]): field[3] for field in fields}
        if len(values) < 3:
            raise line.error("each record needs one row, one column and one shift")
        rows.append(Row(line, [values[kind] for kind in range(3)]))
    return Table(rows, ["row", "column", "shift"], enclosed=True), around


def lifting_by_length(around: str, columns: int, largest: int) -> int | None:
    """The one setting, whatever its name, that is above every shift and makes the stated length n."""
    settings = settings_in(around)
    lengths = settings.get("n", set()) | settings.get("N", set())
    sizes = {size for values in settings.values() for size in values if size and size * columns in lengths}
    return min(sizes) if len(sizes) == 1 and min(sizes) > largest else None


def _listed(item: re.Pattern[str], text: Text) -> tuple[list[tuple[Line, re.Match[str]]], str]:
    """The items, between which only signs may stand."""
    source, found, place, number = text.bare, list[tuple[Line, re.Match[str]]](), 0, 1
    for match in item.finditer(source):
        between = BETWEEN.match(source, place, match.start())
        if found and between and between.end() < match.start():
            stray = Line(number + between[0].count("\n"), source[between.end() : match.start()].partition("\n")[0])
            raise stray.error(f"{stray.text[:30]!r} stands between the cells; keep one list of them in a file")
        number += source.count("\n", place, match.start())
        found.append((Line(number, match[0]), match))
        number, place = number + match[0].count("\n"), match.end()
        limits.require(len(found), limits.MATRIX_SIDE, "cells in a list")
    head, tail = source[: found[0][1].start()], source[place:]
    for first, part in ((1, head), (number, tail)):
        for line in (Line(k, words) for k, words in enumerate(part.split("\n"), start=first)):
            if re.search(r"[(\[{]\s*+-?\d+\s*[,; ]", line.text) or KEY.search(line.text):
                raise line.error(f"{line.text.strip()[:30]!r} is unlike the other cells")
            if re.search(r"\w", line.text):
                text.remarks.skip(*line)
    return found, f"{head}\n{tail}"
