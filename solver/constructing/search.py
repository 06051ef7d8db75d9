"""The search for a target that counts can approach: the order of its stages, and the time that each gets."""

import math
from functools import partial

import numpy as np

from tradelift.solver.constructing.recipes import Recipes
from tradelift.solver.constructing.stages import (
    DESIGN_POINT,
    ERRORS,
    ERRORS_A_SECOND,
    ERRORS_OF_A_FINALIST,
    PARENTS,
    Stages,
    one_of,
)
from tradelift.solver.constructing.trials import Entrant, Trial, seconds_a_count
from tradelift.solver.runtime.budget import Budget

EXPLORING, VARYING, LIFTING = 0.18, 0.58, 0.3
"""Each takes this share of the time that is left, and the race takes the rest."""
COUNTING = 3
"""A base is simulated for at most so many times as long as it was annealed."""
BY_THRESHOLD, FEWEST_COUNTS = 100, 20
"""Thresholds alone choose the bases for a share of the time: the first number over that of the first counts for which
there is time. With time for fewer than the second, nothing is simulated. Thresholds predict long codes well."""
SURVEY_SECONDS, SURVEY_SHARES = 15.0, (0.04, 0.15)
"""But it gets so many seconds of one core, within these shares, to try some hundred skeletons."""
OUT_OF_REACH = 1.8
"""A count ends when its code is clearly no parent, or so many times worse than the best."""
ERRORS_OF_A_PARENT = 400
"""A parent is counted further, lest it be one by luck."""
FINALISTS, RELIFTED = 10, 6


def search_by_counts(stages: Stages) -> None:
    """Until the budget is over."""
    goal, budget, recipes = stages.goal, stages.budget, Recipes.of(stages.goal)
    counts = stages.core_seconds / seconds_a_count(goal)
    room = min(FINALISTS, int(counts / FEWEST_COUNTS))
    survey = max(BY_THRESHOLD / counts, float(np.clip(SURVEY_SECONDS / stages.core_seconds, *SURVEY_SHARES)))
    found = stages.by_threshold(recipes.plain(), budget.part(min(survey, 0.6 if room else 0.85)))
    if (first := stages.chosen) is None or budget.over:
        return
    if not room:
        stages.doing = "improving the shifts"
        for entrant in stages.relifted([first], first.bred.cost + DESIGN_POINT, budget):
            stages.chosen = entrant
        return
    field = [first, *stages.each(stages.lifted, found[1:room])]
    for varies, share in enumerate((EXPLORING, VARYING)):
        if budget.over:
            return
        stages.doing = "varying the best bases" if varies else "simulating bases"
        trial = stages.new_trial(field, ERRORS_A_SECOND[varies], stage := budget.part(share))
        stages.trial, stages.chosen = trial, None
        stages.on_all_workers(partial(_breed, stages, trial, recipes, bool(varies)), stage)
        field = trial.ranking()[: max(room, 2)]
    stages.chosen, stages.doing = field[0], "improving the shifts"
    _race(
        stages, field + stages.relifted(field[: min(RELIFTED, len(field) // 2 + 1)], trial.esn0, budget.part(LIFTING))
    )


def _breed(
    stages: Stages, trial: Trial, recipes: Recipes, varies: bool, stage: Budget, generator: np.random.Generator
) -> None:
    """One thread's share of a stage."""
    while stage.running():
        parents, seconds = trial.ranking()[:PARENTS], stages.seconds_a_base
        parent = one_of(parents, generator)
        if varies and (errors := trial.scores[parent].errors) < ERRORS_OF_A_PARENT and generator.random() < 0.4:
            trial.run(parent, errors + ERRORS, generator, Budget(COUNTING * seconds, stage))
            continue
        bred = stages.breeder.next(parent.bred if varies else None, recipes, generator, seconds, stage)
        if bred is not None and stage.running():
            bar = min(trial.scores[parents[-1]].bound(0), OUT_OF_REACH * trial.scores[parents[0]].bound(0))
            trial.run(stages.lifted(bred, generator), ERRORS, generator, Budget(COUNTING * seconds, stage), bar)


def _race(stages: Stages, field: list[Entrant]) -> None:
    """Successive halving, at the least noise that gives it enough errors."""
    budget, finalists = stages.budget, len(field)
    if finalists < 2 or budget.over:
        return
    stages.doing, rounds = "racing the finalists", math.ceil(math.log2(finalists))
    speed = rounds * finalists * ERRORS_OF_A_FINALIST / (stages.settings.workers * budget.left + 1e-9)
    trial = stages.level(field[0], min(speed, ERRORS_A_SECOND[1]), budget)
    for left in range(rounds, 0, -1):
        if budget.running():
            stages.count(trial, field, math.inf, budget.part(1 / left))
            field = [entrant for entrant in trial.ranking() if entrant in field][: (len(field) + 1) // 2]
            stages.trial, stages.chosen, stages.finalists = trial, field[0], finalists
