"""Reads what `listings.py` states around its table. The table itself is read like any other."""

import re
from collections.abc import Container
from dataclasses import replace
from itertools import islice

from tradelift.models import limits
from tradelift.models.errors import InputError
from tradelift.models.specs.cut import Cut
from tradelift.solver.formats.specs import validated
from tradelift.solver.formats.tables.listings import EMPTY, MEANINGS
from tradelift.solver.formats.tables.scan import find_table
from tradelift.solver.formats.tables.shifts import Shifts, turned
from tradelift.solver.formats.tables.table import Row, Table
from tradelift.solver.formats.text import Line, Text

NAMES = "|".join(MEANINGS)
NAME = rf"ldpc_(?:\w{{1,60}}_)?(?:{NAMES})"
IN_CODE = re.compile(
    rf"(?i)#define[ \t]++({NAME})[ \t]++(.*)"
    rf"|(?:\b(?:static|const|localparam|int\w*+)[ \t]++){{0,3}}"
    rf"\b({NAME})(?:\[\w*+\]){{0,2}}\s*+=\s*+"
    r"([^;\[{\n]*+(?:\[[^\]]*+\][^;\n]*+|\{[^;]*+)?);?"
)
IN_COMMENT = re.compile(rf"(?im)^[ \t\"]*+#[ \t]*+({NAMES})[ \t]*+=([^\"\n]*+)")
OTHER_CODE = re.compile(r"(?i)\bldpc_\w++(?<!_shifts)\s*+(?:[(\[][^=\n]{0,99}|[-+*/])?=(?!=)")
OTHER_COMMENT = re.compile(
    r"(?im)^[ \t\"]*+(?:[#`](?:if|ifdef|else|elif|elsif|undef)\b"
    rf"|#[ \t]*+(?!(?:{NAMES})[ \t]*+=)(?:\w++[ \t]*+=|(?:{'|'.join(Cut.model_fields)})[a-z_ -]{{0,20}}[:= ]) *+\d)"
)
"""A condition of the preprocessor, or a comment that looks like a statement."""
FRAME = re.compile(r"(?m)^[ \t]*+(?:package \w+;|endpackage\b.*|#endif\b.*)")
SIZE = range(1, limits.MATRIX_SIDE + 1), f"a whole number from 1 to {limits.MATRIX_SIDE:,}"
ALLOWED: dict[str, tuple[Container[int], str]] = {
    **dict.fromkeys(("rows", "columns", "lifting"), SIZE),
    "shift_direction": ((1, -1), "1 or -1"),
    "empty": ((EMPTY,), str(EMPTY)),
}
Statements = dict[str, tuple[Line, list[int]]]


def is_listing(text: Text) -> bool:
    """By several of its statements, so that one that is missing is noticed. No table from elsewhere has these names."""
    own = {"shift_direction", "punctured_blocks"}
    if not any(name in text.content[:20_000].lower() for name in own):
        return False
    return len(found := _found(text)) >= len(ALLOWED) - 1 and not own.isdisjoint(found)


def read_listing(text: Text) -> Shifts:
    """With the shifts turned to the right."""
    stated = {name: _numbers(name, found) for name, found in _found(text).items()}
    rest = IN_CODE.sub(lambda statement: "\n" * statement[0].count("\n"), text.bare)
    single = {name: _single(stated, name) for name in ALLOWED}
    _refuse_unknown(text, rest)
    table, _ = find_table(Text(FRAME.sub("", rest), text.remarks))
    if single["rows"] == 1 and re.search(r"(?:\[\w+\]){3}", rest):
        # The cells of a single row look like the rows of a table in doubled braces, as C++ has them.
        table.rows = [Row(table.rows[0].line, [f"<{'&'.join(row.cells)}>" for row in table.rows])]
    shifts = _without_padding(table).shifts(single["columns"])
    if len(shifts.exponents) != single["rows"]:
        raise stated["rows"][0].error(f"it states {single['rows']} rows, and the table has {len(shifts.exponents)}")
    line, marks = stated["punctured_blocks"]
    if len(marks) != single["columns"] or set(marks) not in ({0}, {0, 1}):
        raise line.error(f"expected a 1 or a 0 for each of the {single['columns']} block columns, and not all 1")
    is_left = single["shift_direction"] < 0
    text.remarks.notes.append(f"it states N = {single['lifting']} and shifts to the {'left' if is_left else 'right'}")
    return replace(
        shifts,
        exponents=turned(shifts.exponents, single["lifting"]) if is_left else shifts.exponents,
        lifting=single["lifting"],
        punctured=[column for column, mark in enumerate(marks) if mark],
        cut=_cut(stated),
        has_direction=True,
    )


