"""Exponent selection with a Boolean for each value and a clause for each forbidden tuple.

It fits sparse bases, whose conditions involve only the differences within at most three cells. A difference that
can be negated on its own is folded with its negative, which also merges the conditions that differ in its sign.
"""

from collections import defaultdict

import numpy as np
from ortools.sat.python.cp_model import CpModel, CpSolver

from tradelift.models.arrays import Ints
from tradelift.models.cpsat.formulation import Formulation
from tradelift.models.cycles.symmetry import Rules
from tradelift.models.cycles.system import System

Condition = tuple[list[int], list[int], int]


def clause_count(system: System, rules: Rules) -> float:
    """About how many clauses the model would have."""
    logs = np.log(rules.sizes(system))[system.sums.indices]
    return float(np.exp(np.add.reduceat(logs, system.sums.indptr[:-1])).sum() / system.modulus) if len(logs) else 0.0


def clauses_model(system: System, rules: Rules) -> Formulation[Ints]:
    """The model; its answer is the value of each variable."""
    model = CpModel()
    candidates = [np.array(values) for values in rules.candidates(system)]
    scopes: dict[tuple[int, ...], list[Condition]] = defaultdict(list)
    for condition in system.terms():
        scopes[tuple(condition[0])].append(condition)
    for variable in [scope[0] for scope in scopes if len(scope) == 1]:
        candidates[variable] = candidates[variable][~_forbidden(scopes.pop((variable,)), candidates, system.modulus)]
    flags = [[model.new_bool_var("") for _ in values] for values in candidates]
    for choices in flags:
        model.add_exactly_one(choices)
    tables = {scope: _forbidden(conditions, candidates, system.modulus) for scope, conditions in scopes.items()}
    for later, earlier in enumerate(rules.after.tolist()):
        if earlier >= 0:
            falling = candidates[earlier][:, None] > candidates[later]
            tables[earlier, later] = tables.get((earlier, later), False) | falling
    negated = [np.array([-1 - flag.index for flag in choices], dtype=np.int64) for choices in flags]
    for scope, table in tables.items():
        places = np.nonzero(table & ~_already_forbidden(scope, tables))
        for clause in np.column_stack([negated[v][place] for v, place in zip(scope, places, strict=True)]).tolist():
            model.proto.constraints.add().bool_or.literals.extend(clause)

    def read(solver: CpSolver) -> Ints:
        chosen = [[solver.boolean_value(flag) for flag in choices].index(True) for choices in flags]
        return np.array([values[place] for values, place in zip(candidates, chosen, strict=True)], dtype=np.int64)

    return Formulation(model, read, presolve=False)


def _forbidden(conditions: list[Condition], candidates: list[Ints], modulus: int) -> np.ndarray:
    """Which tuples of candidates make one of these conditions, all on the same variables, fail."""
    axes = np.ix_(*(candidates[variable] for variable in conditions[0][0]))
    failures = [
        sum((coefficient * axis for coefficient, axis in zip(coefficients, axes, strict=True)), constant) % modulus == 0
        for _, coefficients, constant in conditions
    ]
    return np.asarray(np.any(failures, axis=0))


def _already_forbidden(scope: tuple[int, ...], tables: dict[tuple[int, ...], np.ndarray]) -> np.ndarray:
    """The tuples that a condition on one variable fewer rules out."""
    covered = np.zeros(tables[scope].shape, dtype=bool)
    for axis in range(len(scope)):
        smaller = tables.get(scope[:axis] + scope[axis + 1 :])
        if smaller is not None:
            covered |= np.expand_dims(smaller, axis)
    return covered
