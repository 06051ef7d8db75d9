"""Weighted closed walks as an energy of the table, and simulated annealing on it."""

import math
from collections.abc import Mapping, Sequence

import numpy as np
from scipy import sparse

from tradelift.models.arrays import Ints, Sparse
from tradelift.solver.kernels import anneal
from tradelift.solver.kernels.jit import Array, random_state
from tradelift.solver.optimizing.table import Table
from tradelift.solver.optimizing.unlisted import unlisted_walks, walks_through_a_variable
from tradelift.solver.runtime.budget import Budget

MOBILITY = (0.3, 0.02)
"""The share of steps that change a shift, at the start and the end of cooling. The temperature is steered to it, so
one schedule serves weights of any scale."""
STEERING = 0.3
"""The most by which one stage changes the logarithm of the temperature."""
STEP_WORK = 400_000
"""The temperature is steered once for about this many walks scored: a millisecond."""
LEAST_STEPS = 16
"""But not before this many steps have shown how many change."""
COUNTED_FOR_A_WALK = 10
"""Counting paths over so many ones of H, for one step, takes as long as scoring one listed walk."""
QUENCH_WORK = 100_000_000
"""The last sweeps end after so many walks scored, since the clock does not stop them."""
COLDEST = 1e-200
"""At this temperature only the best values are drawn."""


class Annealer:
    """The energy is the weight of the walks that sum to 0, added up over the N. Threads may share it.

    Unlisted walks enter it only by how they change, so `at` gives the energy of the listed ones.
    """

    def __init__(self, table: Table, parts: Sequence[tuple[Sparse, Array]], unlisted: Mapping[int, float]) -> None:
        """Each part has sums over edges and their weights, and `unlisted` the weight of any walk of each length.

        The first part and the lightest unlisted walks say which variables matter.
        """
        self.table, self.unlisted = table, unlisted_walks(table, unlisted)
        self.sums = sparse.vstack([sums for sums, _ in parts], format="csr")
        self.weights = np.concatenate([weights for _, weights in parts]).astype(np.float32)
        terms = (self.sums @ table.gauge.to_edges.astype(np.int32)).tocsc()
        terms.eliminate_zeros()
        variables = np.repeat(np.arange(table.variables, dtype=np.int32), np.diff(terms.indptr))
        order = np.lexsort((terms.data, variables))
        walks, coefficients = terms.indices[order].astype(np.uint32), terms.data[order]
        runs = np.flatnonzero(np.diff(coefficients, prepend=0) | np.diff(variables, prepend=-1))
        self.uses = anneal.Uses(
            np.searchsorted(variables[runs], np.arange(table.variables + 1)),
            coefficients[runs].astype(np.int64),
            np.append(runs, len(walks)),
            walks,
            self.weights[walks],
        )
        steers = walks < len(parts[0][1])
        self._importance = np.bincount(variables, self.uses.weights * steers, table.variables).astype(float)
        if unlisted:
            self._importance += unlisted[max(unlisted)] * walks_through_a_variable(table, max(unlisted))
        self._importance += self._importance.max(initial=0) * 1e-9 or 1
        free = np.zeros(len(self.weights), dtype=bool)
        free[walks] = True
        fixed = self.sums[~free] @ np.maximum(table.graph.pinned, 0)
        floor = sum(float(self.weights[~free][fixed % n == 0].sum(dtype=float)) for n in table.moduli)
        self._lightest = min([float(self.weights[free].min(initial=math.inf)), *unlisted.values()])
        self._good_enough = -math.inf if unlisted else floor + self._lightest / 2
        work = len(table.moduli) * (len(walks) + 4 * len(runs) * table.moduli[-1]) / max(table.variables, 1)
        work += 100 + max(unlisted, default=0) * len(table.graph.rows) * sum(table.moduli) / COUNTED_FOR_A_WALK
        self._steps, self._last_steps = max(LEAST_STEPS, int(STEP_WORK / work)), int(QUENCH_WORK / work)

    def at(self, shifts: Ints) -> anneal.Point:
        """The state for these shifts on the edges."""
        moduli, values = np.array(self.table.moduli), self.table.values(shifts)
        sums = (self.sums @ shifts % moduli[:, None]).astype(np.uint32)
        energy = sum(self.weights[some == 0].sum(dtype=float) for some in sums)
        return anneal.Point(moduli, values, sums, np.array([energy, energy]), values.copy())

    def cool(
        self,
        generator: np.random.Generator,
        budget: Budget,
        *,
        stages: int | None = None,
        start: Ints | None = None,
        hottest: float = math.inf,
    ) -> Ints:
        """The best shifts met on cooling from these, or from random ones, in so many stages or over the budget."""
        table = self.table
        start = table.shifts(generator.integers(0, table.moduli[-1], table.variables)) if start is None else start
        if not table.variables:
            return start
        point, state, changed = self.at(start), random_state(generator), np.zeros(self._steps, dtype=bool)
        temperature, stage = min(self._scale(np.arange(table.variables)), hottest), 0
        while point.energy[1] > self._good_enough:
            stage += 1
            if (progress := stage / stages if stages and budget.running() else budget.progress) >= 1:
                return self._quench(table.shifts(point.best), state)
            order = generator.integers(0, table.variables, self._steps)
            anneal.heat_bath(self.uses, self.unlisted, point, order, temperature, False, changed, state)
            importance = self._importance[order]
            mobility = importance @ changed / importance.sum()
            wanted = MOBILITY[0] * (MOBILITY[1] / MOBILITY[0]) ** progress
            temperature *= math.exp(STEERING * max((wanted - mobility) / (wanted + 0.1), -1))
            temperature = min(max(temperature, self._lightest / 100), hottest)
        return table.shifts(point.best)

    def move(self, point: anneal.Point, variable: int, generator: np.random.Generator) -> None:
        """Give one variable another value, one of the few best."""
        order, changed = np.array([variable]), np.zeros(1, dtype=bool)
        temperature, state = self._scale(order), random_state(generator)
        anneal.heat_bath(self.uses, self.unlisted, point, order, temperature, True, changed, state)

    def _scale(self, variables: Ints) -> float:
        """A temperature at which these variables move freely among their better values."""
        return float(self._importance[variables].mean()) / self.table.moduli[0] / 10

    def _quench(self, shifts: Ints, state: Array) -> Ints:
        """Two last sweeps, which also settle the variables whose weights were too small for any temperature used."""
        point, order = self.at(shifts), np.tile(np.arange(self.table.variables), 2)[: self._last_steps]
        anneal.heat_bath(
            self.uses, self.unlisted, point, order, COLDEST, False, np.zeros(len(order), dtype=bool), state
        )
        return self.table.shifts(point.values)
