"""Another design that contains given blocks. There is none exactly when they are a defining set.

It has the same groups, index and block sizes, and need not be super-simple or free of repeated blocks.
"""

from collections import Counter, defaultdict
from collections.abc import Sequence
from itertools import combinations

from ortools.sat.python.cp_model import CpModel, CpSolver, IntVar

from tradelift.models.cpsat.formulation import Formulation
from tradelift.models.specs.balance import Block, point_order
from tradelift.models.specs.fields import Point

MOST_CANDIDATES = 60_000


def completion_model(blocks: Sequence[Block], kept: set[int]) -> Formulation[list[int]] | None:
    """The model, or None if it is too large. Its answer is a trade: the blocks that the other design lacks."""
    free = {block: number for number, block in enumerate(blocks) if number not in kept}
    needed = Counter(pair for block in free for pair in combinations(block, 2))
    candidates = _candidates(needed, {len(block) for block in blocks})
    if candidates is None:
        return None
    model = CpModel()
    times = {
        block: model.new_int_var(0, min(map(needed.__getitem__, combinations(block, 2))), "") for block in candidates
    }
    users: dict[tuple[Point, Point], list[IntVar]] = defaultdict(list)
    for block, count in times.items():
        for pair in combinations(block, 2):
            users[pair].append(count)
    for pair, counts in users.items():
        model.add(sum(counts) == needed[pair])
    lacking = [model.new_bool_var("") for _ in free]
    for block, flag in zip(free, lacking, strict=True):
        model.add(times[block] == 0).only_enforce_if(flag)
        model.add(times[block] >= 1).only_enforce_if(~flag)
    model.add_bool_or(lacking)

    def read(solver: CpSolver) -> list[int]:
        return [number for block, number in free.items() if not solver.value(times[block])]

    return Formulation(model, read)


def _candidates(needed: Counter[tuple[Point, Point]], sizes: set[int]) -> list[Block] | None:
    """Every block whose pairs all still need to be covered."""
    after: dict[Point, set[Point]] = defaultdict(set)
    for x, y in needed:
        after[x].add(y)
    found, steps = [], 0
    stack: list[tuple[Block, set[Point]]] = [((), set(after))]
    while stack:
        block, onward = stack.pop()
        steps += 1
        if len(block) in sizes:
            found.append(block)
        if len(found) > MOST_CANDIDATES or steps > 30 * MOST_CANDIDATES:
            return None
        if len(block) < max(sizes):
            for point in sorted(onward, key=point_order):
                stack.append(((*block, point), onward & after[point] if block else after[point]))
    return found
