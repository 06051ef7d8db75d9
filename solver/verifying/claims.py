"""What a result claims: its base, and for `solve` the N that it excludes."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterable
from itertools import groupby

import numpy as np

from tradelift.models.designs.trades import matrix_of
from tradelift.models.results.lifting import SolveResult
from tradelift.models.results.optimizing import OptimizeResult
from tradelift.models.results.verification import Runs
from tradelift.models.specs.instance import Instance
from tradelift.solver.analysis.verify import WrongCode, verify_packing
from tradelift.solver.checker.problem import Problem

SHOWN_RUNS = 12


def _require(holds: object, otherwise: str) -> None:
    if not holds:
        raise WrongCode(otherwise)


def check_base(result: SolveResult | OptimizeResult) -> list[str]:
    """The base must be one that the spec describes. Returns the choices that the spec left to the result."""
    asked, moves, other = result.spec.base, result.moves or [], "its base matrix is not that of its spec"
    if asked.matrix is not None:
        _require(result.base == asked.matrix and result.moves is None, other)
        return []
    h = matrix_of(result.spec).h
    verify_packing(h, moves)
    (height, width), choices = h.shape, []
    if asked.moves is not None:
        _require(moves == asked.moves, "its copies are not those of base.moves")
    else:
        cut_short = isinstance(result, SolveResult) and result.base_cut_short
        _require(cut_short or asked.copies in ("max", len(moves)), f"it has {len(moves)} copies, not {asked.copies}")
        shifted = all(move == [(move[0] + row) % height for row in range(height)] for move in moves)
        _require(shifted or asked.placement != "shift", "its copies are not placed by shifts")
        choices += ["number of copies"] * (asked.copies == "max") + ["placement of the copies"] * (len(moves) > 1)
    _require([len(row) for row in result.base] == [width * len(moves)] * height, other)
    first = [row[:width] for row in result.base]
    for copy, move in enumerate(moves):
        _require([result.base[row][copy * width : (copy + 1) * width] for row in move] == first, other)
    if asked.column_weight is None:
        _require(first == (h * (asked.cell_weight or 1)).toarray().tolist(), other)
        return choices
    _require([[min(weight, 1) for weight in row] for row in first] == h.toarray().tolist(), other)
    _require({sum(column) for column in zip(*first, strict=True)} == {asked.column_weight}, other)
    return [*choices, "split of the column weight"]


def ties_of(result: SolveResult) -> list[list[int]] | None:
    """The moves of the copies, if there are several and they share their shifts."""
    return result.moves if result.spec.base.tie and len(result.moves or []) > 1 else None


def problem_of(result: SolveResult) -> Problem:
    """The question that the result's certificate must answer."""
    pins = [(pin.row, pin.column, pin.shifts) for pin in result.base_spec().pins]
    return Problem(result.spec.girth, result.base, ties_of(result), pins)


def excluded_by(result: SolveResult) -> list[int]:
    """Every allowed N that the status, the lower bound or a verdict says has no code. They must agree."""
    allowed, fixed, lifting = result.spec.lifting.allowed(), result.spec.lifting.fixed, result.lifting
    has_code = result.status in ("optimal", "feasible")
    _require(has_code == (lifting is not None) == (result.exponents is not None), f"it is not {result.status}")
    _require(has_code or (result.girth, result.code) == (None, None), "it describes a code that it does not hold")
    if lifting is not None:
        _require(lifting in allowed and fixed in (None, lifting), f"its spec does not allow N = {lifting}")
    if result.status == "optimal":
        _require(result.lower_bound == lifting, f"it is called optimal, but its lower bound is {result.lower_bound}")

    excluded, undecided = np.zeros((2, len(allowed)), bool)
    excluded[: len(allowed) if result.lower_bound is None else bisect_left(allowed, result.lower_bound)] = True
    if result.status == "infeasible":
        excluded[slice(None) if fixed is None else bisect_left(allowed, fixed)] = True
    if result.inevitable_cycle is not None:
        excluded[:] = True
    for verdict in result.verdicts:
        span = slice(bisect_left(allowed, verdict.first), bisect_right(allowed, verdict.last))
        (excluded if verdict.verdict in ("bound", "solver") else undecided)[span] = True
        if verdict.verdict == "found":
            _require(verdict.first == verdict.last == lifting, f"a verdict has its code at N = {verdict.first}")
    if lifting is not None:
        _require(not excluded[bisect_left(allowed, lifting)], f"it excludes N = {lifting}, where it has a code")
    if len(both := np.flatnonzero(excluded & undecided)):
        raise WrongCode(f"it excludes N = {allowed[int(both[0])]}, which its verdicts leave open")
    if result.base_cut_short and (excluded.any() or result.status in ("optimal", "infeasible")):
        raise WrongCode("its base was cut short, so it can prove nothing")
    return [allowed[place] for place in np.flatnonzero(excluded).tolist()]


def runs_of(liftings: Iterable[int], spec: Instance) -> Runs:
    """These allowed N, as runs with no other allowed N within."""
    allowed = spec.lifting.allowed()
    groups = groupby(enumerate(sorted(liftings)), lambda pair: bisect_left(allowed, pair[1]) - pair[0])
    return [(run[0][1], run[-1][1]) for run in (list(group) for _, group in groups)]


def in_words(runs: Runs) -> str:
    """Such as "N = 1–12, 14"."""
    words = [str(first) if first == last else f"{first}–{last}" for first, last in runs[:SHOWN_RUNS]]
    return f"N = {', '.join(words)}" + f" and more, up to {runs[-1][1]}" * (len(runs) > SHOWN_RUNS)
