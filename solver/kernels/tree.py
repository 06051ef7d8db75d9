"""Depth-first search with bitset domains, driven by the program of `program.py`. It can be paused and resumed.

A bitset of w words is stored with w + 1 zero words before it and after it, so a rotation is two shifted reads.
"""

from typing import Annotated, Any, NamedTuple

import numpy as np

from tradelift.solver.kernels.jit import Array, Longs, count_ones, helper, kernel, lowest_one

PAUSED, FOUND, EXHAUSTED, STOPPED = range(4)
FIRST_OPERATION, LATE_OPERATION, FIRST_WATCH, FIRST_SIDE, FIRST_CHECK, DOMAIN, SIZE, AFTER, STRICT, STOP = range(10)
"""The columns of `levels`, which has a row for each variable and one more."""
DEPTH, WORK, DEALT, SPLIT_DEPTH, SHARD, SHARDS, NODE = range(7)
"""The entries of `cursor`."""
ENTERED, BELOW, STARTED, SCORED, SCORE_SUM, SCORE_SQUARES = range(6)
"""The columns of `tallies`."""

CHUNK = np.uint64(4)
"""Words that are rotated together."""
ONE, ALL = np.uint64(1), np.uint64(2**64 - 1)
NODE_WORK, CHECK_WORK = 12, 8
"""What a node and a check of one symmetry cost, where a word of a rotation costs 1."""

Table = Annotated[Array, "i8[:, ::1]"]
ShortTable = Annotated[Array, "u4[:, ::1]"]


class Program(NamedTuple):
    """What to do at each level."""

    levels: Table
    operations: ShortTable
    products: ShortTable
    """For each value, its product with each coefficient."""
    watches: Table
    """Later variables to look ahead at, each with its domain."""
    sides: Table
    """Bitsets of the forbidden multiples of a variable, each with its coefficient."""


class Images(NamedTuple):
    """The symmetries to check."""

    checks: Annotated[Array, "i4[:, ::1]"]
    """Each is a length and that many rows of `forms`."""
    forms: Table
    units: Table
    """For each value its least multiple, and the range of the last column that lists the units which give it."""


class State(NamedTuple):
    """Where a search stands."""

    bits: Annotated[Array, "u8[::1]"]
    values: Longs
    cursor: Longs
    tallies: Annotated[Array, "f8[:, ::1]"]
    least: Longs
    """Room for the least value that each later variable can take."""
    known: Table
    """For each form, the node at which it was last computed, and its value there."""


@helper
def _united(bits: Array, word: Any, base: Any, high: Any, high_by: Any, low: Any, low_by: Any) -> Any:
    """One word of a bitset, with those of the two shifted reads."""
    return (
        bits[base + word]
        | (bits[high + word] >> high_by)
        | ((bits[high + word + ONE] << ONE) << (np.uint64(63) - high_by))
        | (bits[low + word] >> low_by)
        | ((bits[low + word + ONE] << ONE) << (np.uint64(63) - low_by))
    )


@helper
def _rotate_in(
    bits: Array, operations: Array, first: int, end: int, amounts: Array, modulus: int, words: int, mask: np.uint64
) -> None:
    """Run operations (target, base, source, coefficient number): target = base | source rotated down."""
    if words == 1:
        for k in range(np.uint64(first), np.uint64(end)):
            amount, source = np.uint64(amounts[operations[k, 3]]), bits[operations[k, 2]]
            rotated = (source >> amount) | ((source << ONE) << (np.uint64(modulus - 1) - amount))
            bits[operations[k, 0]] = bits[operations[k, 1]] | (rotated & mask)
        return
    whole = np.uint64(words) // CHUNK * CHUNK
    for k in range(np.uint64(first), np.uint64(end)):
        target, base = np.uint64(operations[k, 0]), np.uint64(operations[k, 1])
        down = np.uint64(operations[k, 2]) * np.uint64(64) + np.uint64(amounts[operations[k, 3]])
        up = down - np.uint64(modulus)
        high, high_by = down >> np.uint64(6), down & np.uint64(63)
        low, low_by = up >> np.uint64(6), up & np.uint64(63)
        for word in range(np.uint64(0), whole, CHUNK):
            # All are read before any is written, which lets the compiler treat them as one vector.
            chunk = (
                _united(bits, word, base, high, high_by, low, low_by),
                _united(bits, word + ONE, base, high, high_by, low, low_by),
                _united(bits, word + np.uint64(2), base, high, high_by, low, low_by),
                _united(bits, word + np.uint64(3), base, high, high_by, low, low_by),
            )
            for place in range(CHUNK):
                bits[target + word + place] = chunk[place]
        for word in range(whole, np.uint64(words)):
            bits[target + word] = _united(bits, word, base, high, high_by, low, low_by)
        bits[target + np.uint64(words) - ONE] &= mask


@helper
def _next_free(bits: Array, bitset: int, value: int, size: int) -> int:
    """The least value from this one on that is not forbidden; `size` or more if there is none."""
    while value < size:
        free = ~bits[np.uint64(bitset + (value >> 6))] & (ALL << np.uint64(value & 63))
        if free:
            return (value & ~63) + lowest_one(free)
        value = (value | 63) + 1
    return size


@helper
def _count_free(bits: Array, bitset: int, value: int, size: int) -> int:
    """About how many values from this one on are not forbidden."""
    count = size - value - count_ones(bits[np.uint64(bitset + (value >> 6))] >> np.uint64(value & 63))
    for word in range((value >> 6) + 1, (size + 63) >> 6):
        count -= count_ones(bits[np.uint64(bitset + word)])
    return max(count, 1)


