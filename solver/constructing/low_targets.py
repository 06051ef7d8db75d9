"""The search for a target that no count reaches: bases under rules against floors, chosen by their estimates."""

import math

import numpy as np

from tradelift.models.specs.simulation import SimulationSpec
from tradelift.solver.constructing.search import ERRORS, ERRORS_A_SECOND, CodeSearch
from tradelift.solver.constructing.trials import Entrant, Trial, way_to_target
from tradelift.solver.runtime.budget import Budget
from tradelift.solver.simulation.channel import Channel, sigma_at
from tradelift.solver.simulation.floors.estimating import rough_floor
from tradelift.solver.simulation.subject import Subject

ANNEALING, COUNTING, LIFTING = 0.15, 0.08, 0.25
"""Each takes this share of the time that is left. The estimates take the rest, half before the lifting."""
OF_A_FAMILY, KEPT = 4, 4
SECONDS_AN_ESTIMATE = 2.0
"""With less for each worker it finds too few sets, so fewer codes take part."""
STEEPER = 2.0
"""A loss in dB that doubles the rate where it is counted gives about this power of 2 at the target."""


class FloorSearch(CodeSearch):
    """Until the estimates say otherwise, its leader is the code under the safest rules."""

    def run(self) -> None:
        budget, families = self._budget, self._recipes.against_floors(self._goal)
        stage, found = budget.part(ANNEALING), []
        for number, recipes in enumerate(families):
            found.append(self._by_threshold(recipes, stage.part(1 / (len(families) - number)), shows=not number))
        room = int(budget.left / 2 * self._settings.workers / SECONDS_AN_ESTIMATE / 2)
        bases = [family[place] for place in range(OF_A_FAMILY) for family in found if place < len(family)][
            : max(room, 1)
        ]
        if not bases or budget.over:
            return
        self.stage, field = "simulating bases", self._each(self._lifted, bases)
        trial = self._trial(field, ERRORS_A_SECOND[0], stage := budget.part(COUNTING))
        self._round(trial, field, ERRORS, stage)
        self.trial, self.stage, field = trial, "estimating floors", [some for some in field if some in trial.scores]
        esn0 = trial.esn0 + way_to_target(self._goal, min(trial.scores[field[0]].bound(0), 0.5))
        kept = self._by_floor(field, trial, esn0, budget.part(0.5))[:KEPT]
        relifted = self._relifted(kept, esn0, budget.part(LIFTING))
        self._by_floor(kept + relifted, trial, esn0, budget)

    def _by_floor(self, field: list[Entrant], trial: Trial, esn0: float, budget: Budget) -> list[Entrant]:
        """Those that the time allows, by their waterfall and their floor together at this Es/N0."""
        spec = SimulationSpec.model_validate(self._goal.decoder_keys() | {"ebn0": [0], "method": "importance"})
        channel, message = Channel(sigma=sigma_at(esn0)), np.arange(self._goal.message_bits or 0)
        counted = {id(entrant.bred): score.bound(0) for entrant, score in trial.scores.items()}
        reference, rates = next(iter(counted.values())), dict[Entrant, float]()
        for number, entrant in enumerate(field):
            subject, share = Subject(entrant.lifting.code(), message), budget.part(0.95 / (len(field) - number))
            floor = rough_floor(subject, spec, channel, self._settings, share) if budget.running() else math.inf
            # An estimate of 0 has found no failure to weigh.
            if floor and budget.running():
                rates[entrant] = floor + self._goal.target_fer * (counted[id(entrant.bred)] / reference) ** STEEPER
        if ranking := sorted(rates, key=rates.__getitem__):
            self._leader, self.finalists = ranking[0], max(self.finalists, len(ranking))
        return ranking
