"""A first solution at once, with no solver and no kernel: the variables are set one by one."""

import numpy as np

from tradelift.models.arrays import Ints
from tradelift.models.cycles.system import System


def choose_greedily(system: System, generator: np.random.Generator | None = None) -> Ints | None:
    """A solution, or None if some variable has no value left.

    The least values fit into the smallest N. Where N is given, random ones make fewer cycles just above the girth.
    """
    modulus, ends = system.modulus, system.sums.indptr[1:] - 1
    order = np.argsort(system.sums.indices[ends], kind="stable")
    sums, constants, factors = system.sums[order], system.constants[order], system.sums.data[ends][order]
    starts = np.searchsorted(system.sums.indices[ends][order], np.arange(len(system.sizes) + 1))
    values = np.zeros(len(system.sizes), np.int64)
    for variable, size in enumerate(system.sizes):
        closing = slice(starts[variable], starts[variable + 1])
        forbidden = -(sums[closing] @ values + constants[closing]) % modulus
        allowed = np.ones(size, dtype=bool)
        for factor in np.unique(factors[closing]):
            allowed &= ~np.isin(np.arange(size) * factor % modulus, forbidden[factors[closing] == factor])
        if not allowed.any():
            return None
        values[variable] = allowed.argmax() if generator is None else generator.choice(np.flatnonzero(allowed))
    return values
