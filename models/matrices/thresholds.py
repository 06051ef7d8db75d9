"""Decoding thresholds of a protograph, by density evolution with one number on each edge.

The number is a reliability that adds up at a variable node, and whose reciprocal adds up at a check. For erasures it
is −ln of the erasure probability, and the method is exact. For BPSK on AWGN it is Es/N0, and the reciprocal is the
Es/N0 of the channel whose capacity makes the two add up to 1: Chung's reciprocal channel approximation.
"""

import math
from collections.abc import Callable, Sequence
from functools import cache

import numpy as np
from numpy.typing import NDArray

from tradelift.models.arrays import Ints
from tradelift.models.matrices.peeling import stopping_set
from tradelift.models.results.lifting import Threshold

Floats = NDArray[np.floating]

CERTAIN = 30.0
"""No reliability is taken to be greater. Its reciprocal, 10⁻¹³ or so, still shows in a sum of doubles."""
DECODED = 20.0
"""At this reliability a bit is wrong about once in 10⁹."""
TAIL = 7.0
"""Past this Es/N0 the gap to capacity falls as exp(−Es/N0), its limit, which makes the stability condition exact."""
STALLED = 1e-7
"""Decoding has met a fixed point when no reliability grows by more than this."""
ITERATIONS = 5_000
"""Enough to come within 0.001 of a threshold that columns of weight 2 decide, where decoding is slowest."""
DECIBELS = (-30.0, 12.0)
"""The Es/N0 between which a threshold is looked for; at the upper end a bit is nearly decoded as it arrives."""
HALVINGS = 14
"""They narrow a threshold to 0.003 dB, or to an erasure probability of 0.00006."""


def threshold(base: Ints, punctured: Sequence[int] = (), iterations: int = ITERATIONS) -> Threshold:
    """The worst channels on which the error rate of every column goes to 0."""
    sent = ~np.isin(np.arange(base.shape[1]), punctured)
    if len(stopping_set(base[:, ~sent])) or _has_floor(base):
        return Threshold(ebn0=None, erasure=None)
    erasure = _boundary(lambda p: _decodes(base, -math.log(p) * sent, _erasure_reciprocal, iterations), 1.0, 0.0)
    rate = (base.shape[1] - np.count_nonzero(base.any(axis=1))) / sent.sum()
    esn0 = _boundary(lambda db: _decodes(base, 10 ** (db / 10) * sent, _awgn_reciprocal, iterations), *DECIBELS)
    return Threshold(
        ebn0=None if esn0 is None or rate <= 0 else round(esn0 - 10 * math.log10(rate), 3),
        erasure=None if erasure is None else round(erasure, 4),
    )


def _has_floor(base: Ints) -> bool:
    """Whether some column keeps errors on every noisy channel.

    Messages become certain only within rows in which no column has just one edge. Other columns must follow from
    those by peeling.
    """
    core = stopping_set(base.T)
    return bool(len(stopping_set(base[:, ~base[core].any(axis=0)])))


def _boundary(decodes: Callable[[float], bool], bad: float, good: float) -> float | None:
    found = None
    for _ in range(HALVINGS):
        if decodes(middle := (bad + good) / 2):
            found = good = middle
        else:
            bad = middle
    return found


def _decodes(base: Ints, channel: Floats, reciprocal: Callable[[Floats], Floats], iterations: int) -> bool:
    """Parallel edges carry the same message, so each cell has one."""
    rows, columns = np.nonzero(base)
    weights = base[rows, columns].astype(float)
    from_checks: Floats = np.zeros(len(rows))
    for _ in range(iterations + 1):
        beliefs = channel + np.bincount(columns, weights * from_checks, len(channel))
        if beliefs.min() >= DECODED:
            return True
        doubts = reciprocal(beliefs[columns] - from_checks)
        before, from_checks = from_checks, reciprocal(np.bincount(rows, weights * doubts)[rows] - doubts)
        # Messages that are nearly certain flicker with rounding, and decide nothing.
        if (np.minimum(from_checks, DECODED) - before).max() < STALLED:
            break
    return False


def _erasure_reciprocal(reliabilities: Floats) -> Floats:
    return -np.log(-np.expm1(-np.clip(reliabilities, math.exp(-CERTAIN), CERTAIN)))


def _awgn_reciprocal(reliabilities: Floats) -> Floats:
    logs, reciprocals = _awgn_table()
    return np.exp(np.interp(np.log(np.maximum(reliabilities, 1e-300)), logs, reciprocals))


RECIPROCALS = {"threshold": _awgn_reciprocal, "erasure": _erasure_reciprocal}
"""By the objectives of `construct`."""


@cache
def _awgn_table() -> tuple[Floats, Floats]:
    """ln Es/N0, and that of the reciprocal channel, which has the opposite log-odds of capacity."""
    logs = np.concatenate([np.arange(-CERTAIN - 3, -5, 0.1), np.linspace(-5, math.log(CERTAIN), 800)])
    mean, noise = 4 * np.exp(logs)[:, None], np.linspace(-16, 16, 641)
    ratios, density = mean + np.sqrt(2 * mean) * noise, np.exp(-(noise**2) / 2)
    density /= density.sum()
    # The capacity and its gap to one bit are each computed in a form that keeps its digits near 0.
    gap = np.logaddexp(0, -ratios) @ density
    capacity = mean[:, 0] / 2 - np.log1p(2 * np.sinh(ratios / 4) ** 2) @ density
    odds, beyond = np.log(capacity / gap), np.exp(logs) - TAIL
    odds = np.where(beyond > 0, np.interp(0, beyond, odds) + beyond, odds)
    return logs, np.interp(-odds, odds, logs)
