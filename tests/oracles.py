"""Slow and plain answers, with no code of the project and no symmetry."""

import math
from functools import cache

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
    return _try_all(*_free_edges(np.array(base), lifting, moves, pins), sum(np.shape(base)), lifting, least_girth)


def _free_edges(base, lifting, moves, pins):
    """For each, the two ends of each of its copies, and the range of its shift."""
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
    return np.array(ends), np.array(ranges)


@numba.njit
def _try_all(ends, ranges, nodes, lifting, least_girth):
    shifts, copies, copy_ends = ranges[:, 0] - 1, ends.shape[1], ends.reshape(-1, 2)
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
                    row, column = copy_ends[edge, 0], copy_ends[edge, 1]
                    if edge != came_by and (node == row or node == column):  # noqa: SIM109
                        other, shift = row + column - node, shifts[edge // copies]
                        at = (place + (shift if node == row else -shift)) % lifting
                        if seen[other, at] == visit:
                            short = True
                        else:
                            seen[other, at] = visit
                            queue[tail, 0], queue[tail, 1], queue[tail, 2], queue[tail, 3] = other, at, edge, steps + 1
                            tail += 1
        depth += not short
    return depth == len(ends)


def meets(spec, base, lifting, moves=None, pins=()):
    """Whether some shifts meet the girth and the requirements. All shifts and all small sets of columns are tried."""
    base = np.array(base)
    ends, ranges = _free_edges(base, lifting, moves, pins)
    assert len(base) * lifting < 64
    degrees, distance = np.repeat(base.sum(axis=0), lifting), spec.min_distance or 0
    sent = np.repeat(~np.isin(np.arange(base.shape[1]), spec.base.punctured), lifting)
    most_odd, least_ace = np.full((2, len(sent) + 1), -1)
    for a, b in spec.avoid_trapping_sets:
        most_odd[: a + 1] = np.maximum(most_odd[: a + 1], b)
    for length, ace in [*spec.min_ace, (spec.girth - 2, 10**6)]:
        least_ace[: length // 2 + 1] = np.maximum(least_ace[: length // 2 + 1], ace)
    largest = max(np.flatnonzero((most_odd >= 0) | (least_ace >= 0))[-1], distance and distance - 1 + sum(~sent))
    sets = _sets(len(sent), min(largest, len(sent)))
    return _any_passes(ends, ranges, len(base), lifting, sets, degrees, sent, most_odd, least_ace, distance)


@cache
def _sets(columns, largest):
    """A row for each set of columns, smallest first: its size and then its members."""
    sets = [np.arange(columns)[:, None]]
    while len(sets) < largest:
        which, added = np.nonzero(sets[-1][:, -1:] < np.arange(columns))
        sets.append(np.column_stack([sets[-1][which], added]))
    return np.vstack(
        [np.pad(some, ((0, 0), (1, largest - size)), constant_values=size) for size, some in enumerate(sets, 1)]
    )


@numba.njit
def _any_passes(ends, ranges, rows, lifting, sets, degrees, sent, most_odd, least_ace, distance):
    shifts, checks = ranges[:, 0].copy(), np.zeros(len(sent), np.int64)
    while True:
        passes = True
        for column in range(len(checks)):
            checks[column] = 0
        for edge in range(len(ends)):
            passes &= shifts[edge] < lifting
            for copy in range(ends.shape[1]):
                for k in range(lifting):
                    column = (ends[edge, copy, 1] - rows) * lifting + (k + shifts[edge]) % lifting
                    bit = 1 << (ends[edge, copy, 0] * lifting + k)
                    passes &= (checks[column] & bit) == 0
                    checks[column] |= bit
        for number in range(len(sets) if passes else 0):
            size = sets[number, 0]
            once = twice = thrice = odd = weight = ace = 0
            for place in range(1, size + 1):
                column = sets[number, place]
                thrice |= twice & checks[column]
                twice |= once & checks[column]
                once |= checks[column]
                odd ^= checks[column]
                weight, ace = weight + sent[column], ace + degrees[column] - 2
            leafless = True
            for place in range(1, size + 1):
                shared = checks[sets[number, place]] & twice
                leafless &= (shared & (shared - 1)) != 0
            b = 0
            while odd and (leafless or not b):
                odd, b = odd & (odd - 1), b + 1
            trapping = leafless and not thrice and b <= most_odd[size]
            if trapping or (leafless and ace < least_ace[size]) or (b == 0 and 0 < weight < distance):
                passes = False
                break
        if passes:
            return True
        edge = 0
        while edge < len(ends) and shifts[edge] + 1 >= ranges[edge, 1]:
            shifts[edge] = ranges[edge, 0]
            edge += 1
        if edge == len(ends):
            return False
        shifts[edge] += 1


def manual_decoder(rows, llrs, spec):
    """The decided bits and the iterations, by the arithmetic that the manual states."""

    def saturated(value, bits):
        return max(-(2 ** (bits - 1) - 1), min(2 ** (bits - 1) - 1, value))

    (c, m, s), layered = spec.bits, spec.schedule == "layered"
    scale, offset = int(128 * spec.scale + 0.5), int(spec.offset / spec.llr_step + 0.5)
    channel = [saturated(round(llr / spec.llr_step), c) for llr in llrs]
    sums, messages = list(channel), [[0] * len(row) for row in rows]
    for used in range(spec.iterations + 1):
        bits = [int(value < 0) for value in sums]
        if used == spec.iterations or ((used or not layered) and not any(sum(bits[j] for j in r) % 2 for r in rows)):
            return bits, used
        new = sums if layered else list(channel)
        for row, old in zip(rows, messages, strict=True):
            inputs = [saturated(sums[j] - message, s) for j, message in zip(row, old, strict=True)]
            for k, j in enumerate(row):
                others = inputs[:k] + inputs[k + 1 :]
                size = (scale * min(map(abs, others), default=2 ** (s - 1) - 1) + 64) // 128
                old[k] = saturated(max(size - offset, 0), m) * (-1) ** sum(value < 0 for value in others)
                new[j] = saturated((inputs[k] if layered else new[j]) + old[k], s)
        sums = new
    raise AssertionError
