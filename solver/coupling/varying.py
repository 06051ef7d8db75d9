"""Chooses, or checks, the row orders of a time-varying chain."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from itertools import count
from math import ceil

import numpy as np

from tradelift.models import limits
from tradelift.models.arrays import Ints, row_lists
from tradelift.models.designs.trades import matrix_of
from tradelift.models.errors import InputError, WrongCode
from tradelift.models.matrices.chain import broken_rule, chain_of, compare, given_orders, least_period, why_no_chain
from tradelift.models.matrices.stacking import Stacking
from tradelift.models.results.coupling import CoupleResult
from tradelift.models.specs.instance import Instance, Pair
from tradelift.models.specs.settings import Settings
from tradelift.solver.analysis.chains import four_cycles, terminate
from tradelift.solver.analysis.cycles import TannerGraph
from tradelift.solver.analysis.rank import code_size
from tradelift.solver.runtime.budget import Background, Budget
from tradelift.solver.runtime.compiling import ensure_compiled

OPENING_CLAUSES = 5_000
CPSAT_CLAUSES = 150_000
CYCLES_SHOWN = 20


def varying_results(spec: Instance, settings: Settings, budget: Budget) -> Iterator[CoupleResult]:
    """What is known before the search, and then its answer."""
    matrix = matrix_of(spec)
    chain = chain_of(spec, matrix)
    slabs, width = chain.rows // chain.drop, matrix.c.shape[1]
    weights = int(matrix.c.sum(axis=0).max()), int(matrix.c.sum(axis=1).max()) * slabs
    result = CoupleResult(
        status="unknown",
        reason=f"no orders of girth {spec.girth} were found, and none are ruled out",
        spec=spec,
        settings=settings,
        slab_rows=chain.drop,
        length=chain.copies,
        memory=slabs - 1,
        constraint_length=slabs * width,
        comparison=compare(*weights, ceil(width / chain.drop) - 1),
    )
    if spec.coupling is not None and spec.coupling.orders is not None:
        orders = given_orders(spec.coupling.orders, matrix.pairs, chain)
        if rule := broken_rule(chain, orders):
            raise InputError(f"coupling.orders: they do not keep to {rule}, which is also asked for")
        yield result.model_copy(update={"reason": "time ran out while the given orders were checked"})
        yield _with_orders(result, chain, matrix.pairs, orders)
        return

    own = TannerGraph(matrix.c).girth or spec.girth
    proof = f"every block column holds C, whose girth is {own}" if own < spec.girth else why_no_chain(chain)
    if proof is None:
        if spec.girth > 8:
            raise InputError(
                f"girth: orders can be searched for at girth 6 and 8, not {spec.girth}; given ones are checked"
            )
        yield result
        found = _search(chain, settings, budget)
        if isinstance(found, np.ndarray):
            result = _with_orders(result, chain, matrix.pairs, found)
            if result.short_cycles or broken_rule(chain, found):
                raise WrongCode("the orders found do not give the chain asked for")
        else:
            proof = found
    yield result if proof is None else result.model_copy(update={"status": "infeasible", "reason": proof})


def _with_orders(result: CoupleResult, chain: Stacking, pairs: list[Pair], orders: Ints) -> CoupleResult:
    """Assemble the chain and measure it."""
    rows, slabs = row_lists(chain.matrix), orders.reshape(len(orders), -1, chain.drop).tolist()
    syndromes = [[[rows[row] for row in slab] for slab in time] for time in slabs]
    h = terminate(syndromes, chain.matrix.shape[1], chain.copies)
    graph, cycles = TannerGraph(h), []
    status, reason = "feasible", f"these orders reach girth {chain.girth}"
    if graph.girth is not None and graph.girth < chain.girth:
        cycles = four_cycles(h, CYCLES_SHOWN) or list(filter(None, [graph.shortest_cycle()]))
        status = "infeasible"
        reason = (
            f"these orders give girth {graph.girth}, not {chain.girth}; {graph.cycle_counts()[0]} cycles are that short"
        )
    return result.model_copy(
        update={
            "status": status,
            "reason": reason,
            "girth": graph.girth,
            "period": least_period(orders),
            "orders": [[pairs[row] for row in order] for order in orders.tolist()],
            "syndrome_matrices": syndromes,
            "code": code_size(h),
            "short_cycles": cycles,
        }
    )


def _search(chain: Stacking, settings: Settings, budget: Budget) -> Ints | str | None:
    """Orders, or the proof that there are none, or None when time is up."""
    from tradelift.models.cpsat.orders import orders_size

    if settings.engine == "cpsat":
        limits.require(orders_size(chain), 20 * CPSAT_CLAUSES, "clauses of the model for cpsat")
        return _with_cpsat(chain, chain.copies, settings, np.inf, budget)
    exact, found = settings.engine != "local", None
    if exact and orders_size(chain) <= OPENING_CLAUSES:
        found = _with_cpsat(chain, chain.copies, settings, 0.3, budget)
    for level in count():
        if found is not None or not ensure_compiled("orders", budget.running) or budget.over:
            break
        batch, sweeps = budget.part(), 4 * 2 ** min(level, 20)
        tasks = [
            Background(partial(_anneal, chain, [settings.seed, level, k], sweeps, batch))
            for k in range(settings.workers)
        ]
        found = next((orders for orders in [task.result() for task in tasks] if orders is not None), None)
        # If the beginning of a chain cannot be ordered, the chain cannot.
        lengths = {min(chain.copies, length) for length in (2, 3, chain.rows // chain.drop + 1, level)}
        for length in sorted(lengths) if exact and level >= 7 else ():
            if found is None and orders_size(replace(chain, copies=length)) <= CPSAT_CLAUSES:
                found = _with_cpsat(chain, length, settings, 0.2 * 2 ** min(level - 7, 20), budget)
    return found


def _anneal(chain: Stacking, seed: list[int], sweeps: int, batch: Budget) -> Ints | None:
    from tradelift.solver.engines.orders import anneal_orders

    orders = anneal_orders(chain, np.random.default_rng(seed), sweeps, batch.running)
    if orders is None or least_period(orders) not in (None, chain.period):
        return None
    batch.stop()
    return orders


def _with_cpsat(chain: Stacking, length: int, settings: Settings, effort: float, budget: Budget) -> Ints | str | None:
    """Solve the first times of the chain. Orders that repeat too soon are taken only if no others exist."""
    from tradelift.models.cpsat.orders import orders_model
    from tradelift.solver.runtime.cpsat import run_cpsat

    part = replace(chain, copies=length, ruled=min(chain.ruled, length - 1))
    outcome = run_cpsat(orders_model(part), budget.running, seed=settings.seed, effort=effort)
    if outcome.answer is None:
        return f"CP-SAT proves that no orders of {length} times reach girth {chain.girth}" if outcome.proved else None
    if length < chain.copies:
        return None
    if least_period(outcome.answer) in (None, chain.period):
        return outcome.answer
    varied = run_cpsat(orders_model(chain, varying=True), budget.running, seed=settings.seed, effort=effort)
    return outcome.answer if varied.answer is None and varied.proved else varied.answer
