"""The time-invariant coupled code of least memory for a base matrix.

A code of some memory also serves every greater one, so the search closes an interval from both ends.
"""

from collections.abc import Callable, Iterator
from functools import partial
from itertools import count

import numpy as np

from tradelift.models import limits
from tradelift.models.cycles.conditions import InevitableCycle, cycle_conditions
from tradelift.models.cycles.delays import Delays
from tradelift.models.cycles.system import System
from tradelift.models.errors import InputError, WrongCode
from tradelift.models.matrices.chain import compare
from tradelift.models.matrices.protograph import Protograph
from tradelift.models.results.coupling import CoupleResult
from tradelift.models.specs.fields import Exponents
from tradelift.models.specs.instance import CouplingSpec, Instance
from tradelift.models.specs.settings import Settings
from tradelift.solver.analysis.chains import terminate
from tradelift.solver.analysis.rank import code_size
from tradelift.solver.engines.attempt import Attempt, Wanted
from tradelift.solver.engines.greedy import choose_greedily
from tradelift.solver.runtime.budget import Background, Budget
from tradelift.solver.runtime.compiling import ensure_compiled
from tradelift.solver.verification.code import verify_girth

SCOPE = " for chains of every length"
"""A very short chain may hold none of the cycles that the conditions rule out."""
Engine = Callable[[float, Wanted], Attempt]
"""Searches one memory for the given effort, going on from its last call where it can."""


def invariant_results(
    spec: Instance, settings: Settings, budget: Budget, previous: CoupleResult | None = None
) -> Iterator[CoupleResult]:
    """Ever better codes and bounds."""
    coupling, graph = spec.coupling or CouplingSpec(), Protograph(np.array(spec.base.matrix))
    if spec.base.pins or coupling != CouplingSpec(length=coupling.length):
        raise InputError("coupling: a base matrix gives a time-invariant code, which takes a length and no pins")
    times = coupling.length or 1
    limits.require_matrix((times * max(graph.base.shape),), times * len(graph.rows), "coupling.length: ")
    result = CoupleResult(
        status="unknown",
        reason="no code was found",
        spec=spec,
        settings=settings,
        slab_rows=len(graph.base),
        length=coupling.length,
        memory=None,
        constraint_length=None,
        comparison=compare(int(graph.base.sum(axis=0).max()), int(graph.base.sum(axis=1).max())),
    )
    if previous is not None:
        result = previous.model_copy(update={"spec": spec, "settings": settings, "source": None})
    yield result
    conditions = cycle_conditions(graph, spec.girth, reduce=False)
    if isinstance(conditions, InevitableCycle):
        yield result.model_copy(update={"status": "infeasible", "reason": f"{conditions}, so no memory works{SCOPE}"})
        return
    delays = Delays(conditions)
    least = max(delays.least_memory(), result.lower_bound or 0)
    yield result.model_copy(update={"lower_bound": least})
    shown = None
    for lower, exponents in _narrow(delays, least, result.exponents, settings, budget):
        if exponents is not shown:
            result, shown = _with_code(result, exponents), exponents
        proved = lower == result.memory
        reason = f"the least memory{SCOPE} is " + (f"{lower}" if proved else f"from {lower} to {result.memory}")
        yield result.model_copy(
            update={"status": "optimal" if proved else "feasible", "reason": reason, "lower_bound": lower}
        )


def at_length(result: CoupleResult) -> CoupleResult:
    """The same code, terminated at the length that was asked for. The search works on the length that verifies it."""
    length = result.spec.coupling.length if result.spec.coupling else None
    if result.exponents is None or length in (None, result.length):
        return result
    return _with_code(result, result.exponents, length)


