"""Grows the cheap trapping sets and codewords of a lifted graph from its cycles, by ears: paths between two odd checks.

This is the path expansion of Hashemi and Banihashemi, arXiv:1510.04954, cut off by a cost and so not complete. The
paths are those of the protograph, listed once. Shifts only decide where each ends, so one pass files them all by
their two ends. A set is kept once for all its cyclic shifts, and the cheapest is grown first.

A node is its block column times 2^20 plus its place in the block.
"""

from typing import Annotated, NamedTuple

import numpy as np

from tradelift.solver.kernels.jit import Array, Doubles, Float, Int, Longs, Shorts, helper, kernel

GRADES = 256
"""Sets wait in this many queues, by cost."""
PLACE = (1 << 20) - 1
WEIGHT, SETS = range(2)
"""The entries of `totals`."""


class Paths(NamedTuple):
    """Paths from row to row, cheapest first. Each is a shorter one, or −1, and then two edges of one column."""

    shorter: Shorts
    into: Shorts
    out: Shorts
    ends: Shorts
    """The first row times the number of rows, plus the last."""
    costs: Doubles


class Seeds(NamedTuple):
    """Closed walks of the protograph, and those of them to start from."""

    starts: Longs
    edges: Shorts
    chosen: Longs


class Prices(NamedTuple):
    """The protograph, and what a set pays."""

    rows: Longs
    columns: Longs
    column_starts: Longs
    column_edges: Longs
    node_costs: Doubles
    odd_costs: Doubles
    """For an odd check in each row."""
    rebate: Float
    """Taken off for each independent cycle."""
    most: Float
    lifting: Int


class Room(NamedTuple):
    """Working space, for one thread."""

    offsets: Shorts
    heads: Shorts
    chain: Shorts
    """The paths are filed in chains, by a hash of their ends and their offset."""
    degrees: Shorts
    """Of each check, in the set at hand."""
    nodes: Annotated[Array, "i8[:, ::1]"]
    sizes: Shorts
    costs: Doubles
    copies: Shorts
    queues: Shorts
    behind: Shorts
    seen: Longs
    odd: Longs
    blame: Doubles
    """For each edge, the weight of the sets in which it leads to a check that is shared."""
    totals: Doubles


@helper
def _place(prices: Prices, shifts: Array, node: int, edge: int) -> int:
    """Of the check at the other end of this edge."""
    place = (node & PLACE) - shifts[edge]
    return int(place + prices.lifting * (place < 0))


@helper
def _toggle(prices: Prices, shifts: Array, degrees: Array, node: int, change: int) -> float:
    """Add a node or take it away. For one that is added, the answer is the change in cost."""
    column = node >> 20
    cost = prices.node_costs[column] + prices.rebate
    for entry in range(prices.column_starts[column], prices.column_starts[column + 1]):
        edge = prices.column_edges[entry]
        check = prices.rows[edge] * prices.lifting + _place(prices, shifts, node, edge)
        degrees[check] += change
        odd = prices.odd_costs[prices.rows[edge]]
        cost += odd if degrees[check] & 1 else -odd - prices.rebate
    return float(cost)


@helper
def _orbit(nodes: Array, size: int, lifting: int) -> tuple[int, int]:
    """A hash that all cyclic shifts of a set share, and how many of them leave it as it is."""
    lowest, least, fixing = nodes[0] >> 20, 2**63 - 1, 1
    for k in range(size):
        lowest = min(lowest, nodes[k] >> 20)
    for anchor in range(size):
        if nodes[anchor] >> 20 == lowest:
            total, start = 0, nodes[anchor] & PLACE
            for k in range(size):
                word = (nodes[k] - start + lifting * ((nodes[k] & PLACE) < start) + 1) * 0x2545F4914F6CDD1D
                word = (word ^ (word >> 29)) * 0x1E3779B97F4A7C15
                total += (word ^ (word >> 32)) >> 8
            fixing, least = 1 if total < least else fixing + (total == least), min(least, total)
    return least | 1, fixing


@helper
def _follow(prices: Prices, shifts: Array, nodes: Array, size: int, place: int, one: int, other: int) -> int:
    """Go from a check through a new node, which becomes `nodes[size]`, and return the next check's place, or −1."""
    place += shifts[one]
    node, apart = (prices.columns[one] << 20) + place - prices.lifting * (place >= prices.lifting), size < len(nodes)
    for k in range(size):
        apart &= nodes[k] != node
    if not apart:
        return -1
    nodes[size] = node
    return _place(prices, shifts, node, other)


@helper
def _offer(prices: Prices, shifts: Array, room: Room, parent: int, size: int) -> int:
    """Queue the set in the next free row, unless it is known, and return its grade. `degrees` holds `parent`."""
    new = int(room.totals[SETS])
    nodes, cost = room.nodes[new], room.costs[parent]
    key, fixing = _orbit(nodes, size, prices.lifting)
    slot = (key >> 8) & (len(room.seen) - 1)
    while room.seen[slot] and room.seen[slot] != key:
        slot = (slot + 1) & (len(room.seen) - 1)
    if room.seen[slot] or new + 1 == len(room.sizes):
        return GRADES
    for k in range(room.sizes[parent], size):
        cost += _toggle(prices, shifts, room.degrees, nodes[k], 1)
    for k in range(room.sizes[parent], size):
        _toggle(prices, shifts, room.degrees, nodes[k], -1)
    room.seen[slot], room.sizes[new], room.costs[new], room.copies[new] = key, size, cost, prices.lifting // fixing
    grade = min(max(int(cost / prices.most * GRADES), 0), GRADES - 1)
    room.behind[new], room.queues[grade] = room.queues[grade], new
    room.totals[SETS] += 1
    return grade


