"""The rules that make a list of ordered blocks a super-simple directed (group divisible) design."""

from collections import Counter
from collections.abc import Sequence
from itertools import combinations, permutations

from tradelift.models import limits
from tradelift.models.specs.fields import Point

Block = tuple[Point, ...]


def point_order(point: Point) -> float:
    """Sort key that puts the fixed point last."""
    return float("inf") if point == "inf" else point


def show(points: Sequence[Point]) -> str:
    """A block or a pair as papers print it."""
    return "(" + ",".join(map(str, points)) + ")"


def develop(base_blocks: Sequence[Sequence[Point]], modulus: int, step: int) -> list[Block]:
    """Add 0, step, 2·step, … to each base block in turn."""
    return [
        tuple(point if point == "inf" else (point + added) % modulus for point in block)
        for block in base_blocks
        for added in range(0, modulus, step)
    ]


def check_super_simple(blocks: Sequence[Block]) -> None:
    """No two blocks share three points."""
    holder: dict[frozenset[Point], int] = {}
    for number, block in enumerate(blocks):
        for triple in combinations(block, 3):
            other = holder.setdefault(frozenset(triple), number)
            if other != number:
                cause = "are the same block" if blocks[other] == block else f"share the points {show(triple)}"
                raise ValueError(
                    f"not super-simple: blocks {other} {show(blocks[other])} and {number} {show(block)} {cause}"
                )


def check_balance(
    blocks: Sequence[Block], groups: Sequence[Sequence[Point]] | None, index: int | None
) -> tuple[list[list[Point]], int]:
    """Each ordered pair from different groups is covered `index` times. Infers what is None and returns both."""
    cover = Counter(pair for block in blocks for pair in combinations(block, 2))
    points = sorted({point for block in blocks for point in block}, key=point_order)
    limits.require(len(points), limits.POINTS, "points")
    found = _infer_groups(points, cover) if groups is None else _check_partition(points, groups)
    if index is None:
        index = Counter(cover.values()).most_common(1)[0][0]
    group_of = {point: number for number, group in enumerate(found) for point in group}
    for x, y in permutations(group_of, 2):
        count = cover[x, y]
        if group_of[x] != group_of[y] and count != index:
            raise ValueError(f"not balanced: the pair {show((x, y))} is covered {count} times; the index is {index}")
        if group_of[x] == group_of[y] and count:
            raise ValueError(
                f"not balanced: the pair {show((x, y))} lies in a block and in the group {show(found[group_of[x]])}"
            )
    return found, index


def _infer_groups(points: list[Point], cover: Counter[tuple[Point, Point]]) -> list[list[Point]]:
    groups: list[list[Point]] = []
    for x in points:
        home = next((group for group in groups if not any(cover[x, y] or cover[y, x] for y in group)), None)
        if home is None:
            groups.append([x])
        else:
            home.append(x)
    return groups


def _check_partition(points: list[Point], groups: Sequence[Sequence[Point]]) -> list[list[Point]]:
    listed = Counter(point for group in groups for point in group)
    limits.require(len(listed), limits.POINTS, "points")
    for point in [*points, *listed]:
        if listed[point] != 1:
            raise ValueError(f"the point {point} must be in exactly one group; it is in {listed[point]}")
    return [sorted(group, key=point_order) for group in groups if group]
