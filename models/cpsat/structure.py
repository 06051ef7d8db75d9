"""The structural rules of a base that `construct` builds. Any solution is a start for its annealing."""

import numpy as np
from ortools.sat.python.cp_model import CpModel, CpSolver, IntVar, LinearExpr

from tradelift.models.arrays import Ints
from tradelift.models.cpsat.formulation import Formulation
from tradelift.models.matrices.skeleton import Skeleton, Weights

Cells = dict[tuple[int, int], IntVar]


def structure_model(skeleton: Skeleton, weights: Weights) -> Formulation[Ints]:
    """The model; its answer is the base."""
    model, (least, most) = CpModel(), skeleton.ranges(weights.cell)
    cells = {(i, j): model.new_int_var(int(least[i, j]), int(most[i, j]), "") for i, j in np.argwhere(most).tolist()}
    _limit_weights(model, cells, skeleton, weights)
    _recover_unsent_columns(model, cells, skeleton)
    if weights.beyond_core:
        _spread_over_the_core(model, cells, skeleton, weights)
    even = _even_base(skeleton, weights, least, most)
    for place, cell in cells.items():
        model.add_hint(cell, int(even[place]))

    def read(solver: CpSolver) -> Ints:
        base = np.zeros_like(least)
        base[most > 0] = [solver.value(cell) for cell in cells.values()]
        return base

    return Formulation(model, read, linear=True, presolve=False)


def _total(cells: Cells, rows: range, columns: range | list[int]) -> LinearExpr:
    return LinearExpr.sum([cells[i, j] for i in rows for j in columns if (i, j) in cells])


def _limit_weights(model: CpModel, cells: Cells, skeleton: Skeleton, weights: Weights) -> None:
    rows, columns = range(skeleton.rows), range(skeleton.columns)
    for j in columns:
        model.add_linear_constraint(_total(cells, rows, [j]), weights.least * (j < skeleton.message), weights.column)
    for j in range(skeleton.message):
        model.add(_total(cells, range(skeleton.core), [j]) >= weights.least_in_core)
    for i in rows:
        model.add_linear_constraint(_total(cells, rows[i : i + 1], columns), 2, weights.row)
    model.add(_total(cells, rows, columns) <= weights.edges)
    model.add(LinearExpr.weighted_sum([*cells.values()], [int(skeleton.bits[j]) for _, j in cells]) <= weights.ones)


def _spread_over_the_core(model: CpModel, cells: Cells, skeleton: Skeleton, weights: Weights) -> None:
    """Each message column meets three core rows, or else has its edges in the extension."""
    for j in range(skeleton.message):
        met = {i: model.new_bool_var("") for i in range(skeleton.core) if (i, j) in cells}
        for i, meets in met.items():
            model.add(cells[i, j] >= meets)
        model.add(LinearExpr.sum([*met.values()]) >= 3).only_enforce_if(spreads := model.new_bool_var(""))
        extension = _total(cells, range(skeleton.core, skeleton.rows), [j])
        model.add(extension >= weights.beyond_core).only_enforce_if(~spreads)


def _recover_unsent_columns(model: CpModel, cells: Cells, skeleton: Skeleton) -> None:
    """Peeling finds them from left to right: each has a row with one edge to it, and none to those after it."""
    unsent = np.flatnonzero(skeleton.sent < 1).tolist()
    for place, j in enumerate(unsent):
        rows = {i: model.new_bool_var("") for i in range(skeleton.rows) if (i, j) in cells}
        for i, recovers in rows.items():
            model.add(cells[i, j] == 1).only_enforce_if(recovers)
            model.add(_total(cells, range(i, i + 1), unsent[place + 1 :]) == 0).only_enforce_if(recovers)
        model.add_bool_or(rows.values())


def _even_base(skeleton: Skeleton, weights: Weights, least: Ints, most: Ints) -> Ints:
    """A hint: each message column is filled up in the rows that are lightest."""
    base, totals = least.copy(), least.sum(axis=1)
    in_core = max(weights.least_in_core, 3 if weights.beyond_core else 0)
    for j in range(skeleton.message):
        for rows, weight in ((skeleton.core, in_core), (skeleton.rows, weights.least)):
            for _ in range(weight - base[:rows, j].sum()):
                if len(open_rows := np.flatnonzero(base[:rows, j] < most[:rows, j])):
                    i = open_rows[np.lexsort((totals[open_rows], base[open_rows, j]))[0]]
                    base[i, j] += 1
                    totals[i] += 1
    return base
