"""Finds the one table in a text: plain rows, or brackets within a script. Every other line is accounted for."""

import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field

from tradelift.models import limits
from tradelift.models.errors import InputError
from tradelift.solver.formats.options import one_named
from tradelift.solver.formats.tables import brackets
from tradelift.solver.formats.tables.brackets import BRACKET, JOINED, breaks
from tradelift.solver.formats.tables.lifting import NAMES
from tradelift.solver.formats.tables.scripts import Literal, literal_at, refuse_changes, settings_in
from tradelift.solver.formats.tables.table import Table, rows_of
from tradelift.solver.formats.text import CELL_LIKE, GLANCE, Line, Text

OPENING = re.compile(
    r"(?!\(-?\d+\))[\[({](?<![\w\])].)"
    r"(?=(?:\s*+(?:[\w.]*+\(|vec!\[|[\[{]|[\])}],)){0,6}[\s\"']*+(?i:[-+.]?\d|[-∞∅]|none|null|inf|nan|[xIP]\b|[IP]_))"
    r"|\{(?<=\[\]\{)"
    r"|[\[{](?<![\w\])].)(?=\s*+[\[{]?\s*+(?:[A-Za-z_]\w*+[\s,]++){1,99}+-?\d)"
)
"""A bracket that is no index and no call, with a cell not far behind it, perhaps after named constants."""
RULE = re.compile(r"(?=.*(?:---|===|___|──|:-+:|:--|--:))[-=_+|:─│┼,;\s]*|[\s,;\"]*")
MARKDOWN_RULE = re.compile(r"(?m)^ *+(\|)? *+:?-{3,}+:? *+\|[-:| ]*+$")
RADIX = re.compile(r"(?i)(?:\b0(x)|\b\d{1,2}'(h|d(?=\d)|b(?=[01])))([\da-f][\da-f_]{0,40})[ul]*\b(?!')")
"""A number as C or Verilog writes it in another base: 0xFF, 8'hFF, 4'd9, 4'b1111."""
SUPERSCRIPTS = str.maketrans("⁰¹²³⁴⁵⁶⁷⁸⁹₀₁₂₃₄₅₆₇₈₉", "0123456789" * 2)


@dataclass
class Pieces:
    """A text, sorted by kind."""

    rows: list[tuple[Line, int]] = field(default_factory=list)
    literals: list[Literal] = field(default_factory=list)
    others: list[Line] = field(default_factory=list)


def find_table(text: Text, wanted: str | None = None) -> tuple[Table, str]:
    """The table of this name or the only one, and the words around it."""
    pieces = _sorted_lines(_plain_markdown(plain_notation(text.bare)))
    tables = [literal for literal in pieces.literals if literal.is_table()]
    if not tables and not pieces.rows:
        tables = [literal for literal in pieces.literals if literal.is_list()]
    names = list(dict.fromkeys(table.name for table in tables if table.name))
    if wanted is not None:
        lists = [literal for literal in pieces.literals if literal.name == wanted and literal.is_list()]
        one_named("table", names + [wanted] * len(lists), wanted)
        tables = [table for table in tables if table.name == wanted] or lists
    starts = sorted([table.group.number for table in tables] + [line.number for line, _ in pieces.rows[:1]])
    if len(starts) > 1:
        pick = wanted is None and len(names) > 1
        way_out = f"pick one with --table: {', '.join(names[:40])}" if pick else "keep one in a file"
        raise InputError(f"line {starts[1]}: a second table begins, after that of line {starts[0]}; {way_out}")
    if not starts:
        raise InputError(
            f"line {pieces.others[0].number}: no table is found" if pieces.others else "the file holds no numbers"
        )
    unused = [literal.line() for literal in pieces.literals if literal not in tables]
    around = "\n".join(line.text for line in sorted(pieces.others + unused))
    for line in sorted(pieces.others + unused):
        text.remarks.skip(*line)
        if re.search(r"(?i)punct|shorten", line.text):
            text.remarks.warnings.append(f"line {line.number} is not used; --punctured and --shortened can say it")
    if len(names) > 1 and any(map(NAMES.fullmatch, settings_in(around))):
        # Z1 or Z_high beside Z is the N of one of the tables, and so puts Z in doubt.
        around = re.sub(r"\b[Zz](?:c?\d+|_\w+)\b", "Z", around)
    if not tables:
        return _plain_table(pieces.rows, pieces.others, unused), around
    refuse_changes(tables[0], pieces.others + unused, chosen=wanted is not None)
    return tables[0].table(settings_in(around), text.remarks), around


