"""The compiled search for row orders. It finds orders and proves nothing."""

import numpy as np
from scipy import sparse

from tradelift.models.arrays import Ints
from tradelift.models.matrices.packing import pair_orbits, rotation
from tradelift.models.matrices.stacking import Stacking
from tradelift.solver.engines.attempt import Wanted
from tradelift.solver.kernels import swaps
from tradelift.solver.kernels.jit import random_state

TEMPERATURES = np.geomspace(0.38, 0.12, 24)
LONG_CHAIN = 20
STEP_WORK = 3_000_000
"""Pairs handled between two looks at `Wanted`."""


def anneal_orders(stacking: Stacking, generator: np.random.Generator, sweeps: int, wanted: Wanted) -> Ints | None:
    """An order for each copy. `sweeps` is how often each row is looked at, at each temperature."""
    rows, drop, free = stacking.rows, stacking.drop, stacking.free_copies
    place = np.arange(rows)
    if drop:
        band = place[:, None] * (2 * rows - 1) + place + rows
        slots = band if stacking.girth > 6 else np.minimum(band, band.T)
        load = np.zeros(2 * rows * (free * drop + (rows if free == stacking.copies else 0)), np.int32)
    else:
        slots, load = pair_orbits(place, 1)[0], np.zeros(2 * rows**2, np.int32)
    orders = _anneal(stacking, slots, load, _random_orders(stacking, generator), generator, sweeps, wanted)
    return None if orders is None else orders[np.arange(stacking.copies) % free]


def anneal_under_rotation(
    stacking: Stacking, order: int, generator: np.random.Generator, sweeps: int, wanted: Wanted
) -> Ints | None:
    """Orders for copies side by side that one permutation of the rows, of this order, turns into each other."""
    if stacking.apart and stacking.rows % order:
        return None
    image = rotation(stacking.rows, order)
    slots, short = pair_orbits(image, order)
    load = np.zeros(2 * stacking.rows**2, np.int32)
    load[short] = 1
    start = _random_orders(stacking, generator)[: stacking.copies // order]
    found = _anneal(stacking, slots, load, start, generator, sweeps, wanted)
    if found is None:
        return None
    turned = [found]
    while len(turned) < order:
        turned.append(turned[-1][:, image])
    return np.vstack(turned)


def _random_orders(stacking: Stacking, generator: np.random.Generator) -> Ints:
    orders = generator.permuted(np.tile(np.arange(stacking.rows), (stacking.free_copies, 1)), axis=1)
    for copy, order in enumerate(orders):
        rank = np.zeros(stacking.rows) if stacking.kinds is None else generator.random(stacking.rows)[stacking.kinds]
        if 0 < copy <= stacking.ruled:
            rank[orders[0, copy * stacking.drop : (copy + 1) * stacking.drop]] = np.arange(-stacking.drop, 0)
        order[:] = order[np.argsort(rank[order], kind="stable")]
    return orders


def _anneal(
    stacking: Stacking,
    slots: Ints,
    load: np.ndarray,
    orders: Ints,
    generator: np.random.Generator,
    sweeps: int,
    wanted: Wanted,
) -> Ints | None:
    first, second, weights = stacking.pairs.T
    upper = sparse.csr_array((weights, (first, second)), shape=slots.shape)
    graph = (upper + upper.T).tocsr()
    triangles = stacking.girth > 6
    numbers = np.array(
        [2 * stacking.rows * stacking.drop, triangles, stacking.drop, stacking.ruled, stacking.apart, 0, 0]
    )
    places = np.argsort(orders, axis=1)
    tables = (
        graph.indptr.astype(np.int64),
        np.column_stack([graph.indices, graph.data - 2]),
        slots,
        load,
        numbers,
        places,
    )
    numbers[swaps.COST] = swaps.fill(*tables) - triangles * len(orders) * int((weights - 2).sum()) // 3
    kinds = np.zeros(stacking.rows, np.int64) if stacking.kinds is None else stacking.kinds
    state = random_state(generator)
    at_once = 1 + STEP_WORK * stacking.rows // (graph.nnz + 1) // (1 + triangles * stacking.rows // 16)

    def cool() -> int:
        for temperature in TEMPERATURES:
            for left in range(sweeps * places.size, 0, -at_once):
                if not numbers[swaps.COST] or not wanted():
                    break
                swaps.anneal(*tables, kinds, state, temperature, min(left, at_once))
        return int(numbers[swaps.COST])

    # Only rows in a cycle move, so cooling again keeps what is solved. A long chain need not come right all at once.
    least, stalls = cool(), 0
    while least and stalls < 2 and stacking.drop and len(orders) > LONG_CHAIN and wanted():
        cost = cool()
        least, stalls = min(least, cost), stalls + 1 if cost >= least else 0
    return None if numbers[swaps.COST] else np.argsort(places, axis=1)
