"""Two searches for light codewords: information sets find them, and a tree search shows that there are none."""

import numpy as np

from tradelift.solver.kernels.jit import Array, count_ones, helper, kernel, random_below

PAUSED, FOUND, EXHAUSTED = range(3)
COLUMN, CHECK, NEXT = range(3)
"""The columns of `stack`."""


@kernel("i8(u8[:, ::1], i8[::1], i8[::1], i8[::1], u8[::1], i8, i8)")
def walk_information_sets(
    parities: Array, free: Array, dependent: Array, word: Array, state: Array, best: int, steps: int
) -> int:
    """Exchange one free column for a dependent one at each step, and try codewords with one or two free ones.

    Row i of `parities` marks the dependent columns in the codeword whose only free one is `free[i]`. A word lighter
    than `best` is written to `word`; the least weight is returned.
    """
    rows, words = parities.shape
    for _ in range(steps):
        i, place = random_below(state, rows), random_below(state, len(dependent))
        at, bit = place >> 6, np.uint64(1) << np.uint64(place & 63)
        if parities[i, at] & bit:
            free[i], dependent[place] = dependent[place], free[i]
            for other in range(rows):
                if other != i and parities[other, at] & bit:
                    for k in range(words):
                        parities[other, k] ^= parities[i, k]
                    parities[other, at] |= bit
        for other in range(rows):
            mask = np.uint64(0) if other == i else ~np.uint64(0)
            weight = 1 if other == i else 2
            for k in range(words):
                weight += count_ones(parities[other, k] ^ (parities[i, k] & mask))
            if weight < best:
                best, count = weight, 1 if other == i else 2
                word[0], word[count - 1] = free[i], free[other]
                for k in range(len(dependent)):
                    if ((parities[other, k >> 6] ^ (parities[i, k >> 6] & mask)) >> np.uint64(k & 63)) & np.uint64(1):
                        word[count] = dependent[k]
                        count += 1
    return best


@helper
def _flip(column: int, starts: Array, checks: Array, odd: Array, places: Array) -> None:
    """Add a column to the syndrome. `odd[0]` counts the failing checks, and the rest of `odd` lists them."""
    for entry in range(starts[column], starts[column + 1]):
        check = checks[entry]
        if places[check]:
            last = odd[odd[0]]
            odd[places[check]], places[last] = last, places[check]
            places[check] = 0
            odd[0] -= 1
        else:
            odd[0] += 1
            odd[odd[0]], places[check] = check, odd[0]


@helper
def _bar(column: int, change: int, starts: Array, checks: Array, barred: Array, room: Array) -> None:
    """Take a column out of the choices, or give it back."""
    barred[column] += change
    if barred[column] == (change > 0):
        for entry in range(starts[column], starts[column + 1]):
            room[checks[entry]] -= change


@kernel("i8(i8[::1], i8[::1], i8[::1], i8[::1], i8[::1], i8[::1], i8[::1], i8[::1], i8[:, ::1], i8[::1], i8, i8)")
def grow_word(
    row_starts: Array,
    row_columns: Array,
    starts: Array,
    checks: Array,
    odd: Array,
    places: Array,
    barred: Array,
    room: Array,
    stack: Array,
    cursor: Array,
    heaviest: int,
    steps: int,
) -> int:
    """Look for a codeword of at most len(stack) ones that holds the column `stack[0, COLUMN]` and no barred one.

    A failing check needs one more of its columns. Each is tried in turn and then barred from its siblings' subtrees.
    `cursor[0]` is the number of columns chosen, 0 at the start. The first column stays barred at the end.
    """
    depth = cursor[0]
    column = stack[0, COLUMN] if depth == 0 else -1
    while steps > 0 or column >= 0:
        steps -= 1
        if column >= 0:
            stack[depth, COLUMN], stack[depth, CHECK] = column, -1
            _flip(column, starts, checks, odd, places)
            _bar(column, 1, starts, checks, barred, room)
            depth += 1
            if odd[0] == 0:
                cursor[0] = depth
                return FOUND
            if odd[0] <= (len(stack) - depth) * heaviest:
                check = odd[1]
                for place in range(2, odd[0] + 1):
                    check = odd[place] if room[odd[place]] < room[check] else check
                stack[depth - 1, CHECK], stack[depth - 1, NEXT] = check, row_starts[check]
            column = -1
        check = stack[depth - 1, CHECK]
        if check >= 0:
            # Columns that were barred before this node are barred once more, so that all can be given back alike.
            while column < 0 and stack[depth - 1, NEXT] < row_starts[check + 1]:
                candidate = row_columns[stack[depth - 1, NEXT]]
                stack[depth - 1, NEXT] += 1
                if barred[candidate]:
                    barred[candidate] += 1
                else:
                    column = candidate
            if column >= 0:
                continue
            for entry in range(row_starts[check], row_starts[check + 1]):
                _bar(row_columns[entry], -1, starts, checks, barred, room)
        depth -= 1
        _flip(stack[depth, COLUMN], starts, checks, odd, places)
        if depth == 0:
            cursor[0] = 0
            return EXHAUSTED
    cursor[0] = depth
    return PAUSED
