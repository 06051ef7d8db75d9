"""Slow and plain answers, with no code of the project and no symmetry."""

import math

import networkx as nx
import numba
import numpy as np


def tanner_graph(h):
    h = np.asarray(h.toarray() if hasattr(h, "toarray") else h)
    graph = nx.empty_graph(sum(h.shape))
    graph.add_edges_from((int(i), int(len(h) + j)) for i, j in np.argwhere(h))
    return graph


def girth(h):
    found = nx.girth(tanner_graph(h))
    return None if found == math.inf else found


def expand(exponents, lifting):
    identity = np.eye(lifting, dtype=int)
    return np.block(
        [[sum((np.roll(identity, s, axis=1) for s in cell), 0 * identity) for cell in row] for row in exponents]
    )


def rank(h):
    h, found = np.array(h) % 2, 0
    for column in range(h.shape[1]):
        below = found + np.flatnonzero(h[found:, column])
        if len(below):
            h[[found, below[0]]] = h[[below[0], found]]
            h[below[1:]] ^= h[found]
            found += 1
    return found


def minimum_distance(h):
    words = np.arange(1, 2 ** h.shape[1])[:, None] >> np.arange(h.shape[1]) & 1
    weights = words[~(words @ h.T % 2).any(axis=1)].sum(axis=1)
    return int(weights.min()) if len(weights) else None


def has_code(base, lifting, least_girth, moves=None, pins=()):
    """Whether some shifts reach the girth. Every shift of every free edge is tried."""
    base = np.array(base)
    width = base.shape[1] // len(moves) if moves else base.shape[1]
    fixed = {(pin.row, pin.column, k): shift for pin in pins for k, shift in enumerate(pin.shifts)}
    ends, ranges = [], []
    for j in range(width):
        for i in range(len(base)):
            for k in range(base[i, j]):
                copies = [(move[i], copy * width + j) for copy, move in enumerate(moves or [range(len(base))])]
                ends.append([(row, len(base) + column) for row, column in copies])
                shift = next((fixed[(*cell, k)] for cell in copies if (*cell, k) in fixed), None)
                ranges.append((0, lifting) if shift is None else (shift, min(shift + 1, lifting)))
    return _try_all(np.array(ends), np.array(ranges), sum(base.shape), lifting, least_girth)


@numba.njit
def _try_all(ends, ranges, nodes, lifting, least_girth):
    shifts = ranges[:, 0] - 1
    copies = ends.shape[1]
    seen = np.zeros((nodes, lifting), np.int64)
    queue = np.zeros((nodes * lifting + 1, 4), np.int64)
    depth = visit = 0
    while 0 <= depth < len(ends):
        shifts[depth] += 1
        if shifts[depth] >= ranges[depth, 1]:
            shifts[depth] = ranges[depth, 0] - 1
            depth -= 1
            continue
        short = False
        for root in ends[depth, :, 0]:
            visit += 1
            queue[0, 0], queue[0, 1], queue[0, 2], queue[0, 3] = root, 0, -1, 0
            seen[root, 0], head, tail = visit, 0, 1
            while head < tail and not short and queue[head, 3] < least_girth // 2 - 1:
                node, place, came_by, steps = queue[head, 0], queue[head, 1], queue[head, 2], queue[head, 3]
                head += 1
                for edge in range((depth + 1) * copies):
                    row, column = ends[edge // copies, edge % copies, 0], ends[edge // copies, edge % copies, 1]
                    if edge != came_by and (node == row or node == column):  # noqa: SIM109
                        other = row + column - node
                        at = (place + (shifts[edge // copies] if node == row else -shifts[edge // copies])) % lifting
                        if seen[other, at] == visit:
                            short = True
                        else:
                            seen[other, at] = visit
                            queue[tail, 0], queue[tail, 1], queue[tail, 2], queue[tail, 3] = other, at, edge, steps + 1
                            tail += 1
        depth += not short
    return depth == len(ends)
