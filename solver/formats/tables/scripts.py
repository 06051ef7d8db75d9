"""A table within MATLAB, C, Python, JSON or the like. Nothing is run, so whatever would change it is refused."""

import re
from dataclasses import dataclass
from functools import cached_property

from tradelift.solver.formats.tables.brackets import WRAPPER, Group, breaks, parse_group, rows_in
from tradelift.solver.formats.tables.markers import without_marker_names
from tradelift.solver.formats.tables.table import Row, Table, rows_of
from tradelift.solver.formats.text import GLANCE, Line, Remarks

CALLS = re.compile(rf"(?:\s*+(?:{WRAPPER}|\(|ZZ\s*,|GF\(2\)\s*,|ldpcQuasiCyclicMatrix\(\s*\w+\s*,))*\s*|[^\W\d][\w ]* ")
"""What may stand between the name and the table: calls that leave it as it is, or a few words."""
ENDING = re.compile(
    r"""(?:\s*+,\s*+(?:dtype\s*=\s*)?["'\w.]*(?:int|float|double|object|bool)[\w"']*|\s*+,?\s*+[)}]|\.astype\([\w.]+\)"""
    r"|\.reshape\(\(?(?P<rows>\w+), *(?P<columns>\w+)\)?\)(?!\)))*+"
)
SETTING = re.compile(
    r"""(?:#define +(\w+) +|\b([^\W\d]\w{0,40})["']? {0,9}(?::=|<-|=(?!=)|:|(?=[-+*/]=)) {0,9})(?=([^\n;]{0,60}))"""
)


@dataclass(eq=False)
class Literal:
    """Brackets with cells in them, and the rest of their statement."""

    declaration: str
    calls: str
    group: Group
    ending: re.Match[str]
    rest: str

    @cached_property
    def name(self) -> str:
        """The variable that it is assigned to."""
        bare = re.sub(r":.*|\[[^\]]*\]|\([^)]*\)", " ", self.declaration)
        return str([*re.findall(r"[^\W\d]\w*", bare)[-1:], ""][0])

    def line(self) -> Line:
        """The start of its statement."""
        assignment = f"{self.declaration}=" if self.declaration else ""
        return Line(self.group.number, f"{assignment}{self.calls}{self.group.opener}…")

    def is_table(self) -> bool:
        """Whether it has several rows, or is declared to."""
        several = len(self.group.inner) > 1 or any(place for place, _ in enumerate(self.group.segments()))
        return several or bool(self._sides()) or any(group.inner for group in self.group.inner)

    def is_list(self) -> bool:
        """Whether it could be a table of one row."""
        return self.group.opener != "(" and bool(self.group.inner or re.search(r"\d[\s,\"]++-?\d", self.group.text))

    def table(self, settings: dict[str, set[int | None]], remarks: Remarks) -> Table:
        """Its rows. A flat list is cut to its declared shape."""
        line, closed = self.line(), self.ending[0].count(")") - self.ending[0].count("(")
        if not CALLS.fullmatch(self.calls) or re.search(r"[-+*/^|&]$", self.declaration):
            raise line.error(f"the table is part of an expression, {line.text.strip()[-40:]!r}; write out its values")
        goes_on = re.match(r"""(?i)[ \t]*+(?:$|;|[,.]?\s*$|,\s*["']?\w+["']?\s*[:=]|,? ?\(?mod \d)""", self.rest)
        if not goes_on or closed != self.calls.count("(") - self.calls.count(")"):
            raise line.error(f"the table is changed by {self.rest.strip()[:30]!r} after it; write out its values")
        rows = rows_of((_with_one_separator(row), 0) for row in rows_in(self.group))
        for row in rows:
            if "+" in row.line.text and any(re.match(r"\d+\+\d", word) for word in set(row.cells)):
                raise row.line.error("a sum could be one shift or two; write out its value, or join two shifts with &")
        without_marker_names(rows, settings, remarks)
        sides = [_value(side, settings) for side in self._sides()]
        if not self.group.inner and ";" not in self.group.text:
            rows = self._folded(rows, sides, remarks)
        for side, found in zip(sides, (len(rows), len(rows[0].cells)), strict=False):
            if side not in (None, found):
                raise line.error(
                    f"it is declared with {side} rows or columns, and has {len(rows)}×{len(rows[0].cells)}"
                )
        if self.name:
            remarks.table = self.name
            remarks.notes.append(f"the table is {self.name}")
        return Table(rows, enclosed=True)

    def _sides(self) -> list[str]:
        if self.ending["rows"]:
            return [self.ending["rows"], self.ending["columns"]]
        sides = re.search(r"\[\s*(\w*)\s*(?:\]\s*\[|\*)\s*(\w+)\s*\]", self.declaration)
        return list(sides.groups()) if sides else []

    def _folded(self, rows: list[Row], sides: list[int | None], remarks: Remarks) -> list[Row]:
        cells = [(row.line, word) for row in rows for word in row.cells] if sides else []
        if sides and (columns := sides[1]) and not len(cells) % columns:
            starts = range(0, len(cells), columns)
            return [Row(cells[start][0], [word for _, word in cells[start : start + columns]]) for start in starts]
        if sides or self.group.opener != "[":
            raise self.line().error("the shape of this flat list is not known; put each row in brackets")
        if len(rows) > 1 and all(row.line.text.endswith(",") for row in rows[:-1]):
            remarks.warnings.append("the list has no inner brackets, so each of its lines is taken for a row")
        return rows


