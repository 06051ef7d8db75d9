"""An encoder as a list of steps, each of which adds bits to others, for many words at once.

The method is that of Richardson and Urbanke, "Efficient encoding of low-density parity-check codes". A check with one
unknown parity bit gives that bit. Where no such check is left, a bit is set aside, and those few are solved for by
elimination. A triangular or dual-diagonal parity part sets none aside.
"""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from tradelift.models import limits
from tradelift.models.arrays import Ints, Sparse, row_lists
from tradelift.solver.analysis.elimination import Basis, triangulate
from tradelift.solver.analysis.parity import with_sums

WORDS = 1024
"""At a time. Their state then fits the processor's cache up to 5G's length, and NumPy's calls cost little beside it."""


class Step(NamedTuple):
    """Add the bits in each row of `sources` to its target. Adding a whole check to one of its bits satisfies it."""

    targets: Ints
    sources: np.ndarray


class Program(NamedTuple):
    """It works on the columns of H, and on further places for sums, which start at 0."""

    steps: list[Step]
    places: int

    def run(self, columns: Ints, bits: np.ndarray) -> np.ndarray:
        """All places, from these columns. Each has a row of 64-bit numbers, with a bit for each word."""
        state = np.zeros((self.places, bits.shape[1]), np.uint64)
        state[columns] = bits
        for targets, sources in self.steps:
            state[targets] ^= np.bitwise_xor.reduce(state[sources], axis=1)
        return state


def program_for(h: Sparse, parity: Ints) -> Program:
    """For independent parity columns, as many as the rank."""
    checks, length = with_sums(h, parity), h.shape[1]
    unknown = row_lists(checks[:, parity])
    aside, pivots = triangulate(row_lists(checks[:, parity].T), unknown, lambda: True)
    levels = [0] * len(parity)
    for column, row in pivots:
        levels[column] = 1 + max(levels[other] for other in unknown[row])
    columns, rows = np.array(pivots, np.int64).reshape(-1, 2).T
    substitution = _steps(checks[rows], parity[columns], np.array(levels, np.int64)[columns])
    if not aside:
        return Program(substitution, length)
    left = np.setdiff1d(np.arange(checks.shape[0]), rows)
    limits.require(len(aside) * len(left), limits.GENERATOR_BITS, "bits of the dense part of the encoder")
    sums = length + np.arange(len(left))
    syndrome = Program(substitution + _steps(checks[left], sums, np.zeros_like(left)), length + len(left))
    return Program([*syndrome.steps, *_solving(syndrome, parity[aside], sums), *substitution], syndrome.places)


def _steps(checks: Sparse, targets: Ints, levels: Ints) -> list[Step]:
    """Checks of one level need none of each other's bits, so those of one weight are one step."""
    weights = np.diff(checks.indptr)
    order = np.lexsort((weights, levels))
    borders = np.flatnonzero(np.diff(levels[order]) | np.diff(weights[order])) + 1
    return [
        Step(targets[rows], checks.indices[checks.indptr[rows, None] + np.arange(weights[rows[0]])])
        for rows in np.split(order, borders)
        if len(rows)
    ]


def _solving(syndrome: Program, aside: Ints, sums: Ints) -> Iterable[Step]:
    """From the sums of the unused checks to the bits that were set aside, which are 0 until then."""
    effects = []
    for first in range(0, len(aside), WORDS):
        some = aside[first : first + WORDS]
        units = np.packbits(np.eye(len(some), WORDS, dtype=bool), axis=1, bitorder="little")
        effects.append(syndrome.run(some, units.view(np.uint64))[sums])
    # Each vector names sums in its low bits, and in its high bits those set aside that add up to the same.
    basis, places = Basis(first_pivot=len(sums)), np.append(sums, aside).astype(np.int32)
    for number, effect in enumerate(np.hstack(effects)):
        basis.add(int.from_bytes(effect.tobytes(), "little") << len(sums) | 1 << number)
    for pivot, vector in sorted(basis.vectors.items()):
        bits = np.frombuffer(vector.to_bytes(pivot // 8 + 1, "little"), np.uint8)
        sources = places[np.flatnonzero(np.unpackbits(bits, count=pivot, bitorder="little"))]
        yield Step(np.array([places[pivot]], np.int64), sources[None])