def _found(text: Text) -> dict[str, list[Line]]:
    """The values of each name. Comments count only in a file that has no code."""
    found, source = dict[str, list[Line]](), text.bare
    if not (statements := list(islice(IN_CODE.finditer(source), 2 * len(MEANINGS)))):
        statements = list(islice(IN_COMMENT.finditer(source := text.content), 2 * len(MEANINGS)))
    for statement in statements:
        name, value = (part for part in statement.groups() if part is not None)
        known = max((each for each in MEANINGS if name.lower().endswith(each)), key=len)
        found.setdefault(known, []).append(Line(source.count("\n", 0, statement.start()) + 1, value))
    return found


def _numbers(name: str, found: list[Line]) -> tuple[Line, list[int]]:
    line, *others = found
    if others:
        raise others[0].error(f"{name} is stated again, after line {line.number}; keep one code in a file")
    words = re.findall(
        r"[^\s,;(){}\[\]]+", _in_pairs(name, line) if name.endswith("_bits") else line.text.replace("'{", "{")
    )
    if padded := [word for word in words if re.match(r"-?0\d", word)]:
        raise line.error(f"{padded[0][:30]} is octal in C, and decimal elsewhere; write it without the first 0")
    return line, [line.whole(word) for word in words]


def _in_pairs(name: str, line: Line) -> str:
    """Spans as 3-5,9 in a comment, or as rows of two in brackets."""
    text = line.text.replace("'{", "{").strip(" \t,;")
    if not text.startswith(("[", "{")):
        spans = [re.fullmatch(r"(\d+)(?:-(\d+))?", part) for part in re.split(r"[\s,;]+", text) if part]
        if all(spans):
            return " ".join(f"{span[1]} {span[2] or span[1]}" for span in spans if span)
    else:
        rows = re.split(r"[;\n]" if text[0] == "[" else r"\}", text.strip("[]"))
        if all(len(re.findall(r"[^\s,{]+", row)) in (0, 2) for row in rows):
            return text
    raise line.error(f"{name} must be spans of a first and a last column; got {' '.join(text.split())[:40]!r}")


def _single(stated: Statements, name: str) -> int:
    if name not in stated:
        raise InputError(f"the file is a listing of tradelift's, but does not state its {name}")
    line, numbers = stated[name]
    allowed, rule = ALLOWED[name]
    if len(numbers) != 1 or numbers[0] not in allowed:
        raise line.error(f"{name} must be {rule}; got {line.text.strip()[:30]!r}")
    return numbers[0]


def _refuse_unknown(text: Text, rest: str) -> None:
    """Nothing is run, and a statement that is misspelt would be lost."""
    for pattern, source in ((OTHER_CODE, rest), (OTHER_COMMENT, text.content)):
        if unknown := pattern.search(source):
            line = Line(source.count("\n", 0, unknown.start()) + 1, "")
            raise line.error(f"{unknown[0].strip()[:50]!r} is none of the file's plain statements, and is not run")


def _without_padding(table: Table) -> Table:
    """A cell such as {3, -1} has one shift."""
    for row in table.rows:
        row.cells[:] = [re.sub(r"(?:&-1)+>$", ">", cell) for cell in row.cells]
    return table


def _cut(stated: Statements) -> Cut | None:
    fates = {}
    for fate in Cut.model_fields:
        if f"{fate}_bits" in stated:
            line, ends = stated[f"{fate}_bits"]
            fates[fate] = [ends[place : place + 2] for place in range(0, len(ends), 2)]
            try:
                validated(Cut, {fate: fates[fate]})
            except InputError as error:
                raise line.error(str(error)) from None
    return Cut(**fates) if fates else None
