"""Grows sets of variable nodes in a lifted graph, and stops at the first trapping set or light codeword.

Each step takes a node into the set or, on the way back, bars it, so no set is met twice. A check is open while it
has odd degree and a further node may still close it. A branch ends when the nodes that may still be added cannot
close enough checks. Both searches can be paused and resumed.

Variable node k of the block column at place p is p·N + k, and check k of block row i is i·N + k.
"""

from typing import Annotated, Any, NamedTuple

import numpy as np

from tradelift.solver.kernels.jit import Array, Indices, Longs, helper, kernel

Counts = Annotated[Array, "i4[::1]"]
Table = Annotated[Array, "i8[:, ::1]"]

_signed: Any = np.int64
"""numba makes a float of a signed and an unsigned number, so one is converted first."""

PAUSED, FOUND, EXHAUSTED = range(3)
ROOT, COLUMNS, SIZE, MOST_ODD, MOST_LEFT_ODD = range(5)
"""The columns of `tasks`: a set holds node 0 of the block column at place ROOT, and lies in the first COLUMNS."""
TASK, DEPTH, WORK, LEFT, OPEN, ODD, CLOSERS, REACHED, OLDEST, LEAST_DEGREE = range(10)
"""The entries of `cursor`. A search starts from all 0."""
KIND, ITEM, CLOSERS_BEFORE, REACHED_BEFORE, OLDEST_BEFORE = range(5)
"""The columns of `steps`."""
TAKEN, BARRED, LEFT_ODD = range(3)
"""The kinds of step."""
UNTOUCHED, IS_OPEN, IS_CLOSED, IS_ODD = range(4)
"""What a check is to a trapping set."""
BAR = 1 << 16
"""Taken off the score of a node that may not be added. No node has this many checks."""
WHOLE = 840
"""One node, in parts that divide evenly among up to 8 checks."""


class Graph(NamedTuple):
    """A lifted graph. The nodes of a check are listed in the order of their block columns."""

    node_starts: Indices
    checks: Indices
    check_starts: Indices
    nodes: Indices
    row_degrees: Table
    """Entry (p, i) is the weight of block row i in the first p block columns."""


class Growth(NamedTuple):
    """The state of a search."""

    scores: Counts
    """For each node, the open checks that it meets; negative if it is taken or barred."""
    states: Counts
    ends: Indices
    """For each check, the end of its nodes within the task's block columns."""
    reached: Indices
    """The checks of the set, oldest first."""
    owners: Indices
    """For each check, the node that opened it."""
    closers: Indices
    """The nodes whose score has reached 2."""
    steps: Table
    cursor: Longs


@kernel("void(Graph, i8[:, ::1], i8[::1], i8[::1], i8)", Graph)
def connect(graph: Graph, edges: Array, shifts: Array, connected: Array, lifting: int) -> None:
    """Link the nodes anew along each edge whose shift differs from the one that is `connected`.

    A row of `edges` has the edge's first check, its first node, and its place among the links of each.
    """
    for edge in range(len(edges)):
        if shifts[edge] != connected[edge]:
            connected[edge] = place = shifts[edge]
            for check in range(edges[edge, 0], edges[edge, 0] + lifting):
                node = edges[edge, 1] + place
                graph.nodes[graph.check_starts[check] + edges[edge, 2]] = node
                graph.checks[graph.node_starts[node] + edges[edge, 3]] = check
                place = place + 1 if place + 1 < lifting else 0


@helper
def _begin(graph: Graph, search: Growth, columns: int, lifting: int, least_degree: int, most_degree: int) -> int:
    """Empty the set, allow the nodes of these degrees in the first block columns, and return the least of them."""
    least = most_degree
    for column in range(columns):
        degree = _signed(graph.node_starts[column * lifting + 1]) - _signed(graph.node_starts[column * lifting])
        allowed = least_degree <= degree <= most_degree
        least = min(least, degree) if allowed else least
        for node in range(np.uint64(column * lifting), np.uint64((column + 1) * lifting)):
            search.scores[node] = 0 if allowed else -BAR
    for row in range(graph.row_degrees.shape[1]):
        for check in range(np.uint64(row * lifting), np.uint64((row + 1) * lifting)):
            search.states[check] = UNTOUCHED
            search.ends[check] = graph.check_starts[check] + graph.row_degrees[columns, row]
    return least


@helper
def _add_to_scores(graph: Graph, search: Growth, check: int, amount: int) -> None:
    for link in range(np.uint64(graph.check_starts[check]), np.uint64(search.ends[check])):
        search.scores[graph.nodes[link]] += amount


@helper
def _count_checks(graph: Graph, search: Growth, node: int, state: int) -> int:
    count = 0
    for link in range(np.uint64(graph.node_starts[node]), np.uint64(graph.node_starts[node + 1])):
        count += search.states[graph.checks[link]] == state
    return count


