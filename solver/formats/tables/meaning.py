"""What a table is: shifts, a base matrix or H. It is never a guess between two that both fit."""

import re
from dataclasses import replace

import numpy as np
from scipy import sparse

from tradelift.models import limits
from tradelift.solver.analysis.code import Code
from tradelift.solver.formats.blocks import UNDIRECTED, is_undirected
from tradelift.solver.formats.options import Purpose, Reading
from tradelift.solver.formats.tables import bases, foreign, lists, markers, ones, qc, records, sets
from tradelift.solver.formats.tables.bases import HEAVIEST_PLAIN_WEIGHT, PROTOGRAPH, Weights
from tradelift.solver.formats.tables.labels import body_of
from tradelift.solver.formats.tables.lifting import note_lifting, stated_lifting
from tradelift.solver.formats.tables.scan import find_table
from tradelift.solver.formats.tables.shifts import Shifts
from tradelift.solver.formats.tables.table import Table, is_shift_notation
from tradelift.solver.formats.text import EMPTY, GLANCE, Line, Remarks, Text

PRINTED_ONE = r"(?m)^[ \t]*\((\d+), ?(\d+)\)[ \t]+(?=\d)"
"""As SciPy and MATLAB print an entry of a sparse matrix."""
Meaning = tuple[str, Shifts | Weights | Code]
"""The format, and the content."""


def read_table(text: Text, format: str | None, purpose: Purpose, reading: Reading) -> Meaning:
    """The table in a text."""
    if format in (None, "base") and PROTOGRAPH.search(text.bare[:GLANCE]):
        found = list(PROTOGRAPH.finditer(text.bare))[: limits.SKIPPED_LINES]
        marks = [(Line(text.bare.count("\n", 0, mark.start()) + 1, mark[1] or ""), mark[2]) for mark in found]
        return "base", bases.read_protograph(find_table(Text(PROTOGRAPH.sub("", text.bare), text.remarks))[0], marks)
    if format == "hex":
        text, format = foreign.from_hexadecimal(text), "shifts"
    foreign.refuse_foreign(text)
    if format == "pairs":
        text = Text(re.sub(PRINTED_ONE, r"\1 \2 ", text.bare), text.remarks)
    listed = records.records_in(text) if reading.table is None and format in (None, "shifts", "triples") else None
    listed = listed or (records.tuples_in(text) if reading.table is None and format in ("triples", "pairs") else None)
    table, around = listed or find_table(text, reading.table)
    if format == "qc" or (format is None and qc.has_qc_header(table)):
        return "qc", qc.read_qc(table)
    return meaning_of(table, around, format, purpose, reading, text.remarks)


def meaning_of(
    table: Table, around: str, format: str | None, purpose: Purpose, reading: Reading, remarks: Remarks
) -> Meaning:
    """`around` are the words around the table, which may state its N."""
    if format == "tex":
        table = body_of(table, remarks, declared=False)
        largest = max(max(cell, default=0) for cell in table.meanings().values())
        table.lifting = stated_lifting(around, table.shape, largest, remarks, latex=True)
        return format, table.shifts()
    if format == "triples" or (format in (None, "shifts") and lists.triple_order(table)):
        return "triples", _triples(table, around, reading, remarks)
    if format in ("rows", "pairs"):
        return format, Code((ones.read_lists if format == "rows" else ones.read_pairs)(table, remarks))
    if format == "sionna" or (format is None and sets.looks_like_sets(table)):
        lifting = _own_lifting(around, table.shape, 0, reading, remarks) or reading.lifting
        return "sionna", sets.read_sets(table.rows, lifting, reading, remarks)
    foreign.refuse_lone_number(table)
    if format is None:
        _refuse_lists(table, around, purpose, reading)
    table = markers.with_quoted_empties(table, first=1)
    table = bases.without_sizes(table) or body_of(table, remarks, declared=format is not None)
    table = markers.with_quoted_empties(table, first=0)
    meanings = table.meanings()
    largest = max(max(cell, default=0) for cell in meanings.values())
    table.lifting = _own_lifting(around, table.shape, largest, reading, remarks)
    format = format or _format_of(table, set(meanings), largest, purpose, reading)
    if format == "base":
        return format, bases.weights_of(table)
    if format == "dense":
        return format, Code(sparse.csr_array(table.entries(1, "H must hold zeros and ones"), dtype=np.int32))
    return format, table.shifts()


