"""The CP-SAT engine. It picks the encoding from the structure of the conditions."""

from typing import Literal

import numpy as np

from tradelift.models.arrays import Ints
from tradelift.models.cpsat.clauses import clause_count, clauses_model
from tradelift.models.cpsat.domains import domains_model
from tradelift.models.cpsat.formulation import Formulation
from tradelift.models.cpsat.no_repeat import no_repeat_model
from tradelift.models.cpsat.patterns import patterns_apply, patterns_model
from tradelift.models.cycles.conditions import Conditions
from tradelift.models.cycles.symmetry import Rules
from tradelift.models.cycles.system import System
from tradelift.models.matrices.bounds import counting_bound
from tradelift.solver.engines.attempt import Attempt, Wanted
from tradelift.solver.runtime.cpsat import run_cpsat

Encoding = Literal["patterns", "clauses", "no-repeat", "domains"]

MOST_CLAUSES = 400_000
MOST_RESIDUE_FLAGS = 100_000


def choose_encoding(system: System, rules: Rules, conditions: Conditions | None) -> Encoding:
    """Without `conditions`, as under a substitution, only encodings that need nothing but the sums are chosen."""
    if conditions is not None and patterns_apply(conditions, system.modulus):
        return "patterns"
    if np.diff(system.sums.indptr).max(initial=0) <= 3 and clause_count(system, rules) <= MOST_CLAUSES:
        return "clauses"
    if conditions is not None and conditions.girth == 6:
        base = conditions.graph.base
        tight = 4 * counting_bound(base, 6) > 3 * system.modulus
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
    building = 2e-3 + 1e-5 * len(formulation.model.proto.constraints)
    return Attempt(outcome.answer, outcome.proved and outcome.answer is None, 2 * outcome.effort + building)
