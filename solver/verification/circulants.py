"""The girth of a quasi-cyclic code from its exponents, without building H, which for a wide code takes far longer.

Like the rest of the verifier it shares nothing with the searches. It grows the tree of the walks that leave one row
of each block, and two walks that meet after k steps close a cycle of length at most 2k.
"""

import numpy as np

from tradelift.models.specs.fields import Exponents

LONGEST = 7
"""Trees are grown to this depth. Past it they are thin, and `TannerGraph` follows many at once."""


def short_girth(exponents: Exponents, lifting: int) -> int | None:
    """The girth, or None if it is above 2·LONGEST."""
    height = len(exponents)
    cells = [(i, height + j, s) for i, row in enumerate(exponents) for j, cell in enumerate(row) for s in cell]
    rows, columns, shifts = np.array(cells, np.int64).reshape(-1, 3).T
    # Each edge in both directions, sorted by the block that it leaves.
    tails, heads, steps = np.append(rows, columns), np.append(columns, rows), np.append(shifts, -shifts)
    order = np.argsort(tails, kind="stable")
    heads, steps, edges = heads[order], steps[order], order % max(len(cells), 1)
    degrees = np.bincount(tails, minlength=height)
    starts = np.cumsum(degrees) - degrees
    girth = None
    for root in range(height):
        blocks, places, came_by = np.array([[root], [0], [-1]])
        for depth in range(1, girth // 2 if girth else LONGEST + 1):
            counts = degrees[blocks]
            walks = np.repeat(np.arange(len(blocks)), counts)
            taken = np.arange(len(walks)) + (starts[blocks] - np.cumsum(counts) + counts)[walks]
            onward = edges[taken] != came_by[walks]
            walks, taken = walks[onward], taken[onward]
            blocks, places, came_by = heads[taken], (places[walks] + steps[taken]) % lifting, edges[taken]
            if not np.diff(np.sort(blocks * lifting + places)).all():
                girth = 2 * depth
                break
    return girth
