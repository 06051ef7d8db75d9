"""Notations that are not those of a table of decimal shifts. Hexadecimal is read on request; the others are named."""

import re

from tradelift.solver.formats.tables.table import Table
from tradelift.solver.formats.text import GLANCE, NUMBER, Line, Text

HEXADECIMAL = re.compile(r"(?i)(?:0x)?([\da-f]{1,15})")
POLYNOMIALS = re.compile(r"(?i)(?:\w+(?:\(x, ?y\))?\s*=(?=.*(?:\^|\*\*)))?([xyz\d^+*{}()\[\],;&\s]+)")


def from_hexadecimal(text: Text) -> Text:
    """The text with its words, as `$readmemh` takes them, in decimal."""
    lines = [""] * (text.bare.count("\n") + 1)
    for line in text.lines():
        for word in (words := line.fields()):
            if not HEXADECIMAL.fullmatch(word):
                raise line.error(f"{word[:30]!r} is no hexadecimal number")
        lines[line.number - 1] = " ".join(str(int(word, 16)) for word in words)
    text.remarks.notes.append("the numbers are hexadecimal")
    return Text("\n".join(lines), text.remarks)


def refuse_foreign(text: Text) -> None:
    """Judge by the first lines, before any of them is skipped as a title."""
    variables = set[str]()
    for line in (Line(k, words) for k, words in enumerate(text.bare[:GLANCE].split("\n")[:99], start=1)):
        words = line.text.replace(",", " ").split()
        letters = [word for word in words[1:] if not NUMBER.fullmatch(word) and word != "D"]
        # A heading such as `c1 c2` or `a b c` has no plain number.
        if letters and any(map(str.isdecimal, words)) and re.fullmatch(r"[\da-fA-F\s,]+", line.text):
            raise line.error(f"{letters[0]!r} looks hexadecimal; pass --format hex, or name a marker with --empty")
        if re.search(r"[+^]", line.text) and (terms := POLYNOMIALS.fullmatch(line.text)):
            variables |= set(re.findall("[xyz]", terms[1].lower()))
        if len(variables) > 1:
            raise line.error(
                f"these are polynomials in two variables, {' and '.join(sorted(variables)[:2])}, and a quasi-cyclic"
                " code has one; give H itself, such as in an alist"
            )


def refuse_lone_number(table: Table) -> None:
    """A first line of one number may be N, or a count, and the rows below may then be anything."""
    first, *rows = table.rows
    if len(first.cells) > 1 or not first.cells[0].isdecimal() or len({len(row.cells) for row in rows} - {1}) != 1:
        return
    size, words = int(first.cells[0][:18]), {word for row in rows for word in row.cells}
    masks = all(word.isdecimal() and int(word[:30]).bit_length() <= size for word in words)
    cause = f"a lone number, {size}, stands above the table; if it is N, remove it and pass --lifting {size}"
    if masks and any(int(word[:30]) > size for word in words):
        cause += ". The cells look like bit masks, which are not read; write each as the places of its ones, as 0&3"
    raise first.line.error(cause)
