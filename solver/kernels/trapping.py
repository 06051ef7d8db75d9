"""Counts connected leafless elementary trapping sets by a tree search that stores none of them.

A set grows from one root column. A check that it meets once is open, and the search branches on it: the check stays
odd, or exactly one more column joins it. So each set that holds the root is met once. A branch ends when the columns
that may still be added cannot close enough of the open checks.
"""

from typing import Annotated, NamedTuple

import numpy as np

from tradelift.solver.kernels.jit import Array, Indices, Int, Longs, helper, kernel

UNMET, OPEN, ODD, EVEN = range(4)
"""The states of a check."""
SHUT = 1 << 32
"""Taken from a column's `meets` for each reason why it cannot join; more than any degree."""
CHECK, NEXT, CHOICE = range(3)
"""The columns of `stack`: the check branched on, its next entry to try, and the column that joined it."""
STAYED_ODD, UNTRIED = -1, -2
"""The choices that are no column."""
ROOT, DEPTH, SIZE, OPENED, KEPT = range(5)
"""The entries of `cursor`: the root's number, the height of the stack, and the counts of members, of open checks and
of checks that stay odd."""
PLAIN, ABSORBING, FULLY_ABSORBING = range(3)


class Graph(NamedTuple):
    """H by rows and by columns, and the first column of each block that is to be a root, heaviest first."""

    row_starts: Indices
    row_columns: Indices
    starts: Indices
    checks: Indices
    roots: Longs
    block: Int
    lightest: Int
    """The least weight of a root."""


class Enumeration(NamedTuple):
    """The state of a search for sets of as many columns as `members` has, with at most `most_odd` odd checks."""

    most_odd: Int
    states: Longs
    opened: Indices
    """The open checks, in any order."""
    places: Indices
    """Where each open check stands in that list."""
    owners: Indices
    """The first member that each check met."""
    spare: Longs
    """For each column, how many more of its checks may stay odd before it is a leaf."""
    meets: Longs
    """For each column, its open checks; negative if it cannot join."""
    members: Longs
    stack: Annotated[Array, "i8[:, ::1]"]
    cursor: Longs
    reaches: Longs
    """Room to count the open checks by the most open checks that one of their columns meets."""
    tally: Annotated[Array, "i8[:, :, ::1]"]
    """The sets met, by b, by their members in the root's block, and by how absorbing they are."""
    examples: Annotated[Array, "i8[:, ::1]"]
    """For each b, how absorbing the example is, or −1, and then its columns."""


@helper
def _weight(graph: Graph, column: int) -> int:
    return int(np.int64(graph.starts[column + 1]) - np.int64(graph.starts[column]))


@helper
def _mark(graph: Graph, search: Enumeration, check: int, state: int, change: int) -> None:
    """Move a check into the open state or out of it."""
    count = search.cursor[OPENED]
    if state == OPEN:
        search.opened[count], search.places[check] = check, count
    else:
        last, place = search.opened[count - 1], search.places[check]
        search.opened[place], search.places[last] = last, place
    search.states[check], search.cursor[OPENED] = state, count + (1 if state == OPEN else -1)
    for entry in range(graph.row_starts[check], graph.row_starts[check + np.uint32(1)]):
        search.meets[graph.row_columns[entry]] += change


@helper
def _toggle(graph: Graph, search: Enumeration, column: int, sign: int) -> None:
    """Add a column to the set (1) or take the last one out (−1)."""
    cursor = search.cursor
    search.members[cursor[SIZE] - (sign < 0)] = column
    cursor[SIZE] += sign
    search.meets[column] -= sign * SHUT
    for entry in range(graph.starts[column], graph.starts[column + 1]):
        check = graph.checks[entry]
        alone = search.states[check] == (UNMET if sign > 0 else OPEN)
        state = OPEN if alone == (sign > 0) else UNMET if alone else EVEN
        _mark(graph, search, check, state, sign if alone else -sign * (1 + SHUT))
        if alone:
            search.owners[check] = column


@helper
def _outvoted(graph: Graph, search: Enumeration, check: int) -> bool:
    """Whether some column of this odd check has at least as many odd checks as others."""
    found = False
    for entry in range(graph.row_starts[check], graph.row_starts[check + 1]):
        column, votes = graph.row_columns[entry], 0
        for other in range(graph.starts[column], graph.starts[column + 1]):
            votes += 1 if OPEN <= search.states[graph.checks[other]] <= ODD else -1
        found |= votes >= 0
    return found


