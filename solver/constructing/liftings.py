"""From a base on its skeleton to a code of the exact size."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from tradelift.models.arrays import Ints
from tradelift.models.matrices.protograph import Protograph
from tradelift.models.matrices.skeleton import DUAL_DIAGONAL_ROWS, Skeleton
from tradelift.models.specs.cut import Cut
from tradelift.models.specs.fields import Exponents
from tradelift.models.specs.instance import BaseSpec, Instance, LiftingSpec, Pin
from tradelift.solver.analysis.code import Code
from tradelift.solver.analysis.cuts import with_cut
from tradelift.solver.constructing.annealer import Base
from tradelift.solver.constructing.codewords import Codewords, light_codewords
from tradelift.solver.optimizing.candidate import Candidate
from tradelift.solver.optimizing.cycle_weights import CycleWeights
from tradelift.solver.optimizing.predictor import Predictor
from tradelift.solver.optimizing.table import Table
from tradelift.solver.runtime.budget import Budget

PRICES = 1.0, 2.4
"""Of a node and of an odd check in a cycle. These bases have long cycles with no odd check, which are light codewords,
and the prices of `optimize` leave them unlisted. That cost a third of the error rate at the length 640."""
QUICK_SHARE, QUICK_STAGES = 0.1, 40
"""Of the predictor's walks, and of annealing. In the waterfall such a lifting is as good as one of many seconds."""
CAREFUL_SHARE, RUNS = 0.4, 4


@dataclass(frozen=True, eq=False)
class Lifting:
    """The shifts of a table, with the skeleton that says how its code is cut."""

    skeleton: Skeleton
    table: Table
    shifts: Ints

    @cached_property
    def exponents(self) -> Exponents:
        return self.table.exponents(self.shifts, self.skeleton.lifting)

    @property
    def cut(self) -> Cut | None:
        """Unsent parity bits of an extension go with their checks."""
        skeleton = self.skeleton
        message, length = skeleton.message * skeleton.block, skeleton.columns * skeleton.block
        spans = {
            "shortened": (message - skeleton.shortened, message),
            "omitted" if skeleton.core < skeleton.rows else "punctured": (length - skeleton.unsent, length),
        }
        keys = {fate: [[first, end - 1]] for fate, (first, end) in spans.items() if first < end}
        return Cut.model_validate(keys) if keys else None

    @cached_property
    def codewords(self) -> Codewords:
        sent = self.skeleton.sent.repeat(self.skeleton.fold)
        return light_codewords(self.table.graph.base, sent, self.skeleton.lifting, self.shifts)

    def code(self) -> Code:
        mother = Code.from_exponents(self.exponents, self.skeleton.lifting, punctured=self.table.spec.base.punctured)
        return with_cut(mother, self.cut)


def table_for(skeleton: Skeleton, base: Base, generator: np.random.Generator) -> Table:
    """The base as the code has it: folded, with its rows in the order of decoding, and with the encoder's shifts held.

    These are all 0, but for the middle one of the first parity column. The other two of that column then cancel.
    """
    held = skeleton.parity.copy()
    held[skeleton.core // 2, skeleton.message] *= skeleton.core < DUAL_DIAGONAL_ROWS
    matrix = _folded(base.matrix[base.order], skeleton.parity[base.order] > 0, skeleton.fold, generator)
    cells = np.argwhere(np.kron(held[base.order], np.eye(skeleton.fold))).tolist()
    pins, punctured = [Pin(row=i, column=j, shifts=[0]) for i, j in cells], range(skeleton.punctured * skeleton.fold)
    spec = Instance(
        task="optimize",
        base=BaseSpec(matrix=matrix.tolist(), punctured=list(punctured), pins=pins),
        lifting=LiftingSpec(fixed=skeleton.lifting),
    )
    return Table.of(spec, Protograph(matrix, None, pins))


def _folded(matrix: Ints, straight: np.ndarray, fold: int, generator: np.random.Generator) -> Ints:
    """Each edge becomes a cyclic permutation, and those of a cell overlap as little as they can."""
    folded, places = np.zeros((len(matrix), fold, matrix.shape[1], fold), np.int64), np.arange(fold)
    for i, j in np.argwhere(matrix).tolist():
        for turn in [0] if straight[i, j] else np.resize(generator.permutation(fold), matrix[i, j]):
            folded[i, places, j, (places + turn) % fold] += 1
    return folded.reshape(len(matrix) * fold, -1)


def quick_lifting(
    skeleton: Skeleton, base: Base, esn0: float, generator: np.random.Generator, budget: Budget
) -> Lifting:
    """Annealed against the cycles that matter at this Es/N0 in dB."""
    table = table_for(skeleton, base, generator)
    annealer = CycleWeights(table, 10 ** (esn0 / 10), QUICK_SHARE, PRICES).annealer({})
    return Lifting(skeleton, table, annealer.cool(generator, budget, stages=QUICK_STAGES))


def careful_lifting(first: Lifting, esn0: float, generator: np.random.Generator, budget: Budget) -> Lifting | None:
    """Other shifts on its table: the best of a few runs, by the predictor of `optimize`. None if no shift is free."""
    if not (table := first.table).variables:
        return None
    predictor = Predictor(table, budget, CycleWeights(table, 10 ** (esn0 / 10), CAREFUL_SHARE, PRICES))
    found = [predictor.reference]
    for left in range(RUNS if predictor.weighs_sets else 1, 0, -1):
        if budget.running():
            run = budget.part(0.9 / left)
            shifts = predictor.annealer.cool(generator, run.part(0.4 if predictor.weighs_sets else 1))
            found.append(predictor.refine(shifts, generator, run) if predictor.weighs_sets else shifts)
    return Lifting(first.skeleton, table, min(found, key=lambda shifts: predictor.value(Candidate(table, shifts))))
