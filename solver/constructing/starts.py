"""Bases that keep the rules, from CP-SAT; and where there is none, the limits that conflict."""

import math

import numpy as np

from tradelift.models import limits
from tradelift.models.arrays import Ints
from tradelift.models.cpsat.structure import structure_model
from tradelift.models.matrices.skeleton import Skeleton, Weights
from tradelift.models.specs.construction import LIMITS, ConstructInstance
from tradelift.models.specs.instance import LiftingSpec
from tradelift.solver.constructing.annealer import Base
from tradelift.solver.constructing.skeletons import Copies, rules_for, skeletons
from tradelift.solver.runtime.budget import Budget
from tradelift.solver.runtime.cpsat import run_cpsat

EFFORT = 2.0
"""For one skeleton, of the order of seconds. Nearly all take a hundredth of that."""
NO_LIMIT = {"max_cell_weight": limits.CELL_WEIGHT, "max_ones": limits.MATRIX_ONES}
"""For the limits that have a default."""


class Starts:
    """Threads may share it."""

    def __init__(self, budget: Budget) -> None:
        self._budget, self._found = budget, dict[tuple[Skeleton, Weights], Ints | None]()
        self.all_proved = True
        """Whether each None that it gave rests on a proof."""

    def base(self, skeleton: Skeleton, weights: Weights) -> Base | None:
        """With its rows decoded from the last to the first, so that the light ones come first."""
        if skeleton.is_overfull(weights):
            return None
        if (key := (skeleton, weights)) not in self._found:
            outcome = run_cpsat(structure_model(skeleton, weights), self._budget.running, effort=EFFORT)
            self._found[key] = outcome.answer
            self.all_proved &= outcome.answer is not None or outcome.proved
        return None if (matrix := self._found[key]) is None else Base(matrix, np.arange(skeleton.rows)[::-1].copy())

    def usable(self, spec: ConstructInstance, copies: Copies | None) -> list[Skeleton]:
        """Skeletons of which at least the first has a base; none if no skeleton has."""
        too_large = list[Skeleton]()
        for usual in (True, False):
            every = skeletons(spec, copies, usual)
            too_large += [skeleton for skeleton in every if not _fits(skeleton)]
            found = list(filter(_fits, every))
            for place, skeleton in enumerate(found):
                if self._budget.over:
                    self.all_proved = False
                    return []
                if self.base(skeleton, rules_for(spec, skeleton)) is not None:
                    return found[place:]
        for skeleton in too_large:
            limits.require_base(_shape(skeleton), 0)
        return []

    def conflict(self, spec: ConstructInstance, copies: Copies | None) -> tuple[list[str], bool]:
        """Of a spec without a base, limits that leave none even alone, and whether each is known to be needed."""
        needed, is_least = [], True
        for name in ("lifting", *reversed(LIMITS)):
            if (looser := _without(spec, name)) is not None:
                self.all_proved = True
                if (has_base := bool(self.usable(looser, copies))) or not self.all_proved:
                    needed.append(name)
                    is_least &= has_base
                else:
                    spec = looser
        return needed[::-1], is_least


def _shape(skeleton: Skeleton) -> tuple[int, int]:
    return skeleton.rows * skeleton.fold, skeleton.columns * skeleton.fold


def _fits(skeleton: Skeleton) -> bool:
    return max(_shape(skeleton)) <= limits.BASE_SIDE and math.prod(_shape(skeleton)) <= limits.BASE_CELLS


def _without(spec: ConstructInstance, name: str) -> ConstructInstance | None:
    """None if the spec has no such limit."""
    goal = spec.construction
    if name == "lifting":
        return None if spec.lifting == LiftingSpec() else spec.model_copy(update={"lifting": LiftingSpec()})
    if getattr(goal, name) is None and (name not in NO_LIMIT or (name == "max_ones" and goal.shape)):
        return None
    return spec.model_copy(update={"construction": goal.model_copy(update={name: NO_LIMIT.get(name)})})