def _with_code(result: CoupleResult, exponents: Exponents, length: int | None = None) -> CoupleResult:
    """By default the chain is long enough to hold every cycle below the girth."""
    spec, width = result.spec, len(exponents[0])
    if [[len(set(cell)) for cell in row] for row in exponents] != spec.base.matrix:
        raise WrongCode("the delays do not fit the base matrix")
    memory = _memory(exponents)
    slabs = [[[j for j, cell in enumerate(row) if i in cell] for row in exponents] for i in range(memory + 1)]
    length = length or max(spec.girth // 2 * memory + 1, 10)
    h = terminate([slabs], width, length)
    update = {"length": length, "memory": memory, "constraint_length": (memory + 1) * width, "period": 1}
    code = {"exponents": exponents, "syndrome_matrices": [slabs], "code": code_size(h)}
    return result.model_copy(update=update | code | {"girth": verify_girth(h, spec.girth)})


def _memory(exponents: Exponents) -> int:
    return max(delay for row in exponents for cell in row for delay in cell)


def _first_code(delays: Delays, memory: int, budget: Budget) -> Exponents | None:
    """The memory rises until a greedy choice succeeds."""
    while (system := delays.system(memory)) is None or (values := choose_greedily(system)) is None:
        memory += memory // 2 + 1
        limits.require(memory, limits.MEMORY, "the memory of a first code")
        if budget.over:
            return None
    return delays.conditions.graph.exponents(delays.on_edges(values, memory))


def _narrow(
    delays: Delays, lower: int, start: Exponents | None, settings: Settings, budget: Budget
) -> Iterator[tuple[int, Exponents]]:
    """The lower bound and the best delays, after each change to either."""
    if (exponents := start or _first_code(delays, lower, budget)) is None:
        return
    engines: dict[tuple[str, int], Engine] = {}
    effort, leap = 0.01, 1
    for turn in count():
        upper = _memory(exponents)
        yield lower, exponents
        if (
            lower >= upper
            or budget.over
            or not (settings.engine == "cpsat" or ensure_compiled("lifting", budget.running))
        ):
            return
        target = max(lower, upper - leap)
        plan = {"auto": [("proof", lower), ("dive", target), ("local", target)], "local": [("local", target)]}
        plan |= {"exhaustive": plan["auto"][:2], "cpsat": [("cpsat", memory) for memory in sorted({lower, target})]}
        seed = [settings.seed, turn]
        engines = {key: engines.get(key) or _engine(delays, *key, seed) for key in plan[settings.engine]}
        jobs = [partial(engine, effort, budget.running) for engine in engines.values()]
        attempts = (
            [task.result() for task in list(map(Background, jobs))] if settings.workers > 1 else [job() for job in jobs]
        )
        before, improved = lower, False
        for (name, memory), attempt in zip(list(engines), attempts, strict=True):
            if attempt.values is not None and memory < upper:
                exponents = delays.conditions.graph.exponents(delays.on_edges(attempt.values, memory))
                upper, improved = memory, True
            elif attempt.exhausted and name in ("proof", "cpsat"):
                lower = max(lower, memory + 1)
        if not improved and leap == 1 and lower == before:
            effort = 2 * effort if settings.engine == "cpsat" else min(2 * effort, 0.5)
        leap = 2 * leap if improved and effort < 0.05 else 1


def _engine(delays: Delays, name: str, memory: int, seed: list[int]) -> Engine:
    system: System | None = delays.system(memory)
    generator = np.random.default_rng(seed)
    if system is None:
        return lambda effort, wanted: Attempt(None, True, 0.0)
    if name == "cpsat":
        from tradelift.models.cpsat.domains import domains_model
        from tradelift.solver.engines.cpsat import search_with_cpsat

        model = domains_model(system, delays.rules())
        return lambda effort, wanted: search_with_cpsat(model, int(generator.integers(2**31)), 10 * effort, wanted)

    from tradelift.solver.engines.exhaustive import Dive, Shard
    from tradelift.solver.engines.leaders import make_leaders
    from tradelift.solver.engines.local import search_locally
    from tradelift.solver.engines.plan import fits, make_plan

    if name == "local" or not fits(system):
        return partial(search_locally, system, generator)
    if name == "dive":
        return Dive(system).run
    return Shard(make_plan(system, delays.rules()), make_leaders([], len(system.sizes))).run
