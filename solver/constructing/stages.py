"""The stages that a search for a code is made of, and what they have found so far."""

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
from tradelift.solver.constructing.codewords import ROOM_FOR_A_FLOOR, light_codewords
from tradelift.solver.constructing.liftings import careful_lifting, quick_lifting
from tradelift.solver.constructing.recipes import Recipes
from tradelift.solver.constructing.starts import Starts
from tradelift.solver.constructing.trials import USUAL_WEIGHT, Entrant, Trial, trial_for, way_to_target
from tradelift.solver.runtime.budget import Budget
from tradelift.solver.runtime.ordered import in_order

Item = TypeVar("Item")
Outcome = TypeVar("Outcome")

LEVELLING = 0.08
"""Of a stage's time, for finding its Eb/N0, and again for a first count of the codes that it takes over."""
ERRORS_A_SECOND = 300, 150
"""Of one core, in a first trial and in a later one. More would mean so much noise that only the threshold counts."""
ERRORS, ERRORS_OF_A_FINALIST = 80, 40
"""The first tell a code from one that is a fifth worse."""
ANNEALING, ANNEALING_A_ONE, FEWEST_BASES = 0.15, 1e-5, 60
"""The seconds for one base. A long code takes longer to simulate, so its bases get longer too, but not so long that
the time allows fewer than these."""
PARENTS = 8
RATE_AT_THRESHOLD = 0.5
DESIGN_POINT = 1.0
"""In dB above a base's cost, about where its code will be used."""


class Stages:
    """Its attributes may be read from another thread while it runs."""

    def __init__(
        self, spec: ConstructInstance, skeletons: list[Skeleton], starts: Starts, settings: Settings, budget: Budget
    ) -> None:
        self.goal, self.settings, self.budget = spec.construction, settings, budget
        self.generator, self.breeder = np.random.default_rng([settings.seed, 0]), Breeder(spec, skeletons, starts)
        self.core_seconds = max(budget.left, 1e-3) * settings.workers
        usual = max(ANNEALING, ANNEALING_A_ONE * USUAL_WEIGHT * self.goal.sent_length)
        self.seconds_a_base = min(usual, self.core_seconds / FEWEST_BASES)
        self.doing, self.finalists = "annealing bases", 0
        self.trial: Trial | None = None
        self.chosen: Entrant | None = None
        """Where the trial's ranking does not decide."""

    @property
    def leader(self) -> Entrant | None:
        """The best code so far."""
        return self.chosen or (self.trial.ranking()[0] if self.trial else None)

    def by_threshold(self, plain: Recipes, budget: Budget, shows: bool = True) -> list[Bred]:
        """The best base of each skeleton, best first, under one cost. If it shows, the first is chosen."""
        best = dict[Skeleton, tuple[float, Bred]]()
        way = way_to_target(self.goal, RATE_AT_THRESHOLD)

        def ranking() -> list[Bred]:
            return [bred for _, bred in sorted(best.copy().values(), key=lambda entry: entry[0])]

        def is_beaten(skeleton: Skeleton, level: float) -> bool:
            return skeleton in best and best[skeleton][0] < level

        def enter(bred: Bred) -> None:
            skeleton, base = bred.skeleton, bred.base.matrix
            if is_beaten(skeleton, bred.cost + way):
                return
            floor = light_codewords(base, skeleton.sent, skeleton.block).with_parity_set(self.goal, skeleton, base)
            level = max(bred.cost + way, floor.level(ROOM_FOR_A_FLOOR * self.goal.target_fer))
            # Another thread may have entered a better base while these codewords were listed.
            if not is_beaten(skeleton, level):
                best[skeleton] = level, bred

        def breed(varies: bool, stage: Budget, generator: np.random.Generator) -> None:
            seconds = self.seconds_a_base / (1 if varies else 2)
            while stage.running():
                parent = one_of(ranking()[:PARENTS], generator) if varies and best else None
                if bred := self.breeder.next(parent, plain, generator, seconds, stage):
                    enter(bred)

        run = Budget(min(self.seconds_a_base, ANNEALING))
        if shows and (first := self.breeder.first(plain.drawn(self.generator), self.generator, run)):
            self.chosen = self.lifted(first, self.generator)
        for varies in (False, True):
            self.on_all_workers(partial(breed, varies), budget.part(1 if varies else 0.5))
            if shows and best and self.budget.running() and not (self.chosen and self.chosen.bred is ranking()[0]):
                self.chosen = self.lifted(ranking()[0], self.generator)
        return ranking()

    def lifted(self, bred: Bred, generator: np.random.Generator) -> Entrant:
        """With quick shifts."""
        return Entrant(bred, quick_lifting(bred.skeleton, bred.base, bred.cost + DESIGN_POINT, generator, self.budget))

    def relifted(self, field: list[Entrant], esn0: float, stage: Budget) -> list[Entrant]:
        """With careful shifts, as far as the time goes."""
        seconds = self._seconds_each(field, stage)

        def relift(entrant: Entrant, generator: np.random.Generator) -> Entrant | None:
            lifting = stage.running() and careful_lifting(entrant.lifting, esn0, generator, Budget(seconds, stage))
            return replace(entrant, lifting=lifting) if lifting else None

        return [entrant for entrant in self.each(relift, field) if entrant]

    def level(self, entrant: Entrant, speed: float, stage: Budget) -> Trial:
        """An empty trial, in which this code gives one core so many errors a second."""
        esn0 = self.trial.esn0 if self.trial else entrant.bred.cost
        return trial_for(entrant, self.goal, esn0, speed, self.generator, stage.part(LEVELLING))

    def new_trial(self, field: list[Entrant], speed: float, stage: Budget) -> Trial:
        """With a first count of each."""
        trial = self.level(field[0], speed, stage)
        self.count(trial, field, ERRORS_OF_A_FINALIST, stage.part(LEVELLING))
        return trial

    def count(self, trial: Trial, field: list[Entrant], errors: float, stage: Budget) -> None:
        """The same time for each. The first is counted even if there is no time."""
        seconds = self._seconds_each(field, stage)

        def run(entrant: Entrant, generator: np.random.Generator) -> None:
            if entrant is field[0] or stage.running():
                trial.run(entrant, errors, generator, Budget(seconds, stage))

        self.each(run, field)

    def each(self, work: Callable[[Item, np.random.Generator], Outcome], items: Iterable[Item]) -> list[Outcome]:
        """In threads, with a generator for each item."""
        jobs = [partial(work, item, self.generator.spawn(1)[0]) for item in items]
        return list(in_order(jobs, self.settings.workers))

    def on_all_workers(self, work: Callable[[Budget, np.random.Generator], None], stage: Budget) -> None:
        """The same work in each thread."""
        self.each(work, [stage] * self.settings.workers)

    def _seconds_each(self, field: list[Entrant], stage: Budget) -> float:
        return stage.left / max(math.ceil(len(field) / self.settings.workers), 1)


def one_of(parents: list[Item], generator: np.random.Generator) -> Item:
    """The earlier the likelier."""
    return parents[int(len(parents) * generator.random() ** 2)]
