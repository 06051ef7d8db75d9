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
from tradelift.solver.constructing.breeding import Breeder
from tradelift.solver.constructing.liftings import careful_lifting
from tradelift.solver.constructing.recipes import choices_for
from tradelift.solver.constructing.starts import Starts
from tradelift.solver.constructing.trials import Entrant, Trial, trial_for
from tradelift.solver.runtime.budget import Budget
from tradelift.solver.runtime.ordered import in_order

Item = TypeVar("Item")
Outcome = TypeVar("Outcome")

EXPLORING, BREEDING, LIFTING = 0.18, 0.58, 0.3
"""Each takes this share of the time that is left, and the race takes the rest."""
LEVELLING = 0.08
"""Of a stage's time, for finding its Eb/N0."""
ERRORS_A_SECOND = 300, 150
"""Of one core, in the first two stages. More would mean so much noise that only the threshold counts."""
ANNEALING, ANNEALING_A_ONE, FEWEST_BASES = 0.15, 1e-5, 40
"""The seconds for one base. A long code takes longer to simulate, so its bases get longer too, but not so long that
the time allows fewer than these."""
FIRST_BASES = 3
"""For each worker, before the first simulation."""
FINALISTS, RELIFTED, ERRORS_OF_A_FINALIST = 10, 6, 40
EDGES_A_SECOND, SEEN_ERRORS = 5e8, 30
"""About how many frames times ones of H one core screens. Simulation sees a floor if all the time would give it so many
errors at the target."""


class CodeSearch:
    """Its attributes may be read from another thread while it runs."""

    def __init__(
        self, spec: ConstructInstance, skeletons: list[Skeleton], starts: Starts, settings: Settings, budget: Budget
    ) -> None:
        self._goal, self._settings, self._budget = spec.construction, settings, budget
        self._generator = np.random.default_rng([settings.seed, 0])
        ones = 4 * self._goal.sent_length
        frames = budget.left * settings.workers * EDGES_A_SECOND / ones
        choices = choices_for(self._goal, frames * self._goal.target_fer > SEEN_ERRORS)
        self.breeder = Breeder(spec, skeletons, starts, choices)
        self._seconds = min(max(ANNEALING, ANNEALING_A_ONE * ones), budget.left / FEWEST_BASES)
        self.stage, self.finalists = "annealing the first bases", 0
        self.trial: Trial | None = None
        self._leader: Entrant | None = None

    @property
    def leader(self) -> Entrant | None:
        """The best code so far."""
        return self._leader or (self.trial.ranking()[0] if self.trial else None)

    def run(self) -> None:
        """Until the budget is over."""
        budget, self._leader = self._budget, self.breeder.first(self._generator, self._seconds / 4)
        count = FIRST_BASES * self._settings.workers
        made = self._each(lambda _, generator: self.breeder.new(generator, self._seconds / 2, budget), range(count))
        field = sorted(filter(None, [self._leader, *made]), key=lambda entrant: entrant.cost)
        for varies, share in enumerate((EXPLORING, BREEDING)):
            if not field or budget.over:
                return
            self.stage = "varying the best bases" if varies else "trying bases"
            trial = self._trial(field, ERRORS_A_SECOND[varies], stage := budget.part(share))
            self.trial, self._leader = trial, None
            self._each(
                partial(self.breeder.breed, trial, self._seconds, bool(varies)), [stage] * self._settings.workers
            )
            field = trial.ranking()[:FINALISTS]
        self._leader, self.stage = field[0], "improving the shifts"
        self._race(field + self._relifted(field[:RELIFTED], trial.esn0, budget.part(LIFTING)), budget)

    def _each(self, work: Callable[[Item, np.random.Generator], Outcome], items: Iterable[Item]) -> list[Outcome]:
        jobs = [partial(work, item, self._generator.spawn(1)[0]) for item in items]
        return list(in_order(jobs, self._settings.workers))

    def _trial(self, field: list[Entrant], speed: float, stage: Budget) -> Trial:
        """With a first count of each."""
        esn0 = self.trial.esn0 if self.trial else field[0].cost
        trial = trial_for(field[0], self._goal, esn0, speed, self._generator, stage.part(LEVELLING))
        self._round(trial, field, ERRORS_OF_A_FINALIST, stage.part(LEVELLING))
        return trial

    def _round(self, trial: Trial, field: list[Entrant], errors: float, stage: Budget) -> None:
        """The same time for each. The first is counted even if there is no time."""
        seconds = stage.left / math.ceil(len(field) / self._settings.workers)

        def run(entrant: Entrant, generator: np.random.Generator) -> None:
            if entrant is field[0] or stage.running():
                trial.run(entrant, errors, generator, Budget(seconds, stage))

        self._each(run, field)

    def _relifted(self, field: list[Entrant], esn0: float, stage: Budget) -> list[Entrant]:
        seconds = stage.left / math.ceil(len(field) / self._settings.workers)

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