@helper
def _most_closed(search: Growth, closers: int, left: int) -> tuple[int, int]:
    """The most open checks that `left` more nodes can close, and a node that closes most; −1 if none closes two."""
    two = three = four = 0
    best = 1 << 32
    for place in range(np.uint64(closers)):
        node = search.closers[place]
        score = _signed(search.scores[node])
        two += score >= 2
        three += score >= 3
        four += score >= 4
        best = max(best, (score << 32) + node)
    most = left + min(left, two) + min(left, three) + min(left, four) * ((best >> 32) - 3)
    return most, (best & 0xFFFFFFFF) if two else -1


@kernel("i8(Graph, Growth, i8[:, ::1], i8, i8, i8)", Graph, Growth)
def grow_trapping_set(graph: Graph, search: Growth, tasks: Array, lifting: int, girth: int, allowance: int) -> int:
    """Look for a connected leafless elementary set of exactly SIZE nodes and at most MOST_ODD odd checks.

    A node that closes two checks or more is decided first, since without those the bound is at its tightest. The
    search is complete only if MOST_LEFT_ODD, how many checks it may pass over on the way, equals MOST_ODD.
    """
    cursor, steps, scores, states = search.cursor, search.steps, search.scores, search.states
    task, depth, work, left = cursor[TASK], cursor[DEPTH], cursor[WORK], cursor[LEFT]
    opened, odd, closers, reached, oldest = cursor[OPEN], cursor[ODD], cursor[CLOSERS], cursor[REACHED], cursor[OLDEST]
    limit, outcome, least_degree = work + allowance, PAUSED, cursor[LEAST_DEGREE]
    while work < limit:
        node, check = -1, -1
        if depth == 0:
            if task == len(tasks):
                outcome = EXHAUSTED
                break
            left, opened, odd, closers, reached, oldest = tasks[task, SIZE], 0, 0, 0, 0, 0
            least_degree = _begin(graph, search, tasks[task, COLUMNS], lifting, 2, left - 1 + tasks[task, MOST_ODD])
            cursor[LEAST_DEGREE] = least_degree
            work += len(scores) // 4
            node = tasks[task, ROOT] * lifting
            if scores[node] < 0:
                task += 1
                continue
        else:
            closed, closer = _most_closed(search, closers, left)
            closed = min(closed, opened)
            work += 10 + closers
            # The nodes still to come share at most this many checks: one a pair, and no triangle above girth 6.
            shared = left * (left - 1) // 2 if girth <= 6 else left * left // 4
            if odd + opened - closed + max(0, left * least_degree - closed - 2 * shared) > tasks[task, MOST_ODD]:
                pass
            elif left == 0:
                leafless = True
                for step in range(depth):
                    if steps[step, KIND] == TAKEN and _count_checks(graph, search, steps[step, ITEM], IS_CLOSED) < 2:
                        leafless = False
                if leafless:
                    outcome = FOUND
                    break
            elif closer >= 0:
                node = closer
            elif opened:
                while states[search.reached[oldest]] != IS_OPEN:
                    oldest += 1
                check = _signed(search.reached[oldest])
                for link in range(np.uint64(graph.check_starts[check]), np.uint64(search.ends[check])):
                    if scores[graph.nodes[link]] > 0:
                        node = _signed(graph.nodes[link])
                        break
                if node < 0:
                    owner = _signed(search.owners[check])
                    degree = _signed(graph.node_starts[owner + 1]) - _signed(graph.node_starts[owner])
                    if odd == tasks[task, MOST_LEFT_ODD] or _count_checks(graph, search, owner, IS_ODD) + 2 >= degree:
                        check = -1

        if node >= 0:
            steps[depth, KIND], steps[depth, ITEM] = TAKEN, node
            steps[depth, CLOSERS_BEFORE], steps[depth, REACHED_BEFORE] = closers, reached
            steps[depth, OLDEST_BEFORE] = oldest
            depth, left = depth + 1, left - 1
            scores[node] -= BAR
            for link in range(np.uint64(graph.node_starts[node]), np.uint64(graph.node_starts[node + 1])):
                met = graph.checks[link]
                first, end = np.uint64(graph.check_starts[met]), np.uint64(search.ends[met])
                work += 4 + 2 * _signed(end - first)
                states[met] += 1
                if states[met] == IS_CLOSED:
                    opened -= 1
                    _add_to_scores(graph, search, met, -BAR)
                    continue
                search.reached[reached], search.owners[met] = met, node
                opened, reached = opened + 1, reached + 1
                for other in range(first, end):
                    neighbour = graph.nodes[other]
                    scores[neighbour] += 1
                    search.closers[np.uint64(closers)] = neighbour
                    closers += scores[neighbour] == 2
            continue
        if check >= 0:
            steps[depth, KIND], steps[depth, ITEM], states[check] = LEFT_ODD, check, IS_ODD
            depth, opened, odd = depth + 1, opened - 1, odd + 1
            continue

        while steps[depth - 1, KIND] != TAKEN:
            depth -= 1
            if steps[depth, KIND] == BARRED:
                scores[steps[depth, ITEM]] += BAR
            else:
                states[steps[depth, ITEM]] = IS_OPEN
                opened, odd = opened + 1, odd - 1
        if depth == 1:
            task, depth = task + 1, 0
            continue
        node, left = steps[depth - 1, ITEM], left + 1
        closers, reached = steps[depth - 1, CLOSERS_BEFORE], steps[depth - 1, REACHED_BEFORE]
        steps[depth - 1, KIND], oldest = BARRED, steps[depth - 1, OLDEST_BEFORE]
        for link in range(np.uint64(graph.node_starts[node]), np.uint64(graph.node_starts[node + 1])):
            met = graph.checks[link]
            states[met] -= 1
            opened += 1 if states[met] == IS_OPEN else -1
            _add_to_scores(graph, search, met, BAR if states[met] == IS_OPEN else -1)
    cursor[TASK], cursor[DEPTH], cursor[WORK], cursor[LEFT] = task, depth, work, left
    cursor[OPEN], cursor[ODD], cursor[CLOSERS], cursor[REACHED], cursor[OLDEST] = opened, odd, closers, reached, oldest
    return outcome


