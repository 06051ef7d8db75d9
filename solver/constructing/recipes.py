"""What a base is annealed against.

No threshold predicts the error rate at a finite length within a third, and each is misled in its own way. So there is
a family of costs, and simulation decides which of them serve the size and the decoder at hand.
"""

import math
from typing import NamedTuple

import numpy as np

from tradelift.models.matrices.skeleton import Weights
from tradelift.models.matrices.thresholds import RECIPROCALS
from tradelift.models.specs.construction import ConstructSpec
from tradelift.models.specs.decoder import DecoderSpec
from tradelift.solver.constructing.annealer import Aim
from tradelift.solver.constructing.densities import NO_DENSITIES, min_sum_densities, reciprocals

MOST_ITERATIONS = 60
"""More change a threshold by little, and take time."""


class Recipe(NamedTuple):
    """One of those costs, and rules that are stricter than the spec's."""

    patience: float
    """The share of the decoder's iterations that the threshold allows."""
    tolerance: float
    """The wrong message bits of a frame that it allows then."""
    leak: float
    """A doubt at every check, which stands for short cycles: no message becomes certain."""
    dead: float
    """Is taken off every message, since a finite code cannot gather many faint ones."""
    price: float
    """In dB for a one of H for each sent bit, times the root of K. Denser codes have a shallower waterfall."""
    least: int
    least_in_core: int
    cell: int

    def weights(self, rules: Weights) -> Weights:
        least, in_core = max(rules.least, self.least), max(rules.least_in_core, self.least_in_core)
        return rules._replace(least=least, least_in_core=in_core, cell=min(rules.cell, self.cell))

    def aims(self, goal: ConstructSpec) -> list[Aim]:
        """Min-sum has two: a quick one that takes it for sum-product, and its own."""
        iterations = max(round(self.patience * min(goal.iterations, MOST_ITERATIONS)), min(goal.iterations, 4))
        tables = reciprocals(RECIPROCALS["threshold"]), reciprocals(RECIPROCALS["threshold"], self.leak, self.dead)
        price = self.price / math.sqrt(goal.message_bits or 1) / goal.sent_length
        aim = Aim(iterations, goal.schedule == "layered", self.tolerance, *tables, NO_DENSITIES, price)
        if goal.decoder == "sum-product":
            return [aim]
        return [aim, aim._replace(densities=min_sum_densities(DecoderSpec.model_validate(goal.decoder_keys())))]


def choices_for(goal: ConstructSpec, sees_floors: bool) -> list[list[float]]:
    """The values of each field, in order. Where simulation cannot see the floor, the rules must keep it away."""
    many = goal.iterations * (2 if goal.schedule == "layered" else 1) > 30
    return [
        [0.35, 0.45, 0.6, 0.8] if many else [0.8, 0.9, 1.0, 1.2],
        [0.01, 0.03, 0.1, 0.3, 1.0],
        [0, 0.003, 0.01, 0.02],
        [0, 0.004, 0.01, 0.02],
        [1, 2, 3, 4.5, 6],
        [0, 0, 4],
        [2, 2, 3] if sees_floors else [3],
        [1, 2, 3],
    ]


def random_recipe(choices: list[list[float]], generator: np.random.Generator, near: Recipe | None = None) -> Recipe:
    """Near another, it differs from that in about two fields."""
    drawn = [values[generator.integers(len(values))] for values in choices]
    if near is not None:
        drawn = [new if generator.random() < 2.5 / len(drawn) else old for new, old in zip(drawn, near, strict=True)]
    return Recipe._make(drawn)