def _with_one_separator(row: Line) -> Line:
    """MATLAB takes commas and spaces alike, but a paper may have commas only within its cells."""
    if "," not in row.text or '"' in row.text or not re.search(r"\d\s++-?\d", row.text):
        return row
    if all("," in word for word in ",".join(map(str.strip, row.text.split(","))).split()):
        raise row.error("it has both commas and spaces between its numbers; join a cell's shifts with &")
    return row._replace(text=row.text.replace(",", " "))


def literal_at(source: str, place: int, start: int, number: int, others: list[Line]) -> tuple[Literal, int]:
    """The literal that opens at `start` in the line at `place`, and where it ends. Its head may be among `others`."""
    before, head = source[place:start][-GLANCE:], ""
    while others and others[-1].text.endswith(("=", "(", ":")) and not re.search("[=:]", head + before):
        head = others.pop().text + head
    earlier, _, head = (
        (head + before).rpartition(";") if not re.search(r";[^\[]*\]", before) else ("", "", head + before)
    )
    parts = re.fullmatch(r"(?s)(.*?)(?::=|<-|=|:(?!:))([^=:]*)", head)
    declaration, calls = (parts[1], parts[2]) if parts else ("", head.strip(" \t\r,"))
    if "=" in declaration or ("," in declaration and ":" in declaration):
        more, _, declaration = declaration.rpartition(",")
        earlier = f"{earlier};{more}".strip(";")
    if earlier.strip():
        others.append(Line(number, earlier))
    group, end = parse_group(source, start, number + breaks(source[place:start]))
    ending = ENDING.match(source, end)
    assert ending is not None
    rest = source[ending.end() : ending.end() + GLANCE].partition("\n")[0]
    if not parts and calls[-1:].isalpha():
        calls += " "
    return Literal(declaration, calls, group, ending, rest), ending.end()


def refuse_changes(table: Literal, statements: list[Line], chosen: bool) -> None:
    """Refuse a script that assigns to its table again, or that lifts another one than the user has chosen."""
    name = re.escape(table.name or "?")
    lifts_another = "" if chosen else rf"|ldpcQuasiCyclicMatrix\([^,]*,\s*+(?!{name}\s*\))"
    change = re.compile(
        rf"(?:^|[;:{{)])\s*+{name}\s*+(?:(?:[(\[{{][^;]*?[)\]}}]\s*+)?[-+*/^|&]?=(?!=|\s*+{WRAPPER}\({name}[,)][^;.]*(?:;|$))"
        r"|\.(?:append|extend|insert|pop|remove|reverse|sort|fill|resize|push))"
        rf"|,\s*+{name}\([^;]*\)\s*=(?!=)|\bdel {name}\b{lifts_another}"
    )
    for line in statements:
        if line.number >= table.group.number and change.search(line.text[:200]):
            raise line.error(f"{line.text.strip()[:40]!r} changes the table, and is not run; write out its values")


def settings_in(words: str) -> dict[str, set[int | None]]:
    """The values that each name is given. None stands for one that is not a plain whole number."""
    settings: dict[str, set[int | None]] = {}
    for macro, name, value in SETTING.findall(words):
        plain = re.match(
            r"\(?(-?\d{1,10})(?:\.0+)?[uU]?\b(?!\s*(?:[-\^*/+:×]|<<|x\s*\d|\{,\}|[,.] ?\d|\\times|\\cdot|\\,\d|\d))",
            value,
        )
        settings.setdefault(macro or name, set()).add(int(plain[1]) if plain else None)
    return settings


def _value(word: str, settings: dict[str, set[int | None]]) -> int | None:
    values = {int(word[:18])} if word.isdecimal() else settings.get(word, {None})
    return next(iter(values)) if len(values) == 1 else None
