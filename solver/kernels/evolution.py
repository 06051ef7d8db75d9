"""Density evolution on a base, for one channel and a limited number of iterations, under either schedule.

With one number on each edge it is the method of `models.matrices.thresholds`. Min-sum needs whole densities, since its
messages are not true likelihood ratios. Such a density is held as two rows of lanes: a transform that multiplies at a
variable node. At a check its tails multiply instead, and two matrices go from one form to the other.
"""

from typing import Annotated, NamedTuple

import numpy as np

from tradelift.solver.kernels.jit import Array, Doubles, Float, Indices, Int, helper, routine
from tradelift.solver.kernels.lanes import ROW_BYTES, Lanes, filled, load, store

LOWEST_OCTAVE, OCTAVES, OCTAVE_BITS = -44, 50, 7
"""A table of reciprocals has 2⁷ entries in each octave from 2⁻⁴⁴, so that the bits of a double are its index."""
HIGHEST = 31.0
STALLED = 1e-5
"""Decoding has met a fixed point when no reliability grows by more than this."""
LOWEST_DECIBEL, DECIBEL_STEP = -15.0, 0.02
"""Of the table of the channel's transforms, which is interpolated."""
LANES = ROW_BYTES // 4
Rows = Annotated[Array, "f4[:, ::1]"]


class Evolution(NamedTuple):
    """A decoder, and what it must achieve."""

    iterations: Int
    layered: Annotated[bool, "b1"]
    tolerance: Float
    """The most that the error rates of the columns may add up to, each times its stake."""
    sent: Doubles
    """For each column, the share of its bits that are sent."""
    present: Doubles
    """And the share that is not shortened."""
    stakes: Doubles
    doubts: Doubles
    """The table of reciprocals on the way to a check."""
    reliabilities: Doubles
    """And on the way back."""
    to_tails: Rows
    """Empty unless densities are evolved. It gives 1 less than P(x ≥ t) + P(x ≤ −t), and than their difference."""
    from_tails: Rows
    to_errors: Rows
    channels: Rows


class Graph(NamedTuple):
    """The cells that are not empty, by rows in the order of decoding, and room for their messages."""

    starts: Indices
    columns: Indices
    weights: Doubles
    following: Annotated[Array, "i4[::1]"]
    """For each cell the one before it in its column, or −1; then for each column its last cell."""
    numbers: Annotated[Array, "f8[:, ::1]"]
    """Four rows."""
    densities: Rows
    """Six rows for each cell, and four more."""


@helper
def _looked_up(table: Array, x: float) -> float:
    bits = np.float64(min(max(x, 2.0**LOWEST_OCTAVE), HIGHEST)).view(np.int64) - (1023 + LOWEST_OCTAVE << 52)
    place, rest = np.uint64(bits >> 52 - OCTAVE_BITS), bits & (1 << 52 - OCTAVE_BITS) - 1
    return float(table[place] + rest * 2.0 ** (OCTAVE_BITS - 52) * (table[place + np.uint64(1)] - table[place]))


@routine
def _numbers_decode(evolution: Evolution, graph: Graph, decibels: float) -> bool:
    starts, columns, weights, present = graph.starts, graph.columns, graph.weights, evolution.present
    messages, doubts, beliefs, channel = graph.numbers[0], graph.numbers[1], graph.numbers[2], 10 ** (decibels / 10)
    sums = beliefs if evolution.layered else graph.numbers[3]
    for column in range(len(present)):
        beliefs[column] = sums[column] = channel * evolution.sent[column]
    for cell in range(starts[-1]):
        messages[cell] = 0
    for _ in range(evolution.iterations):
        growth = errors = 0.0
        for row in range(len(starts) - 1):
            total = 0.0
            for cell in range(np.uint64(starts[row]), np.uint64(starts[row + 1])):
                column = columns[cell]
                doubts[cell] = present[column] * _looked_up(evolution.doubts, beliefs[column] - messages[cell])
                total += weights[cell] * doubts[cell]
            for cell in range(np.uint64(starts[row]), np.uint64(starts[row + 1])):
                change = _looked_up(evolution.reliabilities, total - doubts[cell]) - messages[cell]
                sums[columns[cell]] += weights[cell] * change
                messages[cell] += change
                growth = max(growth, change)
        for column in range(len(present)):
            beliefs[column] = sums[column]
            errors += evolution.stakes[column] * _looked_up(evolution.doubts, sums[column])
        if errors < evolution.tolerance or growth < STALLED:
            break
    return bool(errors < evolution.tolerance)


