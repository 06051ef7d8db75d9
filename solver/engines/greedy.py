"""A first solution at once, with no solver and no kernel: the variables are set one by one."""

from collections.abc import Callable
from contextlib import suppress
from itertools import pairwise

import numpy as np

from tradelift.models.arrays import Ints
from tradelift.models.cycles.system import System
from tradelift.solver.engines.attempt import Wanted
from tradelift.solver.requirements.screen import RequirementScreen

DRAWS = 30
"""How often a block column is drawn before this N is given up. A larger N is the cheaper way to a first code."""


def choose_greedily(system: System, generator: np.random.Generator | None = None) -> Ints | None:
    """A solution, or None if some variable has no value left.

    The least values fit into the smallest N. Where N is given, random ones make fewer cycles just above the girth.
    """
    values = np.zeros(len(system.sizes), np.int64)
    return values if _chooser(system, generator)(values, 0, len(values)) else None


def choose_screened(
    system: System, generator: np.random.Generator, screen: RequirementScreen, wanted: Wanted
) -> Ints | None:
    """The same with random values, where each block column is drawn again while it brings a violation."""
    choose, values = _chooser(system, generator), np.zeros(len(system.sizes), np.int64)
    with suppress(TimeoutError):
        for first, end in pairwise([0, *screen.stages, len(values)]):
            draws = (choose(values, first, end) for _ in range(DRAWS) if wanted())
            if not any(drawn and not screen.at_stage(values, end, wanted) for drawn in draws):
                return None
        return values
    return None


def _chooser(system: System, generator: np.random.Generator | None) -> Callable[[Ints, int, int], bool]:
    """A function that sets a range of the values, given those before it, and tells whether it could."""
    modulus, ends = system.modulus, system.sums.indptr[1:] - 1
    order = np.argsort(system.sums.indices[ends], kind="stable")
    sums, constants, factors = system.sums[order], system.constants[order], system.sums.data[ends][order]
    starts = np.searchsorted(system.sums.indices[ends][order], np.arange(len(system.sizes) + 1))

    def choose(values: Ints, first: int, end: int) -> bool:
        values[first:] = 0
        for variable, size in enumerate(system.sizes[first:end], first):
            closing = slice(starts[variable], starts[variable + 1])
            forbidden = -(sums[closing] @ values + constants[closing]) % modulus
            allowed = np.ones(size, dtype=bool)
            for factor in np.unique(factors[closing]):
                allowed &= ~np.isin(np.arange(size) * factor % modulus, forbidden[factors[closing] == factor])
            if not allowed.any():
                return False
            values[variable] = allowed.argmax() if generator is None else generator.choice(np.flatnonzero(allowed))
        return True

    return choose