@helper
def _record(graph: Graph, search: Enumeration) -> None:
    """Count the full set, whose open checks are all odd, unless it has a leaf."""
    members, kind, in_block = search.members, FULLY_ABSORBING, 0
    for place in range(len(members)):
        column, even = members[place], 0
        for entry in range(graph.starts[column], graph.starts[column + 1]):
            check = graph.checks[entry]
            if search.states[check] == EVEN:
                even += 1
            elif kind == FULLY_ABSORBING and _outvoted(graph, search, check):
                kind = ABSORBING
        if even < 2:
            return
        if 2 * even <= _weight(graph, column):
            kind = PLAIN
        in_block += members[0] <= column < members[0] + graph.block
    odd = search.cursor[OPENED] + search.cursor[KEPT]
    search.tally[odd, in_block, kind] += 1
    if kind > search.examples[odd, 0]:
        search.examples[odd, 0] = kind
        for place in range(len(members)):
            search.examples[odd, place + 1] = members[place]


@helper
def _branching_check(graph: Graph, search: Enumeration) -> int:
    """The open check that is hardest to close, or −1 if no set of the range lies below this node.

    A check's reach is the most open checks that one of its columns meets. The column that closes it closes no more
    than that, so the fewest columns are needed when the checks of least reach stay odd and the rest are grouped in
    rising order. Each check of the last column that closes none is one more odd check.
    """
    cursor, reaches = search.cursor, search.reaches
    missing, least, most, hardest = len(search.members) - cursor[SIZE], SHUT, 0, -1
    for place in range(cursor[OPENED]):
        check, reach = search.opened[place], 0
        for entry in range(graph.row_starts[check], graph.row_starts[check + np.uint32(1)]):
            reach = max(reach, search.meets[graph.row_columns[entry]])
        reaches[reach] += 1
        hardest = check if reach <= least else hardest
        least, most = min(least, reach), max(most, reach)
    covered, needed = search.most_odd - cursor[KEPT] - reaches[0], 0
    possible, reaches[0] = covered >= 0 and most > 0, 0
    for reach in range(1, most + 1):
        covered -= reaches[reach]
        reaches[reach] = 0
        while covered < 0:
            covered += reach
            needed += 1
    if missing == 1 and cursor[KEPT] + cursor[OPENED] + graph.lightest - 2 * most > search.most_odd:
        return -1
    return hardest if possible and needed <= missing else -1


@kernel("b1(Graph, Enumeration, i8)", Graph, Enumeration)
def grow_sets(graph: Graph, search: Enumeration, steps: int) -> bool:
    """Go on for so many steps, and say whether the search has ended.

    A cyclic shift moves any set onto the first column of the first block that it touches, so a block is shut once
    its root is done.
    """
    cursor, stack, size = search.cursor, search.stack, len(search.members)
    for _ in range(steps):
        if cursor[ROOT] == len(graph.roots):
            return True
        root, top = graph.roots[cursor[ROOT]], cursor[DEPTH] - 1
        check = stack[top, CHECK] if top >= 0 else -1
        undone = stack[top, CHOICE] if top >= 0 else root if cursor[SIZE] else UNTRIED
        if undone >= 0:
            _toggle(graph, search, undone, -1)
        column = root
        if top < 0 and undone >= 0:
            for column in range(root, root + graph.block):
                search.meets[column] -= SHUT
            cursor[ROOT] += 1
            continue
        if top >= 0:
            # No column is heavier than the root, so the later ones close no more checks than this.
            closable = (size - cursor[SIZE] - 1) * _weight(graph, root)
            slack = search.most_odd - cursor[KEPT] - cursor[OPENED] + closable
            column = STAYED_ODD
            while column < 0 and stack[top, NEXT] < graph.row_starts[check + 1]:
                other = graph.row_columns[stack[top, NEXT]]
                stack[top, NEXT] += 1
                if _weight(graph, other) - 2 * search.meets[other] <= slack:
                    column = other if search.meets[other] > 0 else column
            stack[top, CHOICE] = column
            if column < 0:
                owner = search.owners[check]
                may_stay = cursor[KEPT] < search.most_odd and search.spare[owner] > 0
                sign = -1 if undone == STAYED_ODD else 1 if may_stay else 0
                if sign:
                    _mark(graph, search, check, ODD if sign > 0 else OPEN, -sign * (1 + SHUT))
                cursor[KEPT] += sign
                search.spare[owner] -= sign
                if sign <= 0:
                    cursor[DEPTH] -= 1
                    continue
        if column >= 0:
            _toggle(graph, search, column, 1)
        if cursor[SIZE] == size:
            _record(graph, search)
            continue
        check = _branching_check(graph, search)
        if check >= 0:
            top += 1
            stack[top, CHECK], stack[top, NEXT], stack[top, CHOICE] = check, graph.row_starts[check], UNTRIED
            cursor[DEPTH] += 1
    return False
