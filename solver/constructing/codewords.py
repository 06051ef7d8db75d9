"""The floor that light codewords make, which is too low for a search to count.

A *link* is a column with just two edges in the core. A cycle of links, with the extension bits that it sets, is a
codeword. Bases of a good threshold have many links, and their lightest codewords are mostly of this kind. The distance
ceiling stands for the other kinds.
"""

import math
from bisect import bisect_left
from typing import NamedTuple

import numpy as np
from scipy.special import ndtr

from tradelift.models.arrays import Ints
from tradelift.models.matrices.permanents import ceiling_and_columns
from tradelift.models.matrices.protograph import Protograph
from tradelift.solver.optimizing.walks import cheapest_walks

TERMS = 20_000
"""The edges of all cycles that are listed, the lightest first."""
WORK = 40_000
"""For the ceiling: a fiftieth of a second, which found the least one on most bases."""
DECIBELS = np.arange(-10, 20, 0.01)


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
