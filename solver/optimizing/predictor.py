"""A predictor of the frame error rate, at an Eb/N0 where a good code fails about once in 10⁵ frames.

It adds up three kinds of failure.

- Cheap trapping sets and codewords. One of a nodes with b odd checks and c independent cycles weighs
  SET·exp(−a·Es/N0 − ODD_CHECK·b + REBATE·c), where punctured nodes are free. The first term is the Bhattacharyya
  bound. The constants come from a Poisson regression on the sets in which sum-product decoding of irregular codes
  ended, and were alike at the rates 1/2 and 3/4.
- The many costlier sets, for which cycles of low ACE stand.
- Failures that settle on no set, for which short cycles of any ACE stand. They prevail in short codes and at low rates.

A wide base has too many walks to list those that a good code closes. Its shortest cycles are then counted instead.
"""

import math
from collections.abc import Callable

import numpy as np

from tradelift.models import limits
from tradelift.models.arrays import Ints
from tradelift.models.matrices.thresholds import threshold
from tradelift.solver.kernels import refine
from tradelift.solver.kernels.jit import Array, random_state
from tradelift.solver.optimizing.annealer import Annealer
from tradelift.solver.optimizing.candidate import Candidate
from tradelift.solver.optimizing.census import Census
from tradelift.solver.optimizing.cycle_weights import CycleWeights
from tradelift.solver.optimizing.table import Table
from tradelift.solver.optimizing.unlisted import walks_through_a_variable
from tradelift.solver.runtime.budget import Budget

SET, ODD_CHECK, REBATE = 1e-3, 2.7, 1.2
DIFFUSE = 3e-6
"""Their rate in a good code: about a third of all failures at the design point."""
FEW_CYCLES = 8
"""If a good code closes fewer orbits than this, a better one may close none, and longer cycles must tell them apart."""
SHORTER = 100.0
"""A counted cycle weighs this many times one that is two edges longer, of which wide bases have that many more."""
REFERENCE_STAGES = 150
"""Of the annealing that sets the scale: enough to leave no gross fault, and a fraction of a second."""
TEMPERATURES = (0.003, 0.0003)
"""Of refining, as shares of a good code's value."""
REFERENCE_SHARE, REFERENCE_SECONDS = 0.1, 2.0
"""On a very large base it is cut short after this share of the time, but never before so many seconds."""
REFINE_STEPS = 4
"""Between two looks at the clock."""


def design_point(table: Table) -> float:
    """The Es/N0 at which a good code on this base fails about once in 10⁵ frames.

    That is the base's threshold, plus a gap that falls with the root of the dimension as in the normal approximation.
    """
    base, punctured = table.graph.base, set(table.spec.base.punctured)
    information = max(base.shape[1] - np.count_nonzero(base.any(axis=1)), 0.1 * base.shape[1])
    rate = min(information / (base.shape[1] - len(punctured)), 1.0)
    ebn0 = threshold(base, sorted(punctured)).ebn0 if base.shape[1] > base.shape[0] else None
    if ebn0 is None:
        ebn0 = 1 + 10 * math.log10((4**rate - 1) / (2 * rate))
    gap = min(0.5 + 33 / math.sqrt(information * table.moduli[0]), 6.0)
    return float(rate * 10 ** ((ebn0 + gap) / 10))


