"""Depth-first search that places a whole column at a time. It can be paused and resumed.

A node has a list of the columns that fit all chosen ones. Two of them *clash* if they close a short cycle together with
the chosen ones, so the columns still needed are a clique of the others. Greedy colouring bounds that clique, as in
searches for a maximum clique. A node's bitsets have a bit for each place in its own list.

Two columns y and z clash if h(z) = f(y) + b, for some forms f and h and a sum b over chosen columns. For one f, the
clashes of all its values are therefore a union of rotations of the index of the list by h.
"""

from typing import Annotated, NamedTuple

import numpy as np

from tradelift.solver.kernels.jit import Array, Int, Longs, count_ones, helper, kernel, lowest_one
from tradelift.solver.kernels.words import STEP, empty, intersection, read, union, write

PAUSED, FOUND, EXHAUSTED = range(3)
DEPTH, WORK, STACKED = range(3)
"""The entries of `cursor`. The last is the number of depths, from 0, whose rotations are stacked."""
SPARE = 4 * STEP
"""Words past the end of a table that may be read or overwritten."""
ONE, ALL = np.uint64(1), np.uint64(2**64 - 1)
NODE_WORK, BRANCH_WORK, MEMBER_WORK = 100, 25, 4
"""What a node, a branch and a look at one member of a list cost, where four steps over words cost 1."""

Words = Annotated[Array, "u8[::1]"]
Table = Annotated[Array, "i4[:, ::1]"]


class Question(NamedTuple):
    """How to complete one seed, which is the first one or two columns."""

    modulus: Int
    columns: Int
    seeded: Int
    """How many columns the seed has."""
    most_coloured: Int
    """A longer list is not coloured."""
    clashes: Table
    """Rows of f, h, the number of chosen columns in b, and their three forms, the newest column's first."""
    slots: Annotated[Array, "u4[:, ::1]"]
    """For each column of the first list and of the seed, and for the forms f, their negatives and the form 0: the
    form's number times `stride`, plus its value."""
    shifts: Annotated[Array, "u2[:, ::1]"]
    """For each of those columns, the shifts whose differences are the digits of a place in `allowed`."""
    allowed: Annotated[Array, "b1[::1]"]
    branches: Words
    """Those of the first list."""


class State(NamedTuple):
    """Where a search stands. Most arrays have a row, or a stretch of equal length, for each depth."""

    cursor: Longs
    path: Longs
    """The place in its list at which each node stands. All branches before it are done."""
    chosen: Longs
    sizes: Longs
    lists: Annotated[Array, "u4[:, ::1]"]
    branches: Annotated[Array, "u8[:, ::1]"]
    spared: Annotated[Array, "u8[:, ::1]"]
    """Members that are no branch, and so stay in the lists of all branches."""
    by_value: Annotated[Array, "u8[:, ::1]"]
    """For each f and value, the members that clash with a column that has it."""
    by_member: Annotated[Array, "u8[:, ::1]"]
    """For each member of a coloured list, those that clash with it."""
    rotations: Annotated[Array, "u4[:, ::1]"]
    """For each f, a stack of the different pairs of h and b, as slots."""
    heights: Table
    """Of those stacks, at each depth."""
    stacked: Annotated[Array, "b1[:, ::1]"]
    having: Words
    """The index of the newest list: for each slot, the members that have it."""
    fitting: Words
    rest: Words
    room: Words


@helper
def stride(modulus: int) -> int:
    """The slots of one form. Its values stand twice, so that a rotation is a slice."""
    return 2 * modulus + STEP


@helper
def _value(question: Question, column: int, form: int) -> int:
    return int(np.int64(question.slots[np.uint64(column), np.uint64(form)]) - form * stride(question.modulus))


@helper
def _stack(question: Question, state: State, depth: int) -> None:
    """Add the rotations that the newest of so many chosen columns brings, or at depth 0 those that need none."""
    modulus, clashes, chosen, heights = question.modulus, question.clashes, state.chosen, state.heights[depth]
    for form in range(len(heights)):
        heights[form] = state.heights[depth - 1, form] if depth else 0
    for row in range(len(clashes)):
        f, h, others = np.uint64(clashes[row, 0]), clashes[row, 1], clashes[row, 2]
        if (others == 0) != (depth == 0):
            continue
        newest = _value(question, chosen[max(depth - 1, 0)], clashes[row, 3])
        for second in range(depth - 1 if others > 1 else 1):
            two = newest + _value(question, chosen[second], clashes[row, 4])
            two -= modulus if two >= modulus else 0
            for third in range(second if others > 2 else 1):
                three = two + _value(question, chosen[third], clashes[row, 5])
                slot = np.uint64(h * stride(modulus) + three - (modulus if three >= modulus else 0))
                state.rotations[f, np.uint64(heights[f])] = slot
                heights[f] += not state.stacked[f, slot]
                state.stacked[f, slot] = True


