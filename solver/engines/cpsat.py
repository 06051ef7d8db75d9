"""The CP-SAT engine. It picks the encoding from the structure of the conditions."""

from contextlib import suppress
from typing import Literal

import numpy as np

from tradelift.models.arrays import Ints
from tradelift.models.cpsat.clauses import clause_count, clauses_model
from tradelift.models.cpsat.domains import domains_model
from tradelift.models.cpsat.formulation import Formulation
from tradelift.models.cpsat.no_repeat import no_repeat_model
from tradelift.models.cpsat.nogoods import LearningModel
from tradelift.models.cpsat.patterns import patterns_apply, patterns_model
from tradelift.models.cycles.conditions import Conditions
from tradelift.models.cycles.symmetry import Rules
from tradelift.models.cycles.system import System
from tradelift.models.matrices.bounds import counting_bound
from tradelift.solver.engines.attempt import WORK_PER_SECOND, Attempt, Wanted
from tradelift.solver.requirements.screen import RequirementScreen
from tradelift.solver.runtime.cpsat import run_cpsat

Encoding = Literal["patterns", "clauses", "no-repeat", "domains"]

MOST_CLAUSES = 400_000
"""More take longer to build than `domains` takes to solve."""
MOST_RESIDUE_FLAGS = 100_000
"""The same for the Booleans of `no-repeat`."""
TIGHT = 0.75
"""Counting pays once a row of differences needs this part of all residues."""
MODEL_EFFORT, CONSTRAINT_EFFORT, DETERMINISTIC_EFFORT = 2e-3, 1e-5, 2.0
"""Measured costs: of a model, of each constraint, and of a unit of CP-SAT's deterministic time."""


def choose_encoding(system: System, rules: Rules, conditions: Conditions | None) -> Encoding:
    """Without `conditions`, as under a substitution, only encodings that need nothing but the sums are chosen."""
    if conditions is not None and patterns_apply(conditions, system.modulus):
        return "patterns"
    if np.diff(system.sums.indptr).max(initial=0) <= 3 and clause_count(system, rules) <= MOST_CLAUSES:
        return "clauses"
    if conditions is not None and conditions.girth == 6:
        base = conditions.graph.base
        tight = counting_bound(base, 6) > TIGHT * system.modulus
        if tight and (base.sum(axis=0) ** 2).sum() * system.modulus <= 2 * MOST_RESIDUE_FLAGS:
            return "no-repeat"
    return "domains"


def formulate(encoding: Encoding, system: System, rules: Rules, conditions: Conditions | None) -> Formulation[Ints]:
    """The model of a system in one encoding."""
    if encoding == "patterns" and conditions is not None:
        return patterns_model(conditions, system.modulus)
    if encoding == "no-repeat" and conditions is not None:
        return no_repeat_model(conditions, system, rules)
    return (clauses_model if encoding == "clauses" else domains_model)(system, rules)


def search_with_cpsat(formulation: Formulation[Ints], seed: int, effort: float, wanted: Wanted) -> Attempt:
    """One single-worker solve."""
    outcome = run_cpsat(formulation, wanted, seed=seed, effort=effort)
    building = MODEL_EFFORT + CONSTRAINT_EFFORT * len(formulation.model.proto.constraints)
    return Attempt(
        outcome.answer, outcome.proved and outcome.answer is None, DETERMINISTIC_EFFORT * outcome.effort + building
    )


def learn_with_cpsat(
    model: LearningModel, screen: RequirementScreen, seed: int, effort: float, wanted: Wanted
) -> Attempt:
    """Solve, and forbid each violation of the answer, until one passes or none is left. The model keeps its nogoods."""
    spent = 0.0
    with suppress(TimeoutError):
        while spent < effort and wanted():
            attempt, before = search_with_cpsat(model.formulation, seed, effort, wanted), screen.work
            spent += attempt.effort
            violation = None if attempt.values is None else screen.violation(attempt.values, wanted)
            spent += (screen.work - before) / WORK_PER_SECOND
            if violation is None:
                return Attempt(attempt.values, attempt.exhausted, spent)
            model.forbid(screen.nogood(violation))
    return Attempt(None, False, spent)
