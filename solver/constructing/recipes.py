"""What a base is annealed against.

No threshold predicts the error rate at a finite length within a third, and each is misled in its own way. So there is
a family of costs, and simulation decides which of them serve the size and the decoder at hand.
"""

import math
from typing import NamedTuple

import numpy as np

from tradelift.models import limits
from tradelift.models.matrices.skeleton import Weights
from tradelift.models.matrices.thresholds import RECIPROCALS
from tradelift.models.specs.construction import ConstructSpec
from tradelift.models.specs.decoder import DecoderSpec
from tradelift.solver.constructing.annealer import Aim
from tradelift.solver.constructing.densities import NO_DENSITIES, min_sum_densities, reciprocals
from tradelift.solver.simulation.limit import limit_esn0

MOST_ITERATIONS = 60
"""More change a threshold by little, and take time."""
FAINT = 0.14
"""Times the rate and over the root of K, the usual `dead`. At the rate 1/5, ten times that doubled the error rate."""
REWARD = 0.5
"""In dB for a one of H for each sent bit: more than a heavier column costs in threshold."""
ANY = limits.BASE_EDGES
COSTS = 5
"""The fields of a recipe that make its cost; the others are its rules."""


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
    beyond_core: int
    cell: int
    column: int

    def weights(self, rules: Weights) -> Weights:
        least = {key: max(getattr(rules, key), getattr(self, key)) for key in ("least", "least_in_core", "beyond_core")}
        return rules._replace(**least, cell=min(rules.cell, self.cell), column=min(rules.column, self.column))

    def relaxed(self) -> "Recipe":
        """Without rules of its own."""
        return self._replace(least=0, least_in_core=0, beyond_core=0, cell=ANY, column=ANY)

    def with_rules_of(self, other: "Recipe") -> "Recipe":
        return other._replace(**dict(list(self._asdict().items())[:COSTS]))

    def aims(self, goal: ConstructSpec) -> list[Aim]:
        """Min-sum has two: a quick one that takes it for sum-product, and its own."""
        iterations = max(round(self.patience * min(goal.iterations, MOST_ITERATIONS)), min(goal.iterations, 4))
        tables = reciprocals(RECIPROCALS["threshold"]), reciprocals(RECIPROCALS["threshold"], self.leak, self.dead)
        price = self.price / math.sqrt(goal.message_bits or 1) / goal.sent_length
        aim = Aim(iterations, goal.schedule == "layered", self.tolerance, *tables, NO_DENSITIES, price)
        if goal.decoder == "sum-product":
            return [aim]
        return [aim, aim._replace(densities=min_sum_densities(DecoderSpec.model_validate(goal.decoder_keys())))]


class Recipes(NamedTuple):
    """The values that each field may have. The first of each make the plain cost, which does well at most sizes."""

    choices: list[list[float]]

    @classmethod
    def of(cls, goal: ConstructSpec) -> "Recipes":
        """The ranges are those from which winners came, at lengths from 128 to 8192."""
        has_many = goal.iterations * (2 if goal.schedule == "layered" else 1) > 30
        size = goal.sent_length, goal.message_bits or 1
        faint = FAINT * math.sqrt(size[1]) / size[0]
        costs: list[list[float]] = [
            [0.8, 0.45, 0.6, 1.0] if has_many else [1.0, 0.8, 0.9, 1.2],
            [0.1, 0.01, 0.03, 0.3, 1.0],
            [0.003, 0, 0.01, 0.02],
            [faint, 0, 2.5 * faint],
            [3, 1, 2, 4.5, 6],
        ]
        # A codeword stays below the target from about this weight, and the lightest have four columns and a few bits.
        weight = math.log(1 / goal.target_fer) / 10 ** (limit_esn0(*size, goal.target_fer) / 10) * 1.1
        edges = [max(round(share * (weight / 4 - 1)), 1) for share in (0.5, 0.75, 1, 1.3)]
        return cls([*costs, [0, 0, 0, 4], [0], [0, 0, *edges, ANY], [1, 2, 2, 3], [ANY]])

    def against_floors(self, goal: ConstructSpec) -> list["Recipes"]:
        """Plain ones, from the safest to the one with the best threshold. No message column is a link.

        A price below 0 makes the columns as heavy as the limits allow.
        """
        costs, reward = self.plain().choices[: COSTS - 1], -REWARD * math.sqrt(goal.message_bits or 1)
        families = [(reward, 3, 4), (3, 4, 6), (3, 3, 6), (3, 3, ANY)]
        return [Recipes([*costs, [price], [0], [least], [ANY], [1, 2], [most]]) for price, least, most in families]

    def plain(self) -> "Recipes":
        """Those whose costs can be compared, since they differ only in their rules."""
        return Recipes([values[:1] for values in self.choices[:COSTS]] + self.choices[COSTS:])

    def drawn(self, generator: np.random.Generator, near: Recipe | None = None) -> Recipe:
        """Near another, it differs from that in about two fields."""
        drawn = [values[generator.integers(len(values))] for values in self.choices]
        if near is not None:
            drawn = [new if generator.random() < 0.3 else old for new, old in zip(drawn, near, strict=True)]
        return Recipe._make(drawn)
