"""`optimize`."""

import math
from collections.abc import Callable, Iterator
from contextlib import suppress
from typing import TYPE_CHECKING, Any

from tradelift.models.errors import InputError
from tradelift.models.results.optimizing import Before, OptimizeResult
from tradelift.models.specs.instance import Instance, KnownCode
from tradelift.models.specs.settings import Settings
from tradelift.solver.analysis.code import RANK_SECONDS, RANK_SECONDS_AFTER_CTRL_C, Code, with_size
from tradelift.solver.lifting.base import build_base
from tradelift.solver.lifting.solve import POLL_SECONDS
from tradelift.solver.optimizing.candidate import Candidate
from tradelift.solver.optimizing.engines import solved
from tradelift.solver.optimizing.ranks import GivenRanks
from tradelift.solver.optimizing.table import Table
from tradelift.solver.runtime.budget import Background, Budget, supervise
from tradelift.solver.runtime.compiling import ensure_compiled

if TYPE_CHECKING:
    from tradelift.solver.optimizing.optimizer import Optimizer

SECONDS = 60.0
"""The time limit, unless the settings give one."""
FIRST_CODE = 0.1
"""The share of the time in which `solve` looks for a first code, where annealing may do without one."""
GIVEN_RANKS = 0.2
"""The ranks of the given code are kept only if they take at most this share, since new codes take as long."""
RANKS_UNKNOWN = "the dimension and the parity part may have changed; keeping them needs more time"


def optimize(
    spec: Instance,
    settings: Settings | None = None,
    *,
    start: Code | None = None,
    previous: OptimizeResult | None = None,
    on_progress: Callable[[OptimizeResult], None] | None = None,
) -> OptimizeResult:
    """The best code found at the N of the instance, by the objective of `spec.optimize`, in a minute by default.

    `start`, or else `spec.code`, is the code to improve on. The code of `previous` takes part as one more candidate.
    """
    settings = settings or Settings()
    settings = settings.model_copy(update={"time_limit": settings.time_limit or SECONDS})
    spec = _with_start(spec, start)
    budget, tables = Budget(settings.time_limit), list[Table]()

    def sized(result: OptimizeResult, seconds: float) -> OptimizeResult:
        return _with_sizes(result.after(budget.elapsed), tables[0], Budget.apart(seconds))

    results = _results(spec, settings, previous, budget, tables)
    return supervise(
        budget,
        results,
        lambda result: sized(result, RANK_SECONDS),
        on_progress,
        lambda result: sized(result, RANK_SECONDS_AFTER_CTRL_C),
    )


def _with_start(spec: Instance, start: Code | None) -> Instance:
    keys: dict[str, Any] = dict(spec) | {"optimize": spec.goal()}
    if start is not None:
        start = start.with_blocks()
        if start.exponents is None or start.lifting is None:
            raise InputError("the code to start from has no circulant blocks")
        keys["code"] = KnownCode(lifting=start.lifting, exponents=start.exponents, punctured=start.punctured_blocks())
    if (start is not None and len(start.repeated)) or (keys["code"] and keys["code"].cut):
        raise InputError("the code to start from is cut to a length; optimize its mother code, and cut the result")
    if (code := keys["code"]) and spec.base.matrix not in (None, [list(map(len, row)) for row in code.exponents]):
        raise InputError("the code to start from is not on the base matrix of the instance")
    return Instance.model_validate(keys)


def _results(
    spec: Instance, settings: Settings, previous: OptimizeResult | None, budget: Budget, tables: list[Table]
) -> Iterator[OptimizeResult]:
    spec.optimized_liftings()
    base = build_base(spec, budget.part(0.5))
    if base.cut_short:
        raise InputError("time ran out while the base was built from the design; allow more, or give base.moves")
    tables.append(table := Table.of(spec, base.graph))
    keys: dict[str, Any] = {"spec": spec, "settings": settings, "objective": spec.goal().objective}
    keys |= {"lifting": table.moduli[-1], "base": base.graph.base.tolist(), "moves": base.moves}
    empty = OptimizeResult.model_validate(
        keys | {"status": "unknown", "reason": "no code that meets the spec was found"}
    )
    if (heaviest := int(base.graph.base.max())) > table.moduli[0]:
        yield _refuted(empty, f"a cell needs {heaviest} different shifts, and N is {table.moduli[0]}")
        return
    given = None if table.given is None else Candidate(table, table.given)
    first = given if given is not None and given.meets_spec(budget.running) else None
    yield _before_the_search(empty, first, "was given")
    if first is None and (answer := solved(table, table.spec.girth, settings, _for_a_first_code(table, budget))):
        if answer.status == "infeasible" and table.least_girth == table.spec.girth:
            yield _refuted(empty, answer.reason)
            return
        if answer.exponents and (found := Candidate(table, table.on_edges(answer.exponents))).meets_spec(lambda: True):
            warnings = [RANKS_UNKNOWN] if given is not None and spec.goal().keep_ranks else []
            yield _before_the_search(empty.model_copy(update={"warnings": warnings}), first := found, "`solve` found")
    if not (ensure_compiled("decoder", budget.running) and ensure_compiled("optimizing", budget.running)):
        return
    search = _search(table, settings, budget)
    with suppress(TimeoutError):
        if given is not None:
            empty = _with_before(empty, given, first is given, search)
        if first is not None and first is not given:
            search.best_codes.offer(first)
        if previous is not None and previous.exponents is not None and previous.base == empty.base:
            search.best_codes.consider(table.on_edges(previous.exponents))
        task, told = Background(search.run), None
        while not task.done.is_set():
            if (news := (search.best_codes.shown, search.best_codes.warnings())) != told and news[0] is not None:
                told = news
                yield _result(empty, search).after(budget.elapsed)
            task.done.wait(POLL_SECONDS)
        task.result()
    if search.best_codes.shown is not None or first is None:
        yield _result(empty, search)


