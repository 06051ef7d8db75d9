"""Tells the formats apart, by their first bytes, their suffix or their first lines. What is left is a table."""

import re
from contextlib import suppress
from pathlib import Path

from tradelift.models.errors import InputError
from tradelift.solver.formats.blocks import is_block_list
from tradelift.solver.formats.matrices.alist import list_format
from tradelift.solver.formats.options import Purpose, Reading
from tradelift.solver.formats.tables.latex import BEGIN
from tradelift.solver.formats.tables.lifting import NAMES
from tradelift.solver.formats.tables.scripts import settings_in
from tradelift.solver.formats.tables.sets import has_sets_header
from tradelift.solver.formats.text import GLANCE, Text

BINARY = {"npy": b"\x93NUMPY", "mat": b"MATLAB 5.0 MAT", "pchk": b"\x80P\0\0", "npz": b"PK\3\4", "xlsx": b"PK\3\4"}
SUFFIXES = {
    **{f".{name}": name for name in ("toml", "json", "alist", "qc", "mtx", "tex", "blocks", *BINARY)},
    ".protograph": "base",
}
TABLES = ("shifts", "base", "dense", "triples", "rows", "pairs", "sionna")
"""The formats that say what a table means, whatever holds it."""
OCTAVE = r"(?m)^[#%] name: \w+\n[#%] type: (?:[\w ]+\n[#%] (?:rows|ndims|nnz|elements): \d|(?:\w+ )*(?:scalar|bool)\n)"
MARKS = {
    "mtx": r"(?i)%%MatrixMarket",
    "json": r'\A\s*\{\s*"',
    "toml": r"(?im)^[ \t]*\[(design|base|find|grid|construct)\]",
}


def format_by_name(path: Path, data: bytes) -> str | None:
    """The format that the suffix or the first bytes name, if any."""
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError("this is a file of Office 97; save it as .xlsx or .csv")
    if data.startswith((b"Octave-1-", b"\x89HDF")):
        raise InputError("this is Octave's binary format, or HDF5; save it with '-v7', or as text")
    signed = next((name for name, mark in BINARY.items() if data.startswith(mark)), None)
    if signed == "npz" and b"xl/workbook" in data:
        return "xlsx"
    if signed is None and path.suffix.lower() == ".mat" and b"\0\0" not in data[:GLANCE] and data[:6] != b"MATLAB":
        # Octave saves text by default, and MATLAB does with -ascii.
        return None
    return signed or SUFFIXES.get(path.suffix.lower())


def is_latex(text: Text) -> bool:
    """Whether it has an environment for a table, or rows as one has them."""
    return "\\" in text.content and bool(BEGIN.search(text.content) or re.search(r"&.*\\\\", text.content[:GLANCE]))


def format_by_content(text: Text, purpose: Purpose, reading: Reading) -> str | None:
    """The format of a text whose suffix says nothing, or None for a table."""
    for name, mark in MARKS.items():
        if re.search(mark, text.content[:5000]):
            return name
    if has_sets_header(text):
        return "sionna"
    try:
        sized = reading.lifting is not None or any(map(NAMES.fullmatch, settings_in(text.bare[:GLANCE])))
        if purpose == "design" or (
            not reading.declares_shifts and reading.table is None and is_block_list(text, sized)
        ):
            return "blocks"
        if is_latex(text):
            return "tex"
        with suppress(InputError):
            return list_format(text)
        return None
    finally:
        text.remarks.skipped.clear()
