"""A table in LaTeX."""

import re
from collections.abc import Callable
from itertools import chain

from tradelift.models import limits
from tradelift.models.errors import InputError
from tradelift.models.specs.fields import Exponents
from tradelift.solver.formats.tables.scan import plain_notation
from tradelift.solver.formats.tables.table import Row, Table
from tradelift.solver.formats.text import CELL_LIKE, Line, Text, plain_signs

BEGIN = re.compile(
    r"\\begin\{(array|tabular|(?:[bBpvV]|small)?matrix)\}(?:\[[a-z]\])?"
    r"(?:(?:(?<=array\})|(?<=tabular\})|(?<=\]))\s*+\{(?:[^{}]|\{(?:[^{}]|\{[^{}]*+\})*+\})*+\})?"
)
FONT = re.compile(r"\\(?:math(?:bf|rm|tt|sf|it)|text(?:bf|tt|rm)?|boldsymbol|bm)\s*+\{([^{}]*+)\}")
DECORATION = re.compile(
    r"^\s*+\[[-\d.]+[a-z]{2}\]|\\c(?:line|midrule)\{[-\d]*\}|[{}()\[\]$~]"
    r"|\\(?:h(?:dash)?line|(?:top|mid|bottom)rule|nonumber|notag|mathbf|bf|left|right|vcenter|hbox|strut|[{},;! ])"
)
SIGNS = {"\\emptyset": "∅", "\\varnothing": "∅", "\\infty": "∞", "\\cdot": ".", "\\ast": "*", "\\oplus": "+"}
PAGE = 345
"""Points: the width of the text in LaTeX's article, which is less than that of most journals' pages."""
FONTS = (("\\small", 4.62, 2.5), ("\\scriptsize", 3.99, 1.5), ("\\tiny", 3.41, 1.0))
"""Each with the points of a digit, and those on either side of a column."""
FRAME = 35
"""Points for the name of the matrix and its brackets."""


def write_latex(exponents: Exponents, lifting: int, warnings: list[str]) -> str:
    """A display in the largest type that fits a page. It needs no package, unless even the smallest is too wide."""
    weight = max(len(cell) for row in exponents for cell in row)

    def array(show: Callable[[list[int]], str], gap: str = "") -> str:
        rows = (" & ".join(show(cell) if cell else "\\emptyset" for cell in row) for row in exponents)
        body = f" \\\\{gap}\n".join(rows)
        return f"B = \\left[\\begin{{array}}{{{'c' * len(exponents[0])}}}\n{body}\n\\end{{array}}\\right]"

    def in_line(cell: list[int]) -> str:
        return f"\\{{{','.join(map(str, cell))}\\}}" if weight > 1 else str(cell[0])

    def stacked(cell: list[int]) -> str:
        return "\\vcenter{" + "".join(f"\\hbox{{\\strut {shift}}}" for shift in cell) + "}"

    columns = list(zip(*exponents, strict=True))
    # In ordinary type a sign and the space beside a column have 5 points each, and N takes about a fifth of the line.
    if sum(5 * max(len(in_line(cell)) if cell else 1 for cell in column) + 10 for column in columns) < 0.7 * PAGE:
        return f"\\[\n{array(in_line)}, \\qquad N = {lifting}\n\\]\n"
    digits = sum(len(str(max(chain([0], *column)))) for column in columns)
    fitting = [font for font in FONTS if digits * font[1] + 2 * len(columns) * font[2] + FRAME <= PAGE]
    font, _, space = (fitting or FONTS[-1:])[0]
    matrix = array(stacked, f"[{2 * weight - 1}ex]") if weight > 1 else array(in_line)
    if not fitting:
        warnings.append(
            "the table is too wide for a page, and is scaled down by \\resizebox; load the package graphicx"
        )
        matrix = f"\\resizebox{{\\linewidth}}{{!}}{{${matrix}$}}"
    display = f"\\par{{{font}\\setlength{{\\arraycolsep}}{{{space}pt}}\n\\[\n{matrix}\n\\]\\par}}"
    return f"{display}\n\\noindent The lifting degree is $N = {lifting}$.\n"


def latex_table(text: Text) -> tuple[Table, str]:
    """The one array or matrix environment, or rows that were pasted without it, and the words around them."""
    limits.require(len(text.content), limits.INSTANCE_BYTES, "characters of LaTeX")
    limits.require(text.content.count("&"), limits.LATEX_CELLS, "cells in LaTeX")
    source = plain_notation(FONT.sub(r"\1", re.sub(r"%(?<!\\%).*", "", plain_signs(text.content))))
    start, end = 0, len(source)
    if len(begins := list(BEGIN.finditer(source))) == 1:
        start, end = begins[0].end(), source.find(f"\\end{{{begins[0][1]}}}", begins[0].end())
    if len(begins) > 1 or end < 0 or (not begins and "&" not in source):
        raise InputError(f"expected one array or matrix environment, with its end; found {len(begins)}")
    if re.match(r"\\end\{\w+\}(?:\s*+\\right\W+?)?\s*+\^", source[end : end + 60]):
        raise Line(source.count("\n", 0, end) + 1, "").error(
            "the matrix has an exponent; remove it, and for T pass --transpose"
        )
    limits.require(source.count("\\\\"), limits.TABLE_SIDE, "rows of the table")
    number, rows = source.count("\n", 0, start) + 1, list[Row]()
    for row in source[start:end].split("\\\\"):
        line = Line(number + row[: len(row) - len(row.lstrip())].count("\n"), "")
        number += row.count("\n")
        if (cells := [_word(cell) for cell in row.split("&")]) != [""]:
            if "" in cells[1:]:
                raise line.error(f"cell {cells.index('', 1) + 1} is blank; write \\emptyset or -1 there")
            rows.append(Row(line._replace(text="|".join(cells)), cells))
    named = (
        len(rows) > 1 and 2 * sum(bool(CELL_LIKE.fullmatch(word)) for word in rows[0].cells) < len(rows[0].cells) - 1
    )
    if named and any(word[:1].isalpha() for word in rows[0].cells[1:]):
        text.remarks.skip(rows[0].line.number, " ".join(heading := rows.pop(0).cells))
    else:
        heading = []
    if not rows:
        raise InputError("the matrix is empty")
    framed = (
        bool(begins)
        and not re.search(r"tabular|\{\|?[lcr]\|+[lcr]{2}", begins[0][0])
        and not heading
        and all(CELL_LIKE.fullmatch(row.cells[0]) for row in rows)
    )
    return Table(rows, heading, enclosed=framed), source[:start] + source[end:]


def _word(cell: str) -> str:
    for command, sign in SIGNS.items() if "\\" in cell else ():
        cell = re.sub(re.escape(command) + r"(?![a-z])", sign, cell)
    terms = "+".join(term.strip() for term in DECORATION.sub(" ", cell).split("+"))
    return "&".join(terms.replace(",", " ").split()) or ("∅" if re.search(r"\\\{\s*+\\\}", cell) else "")
