"""Tells the formats apart: by suffix, then by content, and never by a guess between two that both fit."""

import re
from itertools import islice
from pathlib import Path
from typing import Literal

from tradelift.models.errors import InputError
from tradelift.models.specs.design import DesignSpec
from tradelift.solver.formats.blocks import read_blocks
from tradelift.solver.formats.sionna import is_sionna
from tradelift.solver.formats.specs import validated
from tradelift.solver.formats.tables import table_rows
from tradelift.solver.formats.text import Text

Purpose = Literal["design", "base", "code"]
"""What the command needs, which decides what a plain table of numbers is."""

SUFFIXES = {
    **{f".{name}": name for name in ("toml", "json", "alist", "qc", "mtx", "npz", "mat", "tex", "blocks")},
    ".protograph": "base",
}
FORMATS = (*dict.fromkeys(SUFFIXES.values()), "sionna", "shifts", "dense")
HEAVIEST_PLAIN_WEIGHT = 4


def format_by_suffix(path: Path) -> str | None:
    """The format that the suffix names, if any."""
    return SUFFIXES.get(path.suffix.lower())


def format_by_content(text: Text, purpose: Purpose, has_lifting: bool) -> str:
    """The format of a text file whose suffix says nothing."""
    head = text.content[:5000]
    marks = {"mtx": r"(?i)%%MatrixMarket", "json": r'\A\s*\{\s*"', "toml": r"(?im)^\s*\[(design|base|find|grid)\]"}
    for name, mark in marks.items():
        if re.search(mark, head):
            return name
    if is_sionna(text):
        return "sionna"
    if purpose == "design" or re.search(r"[({]\s*\w+\s*[,; ]", next(text.data_lines()).text):
        return "blocks"
    if re.search(r"(?im)^(dense|sparse)\b", head):
        return "base"
    rows = table_rows(text)
    first, *widths = (len(row.fields()) for row in islice(rows, 3))
    if first == 2 and len(widths) == 2 and widths[0] == 2 and widths[1] > 2:
        return "alist"
    if first == 3 and widths and "&" not in rows[0].text:
        columns, height, _ = rows[0].numbers()
        if columns == widths[0] and len(rows) - 1 in (height, height + 1):
            if columns == 3:
                raise rows[0].error(
                    "this could be a .qc header or the first row; say which with --format qc, base or shifts"
                )
            return "qc"
    if any("&" in row.text or "-1" in row.fields() for row in rows):
        return "shifts"
    if _is_design(text):
        return "blocks"
    largest = max(max(row.numbers()) for row in rows[first == 2 :] or rows)
    if first == 1 and all(re.fullmatch(r"[01]{3,}", row.text) for row in rows):
        raise rows[0].error("separate the entries of a row by spaces or commas")
    top = rows[0].numbers()
    if purpose == "base" and (not any(top) or (first > 2 and top == list(range(first)))):
        raise rows[0].error(
            "a row like this may be shifts or column numbers; say what the table is with --format base or shifts"
        )
    if purpose == "base" and largest <= HEAVIEST_PLAIN_WEIGHT:
        return "base"
    if purpose == "code" and (largest > 1) == has_lifting:
        return "shifts" if has_lifting else "dense"
    if purpose == "code" and not has_lifting:
        return "shifts" if largest > HEAVIEST_PLAIN_WEIGHT else "base"
    other = "base" if purpose == "base" else "dense"
    raise rows[0].error(
        f"with entries up to {largest} the table is ambiguous; say what it is with --format shifts, {other} or blocks"
    )


def _is_design(text: Text) -> bool:
    try:
        validated(DesignSpec, read_blocks(text))
    except InputError:
        return False
    return True