@kernel("i8(Graph, Growth, i8[:, ::1], i8, u1[::1], i8)", Graph, Growth)
def grow_codeword(graph: Graph, search: Growth, tasks: Array, lifting: int, sent: Array, allowance: int) -> int:
    """Look for a codeword with at most SIZE nodes that are `sent`, the root among them.

    `states` counts the set's nodes on each check. An odd check whose best node meets t odd checks costs at least 1/t
    of a node, and the odd check with the fewest nodes left is decided first.
    """
    cursor, steps, scores, states = search.cursor, search.steps, search.scores, search.states
    task, depth, work, left, reached = cursor[TASK], cursor[DEPTH], cursor[WORK], cursor[LEFT], cursor[REACHED]
    limit, outcome = work + allowance, PAUSED
    while work < limit:
        node, change = -1, 1
        if depth == 0:
            if task == len(tasks):
                outcome = EXHAUSTED
                break
            _begin(graph, search, tasks[task, COLUMNS], lifting, 0, len(states))
            work += len(scores) // 4
            node, left, reached = tasks[task, ROOT] * lifting, tasks[task, SIZE], 0
        else:
            needed, fewest = 0, 1 << 60
            for place in range(np.uint64(reached)):
                check = search.reached[place]
                if states[check] & 1:
                    best, choices, paid = 0, 0, 1
                    for link in range(np.uint64(graph.check_starts[check]), np.uint64(search.ends[check])):
                        other = graph.nodes[link]
                        score = _signed(scores[other])
                        best = max(best, (score << 32) + other)
                        choices += score > 0
                        paid &= sent[other] | (score <= 0)
                        work += 2
                    needed += paid * _signed(np.uint32(WHOLE) // np.uint32(best >> 32)) if choices else 1 << 40
                    if needed > left * WHOLE:
                        break
                    if (choices << 16) + (best >> 32) < fewest:
                        fewest, node = (choices << 16) + (best >> 32), best & 0xFFFFFFFF
            work += 10 + reached
            if needed > left * WHOLE:
                node = -1
            elif node < 0:
                outcome = FOUND
                break

        if node >= 0:
            steps[depth, KIND], steps[depth, ITEM], steps[depth, REACHED_BEFORE] = TAKEN, node, reached
            depth += 1
            scores[node] -= BAR
        else:
            while steps[depth - 1, KIND] == BARRED:
                depth -= 1
                scores[steps[depth, ITEM]] += BAR
            if depth == 1:
                task, depth = task + 1, 0
                continue
            node, reached, change = steps[depth - 1, ITEM], steps[depth - 1, REACHED_BEFORE], -1
            steps[depth - 1, KIND] = BARRED
        left -= change * _signed(sent[node])
        for link in range(np.uint64(graph.node_starts[node]), np.uint64(graph.node_starts[node + 1])):
            check = graph.checks[link]
            if states[check] == 0:
                search.reached[reached] = check
                reached += 1
            states[check] += change
            _add_to_scores(graph, search, check, 2 * (states[check] & 1) - 1)
            work += 8
    cursor[TASK], cursor[DEPTH], cursor[WORK], cursor[LEFT], cursor[REACHED] = task, depth, work, left, reached
    return outcome
