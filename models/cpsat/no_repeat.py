"""Exponent selection with the paper's conditions on D and Δ stated as all-different constraints.

They add nothing to the cycle conditions, which the model also holds, but they let the solver count. That pays
when a group needs nearly every residue.
"""

from collections.abc import Iterator

import numpy as np
from ortools.sat.python.cp_model import CpModel, IntVar, LinearExpr

from tradelift.models.arrays import Ints
from tradelift.models.cpsat.domains import add_variables_and_sums, read_values
from tradelift.models.cpsat.formulation import Formulation
from tradelift.models.cycles.conditions import Conditions
from tradelift.models.cycles.symmetry import Rules
from tradelift.models.cycles.system import System
from tradelift.models.cycles.walks import walk_sums
from tradelift.models.matrices.differences import Group, columns_of_d, girth8_delta_conditions, rows_of_d, rows_of_delta

Sum = tuple[tuple[int, ...], tuple[int, ...], int]


def no_repeat_model(conditions: Conditions, system: System, rules: Rules) -> Formulation[Ints]:
    """The model; its answer is the value of each variable."""
    model, modulus = CpModel(), system.modulus
    values = add_variables_and_sums(model, system, rules)
    residues: dict[Sum, list[IntVar]] = {}
    for group in _groups(conditions):
        if 2 * len(group) <= modulus:
            continue
        sums = _sums(conditions, group)
        for total in sums:
            if total not in residues:
                residues[total] = _residue(model, values, total, modulus)
        for users in zip(*(residues[total] for total in sums), strict=True):
            if len(sums) == modulus:
                model.add_exactly_one(users)
            else:
                model.add_at_most_one(users)
    return read_values(model, values)


def _groups(conditions: Conditions) -> Iterator[Group]:
    yield from rows_of_d(conditions.graph)
    yield from columns_of_d(conditions.graph)
    yield from rows_of_delta(conditions.graph)
    if conditions.girth >= 8:
        yield from girth8_delta_conditions(conditions.graph)


def _sums(conditions: Conditions, group: Group) -> list[Sum]:
    on_edges = walk_sums(np.array(group), len(conditions.graph.rows))
    rows = (on_edges @ conditions.gauge.to_edges).tolil()
    constants = (on_edges @ np.maximum(conditions.graph.pinned, 0)).tolist()
    return list(zip(map(tuple, rows.rows), map(tuple, rows.data), constants, strict=True))


def _residue(model: CpModel, values: list[IntVar], total: Sum, modulus: int) -> list[IntVar]:
    """A Boolean for each residue that the sum can have."""
    variables, coefficients, constant = total
    residue = model.new_int_var(0, modulus - 1, "")
    reach = sum(map(abs, coefficients)) + abs(constant) // modulus + 1
    laps = model.new_int_var(-reach, reach, "")
    terms = LinearExpr.weighted_sum([values[variable] for variable in variables], coefficients)
    model.add(terms + constant == residue + modulus * laps)
    flags = [model.new_bool_var("") for _ in range(modulus)]
    model.add_map_domain(residue, flags)
    return flags
