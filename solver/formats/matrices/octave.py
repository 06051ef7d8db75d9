"""Octave's text format, which its `save` writes by default whatever the suffix."""

import re
from collections.abc import Iterator
from itertools import islice
from typing import Any

import numpy as np
from scipy import sparse

from tradelift.models import limits
from tradelift.solver.formats.matrices.binary import Stored, matrix_name
from tradelift.solver.formats.text import Line, Text

VARIABLE = re.compile(r"(?m)^[#%] name: (.*)\n[#%] type: (?:global )?(.*)\n((?:[#%] (?!name:)\w+: .*\n?)*+)")
NUMERIC = re.compile(r"(?:(?:sparse |float |bool |u?int\d+ |null_)*(?:matrix|scalar)|bool)")
DEEPEST = 20
Part = tuple[Line, re.Match[str], str]
"""The name of a variable at its line, its header, and what follows that."""


def read_octave(text: Text, wanted: str | None) -> Stored:
    """The variable that is wanted, or H, or the only matrix."""
    variables = dict(_variables(text.content))
    arrays = {name: value for name, value in variables.items() if value is not None}
    name = matrix_name(
        [name for name, array in arrays.items() if min(array.shape) > 1 or name in ("H", wanted)], wanted
    )
    return Stored(name, arrays.pop(name), {key: value for key, value in arrays.items() if not sparse.issparse(value)})


def _variables(source: str) -> Iterator[tuple[str, Any]]:
    """Each with its value; None for one that holds no numbers."""
    heads, number, place = list(islice(VARIABLE.finditer(source), limits.BASE_CELLS + 2)), 1, 0
    limits.require(len(heads), limits.BASE_CELLS + 1, "variables")
    parts = []
    for head, end in zip(heads, [*(head.start() for head in heads[1:]), len(source)], strict=True):
        number, place = number + source.count("\n", place, head.start()), head.start()
        parts.append((Line(number, head[1].strip()), head, source[head.end() : end]))
    following = iter(parts)
    for part in following:
        yield part[0].text, _with_members(*part, following, DEEPEST)


def _with_members(line: Line, head: re.Match[str], body: str, following: Iterator[Part], depth: int) -> Any:
    """A variable's value. The elements of a cell array follow it, as do the fields of a struct, which are not read."""
    if (kind := head[2].strip()) == "cell":
        rows, columns = _sizes(line, head, body.split()[:2])[0]
    elif re.search("struct|handle|class", kind) and (fields := re.search(r"[#%] length: (\d{1,9})", head[3] + body)):
        rows, columns = int(fields[1]), 1
    else:
        return _value(line, head, body)
    if not depth:
        raise line.error("cell arrays and structs are nested too deeply")
    members = [_with_members(*part, following, depth - 1) for part in islice(following, rows * columns)]
    whole = len(members) == rows * columns and all(isinstance(member, np.ndarray) for member in members)
    return np.fromiter(members, object).reshape(columns, rows).T if whole and kind == "cell" else None


def _sizes(line: Line, head: re.Match[str], words: list[str]) -> tuple[tuple[int, int], bool]:
    """Rows and columns, and whether they stood before the values, which then go down the columns."""
    keys = dict(re.findall(r"(\w+): (\S+)", head[3]))
    if "ndims" in keys and (keys["ndims"] != "2" or len(words) < 2):
        raise line.error(f"{line.text} must have two dimensions")
    rows, columns = map(line.whole, words[:2] if "ndims" in keys else (keys.get("rows", "1"), keys.get("columns", "1")))
    if min(rows, columns) < 0:
        raise line.error(f"{line.text} has a negative size")
    limits.require_matrix((rows, columns), 0, f"line {line.number}: ")
    return (rows, columns), "ndims" in keys


def _value(line: Line, head: re.Match[str], body: str) -> Any:
    if not NUMERIC.fullmatch(kind := head[2].strip()) or re.search(r"ndims: (?!2\b)", head[3]):
        return None
    words = body.split(maxsplit=limits.TABLE_CELLS)
    limits.require(len(words), limits.TABLE_CELLS, f"line {line.number}: numbers of {line.text}, at least")
    shape, by_column = _sizes(line, head, words)
    try:
        values = np.array(words[2 * by_column :], float)
    except ValueError as error:
        raise line.error(f"{line.text} holds a word that is no number: {str(error).rpartition(': ')[2][:30]}") from None
    listed = re.search(r"nnz: (\d{1,18})", head[3])
    expected = 3 * int(listed[1]) if kind.startswith("sparse") and listed else shape[0] * shape[1]
    if len(values) != expected:
        raise line.error(f"by its header {line.text} has {expected} numbers, and {len(values)} follow")
    if not listed:
        return values.reshape(shape, order="F" if by_column else "C")
    places = values.reshape(-1, 3)[:, :2] - 1
    if not ((places >= 0) & (places < shape) & (places == np.floor(places))).all():
        raise line.error(f"an entry of {line.text} lies outside its {shape[0]} rows and {shape[1]} columns")
    return sparse.coo_array((values[2::3], tuple(places.astype(np.int64).T)), shape=shape)
