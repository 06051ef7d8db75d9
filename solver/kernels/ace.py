"""Walks all cycles of one length whose ACE is no greater than the least seen so far."""

from typing import NamedTuple

from tradelift.solver.kernels.jit import Int, Longs, kernel

FAR, BARRED = 1 << 40, 1 << 41
"""The distances of a node that is out of the root's reach, and of one that no cycle may use."""
ROOT, DEPTH, REACHED, ACE, LEAST = range(5)
"""The entries of `cursor`: the root's number, the nodes on the path, the nodes in `queue`, the ACE of the path, and
the least ACE of a cycle."""


class Graph(NamedTuple):
    """The neighbours of each node, what it adds to the ACE, and the first column of each block, lightest first."""

    starts: Longs
    links: Longs
    costs: Longs
    roots: Longs
    block: Int


class CycleWalk(NamedTuple):
    """The state of a search for cycles of as many nodes as `path` has."""

    distances: Longs
    """From the root; greater by FAR for the nodes on the path."""
    queue: Longs
    path: Longs
    entries: Longs
    """The next neighbour to try of each node on the path."""
    cursor: Longs
    tally: Longs
    """The cycles of least ACE, met in both directions, by their columns in the root's block."""
    example: Longs


@kernel("b1(Graph, CycleWalk, i8)", Graph, CycleWalk)
def walk_cycles(graph: Graph, search: CycleWalk, steps: int) -> bool:
    """Go on for about so many steps, and say whether the search has ended.

    A cyclic shift moves any cycle onto the first column of the first block that it touches, so a block is barred once
    its root is done.
    """
    distances, queue, path, entries, cursor, tally, example = search
    length = len(path)
    while steps > 0:
        if cursor[ROOT] == len(graph.roots):
            return True
        root, depth = graph.roots[cursor[ROOT]], cursor[DEPTH]
        if depth == 0:
            if graph.costs[root] * (length // 2) > cursor[LEAST]:
                return True
            queue[0], distances[root], head, tail = root, 0, 0, 1
            while head < tail and distances[queue[head]] < length // 2:
                for entry in range(graph.starts[queue[head]], graph.starts[queue[head] + 1]):
                    steps -= 1
                    if distances[graph.links[entry]] == FAR:
                        queue[tail], distances[graph.links[entry]] = graph.links[entry], distances[queue[head]] + 1
                        tail += 1
                head += 1
            path[0], entries[0], distances[root] = root, graph.starts[root], FAR
            cursor[DEPTH], cursor[REACHED], cursor[ACE] = 1, tail, graph.costs[root]
            continue
        last, node, entry = path[depth - 1], -1, entries[depth - 1]
        # The columns that are still to come are no lighter than the root.
        allowed = cursor[LEAST] - cursor[ACE] - graph.costs[root] * ((length - depth - 1) // 2)
        while node < 0 and entry < graph.starts[last + 1]:
            if distances[graph.links[entry]] <= length - depth and graph.costs[graph.links[entry]] <= allowed:
                node = graph.links[entry]
            entry += 1
        steps -= 1 + entry - entries[depth - 1]
        entries[depth - 1] = entry
        if node < 0:
            distances[last] -= FAR
            cursor[DEPTH] -= 1
            cursor[ACE] -= graph.costs[last]
            if depth == 1:
                for place in range(cursor[REACHED]):
                    distances[queue[place]] = FAR
                for column in range(root, root + graph.block):
                    distances[column] = BARRED
                cursor[ROOT] += 1
        elif depth < length - 1:
            path[depth], entries[depth] = node, graph.starts[node]
            distances[node] += FAR
            cursor[DEPTH] += 1
            cursor[ACE] += graph.costs[node]
        else:
            path[depth], in_block = node, 0
            if cursor[ACE] < cursor[LEAST] or example[0] < 0:
                cursor[LEAST] = cursor[ACE]
                for place in range(length):
                    example[place], tally[place] = path[place], 0
            for place in range(0, length, 2):
                in_block += root <= path[place] < root + graph.block
            tally[in_block] += 1
    return False
