"""The search for a target that no count reaches: bases under rules against floors, chosen by their estimates."""

import math

import numpy as np

from tradelift.models.specs.simulation import SimulationSpec
from tradelift.solver.constructing.breeding import Bred
from tradelift.solver.constructing.recipes import Recipes
from tradelift.solver.constructing.stages import ERRORS, ERRORS_A_SECOND, Item, Stages
from tradelift.solver.constructing.trials import Entrant, Trial, way_to_target
from tradelift.solver.runtime.budget import Budget
from tradelift.solver.simulation.channel import Channel, sigma_at
from tradelift.solver.simulation.floors.estimating import rough_floor
from tradelift.solver.simulation.subject import Subject

ANNEALING, QUICK_LIFTING, COUNTING, LIFTING = 0.15, 0.15, 0.08, 0.25
"""Each takes this share of the time that is left. The estimates take the rest, half before the lifting."""
OF_A_FAMILY, KEPT = 4, 4
SECONDS_AN_ESTIMATE = 2.0
"""With less for each worker it finds too few sets, so fewer codes take part."""
STEEPER = 2.0
"""A loss in dB that doubles the rate where it is counted gives about this power of 2 at the target."""


def search_by_floors(stages: Stages) -> None:
    """Until the estimates say otherwise, the leader is the code under the safest rules."""
    goal, budget, families = stages.goal, stages.budget, Recipes.of(stages.goal).against_floors(stages.goal)
    stage, found = budget.part(ANNEALING), []
    for number, recipes in enumerate(families):
        found.append(stages.by_threshold(recipes, stage.part(1 / (len(families) - number)), shows=not number))
    bases, stage = _in_turn([family[:OF_A_FAMILY] for family in found]), budget.part(QUICK_LIFTING)
    if not bases or budget.over:
        return

    def lifted(bred: Bred, generator: np.random.Generator) -> Entrant | None:
        return stages.lifted(bred, generator) if bred is bases[0] or stage.running() else None

    stages.doing, field = "simulating bases", [entrant for entrant in stages.each(lifted, bases) if entrant]
    trial = stages.new_trial(field, ERRORS_A_SECOND[0], counting := budget.part(COUNTING))
    stages.count(trial, field, ERRORS, counting)
    field = _in_turn(
        [[some for some in trial.ranking() if any(some.bred is bred for bred in family)] for family in found]
    )
    stages.trial, stages.chosen, stages.doing = trial, field[0], "estimating floors"
    field = field[: max(int(budget.left / 2 * stages.settings.workers / SECONDS_AN_ESTIMATE / 2), 1)]
    esn0 = trial.esn0 + way_to_target(goal, min(trial.scores[field[0]].bound(0), 0.5))
    kept = _by_floor(stages, field, trial, esn0, budget.part(0.5))[:KEPT]
    _by_floor(stages, kept + stages.relifted(kept, esn0, budget.part(LIFTING)), trial, esn0, budget)


def _in_turn(families: list[list[Item]]) -> list[Item]:
    """The first of each, then the second of each, and so on."""
    return [family[place] for place in range(OF_A_FAMILY) for family in families if place < len(family)]


def _by_floor(stages: Stages, field: list[Entrant], trial: Trial, esn0: float, budget: Budget) -> list[Entrant]:
    """Those that the time allows, by their waterfall and their floor together at this Es/N0."""
    goal, keys = stages.goal, {"ebn0": [0], "method": "importance", "errors_in": "message"}
    spec = SimulationSpec.model_validate(goal.decoder_keys() | keys)
    channel, message = Channel(sigma=sigma_at(esn0)), np.arange(goal.message_bits or 0)
    counted = {id(entrant.bred): score.bound(0) for entrant, score in trial.scores.items()}
    reference, rates = next(iter(counted.values())), dict[Entrant, float]()
    for number, entrant in enumerate(field):
        subject, share = Subject(entrant.lifting.code(), message), budget.part(0.95 / (len(field) - number))
        floor = rough_floor(subject, spec, channel, stages.settings, share) if budget.running() else math.inf
        # An estimate of 0 has found no failure to weigh.
        if floor and budget.running():
            rates[entrant] = floor + goal.target_fer * (counted[id(entrant.bred)] / reference) ** STEEPER
    if ranking := sorted(rates, key=rates.__getitem__):
        stages.chosen, stages.finalists = ranking[0], max(stages.finalists, len(ranking))
    return ranking