@helper
def _file_paths(paths: Paths, shifts: Array, lifting: int, room: Room) -> None:
    room.heads.fill(-1)
    for path in range(len(paths.costs)):
        shorter = paths.shorter[path]
        offset = room.offsets[np.uint64(shorter)] if shorter >= 0 else 0
        offset += shifts[np.uint64(paths.into[path])] - shifts[np.uint64(paths.out[path])]
        room.offsets[path] = offset + lifting * (offset < 0) - lifting * (offset >= lifting)
    for path in range(len(paths.costs) - 1, -1, -1):
        slot = np.uint64((paths.ends[path] * lifting + room.offsets[path]) & (len(room.heads) - 1))
        room.chain[path], room.heads[slot] = room.heads[slot], path


@helper
def _odd_checks(prices: Prices, shifts: Array, room: Room, current: int, weight: float) -> int:
    """List the checks that the set meets once, as nodes are written, and blame its other edges."""
    count = 0
    for node in room.nodes[current, : room.sizes[current]]:
        for entry in range(prices.column_starts[node >> 20], prices.column_starts[(node >> 20) + 1]):
            edge = prices.column_edges[entry]
            place = _place(prices, shifts, node, edge)
            if room.degrees[prices.rows[edge] * prices.lifting + place] > 1:
                room.blame[edge] += weight
            elif count < len(room.odd):
                room.odd[count] = (prices.rows[edge] << 20) + place
                count += 1
    return count


@helper
def _add_ears(prices: Prices, paths: Paths, shifts: Array, room: Room, parent: int, one: int, other: int) -> int:
    """Offer the set with each path between these two of its odd checks, and return the least grade."""
    row, last, lifting, grade = one >> 20, other >> 20, prices.lifting, GRADES
    ends, offset = row * len(prices.odd_costs) + last, (other & PLACE) - (one & PLACE)
    offset += lifting * (offset < 0)
    spare = prices.most - room.costs[parent] + prices.odd_costs[row] + prices.odd_costs[last] + prices.rebate
    path = room.heads[(ends * lifting + offset) & (len(room.heads) - 1)]
    while path >= 0 and paths.costs[path] <= spare:
        if paths.ends[path] == ends and room.offsets[path] == offset:
            nodes, size, place, part = room.nodes[int(room.totals[SETS])], int(room.sizes[parent]), other & PLACE, path
            for k in range(size):
                nodes[k] = room.nodes[parent, k]
            while part >= 0 and place >= 0:
                place = _follow(prices, shifts, nodes, size, place, paths.out[part], paths.into[part])
                size, part = size + 1, paths.shorter[part]
            if place >= 0:
                grade = min(grade, _offer(prices, shifts, room, parent, size))
        path = room.chain[path]
    return grade


@kernel("b1(Prices, Seeds, Paths, i8[::1], u4[::1], Room, i8, f8)", Prices, Seeds, Paths, Room)
def weigh_sets(
    prices: Prices, seeds: Seeds, paths: Paths, shifts: Array, sums: Array, room: Room, watched: int, limit: float
) -> bool:
    """Add up exp(−cost) over the sets that grow from the seeds whose sum is 0, as far as the room holds them.

    It gives up, with False, once the blame of the watched edge is past the limit.
    """
    _file_paths(paths, shifts, prices.lifting, room)
    room.seen.fill(0)
    room.queues.fill(0)
    room.blame.fill(0)
    # Set 0 is the empty one.
    room.totals[WEIGHT], room.totals[SETS], room.sizes[0], room.costs[0] = 0, 1, 0, -prices.rebate
    for walk in seeds.chosen:
        if not sums[walk]:
            nodes, size, place = room.nodes[int(room.totals[SETS])], 0, 0
            for step in range(seeds.starts[walk], seeds.starts[walk + 1], 2):
                if place >= 0:
                    place = _follow(prices, shifts, nodes, size, place, seeds.edges[step], seeds.edges[step + 1])
                    size += 1
            if place >= 0:
                _offer(prices, shifts, room, 0, size)
    grade = 0
    while grade < GRADES:
        current = room.queues[grade]
        if not current:
            grade += 1
            continue
        room.queues[grade] = room.behind[current]
        weight = room.copies[current] * np.exp(-room.costs[current])
        room.totals[WEIGHT] += weight
        for k in range(room.sizes[current]):
            _toggle(prices, shifts, room.degrees, room.nodes[current, k], 1)
        for one in range(_odd_checks(prices, shifts, room, current, weight)):
            for other in range(one):
                grade = min(grade, _add_ears(prices, paths, shifts, room, current, room.odd[one], room.odd[other]))
        for k in range(room.sizes[current]):
            _toggle(prices, shifts, room.degrees, room.nodes[current, k], -1)
        if room.blame[watched] > limit:
            return False
    return True
