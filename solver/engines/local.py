"""The local search engine. It finds solutions and proves nothing."""

from collections.abc import Callable
from contextlib import suppress

import numpy as np

from tradelift.models.arrays import Ints
from tradelift.models.cycles.system import System
from tradelift.solver.engines.attempt import SLICE, WORK_PER_SECOND, Attempt, Wanted
from tradelift.solver.kernels import local
from tradelift.solver.kernels.jit import random_state
from tradelift.solver.requirements.screen import RequirementScreen

EARLIER_VARIABLE = 0.1
"""How often a violation is met by changing any of its variables, which undoes later block columns, not a last one."""
SETUP_EFFORT, SETUP_WORK_PER_TERM = 2e-4, 30
"""What a repair costs outside the kernel."""


def search_locally(
    system: System,
    generator: np.random.Generator,
    effort: float,
    wanted: Wanted,
    screen: RequirementScreen | None = None,
) -> Attempt:
    """Start from random values and repair them. Of each violation, one variable is drawn anew."""
    repair, values = _repairer(system, generator, wanted), generator.integers(0, system.sizes)
    attempt = repair(values, effort)
    if screen is None:
        return attempt
    spent, before = attempt.effort, screen.work
    with suppress(TimeoutError):
        while attempt.values is not None and wanted():
            violation = screen.violation(values, wanted)
            spent, before = spent + (screen.work - before) / WORK_PER_SECOND, screen.work
            if violation is None:
                return Attempt(values, False, spent)
            if spent >= effort or not len(variables := screen.variables(violation)):
                break
            if generator.random() > EARLIER_VARIABLE:
                variables = variables[variables >= max([0, *(n for n in screen.stages if n <= variables[-1])])]
            variable = generator.choice(variables)
            values[variable] = generator.integers(system.sizes[variable])
            attempt = repair(values, effort - spent)
            spent += attempt.effort
    return Attempt(None, False, spent, screen.miss)


def _repairer(system: System, generator: np.random.Generator, wanted: Wanted) -> Callable[[Ints, float], Attempt]:
    """A function that changes values in place until no sum is 0, or until an effort is spent."""
    modulus, by_variable = system.modulus, system.sums.tocsc()
    present = np.bincount(by_variable.data, minlength=1) > 0
    coefficients = np.flatnonzero(present)
    uses = np.column_stack([by_variable.indices, (np.cumsum(present) - 1)[by_variable.data]]).astype(np.uint32)
    periods = modulus // np.gcd(coefficients, modulus)
    cancel = np.full((len(coefficients), modulus), modulus, np.uint32)
    for row, coefficient, period in zip(cancel, coefficients, periods, strict=True):
        row[-coefficient * np.arange(period) % modulus] = np.arange(period)
    term_starts, term_variables, use_starts = (
        numbers.astype(np.int64) for numbers in (system.sums.indptr, system.sums.indices, by_variable.indptr)
    )
    tables = local.Tables(
        term_starts, term_variables, use_starts, uses, coefficients, cancel, periods.astype(np.uint32), system.sizes
    )

    def repair(values: Ints, effort: float) -> Attempt:
        sums = ((system.sums @ values + system.constants) % modulus).astype(np.uint32)
        failing = np.flatnonzero(sums == 0)
        zeros, places = np.zeros((2, len(sums)), np.int32)
        zeros[: len(failing)], places[failing] = failing, np.arange(len(failing))
        counters = np.array([len(failing), 0, 0, len(failing)])
        weights, changed_at = np.full(len(sums), local.FIRST_WEIGHT, np.int32), np.full(len(values), -local.TENURES)
        room = np.zeros(modulus, np.int32), np.zeros(len(coefficients), np.int64)
        state = local.State(values, sums, weights, zeros, places, changed_at, counters, random_state(generator), *room)
        work, allowance = 0, int(effort * WORK_PER_SECOND)
        while counters[local.ZEROS] and work < allowance and wanted():
            work += local.improve(tables, state, min(SLICE, allowance - work))
        spent = (work + SETUP_WORK_PER_TERM * len(uses)) / WORK_PER_SECOND + SETUP_EFFORT
        return Attempt(None if counters[local.ZEROS] else values, False, spent, int(counters[local.FEWEST]))

    return repair
