"""Simulated annealing of a base matrix against its threshold, plus prices on its ones and on a small parity set.

The cost at which a step would be accepted is drawn first. One run of density evolution then rejects most steps, and
only the others need a search for their threshold.
"""

from typing import Annotated, NamedTuple

import numpy as np

from tradelift.solver.kernels.evolution import LOWEST_DECIBEL, Evolution, Graph, decodes
from tradelift.solver.kernels.jit import (
    Array,
    Doubles,
    Float,
    Int,
    Longs,
    helper,
    kernel,
    random_below,
    routine,
    uniform,
)

HOPELESS = 14.0
"""In dB, the threshold of a base that never decodes. From such a base every step is taken."""
TRIES = 50
"""To find a cell that can lose a one."""
ADD, REMOVE, ALONG_COLUMN, ALONG_ROW, ANYWHERE, CROSS = range(6)
MOVES = (ADD, ADD, REMOVE, ALONG_COLUMN, ALONG_COLUMN, ALONG_COLUMN, ALONG_ROW, ALONG_ROW, ANYWHERE, CROSS, CROSS)
"""Those that keep the weights of the columns are accepted most often."""
REORDER_ONE_IN, SECOND_MOVE_ONE_IN = 24, 5
Cells = Annotated[Array, "i8[:, ::1]"]


class Rules(NamedTuple):
    """Those of a `Skeleton`, and then its `Weights`."""

    least: Cells
    most: Cells
    free: Longs
    """The cells that may change, numbered row by row."""
    bits: Longs
    """Of each column."""
    message: Int
    core: Int
    least_weight: Int
    least_in_core: Int
    beyond_core: Int
    cell_weight: Int
    column_weight: Int
    row_weight: Int
    edges: Int
    ones: Int
    price: Float
    """In dB for each one of H."""
    parity_set: Annotated[Array, "f8[:, ::1]"]
    least_set: Float
    shortfall: Float
    """In dB for each bit that the parity set lacks of that size."""


class Walk(NamedTuple):
    """The first of three bases is the present one, the second the best, and the third is being tried."""

    bases: Annotated[Array, "i8[:, :, ::1]"]
    orders: Cells
    """In which their rows are decoded."""
    costs: Doubles
    """Of the first two; infinite before the first step."""


@helper
def _copy(walk: Walk, source: int, target: int) -> None:
    for row in range(walk.bases.shape[1]):
        walk.orders[target, row] = walk.orders[source, row]
        for column in range(walk.bases.shape[2]):
            walk.bases[target, row, column] = walk.bases[source, row, column]


@routine
def _move(rules: Rules, base: Array, state: Array) -> bool:
    """False if it leaves the range of a cell, or changes nothing."""
    move, width = MOVES[random_below(state, len(MOVES))], base.shape[1]
    i = j = k = m = 0
    for _ in range(TRIES):
        i, j = divmod(rules.free[random_below(state, len(rules.free))], width)
        if base[i, j] > rules.least[i, j]:
            break
    for _ in range(TRIES):
        k, m = divmod(rules.free[random_below(state, len(rules.free))], width)
        k, m = i if move == ALONG_ROW else k, j if move == ALONG_COLUMN else m
        if move == CROSS and base[k, m] > rules.least[k, m] and k != i and m != j:
            base[k, m] -= 1
            base[i, m] += 1
            base[i, j] -= 1
            base[k, j] += 1
            has_room = base[i, m] <= rules.most[i, m] and base[k, j] <= rules.most[k, j]
            return bool(has_room and base[i, j] >= rules.least[i, j])
        if move != CROSS and base[k, m] < rules.most[k, m] and (k != i or m != j):
            base[i, j] -= move != ADD
            base[k, m] += move != REMOVE
            return bool(base[i, j] >= rules.least[i, j])
    base[i, j] -= 1
    return bool(base[i, j] >= rules.least[i, j])


@routine
def _listed(rules: Rules, base: Array, order: Array, graph: Graph) -> int:
    """Fill the graph, and return the ones of H; −1 if the base breaks a rule."""
    (height, width), edges, ones, cell = base.shape, 0, 0, 0
    for column in range(width):
        weight = in_core = core_rows = 0
        for row in range(height):
            weight += base[row, column]
            in_core += base[row, column] * (row < rules.core)
            core_rows += base[row, column] > 0 and row < rules.core
        is_light = weight < rules.least_weight or in_core < rules.least_in_core
        is_light |= core_rows <= 2 and weight - in_core < rules.beyond_core
        if weight > rules.column_weight or (column < rules.message and is_light):
            return -1
        edges, ones = edges + weight, ones + weight * rules.bits[column]
        graph.following[len(graph.columns) + column] = -1
    if edges > rules.edges or ones > rules.ones:
        return -1
    for place in range(height):
        weight = 0
        for column in range(width):
            if base[order[place], column]:
                graph.columns[cell], graph.weights[cell] = column, base[order[place], column]
                last = len(graph.columns) + column
                graph.following[cell], graph.following[last] = graph.following[last], cell
                weight, cell = weight + base[order[place], column], cell + 1
        if not 2 <= weight <= rules.row_weight:
            return -1
        graph.starts[place + 1] = cell
    return ones


@routine
def _lacking(rules: Rules, base: Array) -> float:
    """The bits by which the parity set is too small."""
    bits = rules.least_set
    for row in range(len(base)):
        for column in range(rules.message, rules.message + rules.core):
            bits -= base[row, column] * rules.parity_set[row, column]
    return max(bits, 0.0)


@routine
def _threshold(evolution: Evolution, graph: Graph, good: float, precision: float) -> float:
    """From a level in dB at which the graph decodes, in steps that grow until it fails and then shrink."""
    gap, growing = 4 * precision, True
    while gap >= precision and good > LOWEST_DECIBEL:
        if decodes(evolution, graph, good - gap):
            good -= gap
        else:
            growing = False
        gap *= 2 if growing else 0.5
    return good - gap


@kernel("void(Rules, Evolution, Graph, Walk, i8, f8, u8[::1])", Rules, Evolution, Graph, Walk)
def anneal(
    rules: Rules, evolution: Evolution, graph: Graph, walk: Walk, steps: int, temperature: float, state: Array
) -> None:
    """So many steps at one temperature in dB. Thresholds are found to half of it."""
    base, order, costs = walk.bases[2], walk.orders[2], walk.costs
    for _ in range(steps):
        _copy(walk, 0, 2)
        if np.isfinite(costs[0]):
            if evolution.layered and not random_below(state, REORDER_ONE_IN):
                i, k = random_below(state, len(order)), random_below(state, len(order))
                order[i], order[k] = order[k], order[i]
            elif not _move(rules, base, state) or not (
                random_below(state, SECOND_MOVE_ONE_IN) or _move(rules, base, state)
            ):
                continue
        ones = _listed(rules, base, order, graph)
        if ones < 0:
            continue
        price = rules.price * ones + rules.shortfall * _lacking(rules, base)
        level = costs[0] - temperature * np.log(uniform(state)) - price
        if decodes(evolution, graph, min(level, HOPELESS)):
            costs[0] = _threshold(evolution, graph, min(level, HOPELESS), temperature / 2) + price
        elif costs[0] >= HOPELESS:
            costs[0] = HOPELESS + price
        else:
            continue
        _copy(walk, 2, 0)
        if costs[0] < costs[1]:
            costs[1] = costs[0]
            _copy(walk, 2, 1)