def plain_notation(source: str) -> str:
    """One spelling for numbers, for powers and for lines that go on."""
    limits.require(len(source), limits.TABLE_BYTES, "characters of a table")
    limits.require(sum(map(source.count, "[({")), limits.TABLE_BRACKETS, "brackets")
    limits.require(source.count("\n"), limits.TEXT_MARKS, "lines of a table")
    if "..." in source or "\\" in source:
        source = re.sub(r"(?:\.\.\.(?: +[A-Za-z]{2}[\w ,]*+)?|\\(?<!\\\\))[ \t]*+\n", " " + JOINED, source)
    if 'x"' in source or 'X"' in source:
        source = re.sub(r'(?i)(?<![\w"])x"([\da-f]{1,15})"', r"0x\1", source)
    if "0x" in source or "0X" in source or "'" in source:
        source = RADIX.sub(_in_decimal, source).replace("'{", " {")
    if not source.isascii():
        source = re.sub("[⁰¹²³⁴-⁹]+", lambda power: "^" + power[0].translate(SUPERSCRIPTS), source)
        source = re.sub("[₀-₉]+", lambda power: "_" + power[0].translate(SUPERSCRIPTS), source).replace("⊕", "+")
    if any(sign in source for sign in ("^", "_", "**", "I(", "P(")):
        source = re.sub(r"(?<=[xXzDIP])\*\*(?=\d)", "^", source)
        source = re.sub(r"([\^_])[({](\d+)[)}]", r"\1\2", source)
        source = re.sub(r"\b([IP])\((\d+)\)(?!\s*=)", r"\1^\2", source)
    return source


def _plain_markdown(source: str) -> str:
    """Markdown without emphasis. Its rule shows that bars part the cells, so commas join shifts."""
    if not (rule := MARKDOWN_RULE.search(source[:GLANCE])):
        return source
    lines = source.replace("`", "").replace("**", "").split("\n")
    unframed = not rule[1] and any("," in line and "|" in line for line in lines)
    return "\n".join(f"|{line.strip()}|" if unframed and "|" in line else line for line in lines)


def _in_decimal(number: re.Match[str]) -> str:
    with suppress(ValueError):
        return str(int(number[3], {"d": 10, "b": 2}.get((number[1] or number[2]).lower(), 16)))
    return number[0]


def _sorted_lines(source: str) -> Pieces:
    pieces, place, end, number, gap = Pieces(), 0, -1, 1, 0
    while place < len(source):
        fresh = place > end
        if fresh:
            end = found if (found := source.find("\n", place)) >= 0 else len(source)
        line = Line(number, source[place : end if fresh else min(end, place + GLANCE)].replace(JOINED, " ").rstrip())
        if RULE.fullmatch(line.text):
            gap += 1
        elif fresh and _is_row(line):
            pieces.rows.append((line._replace(text=line.text.lstrip(" ")), gap))
            limits.require(len(pieces.rows), limits.TABLE_SIDE, "rows of the table")
            gap = 0
        else:
            limits.require(len(pieces.others) + len(pieces.literals), limits.SKIPPED_LINES, "lines that hold no data")
            if (start := _opening(source, place, end)) is not None:
                literal, after = literal_at(source, place, start, number, pieces.others)
                pieces.literals.append(literal)
                number, place = number + breaks(source[place:after]), after
                end = end if place <= end else source.find("\n", place) % (len(source) + 1)
                continue
            pieces.others.append(line._replace(text=line.text[:GLANCE]))
        number, place = number + 1 + source.count(JOINED, place, end), end + 1
    return pieces


def _opening(source: str, place: int, end: int) -> int | None:
    candidates = (bracket.start() for bracket in BRACKET.finditer(source, place, end))
    return next((start for start in candidates if OPENING.match(source, start)), None)


