"""Metropolis steps on the weight of closed walks plus that of trapping sets.

The walks, which score all values at once, propose. The sets, which must be grown anew for each value, decide.
"""

from typing import NamedTuple

import numpy as np

from tradelift.solver.kernels.anneal import Point, Uses, assign, draw, score
from tradelift.solver.kernels.ears import WEIGHT, Paths, Prices, Room, Seeds, weigh_sets
from tradelift.solver.kernels.jit import Array, Doubles, Int, Longs, helper, kernel, uniform
from tradelift.solver.kernels.paths import Unlisted, add_unlisted, room_for_paths

SHARE_OF_ALL = 0.3
"""Variables are picked by their blame plus this share of the mean, so that the blameless ones move too."""
BOLDNESS = 4.0
"""Proposals are this much hotter than the walk itself, since the sets may pay for what the walks lose."""


class Current(NamedTuple):
    """The code that the sets were last weighed on, at one of the N."""

    which: Int
    shifts: Longs
    edge_starts: Longs
    edges: Longs
    """Those of each variable."""
    blame: Doubles
    weight: Doubles


@helper
def _set(uses: Uses, point: Point, current: Current, variable: int, value: int, scores: Array) -> None:
    assign(uses, point, variable, value, scores)
    for entry in range(current.edge_starts[variable], current.edge_starts[variable + 1]):
        current.shifts[current.edges[entry]] = value % point.moduli[current.which]


@kernel(
    "void(Uses, Unlisted, Point, Prices, Seeds, Paths, Room, Current, f8, i8, u8[::1])",
    *(Uses, Unlisted, Point, Prices, Seeds, Paths, Room, Current),
)
def refine(
    uses: Uses,
    unlisted: Unlisted,
    point: Point,
    prices: Prices,
    seeds: Seeds,
    paths: Paths,
    room: Room,
    current: Current,
    temperature: float,
    steps: int,
    state: Array,
) -> None:
    """Try so many changes. `point.best` follows the least total."""
    variables = len(point.values)
    tally, scores = np.zeros(point.moduli[-1]), np.zeros(point.moduli[-1])
    for_paths = room_for_paths(unlisted, point.moduli[-1])
    for _ in range(steps):
        total = 1e-300
        for variable in range(variables):
            total += current.blame[current.edges[current.edge_starts[variable]]]
        drawn, variable = uniform(state) * total * (1 + SHARE_OF_ALL), -1
        while drawn > 0 and variable < variables - 1:
            variable += 1
            drawn -= current.blame[current.edges[current.edge_starts[variable]]] + SHARE_OF_ALL * total / variables
        edge, before = current.edges[current.edge_starts[variable]], point.values[variable]
        score(uses, point, variable, tally, scores)
        add_unlisted(unlisted, point.moduli, point.values, variable, for_paths, tally, scores)
        value = draw(scores, BOLDNESS * temperature, before, tally, state)
        slack = -temperature * np.log(uniform(state)) - (scores[value] - scores[before])
        if slack < -current.blame[edge]:
            continue
        _set(uses, point, current, variable, value, scores)
        sums, limit = point.sums[current.which], current.blame[edge] + slack
        whole = weigh_sets(prices, seeds, paths, current.shifts, sums, room, edge, limit)
        if not whole or room.totals[WEIGHT] > current.weight[0] + slack:
            _set(uses, point, current, variable, before, scores)
            continue
        current.weight[0] = room.totals[WEIGHT]
        for other in range(len(current.blame)):
            current.blame[other] = room.blame[other]
        if point.energy[0] + current.weight[0] < point.energy[1]:
            point.energy[1] = point.energy[0] + current.weight[0]
            for other in range(variables):
                point.best[other] = point.values[other]
