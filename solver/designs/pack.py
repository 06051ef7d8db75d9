"""`pack`: the most copies of H that fit side by side in P.

One copy always does: a 4-cycle in H would be two blocks with three points in common, and designs are super-simple.
"""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from itertools import count

import numpy as np

from tradelift.models import limits
from tradelift.models.arrays import Ints, Sparse
from tradelift.models.designs.trades import matrix_of
from tradelift.models.errors import InputError
from tradelift.models.matrices.packing import most_copies, moves_from_orders, shift_moves
from tradelift.models.matrices.stacking import Stacking
from tradelift.models.results.designs import PackResult
from tradelift.models.specs.fields import Moves
from tradelift.models.specs.instance import BaseSpec, Instance
from tradelift.models.specs.settings import Settings
from tradelift.solver.engines.attempt import Wanted
from tradelift.solver.runtime.budget import Budget, supervise
from tradelift.solver.runtime.compiling import ensure_compiled
from tradelift.solver.tasks.stored import check_previous
from tradelift.solver.verification.code import verify_packing

CPSAT_CLAUSES = 150_000
PATIENCE = 200_000
"""When P is only a step towards a code, the search ends once 2**rounds × rows × copies passes this."""


@dataclass(frozen=True)
class Packing:
    """Copies that fit, and how many might."""

    moves: Moves
    most: int


def pack(
    spec: Instance,
    settings: Settings | None = None,
    *,
    previous: PackResult | None = None,
    on_progress: Callable[[PackResult], None] | None = None,
) -> PackResult:
    """The most copies under `spec.base.placement`, whatever `spec.base.copies` is. It continues from `previous`."""
    settings = settings or Settings()
    budget, h = Budget(settings.time_limit), matrix_of(spec).h
    limits.require_base(h.shape, h.nnz)
    check_previous(spec, previous)
    start = None if previous is None else Packing(previous.moves, previous.upper_bound)

    def result(packing: Packing) -> PackResult:
        copies, placement = len(packing.moves), spec.base.placement
        status, reason = "optimal", f"no more than {copies} fit by {placement}"
        if copies < packing.most:
            status, reason = "feasible", f"{copies} fit by {placement}, and up to {packing.most} may"
        return PackResult.model_construct(
            status=status,
            reason=reason,
            spec=spec,
            settings=settings,
            copies=copies,
            upper_bound=packing.most,
            counting_bound=most_copies(h),
            shifts=[move[0] for move in packing.moves] if placement == "shift" else None,
            moves=packing.moves,
            matrix=None,
        ).after(budget.elapsed)

    results = map(result, packings(Stacking(h, 1), spec.base.placement, settings, budget, start=start))
    return supervise(budget, results, lambda found: with_matrix(found).after(budget.elapsed), on_progress)


def with_matrix(result: PackResult) -> PackResult:
    """Verify the copies and add P, which a result in progress lacks."""
    matrix = verify_packing(matrix_of(result.spec).h, result.moves).toarray().tolist()
    return result.model_copy(update={"matrix": matrix})


def enough_copies(h: Sparse, spec: BaseSpec, budget: Budget) -> tuple[Packing, bool]:
    """The P of a base matrix, and whether time ran out first. Seed and effort are fixed, so it is always the same."""
    wanted = math.inf if spec.copies == "max" else spec.copies
    rounds = max(2, math.log2(PATIENCE / h.shape[0] / min(wanted, most_copies(h) or 1)))
    apart = spec.tie and ((spec.cell_weight or 1) > 1 or (spec.column_weight or 0) > int(h.sum(axis=0).min()))
    for packing in packings(Stacking(h, 1, apart=apart), spec.placement, Settings(workers=1), budget, rounds):
        if len(packing.moves) >= wanted or packing.most < wanted < math.inf:
            break
    cut_short = budget.over and len(packing.moves) < min(wanted, packing.most)
    if spec.copies == "max" or cut_short:
        return packing, cut_short
    if len(packing.moves) < spec.copies:
        untie = " when tied; try tie = false" if apart else ""
        hint = '; try placement = "permutation"' if spec.placement == "shift" else untie
        cause = f"at most {packing.most} fit" if packing.most < wanted else f"the search found {len(packing.moves)}"
        raise InputError(f"base.copies: {spec.copies} copies were asked for, but by {spec.placement} {cause}{hint}")
    return Packing(packing.moves[: spec.copies], packing.most), False