@helper
def _unstack(state: State, depth: int) -> None:
    for f in range(state.heights.shape[1]):
        for height in range(np.uint64(state.heights[depth - 1, f]), np.uint64(state.heights[depth, f])):
            state.stacked[f, state.rotations[f, height]] = False


@helper
def _index(question: Question, state: State, depth: int, words: int) -> None:
    index, forms, span = state.having, question.slots.shape[1] - 1, question.modulus * words
    for h in range(forms):
        start = h * stride(question.modulus) * words
        for at in range(0, span, STEP):
            write(index, start + at, empty())
    for place in range(state.sizes[depth]):
        slots, bit = question.slots[state.lists[depth, place]], ONE << np.uint64(place & 63)
        for h in range(forms):
            index[slots[h] * np.uint64(words) + np.uint64(place >> 6)] |= bit
    for h in range(forms):
        start = h * stride(question.modulus) * words
        for at in range(0, span, STEP):
            write(index, start + span + at, read(index, start + at))


@helper
def _rotate(question: Question, state: State, depth: int, words: int) -> int:
    """Fill `by_value` from the index, and return the number of rotations."""
    index, by_value, total = state.having, state.by_value[depth], 0
    for f in range(state.heights.shape[1]):
        rotations, target = state.rotations[f], f * stride(question.modulus) * words
        total += state.heights[depth, f]
        for at in range(0, question.modulus * words, SPARE):
            a = b = c = d = empty()
            for k in range(state.heights[depth, f]):
                start = np.int64(rotations[k]) * words + at
                a, b = union(a, read(index, start)), union(b, read(index, start + STEP))
                c, d = union(c, read(index, start + 2 * STEP)), union(d, read(index, start + 3 * STEP))
            write(by_value, target + at, a)
            write(by_value, target + at + STEP, b)
            write(by_value, target + at + 2 * STEP, c)
            write(by_value, target + at + 3 * STEP, d)
    return total


@helper
def _clashing(slots: Array, by_value: Array, words: int, target: Array, start: int) -> None:
    """Write the bitset of the members that clash with the column that has these slots."""
    word = 0
    while word < words:
        found = empty()
        for f in range(len(slots) >> 1):
            found = union(found, read(by_value, np.int64(slots[f]) * words + word))
        write(target, start + word, found)
        word += STEP


@helper
def _colour(by_member: Array, words: int, colours: int, rest: Array, room: Array) -> bool:
    """Take so many sets of members that all clash out of `rest`. True if nothing is left."""
    for _ in range(colours):
        for word in range(0, words, STEP):
            write(room, word, read(rest, word))
        left = np.uint64(0)
        for word in range(words):
            free, kept, first_later = room[word], rest[word], (word + 1) & -STEP if word + 1 < words else words
            while free:
                row = (64 * word + lowest_one(free)) * words
                kept ^= free & ~(free - ONE)
                free &= (free - ONE) & by_member[np.uint64(row + word)]
                later = first_later
                while later < words:
                    write(room, later, intersection(read(room, later), read(by_member, row + later)))
                    later += STEP
            rest[word] = kept
            left |= kept
        if not left:
            return True
    return False


@helper
def _is_coloured(question: Question, state: State, depth: int) -> bool:
    return bool(depth > question.seeded and state.sizes[depth] <= question.most_coloured)