@helper
def _belief(evolution: Evolution, graph: Graph, channel: int, old: int, column: int, but: int) -> tuple[Lanes, Lanes]:
    """The transform of the channel's value plus the messages from `old` on, less one of the cell `but`."""
    sent, densities = evolution.sent[column], graph.densities
    real, imaginary = load(densities, channel) * sent + (1 - sent), load(densities, channel + 1) * sent
    cell = graph.following[len(graph.columns) + column]
    while cell >= 0:
        a, b = load(densities, old + 2 * cell), load(densities, old + 2 * cell + 1)
        for _ in range(int(graph.weights[cell]) - (cell == but)):
            real, imaginary = real * a - imaginary * b, real * b + imaginary * a
        cell = graph.following[cell]
    return real, imaginary


@helper
def _times(matrix: Array, first: int, rows: Array, row: int) -> Lanes:
    """One row of `rows` times the square of the matrix that starts at `first`."""
    even = odd = filled(matrix, 0)
    for lane in range(0, LANES, 2):
        even = even + load(matrix, first + lane) * rows[row, lane]
        odd = odd + load(matrix, first + lane + 1) * rows[row, lane + 1]
    return even + odd


@routine
def _densities_decode(evolution: Evolution, graph: Graph, decibels: float) -> bool:
    starts, columns, densities = graph.starts, graph.columns, graph.densities
    cells = int(np.int64(starts[-1]))
    level = min(max((decibels - LOWEST_DECIBEL) / DECIBEL_STEP, 0.0), len(evolution.channels) // 2 - 2.0)
    channel = 6 * cells + 2
    for part in range(2):
        low, high = load(evolution.channels, 2 * int(level) + part), load(evolution.channels, 2 * int(level) + 2 + part)
        store(densities, channel + part, low + (high - low) * (level - int(level)))
    old, new, tails, before, spare = 0, 0 if evolution.layered else 2 * cells, 4 * cells, 5 * cells, 6 * cells
    for place in range(2 * cells):
        store(densities, place, filled(densities, 1 - place % 2))
    for _ in range(evolution.iterations):
        for row in range(len(starts) - 1):
            first, end, product = np.int64(starts[row]), np.int64(starts[row + 1]), filled(densities, 1)
            for cell in range(first, end):
                real, imaginary = _belief(evolution, graph, channel, old, columns[cell], cell)
                store(densities, spare, real)
                store(densities, spare + 1, imaginary)
                own = _times(evolution.to_tails, 0, densities, spare)
                own = (own + _times(evolution.to_tails, LANES, densities, spare + 1)) * evolution.present[columns[cell]]
                own, power = own + 1, filled(densities, 1)
                for _ in range(int(graph.weights[cell]) - 1):
                    power = power * own
                store(densities, tails + cell, power * own)
                store(densities, before + cell, product * power)
                product = product * power * own
            product = filled(densities, 1)
            for cell in range(end - 1, first - 1, -1):
                store(densities, spare, product * load(densities, before + cell))
                store(densities, new + 2 * cell, _times(evolution.from_tails, 0, densities, spare) + 1)
                store(densities, new + 2 * cell + 1, _times(evolution.from_tails, LANES, densities, spare))
                product = product * load(densities, tails + cell)
        old, new = new, old
    errors = 0.0
    for column in range(len(evolution.stakes)):
        real, imaginary = _belief(evolution, graph, channel, old, column, -1)
        store(densities, spare, real * load(evolution.to_errors, 0) + imaginary * load(evolution.to_errors, 1))
        rate = 0.0
        for lane in range(LANES):
            rate += densities[spare, lane]
        errors += evolution.stakes[column] * max(rate, 0.0)
    return bool(errors < evolution.tolerance)


@helper
def decodes(evolution: Evolution, graph: Graph, decibels: float) -> bool:
    """Whether the errors stay within the tolerance when the channel's reliability is so many dB."""
    if len(evolution.to_tails):
        return _densities_decode(evolution, graph, decibels)
    return _numbers_decode(evolution, graph, decibels)
