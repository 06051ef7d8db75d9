"""Writes a table for other people's programs: a C header, a MATLAB script, a CSV, or a SystemVerilog package.

All four state the same things under the same names, which `statements.py` reads back.
"""

import re
import textwrap
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import NamedTuple

from tradelift.models.specs.cut import Cut
from tradelift.models.specs.fields import Exponents
from tradelift.solver.formats.tables.shifts import Shifts, turned

EMPTY = -1
MEANINGS = {
    "rows": "Block rows",
    "columns": "Block columns",
    "lifting": "N: the size of each circulant block",
    "shift_direction": "1 is right and -1 is left: shift s puts the one of row r in column (r + direction * s) mod N",
    "empty": "Marks an empty block",
    "punctured_blocks": "1 for each block column that is not sent",
    "shortened_bits": "Known to be 0 and not sent",
    "punctured_bits": "Further bits that are not sent",
    "omitted_bits": "Parity bits that are left out with their checks",
    "repeated_bits": "Sent again after all others in rising rounds",
}
"""They have no comma or semicolon, so that each stays one cell of a spreadsheet."""
SPANS = "first and last column of each span (from 0)"


class _Listing(NamedTuple):
    title: str
    prefix: str
    """Of every name, so that one program can hold several codes."""
    numbers: dict[str, int]
    marks: list[int]
    spans: dict[str, list[list[int]]]
    exponents: Exponents

    @property
    def weight(self) -> int:
        """The most shifts in a cell."""
        return max(len(cell) for row in self.exponents for cell in row)


def write_listing(table: Shifts, name: str, path: Path, shifts_left: bool) -> str:
    """The suffix picks the language, and the stem gives the names their prefix."""
    lifting, (rows, columns) = table.lifting or 1, (len(table.exponents), len(table.exponents[0]))
    numbers = {"rows": rows, "columns": columns, "lifting": lifting, "shift_direction": -1 if shifts_left else 1}
    listing = _Listing(
        f"The quasi-cyclic LDPC code {_harmless(name)} (written by tradelift)",
        "_".join(["ldpc", *re.findall(r"[a-z0-9]+", path.stem[:40].lower())]),
        numbers | {"empty": EMPTY},
        [int(column in table.punctured) for column in range(columns)],
        {f"{fate}_bits": spans for fate, spans in table.cut or Cut() if spans},
        turned(table.exponents, lifting) if shifts_left else table.exponents,
    )
    return "\n".join(LISTINGS[path.suffix.lower()](listing)) + "\n"


def _harmless(name: str) -> str:
    """Only signs that end no comment and no cell, and begin no directive, in any of the languages."""
    return re.sub(r"[^\w .()+=:@#&!-]", "_", name[:80])


def _joined(numbers: Sequence[object], separator: str = ", ") -> str:
    return separator.join(map(str, numbers))


def _aligned(exponents: Exponents, show: Callable[[list[int]], str], separator: str = ", ") -> list[str]:
    cells = [list(map(show, row)) for row in exponents]
    width = max(len(cell) for row in cells for cell in row)
    return [separator.join(cell.rjust(width) for cell in row) for row in cells]


def _arrays(listing: _Listing, opener: str) -> list[tuple[str, str, str]]:
    """The remark, the name with its sides, and the value of each array of a language with braces."""
    prefix, weight = listing.prefix.upper(), listing.weight

    def cell(shifts: list[int]) -> str:
        padded = _joined(shifts + [EMPTY] * (max(weight, 1) - len(shifts)))
        return f"{opener}{padded}}}" if weight > 1 else padded

    def nested(rows: Sequence[str]) -> str:
        return f"{opener}\n" + ",\n".join(f"    {opener}{row}}}" for row in rows) + "\n}"

    marks = f"{prefix}_PUNCTURED_BLOCKS[{prefix}_COLUMNS]", f"{opener}{_joined(listing.marks)}}}"
    arrays = [(MEANINGS["punctured_blocks"], *marks)]
    for name, spans in listing.spans.items():
        declared = f"{prefix}_{name.upper()}[{len(spans)}][2]"
        arrays.append((f"{MEANINGS[name]}: {SPANS}", declared, nested(list(map(_joined, spans)))))
    remark, sides = "The shift of each block", f"[{prefix}_ROWS][{prefix}_COLUMNS]"
    if weight > 1:
        remark, sides = "The shifts of each block, filled up with the empty marker", f"{sides}[{weight}]"
    return [*arrays, (remark, f"{prefix}_SHIFTS{sides}", nested(_aligned(listing.exponents, cell)))]


def _c_header(listing: _Listing) -> list[str]:
    prefix = listing.prefix.upper()
    lines = [f"/* {listing.title} */", f"#ifndef {prefix}_H", f"#define {prefix}_H", "", "#include <stdint.h>", ""]
    for name, value in listing.numbers.items():
        lines += [f"/* {MEANINGS[name]} */", f"#define {prefix}_{name.upper()} {value if value > 0 else f'({value})'}"]
    for remark, declared, values in _arrays(listing, "{"):
        lines += ["", f"/* {remark} */", f"static const int32_t {declared} = {values};"]
    return [*lines, "", "#endif"]


def _package(listing: _Listing) -> list[str]:
    lines = []
    for name, value in listing.numbers.items():
        lines += [f"// {MEANINGS[name]}", f"localparam int {listing.prefix.upper()}_{name.upper()} = {value};"]
    for remark, declared, values in _arrays(listing, "'{"):
        lines += ["", f"// {remark}", f"localparam int {declared} = {values};"]
    return [f"// {listing.title}", f"package {listing.prefix};", textwrap.indent("\n".join(lines), "  "), "endpackage"]


def _script(listing: _Listing) -> list[str]:
    """`rows` and `columns` are functions in Octave, so all names have the prefix here too."""
    prefix, lines = listing.prefix, [f"% {listing.title}"]
    for name, value in listing.numbers.items():
        lines += [f"% {MEANINGS[name]}", f"{prefix}_{name} = {value};"]
    lines += [f"% {MEANINGS['punctured_blocks']}", f"{prefix}_punctured_blocks = [{_joined(listing.marks, ' ')}];"]
    for name, spans in listing.spans.items():
        lines += [f"% {MEANINGS[name]}: {SPANS}", f"{prefix}_{name} = [{'; '.join(_joined(s, ' ') for s in spans)}];"]
    if listing.weight > 1:
        rows = _aligned(listing.exponents, lambda cell: f"[{_joined(cell or [EMPTY], ' ')}]")
        return [*lines, "% The shifts of each block", f"{prefix}_shifts = {{", *(f"  {row};" for row in rows), "};"]
    rows = _aligned(listing.exponents, lambda cell: _joined(cell or [EMPTY]), " ")
    return [*lines, "% The shift of each block", f"{prefix}_shifts = [", *(f"  {row};" for row in rows), "];"]


def _csv(listing: _Listing) -> list[str]:
    """The statements are comments, which NumPy and pandas can skip."""
    values = {name: str(value) for name, value in listing.numbers.items()}
    values["punctured_blocks"] = _joined(listing.marks, " ")
    values |= {name: " ".join(f"{first}-{last}" for first, last in spans) for name, spans in listing.spans.items()}
    lines = [f"# {listing.title}"]
    for name, value in values.items():
        lines += [f"# {MEANINGS[name]}" + (f": {SPANS}" if name in listing.spans else ""), f"# {name} = {value}"]
    return [*lines, *(",".join(_joined(cell or [EMPTY], "&") for cell in row) for row in listing.exponents)]


LISTINGS = {".h": _c_header, ".m": _script, ".csv": _csv, ".sv": _package}
