"""Row-shift selection: the most cyclic row shifts of H that can stand side by side in P."""

import numpy as np
from ortools.sat.python.cp_model import CpModel

from tradelift.models.arrays import Ints
from tradelift.models.cpsat.formulation import Formulation


def clashing_shifts(pairs: Ints, rows: int) -> np.ndarray:
    """For each s, whether a copy moved down by s has a pair of rows in common with H."""
    starts = np.concatenate([pairs[:, 0], pairs[:, 1]])
    gaps = (np.concatenate([pairs[:, 1], pairs[:, 0]]) - starts) % rows
    clashes = np.zeros(rows, dtype=bool)
    for gap in np.unique(gaps):
        alike = starts[gaps == gap]
        clashes[(alike[:, None] - alike) % rows] = True
    return clashes


def row_shifts_model(clashes: np.ndarray, most: int) -> Formulation[list[int]]:
    """The model; its answer is the shifts. Only their differences matter, so the first is 0."""
    model, rows = CpModel(), len(clashes)
    shifts = np.array([0, *(np.flatnonzero(~clashes[1:]) + 1)])
    used = [model.new_bool_var("") for _ in shifts]
    model.add(used[0] == 1)
    for place, shift in enumerate(shifts):
        rivals = place + 1 + np.flatnonzero(clashes[(shifts[place + 1 :] - shift) % rows])
        model.add_bool_and([~used[rival] for rival in rivals]).only_enforce_if(used[place])
    model.add(sum(used) <= most)
    model.maximize(sum(used))
    return Formulation(
        model, lambda solver: shifts[[solver.boolean_value(flag) for flag in used]].tolist(), linear=True
    )
