"""Cools a base against its threshold."""

from typing import NamedTuple

import numpy as np

from tradelift.models.arrays import Ints
from tradelift.models.matrices.skeleton import Skeleton, Weights
from tradelift.solver.constructing.densities import Densities
from tradelift.solver.kernels import bases
from tradelift.solver.kernels.evolution import Evolution, Graph
from tradelift.solver.kernels.jit import random_state
from tradelift.solver.kernels.lanes import aligned_rows
from tradelift.solver.runtime.budget import Budget

STAGE_SECONDS = 0.01
"""The steps between two looks at the clock double until they take this long."""
SHORTFALL = 0.05
"""In dB for each bit that the parity set lacks. An edge that adds one costs less threshold than this."""


class Base(NamedTuple):
    """A base in the rows of its skeleton."""

    matrix: Ints
    order: Ints
    """In which those rows are decoded."""


class Aim(NamedTuple):
    """What a threshold is: the first three as in `Evolution`, with the tables of a decoder."""

    iterations: int
    layered: bool
    tolerance: float
    doubts: np.ndarray
    reliabilities: np.ndarray
    densities: Densities
    price: float = 0.0
    """In dB for each one of H."""
    least_set: float = 0.0
    """The bits that the parity set should have."""


class BaseAnnealer:
    """For one thread. Its cost is the threshold in dB of the channel's reliability, plus the price of the ones."""

    def __init__(self, skeleton: Skeleton, weights: Weights, aim: Aim) -> None:
        (least, most), bits, (rows, columns) = skeleton.ranges(weights.cell), skeleton.bits, skeleton.parity.shape
        free = np.flatnonzero(least < most)
        prices = float(aim.price), skeleton.parity_set, float(aim.least_set), SHORTFALL
        self._rules = bases.Rules(least, most, free, bits, skeleton.message, skeleton.core, *weights, *prices)
        stakes = (bits * (np.arange(columns) < skeleton.message)).astype(float)
        limits, shares = (aim.iterations, aim.layered, float(aim.tolerance)), (skeleton.sent, bits / skeleton.block)
        self._evolution = Evolution(*limits, *shares, stakes, aim.doubts, aim.reliabilities, *aim.densities)
        cells = max(min(int(np.count_nonzero(most)), weights.edges), columns)
        self._graph = Graph(
            np.zeros(rows + 1, np.uint32),
            np.zeros(cells, np.uint32),
            np.zeros(cells),
            np.zeros(cells + columns, np.int32),
            np.zeros((4, cells)),
            aligned_rows(6 * cells + 4 if len(aim.densities.to_tails) else 0, np.float32),
        )

    def cool(
        self, start: Base, temperatures: tuple[float, float], generator: np.random.Generator, budget: Budget
    ) -> tuple[float, Base]:
        """The best base met while the temperature in dB falls over the budget, and its cost.

        That leaves out the price on the parity set, whose floor the caller weighs.
        """
        assert (start.matrix <= self._rules.most).all(), "the graph has room for no other cells"
        walk = bases.Walk(np.stack([start.matrix] * 3), np.stack([start.order] * 3), np.full(2, np.inf))
        state, steps, (hottest, coldest) = random_state(generator), 4, temperatures
        bases.anneal(self._rules, self._evolution, self._graph, walk, 1, coldest, state)
        while (progress := budget.progress) < 1 and len(self._rules.free):
            temperature, began = hottest * (coldest / hottest) ** progress, budget.elapsed
            bases.anneal(self._rules, self._evolution, self._graph, walk, steps, temperature, state)
            steps = 2 * steps if budget.elapsed - began < STAGE_SECONDS / 2 else max(steps * 3 // 4, 1)
        lacking = max(self._rules.least_set - np.vdot(walk.bases[1], self._rules.parity_set), 0)
        return float(walk.costs[1] - SHORTFALL * lacking), Base(walk.bases[1].copy(), walk.orders[1].copy())
