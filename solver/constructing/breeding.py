"""The search among bases: each is annealed, lifted quickly and simulated, and the best are varied further."""

import math

import numpy as np

from tradelift.models import limits
from tradelift.models.matrices.peeling import stopping_set
from tradelift.models.matrices.skeleton import Skeleton
from tradelift.models.specs.construction import ConstructInstance
from tradelift.solver.constructing.annealer import Base, BaseAnnealer
from tradelift.solver.constructing.liftings import quick_lifting
from tradelift.solver.constructing.recipes import Recipe, random_recipe
from tradelift.solver.constructing.skeletons import rules_for
from tradelift.solver.constructing.starts import Starts
from tradelift.solver.constructing.trials import Entrant, Trial
from tradelift.solver.runtime.budget import Budget

HOT, WARM, COLD = 0.02, 0.004, 0.0008
"""In dB. A new base cools from the first, and a varied one from the second."""
PARENTS = 8
ERRORS, ERRORS_OF_A_PARENT = 80, 400
"""The first tell a code from one that is a fifth worse. A parent is counted further, lest it be one by luck."""
NEW, KIN = 0.25, 0.3
"""Once bases are varied, up to the first share of them is still new. Of the others, the second takes a parent's recipe
to a skeleton near its own."""
NEARNESS = 5.0
"""Such a skeleton is drawn e times less often for each fifth by which its block or its core differs."""
RELAXING = 0.1
"""Where a recipe's rules leave no base, this share of the draws drops them, as tight limits may require."""
HIGHEST_COST = 10.0
"""In dB. No rate needs more, so this is a base that does not decode within its tolerance."""
WASTE = 1.5
"""A skeleton is drawn exp(−WASTE) times as often for each block that is cut away."""
DESIGN_POINT = 1.0
"""In dB above a base's cost, about where it will be used."""


class Breeder:
    """It makes entrants. Threads may share it."""

    def __init__(
        self, spec: ConstructInstance, skeletons: list[Skeleton], starts: Starts, choices: list[list[float]]
    ) -> None:
        self._spec, self._skeletons, self._starts, self._choices = spec, skeletons, starts, choices
        self.tried = 0
        waste = np.array([(some.shortened + some.unsent) / some.block for some in skeletons])
        self._prior = np.exp(-WASTE * waste) * [1 if some.punctured == 1 else 0.4 for some in skeletons]
        self._places = np.array([[math.log(s.block), s.punctured / 3, s.core / s.rows] for s in skeletons])

    def first(self, generator: np.random.Generator, seconds: float) -> Entrant | None:
        """Under no stricter rules than the spec's, on the skeleton that is known to have a base."""
        recipe = random_recipe(self._choices, generator)._replace(least=0, least_in_core=0, cell=limits.CELL_WEIGHT)
        skeleton = self._skeletons[0]
        start = self._starts.base(skeleton, rules_for(self._spec, skeleton))
        return start and self._annealed(skeleton, recipe, start, HOT, generator, Budget(seconds))

    def new(
        self, generator: np.random.Generator, seconds: float, budget: Budget, kin: Entrant | None = None
    ) -> Entrant | None:
        """Annealed for so long from the start. None if the rules that are drawn leave no base."""
        odds = self._prior
        if kin is not None:
            place = self._places[self._skeletons.index(kin.lifting.skeleton)]
            odds = odds * np.exp(-NEARNESS * np.abs(self._places - place).sum(axis=1))
        skeleton = self._skeletons[generator.choice(len(odds), p=odds / odds.sum())]
        recipe, rules = (
            random_recipe(self._choices, generator, kin.recipe if kin else None),
            rules_for(self._spec, skeleton),
        )
        if (start := self._starts.base(skeleton, recipe.weights(rules))) is None and generator.random() < RELAXING:
            recipe = recipe._replace(least=0, least_in_core=0, cell=limits.CELL_WEIGHT)
            start = self._starts.base(skeleton, rules)
        if start is None or budget.over:
            return None
        return self._annealed(skeleton, recipe, start, HOT, generator, Budget(seconds, budget))

    def varied(self, parent: Entrant, generator: np.random.Generator, seconds: float, budget: Budget) -> Entrant:
        """The parent's base, annealed briefly under a like recipe."""
        rules = {key: getattr(parent.recipe, key) for key in ("least", "least_in_core", "cell")}
        recipe = random_recipe(self._choices, generator, parent.recipe)._replace(**rules)
        run = Budget(seconds * generator.uniform(0.2, 1) ** 2, budget)
        return self._annealed(parent.lifting.skeleton, recipe, parent.base, WARM, generator, run)

    def _annealed(
        self, skeleton: Skeleton, recipe: Recipe, start: Base, heat: float, generator: np.random.Generator, run: Budget
    ) -> Entrant:
        weights, aims, base = (
            recipe.weights(rules_for(self._spec, skeleton)),
            recipe.aims(self._spec.construction),
            start,
        )
        if len(aims) > 1 and heat > WARM:
            _, base = BaseAnnealer(skeleton, weights, aims[0]).cool(base, (heat, WARM / 2), generator, run.part(0.3))
            heat = WARM
        annealer = BaseAnnealer(skeleton, weights, aims[-1])
        cost, base = annealer.cool(base, (heat, COLD), generator, run)
        if len(stopping_set(base.matrix[:, skeleton.sent < 1])):
            # Density evolution takes a partly sent column for a weakly sent one, and so may leave bits unknown.
            cost, base = annealer.cool(start, (COLD, COLD), generator, Budget(0))
        self.tried += 1
        cost = min(cost, HIGHEST_COST)
        return Entrant(recipe, base, cost, quick_lifting(skeleton, base, cost + DESIGN_POINT, generator, Budget()))

    def breed(self, trial: Trial, seconds: float, varies: bool, budget: Budget, generator: np.random.Generator) -> None:
        """One thread's share of a stage. `seconds` is the time for annealing one base."""
        while budget.running():
            parents = trial.ranking()[:PARENTS]
            parent, made = parents[int(len(parents) * generator.random() ** 2)], None
            if not varies or generator.random() < NEW * (1 - budget.progress):
                made = self.new(generator, seconds, budget)
            elif (score := trial.scores[parent]).errors < ERRORS_OF_A_PARENT and generator.random() < 0.5:
                trial.run(parent, score.errors + ERRORS, generator, Budget(4 * seconds, budget))
            elif generator.random() < KIN:
                made = self.new(generator, seconds, budget, parent)
            else:
                made = self.varied(parent, generator, seconds, budget)
            if made is not None and budget.running():
                trial.run(made, ERRORS, generator, Budget(4 * seconds, budget), trial.scores[parents[-1]].bound(0))
