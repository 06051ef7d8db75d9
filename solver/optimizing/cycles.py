"""The search for few cycles: the highest girth, then the fewest shortest cycles, then the fewest of the next length."""

import math
import threading
from dataclasses import dataclass
from functools import partial

import numpy as np

from tradelift.models import limits
from tradelift.models.arrays import Ints, Sparse
from tradelift.models.matrices.cycle_bounds import least_cycles
from tradelift.models.results.optimizing import cycle_rank
from tradelift.models.specs.settings import Settings
from tradelift.solver.kernels.jit import Array
from tradelift.solver.optimizing.annealer import Annealer
from tradelift.solver.optimizing.best_codes import Rank, Standing
from tradelift.solver.optimizing.candidate import Candidate
from tradelift.solver.optimizing.exact import MOST_WALKS, BranchAndBound
from tradelift.solver.optimizing.optimizer import LAST_MOMENT, Optimizer
from tradelift.solver.optimizing.repair import Repairer
from tradelift.solver.optimizing.table import Table
from tradelift.solver.optimizing.walks import Walks, short_walks, walks_up_to
from tradelift.solver.runtime.budget import Background, Budget

FIRST_RUN, LONGEST_RUN = 0.02, 0.25
"""The first run at a girth cools for so many seconds. Each next takes twice as long, up to this share of the time."""
STALLED = 0.1
"""Annealing has stalled at a girth once its runs take so many seconds."""
HIGHER_GIRTH = 0.25
"""The share of its time for which the first worker lets `solve` try the next girth."""
HEAVIER = 1_000.0
"""A walk weighs this many times one that is two edges longer."""


@dataclass(eq=False)
class _Level:
    """The search among the codes of one girth."""

    shortest: Annealer
    both: Annealer | None
    """With the next length too, if its walks are not too many."""
    prover: BranchAndBound | None
    least: int
    """No code of this girth has fewer shortest cycles."""


