"""The skeletons that give a size exactly, and the rules for the base on each."""

import math
from bisect import bisect_left
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from tradelift.models import limits
from tradelift.models.arrays import Ints
from tradelift.models.matrices.skeleton import DUAL_DIAGONAL_ROWS, Skeleton, Weights
from tradelift.models.specs.construction import CELL_WEIGHT, ConstructInstance
from tradelift.models.specs.fields import Moves

SIDES = range(3, 17)
"""The blocks of the message or of the parity, whichever is shorter. Finer bases gained nothing, and anneal slowly."""
WIDEST, NARROW = 56, 6
"""A base has at most so many sent columns, unless that side has only so few blocks."""
NARROW_FOR_A_LOW_TARGET = 9
"""A dual diagonal of c rows holds a trapping set (c, 1), so it must be long."""
COLUMNS_FOR_A_PUNCTURED, MOST_PUNCTURED = 3, 4
"""Of the message. One punctured column in 8 to 30 did best at most sizes, and one in 3 at some of a low rate."""
CORES = (0.4, 0.6, 1.0)
"""As shares of the rows. The three smallest cores are tried too."""
FEW_CHECKS = 12
"""With fewer, H has too few different columns of weight 3, and may have columns of weight 2."""


@dataclass(frozen=True)
class Copies:
    """A design's H, and a P of it."""

    h: Ints
    moves: Moves


def rules_for(spec: ConstructInstance, skeleton: Skeleton) -> Weights:
    """The limits of the spec, for the base before it is folded."""
    goal, fold, most = spec.construction, skeleton.fold, limits.MATRIX_ONES
    cell = min((goal.max_cell_weight or CELL_WEIGHT) * fold, max(goal.max_cell_weight or 0, CELL_WEIGHT))
    sides = goal.max_column_weight or most, goal.max_row_weight or most
    if goal.message_bits is None:
        return Weights(1, 0, 0, cell, *sides, goal.max_edges or most, most)
    least = 2 if goal.sent_length - goal.message_bits < FEW_CHECKS else 3
    edges = min(goal.max_edges or most, limits.BASE_EDGES) // fold
    ones = min(goal.most_ones, limits.DECODED_ONES)
    # A low target has no extension, so this asks for three rows of the core.
    beyond_core = int(goal.has_low_target and least == 3)
    return Weights(least, 2, beyond_core, min(cell, skeleton.block), *sides, edges, ones)


def skeletons(spec: ConstructInstance, copies: Copies | None, usual: bool = True) -> list[Skeleton]:
    """Those of the usual sizes, or else all others that are no finer, for limits that the usual cannot meet."""
    goal = spec.construction
    if goal.shape is not None:
        return [Skeleton(*goal.shape, goal.shape[1], goal.punctured_columns)] if usual else []
    message, parity = goal.message_bits or 0, goal.sent_length - (goal.message_bits or 0)
    shorter, found = min(message, parity), list[Skeleton]()
    narrow = NARROW_FOR_A_LOW_TARGET if goal.has_low_target else NARROW
    sides = [side for side in SIDES if side <= narrow or side * goal.sent_length <= WIDEST * shorter]
    if copies is not None:
        # The design's H needs its rows and columns, and may make a base of any size.
        fewest = shorter * max((len(copies.h) - 1) / parity, copies.h.shape[1] / message)
        sides = sorted({math.ceil(fewest * factor) + more for factor in (1, 1.25, 1.5, 2) for more in range(3)})
    blocks = {
        -(-bits // count) for side in sides for bits in (message, parity) for count in _around(side * bits / shorter)
    }
    if not usual:
        # Of the blocks that give the same numbers of columns and rows, the least wastes the fewest bits.
        blocks = {
            -(-bits // count) for bits in (message, parity) for count in range(1, bits // min(blocks) + 1)
        } - blocks
    allowed = [spec.lifting.fixed] if spec.lifting.fixed else spec.lifting.allowed()
    factors = {pair for block in blocks for pair in _factors(allowed, block, folds=copies is None)}
    for lifting, fold in sorted(factors):
        found += _at_lifting(spec, message, parity, lifting, fold, copies)
    return found


def _around(count: float) -> set[int]:
    return {math.floor(count), math.ceil(count)}


def _factors(allowed: Sequence[int], block: int, folds: bool) -> Iterator[tuple[int, int]]:
    """An allowed N and a fold whose product is near above the block: unfolded, and from the next N below."""
    place = bisect_left(allowed, block)
    if place < len(allowed) or not folds:
        yield allowed[min(place, len(allowed) - 1)], 1
    if folds and place and block not in allowed[place : place + 1]:
        fold = -(-block // allowed[place - 1])
        yield allowed[bisect_left(allowed, -(-block // fold))], fold


def _at_lifting(
    spec: ConstructInstance, message: int, parity: int, lifting: int, fold: int, copies: Copies | None
) -> Iterator[Skeleton]:
    block, limit = lifting * fold, spec.construction.max_punctured
    # The check of an extension never says more than its one parity bit does, which is too little against a floor.
    extends = not spec.construction.has_low_target
    columns, sent_rows = -(-message // block), -(-parity // block)
    most = min(max(columns // COLUMNS_FOR_A_PUNCTURED, 1), MOST_PUNCTURED, columns - 1, sent_rows)
    for punctured in range(1 + (most if limit is None else min(most, limit // fold))):
        rows, least_core = sent_rows + punctured, min(DUAL_DIAGONAL_ROWS, parity)
        if rows < least_core:
            continue
        bare = Skeleton(rows, columns + rows, columns, punctured, 0, lifting, fold, -message % block, -parity % block)
        if copies is not None:
            # A copy is kept whole, so it does not reach into a shortened column.
            count = min(len(copies.moves), message // block // copies.h.shape[1])
            if count < (len(copies.moves) if spec.base.moves else 1) or rows < len(copies.h):
                continue
            bare = replace(bare, moves=tuple(map(tuple, copies.moves[:count])), design=copies.h)
            least_core = max(least_core, len(copies.h))
        cores = {*range(least_core, least_core + 3), *(round(share * rows) for share in CORES)} if extends else {rows}
        for core in sorted(set(np.clip([*cores], least_core, rows).tolist())):
            # Without an extension the unsent bits are punctured, and after folding they may fill block columns.
            if limit is None or core < rows or punctured * fold + bare.unsent // lifting <= limit:
                yield replace(bare, core=core)
