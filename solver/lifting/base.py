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
from tradelift.models.results.lifting import SolveResult
from tradelift.models.specs.fields import Moves
from tradelift.models.specs.instance import BaseSpec, Instance
from tradelift.solver.analysis.verify import WrongCode, verify_packing
from tradelift.solver.designs.pack import enough_copies
from tradelift.solver.runtime.budget import Budget


@dataclass(frozen=True)
class Base:
    """The protograph, and how its copies of H were placed."""

    graph: Protograph
    moves: Moves | None = None
    most_copies: int | None = None
    cut_short: bool = False
    """Time ran out while packing, so this is not yet the base that the instance means."""


def build_base(spec: Instance, budget: Budget, earlier: SolveResult | None = None) -> Base:
    """The same instance always gives the same base, unless time runs out. An earlier result's P is reused."""
    if spec.base.matrix is not None:
        return Base(Protograph(np.array(spec.base.matrix, dtype=np.int64), None, spec.base.pins))
    h = matrix_of(spec).h
    limits.require_base(h.shape, h.nnz)
    if earlier is None:
        open_ended = spec.base.copies == "max" and spec.base.placement == "permutation"
        packing, cut_short = enough_copies(h, spec.base, budget.part(0.5 if open_ended else 1.0))
        moves, most = packing.moves, packing.most if spec.base.copies == "max" else None
    else:
        moves, most, cut_short = earlier.moves or [], earlier.most_copies, earlier.base_cut_short
        if not cut_short and spec.base.copies not in ("max", len(moves)):
            raise WrongCode(f"it has {len(moves)} copies, not {spec.base.copies}")
    verify_packing(h, moves)
    first = _first_weights(h, moves, spec.base)
    limits.require_base((h.shape[0], h.shape[1] * len(moves)), int(first.sum()) * len(moves))
    tied = moves if spec.base.tie and len(moves) > 1 else None
    pins = [pin for pin in spec.base.pins if not cut_short or pin.column < h.shape[1] * len(moves)]
    return Base(Protograph(place_copies(first, moves).toarray(), tied, pins), moves, most, cut_short)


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