def packings(
    one: Stacking,
    placement: str,
    settings: Settings,
    budget: Budget,
    rounds: float = math.inf,
    start: Packing | None = None,
) -> Iterator[Packing]:
    """Ever better packings and bounds, from `start` or one copy. Where H uses no pair of rows, any shift is a copy."""
    most = most_copies(one.matrix)
    if most is None and placement == "permutation":
        raise InputError('base.placement: no column of H has two ones, so any number of copies fit; use "shift"')
    if most is None or placement == "shift" or one.apart:
        most = min(most or one.rows, one.rows)
    best = start or Packing(shift_moves(one.rows, [0]), most)
    yield best
    if best.most > len(best.moves):
        shifted = _by_shifts(one, min(best.most, one.rows), settings, budget, rounds if placement == "shift" else 1)
        best = Packing(max(shifted.moves, best.moves, key=len), shifted.most if placement == "shift" else best.most)
        yield best
    if placement == "permutation":
        yield from _by_permutations(one, best, settings, budget, rounds)


def _by_shifts(one: Stacking, most: int, settings: Settings, budget: Budget, effort: float) -> Packing:
    from tradelift.models.cpsat.row_shifts import clashing_shifts, row_shifts_model
    from tradelift.solver.runtime.cpsat import run_cpsat

    rows = one.rows
    model = row_shifts_model(clashing_shifts(one.pairs, rows), most)
    workers = settings.workers if effort == math.inf else 1
    outcome = run_cpsat(model, budget.running, seed=settings.seed, workers=workers, effort=effort)
    if outcome.answer is None:
        return Packing(shift_moves(rows, [0]), most)
    return Packing(shift_moves(rows, outcome.answer), min(most, math.floor(outcome.bound + 1e-6)))


def _by_permutations(
    one: Stacking, best: Packing, settings: Settings, budget: Budget, rounds: float
) -> Iterator[Packing]:
    generator = np.random.default_rng(settings.seed)
    room = limits.MATRIX_ONES // (one.rows * one.matrix.shape[1])
    for level in count():
        if len(best.moves) >= min(best.most, room) or level >= rounds or budget.over:
            return
        if settings.engine == "cpsat" or (settings.engine == "auto" and (level == 0 or level > 4)):
            while len(best.moves) < best.most and (better := _one_more(one, best, settings, budget, level)):
                best = better
                yield best
        if settings.engine == "cpsat" or len(best.moves) == best.most or not ensure_compiled("orders", budget.running):
            continue
        leap = 1
        while len(best.moves) < min(best.most, room):
            copies = min(len(best.moves) + leap, best.most, room)
            orders = _anneal(one, copies, min(best.most, room), generator, 20 * 2 ** min(level, 12), budget.running)
            if orders is not None:
                best, leap = Packing(moves_from_orders(orders), best.most), 2 * leap
                yield best
            elif leap == 1:
                break
            else:
                leap = 1


def _one_more(one: Stacking, best: Packing, settings: Settings, budget: Budget, level: int) -> Packing | None:
    """Let CP-SAT add a copy or prove that none can be added."""
    from tradelift.models.cpsat.orders import orders_model, orders_size
    from tradelift.solver.runtime.cpsat import run_cpsat

    stacking = replace(one, copies=len(best.moves) + 1)
    if settings.engine == "cpsat":
        limits.require(orders_size(stacking), 20 * CPSAT_CLAUSES, "clauses of the model for cpsat")
    elif orders_size(stacking) > CPSAT_CLAUSES * (1 if level > 10 else 0.05):
        return None
    outcome = run_cpsat(orders_model(stacking), budget.running, seed=settings.seed + level, effort=0.1 * 1.3**level)
    if outcome.answer is not None:
        return Packing(moves_from_orders(outcome.answer), best.most)
    return Packing(best.moves, len(best.moves)) if outcome.proved else None


def _anneal(
    one: Stacking, least: int, most: int, generator: np.random.Generator, sweeps: int, wanted: Wanted
) -> Ints | None:
    """Try free orders, then rotations whose order divides this number of copies or one of the next."""
    from tradelift.solver.engines.orders import anneal_orders, anneal_under_rotation

    orders = anneal_orders(replace(one, copies=least), generator, sweeps, wanted)
    for copies in range(least, min(least + 3, most + 1)):
        for order in range(min(copies, one.rows), 1, -1):
            if orders is None and copies % order == 0 and wanted():
                orders = anneal_under_rotation(replace(one, copies=copies), order, generator, sweeps, wanted)
    return orders
