"""Splits a column weight over the ones of each column of H, so that the rows of the base matrix are even.

Evenness is the sum of the squared row weights. Among equally even splits, cells are kept as light as possible, and
then the heavier cell goes to the lower row.
"""

from collections import defaultdict

import numpy as np
from ortools.sat.python.cp_model import CpModel, CpSolver, IntVar, LinearExpr
from scipy import sparse

from tradelift.models.arrays import Ints, Sparse, row_lists
from tradelift.models.cpsat.formulation import Formulation
from tradelift.models.specs.fields import Moves


def even_split(h: Sparse, column_weight: int) -> Ints:
    """A split to start from: each column in near-equal parts, the heavier going to the rows that are lightest."""
    weights = h.toarray() * (column_weight // h.sum(axis=0))
    totals = weights.sum(axis=1)
    for column, rows in enumerate(row_lists(h.T)):
        lightest = sorted(rows, key=lambda row: totals[row])[: column_weight % len(rows)]
        weights[lightest, column] += 1
        totals[lightest] += 1
    return np.asarray(weights)


def weights_model(start: Ints, moves: Moves) -> Formulation[Ints]:
    """The model; its answer is W₁, the weights of the first copy."""
    model, h, column_weight = CpModel(), sparse.csr_array(start), int(start[:, 0].sum())
    cells: dict[tuple[int, int], IntVar] = {}
    in_row = defaultdict(list)
    heaviness, lowness = [], []
    for column, rows in enumerate(row_lists(h.T)):
        most = column_weight - len(rows) + 1
        for place, row in enumerate(reversed(rows)):
            cell = cells[row, column] = model.new_int_var(1, most, "")
            model.add_hint(cell, int(start[row, column]))
            heaviness.append(_square(model, cell, 1, most))
            lowness.append(place * cell)
            for move in moves:
                in_row[move[row]].append((cell, most))
        model.add(sum(cells[row, column] for row in rows) == column_weight)
    unevenness = [
        _square(model, LinearExpr.sum([cell for cell, _ in row]), len(row), sum(most for _, most in row))
        for row in in_row.values()
    ]
    scale = h.shape[1] * column_weight**2 + 1
    model.minimize((sum(unevenness) * scale + sum(heaviness)) * scale + sum(lowness))

    def read(solver: CpSolver) -> Ints:
        weights = np.zeros(h.shape, np.int64)
        for place, cell in cells.items():
            weights[place] = solver.value(cell)
        return weights

    return Formulation(model, read, linear=True)


def _square(model: CpModel, value: LinearExpr, least: int, most: int) -> IntVar:
    """A variable that minimisation brings down to value², held up by the chords between whole numbers."""
    square = model.new_int_var(least**2, most**2, "")
    for point in range(least, most):
        model.add(square >= (2 * point + 1) * value - point * (point + 1))
    return square
