"""The stages of the search for a code, and the time that each gets."""

import math
from collections.abc import Callable, Iterable
from dataclasses import replace
from functools import partial
from typing import TypeVar

import numpy as np

from tradelift.models.matrices.skeleton import Skeleton
from tradelift.models.specs.construction import ConstructInstance
from tradelift.models.specs.settings import Settings
from tradelift.solver.constructing.breeding import Bred, Breeder
from tradelift.solver.constructing.codewords import light_codewords
from tradelift.solver.constructing.liftings import careful_lifting, quick_lifting
from tradelift.solver.constructing.recipes import MOST_ITERATIONS, Recipes
from tradelift.solver.constructing.starts import Starts
from tradelift.solver.constructing.trials import Entrant, Trial, trial_for, way_to_target
from tradelift.solver.runtime.budget import Budget
from tradelift.solver.runtime.ordered import in_order

Item = TypeVar("Item")
Outcome = TypeVar("Outcome")

EXPLORING, VARYING, LIFTING = 0.18, 0.58, 0.3
"""Each takes this share of the time that is left, and the race takes the rest."""
LEVELLING = 0.08
"""Of a stage's time, for finding its Eb/N0, and again for a first count of the codes that it takes over."""
ERRORS_A_SECOND = 300, 150
"""Of one core, in the first two of those stages. More would mean so much noise that only the threshold counts."""
ANNEALING, ANNEALING_A_ONE, FEWEST_BASES = 0.15, 1e-5, 60
"""The seconds for one base. A long code takes longer to simulate, so its bases get longer too, but not so long that
the time allows fewer than these."""
COUNTING = 3
"""A base is simulated for at most so many times that long."""
SECONDS_AN_EDGE = {"sum-product": 2e-7, "min-sum": 4e-8}
"""About what a first count of 200 slow frames takes, for each one of H and each iteration."""
BY_THRESHOLD, FEWEST_COUNTS = 100, 20
"""Thresholds alone choose the bases for a share of the time: the first number over that of the first counts for which
there is time. With time for fewer than the second, nothing is simulated. Thresholds predict long codes well."""
PARENTS, OUT_OF_REACH = 8, 1.8
"""A count ends when its code is clearly no parent, or so many times worse than the best."""
ERRORS, ERRORS_OF_A_PARENT = 80, 400
"""The first tell a code from one that is a fifth worse. A parent is counted further, lest it be one by luck."""
FINALISTS, RELIFTED, ERRORS_OF_A_FINALIST = 10, 6, 40
RATE_AT_THRESHOLD = 0.5
DESIGN_POINT = 1.0
"""In dB above a base's cost, about where its code will be used."""


