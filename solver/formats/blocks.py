"""Block lists as people paste them: `(3,0,5,6), (7,5,0,2)`, or one block a line. A block is never sorted."""

import re
from collections import Counter
from collections.abc import Sequence
from contextlib import suppress
from itertools import combinations, takewhile
from typing import Any

import numpy as np
from scipy import sparse

from tradelift.models import limits
from tradelift.models.arrays import Sparse
from tradelift.models.errors import InputError
from tradelift.models.specs.design import DesignSpec
from tradelift.solver.formats.specs import validated
from tradelift.solver.formats.tables.scan import find_table
from tradelift.solver.formats.text import GLANCE, Line, Remarks, Text

BRACKETED = re.compile(r"[(\[{]([^()\[\]{}]*)[)\]}]")
DEVELOPMENT = re.compile(
    r"(?i)(?:\(\s{0,9})?(?:\+\s{0,9}(\d{1,9}))?[\s\\{]{0,9}(?:rm\s+)?mod(?:ulo)?[\s\\}]*+(\d{1,9})\s*+\)?"
)
LABEL = re.compile(r"\b[A-Za-z]\w*+(?:\{\d+\})?\s*+:?=|\\\\|\\(?=[{}])|[&$]|\band\b")
UNDIRECTED = (
    "these are the blocks of an undirected design, and trades need ordered blocks; --format incidence reads the"
    " design's incidence code, --format rows lists of the columns of each check, and --format shifts a table of shifts"
)


def read_blocks(text: Text) -> dict[str, Any]:
    """The keys of a design. With `(+2 mod 14)` or `mod 14` in the file, the blocks are base blocks."""
    limits.require(len(text.bare), limits.BLOCK_BYTES, "characters of a block list")
    developments = {
        (int(step or 1), int(modulus)) for line in text.lines() for step, modulus in DEVELOPMENT.findall(line.text)
    }
    lines = [
        Line(line.number, LABEL.sub(" ", DEVELOPMENT.sub(" ", line.text)).replace("\\infty", "inf"))
        for line in text.data_lines()
    ]
    if len(developments) > 1:
        raise lines[0].error("the blocks are developed in more than one way")
    joined = "\n".join(line.text for line in lines)
    if BRACKETED.search(joined):
        rest = BRACKETED.sub(lambda match: "\n" * match[0].count("\n"), joined)
        for line, left in zip(lines, rest.split("\n"), strict=True):
            if re.search(r"\w", left):
                raise line.error(f"{left.strip(' ,;')[:30]!r} is outside any block")
        found, place, index = [], 0, 0
        for match in BRACKETED.finditer(joined):
            index, place = index + joined.count("\n", place, match.start()), match.start()
            found.append(Line(lines[index].number, match[1]))
        lines = found
    limits.require(len(lines), limits.BLOCKS, "blocks")
    blocks = [[word if word.lower() in ("inf", "∞") else line.whole(word) for word in line.fields()] for line in lines]
    blocks = [block for block in blocks if block]
    if not developments:
        return {"blocks": blocks}
    step, modulus = developments.pop()
    return {"base_blocks": blocks, "modulus": modulus, "step": step}


def is_block_list(text: Text, has_lifting: bool) -> bool:
    """Whether it is a valid design, or is written as only designs are, so that its faults are those of a design."""
    with suppress(InputError):
        first = next(text.data_lines()).text
        in_brackets = re.search(r"[({]\s*+\w++\s*[,; ]", first[:GLANCE])
        if in_brackets and not has_lifting and DEVELOPMENT.search(text.bare[: limits.BLOCK_BYTES]):
            return True
        if len(first.replace(",", " ").split(maxsplit=99)) > 99 and not BRACKETED.search(first[:GLANCE]):
            return False
        blocks = _all_blocks(keys := read_blocks(text))
        different = all(len(set(block)) == len(block) and -1 not in block for block in blocks)
        if in_brackets and different and not has_lifting and 2 * sum(len(block) > 2 for block in blocks) > len(blocks):
            return not re.search(r"\w\s*=\s*[({]\s*[({]|\]\s*=", text.bare)
        return is_undirected(blocks) or bool(validated(DesignSpec, keys))
    return False


def directed_design(text: Text) -> dict[str, Any]:
    """The keys of a design, unless its blocks are those of an undirected one."""
    keys = read_blocks(text)
    if is_undirected(_all_blocks(keys)):
        try:
            validated(DesignSpec, keys)
        except InputError as error:
            raise next(text.data_lines()).error(f"{UNDIRECTED}. As a directed design it is {error}") from None
    return keys


def is_undirected(blocks: Sequence[Sequence[int | str]]) -> bool:
    """Whether all points are in equally many blocks, as all pairs are that meet at all, and not as in a table."""
    if len(blocks) < 4 or any(len(set(b)) < len(b) or not 2 < len(b) <= limits.BLOCK_SIZE or -1 in b for b in blocks):
        return False
    points = Counter(point for block in blocks for point in block)
    pairs = Counter(frozenset(pair) for block in blocks for pair in combinations(block, 2))
    meetings = set(points.values())
    return len(meetings) == len(set(pairs.values())) == 1 and min(meetings) > 1 and len(points) > len(blocks[0])


def incidence_matrix(text: Text) -> Sparse:
    """A row for each point, in rising order, and a column for each block."""
    blocks: list[list[int | str]]
    try:
        blocks = _all_blocks(read_blocks(text))
    except InputError:
        blocks = [list(row.line.numbers()) for row in find_table(text)[0].rows]
    blocks = _without_padding(blocks, text.remarks)
    if not blocks or any(len(set(block)) < len(block) for block in blocks):
        raise InputError("expected a list of all blocks, of which none repeats a point")
    points = sorted({point for block in blocks for point in block}, key=_infinity_last)
    rows = {point: row for row, point in enumerate(points)}
    places = np.array([(rows[point], column) for column, block in enumerate(blocks) for point in block])
    return sparse.csr_array((np.ones(len(places), np.int32), tuple(places.T)))


def _infinity_last(point: int | str) -> tuple[bool, int | str]:
    return isinstance(point, str), point


def _without_padding(blocks: list[list[int | str]], remarks: Remarks) -> list[list[int | str]]:
    """A 0 that only ever ends a block pads it, if it repeats there or the other points rise."""
    bare = [list(takewhile(lambda point: point != 0, block)) for block in blocks]
    tails = [block[len(points) :] for block, points in zip(blocks, bare, strict=True)]
    if not any(tails) or any(map(any, tails)) or not all(bare):
        return blocks
    if max(map(len, tails)) > 1 or all(points == sorted(points, key=_infinity_last) for points in bare):
        remarks.warnings.append("0 stands only at the end of blocks, so it is read as padding and not as a point")
        return bare
    remarks.warnings.append("0 stands only at the end of blocks, and is read as a point; if it pads, use --format rows")
    return blocks


def _all_blocks(keys: dict[str, Any]) -> list[list[int | str]]:
    return list(keys.get("blocks", []))