def _for_a_first_code(table: Table, budget: Budget) -> Budget:
    """All the time if the answer must be such a code as `solve` finds, so that `optimize` fails only where it does."""
    return budget if len(table.moduli) == 1 and table.least_girth == table.spec.girth else budget.part(FIRST_CODE)


def _search(table: Table, settings: Settings, budget: Budget) -> "Optimizer":
    from tradelift.solver.optimizing.cycles import CycleOptimizer
    from tradelift.solver.optimizing.error_rate import ErrorRateOptimizer

    return (CycleOptimizer if table.spec.goal().objective == "cycles" else ErrorRateOptimizer)(table, settings, budget)


def _before_the_search(empty: OptimizeResult, first: Candidate | None, origin: str) -> OptimizeResult:
    if first is None:
        return empty.model_copy(update={"reason": "no code was found, since the search has not begun"})
    reason = f"this is the code that {origin}; the search has not begun"
    return empty.model_copy(update=_code_keys(first) | {"status": "feasible", "reason": reason})


def _with_before(empty: OptimizeResult, given: Candidate, allowed: bool, search: "Optimizer") -> OptimizeResult:
    """Start the search from the given code, and note how that measures."""
    ranks, warnings = None, []
    if search.table.spec.goal().keep_ranks:
        try:
            ranks = GivenRanks.of(search.table, given.shifts, search.budget.part(GIVEN_RANKS).running)
        except TimeoutError:
            warnings.append(RANKS_UNKNOWN)
    value = _value(search.best_codes.start_from(given, ranks, allowed))
    before = Before(value=value, girth=given.cycles[-1].girth, cycles=given.cycles, allowed=allowed)
    return empty.model_copy(update={"before": before, "warnings": warnings})


def _code_keys(candidate: Candidate) -> dict[str, Any]:
    return {"exponents": candidate.exponents, "girth": candidate.cycles[-1].girth, "cycles": candidate.cycles}


def _refuted(empty: OptimizeResult, reason: str) -> OptimizeResult:
    return empty.model_copy(update={"status": "infeasible", "reason": reason})


def _value(rank: tuple[float, ...]) -> float:
    """The predictor, or the number of shortest cycles."""
    return rank[1] if len(rank) > 1 else rank[0]


def _result(empty: OptimizeResult, search: "Optimizer") -> OptimizeResult:
    if search.best_codes.shown is None:
        return empty if search.refutation is None else _refuted(empty, search.refutation)
    rank, candidate = search.best_codes.shown
    bound, proved = search.bound(rank)
    graph, girth = search.table.graph, candidate.girth
    scope = "" if graph.moves is None else " for tied copies"
    if graph.pins:
        scope += " with these shifts held"
    if empty.objective == "error-rate":
        reason = f"the predictor is {rank[0]:.3f}"
        if search.finalists:
            reason += f"; simulations chose among {search.finalists} finalists"
        else:
            reason += " and alone chose the code, with no race by simulation"
        if girth == 4:
            reason += "; 4-cycles remain"
    elif math.isinf(girth):
        reason = "the code has no cycle"
    else:
        reason = f"girth {girth}, with {rank[1]} cycles of that length and {rank[2]} of the next"
        if proved:
            reason += f", is the best{scope}"
        elif bound:
            reason += f"; no code has a higher girth or fewer than {bound} such cycles{scope}"
    keys = {
        "status": "optimal" if proved else "feasible",
        "reason": reason,
        "value": _value(rank),
        "lower_bound": bound,
        "finalists": search.finalists,
        "warnings": [*empty.warnings, *search.best_codes.warnings()],
    }
    return empty.model_copy(update=_code_keys(candidate) | keys)


def _with_sizes(result: OptimizeResult, table: Table, budget: Budget) -> OptimizeResult:
    """Add the length, rank and rate of both codes, as far as the time goes."""
    result = with_size(result, budget.left)
    if result.before is None or table.given is None:
        return result
    given = result.model_copy(update={"exponents": table.exponents(table.given, result.lifting), "code": None})
    before = result.before.model_copy(update={"code": with_size(given, budget.left).code})
    return result.model_copy(update={"before": before})
