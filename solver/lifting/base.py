"""Builds the base matrix that an instance describes: H → P → W."""

from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse

from tradelift.models import limits
from tradelift.models.arrays import Sparse
from tradelift.models.designs.trades import matrix_of
from tradelift.models.errors import InputError, WrongCode
from tradelift.models.matrices.packing import place_copies
from tradelift.models.matrices.protograph import Protograph
from tradelift.models.results.lifting import SolveResult
from tradelift.models.specs.fields import Moves
from tradelift.models.specs.instance import BaseSpec, Instance
from tradelift.solver.runtime.budget import Budget
from tradelift.solver.verification.code import verify_packing

SPLIT_EFFORT = 0.5


@dataclass(frozen=True)
class Base:
    """The protograph, and how its copies of H were placed."""

    graph: Protograph
    moves: Moves | None = None
    most_copies: int | None = None
    cut_short: bool = False
    """Time ran out while it was built, so this is not yet the base that the instance means."""


def build_base(spec: Instance, budget: Budget, earlier: SolveResult | None = None) -> Base:
    """The same instance always gives the same base, unless time runs out. An earlier result's choices are reused."""
    if spec.base.matrix is not None:
        base = Base(Protograph(np.array(spec.base.matrix, dtype=np.int64), None, spec.base.pins))
    else:
        base = _from_design(matrix_of(spec).h, spec.base, budget, earlier)
    if not base.cut_short and not set(spec.base.punctured) < set(range(columns := base.graph.base.shape[1])):
        raise InputError(
            f"base.punctured: expected some of the columns 0 to {columns - 1}, not all; got {spec.base.punctured}"
        )
    if spec.requirements():
        base = replace(base, graph=replace(base.graph, punctured=spec.base.punctured))
    return base


def _from_design(h: Sparse, spec: BaseSpec, budget: Budget, earlier: SolveResult | None) -> Base:
    limits.require_base(h.shape, h.nnz)
    if spec.column_weight is not None and spec.column_weight < (ones := h.sum(axis=0).max()):
        raise InputError(f"base.column_weight: a column of H has {ones} ones, more than {spec.column_weight}")
    moves, most, cut_short = _moves(h, spec, budget, earlier)
    if spec.column_weight is None:
        first = h * (spec.cell_weight or 1)
    elif earlier is None:
        first, late = _split_weights(h, moves, spec.column_weight, budget)
        cut_short |= late
    else:
        first = _earlier_weights(h, spec.column_weight, earlier)
    width = h.shape[1] * len(moves)
    limits.require_base((h.shape[0], width), int(first.sum()) * len(moves))
    pins = [pin for pin in spec.pins if not cut_short or pin.column < width]
    tied = moves if spec.tie and len(moves) > 1 else None
    return Base(Protograph(place_copies(first, moves).toarray(), tied, pins), moves, most, cut_short)


def _moves(h: Sparse, spec: BaseSpec, budget: Budget, earlier: SolveResult | None) -> tuple[Moves, int | None, bool]:
    """P, how many copies might fit if the most are asked for, and whether time ran out."""
    if spec.moves is not None:
        try:
            verify_packing(h, spec.moves)
        except WrongCode as error:
            raise InputError(f"base.moves: this is no P: {error}") from None
        return spec.moves, None, earlier is not None and earlier.base_cut_short
    if earlier is None:
        from tradelift.solver.designs.pack import enough_copies

        open_ended = spec.copies == "max" and spec.placement == "permutation"
        packing, cut_short = enough_copies(h, spec, budget.part(0.5 if open_ended else 1.0))
        moves, most = packing.moves, packing.most if spec.copies == "max" else None
    else:
        moves, most, cut_short = earlier.moves or [], earlier.most_copies, earlier.base_cut_short
        if not cut_short and spec.copies not in ("max", len(moves)):
            raise WrongCode(f"it has {len(moves)} copies, not {spec.copies}")
    verify_packing(h, moves)
    return moves, most, cut_short


def _split_weights(h: Sparse, moves: Moves, column_weight: int, budget: Budget) -> tuple[Sparse, bool]:
    from tradelift.models.cpsat.weights import even_split, weights_model
    from tradelift.solver.runtime.cpsat import run_cpsat

    start, stage = even_split(h, column_weight), budget.part(0.7)
    if (start.max(axis=0) == 1).all() or h.nnz == h.shape[1] or (h.nnz > 200 and np.ptp(start.sum(axis=1)) <= 1):
        return sparse.csr_array(start), False
    outcome = run_cpsat(weights_model(start, moves), stage.running, effort=SPLIT_EFFORT)
    return sparse.csr_array(start if outcome.answer is None else outcome.answer), stage.over and not outcome.proved


def _earlier_weights(h: Sparse, column_weight: int, earlier: SolveResult) -> Sparse:
    rows = [row[: h.shape[1]] for row in earlier.base]
    if [[min(weight, 1) for weight in row] for row in rows] != h.toarray().tolist() or (
        np.sum(rows, 0) != column_weight
    ).any():
        raise WrongCode("its base matrix is not that of its spec")
    return sparse.csr_array(np.array(rows))