class CodeSearch:
    """Its attributes may be read from another thread while it runs."""

    def __init__(
        self, spec: ConstructInstance, skeletons: list[Skeleton], starts: Starts, settings: Settings, budget: Budget
    ) -> None:
        self._goal, self._settings, self._budget = (goal := spec.construction), settings, budget
        self._generator, self._recipes = np.random.default_rng([settings.seed, 0]), Recipes.of(goal)
        ones, seconds = 4 * goal.sent_length, max(budget.left, 1e-3) * settings.workers
        self._counts = seconds / (SECONDS_AN_EDGE[goal.decoder] * ones * min(goal.iterations, MOST_ITERATIONS))
        self._seconds = min(max(ANNEALING, ANNEALING_A_ONE * ones), seconds / FEWEST_BASES)
        self.breeder, self.stage, self.finalists = Breeder(spec, skeletons, starts), "annealing bases", 0
        self.trial: Trial | None = None
        self._leader: Entrant | None = None

    @property
    def leader(self) -> Entrant | None:
        """The best code so far."""
        return self._leader or (self.trial.ranking()[0] if self.trial else None)

    def run(self) -> None:
        """Until the budget is over."""
        budget, simulates = self._budget, self._counts >= FEWEST_COUNTS
        found = self._by_threshold(
            self._recipes.plain(), budget.part(min(max(BY_THRESHOLD / self._counts, 0.04), 0.6 if simulates else 0.85))
        )
        if self._leader is None or budget.over:
            return
        if not simulates:
            self.stage = "improving the shifts"
            for entrant in self._relifted([self._leader], self._leader.bred.cost + DESIGN_POINT, budget):
                self._leader = entrant
            return
        field = [self._leader, *self._each(self._lifted, found[1 : min(FINALISTS, int(self._counts / FEWEST_COUNTS))])]
        for varies, share in enumerate((EXPLORING, VARYING)):
            if budget.over:
                return
            self.stage = "varying the best bases" if varies else "simulating bases"
            trial = self._trial(field, ERRORS_A_SECOND[varies], stage := budget.part(share))
            self.trial, self._leader = trial, None
            self._each(partial(self._breed, trial, bool(varies)), [stage] * self._settings.workers)
            field = trial.ranking()[: min(FINALISTS, max(int(self._counts / FEWEST_COUNTS), 2))]
        self._leader, self.stage = field[0], "improving the shifts"
        self._race(
            field + self._relifted(field[: min(RELIFTED, len(field) // 2 + 1)], trial.esn0, budget.part(LIFTING)),
            budget,
        )

    def _by_threshold(self, plain: Recipes, budget: Budget, shows: bool = True) -> list[Bred]:
        """The best base of each skeleton, best first, under one cost. If it shows, the first becomes the leader."""
        best = dict[Skeleton, tuple[float, Bred]]()
        way = way_to_target(self._goal, RATE_AT_THRESHOLD)

        def ranking() -> list[Bred]:
            return [bred for _, bred in sorted(best.copy().values(), key=lambda entry: entry[0])]

        def enter(bred: Bred) -> None:
            floor = light_codewords(bred.base.matrix, bred.skeleton.sent, bred.skeleton.block)
            level = max(bred.cost + way, floor.level(self._goal.target_fer / 3))
            if level <= best.get(bred.skeleton, (level,))[0]:
                best[bred.skeleton] = level, bred

        def breed(varies: bool, stage: Budget, generator: np.random.Generator) -> None:
            while stage.running():
                parent = _one_of(ranking()[:PARENTS], generator) if varies and best else None
                if bred := self.breeder.next(parent, plain, generator, self._seconds / (1 if varies else 2), stage):
                    enter(bred)

        run = Budget(min(self._seconds, ANNEALING))
        if shows and (first := self.breeder.first(plain.drawn(self._generator), self._generator, run)):
            self._leader = self._lifted(first, self._generator)
        for varies in (False, True):
            self._each(partial(breed, varies), [budget.part(1 if varies else 0.5)] * self._settings.workers)
            if shows and best and self._budget.running():
                self._leader = self._lifted(ranking()[0], self._generator)
        return ranking()

    def _breed(self, trial: Trial, varies: bool, stage: Budget, generator: np.random.Generator) -> None:
        """One thread's share of a stage."""
        while stage.running():
            parents = trial.ranking()[:PARENTS]
            parent, count = _one_of(parents, generator), COUNTING * self._seconds
            if varies and (errors := trial.scores[parent].errors) < ERRORS_OF_A_PARENT and generator.random() < 0.4:
                trial.run(parent, errors + ERRORS, generator, Budget(count, stage))
                continue
            bred = self.breeder.next(parent.bred if varies else None, self._recipes, generator, self._seconds, stage)
            if bred is not None and stage.running():
                bar = min(trial.scores[parents[-1]].bound(0), OUT_OF_REACH * trial.scores[parents[0]].bound(0))
                trial.run(self._lifted(bred, generator), ERRORS, generator, Budget(count, stage), bar)

    def _lifted(self, bred: Bred, generator: np.random.Generator) -> Entrant:
        return Entrant(bred, quick_lifting(bred.skeleton, bred.base, bred.cost + DESIGN_POINT, generator, self._budget))

    def _each(self, work: Callable[[Item, np.random.Generator], Outcome], items: Iterable[Item]) -> list[Outcome]:
        jobs = [partial(work, item, self._generator.spawn(1)[0]) for item in items]
        return list(in_order(jobs, self._settings.workers))

    def _seconds_each(self, field: list[Entrant], stage: Budget) -> float:
        return stage.left / max(math.ceil(len(field) / self._settings.workers), 1)

    def _trial(self, field: list[Entrant], speed: float, stage: Budget) -> Trial:
        """With a first count of each."""
        esn0 = self.trial.esn0 if self.trial else field[0].bred.cost
        trial = trial_for(field[0], self._goal, esn0, speed, self._generator, stage.part(LEVELLING))
        self._round(trial, field, ERRORS_OF_A_FINALIST, stage.part(LEVELLING))
        return trial

    def _round(self, trial: Trial, field: list[Entrant], errors: float, stage: Budget) -> None:
        """The same time for each. The first is counted even if there is no time."""
        seconds = self._seconds_each(field, stage)

        def run(entrant: Entrant, generator: np.random.Generator) -> None:
            if entrant is field[0] or stage.running():
                trial.run(entrant, errors, generator, Budget(seconds, stage))

        self._each(run, field)

    def _relifted(self, field: list[Entrant], esn0: float, stage: Budget) -> list[Entrant]:
        seconds = self._seconds_each(field, stage)

        def relift(entrant: Entrant, generator: np.random.Generator) -> Entrant | None:
            lifting = stage.running() and careful_lifting(entrant.lifting, esn0, generator, Budget(seconds, stage))
            return replace(entrant, lifting=lifting) if lifting else None

        return [entrant for entrant in self._each(relift, field) if entrant]

    def _race(self, field: list[Entrant], budget: Budget) -> None:
        """Successive halving, at the least noise that gives it enough errors."""
        if len(field) < 2 or self.trial is None or budget.over:
            return
        self.stage, rounds = "racing the finalists", math.ceil(math.log2(len(field)))
        speed = rounds * len(field) * ERRORS_OF_A_FINALIST / (self._settings.workers * budget.left + 1e-9)
        trial = trial_for(
            field[0],
            self._goal,
            self.trial.esn0,
            min(speed, ERRORS_A_SECOND[1]),
            self._generator,
            budget.part(LEVELLING),
        )
        finalists = len(field)
        for left in range(rounds, 0, -1):
            if budget.running():
                self._round(trial, field, math.inf, budget.part(1 / left))
                field = [entrant for entrant in trial.ranking() if entrant in field][: (len(field) + 1) // 2]
                self.trial, self._leader, self.finalists = trial, field[0], finalists


def _one_of(parents: list[Item], generator: np.random.Generator) -> Item:
    """The earlier the likelier."""
    return parents[int(len(parents) * generator.random() ** 2)]
