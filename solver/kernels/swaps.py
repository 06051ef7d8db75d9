"""Anneals the row orders of stacked copies by swapping two rows of one copy at a time.

Two rows at places p and q of copy t use the slot `(slots[p, q] + t·stride) mod len(load)`. Each two users of one
slot cost 1. At girth 8 the slots form a band, 2·rows wide, of the rows' adjacency matrix, and each triangle costs 1.
"""

import numpy as np

from tradelift.solver.kernels.jit import Array, helper, kernel, random_below

STRIDE, TRIANGLES, SLAB, RULED, APART, COST, CURSOR = range(7)
"""The entries of `numbers`."""


@helper
def _slot(slots: Array, load: Array, numbers: Array, copy: int, p: int, q: int) -> int:
    slot = slots[p, q] + copy * numbers[STRIDE]
    return int(slot if slot < len(load) else slot % len(load))


@helper
def _triangles(slots: Array, load: Array, numbers: Array, copy: int, p: int, q: int) -> int:
    """The common neighbours of the rows at places p and q."""
    upper, lower = min(p, q), max(p, q)
    ahead = np.uint64(_slot(slots, load, numbers, copy, upper, upper) - len(slots) + lower - upper)
    behind = np.uint64(_slot(slots, load, numbers, copy, lower, lower) - len(slots))
    total = 0
    for k in range(np.uint64(2 * len(slots) - lower + upper)):
        total += load[ahead + k] * load[behind + k]
    return total


@helper
def _use(slots: Array, load: Array, numbers: Array, copy: int, p: int, q: int, change: int) -> int:
    """Add or remove one pair, and return the change in cost."""
    slot = _slot(slots, load, numbers, copy, p, q)
    cost = int(load[slot] if change > 0 else 1 - load[slot])
    if not numbers[TRIANGLES]:
        load[slot] += change
        return cost
    before = after = _triangles(slots, load, numbers, copy, p, q)
    load[slot] += change
    load[_slot(slots, load, numbers, copy, q, p)] += change
    # In a periodic chain a pair can close a triangle with its own repetition, which the mean counts once.
    if (p - q) * 2 * len(slots) % len(load) == 0:
        after = _triangles(slots, load, numbers, copy, p, q)
    return cost + change * ((before + after) // 2)


@helper
def _seat(slots: Array, row: int, place: int) -> int:
    """Where copies are kept apart, a row at a place also uses a slot, beyond those of the pairs."""
    rows = len(slots)
    return int((rows + row) * rows + slots[place, place] // (rows + 1))


@helper
def _sit(slots: Array, load: Array, row: int, place: int, change: int) -> int:
    """Add or remove one row at one place, and return the change in cost."""
    seat = _seat(slots, row, place)
    load[seat] += change
    return int(load[seat] - 1 if change > 0 else -load[seat])


@helper
def _swap(
    starts: Array, links: Array, slots: Array, load: Array, numbers: Array, places: Array, copy: int, r: int, s: int
) -> int:
    """Exchange two rows of one copy, and return the change in cost."""
    cost = 0
    for change in (-1, 1):
        for row, partner in ((r, s), (s, r)):
            if numbers[APART]:
                cost += _sit(slots, load, row, places[copy, row], change)
            for link in range(starts[row], starts[row + 1]):
                if links[link, 0] != partner:
                    cost += _use(slots, load, numbers, copy, places[copy, row], places[copy, links[link, 0]], change)
        if change < 0:
            places[copy, r], places[copy, s] = places[copy, s], places[copy, r]
    return cost


@helper
def _move(
    starts: Array, links: Array, slots: Array, load: Array, numbers: Array, places: Array, copy: int, r: int, s: int
) -> int:
    """A swap, repeated in the copies whose first slab has to follow it. Made twice, it is undone."""
    cost = _swap(starts, links, slots, load, numbers, places, copy, r, s)
    for later in range(1, numbers[RULED] + 1 if copy == 0 else 0):
        if min(places[later, r], places[later, s]) < numbers[SLAB]:
            cost += _swap(starts, links, slots, load, numbers, places, later, r, s)
    return cost


@kernel("i8(i8[::1], i8[:, ::1], i8[:, ::1], i4[::1], i8[::1], i8[:, ::1])")
def fill(starts: Array, links: Array, slots: Array, load: Array, numbers: Array, places: Array) -> int:
    """Add every pair to `load`, and return the cost."""
    cost = 0
    for copy in range(len(places)):
        for row in range(len(slots)):
            if numbers[APART]:
                cost += _sit(slots, load, row, places[copy, row], 1)
            for link in range(starts[row], starts[row + 1]):
                if links[link, 0] > row:
                    cost += _use(slots, load, numbers, copy, places[copy, row], places[copy, links[link, 0]], 1)
    return cost


@kernel("void(i8[::1], i8[:, ::1], i8[:, ::1], i4[::1], i8[::1], i8[:, ::1], i8[::1], u8[::1], f8, i8)")
def anneal(
    starts: Array,
    links: Array,
    slots: Array,
    load: Array,
    numbers: Array,
    places: Array,
    kinds: Array,
    state: Array,
    temperature: float,
    steps: int,
) -> None:
    """Sweep over the rows, and try swaps for those that are in a short cycle, until the cost is 0.

    `links` lists each row's (neighbour, triangles that the two have within their own column).
    """
    rows = len(slots)
    while steps > 0 and numbers[COST]:
        steps -= 1
        numbers[CURSOR] = (numbers[CURSOR] + 1) % places.size
        copy, row = numbers[CURSOR] // rows, numbers[CURSOR] % rows
        in_cycle = numbers[APART] != 0 and load[_seat(slots, row, places[copy, row])] > 1
        for link in range(starts[row], starts[row + 1]):
            p, q = places[copy, row], places[copy, links[link, 0]]
            in_cycle |= load[_slot(slots, load, numbers, copy, p, q)] > 1
            if numbers[TRIANGLES] and not in_cycle:
                in_cycle = _triangles(slots, load, numbers, copy, p, q) > links[link, 1]
        for _ in range(8 if in_cycle else 0):
            other = random_below(state, rows)
            held = 0 < copy <= numbers[RULED] and min(places[copy, row], places[copy, other]) < numbers[SLAB]
            if other == row or kinds[other] != kinds[row] or held:
                continue
            steps -= 8
            cost = _move(starts, links, slots, load, numbers, places, copy, row, other)
            if cost <= 0 or random_below(state, 1 << 30) < np.exp(-cost / temperature) * (1 << 30):
                numbers[COST] += cost
                break
            _move(starts, links, slots, load, numbers, places, copy, row, other)
