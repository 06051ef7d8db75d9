"""Makes bases: anew, from the recipe of a good one, or from a good one itself."""

import math
from typing import NamedTuple

import numpy as np

from tradelift.models.matrices.peeling import stopping_set
from tradelift.models.matrices.skeleton import Skeleton
from tradelift.models.specs.construction import ConstructInstance
from tradelift.solver.constructing.annealer import Base, BaseAnnealer
from tradelift.solver.constructing.codewords import least_parity_set
from tradelift.solver.constructing.recipes import Recipe, Recipes
from tradelift.solver.constructing.skeletons import rules_for
from tradelift.solver.constructing.starts import Starts
from tradelift.solver.runtime.budget import Budget

HOT, WARM, COLD = 0.15, 0.08, 0.008
"""Temperatures in dB, times the columns of the base, since one step changes a larger base less. A new base cools from
the first, and a varied one from up to the second."""
ROUGH = 0.3
"""For min-sum, this share of the time for a new base goes to the quicker cost."""
NEW, KIN = 0.25, 0.3
"""Once there are parents, the first share of the bases is still new. Of the others, the second takes a parent's recipe
to a skeleton near its own."""
NEARNESS = 5.0
"""Such a skeleton is drawn e times less often for each fifth by which its block or its core differs."""
WASTE, OTHER_PUNCTURING = 1.5, 0.4
"""A skeleton is drawn exp(−WASTE) times as often for each block that is cut away, and this much less often unless it
has the one punctured column that wins most often, or the usual number."""
SMALL_CORE, LARGE_CORES = 5, 0.4
"""The same for a core of more rows than the first."""
USUAL_PUNCTURING = 0.5
"""Times the share of the sent bits that are parity, the share of the message that winners often puncture."""
RELAXING = 0.1
"""Where a recipe's rules leave no base, this share of the draws drops them, as tight limits may require."""
HIGHEST_COST = 10.0
"""In dB. No rate needs more, so this is a base that does not decode within its tolerance."""


class Bred(NamedTuple):
    """A base, and what it came from."""

    skeleton: Skeleton
    recipe: Recipe
    base: Base
    cost: float
    """By its recipe: about its threshold, as Es/N0 in dB."""


class Breeder:
    """Threads may share it."""

    def __init__(self, spec: ConstructInstance, skeletons: list[Skeleton], starts: Starts) -> None:
        self._spec, self._skeletons, self._starts = spec, skeletons, starts
        waste = np.array([(some.shortened + some.unsent) / some.block for some in skeletons])
        usual = USUAL_PUNCTURING * (1 - (spec.construction.message_bits or 0) / spec.construction.sent_length)
        is_likely = [some.punctured in (1, round(usual * some.message)) for some in skeletons]
        self._prior = np.exp(-WASTE * waste) * np.where(is_likely, 1, OTHER_PUNCTURING)
        self._prior *= [1 if some.core <= SMALL_CORE else LARGE_CORES for some in skeletons]
        self._places = np.array([[math.log(s.block), s.punctured / 3, s.core / s.rows] for s in skeletons])
        self.tried = 0

    def first(self, recipe: Recipe, generator: np.random.Generator, run: Budget) -> Bred | None:
        """On the skeleton that is known to have a base."""
        skeleton = self._skeletons[0]
        start = self._starts.base(skeleton, rules_for(self._spec, skeleton))
        return start and self._annealed(skeleton, recipe.relaxed(), start, HOT, generator, run)

    def next(
        self, parent: Bred | None, recipes: Recipes, generator: np.random.Generator, seconds: float, budget: Budget
    ) -> Bred | None:
        """Annealed for up to so long. None if the rules that are drawn leave no base."""
        if parent is None or generator.random() < NEW * (1 - budget.progress):
            return self._new(self._prior, recipes.drawn(generator), generator, seconds, budget)
        recipe = recipes.drawn(generator, parent.recipe)
        if generator.random() < KIN:
            distances = np.abs(self._places - self._places[self._skeletons.index(parent.skeleton)]).sum(axis=1)
            return self._new(self._prior * np.exp(-NEARNESS * distances), recipe, generator, seconds, budget)
        run, heat = Budget(seconds * generator.uniform(0.2, 1) ** 2, budget), WARM * generator.uniform(0.2, 1)
        return self._annealed(parent.skeleton, recipe.with_rules_of(parent.recipe), parent.base, heat, generator, run)

    def _new(
        self, odds: np.ndarray, recipe: Recipe, generator: np.random.Generator, seconds: float, budget: Budget
    ) -> Bred | None:
        skeleton = self._skeletons[generator.choice(len(odds), p=odds / odds.sum())]
        rules = rules_for(self._spec, skeleton)
        if (start := self._starts.base(skeleton, recipe.weights(rules))) is None and generator.random() < RELAXING:
            recipe, start = recipe.relaxed(), self._starts.base(skeleton, rules)
        if start is None or budget.over:
            return None
        return self._annealed(skeleton, recipe, start, HOT, generator, Budget(seconds, budget))

    def _annealed(
        self, skeleton: Skeleton, recipe: Recipe, start: Base, heat: float, generator: np.random.Generator, run: Budget
    ) -> Bred:
        weights, base = recipe.weights(rules_for(self._spec, skeleton)), start
        least_set = least_parity_set(goal := self._spec.construction, skeleton)
        aims = [aim._replace(least_set=least_set) for aim in recipe.aims(goal)]
        *rough, annealer = (BaseAnnealer(skeleton, weights, aim) for aim in aims)
        hot, cold = heat / skeleton.columns, COLD / skeleton.columns
        if rough and heat > WARM:
            (_, base), hot = rough[0].cool(base, (hot, 2 * cold), generator, run.part(ROUGH)), hot / 2
        cost, base = annealer.cool(base, (hot, cold), generator, run)
        if len(stopping_set(base.matrix[:, skeleton.sent < 1])):
            # Density evolution takes a partly sent column for a weakly sent one, and so may leave bits unknown.
            cost, base = annealer.cool(start, (cold, cold), generator, Budget(0))
        self.tried += 1
        return Bred(skeleton, recipe, base, min(cost, HIGHEST_COST))
