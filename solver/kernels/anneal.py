"""Heat-bath annealing of shifts against the weight of the closed walks that sum to 0.

One pass over a variable's walks scores all its values.
"""

from typing import Annotated, NamedTuple

import numpy as np

from tradelift.solver.kernels.jit import Array, Doubles, Indices, Longs, Singles, helper, kernel, uniform
from tradelift.solver.kernels.paths import Unlisted, add_unlisted, room_for_paths

NEGLIGIBLE = 20
"""A value that is this many temperatures worse than the best is never drawn."""


class Uses(NamedTuple):
    """The walks of each variable, in runs that have one coefficient."""

    run_starts: Longs
    """For each variable."""
    coefficients: Longs
    starts: Longs
    """For each run."""
    walks: Indices
    weights: Singles


class Point(NamedTuple):
    """Values, and each walk's sum modulo each N."""

    moduli: Longs
    values: Longs
    sums: Annotated[Array, "u4[:, ::1]"]
    energy: Doubles
    """Now, and at `best`."""
    best: Longs


@helper
def score(uses: Uses, point: Point, variable: int, tally: Array, scores: Array) -> None:
    """For each value of one variable, the weight of its walks that would then sum to 0."""
    for value in range(len(scores)):
        scores[value] = 0
    for which in range(len(point.moduli)):
        modulus, sums = point.moduli[which], point.sums[which]
        for run in range(uses.run_starts[variable], uses.run_starts[variable + 1]):
            for residue in range(modulus):
                tally[residue] = 0
            for use in range(np.uint64(uses.starts[run]), np.uint64(uses.starts[run + 1])):
                tally[sums[uses.walks[use]]] += uses.weights[use]
            step = -uses.coefficients[run] % modulus
            closing = uses.coefficients[run] * point.values[variable] % modulus
            for value in range(len(scores)):
                scores[value] += tally[closing]
                closing += step - modulus * (closing + step >= modulus)


@helper
def assign(uses: Uses, point: Point, variable: int, value: int, scores: Array) -> None:
    """Change one variable, given its scores."""
    change = value - point.values[variable]
    point.energy[0] += scores[value] - scores[point.values[variable]]
    point.values[variable] = value
    for which in range(len(point.moduli) if change else 0):
        modulus, sums = np.uint32(point.moduli[which]), point.sums[which]
        for run in range(uses.run_starts[variable], uses.run_starts[variable + 1]):
            added = np.uint32(uses.coefficients[run] * change % point.moduli[which])
            for use in range(np.uint64(uses.starts[run]), np.uint64(uses.starts[run + 1])):
                total = np.uint32(sums[uses.walks[use]] + added)
                sums[uses.walks[use]] = min(total, np.uint32(total - modulus))


@helper
def draw(scores: Array, temperature: float, barred: int, tally: Array, state: Array) -> int:
    """A value other than `barred`, by its Boltzmann weight."""
    least, total = np.inf, 0.0
    for value in range(len(scores)):
        least = least if value == barred else min(least, scores[value])
    for value in range(len(scores)):
        excess = (scores[value] - least) / temperature
        total += np.exp(-excess) if excess < NEGLIGIBLE and value != barred else 0.0
        tally[value] = total
    drawn, value = total * uniform(state), 0
    while tally[value] < drawn:
        value += 1
    return value


@kernel("void(Uses, Unlisted, Point, i8[::1], f8, b1, b1[::1], u8[::1])", Uses, Unlisted, Point)
def heat_bath(
    uses: Uses,
    unlisted: Unlisted,
    point: Point,
    order: Array,
    temperature: float,
    forced: bool,
    changed: Array,
    state: Array,
) -> None:
    """Draw a value for each variable in `order`, and note which steps changed one. If `forced`, all do."""
    tally, scores = np.zeros(point.moduli[-1]), np.zeros(point.moduli[-1])
    room = room_for_paths(unlisted, point.moduli[-1])
    for step in range(len(order)):
        variable = order[step]
        score(uses, point, variable, tally, scores)
        add_unlisted(unlisted, point.moduli, point.values, variable, room, tally, scores)
        value = draw(scores, temperature, point.values[variable] if forced else -1, tally, state)
        changed[step] = value != point.values[variable]
        if changed[step]:
            assign(uses, point, variable, value, scores)
            if point.energy[0] < point.energy[1]:
                point.energy[1] = point.energy[0]
                for other in range(len(point.values)):
                    point.best[other] = point.values[other]