class CycleOptimizer(Optimizer):
    """Its rank is that of `cycle_rank`."""

    def __init__(self, table: Table, settings: Settings, budget: Budget) -> None:
        super().__init__(table, settings, budget)
        self._levels: dict[int, _Level] = {}
        self._asked: set[int] = set()
        self._lock = threading.Lock()

    def rank(self, candidate: Candidate) -> Rank:
        return cycle_rank(candidate.cycles)

    def bound(self, rank: Rank) -> tuple[int | None, bool]:
        if math.isinf(rank[0]) or not self.table.variables:
            return int(rank[1]), True
        if (level := self._levels.get(-int(rank[0]))) is None:
            return 0, False
        if level.prover is not None and level.prover.exhausted:
            return max(level.least, level.prover.least[0]), level.prover.least == rank[1:]
        return level.least, False

    def run(self) -> None:
        budget = self.budget.part(LAST_MOMENT)
        for task in [Background(partial(self._search, worker, budget)) for worker in range(self.settings.workers)]:
            task.result()

    def _search(self, worker: int, budget: Budget) -> None:
        generator, repairer = self.generator(worker), Repairer(self.table)
        girth = runs = 0
        while budget.running() and self.refutation is None:
            shown = self.best_codes.shown
            if shown is not None and self.bound(shown[0])[1]:
                return budget.stop()
            reached = -int(shown[0][0]) if shown else self.table.least_girth
            girth, runs = reached, runs + 1 if reached == girth else 0
            if girth >= limits.GIRTH:
                return None
            level = self._level(girth)
            seconds = min(FIRST_RUN * 2.0 ** min(runs, 40), LONGEST_RUN * (budget.elapsed + budget.left))
            self._anneal(level, seconds, repairer, generator, budget)
            if not self.table.variables and shown is None:
                return None
            if worker == 0 and self.best_codes.shown is shown:
                self._prove(level, girth, seconds, budget)
        return None

    def _anneal(
        self, level: _Level, seconds: float, repairer: Repairer, generator: np.random.Generator, budget: Budget
    ) -> None:
        """On the shortest walks alone, which is quick. If that equals the best, the next length breaks the tie."""
        # On a very large base a run is shorter than a sweep, and gains only by going on from the best code.
        best = self.best_codes.shown if len(level.shortest.unlisted.weights) else None
        run = Budget(min(seconds, 0.7 * budget.left), budget)
        shifts = level.shortest.cool(generator, run, start=best and best[1].shifts)
        energy, shown = _energy(level.shortest, shifts), self.best_codes.shown
        unspoilt = self.best_codes.standing != Standing.SPOILT
        if shown is not None and unspoilt and energy > _energy(level.shortest, shown[1].shifts) + 0.01:
            return
        self.enter(shifts, level.shortest, repairer, generator)
        if level.both is not None and energy > 0.01:
            # At this temperature a shortest cycle is never taken on.
            shifts = level.both.cool(generator, Budget(min(seconds, budget.left), budget), start=shifts, hottest=1 / 20)
            self.enter(shifts, level.both, repairer, generator)

    def _prove(self, level: _Level, girth: int, seconds: float, budget: Budget) -> None:
        """Branch and bound for a while; and once, when annealing has stalled, the engines of `solve`."""
        shown = self.best_codes.shown
        if shown is not None and level.prover is not None and shown[0][0] == -girth:
            known = int(shown[0][1]), int(shown[0][2])
            for shifts in level.prover.improvements(known, Budget(2 * seconds, budget)):
                self.best_codes.consider(shifts)
        wanted = girth if shown is None else girth + 2
        settled = shown is not None and self.bound(shown[0])[0]
        if seconds > STALLED and wanted not in self._asked and not settled:
            self._asked.add(wanted)
            if self.ask_solve(wanted, budget.part(HIGHER_GIRTH)) and shown is not None:
                level.least = 1

    def _level(self, girth: int) -> _Level:
        with self._lock:
            if girth not in self._levels:
                self._levels[girth] = self._new_level(girth)
            return self._levels[girth]

    def _new_level(self, girth: int) -> _Level:
        table, (walks, unlisted) = self.table, short_walks(self.table.graph, girth)
        weights = {length: 1.0 if length == girth else HEAVIER for length in unlisted}
        shortest = Annealer(table, _parts(table, walks, girth, girth), weights)
        counted = sum(least_cycles(table.graph.base, lifting, girth) for lifting in table.moduli)
        level = _Level(shortest, None, None, max(counted, _inevitable(table, walks, girth)))
        if not unlisted and (longer := walks_up_to(table.graph, girth + 2)) is not None:
            level.both = Annealer(table, _parts(table, longer, girth, girth + 2), {})
            if len(table.moduli) == 1 and len(longer.costs) <= MOST_WALKS:
                prover = BranchAndBound(table, girth, longer)
                level.prover = prover if prover.fits else None
        return level


def _parts(table: Table, walks: Walks, girth: int, longest: int) -> list[tuple[Sparse, Array]]:
    """The longest walks, which steer the temperature, and then the others. One of the girth's length weighs 1."""
    sums, lengths = walks.sums(len(table.graph.rows)), walks.lengths
    weights = HEAVIER ** np.where(lengths == 2, 2, np.sign(girth - lengths)) / walks.repeats
    return [(sums[some], weights[some]) for some in (lengths == longest, lengths < longest)]


def _energy(annealer: Annealer, shifts: Ints) -> float:
    return float(annealer.at(shifts).energy[0])


def _inevitable(table: Table, walks: Walks, girth: int) -> int:
    """The cycles of this length that no free shift can open."""
    sums = walks.sums(len(table.graph.rows))
    fixed = (abs(sums @ table.gauge.to_edges).sum(axis=1) == 0) & (walks.lengths == girth)
    constants, shares = sums[fixed] @ np.maximum(table.graph.pinned, 0), 1 / walks.repeats[fixed]
    return sum(round(lifting * shares[constants % lifting == 0].sum()) for lifting in table.moduli)