@helper
def _enter(question: Question, state: State, depth: int) -> int:
    """Make the tables of a node whose list is there, and choose its branches. Returns the work."""
    size, forms = state.sizes[depth], question.slots.shape[1] - 1
    words = (size + 63) >> 6
    _index(question, state, depth, words)
    rotations = _rotate(question, state, depth, words)
    work = NODE_WORK + (rotations + 4 * forms) * question.modulus * words // SPARE + size * forms // 2
    branches, spared = state.branches[depth], state.spared[depth]
    for word in range(words):
        members = ALL >> np.uint64(max(64 * word + 64 - size, 0))
        branches[word], spared[word] = question.branches[word] if depth == question.seeded else members, 0
    if _is_coloured(question, state, depth):
        by_value, by_member = state.by_value[depth], state.by_member[depth]
        for place in range(size):
            _clashing(question.slots[state.lists[depth, place]], by_value, words, by_member, place * words)
        for word in range(words):
            spared[word] = branches[word]
        # A code has at most one column of each colour, so with one colour too few it has a column of none.
        _colour(by_member, words, question.columns - depth - 1, branches, state.room)
        for word in range(words):
            spared[word] &= ~branches[word]
        work += size * (MEMBER_WORK + forms * words // SPARE)
    return int(work)


@helper
def _next_branch(branches: Array, place: int, size: int) -> int:
    """The first from this place on; `size` if there is none."""
    while place < size:
        later = branches[np.uint64(place >> 6)] >> np.uint64(place & 63)
        if later:
            return place + lowest_one(later)
        place = (place | 63) + 1
    return size


@helper
def _fit(question: Question, state: State, depth: int, place: int, words: int) -> int:
    """Put into `fitting` the members that can join this branch, and count them. Earlier branches are done with."""
    fitting, spared, count = state.fitting, state.spared[depth], 0
    _clashing(question.slots[state.lists[depth, place]], state.by_value[depth], words, fitting, 0)
    for word in range(words):
        later = ALL if word > place >> 6 else (ALL << np.uint64(place & 63)) << ONE
        members = ALL >> np.uint64(max(64 * word + 64 - state.sizes[depth], 0))
        fitting[word] = ~fitting[word] & (spared[word] | (later & members if word >= place >> 6 else np.uint64(0)))
        count += count_ones(fitting[word])
    return count


@helper
def _list(question: Question, state: State, depth: int, words: int) -> int:
    """List for the next depth those in `fitting` whose difference to the newest column is allowed, and count them."""
    shifts, modulus, newest, size = question.shifts, question.modulus, np.uint64(state.chosen[depth]), 0
    for word in range(words):
        bits = state.fitting[word]
        while bits:
            member = state.lists[depth, np.uint64(64 * word + lowest_one(bits))]
            bits &= bits - ONE
            code = np.int64(0)
            for row in range(shifts.shape[1]):
                digit = np.int64(shifts[np.uint64(member), row]) - np.int64(shifts[newest, row])
                code = code * modulus + digit + (modulus & (digit >> 63))
            state.lists[depth + 1, np.uint64(size)] = member
            size += int(question.allowed[np.uint64(code)])
    return size


@kernel("i8(Question, State, i8)", Question, State)
def descend(question: Question, state: State, allowance: int) -> int:
    """Search until a code, the end of the seed's tree, or the allowance of work.

    The least allowance takes one branch, and an allowance of 0 only makes the tables of a new seed.
    """
    depth, stacked, work, outcome, path = state.cursor[DEPTH], state.cursor[STACKED], 0, PAUSED, state.path
    while True:
        if stacked <= depth:
            for level in range(stacked, depth + 1):
                _stack(question, state, level)
            stacked = depth + 1
            work += len(question.clashes) * depth + _enter(question, state, depth)
        if work >= allowance:
            break
        size, needed = state.sizes[depth], question.columns - depth - 1
        words, place = (size + 63) >> 6, _next_branch(state.branches[depth], path[depth], size)
        work += BRANCH_WORK + words
        if place == size:
            if depth == question.seeded:
                outcome = EXHAUSTED
                break
            _unstack(state, depth)
            depth, stacked = depth - 1, depth
            path[depth] += 1
            continue
        state.chosen[depth], path[depth] = state.lists[depth, place], place + 1
        if not needed:
            outcome = FOUND
            break
        count = _fit(question, state, depth, place, words)
        if count < needed:
            continue
        work += MEMBER_WORK * count
        if _is_coloured(question, state, depth):
            # What clashes here clashes below, and most branches end by these colours before they need tables.
            for word in range(words):
                state.rest[word] = state.fitting[word]
            if _colour(state.by_member[depth], words, needed - 1, state.rest, state.room):
                continue
        state.sizes[depth + 1] = _list(question, state, depth, words)
        if state.sizes[depth + 1] >= needed:
            path[depth], path[depth + 1] = place, 0
            depth += 1
    state.cursor[DEPTH], state.cursor[STACKED] = depth, stacked
    state.cursor[WORK] += work
    return outcome
