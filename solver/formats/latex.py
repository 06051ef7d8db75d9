"""An exponent matrix in LaTeX."""

import re

from tradelift.models.errors import InputError
from tradelift.models.specs.fields import Exponents
from tradelift.solver.formats.tables import Shifts, shift_cells
from tradelift.solver.formats.text import LOOKALIKES, Line, Text

MATRIX = re.compile(
    r"\\begin\{(array|tabular|[bp]?matrix)\}(?:\s*\{(?:[^{}]|\{[^{}]*\})*\})?(.*?)\\end\{\1\}", re.DOTALL
)
DECORATION = re.compile(r"^\s*\[[-\d.]+[a-z]{2}\]|\\(?:hline|mathbf|bf|left|right|[{},;!])|[{}()\[\]$]")
EMPTY = ("\\emptyset", "\\varnothing", "\\infty", "\\cdot", "-", ".")


def write_latex(exponents: Exponents, lifting: int) -> str:
    """A display that needs no package."""
    multiple = any(len(cell) > 1 for row in exponents for cell in row)

    def show(cell: list[int]) -> str:
        shifts = ",".join(map(str, cell))
        return "\\emptyset" if not cell else f"\\{{{shifts}\\}}" if multiple else shifts

    body = " \\\\\n".join(" & ".join(map(show, row)) for row in exponents)
    opening = f"\\[\nB = \\left[\\begin{{array}}{{{'c' * len(exponents[0])}}}\n"
    return f"{opening}{body}\n\\end{{array}}\\right], \\qquad N = {lifting}\n\\]\n"


def read_latex(text: Text, lifting: int | None) -> Shifts:
    """The file's one matrix, with the N of its `N = …` or `Z = …` if that is one plain number."""
    source = re.sub(r"(?<!\\)%.*", "", text.content.translate(LOOKALIKES))
    if len(matrices := list(MATRIX.finditer(source))) != 1:
        raise InputError(f"expected one array or matrix environment; found {len(matrices)}")
    number, lines = source.count("\n", 0, matrices[0].start(2)) + 1, []
    for row in matrices[0][2].split("\\\\"):
        line = Line(number + row[: len(row) - len(row.lstrip())].count("\n"), "")
        number += row.count("\n")
        cells = [DECORATION.sub(" ", cell).strip() for cell in row.split("&")]
        if cells != [""]:
            if "" in cells:
                raise line.error(f"cell {cells.index('') + 1} is blank; write \\emptyset or -1 there")
            words = ["-1" if cell in EMPTY else "&".join(re.split(r"[\s,]+", cell)) for cell in cells]
            lines.append(line._replace(text=",".join(words)))
    if not lines:
        raise InputError("the matrix is empty")
    given = re.findall(r"\b[NZ]\s*=\s*(\d{1,9}\b(?:\s*(?:[\^*/+]|\{,\}|,\d|\.\d|\\times|\\cdot|\\,\d))?)", source)
    if len(set(given)) > 1 or not all(size.isdecimal() for size in given):
        text.notes.append("the file's N or Z is not one plain number, so it is not used")
    elif given:
        lifting = int(given[0])
    return Shifts(shift_cells(lines, len(lines[0].fields()), lifting), lifting)
