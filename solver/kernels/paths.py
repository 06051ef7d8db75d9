"""Scores the values of one shift against closed walks that are too many to list.

A walk through an edge is that edge and a path back. The paths are counted by their end and their sum, in the graph
without the edge: those of k + 1 steps are those of k steps made longer, less the ones that turn straight back.
"""

from typing import NamedTuple

import numpy as np

from tradelift.solver.kernels.jit import Array, Doubles, Int, Longs, allocating, helper, kernel, routine


class Unlisted(NamedTuple):
    """The protograph, whose nodes are the rows and then the columns, and what its closed walks weigh."""

    height: Int
    nodes: Int
    rows: Longs
    columns: Longs
    variables: Longs
    """For each edge, or −1 if it is pinned."""
    pinned: Longs
    weights: Doubles
    """Entry k is for the walks of 2k + 2 edges. With no entry, nothing is counted."""


@allocating
def room_for_paths(unlisted: Unlisted, modulus: int) -> tuple[Array, Array, Array]:
    """The paths to each node by their sum; those back to the edge by their length; and two marks for each node."""
    nodes = unlisted.nodes if len(unlisted.weights) else 0
    ends = np.zeros((len(unlisted.weights), modulus))
    return np.zeros(nodes * modulus, np.float32), ends, np.zeros((2, nodes), np.int64)


@helper
def _add(paths: Array, target: int, source: int, count: int) -> None:
    for place in range(np.uint64(count)):
        paths[np.uint64(target) + place] += paths[np.uint64(source) + place]


@routine
def _count_back(
    unlisted: Unlisted, values: Array, modulus: int, edge: int, paths: Array, ends: Array, marks: Array
) -> None:
    """Fill `ends[k]` with the paths of 2k + 1 steps from the edge's column to its row that avoid its variable."""
    degrees, reached, steps = marks[0], marks[1], 2 * len(unlisted.weights) - 1
    for node in range(unlisted.nodes):
        degrees[node] = reached[node] = 0
    for other in range(len(unlisted.rows)):
        if unlisted.variables[other] != unlisted.variables[edge]:
            degrees[unlisted.rows[other]] += 1
            degrees[unlisted.columns[other]] += 1
    for place in range(np.uint64(unlisted.nodes * modulus)):
        paths[place] = 0
    paths[unlisted.columns[edge] * modulus] = reached[unlisted.columns[edge]] = 1
    for step in range(1, steps + 1):
        to_rows = step % 2 == 1
        # The side that is reached still holds the paths of two steps fewer, which are those that could turn back.
        for node in range(0 if to_rows else unlisted.height, unlisted.height if to_rows else unlisted.nodes):
            turning_back = np.float32(degrees[node] - (step > 2))
            for place in range(np.uint64(node * modulus), np.uint64((node + reached[node]) * modulus)):
                paths[place] *= -turning_back
        for other in range(len(unlisted.rows)):
            row, column, variable = unlisted.rows[other], unlisted.columns[other], unlisted.variables[other]
            source, target = (column, row) if to_rows else (row, column)
            needed = step < steps or row == unlisted.rows[edge]
            if needed and reached[source] and variable != unlisted.variables[edge]:
                shift = unlisted.pinned[other] if variable < 0 else values[variable]
                shift = (-shift if to_rows else shift) % modulus
                _add(paths, target * modulus + shift, source * modulus, modulus - shift)
                _add(paths, target * modulus, (source + 1) * modulus - shift, shift)
                reached[target] = 1
        for residue in range(modulus if to_rows else 0):
            ends[step // 2, residue] = paths[unlisted.rows[edge] * modulus + residue]


@routine
def _add_twice_through(ends: Array, half: int, weight: float, modulus: int, tally: Array, scores: Array) -> None:
    """The walks of 2·half + 2 edges that take the edge twice in one direction, with a path back after each time."""
    for residue in range(modulus):
        tally[residue] = 0
    for shorter in range((half + 1) // 2):
        longer = half - 1 - shorter
        for first in range(modulus):
            if ends[shorter, first]:
                share = ends[shorter, first] * (weight / 2 if shorter == longer else weight)
                for second in range(modulus):
                    tally[first + second - modulus * (first + second >= modulus)] += share * ends[longer, second]
    for value in range(len(scores)):
        scores[value] += tally[-2 * value % modulus]


@routine
def add_unlisted(
    unlisted: Unlisted,
    moduli: Array,
    values: Array,
    variable: int,
    room: tuple[Array, Array, Array],
    tally: Array,
    scores: Array,
) -> None:
    """Add, for each value of one variable, the weight of its walks that would then sum to 0.

    Walks that take its edges more than twice, or two different ones, are left out. So the scores are exact, up to a
    constant, for walks of at most 10 edges on a base without ties or parallel edges.
    """
    paths, ends, marks = room
    for edge in range(len(unlisted.rows) if len(unlisted.weights) else 0):
        for which in range(len(moduli) if unlisted.variables[edge] == variable else 0):
            modulus = moduli[which]
            _count_back(unlisted, values, modulus, edge, paths, ends, marks)
            for half in range(len(unlisted.weights)):
                if unlisted.weights[half]:
                    for value in range(len(scores)):
                        scores[value] += unlisted.weights[half] * ends[half, -value % modulus]
                    _add_twice_through(ends, half, unlisted.weights[half], modulus, tally, scores)


@kernel("f8[::1](Unlisted, i8[::1], i8[::1], i8)", Unlisted)
def unlisted_scores(unlisted: Unlisted, moduli: Array, values: Array, variable: int) -> Array:
    """What `add_unlisted` adds."""
    tally, scores = np.zeros(moduli[-1]), np.zeros(moduli[-1])
    add_unlisted(unlisted, moduli, values, variable, room_for_paths(unlisted, moduli[-1]), tally, scores)
    return scores