@helper
def _form(forms: Array, form: int, values: Array, depth: int, modulus: int, known: Array, node: int) -> int:
    """The value of a linear form, computed once at each node."""
    if known[form, 0] != node:
        total = 0
        for variable in range(1, depth + 1):
            total += forms[form, variable - 1] * values[variable]
        known[form, 0], known[form, 1] = node, total % modulus
    return int(known[form, 1])


@helper
def _has_smaller_image(
    images: Images, first: int, end: int, values: Array, depth: int, known: Array, node: int
) -> bool:
    """Whether a symmetry, times a unit, makes the values so far lexicographically smaller."""
    checks, forms, units = images
    modulus = units[-1, 0]
    for check in range(first, end):
        leading = _form(forms, checks[check, 1], values, depth, modulus, known, node)
        if units[leading, 0] < values[1]:
            return True
        if units[leading, 0] > values[1]:
            continue
        for place in range(units[leading, 1], units[leading, 2]):
            for variable in range(2, checks[check, 0] + 1):
                image = _form(forms, checks[check, variable], values, depth, modulus, known, node)
                image = image * units[place, 3] % modulus
                if image < values[variable]:
                    return True
                if image > values[variable]:
                    break
    return False


@kernel("i8(Program, Images, State, f8, i8)", Program, Images, State)
def descend(program: Program, images: Images, state: State, selectivity: float, allowance: int) -> int:
    """Search until a solution, the end of the tree, the allowance of work, or a node entered at a level with STOP.

    With a finite `selectivity` the search is not complete: it enters only nodes whose domains are that many standard
    deviations larger than the mean at their depth.
    """
    levels, operations, products, watches, sides = program
    bits, values, cursor, tallies, least, known = state
    modulus, last = len(products), len(levels) - 2
    words = (modulus + 63) >> 6
    mask = ALL >> np.uint64(64 * words - modulus)
    for later in range(len(least)):
        least[later] = 0
    depth, work, node = cursor[DEPTH], cursor[WORK], cursor[NODE]
    limit, outcome = work + allowance, PAUSED
    while work < limit:
        value = _next_free(bits, levels[depth, DOMAIN], values[depth] + 1, levels[depth, SIZE])
        if value >= levels[depth, SIZE]:
            if depth == 0:
                outcome = EXHAUSTED
                break
            depth -= 1
            tallies[depth, BELOW] += work - tallies[depth, STARTED]
            continue
        values[depth] = value
        work += NODE_WORK
        alive = True
        for side in range(levels[depth, FIRST_SIDE], levels[depth + 1, FIRST_SIDE]):
            multiple = sides[side, 1] * value % modulus
            if (bits[sides[side, 0] + (multiple >> 6)] >> np.uint64(multiple & 63)) & ONE:
                alive = False
        if not alive:
            continue
        if depth == last:
            outcome = FOUND
            break

        amounts = products[value]
        first, late = levels[depth, FIRST_OPERATION], levels[depth, LATE_OPERATION]
        _rotate_in(bits, operations, first, late, amounts, modulus, words, mask)
        work += (late - first) * (words + 1)
        least[depth] = value
        for watch in range(levels[depth, FIRST_WATCH], levels[depth + 1, FIRST_WATCH]):
            later = watches[watch, 0]
            earlier = levels[later, AFTER]
            start = (
                0 if earlier < 0 else (values[earlier] if earlier < depth else least[earlier]) + levels[later, STRICT]
            )
            least[later] = _next_free(bits, watches[watch, 1], start, levels[later, SIZE])
            work += 3
            if least[later] >= levels[later, SIZE]:
                alive = False
                break
        if not alive:
            continue

        if selectivity > -np.inf and depth > 1:
            room = 1.0
            for watch in range(levels[depth, FIRST_WATCH], levels[depth + 1, FIRST_WATCH]):
                later = watches[watch, 0]
                room = min(room * _count_free(bits, watches[watch, 1], least[later], levels[later, SIZE]), 1e300)
                work += words + 2
            score = np.log(room)
            tallies[depth, SCORED] += 1
            tallies[depth, SCORE_SUM] += score
            tallies[depth, SCORE_SQUARES] += score * score
            mean = tallies[depth, SCORE_SUM] / tallies[depth, SCORED]
            spread = np.sqrt(max(tallies[depth, SCORE_SQUARES] / tallies[depth, SCORED] - mean * mean, 0.0))
            if depth < last - 2 and score < mean + selectivity * spread - 1e-9:
                continue

        # Below the split, symmetry is checked only where the subtrees cost more than the check. At and above it,
        # every shard must see the same nodes.
        first_check, end_check = levels[depth, FIRST_CHECK], levels[depth + 1, FIRST_CHECK]
        cost = CHECK_WORK * (end_check - first_check)
        if cost and (depth <= cursor[SPLIT_DEPTH] or tallies[depth, BELOW] >= cost * tallies[depth, ENTERED]):
            node += 1
            work += cost // 2
            if _has_smaller_image(images, first_check, end_check, values, depth, known, node):
                continue
        if depth == cursor[SPLIT_DEPTH]:
            cursor[DEALT] += 1
            if cursor[DEALT] % cursor[SHARDS] != cursor[SHARD]:
                continue

        end = levels[depth + 1, FIRST_OPERATION]
        tallies[depth, ENTERED] += 1
        tallies[depth, STARTED] = work
        _rotate_in(bits, operations, late, end, amounts, modulus, words, mask)
        work += (end - late) * (words + 1)
        depth += 1
        earlier = levels[depth, AFTER]
        values[depth] = -1 if earlier < 0 else values[earlier] + levels[depth, STRICT] - 1
        if levels[depth - 1, STOP]:
            outcome = STOPPED
            break
    cursor[DEPTH], cursor[WORK], cursor[NODE] = depth, work, node
    return outcome
