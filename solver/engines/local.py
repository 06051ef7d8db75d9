"""The local search engine. It finds solutions and proves nothing."""

import numpy as np

from tradelift.models.cycles.system import System
from tradelift.solver.engines.attempt import SLICE, WORK_PER_SECOND, Attempt, Wanted
from tradelift.solver.kernels import local
from tradelift.solver.kernels.jit import random_state


def search_locally(system: System, generator: np.random.Generator, effort: float, wanted: Wanted) -> Attempt:
    """Start from random values and repair them."""
    modulus, by_variable = system.modulus, system.sums.tocsc()
    present = np.bincount(by_variable.data, minlength=1) > 0
    coefficients = np.flatnonzero(present)
    uses = np.column_stack([by_variable.indices, (np.cumsum(present) - 1)[by_variable.data]]).astype(np.uint32)
    periods = modulus // np.gcd(coefficients, modulus)
    cancel = np.full((len(coefficients), modulus), modulus, np.uint32)
    for row, coefficient, period in zip(cancel, coefficients, periods, strict=True):
        row[-coefficient * np.arange(period) % modulus] = np.arange(period)
    starts = [numbers.astype(np.int64) for numbers in (system.sums.indptr, system.sums.indices, by_variable.indptr)]
    tables = (*starts, uses, coefficients, cancel, periods.astype(np.uint32), system.sizes)

    values = generator.integers(0, system.sizes)
    sums = ((system.sums @ values + system.constants) % modulus).astype(np.uint32)
    failing = np.flatnonzero(sums == 0)
    zeros, places = np.zeros((2, len(sums)), np.int32)
    zeros[: len(failing)], places[failing] = failing, np.arange(len(failing))
    counters = np.array([len(failing), 0, 0, len(failing)])
    state = (values, sums, np.full(len(sums), 4, np.int32), zeros, places, np.full(len(values), -9), counters)
    random, work, allowance = random_state(generator), 0, int(effort * WORK_PER_SECOND)
    while counters[local.ZEROS] and work < allowance and wanted():
        work += local.improve(*tables, *state, random, min(SLICE, allowance - work))
    spent = (work + 30 * len(uses)) / WORK_PER_SECOND + 2e-4
    return Attempt(None if counters[local.ZEROS] else values, False, spent, int(counters[local.FEWEST]))
