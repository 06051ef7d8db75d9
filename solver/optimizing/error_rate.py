"""The search for a low error rate: many annealed tables, the best of them refined, and then a race."""

from functools import partial
from itertools import takewhile

import numpy as np

from tradelift.models.specs.settings import Settings
from tradelift.solver.optimizing.best_codes import Rank
from tradelift.solver.optimizing.candidate import Candidate
from tradelift.solver.optimizing.optimizer import LAST_MOMENT, Optimizer
from tradelift.solver.optimizing.predictor import Predictor
from tradelift.solver.optimizing.race import is_worthwhile, race
from tradelift.solver.optimizing.repair import Repairer
from tradelift.solver.optimizing.table import Table
from tradelift.solver.runtime.budget import Background, Budget

RACE = 0.35
"""The share of the time for the race, where one is worthwhile."""
HIGHER_GIRTH = 0.05
"""The share for which `solve` looks for a finalist of the next girth, which on small bases may be the best."""
COOLING = (30, 500)
"""A run cools in a random number of stages between these. Good tables lie far apart, so many short runs did better
than a few long ones, and better than melting some columns of the best."""
LONG_RUN = 0.24
"""Where walks are counted, only slow cooling gains, and a run takes this share of the time. It starts from the
best code, which it still improves if the base is too large for one sweep."""
CLOSE = 1.1
"""And the race, which sees no floor in such long codes, is among those within this factor of the best."""
SIFTING = 0.1
"""The share of the race's time for finding the ranks of the finalists."""
REFINED = 8
"""Refining picks among so many of the best tables."""
REFINING = 0.01
"""The share of the time that one refining takes."""
MEMORY = 0.9
"""Time goes to annealing and to refining by the places among the best that they won. A win fades by this factor."""
LEAST_CLAIM = 0.2
"""Each counts as having this many wins more, so that neither is starved."""


class ErrorRateOptimizer(Optimizer):
    """Its rank is the predictor's value."""

    def __init__(self, table: Table, settings: Settings, budget: Budget) -> None:
        super().__init__(table, settings, budget)
        self._predictor = Predictor(table, budget)

    def rank(self, candidate: Candidate) -> Rank:
        return (float(f"{self._predictor.value(candidate):.7g}"),)

    def run(self) -> None:
        workers, budget = self.settings.workers, self.budget.part(LAST_MOMENT)
        racing = is_worthwhile(self.table, RACE * budget.left * workers)
        searching = budget.part(1 - RACE if racing else 1)
        self.enter(self._predictor.reference, self._predictor.annealer, Repairer(self.table), self.generator(workers))
        if not self.table.variables:
            return
        for task in [Background(partial(self._search, worker, searching, budget)) for worker in range(workers)]:
            task.result()
        if racing:
            self._race(budget)

    def _race(self, budget: Budget) -> None:
        workers, sifting = self.settings.workers, budget.part(SIFTING)
        entries = list(takewhile(lambda _: sifting.running(), self.best_codes.rivals()))
        if self._predictor.counts_walks:
            entries = [entry for entry in entries if entry[0][0] <= CLOSE * entries[0][0][0]]
        if len(finalists := [candidate for _, candidate in entries]) > 1:
            for leader, size in race(finalists, self._predictor.esn0, self.generator(workers + 1), workers, budget):
                self.best_codes.show(entries[finalists.index(leader)])
                self.finalists = size

    def _search(self, worker: int, searching: Budget, whole: Budget) -> None:
        predictor, best_codes, generator = self._predictor, self.best_codes, self.generator(worker)
        if worker == 0 and best_codes.shown is None:
            self.ask_solve(self.table.least_girth, searching.part(0.5))
        if worker == 0 and best_codes.shown is not None and (girth := best_codes.shown[1].cycles[0].girth):
            self.ask_solve(girth + 2, searching.part(HIGHER_GIRTH))
        repairer, seconds, wins = Repairer(self.table), [0.0, 0.0], [0.0, 0.0]
        long_run = LONG_RUN * searching.left
        while self.refutation is None and (searching.running() or (best_codes.shown is None and whole.running())):
            is_due = seconds[1] / (LEAST_CLAIM + wins[1]) < seconds[0] / (LEAST_CLAIM + wins[0])
            refining = is_due and bool(best_codes.entries) and predictor.weighs_sets
            clock, parent = Budget(), None
            if refining:
                parent = best_codes.entries[generator.integers(min(REFINED, len(best_codes.entries)))][1]
                stage = Budget(REFINING * (whole.elapsed + whole.left), searching)
                shifts = predictor.refine(parent.shifts, generator, stage)
            elif predictor.counts_walks:
                run = Budget(min(long_run, searching.left or whole.left), whole)
                shifts = predictor.annealer.cool(generator, run, start=best_codes.shown and best_codes.shown[1].shifts)
            else:
                stages = int(np.exp(generator.uniform(*np.log(COOLING))))
                shifts = predictor.annealer.cool(generator, searching if best_codes.shown else whole, stages=stages)
            candidate = self.enter(shifts, predictor.annealer, repairer, generator, parent)
            won = any(entry is candidate for _, entry in best_codes.entries[:REFINED])
            wins[refining] = MEMORY * wins[refining] + won
            seconds = [MEMORY * some for some in seconds]
            seconds[refining] += clock.elapsed