def _is_row(line: Line) -> bool:
    """Mostly cells, or a row with a slip in it. Brackets in a row hold single cells, or all of the row."""
    if line.is_numeric():
        return True
    text = line.text[:GLANCE]
    if BRACKET.search(line.text):
        flat = re.sub(r"[\[({][^\[\](){};]*+[\])}]|\([^\[\](){}]*+\)", " 0 ", line.text)
        if BRACKET.search(flat) or re.search(r"=|[A-Za-z_][(\[]", text):
            return False
    if "=" in text or text.startswith("#define"):
        if bare_row := re.fullmatch(r"\s*(\w+)\s*=(\s+-?\d+){2,}", text):
            raise line.error(f"{bare_row[1]!r} is not a whole number; put the table in brackets, or below its name")
        return False
    has_cell = any(CELL_LIKE.fullmatch(part) for part in re.findall(r"[^\s,;|\"']+", text))
    return has_cell and not line._replace(text=_with_short_label(text)).is_title()


def _with_short_label(text: str) -> str:
    """`Row 1:` as one word."""
    return re.sub(r"(?i)^([\s|\"]*+(?:row|check|layer|block row)) (\d+)\b:?", r"\1\2", text[:40]) + text[40:]


def _plain_table(rows: list[tuple[Line, int]], others: list[Line], unused: list[Line]) -> Table:
    first, last = rows[0][0].number, rows[-1][0].number
    table = Table(rows_of(_plain_lines(rows)))
    for line in sorted(others + unused):
        if first < line.number < last:
            raise line.error(f"{line.text.strip()[:30]!r} stands between rows; keep one table in a file")
        if _holds_data(line.text, len(table.rows[-1].cells)):
            raise line.error(f"{line.text.strip()[:30]!r} holds numbers, but is no row of the table")
    if above := [line.text for line in others if line.number < first]:
        names = re.split(r"[,;\t|]" if re.search(r"[,;\t|]", above[-1]) else r" +", above[-1].strip(" |").rstrip(",;"))
        table.heading = [name.strip(" \"'") for name in names]
    return table


def _holds_data(text: str, width: int) -> bool:
    """Whether a line could be a row in a notation that we do not know, and is no title and not `v 1, v 2, v 3`."""
    if sum(map(text.count, "[{")) != sum(map(text.count, "]}")) and re.search(r"\d", text):
        return True
    if len(re.findall(r"[^\W\d] \d", text)) > 2:
        return False
    parts, words = re.findall(r"[^\s,;|\"']+", text), set(re.findall(r"[^\W\d]{3,}", text))
    if len(words) < 2 and re.search(r"(?:\d[\s,;\"']++){2}-?\d", text):
        return True
    has_cell = any(CELL_LIKE.fullmatch(part) and not part.isalpha() for part in parts)
    repeats = len(words) == 1 and parts.count(min(words)) > 1
    return has_cell and len(parts) >= width and "=" not in text and (repeats or not words)


def _plain_lines(rows: list[tuple[Line, int]]) -> Iterator[tuple[Line, int]]:
    """Where each line is one pair of brackets, perhaps after a label or YAML's dash, these hold a row."""
    if len(rows) == 1 and re.search(r"\d[\s,]++-?\d", (line := rows[0][0]).text.partition(";")[0]) and " " in line.text:
        rows = [(line._replace(text=part), 0) for part in line.text.split(";")] if "(" not in line.text else rows
    framed = all(re.fullmatch(r"(?:[\w ]{1,20}:|-)?\s*+[\[({][^\[\](){}]*+[\])}][\s,;]*", row.text) for row, _ in rows)
    for line, gap in rows:
        if BRACKET.search(line.text[:GLANCE] if line.is_numeric() else line.text):
            group = brackets.split_groups(line)
            if len(rows) == 1 and len(group.inner) > 1 and group.only_groups():
                raise line.error("these brackets could hold rows or the cells of one row; put each row on a line")
            line = (
                brackets.row_in(group.inner[0])
                if framed
                else brackets.with_cells(line._replace(text=group.text), group.inner)
            )
        yield line._replace(text=_with_short_label(line.text)), gap
