"""The search for a target that no count reaches: bases under rules against floors, chosen by their estimates."""

import math

import numpy as np

from tradelift.models.specs.construction import ConstructSpec
from tradelift.models.specs.simulation import SimulationSpec
from tradelift.solver.constructing.breeding import Bred
from tradelift.solver.constructing.codewords import ROOM_FOR_A_FLOOR
from tradelift.solver.constructing.recipes import Recipes
from tradelift.solver.constructing.stages import ERRORS, ERRORS_A_SECOND, RATE_AT_THRESHOLD, Item, Stages
from tradelift.solver.constructing.trials import Entrant, way_to_target
from tradelift.solver.runtime.budget import Budget
from tradelift.solver.simulation.channel import Channel, sigma_at
from tradelift.solver.simulation.floors.estimating import rough_floor
from tradelift.solver.simulation.subject import Subject

ANNEALING, QUICK_LIFTING, COUNTING, LIFTING = 0.15, 0.15, 0.08, 0.25
"""Each takes this share of the time that is left. The estimates take the rest, half before the lifting."""
OF_A_FAMILY, KEPT = 4, 4
SECONDS_AN_ESTIMATE = 2.0
"""With less for each worker it finds too few sets, so fewer codes take part."""


def search_by_floors(stages: Stages) -> None:
    """Until the estimates say otherwise, the leader is the code under the safest rules."""
    goal, budget, families = stages.goal, stages.budget, Recipes.of(stages.goal).against_floors(stages.goal)
    stage, found = budget.part(ANNEALING), []
    for number, recipes in enumerate(families):
        found.append(stages.by_threshold(recipes, stage.part(1 / (len(families) - number)), shows=not number))
    bases, stage = _in_turn(found), budget.part(QUICK_LIFTING)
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
    rates = {id(entrant.bred): min(score.bound(0), RATE_AT_THRESHOLD) for entrant, score in trial.scores.items()}
    waterfalls = {key: trial.esn0 + way_to_target(goal, rate) for key, rate in rates.items()}
    kept = _by_floor(stages, field, waterfalls, budget.part(0.5))[:KEPT]
    relifted = stages.relifted(kept, min(waterfalls.values()), budget.part(LIFTING))
    _by_floor(stages, kept + relifted, waterfalls, budget)


def level_with_floor(goal: ConstructSpec, waterfall: float, floor: float) -> float:
    """The Es/N0 in dB that a code needs, from that of its waterfall and from its floor there.

    A floor is about the length times exp(−c·Es/N0), so it falls far more slowly than a waterfall.
    """
    has, needs = (math.log(goal.sent_length / rate) for rate in (floor, ROOM_FOR_A_FLOOR * goal.target_fer))
    return waterfall + 10 * math.log10(max(needs / has, 1))


def _in_turn(families: list[list[Item]]) -> list[Item]:
    """The first of each, then the second of each, and so on up to OF_A_FAMILY."""
    return [family[place] for place in range(OF_A_FAMILY) for family in families if place < len(family)]


def _by_floor(stages: Stages, field: list[Entrant], waterfalls: dict[int, float], budget: Budget) -> list[Entrant]:
    """Those that the time allows, by the Es/N0 that they need. That of a waterfall is under the id of its base."""
    goal, keys = stages.goal, {"ebn0": [0], "method": "importance", "errors_in": "message"}
    spec, message = SimulationSpec.model_validate(goal.decoder_keys() | keys), np.arange(goal.message_bits or 0)
    needs = dict[Entrant, tuple[float, float]]()
    for number, entrant in enumerate(field):
        subject, share = Subject(entrant.lifting.code(), message), budget.part(0.95 / (len(field) - number))
        channel = Channel(sigma=sigma_at(esn0 := waterfalls[id(entrant.bred)]))
        floor = budget.running() and rough_floor(subject, spec, channel, stages.settings, share)
        # An estimate of 0 has found no failure to weigh.
        if floor and budget.running():
            needs[entrant] = level_with_floor(goal, esn0, floor), floor
    if ranking := sorted(needs, key=needs.__getitem__):
        stages.chosen, stages.finalists = ranking[0], max(stages.finalists, len(ranking))
    return ranking
