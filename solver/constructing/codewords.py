"""The floor that light codewords make, which is too low for a search to count.

A *link* is a column with just two edges in the core. A cycle of links, with the extension bits that it sets, is a
codeword. Bases of a good threshold have many links, and their lightest codewords are mostly of this kind. The distance
ceiling stands for the other kinds. The parity set of a `Skeleton` fails one check, and makes a floor of the same shape.
"""

import math
from bisect import bisect_left
from typing import NamedTuple

import numpy as np
from scipy.special import ndtr, ndtri

from tradelift.models.arrays import Ints
from tradelift.models.matrices.permanents import ceiling_and_columns
from tradelift.models.matrices.protograph import Protograph
from tradelift.models.matrices.skeleton import Skeleton
from tradelift.models.specs.construction import ConstructSpec
from tradelift.solver.optimizing.walks import cheapest_walks
from tradelift.solver.simulation.limit import limit_esn0

TERMS = 20_000
"""The edges of all cycles that are listed, the lightest first."""
WORK = 40_000
"""For the ceiling: a fiftieth of a second, which found the least one on most bases."""
DECIBELS = np.arange(-10, 20, 0.01)
STUCK = 1 / 400
"""The parity set spoils a message this often, for each time that a codeword of its size would. Under sum-product, sets
of 3 to 8 bits gave 1/150 to 1/600 at the rates 0.3 to 7/8."""
ROOM_FOR_A_FLOOR = 1 / 3
"""Of the target. The rest is for the waterfall, and for what a quick estimate misses."""
USUAL_GAP = 0.8
"""In dB, about how far behind the limit a code reaches its target."""


class Codewords(NamedTuple):
    """An entry for each orbit."""

    weights: np.ndarray
    counts: np.ndarray

    def rate(self, esn0: float) -> float:
        """The union bound on mistaking a word for one of these neighbours, at this Es/N0 in dB."""
        return float(self.counts @ ndtr(-np.sqrt(2 * self.weights * 10 ** (esn0 / 10))))

    def level(self, rate: float) -> float:
        """The Es/N0 in dB from which they stay below this rate."""
        return float(DECIBELS[min(bisect_left(DECIBELS, -rate, key=lambda esn0: -self.rate(esn0)), len(DECIBELS) - 1)])

    def with_parity_set(self, goal: ConstructSpec, skeleton: Skeleton, base: Ints) -> "Codewords":
        """The base is in the rows of its skeleton."""
        size, count = np.vdot(base, skeleton.parity_set), _stuck_sets(goal, skeleton)
        return Codewords(np.append(self.weights, size), np.append(self.counts, count))


def least_parity_set(goal: ConstructSpec, skeleton: Skeleton) -> float:
    """The bits with which its floor leaves room for the target."""
    if (count := _stuck_sets(goal, skeleton)) <= 2 * (room := ROOM_FOR_A_FLOOR * goal.target_fer):
        return 0.0
    esn0 = limit_esn0(goal.sent_length, goal.message_bits or 0, goal.target_fer) + USUAL_GAP
    return float(ndtri(room / count) ** 2 / (2 * 10 ** (esn0 / 10)))


def gets_stuck(goal: ConstructSpec) -> bool:
    """Whether wrong messages grow around a set with few failed checks. A decoder that scales them escapes from it."""
    return goal.scale == 1


def _stuck_sets(goal: ConstructSpec, skeleton: Skeleton) -> float:
    return STUCK * skeleton.block if gets_stuck(goal) else 0.0


def light_codewords(base: Ints, sent: np.ndarray, lifting: int, shifts: Ints | None = None) -> Codewords:
    """Those of a lifting with these shifts on its edges, or else those of every lifting. `sent` is for each column."""
    cycles, (ceiling, _) = (
        _cycles(base, sent, lifting, shifts),
        ceiling_and_columns(base, np.flatnonzero(sent < 0.5).tolist(), WORK),
    )
    if ceiling is None or cycles.weights.min(initial=math.inf) <= ceiling:
        return cycles
    return Codewords(np.append(ceiling, cycles.weights), np.append(lifting, cycles.counts))


def _cycles(base: Ints, sent: np.ndarray, lifting: int, shifts: Ints | None) -> Codewords:
    lone = base.sum(axis=0) == 1
    is_extension, graph = base[:, lone].sum(axis=1) > 0, Protograph(base)
    is_link = base[~is_extension].sum(axis=0) == 2
    if not is_link.any():
        return Codewords(np.zeros(0), np.zeros(0))
    # A word that lies wholly in punctured columns is ruled out elsewhere, so no column need be free.
    costs = np.maximum(sent + base[:, lone] @ sent[lone] @ base, 0.5)
    links = Protograph(base[~is_extension][:, is_link])
    walks = cheapest_walks(links, costs[is_link], np.zeros(len(links.base)), TERMS)
    sums = walks.sums(len(links.rows))
    if shifts is None:
        sums.sum_duplicates()
        closed = abs(sums).sum(axis=1) == 0
    else:
        closed = sums @ shifts[~is_extension[graph.rows] & is_link[graph.columns]] % lifting == 0
    weights, kinds = np.unique(walks.costs[closed].round(1), return_inverse=True)
    return Codewords(weights, np.bincount(kinds, lifting / walks.repeats[closed]))