def _triples(table: Table, around: str, reading: Reading, remarks: Remarks) -> Shifts:
    shifts = lists.read_triples(table, remarks)
    largest, shape = max(shifts.all()), (len(shifts.exponents), len(shifts.exponents[0]))
    lifting = _own_lifting(around, shape, largest, reading, remarks)
    if not (lifting or reading.lifting) and (lifting := records.lifting_by_length(around, shape[1], largest)):
        note_lifting(lifting, remarks)
    return replace(shifts, lifting=lifting)


def _refuse_lists(table: Table, around: str, purpose: Purpose, reading: Reading) -> None:
    """Lists of places look like tall tables, and only the user can say which they are."""
    first, (height, width) = table.rows[0].line, table.shape
    if height > width and is_undirected([row.cells for row in table.rows]):
        raise first.error(UNDIRECTED)
    readings = {}
    if lists.begins_with_places(table) or re.match(r"(?i)rows?,col(umn)?s?\b", ",".join(table.heading)):
        if width > 3:
            raise first.error(
                f"each line could be a row, a column and {width - 2} shifts, and only the eight of TS 38.212 are read;"
                " keep one and pass --format triples, or for a table pass --format shifts"
            )
        if width == 2 or {row.cells[-1] for row in table.rows} == {"1"}:
            readings["pairs"] = "the row and column of a one of H"
        if width == 3:
            readings["triples"] = "a row, a column and a shift"
    lifting = reading.lifting or stated_lifting(around, table.shape, 0, Remarks())
    if not readings and ones.looks_like_lists(table, lifting):
        readings["rows"] = "a row list, the columns of one check (or with --transpose the checks of one column)"
    if readings:
        others = "shifts" if purpose == "code" else "shifts, base or blocks"
        raise first.error(
            f"each line could be {', or '.join(readings.values())}; say so with --format {' or '.join(readings)},"
            f" or else pass --format {others}"
        )


def _own_lifting(around: str, shape: tuple[int, int], largest: int, reading: Reading, remarks: Remarks) -> int | None:
    """An option overrides what a script or a title states."""
    stated = stated_lifting(around, shape, largest, remarks)
    if stated is None or reading.lifting in (None, stated):
        return stated
    if stated != reading.scale_from:
        remarks.warnings.append(f"the file states N = {stated}, and --lifting {reading.lifting} overrides it")
    return None


def _format_of(table: Table, words: set[str], largest: int, purpose: Purpose, reading: Reading) -> str:
    first, top = table.rows[0].line, table.rows[0].cells
    if table.shape[1] == 1 and (largest > 1 or any("&" in word for word in words)) and table.shape[0] > 1:
        raise first.error("separate the entries of a row by spaces or commas")
    if reading.declares_shifts or any(map(is_shift_notation, words)):
        return "shifts"
    has_lifting = table.lifting is not None or (purpose == "code" and reading.lifting is not None)
    has_signs = any(word.lower() in EMPTY for word in words)
    if largest > (1 if purpose == "code" and has_lifting else HEAVIEST_PLAIN_WEIGHT):
        if purpose == "code" or has_lifting or has_signs:
            return "shifts"
    elif largest <= 1 and not has_signs and _is_h(table, purpose, table.lifting or reading.lifting):
        return "dense"
    elif not has_signs and not (has_lifting and (purpose == "code" or largest > 1)):
        numbers = [first.whole(word) for word in top]
        if purpose == "base" and (not any(numbers) or (len(top) > 2 and numbers == list(range(len(top))))):
            raise first.error(
                "a row like this may be shifts or column numbers; say what the table is with --format base or shifts"
            )
        return "base"
    other = "dense" if purpose == "code" and largest <= 1 else "base"
    hint = ""
    if "0" in words and not has_signs:
        hint = ", or with --shifts-from 1 if 0 is an empty cell and shifts count from 1"
    raise first.error(
        f"with entries up to {largest} the table is ambiguous; say what it is with --format shifts, {other} or"
        f" blocks{hint}"
    )


def _is_h(table: Table, purpose: Purpose, lifting: int | None) -> bool:
    """Zeros and ones are H if they are too many for a base, or if a code is needed and any N divides their sides."""
    rows, columns = table.shape
    if rows * columns > limits.BASE_CELLS or columns > limits.BASE_SIDE:
        return True
    return purpose == "code" and (not lifting or (lifting < rows and not rows % lifting and not columns % lifting))