class Predictor:
    """Its scale is set by a code that is annealed under a fixed seed, so it depends on the instance alone."""

    def __init__(self, table: Table, budget: Budget, listed: CycleWeights | None = None) -> None:
        listed = listed or CycleWeights(table, design_point(table))
        graph, self.table, self.esn0 = table.graph, table, listed.esn0
        sums, weights, rough = listed.sums, listed.weights, listed.annealer
        reference = Candidate(table, _cooled(annealer := rough({}), budget))
        residues, counted = annealer.at(reference.shifts).sums, dict[int, float]()
        closed_walks = np.count_nonzero(residues[:, : sums.shape[0]] == 0)
        if table.variables and (not listed.has_shortest or closed_walks < FEW_CYCLES):
            reference, counted = _counting_reference(reference, rough, budget)
            residues = annealer.at(reference.shifts).sums
        self.reference, self.counts_walks = reference.shifts, bool(counted)
        odd, rebate = np.where(listed.weak, min(self.esn0, ODD_CHECK), ODD_CHECK), REBATE * min(self.esn0, 1)
        self._censuses = [
            Census.of(graph, lifting, listed.steep, listed.nodes, odd, rebate).fitted(self.reference, some)
            for lifting, some in zip(table.moduli, residues, strict=True)
        ]
        shares = np.array([self._sets(self.reference, residues), DIFFUSE / SET * len(table.moduli)])
        self.weighs_sets = bool(shares[0])
        closed = weights @ (residues[:, : sums.shape[0]] == 0).sum(axis=0)
        # A good code may close none of the walks listed, so a tenth of what a random one closes is the least scale.
        scales = shares / np.maximum(closed, 0.1 / table.moduli[0])
        self._unit = float(shares.sum() + shares[0])
        if counted:
            self._unit = float(scales @ closed + shares.sum())
            weight = max(_counted_weight(reference, counted), counted[max(counted)])
            counted = _scaled(counted, float(shares[1]) / weight)
        self._counted = _scaled(listed.forbidden, self._unit) | counted
        parts = [(sums, scales @ weights), (listed.short, listed.penalties * self._unit)]
        self.annealer = Annealer(table, parts, self._counted)

    def value(self, candidate: Candidate) -> float:
        """Lower is better, and a quickly annealed code has about 1."""
        point = self.annealer.at(candidate.shifts)
        listed = float(point.energy[0] + self._sets(candidate.shifts, point.sums))
        return (listed + _counted_weight(candidate, self._counted)) / self._unit

    def refine(self, shifts: Ints, generator: np.random.Generator, budget: Budget) -> Ints:
        """The best shifts met on cooling from these. Of several N, the sets of one are weighed."""
        which = int(generator.integers(len(self._censuses)))
        census, point, state = self._censuses[which], self.annealer.at(shifts), random_state(generator)
        room, edges = census.room(), self.table.gauge.to_edges.tocsc()
        weight = np.array([census.weigh(shifts, point.sums[which], room)])
        point.energy[1] += weight[0]
        lists = edges.indptr.astype(np.int64), edges.indices.astype(np.int64)
        current = refine.Current(which, shifts % census.prices.lifting, *lists, room.blame.copy(), weight)
        walks, sets = (self.annealer.uses, self.annealer.unlisted), (census.prices, census.seeds, census.paths, room)
        while (progress := budget.progress) < 1:
            temperature = self._unit * TEMPERATURES[0] * (TEMPERATURES[1] / TEMPERATURES[0]) ** progress
            refine.refine(*walks, point, *sets, current, temperature, REFINE_STEPS, state)
        return self.table.shifts(point.best)

    def _sets(self, shifts: Ints, sums: Array) -> float:
        pairs = zip(self._censuses, sums, strict=True)
        return sum(census.weigh(shifts, some, census.room()) for census, some in pairs)


def _cooled(annealer: Annealer, budget: Budget) -> Ints:
    allowed = Budget(max(REFERENCE_SHARE * budget.left, REFERENCE_SECONDS), budget)
    return annealer.cool(np.random.default_rng(0), allowed, stages=REFERENCE_STAGES)


def _counting_reference(
    reference: Candidate, rough: Callable[[dict[int, float]], Annealer], budget: Budget
) -> tuple[Candidate, dict[int, float]]:
    """A good code, and a weight for each length up to the first of which such a code has more than a few cycles."""
    table, weights = reference.table, dict[int, float]()
    for longest in range(table.spec.girth, limits.GIRTH, 2):
        if _orbits(reference, longest) < FEW_CYCLES and reference.girth >= longest - 2:
            continue
        # As with the listed walks, those of the longest length together weigh 1.
        lightest = longest / table.variables / walks_through_a_variable(table, longest)
        weights = {n: lightest * SHORTER ** ((longest - n) // 2) for n in range(table.spec.girth, longest + 1, 2)}
        reference = Candidate(table, _cooled(rough(weights), budget))
        if _orbits(reference, longest) >= FEW_CYCLES or reference.girth < longest or budget.over:
            break
    return reference, weights


def _orbits(candidate: Candidate, length: int) -> float:
    """The cycles of this length over N, added up over the N; 0 where they are too far past the girth to be counted."""
    return sum((some.of_length(length) or 0) / some.lifting for some in candidate.cycles)


def _counted_weight(candidate: Candidate, weights: dict[int, float]) -> float:
    return sum(weight * _orbits(candidate, length) for length, weight in weights.items())


def _scaled(weights: dict[int, float], factor: float) -> dict[int, float]:
    return {length: weight * factor for length, weight in weights.items()}
