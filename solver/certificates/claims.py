"""What a result of `solve` claims, and so what its certificate must prove."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterable
from itertools import groupby

import numpy as np

from tradelift.models.errors import WrongCode
from tradelift.models.results.lifting import SolveResult
from tradelift.models.results.verification import Runs
from tradelift.models.specs.instance import Instance
from tradelift.solver.certificates.checker.problem import Problem, Rejected
from tradelift.solver.verification.code import require

SHOWN_RUNS = 12


def problem_of(result: SolveResult) -> Problem:
    """What the result's certificate must be about."""
    pins = [(pin.row, pin.column, pin.shifts) for pin in result.base_spec().pins]
    try:
        return Problem(result.spec.girth, result.base, result.ties(), pins)
    except Rejected as error:
        raise WrongCode(str(error)) from None


def excluded_by(result: SolveResult) -> list[int]:
    """Every allowed N that the status, the lower bound or a verdict says has no code. They must agree."""
    allowed, fixed, lifting = result.spec.lifting.allowed(), result.spec.lifting.fixed, result.lifting
    has_code = result.status in ("optimal", "feasible")
    require(has_code == (lifting is not None) == (result.exponents is not None), f"it is not {result.status}")
    require(has_code or (result.girth, result.code) == (None, None), "it describes a code that it does not hold")
    if lifting is not None:
        require(lifting in allowed and fixed in (None, lifting), f"its spec does not allow N = {lifting}")
    if result.status == "optimal":
        require(result.lower_bound == lifting, f"it is called optimal, but its lower bound is {result.lower_bound}")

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
            require(verdict.first == verdict.last == lifting, f"a verdict has its code at N = {verdict.first}")
    if lifting is not None:
        require(not excluded[bisect_left(allowed, lifting)], f"it excludes N = {lifting}, where it has a code")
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
    more = f" and more, up to {runs[-1][1]}" if len(runs) > SHOWN_RUNS else ""
    return f"N = {', '.join(words)}{more}"
