"""Builds the base matrix that an instance describes: H → P → W."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from tradelift.models import limits
from tradelift.models.arrays import Sparse
from tradelift.models.designs.trades import matrix_of
from tradelift.models.errors import InputError
from tradelift.models.matrices.packing import place_copies
from tradelift.models.matrices.protograph import Protograph
from tradelift.models.specs.fields import Moves
from tradelift.models.specs.instance import BaseSpec, Instance
from tradelift.solver.analysis.verify import verify_packing
from tradelift.solver.designs.pack import enough_copies
from tradelift.solver.runtime.budget import Budget


@dataclass(frozen=True)
class Base:
    """The protograph, and how its copies of H were placed."""

    graph: Protograph
    moves: Moves | None = None
    caveat: str = ""


def build_base(spec: Instance, budget: Budget, moves: Moves | None = None) -> Base:
    """The same instance always gives the same base, unless time runs out. `moves` reuses an earlier P."""
    if spec.base.matrix is not None:
        return Base(Protograph(np.array(spec.base.matrix, dtype=np.int64), None, spec.base.pins))
    h, caveat = matrix_of(spec).h, ""
    limits.require_base(h.shape, h.nnz)
    if moves is None:
        packing = enough_copies(h, spec.base, budget.part(0.5) if spec.base.copies == "max" else budget)
        moves = packing.moves
        if spec.base.copies == "max" and len(moves) < packing.most:
            caveat = f"; the base has {len(moves)} copies, and up to {packing.most} may fit"
    verify_packing(h, moves)
    first = _first_weights(h, moves, spec.base)
    limits.require_base((h.shape[0], h.shape[1] * len(moves)), int(first.sum()) * len(moves))
    tied = moves if spec.base.tie and len(moves) > 1 else None
    return Base(Protograph(place_copies(first, moves).toarray(), tied, spec.base.pins), moves, caveat)


def _first_weights(h: Sparse, moves: Moves, spec: BaseSpec) -> Sparse:
    if spec.column_weight is None:
        return h * (spec.cell_weight or 1)
    most = int(h.sum(axis=0).max())
    if spec.column_weight < most:
        raise InputError(
            f"base.column_weight: a column of H has {most} ones, more than the weight {spec.column_weight}"
        )

    from tradelift.models.cpsat.weights import even_split, weights_model
    from tradelift.solver.runtime.cpsat import run_cpsat

    start = even_split(h, spec.column_weight)
    outcome = run_cpsat(weights_model(start, moves), lambda: True, effort=2.0)
    return sparse.csr_array(start if outcome.answer is None else outcome.answer)
